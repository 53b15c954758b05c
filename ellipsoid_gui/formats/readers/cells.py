"""Every cell of a table: of points, of centres, or of ellipsoids."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import (
    clouds,
    homologs,
    merging,
    nuclei,
    points,
    repeats,
    territory_rows,
)
from ellipsoid_gui.formats.readers.clouds import Cloud
from ellipsoid_gui.formats.readers.signatures import moments
from ellipsoid_gui.formats.tables import cell_names, columns, planes, roles, units
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.reading import Kind, Log, Table
from ellipsoid_gui.formats.tables.sheets import label_of
from ellipsoid_gui.model.observed import Copy, Detail, Pose
from ellipsoid_gui.model.problem import Container

_MOST_CENTERS = 4  # rows with one name in the median cell; more are points of one copy


@dataclass
class Cell:
    copies: list[Copy] = field(default_factory=list)
    loose: dict[str, Floats] = field(default_factory=dict)  # points of no copy, by chromosome
    nucleus: Pose | None = None
    middle: Floats | None = None  # of its nucleus, which may be known where its size is not

    def take(self, other: "Cell") -> bool:
        """Add another file's chromosomes of this cell. False if it has another nucleus there."""
        if self.nucleus and other.nucleus:
            own, new = ([*n.container.semi_axes, *n.center] for n in (self.nucleus, other.nucleus))
            if not np.allclose(own, new, rtol=0, atol=1e-3 * max(own[:3])):
                return False
        self.copies += other.copies
        self.nucleus = self.nucleus or other.nucleus
        self.middle = other.middle if self.middle is None else self.middle
        for name, found in other.loose.items():
            self.loose[name] = np.concatenate([self.loose.get(name, found[:0]), found])
        return True


@dataclass(frozen=True)
class Contents:
    detail: Detail
    units: str
    cells: Mapping[str, Cell]
    labels: Mapping[str, cell_names.Labels]  # of those cells whose rows have any
    projected: bool  # whether they were seen from above


def read(table: Table, cloud_of: Callable[[Table], Cloud], log: Log) -> Contents:
    table.need("a table of measured cells", "x", "y", "name")
    check_names(table)
    flat = planes.is_flat(table)
    log.notes += [planes.CONSTANT_Z] if flat and table.axes == "xyz" else []
    sizes = [] if flat else list(filter(table.__contains__, ("semi_axis_1", "radius")))
    others = nuclei.stated_unit(table, flat) or next(filter(None, map(table.unit, sizes)), "")
    factors, unit = points.coordinate_unit(table, log.notes, others, flat)
    given = nuclei.Nuclei(table, factors, log.notes, flat)
    if given.are_outlines and not flat:
        raise InputError(
            "in 3D, a nucleus needs a column for its third axis too; name it, or leave z out to "
            "see the cells from above",
            column="HEADER=nucleus_axis_3 or z=ignore",
        )
    if log.kind is Kind.POINTS and not _are_centers(table, cloud_of, flat, log):
        detail, cells = Detail.POINTS, _of_points(table, cloud_of(table), factors, log)
        has_labels = any(role in table for role in ("field", *columns.GROUPING, "nucleus_x"))
        for name, row in table.by_cell() if given or has_labels else ():
            given.add(name, row)
    else:
        detail, cells = _of_rows(table, factors, given, flat, log)
    give_nuclei(cells, given)
    if not flat:
        placed = ((own.place, cells[n].copies) for n, own in table.labels.items() if n in cells)
        planes.check_unmixed(placed, log)
    return Contents(detail, unit, cells, table.labels, flat)


def give_nuclei(cells: Mapping[str, Cell], given: nuclei.Nuclei) -> None:
    if given and not given.poses:
        raise InputError("the columns for the nucleus are empty")
    for name, cell in cells.items():
        cell.nucleus, cell.middle = given.poses.get(name, cell.nucleus), given.centers.get(name)


def check_count(cells: int) -> None:
    if cells > limits.MAX_MEASURED_CELLS:
        raise InputError(f"there are more cells than the limit of {limits.MAX_MEASURED_CELLS:,}")


def check_names(table: Table) -> None:
    """Refuse to take the numbers that a segmentation gives its objects for chromosomes."""
    sheet, column = table.sheet, table.places.get("name")
    if column is None or "group" in table or table.was_chosen("name") or not any(sheet.header):
        return
    title, names = sheet.header[column], sheet.examples(column)
    if columns.role_of(title) == "chromosome":
        return
    numbers = [
        re.fullmatch(r"(?:obj\w*?|label)?[ _-]?(\d+)(?:[.,]0+|-val\d+)?", n, re.I) for n in names
    ]
    counts = any(number and number[1] in ("0", "1") for number in numbers)
    is_named = columns.role_of(title) == "name" and columns.split(title)[0] != "label"
    is_field = cell_names.may_hold_cells(title)
    if is_field or (all(numbers) and (sheet.format.objects or (counts and not is_named))):
        what = "groups cells" if is_field else "counts objects"
        raise InputError(
            f"{quoted(sheet.title(column))} only {what}, so their chromosomes are not "
            "known; say which column holds them, or name the chromosome of the whole file",
            column="HEADER=name",
            chromosome="NAME",
        )


def _are_centers(table: Table, cloud_of: Callable[[Table], Cloud], flat: bool, log: Log) -> bool:
    """Whether each row is a copy of its own, and no point of one. Repeats do not count."""
    has_nuclei = nuclei.axis_roles(table, flat) or table.reading.nucleus is not None
    most = _MOST_CENTERS if flat or has_nuclei else 2
    if table.sheet.format.rows_are_copies or _are_plainly_centers(table, most):
        return True
    cloud = cloud_of(table)
    as_points = table.reading.kind is Kind.POINTS or np.isfinite(cloud.starts).any()
    if table.sheet.format.objects and not as_points and "homolog" not in table:
        if (usual := np.median(list(map(len, cloud.rows_of)))) > _MOST_CENTERS:
            log.doubt(
                f"a cell has about {usual:.0f} objects of one chromosome, and each would be a copy "
                "of it; say so if they are points of one copy, or which column tells cells apart",
                kind="points",
                column="HEADER=cell",
            )
        return True
    repeated = repeats.of_points(cloud)
    if not as_points:
        named = [k for k, trace in enumerate(cloud.traces) if trace.cell.strip("/")]
        sizes = np.bincount(cloud.trace_of[~repeated], minlength=len(cloud.traces))
        sizes = sizes[named] if named else sizes
        if "homolog" in table or homologs.in_structure(cloud.chromosomes):
            if sizes.max() == 1:
                return True
        elif np.median(sizes) <= most:
            return True
    repeats.check_points(int(repeated.sum()), len(repeated), log)
    return False


def _are_plainly_centers(table: Table, most: int) -> bool:
    """Whether the rows are plainly centres, as in the usual table.

    This shortcut saves gathering them as points first.
    """
    name = table.places.get("name")
    if table.reading.kind or table.sheet.format.objects or "cell" not in table or name is None:
        return False
    if "position" in table or "start" in table or roles.holds_loci(table.sheet, name):
        return False
    keys = [name, *([table.places["homolog"]] if "homolog" in table else [])]

    def are_few(named: Iterable[tuple[str, Row]]) -> bool:
        sizes = Counter((cell, *[label_of(row[1][k]) for k in keys]) for cell, row in named)
        marked = "homolog" in table or homologs.in_structure({key[1] for key in sizes})
        return max(sizes.values(), default=0) <= (1 if marked else most)

    return are_few(islice(table.by_cell(), len(table.sheet.sample))) and are_few(table.named_rows)


def _of_points(table: Table, cloud: Cloud, factors: Floats, log: Log) -> dict[str, Cell]:
    check_count(len(cloud.cells))
    table.use(*clouds.ROLES)
    cells, regions = {trace.cell: Cell() for trace in cloud.traces}, []
    richest = max(cloud.cells, key=lambda cell: cloud.size(cloud.cells[cell]))
    for name, traces in cloud.cells.items():
        names, cell = points.copy_names(table, cloud, traces), cells[name]
        if name == richest and names:  # where merged cells or homologs show best
            merging.check_points(table, cloud, {k: g for k, (_, g) in names.items()}, log)
        loose = defaultdict(list)
        for k in (*names, *(k for k in traces if k not in names)):
            if not len(found := factors * cloud.points[cloud.rows_of[k]]):
                continue
            if k not in names:
                chromosome = points.chromosome_name(table, cloud.traces[k].chromosome)
                loose["?" if chromosome.lower() in MISSING else chromosome].append(found)
            elif len(found) > 1 and (span := points.short_span(table, cloud, k, names[k][0])):
                regions.append(f"{names[k][0]} spans {span}")
                loose[names[k][1]].append(found)
            else:
                cell.copies.append(Copy(*names[k], found))
        cell.loose = {chromosome: np.concatenate(parts) for chromosome, parts in loose.items()}
    if not log.questioned:
        merging.check_numbers_of_points(table, cloud, log)
    if regions:
        reason = f"{len(regions):,} traces are of a short region, not of a whole territory"
        if not any(cell.copies for cell in cells.values()):
            raise InputError(
                f"all {reason} ({some(regions, 3)}); to use them, keep them", keep="all"
            )
        log.notes.append(
            Note("short-regions", f"{reason}, and belong to no copy: {some(regions)}.")
        )
    if skipped := sum(cloud.skipped.values()):
        log.notes.append(points.passed_over(skipped, "a coordinate"))
    return cells


def copy_namer(table: Table, rows: Iterable[Row]) -> Callable[[Row], tuple[str, str]]:
    """The function that gives each of these rows its name as a copy, and its chromosome."""
    written = {table.text(row, "name") for row in rows}
    groups = homologs.in_structure({points.chromosome_name(table, name) for name in written})

    @cache
    def names(written: str, group: str, homolog: str) -> tuple[str, str]:
        name, homolog = points.chromosome_name(table, written), label_of(homolog)
        if name.lower() in (*MISSING, "nucleus"):
            return name, name
        chromosome = points.chromosome_name(table, group) or groups.get(name, name)
        return f"{name}({homolog})" if homolog else name, chromosome

    return lambda row: names(*[table.text(row, role) for role in ("name", "group", "homolog")])


def _of_rows(
    table: Table, factors: Floats, given: nuclei.Nuclei, flat: bool, log: Log
) -> tuple[Detail, dict[str, Cell]]:
    """Build cells from rows, of which each is a copy or, if it is named so, the nucleus.

    In 2D, a shape counts as its centre.
    """
    sized = "semi_axis_1" in table or "radius" in table or moments.has_tensor(table)
    solid = not flat or (table.axes == "xyz" and "semi_axis_2" in table and "semi_axis_3" in table)
    reader = territory_rows.Rows(table, log.notes) if sized and solid else None
    rows: dict[str, list[Row]] = defaultdict(list)
    named = table.named_rows
    for name, row in named:
        rows[name].append(row)
        given.add(name, row)
        check_count(len(rows))
    merging.check_rows(table, rows, named, log)
    copy_name, axes = copy_namer(table, (row for _, row in named)), "xy" if flat else "xyz"
    cells, skipped = {name: Cell() for name in rows}, Counter[str]()
    for cell, row in ((cells[name], row) for name, own in rows.items() for row in own):
        name, chromosome = copy_name(row)
        placed, stretch = all(table.has(row, axis) for axis in axes), None
        written = [table.number(row, axis) if placed and axis in axes else 0.0 for axis in "xyz"]
        center = factors * written
        if max(map(abs, center.tolist())) > limits.MAX_LENGTH:
            raise InputError(f"line {row[0]}: a coordinate must be below {limits.MAX_LENGTH:g}")
        if reader and (fitted := reader.ellipsoid(row)):
            stretch = fitted[1] * fitted[0]
        elif reader and (table.has(row, "semi_axis_1") or table.has(row, "radius")):
            semi_axes = np.array(reader.chromosome(row, name or "?").semi_axes)
            semi_axes *= units.IN_MICROMETRES.get(reader.units, 1.0)
            stretch = reader.rotation(row, None) * semi_axes
        if name.lower() == "nucleus":
            cell.nucleus = None if stretch is None else _pose(center, stretch)
            skipped["the three axes of its nucleus"] += stretch is None and not solid
        elif not placed or name.lower() in MISSING:
            skipped["a chromosome" if placed else "a coordinate"] += 1
        else:
            cell.copies.append(Copy(name, chromosome, center[None], stretch))
    log.notes += [points.passed_over(n, what) for what, n in skipped.items() if n]
    if not given and _take_sizes_as_nuclei(list(cells.values())):
        log.notes.append(
            Note(
                "axes-of-nuclei",
                "All rows of a cell have the same axes, so those are its nucleus's.",
            )
        )
        return Detail.CENTERS, cells
    if flat:
        return Detail.CENTERS, cells
    whole = [copy.stretch is not None for cell in cells.values() for copy in cell.copies]
    if any(whole) and not all(whole):
        log.notes.append(
            Note("centres-only", "Some territories have no size, so only the centres are used.")
        )
    return Detail.SHAPES if whole and all(whole) else Detail.CENTERS, cells


def _pose(center: Floats, stretch: Floats) -> Pose:
    semi_axes = np.linalg.norm(stretch, axis=0)
    return Pose(Container(tuple(semi_axes)), center, stretch / semi_axes)


def _take_sizes_as_nuclei(cells: list[Cell]) -> bool:
    """Take the rows' sizes as those of nuclei, if they can be, and return whether they were.

    They can if each cell has one size, which about the origin holds nearly all its centres.
    """
    poses, inside = [], []
    for cell in (cells := [cell for cell in cells if cell.copies]):
        first = cell.copies[0].stretch
        if cell.nucleus or first is None:
            return False
        if not all(c.stretch is not None and (c.stretch == first).all() for c in cell.copies):
            return False
        poses.append(pose := _pose(np.zeros(3), first))
        centers = np.concatenate([copy.points for copy in cell.copies]) @ pose.frame
        inside += list(pose.container.nucleus.radial(centers) < 1)
    if not inside or np.mean(inside) < 0.9:
        return False
    for cell, pose in zip(cells, poses, strict=True):
        cell.nucleus = pose
    return True
