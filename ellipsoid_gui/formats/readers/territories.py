"""Tables with a row a territory: the user's own, MorphoLibJ's, and those that we wrote."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, takewhile

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.checks import choice, number
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.formats.native import json_text
from ellipsoid_gui.formats.native.configuration import checked_rotation
from ellipsoid_gui.formats.readers import genomes, merging, plausibility, values
from ellipsoid_gui.formats.readers.signatures import morpholibj
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Opened, Table
from ellipsoid_gui.formats.tables.sheets import label_of
from ellipsoid_gui.geometry.nuclei import Shape
from ellipsoid_gui.geometry.placement import Placement, with_volume
from ellipsoid_gui.model import human, karyotype
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.karyotype import Chromosome
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.settings import Settings

SIZES = ("semi_axis_1", "radius", "volume", "length")  # of several, the first counts
_YES = ("true", "yes", "1", "wahr", "vrai")


def _numbered(table: Table, prefix: str) -> list[str]:
    return list(takewhile(table.__contains__, (f"{prefix}{k}" for k in count(1))))


def _color(text: str) -> str | None:
    from PIL import ImageColor

    try:
        return "#{:02x}{:02x}{:02x}".format(*ImageColor.getrgb(text)[:3]) if text else None
    except ValueError:
        raise InputError(f"{quoted(text)} is no colour; write it as red, or as #d62728") from None


def _voxel_factor(role: str, sides: Sequence[float]) -> float:
    if role == "volume":
        return math.prod(sides)
    if role in ("x", "y", "z"):
        return sides["xyz".index(role)]
    if len(set(sides)) > 1:
        raise InputError(
            "axes that were measured in voxels cannot be converted unless the voxels are cubes; "
            "calibrate the image, and measure again"
        )
    return sides[0]


class Rows:
    """Reads the rows of one table, in µm; but a table with its own nucleus keeps its unit."""

    def __init__(self, table: Table, notes: list[str]) -> None:
        self._table, self._notes = table, notes
        self.room, self._axes = (
            _numbered(table, "nucleus_semi_axis_"),
            _numbered(table, "semi_axis_"),
        )
        stated = table.unit(self.room[0]) if self.room else "µm"
        self.units = (self.room and table.reading.unit) or units.length_unit(stated) or stated
        self.dimension = len(self.room) or 3
        if not any(role in table for role in SIZES):
            table.need("a table of territories", "volume")
        if self._axes or "semi_axis_2" in table:
            table.need("an ellipsoid", *(f"semi_axis_{k + 1}" for k in range(self.dimension)))
        self.place = (
            list("xyz"[: self.dimension]) if self.dimension <= 3 else _numbered(table, "center_x")
        )
        if self.place and self.place[0] in table:
            table.need("a centre", *self.place)
        else:
            self.place = []
        self._factors: dict[str, float] = {}

    def _factor(self, role: str) -> float:
        if role not in self._factors:
            self._factors[role] = self._find_factor(role)
        return self._factors[role]

    def _find_factor(self, role: str) -> float:
        table, reading = self._table, self._table.reading
        if role == "length":
            density = human.UM3_PER_MBP if reading.density is None else reading.density
            self._notes.append(f"Volume is length times {density:g} µm³ per Mbp.")
            return genomes.base_pairs_per_unit(table) / 1e6 * number(density, "density", 1e-9, 1e9)
        stated, power = table.unit(role), 3 if role == "volume" else 1
        # One unit in the header of a set of axes serves them all.
        if not stated and power == 1:
            stated = next(filter(None, map(table.unit, self._axes + self.place)), "")
        unit = reading.unit or (units.volume_unit if power == 3 else units.length_unit)(stated)
        share = self._semi_axis_factor(role) if role in (*self._axes, "radius") else 1
        if unit is None and not self.room:
            if reading.voxel_size and (not stated or units.is_voxel(stated)):
                return share * _voxel_factor(role, reading.voxel_size)
            if units.is_voxel(stated):
                raise InputError(
                    f"the unit of {quoted(table.title(role))} is {stated}, whose size is not "
                    "known; give it in µm (--voxel-size X,Y,Z), or give the unit (--unit)"
                )
            if stated:
                raise InputError(
                    f"the unit of {quoted(table.title(role))} is not known; convert the column to "
                    "µm or µm³, or if it is one of nm, µm and mm, say which (--unit)"
                )
            if (note := "Where the header gives no unit, µm was taken.") not in self._notes:
                self._notes.append(note)
        known = unit is not None and self.units in units.IN_MICROMETRES
        factor = units.IN_MICROMETRES[unit or ""] / units.IN_MICROMETRES[self.units] if known else 1
        return factor**power * share

    def _semi_axis_factor(self, role: str) -> float:
        title, form = self._table.title(role), self._table.sheet.format
        if form.semi_axis_share and not self._table.reading.axes:
            if role == "semi_axis_1":
                self._notes.append(
                    f"A semi-axis is {form.semi_axis_share:.3f} of an axis length of {form.name}."
                )
            return form.semi_axis_share
        kind = self._table.reading.axes or columns.axes_kind(title)
        if kind is None:
            raise InputError(
                f"{quoted(title)} could be a semi-axis, from the centre to the surface, or a full "
                "axis, twice that; say which (--axes semi or full)"
            )
        if role in ("semi_axis_1", "radius") and not self.room:
            self._notes.append(
                "The axes were read as " + ("semi-axes." if kind == "semi" else "diameters.")
            )
        return 1.0 if kind == "semi" else 0.5

    def sizes(self, row: Row, roles: list[str]) -> tuple[float, ...]:
        return tuple(self._factor(role) * self._table.positive(row, role) for role in roles)

    def chromosome(self, row: Row, name: str) -> Chromosome:
        table = self._table
        given = [role for role in SIZES if table.has(row, role)]
        role = (given or [role for role in SIZES if role in table])[0]
        if role == "semi_axis_1":
            semi_axes = self.sizes(row, self._axes[: self.dimension])
        elif role == "radius":
            semi_axes = self.sizes(row, [role]) * self.dimension
        else:
            semi_axes = with_volume(human.AXIS_RATIOS[: self.dimension], *self.sizes(row, [role]))
        group = table.text(row, "group") or None
        copies = table.number(row, "copies") if table.has(row, "copies") else 1
        with table.at(row):
            color, mark = _color(table.text(row, "color")), table.text(row, "organiser").lower()
            mark = mark or table.text(row, "organizer").lower()
            traits = {"organiser": mark in _YES} if mark else {}
            return Chromosome(name, semi_axes, copies, group, color, traits)  # type: ignore[arg-type]

    def body(self, row: Row, chromosome: Chromosome) -> Body:
        """With what only our own tables hold."""
        table = self._table
        prescribed, mean = (
            self.sizes(row, roles) if roles and table.has(row, roles[0]) else None
            for roles in (_numbered(table, f"{kind}_semi_axis_") for kind in ("prescribed", "mean"))
        )
        with table.at(row):
            if chromosome.copies != 1:
                raise InputError("a territory with a centre must have one copy")
            pinned = table.text(row, "pinned").lower() in _YES
            (body,) = chromosome.bodies
            semi_axes = prescribed or body.semi_axes
            return replace(body, semi_axes=semi_axes, pinned=pinned, mean_semi_axes=mean)

    def center(self, row: Row) -> list[float]:
        center = [self._factor(role) * self._table.number(row, role) for role in self.place]
        with self._table.at(row):
            return [
                number(x, "a coordinate", -limits.MAX_LENGTH, limits.MAX_LENGTH) for x in center
            ]

    def rotation(self, row: Row, frames: dict[str, Floats] | None) -> Floats:
        table, d = self._table, self.dimension
        if "axis_1_x" in table and d <= 3:
            roles = [f"axis_{k + 1}_{axis}" for axis in "xyz"[:d] for k in range(d)]
            table.need("a rotation", *roles)
            with table.at(row):
                return checked_rotation(np.reshape([table.number(row, r) for r in roles], (d, d)))
        if d == 3 and frames is not None:
            return morpholibj.matching_frame(table, row, frames)
        if d == 3 and morpholibj.has_eigenvectors(table):
            return morpholibj.from_eigenvectors(table, row)
        if d == 3 and "phi" in table:
            if morpholibj.ANGLES_ALONE not in self._notes:
                self._notes.append(morpholibj.ANGLES_ALONE)
            return morpholibj.from_angles(table, row)
        return np.eye(d)


def _rows_of_one_cell(table: Table, opened: Opened) -> list[Row]:
    """An empty cell name is that of the row above, as in merged cells."""
    places = [k for k, role in enumerate(table.roles) if role == "cell"]
    table.use("cell")
    counts: Counter[str] = Counter()
    rows, cell = [], ""
    for row in table:
        if any(row[1][k] for k in places):
            cell = "/".join(label_of(row[1][k]) for k in places)
        counts[cell] += 1
        if table.reading.cell in (None, cell) or not places:
            rows.append(row)
        if counts[cell] > limits.MAX_BODIES:
            raise InputError(f"the table has more than the limit of {limits.MAX_BODIES:,} rows")
    opened.choose_cell(counts, table.reading.cell, "rows")
    return rows


def _names(table: Table, rows: list[Row], notes: list[str]) -> list[str]:
    names = [table.text(row, "name") for row in rows]
    if names[0] and not all(names):
        notes.append("Rows with no name were taken as further copies of the one above.")
        for k in range(1, len(names)):
            names[k] = names[k] or names[k - 1]
    return [name or f"row {line}" for name, (line, _) in zip(names, rows, strict=True)]


def _nucleus(row: Chromosome, has_axes: bool) -> Container:
    flat = Container(human.NUCLEUS_RATIOS["flat"])
    is_shaped = has_axes or len(set(row.semi_axes)) == 1
    return Container(row.semi_axes) if is_shaped else flat.resized(row.volume)


def _paired(chromosomes: list[Chromosome], homologs: list[str]) -> list[Chromosome]:
    """Rows with one name are copies of one chromosome, and get names of their own."""
    counts, seen, paired = Counter(each.name for each in chromosomes), Counter[str](), []
    for each, homolog in zip(chromosomes, homologs, strict=True):
        seen[each.name] += 1
        name = f"{each.name}({homolog or seen[each.name]})"
        paired.append(
            each
            if counts[each.name] == 1
            else replace(each, name=name, group=each.group or each.name)
        )
    return paired


def read(table: Table, opened: Opened, frames: dict[str, Floats] | None = None) -> None:
    """Fills in the karyotype; or, where the table has centres or a nucleus, the configuration.

    `frames` are the rotations from a table of eigenvectors, by name.
    """
    reader, rows = Rows(table, opened.notes), _rows_of_one_cell(table, opened)
    names = _names(table, rows, opened.notes)
    opened.karyotype = list(map(reader.chromosome, rows, names))
    if "copies" in table and (
        lines := [str(row[0]) for row in rows if not table.has(row, "copies")]
    ):
        opened.notes.append(f"One copy was taken where no number is given: line {some(lines)}.")
    if "volume" in table and "length" in table and "semi_axis_1" not in table:
        unsized = [
            name for name, row in zip(names, rows, strict=True) if not table.has(row, "volume")
        ]
        if unsized:
            opened.notes.append(f"Only {some(unsized)}, with no volume, took it from the length.")
    if absent := [each.name for each in opened.karyotype if not each.copies]:
        opened.notes.append(f"Left out, with 0 copies: {some(absent)}.")
    if not reader.room:  # in our own tables, the other columns are results
        merging.check_territories(table, rows, names, opened)
        if (keys := [name.lower() for name in names]).count("nucleus") == 1 < len(rows):
            k = keys.index("nucleus")
            opened.nucleus = _nucleus(
                opened.karyotype.pop(k), table.has(rows.pop(k), "semi_axis_1")
            )
            used = "left out" if reader.place else "taken as the nucleus"
            opened.notes.append(f"The row {quoted(names[k])} was {used}.")
        opened.karyotype = _paired(opened.karyotype, [table.text(row, "homolog") for row in rows])
        named = zip((each.name for each in opened.karyotype), rows, strict=True)
        opened.values = values.spare(table, named, opened.notes)
    bodies, placement = karyotype.bodies_of(opened.karyotype), None
    if reader.place:
        bodies = tuple(map(reader.body, rows, opened.karyotype))
        poses = list(map(reader.center, rows)), [reader.rotation(row, frames) for row in rows]
        placement = Placement(*map(np.array, (*poses, [c.semi_axes for c in opened.karyotype])))
    if reader.room:
        opened.configuration = _with_own_nucleus(table, reader, rows[0], bodies, placement)
    elif placement is not None:
        opened.configuration = fits.measured_cell(
            bodies,
            Measurement(placement),
            fits.joint_moments(placement),
            "µm",
            table.reading.volume,
        )
        opened.notes.append("The table gives no nucleus, so one was fitted to all the territories.")
        plausibility.check_cell(opened)


def _image_nucleus(table: Table) -> Container:
    given = table.reading.nucleus
    if not isinstance(given, Container):
        raise InputError(
            "this cell lies in a nucleus from an image, which a table cannot hold. Give the image "
            "too (--nucleus IMAGE), or open the result or the project"
        )
    return given


def _with_own_nucleus(
    table: Table, reader: Rows, row: Row, bodies: tuple[Body, ...], placement: Placement | None
) -> Configuration:
    with table.at(row):
        shape = choice(Shape, table.text(row, "nucleus_shape") or Shape.ELLIPSOID, "nucleus_shape")
        if shape is Shape.IMAGE:
            container = _image_nucleus(table)
            placement = placement and placement.shifted(-container.origin)
        else:
            container = Container(reader.sizes(row, reader.room), shape)
        with at("settings"):
            entry = json_text.decode((table.text(row, "settings") or "{}").encode())
            settings = schema.read(Settings, entry)
    measured = table.text(row, "measured").lower() in _YES
    measurement = Measurement(placement) if measured and placement else None
    problem = Problem(container, bodies, reader.units)
    return Configuration(problem, settings, placement, measurement=measurement)
