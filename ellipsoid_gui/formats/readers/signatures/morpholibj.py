"""Which way MorphoLibJ's ellipsoids point.

Its angles mean R = Rz(phi) Ry(theta) Rx(psi). But where its eigenvectors have the determinant −1
the roll psi is mirrored, and the angles do not show where. Only the eigenvectors are sure.
"""

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Table
from ellipsoid_gui.geometry import rotations

ANGLES_ALONE = Note(
    "angles-alone",
    "The territories were turned by the table's angles. MorphoLibJ mirrors the roll of up to four "
    "in ten, and its angles do not show which: their overlaps will be wrong. Give its table of "
    "eigenvectors too.",
    eigenvectors="TABLE",
)
_COMPONENTS = [f"eigenvector{k}_{axis}" for axis in "xyz" for k in "123"]
_ROUNDING = 0.03  # ImageJ saves three decimals, and some users fewer


def has_eigenvectors(table: Table) -> bool:
    return _COMPONENTS[0] in table


def from_angles(table: Table, row: Row) -> Floats:
    table.need("a rotation", "theta", "psi")
    angles = np.radians([table.number(row, role) % 360 for role in ("psi", "theta", "phi")])
    about_x, about_y, about_z = rotations.from_turns(np.diag(angles))
    return np.asarray(about_z @ about_y @ about_x)


def from_eigenvectors(table: Table, row: Row) -> Floats:
    table.need("a rotation", *_COMPONENTS)
    frame = np.reshape([table.number(row, role) for role in _COMPONENTS], (3, 3))
    if np.abs(frame).max() > 2 or np.abs(frame.T @ frame - np.eye(3)).max() > _ROUNDING:
        raise InputError(f"line {row[0]}: the eigenvectors must be perpendicular, of length 1")
    if np.linalg.det(frame) < 0:
        frame[:, 2] *= -1
    return rotations.nearest(frame)


def frames_by_label(table: Table) -> dict[str, Floats]:
    table.need("a table of eigenvectors", "name", *_COMPONENTS)
    frames = {}
    for row in table:
        if (label := table.text(row, "name")) in frames:
            raise InputError(f"line {row[0]}: {quoted(label)} stands twice")
        frames[label] = from_eigenvectors(table, row)
    return frames


def matching_frame(table: Table, row: Row, frames: dict[str, Floats]) -> Floats:
    """A row's rotation from the table of eigenvectors, checked against its angles.

    The longest axis is right in the angles too, so it shows if the tables belong together.
    """
    if (label := table.text(row, "name")) not in frames:
        raise InputError(f"line {row[0]}: the table of eigenvectors has no label {quoted(label)}")
    if "phi" in table and abs(from_angles(table, row)[:, 0] @ frames[label][:, 0]) < 1 - _ROUNDING:
        raise InputError(
            f"line {row[0]}: the angles and the eigenvectors of {quoted(label)} point different "
            "ways; are the two tables of one image?"
        )
    return frames[label]
