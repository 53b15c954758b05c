"""One way in for every file, which is recognised by its content."""

from typing import Any

from ellipsoid_gui.formats import (
    configuration,
    files,
    genomes,
    points,
    project,
    territories,
    values,
)
from ellipsoid_gui.formats.encodings import decoded
from ellipsoid_gui.formats.reading import Kind, Opened, Reading, Table
from ellipsoid_gui.formats.sheets import Progress, Sheet
from ellipsoid_gui.formats.workbooks import Workbook
from ellipsoid_gui.model import human, karyotype, limits
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.errors import InputError, at, quoted, some
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.solver.history import History

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Source:
    """A file in memory. A table can be read again and again, as the user corrects the reading."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self.name = data, name
        self.project: project.Project | None = None  # if it is that, or a configuration
        self.notes: list[str] = []  # on that project
        self._sheet: tuple[Any, Sheet, list[str], list[str]] | None = None
        self._cloud: tuple[Any, points.Cloud] | None = None
        start = data[:4096].translate(None, b"\0\xff\xfe\xef\xbb\xbf").lstrip()[:1]
        self.is_project = project.recognises(data)
        with at(name):
            if self.is_project:
                self.project = project.decode(data, self.notes)
            elif start in (b"{", b"[") or name.lower().endswith(".json"):
                if len(data) > limits.MAX_FILE_BYTES:
                    raise InputError(
                        f"larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB"
                    )
                read = configuration.decode(data, self.notes)
                self.project = project.Project(History(read, name))

    @classmethod
    def of_file(cls, path: files.PathLike) -> "Source":
        is_json = str(path).lower().endswith(".json")
        limit = limits.MAX_FILE_BYTES if is_json else limits.MAX_TABLE_BYTES
        return cls(files.read_bytes(path, limit), str(path))

    def read(self, reading: Reading, opened: Opened, progress: Progress = lambda _: None) -> Opened:
        """Into `opened`, which keeps what was found even if this raises."""
        if self.project is not None:
            opened.configuration, opened.values = self.project.shown, self.project.values
            opened.notes += self.notes
            return opened
        with at(self.name):
            opened.table = table = Table(self._sheet_for(reading, opened), reading, progress)
            opened.kind = kind = reading.kind or _kind(table)
            if kind is Kind.POINTS:
                key = self._sheet, table.roles, reading.decimal
                if self._cloud is None or self._cloud[0] != key:
                    self._cloud = key, points.gather(table)
                points.read(table, self._cloud[1], opened)
            elif kind is Kind.VALUES:
                opened.values = values.read(table)
            else:
                (genomes if kind is Kind.GENOME else territories).read(table, opened)
                opened.values = values.spare(table)
                opened.configuration = opened.configuration or _unplaced(opened, reading)
        if summaries := list(table.sheet.summaries.values()):
            opened.notes.append(f"Passed over as summaries: {some(summaries)}.")
        opened.notes += _without_effect(reading, opened, table)
        return opened

    def read_cell(self, reading: Reading, opened: Opened) -> Opened:
        if self.read(reading, opened).configuration is None:
            raise InputError(
                f"{self.name}: holds values for each chromosome "
                f"({some(list(opened.values.columns))}), but no lengths, volumes, semi-axes or "
                "points to make a cell of. Use it with --values, or say which column is a size "
                "(--column HEADER=length or HEADER=volume)"
            )
        return opened

    def _sheet_for(self, reading: Reading, opened: Opened) -> Sheet:
        key = reading.encoding, reading.sheet
        if self._sheet is None or self._sheet[0] != key:
            notes: list[str] = []
            if self._data.startswith(_WORKBOOKS):
                book = Workbook(self._data)
                opened.sheets = book.names
                sheet = _from_workbook(book, reading.sheet, notes)
            else:
                sheet = Sheet.of_text(decoded(self._data, reading.encoding, notes))
            self._sheet = key, sheet, notes, opened.sheets
        _, sheet, notes, opened.sheets = self._sheet
        opened.notes += notes
        return sheet


def _from_workbook(book: Workbook, wanted: str | None, notes: list[str]) -> Sheet:
    """The sheet that is named, or the first that holds a table."""
    faults = []
    for name in book.names if wanted is None else [wanted]:
        try:
            sheet = book.sheet(name)
        except InputError as fault:
            faults.append(fault)
            continue
        if len(book.names) > 1:
            notes.append(f"Of the sheets {some(book.names)}, {quoted(name)} was read.")
        return sheet
    raise faults[0] if faults else InputError("the workbook has no sheets")


def _kind(table: Table) -> Kind:
    if any(role in table for role in ("semi_axis_1", "semi_axis_2", "radius", "volume")):
        return Kind.TERRITORIES
    if "length" in table:
        own = any(role in table for role in ("copies", "group", "color", "x"))
        return Kind.TERRITORIES if own else Kind.GENOME
    return Kind.POINTS if sum(axis in table for axis in "xyz") > 1 else Kind.VALUES


def _unplaced(opened: Opened, reading: Reading) -> Configuration:
    opened.karyotype = reading.changes.applied(opened.karyotype)
    bodies = karyotype.bodies_of(opened.karyotype)
    container = opened.nucleus or karyotype.fitting_nucleus(bodies)
    container = human.nucleus(reading.nucleus or container.semi_axes, reading.volume, container)
    return Configuration(Problem(container, bodies))


def _without_effect(reading: Reading, opened: Opened, table: Table) -> list[str]:
    kind, lengths = opened.kind, "length" in table and opened.kind is not Kind.VALUES
    applies = {
        "sheet": opened.sheets,
        "cell": opened.chosen_cell,
        "axes": kind is Kind.TERRITORIES and ("semi_axis_1" in table or "radius" in table),
        "unit": kind in (Kind.TERRITORIES, Kind.POINTS),
        "length_unit": lengths,
        "density": lengths,
        "keep": kind is Kind.GENOME or "start" in table,
    }
    idle = [key.replace("_", " ") for key in applies if getattr(reading, key) and not applies[key]]
    return [f"Without effect on this file: {', '.join(idle)}."] * bool(idle)


def unmatched(loaded: Values, problem: Problem) -> str:
    names = loaded.unmatched(problem)
    return f"These rows of the values match no territory: {some(names)}." * bool(names)


def read(path: files.PathLike, reading: Reading | None = None) -> Opened:
    return Source.of_file(path).read_cell(reading or Reading(), Opened())


def read_values(path: files.PathLike) -> Values:
    return Source.of_file(path).read(Reading(kind=Kind.VALUES), Opened()).values
