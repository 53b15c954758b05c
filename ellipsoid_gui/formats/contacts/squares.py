"""A table with a row and a column for each chromosome."""

import re
from collections import Counter
from itertools import islice

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.contacts.maps import MOST_CHROMOSOMES, chromosomes_among
from ellipsoid_gui.formats.tables.encodings import decoded
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.numerals import Numerals, is_number
from ellipsoid_gui.formats.tables.workbooks import SIGNATURES, Workbook
from ellipsoid_gui.model.chromosomes import name_key

_WANTED = "a table of contacts has a row and a column for each chromosome, with their names"
_BLANK = re.compile(r"|-|na|nan|n/a|#n/a", re.I)
_NUMBERED = re.compile(r"[0-9]{1,2}")
_MOST_ROWS = 4 * MOST_CHROMOSOMES  # scaffolds may be among them
MOST_BYTES = 2**20  # of a file that is tried unasked
_LARGEST = 1e15
_ROUNDING = 0.01  # by which the two halves may differ


def recognises(data: bytes) -> bool:
    """Whether a file is a sound table of contacts."""
    try:
        return len(data) < MOST_BYTES and bool(of_table(data, [])[1].any())
    except InputError:
        return False


def of_table(data: bytes, notes: list[Note]) -> tuple[list[str], Floats]:
    """Read a square table's chromosomes, and the contacts of each pair above the diagonal.

    Rows may come in any order, and one half of the table may be empty.
    """
    grid = _grid(data, notes)
    filled = (
        (line, [cell.strip() for cell in cells])
        for line, cells in grid.rows()
        if any(cells) and not (cells[0].startswith("#") and not any(cells[2:]))
    )
    if len(rows := list(islice(filled, _MOST_ROWS + 2))) < 3:
        raise InputError(f"has too few rows; {_WANTED}")
    (_, header), rows = rows[0], rows[1:]
    while not header[-1]:
        header.pop()
    # R writes no title above the names of the rows.
    names = header[len(header) != len(rows) :]
    if len(rows) > _MOST_ROWS or len(names) != len(rows):
        raise InputError(f"is not square; {_WANTED}")
    # In a bare matrix the first row equals the first column, and would pass for the names.
    corner = header[: len(header) - len(names)]
    if any(map(is_number, corner)) or all(
        is_number(n) and not _NUMBERED.fullmatch(n) for n in names
    ):
        raise InputError(f"names no chromosomes; {_WANTED}")
    places = _places(names, [cells[0] for _, cells in rows])
    numerals = Numerals((c for _, cells in rows[:50] for c in cells[1:]), grid.delimiter, None)
    table = np.full((len(names),) * 2, np.nan)
    for i, (line, cells) in zip(places, rows, strict=True):
        with at(f"line {line}"):
            if any(cells[len(names) + 1 :]):
                raise InputError("has more numbers than there are chromosomes")
            for j, cell in enumerate(cells[1 : len(names) + 1]):
                if i != j and not _BLANK.fullmatch(cell):
                    table[i, j] = _number(numerals, cell)
    names = [name for _, name in sorted(zip(places, (c[0] for _, c in rows), strict=True))]
    table = _folded(names, table)
    sizes = dict(zip(names, (table + table.T).sum(axis=1).tolist(), strict=True))
    # A chromosome without contacts is still one, and is reported as empty later.
    most = max(sizes.values()) or 1.0
    chosen = chromosomes_among({name: size or most for name, size in sizes.items()}, notes)
    kept = list(map(names.index, chosen))
    return chosen, table[np.ix_(kept, kept)]


def _grid(data: bytes, notes: list[Note]) -> Grid:
    if not data.startswith(SIGNATURES):
        return Grid.of_text(decoded(data, notes=notes))
    if not (book := Workbook(data)).names:
        raise InputError("the workbook has no sheets")
    if len(book.names) > 1:
        notes.append(
            Note("first-sheet", f"Only the first sheet, {quoted(book.names[0])}, was read.")
        )
    return book.grid(book.names[0])


def _places(columns: list[str], rows: list[str]) -> list[int]:
    """The column of each row's chromosome."""
    keys = [name_key(re.sub(r"^X(?=\d)", "", name)) for name in columns]  # R writes X1 for 1
    own = [name_key(re.sub(r"^X(?=\d)", "", name)) for name in rows]
    if twice := [key for each in (keys, own) for key, count in Counter(each).items() if count > 1]:
        raise InputError(f"names {quoted(twice[0])} twice; {_WANTED}")
    if strangers := [name for name, key in zip(rows, own, strict=True) if key not in keys]:
        raise InputError(f"has rows but no columns for {some(strangers, 3)}; {_WANTED}")
    return list(map(keys.index, own))


def _number(numerals: Numerals, cell: str) -> float:
    if (value := numerals(cell)) < 0:
        raise InputError(f"{quoted(cell)} is negative; give the contacts, and not their logarithms")
    if value > _LARGEST:
        raise InputError(f"{quoted(cell)} is too large to be a number of contacts")
    return value


def _folded(names: list[str], table: Floats) -> Floats:
    """Fold both halves of a table into the upper one. NaN is a cell that was left empty."""
    upper, lower = np.triu(table, 1), np.triu(table.T, 1)
    if not np.nansum(upper) or not np.nansum(lower):  # one half is empty, or all zeros
        upper = lower = upper if np.nansum(upper) else lower
    for faults, text in (
        (np.isnan(upper) & np.isnan(lower), "gives no number for {} with {}"),
        (
            np.abs(upper - lower) > _ROUNDING * np.fmax(upper, lower),
            "gives two different numbers for {} with {}, so it is no table of contacts",
        ),
    ):
        if faults.any():
            raise InputError(text.format(*(names[k] for k in np.argwhere(faults)[0])))
    return np.asarray(np.fmax(upper, lower))
