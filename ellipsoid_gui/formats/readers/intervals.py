"""Rows that are stretches of a chromosome, with a start and an end: bins, bands or beads."""

from collections import defaultdict

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import readings
from ellipsoid_gui.formats.tables.reading import Table


def are_given(table: Table) -> bool:
    return all(role in table for role in ("name", "start", "end"))


def are_bins(table: Table) -> bool:
    """Whether two of the first rows are different stretches of one chromosome."""
    if not are_given(table):
        return False
    name, start, end = (table.places[role] for role in ("name", "start", "end"))
    starts: dict[str, list[float]] = defaultdict(list)
    ends: dict[str, list[float]] = defaultdict(list)
    for _, cells in table.sheet.sample:
        starts[cells[name]] += readings(cells[start]).values()
        ends[cells[name]] += readings(cells[end]).values()
    return any(max(starts[k]) >= min(ends[k]) for k in starts if len(starts[k]) > 1 and ends[k])


def of_row(table: Table, row: Row) -> tuple[float, float]:
    start, end = table.number(row, "start"), table.number(row, "end")
    if not 0 <= start <= end < 1e100:
        raise InputError(f"line {row[0]}: the start must lie between 0 and the end")
    return start, end


def covered(spans: list[tuple[float, float]]) -> float:
    """The length of the union of these spans."""
    total = reached = 0.0
    for start, end in sorted(spans):
        total += max(0, end - max(start, reached))
        reached = max(reached, end)
    return total
