"""Small dense linear algebra on arrays of `lanes`."""

import operator
from functools import reduce

import numpy as np

from ellipsoid_gui.solver.kernels.lanes import Array, Lanes


class Cholesky:
    """A = L D Lᵀ, from the lower triangle of A."""

    def __init__(self, a: Array) -> None:
        self._lower, scaled = np.zeros(a.shape, object), np.zeros(a.shape, object)  # L and L D
        for j in range(len(a)):
            scaled[j:, j] = a[j:, j] - scaled[j:, :j] @ self._lower[j, :j] if j else a[:, 0]
            self._lower[j + 1 :, j] = scaled[j + 1 :, j] / scaled[j, j]
        self.pivots = np.diagonal(scaled)

    def solve(self, right: Array) -> Array:
        """A⁻¹ times a vector or a matrix."""
        x = np.array(right, object)
        for i in range(1, len(x)):
            x[i] = x[i] - self._lower[i, :i] @ x[:i]
        x = (x.T / self.pivots).T
        for i in reversed(range(len(x) - 1)):
            x[i] = x[i] - self._lower[i + 1 :, i] @ x[i + 1 :]
        return x


def inverses(matrices: Array) -> Array:
    return mirrored(np.array([Cholesky(a).solve(np.eye(len(a))) for a in matrices]))


def positive(numbers: Array) -> Lanes:
    """Whether all are."""
    return reduce(operator.and_, (number > 0.0 for number in numbers.flat))


def definite(a: Array) -> Lanes:
    """Whether all matrices of the stack are. The elimination needs no division."""
    pivots = positive(a[:, 0, 0])
    if a.shape[-1] == 1:
        return pivots
    return pivots & definite(a[:, :1, :1] * a[:, 1:, 1:] - a[:, 1:, :1] * a[:, 1:, :1].mT)


def mirrored(a: Array) -> Array:
    """For matrices that are known to be symmetric. What is above the diagonal is not computed."""
    return np.where(np.tri(a.shape[-1], dtype=bool), a, a.mT)


def sym(a: Array) -> Array:
    """(A + Aᵀ) / 2"""
    return mirrored(np.where(np.eye(a.shape[-1], dtype=bool), a, 0.5 * (a + a.mT)))
