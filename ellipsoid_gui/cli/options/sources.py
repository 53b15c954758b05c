"""How a command opens its FILE: as one cell, or as a population."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli.advice import about
from ellipsoid_gui.cli.options import images
from ellipsoid_gui.cli.options.karyotype import changes_from
from ellipsoid_gui.cli.options.reading import add_reading_options, describe, reading_from
from ellipsoid_gui.cli.progress import note, say
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.contacts import reading as contacts
from ellipsoid_gui.formats.native.project_file import is_at
from ellipsoid_gui.formats.opened import Opened, OpenedCell, OpenedValues
from ellipsoid_gui.formats.tables.reading import Kind, Log, Reading
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import karyotype
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project import remedies
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.report import wording
from ellipsoid_gui.solver.run import history_of

if TYPE_CHECKING:
    from ellipsoid_gui.populations.hic import HiC


def add_cell_options(parser: argparse.ArgumentParser) -> None:
    """Add every flag that a reader may advise, for a command that takes a cell as it is."""
    add = parser.add_argument_group("a measured cell").add_argument
    add("--volume", type=float, metavar="V", help="scale it to a nucleus of V µm³")
    add("--nucleus", metavar="IMAGE|A,B[,C]",
        help="of a painted label image; or for many cells that lack their own, semi-axes, sphere "
             "or flat")  # fmt: skip
    add("--fill", type=float, metavar="F", help="scale the territories to hold this share of it")
    add_reading_options(parser)


def add_population_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--population", metavar="N|NAME", help="where a project holds several")


def cell_reading(options: argparse.Namespace) -> Reading:
    """How the flags say to read one cell.

    An outline as the nucleus is for many cells: `refuse_changes` says so of one.
    """
    return reading_from(options, images.nuclei_from(options)[0])


def refuse_changes(opened: Opened, options: argparse.Namespace) -> None:
    if not isinstance(opened, OpenedCell):
        return
    if options.nucleus is not None and opened.cell.problem.container.image is None:
        raise InputError("here, --nucleus is for painted images, or for a table of many cells")
    if opened.cell.placement is None:
        return
    if changes_from(options) != karyotype.Changes():
        raise InputError("a cell with centres is read as it is; karyotype options are for `solve`")


def filled(opened: OpenedCell, options: argparse.Namespace) -> OpenedCell:
    """The cell with its territories scaled as --fill says; or with a note, if they need that."""
    if options.fill is not None:
        return replace(opened, cell=remedies.filled(opened.cell, options.fill))
    if why := remedies.overfull(opened.cell):
        text = f"{why} The territories can be scaled to fill it."
        return replace(opened, notes=(*opened.notes, Note("overfull", text, fill="1")))
    return opened


def preview(options: argparse.Namespace) -> OpenedCell | OpenedValues | None:
    """Print how FILE was read, even if that fails. None for many cells, of which all is said."""
    from ellipsoid_gui.measured.gathering import one_or_all

    log, opened = Log(), None
    try:
        if Path(options.file).is_dir():
            log.notes += open_population(options.file, options, options.nucleus).notes
        else:
            opened = one_or_all(opening.Source.of_file(options.file), cell_reading(options), log)
        if isinstance(opened, OpenedCell):
            opened = filled(opened, options)
        elif options.fill is not None:
            raise InputError("--fill is for one cell, with territories")
    finally:
        say(*describe(log), *(log.notes if opened is None else opened.notes))
    if not isinstance(opened, OpenedCell | OpenedValues):
        return None
    refuse_changes(opened, options)
    return opened


def is_contact_map(path: str) -> bool:
    named = Path(path).suffix.lower() in contacts.SUFFIXES
    return named or contacts.is_binned(path) or contacts.is_table(path)


def read_hic(path: str) -> "HiC":
    from ellipsoid_gui.populations.hic import HiC

    with images.reading(path) as progress:
        return HiC.read(path, progress)


def preview_map(path: str) -> None:
    from ellipsoid_gui.report import neighbour_text

    say(*neighbour_text.of_map(read_hic(path)))


def open_project(options: argparse.Namespace) -> Project:
    """Open any file with a cell as a project. The cell may have no centres yet."""
    source = opening.Source.of_file(options.file)
    opened = source.read_cell(cell_reading(options))
    refuse_changes(opened, options)
    if source.project is None:
        opened = filled(opened, options)
        note(*opened.notes)
        return Project(History(opened.cell, options.file), values=opened.values)
    for key in ("volume", "nucleus", "fill", "cell"):
        if vars(options)[key] is not None:
            raise InputError(f"{options.file}: a result is read as it is, without --{key}")
    note(*opened.notes, wording.thinned(source.project.history.left_out))
    return source.project


def placed(project: Project, path: str, measured: bool = True) -> Project:
    """The project, whose bodies must have centres; by default with their overlaps measured."""
    if project.history.frames:
        return project
    with at(path):
        project.shown.placed()
    return replace(project, history=history_of(project.shown, path)) if measured else project


def open_result(options: argparse.Namespace, measured: bool = True) -> Project:
    return placed(open_project(options), options.file, measured)


def _outline(text: str | None) -> str | list[float] | None:
    """The shape that --nucleus gives; None if it names a file or a folder."""
    shape = None if text is None or Path(text).exists() else images.shape_of(text)
    return None if isinstance(shape, Path) else shape


def open_population(
    path: str, options: argparse.Namespace, nuclei: str | None = None, which: str | None = None
) -> Population:
    """Open all cells of a file or folder, whatever --cell says. The caller prints its notes."""
    from ellipsoid_gui.api import sources

    # An outline for the first of two groups serves the second too, unless that has its own.
    outline = _outline(nuclei or options.nucleus)
    nuclei = None if outline else nuclei
    reading = replace(reading_from(options, outline), cell=None)
    choices = images.choices_from(options)
    with images.reading(path) as progress:
        return sources.population([path], reading, progress, nuclei, choices, which)


@contextmanager
def side_file() -> Iterator[None]:
    """Drop the advice from errors inside, for a file that the reading options do not concern."""
    try:
        yield
    except InputError as error:
        raise InputError(Note(error.note.code, error.note)) from None


def open_values(path: str, options: argparse.Namespace) -> Values:
    """Open a table of values. The reading options apply to it unless FILE is a table."""
    from ellipsoid_gui.studies.folder import is_study

    file, reading = options.file, Reading(kind=Kind.VALUES)
    if file and not (file.lower().endswith(".json") or is_at(file) or is_study(file)):
        with side_file():
            opened = opening.Source.of_file(path).read(reading)
        note(*(f"{path}: {line}" for line in opened.notes))
        return opened.values
    given = reading_from(argparse.Namespace(**vars(options) | {"names": None}))
    own = {key: getattr(given, key) for key in ("columns", "decimal", "encoding", "sheet")}
    opened = opening.Source.of_file(path).read(replace(reading, **own))
    note(*(about(path, line) for line in opened.notes))
    return opened.values


def cell_of(population: Population, wanted: str | None, place: str) -> Configuration:
    """One cell of a population, by its number, counted from 1, or else by its name."""
    wanted, count = (wanted or "").strip(), len(population)
    if not count:
        raise InputError(f"{place}: has no cells yet")
    if wanted.isdecimal() and 1 <= float(wanted) <= count:
        return population.cell(int(wanted) - 1)
    for number in range(count if wanted else 0):
        if population.name_of(number) == wanted:
            return population.cell(number)
    raise InputError(f"{place}: choose one of its cells, from --cell 1 to {count}")
