"""Ellipsoids from measured points: the solid one with the same mean and second moments.

A solid ellipsoid with the matrix Σ has the covariance Σ/5, so Σ = 5 × covariance.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.settings import Settings, Shapes

FEWEST_POINTS = 4
Moments = tuple[Floats, Floats]  # mean and covariance

# A real cell's homologs are where they are, and its shapes are what was measured.
SETTINGS = Settings(shapes=Shapes.EXACT, homologs=False)


def moments(points: Floats) -> Moments:
    """The mean and the covariance of points.

    The covariance is over n, not n − 1.
    """
    mean = points.mean(axis=0)
    return mean, (points - mean).T @ (points - mean) / len(points)


def joint_moments(placement: Placement) -> Moments:
    """The mean and the covariance of all the bodies together, each filled evenly."""
    weights = ellipsoid_volume(placement.semi_axes)
    weights = weights / weights.sum()
    mean = weights @ placement.centers
    offsets = placement.centers - mean
    own = placement.sigmas / (len(mean) + 2)
    return mean, np.tensordot(weights, own, 1) + offsets.T * weights @ offsets


def is_solid(points: Floats) -> bool:
    """Whether the points are enough, and not in one plane."""
    if len(points) < FEWEST_POINTS:
        return False
    variances = np.linalg.eigvalsh(moments(points)[1])
    return bool(variances[0] * limits.MAX_ASPECT**2 > 1.01 * variances[-1] > 0)


def fitted(all_moments: Sequence[Moments]) -> Placement:
    """The solid ellipsoids with these moments, each with its longest axis first."""
    means, covariances = map(np.array, zip(*all_moments, strict=True))
    variances, frames = np.linalg.eigh(covariances)
    semi_axes = np.sqrt((means.shape[1] + 2) * variances[:, ::-1].clip(0))
    return Placement(means, rotations.proper(frames[:, :, ::-1]), semi_axes)


def measured_cell(
    bodies: Sequence[Body], found: Measurement, whole: Moments, units: str, volume: float | None
) -> Configuration:
    """The cell in the frame of its nucleus, which is fitted to `whole`.

    With `volume`, all lengths are scaled so that the nucleus has that many µm³.
    """
    nucleus = fitted([whole])
    container, factor = Container(tuple(nucleus.semi_axes[0])), 1.0
    if volume is not None:
        container, units = container.resized(volume), "µm"
        factor = container.semi_axes[0] / nucleus.semi_axes[0, 0]
    middle, frame, before = nucleus.centers[0], nucleus.rotations[0], found.placement
    placement = Placement(
        (before.centers - middle) @ frame, frame.T @ before.rotations, before.semi_axes
    ).scaled(factor)
    scaled = (
        replace(body, semi_axes=tuple(row))
        for body, row in zip(bodies, placement.semi_axes, strict=True)
    )
    points = factor * (found.points - middle) @ frame if len(found.points) else found.points
    return Configuration(
        Problem(container, tuple(scaled), units),
        SETTINGS,
        placement,
        measurement=Measurement(placement, points, found.owners, scaled=volume is not None),
    )
