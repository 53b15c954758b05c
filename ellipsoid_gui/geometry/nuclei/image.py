"""A nucleus from an image: any shape, with obstacles. Its origin is its centroid.

`voxels.smooth` makes its wall, and `kernels.image` keeps bodies inside. Both are imported when
first wanted, as they are slow to import.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask, frozen
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.geometry import rotations, surfaces
from ellipsoid_gui.geometry.nuclei.ellipsoid import Ellipsoid
from ellipsoid_gui.geometry.nuclei.erosion import Erosion, OfSamples
from ellipsoid_gui.geometry.nuclei.interface import Nucleus, Outline, Planes
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.geometry.surfaces import Surface
from ellipsoid_gui.geometry.voxels.mask import Voxels
from ellipsoid_gui.geometry.wall import IMAGE, Wall

if TYPE_CHECKING:
    from ellipsoid_gui.geometry.voxels.smooth import Smooth

_PLANES = 16  # around a body in a step
_REACH = 0.4  # mean semi-axes: the wall that is farther than this has no part in a step
_NUDGES = 200
_SAMPLES = 40_000  # in the box around it, for its eroded shares
_REFUGES = 48  # poses from which a body that is stuck tries to settle


class Image(Nucleus):
    title, described = "From an image", "a shape from an image, within half-sides"

    def __init__(self, axes: Sequence[float] | Floats, voxels: Voxels) -> None:
        """`axes` are the mask's half-sides, in whatever unit of length."""
        super().__init__(axes)
        self.voxels, self._scale = voxels, float(self.axes[0]) / voxels.half_sides[0]

    @property
    def _smooth(self) -> "Smooth":
        from ellipsoid_gui.geometry.voxels.smooth import smooth

        return smooth(self.voxels)

    # Size and position

    @property
    def volume(self) -> float:
        return self.voxels.volume * self._scale**3

    @cached_property
    def diameter(self) -> float:
        """Of a ball about the origin that holds it."""
        return 2 * self._scale * float(np.linalg.norm(self._smooth.hull, axis=1).max())

    def extent(self, directions: Floats) -> Floats:
        return np.asarray(self._scale * (directions @ self._smooth.hull.T).max(axis=-1))

    def depth(self, points: Floats) -> Floats:
        field, points = self._smooth.depth, np.asarray(points) / self._scale
        return np.asarray(self._scale * (field(points) - field.beyond(points)))

    def radial(self, points: Floats) -> Floats:
        """The cube root of the share of the nucleus that lies deeper: see `squared_radial`."""
        field, points = self._smooth.squared_radial, np.asarray(points) / self._scale
        return np.asarray(
            np.sqrt(field(points)) + field.beyond(points) / min(self.voxels.half_sides)
        )

    def projected(self, points: Floats) -> Floats:
        """Looking along z, as the microscope did."""
        field, points = self._smooth.squared_projected, np.asarray(points)[..., :2] / self._scale
        return np.asarray(
            np.sqrt(field(points)) + field.beyond(points) / min(self.voxels.half_sides)
        )

    def _erosion(self, projected: bool) -> Erosion:
        smooth, scale = self._smooth, self._scale
        field = smooth.outline_depth if projected else smooth.depth

        def depth(points: Floats) -> Floats:
            own = np.asarray(points)[..., : field.values.ndim] / scale
            return np.asarray(scale * (field(own) - field.beyond(own)))

        samples = field.inside(_SAMPLES)
        weights = smooth.thickness(samples) if projected else None
        return OfSamples(depth, scale * float(field.values.max()), scale * samples, weights)

    def contains(self, points: Floats) -> Mask:
        return self._smooth.clearance(np.asarray(points) / self._scale) > 0

    def obstructs(self, points: Floats) -> Mask:
        return (self.depth(points) > 0) & ~self.contains(points)

    def random_points(self, random: np.random.Generator, count: int) -> Floats:
        found = np.empty((0, 3))
        for _ in range(1000):
            tried = random.uniform(-1, 1, (4 * count + 64, 3))
            found = np.vstack([found, tried[self.contains(tried * self.axes)]])
            if len(found) >= count:
                return found[:count]
        raise InputError(f"{self.voxels.title} is too thin to hold anything")

    def center_range(self, thinnest: Floats) -> tuple[Floats, bool]:
        return np.tile(self.axes, (len(thinnest), 1)), False  # a bean does not shrink into itself

    # Bodies in it

    def growth_to_hold(self, semi_axes: Sequence[float]) -> float:
        return self.growths_to_hold([semi_axes])[0]

    def growths_to_hold(self, shapes: Sequence[Sequence[float]]) -> list[float]:
        """By search, so it may miss a tight fit. A search that fails is slow: the largest body
        goes first, and a body that fits at the growth found so far counts as 1."""
        growths, enough = [1.0] * len(shapes), 1.0
        ball = max(float(self.wall.clearances.max()) - self.wall.spacing, self.wall.gap)
        for i in np.argsort(np.prod(shapes, axis=1), kind="stable")[::-1]:
            semi_axes = np.array(shapes[i])
            low, high = max(enough, self._around.growth_to_hold(shapes[i])), semi_axes.max() / ball
            if high <= enough or (low == enough and self._refuge(semi_axes / enough)):
                continue
            while high > 1.02 * low:
                middle = (low * high) ** 0.5
                fits = self._refuge(semi_axes / middle, tries=_REFUGES // 8)
                low, high = (low, middle) if fits else (middle, high)
            growths[i] = enough = high
        return growths

    @cached_property
    def _around(self) -> Ellipsoid:
        """The fitted ellipsoid, grown until it holds the nucleus, and turned onto the axes."""
        hull, (variances, frame) = self._smooth.hull, np.linalg.eigh(self.voxels.covariance)
        growth = np.sqrt(((hull @ frame) ** 2 / variances).sum(axis=1).max())
        return Ellipsoid(self._scale * growth * np.sqrt(variances) + self.wall.gap / 2)

    def farthest(self, semi_axes: Floats) -> Floats:
        ball = Ellipsoid(np.full(3, (self.diameter + self.wall.gap) / 2))
        return np.minimum(ball.farthest(semi_axes), self._around.farthest(semi_axes))

    def holds(self, centers: Floats, sigmas: Floats, slack: float = 0.0) -> Mask:
        from ellipsoid_gui.geometry.kernels.image import hold_each

        inside = np.empty(np.shape(centers)[:-1], bool)
        shrunk = frozen(sigmas / (1 + slack) ** 2).reshape(-1, 3, 3)
        hold_each(self.wall, frozen(centers).reshape(-1, 3), shrunk, inside.reshape(-1))
        return inside

    def move_inside(self, placement: Placement, prescribed: Floats) -> Placement:
        """Nudge bodies off the wall. One that is stuck goes to the nearest place that holds it."""
        centers, turns = placement.centers.copy(), placement.rotations.copy()
        for i in np.flatnonzero(~self.holds(centers, placement.sigmas)):
            semi_axes = placement.semi_axes[i]
            pose = self._settled(centers[i], turns[i], semi_axes) or self._refuge(
                semi_axes, centers[i]
            )
            if pose is None:
                raise InputError(f"body {i + 1} finds no place in {self.voxels.title}")
            centers[i], turns[i] = pose
        return Placement(centers, turns, placement.semi_axes)

    def _settled(
        self, center: Floats, turn: Floats, semi_axes: Floats
    ) -> tuple[Floats, Floats] | None:
        from ellipsoid_gui.geometry.kernels.image import settle

        centers, axes = np.array([center]), np.array((turn * semi_axes).T, order="C")
        return (
            (centers[0], axes.T / semi_axes) if settle(self.wall, centers, axes, _NUDGES) else None
        )

    def _refuge(
        self, semi_axes: Floats, near: Floats | None = None, tries: int = _REFUGES
    ) -> tuple[Floats, Floats] | None:
        """A pose in which the body is inside, if one is found."""
        places, turns = self._refuges
        distances = np.zeros(len(places)) if near is None else np.linalg.norm(places - near, axis=1)
        ranks = np.argsort(np.argsort(semi_axes, kind="stable"))
        for k in np.argsort(distances, kind="stable")[:tries]:
            if pose := self._settled(places[k], rotations.proper(turns[k][:, ranks]), semi_axes):
                return pose
        return None

    @cached_property
    def _refuges(self) -> tuple[Floats, Floats]:
        """Deep places, each with a frame whose first axis is for a body's shortest."""
        field, random = self._smooth.clearance, np.random.default_rng(0)
        deep = field.nodes[field.values >= field.values.max() - 0.4 * abs(field.values.max())]
        places = self._scale * random.choice(deep, _REFUGES)
        turns = rotations.random(random, _REFUGES, 3)
        turns[::2] = np.linalg.eigh(self.voxels.covariance)[1]  # along the nucleus's own axes
        return places, turns

    # The wall in a step

    @cached_property
    def wall(self) -> Wall:
        smooth, scale = self._smooth, self._scale
        return Wall(
            IMAGE,
            self.axes,
            *smooth.tree.scaled(scale),
            core=tuple(map(tuple, (smooth.core / scale).tolist())),
            gap=scale * smooth.gap,
            clearances=frozen(scale * smooth.clearance.values),
            spacing=scale * float(smooth.clearance.spacing[0]),
        )

    def planes(self, placement: Placement) -> Planes:
        from ellipsoid_gui.geometry.kernels.image import fence

        centers, count = placement.centers, len(placement.centers)
        reach = _REACH * float(placement.semi_axes.mean()) if count else 0.0
        normals, gaps = np.full((count, _PLANES, 3), 3**-0.5), np.full((count, _PLANES), 4 * reach)
        fence(self.wall, centers, placement.sigmas, reach, normals, gaps)
        widths = np.linalg.norm(normals @ placement.stretches, axis=2)
        return Planes(normals, np.einsum("ipk,ik->ip", normals, centers) + widths + gaps)

    # Drawing

    def surface(self) -> tuple[Surface, bool]:
        points, faces = self._smooth.envelope
        return (points / self.voxels.half_sides, faces), True

    def obstacles(self) -> Surface | None:
        if not self.voxels.obstacle_volume:
            return None
        points, faces = self._smooth.obstacles
        return self._scale * points, faces

    @cached_property
    def _envelope(self) -> tuple[Surface, Floats]:
        """With its normals."""
        points, faces = self._smooth.envelope
        return (self._scale * points, faces), surfaces.normals((points, faces))

    def silhouette(self, sight: Floats) -> Outline:
        envelope, normals = self._envelope
        return Outline(envelope, surfaces.level_lines(envelope, normals @ sight))

    def section(self, axis: int, plane: float) -> Outline:
        return Outline(*surfaces.section(self._envelope[0], axis, plane))
