"""Shapes from the second moments that segmentation tools give in place of three axes.

A solid ellipsoid with the covariance C has semi-axes √(5λ), for the eigenvalues λ of C. Its
inertia tensor is I = tr(C) − C, so C = tr(I) / 2 − I.
"""

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Table

UNTURNED = Note(
    "no-orientation",
    "Each territory has the table's volume and proportions. Its direction is not given, so all "
    "lie along x, y and z, and their overlaps are not the real ones.",
)
UNSHAPED = Note(
    "no-proportions",
    "Where an object is flat, or its axes were measured in voxels that are no cubes, only its "
    "volume was used.",
)
_TENSOR = [f"inertia_{min(i, j)}{max(i, j)}" for i in "210" for j in "210"]  # as x, y, z
_PROPORTIONS = (
    ("elongation", "flatness"),
    ("inertia_0", "inertia_1", "inertia_2"),
    ("major_length", "minor_length"),
)


def has_tensor(table: Table) -> bool:
    return all(role in table for role in _TENSOR)


def has_proportions(table: Table) -> bool:
    return any(all(role in table for role in roles) for roles in _PROPORTIONS)


def _is_solid(sizes: Floats) -> bool:
    return bool(np.isfinite(sizes).all() and sizes.min() * limits.MAX_ASPECT > sizes.max() > 0)


def ellipsoid(table: Table, row: Row, factors: Floats) -> tuple[Floats, Floats] | None:
    """A row's semi-axes and rotation, unless it is flat. `factors` turn x, y and z into µm."""
    if not all(table.has(row, role) for role in _TENSOR):
        return None
    inertia = np.reshape([table.number(row, role) for role in _TENSOR], (3, 3))
    if np.abs(inertia).max() > limits.MAX_LENGTH:
        return None
    covariance = (np.trace(inertia) / 2 * np.eye(3) - inertia) * np.outer(factors, factors)
    variances, frame = np.linalg.eigh(covariance)
    if not _is_solid(variances):
        return None
    frame = frame[:, ::-1].copy()
    frame[:, 2] *= np.sign(np.linalg.det(frame))
    return np.sqrt(5 * variances[::-1]), frame


def proportions(table: Table, row: Row) -> tuple[float, ...] | None:
    """The proportions of a row's three axes, unless the object is flat or they are not given."""
    roles = next((own for own in _PROPORTIONS if all(table.has(row, r) for r in own)), ())
    given = np.array([table.number(row, role) for role in roles])
    if not roles or not _is_solid(given) or given.max() > limits.MAX_LENGTH:
        return None
    if roles[0] == "elongation":
        axes = np.array([given[0] * given[1], given[1], 1])
    elif roles[0] == "major_length":  # the volume gives the middle axis
        middle = 6 / np.pi * table.positive(row, "volume") / given.prod()
        axes = np.array([*given, np.clip(middle, given.min(), given.max())])
    else:
        axes = np.sqrt(np.maximum(given.sum() / 2 - given, 0))
    return tuple(np.sort(axes)[::-1]) if _is_solid(axes) else None
