"""Shapes and positions, measured on the voxels."""

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.voxels.fields import Field, squared_radial
from ellipsoid_gui.imaging import grids
from ellipsoid_gui.imaging.records import SHELLS, Shape

_NODES_PER_RADIUS = {2: 40, 3: 14}  # of the grid on which radial position is solved for
_NODES_PER_DEPTH = 5  # at least, so that a flat nucleus is resolved
_PADDING = 2  # voxels


def shape_of(mask: Mask, spacing: Floats, corner: Floats) -> Shape:
    """Return a region's centre, size and ellipsoid. Its first voxel lies at `corner`."""
    points = (np.argwhere(mask) * spacing + corner)[:, ::-1]
    center = points.mean(axis=0)
    points = points - center
    # A voxel is a box, with a variance of h²/12. A solid ellipsoid has a²/(d + 2).
    covariance = points.T @ points / len(points) + np.diag(spacing[::-1] ** 2 / 12)
    variances, frame = np.linalg.eigh(covariance)
    return Shape(
        tuple(center.tolist()),
        tuple(np.sqrt((mask.ndim + 2) * variances[::-1]).tolist()),
        tuple(map(tuple, rotations.proper(frame[:, ::-1].copy()).tolist())),
        len(points) * float(spacing.prod()),
    )


class Interior:
    """Where things lie in one nucleus. Points run as the array's axes do, from its first voxel."""

    def __init__(self, mask: Mask, stain: Floats, spacing: Floats) -> None:
        """`stain` is without its background."""
        self._mask, self._spacing = mask, spacing
        self._depth = _signed_depth(mask, spacing)
        self._squared_radial = squared_radial(self._depth)
        self.deepest = float(self._depth.values.max())
        depths = self._depth(np.argwhere(mask) * spacing)
        # Voxels of equal depth share a rank, so that the result does not depend on their order.
        _, which, counts = np.unique(depths.round(6), return_inverse=True, return_counts=True)
        self._eroded = ((np.cumsum(counts) - counts / 2) / len(depths))[which]
        self._shell = (self._eroded * SHELLS).astype(int)
        self._stain_shares = self._shares(stain[mask])

    def radial(self, points: Floats) -> Floats:
        """Return 0 in the middle and 1 at the edge, as the model's nuclei do."""
        return np.asarray(np.sqrt(self._squared_radial(points)).clip(0, 1))

    def depth(self, point: Floats) -> float:
        """Return the distance to the envelope."""
        return max(float(self._depth(point)), 0.0)

    def eroded_fraction(self, region: Mask) -> float:
        """Return the mean share of the nucleus that lies nearer to the envelope than a voxel."""
        return float(self._eroded[region[self._mask]].mean())

    def shells(self, paint: Floats) -> tuple[float, ...]:
        """Return the paint's share in each shell over the stain's, outermost first."""
        shares, stain = self._shares(paint[self._mask]), self._stain_shares
        return tuple(np.divide(shares, stain, out=np.zeros(SHELLS), where=stain > 0).tolist())

    def _shares(self, values: Floats) -> Floats:
        sums = np.bincount(self._shell, values, SHELLS).clip(0)
        if not sums.any():  # a blank stain, under labels from elsewhere: count voxels
            sums = np.bincount(self._shell, minlength=SHELLS)
        return np.asarray(sums / sums.sum())


def _signed_depth(mask: Mask, spacing: Floats) -> Field:
    """The distance to the envelope, negative outside, on the cubic grid that `squared_radial` needs.

    The envelope is the half level of the slightly blurred mask, which has no stairs.
    """
    from scipy.spatial import KDTree

    dimension = mask.ndim
    soft = np.pad(mask, _PADDING).astype(np.float32)
    # A blur G shrinks what is curved; 2G − G² does not.
    soft = ndimage.gaussian_filter(soft, 0.8)
    soft += soft - ndimage.gaussian_filter(soft, 0.8)
    level = Field(soft - min(0.5, float(soft.max()) / 2), -_PADDING * spacing, spacing)

    places = np.argwhere(mask) * spacing
    low, high = places.min(axis=0) - spacing / 2, places.max(axis=0) + spacing / 2
    radius = float(grids.ball_radius(len(places) * spacing.prod(), dimension))
    step = min(radius / _NODES_PER_RADIUS[dimension], (high - low).min() / 2 / _NODES_PER_DEPTH)
    step = max(step, float(np.prod(high - low) / 400_000) ** (1 / dimension))
    counts = np.ceil((high - low) / 2 / step).astype(int) + 2
    grid = Field(
        np.empty(2 * counts + 1), (low + high) / 2 - counts * step, np.full(dimension, step)
    )
    nodes = grid.nodes
    values = level(nodes)
    # Specks far apart may slip between the nodes. The nearest node then stands for them.
    values.flat[values.argmax()] = max(values.max(), 1e-3)
    wall = _crossings(values, nodes)
    distances = KDTree(wall, leafsize=32).query(nodes)[0]
    return Field(np.where(values > 0, distances, -distances), grid.first, grid.spacing)


def _crossings(values: Floats, nodes: Floats) -> Floats:
    """The points at which the values pass 0, on the links between nodes."""
    found = []
    for axis in range(values.ndim):
        along, places = np.moveaxis(values, axis, 0), np.moveaxis(nodes, axis, 0)
        cut = (along[:-1] > 0) != (along[1:] > 0)
        share = along[:-1][cut] / (along[:-1][cut] - along[1:][cut])
        found.append(places[:-1][cut] + share[:, None] * (places[1:][cut] - places[:-1][cut]))
    return np.concatenate(found)
