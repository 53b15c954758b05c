"""Overlaps and their gradients for a list of pairs: the contact test, then the SDP."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import lean_kernel
from ellipsoid_gui.geometry.kernels.contact import contact
from ellipsoid_gui.geometry.kernels.small import matrix_at, mix, times, vector_at
from ellipsoid_gui.solver.kernels.blocks import IN_B, UNKNOWNS, Blocks
from ellipsoid_gui.solver.kernels.dense import Cholesky, mirrored
from ellipsoid_gui.solver.kernels.interior_point import maximise_trace
from ellipsoid_gui.solver.kernels.lanes import Array, Lanes, lanewise, least, where

_TOUCHING = 1e-13  # bodies with μ² this near 1 touch, as far as doubles can tell
_LARGEST_START_MULTIPLIER = 0.7
_FIRST_GAP = 0.1  # τ at the start, as a share of the estimated overlap


class Meetings(NamedTuple):
    """A row for each pair that overlaps."""

    firsts: Ints
    seconds: Ints
    scales: Floats  # μ
    points: Floats  # one that is in both bodies, seen from each centre
    sizes: Floats  # the smaller body's


@lean_kernel
def meet(centers: Floats, sigmas: Floats, sizes: Floats, pairs: Ints, out: Meetings) -> int:
    """Fill the first rows of `out`, and count them."""
    count = 0
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        r = mix(1.0, vector_at(centers, j), -1.0, vector_at(centers, i))
        first, second = matrix_at(sigmas, i), matrix_at(sigmas, j)
        squared, s, w = contact(r, first, second)
        if squared < 1.0 - _TOUCHING:
            out.firsts[count], out.seconds[count] = i, j
            out.scales[count], out.sizes[count] = math.sqrt(squared), min(sizes[i], sizes[j])
            u, v = times(first, w), times(second, w)
            for k in range(3):
                out.points[count, 0, k], out.points[count, 1, k] = (1.0 - s) * u[k], -s * v[k]
            count += 1
    return count


@lean_kernel
def solve_overlaps(
    sigmas: Floats, meetings: Meetings, dimension: int, tolerance: float, found: tuple[Floats, ...]
) -> None:
    firsts, seconds, scales, points, sizes = meetings
    given = (sigmas, firsts), (sigmas, seconds), scales, points, sizes, float(dimension), tolerance
    _overlap(len(firsts), given, found)


@lanewise((3, 3), (3, 3), (), (2, 3), (), (), ())
def _overlap(
    first: Array,
    second: Array,
    scale: Lanes,
    points: Array,
    size: Lanes,
    dimension: Lanes,
    tolerance: Lanes,
) -> tuple[Array, ...]:
    """[S, c − c₁] of the inscribed ellipsoid, the gradients of tr S, and the duality gap left.

    The gradients are in c₁, which is minus that in c₂, and in (Σ₁, Σ₂). Tolerance and gap are in
    units of `size`.
    """
    # Near contact T is tiny along the common normal, and only there. With that as an axis,
    # rounding in the other entries cannot swamp it.
    mirror = _mirror(Cholesky(first).solve(points[0]) * size)
    frame = mirror / size
    at = partial(Blocks, mirrored(frame @ np.array([first, second]) @ frame), points @ frame)
    start, b = np.zeros((2, UNKNOWNS), object)
    start[-2:] = least(1.0 - scale, _LARGEST_START_MULTIPLIER)  # T ≻ 0 asks for μ² < 1 − λ
    # In a plane S₃₃ earns nothing, and by symmetry the third coordinate then stays zero.
    b[:3] = 1.0, 1.0, dimension - 2.0
    end, gap = maximise_trace(at, b, start, _FIRST_GAP * (1.0 - scale).sqrt(), tolerance)

    # The gradients are the Lagrangian's. In c it is two springs, which pull equally at their rest.
    blocks, inner = at(end.y), end.y[IN_B] * size
    pulls, springs = 2.0 * end.duals @ blocks.g[..., 3:], end.duals / blocks.d[..., 3:]
    pull = pulls[0] - springs[0] @ Cholesky(springs.sum(axis=0)).solve(pulls.sum(axis=0))
    inscribed = mirrored(mirror @ inner[:, :3] @ mirror), mirror @ inner[:, 3] + points[0]
    return np.column_stack(inscribed), mirror @ pull, mirrored(mirror @ end.duals @ frame), gap


def _mirror(normal: Array) -> Array:
    """Householder's reflection, which takes this direction to the first axis. Any will do for 0."""
    length = (normal @ normal).sqrt() + 1e-100
    v = normal + where(normal[0] > 0.0, length, -length) * np.eye(3)[0]
    return mirrored(np.eye(3) - np.outer(v, v * (2.0 / (v @ v))))
