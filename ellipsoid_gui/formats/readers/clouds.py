"""All the points of a table, gathered in one pass and split into cells and traces."""

import math
from array import array
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables import cell_names, roles
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.reading import Table
from ellipsoid_gui.formats.tables.sheets import label_of, text_of

ROLES = ("name", "x", "y", "z", "homolog", *roles.NAMING_CELLS, "position", "start", "end")
_MOST_LABELS = 100_000  # a column with more names single points, not cells


class Trace(NamedTuple):
    """The points that the file gives to one copy, or to no copy, of a chromosome."""

    cell: str
    chromosome: str
    homolog: str


@dataclass(frozen=True, eq=False)
class Cloud:
    """All points of a table, with their traces. The arrays have a row for each point."""

    traces: list[Trace]
    points: Floats
    trace_of: Ints
    starts: Floats  # along the chromosome; NaN where not known
    ends: Floats  # in bp; NaN unless the rows are stretches of a chromosome
    labels: dict[int, Ints]  # by unused column: a number for each of its values
    skipped: dict[int, int]  # by trace: its rows with no coordinates

    @cached_property
    def rows_of(self) -> list[Ints]:
        """The rows of each trace's points."""
        sizes = np.bincount(self.trace_of, minlength=len(self.traces))
        return np.split(np.argsort(self.trace_of, kind="stable"), np.cumsum(sizes)[:-1])

    @cached_property
    def cells(self) -> dict[str, list[int]]:
        """The traces of each cell that has a point."""
        found = defaultdict(list)
        for k, trace in enumerate(self.traces):
            found[trace.cell].append(k)
        return {cell: traces for cell, traces in found.items() if self.size(traces)}

    @cached_property
    def homologs(self) -> set[str]:
        """All marks in the column of homologs, in lower case."""
        return {trace.homolog.lower() for trace in self.traces}

    @cached_property
    def chromosomes(self) -> set[str]:
        return {trace.chromosome for trace in self.traces}

    def size(self, traces: list[int]) -> int:
        return sum(len(self.rows_of[k]) for k in traces)

    def rows(self, traces: list[int]) -> Ints:
        return np.concatenate([self.rows_of[k] for k in traces])


class _Places:
    """Where on which chromosome a row is: from a locus such as chr1:100-200, or from columns."""

    def __init__(self, table: Table) -> None:
        self._table, self._name = table, table.places.get("name")
        self._loci = self._name is not None and roles.holds_loci(table.sheet, self._name)
        self._position = table.places.get("position", table.places.get("start"))
        self._stretches = (
            "start" in table
            and "end" in table
            and (
                "chrom" in table.title("end").lower()
                or roles.holds_base_pairs(table.sheet, table.places["end"])
            )
        )

    def __call__(self, row: Row) -> tuple[str, float, float]:
        table = self._table
        name = table.chromosome if self._name is None else row[1][self._name]
        if self._loci and (locus := roles.LOCUS.fullmatch(name.replace(",", ""))):
            return locus[1], float(locus[2]), float(locus[3] or math.nan)
        if self._stretches and table.has(row, "start") and table.has(row, "end"):
            return name, table.number(row, "start"), table.number(row, "end")
        if self._position is not None:
            try:
                return name, table.numerals(row[1][self._position]), math.nan
            except InputError:
                pass  # the position serves only to check the reading
        return name, math.nan, math.nan


def gather(table: Table) -> Cloud:
    table.need("a table of points", "x", "y", "name")
    x, y, *z = (table.places[axis] for axis in table.axes)
    cell_columns = cell_names.places(table.roles)
    homolog, place_of = table.places.get("homolog"), _Places(table)
    numbers, trace_of = array("d"), array("q")
    traces: dict[tuple[str, ...], int] = {}
    skipped: dict[int, int] = defaultdict(int)
    labels: dict[int, tuple[dict[str, int], array[int]]] = {
        k: ({}, array("i")) for k in table.label_columns(ROLES)
    }
    for row in table:
        cells = row[1]
        name, start, end = place_of(row)
        key = name, "" if homolog is None else cells[homolog], *[cells[k] for k in cell_columns]
        trace = traces.setdefault(key, len(traces))
        try:
            point = table.number(row, x), table.number(row, y), table.number(row, *z) if z else 0.0
        except InputError:
            if all(cells[k].lower() not in MISSING for k in (x, y, *z)):
                raise
            skipped[trace] += 1
            continue
        numbers.extend((*point, start, end))
        trace_of.append(trace)
        for k, (known, codes) in labels.items():
            codes.append(known.setdefault(cells[k], len(known)))
        if not len(trace_of) % _MOST_LABELS:
            labels = {k: each for k, each in labels.items() if len(each[0]) < _MOST_LABELS}
    found = np.reshape(numbers, (-1, 5))
    if not len(found) or np.abs(found[:, :3]).max() > limits.MAX_LENGTH:
        raise InputError(f"there must be points, with coordinates below {limits.MAX_LENGTH:g}")
    # 1 and 1.0 are one homolog, and so one trace.
    merged: dict[Trace, int] = {}
    tidy = (Trace("/".join(map(label_of, c)), text_of(name), label_of(h)) for name, h, *c in traces)
    place = [merged.setdefault(trace, len(merged)) for trace in tidy]
    lacking: dict[int, int] = defaultdict(int)
    for k, count in skipped.items():
        lacking[place[k]] += count
    return Cloud(
        traces=list(merged),
        points=found[:, :3],
        trace_of=np.array(place)[trace_of],
        starts=found[:, 3],
        ends=found[:, 4],
        labels={k: np.asarray(codes) for k, (_, codes) in labels.items()},
        skipped=dict(lacking),
    )
