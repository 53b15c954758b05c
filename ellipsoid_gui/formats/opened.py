"""What came of opening a file: a frozen result for each kind."""

from dataclasses import dataclass, field

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.reading import Table
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.population import Population


@dataclass(frozen=True, eq=False, kw_only=True)
class Opened:
    """The result of opening a file: what every kind of file gives."""

    notes: tuple[Note, ...]
    table: Table | None = None  # unless the file is a project or an image


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedValues(Opened):
    """An opened table of numbers for each chromosome, which holds no cell."""

    values: Values


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedCell(Opened):
    """An opened file with one cell: a project, a painted image or a table."""

    cell: Configuration
    values: Values = field(default_factory=Values)  # from the file's spare columns
    is_one_of_many: bool = False  # in its file


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedKaryotype(OpenedCell):
    """A cell that was made from a list of chromosomes: a genome, or a table of territories."""

    karyotype: tuple[Chromosome, ...]
    sex_is_chosen: bool = False  # by the reader, among the copies that a phased genome lists


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedPopulation(Opened):
    """All the measured cells of a table."""

    population: Population
