"""What a nucleus answers. Plain NumPy, so that a start is shown before any kernel has compiled."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask, frozen
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.nuclei.erosion import Erosion
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.geometry.surfaces import Surface
from ellipsoid_gui.geometry.wall import Wall

FIT_TOLERANCE = 1e-9  # a body as large as its nucleus still fits, whatever the rounding
HALVINGS = 44


class Planes(NamedTuple):
    """The wall around each body: n · c + |S n| ≤ h for each of its normals n and offsets h."""

    normals: Floats  # (bodies, planes, d), outwards
    offsets: Floats


class Outline(NamedTuple):
    """Convex faces that cover a shape, and its edge as polygons or segments."""

    faces: Surface
    edge: Surface


class Nucleus(ABC):
    """It lies about the origin, within the half-sides `axes`. Points may have leading axes."""

    title: ClassVar[str]  # in a list of shapes
    described: ClassVar[str]  # in a sentence, before its `axes`

    def __init__(self, axes: Sequence[float] | Floats) -> None:
        self.axes = frozen(axes)
        self._erosions: dict[bool, Erosion] = {}

    # Size and position

    @property
    @abstractmethod
    def volume(self) -> float: ...

    @property
    @abstractmethod
    def diameter(self) -> float: ...

    @abstractmethod
    def extent(self, directions: Floats) -> Floats:
        """How far it reaches from the origin along each unit vector."""

    @abstractmethod
    def radial(self, points: Floats) -> Floats:
        """The share of the way from the middle (0) to the wall (1); above 1 outside."""

    @abstractmethod
    def depth(self, points: Floats) -> Floats:
        """The distance under the envelope; negative outside."""

    def contains(self, points: Floats) -> Mask:
        """Which points a territory may hold: those inside, and in no obstacle."""
        return self.radial(points) <= 1

    def obstructs(self, points: Floats) -> Mask:
        """Which points lie in an obstacle."""
        return np.zeros(np.shape(points)[:-1], bool)

    def projected(self, points: Floats) -> Floats:
        """Radial position as a microscope sees it, looking along the shortest axis."""
        flattened = np.array(points)
        if len(self.axes) > 2:
            flattened[..., -1 - np.argmin(self.axes[::-1])] = 0
        return self.radial(flattened)

    def erosion(self, projected: bool) -> Erosion:
        """Depths and shells: in space, or in the outline that `projected` looks at. In 2D or 3D."""
        if projected not in self._erosions:
            self._erosions[projected] = self._erosion(projected)
        return self._erosions[projected]

    @abstractmethod
    def _erosion(self, projected: bool) -> Erosion: ...

    @abstractmethod
    def random_points(self, random: np.random.Generator, count: int) -> Floats:
        """Uniform, in units of `axes`."""

    @abstractmethod
    def center_range(self, thinnest: Floats) -> tuple[Floats, bool]:
        """Half-sides to which it can shrink and still hold every point that lies so deep.

        And whether it then holds no other points.
        """

    # Bodies in it

    @abstractmethod
    def growth_to_hold(self, semi_axes: Sequence[float]) -> float:
        """The least factor on its lengths with which an ellipsoid fits in some pose."""

    def growths_to_hold(self, shapes: Sequence[Sequence[float]]) -> list[float]:
        """The same for several. Only the largest factor need be right."""
        return list(map(self.growth_to_hold, shapes))

    @abstractmethod
    def farthest(self, semi_axes: Floats) -> Floats:
        """How far from the origin a centre can get, at most. The longest semi-axis comes first."""

    @abstractmethod
    def holds(self, centers: Floats, sigmas: Floats, slack: float = 0.0) -> Mask:
        """Which bodies lie inside, once it is enlarged by the share `slack`."""

    def near_wall(self, placement: Placement, distance: float) -> Mask:
        """False only for bodies that have at least this distance from the wall all round."""
        # (1 + 1/k) Σ + (1 + k) d² I holds every point within d of the body, for any k > 0.
        k = placement.semi_axes.mean(axis=1)[:, None, None] / distance
        padding = (1 + k) * distance**2 * np.eye(len(self.axes))
        return ~self.holds(placement.centers, (1 + 1 / k) * placement.sigmas + padding)

    @abstractmethod
    def move_inside(self, placement: Placement, prescribed: Floats) -> Placement:
        """Exactly inside, whatever a solver's tolerance left. Bodies that are inside stay."""

    def reaches(self, placement: Placement) -> Floats | None:
        """For `verify`, and by other means than `holds`: how much it must grow to hold each body.

        None where that is the paper's containment inequality, which `verify` solves itself.
        """
        return None

    # The wall in a step

    @property
    @abstractmethod
    def wall(self) -> Wall: ...

    def planes(self, placement: Placement) -> Planes | None:
        """None where the wall is the paper's containment inequality, with the semi-axes `axes`."""
        return None

    def logits(self, placement: Placement) -> Floats:
        """For each body the multiplier t of its wall inequality, where that has one."""
        return np.zeros(len(placement.centers))

    def linearised(self, placement: Placement) -> tuple[Floats, Floats]:
        """The clearance of bodies that are inside, and its derivatives in (Δc, ℓ ω, Δt).

        A step keeps it ⪰ 0. It is a vector with an entry for each plane, or else a matrix.
        """
        planes = self.planes(placement)
        assert planes is not None
        n = planes.normals
        widths = np.sqrt(np.einsum("ipk,ikl,ipl->ip", n, placement.sigmas, n))
        clearance = planes.offsets - np.einsum("ipk,ik->ip", n, placement.centers) - widths
        widening = np.einsum("ipk,ibkl,ipl->ibp", n, placement.turn_jacobians, n)
        slopes = [-n.mT, -widening / (2 * widths[:, None]), np.zeros_like(widths)[:, None]]
        return clearance.clip(0), np.concatenate(slopes, axis=1)

    # Drawing

    @abstractmethod
    def surface(self) -> tuple[Surface, bool]:
        """Triangles in units of `axes`, and whether they stand for a smooth surface."""

    def obstacles(self) -> Surface | None:
        """Triangles around all that is solid in it."""
        return None

    @abstractmethod
    def silhouette(self, sight: Floats) -> Outline:
        """As seen along `sight`."""

    @abstractmethod
    def section(self, axis: int, plane: float) -> Outline:
        """Where the coordinate `axis` is `plane`, in the other two."""


class Symmetric(Nucleus):
    """A unit ball of the norm `order`, stretched. A body that fits anywhere fits at the centre."""

    order: ClassVar[float]

    def radial(self, points: Floats) -> Floats:
        return np.asarray(np.linalg.norm(points / self.axes, self.order, axis=-1))

    def section(self, axis: int, plane: float) -> Outline:
        flat = len(self.axes) == 2
        points = self._unit_section(0.0 if flat else plane / self.axes[axis])
        points = points * (self.axes if flat else np.delete(self.axes, axis))
        polygon = points, np.arange(len(points))[None]
        return Outline(polygon, polygon)

    @abstractmethod
    def _unit_section(self, height: float) -> Floats:
        """A polygon, with the nucleus scaled to unit `axes`."""

    @abstractmethod
    def _squared_reach(self, scaled_sigmas: Floats) -> Floats:
        """Of bodies at the centre, with the nucleus scaled to unit `axes`."""

    def _fits_at_center(self, sigmas: Floats) -> Mask:
        return self._squared_reach(sigmas / np.outer(self.axes, self.axes)) <= 1 + 2 * FIT_TOLERANCE

    def _fitting_frame(self, semi_axes: Floats) -> Floats:
        """An orthogonal matrix with which the body fits at the centre, if it fits at all."""
        frame = np.zeros((len(self.axes),) * 2)  # the longest axis along the longest
        frame[np.argsort(self.axes, kind="stable"), np.argsort(semi_axes, kind="stable")] = 1.0
        return frame

    def _turned_to_fit(self, placement: Placement, prescribed: Floats) -> Placement:
        """Take bodies that fit nowhere as they lie just far enough towards a pose that does fit."""
        stuck = np.flatnonzero(~self._fits_at_center(placement.sigmas))
        if not len(stuck):
            return placement
        turns, axes = placement.rotations[stuck], placement.semi_axes[stuck]
        frames = np.array([self._fitting_frame(prescribed[i]) for i in stuck])
        path = rotations.path(turns, rotations.nearest_equivalent(frames, turns))

        def partway(share: Floats) -> Placement:
            semi_axes = axes + share[:, None] * (prescribed[stuck] - axes)
            return Placement(placement.centers[stuck], path(share), semi_axes)

        share, width = np.ones(len(stuck)), 1.0
        for _ in range(HALVINGS):
            width /= 2
            share = np.where(
                self._fits_at_center(partway(share - width).sigmas), share - width, share
            )
        turned = partway(share)
        all_turns, all_axes = placement.rotations.copy(), placement.semi_axes.copy()
        all_turns[stuck], all_axes[stuck] = turned.rotations, turned.semi_axes
        return Placement(placement.centers, all_turns, all_axes)
