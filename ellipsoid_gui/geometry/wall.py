"""What compiled code knows of a nucleus."""

from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, frozen

ELLIPSOID, BOX, IMAGE = range(3)
GROUP = 32  # points in a leaf, and leaves in a region
_EMPTY, _NO_BOUNDS = (frozen(np.empty((0, 0, 0)), kind) for kind in (float, np.float32))


class Wall(NamedTuple):
    """A nucleus as `kernels.walls` takes it."""

    kind: int
    axes: Floats
    # The rest is an image's: see `voxels.smooth`.
    leaves: Floats = _EMPTY
    leaf_bounds: Floats = _NO_BOUNDS
    region_bounds: Floats = _NO_BOUNDS
    gap: float = 0.0  # between the points of the leaves
    clearances: Floats = _EMPTY  # on a grid whose middle node is the origin
    spacing: float = 0.0
    margin: float = 0.0  # that a soft wall keeps; other kinds shrink their `axes` for that
    # A symmetric matrix that takes an ellipsoid inside it to the unit ball, or 0 if there is none.
    core: tuple[tuple[float, ...], ...] = ((0.0, 0.0, 0.0),) * 3
