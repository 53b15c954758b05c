"""The populations of a project: each whole, with how they are shown and how the next is made."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from ellipsoid_gui.analysis.populations.quantities import Quantity
from ellipsoid_gui.base import schema
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.limits import MAX_TRIALS
from ellipsoid_gui.base.schema import Count, Range
from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.model.population import Block, Cells, Population
from ellipsoid_gui.sampling.model import Sampling

# All that a study needs to go on. Names are held to this, since they become paths again.
STUDY_FILE = re.compile(
    r"([a-z_]+-[0-9][0-9.e+-]*/)?(study\.json|blocks/[0-9]{6}\.npz|trials/[0-9]{6}\.json)"
)
Files = Mapping[str, bytes]


class Key:
    """What stays of a population while it grows or is renamed. It is not saved."""


@dataclass(frozen=True, eq=False)
class Kept:
    """The `files` of a study's folder, which can be extended; or else any `population`."""

    files: Files = field(default_factory=dict)
    population: Population | None = None
    name: str = ""  # the user's; without one it is named by what tells it from the others
    source: str = ""  # the folder that it came from
    unplotted: tuple[Count, ...] = ()  # its parts: a sweep has one a value, all else has part 0
    notes: tuple[str, ...] = ()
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


@dataclass(frozen=True)
class Survey:
    """How the populations are looked at."""

    open: bool = False  # the window shows many cells, and not one
    row: Count = 0  # among the parts of all populations, the one in the scene
    cell: Count = 0
    cloud: bool = False
    chromosomes: tuple[str, ...] = ()
    plot: str = ""
    quantity: Quantity = Quantity.RADIAL
    column: str = ""  # of the project's values, to compare with


def to_documents(populations: Sequence[Kept], stored: dict[str, bytes]) -> list[dict[str, Any]]:
    """Their files are added to `stored`. Arrays stay arrays."""
    documents = []
    for k, kept in enumerate(populations):
        stored |= {_entry(k, name): data for name, data in kept.files.items()}
        population = None if kept.population is None else _document(kept.population)
        documents.append(
            schema.write(kept, ("files", "population", "key"))
            | {"files": list(kept.files), "population": population}
        )
    return documents


def from_documents(documents: Sequence[Any], entry: Callable[[str], bytes]) -> tuple[Kept, ...]:
    populations = []
    for k, document in enumerate(documents):
        for name in document["files"]:
            if not STUDY_FILE.fullmatch(name):
                raise InputError(f"{quoted(name)} is no file of a population")
        files = {name: entry(_entry(k, name)) for name in document["files"]}
        population = _population(document["population"]) if not files else None
        populations.append(
            schema.build(Kept, document, files=files, population=population, key=Key())
        )
    return tuple(populations)


def _entry(number: int, name: str) -> str:
    return f"populations/{number}/{name}"


def _document(population: Population) -> dict[str, Any]:
    return schema.write(population, ("scenario", "blocks")) | {  # type: ignore[no-any-return]
        "scenario": configuration.to_document(population.scenario),
        "blocks": [schema.write(cells) for cells in population],
    }


def _population(document: dict[str, Any]) -> Population:
    scenario = configuration.from_document(document["scenario"])
    blocks = [schema.read(Cells, each) for each in document["blocks"]]
    count, d = scenario.problem.semi_axes.shape
    for cells in blocks:
        for array, shape in (
            (cells.centers, (count, d)), (cells.rotations, (count, d, d)),
            (cells.semi_axes, (count, d)),
        ):  # fmt: skip
            if array is not None and (array.shape != (len(cells), *shape) or np.isinf(array).any()):
                raise InputError("the cells of a population do not fit its territories")
    return schema.build(Population, document, scenario=scenario, blocks=tuple(map(held, blocks)))


def held(cells: Cells) -> Block:
    """In memory."""
    return Block(len(cells), partial(replace, cells))
