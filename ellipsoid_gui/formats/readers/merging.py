"""Questions about cells or copies that a reading may have merged.

An unused column is asked about if its title suggests cells or copies, or if its values behave so.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import quoted
from ellipsoid_gui.formats.readers import repeats
from ellipsoid_gui.formats.readers.clouds import Cloud
from ellipsoid_gui.formats.tables import cell_names, columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.formats.tables.roles import IGNORED

_CELL_WORDS = re.compile(
    r"cell(?!_?(type|cycle))|nucleus|nuclei|fov|field|dataset|batch|sample|embryo|replicate"
    r"|experiment|image|mask|model|structure|conformation|frame|time_?point"
    r"|(^|_)(run|rep|roi|well|nuc|file|position)(_?(id|no|number|name))?$"
)
_COPY_WORDS = re.compile(r"homolog|allel|haplo|(^|_)hap($|_)|copy|cluster|trace|parent|fib(er|re)")
_APART = 0.5  # of the variance; two equal balls that touch have 5/8 of theirs between them
_REPEATED = 1 / 3  # of the positions; two merged copies repeat half


def _codes(*keys: Ints | Floats) -> Ints:
    """A number from 0 for each combination of the keys."""
    codes = np.zeros(len(keys[0]), int)
    for key in keys:
        values, own = np.unique(key, return_inverse=True)
        codes = np.unique(codes * len(values) + own, return_inverse=True)[1]
    return codes


def _count(*keys: Ints | Floats) -> int:
    return int(_codes(*keys).max(initial=-1)) + 1


def _variance(points: Floats, groups: Ints) -> float:
    """The variance of points, pooled within the groups, and unbiased."""
    sizes = np.bincount(groups)
    means = np.stack([np.bincount(groups, axis) / sizes for axis in points.T], axis=1)
    return float(((points - means[groups]) ** 2).sum() / (len(points) - len(sizes)))


def _repeated(starts: Floats, groups: Ints) -> float:
    """The share of points whose position another of their group has had."""
    known = np.isfinite(starts)
    if _count(starts[known]) < 2:  # a placeholder
        return 0.0
    return 1 - _count(groups[known], starts[known]) / int(known.sum())


def _are_stretches(starts: Floats, copies: Ints, parts: Ints) -> bool:
    """Whether the parts follow one another along their copy, as arms, bands and domains do."""
    if not np.isfinite(starts).all() or _count(starts) < 2:
        return False
    along = parts[np.lexsort((starts, copies))]
    return bool(np.count_nonzero(np.diff(along)) + 1 == _count(parts))


def _splits(title: str, labels: Ints, cloud: Cloud, rows: Ints, chromosomes: Ints) -> bool:
    copies, starts = _codes(cloud.trace_of[rows]), cloud.starts[rows]
    parts = _codes(copies, labels)
    if _count(labels) < 2 or 3 * _count(parts) > len(rows):
        return False
    if _count(parts) == _count(copies):  # it groups whole copies
        crowded = np.bincount(chromosomes[np.unique(copies, return_index=True)[1]]).max() > 2
        sorts = _count(chromosomes) < _count(chromosomes, labels) < _count(copies)
        return bool(_CELL_WORDS.search(title) or (crowded and sorts))
    if _CELL_WORDS.search(title) or _COPY_WORDS.search(title):
        return True
    if (repeated := _repeated(starts, copies)) > _REPEATED:
        return _repeated(starts, parts) < 0.6 * repeated
    points = cloud.points[rows]
    apart = _variance(points, parts) < (1 - _APART) * _variance(points, copies)
    return apart and not _are_stretches(starts, copies, parts)


def check_points(table: Table, cloud: Cloud, groups: dict[int, str], log: Log) -> None:
    """Doubt points that seem to be of several cells or copies under one name.

    `groups` has the chromosome of each of one cell's copies, by trace.
    """
    traces = list(groups)
    rows, sizes = cloud.rows(traces), [len(cloud.rows_of[k]) for k in traces]
    chromosomes = np.repeat(np.unique(list(groups.values()), return_inverse=True)[1], sizes)
    asked = [
        k
        for k, labels in cloud.labels.items()
        if _splits(_words(table, k), labels[rows], cloud, rows, chromosomes)
    ]
    if asked:
        _ask(table, asked, "points", log)
    elif (share := _repeated(cloud.starts[rows], cloud.trace_of[rows])) > _REPEATED:
        log.doubt(
            f"{share:.0%} of the points repeat a position of their own chromosome copy, so "
            "homologs, cells or models are probably merged; a column must tell them apart",
            column="HEADER=homolog or HEADER=cell",
        )


def check_territories(table: Table, rows: list[Row], names: list[str], log: Log) -> None:
    """Doubt rows of one name that a column puts in two cells, since they would become homologs."""
    asked = []
    for k in table.label_columns(filter(None, table.roles)):
        labels = [cells[k] for _, cells in rows]
        if not 1 < len(set(labels) - {""}) < len(rows):
            continue
        parts_a_name = len(set(zip(names, labels, strict=True))) > len(set(names))
        few = 2 * len(set(labels)) <= len(rows)
        if few and (parts_a_name or _CELL_WORDS.search(_words(table, k))):
            asked.append(k)
    if asked:
        _ask(table, asked, "rows", log)


def check_groups(table: Table, cells: Mapping[str, Sequence[Row]], log: Log) -> None:
    """Doubt a column of groups that holds whole cells.

    A group is one of homologs. One that holds whole cells is that of an experiment.
    """
    if "group" not in table or table.was_chosen("group"):
        return
    if columns.role_of(table.title("group")) == "chromosome":
        return
    own = [
        {(table.text(r, "name"), table.text(r, "group")) for r in rows} for rows in cells.values()
    ]
    pairs = {pair for each in own for pair in each if pair[1]}
    names = {name for name, _ in pairs}
    is_chromosome = columns.role_of(table.title("name")) == "chromosome"
    is_shared = all(len({group for _, group in each}) == 1 for each in own)
    if len(pairs) > len(names) or (is_chromosome and is_shared and len(names) > 1):
        _ask(table, [table.places["group"]], "rows", log)


def _numbered(labels: Sequence[object]) -> Ints:
    known: dict[object, int] = {}
    return np.array([known.setdefault(label, len(known)) for label in labels], int)


def _changes_with_cells(labels: Ints, cells: Ints) -> bool:
    """Whether a column changes only now and then, and with the cell, as a well or field does."""
    changes, ends = np.diff(labels) != 0, np.diff(cells) != 0
    return bool(2 * np.count_nonzero(changes & ends) > np.count_nonzero(changes))


def _check_blocks(table: Table, cells: Ints, copies: Ints, log: Log) -> None:
    """Doubt cells whose numbers start again with no column to show it, as in joined files."""
    blocks = np.concatenate([[0], np.cumsum(np.diff(cells) != 0)])
    if IGNORED in table.roles or _count(cells) < 3 or blocks[-1] + 1 == _count(cells):
        return
    kinds = np.bincount(blocks[np.unique(_codes(blocks, copies), return_index=True)[1]])
    whole = np.mean(kinds > 1) > 0.9 or np.mean(np.bincount(blocks) == 2) > 0.9
    if whole and _count(blocks, copies) > 1.2 * _count(cells, copies):
        log.doubt(
            "the cells' numbers start again further down, with the same chromosomes, so different "
            "cells are probably merged; add a column that tells them apart",
            column="HEADER=field",
        )


def check_numbers_of_rows(table: Table, named: Sequence[tuple[str, Row]], log: Log) -> None:
    """Doubt a column under which the cells' numbers start again, where a row is a copy."""
    if not named or not cell_names.places(table.roles):
        return
    cells, rows = _numbered([name for name, _ in named]), [row for _, row in named]
    copies = _numbered([(table.text(row, "name"), table.text(row, "homolog")) for row in rows])
    free = [k for k, role in enumerate(table.roles) if role is None]
    filled, asked = list(cell_names.filled_down(rows, free)), []
    for k in free:
        labels = _numbered([row[k] for _, row in filled])
        if _count(cells, labels) == _count(cells):
            continue
        parts_a_name = _count(cells, copies, labels) > _count(cells, copies)
        if cell_names.may_hold_cells(table.sheet.header[k]) or (
            parts_a_name
            and (_changes_with_cells(labels, cells) or _splits_into_groups(labels, cells, rows, k))
        ):
            asked.append(k)
    if asked:
        _ask(table, asked, "rows", log)
    else:
        _check_blocks(table, cells, copies, log)


def check_rows(
    table: Table, cells: Mapping[str, list[Row]], named: Sequence[tuple[str, Row]], log: Log
) -> None:
    """Run all checks for merged cells, where a row is a copy. `named` is in the file's order."""
    richest = max(cells.values(), key=len, default=[])
    check_territories(table, richest, [table.text(row, "name") for row in richest], log)
    check_groups(table, cells, log)
    if "x" in table:
        repeats.check_rows(table, cells, log)
    if not log.questioned:
        check_numbers_of_rows(table, named, log)


def _splits_into_groups(labels: Ints, cells: Ints, rows: list[Row], column: int) -> bool:
    """Whether the parts into which a column splits cells have several rows, in whatever order."""
    parts = _codes(cells, labels)
    owners = cells[np.unique(parts, return_index=True)[1]]
    sizes = np.bincount(parts)[np.bincount(owners)[owners] > 1]
    return all(row[column] for _, row in rows) and bool(np.mean(sizes > 1) > 0.75)


def _traces(cloud: Cloud) -> tuple[Ints, Ints]:
    """For each point, a number for its cell and one for its chromosome copy."""
    cells = _numbered([trace.cell for trace in cloud.traces])
    return cells[cloud.trace_of], _numbered([trace[1:] for trace in cloud.traces])[cloud.trace_of]


def check_numbers_of_points(table: Table, cloud: Cloud, log: Log) -> None:
    """Doubt a column under which the cells' numbers start again, where a row is a point."""
    if len(cloud.cells) < 2:
        return
    cells, copies = _traces(cloud)
    asked = [
        k
        for k, labels in cloud.labels.items()
        if _changes_with_cells(labels, cells)
        and _count(cloud.trace_of, labels) > _count(cloud.trace_of)
    ]
    if asked:
        _ask(table, asked, "points", log)
    else:
        _check_blocks(table, cells, _codes(copies, np.nan_to_num(cloud.starts)), log)


def _words(table: Table, column: int) -> str:
    return columns.split(table.sheet.header[column])[0]


def _ask(table: Table, asked: list[int], what: str, log: Log) -> None:
    log.questioned = asked
    titles = " and ".join(quoted(table.sheet.title(k)) for k in asked[:5])
    number = asked[0] + 1
    log.doubt(
        f"{titles} could split the {what} into cells or homologs; say what such a column holds, "
        "or leave it out",
        column=f"{number}=cell, {number}=field, {number}=condition, {number}=homolog or "
        f"{number}=ignore",
    )
