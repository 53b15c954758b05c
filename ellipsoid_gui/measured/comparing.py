"""`compare`: the one place that chooses how populations are set against each other."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured import cell_checks, significance
from ellipsoid_gui.measured.expectation import Match, Matcher, Progress, expect
from ellipsoid_gui.measured.model_cells import ModelCells, joined
from ellipsoid_gui.measured.null_model import Hypothesis, mismatches
from ellipsoid_gui.measured.questions import Pairs, Questions, Topic
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations import differences
from ellipsoid_gui.populations.differences import Difference
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.sampling.model import Model

_FEWEST_GIVEN, _MOST_GIVEN = 16, 20_000  # cells of a population that stands for the model


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """All that `compare` found. Measured cells are tested; simulated ones are only described.

    With enough simulated cells any difference is "significant". So they get its size, the share of
    cells in which it holds, and how many nuclei an experiment would need to see it.
    """

    population: Population  # the measured one, or else the first
    quantity: Quantity
    topics: Mapping[Topic, Difference]  # against the other side
    notes: tuple[Note, ...] = ()
    model: Model | None = None  # the other side, if it was drawn for the test
    reversed: bool = False  # the measured cells were given second, and are b in the tables
    simulated: Sequence[Statistics] = ()  # both sides, if neither is measured
    pairs: Sequence[tuple[Statistics, Difference]] = field(default=())  # within each of those

    @property
    def against(self) -> str:
        """The other side in a sentence, such as "crowding alone"."""
        return self.topics[Topic.POSITION].sides[1]

    @property
    def is_to_model(self) -> bool:
        return self.topics[Topic.POSITION].expected is not None


def compare(
    a: Population,
    b: Population | Hypothesis | None = None,
    quantity: Quantity = Quantity.RADIAL,
    pairs: Pairs | None = None,
    progress: Progress = lambda *_: None,
    jobs: int | None = None,
    seed: int = 1,
) -> Comparison:
    """Set `a` against a second population or a model; by default, measured cells against crowding.

    `pairs` of chromosomes are also set against each other. A hypothesis has its own seed.
    """
    populations = [each for each in (a, b) if isinstance(each, Population)]
    for each in populations:
        if each.observations:
            cell_checks.check_testable(each)
    if not any(each.observations for each in populations):
        return _of_simulated(populations, quantity, pairs)
    if not isinstance(b, Population):
        return against_model(a, b or Hypothesis(seed=seed), quantity, pairs, progress, jobs)
    if a.observations and b.observations:
        notes: list[Note] = []
        topics = significance.between_groups(a, b, quantity, pairs, notes)
        return Comparison(population=a, quantity=quantity, topics=topics, notes=tuple(notes))
    return _against_population(a, b, quantity, pairs, progress, seed)


def _of_simulated(
    populations: list[Population], quantity: Quantity, pairs: Pairs | None
) -> Comparison:
    if len(populations) == 1 and not pairs:
        raise InputError("name a second population, or two chromosomes", chromosomes="19,18")
    sides, topics = list(map(Statistics.of, populations)), {}
    if len(sides) == 2:
        topics[Topic.POSITION] = differences.of_two_populations(sides[0], sides[1], quantity)
    within = [
        (side, differences.of_two_chromosomes(side.population, *names, quantity))
        for names in pairs or ()
        for side in sides
    ]
    return Comparison(
        population=populations[0], quantity=quantity, topics=topics, simulated=sides,
        pairs=within,
    )  # fmt: skip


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
    source: ModelCells | None = None,
) -> Comparison:
    """Test cells against a model in their own nuclei. An earlier test's `source` saves time."""
    questions, real, notes = _questions(measured, quantity, pairs), list(measured), list[Note]()
    source = source or hypothesis.model_cells(measured, notes, jobs)
    notes += mismatches(measured, Problem(Container((1.0, 1.0, 1.0)), source.bodies))
    match = Matcher(real, questions, source, progress).match(hypothesis.fill)
    notes.append(_fill_note(match, hypothesis))
    expectation = expect(real, questions, match, hypothesis.seed, progress)
    model, title = source.sampling.model, source.sampling.title
    against = title if model is Model.CROWDING else f"the {title}"
    topics = significance.against_expectation(questions, measured, expectation, against)
    return Comparison(
        population=measured, quantity=quantity, topics=topics, notes=tuple(notes), model=model
    )


def _fill_note(match: Match, hypothesis: Hypothesis) -> Note:
    text = (
        f"{sum(map(len, match.cells)):,} model cells were drawn (seed {hypothesis.seed}). "
        f"Their territories fill {match.problem.fill:.0%} of each nucleus"
    )
    if match.fill is None and hypothesis.fill:
        return Note("fill", f"{text}.")
    if match.fill is None:
        return Note("fill", f"{text}, as in the paper.", fill="")
    if abs(np.log(match.fill / match.problem.fill)) < 0.25:
        return Note("fill", f"{text}, which makes them as wide as the measured ones.")
    return Note(
        "fill",
        f"{text}. To be as wide as the measured ones they would have to fill {match.fill:.0%}, so "
        "all chromosomes may seem shifted alike. Check that the points are of whole copies.",
    )


def _against_population(
    a: Population,
    b: Population,
    quantity: Quantity,
    pairs: Pairs | None,
    progress: Progress,
    seed: int,
) -> Comparison:
    """The simulated cells stay in their own nuclei, but are seen as the measured ones were."""
    measured, model = (a, b) if a.observations else (b, a)
    questions, real = _questions(measured, quantity, pairs), list(measured)
    problem = model.scenario.problem
    if problem.dimension != 3 or len(model) < _FEWEST_GIVEN:
        raise InputError(
            f"{model.name}: a test needs {_FEWEST_GIVEN} or more cells in 3 dimensions"
        )
    notes = mismatches(measured, problem)
    by_nucleus: dict[Container, list[Cells]] = defaultdict(list)
    used = 0
    for block in model:
        by_nucleus[block.container].append(block)
        if (used := used + len(block)) >= _MOST_GIVEN:
            break
    cells = [joined(sorted(own, key=lambda each: each.chain)) for own in by_nucleus.values()]
    weights = np.tile([len(each) / used for each in cells], (len(real), 1))
    expectation = expect(real, questions, Match(problem, cells, weights), seed, progress)
    topics = significance.against_expectation(questions, measured, expectation, f"“{model.name}”")
    text = (
        f"{used:,} cells of “{model.name}” were seen as the measured ones were, and scaled to "
        "their size. They keep the shape of their own nucleus, which may alone make a difference."
    )
    return Comparison(
        population=measured, quantity=quantity, topics=topics, reversed=model is a,
        notes=(*notes, Note("own-nucleus", text), *model.notes),
    )  # fmt: skip
