"""The methods of a test of measured cells, for a paper, and the command that repeats it."""

import shlex
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured.cell_checks import quantity_for
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.questions import Topic, usual_pairs
from ellipsoid_gui.measured.significance import LIKE_SIZED_GAP
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.differences import LEVEL
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.project.assumptions import Assume
from ellipsoid_gui.report import run_methods
from ellipsoid_gui.report.experiments import geometry_text
from ellipsoid_gui.report.experiments.finding_words import plural
from ellipsoid_gui.report.neighbour_text import METHOD
from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.version import __version__

_REFERENCES = {
    "benjamini": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a "
    "practical and powerful approach to multiple testing. J. R. Stat. Soc. B 57, 289–300.",
    "berger": "Berger, R. L. (1982). Multiparameter hypothesis testing and acceptance sampling. "
    "Technometrics 24, 295–300.",
    "croft": "Croft, J. A. et al. (1999). Differences in the localization and morphology of "
    "chromosomes in the human nucleus. J. Cell Biol. 145, 1119–1131.",
    "lord": "Lord, S. J., Velle, K. B., Mullins, R. D. and Fritz-Laylin, L. K. (2020). SuperPlots: "
    "communicating reproducibility and variability in cell biology. J. Cell Biol. 219, e202001064.",
    "uhler": run_methods.CITATION,
}
_DEFINITIONS = {
    Quantity.RADIAL: "the distance from the middle of the nucleus, over that of its edge in the "
    "same direction",
    Quantity.MATERIAL: "the mean over the territory of the distance from the middle of the "
    "nucleus, over that of its edge in the same direction",
    Quantity.DEPTH: "the shortest distance to the edge of the nucleus",
    Quantity.RELATIVE_DEPTH: "the shortest distance to the edge, over the largest in that nucleus",
    Quantity.ERODED: "the share of the nucleus that lies nearer to its edge",
    Quantity.ERODED_MATERIAL: "the mean over the territory of the share of the nucleus that lies "
    "nearer to its edge",
    Quantity.SHELL: "the number of each shell, weighted by the chromosome's share in it",
}
_DETAILS = {
    Detail.POINTS: "Each copy was given by points, whose mean is its centre",
    Detail.CENTERS: "Each copy was given by its centre",
    Detail.SHAPES: "Each copy was given by its centre and its shape",
    Detail.RADII: "Each copy was given by its radial position alone",
    Detail.SHELLS: "Each paint was given by its shares in erosion shells (Croft et al. 1999)",
}
# The codes of notes: on what was not used, on the model, and on what the text itself says.
_EXCLUSIONS = {
    "cells-left-out", "copies-left-out", "incomplete-rows", "skipped-rows", "unnamed-rows",
    "missing-values", "in-no-cell", "loose-points", "no-paint", "paint-specks", "small-pieces",
    "stray-voxels", "unpaired", "one-sided", "not-in-model",
}  # fmt: skip
_OF_MODEL = {
    "genome", "tested-as", "extra-copies", "shapes-measured", "fill-measured", "model-cells",
    "chains-disagree", "reshaped", "own-nucleus",
}  # fmt: skip
_SAID = {
    "population-summary", "no-shapes", "arrangement", "outline-only", "unknown-nuclei",
    "segmentation", "nuclei-kept", "touching-homologs",
}  # fmt: skip
# In place of notes that advise the user, which is nothing for a paper.
_REWORDED = {
    "no-nucleus": "Without the nuclei, nothing was tested against a model.",
    "no-genome": "Without a known genome, nothing was tested against a model.",
    "no-position": "No model was run, since the measure is no position.",
}


def text(comparison: Comparison, command: str | None = None) -> str:
    """The methods of a test, ending with the `command` that repeats it if one is given."""
    experiment, cited = comparison.experiment, {"benjamini"}
    assert experiment is not None
    notes = _notes(comparison, experiment)
    excluded = [note for note in notes if note.code in _EXCLUSIONS]
    of_model = [note for note in notes if note.code in _OF_MODEL]
    others = [note for note in notes if note.code not in _EXCLUSIONS | _OF_MODEL | _SAID]
    near = Neighbourhood.of(comparison.population).cells
    parts: dict[str, Sequence[str]] = {
        "Images": [note for note in notes if note.code == "segmentation"],
        "Cells": [*_cells(experiment), *excluded],
        "Measures": list(_measures(comparison, experiment, cited)),
        "Geometry": [*_model(comparison, cited), *of_model],
        "Statistics": list(_statistics(comparison, experiment, cited)),
        "Neighbours": [METHOD, *near.notes] if near else [],
        "Also noted": others,
    }
    found = [f"{title}. {' '.join(own)}" for title, own in parts.items() if own]
    found.append("\n".join(["References", *(_REFERENCES[key] for key in sorted(cited))]))
    return "\n\n".join([*found, f"To repeat it:\n{command}"] if command else found)


def _notes(comparison: Comparison, experiment: Experiment) -> list[Note]:
    groups = experiment.groups
    read = [note.at(each.name) if groups[1:] else note for each in groups for note in each.notes]
    own = [Note(note.code, _REWORDED.get(note.code, note)) for note in comparison.notes]
    return list(dict.fromkeys([*read, *own]))


def _cells(experiment: Experiment) -> Iterator[str]:
    """Sentences that count the conditions, replicates, cells and copies."""
    copies: dict[str, int] = {}
    for group in experiment.groups:
        chromosomes = group.scenario.problem.chromosomes
        present = (np.array([seen.counts for seen in group.observations]) > 0).sum(axis=0)
        for k, name in enumerate(chromosomes.names):
            copies[name] = copies.get(name, 0) + int(present[chromosomes.of_body == k].sum())
    shells = experiment.groups[0].observations[0].detail is Detail.SHELLS
    nouns = ("paint", "paints") if shells else ("chromosome copy", "chromosome copies")
    each = ", ".join(f"{count:,} of {name}" for name, count in copies.items())
    yield (
        f"The analysis used {plural(len(experiment.table), 'cell')} with "
        f"{plural(sum(copies.values()), *nouns)} ({each}), in "
        f"{plural(len(experiment.conditions), 'condition')}."
    )
    for condition, names, members in zip(
        experiment.conditions, experiment.replicates, experiment.members, strict=True
    ):
        counts = np.bincount(experiment.replicate_of[members])
        own = "; ".join(
            f"{name or 'unnamed'}: {n:,}" for name, n in zip(names, counts, strict=True)
        )
        yield (
            f"“{condition}” had {plural(counts.sum(), 'cell')} in "
            f"{plural(len(names), 'replicate')}{f' ({own})' if any(names) else ''}."
        )


def _seen(group: Population) -> str:
    seen = group.observations[0]
    nucleus = {0: "the nucleus was not known", 2: "each nucleus by its outline"}.get(
        seen.known_axes, "each nucleus by its measured shape"
    )
    if seen.fitted and seen.known_axes:
        nucleus = "each nucleus was fitted to its cell's chromosomes, by their second moments"
    if any(note.code == "given-nucleus" for note in group.notes):
        nucleus = "one given shape stood for all nuclei"
    view = " as seen from above (2D)," if seen.projected else " in 3D,"
    view *= seen.is_located or bool(seen.known_axes)  # a bare radial position does not tell
    return f"{_DETAILS[seen.detail]},{view} and {nucleus}."


def _measures(comparison: Comparison, experiment: Experiment, cited: set[str]) -> Iterator[str]:
    groups, quantity = experiment.groups, comparison.quantity
    if len(ways := list(dict.fromkeys(map(_seen, groups)))) > 1:
        ways = [f"{group.name}: {_seen(group)}" for group in groups]
    yield from ways
    cited |= {"croft"} if groups[0].observations[0].detail is Detail.SHELLS else set()
    known = np.asarray(~np.isnan(experiment.values).all(axis=0))
    topics = {topic for (topic, _), k in zip(experiment.questions.columns, known, strict=True) if k}
    if Topic.POSITION in topics:
        text = f"The measure was the {quantity.label.lower()}"
        text += f" ({quantity.ends})" if quantity.ends else ""
        if groups[0].observations[0].detail is Detail.RADII:
            text += ", as the table gave it"
        elif definition := _DEFINITIONS.get(quantity.in_space):
            text += f": {definition}"
        yield f"{text}."
        if groups[0].observations[0].detail is not Detail.SHELLS:
            yield "The copies of a chromosome were averaged in each cell."
    if Topic.HOMOLOGS in topics:
        yield "The distance between homologs was that between their centres, where two were seen."
    pairs = some([" and ".join(pair) for pair in experiment.questions.pairs], 30)
    of_pairs = {
        Topic.ORDER: "the first one's value less the second's",
        Topic.PAIRS: "the distance between the centres of their nearest copies",
    }
    if both := [words for topic, words in of_pairs.items() if topic in topics]:
        yield f"For {pairs}, each cell also gave {', and '.join(both)}."


def _model(comparison: Comparison, cited: set[str]) -> Iterator[str]:
    if not comparison.is_to_model:
        return
    if (hypothesis := comparison.hypothesis) is not None:
        cited.add("uhler")
        sampling = hypothesis.sampling
        model = "crowding alone, in which only their overlap and the envelope place them"
        if sampling.model is not Model.CROWDING:
            each = (f"{name.replace('_', ' ')} {x:g}" for name, x in sampling.strengths.items())
            affinity = f"; affinity {sampling.affinity.title}" if sampling.affinity else ""
            model = f"the full model, with the strengths {', '.join(each)}{affinity}"
        elif sampling.changed:
            model += f" ({sampling.title})"
        yield (
            "The cells were compared with a model of ellipsoidal territories (after Uhler and "
            f"Wright): {model}. Its cells were drawn by Metropolis sampling (seed "
            f"{hypothesis.seed}) in nuclei of the measured proportions, and were seen and measured "
            "as the real ones were."
        )
        yield geometry_text.assumed(comparison)
    elif all(found.others is None for found in comparison.topics.values()):
        cited.add("croft")
        yield (
            "No model was run. Two chromosomes of like size were compared (as by Croft et al. "
            f"1999), and crowding was taken to part them by at most {LIKE_SIZED_GAP:.0%} of the "
            "measure's scale, either way."
        )
    else:
        yield f"The cells were compared with the simulated cells of {comparison.against}."


def _statistics(comparison: Comparison, experiment: Experiment, cited: set[str]) -> Iterator[str]:
    replicated = {len(own) > 1 for own in experiment.replicates}
    if True in replicated:
        cited.add("lord")
        yield (
            "The replicate was the unit of analysis: each counted once, by the mean of its cells, "
            "as shown in SuperPlots (Lord et al. 2020)."
        )
        tests = [*comparison.between.values(), *comparison.topics.values()]
        if any((t.counts[2:].max(axis=0) == 1).any() for t in tests if t.counts is not None):
            yield "What was measured in one replicate only was tested by its cells."
    else:
        yield "With one replicate, the cell was the unit, so the results hold for that preparation."
    if experiment.contrasts:
        who = "All conditions were compared with each other"
        if experiment.control:
            who = f"Each condition was compared with “{experiment.control}”"
        test = "the paired t-test, pairing replicates by name" if experiment.paired else ""
        yield f"{who} by {test or 'Welch’s t-test'}."
        if len(replicated) > 1 and not experiment.paired:
            yield "A side with one replicate was taken to vary as the other's replicates did."
    if comparison.nuclei is not None:
        flat = comparison.population.observations[0].known_axes == 2
        size, flatness = geometry_text.nuclear_titles(flat)
        yield f"The nuclei were compared likewise, by their {size} and their {flatness}."
    if any(found.band is not None for found in comparison.between.values()):
        yield (
            "The shift that the nuclei alone would give is the difference between the model's "
            "expected values in the nuclei of the two conditions."
        )
    if comparison.is_to_model:
        yield from _against_model(comparison, cited)
    tested = [*comparison.between.values(), *filter(None, [comparison.nuclei])]
    tested += comparison.topics.values() if comparison.is_to_model else ()
    counts = [count for found in tested if (count := np.isfinite(found.p).sum())]
    if counts:
        sizes = geometry_text.span(min(counts), max(counts), ",d")
        yield (
            "All tests were two-sided, and intervals are 95% confidence intervals, not adjusted. "
            f"The p-values were adjusted within each table of results (tests in each: {sizes}) "
            "for the false discovery rate (q; Benjamini and Hochberg 1995), and "
            f"q < {LEVEL} counted as a difference."
        )
    else:
        cited.discard("benjamini")
        yield "Nothing could be tested."
    yield f"The analysis was made with ellipsoid-gui {__version__}."


def _against_model(comparison: Comparison, cited: set[str]) -> Iterator[str]:
    found = next(iter(comparison.topics.values()))
    yield "The differences from the expected values were tested against zero by Student’s t-test."
    if found.others is not None:
        yield (
            "Its standard error was never less than the model's own cells would give, and included "
            "the error of drawing a finite number of them."
        )
    if found.band is not None and len(found.band.expected) > 1:
        cited.add("berger")
        yield (
            "The largest p over the range was taken (an intersection–union test; Berger 1982). A "
            "result is “beyond” geometry if it differs from all of the range, “depends” on it if "
            "it differs from part, and is “within” it otherwise."
        )


def command(comparison: Comparison, paths: Sequence[str], reading_words: Sequence[str] = ()) -> str:
    """The command that writes the same tables, from the files or the project at `paths`.

    `reading_words` are the flags that say how those are read. Any flag among them is taken as it
    is. A table that the model was given stands as FILE, unless they name it.
    """
    experiment = comparison.experiment
    assert experiment is not None
    usual = usual_pairs(experiment.questions.problem.chromosomes.names)
    pairs, plain = experiment.questions.pairs, quantity_for(experiment.groups, Quantity.RADIAL)
    options: list[tuple[str, object]] = [
        ("control", experiment.control),
        ("paired", experiment.paired or None),
        ("quantity", None if comparison.quantity is plain else comparison.quantity),
        *(("chromosomes", pair) for pair in (pairs if pairs != usual else ())),
        *(_of_model(comparison.hypothesis).items() if comparison.hypothesis else ()),
    ]
    given = {word.partition("=")[0] for word in reading_words}
    own = [
        word
        for name, x in options
        if not given & {_flag(name), _flag(f"no_{name}")}
        for word in words(name, x)
    ]
    files = [f"./{path}" if path.startswith("-") else path for path in map(str, paths)]
    return shlex.join(
        ["ellipsoid-gui", "compare", *files, *reading_words, *own, "--out", "repeated"]
    )


def _of_model(hypothesis: Hypothesis) -> dict[str, object]:
    sampling, changes = hypothesis.sampling, hypothesis.changes
    assumed = {key: x for key, x in vars(hypothesis.assumptions).items() if x != ()}
    if assumed["assume"] is Assume.RANGE:
        del assumed["assume"]
    organisers = hypothesis.organisers
    return {
        "model": None if sampling.model is Model.CROWDING else sampling.model,
        **sampling.changed,
        **{key: x for key, x in assumed.items() if x is not None},
        "genome": hypothesis.genome,
        "karyotype": "FILE" if hypothesis.chromosomes else None,
        "affinity": "FILE" if sampling.affinity else None,
        **{key: getattr(changes, key) for key in ("sex", "ploidy", "copies", "iscn")},
        "organisers": None if organisers is None else organisers or "none",
        "seed": hypothesis.seed,
    }


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def words(option: str, value: object) -> list[str]:
    """An option and its value as a command takes them. None is for one that was not given."""
    if value is None:
        return []
    if isinstance(value, bool):
        return [_flag(option if value else f"no_{option}")]
    if isinstance(value, Mapping):
        value = [f"{key}={each}" for key, each in value.items()]
    parts = value if isinstance(value, list | tuple) else [value]
    text = ",".join(str(x).removesuffix(".0") if isinstance(x, float) else str(x) for x in parts)
    return [f"{_flag(option)}={text}"] if text.startswith("-") else [_flag(option), text]
