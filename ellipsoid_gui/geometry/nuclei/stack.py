"""Many ellipsoidal nuclei as one, so that thousands of measured cells are measured at once."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.nuclei.erosion import Erosion, OfEllipsoids, for_points, seen_axes


class Stack:
    """Answers about positions as a `Nucleus` does. The first axis of the points is the nucleus."""

    def __init__(self, semi_axes: Floats) -> None:
        """`semi_axes` have a row for each nucleus."""
        self._rows, self.axes = semi_axes, semi_axes[:, None]
        self._erosions = [OfEllipsoids(semi_axes, projected) for projected in (False, True)]

    def radial(self, points: Floats) -> Floats:
        return np.asarray(np.linalg.norm(points / for_points(self._rows, points.ndim), axis=-1))

    def projected(self, points: Floats) -> Floats:
        seen = for_points(seen_axes(self._rows, projected=True), points.ndim)
        scaled = np.take_along_axis(points / for_points(self._rows, points.ndim), seen, axis=-1)
        return np.asarray(np.linalg.norm(scaled, axis=-1))

    def depth(self, points: Floats) -> Floats:
        return self._erosions[False].depth(points)

    def erosion(self, projected: bool) -> Erosion:
        return self._erosions[projected]
