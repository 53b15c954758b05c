"""Measured cells against a model in their own nuclei, a sampled population, or a second group."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.measured import significance
from ellipsoid_gui.measured.expectation import Match, Matcher, Progress, expect
from ellipsoid_gui.measured.model_cells import Library, joined
from ellipsoid_gui.measured.observing import copies_by_key
from ellipsoid_gui.measured.significance import Comparison, Pairs, Questions
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes, human, karyotype, traits
from ellipsoid_gui.model.genome.karyotype import Changes, Chromosome
from ellipsoid_gui.model.population import Cells, Origin, Population
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.sampling.model import Model, Sampling

_USUAL = 0.25  # of the cells must show a further copy for the model to have it
_FEWEST_GIVEN, _MOST_GIVEN = 16, 20_000  # cells of a population that stands for the model


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """The model to test against. What is not given is found from the measured cells."""

    sampling: Sampling = field(default_factory=lambda: Sampling(model=Model.CROWDING))
    genome: str | None = None  # one of `genomes.NAMES`
    chromosomes: Sequence[Chromosome] | None = None  # of any other genome
    changes: Changes = field(default_factory=Changes)
    organisers: Sequence[str] | None = None
    fill: float | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        if self.genome not in (None, *genomes.NAMES):
            raise InputError(
                f"the genome must be one of {', '.join(genomes.NAMES)}, not {quoted(self.genome)}"
            )
        if self.fill is not None:
            number(self.fill, "the fill", 0.01, 3.0)

    def library(self, measured: Population, notes: list[str], jobs: int | None = None) -> Library:
        """The whole cell, of which the measured chromosomes are part."""
        names = territories.chromosomes(measured.scenario.problem)[0]
        sampling, chromosomes, source = self.sampling, self.chromosomes, "as given"
        if chromosomes is None:
            if (genome := self.genome or genomes.recognised(names, measured.assembly)) is None:
                raise InputError(
                    f"{measured.name}: no genome is known with the chromosomes {some(names)}, and "
                    "the model needs all of them, painted or not. Name them as 1, 2, X, or give "
                    "their lengths (--karyotype FILE)"
                )
            chromosomes, source = _as_seen(genomes.chromosomes(genome), measured), genome
            if self.genome is None:
                source += ", going by the chromosomes' names (--genome chooses another)"
            if sampling.genome is None:
                sampling = replace(sampling, genome=genome if genome in traits.GENOMES else "none")
        bodies: Sequence[Body] = karyotype.bodies_of(self.changes.applied(chromosomes))
        problem = Problem(karyotype.fitting_nucleus(bodies), tuple(bodies))
        if self.organisers is not None:
            problem = traits.with_organisers(problem, self.organisers)
        sex = "".join(sorted(b.group for b in bodies if b.group in ("X", "Y", "Z", "W")))
        notes.append(
            f"The model's genome is {source}. All its {len(bodies)} territories"
            f"{f' ({sex})' if sex else ''} crowd the nucleus, painted or not."
        )
        notes += sampling.notes(Configuration(problem))
        return Library(problem.bodies, sampling, self.seed, jobs)


def _copies_seen(measured: Population) -> dict[str, np.ndarray]:
    """For each chromosome, how many copies each cell has."""
    present = np.vstack([cells.present for cells in measured])
    copies = copies_by_key(measured.scenario.problem)
    return {key: present[:, bodies].sum(axis=1) for key, bodies in copies.items()}


def _as_seen(chromosomes: list[Chromosome], measured: Population) -> list[Chromosome]:
    """With a second X, or a third copy, if many cells show one. Fewer may just have been missed."""
    usual = {
        key: int(np.quantile(counts[counts > 0], 1 - _USUAL, method="lower"))
        for key, counts in _copies_seen(measured).items()
    }
    if usual.get("x", 0) > 1 and "y" not in usual and karyotype.sex_chromosomes(chromosomes)[1]:
        chromosomes = karyotype.with_sets(chromosomes, sex=human.Sex.XX)
    return [replace(c, copies=max(c.copies, usual.get(name_key(c.name), 0))) for c in chromosomes]


def _lacking(measured: Population, model: Problem) -> list[str]:
    """Notes on what the cells have, and the model has not."""
    names = territories.chromosomes(measured.scenario.problem)[0]
    have = Counter({key: len(bodies) for key, bodies in copies_by_key(model).items()})
    seen, notes = _copies_seen(measured), []
    if len(unknown := [name for name in names if not have[name_key(name)]]) == len(names):
        raise InputError(
            f"the two have no chromosome in common: the cells have {some(names)}, the model "
            f"{some(territories.chromosomes(model)[0])}"
        )
    if unknown:
        notes.append(f"Not tested, since the model has no such chromosome: {some(unknown, 30)}.")
    extra = {n: (seen[name_key(n)] > have[name_key(n)]).sum() for n in names if n not in unknown}
    if over := [f"{name} in {count:,}" for name, count in extra.items() if count]:
        notes.append(f"Some cells have more copies than the model, and are kept: {some(over, 30)}.")
    return notes


def _questions(measured: Population, quantity: Quantity, pairs: Pairs | None) -> Questions:
    if not quantity.is_radial:
        raise InputError(
            "against a model, the quantity must be radial, projected, material or "
            "material_projected; distances between homologs are always tested"
        )
    if quantity.needs_shape and not any(cells.shaped.any() for cells in measured):
        raise InputError(f"{measured.name} has only centres, and so no {quantity.label.lower()}")
    return Questions(measured.scenario.problem, quantity, pairs)


def against_model(
    measured: Population,
    hypothesis: Hypothesis,
    quantity: Quantity = Quantity.RADIAL,
    pairs: Pairs | None = None,
    progress: Progress = lambda *_: None,
    jobs: int | None = None,
    library: Library | None = None,
) -> Comparison:
    """A `library` from an earlier test of the same genome saves drawing its cells again."""
    questions, real, notes = _questions(measured, quantity, pairs), list(measured), list[str]()
    library = library or hypothesis.library(measured, notes, jobs)
    notes += _lacking(measured, Problem(Container((1.0, 1.0, 1.0)), library.bodies))
    match = Matcher(real, questions, library, progress).match(hypothesis.fill)
    notes.append(_fill_note(match, hypothesis))
    expectation = expect(real, questions, match, hypothesis.seed, progress)
    topics = significance.against_model(questions, questions.of(measured), expectation)
    title = library.sampling.title
    against = title if library.sampling.model is Model.CROWDING else f"the {title}"
    return Comparison(measured, against, quantity, topics, tuple(notes))


def _fill_note(match: Match, hypothesis: Hypothesis) -> str:
    text = (
        f"{sum(map(len, match.cells)):,} model cells were drawn (seed {hypothesis.seed}). "
        f"Their territories fill {match.problem.fill:.0%} of each nucleus"
    )
    if match.fill is None:
        return text + ("." if hypothesis.fill else ", as in the paper (--fill sets another share).")
    if abs(np.log(match.fill / match.problem.fill)) < 0.25:
        return f"{text}, which makes them as wide as the measured ones."
    return (
        f"{text}. To be as wide as the measured ones they would have to fill {match.fill:.0%}, so "
        "all chromosomes may seem shifted alike. Check that the points are of single, whole copies."
    )


def against_population(
    measured: Population,
    model: Population,
    quantity: Quantity = Quantity.RADIAL,
    pairs: Pairs | None = None,
    progress: Progress = lambda *_: None,
    seed: int = 1,
) -> Comparison:
    """The cells of `model` stay in their own nuclei, but are seen as the measured ones were."""
    questions, real = _questions(measured, quantity, pairs), list(measured)
    problem = model.scenario.problem
    if problem.dimension != 3 or len(model) < _FEWEST_GIVEN:
        raise InputError(
            f"{model.name}: a test needs {_FEWEST_GIVEN} or more cells in 3 dimensions"
        )
    notes = _lacking(measured, problem)
    by_nucleus: dict[Container, list[Cells]] = defaultdict(list)
    used = 0
    for block in model:
        by_nucleus[block.container].append(block)
        if (used := used + len(block)) >= _MOST_GIVEN:
            break
    cells = [joined(sorted(own, key=lambda each: each.chain)) for own in by_nucleus.values()]
    weights = np.tile([len(each) / used for each in cells], (len(real), 1))
    expectation = expect(real, questions, Match(problem, cells, weights), seed, progress)
    topics = significance.against_model(questions, questions.of(measured), expectation)
    notes.append(
        f"{used:,} cells of “{model.name}” were seen as the measured ones were, and scaled to "
        "their size. They keep the shape of their own nucleus, which may alone make a difference."
    )
    return Comparison(measured, f"“{model.name}”", quantity, topics, (*notes, *model.notes))


def compare(
    a: Population,
    b: Population | Hypothesis,
    quantity: Quantity = Quantity.RADIAL,
    pairs: Pairs | None = None,
    progress: Progress = lambda *_: None,
    jobs: int | None = None,
    seed: int = 1,
) -> Comparison:
    """At least one of the two is measured. A hypothesis has its own seed."""
    if isinstance(b, Hypothesis):
        return against_model(a, b, quantity, pairs, progress, jobs)
    if a.origin is not Origin.MEASURED:
        return replace(against_population(b, a, quantity, pairs, progress, seed), reversed=True)
    if b.origin is Origin.MEASURED:
        return significance.between_groups(a, b, quantity, pairs)
    return against_population(a, b, quantity, pairs, progress, seed)
