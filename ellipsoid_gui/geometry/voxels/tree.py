"""A wall's points in leaves and regions, with their bounds. `kernels.cloud` searches it."""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, frozen
from ellipsoid_gui.geometry.wall import GROUP

_FAR = 1e6  # gaps: where the spare members of a group lie
_ROUNDING = 1e-6  # of tr P, on its diagonal, for single precision


class Tree(NamedTuple):
    """Each array is (groups, rows, members).

    A bound is a centre q and a matrix P: all its points p have (p − q)ᵀ P⁻¹ (p − q) ≤ 1. Its rows
    are q, then the coefficients of x², y², z², xy, xz and yz in vᵀ P v.
    """

    leaves: Floats  # rows of x, y and z
    leaf_bounds: Floats  # a group is a region
    region_bounds: Floats

    @classmethod
    def of(cls, points: Floats, gap: float) -> "Tree":
        """Halve every part across its longest axis, until the parts are leaves."""
        count = max(2 ** math.ceil(math.log2(len(points) / GROUP)), GROUP)
        total = math.ceil(len(points) / count) * count  # a few repeat, so that all halves are equal
        parts = points[np.arange(total) * len(points) // total][None]
        while len(parts) < count:
            longest = np.linalg.eigh(_spreads(parts))[1][:, :, -1:]
            order = np.argsort(parts @ longest, axis=1)
            parts = np.take_along_axis(parts, order, axis=1).reshape(2 * len(parts), -1, 3)
        regions = _bounds(parts.reshape(count // GROUP, -1, 3), gap)
        return cls(
            _filled(parts, gap),
            _filled(_bounds(parts, gap).reshape(-1, GROUP, 9), gap),
            _filled(regions.reshape(-1, min(len(regions), GROUP), 9), gap),
        )

    def scaled(self, factor: float) -> "Tree":
        rows = np.repeat([factor, factor**2], [3, 6])[:, None]
        bounds = (frozen(rows * each, np.float32) for each in self[1:])
        return Tree(frozen(factor * self.leaves), *bounds)


def _spreads(parts: Floats) -> Floats:
    offsets = parts - parts.mean(axis=1, keepdims=True)
    return np.asarray(offsets.mT @ offsets / offsets.shape[1])


def _bounds(parts: Floats, gap: float) -> Floats:
    middles, spreads = parts.mean(axis=1), _spreads(parts)
    floors = (0.05 * gap) ** 2 + _ROUNDING * np.linalg.trace(spreads)
    spreads += floors[:, None, None] * np.eye(3)
    offsets = parts - middles[:, None]
    farthest = (offsets @ np.linalg.inv(spreads) * offsets).sum(axis=2).max(axis=1)
    coefficients = spreads[:, [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]] * [1, 1, 1, 2, 2, 2]
    return np.hstack([middles, farthest[:, None] * coefficients])


def _filled(groups: Floats, gap: float) -> Floats:
    """From (groups, members, rows), with spare members to make whole groups."""
    whole = np.zeros((len(groups), groups.shape[2], GROUP))
    whole[:, :3] = _FAR * gap
    whole[:, :, : groups.shape[1]] = groups.mT
    return whole
