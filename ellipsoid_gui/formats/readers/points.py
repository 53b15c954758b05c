"""One cell of a cloud of measured points: its chromosome copies, and their ellipsoids."""

import re
from collections import Counter

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import checks, limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import clouds, homologs, merging, plausibility
from ellipsoid_gui.formats.readers.clouds import Cloud
from ellipsoid_gui.formats.tables import assemblies, columns, units
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.model.chromosomes import natural_order, short_name
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, check_count

MODEL_UNITS = "model units"
_OR_VOLUME = " or the nucleus's volume"
_ROUGH = 10  # points
_SPARSE = 8  # points in the median copy
_NO_COPY = {"unassigned", "unknown", "unphased", "noise", "-1"}
_MAMMALS = re.compile(r"(?<![a-z])(grc[hmr]|hg|mm|rn|chm|hs)\d|t2t|human|mouse", re.I)


def read(table: Table, cloud: Cloud, log: Log) -> Configuration:
    """Fit the cell that was chosen, or the only one."""
    sizes = Counter({cell: cloud.size(traces) for cell, traces in cloud.cells.items()})
    return fit_cell(table, cloud, log.choose_cell(sizes, table.reading.cell, "points"), log)


def passed_over(rows: int, lacking: str) -> Note:
    if rows == 1:
        return Note("incomplete-rows", f"1 row lacks {lacking}, and was passed over.")
    return Note("incomplete-rows", f"{rows:,} rows lack {lacking}, and were passed over.")


def fit_cell(table: Table, cloud: Cloud, cell: str, log: Log) -> Configuration:
    """Fit one of `cloud.cells`, with an ellipsoid for each of its copies."""
    notes, traces = log.notes, cloud.cells[cell]
    table.use(*clouds.ROLES)
    names = copy_names(table, cloud, traces)
    if not names:
        raise InputError("no point is assigned to a chromosome copy")
    merging.check_points(table, cloud, {k: group for k, (_, group) in names.items()}, log)
    if (
        table.chromosome
        and table.sheet.format.objects
        and len(names) == 1
        and not table.reading.kind
    ):
        log.doubt(
            "all objects would be points of one copy of their chromosome; say so if they are, or "
            "which column tells cells apart",
            kind="points",
            column="HEADER=cell",
        )
    check_count(len(traces))
    factor, unit = coordinate_unit(table, notes)
    copies = _territories(table, cloud, names, factor, notes)
    if unassigned := cloud.size([k for k in traces if k not in names]):
        notes.append(
            Note(
                "loose-points",
                f"{unassigned:,} points belong to no copy, and count for the nucleus only.",
            )
        )
    if skipped := _rows_without_coordinates(cloud, cell):
        notes.append(passed_over(skipped, "a coordinate"))
    if len(traces) == 1:
        notes.append(
            Note("one-copy", "The nucleus was fitted to one copy alone, so it is not the real one.")
        )

    points = [factor * cloud.points[cloud.rows_of[k]] for k in copies]
    placement, sizes = fits.fitted(list(map(fits.moments, points))), list(map(len, points))
    shapes = zip(copies, placement.semi_axes, strict=True)
    bodies = [Body(names[k][0], tuple(semi_axes), names[k][1]) for k, semi_axes in shapes]
    owners = np.repeat(np.arange(len(copies)), sizes)
    every = -(-len(owners) // limits.MAX_SHOWN_POINTS)
    found = Measurement(placement, np.concatenate(points)[::every], owners[::every])
    whole = fits.moments(factor * cloud.points[cloud.rows(traces)])
    measured = fits.measured_cell(bodies, found, whole, unit, table.reading.volume)
    fitted = f"{len(copies)} chromosome copies were fitted to {len(owners):,} points."
    notes.insert(
        0, Note("cell-summary", f"Cell {cell}: {fitted}" if len(cloud.cells) > 1 else fitted)
    )
    plausibility.check_cell(
        measured.problem,
        log,
        sparse=bool(np.median([len(cloud.rows_of[k]) for k in names]) < _SPARSE),
        in_micrometres=unit != MODEL_UNITS and table.reading.volume is None,
    )
    return measured


def _rows_without_coordinates(cloud: Cloud, cell: str) -> int:
    """Count the rows without coordinates: this cell's, and those of cells with no other rows."""
    owners = ((cloud.traces[k].cell, count) for k, count in cloud.skipped.items())
    return sum(count for owner, count in owners if owner == cell or owner not in cloud.cells)


def coordinate_unit(
    table: Table, notes: list[Note], others: str = "", flat: bool = False
) -> tuple[Floats, str]:
    """A factor for each coordinate. One unit in the header of any serves those that have none.

    Failing that, so does the unit of the table's `others` lengths.
    """
    reading = table.reading
    axes = "xyx" if flat else "xyz"
    own = [table.sheet.declared("xyz_unit") or table.unit(axis) for axis in axes]
    stated = next(filter(None, own), others)
    factors = []
    for k, each in enumerate(own):
        if unit := reading.unit or units.length_unit(each or stated):
            factors.append(units.IN_MICROMETRES[unit])
        elif reading.voxel_size:
            factors.append(reading.voxel_size[k])
    if len(factors) == 3:
        return np.array(factors), "µm"
    if len({units.folded(each or stated) for each in own}) > 1:
        raise InputError(f"x, y and z are in {', '.join(own)}; convert them all to µm first")
    if units.is_voxel(stated):
        notes.append(
            Note(
                "in-voxels",
                f"The coordinates are in {stated}. To get µm, give the size of a pixel."
                if flat
                else f"The coordinates are in {stated}. Unless voxels are cubes, the shapes are "
                "distorted: give their size.",
                voxel_size="X,Y,Z",
            )
        )
    elif reading.volume is None:
        notes.append(
            Note(
                "no-unit",
                f"The file gives no unit that is known{f' ({stated})' if stated else ''}. To get "
                f"µm, give the unit{'' if flat else _OR_VOLUME}.",
                unit="nm|um|mm",
                **({} if flat else {"volume": "V"}),
            )
        )
    return np.ones(3), MODEL_UNITS


def chromosome_name(table: Table, written: str) -> str:
    if re.match(r"hg\d+_", columns.split(table.title("name"))[0]):
        written = {"23": "X", "24": "Y"}.get(written, written)
    return checks.text(short_name(written), "the name")


def copy_names(table: Table, cloud: Cloud, traces: list[int]) -> dict[int, tuple[str, str]]:
    """The name and the group of each trace that is a chromosome copy, in their natural order."""
    marks = cloud.homologs
    unmarked, no_copy = set(MISSING), set(_NO_COPY)
    if marks <= {"p", "m", "s", "paternal", "maternal", "shared"}:  # g3d's
        unmarked |= {"s", "shared"}
    if "2" in marks and "cluster" in columns.split(table.title("homolog"))[0]:
        no_copy.add("0")
    given = {}
    for k in traces:
        _, written, homolog = cloud.traces[k]
        name = chromosome_name(table, written)
        if name.lower() not in MISSING and homolog.lower() not in no_copy:
            given[k] = name, "" if homolog.lower() in unmarked else homolog
    parted = {name for name, homolog in given.values() if homolog}
    groups = homologs.in_structure({name for name, _ in given.values()}, cloud.chromosomes)
    names = {}
    for k, (name, homolog) in given.items():
        if homolog:
            names[k] = checks.text(f"{name}({homolog})", "the name"), groups.get(name, name)
        elif name not in parted:
            names[k] = name, groups.get(name, name)
    return dict(sorted(names.items(), key=lambda item: natural_order(item[1][0])))


def short_span(table: Table, cloud: Cloud, trace: int, name: str) -> str:
    """A trace's span in words, if it is too short for a whole chromosome and not to be kept."""
    if {"all", name} & set(table.reading.keep):
        return ""
    rows = cloud.rows_of[trace]
    if not len(rows := rows[np.isfinite(cloud.ends[rows])]):
        return ""
    least = 1e7 if _MAMMALS.search(assemblies.in_header(table)) else 1e5
    low, high = cloud.starts[rows].min(), cloud.ends[rows].max()
    if (span := high - low) >= max(least, high / 4):
        return ""
    return f"{(span + 1) / 1e3:,.4g} kb" if span < 1e6 else f"{span / 1e6:.3g} Mb"


def _territories(
    table: Table, cloud: Cloud, names: dict[int, tuple[str, str]], factor: Floats, notes: list[Note]
) -> list[int]:
    """The copies that give an ellipsoid. The others are named."""
    kept, regions, few, flat = [], [], [], []
    for k, (name, _) in names.items():
        points = factor * cloud.points[cloud.rows_of[k]]
        if span := short_span(table, cloud, k, name):
            regions.append(f"{name} spans {span}")
        elif len(points) < fits.FEWEST_POINTS:
            few.append(f"{name} has {len(points)}")
        elif not fits.is_solid(points):
            flat.append(name)
        else:
            kept.append(k)
    reasons = [
        Note("copies-left-out", f"{title}: {some(found, 100)}.")
        for title, found in (
            ("Left out as traces of a short region, not of a whole territory", regions),
            (f"Left out for having fewer than {fits.FEWEST_POINTS} points", few),
            ("Left out because their points lie in one plane", flat),
        )
        if found
    ]
    if not kept:
        raise InputError(" ".join(["no chromosome copy gives an ellipsoid.", *reasons]))
    notes += reasons
    if rough := sum(len(cloud.rows_of[k]) < _ROUGH for k in kept):
        notes.append(
            Note(
                "rough-shapes",
                f"{rough} of the copies have fewer than {_ROUGH} points: their shapes are rough.",
            )
        )
    return kept
