"""Text or a worksheet as numbered rows of cells, before anything is known of their meaning."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import islice

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables.headers import NOT_A_TABLE, Row, filled, is_comment_line
from ellipsoid_gui.formats.tables.numerals import is_number

_TOP = 1300  # rows in which the header and the first data are sought
_LONGEST_LINE = 1_000_000
_BLOCK = 2**18  # characters


class Grid:
    """A file as rows of cells. `text` is the same content, for formats without columns."""

    def __init__(
        self, rows: Callable[[], Iterator[Row]], lines: int, delimiter: str = "\t", text: str = ""
    ) -> None:
        self.rows, self.lines, self.delimiter, self.text = rows, lines, delimiter, text

    @classmethod
    def of_text(cls, text: str) -> "Grid":
        if "\0" in text[:_BLOCK]:
            raise InputError(NOT_A_TABLE)
        if "\r" in text:
            text = re.sub("\r+\n|\r", "\n", text) if "\r\r\n" in text[:_BLOCK] else text
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if (lines := text.count("\n")) > limits.MAX_ROWS:
            raise InputError(f"{lines:,} lines are more than the limit of {limits.MAX_ROWS:,}")
        delimiter = _delimiter(text)
        return cls(lambda: _split(_lines(text), delimiter), lines + 1, delimiter, text)

    @classmethod
    def of_cells(cls, rows: list[Row]) -> "Grid":
        text = "\n".join("\t".join(cells).replace("\n", " ") for _, cells in rows)
        return cls(lambda: iter(rows), len(rows) + 1, text=text)

    @cached_property
    def top(self) -> list[Row]:
        """The first rows that are not empty."""
        return list(islice((row for row in self.rows() if any(row[1])), _TOP))

    @cached_property
    def start(self) -> str:
        """Enough of the text to hold a signature."""
        return self.text[: 2**16]

    def words(self) -> Iterator[Row]:
        """Each line that is not empty, parted at any delimiter and without quotation marks."""
        for number, line in enumerate(_lines(self.text), 1):
            if words := re.findall(r'[^\s,;"]+', line):
                yield number, words


def _lines(text: str) -> Iterator[str]:
    """Yield a text's lines, split in blocks so that a large file is never held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK) + 1 or len(text)
        if end - start > _BLOCK + _LONGEST_LINE:
            raise InputError(f"a line is longer than the limit of {_LONGEST_LINE:,} characters")
        yield from io.StringIO(text[start:end])
        start = end


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    # A quotation mark in a comment must not swallow the lines after it.
    lines = (
        line.replace('"', "") if line[:1] == "#" and is_comment_line(line) else line
        for line in lines
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error:
        raise InputError(
            f"line {reader.line_num}: a cell is too long; is a quotation mark left open?"
        ) from None


def _delimiter(text: str) -> str:
    """The delimiter that gives the most rows with a number beside something else."""
    lines = [line for line in islice(_lines(text), _TOP) if line.strip()]
    if declared := re.fullmatch(r'"?sep=([^\s"]|\t)"?\s*', lines[0] if lines else ""):
        return declared[1]
    lines = [line[:10_000] for line in lines if not is_comment_line(line)][:60]

    def score(delimiter: str) -> int:
        rows = [cells for _, cells in _split(lines, delimiter) if filled(cells) > 1]
        return len(rows) + sum(any(map(is_number, cells)) for cells in rows)

    scores = {delimiter: score(delimiter) for delimiter in "\t;,| "}
    # Commas and spaces also stand inside cells, so they must win clearly.
    return next(each for each in scores if scores[each] >= 0.75 * max(scores.values()))
