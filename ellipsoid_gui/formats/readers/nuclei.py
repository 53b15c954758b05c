"""Each cell's own nucleus, from columns such as nucleus_semi_axis_1 and nucleus_x."""

import math
import re

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.native.configuration import checked_rotation
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Table
from ellipsoid_gui.model.observed import Pose
from ellipsoid_gui.model.problem import Container

_CENTER = ["nucleus_x", "nucleus_y", "nucleus_z"]
_ANGLES = ["nucleus_phi", "nucleus_theta", "nucleus_psi"]
_FRAME = [f"nucleus_axis_{k}_{axis}" for axis in "xyz" for k in "123"]
_AREA = "nucleus_area"
_ORIGIN, _UNTURNED = np.zeros(3), np.eye(3)


def axis_roles(table: Table, flat: bool = False) -> list[str]:
    """The roles of the nucleus's axes: three, two for an outline, or none.

    An area or a radius is an outline in a `flat` table.
    """
    for prefix in ("nucleus_semi_axis_", "nucleus_axis_"):
        roles = [prefix + k for k in "123"]
        given = [role for role in roles if role in table]
        upright = [r for r in given if re.search("thick|depth|(?<![a-z])[cz3]$", _key(table, r))]
        if len(given) == 2 and not upright:
            return given
        if flat and len(given) == 1 and not upright and _AREA in table:
            return [*given, _AREA]
        if given:
            table.need("a nucleus", *roles)
            return roles
    if "nucleus_radius" in table:
        return ["nucleus_radius"] * (2 if flat else 3)
    return [_AREA] * 2 if flat and _AREA in table else []


def _key(table: Table, role: str) -> str:
    return columns.split(table.title(role))[0]


def _unit(table: Table, role: str) -> str:
    """A column's unit of length; of an area, the length whose square it is in."""
    unit = table.unit(role)
    return re.sub(r"^sq(uare)?\.? |\s?\^?[2²]$", "", unit) if role == _AREA else unit


def stated_unit(table: Table, flat: bool) -> str:
    """The first unit that a title of the nucleus's sizes has."""
    return next(filter(None, (_unit(table, role) for role in axis_roles(table, flat))), "")


def unit_without_coordinates(table: Table, notes: list[Note]) -> tuple[Floats, str]:
    """A factor for each axis of the nuclei, and the unit that it gives."""
    reading, stated = table.reading, stated_unit(table, True)
    if unit := reading.unit or units.length_unit(stated):
        return np.full(3, units.IN_MICROMETRES[unit]), "µm"
    if reading.voxel_size:
        return np.array(reading.voxel_size), "µm"
    if stated:
        raise InputError(
            f"the nuclei are in {stated}; give the size of a pixel, or the unit",
            voxel_size="X,Y,Z",
            unit="nm|um|mm",
        )
    if axis_roles(table, True):
        notes.append(Note("no-unit", "The nuclei have no unit, so µm was taken.", unit="nm|um|mm"))
    return np.ones(3), "µm"


class Nuclei:
    """Reads each cell's nucleus from a table, row by row. `factors` turn coordinates into µm.

    A `flat` table has no z, and one that is not `located` has no coordinates at all.
    """

    def __init__(
        self, table: Table, factors: Floats, notes: list[Note], flat: bool, located: bool = True
    ) -> None:
        self._table, self._factors, self._axes = table, factors, axis_roles(table, flat)
        self.poses: dict[str, Pose] = {}
        self.centers: dict[str, Floats] = {}  # also of nuclei whose size is not given
        self._written: dict[str, list[str]] = {}
        self._center = _CENTER[: 2 if flat else 3]
        if not (located and any(role in table for role in _CENTER)):
            self._center = []
        table.need("a nucleus's centre", *self._center)
        if located and any(role in table for role in _FRAME):
            table.need("a nucleus's rotation", *_FRAME)
        self._turns = [role for role in (*_ANGLES, *_FRAME) if located and role in table]
        self._places = [table.places[role] for role in (*self._axes, *self._center, *self._turns)]
        self._to_center = self._units(self._center)
        if not self._axes:
            return
        kinds = self._kinds()
        self._to_semi_axes = self._units(self._axes) * [1.0 if k == "semi" else 0.5 for k in kinds]
        words = dict.fromkeys("semi-axes" if kind == "semi" else "diameters" for kind in kinds)
        read = [f"Each nucleus has its own {' and '.join(words)}"]
        if is_circle := self.are_outlines and len(set(self._axes)) == 1:
            read = [f"Each nucleus is taken as a circle, by {quoted(table.title(self._axes[0]))}"]
        along = "along x and y" if flat else "along x, y and z"
        read += [along] if located and not self._turns and not is_circle else []
        read += ["about the origin"] if located and not self._center else []
        notes.append(Note("own-nuclei", ", ".join(read) + "."))

    def __bool__(self) -> bool:
        return bool(self._axes)

    @property
    def are_outlines(self) -> bool:
        return len(self._axes) == 2

    def add(self, cell: str, row: Row) -> None:
        """Take a cell's nucleus from a row, if it gives one. All rows that do must agree."""
        table, written = self._table, [row[1][k] for k in self._places]
        if not written or self._written.get(cell) == written:
            return
        has_size = bool(self._axes) and all(table.has(row, role) for role in self._axes)
        is_wanted = table.reading.nucleus is not None and all(
            table.has(row, r) for r in self._center
        )
        if self._center and (has_size or is_wanted):
            self.centers[cell] = self._center_of(row)
        if not has_size:
            return
        pose = self._pose(row, self.centers.get(cell, _ORIGIN))
        known, self._written[cell] = self.poses.setdefault(cell, pose), written
        if known is pose:
            return
        size = max(pose.container.semi_axes)
        gaps = np.subtract(known.container.semi_axes, pose.container.semi_axes)
        if np.abs([*gaps, *(known.center - pose.center)]).max() > 1e-3 * size:
            with table.at(row):
                raise InputError(
                    f"the cell {quoted(cell)} has another nucleus here than above; if these are "
                    "two cells, say which column tells them apart",
                    column="HEADER=field",
                )

    def _kinds(self) -> list[str]:
        """Whether each column holds half axes or whole ones.

        A title that does not say is like the others, if they agree.
        """
        table, axes = self._table, [role for role in self._axes if role != _AREA]
        areas = ["semi"] * (len(self._axes) - len(axes))
        if table.reading.axes and "semi_axis_1" not in table:  # or it is about the territories
            return [table.reading.axes] * len(axes) + areas
        titles = [table.title(role) for role in axes]
        own = list(map(columns.axes_kind, titles))
        stated = set(filter(None, own))
        usual = stated.pop() if len(stated) == 1 else table.reading.axes
        if usual is None and None in own:
            raise InputError(
                f"{quoted(titles[own.index(None)])} could be a semi-axis, from the centre to the "
                "surface, or a full axis, twice that; say which",
                axes="semi or full",
            )
        return [kind or str(usual) for kind in own] + areas

    def _units(self, roles: list[str]) -> Floats:
        """The factor for each column's unit.

        A column with no unit has that of the others, or else that of the coordinates.
        """
        written = [_unit(self._table, role) for role in roles]
        own, factors = list(map(units.length_unit, written)), self._factors[: len(roles)]
        if stated := next(filter(None, own), None):
            return np.array([units.IN_MICROMETRES[unit or stated] for unit in own])
        unlike = roles is self._axes and np.ptp(factors)
        if unlike and (self._turns or len(set(roles)) == 1 or _AREA in roles):
            raise InputError(
                "the axes of a nucleus cannot be converted from voxels that are no cubes; "
                "give them in µm, and say so in their headers"
            )
        return factors

    def _center_of(self, row: Row) -> Floats:
        center = np.zeros(3)
        written = [self._table.number(row, role) for role in self._center]
        center[: len(written)] = self._to_center * written
        return center

    def _semi_axes(self, row: Row) -> list[float]:
        sizes = [self._table.positive(row, role) for role in self._axes]
        factors = self._to_semi_axes.tolist()
        if self._axes[-1] != _AREA:
            return [size * factor for size, factor in zip(sizes, factors, strict=True)]
        product = sizes[1] * factors[1] ** 2 / math.pi  # of the two semi-axes
        first = math.sqrt(product) if self._axes[0] == _AREA else sizes[0] * factors[0]
        return [first, product / first]

    def _pose(self, row: Row, center: Floats) -> Pose:
        table, semi_axes = self._table, self._semi_axes(row)
        frame: Floats = _UNTURNED
        with table.at(row):
            if _FRAME[0] in self._turns:
                numbers = [table.number(row, role) for role in _FRAME]
                frame = checked_rotation(np.reshape(numbers, (3, 3)))
            elif self._turns == _ANGLES[:1]:
                cos, sin = (f(self._angle(row, _ANGLES[0])) for f in (math.cos, math.sin))
                frame = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
            elif self._turns:
                from scipy.spatial.transform import Rotation  # slow to import

                angles = [self._angle(row, role) for role in _ANGLES]
                frame = Rotation.from_euler("ZYX", angles).as_matrix()
            if self.are_outlines:
                return Pose.of_outline(semi_axes[0], semi_axes[1], center, frame)
            return Pose(Container(tuple(semi_axes)), center, frame)

    def _angle(self, row: Row, role: str) -> float:
        """Read an angle as radians. The table has degrees, unless its header says radians."""
        if role not in self._table:
            return 0.0
        angle = self._table.number(row, role)
        in_radians = re.search(r"(?<![a-z])rad(ians?)?\b", self._table.title(role).lower())
        return angle if in_radians else math.radians(angle)
