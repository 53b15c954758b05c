"""Shapes and positions, measured on the voxels."""

from dataclasses import replace

import numpy as np
from scipy import ndimage, spatial

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.voxels.fields import Field, squared_radial
from ellipsoid_gui.imaging import grids
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import SHELLS, Shape

_NODES_PER_RADIUS = {2: 24, 3: 10}  # of the grid on which radial position is solved for
_NODES_PER_DEPTH = 5  # at least, so that a flat nucleus is resolved
_MOST_NODES = 200_000
_SAMPLES = 15_000  # of a nucleus's voxels, for the spread of their depths


def shape_of(mask: Mask, spacing: Floats, corner: Floats) -> Shape:
    """Return a region's centre, size and ellipsoid. Its first voxel lies at `corner`."""
    count, mean, covariance = grids.moments(mask)
    covariance = covariance * np.outer(spacing, spacing)
    variances, frame = np.linalg.eigh(covariance[::-1, ::-1])
    return Shape(
        tuple((corner + mean * spacing)[::-1].tolist()),
        # A solid ellipsoid has a variance of a²/(d + 2) along a semi-axis a.
        tuple(np.sqrt((mask.ndim + 2) * variances[::-1]).tolist()),
        tuple(map(tuple, rotations.proper(frame[:, ::-1].copy()).tolist())),
        count * float(spacing.prod()),
    )


class Interior:
    """Where things lie in one nucleus. Points run as the array's axes do, from its first voxel."""

    def __init__(self, mask: Mask, stain: Image, dark: float, spacing: Floats) -> None:
        """`dark` is the stain's level outside nuclei."""
        self.spacing = spacing
        grid = _signed_depth(mask, spacing)
        self._squared_radial, self._depth = squared_radial(grid), grid
        flat = np.flatnonzero(mask)
        voxels = np.unravel_index(flat[:: len(flat) // _SAMPLES + 1], mask.shape)
        depths = self.depth(np.transpose(voxels) * spacing)
        self._depths = np.sort(depths)
        self.deepest = max(float(grid.values.max()), 1e-9)
        self._stain_shares = self._shares(depths, stain[voxels].astype(float) - dark)

    def radial(self, points: Floats) -> Floats:
        """Return 0 in the middle and 1 at the edge, as the model's nuclei do."""
        return np.asarray(np.sqrt(self._squared_radial(points)).clip(0, 1))

    def depth(self, points: Floats) -> Floats:
        """Return the distance to the envelope."""
        return np.asarray(self._depth(points).clip(0))

    def eroded_fraction(self, depths: Floats) -> Floats:
        """Return the share of the nucleus that lies nearer to the envelope than each depth."""
        below = np.searchsorted(self._depths, depths - 1e-9)
        up_to = np.searchsorted(self._depths, depths + 1e-9)
        return np.asarray((below + up_to) / (2 * len(self._depths)))

    def shells(self, depths: Floats, amounts: Floats) -> tuple[float, ...]:
        """Return the share of these amounts in each shell over the stain's, outermost first."""
        shares, stain = self._shares(depths, amounts), self._stain_shares
        return tuple(np.divide(shares, stain, out=np.zeros(SHELLS), where=stain > 0).tolist())

    def _shares(self, depths: Floats, amounts: Floats) -> Floats:
        shell = np.minimum((self.eroded_fraction(depths) * SHELLS).astype(int), SHELLS - 1)
        sums = np.bincount(shell, amounts, SHELLS).clip(0)
        if not sums.any():  # a blank stain, under labels from elsewhere: count voxels
            sums = np.bincount(shell, minlength=SHELLS)
        return np.asarray(sums / sums.sum())


def _signed_depth(mask: Mask, spacing: Floats) -> Field:
    """The distance to the envelope, negative outside, on a cubic grid as `squared_radial` needs.

    The envelope is the half level of the slightly blurred mask, which has no stairs.
    """
    dimension, sides = mask.ndim, np.array(mask.shape) * spacing
    radius = float(grids.ball_radius(np.count_nonzero(mask) * spacing.prod(), dimension))
    step = min(radius / _NODES_PER_RADIUS[dimension], sides.min() / 2 / _NODES_PER_DEPTH)
    step = max(step, float(sides.prod() / _MOST_NODES) ** (1 / dimension))

    steps = grids.steps_for(step / 2, spacing, mask.shape)
    soft = grids.binned(np.pad(mask, np.transpose([2 * steps, 3 * steps])), steps)
    # A blur G shrinks what is curved; 2G − G² does not.
    soft = ndimage.gaussian_filter(soft, 0.8)
    soft += soft - ndimage.gaussian_filter(soft, 0.8)
    first = ((steps - 1) / 2 - 2 * steps) * spacing
    level = Field(soft - min(0.5, float(soft.max()) / 2), first, steps * spacing)

    counts = np.ceil(sides / 2 / step).astype(int) + 2
    first = (sides - spacing) / 2 - counts * step
    grid = Field(np.empty(2 * counts + 1), first, np.full(dimension, step))
    nodes = grid.nodes
    values = level(nodes)
    for axis in range(dimension):  # the rim of the grid is outside, however coarse the voxels
        np.moveaxis(values, axis, 0)[[0, -1]] = -0.5
    if values.max() <= 0:  # specks far apart may slip between the nodes
        values[tuple(counts)] = 0.5
    wall = _crossings(values, nodes)
    # A search is slow far from the wall. There, take the point that the nearest near node has.
    nearest = spatial.KDTree(wall).query(nodes, distance_upper_bound=1.5 * step)[1]
    near = ndimage.distance_transform_edt(
        nearest == len(wall), return_distances=False, return_indices=True
    )
    distances = np.linalg.norm(nodes - wall[nearest[tuple(near)]], axis=-1)
    # The nearest point lies a little aside of the wall's nearest place.
    distances = np.sqrt(np.maximum(distances**2 - 0.1 * step**2, 0.25 * distances**2))
    return replace(grid, values=np.where(values > 0, np.maximum(distances, 1e-9), -distances))


def _crossings(values: Floats, nodes: Floats) -> Floats:
    """The points at which the values pass 0, on the links between nodes."""
    found = []
    for axis in range(values.ndim):
        along, places = np.moveaxis(values, axis, 0), np.moveaxis(nodes, axis, 0)
        cut = (along[:-1] > 0) != (along[1:] > 0)
        share = along[:-1][cut] / (along[:-1][cut] - along[1:][cut])
        found.append(places[:-1][cut] + share[:, None] * (places[1:][cut] - places[:-1][cut]))
    return np.concatenate(found)
