"""Building a conic program for Clarabel, many like cones at a time."""

import math
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.solver.engines import interrupts
from ellipsoid_gui.solver.engines.subproblems import Checkpoint, NumericalFailure

FIXED = -1  # the index of an unknown that is held at zero

_ACCURATE = {"Solved", "AlmostSolved"}  # the second to 5e-5
# A step is judged on the true objective afterwards, so one of these is still worth trying.
_INACCURATE = {"InsufficientProgress", "MaxIterations", "NumericalError"}

Term = tuple[Floats, Ints]  # coefficients (cones, rows, k) of the unknowns (cones, k)


class Accuracy(NamedTuple):
    """Solve until the duality gap is below `share` of the cost, or below `floor`."""

    share: float
    floor: float
    feasibility: float


class Solution(NamedTuple):
    value: float
    accurate: bool
    x: Floats


def packed(matrices: Floats) -> Floats:
    """Clarabel's order: the upper triangle by columns, off-diagonal entries times √2."""
    rows, columns = np.tril_indices(matrices.shape[-1])
    return np.asarray(matrices[..., rows, columns] * np.where(rows == columns, 1, math.sqrt(2)))


class Program:
    """Minimise cost · x, where each constraint says: constant + Σ terms lies in a cone."""

    def __init__(self) -> None:
        self._size = self._height = 0
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self._constants: list[Floats] = []
        self._cones: list[Any] = []
        self._costs: list[tuple[Ints, float]] = []

    def unknowns(self, free: Mask, each: int) -> Ints:
        """New indices: a row of `each` for every true entry of `free`, FIXED for the others."""
        indices = np.full((len(free), each), FIXED)
        count = int(free.sum()) * each
        indices[free] = np.arange(self._size, self._size + count).reshape(-1, each)
        self._size += count
        return indices

    def minimised(self, weight: float, count: int = 1) -> Ints:
        """New unknowns that each add `weight` times their value to the cost."""
        indices = self.unknowns(np.ones(count, bool), 1)
        self._costs.append((indices, weight))
        return indices

    def nonnegative(self, constant: Floats, *terms: Term) -> None:
        if constant.size:
            self._add([clarabel.NonnegativeConeT(constant.size)], constant, terms)

    def second_order(self, constant: Floats, *terms: Term) -> None:
        """v₀ ≥ |(v₁, v₂, …)| for each row v."""
        self._add([clarabel.SecondOrderConeT(constant.shape[1])] * len(constant), constant, terms)

    def norm_bound(self, bound: Ints, unknowns: Ints) -> None:
        """x[bound] ≥ |x[unknowns]|, as one cone of any length."""
        column = np.concatenate([bound, unknowns])
        cone = clarabel.SecondOrderConeT(len(column))
        self._add([cone], np.zeros(column.shape), ((np.ones((1, 1, 1)), column),))

    def semidefinite(self, constant: Floats, *terms: Term) -> None:
        """Each matrix ⪰ 0. Here a term's coefficients are matrices: (cones, k, n, n)."""
        cones = [clarabel.PSDTriangleConeT(constant.shape[-1])] * len(constant)
        self._add(cones, packed(constant), tuple((packed(m).mT, at) for m, at in terms))

    def _add(self, cones: list[Any], constant: Floats, terms: tuple[Term, ...]) -> None:
        rows = self._height + np.arange(constant.size).reshape(*constant.shape, 1)
        for coefficients, unknowns in terms:
            values, row, column = np.broadcast_arrays(coefficients, rows, unknowns[:, None, :])
            used = (values != 0) & (column != FIXED)
            self._entries.append((values[used], row[used], column[used]))
        self._constants.append(constant.ravel())
        self._cones += cones
        self._height += constant.size

    def solve(self, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
        """The least cost, and x with a zero appended, so that x[FIXED] is 0."""
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_matrix((-values, (rows, columns)), shape=(self._height, self._size))
        cost = np.zeros(self._size)
        for indices, weight in self._costs:
            cost[indices] = weight
        checkpoint()  # setting up holds the GIL, so a window should first finish its frame
        solver = clarabel.DefaultSolver(
            sparse.csc_matrix((self._size, self._size)),
            cost * accuracy.share / accuracy.floor,  # Clarabel's relative gap has its floor at 1
            matrix,
            np.concatenate(self._constants),
            self._cones,
            _settings(accuracy, self._size),
        )
        with interrupts.deferred() as interrupted:
            solver.set_termination_callback(lambda _: interrupted() or _must_end(checkpoint))
            solution = solver.solve()
        checkpoint()
        if interrupted():  # and its handler let the run go on
            return self.solve(accuracy, checkpoint)
        x, status = np.append(solution.x, 0.0), str(solution.status)
        if status not in _ACCURATE | _INACCURATE or not np.isfinite(x).all():
            raise NumericalFailure(f"Clarabel ended with {status}")
        return Solution(float(cost @ x[:-1]), status in _ACCURATE, x)


def _must_end(checkpoint: Checkpoint) -> bool:
    """An exception cannot cross the solver; the checkpoint is asked again after it."""
    try:
        checkpoint()
    except Exception:
        return True
    return False


def _settings(accuracy: Accuracy, unknowns: int) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = accuracy.share
    settings.tol_feas = accuracy.feasibility
    settings.chordal_decomposition_enable = False  # the cones are too small to gain
    settings.iterative_refinement_enable = accuracy.feasibility < 1e-7
    # Clarabel's own choice turns to its supernodal solver too early for these sparse systems.
    settings.direct_solve_method = "qdldl" if unknowns < 1500 else "auto"
    settings.max_threads = 1  # the same sums in the same order on any machine
    return settings
