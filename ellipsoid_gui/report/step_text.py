"""What one step of a run did, in words."""

import numpy as np

from ellipsoid_gui.analysis.steps import stage_of
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.iterate import Iterate, Stage, Status
from ellipsoid_gui.model.problem import Measure, Problem
from ellipsoid_gui.model.settings import Norm
from ellipsoid_gui.model.units import length

_SAME = 1e-6  # relative


_NOTICEABLE = 0.01  # of a step's gain


_TINY = 1e-4  # mean semi-axes


def story(history: History) -> list[str]:
    """What the shown step did, with the most important sentence first."""
    if history.position == 0:
        return []
    last, now = history.frames[history.position - 1 : history.position + 1]
    problem = history.configuration.problem
    moved = _mover(problem, last.placement, now.placement)
    sentences = [_finding(history), f"{stage_of(history, history.position)}: {moved}."]
    if not history.left_out:  # or else these figures would be of another step
        sentences += [_gain(history.configuration, last, now), _radius(history, last, now)]
    return list(filter(None, sentences))


def _finding(history: History) -> str:
    """Say that no pair is the worst, if a finished run's largest overlaps are equal; else empty."""
    shown, finished = history.shown, history.status in (Status.CONVERGED, Status.STALLED)
    if shown is None or not (finished and history.is_at_end) or len(shown.overlaps.tied) < 2:
        return ""
    overlaps, problem = shown.overlaps, history.configuration.problem
    return (
        f"No pair is the worst: {len(overlaps.tied):,} of the {len(overlaps.values):,} overlaps "
        f"are equal to within {overlaps.TIE:.0%}, at "
        f"{length(overlaps.largest, problem.units)}."
    )


def _mover(problem: Problem, first: Placement, second: Placement) -> str:
    moves = first.moves_to(second)
    body = int(moves.argmax())
    if not moves[body]:
        return "no centre moved"
    way = length(moves[body], problem.units, 2)
    text = f"{problem.bodies[body].name} moved most, by {way}"
    one, other = first.only(np.array([body])), second.only(np.array([body]))
    if problem.dimension in (2, 3) and np.array_equal(one.semi_axes, other.semi_axes):
        nearest = rotations.nearest_equivalent(other.rotations, one.rotations)
        (angle,) = one.turns_to(Placement(other.centers, nearest, other.semi_axes))
        if degrees := round(np.degrees(angle)):
            text += f", and turned {degrees}°"
    return text


def _gain(start: Configuration, last: Iterate, now: Iterate) -> str:
    """A sentence on what a step gained.

    The penalty for close homologs is no length that one could see, so it is told as theirs.
    """
    gain = last.objective - now.objective
    if now.stage is Stage.START or gain <= 0:
        return ""

    def amount(value: float) -> str:
        return length(abs(value), start.problem.units, 3 if abs(value) >= 99.5 else 2)

    homologs = Homologs.of(start.problem, start.settings)
    eased = homologs.penalty(last.placement) - homologs.penalty(now.placement)
    is_largest = start.problem.measure is Measure.TRACE or start.settings.norm is Norm.MAX
    overlap = "largest overlap" if is_largest else "total overlap"
    if abs(eased) < _NOTICEABLE * gain:
        expected = "" if now.predicted is None else f" ({amount(now.predicted)} expected)"
        return f"The {overlap} fell by {amount(gain)}{expected}."
    parted = abs(eased) / homologs.weight
    text = f"Close homologs {'parted' if eased > 0 else 'drew nearer'} "
    text += f"by {amount(parted)}" if parted > _TINY * start.problem.size else "a little"
    if gain >= eased:
        text += f", and the {overlap} fell by {amount(gain - eased)}"
    else:
        text += f", at the cost of {amount(gain - eased)} more overlap"
    if now.predicted is not None and now.predicted > 0:
        share = gain / now.predicted
        text += f": {f'{share:.0%} of' if share <= 2 else 'over twice'} the gain expected"
    return text + "."


def _radius(history: History, last: Iterate, now: Iterate) -> str:
    """Why this step's radius differs from that of the try before it."""
    if now.radius is None:
        return ""
    size = length(now.radius, history.configuration.problem.units, 2)
    rejected = [step for step in history.steps if last.number < step.number < now.number]
    before = rejected[-1] if rejected else last
    if before.radius is None or not _share_a_radius(before, now):
        return f"This stage's trust radius starts at {size}."
    after = f" after {len(rejected)} rejected {'try' if len(rejected) == 1 else 'tries'}"
    if abs(now.radius / before.radius - 1) < _SAME:
        return f"The trust radius stayed {size}{after if rejected else ''}."
    grew = now.radius > before.radius
    if rejected:
        reason = f"{after}, for room to pass" if grew else after
    elif now.stage is Stage.STEP:
        reason = ": the last step went as expected" if grew else ": a longer step was not solved"
    elif grew:
        reason = ": the last step needed all of it"
    elif (move := history.move_to(history.position - 1)) and (
        2 * move[0].step_length(move[1]) < before.radius
    ):
        reason = ": the last step used under half of it"
    else:
        reason = ", back towards its usual size"
    return f"The trust radius {'grew' if grew else 'shrank'} to {size}{reason}."


def _share_a_radius(a: Iterate, b: Iterate) -> bool:
    """Whether two steps share one trust radius.

    One radius runs through both smooth stages, and another through the steps on the overlap.
    """
    return (a.stage is Stage.STEP) == (b.stage is Stage.STEP) and a.attempt == b.attempt
