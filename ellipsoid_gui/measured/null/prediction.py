"""All that a model says of an experiment: what it expects of each cell, over the whole range."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.null import geometries
from ellipsoid_gui.measured.null.expectation import (
    Match,
    Progress,
    expect,
    extended,
    representatives,
    stage,
)
from ellipsoid_gui.measured.null.geometries import Geometry, GeometryRange
from ellipsoid_gui.measured.null.hypothesis import Hypothesis, mismatches
from ellipsoid_gui.measured.null.matching import Matcher, shows_fill
from ellipsoid_gui.measured.null.model_cells import ModelCells, Node, joined
from ellipsoid_gui.measured.null.shifts import Shifter, Shifts
from ellipsoid_gui.model.genome.signals import signals
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.convergence import convergence
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.sampling.model import Model

_PER_CELL, _FEWEST, _MOST = 10, 400, 8000  # model cells: for each real one, and in all
_MOST_IN_RANGE = 1000  # where the corners decide, more of the reference's gain nothing
_MOST_IMAGES = 8  # nuclei from images, each of which needs chains of its own
_MOST_OBSERVED = 1000  # real cells; the expectation for any more is interpolated
_FEWEST_GIVEN, _MOST_GIVEN = 16, 20_000  # cells of a population that stands for the model
_DISAGREE = 1.2  # R̂; above a population's limit, as this is the largest of many short chains


@dataclass(frozen=True, eq=False)
class Prediction:
    """What a model predicts for an experiment. Each array's last axis is that of the questions."""

    title: str  # in a sentence, such as "crowding alone"
    means: Floats  # for each measured cell, in the reference geometry
    variances: Floats  # for each condition: of one model cell
    examples: Sequence[Floats]  # for each condition: some model cells, as they were seen
    shifts: Shifts
    span: GeometryRange | None = None  # None if there is the reference geometry alone
    cells: int = 0  # of the model, in all


def of_model(
    experiment: Experiment,
    hypothesis: Hypothesis,
    source: ModelCells,
    notes: list[Note],
    progress: Progress,
) -> Prediction:
    """Run the model in the cells' own nuclei, and then at the corners of its range."""
    measured, questions, assumed = (
        experiment.groups[0],
        experiment.questions,
        hypothesis.assumptions,
    )
    own = Problem(Container((1.0, 1.0, 1.0)), source.bodies)
    notes += mismatches(measured, own)
    lit = signals(questions.problem, own).values()
    watched = own.chromosomes.having(body for each in lit for body in each.bodies)
    thickness = None
    if measured.observations[0].known_axes == 2:
        thickness = geometries.reference_thickness(assumed)
    every = [_with_thickness(cells, thickness) for cells in measured]
    if sum(not cells.container.is_ellipsoid for cells in every) > _MOST_IMAGES:
        every = [replace(cells, container=cells.container.fitted()) for cells in every]
        text = "Positions were measured in each nucleus as imaged. The model ran in the ellipsoids "
        notes.append(Note("fitted-ellipsoids", text + "with their volume and proportions."))
    chosen = _cells_to_observe(experiment, every)
    real = [every[k] for k in chosen]

    matcher = Matcher(real, questions, source, progress)
    nodes, weights, widening = matcher.nodes(geometries.reference_fill(assumed))
    span = geometries.range_for(measured, assumed, shows_fill(real), notes)
    total = np.clip(_PER_CELL * len(real), _FEWEST, _MOST_IN_RANGE if span else _MOST)
    wanted = dict(zip(nodes, total * weights.mean(axis=0), strict=True))
    told = stage(progress, "Drawing model cells", 0.1, 0.25)
    cells, r_hat = source.settled_cells([wanted], watched, told)
    problem = source.problem(nodes[int(weights.sum(axis=0).argmax())])
    match = Match(problem, [cells[node] for node in nodes], weights, widening)
    title = source.sampling.title
    title = title if source.sampling.model is Model.CROWDING else f"the {title}"
    found = _expected(title, experiment, every, chosen, match, hypothesis.seed, progress)

    reference = Geometry(None, nodes[0].fill, None, thickness)
    shifts = replace(found.shifts, geometries=[reference])
    if span:
        known = ~np.isnan(experiment.values[chosen])
        shifter = Shifter(real, known, questions, match, source, span, progress)
        shifts = shifter.shifts(shifts, [each[chosen] for each in experiment.members], watched)
    drawn = {node: len(each) for node, each in cells.items()} | dict(shifts.cells)
    notes += _of_fill(matcher.shown_fill, problem.fill)
    notes += _notes_on_chains(source, drawn, max(r_hat, shifts.r_hat))
    return replace(found, shifts=shifts, span=span, cells=sum(drawn.values()))


def _with_thickness(cells: Cells, share: float | None) -> Cells:
    if share is None:
        return cells
    a, b, _ = cells.container.semi_axes
    return replace(cells, container=Container((a, b, share * min(a, b))))


def _cells_to_observe(experiment: Experiment, every: Sequence[Cells]) -> np.ndarray:
    """The cells that are observed one by one: all, or a like number from each condition."""
    if len(every) <= _MOST_OBSERVED:
        return np.arange(len(every))
    known, count = (
        ~np.isnan(experiment.values),
        _MOST_OBSERVED // (2 * len(experiment.members)) + 24,
    )
    return np.concatenate(
        [
            rows[representatives([every[k] for k in rows.tolist()], known[rows], count)]
            for rows in map(np.flatnonzero, experiment.members)
        ]
    )


def _expected(
    title: str,
    experiment: Experiment,
    every: Sequence[Cells],
    chosen: np.ndarray,
    match: Match,
    seed: int,
    progress: Progress,
) -> Prediction:
    questions, told = experiment.questions, stage(progress, "Observing model cells", 0.35, 0.05)
    (found,) = expect([every[k] for k in chosen], questions, match, seed, told)
    members: list[Mask] = [each[chosen] for each in experiment.members]
    means, columns = extended(found.means, chosen, every, questions), len(questions.columns)
    errors = np.array([[found.error(each)] for each in members])
    return Prediction(
        title,
        np.where(np.isnan(experiment.values), np.nan, means),
        np.array([Estimate.of_columns(found.variances[each]).mean for each in members]),
        [found.examples[each].reshape(-1, columns) for each in members],
        Shifts([Geometry()], 0 * errors, errors),
    )


def _of_fill(shown: float | None, used: float) -> list[Note]:
    if shown is None:
        return []
    text = f"Territories that fill {used:.0%} of each nucleus are as wide as the measured ones."
    if abs(np.log(shown / used)) >= 0.25:
        text = (
            f"The model's territories fill {used:.0%} of each nucleus. To be as wide as the "
            f"measured ones they would have to fill {shown:.0%}, so all chromosomes may seem "
            "shifted alike. Check that the points are of single, whole copies."
        )
    return [Note("fill-measured", text)]


def _notes_on_chains(source: ModelCells, drawn: Mapping[Node, int], r_hat: float) -> list[Note]:
    """Notes on the model's cells: whether their chains settled, and what was reshaped."""
    total, seed = sum(drawn.values()), source.settings.seed
    text = f"{total:,} model cells were drawn (seed {seed})."
    if r_hat > _DISAGREE:
        text += (
            f" In some geometry their chains disagree (R-hat {r_hat:.2f}), even at four times "
            "their length. Do not quote a verdict unless another seed gives the same."
        )
        notes = [Note("chains-disagree", text, seed="N")]
    else:
        text += f" Independent runs agree (largest R-hat {r_hat:.2f}; the limit is {_DISAGREE})."
        notes = [Note("model-cells", text)]
    if changed := {node: names for node in drawn if (names := source.reshaped(node))}:
        names = list(dict.fromkeys(name for each in changed.values() for name in each))
        text = (
            f"In {sum(drawn[node] for node in changed) / total:.0%} of the model's cells, the "
            f"nucleus is too small or too flat for some of these in their own shape: "
            f"{some(names, 24)}. They were given proportions nearer to the nucleus's, "
            "at the same volume."
        )
        notes.append(Note("reshaped", text))
    return notes


def of_population(
    experiment: Experiment, model: Population, seed: int, notes: list[Note], progress: Progress
) -> Prediction:
    """Predict from simulated cells, which stand for the model and stay in their own nuclei."""
    problem = model.scenario.problem
    if problem.dimension != 3 or len(model) < _FEWEST_GIVEN:
        raise InputError(
            f"{model.name}: a test needs {_FEWEST_GIVEN} or more cells in 3 dimensions"
        )
    if not (verdict := convergence(Statistics.of(model, [Quantity.RADIAL]))).settled:
        raise InputError(f"{model.name}: cannot stand for a model yet. {verdict.text}")
    notes += mismatches(experiment.groups[0], problem)
    by_nucleus: dict[Container, list[Cells]] = defaultdict(list)
    used = 0
    for block in model:
        by_nucleus[block.container].append(block)
        if (used := used + len(block)) >= _MOST_GIVEN:
            break
    cells = [joined(sorted(own, key=lambda each: each.chain)) for own in by_nucleus.values()]
    every = list(experiment.groups[0])
    chosen = _cells_to_observe(experiment, every)
    match = Match(problem, cells, np.tile([len(each) / used for each in cells], (len(chosen), 1)))
    text = (
        f"{used:,} cells of “{model.name}” were seen as the measured ones were, and scaled to "
        "their size. They keep the shape of their own nucleus, which may alone make a difference."
    )
    notes += [Note("own-nucleus", text), *model.notes]
    found = _expected(f"“{model.name}”", experiment, every, chosen, match, seed, progress)
    return replace(found, cells=used)
