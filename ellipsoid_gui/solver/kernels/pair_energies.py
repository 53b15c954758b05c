"""The two smooth energies of pairs of ellipsoids. Both are functions of the contact scale μ.

The contact energy is Σ (ℓ (1 − μ²))₊², with ℓ the pair's mean semi-axis: near contact, the squared
depth. The other is n^(1 − 1/p) |O|ₚ, with which the force on a body is about 1 for any n and p.

There O is a model of the overlap, at a hundredth of the cost of its SDP:

    log O = ½ log(1 − μ²) + κ + a · r + ⟨B₁, Σ₁⟩ + ⟨B₂, Σ₂⟩,     r = c₂ − c₁.

The first term has the overlap's square root at contact, and most of its change. `anchor` chooses
the rest so that value and gradient are the true ones at one arrangement. That is the first-order
consistency which a trust-region method needs of a model (Alexandrov et al. 1998).
"""

import math
from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import lean, lean_kernel
from ellipsoid_gui.geometry.kernels.small import Vector, dot, mix, vector_at
from ellipsoid_gui.solver.kernels.contacts import follow_contacts
from ellipsoid_gui.solver.kernels.rigid import Bodies

_SHALLOW = 0.01  # below this 1 − μ², the gradient of log O is the difference of two large numbers
_NO_WEIGHT = -14.0  # the logarithm of a weight in the p-norm that is left out


class Neighbours(NamedTuple):
    """The pairs that can meet until a centre has moved by `skin`, and their model."""

    pairs: Ints
    listed_at: Floats
    skin: float
    reaches: Floats  # the sum of the two longest semi-axes
    lengths: Floats  # ℓ
    s: Floats  # where each pair's contact function had its maximum last time
    levels: Floats  # κ
    on_offset: Floats  # a
    on_sigmas: Floats  # B₁, B₂
    # Scratch, with a row for each pair that meets.
    rows: Ints
    firsts: Ints
    seconds: Ints
    depths: Floats  # 1 − μ²
    normals: Floats  # the w of `contact`
    logs: Floats


@lean_kernel
def anchor(
    near: Neighbours,
    rows: Ints,
    centers: Floats,
    sigmas: Floats,
    values: Floats,
    center_grad: Floats,
    sigma_grad: Floats,
) -> None:
    """Give these rows of the model, which have no slopes yet, their overlaps and gradients."""
    _contacts(near, rows, len(rows), centers, sigmas, 1.0, 1e-4)
    for q in range(len(rows)):
        p, depth, w = rows[q], near.depths[q], vector_at(near.normals, q)
        if depth < _SHALLOW:
            continue
        # At the maximising s, dμ² = s(1 − s) (2 wᵀdr − (1 − s) wᵀdΣ₁w − s wᵀdΣ₂w).
        s = near.s[p]
        slope, inverse = 0.5 * s * (1.0 - s) / depth, 1.0 / values[q]
        for k in range(3):
            near.on_offset[p, k] = 2.0 * slope * w[k] - inverse * center_grad[q, k]
            for m in range(3):
                outer = slope * w[k] * w[m]
                near.on_sigmas[p, 0, k, m] = inverse * sigma_grad[q, 0, k, m] - (1.0 - s) * outer
                near.on_sigmas[p, 1, k, m] = inverse * sigma_grad[q, 1, k, m] - s * outer
        level = math.log(values[q]) - 0.5 * math.log(depth)
        near.levels[p] = level - _linear(near, p, centers, sigmas)


@lean
def add_pairs(bodies: Bodies, near: Neighbours, power: float, scale: float) -> float:
    """Add the energy's gradient to the bodies' sums, and return the energy."""
    count = _meet(bodies.centers, bodies.sigmas, near, scale)
    energy = total = 0.0
    if power > 0.0:
        energy, total = _norm(bodies.centers, bodies.sigmas, near, count, power)
    center_grad, sigma_grad, energies = bodies.center_grad, bodies.sigma_grad, bodies.energies
    for q in range(count):
        p, depth, w = near.rows[q], near.depths[q], vector_at(near.normals, q)
        i, j, s = near.pairs[p, 0], near.pairs[p, 1], near.s[p]
        if power > 0.0:
            share = weight = energy * near.logs[q] / total  # dE / d log O
            force = 0.5 * weight / depth  # −dE / dμ²
        else:
            share, weight = (near.lengths[p] * depth) ** 2, 0.0
            force = 2.0 * share / depth
            energy += share
        if share == 0.0:
            continue
        energies[i] += 0.5 * share
        energies[j] += 0.5 * share
        force *= s * (1.0 - s)
        for k in range(3):
            push = 2.0 * force / scale * w[k] - weight * near.on_offset[p, k]
            center_grad[i, k] += push
            center_grad[j, k] -= push
            for m in range(3):
                outer = force * w[k] * w[m]
                sigma_grad[i, k, m] += (1.0 - s) * outer + weight * near.on_sigmas[p, 0, k, m]
                sigma_grad[j, k, m] += s * outer + weight * near.on_sigmas[p, 1, k, m]
    return energy


@lean
def _meet(centers: Floats, sigmas: Floats, near: Neighbours, scale: float) -> int:
    """Fill the scratch rows for the pairs that meet, and count them. No branch depends on that."""
    close = count = 0
    for p in range(len(near.pairs)):
        r = _offset(near, p, centers)
        near.rows[close] = p
        close += dot(r, r) < (scale * near.reaches[p]) ** 2
    _contacts(near, near.rows, close, centers, sigmas, scale, 0.02)
    for q in range(close):
        depth = near.depths[q]
        near.rows[count], near.depths[count] = near.rows[q], depth
        for k in range(3):
            near.normals[count, k] = near.normals[q, k]
        count += depth > 0.0
    return count


@lean
def _contacts(
    near: Neighbours,
    rows: Ints,
    count: int,
    centers: Floats,
    sigmas: Floats,
    scale: float,
    tolerance: float,
) -> None:
    """For the first of these rows, renew s, and fill as many depths and normals."""
    i, j, s = near.firsts, near.seconds, (near.s, rows)
    for q in range(count):
        i[q], j[q] = near.pairs[rows[q], 0], near.pairs[rows[q], 1]
    given = (centers, i), (centers, j), (sigmas, i), (sigmas, j), s, scale, tolerance
    follow_contacts(count, given, (near.depths, s, near.normals))


@lean
def _norm(
    centers: Floats, sigmas: Floats, near: Neighbours, count: int, power: float
) -> tuple[float, float]:
    """The energy, and the sum of the weights (O / max O)ᵖ, which are left in `near.logs`."""
    largest, total, logs = -math.inf, 0.0, near.logs
    for q in range(count):
        p = near.rows[q]
        logs[q] = 0.5 * math.log(near.depths[q]) + near.levels[p]
        logs[q] += _linear(near, p, centers, sigmas)
        largest = max(largest, logs[q])
    for q in range(count):
        exponent = power * (logs[q] - largest)
        logs[q] = math.exp(exponent) if exponent > _NO_WEIGHT else 0.0
        total += logs[q]
    bodies = float(len(centers))
    return bodies * math.exp(largest) * (total / bodies) ** (1.0 / power), total


@lean
def _linear(near: Neighbours, p: int, centers: Floats, sigmas: Floats) -> float:
    value = dot(vector_at(near.on_offset, p), _offset(near, p, centers))
    for side in range(2):
        i = near.pairs[p, side]
        for k in range(3):
            for m in range(3):
                value += near.on_sigmas[p, side, k, m] * sigmas[i, k, m]
    return value


@lean
def _offset(near: Neighbours, p: int, centers: Floats) -> Vector:
    i, j = near.pairs[p, 0], near.pairs[p, 1]
    return mix(1.0, vector_at(centers, j), -1.0, vector_at(centers, i))
