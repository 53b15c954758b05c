"""The steps of a run: where they lie on the timeline, how long they are, and what each did."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.iterate import Iterate, Stage

_STAGES = {
    Stage.START: "A new start",
    Stage.SPREAD: "Spreading out",
    Stage.SMOOTH: "Evening out",
    Stage.STEP: "Settling",
    Stage.ESCAPE: "Freeing an enclosed territory",
}
_FOR_ALL_STEPS = 0.15  # the share of a replay that is divided equally, so that none is skipped
PARTING = "Parting homologs"


class Sizes(NamedTuple):
    """For each step its trust radius, or where it had none the farthest that a body moved."""

    places: Floats
    values: Floats
    accepted: Mask
    is_radius: Mask

    @property
    def title(self) -> str:
        return "Step length" if len(self.values) and not self.is_radius.any() else "Trust radius"


def stage_of(history: History, step: int) -> str:
    """What an accepted step was a part of, in words."""
    if step in parting(history):
        return PARTING
    if history.frames[step].attempt > history.frames[step - 1].attempt:
        return "A restart found better"
    return _STAGES.get(history.frames[step].stage, "Searching")


def places(history: History) -> Floats:
    """Each step's place on a plot's axis.

    Accepted steps count 0, 1, 2; the rejected ones are spaced evenly between them.
    """
    accepted = np.flatnonzero([*(step.accepted for step in history.steps), True])
    return np.interp(np.arange(len(history.steps)), accepted, np.arange(len(accepted)))


def rejected_places(history: History) -> Floats:
    return places(history)[[not step.accepted for step in history.steps]]


def sizes(history: History) -> Sizes:
    values = np.array([step.radius or 0.0 for step in history.steps])
    is_radius, accepted = values > 0, np.array([step.accepted for step in history.steps], bool)
    for row, (last, now) in zip(
        np.flatnonzero(accepted)[1:], pairwise(history.frames), strict=True
    ):
        if not is_radius[row]:
            values[row] = last.placement.moves_to(now.placement).max()
    rows = values > 0
    return Sizes(places(history)[rows], values[rows], accepted[rows], is_radius[rows])


def overlap_curves(history: History) -> tuple[Floats, Floats]:
    """For each accepted step the largest overlap, and the median of the pairs that overlap."""
    rows = [(frame.max_overlap, frame.overlaps.median) for frame in history.frames]
    largest, median = np.array(rows).reshape(-1, 2).T
    return largest, median


def parting(history: History) -> range:
    """The first steps, in which homologs are drawn apart. The largest overlap can rise in them.

    They end with the last step in which the homologs' penalty fell by more than all that overlap.
    """
    start, frames = history.configuration, history.frames
    if not len(Homologs.of(start.problem, start.settings).pairs):
        return range(0)
    end = 0
    for step, (last, now) in enumerate(pairwise(frames), 1):
        if now.stage is Stage.START or now.attempt:
            break
        eased = last.objective - last.max_overlap - (now.objective - now.max_overlap)
        end = step if eased > last.max_overlap else end
    return range(1, end + 1)


def shares_of_time(frames: Sequence[Iterate]) -> Floats:
    """For each step its share of a replay, mostly by how far the bodies' surfaces move in it."""
    motion = np.array([_motion(a.placement, b.placement) for a, b in pairwise(frames)])
    even = np.full(len(motion), 1 / max(len(motion), 1))
    if not motion.any():
        return even
    return np.asarray(_FOR_ALL_STEPS * even + (1 - _FOR_ALL_STEPS) * motion / motion.sum())


def _motion(first: Placement, second: Placement) -> float:
    reshaped = np.linalg.norm(second.power(1) - first.power(1), axis=(1, 2))
    return float(np.hypot(first.moves_to(second), reshaped).mean())
