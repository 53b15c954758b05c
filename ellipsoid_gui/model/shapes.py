"""The shapes that a body may take.

The paper relaxes "S has the prescribed eigenvalues" to r₃ I ⪯ S ⪯ r₁ I and tr S = r₁ + r₂ + r₃.
"""

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement


def within_relaxation(semi_axes: Floats, prescribed: Floats) -> Floats:
    """Bring semi-axes within the relaxation of the prescribed ones.

    Clip to the bounds, then restore the sum, each axis giving in proportion to its room.
    """
    low, high = prescribed.min(axis=1, keepdims=True), prescribed.max(axis=1, keepdims=True)
    clipped = semi_axes.clip(low, high)
    missing = (prescribed - clipped).sum(axis=1, keepdims=True)
    room = np.where(missing > 0, high - clipped, clipped - low)
    return np.asarray(
        clipped + missing * room / np.maximum(room.sum(axis=1, keepdims=True), 1e-300)
    )


def aligned(placement: Placement, prescribed: Floats) -> Placement:
    """The same ellipsoids, with their axes listed in the order of the prescribed ones."""
    columns = np.empty(prescribed.shape, dtype=int)
    wanted, actual = (
        np.argsort(a, axis=1, kind="stable") for a in (prescribed, placement.semi_axes)
    )
    np.put_along_axis(columns, wanted, actual, axis=1)
    frames = np.take_along_axis(placement.rotations, columns[:, None, :], axis=2)
    semi_axes = np.take_along_axis(placement.semi_axes, columns, axis=1)
    return Placement(placement.centers, rotations.proper(frames), semi_axes)


def from_matrices(centers: Floats, matrices: Floats, prescribed: Floats) -> Placement:
    """The placement with these matrices S, brought exactly within the relaxation."""
    values, frames = np.linalg.eigh(matrices)
    return aligned(Placement(centers, frames, within_relaxation(values, prescribed)), prescribed)
