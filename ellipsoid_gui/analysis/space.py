"""Interchromatin space: the part of the nucleus that no territory holds, counted on a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry.placement import Placement, half_widths
from ellipsoid_gui.model.problem import Container

CELLS = 2_000_000  # in the box around the nucleus


@dataclass(frozen=True, eq=False)
class Grid:
    """A grid of cubic cells, symmetric about the origin."""

    spacing: float
    shape: tuple[int, ...]

    @classmethod
    def around(cls, half_sides: Floats, spacing: float) -> "Grid":
        """The grid around a box, with a layer of cells to spare on every side."""
        return cls(spacing, tuple(2 * math.ceil(half / spacing) + 2 for half in half_sides))

    @classmethod
    def of_about(cls, cells: int, half_sides: Floats) -> "Grid":
        spacing = float(np.prod(2 * half_sides) / cells) ** (1 / len(half_sides))
        while math.prod((grid := cls.around(half_sides, spacing)).shape) > 1.5 * cells:
            spacing *= 1.1  # the spare layers of a very flat box
        return grid

    @property
    def origin(self) -> Floats:
        """The middle of the first cell."""
        return -self.spacing * (np.array(self.shape) - 1) / 2

    def coordinates(self, box: tuple[slice, ...]) -> list[Floats]:
        """The coordinates of the cells' middles: an array for each axis, shaped to broadcast."""
        lines = (
            (first + self.spacing * np.arange(count))[part]
            for first, count, part in zip(self.origin, self.shape, box, strict=True)
        )
        return list(np.ix_(*lines))

    def body(self, placement: Placement, index: int) -> tuple[tuple[slice, ...], Mask]:
        """A box of cells with one to spare around the body, and those whose middles it holds."""
        box, squared = self.squared_radii(placement, index)
        return box, squared <= 1

    def squared_radii(self, placement: Placement, index: int) -> tuple[tuple[slice, ...], Floats]:
        """A box of cells around a body, and |S⁻¹(x − c)|² in it.

        That is 0 at the body's centre, and 1 on its surface.
        """
        center, reach = placement.centers[index], half_widths(placement.sigmas[index])
        low, high = ((center + side * reach - self.origin) / self.spacing for side in (-1, 1))
        box = tuple(
            slice(max(math.floor(a) - 1, 0), max(math.ceil(b) + 2, 0))
            for a, b in zip(low, high, strict=True)
        )
        offsets = [x - c for x, c in zip(self.coordinates(box), center, strict=True)]
        to_ball = (placement.rotations[index] / placement.semi_axes[index]).T
        squared = sum(sum(map(np.multiply, row, offsets)) ** 2 for row in to_ball)
        return box, np.asarray(squared)

    def where(self, holds: Callable[[Floats], Mask]) -> Mask:
        first, *others = self.coordinates((slice(None),) * len(self.shape))
        layers = (np.stack(np.broadcast_arrays(x, *others), axis=-1) for x in first.ravel())
        return np.concatenate([holds(points) for points in layers])


@dataclass(frozen=True, eq=False)
class Space:
    """The interchromatin space of a cell, measured on a grid.

    Cells connect through their faces, so a channel narrower than one counts as closed.
    """

    grid: Grid
    free: Mask
    connected: Mask  # the free cells from which the envelope can be reached
    free_share: float  # of the nucleus
    connected_share: float  # of the free space
    reached: Mask  # the bodies that the connected space touches


def interchromatin(
    container: Container,
    placement: Placement,
    cells: int = CELLS,
    progress: Callable[[float], object] = lambda _: None,
) -> Space:
    from scipy import ndimage  # slow to import, and seldom wanted

    grid = Grid.of_about(cells, np.array(container.semi_axes))
    nucleus, bodies = grid.where(container.nucleus.contains), range(len(placement.centers))
    free = nucleus.copy()
    for index in bodies:
        progress(0.3 + 0.3 * index / len(bodies))
        box, held = grid.body(placement, index)
        free[box] &= ~held
    labels = ndimage.label(free | ~(nucleus | grid.where(container.nucleus.obstructs)))[0]
    connected = free & (labels == labels.flat[0])  # the corner is outside
    progress(0.8)
    beside = ndimage.binary_dilation(connected) & nucleus
    reached = [
        (beside[box] & held).any() for box, held in (grid.body(placement, i) for i in bodies)
    ]
    return Space(
        grid,
        free,
        connected,
        float(free.sum() / max(nucleus.sum(), 1)),
        float(connected.sum() / max(free.sum(), 1)),
        np.array(reached),
    )
