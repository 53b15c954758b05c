"""Each cell's own nucleus, from columns such as nucleus_semi_axis_1 and nucleus_x."""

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


def axis_roles(table: Table) -> list[str]:
    """Three, or none."""
    for prefix in ("nucleus_semi_axis_", "nucleus_axis_"):
        roles = [prefix + k for k in "123"]
        if any(role in table for role in roles):
            table.need("a nucleus", *roles)
            return roles
    return ["nucleus_radius"] * 3 if "nucleus_radius" in table else []


class Nuclei:
    """Takes the rows of a table one by one. `factors` turn its coordinates into µm."""

    def __init__(self, table: Table, factors: Floats, notes: list[Note]) -> None:
        self._table, self._factors, self._axes = table, factors, axis_roles(table)
        self.poses: dict[str, Pose] = {}
        self._written: dict[str, list[str]] = {}
        for what, roles in (("a nucleus's centre", _CENTER), ("a nucleus's rotation", _FRAME)):
            if any(role in table for role in roles):
                table.need(what, *roles)
        roles = [role for role in (*self._axes, *_CENTER, *_ANGLES, *_FRAME) if role in table]
        self._places = [table.places[role] for role in roles]
        self._turned = any(role in table for role in (*_ANGLES, *_FRAME))
        if not self._axes:
            return
        kinds = self._kinds()
        self._to_semi_axes = self._units(self._axes) * [1.0 if k == "semi" else 0.5 for k in kinds]
        self._to_center = self._units(_CENTER) if _CENTER[0] in table else None
        words = dict.fromkeys("semi-axes" if kind == "semi" else "diameters" for kind in kinds)
        read = [f"Each nucleus has its own {' and '.join(words)}"]
        read += [] if self._turned else ["along x, y and z"]
        read += [] if _CENTER[0] in table else ["about the origin"]
        notes.append(Note("own-nuclei", ", ".join(read) + "."))

    def __bool__(self) -> bool:
        return bool(self._axes)

    def add(self, cell: str, row: Row) -> None:
        """Any one row of a cell may give its nucleus. Those that do must agree."""
        table, written = self._table, [row[1][k] for k in self._places]
        if not self._axes or self._written.get(cell) == written:
            return
        if not all(table.has(row, role) for role in self._axes):
            return
        pose = self._pose(row)
        known, self._written[cell] = self.poses.setdefault(cell, pose), written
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
        """Half axes or whole ones. A title that does not say is like the others, if they agree."""
        table = self._table
        if table.reading.axes and "semi_axis_1" not in table:  # or it is about the territories
            return [table.reading.axes] * 3
        titles = [table.title(role) for role in self._axes]
        own = list(map(columns.axes_kind, titles))
        stated = set(filter(None, own))
        usual = stated.pop() if len(stated) == 1 else table.reading.axes
        if usual is None and None in own:
            raise InputError(
                f"{quoted(titles[own.index(None)])} could be a semi-axis, from the centre to the "
                "surface, or a full axis, twice that; say which",
                axes="semi or full",
            )
        return [kind or str(usual) for kind in own]

    def _units(self, roles: list[str]) -> Floats:
        """A column with no unit has that of the others, or else that of the coordinates."""
        own = [units.length_unit(self._table.unit(role)) for role in roles]
        if stated := next(filter(None, own), None):
            return np.array([units.IN_MICROMETRES[unit or stated] for unit in own])
        if roles is self._axes and np.ptp(self._factors) and (self._turned or len(set(roles)) == 1):
            raise InputError(
                "the axes of a nucleus cannot be converted from voxels that are no cubes; "
                "give them in µm, and say so in their headers"
            )
        return self._factors

    def _pose(self, row: Row) -> Pose:
        table, center = self._table, np.zeros(3)
        frame: Floats = np.eye(3)
        semi_axes = self._to_semi_axes * [table.positive(row, role) for role in self._axes]
        if self._to_center is not None:
            center = self._to_center * [table.number(row, role) for role in _CENTER]
        with table.at(row):
            if _FRAME[0] in table:
                numbers = [table.number(row, role) for role in _FRAME]
                frame = checked_rotation(np.reshape(numbers, (3, 3)))
            elif self._turned:
                from scipy.spatial.transform import Rotation  # slow to import

                frame = Rotation.from_euler(
                    "ZYX", [self._angle(row, r) for r in _ANGLES]
                ).as_matrix()
            return Pose(Container(tuple(semi_axes)), center, frame)

    def _angle(self, row: Row, role: str) -> float:
        """In degrees, unless its header says radians."""
        if role not in self._table:
            return 0.0
        angle = self._table.number(row, role)
        in_radians = re.search(r"(?<![a-z])rad(ians?)?\b", self._table.title(role).lower())
        return angle if in_radians else float(np.radians(angle))
