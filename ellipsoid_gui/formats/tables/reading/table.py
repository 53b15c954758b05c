"""A sheet whose columns have their roles, and its rows read as texts and numbers."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

from ellipsoid_gui.base import checks
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.tables import cell_names, chromosome_option, columns, roles
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import MISSING, Numerals
from ellipsoid_gui.formats.tables.reading.choices import DECIMAL_MARKS, Reading
from ellipsoid_gui.formats.tables.sheets import LineError, Sheet, label_of, text_of

_TEXTS = (
    "name", "group", *roles.NAMING_CELLS, "homolog", "color", "unit", "assembly", "settings",
    roles.IGNORED,
)  # fmt: skip


class Table:
    """A sheet whose columns have their roles."""

    def __init__(self, sheet: Sheet, reading: Reading, progress: Progress, file: str = "") -> None:
        self.sheet, self.reading, self._progress = sheet, reading, progress
        self.roles = roles.of_sheet(sheet, reading.columns)  # for each column
        self.chromosome = ""  # of all its rows
        self._outside: set[int] = set()  # the lines of what lies in no cell
        if reading.chromosome:
            self._name_all_rows(chromosome_option.of_file(reading.chromosome, file))
        if self.has_positions:
            for k in cell_names.restarting(sheet, self.roles, self._in_cells()):
                self.roles[k] = "field"
        self._blanks = cell_names.Blanks(sheet, self.roles)
        self.labels: dict[str, cell_names.Labels] = {}  # by cell, once `by_cell` has given it
        self._texts: dict[str, str] = {}  # by what is written
        cells = [
            cell.removesuffix("%")
            for _, row in sheet.sample
            for cell, role in zip(row, self.roles, strict=True)
            if role not in _TEXTS
        ]
        # Segmentation tools write no thousands, so their points are decimal between semicolons too.
        is_plain = sheet.format.objects and not any("," in cell for cell in cells)
        self.numerals = Numerals(
            cells, "," if is_plain else sheet.delimiter, DECIMAL_MARKS.get(reading.decimal or "")
        )
        self.places = {role: k for k, role in enumerate(self.roles) if role}
        self._used: set[int] = set()  # the columns that have been read

    @property
    def has_positions(self) -> bool:
        """Whether its rows say where something lies, by coordinates or without."""
        return "x" in self.roles or any(role in columns.REDUCED for role in self.roles)

    @cached_property
    def axes(self) -> str:
        """The table's axes: "xy" if it has no z, or none in any row; or else "xyz"."""
        return "xyz" if "z" in self and any(self.has(row, "z") for row in self) else "xy"

    def _name_all_rows(self, chromosome: str) -> None:
        if not self.has_positions:
            return
        for k, role in enumerate(self.roles):
            if role not in ("name", "group"):
                continue
            title = self.sheet.header[k]
            if columns.role_of(title) == "chromosome" or not any(self.sheet.header):
                raise InputError(
                    f"{quoted(self.sheet.title(k))} names the chromosomes already; to call all "
                    f"rows {quoted(chromosome)}, leave that column out",
                    column=f"{k + 1}=ignore",
                )
            self.roles[k] = None
        self.chromosome = chromosome

    def __contains__(self, role: str) -> bool:
        return role in self.places or (role == "name" and bool(self.chromosome))

    def __iter__(self) -> Iterator[Row]:
        fields = [k for k, role in enumerate(self.roles) if role == "field"]
        rows = cell_names.filled_down(self._in_cells(), fields) if fields else self._in_cells()
        return self._blanks.resolved(rows) if self.has_positions else rows

    def _in_cells(self) -> Iterator[Row]:
        """The rows, without those that the table itself puts in no cell."""
        rows, marks = self.sheet.rows(self._progress), {}
        for k, role in enumerate(self.roles):
            if role == "cell" and self.sheet.examples(k):
                is_parent = "parent" in self.sheet.header[k].lower()  # these count from 1
                marks[k] = {"na", "nan", "-1", *self.sheet.format.no_cell, *["0"] * is_parent}
        return self._without(rows, marks) if marks else rows

    def _without(self, rows: Iterator[Row], marks: dict[int, set[str]]) -> Iterator[Row]:
        known: dict[tuple[int, str], bool] = {}
        for row in rows:
            for k, outside in marks.items():
                if (key := (k, row[1][k])) not in known:
                    label = label_of(row[1][k]).lower()
                    known[key] = re.sub(r"[.,]0+$", "", label) in outside
                if known[key]:
                    self._outside.add(row[0])
                    break
            else:
                yield row

    def by_cell(self) -> Iterator[tuple[str, Row]]:
        """Each row with its cell's name. An empty one is that of the row above."""
        self.use(*roles.NAMING_CELLS)
        return cell_names.named(self, self.roles, self.labels)

    @cached_property
    def named_rows(self) -> list[tuple[str, Row]]:
        """Every row with its cell's name, in memory: for rows that are copies, and so are few."""
        return list(self.by_cell())

    def title(self, role: str) -> str:
        return self.sheet.title(self.places[role]) if role in self.places else role

    def was_chosen(self, role: str) -> bool:
        """Whether the user gave this role to a column."""
        return role in self.reading.columns.values()

    def notes_on_the_rest(self) -> list[Note]:
        """Notes on the rows and columns that the reading has not used."""
        notes = self.sheet.notes_on_skipped_rows() + self._blanks.notes()
        if lines := list(map(str, sorted(self._outside))):
            count = f"{len(lines):,} rows are" if lines[1:] else "1 row is"
            notes.append(
                Note("in-no-cell", f"{count} in no cell, and left out: line {some(lines)}.")
            )
        if unused := [self.sheet.title(k) for k in self.unused()]:
            notes.append(Note("unused-columns", f"Columns that were not used: {some(unused, 40)}."))
        return notes

    def use(self, *used: str) -> None:
        """Record roles whose columns are read other than through `text` and `number`."""
        self._used.update(k for k, role in enumerate(self.roles) if role in used)

    def unused(self) -> list[int]:
        """The columns that hold something and have not been read."""
        rest = (k for k in range(len(self.roles)) if k not in self._used)
        return [k for k in rest if self.sheet.header[k] or self.sheet.examples(k)]

    def label_columns(self, used: Iterable[str]) -> list[int]:
        """The columns without these roles that could name groups of rows: text or whole numbers."""
        settled = {*used, roles.IGNORED}
        rest = (k for k, role in enumerate(self.roles) if role not in settled)
        return [k for k in rest if not self.sheet.has_fractions(k)]

    def unit(self, role: str) -> str:
        """A role's unit, from the header, or the format, or else a column of units."""
        column = self.places[role]
        stated, known = columns.split(self.sheet.header[column])[1], self.sheet.format.units
        if column in known and stated.lower() in ("", "unit"):
            stated = known[column]
        if stated or "unit" not in self:
            return stated or ""
        self.use("unit")
        found = {cells[self.places["unit"]] for _, cells in self} - {""}
        if len(found) > 1:
            raise InputError(f"the rows are in different units ({some(sorted(found))}); use one")
        return "".join(found)

    def need(self, what: str, *needed: str) -> None:
        for role in needed:
            if role not in self:
                titles = some([self.sheet.title(k) for k in range(len(self.roles))])
                title = columns.ROLES.get(role, role).lower().replace("nucleus: ", "its ")
                fault = f"{what} needs a column for {title}, and none was recognised among {titles}"
                if role == "name" and self.has_positions:
                    raise InputError(
                        f"{fault}; name it, or name the chromosome of the whole file",
                        column="HEADER=name",
                        chromosome="NAME",
                    )
                if role == "x" and "cell" in self:
                    raise InputError(
                        f"{fault}; name it, or one of radial positions",
                        column="HEADER=x or HEADER=radial",
                    )
                raise InputError(f"{fault}; name it", column=f"HEADER={role}")

    def text(self, row: Row, role: str) -> str:
        if role not in self.places:
            return self.chromosome if role == "name" else ""
        self._used.add(column := self.places[role])
        if (written := row[1][column]) not in self._texts:
            with self.at(row, column):
                self._texts[written] = checks.text(text_of(written), "the text")
        return self._texts[written]

    def has(self, row: Row, role: str) -> bool:
        return role in self.places and row[1][self.places[role]].lower() not in MISSING

    def number(self, row: Row, role: str | int) -> float:
        column = self.places[role] if isinstance(role, str) else role
        self._used.add(column)
        try:
            return self.numerals(row[1][column])
        except InputError:
            with self.at(row, column):
                raise

    def share(self, row: Row, role: str) -> float:
        """A number that may end in a percent sign, which is not taken into account."""
        cells, column = list(row[1]), self.places[role]
        cells[column] = cells[column].removesuffix("%").rstrip()
        return self.number((row[0], cells), role)

    def positive(self, row: Row, role: str) -> float:
        if not 0 < (value := self.number(row, role)) < 1e100:
            with self.at(row, self.places[role]):
                raise InputError(f"a size must be positive and below 1e100, not {value:g}")
        return value

    @contextmanager
    def at(self, row: Row, column: int | None = None) -> Iterator[None]:
        try:
            yield
        except LineError:
            raise
        except InputError as error:
            title = "" if column is None else f", {self.sheet.title(column)}"
            raise LineError(error.note.at(f"line {row[0]}{title}")) from None
