"""The wall of a nucleus from an image. `walls` says what the shared functions do.

The wall is a cloud of close points. A body is inside when its centre is, and it holds none of
them: g² = rᵀ Σ⁻¹ r ≥ 1 for every r = point − centre. That is as true of a fold, a lobe or a small
nucleolus as of a convex wall. `cloud` finds the few points that are near.
"""

import math
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.base.jit import helper, kernel, lean
from ellipsoid_gui.geometry.kernels import ellipsoid
from ellipsoid_gui.geometry.kernels.cloud import BEGIN, first_of, near_points, next_leaf, offset
from ellipsoid_gui.geometry.kernels.small import (
    Matrix,
    Vector,
    blend,
    cross,
    dot,
    extent,
    inverse,
    matrix_at,
    mix,
    times,
    vector_at,
)
from ellipsoid_gui.geometry.wall import Wall

_UNIT = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
_ZERO = 0.0, 0.0, 0.0
_ONES: Any = 1.0, 1.0, 1.0
_ZEROS = _ZERO, _ZERO, _ZERO
_TOUCHING = 1.0 - 1e-9  # a g² that is 1 but for rounding
_WEIGHT = 4.0  # of D² beside other walls' squared depth; chosen on a voxelised ellipsoid


@lean
def _outer(v: Vector) -> Matrix:
    return mix(v[0], v, 0.0, v), mix(v[1], v, 0.0, v), mix(v[2], v, 0.0, v)


@lean
def _trace(m: Matrix) -> float:
    return m[0][0] + m[1][1] + m[2][2]


@lean
def _mean_semi_axis(sigma: Matrix) -> float:
    return float(dot(sigma[0], cross(sigma[1], sigma[2])) ** (1.0 / 6.0))


@lean
def _metric(wall: Wall, sigma: Matrix) -> Matrix:
    """Σ⁻¹. A blade is first made thick enough that it cuts at most half a gap between points."""
    metric = inverse(sigma)
    lacking = wall.gap * max(extent(sigma) / 4.0, wall.gap / 8.0) - 1.0 / _trace(metric)
    return inverse(blend(1.0, sigma, lacking, _UNIT)) if lacking > 0.0 else metric


@lean
def _clearance(wall: Wall, c: Vector) -> float:
    """The distance to the wall, negative outside. It is right to within the grid's spacing."""
    grid, scale = wall.clearances, 1.0 / wall.spacing
    x, y, z = (
        c[0] * scale + grid.shape[0] // 2,
        c[1] * scale + grid.shape[1] // 2,
        c[2] * scale + grid.shape[2] // 2,
    )
    u = min(max(x, 0.0), grid.shape[0] - 1.001)
    v = min(max(y, 0.0), grid.shape[1] - 1.001)
    w = min(max(z, 0.0), grid.shape[2] - 1.001)
    i, j, k = int(u), int(v), int(w)
    value = -wall.spacing * math.sqrt((x - u) ** 2 + (y - v) ** 2 + (z - w) ** 2)
    for a in range(2):
        for b in range(2):
            weight = abs(1 - a - (u - i)) * abs(1 - b - (v - j))
            below, above = grid[i + a, j + b, k], grid[i + a, j + b, k + 1]
            value += weight * (below + (w - k) * (above - below))
    return value


@lean
def _inwards(wall: Wall, c: Vector) -> Vector:
    """The gradient of the clearance."""
    step, slope = 1e-4 * wall.spacing, _ZERO
    for axis in _UNIT:
        rise = _clearance(wall, mix(1.0, c, step, axis)) - _clearance(
            wall, mix(1.0, c, -step, axis)
        )
        slope = mix(1.0, slope, rise / (2.0 * step), axis)
    return slope


@lean
def _in_core(wall: Wall, c: Vector, metric: Matrix) -> bool:
    core: Any = wall.core
    sigma = inverse(metric)
    mapped = (
        times(core, times(sigma, core[0])),
        times(core, times(sigma, core[1])),
        times(core, times(sigma, core[2])),
    )
    return _trace(core) > 0.0 and ellipsoid.holds(_ONES, times(core, c), mapped)


@lean
def holds(wall: Wall, c: Vector, sigma: Matrix) -> bool:
    clearance, metric = _clearance(wall, c), _metric(wall, sigma)
    if clearance <= 0.0 or (clearance + wall.spacing) ** 2 * _trace(metric) < 1.0:
        return False
    if clearance > extent(sigma) + 2.0 * wall.spacing or _in_core(wall, c, metric):
        return True
    leaves, search = wall.leaves, BEGIN
    while True:
        search = next_leaf(wall, search, c, metric, 1.0)
        if search.leaf < 0:
            break
        if near_points(leaves, search.leaf, c, metric, _TOUCHING):
            return False
    return True


@lean
def _pressure(
    wall: Wall, c: Vector, sigma: Matrix, shift: float
) -> tuple[float, Vector, Matrix, float]:
    """The squared depth D² of a body in the wall, its gradients in c and Σ, and the largest d.

    A point lies d = shift + ℓ (1 − g²)/2 deep, with ℓ the body's mean semi-axis. D is the 4-norm
    of the positive d: near the largest, but smooth where the body touches in several places.
    """
    clearance, metric = _clearance(wall, c), _metric(wall, sigma)
    length = _mean_semi_axis(sigma)
    leaves, limit = wall.leaves, math.sqrt(1.0 + 2.0 * shift / length)
    if clearance > limit * extent(sigma) + 2.0 * wall.spacing:
        return 0.0, _ZERO, _ZEROS, 0.0
    total, deepest, search = 0.0, 0.0, BEGIN
    first, second = _ZERO, _ZEROS  # the sums of d³ v and d³ v vᵀ, with v = Σ⁻¹ r
    while True:
        search = next_leaf(wall, search, c, metric, limit)
        if search.leaf < 0:
            break
        near = near_points(leaves, search.leaf, c, metric, limit * limit)
        while near:
            k, near = first_of(near)
            r = offset(leaves, search.leaf, k, c)
            v = times(metric, r)
            d = shift + 0.5 * length * (1.0 - dot(r, v))
            total, deepest = total + d**4, max(deepest, d)
            first, second = mix(1.0, first, d**3, v), blend(1.0, second, d**3, _outer(v))
    factor = length / math.sqrt(total + 1e-300)  # dg² = −2 v · dc − vᵀ dΣ v
    squared, on_center = math.sqrt(total), mix(2.0 * factor, first, 0.0, c)
    # The points push a body out once its centre has crossed them. A stiffer spring holds it back.
    thinnest = 1.0 / math.sqrt(_trace(metric))
    sunk = 0.8 * thinnest - clearance
    if sunk > 0.0:
        weight = length**3 / (wall.gap * thinnest**2)
        squared += weight * sunk * sunk
        on_center = mix(1.0, on_center, -2.0 * weight * sunk, _inwards(wall, c))
    return squared, on_center, blend(factor, second, 0.0, second), deepest


@helper
def push_spheres(
    wall: Wall, c: Floats, radii: Floats, weight: float, g: Floats, energies: Floats
) -> None:
    for i in range(len(c)):
        sigma = blend(radii[i] ** 2, _UNIT, 0.0, _UNIT)
        squared, on_center, _, _ = _pressure(wall, vector_at(c, i), sigma, 0.0)
        energies[i] += weight * squared
        for k in range(3):
            g[i, k] += weight * on_center[k]


@lean
def push_bodies(wall: Wall, bodies: Any, stiffness: float) -> float:
    """A body has one multiplier, that of its deepest point.

    D² grows as ℓ / gap with the points that touch. Left so stiff, the wall would jam the bodies.
    """
    energy = 0.0
    for i in range(len(bodies.centers)):
        shift = bodies.wall_multipliers[i, 0, 0] / stiffness + wall.margin
        c, sigma = vector_at(bodies.centers, i), matrix_at(bodies.sigmas, i)
        squared, on_center, on_sigma, deepest = _pressure(wall, c, sigma, shift)
        weight = _WEIGHT * min(wall.gap / _mean_semi_axis(sigma), 0.5) * stiffness / 2.0
        bodies.wall_forces[i, 0, 0] = stiffness * deepest
        bodies.energies[i] += weight * squared
        energy += weight * squared
        for k in range(3):
            bodies.center_grad[i, k] += weight * on_center[k]
            for m in range(3):
                bodies.sigma_grad[i, k, m] += weight * on_sigma[k][m]
    return energy


@kernel
def hold_each(wall: Wall, centers: Floats, sigmas: Floats, inside: Mask) -> None:
    for i in range(len(centers)):
        inside[i] = holds(wall, vector_at(centers, i), matrix_at(sigmas, i))


@lean
def _deepest(wall: Wall, c: Vector, metric: Matrix) -> tuple[float, Vector]:
    """The least g² if that is below 1, and its r."""
    least, search = 1.0, BEGIN
    found = _ZERO
    while True:
        search = next_leaf(wall, search, c, metric, 1.0)
        if search.leaf < 0:
            break
        near = near_points(wall.leaves, search.leaf, c, metric, least)
        while near:
            k, near = first_of(near)
            r = offset(wall.leaves, search.leaf, k, c)
            squared = dot(r, times(metric, r))
            if squared < least:
                least, found = squared, r
    return least, found


@kernel
def settle(wall: Wall, centers: Floats, axes: Floats, nudges: int) -> bool:
    """Nudge one body inside: its centre (1, 3), and its three semi-axes as rows. True if it is.

    Each nudge is the least move and turn that clears the deepest point, to first order. It aims
    ever further beyond that, which ends the zigzag in a corner.
    """
    c, margin = vector_at(centers, 0), 1e-8
    for _ in range(nudges):
        sigma = _ZEROS
        for k in range(3):
            sigma = blend(1.0, sigma, 1.0, _outer(vector_at(axes, k)))
        metric = _metric(wall, sigma)
        clearance = _clearance(wall, c)
        if clearance <= 0.0:
            c = mix(1.0, c, wall.spacing - clearance, _inwards(wall, c))
            continue
        squared, r = _deepest(wall, c, metric)
        if squared >= _TOUCHING:
            centers[0, 0], centers[0, 1], centers[0, 2] = c
            return holds(wall, c, sigma)
        # dg = −(v · dc + (r × v) · ω) / g. A turn costs as much as it moves the surface.
        g, v, levers = math.sqrt(squared), times(metric, r), _trace(sigma) / 5.0
        torque = cross(r, v)
        step = g * (1.0 + margin - g) / (dot(v, v) + dot(torque, torque) / levers + 1e-300)
        c, half = mix(1.0, c, -step, v), mix(-0.5 * step / levers, torque, 0.0, torque)
        for k in range(3):  # Cayley's rotation
            a = vector_at(axes, k)
            change = cross(half, mix(1.0, a, 1.0, cross(half, a)))
            axes[k, 0], axes[k, 1], axes[k, 2] = mix(1.0, a, 2.0 / (1.0 + dot(half, half)), change)
        margin = min(1.15 * margin, 0.02)
    return False


@kernel
def fence(
    wall: Wall, centers: Floats, sigmas: Floats, reach: float, normals: Floats, gaps: Floats
) -> None:
    """Planes between each body and the points within `reach`, and the body's gap to each.

    A plane goes through the nearest point that is not yet behind one, tangent to the body as it
    would grow to meet it (Deits and Tedrake 2015). Spare planes are left as they are.
    """
    near, squares = np.empty((wall.leaves.size // 3, 3)), np.empty(wall.leaves.size // 3)
    for i in range(len(centers)):
        c, metric = vector_at(centers, i), _metric(wall, matrix_at(sigmas, i))
        limit, count, search = 1.0 + reach * math.sqrt(_trace(metric)), 0, BEGIN
        while True:
            search = next_leaf(wall, search, c, metric, limit)
            if search.leaf < 0:
                break
            for k in range(wall.leaves.shape[2]):
                r = offset(wall.leaves, search.leaf, k, c)
                v = times(metric, r)
                squared = dot(r, v)
                if squared - math.sqrt(squared) < reach * math.sqrt(dot(v, v)):
                    near[count, 0], near[count, 1], near[count, 2] = r
                    squares[count] = squared
                    count += 1
        for plane in range(normals.shape[1]):
            if count == 0:
                break
            nearest = 0
            for k in range(count):
                if squares[k] < squares[nearest]:
                    nearest = k
            squared, v = squares[nearest], times(metric, vector_at(near, nearest))
            length = math.sqrt(dot(v, v)) + 1e-300
            normals[i, plane, 0], normals[i, plane, 1], normals[i, plane, 2] = mix(
                1.0 / length, v, 0.0, v
            )
            gaps[i, plane] = max(squared - math.sqrt(squared), 0.0) / length
            left = 0
            for k in range(count):
                if dot(v, vector_at(near, k)) < squared * _TOUCHING:
                    near[left, 0], near[left, 1], near[left, 2] = vector_at(near, k)
                    squares[left] = squares[k]
                    left += 1
            count = left
