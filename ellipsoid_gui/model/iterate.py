"""What a run produces: a stream of iterates, and the reason why it ended."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from ellipsoid_gui.base.schema import Amount, Count, Range
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement


class Status(StrEnum):
    CONVERGED = "converged"
    NO_OVERLAP = "no_overlap"
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"
    NUMERICAL_FAILURE = "numerical_failure"
    UNFINISHED = "unfinished"
    MEASURED = "measured"

    def sentence(self, max_overlap: float) -> str:
        if self is Status.NO_OVERLAP and max_overlap > 0:
            return "Finished: all overlap that can change is within the stopping tolerance."
        return _SENTENCES[self]


_SENTENCES = {
    Status.CONVERGED: "Finished: no small step improves it.",
    Status.NO_OVERLAP: "Finished: no overlap is left.",
    Status.STALLED: "Finished: even the shortest steps no longer help.",
    Status.ITERATION_LIMIT: "Stopped at the limit of iterations; going on may improve it.",
    Status.TIME_LIMIT: "Stopped at the time limit; this is the best arrangement found.",
    Status.CANCELLED: "Stopped on request.",
    Status.NUMERICAL_FAILURE: "A step could not be computed; this is the last good arrangement.",
    Status.UNFINISHED: "Taken before the end of a run.",
    Status.MEASURED: "As measured.",
}


class Stage(StrEnum):
    START = "start"
    SPREAD = "spread"  # descent on a soft contact energy
    SMOOTH = "smooth"  # descent on a p-norm of the true overlaps
    STEP = "step"  # a trust-region step, or one of the sphere method
    ESCAPE = "escape"  # a body is lifted out of one that encloses it
    SEARCH = "search"  # work that has not beaten the best arrangement so far


@dataclass(frozen=True, eq=False, kw_only=True)
class Iterate:
    """One step that was tried, and the best arrangement after it.

    If the step was not accepted, `placement`, `overlaps` and `objective` are those from before.
    """

    number: Count  # steps tried so far; 0 is the start
    placement: Placement
    overlaps: Overlaps
    objective: Amount
    accepted: bool = True
    stage: Stage = Stage.START
    attempt: Count = 0  # restarts so far
    radius: Annotated[float, Range(math.ulp(0), 1e300)] | None = None  # the step's trust radius
    predicted: float | None = None  # decrease of the objective
    actual: float | None = None
    seconds: Amount = 0.0

    @property
    def max_overlap(self) -> float:
        return self.overlaps.largest
