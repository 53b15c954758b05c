"""The nucleus that a measured cell is set in: its own, a given one, a fitted one or a stand-in."""

from collections.abc import Sequence
from numbers import Real

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.observed import Pose
from ellipsoid_gui.model.problem import Container, lengths

FEWEST_COPIES = 4  # to fit a nucleus to
_ORIGIN, _UNTURNED = np.zeros(3), np.eye(3)


def given(shape: str | Sequence[float], volume: float | None) -> Pose:
    """The nucleus that the user gives to all cells: sphere, flat, or two or three semi-axes."""
    if isinstance(shape, str) and shape.lower() in human.NUCLEUS_RATIOS:
        container = Container(human.NUCLEUS_RATIOS[shape.lower()])
        return Pose(container.resized(volume or human.DEFAULT_VOLUME), _ORIGIN, _UNTURNED)
    is_listed = isinstance(shape, Sequence | np.ndarray) and all(isinstance(x, Real) for x in shape)
    if not is_listed or len(shape) not in (2, 3):
        raise InputError(
            "the nucleus of measured cells must be sphere, flat, or two or three semi-axes such "
            f"as 8,6 or 8,6,3; not {quoted(shape)}"
        )
    axes = lengths(map(float, shape), "the nucleus's semi-axes")
    if len(axes) == 2:
        return Pose.of_outline(axes[0], axes[1], _ORIGIN, _UNTURNED)
    return Pose(Container(axes), _ORIGIN, _UNTURNED)


def stand_in(points: Floats) -> Pose:
    """A ball about the origin that holds the points, for a cell whose nucleus is not known."""
    radius = max(2 * float(np.abs(points).max()), 1.0)
    return Pose(Container((min(radius, limits.MAX_LENGTH),) * 3), _ORIGIN, _UNTURNED, 0)


def from_above(pose: Pose) -> Pose:
    """Turn a nucleus so that its first two axes are its outline in x and y.

    Its third is no longer than those.
    """
    (a, b, c), frame = pose.container.semi_axes, pose.frame
    if frame[2, 2] < 1 - 1e-9:  # tilted, so the outline is that of its shadow
        squares, plane = np.linalg.eigh((frame[:2] * np.square([a, b, c])) @ frame[:2].T)
        wide, long = np.sqrt(squares)
        a, b, c, (cos, sin) = long, wide, a * b * c / (long * wide), plane[:, 1]
        frame = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    elif c <= min(a, b):
        return pose
    return pose._replace(container=Container((a, b, min(a, b, c))), frame=frame)


def fitted(parts: Sequence[tuple[float, Floats, Floats]], copies: int) -> Pose:
    """Fit a nucleus to parts that each have a weight, a mean and a covariance."""
    if copies < FEWEST_COPIES:
        raise InputError(f"fewer than {FEWEST_COPIES} copies, too few to fit a nucleus to")
    weights, means, covariances = map(np.array, zip(*parts, strict=True))
    weights = weights / weights.sum()
    offsets = means - weights @ means
    covariance = np.tensordot(weights, covariances, 1) + offsets.T * weights @ offsets
    nucleus = fits.fitted([(weights @ means, covariance)])
    axes = nucleus.semi_axes[0]
    if not axes[2] * limits.MAX_ASPECT > 10 * axes[0]:
        raise InputError("all points in one plane, so that no nucleus can be fitted")
    return Pose(Container(tuple(axes)), nucleus.centers[0], nucleus.rotations[0])
