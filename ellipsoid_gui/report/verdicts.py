"""What a test of measured cells means, and what it does not: one plain sentence a finding."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.measured import significance
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.populations.differences import LEVEL, Difference, Verdict
from ellipsoid_gui.report import geometry_text
from ellipsoid_gui.sampling.model import Model

_PLURALS = {
    Topic.POSITION: "chromosomes",
    Topic.HOMOLOGS: "distances between homologs",
    Topic.PAIRS: "distances between two chromosomes",
    Topic.ORDER: "gaps between two chromosomes' positions",
}
_FEW = 4  # findings of one kind, which each get a sentence


class Finding(NamedTuple):
    table: str  # the name of the table and the plot that show it
    text: str  # a `Note` if the user can settle it


def findings(comparison: Comparison) -> list[Finding]:
    """All that was found. What needs no geometry comes first: conditions, and like-sized pairs."""
    assert comparison.experiment is not None
    found: list[Finding] = []

    def between(*topics: Topic) -> None:
        for topic in filter(comparison.between.__contains__, topics):
            found.extend(Finding(topic.of_conditions, t) for t in _between(comparison, topic))

    between(Topic.POSITION)
    found += [Finding("nuclear-shape", text) for text in _nuclei(comparison)]
    to_model = comparison.topics if comparison.is_to_model else {}
    alike = significance.like_sized_pairs(comparison.experiment)
    leading = Topic.ORDER in to_model and any(map(alike, to_model[Topic.ORDER].names))
    for topic in sorted(to_model, key=lambda topic: not (leading and topic is Topic.ORDER)):
        found += [Finding(topic, text) for text in _against_model(comparison, topic)]
    between(Topic.ORDER, Topic.HOMOLOGS, Topic.PAIRS)
    return found


def lines(comparison: Comparison) -> list[str]:
    """The measure, every finding, and then what they do not mean."""
    quantity = comparison.quantity
    heading = quantity.label + (f" ({quantity.ends})" if quantity.ends else "") + "."
    texts = [each.text for each in findings(comparison)] or ["There is nothing to compare."]
    return [heading, *texts, *caveats(comparison)]


# Words and numbers


def _subject(topic: Topic, names: tuple[str, ...]) -> str:
    return {
        Topic.POSITION: "the position of {}",
        Topic.HOMOLOGS: "the distance between the homologs of {}",
        Topic.PAIRS: "the distance between {} and {}",
        Topic.ORDER: "the gap between the positions of {} and {}",
    }[topic].format(*names)


def _way(topic: Topic, found: Difference, k: int) -> str:
    """How side a lies beside side b."""
    lower = found.difference.mean[k] < 0
    if topic.is_distance:
        return "closer together" if lower else "further apart"
    if found.quantity.is_position:
        return "further in" if lower != found.quantity.runs_inwards else "further out"
    return "lower" if lower else "higher"


def _claim(topic: Topic, found: Difference, k: int) -> str:
    names, way = found.names[k], _way(topic, found, k)
    return {
        Topic.POSITION: f"Chromosome {names[0]} lies {way}",
        Topic.HOMOLOGS: f"The homologs of {names[0]} lie {way}",
        Topic.PAIRS: f"Chromosomes {names[0]} and {names[-1]} lie {way}",
        Topic.ORDER: f"Beside {names[-1]}, chromosome {names[0]} lies {way}",
    }[topic]


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def sample(found: Difference, k: int) -> str:
    """What a column rests on, such as "3 and 3 replicates, 240 cells"."""
    assert found.counts is not None
    cells_a, cells_b, units_a, units_b = found.counts[:, k]
    cells = _plural(cells_a + cells_b, "cell")
    if found.paired:
        return f"{_plural(units_a, 'pair')} of replicates, {cells}"
    if max(units_a, units_b) < 2:
        return f"{cells_a:,.0f} and {_plural(cells_b, 'cell')}" if cells_b else cells
    first = f"{units_a:,.0f} and " if cells_b else ""
    return f"{first}{_plural(units_b or units_a, 'replicate')}, {cells}"


def _evidence(found: Difference, k: int) -> str:
    units = f" {found.units}".rstrip()
    text = f"a difference of {found.difference.mean[k]:+.3f}{units}"
    if np.isnan(found.p[k]):
        return f"{text}, which too few or identical values cannot test ({sample(found, k)})"
    return (
        f"{text} (95% interval {found.low[k]:+.3f} to {found.high[k]:+.3f}; "
        f"q = {found.q[k]:.2g}; {sample(found, k)})"
    )


def _groups(found: Difference) -> Iterator[list[int]]:
    """The columns of each condition, or pair of conditions."""
    groups = defaultdict(list)
    for k, sides in enumerate(found.sides):
        groups[sides].append(k)
    return iter(groups.values())


def _listed(topic: Topic, found: Difference, columns: list[int]) -> str:
    """The discoveries among these columns, by their direction."""
    ways = defaultdict(list)
    for k in filter(found.found.__getitem__, columns):
        ways[_way(topic, found, k)].append(found.labels[k])
    return "".join(f" {_capital(way)}: {some(ways[way], 24)}." for way in sorted(ways))


def _told(found: Difference, columns: list[int]) -> list[int]:
    """The columns that get a sentence of their own, the clearest first."""
    size = np.abs(found.difference.mean) / np.fmax(found.difference.error, 1e-300)
    ranked = sorted(columns, key=lambda k: (np.nan_to_num(found.p[k], nan=2), -size[k]))
    return ranked if len(columns) <= _FEW else ranked[:1]


# Between conditions


def _between(comparison: Comparison, topic: Topic) -> Iterator[str]:
    found = comparison.between[topic]
    for columns in _groups(found):
        a, b = (f"“{name}”" for name in found.sides[columns[0]])
        if len(columns) > _FEW:
            count, tested = found.found[columns].sum(), np.isfinite(found.p[columns]).sum()
            yield (
                f"In {a}, {count or 'none'} of {tested} {_PLURALS[topic]} "
                f"{'differ' if count > 1 else 'differs'} from {b} (q < {LEVEL})."
                + _listed(topic, found, columns)
            )
        for k in _told(found, columns):
            lead = f"{_capital(_subject(topic, found.names[k]))} in {a} cannot be told from {b}"
            if found.found[k]:
                lead = f"{_claim(topic, found, k)} in {a} than in {b}"
            means = f"{found.a.mean[k]:.3f} against {found.b.mean[k]:.3f}"
            text = f"{lead}: {means}, {_evidence(found, k)}."
            if found.found[k] and found.band is not None and np.isfinite(found.band.low[k]):
                span = geometry_text.span(found.band.low[k], found.band.high[k], "+.3f")
                text += f" Their nuclei's size and shape alone would give {span}."
            yield text


def _nuclei(comparison: Comparison) -> Iterator[str]:
    found, flat = comparison.nuclei, comparison.population.observations[0].known_axes == 2
    for columns in _groups(found) if found else ():
        assert found is not None
        (a, b), parts = found.sides[columns[0]], []
        for k, title in zip(columns, geometry_text.nuclear_titles(flat), strict=True):
            part = f"{found.difference.mean[k] / found.b.mean[k]:+.0%} in {title}"
            if np.isfinite(found.p[k]):
                low, high = found.low[k] / found.b.mean[k], found.high[k] / found.b.mean[k]
                part += f" (95% interval {low:+.0%} to {high:+.0%})"
            parts.append(part)
        yield f"The nuclei of “{a}” differ from those of “{b}” by {' and by '.join(parts)}."


# Against a model


def _against_model(comparison: Comparison, topic: Topic) -> Iterator[str]:
    found, experiment = comparison.topics[topic], comparison.experiment
    assert experiment is not None
    ranged, against = comparison.span is not None, comparison.against
    scope = " in every geometry tried" if ranged else " as assumed" if comparison.hypothesis else ""
    for columns in _groups(found):
        where = f"In “{found.sides[columns[0]][0]}”: " if experiment.contrasts else ""
        if len(columns) > (1 if topic is Topic.POSITION else _FEW):
            count, tested = found.found[columns].sum(), np.isfinite(found.p[columns]).sum()
            text = (
                f"{where}{count or 'None'} of {tested} {_PLURALS[topic]} "
                f"{'differ' if count > 1 else 'differs'} from {against}{scope} (q < {LEVEL})."
            ) + _listed(topic, found, columns)
            if open_ := [found.labels[k] for k in columns if found.verdicts[k] is Verdict.DEPENDS]:
                text += f" It depends on the geometry for {some(open_, 24)}."
            yield text
        for k in _told(found, columns):
            text = _one_against_model(comparison, experiment, topic, k, scope)
            yield geometry_text.settling(where + text, comparison, found, k)


def _one_against_model(
    comparison: Comparison, experiment: Experiment, topic: Topic, k: int, scope: str
) -> str:
    found, against = comparison.topics[topic], comparison.against
    assert found.band is not None
    names, verdict = found.names[k], found.verdicts[k]
    subject = _subject(topic, names)
    if like := topic is Topic.ORDER and significance.like_sized_pairs(experiment)(names):
        subject += ", which are of like size,"
    if verdict is Verdict.BEYOND:
        lead = f"{_claim(topic, found, k)} than {against} gives{scope}"
        lead += ", though the two are of like size" if like else ""
    elif verdict is Verdict.DEPENDS:
        causes = geometry_text.causes(comparison, found, k)
        lead = f"Whether {subject} differs from {against} depends on {causes}"
    else:
        lead = f"{_capital(subject)} cannot be told from {against}"
    span = geometry_text.span(found.band.low[k], found.band.high[k], ".3f")
    numbers = f"{found.a.mean[k]:.3f} against {span} {found.units}".rstrip()
    if len(found.band.expected) == 1:
        return f"{lead}: {numbers}, {_evidence(found, k)}."
    if np.isnan(found.p[k]):
        return f"{lead}: {numbers}, which too few values cannot test ({sample(found, k)})."
    return (
        f"{lead}: {numbers} (the difference lies from {found.low[k]:+.3f} to {found.high[k]:+.3f}, "
        f"with 95% confidence; q = {found.q[k]:.2g}; {sample(found, k)})."
    )


# What it does not mean


def caveats(comparison: Comparison) -> list[str]:
    """What the findings assume, and what they do not show."""
    experiment, texts = comparison.experiment, list[str]()
    assert experiment is not None
    tested = [*comparison.between.values(), *comparison.topics.values()]
    if comparison.hypothesis is not None:
        texts.append(geometry_text.assumptions(comparison))
    if comparison.is_to_model and any(each.found.any() for each in comparison.topics.values()):
        model = comparison.hypothesis.sampling.model if comparison.hypothesis else None
        if model is not Model.CROWDING and comparison.against != "crowding alone":
            texts.append("So this model does not explain these cells. This does not say why.")
        elif comparison.hypothesis is not None and comparison.span is None:
            texts.append(
                "So crowding in this one geometry does not explain these cells. This does not say "
                "that they are more than geometry: other shapes would show here too."
            )
        else:
            texts.append(
                "So size and crowding do not explain these cells. This does not say what does."
            )
    if any((~each.found).any() for each in tested):
        texts.append(
            "Where no difference is found, its interval says how large one could still be."
        )
    if comparison.is_to_model and comparison.population.observations[0].fitted:
        texts.append("With fitted nuclei, a shift of all chromosomes together cannot be seen.")
    return [*texts, *_of_replicates(experiment, tested)]


def _of_replicates(experiment: Experiment, tested: list[Difference]) -> list[str]:
    single = [
        n
        for n, own in zip(experiment.conditions, experiment.replicates, strict=True)
        if len(own) < 2
    ]
    if len(single) == len(experiment.conditions):
        return [
            "With one replicate the cells count as independent, and the result holds for this "
            "preparation alone. Repeat it in another culture."
        ]
    texts = ["The replicate is the unit: each counts once, by the mean of its cells."]
    if single:
        texts.append(
            f"One replicate only: {some(single)}. It is taken to vary between preparations as the "
            "other side of each comparison does; against a model, its result holds for it alone."
        )
    lone = (
        found.labels[k]
        for found in tested
        for k, sides in enumerate(found.sides)
        if found.counts is not None and found.counts[2:, k].max() < 2 and sides[0] not in single
    )
    if names := list(dict.fromkeys(lone)):
        texts.append(f"Measured in one replicate, and so tested by its cells: {some(names, 24)}.")
    return texts
