"""Which columns name a row's cell: its number, and each in which the numbers start again."""

import re
from collections.abc import Iterable, Iterator

from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.roles import NAMING_CELLS, Roles
from ellipsoid_gui.formats.tables.sheets import Sheet, label_of

# Fewer than for a number: "none", "null" and "-" are names of conditions.
NO_LABEL = {"", "na", "n/a", "nan", "#n/a", "<na>"}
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
    return [k for k, role in enumerate(roles) if role in NAMING_CELLS]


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


def named(rows: Iterable[Row], roles: Roles) -> Iterator[tuple[str, Row]]:
    """Each row with the name of its cell."""
    parts = places(roles)
    for row in filled_down(rows, parts):
        yield "/".join(label_of(row[1][k]) for k in parts), row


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
