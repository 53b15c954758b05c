"""The reference engine in a process of its own, for the window.

CVXPY holds the GIL while it builds a step, and SCS cannot be stopped in the middle of one.
"""

import time
from functools import partial
from typing import Any

import numpy as np

from ellipsoid_gui.base.process import JobProcess
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.solver.engines.subproblems import Checkpoint, NumericalFailure

_LOST = "the reference engine stopped unfinished; the fast one needs far less memory"
_SHARE_FOR_DRAWING, _LONGEST_PAUSE = 0.05, 0.06  # of the time that an answer took; seconds


def _answer(name: str, question: object, progress: Progress) -> Any:
    from ellipsoid_gui.solver.engines import reference  # CVXPY is loaded only over there

    return getattr(reference, name)(question, lambda: None)


class RemoteReference:
    """A `Backend`. A checkpoint that raises ends the process, and the next question starts one."""

    def __init__(self) -> None:
        self._process = JobProcess(_LOST, NumericalFailure, np.linalg.LinAlgError)
        self._took = 0.0
        self.overlaps = partial(self._ask, "overlaps")
        self.relaxed_step = partial(self._ask, "relaxed_step")
        self.exact_step = partial(self._ask, "exact_step")
        self.sphere_step = partial(self._ask, "sphere_step")

    def close(self) -> None:
        self._process.close()

    def _ask(self, name: str, question: object, checkpoint: Checkpoint) -> Any:
        # The window draws the last answer now, and its checkpoint waits for a frame that has begun.
        time.sleep(min(_SHARE_FOR_DRAWING * self._took, _LONGEST_PAUSE))
        checkpoint()
        began = time.monotonic()
        answer = self._process.call(partial(_answer, name, question), lambda _: checkpoint())
        self._took = time.monotonic() - began
        return answer
