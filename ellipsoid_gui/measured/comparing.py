"""`compare`: the one place that chooses how populations are set against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured import cell_checks, significance
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.null import prediction
from ellipsoid_gui.measured.null.expectation import Progress
from ellipsoid_gui.measured.null.geometries import Geometry, GeometryRange
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.null.model_cells import ModelCells
from ellipsoid_gui.measured.null.prediction import Prediction
from ellipsoid_gui.measured.questions import Pairs, Topic
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations import differences, planning
from ellipsoid_gui.populations.differences import Difference
from ellipsoid_gui.populations.statistics import Statistics


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """The result of `compare`. Measured cells are tested; simulated ones are only described.

    With enough simulated cells any difference is "significant". So they get its size, the share of
    cells in which it holds, and how many nuclei an experiment would need to see it.
    """

    population: Population  # the measured one, or else the first
    quantity: Quantity
    topics: Mapping[Topic, Difference]  # against the other side: a model, or a second population
    notes: tuple[Note, ...] = ()

    # Of measured cells
    experiment: Experiment | None = None
    between: Mapping[Topic, Difference] = field(default_factory=dict)  # its conditions
    nuclei: Difference | None = None  # between its conditions: in size and flatness
    hypothesis: Hypothesis | None = None  # if a model was run for the test
    span: GeometryRange | None = None  # of that model, unless it had one geometry
    geometries: Sequence[Geometry] = ()  # of that model: the rows of each `Band`
    reversed: bool = False  # the measured cells were given second, and are b in the tables

    # Of simulated cells
    simulated: Sequence[Statistics] = ()
    pairs: Sequence[tuple[Statistics, Difference]] = ()  # two chromosomes, within each of those

    @property
    def against(self) -> str:
        """What the cells were set against, such as "crowding alone"; empty if nothing."""
        return next((found.sides[0][1] for found in self.topics.values()), "")

    @property
    def is_to_model(self) -> bool:
        return any(found.expected is not None for found in self.topics.values())


def compare(
    a: Population,
    b: Population | Hypothesis | None = None,
    quantity: Quantity = Quantity.RADIAL,
    pairs: Pairs | None = None,
    progress: Progress = lambda *_: None,
    jobs: int | None = None,
    seed: int = 1,
    *,
    control: str | None = None,
    paired: bool = False,
    source: ModelCells | None = None,
) -> Comparison:
    """Set `a` against a second population or a model; by default, measured cells against crowding.

    Conditions are set against each other, and so are `pairs` of chromosomes. What the cells cannot
    tell is left out, with a note. A hypothesis has its own seed, and the `source` of an earlier
    test of the same one saves drawing its cells again.
    """
    populations = [each for each in (a, b) if isinstance(each, Population)]
    if not (groups := [each for each in populations if each.observations]):
        if control is not None or paired:
            raise InputError("simulated cells have no conditions", control="", paired="")
        return _of_simulated(populations, quantity, pairs)
    notes: list[Note] = []
    experiment = Experiment.of(groups, quantity, pairs, control, paired, notes)
    predicted, hypothesis = None, None
    if len(groups) == 2:
        notes += cell_checks.seen_unlike([each.observations for each in groups])
    elif isinstance(b, Population):
        cell_checks.check_modelled(experiment.groups[0], experiment.questions.quantity)
        model = b if a.observations else a
        predicted = prediction.of_population(experiment, model, seed, notes, progress)
    else:
        hypothesis = b or Hypothesis(seed=seed)
        predicted = _predicted(experiment, hypothesis, source, notes, progress, jobs)
    between = significance.between_conditions(experiment, predicted)
    if predicted is not None:
        topics = significance.against_model(experiment, predicted)
    else:
        topics = between if len(groups) == 2 else significance.of_like_sized(experiment)
    if len(groups) == 2 and not topics:
        raise InputError(f"no chromosome has a {quantity.label.lower()} on both sides")
    return Comparison(
        population=groups[0], quantity=experiment.questions.quantity, topics=topics,
        notes=tuple(dict.fromkeys(notes)), experiment=experiment, between=between,
        nuclei=significance.of_nuclei(experiment), hypothesis=hypothesis if predicted else None,
        span=predicted.span if predicted else None, reversed=not a.observations,
        geometries=predicted.shifts.geometries if predicted and hypothesis else (),
    )  # fmt: skip


def _predicted(
    experiment: Experiment,
    hypothesis: Hypothesis,
    source: ModelCells | None,
    notes: list[Note],
    progress: Progress,
    jobs: int | None,
) -> Prediction | None:
    """The model's prediction; or None, with a note, if it cannot be run and the rest is of use."""
    measured = experiment.groups[0]
    try:
        cell_checks.check_modelled(measured, experiment.questions.quantity)
        source = source or hypothesis.model_cells(measured, notes, jobs)
    except InputError as error:
        reduced = not measured.observations[0].is_located
        if error.note.code not in cell_checks.NO_MODEL or not (experiment.contrasts or reduced):
            raise
        notes.append(error.note.within("Not tested against a model: ", "."))
        return None
    if experiment.contrasts:
        seen = measured.observations
        groups = [[s for s, own in zip(seen, m, strict=True) if own] for m in experiment.members]
        notes += cell_checks.seen_unlike(groups)
    return prediction.of_model(experiment, hypothesis, source, notes, progress)


def _of_simulated(
    populations: list[Population], quantity: Quantity, pairs: Pairs | None
) -> Comparison:
    if len(populations) == 1 and pairs is None:
        text = "name a second population, or two chromosomes, or a Hi-C map"
        raise InputError(text, chromosomes="19,18", hic="FILE")
    sides, topics = list(map(Statistics.of, populations)), {}
    if len(sides) == 2:
        topics[Topic.POSITION] = differences.of_two_populations(sides[0], sides[1], quantity)
    within, notes = [], []
    for name, other in pairs or ():
        # "" asks for a partner of its size. That of the first population serves for both.
        if second := other or planning.partner(sides[0], name, quantity):
            within += [
                (side, differences.of_two_chromosomes(side.population, name, second, quantity))
                for side in sides
            ]
        else:
            notes.append(planning.no_partner(planning.volumes_in(sides[0]), name))
    return Comparison(
        population=populations[0], quantity=quantity, topics=topics, simulated=sides, pairs=within,
        notes=tuple(notes),
    )  # fmt: skip
