"""Which columns name a row's cell: its number, and each in which the numbers start again."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ellipsoid_gui.base import checks
from ellipsoid_gui.base.errors import quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import NO_LABEL
from ellipsoid_gui.formats.tables.roles import NAMING_CELLS, Roles
from ellipsoid_gui.formats.tables.sheets import Sheet, label_of
from ellipsoid_gui.model.observed import Place

_WHICH = r"(?:_?(?:id|name|index|idx|number|num|no|nr|label))?"
_HOLDS_CELLS = re.compile(
    r"metadata_\w+|(?:well|plate|slide|scene|coverslip|dish|chamber|time_?point|condition|treatment"
    r"|genotype|cell_?line|animal|donor|patient|day|(?:bio(?:logical)?_?)?rep(?:licate)?"
    rf"|(?:original_)?(?:image|file)){_WHICH}"
)
# These can as well number the points of one cell.
_MAY_HOLD_CELLS = re.compile(
    rf"(?:site|(?:stage_?|xy_?)?pos(?:ition)?|series|time|t|frame|tile|stack|section){_WHICH}"
)


def may_hold_cells(title: str) -> bool:
    key = columns.split(title)[0]
    return bool(_HOLDS_CELLS.fullmatch(key) or _MAY_HOLD_CELLS.fullmatch(key))


def places(roles: Roles) -> list[int]:
    """The columns that make up a cell's name.

    The condition comes first, so that the end of a name can stand for it.
    """
    found = (k for k, role in enumerate(roles) if role in NAMING_CELLS)
    return sorted(found, key=lambda k: roles[k] != "condition")


def filled_down(rows: Iterable[Row], merged: list[int]) -> Iterator[Row]:
    """The rows, with an empty cell in these columns taken from above, as merged cells mean it."""
    above = dict.fromkeys(merged, "")
    for line, cells in rows:
        for k in merged:
            if cells[k]:
                above[k] = cells[k]
            else:
                cells = [*cells[:k], above[k], *cells[k + 1 :]]
        yield line, cells


class Labels(NamedTuple):
    """What the columns say of a cell besides its number."""

    place: Place
    field: str


def named(
    rows: Iterable[Row], roles: Roles, labels: dict[str, Labels]
) -> Iterator[tuple[str, Row]]:
    """Each row with the name of its cell. Those of the cells that have any go into `labels`."""
    parts = places(roles)
    groups = [[k for k in parts if roles[k] == role] for role in (*columns.GROUPING, "field")]
    known: dict[tuple[str, ...], Labels] = {}
    name, last = "", None
    for row in filled_down(rows, parts):
        if (written := [row[1][k] for k in parts]) != last:
            name, last = "/".join(map(label_of, written)), written
            if any(own := tuple(", ".join([label_of(row[1][k]) for k in g]) for g in groups)):
                if own not in known:
                    condition, replicate, field = (checks.text(t, "the label") for t in own)
                    known[own] = Labels(Place(condition, replicate), field)
                labels[name] = known[own]
        yield name, row


class Blanks:
    """Deals with the rows that have no condition or no replicate, and names them."""

    def __init__(self, sheet: Sheet, roles: Roles) -> None:
        self._sheet, self._roles = sheet, roles
        self._columns = [k for k, role in enumerate(roles) if role in columns.GROUPING]
        self._lines: dict[tuple[int, bool], set[int]] = defaultdict(set)  # by column, and if filled

    @cached_property
    def _merged(self) -> set[int]:
        """The columns that are written only where a group begins, as merged cells are saved."""
        merged, last = set(self._columns), dict.fromkeys(self._columns, "")
        for _, cells in self._sheet.rows():
            begins = any(cells[k] not in ("", last[k]) for k in self._columns)
            for k in (k for k in self._columns if cells[k]):
                last[k] = cells[k]
                if not begins:
                    merged.discard(k)
        return merged

    def resolved(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Yield the rows, with a blank condition or replicate filled in where it can be.

        A blank is as above in merged cells and within one cell. Other such rows are left out.
        """
        if not self._columns:
            yield from rows
            return
        numbers = [k for k, role in enumerate(self._roles) if role == "cell"]
        above: list[str] = []
        for line, cells in rows:
            if blank := [k for k in self._columns if cells[k].lower() in NO_LABEL]:
                same = bool(above and numbers) and all(cells[k] in ("", above[k]) for k in numbers)
                cells = list(cells)
                for k in blank:
                    known = above and above[k].lower() not in NO_LABEL
                    fills = bool(known and not cells[k] and (same or k in self._merged))
                    cells[k] = above[k] if fills else cells[k]
                    self._lines[k, fills].add(line)
            above = cells
            if not blank or all(cells[k].lower() not in NO_LABEL for k in blank):
                yield line, cells

    def notes(self) -> list[Note]:
        notes = []
        for (k, filled), lines in self._lines.items():
            count = "1 row" if len(lines) == 1 else f"{len(lines):,} rows"
            what = "taken from the row above" if filled else "left out"
            text = (
                f"{quoted(self._sheet.title(k))} is blank in {count}, {what}: "
                f"line {some(list(map(str, sorted(lines))))}."
            )
            notes.append(Note("label-from-above" if filled else "no-label", text))
        return notes


def restarting(sheet: Sheet, roles: Roles, rows: Iterable[Row]) -> list[int]:
    """The columns, titled as wells or fields are, under which one cell number stands twice."""
    keys = [columns.split(title)[0] for title in sheet.header]
    free = [k for k, role in enumerate(roles) if role is None and may_hold_cells(keys[k])]
    if not free or not (parts := places(roles)):
        return []
    first: dict[tuple[str, ...], list[str]] = {}
    splitting, inner = set(), dict.fromkeys(free, 0)
    changes, last, above = dict(inner), None, None
    for _, cells in filled_down(rows, free + parts):
        known = first.setdefault(cell := tuple(cells[k] for k in parts), cells)
        for k in free:
            if cells[k] != known[k] and label_of(cells[k]) != label_of(known[k]):
                splitting.add(k)
            if above and cells[k] != above[k]:
                changes[k] += 1
                inner[k] += cell == last
        last, above = cell, cells
    # A field changes between cells. What changes within them is left to be asked about.
    return sorted(
        k for k in splitting if _HOLDS_CELLS.fullmatch(keys[k]) or 2 * inner[k] < changes[k]
    )


def completed(wanted: str, cells: Iterable[str]) -> str:
    """The one cell whose name ends so, if there is just one; else what was asked for."""
    fitting = [cell for cell in cells if f"/{cell}".endswith(f"/{wanted}")]
    return fitting[0] if len(fitting) == 1 else wanted
