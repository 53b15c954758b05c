"""Overlaps and their gradients for a list of pairs: the contact test, then the SDP in batches."""

import math

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import helper, kernel
from ellipsoid_gui.geometry.kernels.contact import contact
from ellipsoid_gui.geometry.kernels.small import Matrix, Vector, matrix_at, mix, times, vector_at
from ellipsoid_gui.solver.kernels.blocks import SIZE
from ellipsoid_gui.solver.kernels.interior_point import Sides, maximise_trace
from ellipsoid_gui.solver.kernels.lanes import WIDTH, Grid, grid

_TOUCHING = 1e-13  # bodies with μ² this near 1 touch, as far as doubles can tell
_LARGEST_START_MULTIPLIER = 0.7
_FIRST_GAP = 0.2  # τ at the start, as a share of the estimated overlap


@kernel
def meeting_points(centers: Floats, sigmas: Floats, pairs: Ints) -> tuple[Ints, Floats, Floats]:
    """The pairs that overlap; for each its contact scale μ, and a point of both, less c₁."""
    meeting = np.empty_like(pairs)
    scales, points = np.empty(len(pairs)), np.empty((len(pairs), 3))
    count = 0
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        r = mix(1.0, vector_at(centers, j), -1.0, vector_at(centers, i))
        first, second = matrix_at(sigmas, i), matrix_at(sigmas, j)
        squared, s, w = contact(r, first, second)
        if squared < 1.0 - _TOUCHING:
            meeting[count, 0], meeting[count, 1], scales[count] = i, j, math.sqrt(squared)
            towards = times(first, w)
            for k in range(3):
                points[count, k] = (1.0 - s) * towards[k]
            count += 1
    return meeting[:count], scales[:count], points[:count]


@kernel
def solve_overlaps(
    centers: Floats,
    sigmas: Floats,
    sizes: Floats,
    pairs: Ints,
    scales: Floats,
    points: Floats,
    dimension: int,
    tolerance: float,
) -> tuple[Floats, Floats, Floats, Floats]:
    """For pairs that meet: [S, c − c₁] of the inscribed ellipsoid, the gradients, and the gap left.

    The overlap is tr S. Its gradients are in c₁, which is minus that in c₂, and in (Σ₁, Σ₂).
    Tolerance and gap are shares of the smaller size.
    """
    count = len(pairs)
    inscribed, gaps = np.empty((count, 3, 4)), np.empty(count)
    center_grad, sigma_grad = np.empty((count, 3)), np.empty((count, 2, 3, 3))
    z = Sides(grid(SIZE, SIZE), grid(SIZE, SIZE))
    m = Sides(grid(SIZE, SIZE), grid(SIZE, SIZE))
    size, estimate, gap = grid(1, 1), grid(1, 1), grid(1, 1)
    for batch in range(0, count, WIDTH):
        for lane in range(WIDTH):
            p = min(batch + lane, count - 1)  # spare lanes repeat the last pair
            i, j = pairs[p, 0], pairs[p, 1]
            r = mix(1.0, vector_at(centers, j), -1.0, vector_at(centers, i))
            point = vector_at(points, p)
            # With S = 0, Z ≻ 0 asks for μ² < 1 − λ.
            multiplier = min(1.0 - scales[p], _LARGEST_START_MULTIPLIER)
            _start(z[0], lane, multiplier, point, matrix_at(sigmas, i))
            _start(z[1], lane, multiplier, mix(1.0, point, -1.0, r), matrix_at(sigmas, j))
            size[0, 0, lane] = min(sizes[i], sizes[j])
            estimate[0, 0, lane] = _FIRST_GAP * size[0, 0, lane] * math.sqrt(1.0 - scales[p])
        gap[0, 0] = maximise_trace(z, m, dimension, estimate[0, 0], tolerance * size[0, 0])
        for lane in range(min(WIDTH, count - batch)):
            p = batch + lane
            gaps[p] = gap[0, 0, lane] / size[0, 0, lane]
            # The Lagrangian is tr S + Σ ⟨M, Z⟩, and Z holds the body as −c₀ (twice) and Σ.
            for k in range(3):
                for column in range(4):
                    inscribed[p, k, column] = z[0][4 + k, column, lane]
                center_grad[p, k] = m[1][4 + k, 3, lane] - m[0][4 + k, 3, lane]
                for side in range(2):
                    for column in range(3):
                        sigma_grad[p, side, k, column] = m[side][4 + k, 4 + column, lane]
    return inscribed, center_grad, sigma_grad, gaps


@helper
def _start(z: Grid, lane: int, multiplier: float, offset: Vector, sigma: Matrix) -> None:
    z[3, 3, lane] = 1.0 - multiplier
    for i in range(3):
        z[i, i, lane] = multiplier
        z[4 + i, 3, lane] = offset[i]
        for j in range(3):
            z[4 + i, j, lane] = 0.0
            z[4 + i, 4 + j, lane] = sigma[i][j]
