"""How a term of the model declares the data that it needs, such as GC content."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from ellipsoid_gui.base.checks import flag, number
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.genome.traits import Genome
from ellipsoid_gui.model.problem import Problem

Value = TypeVar("Value")
Table = Mapping[str, Mapping[str, float]]  # by column and row, as for pairs of chromosomes


@dataclass(frozen=True)
class Affinity:
    """A number for each chromosome. High ones are drawn to the lamina, or with `inwards` low."""

    title: str
    values: Mapping[str, float]
    inwards: bool = False

    def __post_init__(self) -> None:
        flag(self.inwards, "inwards")
        if not isinstance(self.values, Mapping):
            raise InputError(f"an affinity maps names to numbers; it is not {quoted(self.values)}")
        values = {
            str(name): number(value, f"the affinity of {quoted(name)}", -1e150, 1e150)
            for name, value in self.values.items()
        }
        object.__setattr__(self, "values", values)


@dataclass(frozen=True)
class Sources:
    """All that is known of a cell, in which a need looks for its data."""

    problem: Problem  # in the user's units
    genome: Genome | None
    affinity: Affinity | None
    tables: Mapping[str, Table]  # the user's, by the name of the need that each answers
    fitted_to: str = ""  # the name of the Hi-C map that a table was fitted to


@dataclass(frozen=True)
class Found(Generic[Value]):
    """The data for one cell. Where none is `known`, `value` must leave the term without effect."""

    value: Value
    known: bool = True
    notes: tuple[Note, ...] = ()  # on what it lacks


@dataclass(frozen=True, eq=False)
class Need(Generic[Value]):
    """Data that a term lists in its NEEDS, and reads as `cell[need]`."""

    name: str  # in a sentence
    find: Callable[[Sources], Found[Value]]  # raises an InputError if the user's data are unfit
    remedy: str = ""  # a sentence, for a genome of which nothing is known
    takes_table: bool = False  # whether `Sampling.tables` can hold one under its name
