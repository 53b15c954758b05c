"""A project's experiment: the measured cells, how they are arranged, and their tests."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.schema import Count, Range
from ellipsoid_gui.model.chromosomes import all_names
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import lengths
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.model.settings import MAX_SEED
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.project.review import Label, Review
from ellipsoid_gui.sampling.model import Model

OWN_GENOME = "karyotype"  # that of the project's single cell


class Group(NamedTuple):
    """The cells to which one file gives one condition and one replicate."""

    source: str
    condition: str
    replicate: str
    members: Ints


_groups: WeakKeyDictionary[Population, list[Group]] = WeakKeyDictionary()


def groups_in(cells: Population) -> list[Group]:
    """The groups of measured cells as they were read, in the order of their first cells."""
    if cells not in _groups:
        members = defaultdict(list)
        for k, seen in enumerate(cells.observations):
            members[seen.source, seen.condition, seen.replicate].append(k)
        _groups[cells] = [Group(*key, np.array(own)) for key, own in members.items()]
    return _groups[cells]


@dataclass(frozen=True)
class Batch:
    """Cells that were opened together. Only their labels change, and which nuclei are kept."""

    cells: Population
    labels: tuple[Label, ...]  # one for each of `groups_in(cells)`
    name: str = ""  # in place of the population's own
    number: Count | None = None  # its place among the populations of a project of version 2
    review: Review | None = None  # if the cells are the kept nuclei of segmented images

    @property
    def title(self) -> str:
        return self.name or self.cells.name

    @property
    def notes(self) -> tuple[Note, ...]:
        """The notes on reading it, less the one on its conditions, which may have been changed."""
        notes = self.review.notes if self.review else self.cells.notes
        return tuple(note for note in notes if note.code != "arrangement")

    def name_of(self, place: int) -> str:
        """A cell's name, without the condition and replicate that it was read with."""
        seen, name = self.cells.observations[place], self.cells.name_of(place)
        return name.removeprefix(f"{seen.condition}/").removeprefix(f"{seen.replicate}/")

    def full_name_of(self, place: int) -> str:
        """With the condition and the replicate that the cell has now."""
        label = self.labels[self.label_of[place]]
        names = label.condition, label.replicate, f"cell {self.name_of(place)}"
        return ", ".join(filter(None, names))

    @property
    def lacks_nuclei(self) -> bool:
        """Whether its table has neither nuclei nor coordinates, so that any outline would fit."""
        seen = self.cells.observations[0]
        return not seen.known_axes and not seen.is_located

    @cached_property
    def used(self) -> Ints:
        """The places of the cells that a test sees."""
        pairs = zip(groups_in(self.cells), self.labels, strict=True)
        own = [group.members for group, label in pairs if label.used and not label.removed]
        return np.sort(np.concatenate([np.empty(0, int), *own]))

    @cached_property
    def label_of(self) -> Ints:
        """Each cell's place among the labels."""
        places = np.empty(len(self.cells.observations), int)
        for k, group in enumerate(groups_in(self.cells)):
            places[group.members] = k
        return places


Place = tuple[int, int]  # of a batch, and of a group or a cell in it


@dataclass(frozen=True, kw_only=True)
class Design:
    """All that a test depends on, besides the cells and their labels."""

    control: str | None = None
    paired: bool = False
    quantity: Quantity = Quantity.RADIAL
    pair: tuple[str, ...] = ()  # two chromosomes to set against each other
    model: Model = Model.CROWDING
    population: str = ""  # the mark of a simulated population, which then stands for the model
    genome: str | None = None  # a built-in one, or `OWN_GENOME`; None to go by the cells
    iscn: str = ""  # the karyotype, unless the genome is another than the human
    outline: tuple[float, ...] = ()  # semi-axes in µm, for cells whose nuclei are not known
    assumptions: Assumptions = field(default_factory=Assumptions)
    seed: Annotated[int, Range(0, MAX_SEED)] = 1

    def __post_init__(self) -> None:
        if self.outline and len(lengths(self.outline, "the outline")) not in (2, 3):
            raise InputError("the outline needs two semi-axes, or three")

    @property
    def takes_iscn(self) -> bool:
        return self.genome in (None, "human")


@dataclass(frozen=True, eq=False)
class SavedTest:
    """A finished test of the cells as they are arranged now."""

    design: Design
    borrowed: str  # a mark of what it took from the other sides: a karyotype, or a population
    record: Mapping[str, Any]  # plain values and arrays: see `measured.saving`


@dataclass(frozen=True)
class SavedExperiment:
    """A project's measured cells, with their design and their tests.

    Change it through `project.arranging`, which drops the tests that no longer hold.
    """

    batches: tuple[Batch, ...] = ()
    design: Design = field(default_factory=Design)
    tests: tuple[SavedTest, ...] = ()  # each of another design; the newest last

    def groups(self) -> Iterator[tuple[Place, Group, Label]]:
        """All groups that have not been removed."""
        for b, batch in enumerate(self.batches):
            for g, pair in enumerate(zip(groups_in(batch.cells), batch.labels, strict=True)):
                if not pair[1].removed:
                    yield (b, g), *pair

    @cached_property
    def conditions(self) -> list[str]:
        """The conditions that a test sees."""
        return list(dict.fromkeys(label.condition for *_, label in self.groups() if label.used))

    @property
    def size(self) -> int:
        """How many cells a test sees."""
        return sum(len(batch.used) for batch in self.batches)

    @property
    def in_use(self) -> list[Batch]:
        return [batch for batch in self.batches if len(batch.used)]

    @property
    def chromosomes(self) -> list[str]:
        return list(all_names(b.cells.scenario.problem.chromosomes.names for b in self.in_use))

    def locate(self, number: int) -> tuple[Batch, int]:
        """The batch of a used cell, counted from 0, and the cell's place in it."""
        for batch in self.batches:
            if number < len(batch.used):
                return batch, int(batch.used[number])
            number -= len(batch.used)
        raise IndexError(number)

    def test(self, borrowed: str = "") -> SavedTest | None:
        """The test of just the present design, if it has been run."""
        wanted = self.design, borrowed
        return next((t for t in self.tests if (t.design, t.borrowed) == wanted), None)
