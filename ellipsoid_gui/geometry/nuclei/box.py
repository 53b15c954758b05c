"""A box, for the paper's circles in a square."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry import rotations, surfaces
from ellipsoid_gui.geometry.nuclei.erosion import Erosion, OfBox
from ellipsoid_gui.geometry.nuclei.interface import Outline, Planes, Symmetric
from ellipsoid_gui.geometry.placement import Placement, half_widths
from ellipsoid_gui.geometry.surfaces import Surface
from ellipsoid_gui.geometry.wall import BOX, Wall


class Box(Symmetric):
    title, described, order = "Box", "a box with half-sides", np.inf

    @property
    def wall(self) -> Wall:
        return Wall(BOX, self.axes)

    @property
    def volume(self) -> float:
        return math.prod((2 * self.axes).tolist())

    @property
    def diameter(self) -> float:
        return 2 * math.hypot(*self.axes)

    def extent(self, directions: Floats) -> Floats:
        return np.abs(directions) @ self.axes

    def depth(self, points: Floats) -> Floats:
        return np.asarray((self.axes - np.abs(points)).min(axis=-1))

    def _erosion(self, projected: bool) -> Erosion:
        return OfBox(self.axes, projected)

    def random_points(self, random: np.random.Generator, count: int) -> Floats:
        return random.uniform(-1, 1, (count, len(self.axes)))

    def center_range(self, thinnest: Floats) -> tuple[Floats, bool]:
        return self.axes - thinnest, True

    def growth_to_hold(self, semi_axes: Sequence[float]) -> float:
        # A needle can lie along a diagonal. Its half-widths squared are the diagonal of Σ,
        # and by Schur and Horn that can be anything which the eigenvalues majorise.
        body, room = np.cumsum(np.sort(semi_axes) ** 2), np.cumsum(np.sort(self.axes) ** 2)
        return math.sqrt((body / room).max())

    def farthest(self, semi_axes: Floats) -> Floats:
        """Into a corner, longest across the narrowest; if a body cannot turn freely, a bound."""
        sides = np.sort(self.axes)[::-1]
        aligned = np.linalg.norm(sides - semi_axes[..., ::-1], axis=-1)
        bound = np.linalg.norm(sides - semi_axes[..., -1:], axis=-1)
        return np.where(semi_axes[..., 0] <= sides[-1], aligned, bound)

    def holds(self, centers: Floats, sigmas: Floats, slack: float = 0.0) -> Mask:
        reach = np.abs(centers) + half_widths(sigmas)
        return np.asarray((reach <= self.axes * (1 + slack)).all(axis=-1))

    def move_inside(self, placement: Placement, prescribed: Floats) -> Placement:
        placement = self._turned_to_fit(placement, prescribed)
        free = np.maximum(self.axes - half_widths(placement.sigmas), 0)
        return replace(placement, centers=placement.centers.clip(-free, free))

    def reaches(self, placement: Placement) -> Floats:
        reach = np.abs(placement.centers) + np.linalg.norm(placement.power(1), axis=2)
        return np.asarray((reach / self.axes).max(axis=1))

    def planes(self, placement: Placement) -> Planes:
        count, unit = len(placement.centers), np.eye(len(self.axes))
        return Planes(np.tile([*unit, *-unit], (count, 1, 1)), np.tile(self.axes, (count, 2)))

    def surface(self) -> tuple[Surface, bool]:
        return surfaces.unit_cube(), False

    def silhouette(self, sight: Floats) -> Outline:
        corners, triangles = surfaces.unit_cube()
        sides = np.array([np.unique(pair) for pair in triangles.reshape(6, -1)])
        squares = corners * self.axes, sides[:, [0, 1, 3, 2]]
        return Outline(squares, squares)

    def _unit_section(self, height: float) -> Floats:
        return surfaces.CIRCLE / np.abs(surfaces.CIRCLE).max(axis=1, keepdims=True)

    def _squared_reach(self, scaled_sigmas: Floats) -> Floats:
        return np.asarray(np.diagonal(scaled_sigmas, axis1=1, axis2=2).max(axis=1))

    def _fitting_frame(self, semi_axes: Floats) -> Floats:
        """Turn what is too wide into the directions that have width to spare."""
        frame, order = super()._fitting_frame(semi_axes), np.argsort(self.axes, kind="stable")
        for position, wide in enumerate(order):
            for spare in order[:position][::-1]:
                sigma = frame * semi_axes**2 @ frame.T
                excess = np.diag(sigma) - self.axes**2
                moved = min(excess[wide], -excess[spare])
                if moved > 0:
                    frame = rotations.narrowing(sigma, wide, spare, moved) @ frame
        return frame
