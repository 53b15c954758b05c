"""The overlap SDP of eight pairs at once, by a predictor–corrector interior-point method.

    maximise  bᵀy = tr S   subject to  Z₁(y) ⪰ 0, Z₂(y) ⪰ 0          (see `blocks`)

The dual matrices M₁, M₂ ⪰ 0 satisfy bₖ + Σ ⟨Aₖ, M⟩ = 0. Each step is Newton's for M Z = τ I in the
form of Helmberg, Kojima and Monteiro, with Mehrotra's correction. With W = Z⁻¹ and a target R,

    H dy = b + Σ A*(R),   Hₖₗ = Σ tr(Aₖ M Aₗ W),   dM = R − M − sym(M dZ W).

y is strictly feasible throughout, so tr S is always the size of an ellipsoid inside both bodies.
A lane that has finished is left as it is: no result depends on the pairs that shared its batch.
"""

from typing import NamedTuple

from ellipsoid_gui.base.jit import helper
from ellipsoid_gui.solver.kernels import blocks
from ellipsoid_gui.solver.kernels.blocks import SIZE, UNKNOWNS
from ellipsoid_gui.solver.kernels.dense import cholesky
from ellipsoid_gui.solver.kernels.lanes import Grid, Lanes, grid, spread, total, where

_MAX_STEPS = 60
_BACK_OFF = 0.97  # of the longest step that was seen to stay inside the cone
_SHORTEST_STEP = 1e-4

_factor, _substitute = cholesky(UNKNOWNS)


class Sides(NamedTuple):
    """One matrix for each of the two bodies."""

    first: Grid
    second: Grid


@helper
def maximise_trace(z: Sides, m: Sides, dimension: int, estimate: Lanes, tolerance: Lanes) -> Lanes:
    """Move Z from a strictly feasible start to the optimum, and fill M. Returns the duality gap.

    In two dimensions S₃₃ earns nothing, and by symmetry the third coordinate then stays zero.
    """
    w = Sides(grid(SIZE, SIZE), grid(SIZE, SIZE))
    dz = Sides(grid(SIZE, SIZE), grid(SIZE, SIZE))
    dm = Sides(grid(SIZE, SIZE), grid(SIZE, SIZE))
    target = Sides(grid(SIZE, SIZE), grid(SIZE, SIZE))
    h = grid(UNKNOWNS, UNKNOWNS)
    for side in range(2):
        blocks.invert(w[side], z[side])
        _scale(m[side], estimate, w[side])  # on the central path, but not yet dual feasible
    infeasibility = 2 * SIZE * estimate  # shrinks with the dual residual, from the first gap
    running = spread(1.0)
    for _ in range(_MAX_STEPS):
        gap = blocks.inner(z[0], m[0]) + blocks.inner(z[1], m[1]) + infeasibility
        running *= gap > tolerance
        if total(running) == 0.0:
            break
        running *= _factor_normal_matrix(h, z, m, w)

        # Predictor: aim at R = 0, and see how far that gets.
        for side in range(2):
            _scale(target[side], spread(0.0), w[side])
        _direction(dz, dm, h, m, w, target, dimension)
        reached = _longest_step(z, dz, m, dm, 3)

        # Corrector: R = τ W − sym(dM dZ W), with τ the smaller the further the predictor got.
        tau = (gap - infeasibility) / (2 * SIZE) * (1.0 - reached) * (1.0 - reached)
        for side in range(2):
            _scale(target[side], tau, w[side])
            blocks.subtract_product(target[side], dm[side], dz[side], w[side])
        _direction(dz, dm, h, m, w, target, dimension)
        step = _BACK_OFF * _longest_step(z, dz, m, dm, 4)

        running *= step > _SHORTEST_STEP
        infeasibility *= where(running, 1.0 - step, 1.0)
        for side in range(2):
            _advance(z[side], dz[side], m[side], dm[side], step, running)
    return gap


@helper
def _factor_normal_matrix(h: Grid, z: Sides, m: Sides, w: Sides) -> Lanes:
    """Update W and factor H. Returns 0 in lanes where rounding has cost H its definiteness."""
    for i in range(UNKNOWNS):
        for j in range(UNKNOWNS):
            h[i, j] = spread(0.0)
    for side in range(2):
        blocks.invert(w[side], z[side])
        blocks.add_normal_matrix(h, m[side], w[side], side)
    return _factor(h)


@helper
def _direction(
    dz: Sides, dm: Sides, h: Grid, m: Sides, w: Sides, target: Sides, dimension: int
) -> None:
    dy = grid(UNKNOWNS, 1)
    for k in range(UNKNOWNS):
        dy[k, 0] = spread(1.0 if k < dimension else 0.0)  # b: the diagonal of S comes first
    for side in range(2):
        blocks.add_adjoint(dy, target[side], side)
    _substitute(h, dy)
    for side in range(2):
        blocks.fill_change(dz[side], dy, side)
        change, aim, now = dm[side], target[side], m[side]
        for i in range(SIZE):
            for j in range(SIZE):
                change[i, j] = aim[i, j] - now[i, j]
        blocks.subtract_product(change, now, dz[side], w[side])


@helper
def _longest_step(z: Sides, dz: Sides, m: Sides, dm: Sides, halvings: int) -> Lanes:
    """A step, at most 1, that keeps all four matrices definite.

    Bisection needs no eigenvalues and no branches. It runs on x, with step = 1 − (1 − x)², because
    the precision matters most near a full step. Lanes that have found nothing go on halving.
    """
    x, width = spread(0.0), 1.0
    for done in range(16):
        searching = spread(1.0) if done < halvings else 1.0 - (x > 0.0)
        if total(searching) == 0.0:
            break
        width *= 0.5
        step = 1.0 - (1.0 - x - width) * (1.0 - x - width)
        for side in range(2):
            searching *= blocks.primal_stays_definite(z[side], dz[side], step)
            searching *= blocks.dual_stays_definite(m[side], dm[side], step)
        x += searching * width
    return 1.0 - (1.0 - x) * (1.0 - x)


@helper
def _scale(out: Grid, factor: Lanes, matrix: Grid) -> None:
    for i in range(SIZE):
        for j in range(SIZE):
            out[i, j] = factor * matrix[i, j]


@helper
def _advance(z: Grid, dz: Grid, m: Grid, dm: Grid, step: Lanes, running: Lanes) -> None:
    for j in range(4):
        for i in (j, 4, 5, 6):
            z[i, j] = where(running, z[i, j] + step * dz[i, j], z[i, j])
    for i in range(SIZE):
        for j in range(SIZE):
            m[i, j] = where(running, m[i, j] + step * dm[i, j], m[i, j])
