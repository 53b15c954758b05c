"""Many cells with the same territories: sampled, packed or measured."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.model.settings import Shapes


class Origin(StrEnum):
    SAMPLED = "sampled"  # successive cells of a chain are alike
    PACKED = "packed"
    MEASURED = "measured"


@dataclass(frozen=True, eq=False)
class Cells:
    """Successive cells of one chain, in one nucleus. Arrays are by cell, and then by territory.

    Where only centres are known, there are no `rotations` and `semi_axes`.
    """

    container: Container
    centers: Floats
    rotations: Floats | None = None
    semi_axes: Floats | None = None
    nucleoli: Floats | None = None  # (cells, nucleoli, 4): centre and radius
    touching: list[Ints] | None = None  # the pairs that overlap, where a run has found them
    chain: int = 0

    def __len__(self) -> int:
        return len(self.centers)

    @property
    def volumes(self) -> Floats | None:
        return None if self.semi_axes is None else ellipsoid_volume(self.semi_axes)

    @property
    def nucleus_key(self) -> int:
        return hash(self.container)

    def placement(self, cell: int) -> Placement:
        assert self.rotations is not None and self.semi_axes is not None
        return Placement(self.centers[cell], self.rotations[cell], self.semi_axes[cell])


class Block(NamedTuple):
    """Cells that are read only when they are wanted, so that memory does not grow with them."""

    size: int
    read: Callable[[], Cells]


@dataclass(frozen=True, eq=False)
class Population:
    """`scenario` names the territories. The blocks of one chain are in its order."""

    name: str
    origin: Origin
    scenario: Configuration
    blocks: tuple[Block, ...] = ()
    model: str = ""  # a few words that tell it from a population of the same cell
    notes: tuple[str, ...] = field(default=(), repr=False)  # what its reader must know

    def __len__(self) -> int:
        return sum(block.size for block in self.blocks)

    def __iter__(self) -> Iterator[Cells]:
        return (block.read() for block in self.blocks)

    def locate(self, number: int) -> tuple[Cells, int]:
        """The block that holds a cell, counted from 0, and its place there."""
        place = number
        for block in self.blocks:
            if 0 <= place < block.size:
                return block.read(), place
            place -= block.size
        raise InputError(f"{self.name} has {len(self):,} cells, so there is no cell {number + 1}")

    def cell(self, number: int) -> Configuration:
        """One cell, counted from 0, to look at or to pack. Its nucleoli are not part of it."""
        cells, place = self.locate(number)
        problem, placement = self.scenario.problem, cells.placement(place)
        bodies = tuple(
            body if np.array_equal(body.semi_axes, row) else replace(body, semi_axes=tuple(row))
            for body, row in zip(problem.bodies, placement.semi_axes, strict=True)
        )
        problem = replace(problem, container=cells.container, bodies=bodies)
        return Configuration(
            problem, replace(self.scenario.settings, shapes=Shapes.EXACT), placement
        )
