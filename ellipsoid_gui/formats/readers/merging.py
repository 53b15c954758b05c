"""Questions about cells or copies that a reading may have merged.

An unused column is asked about if its title suggests cells or copies, or if its values behave so.
"""

import re

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import quoted
from ellipsoid_gui.formats.readers.clouds import Cloud
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Opened, Table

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
    """Pooled within the groups, and unbiased."""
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


def check_points(table: Table, cloud: Cloud, groups: dict[int, str], opened: Opened) -> None:
    """`groups` has the chromosome of each of one cell's copies, by trace."""
    traces = list(groups)
    rows, sizes = cloud.rows(traces), [len(cloud.rows_of[k]) for k in traces]
    chromosomes = np.repeat(np.unique(list(groups.values()), return_inverse=True)[1], sizes)
    asked = [
        k
        for k, labels in cloud.labels.items()
        if _splits(_words(table, k), labels[rows], cloud, rows, chromosomes)
    ]
    if asked:
        _ask(table, asked, "points", opened)
    elif (share := _repeated(cloud.starts[rows], cloud.trace_of[rows])) > _REPEATED:
        opened.doubt(
            f"{share:.0%} of the points repeat a position of their own chromosome copy, so "
            "homologs, cells or models are probably merged; a column must tell them apart "
            "(--column HEADER=homolog or HEADER=cell)"
        )


def check_territories(table: Table, rows: list[Row], names: list[str], opened: Opened) -> None:
    """Rows with one name become homologs, which is wrong if a column puts them in two cells."""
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
        _ask(table, asked, "rows", opened)


def _words(table: Table, column: int) -> str:
    return columns.split(table.sheet.header[column])[0]


def _ask(table: Table, asked: list[int], what: str, opened: Opened) -> None:
    opened.questioned = asked
    titles = " and ".join(quoted(table.sheet.title(k)) for k in asked[:5])
    number = asked[0] + 1
    opened.doubt(
        f"{titles} could split the {what} into cells or homologs; say what such a column holds, "
        f"or leave it out (--column {number}=cell, {number}=homolog or {number}=ignore)"
    )
