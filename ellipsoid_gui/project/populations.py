"""The populations of a project, how they are shown, and how the next one is made."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Annotated

from ellipsoid_gui.base.limits import MAX_TRIALS
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.schema import Count, Range
from ellipsoid_gui.model.look import Paint
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.sampling.contacts import SavedMap
from ellipsoid_gui.sampling.model import Sampling

# All that a study needs to go on. Names are held to this, since they become paths again.
STUDY_FILE = re.compile(
    r"([a-z_]+-[0-9][0-9.e+-]*/)?(study\.json|blocks/[0-9]{6}\.npz|trials/[0-9]{6}\.json)"
)


Files = Mapping[str, bytes]


class Key:
    """The identity of a population, which stays while it grows or is renamed. It is not saved."""


@dataclass(frozen=True, eq=False)
class SavedPopulation:
    """A project's population: a study's `files`, which can be extended, or any `population`."""

    files: Files = field(default_factory=dict)
    population: Population | None = None
    name: str = ""  # the user's; without one it is named by what tells it from the others
    source: str = ""  # the folder that it came from
    unplotted: tuple[Count, ...] = ()  # its parts: a sweep has one a value, all else has part 0
    notes: tuple[Note, ...] = ()
    key: Key = field(default_factory=Key)

    @property
    def size(self) -> int:
        return sum(map(len, self.files.values()))


@dataclass(frozen=True)
class Recipe:
    """How the next population is made of the project's cell."""

    packed: bool = False
    cells: Annotated[int, Range(1, MAX_TRIALS)] = 1000
    sampling: Sampling = field(default_factory=Sampling)
    affinity: str = ""  # a column of the project's values, in place of GC
    inwards: bool = False
    trials: Annotated[int, Range(1, MAX_TRIALS)] = 30
    spread: bool | None = None  # None: as the cell is
    screen: bool = False
    swept: str = ""
    sweep_values: str = ""
    hic: SavedMap | None = None  # that is shown beside every population
    fit: bool = False  # whether the full model is fitted to it


class Side(Enum):
    """Which of its sides the window shows."""

    ONE = auto()
    MANY = auto()
    EXPERIMENT = auto()


@dataclass(frozen=True)
class Survey:
    """How the populations and the experiment are looked at."""

    open: bool = False  # the window shows many cells, and not one
    row: Count = 0  # among the parts of all populations, the one in the scene
    cell: Count = 0
    cloud: bool = False
    chromosomes: tuple[str, ...] = ()
    plot: str = ""
    quantity: Quantity = Quantity.RADIAL
    column: str = ""  # of the project's values, to compare with
    experiment: bool = False  # the window shows the experiment, unless it is `open`
    measured_cell: Count = 0  # among the used cells of the experiment, the one in the scene
    measured_plot: str = ""
    paints: tuple[Paint, ...] = ()  # so that a chromosome keeps its colour when others go

    @property
    def side(self) -> Side:
        return Side.MANY if self.open else Side.EXPERIMENT if self.experiment else Side.ONE

    def on(self, side: Side) -> "Survey":
        return replace(self, open=side is Side.MANY, experiment=side is Side.EXPERIMENT)
