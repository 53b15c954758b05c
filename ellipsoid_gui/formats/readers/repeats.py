"""Rows and cells that stand twice, and would count as two measurements."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ellipsoid_gui.base.errors import quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers.clouds import Cloud
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.model.observed import Copy

_FEWEST_TO_TELL = 4  # radial positions, which in two files could be equal by chance
_BY_CHANCE = 0.1  # of the points, which can coincide where they are rounded to voxels


def check_rows(table: Table, cells: Mapping[str, Sequence[Row]], log: Log) -> None:
    """Doubt rows that repeat each other, where a row is a copy.

    Two marked as homologs may share a centre, but not in most cells.
    """
    repeats, fused, count, axes = [], 0, 0, table.axes
    for rows in cells.values():
        first: dict[tuple[object, ...], int] = {}
        places = set()
        for row in rows:
            if not all(table.has(row, axis) for axis in axes):
                continue
            name = table.text(row, "name")
            place = table.text(row, "group") or name, *[table.number(row, axis) for axis in axes]
            key = *place, name, table.text(row, "homolog")
            if key in first:
                repeats.append((row[0], first[key]))
            fused += place in places
            count += 1
            first.setdefault(key, row[0])
            places.add(place)
    if repeats:
        lines = some([f"line {line} repeats line {known}" for line, known in sorted(repeats)], 3)
        log.doubt(
            f"{len(repeats):,} of {count:,} rows repeat another's cell, chromosome and centre "
            f"({lines}), and would count as homologs at no distance; delete the repeats"
        )
    elif 4 * fused > count:
        log.doubt(
            f"{fused:,} of {count:,} copies have the very centre of their homolog, so rows are "
            "probably repeated; delete the repeats"
        )


def of_points(cloud: Cloud) -> NDArray[np.bool]:
    """For each point, whether another of its trace has had its place and its position."""
    keys = np.column_stack([cloud.trace_of, np.nan_to_num(cloud.starts), cloud.points])
    order = np.lexsort(keys.T)
    repeated = np.zeros(len(keys), bool)
    repeated[order[1:]] = (keys[order[1:]] == keys[order[:-1]]).all(axis=1)
    return repeated


def check_points(repeated: int, count: int, log: Log) -> None:
    fact = f"{repeated:,} of {count:,} points repeat another of their chromosome copy"
    if repeated > _BY_CHANCE * count:
        log.doubt(f"{fact}, so rows probably stand twice; delete the repeats")
    elif repeated:
        log.notes.append(Note("repeated-points", f"{fact}, and count twice."))


class Twins:
    """Finds cells with the same coordinates under two names, in one file or in two."""

    def __init__(self) -> None:
        self._first: dict[bytes, tuple[str, str]] = {}  # a file and its cell

    def check_whole(self, file: str, cells: Mapping[str, Sequence[Copy]], log: Log) -> None:
        """Doubt a file that repeats all cells of another.

        This is for radial positions, which in single cells often agree by chance.
        """
        copies = [copy for own in cells.values() for copy in own]
        text = repr(sorted((copy.chromosome, float(copy.points[0, 0])) for copy in copies))
        mark = hashlib.sha256(text.encode()).digest()
        if mark in self._first and len(copies) > _FEWEST_TO_TELL:
            log.doubt(
                f"it holds the same numbers as {self._first[mark][0]}, and they would count "
                "twice; leave one of them out"
            )
        self._first.setdefault(mark, (file, ""))

    def check(self, file: str, cells: Mapping[str, Sequence[Copy]], log: Log) -> None:
        marks, sizes = {}, {}
        for name, copies in cells.items():
            if copies:
                points = np.concatenate([copy.points for copy in copies]) + 0.0  # no −0
                marks[name] = hashlib.sha256(points[np.lexsort(points.T)].tobytes()).digest()
                sizes[name] = len(points)
        # One cell many times over can be looked at. It is the test that refuses it.
        if len(set(marks.values())) == 1 < len(marks):
            log.notes.append(Note("identical-cells", f"All cells of {file} are identical."))
            marks = dict([marks.popitem()])
        twins = {}
        for name, mark in marks.items():
            if mark in self._first:
                twins[name] = self._first[mark]
            self._first.setdefault(mark, (file, name))
        if any(sizes[name] > 1 for name in twins) or len(twins) > _BY_CHANCE * len(marks):
            name, (other, original) = next(iter(twins.items()))
            log.doubt(
                f"{len(twins):,} of {len(marks):,} cells repeat the coordinates of another, and "
                f"would count twice: {quoted(name or 'the first')} is identical to "
                f"{quoted(original or 'that')} of {other}; leave the repeats out"
            )
