"""The free space, ready to be drawn. Any thread can make it, so it must make no VTK object."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.analysis import space
from ellipsoid_gui.base.arrays import Ints, Mask
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Container

LEVEL = 0.45 * 255  # of a field, at its part's surface
_MEASURING = 0.7  # of the work


@dataclass(frozen=True, eq=False)
class FreeSpace(space.Space):
    fields: tuple[Ints, Ints]  # bytes: of the connected part, and of the enclosed part


def of(
    container: Container,
    placement: Placement,
    cells: int = space.CELLS,
    progress: Callable[[float], object] = lambda _: None,
) -> FreeSpace:
    found = space.interchromatin(container, placement, cells, lambda x: progress(_MEASURING * x))
    connected = _field(found.connected)
    progress((1 + _MEASURING) / 2)
    enclosed = _field(found.free & ~found.connected)
    return FreeSpace(**vars(found), fields=(connected, enclosed))


def _field(cells: Mask) -> Ints:
    """Blurred a little, or the grid's steps would show. It is in VTK's order of axes."""
    from scipy.ndimage import gaussian_filter

    blurred = gaussian_filter(cells.astype(np.float32), 0.8)
    return np.asarray(np.round(255 * blurred), np.uint8, order="F")
