"""One row of a table of territories: its size, centre and rotation, in µm."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, takewhile

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.native.configuration import checked_rotation
from ellipsoid_gui.formats.readers import genomes
from ellipsoid_gui.formats.readers.signatures import moments, morpholibj
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Table
from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.problem import Body

SIZES = ("semi_axis_1", "radius", "volume", "length")  # of several, the first counts
YES = ("true", "yes", "1", "wahr", "vrai")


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

    def __init__(self, table: Table, notes: list[Note]) -> None:
        self._table, self._notes = table, notes
        self.room, self._axes = (
            _numbered(table, "nucleus_semi_axis_"),
            _numbered(table, "semi_axis_"),
        )
        stated = table.unit(self.room[0]) if self.room else "µm"
        self.units = (self.room and table.reading.unit) or units.length_unit(stated) or stated
        self.dimension = len(self.room) or 3
        if not any(role in table for role in SIZES) and not moments.has_tensor(table):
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

    def _say(self, note: Note) -> None:
        if note not in self._notes:
            self._notes.append(note)

    def ellipsoid(self, row: Row) -> tuple[Floats, Floats] | None:
        """Semi-axes and rotation from an inertia tensor, if the row has one that is not flat."""
        if not moments.has_tensor(self._table):
            return None
        return moments.ellipsoid(self._table, row, np.array(list(map(self._factor, "xyz"))))

    def _proportions(self, row: Row) -> tuple[float, ...]:
        """A row's proportions: its own, unless voxels that are no cubes have distorted them."""
        table, usual = self._table, human.AXIS_RATIOS[: self.dimension]
        if not moments.has_proportions(table) and not moments.has_tensor(table):
            return usual
        is_true = len(set(map(self._factor, self.place))) == 1
        if is_true and (own := moments.proportions(table, row)):
            self._say(moments.UNTURNED)
            return own
        self._say(moments.UNSHAPED)
        return usual

    def _factor(self, role: str) -> float:
        if role not in self._factors:
            self._factors[role] = self._find_factor(role)
        return self._factors[role]

    def _find_factor(self, role: str) -> float:
        table, reading = self._table, self._table.reading
        if role == "length":
            density = human.UM3_PER_MBP if reading.density is None else reading.density
            self._notes.append(Note("density", f"Volume is length times {density:g} µm³ per Mbp."))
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
                    "known; give it in µm, or give the unit",
                    voxel_size="X,Y,Z",
                    unit="nm|um|mm",
                )
            if stated:
                raise InputError(
                    f"the unit of {quoted(table.title(role))} is not known; convert the column to "
                    "µm or µm³, or if it is one of nm, µm and mm, say which",
                    unit="nm|um|mm",
                )
            self._say(Note("no-unit", "Where the header gives no unit, µm was taken."))
        known = unit is not None and self.units in units.IN_MICROMETRES
        factor = units.IN_MICROMETRES[unit or ""] / units.IN_MICROMETRES[self.units] if known else 1
        return factor**power * share

    def _semi_axis_factor(self, role: str) -> float:
        title, form = self._table.title(role), self._table.sheet.format
        if form.semi_axis_share and not self._table.reading.axes:
            if role == "semi_axis_1":
                self._notes.append(
                    Note(
                        "axis-share",
                        f"A semi-axis is {form.semi_axis_share:.3f} of an axis length of "
                        f"{form.name}.",
                    )
                )
            return form.semi_axis_share
        kind = self._table.reading.axes or columns.axes_kind(title)
        if kind is None:
            raise InputError(
                f"{quoted(title)} could be a semi-axis, from the centre to the surface, or a full "
                "axis, twice that; say which",
                axes="semi or full",
            )
        if role in ("semi_axis_1", "radius") and not self.room:
            self._notes.append(
                Note(
                    "axes-kind",
                    "The axes were read as " + ("semi-axes." if kind == "semi" else "diameters."),
                )
            )
        return 1.0 if kind == "semi" else 0.5

    def sizes(self, row: Row, roles: list[str]) -> tuple[float, ...]:
        return tuple(self._factor(role) * self._table.positive(row, role) for role in roles)

    def chromosome(self, row: Row, name: str) -> Chromosome:
        table = self._table
        given = [role for role in SIZES if table.has(row, role)]
        role = (given or [role for role in SIZES if role in table] or [""])[0]
        if fitted := self.ellipsoid(row):
            semi_axes = tuple(map(float, fitted[0]))
        elif not role:
            raise InputError(f"line {row[0]}: the object is flat, and the table gives no volume")
        elif role == "semi_axis_1":
            semi_axes = self.sizes(row, self._axes[: self.dimension])
        elif role == "radius":
            semi_axes = self.sizes(row, [role]) * self.dimension
        else:
            semi_axes = with_volume(self._proportions(row), *self.sizes(row, [role]))
        group = table.text(row, "group") or None
        copies = table.number(row, "copies") if table.has(row, "copies") else 1
        with table.at(row):
            color, mark = _color(table.text(row, "color")), table.text(row, "organiser").lower()
            mark = mark or table.text(row, "organizer").lower()
            traits = {"organiser": mark in YES} if mark else {}
            return Chromosome(name, semi_axes, copies, group, color, traits)  # type: ignore[arg-type]

    def body(self, row: Row, chromosome: Chromosome) -> Body:
        """A row's body, with what only our own tables hold."""
        table = self._table
        prescribed, mean = (
            self.sizes(row, roles) if roles and table.has(row, roles[0]) else None
            for roles in (_numbered(table, f"{kind}_semi_axis_") for kind in ("prescribed", "mean"))
        )
        with table.at(row):
            if chromosome.copies != 1:
                raise InputError("a territory with a centre must have one copy")
            pinned = table.text(row, "pinned").lower() in YES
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
        if fitted := self.ellipsoid(row):
            return fitted[1]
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
            self._say(morpholibj.ANGLES_ALONE)
            return morpholibj.from_angles(table, row)
        return np.eye(d)
