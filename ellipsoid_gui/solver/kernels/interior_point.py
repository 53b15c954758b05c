"""The overlap SDP, by a predictor–corrector interior-point method on its Schur complements.

    maximise  bᵀy = tr S   subject to, for each body,  T(y) ⪰ 0  and  h = (λ, 1 − λ) ≥ 0

(see `blocks`). With multipliers Y ⪰ 0 and m ≥ 0, the Lagrangian is L = bᵀy + Σ ⟨Y, T⟩ + m · h. Each
step is Newton's for ∇L = 0, Y T = τ I and m h = τ, in the form of Helmberg, Kojima and Monteiro.
With W = T⁻¹, and targets R for Y and r for m,

    H dy = ∇L(R, r),     dY = R − Y − sym(Y dT W),     dm = r − m − m dh / h,
    Hₖₗ = Σ ⟨Tₖ, Y Tₗ W⟩ + 2 ⟨Eₖ, Y Eₗ D⁻¹⟩ + hₖ · (m / h) hₗ.

The middle term is the curvature of T, which Mehrotra's correction must allow for too. y is strictly
feasible throughout, so tr S is always the size of an ellipsoid inside both bodies.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.solver.kernels.blocks import IN_B, IN_D, UNKNOWNS, Blocks, Change
from ellipsoid_gui.solver.kernels.dense import Cholesky, definite, inverses, positive, sym
from ellipsoid_gui.solver.kernels.lanes import Array, Lanes, repeat, where

_MAX_STEPS = 60
_BACK_OFF = 0.97  # of the longest step that was seen to stay inside the cones
_HALVINGS = 14  # the most in the search for that
_PRODUCTS = 10  # that aim at τ: for each body, three of Y T and two of m h
_UNITS = np.eye(UNKNOWNS)


class Point(NamedTuple):
    """Or a direction."""

    y: Array
    duals: Array  # Y
    prices: Array  # m

    def moved(self, direction: "Point", length: Lanes) -> "Point":
        return Point(*(now + length * change for now, change in zip(self, direction, strict=True)))


def maximise_trace(
    at: Callable[[Array], Blocks], b: Array, start: Array, tau: Lanes, tolerance: Lanes
) -> tuple[Point, Lanes]:
    """From a strictly feasible y, with multipliers that are central for τ. Also the gap left."""

    def step(y: Array, duals: Array, prices: Array, gap: Lanes) -> tuple[Array, ...]:
        newton = _Newton(at, b, here := Point(y, duals, prices))
        predictor = newton.direction(0 * duals, 0 * prices)
        corrector = newton.corrected(predictor, _longest_step(at, here, predictor, 3))
        length = _BACK_OFF * _longest_step(at, here, corrector, 4)
        there = here.moved(corrector, length)
        # L is concave, so the optimum y* earns at most L + ∇L · (y* − y); dy stands in for y* − y.
        blocks = at(there.y)
        left = _products(blocks, there) + abs(_gradient(b, blocks, *there[1:])) @ abs(corrector.y)
        # Rounding can cost a very thin pair its definiteness. It then ends where it is.
        works = positive(newton.normal.pivots) & definite(newton.blocks.t) & (length > 0.0)
        after = zip((*there, left), (*here, gap), strict=True)
        return *(where(works, new, old) for new, old in after), works & (left > tolerance)

    first = at(start)
    duals, prices = tau * inverses(first.t), tau * (1.0 / first.bounds)
    *end, gap = repeat(step, (start, duals, prices, _PRODUCTS * tau), _MAX_STEPS)
    return Point(*end), gap


class _Newton:
    """The equations of a step from one point."""

    def __init__(self, at: Callable[[Array], Blocks], b: Array, point: Point) -> None:
        self._b, self._point = b, point
        self.blocks = blocks = at(point.y)
        self._w, (h, e, t) = inverses(blocks.t), blocks.slopes
        self.normal = Cholesky(
            _inner(t, point.duals @ t @ self._w)
            + _inner(e, point.duals @ e * (2.0 / blocks.d))
            + _inner(h, h * (point.prices / blocks.bounds))
        )

    def direction(self, duals: Array, prices: Array, bend: Array = 0.0) -> Point:
        """Towards these targets. `bend` is what ∇L is expected to gain at second order."""
        blocks, now = self.blocks, self._point
        dy = self.normal.solve(_gradient(self._b, blocks, duals, prices) + bend)
        dh, _, dt = blocks.change(dy)
        return Point(
            dy,
            duals - now.duals - sym(now.duals @ dt @ self._w),
            prices - now.prices - now.prices * dh / blocks.bounds,
        )

    def corrected(self, predictor: Point, reached: Lanes) -> Point:
        """The further the predictor got, the smaller is τ, and the more its second order counts."""
        blocks, now = self.blocks, self._point
        tau = _products(blocks, now) / _PRODUCTS * (1.0 - reached) * (1.0 - reached)
        change, trust = blocks.change(predictor.y), reached.sqrt()
        dg = change.e / blocks.d
        products = predictor.duals @ change.t - now.duals @ dg @ change.e.mT  # second order of Y T
        return self.direction(
            tau * self._w - trust * sym(products @ self._w),
            (tau - trust * predictor.prices * change.bounds) / blocks.bounds,
            trust * self._bend(predictor.duals, change, dg),
        )

    def _bend(self, dual_change: Array, change: Change, dg: Array) -> Array:
        """The second order of ∇⟨Y, T⟩, which is −2 Y G in B, and the diagonal of Gᵀ Y G in D."""
        blocks, pull = self.blocks, self._point.duals @ dg
        of_yg = dual_change @ dg - pull * (change.bounds / blocks.bounds)[:, None, IN_D]
        in_b, in_d = -2.0 * of_yg.sum(axis=0), (2.0 * blocks.g * of_yg + dg * pull).sum(axis=1)
        return _inner(_UNITS[:, IN_B], in_b) + _inner(blocks.slopes.bounds[..., IN_D], in_d)


def _longest_step(
    at: Callable[[Array], Blocks], point: Point, direction: Point, halvings: int
) -> Lanes:
    """A step, at most 1, that stays inside all cones.

    Bisection needs no eigenvalues. It runs on x, with step = 1 − (1 − x)², because the precision
    matters most near a full step. It goes on for as long as it has found nothing.
    """

    def halve(x: Lanes, width: Lanes) -> tuple[Lanes, ...]:
        tried = x + width
        y, duals, prices = point.moved(direction, tried * (2.0 - tried))
        there = at(y)
        inside = definite(there.t) & positive(there.bounds) & definite(duals) & positive(prices)
        x = where(inside, tried, x)
        return x, width / 2, (width > 0.5**halvings) | (x < width)

    x, _ = repeat(halve, (0.0, 0.5), _HALVINGS)
    return x * (2.0 - x)


def _gradient(b: Array, blocks: Blocks, duals: Array, prices: Array) -> Array:
    """∇L"""
    return b + _inner(blocks.slopes.t, duals) + _inner(blocks.slopes.bounds, prices)


def _products(blocks: Blocks, point: Point) -> Lanes:
    """L − bᵀy"""
    return (point.duals * blocks.t).sum() + (point.prices * blocks.bounds).sum()


def _inner(stack: Array, other: Array) -> Array:
    """⟨Aₖ, B⟩ for each Aₖ of the stack. If `other` is a stack too, the matrix of all ⟨Aₖ, Bₗ⟩."""
    rows = stack.reshape(len(stack), -1)
    return rows @ (other.reshape(rows.shape).T if other.shape == stack.shape else other.ravel())
