"""Finding a table's header among titles, comments and rows of units."""

import re
from itertools import zip_longest
from typing import NamedTuple

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_COLUMNS
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.numerals import MISSING, is_number

Row = tuple[int, list[str]]  # with its line's number

ASIDES = ("#", "```")
NOT_A_TABLE = (
    "not recognised as a configuration, a project, a genome, a table of territories or of "
    "values, or a measured structure"
)
# A row may begin with a colour, or with what a spreadsheet leaves of a failed formula.
_NO_COMMENT = r"#(?:[0-9a-f]{8}|[0-9a-f]{6}|[0-9a-f]{3}|n/a|ref!|value!|num!|div/0!|name\?)"
_TRACK = re.compile(r"track\s+\w+=|browser\s+(position|hide|pack|dense|full)\b")  # UCSC's
_CHROMOSOME = re.compile(r"(chr|chromosome|scaffold|contig)[_ ]?(\d+[a-z]?|[XYZWM]|[IVX]+)", re.I)


class Header(NamedTuple):
    titles: list[str]  # none, if the table has no header
    line: int  # where the table begins
    data_line: int


def filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def is_comment(cells: list[str]) -> bool:
    if cells[0].startswith(ASIDES):
        return not (re.fullmatch(_NO_COMMENT, cells[0], re.I) and any(cells[1:]))
    return cells[0].startswith(("track", "browser")) and bool(_TRACK.match(" ".join(cells)))


def is_comment_line(line: str) -> bool:
    line = line.lstrip('" ')
    return line.startswith("#") and not re.match(rf'{_NO_COMMENT}"?\s*[\t,;| ]', line, re.I)


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells[:MAX_COLUMNS]))


def _titles(cells: list[str]) -> list[str]:
    return [cells[0].lstrip("# "), *cells[1:]]


def _known(cells: list[str]) -> int:
    return len({columns.role_of(cell) for cell in _titles(cells)[:MAX_COLUMNS]} - {None})


def find_header(top: list[Row]) -> Header:
    rows = [cells for _, cells in top]
    data = next(
        (k for k, r in enumerate(rows) if not is_comment(r) and filled(r) > 1 and _has_number(r)),
        None,
    )
    place = _by_names(rows, data or 0)
    if place is None:
        if data is None:
            raise InputError(NOT_A_TABLE)
        while data and _is_faulty_data(rows[data - 1]):
            data -= 1
        if (place := _by_place(rows, data)) is None:
            return Header([], top[data][0], top[data][0])
    header, line = _titles(rows[place]), top[place][0]
    if place and not is_comment(rows[place - 1]):
        joined = _with_upper_row(header, rows[place - 1])
        if joined != header:
            header, line = joined, top[place - 1][0]
    if _are_units(below := (rows[place + 1 :] or [["name"]])[0]):
        units = (cell.strip("()[]-") for cell in below[: len(header)])
        header = [f"{t} ({u})" if u else t for t, u in zip_longest(header, units, fillvalue="")]
        place += 1
    return Header(header, line, top[place][0] + 1)


def _is_faulty_data(cells: list[str]) -> bool:
    """Whether a row is data with a missing or mistyped number, and so no header or title."""
    if _CHROMOSOME.fullmatch(cells[0]):
        return True
    if is_comment(cells) or _known(cells) or _are_units(cells):
        return False
    marks = (cell.lower() in MISSING or cell[0].isdecimal() for cell in cells[1:] if cell)
    return cells[0].isdecimal() or (any(cells[1:]) and all(marks))


def _by_names(rows: list[list[str]], data: int) -> int | None:
    """Find the header as the row that names the most columns we know.

    Of equals, it is the nearest above the data.

    A title can hold a number too, so the search goes a little past the first such row.
    """
    places = [*range(data)[::-1], *range(data, min(data + 10, len(rows)))]
    best = max(
        (k for k in places if not _has_number(rows[k])), key=lambda k: _known(rows[k]), default=None
    )
    return best if best is not None and _known(rows[best]) > 1 else None


def _by_place(rows: list[list[str]], data: int) -> int | None:
    """Find the header as the row above the data, or above its units, if it is about as wide."""
    place = data - 1 - (data > 1 and _are_units(rows[data - 1]) and filled(rows[data - 2]) > 1)
    cells = rows[place]
    if place < 0 or len(cells) < 2 or filled(cells) < filled(rows[data]) - 1 or _has_number(cells):
        return None
    return place if _known(cells) or not is_comment(cells) else None


def _are_units(cells: list[str]) -> bool:
    """Whether a row holds units, such as "µm³" or "[-]".

    A row whose first cell is a name is data, even with no numbers.
    """
    first = cells[0].strip("()[]-")
    unnamed = not first or first.lower() in ("unit", "units") or columns.is_unit(first)
    return unnamed and not _has_number(cells) and _known(cells) < 2


def _with_upper_row(header: list[str], upper: list[str]) -> list[str]:
    """Join a header with the row of merged cells above it.

    "Diameter (µm)" in a merged cell over a, b and c belongs to each of them.
    """
    if upper[0]:  # a title
        return header
    joined, over = [], ""
    for title, cell in zip_longest(header, upper[: len(header)], fillvalue=""):
        over = cell or over
        (words, unit), (own_words, own_unit) = columns.split(over), columns.split(title)
        role = columns.role_of(title) or ""
        if role.startswith("semi_axis") and columns.role_of(f"{words} {own_words}") == role:
            title = f"{words} {title}"
        sized = role.startswith("semi_axis") or role in (
            "x",
            "y",
            "z",
            "radius",
            "volume",
            "length",
        )
        joined.append(f"{title} ({unit})" if sized and unit and not own_unit else title)
    return joined
