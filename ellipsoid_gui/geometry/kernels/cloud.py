"""Finding the points of a wall that lie near a body. `voxels.smooth` makes the tree.

The points are grouped into leaves, and the leaves into regions. A group has 32 members, which are
tested at once in vector lanes, and the answer is a bit for each. With g² = rᵀ Σ⁻¹ r for
r = point − centre, a point is near if g is under a limit.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.geometry.kernels.small import Matrix, Vector, dot, times
from ellipsoid_gui.geometry.wall import GROUP, Wall

_single: Any = np.float32
_BITS = np.uint32(1) << np.arange(GROUP, dtype=np.uint32)
_ROUNDING = 1.001  # of the limit, for bounds in single precision


class Search(NamedTuple):
    leaf: int  # −1 before the first, and after the last
    leaves: int  # those of its region that are still to come, as bits
    region: int
    regions: int  # likewise


BEGIN = Search(-1, 0, -1, 0)


@lean
def next_leaf(wall: Wall, search: Search, c: Vector, metric: Matrix, limit: float) -> Search:
    """On to the next leaf that may have a near point."""
    _, leaves, region, regions = search
    while not leaves:
        group = region // GROUP
        while not regions:
            group += 1
            if group == len(wall.region_bounds):
                return BEGIN
            regions = _near_bounds(wall.region_bounds, group, c, metric, limit)
        member, regions = first_of(regions)
        region = GROUP * group + member
        leaves = _near_bounds(wall.leaf_bounds, region, c, metric, limit)
    member, leaves = first_of(leaves)
    return Search(GROUP * region + member, leaves, region, regions)


@lean
def near_points(leaves: Floats, leaf: int, c: Vector, metric: Matrix, squared: float) -> int:
    """Those of a leaf whose g² is under `squared`, as bits."""
    near = np.uint32(0)
    for k in range(leaves.shape[2]):
        r = offset(leaves, leaf, k, c)
        is_near = dot(r, times(metric, r)) < squared
        near = np.uint32(near | (_BITS[k] if is_near else np.uint32(0)))
    return int(near)


@lean
def first_of(bits: int) -> tuple[int, int]:
    """The lowest bit's place, and the other bits."""
    return trailing_zeros(bits), bits & (bits - 1)


@lean
def offset(leaves: Floats, leaf: int, k: int, c: Vector) -> Vector:
    x, y, z = _column(leaves, leaf, 0, k)
    return x - c[0], y - c[1], z - c[2]


@lean
def _column(groups: Floats, group: int, row: int, k: int) -> Vector:
    return groups[group, row, k], groups[group, row + 1, k], groups[group, row + 2, k]


@lean
def _near_bounds(bounds: Floats, group: int, c: Vector, metric: Matrix, limit: float) -> int:
    """g is convex, so around a bound's centre q it is at least g(q) + ∇g(q) · (p − q)."""
    center, most = _rounded(c), _single(_ROUNDING * limit)
    rough, near = (_rounded(metric[0]), _rounded(metric[1]), _rounded(metric[2])), np.uint32(0)
    for k in range(bounds.shape[2]):
        r = offset(bounds, group, k, center)
        x, y, z = v = times(rough, r)
        squared = dot(r, v)
        spread = dot(_column(bounds, group, 3, k), (x * x, y * y, z * z))
        spread += dot(_column(bounds, group, 6, k), (x * y, x * z, y * z))
        room = squared - most * math.sqrt(squared)
        near = np.uint32(near | (_BITS[k] if room * abs(room) <= spread else np.uint32(0)))
    return int(near)


@lean
def _rounded(v: Vector) -> Vector:
    return _single(v[0]), _single(v[1]), _single(v[2])
