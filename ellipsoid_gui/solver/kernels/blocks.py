"""The inequalities that put one ellipsoid inside each of two bodies, and their derivatives.

The ellipsoid {c + S u} lies in the body (c₀, Σ) exactly when, for some λ,

    ┌ D  Bᵀ ┐ ⪰ 0,     D = diag(λ, λ, λ, 1 − λ),     B = [S  c − c₀].
    └ B  Σ  ┘

That is the paper's 7×7 block. By Schur's complement it says D ⪰ 0 and T = Σ − B D⁻¹ Bᵀ ⪰ 0, where T
is 3×3 and concave. The unknowns y are S (6), c (3), and a λ for each body. An array's first axis is
the body, unless a stack of changes comes before it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.solver.kernels.dense import mirrored, sym
from ellipsoid_gui.solver.kernels.lanes import Array

UNKNOWNS = 11
IN_B = np.array([[0, 3, 4, 6], [3, 1, 5, 7], [4, 5, 2, 8]])  # which of y is where in B
IN_D = [0, 0, 0, 1]  # and which of the bounds, λ and 1 − λ, is where in D
_MULTIPLIERS = np.array([[9], [10]])
_SLOPES = np.array([1.0, -1.0])  # of the bounds


class Change(NamedTuple):
    """What a change of y does, to first order. T then falls short by E D⁻¹ Eᵀ, for the new D."""

    bounds: Array
    e: Array  # dB − G dD
    t: Array


class Blocks:
    """At one y. The `origins` are where c = 0 is, seen from each body's centre."""

    def __init__(self, sigmas: Array, origins: Array, y: Array) -> None:
        b = y[IN_B] + origins[:, :, None] * np.eye(4)[3]
        self.bounds = y[_MULTIPLIERS] * _SLOPES + (0.0, 1.0)
        self.d = self.bounds[:, None, IN_D]  # as a row
        self.g = b / self.d  # G = B D⁻¹
        self.t = mirrored(sigmas - self.g @ b.mT)

    def change(self, dy: Array) -> Change:
        db, bounds = dy[..., IN_B[None]], dy[..., _MULTIPLIERS] * _SLOPES
        e = db - self.g * bounds[..., None, IN_D]
        return Change(bounds, e, -sym((db + e) @ self.g.mT))

    @cached_property
    def slopes(self) -> Change:
        """A stack: the derivatives in each of y."""
        return self.change(np.eye(UNKNOWNS))
