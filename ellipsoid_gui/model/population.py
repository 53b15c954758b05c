"""Many cells with the same territories: sampled, packed or measured."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.observed import Observation
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.model.settings import Shapes

_MARKER = 0.03  # of the nucleus's length: the radius of the ball that shows a centre with no shape


class Origin(StrEnum):
    SAMPLED = "sampled"  # successive cells of a chain are alike
    PACKED = "packed"
    MEASURED = "measured"


@dataclass(frozen=True, eq=False)
class Cells:
    """Successive cells of one chain, in one nucleus. Arrays are by cell, and then by territory.

    Where only centres are known, there are no `rotations` and `semi_axes`. A measured cell stands
    alone, with its `observation`, and has NaN for each centre or shape that it lacks.
    """

    container: Container
    centers: Floats
    rotations: Floats | None = None
    semi_axes: Floats | None = None
    nucleoli: Floats | None = None  # (cells, nucleoli, 4): centre and radius
    touching: list[Ints] | None = None  # the pairs that overlap, where a run has found them
    chain: int = 0
    observation: Observation | None = None

    def __len__(self) -> int:
        return len(self.centers)

    @property
    def volumes(self) -> Floats | None:
        return None if self.semi_axes is None else ellipsoid_volume(self.semi_axes)

    @property
    def present(self) -> Mask:
        return np.asarray(~np.isnan(self.centers[..., 0]))

    @property
    def shaped(self) -> Mask:
        if self.semi_axes is None:
            return np.zeros(self.centers.shape[:2], bool)
        return np.asarray(~np.isnan(self.semi_axes[..., 0]))

    @property
    def nucleus_key(self) -> int:
        return hash(self.container)

    def placement(self, cell: int) -> Placement:
        assert self.rotations is not None and self.semi_axes is not None
        return Placement(self.centers[cell], self.rotations[cell], self.semi_axes[cell])

    def marked(self, cell: int) -> Placement:
        """One cell's placement, with a small ball for each territory that has no shape.

        The ball of one that is lacking lies at the origin.
        """
        if self.observation is not None:
            self.observation.check_located()
        centers, shaped = np.nan_to_num(self.centers[cell]), self.shaped[cell]
        balls = Placement.unturned(
            centers, np.full(centers.shape, _MARKER * self.container.diameter)
        )
        return balls.taking(shaped, self.placement(cell)) if shaped.any() else balls


class CellRow(NamedTuple):
    """A line of a population's table of cells. What was not recorded is empty."""

    name: str
    condition: str
    replicate: str
    source: str  # the file that it came from
    nucleus: Container


class Block(NamedTuple):
    """Cells that are read only when they are wanted, so that memory does not grow with them."""

    size: int
    read: Callable[[], Cells]


@dataclass(frozen=True, eq=False)
class Population:
    """Many cells with the same territories, which `scenario` names.

    `len()` counts the cells, and `cells()` gives them one by one. Iterating gives fewer items:
    blocks of cells as arrays, those of one chain in its order.
    """

    name: str
    origin: Origin
    scenario: Configuration
    blocks: tuple[Block, ...] = ()
    model: str = ""  # a few words that tell it from a population of the same cell
    notes: tuple[Note, ...] = field(default=(), repr=False)  # what its reader must know
    assembly: str = ""  # of measured cells, if their file names one, such as hg38
    fitted_to: str = ""  # the Hi-C map that its model was fitted to, by name

    def __len__(self) -> int:
        return sum(block.size for block in self.blocks)

    def __iter__(self) -> Iterator[Cells]:
        return (block.read() for block in self.blocks)

    @property
    def independent(self) -> bool:
        """Whether each cell is a draw of its own. Successive cells of a chain are alike."""
        return self.origin is not Origin.SAMPLED

    @property
    def is_measured(self) -> bool:
        """Whether its cells are real ones, and not simulated."""
        return self.origin is Origin.MEASURED

    @cached_property
    def observations(self) -> list[Observation]:
        """How each cell was seen. Empty for simulated cells, which are known whole."""
        if not self.is_measured:  # without reading them all from their files
            return []
        return [cells.observation for cells in self if cells.observation]

    @property
    def is_located(self) -> bool:
        """Whether its cells have coordinates, and so can be drawn and exported."""
        return all(seen.is_located for seen in self.observations[:1])

    @cached_property
    def table(self) -> list[CellRow]:
        """A line for each cell. Simulated ones are numbered from 1."""
        rows: list[CellRow] = []
        for cells in self:
            if (seen := cells.observation) is not None:
                labels = [(seen.name, seen.condition, seen.replicate, seen.source)]
            else:
                labels = [(str(len(rows) + k + 1), "", "", "") for k in range(len(cells))]
            rows += [CellRow(*each, cells.container) for each in labels]
        return rows

    def cells(self) -> Iterator[Configuration]:
        """Every cell in turn, as `cell` gives it."""
        return (self._cell(cells, place) for cells in self for place in range(len(cells)))

    def locate(self, number: int) -> tuple[Cells, int]:
        """The block that holds a cell, counted from 0, and its place there."""
        place = number
        for block in self.blocks:
            if 0 <= place < block.size:
                return block.read(), place
            place -= block.size
        raise InputError(
            f"{self.name} has {len(self):,} cells, counted from 0, and no cell {number}"
        )

    def name_of(self, number: int) -> str:
        """A cell's name, without the population's. Simulated cells are counted from 1."""
        if not self.observations:
            return str(number + 1)
        return self.observations[number].name.removeprefix(f"{self.name}/")

    def cell(self, number: int) -> Configuration:
        """One cell, counted from 0, to look at or to pack. Its nucleoli are not part of it."""
        return self._cell(*self.locate(number))

    def _cell(self, cells: Cells, place: int) -> Configuration:
        if cells.observation is not None:
            return self._measured_cell(cells, cells.observation)
        problem, placement = self.scenario.problem, cells.placement(place)
        bodies = tuple(
            body if np.array_equal(body.semi_axes, row) else replace(body, semi_axes=tuple(row))
            for body, row in zip(problem.bodies, placement.semi_axes, strict=True)
        )
        problem = replace(problem, container=cells.container, bodies=bodies)
        return Configuration(
            problem, replace(self.scenario.settings, shapes=Shapes.EXACT), placement
        )

    def _measured_cell(self, cells: Cells, seen: Observation) -> Configuration:
        """A measured cell, without the territories that it lacks. A mere centre is a small ball."""
        problem, present, placement = self.scenario.problem, cells.present[0], cells.marked(0)
        bodies = tuple(
            replace(problem.bodies[i], semi_axes=tuple(placement.semi_axes[i]))
            for i in np.flatnonzero(present)
        )
        placement, places = placement.only(present), np.cumsum(present) - 1
        return Configuration(
            replace(problem, container=cells.container, bodies=bodies),
            self.scenario.settings,
            placement,
            measurement=Measurement(placement, seen.points, places[seen.owners]),
        )


def held(cells: Cells) -> Block:
    """A block whose cells are in memory."""
    return Block(len(cells), partial(replace, cells))
