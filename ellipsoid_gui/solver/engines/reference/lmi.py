"""The paper's containment inequality, and the one call to SCS."""

import signal
import warnings
from contextlib import nullcontext
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ellipsoid_gui.solver.engines import interrupts
from ellipsoid_gui.solver.engines.subproblems import Checkpoint, NumericalFailure

_INTERRUPTED = -5  # SCS_SIGINT


def contains(sigma: Any, offset: Any, shape: Any, multiplier: Any) -> Any:
    """{c + S u : |u| ≤ 1} lies in the ellipsoid with matrix Σ and centre c − offset:

    ┌ −λI    0       Sᵀ     ┐
    │  0     λ − 1   offsetᵀ│ ⪯ 0
    └  S     offset  −Σ     ┘
    """
    n = sigma.shape[0]
    column, zero = cp.reshape(offset, (n, 1), order="F"), np.zeros((n, 1))
    corner = cp.reshape(multiplier - 1, (1, 1), order="F")
    matrix = cp.bmat(
        [
            [-multiplier * np.eye(n), zero, shape.T],
            [zero.T, corner, column.T],
            [shape, column, -sigma],
        ]
    )
    return matrix << 0


class Solution(NamedTuple):
    value: float
    accurate: bool


def solve(
    problem: Any, tolerance: float, checkpoint: Checkpoint | None = None, **options: Any
) -> Solution:
    """From cold, so that no answer depends on what was solved before.

    A long solve takes a `checkpoint`, and Ctrl+C then cuts it short.
    """
    options["eps"] = tolerance
    data, chain, inverse = problem.get_problem_data(cp.SCS, solver_opts=options)
    while True:
        with interrupts.blocked() if checkpoint is None else nullcontext():
            raw = chain.solve_via_data(problem, data, solver_opts=dict(options))
        if raw["info"]["status_val"] != _INTERRUPTED:
            break
        signal.raise_signal(signal.SIGINT)  # SCS took it for itself
        if checkpoint is not None:
            checkpoint()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # "may be inaccurate": the status says so too
        try:
            problem.unpack_results(raw, chain, inverse)
        except cp.SolverError as error:
            raise NumericalFailure(str(error)) from error
    if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
        raise NumericalFailure(f"SCS ended with {problem.status}")
    return Solution(float(problem.value), problem.status == cp.OPTIMAL)
