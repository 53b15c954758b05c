"""The smooth shape of a mask: close points on its wall, and fields of depth and radial position.

The wall is a level of the blurred mask, held between the centres of the voxels inside and those
outside. So it has no stairs, and yet no voxel changes sides, however thin a slit or a spur is.
"""

import math
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import ndimage, spatial

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry.surfaces import Surface
from ellipsoid_gui.geometry.voxels.fields import Field, squared_radial
from ellipsoid_gui.geometry.voxels.mask import OBSTACLE, OUTSIDE, ROOM, Voxels
from ellipsoid_gui.geometry.voxels.tree import Tree

_BLUR = 1.4  # voxels
_LEAST = 0.02  # the blurred mask keeps this far from its level at a voxel's centre
_RIPPLES = 0.05  # voxels; chosen so that bodies fit voxelised ellipsoids as often as true ones
_PADDING = 4  # voxels
_POINTS_PER_RADIUS, _NODES_PER_RADIUS = 48, 22  # of the ball with the same volume
_MOST_NODES, _MOST_FOR_DISTANCES = 1_000_000, 4_000_000


class Smooth:
    """Each part is made when it is first wanted."""

    def __init__(self, voxels: Voxels) -> None:
        self.voxels = voxels
        self._size = np.array(voxels.voxel_size)
        self._radius = ((voxels.volume + voxels.obstacle_volume) * 3 / (4 * math.pi)) ** (1 / 3)
        # Between the wall's points. Fine voxels need finer ones, to hold a body within one voxel.
        self.gap = min(self._radius / _POINTS_PER_RADIUS, 2.5 * float(self._size.min()))
        box = 8 * math.prod(voxels.half_sides)
        self.gap = max(self.gap, (box / max(8 * _MOST_NODES, voxels.kinds.size)) ** (1 / 3))
        self._spacing = max(
            min(self._radius / _NODES_PER_RADIUS, voxels.fitted_semi_axes[-1] / 6),
            (box / _MOST_NODES) ** (1 / 3),
        )

    @cached_property
    def _room(self) -> tuple[Floats, Field]:
        return self._wall_of(self.voxels.kinds == ROOM)

    @property
    def points(self) -> Floats:
        """On the envelope and on the obstacles."""
        return self._room[0]

    @property
    def clearance(self) -> Field:
        """The distance to the wall, negative outside and in obstacles."""
        return self._room[1]

    @cached_property
    def depth(self) -> Field:
        """The distance to the envelope, negative outside."""
        if not self.voxels.obstacle_volume:
            return self.clearance
        return self._wall_of(self.voxels.kinds != OUTSIDE)[1]

    @cached_property
    def squared_radial(self) -> Field:
        return squared_radial(self.depth)

    @cached_property
    def squared_projected(self) -> Field:
        """The same in the nucleus's shadow along z."""
        return squared_radial(self._shadow)

    @property
    def _shadow(self) -> Field:
        """Positive within the outline."""
        depth = self.depth
        return Field(depth.values.max(axis=2), depth.first[:2], depth.spacing[:2])

    @cached_property
    def outline_depth(self) -> Field:
        """The distance to the outline of that shadow, negative outside."""
        from skimage.measure import find_contours

        fine = _refined(self._shadow, self._spacing / 3)
        outline = fine.first + np.vstack(find_contours(fine.values, 0.0)) * fine.spacing
        grid = _refined(self._shadow, self._spacing / 2)
        distances = spatial.KDTree(outline).query(grid.nodes)[0]
        return replace(grid, values=np.copysign(distances, grid.values))

    @cached_property
    def thickness(self) -> Field:
        """Along z, at each place of the shadow."""
        inside = (self.depth.values / self._spacing + 0.5).clip(0, 1)  # of each node's cube
        return replace(self._shadow, values=self._spacing * inside.sum(axis=2))

    @cached_property
    def envelope(self) -> Surface:
        # A little more blur takes the last ripples out of an outline.
        return replace(self.depth, values=ndimage.gaussian_filter(self.depth.values, 0.8)).surface()

    @cached_property
    def obstacles(self) -> Surface:
        return self._blurred(self.voxels.kinds == OBSTACLE).surface()

    @cached_property
    def hull(self) -> Floats:
        return np.asarray(self.points[spatial.ConvexHull(self.points).vertices])

    @cached_property
    def core(self) -> Floats:
        """For `Wall.core`: the fitted ellipsoid, shrunk until it holds no point of the wall."""
        if self.clearance(np.zeros(3)) < 2 * self._spacing:
            return np.zeros((3, 3))
        variances, frame = np.linalg.eigh(self.voxels.covariance)
        to_ball = frame / np.sqrt(variances) @ frame.T
        return np.asarray(to_ball / np.linalg.norm(self._eased() @ to_ball, axis=1).min())

    @cached_property
    def tree(self) -> Tree:
        return Tree.of(self._eased(), self.gap)

    def _eased(self) -> Floats:
        """The points, a little outwards. Voxels leave ripples, and a body rests on their crests."""
        steps = self._spacing * np.eye(3)
        ahead, behind = (self.clearance(self.points[:, None] + each) for each in (steps, -steps))
        ease = min(_RIPPLES * float(self._size.prod()) ** (1 / 3), self.gap / 2)
        return np.asarray(self.points - ease * (ahead - behind) / (2 * self._spacing))

    def _blurred(self, mask: Mask) -> Field:
        """Positive inside."""
        mask = np.pad(mask, _PADDING)
        if mask.size < _MOST_FOR_DISTANCES:  # they blur to lower terraces, where voxels are coarse
            inner, outer = (ndimage.distance_transform_edt(m, self._size) for m in (mask, ~mask))
            values = ((inner - outer) / self._size.max()).astype(np.float32)
        else:
            values = np.where(mask, np.float32(1), np.float32(-1))
        # A blur G shrinks what is curved; 2G − G² does not.
        values = ndimage.gaussian_filter(values, _BLUR, mode="nearest")
        values += values - ndimage.gaussian_filter(values, _BLUR, mode="nearest")
        np.maximum(values, _LEAST, out=values, where=mask)
        np.minimum(values, -_LEAST, out=values, where=~mask)
        return Field(values, self.voxels.first - _PADDING * self._size, self._size)

    def _wall_of(self, mask: Mask) -> tuple[Floats, Field]:
        """Its points, and the signed distance to them."""
        blurred = self._blurred(mask)
        points = _thinned(_refined(blurred, self.gap).surface()[0], 0.7 * self.gap)
        counts = np.ceil(np.array(self.voxels.half_sides) / self._spacing).astype(int) + 2
        grid = Field(np.empty(2 * counts + 1), -counts * self._spacing, np.full(3, self._spacing))
        nodes = grid.nodes
        # A search is slow far from the wall. There, take the point that the nearest near node has.
        nearest = spatial.KDTree(points).query(nodes, distance_upper_bound=2 * self._spacing)[1]
        near = ndimage.distance_transform_edt(
            nearest == len(points), return_distances=False, return_indices=True
        )
        distances = np.linalg.norm(nodes - points[nearest[tuple(near)]], axis=-1)
        # The nearest point lies a little aside of the wall's nearest place.
        distances = np.sqrt(np.maximum(distances**2 - 0.1 * self.gap**2, 0.1 * distances**2))
        return points, replace(grid, values=np.copysign(distances, blurred(nodes)))


def _refined(field: Field, spacing: float) -> Field:
    """The same function, on nodes that are at most so far apart."""
    values, factors = field.values, np.ceil(field.spacing / spacing).astype(int)
    for axis, factor in enumerate(factors.tolist()):
        if factor > 1:
            lines = np.moveaxis(values, axis, -1)
            shares = np.arange(factor, dtype=values.dtype) / factor
            between = lines[..., :-1, None] + np.diff(lines)[..., None] * shares
            values = np.moveaxis(between.reshape(*lines.shape[:-1], -1), -1, axis)
    return Field(np.ascontiguousarray(values), field.first, field.spacing / factors)


def _thinned(points: Floats, side: float) -> Floats:
    """Of those in each cube of this side, the one nearest to its middle."""
    places = (points - points.min(axis=0)) / side
    cubes = places.astype(int)
    order = np.argsort(((places - cubes - 0.5) ** 2).sum(axis=1), kind="stable")
    keys = np.ravel_multi_index(tuple(cubes[order].T), cubes.max(axis=0) + 1)
    return np.asarray(points[order[np.unique(keys, return_index=True)[1]]])


@lru_cache(maxsize=32)
def smooth(voxels: Voxels) -> Smooth:
    """One for all the copies of a container, in whatever units."""
    return Smooth(voxels)
