"""Ambient occlusion, worked out for each point of the bodies' surfaces from their shapes.

Unlike a pass over the depth buffer it has no grain, is right beside translucent bodies, and stays
the same from every side and at every size of picture.
"""

from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.placement import Placement

_ALL_PAIRS, _NEAREST = 64, 18  # with more bodies than the first, each is shaded by its nearest
_CREASE, _CREASE_WIDTH = 0.5, 0.11  # the share of light lost at a crease, and how far, in radii


class Surroundings(NamedTuple):
    """Each is (bodies, points)."""

    sky: Floats  # the share of diffuse light that arrives
    clearance: Floats  # the distance to the nearest other body; negative inside one


def surroundings(
    placement: Placement, points: Floats, normals: Floats, weights: Floats
) -> Surroundings:
    """`weights` say how much of each body is there to cast shade, from 0 to 1.

    From a point at the distance d, a body is taken for a ball of its mean radius R that lies along
    its gradient, at the angle θ from the normal. With s = R / (R + d) it hides about
    (s (cos θ + s) / (1 + s))² of the sky: s² straight overhead, and nothing below the horizon.
    Two bodies that meet at a flat angle hide nothing; a narrow shadow still shows where they do.
    """
    from scipy.spatial import KDTree  # slow to import, and the window starts without it

    count = len(points)
    sky, clearance = np.ones(points.shape[:2], np.float32), np.full(points.shape[:2], np.inf)
    if count < 2:
        return Surroundings(sky, clearance)
    ranks = range(1, 1 + (count if count <= _ALL_PAIRS else _NEAREST))
    nearest = KDTree(placement.centers).query(placement.centers, ranks)[1]
    # In units of the mean semi-axis, so that single precision holds for any unit of length.
    unit = placement.semi_axes.mean()
    x, n, centers, forms, radii, weights = (
        np.ascontiguousarray(each, np.float32)
        for each in (
            points.mT / unit,
            normals.mT / np.linalg.norm(normals, axis=2)[:, None],
            placement.centers[..., None] / unit,
            placement.power(-2) * unit**2,
            placement.semi_axes.prod(axis=1, keepdims=True) ** (1 / 3) / unit,
            weights[:, None],
        )
    )
    for others in nearest.T:
        offsets = x - centers[others]
        gradients = forms[others] @ offsets
        slope = np.sqrt(_dot(gradients, gradients)) + 1e-12
        level = np.sqrt(np.abs(_dot(gradients, offsets)))  # 1 on the other's surface
        distance = (level - 1) * level / slope
        s = radii[others] / (radii[others] + np.maximum(distance, 0))
        risen = np.maximum(s - _dot(n, gradients) / slope, 0) / (1 + s)
        crease = _CREASE * np.exp((1 - 1 / s) / _CREASE_WIDTH)
        hidden = weights[others] * np.maximum((s * risen) ** 2, crease)
        itself = others == np.arange(count)
        hidden[itself], distance[itself] = 0, np.inf
        sky *= 1 - hidden
        np.minimum(clearance, distance, out=clearance)
    return Surroundings(sky.clip(0, 1), unit * clearance)


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("bkp,bkp->bp", a, b))
