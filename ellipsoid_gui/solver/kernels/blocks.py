"""The 7×7 matrix inequality that puts one ellipsoid inside another, and what its structure saves.

The ellipsoid {c + S u} lies in the body (c₀, Σ) exactly when, for some λ,

        ┌ λI    0      S  ┐     ┌ D  Bᵀ ┐       D = diag(λ, λ, λ, 1 − λ)
    Z = │ 0     1 − λ  dᵀ │  =  │       │ ⪰ 0,  B = [S  d],  d = c − c₀.
        └ S     d      Σ  ┘     └ B  Σ  ┘

D is diagonal, so Z is tested and inverted through the 3×3 matrix T = Σ − B D⁻¹ Bᵀ, and a change of
Z touches only D and B. The unknowns y of both blocks are S (6), c (3), and a λ for each side.
"""

import numpy as np

from ellipsoid_gui.base.jit import helper
from ellipsoid_gui.solver.kernels.dense import cholesky
from ellipsoid_gui.solver.kernels.lanes import Grid, Lanes, grid, spread

SIZE = 7
UNKNOWNS = 11
MULTIPLIER = 9  # y[6:9] is c, and y[9 + side] is that side's λ

_UNKNOWN_OF_B = np.array([[0, 3, 4, 6], [3, 1, 5, 7], [4, 5, 2, 8]])  # B[i, j] moves with this y
_SLOPE_OF_D = np.array([1.0, 1.0, 1.0, -1.0])  # dD/dλ

_factor3, _ = cholesky(3)
_factor7, _ = cholesky(SIZE)


@helper
def fill_change(dz: Grid, dy: Grid, side: int) -> None:
    """The first four columns of dZ = Σₖ dyₖ Aₖ, where they are not zero: dD and dB."""
    for j in range(4):
        dz[j, j] = _SLOPE_OF_D[j] * dy[MULTIPLIER + side, 0]
        for i in range(3):
            dz[4 + i, j] = dy[_UNKNOWN_OF_B[i, j], 0]


@helper
def add_adjoint(out: Grid, x: Grid, side: int) -> None:
    """outₖ += ⟨Aₖ, X⟩ for symmetric X."""
    for j in range(4):
        out[MULTIPLIER + side, 0] += _SLOPE_OF_D[j] * x[j, j]
        for i in range(3):
            out[_UNKNOWN_OF_B[i, j], 0] += 2.0 * x[4 + i, j]


@helper
def add_normal_matrix(h: Grid, m: Grid, w: Grid, side: int) -> None:
    """Hₖₗ += tr(Aₖ M Aₗ W), entry of B by entry of B. The λ rows are filled below the diagonal."""
    row = MULTIPLIER + side
    for b in range(4):
        for k in range(4):
            h[row, row] += _SLOPE_OF_D[b] * _SLOPE_OF_D[k] * m[b, k] * w[b, k]
        for i in range(3):
            a, unknown = 4 + i, _UNKNOWN_OF_B[i, b]
            mixed = spread(0.0)
            for d in range(4):
                mixed += _SLOPE_OF_D[d] * (m[a, d] * w[b, d] + m[b, d] * w[a, d])
                for j in range(3):
                    c = 4 + j
                    h[unknown, _UNKNOWN_OF_B[j, d]] += (
                        m[b, c] * w[a, d] + m[b, d] * w[a, c] + m[a, c] * w[b, d]
                    ) + m[a, d] * w[b, c]
            h[row, unknown] += mixed


@helper
def invert(w: Grid, z: Grid) -> None:
    """W = Z⁻¹ = diag(D⁻¹, 0) + Vᵀ T⁻¹ V, with V = [−B D⁻¹  I]."""
    t, v, inverse = grid(3, 3), grid(3, SIZE), grid(4, 1)
    for j in range(4):
        inverse[j, 0] = 1.0 / z[j, j]
        for i in range(3):
            v[i, j] = -z[4 + i, j] * inverse[j, 0]
    for i in range(3):
        for j in range(3):
            v[i, 4 + j] = spread(1.0 if i == j else 0.0)
            value = z[4 + i, 4 + j]
            for k in range(4):
                value += v[i, k] * z[4 + j, k]
            t[i, j] = value
    _factor3(t)
    for j in range(SIZE):  # V ← L⁻¹ V, which leaves T⁻¹ diagonal
        v[1, j] -= t[1, 0] * v[0, j]
        v[2, j] -= t[2, 0] * v[0, j] + t[2, 1] * v[1, j]
    for i in range(SIZE):
        p, q, r = v[0, i] * t[0, 0], v[1, i] * t[1, 1], v[2, i] * t[2, 2]
        for j in range(SIZE):
            w[i, j] = p * v[0, j] + q * v[1, j] + r * v[2, j]
    for j in range(4):
        w[j, j] += inverse[j, 0]


@helper
def subtract_product(out: Grid, x: Grid, dz: Grid, w: Grid) -> None:
    """out −= sym(X dZ W). Only the first four rows of E = dZ W meet both dD and dB."""
    e, product = grid(SIZE, SIZE), grid(SIZE, SIZE)
    for j in range(SIZE):
        for k in range(4):
            e[k, j] = dz[k, k] * w[k, j] + (
                dz[4, k] * w[4, j] + dz[5, k] * w[5, j] + dz[6, k] * w[6, j]
            )
        for k in range(4, SIZE):
            e[k, j] = (dz[k, 0] * w[0, j] + dz[k, 1] * w[1, j]) + (
                dz[k, 2] * w[2, j] + dz[k, 3] * w[3, j]
            )
    for i in range(SIZE):
        for j in range(SIZE):
            value = x[i, 0] * e[0, j]
            for k in range(1, SIZE):
                value += x[i, k] * e[k, j]
            product[i, j] = value
    for i in range(SIZE):
        for j in range(SIZE):
            out[i, j] -= 0.5 * (product[i, j] + product[j, i])


@helper
def primal_stays_definite(z: Grid, dz: Grid, step: Lanes) -> Lanes:
    """1 where Z + step dZ ≻ 0: where D ≻ 0 and T ≻ 0."""
    t, b = grid(3, 3), grid(3, 1)
    for i in range(3):
        for j in range(3):
            t[i, j] = z[4 + i, 4 + j]
    multiplier = z[0, 0] + step * dz[0, 0]
    inverses = 1.0 / multiplier, 1.0 / (z[3, 3] + step * dz[3, 3])
    for k in range(4):
        for i in range(3):
            b[i, 0] = z[4 + i, k] + step * dz[4 + i, k]
        for i in range(3):
            scaled = b[i, 0] * inverses[k // 3]
            for j in range(i + 1):
                t[i, j] -= scaled * b[j, 0]
    return (inverses[0] > 0.0) * (inverses[1] > 0.0) * _factor3(t)


@helper
def dual_stays_definite(m: Grid, dm: Grid, step: Lanes) -> Lanes:
    """1 where M + step dM ≻ 0."""
    moved = grid(SIZE, SIZE)
    for i in range(SIZE):
        for j in range(SIZE):
            moved[i, j] = m[i, j] + step * dm[i, j]
    return _factor7(moved)


@helper
def inner(z: Grid, m: Grid) -> Lanes:
    """⟨Z, M⟩, from the entries of Z that are kept: D, B and Σ."""
    value = spread(0.0)
    for j in range(4):
        value += z[j, j] * m[j, j] + 2.0 * (
            z[4, j] * m[4, j] + z[5, j] * m[5, j] + z[6, j] * m[6, j]
        )
    for j in range(4, SIZE):
        value += z[4, j] * m[4, j] + z[5, j] * m[5, j] + z[6, j] * m[6, j]
    return value
