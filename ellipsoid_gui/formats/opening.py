"""One way in for every file, which is recognised by its content."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.contacts import reading as contacts
from ellipsoid_gui.formats.contacts import squares
from ellipsoid_gui.formats.images import painted, stacks
from ellipsoid_gui.formats.native import configuration, project_file
from ellipsoid_gui.formats.opened import OpenedCell, OpenedKaryotype, OpenedValues
from ellipsoid_gui.formats.readers import (
    clouds,
    genomes,
    intervals,
    points,
    signatures,
    territories,
    values,
)
from ellipsoid_gui.formats.readers.signatures import morpholibj, ncbi, refused
from ellipsoid_gui.formats.tables import columns, planes, units
from ellipsoid_gui.formats.tables.encodings import decoded
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.reading import Kind, Log, Reading, Table
from ellipsoid_gui.formats.tables.sheets import Sheet
from ellipsoid_gui.formats.tables.workbooks import SIGNATURES, Workbook
from ellipsoid_gui.model.configuration import Configuration, settings_for
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.project.document import Project

ONLY_AS_POPULATION = "only-as-population"  # the code of the fault of such a table


class Source:
    """A file in memory. A table can be read again and again, as the user corrects the reading."""

    def __init__(
        self, data: bytes, name: str, is_image: bool = False, is_binned: bool = False
    ) -> None:
        self._data, self.name = data, name
        self.is_image = is_image  # which is read from its file, plane by plane
        self._is_binned = is_binned  # a Hi-C map, which is never loaded whole
        self.project: Project | None = None  # if it is that, or a configuration
        self.notes: list[Note] = []  # on that project
        self._sheet: tuple[Any, Sheet, list[Note], list[str]] | None = None
        self._cloud: tuple[Any, clouds.Cloud] | None = None
        start = data[:4096].translate(None, b"\0\xff\xfe\xef\xbb\xbf").lstrip()
        is_json = start.startswith((b"{", b"[")) or name.lower().endswith(".json")
        self.is_project = project_file.recognises(data)
        with at(name):
            if self.is_project:
                self.project = project_file.decode(data, self.notes)
            elif is_json and not ncbi.is_json_report(start.decode("latin-1")):
                if len(data) > limits.MAX_FILE_BYTES:
                    raise InputError(
                        f"larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB"
                    )
                read = configuration.decode(data, self.notes)
                self.project = Project(History(read, name))

    @classmethod
    def of_file(cls, path: files.PathLike) -> "Source":
        if stacks.is_tiff(path):
            return cls(b"", str(path), is_image=True)
        if contacts.is_binned(path):
            return cls(b"", str(path), is_binned=True)
        is_json = str(path).lower().endswith(".json")
        limit = limits.MAX_FILE_BYTES if is_json else limits.MAX_TABLE_BYTES
        return cls(files.read_bytes(path, limit), str(path))

    @cached_property
    def is_contact_map(self) -> bool:
        return self._is_binned or (self.project is None and squares.recognises(self._data))

    def read(
        self, reading: Reading, log: Log | None = None, progress: Progress = lambda _: None
    ) -> OpenedCell | OpenedValues:
        """Read the file as a cell or as values.

        The `log` keeps what was found, even if this raises.
        """
        log = log or Log()
        if self.project is not None:
            log.notes += self.notes
            shown, own = self.project.shown, self.project.values
            return OpenedCell(cell=shown, values=own, notes=tuple(log.notes))
        if self.is_image:
            cell = self._painted(reading, log.notes, progress)
            return OpenedCell(cell=cell, notes=tuple(log.notes))
        log.anyway = reading.anyway
        with at(self.name):
            table = self.table(reading, log, progress)
            opened = self._contents(table, log)
        log.notes += table.notes_on_the_rest()
        if idle := _without_effect(reading, log, table):
            text = f"Without effect on this file: {', '.join(idle)}."
            log.notes.append(Note("without-effect", text))
        return replace(opened, notes=tuple(log.notes), table=table)

    def _contents(self, table: Table, log: Log) -> OpenedCell | OpenedValues:
        """What the table holds, as yet without the notes on it."""
        _check_single(table, log)
        if log.kind is Kind.VALUES:
            return OpenedValues(values=values.read(table, log.notes), notes=())
        if log.kind is Kind.POINTS:
            cell = points.read(table, self.cloud(table), log)
            return OpenedCell(cell=cell, is_one_of_many=len(log.cells) > 1, notes=())
        if log.kind is Kind.GENOME:
            found = genomes.read(table, log)
        else:
            found = territories.read(table, log, _eigenvectors(table.reading))
        chromosomes, cell = (
            (found.karyotype, found.cell) if found.cell else _unplaced(found, table.reading)
        )
        if not found.cell:
            log.notes += table.reading.changes.notes
        return OpenedKaryotype(
            cell=cell, karyotype=tuple(chromosomes), values=found.values, notes=(),
            sex_is_chosen=found.sex_is_chosen, is_one_of_many=len(log.cells) > 1,
        )  # fmt: skip

    def table(self, reading: Reading, log: Log, progress: Progress) -> Table:
        """The file as a table, with its columns and its kind, and no row read yet."""
        if self._is_binned or (reading.kind is None and self.is_contact_map):
            raise InputError(contacts.IS_A_MAP)
        log.table = table = Table(self._sheet_for(reading, log), reading, progress, self.name)
        log.kind = reading.kind or _kind(table)
        return table

    def _painted(self, reading: Reading, notes: list[Note], progress: Progress) -> Configuration:
        nucleus = reading.nucleus
        if not isinstance(nucleus, Container) or nucleus.image is None:
            raise InputError(
                f"{self.name}: is an image. To take a nucleus from it, give it as the nucleus. If "
                "it holds painted territories, give their nucleus's image too",
                nucleus="IMAGE",
            )
        if reading.volume is not None:
            nucleus.resized(reading.volume)  # which says why not
        names, time_point = reading.names, reading.time_point
        return painted.in_nuclei(self.name, [nucleus], notes, names, time_point, progress)[0]

    def cloud(self, table: Table) -> clouds.Cloud:
        """The table's points, gathered once however many of its cells are then fitted."""
        key = table.sheet, table.roles, table.reading.decimal, table.chromosome
        if self._cloud is None or self._cloud[0] != key:
            self._cloud = key, clouds.gather(table)
        return self._cloud[1]

    def read_cell(self, reading: Reading) -> OpenedCell:
        """Read the file as a cell, and refuse a table of values."""
        if isinstance(opened := self.read(reading), OpenedValues):
            remedy = "say which column is a size"
            options = {"column": "HEADER=length or HEADER=volume"}
            if opened.table and intervals.are_given(opened.table):
                remedy, options = "take the lengths from its ends", {"kind": "genome"}
            raise InputError(
                f"{self.name}: holds values for each chromosome "
                f"({some(list(opened.values.columns))}), but no lengths, volumes, semi-axes or "
                f"points to make a cell of. Use it as values, or {remedy}",
                values="TABLE",
                **options,
            )
        return opened

    def _sheet_for(self, reading: Reading, log: Log) -> Sheet:
        key = reading.encoding, reading.sheet
        if self._sheet is None or self._sheet[0] != key:
            notes: list[Note] = []
            if self._data.startswith(SIGNATURES):
                book = Workbook(self._data)
                log.sheets = book.names
                sheet = _from_workbook(book, reading.sheet, notes)
            else:
                refused.check_bytes(self._data)
                sheet = signatures.sheet_of(
                    Grid.of_text(decoded(self._data, reading.encoding, notes))
                )
            notes += sheet.format.notes
            self._sheet = key, sheet, notes, log.sheets
        _, sheet, notes, log.sheets = self._sheet
        log.notes += [n for n in notes if not any(getattr(reading, o) for o in n.options)]
        return sheet


def _from_workbook(book: Workbook, wanted: str | None, notes: list[Note]) -> Sheet:
    """The sheet that is named, or the first that holds a table."""
    faults = []
    for name in book.names if wanted is None else [wanted]:
        try:
            sheet = signatures.sheet_of(book.grid(name))
        except InputError as fault:
            faults.append(fault)
            continue
        if len(book.names) > 1:
            notes.append(
                Note("chosen-sheet", f"Of the sheets {some(book.names)}, {quoted(name)} was read.")
            )
        return sheet
    raise faults[0] if faults else InputError("the workbook has no sheets")


def _are_positions(table: Table) -> bool:
    """Whether radial positions or shells are those of single cells, and no chromosomes' means."""
    if not any(role in columns.REDUCED for role in table.places):
        return False
    if "x" in table or "cell" in table or "name" not in table.places:
        return True
    names = [row[table.places["name"]] for _, row in table.sheet.sample]
    return len(set(names)) < len(names)


def _check_single(table: Table, log: Log) -> None:
    """Raise if the table's cells give no ellipsoids, and so can only be opened together."""
    if log.kind is Kind.RADII:
        what = "no coordinates, so its cells cannot be drawn, packed or exported"
    elif log.kind in (Kind.POINTS, Kind.TERRITORIES) and _is_2d(table):
        what = "2D positions, which give no ellipsoids to pack"
    elif table.sheet.format.rows_are_copies:
        what = "only centres, which give no ellipsoids to pack"
    else:
        return
    text = f"the table has {what}. Compare its cells, or open them all together"
    raise InputError(Note(ONLY_AS_POPULATION, text))


def _is_2d(table: Table) -> bool:
    """Whether a table holds cells that were measured in 2D.

    Our own tables of a problem in the plane do not: they have their nucleus and all sizes.
    """
    if "x" not in table or "y" not in table:
        return False
    if "semi_axis_1" in table or "radius" in table or "volume" in table:
        return table.axes == "xy" and "nucleus_semi_axis_1" not in table
    return planes.is_flat(table)


def _kind(table: Table) -> Kind:
    if _are_positions(table):
        return Kind.RADII
    if table.sheet.format.kind:
        return Kind(table.sheet.format.kind)
    placed, bins = sum(axis in table for axis in "xyz") > 1, intervals.are_bins(table)
    if placed and (bins or "position" in table):
        return Kind.POINTS  # a radius is then that of a bead
    if not bins and any(r in table for r in ("semi_axis_1", "semi_axis_2", "radius", "volume")):
        return Kind.TERRITORIES
    if not bins and "length" in table:
        own = any(role in table for role in ("copies", "group", "color", "x"))
        return Kind.TERRITORIES if own else Kind.GENOME
    if placed:
        return Kind.POINTS
    if morpholibj.has_eigenvectors(table):
        raise InputError(
            "this is MorphoLibJ's table of eigenvectors, which has no sizes; open its table of "
            "ellipsoids, and give this one with it",
            eigenvectors="TABLE",
        )
    if intervals.are_given(table):
        spare = (k for k, role in enumerate(table.roles) if role is None)
        whole = all(cell in ("0", "1") for cell in table.sheet.examples(table.places["start"]))
        if whole or not any(map(table.sheet.is_numeric, spare)):
            return Kind.GENOME
    return Kind.POINTS if columns.coordinate_titles(table.sheet.header) else Kind.VALUES


def _eigenvectors(reading: Reading) -> dict[str, Floats] | None:
    if reading.eigenvectors is None:
        return None
    source, plain = Source.of_file(reading.eigenvectors), Reading(decimal=reading.decimal)
    with at(source.name):
        table = Table(source._sheet_for(plain, Log()), plain, lambda _: None)
        return morpholibj.frames_by_label(table)


def _unplaced(
    found: genomes.Listed, reading: Reading
) -> tuple[list[karyotype.Chromosome], Configuration]:
    """The chromosomes as the user has changed them, and a cell of them."""
    changes = replace(reading.changes, sex=None) if found.sex_is_chosen else reading.changes
    bodies = karyotype.bodies_of(chromosomes := changes.applied(found.karyotype))
    container = found.nucleus or karyotype.fitting_nucleus(bodies)
    container = human.nucleus(reading.nucleus or container.semi_axes, reading.volume, container)
    settings = settings_for(container, Settings())
    return chromosomes, Configuration(Problem(container, bodies), settings)


def _without_effect(reading: Reading, log: Log, table: Table) -> list[str]:
    kind = log.kind
    lengths = kind is Kind.GENOME or (kind is Kind.TERRITORIES and "length" in table)
    applies: dict[str, Any] = {
        "sheet": log.sheets,
        "cell": log.chosen_cell,
        "chromosome": table.chromosome,
        "axes": kind is Kind.TERRITORIES and ("semi_axis_1" in table or "radius" in table),
        "unit": kind in (Kind.TERRITORIES, Kind.POINTS),
        "length_unit": lengths,
        "density": lengths,
        "keep": kind in (Kind.GENOME, Kind.POINTS),
        "voxel_size": kind in (Kind.TERRITORIES, Kind.POINTS) and not reading.unit,
        "eigenvectors": kind is Kind.TERRITORIES and "x" in table,
    }
    if "x" in table and units.length_unit(table.unit("x")):
        applies["voxel_size"] &= "volume" in table and not units.volume_unit(table.unit("volume"))
    applies["voxel_size"] |= isinstance(reading.nucleus, Container)
    applies |= dict.fromkeys(("names", "condition", "replicate", "layout"), False)
    return [key.replace("_", " ") for key in applies if getattr(reading, key) and not applies[key]]


def unmatched(loaded: Values, problem: Problem) -> str:
    names = loaded.unmatched(problem)
    return f"These rows of the values match no territory: {some(names)}." if names else ""


def read(path: files.PathLike, reading: Reading | None = None) -> OpenedCell:
    return Source.of_file(path).read_cell(reading or Reading())


def read_values(path: files.PathLike, tell: Callable[[Note], object] = lambda _: None) -> Values:
    """Read a table of values for each chromosome. `tell` is given each note."""
    opened = Source.of_file(path).read(Reading(kind=Kind.VALUES))
    for note in opened.notes:
        tell(note.at(path))
    return opened.values
