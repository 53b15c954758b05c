"""The free space with its surfaces. It needs no OpenGL, so any thread can make it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv

from ellipsoid_gui.analysis import space
from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Container

_MEASURING = 0.7  # of the work


@dataclass(frozen=True, eq=False)
class FreeSpace(space.Space):
    surfaces: tuple[Any, Any]  # around the connected part, and around the enclosed part


def of(
    container: Container,
    placement: Placement,
    cells: int = space.CELLS,
    progress: Callable[[float], object] = lambda _: None,
) -> FreeSpace:
    found = space.interchromatin(container, placement, cells, lambda x: progress(_MEASURING * x))
    connected = _surface(found.grid, found.connected)
    progress((1 + _MEASURING) / 2)
    enclosed = _surface(found.grid, found.free & ~found.connected)
    return FreeSpace(**vars(found), surfaces=(connected, enclosed))


def _surface(grid: space.Grid, cells: Mask) -> Any:
    """Blurred a little, or the grid's steps would show."""
    from scipy.ndimage import gaussian_filter

    if cells.ndim != 3 or not cells.any():
        return pv.PolyData()
    image = pv.ImageData(dimensions=cells.shape, spacing=[grid.spacing] * 3, origin=grid.origin)
    image["free"] = gaussian_filter(cells.astype(np.float32), 0.8).ravel("F")
    return image.contour([0.45], compute_normals=True, method="flying_edges")
