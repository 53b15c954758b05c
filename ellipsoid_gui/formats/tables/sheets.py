"""Any table as a header and rows of text. Each row that is passed over is recorded."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import (
    ASIDES,
    NOT_A_TABLE,
    Header,
    Row,
    find_header,
    is_comment,
)
from ellipsoid_gui.formats.tables.numerals import MISSING, is_number, readings
from ellipsoid_gui.formats.tables.units import NARROW

_SAMPLE = 300  # rows that decide the layout
_WHOLE = re.compile(r"\d+\.0")  # as a column of floats writes a label
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|gesamt|summe)\b.*|sum|(whole )?genome|average|mean|median|mittelwert"
    r"|sd|std|stdev|sem|min|max|(?-i:n)|count|variance|minimum|maximum"
    r"|standard (deviation|error)|\*",
    re.I,
)


@dataclass(frozen=True)
class Format:
    """What a format's own reader knows, so that it need not be guessed."""

    name: str = ""
    kind: str | None = None
    roles: Mapping[int, str | None] = field(default_factory=dict)  # by column
    units: Mapping[int, str] = field(default_factory=dict)  # by column
    semi_axis_share: float | None = None  # a semi-axis over the number in an axis column
    notes: Sequence[Note] = ()
    objects: bool = False  # a row is a segmented object, and never one point of a territory
    rows_are_copies: bool = False  # for certain, however many of them a chromosome has
    no_cell: Sequence[str] = ()  # what the column of cells holds for an object outside them all
    assembly: str = ""


class LineError(InputError):
    """A fault whose message names its line already."""


def _is_summary(cell: str) -> bool:
    return cell[:1] in "AaCcGgMmnSsTtVvWw*" and bool(_SUMMARY.fullmatch(cell))


class Sheet:
    """A table's header and rows. `header` is empty text for each column where it has none."""

    def __init__(self, grid: Grid, header: Header | None = None) -> None:
        self._grid, self.delimiter, self.format = grid, grid.delimiter, Format()
        self._skipped: dict[str, dict[int, str]] = defaultdict(dict)  # by reason and line
        top, found = grid.top, header or find_header(grid.top)
        self._first, self.header = found.data_line, list(found.titles)
        self.comments = [" ".join(filter(None, cells)) for _, cells in top if is_comment(cells)]
        self.above: list[str] = []  # the row over the header, which may group its titles
        for line, cells in top:
            if line < found.line and not is_comment(cells) and not cells[0].startswith("sep="):
                self.above = cells
                self._skipped["Passed over above the table"][line] = _shown(line, cells)
        body = [row for row in top if row[0] >= self._first and not is_comment(row[1])][:_SAMPLE]
        if not body:
            raise InputError("the table has no rows" if self.header else NOT_A_TABLE)
        width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
        if width > limits.MAX_COLUMNS or len(self.header) > limits.MAX_COLUMNS:
            raise InputError(f"the table has more than the limit of {limits.MAX_COLUMNS} columns")
        if len(self.header) == width - 1 and all(cells[-1] for _, cells in body):
            self.header.insert(0, "")  # R gives its row names no header
        self.header = self.header or [""] * width
        self.sample = list(islice(self.rows(), _SAMPLE))
        if not self.sample:
            raise InputError("the table has no rows")

    @classmethod
    def of_rows(
        cls, form: Format, titles: list[str], rows: Callable[[], Iterator[Row]], source: Grid
    ) -> "Sheet":
        """The table that a format's own reader makes of `source`."""
        sheet = cls(Grid(rows, source.lines, source.delimiter), Header(titles, 0, 0))
        sheet.format = form
        return sheet

    def rearranged(
        self, form: Format, titles: list[str], rows: Callable[[], Iterator[Row]]
    ) -> "Sheet":
        """The same table in other rows and columns, which still knows what was passed over."""
        sheet = Sheet.of_rows(form, titles, rows, self._grid)
        sheet._skipped, sheet.comments = self._skipped, self.comments
        return sheet

    def title(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def examples(self, column: int) -> list[str]:
        """The first cells of a column that hold something."""
        return [row[column] for _, row in self.sample if row[column].lower() not in MISSING]

    def is_numeric(self, column: int) -> bool:
        cells = self.examples(column)
        return 2 * sum(map(is_number, cells)) > len(cells)

    def has_fractions(self, column: int) -> bool:
        mark = "," if self.delimiter == ";" else "."  # where 1.234 could be either
        found = filter(None, map(readings, self.examples(column)))
        return any(not each.get(mark, max(each.values())).is_integer() for each in found)

    def declared(self, key: str) -> str:
        """The value of a `key=value` in the comments, as FOF-CT and ECSV have them."""
        pattern = re.compile(rf"\b{key}\s*[=:]\s*['\"]?([^\s,;'\"\]}}]+)", re.I)
        return next((found[1] for line in self.comments if (found := pattern.search(line))), "")

    def rows(self, progress: Progress = lambda _: None) -> Iterator[Row]:
        """Yield the rows of data, each as wide as the header.

        Empty rows, comments, totals and the header repeated are left out.
        """
        width, header = len(self.header), self.header
        labels = 1 if header[0] else 2  # ImageJ and R number their rows in a first column
        for line, cells in self._grid.rows():
            if not line % 5000:
                progress(line / self._grid.lines)
            if line < self._first or not any(cells):
                continue
            if is_comment(cells):
                if len(cells) >= width and any(map(is_number, cells[1:])):
                    self._skipped["Passed over as comments"][line] = _shown(line, cells)
            elif cells == header:
                self._skipped["The header stands again, as in joined files"][line] = f"line {line}"
            elif summary := next(filter(_is_summary, cells[:labels]), None):
                self._skipped["Passed over as summaries"][line] = summary
            else:
                yield line, cells if len(cells) == width else self._fitted(line, cells)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        width = len(self.header)
        if any(cells[width:]):
            if any(self.header):
                raise LineError(
                    f"line {line} has {len(cells)} cells, but the header has {width}; "
                    f"is there a stray {quoted(self.delimiter)}?"
                )
            self._skipped[f"Cells after column {width} were not read"][line] = f"line {line}"
        return (cells + [""] * width)[:width]

    def notes_on_skipped_rows(self) -> list[Note]:
        """Notes on the rows that have been met so far and were no data."""
        return [
            Note("skipped-rows", f"{why}: {some(list(rows.values()))}.")
            for why, rows in self._skipped.items()
        ]


def _shown(line: int, cells: list[str]) -> str:
    return f"line {line} ({quoted(' '.join(filter(None, cells)))})"


def needs_guard(text: str) -> bool:
    """Whether a spreadsheet would run a text as a formula, or we would not read it as it is."""
    begins_badly = text.lstrip().startswith(("=", "+", "-", "@", "'", *ASIDES))
    return begins_badly or _is_summary(text) or bool(_WHOLE.fullmatch(text))


@lru_cache(maxsize=4096)
def text_of(cell: str) -> str:
    """A name as the user meant it, on one line, and with its accents composed."""
    if cell.startswith("'") and needs_guard(cell[1:]):
        cell = cell[1:]
    elif _WHOLE.fullmatch(cell):
        cell = cell[:-2]
    return unicodedata.normalize("NFC", " ".join(cell.split()))


@lru_cache(maxsize=4096)
def label_of(cell: str) -> str:
    """The label of a cell or a homolog, in which 1, 1.0 and a full-width １ are the same."""
    return text_of(cell.translate(NARROW)).removesuffix(".0")
