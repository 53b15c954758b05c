"""Where the bodies of a chain are."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.geometry.kernels.small import Matrix, Vector, mix

# Energies are summed in single precision, twice as many at a time. Poses and the wall are not.
single: Any = np.float32
ROWS = 9
_FLOOR = 1e-6  # of tr Σ, on its diagonal: rounding then cannot leave a needle indefinite

Pose: TypeAlias = tuple[Vector, Matrix]  # the centre, and the direction of each axis


class State(NamedTuple):
    centers: Floats
    frames: Floats  # frames[i, k] is the direction of axis k: the transposed rotation
    semi_axes: Floats
    table: Floats  # a column a body: x, y, z, and of Σ xx, yy, zz, xy, xz, yz


@lean
def pose_of(state: State, i: int) -> Pose:
    c, f = state.centers, state.frames
    return (c[i, 0], c[i, 1], c[i, 2]), (
        (f[i, 0, 0], f[i, 0, 1], f[i, 0, 2]),
        (f[i, 1, 0], f[i, 1, 1], f[i, 1, 2]),
        (f[i, 2, 0], f[i, 2, 1], f[i, 2, 2]),
    )


@lean
def sigma_of(state: State, i: int, frame: Matrix) -> Matrix:
    """Σ aₖ² uₖ uₖᵀ"""
    u, v, w = frame
    a, b, c = state.semi_axes[i, 0] ** 2, state.semi_axes[i, 1] ** 2, state.semi_axes[i, 2] ** 2
    return (
        mix(1.0, mix(a * u[0], u, b * v[0], v), c * w[0], w),
        mix(1.0, mix(a * u[1], u, b * v[1], v), c * w[1], w),
        mix(1.0, mix(a * u[2], u, b * v[2], v), c * w[2], w),
    )


@lean
def place(state: State, i: int, pose: Pose) -> None:
    (center, frame), table = pose, state.table
    sigma = sigma_of(state, i, frame)
    floor = _FLOOR * (sigma[0][0] + sigma[1][1] + sigma[2][2])
    for k in range(3):
        state.centers[i, k] = table[k, i] = center[k]
        table[3 + k, i] = sigma[k][k] + floor
        for m in range(3):
            state.frames[i, k, m] = frame[k][m]
    table[6, i], table[7, i], table[8, i] = sigma[0][1], sigma[0][2], sigma[1][2]


@lean
def distance(state: State, i: int, j: int) -> float:
    c = state.centers
    return math.sqrt((c[i, 0] - c[j, 0]) ** 2 + (c[i, 1] - c[j, 1]) ** 2 + (c[i, 2] - c[j, 2]) ** 2)


@lean
def decay(x: Any) -> Any:
    """exp(−x) to within 1e-5, for x up to 10: a series for x/8, squared thrice. It vectorises."""
    t, one = single(-0.125) * x, single(1.0)
    tail = single(1 / 24) + t * (single(1 / 120) + t * single(1 / 720))
    value = one + t * (one + t * (single(0.5) + t * (single(1 / 6) + t * tail)))
    value *= value
    value *= value
    return value * value
