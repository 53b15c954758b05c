"""The region that two bodies share: its outline and its volume.

The region is convex, so from an inner point it is a radius r(u) in each direction u, and its volume
is that of the unit ball times the mean of rᵈ. Directions are taken in the frame of Dikin's
ellipsoid, in which even the thinnest sliver is nearly round.
"""

from functools import cache, lru_cache

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.neighbours import Overlaps, inner_points
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume

_DIRECTIONS = 2000
_TOUCHING = 1e-12
_CHUNK = 200  # pairs


@cache
def even_directions(dimension: int, count: int) -> Floats:
    """Unit vectors spread evenly around the circle, or along Fibonacci's spiral on the sphere."""
    k = np.arange(count) + 0.5
    if dimension == 2:
        return np.column_stack([np.cos(2 * np.pi * k / count), np.sin(2 * np.pi * k / count)])
    z, angle = 1 - 2 * k / count, np.pi * (3 - np.sqrt(5)) * k
    ring = np.sqrt(1 - z**2)
    return np.column_stack([ring * np.cos(angle), ring * np.sin(angle), z])


def inscribed(placement: Placement, pairs: Ints) -> tuple[Ints, Placement]:
    """The pairs that overlap, and the ellipsoid whose semi-axes add up to each one's overlap."""
    from ellipsoid_gui.solver.engines.fast.overlap import inscribed  # loads the compiled kernels

    return inscribed(placement, pairs)


def regions(placement: Placement, pairs: Ints) -> tuple[Ints, Placement]:
    """The pairs that overlap, and for each an ellipsoid of about the shape of its shared region.

    Its matrix is the inverse Hessian of −log(1 − f₁) − log(1 − f₂) at its minimum, with f = |u|²
    and u = S⁻¹(x − c). Each term gives S⁻¹ (2 I / (1 − f) + 4 u uᵀ / (1 − f)²) S⁻¹.
    """
    points = inner_points(placement, pairs)
    meet = ((points**2).sum(axis=2) < 1 - _TOUCHING).all(axis=1)
    pairs, u = pairs[meet], points[meet, :, :, None]
    room, to_ball = 1 - u.mT @ u, placement.power(-1)[pairs]
    hessians = to_ball @ (2 * np.eye(u.shape[2]) / room + 4 * u @ u.mT / room**2) @ to_ball
    curvatures, frames = np.linalg.eigh(hessians.sum(axis=1))
    centers = placement.centers[pairs[:, 0]] + (placement.power(1)[pairs[:, 0]] @ u[:, 0])[..., 0]
    return pairs, Placement(centers, rotations.proper(frames), np.abs(curvatures) ** -0.5)


def _radii(placement: Placement, pairs: Ints, inner: Placement, directions: Floats) -> Floats:
    """How far each shared region reaches in each direction, as (pairs, directions).

    That is the t at which c + t R diag(a) u leaves the first of the two bodies.
    """
    to_ball = placement.power(-1)[pairs]
    start = (to_ball @ (inner.centers[:, None] - placement.centers[pairs])[..., None]).mT
    along = directions @ (to_ball @ inner.stretches[:, None]).mT
    a, b = (along**2).sum(axis=-1), (along * start).sum(axis=-1)
    room = (1 - (start**2).sum(axis=-1)).clip(0)
    return np.asarray(((np.sqrt(b**2 + a * room) - b) / a).min(axis=1))


def outlines(placement: Placement, pairs: Ints, inner: Placement, directions: Floats) -> Floats:
    """Points on the boundary of each of the `regions`, as (pairs, directions, dimension)."""
    radii = _radii(placement, pairs, inner, directions)
    return np.asarray(inner.centers[:, None] + radii[..., None] * directions @ inner.stretches.mT)


def volumes(placement: Placement, pairs: Ints) -> Floats:
    """The volume that each pair shares, in 2 or 3 dimensions; 0 where it does not overlap."""
    count, dimension = placement.centers.shape
    directions, shared = even_directions(dimension, _DIRECTIONS), np.zeros(len(pairs))
    for first in range(0, len(pairs), _CHUNK):
        some = pairs[first : first + _CHUNK]
        meeting, inner = regions(placement, some)
        rows = first + np.flatnonzero(np.isin(some @ [count, 1], meeting @ [count, 1]))
        mean = (_radii(placement, meeting, inner, directions) ** dimension).mean(axis=1)
        shared[rows] = ellipsoid_volume(inner.semi_axes) * mean
    return shared


@lru_cache(maxsize=4)
def by_body(placement: Placement, overlaps: Overlaps) -> Floats:
    """The volume of each body that lies in any other. What several others hold counts once.

    In the frame where the body is the unit ball, another holds a stretch t₀ < t < t₁ of each
    radius, which stands for the share t₁ᵈ − t₀ᵈ of the volume in that direction.
    """
    count, dimension = placement.centers.shape
    directions, shares = even_directions(dimension, _DIRECTIONS), np.zeros(count)
    to_ball, stretches, pairs = placement.power(-1), placement.stretches, overlaps.pairs
    for body in np.unique(pairs):
        others = pairs[:, ::-1][pairs == body]
        start = to_ball[others] @ (placement.centers[body] - placement.centers[others])[..., None]
        along = to_ball[others] @ stretches[body] @ directions.T
        # |start + t along|² = 1
        a, b, c = (along**2).sum(axis=1), (along * start).sum(axis=1), (start**2).sum(axis=1) - 1
        root = np.sqrt((b**2 - a * c).clip(0))
        enter, leave = (((side - b) / a).clip(0, 1) ** dimension for side in (-root, root))
        # The gaps in a union of intervals lie between each start and the end before it, in order.
        enter, leave = np.sort(enter, axis=0), np.sort(leave, axis=0)
        gaps = (enter[1:] - leave[:-1]).clip(0).sum(axis=0)
        shares[body] = (leave[-1] - enter[0] - gaps).clip(0).mean()
    return np.asarray(shares * ellipsoid_volume(placement.semi_axes))
