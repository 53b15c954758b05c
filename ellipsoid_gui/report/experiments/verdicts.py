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
from ellipsoid_gui.report.experiments import finding_words as words
from ellipsoid_gui.report.experiments import geometry_text
from ellipsoid_gui.report.experiments.comparison_tables import NUCLEI
from ellipsoid_gui.sampling.model import Model

_PLURALS = {
    Topic.POSITION: "chromosomes",
    Topic.HOMOLOGS: "distances between homologs",
    Topic.PAIRS: "distances between two chromosomes",
    Topic.ORDER: "gaps between two chromosomes' positions",
}
_FEW = 4  # findings of one kind, which each get a sentence
_FOREMOST = 8
NOTHING = "There is nothing to compare."


class Finding(NamedTuple):
    table: str  # the name of the table and the plot that show it
    text: str  # a `Note` if the user can settle it


class _Sentence(NamedTuple):
    text: str
    is_news: bool = False  # a discovery, or the count of many tests


def _all_said(comparison: Comparison) -> Iterator[tuple[str, _Sentence]]:
    assert comparison.experiment is not None

    def between(*topics: Topic) -> Iterator[tuple[str, _Sentence]]:
        for topic in filter(comparison.between.__contains__, topics):
            yield from ((topic.of_conditions, said) for said in _between(comparison, topic))

    yield from between(Topic.POSITION)
    to_model = comparison.topics if comparison.is_to_model else {}
    alike = significance.like_sized_pairs(comparison.experiment)
    leading = Topic.ORDER in to_model and any(map(alike, to_model[Topic.ORDER].names))
    for topic in sorted(to_model, key=lambda topic: not (leading and topic is Topic.ORDER)):
        yield from ((topic, said) for said in _against_model(comparison, topic))
    yield from between(Topic.ORDER, Topic.HOMOLOGS, Topic.PAIRS)
    yield from ((NUCLEI, said) for said in _nuclei(comparison))


def findings(comparison: Comparison) -> list[Finding]:
    """All findings of a test. Those that need no geometry come first.

    These are the conditions, and the like-sized pairs.
    """
    return [Finding(table, said.text) for table, said in _all_said(comparison)]


def lines(comparison: Comparison) -> list[str]:
    """A test in sentences: the measure, every finding, and then what they do not mean."""
    texts = [each.text for each in findings(comparison)] or [NOTHING]
    return [heading(comparison), *texts, *caveats(comparison)]


def heading(comparison: Comparison) -> str:
    """A heading that names the measure, and which way it runs."""
    quantity = comparison.quantity
    return quantity.label + (f" ({quantity.ends})" if quantity.ends else "") + "."


def foremost(comparison: Comparison) -> list[str]:
    """The findings to read first: the leading table's, and then the others' news."""
    every = list(_all_said(comparison))
    chosen = [said.text for table, said in every if said.is_news or table == every[0][0]]
    return chosen[:_FOREMOST]


# Between conditions


def _summary(
    topic: Topic, found: Difference, columns: list[int], other: str, scope: str = ""
) -> str:
    """How many of the columns differ from the `other` side, and then which way each does."""
    count, tested = found.found[columns].sum(), np.isfinite(found.p[columns]).sum()
    if not tested:
        return f"too few values were measured to test any of the {_PLURALS[topic]} against {other}."
    verb = "differ" if count > 1 else "differs" if count else "was found to differ"
    claim = f"{verb} from {other}{scope}"
    if not count and found.expected is not None and found.band and len(found.band.expected) > 1:
        claim = f"was found to lie beyond all that {other} can give"
    text = f"{count or 'none'} of {tested} {_PLURALS[topic]} {claim} (q < {LEVEL})."
    return text + words.listed(topic, found, columns)


def _between(comparison: Comparison, topic: Topic) -> Iterator[_Sentence]:
    found = comparison.between[topic]
    for columns in _groups(found):
        a, b = (f"“{name}”" for name in found.sides[columns[0]])
        if len(columns) > _FEW:
            yield _Sentence(f"In {a}, {_summary(topic, found, columns, b)}", True)
        for k in _columns_to_tell(found, columns):
            subject = words.subject(topic, found, k)
            lead, tail = f"No difference was found between {a} and {b} in {subject}", ""
            if np.isnan(found.p[k]):
                lead = f"{words.capital(subject)} cannot be tested between {a} and {b}"
            elif found.found[k]:
                lead = f"In {a}, {words.claim(topic, found, k)} than in {b}"
                if found.band is not None and np.isfinite(found.band.low[k]):
                    span = geometry_text.span(found.band.low[k], found.band.high[k], "+.3f")
                    tail = f", where the nuclei's size and shape alone would give {span}"
            means = f"{found.a.mean[k]:.3f} against {found.b.mean[k]:.3f} {found.units}".rstrip()
            yield _Sentence(f"{lead}: {means}, {words.evidence(found, k)}{tail}.", found.found[k])


def _nuclei(comparison: Comparison) -> Iterator[_Sentence]:
    if (found := comparison.nuclei) is None:
        return
    titles = geometry_text.nuclear_titles(comparison.population.observations[0].known_axes == 2)
    for columns in _groups(found):
        (a, b), parts = (f"“{name}”" for name in found.sides[columns[0]]), []
        for k, title in zip(columns, titles, strict=True):
            part = f"{title} {found.difference.mean[k] / found.b.mean[k]:+.1%}"
            if np.isfinite(found.p[k]):
                low, high = found.low[k] / found.b.mean[k], found.high[k] / found.b.mean[k]
                part += f" (95% interval {low:+.1%} to {high:+.1%}; {words.q(found.q[k])})"
            parts.append(part)
        differ = bool(found.found[columns].any())
        verb = "differ" if differ else "were not found to differ"
        verb = "cannot be tested for a difference" if np.isnan(found.p[columns]).all() else verb
        yield _Sentence(f"The nuclei of {a} {verb} from those of {b}: {', '.join(parts)}.", differ)


# Against a model


def _against_model(comparison: Comparison, topic: Topic) -> Iterator[_Sentence]:
    found, experiment = comparison.topics[topic], comparison.experiment
    assert experiment is not None
    ranged = comparison.span is not None
    scope = " in every geometry tried" if ranged else " as assumed" if comparison.hypothesis else ""
    for columns in _groups(found):
        where = f"in “{found.sides[columns[0]][0]}”, " if experiment.contrasts else ""
        if counted := len(columns) > (1 if topic is Topic.POSITION else _FEW):
            text = where + _summary(topic, found, columns, comparison.against, scope)
            if open_ := [found.labels[k] for k in columns if found.verdicts[k] is Verdict.DEPENDS]:
                text += f" Depends on the geometry: {some(open_, 24)}."
            yield _Sentence(words.capital(text), True)
        for k in _columns_to_tell(found, columns):
            text = words.capital(where + _one_against_model(comparison, topic, k, scope))
            is_news = found.found[k] and not (counted and experiment.contrasts)
            yield _Sentence(geometry_text.settling(text, comparison, found, k), is_news)


def _one_against_model(comparison: Comparison, topic: Topic, k: int, scope: str) -> str:
    found, against, experiment = comparison.topics[topic], comparison.against, comparison.experiment
    assert found.band is not None and experiment is not None
    names, verdict, subject = found.names[k], found.verdicts[k], words.subject(topic, found, k)
    like = topic is Topic.ORDER and significance.like_sized_pairs(experiment)(names)
    if verdict is Verdict.BEYOND:
        lead = f"{words.claim(topic, found, k)} than {against} gives{scope}"
        # Only if the gap itself points the way in which it differs from the model's.
        if like and found.a.mean[k] * found.difference.mean[k] > 0:
            lead = (
                f"chromosome {names[0]} lies {words.way(topic, found, k)} than {names[1]}, which "
                f"is of like size, by more than {against} gives{scope}"
            )
    elif verdict is Verdict.DEPENDS:
        causes = geometry_text.causes(comparison, found, k)
        lead = f"whether {subject} differs from {against} depends on {causes}"
    elif verdict is Verdict.WITHIN:
        lead = f"no difference from {against} was found in {subject}"
    else:
        lead = f"{subject} cannot be tested against {against}"
    span = geometry_text.span(found.band.low[k], found.band.high[k], ".3f")
    numbers = f"{found.a.mean[k]:.3f} against {span} {found.units}".rstrip()
    numbers = f"{names[0]} minus {names[1]} is {numbers}" if topic is Topic.ORDER else numbers
    if len(found.band.expected) == 1:
        return f"{lead}: {numbers}, {words.evidence(found, k)}."
    return f"{lead}: {numbers} {words.support(found, k, '95% interval of the difference')}."


def _groups(found: Difference) -> Iterator[list[int]]:
    """The columns of each condition, or pair of conditions."""
    groups = defaultdict(list)
    for k, sides in enumerate(found.sides):
        groups[sides].append(k)
    return iter(groups.values())


def _columns_to_tell(found: Difference, columns: list[int]) -> list[int]:
    """The columns that get a sentence of their own, the clearest first."""
    size = np.abs(found.difference.mean) / np.fmax(found.difference.error, 1e-300)
    ranked = sorted(columns, key=lambda k: (np.nan_to_num(found.p[k], nan=2), -size[k]))
    return ranked if len(columns) <= _FEW else ranked[:1]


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
            texts.append(
                "So this model does not explain all that was measured. This does not say why."
            )
        elif comparison.hypothesis is not None and comparison.span is None:
            texts.append(
                "So crowding in this one geometry does not explain these cells. This does not say "
                "that they are more than geometry: other shapes would show here too."
            )
        else:
            texts.append(
                "So size and crowding, as modelled, do not explain all that was measured. "
                "This does not say what does."
            )
    if any((~each.found).any() for each in tested):
        texts.append(
            "Where no difference is found, its interval says how large one could still be. "
            "Only q, and no interval, allows for the number of tests."
        )
    if comparison.population.observations[0].projected:
        texts.append(
            "All is as seen from above, where what seems central may lie at the top or bottom."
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
