"""A nucleus or its outline, worn down from the edge: depths, eroded shares and shells."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ellipsoid_gui.base.arrays import Floats, Ints

SHELLS = 5
_STEPS = 5  # of Newton's method, and one more for each doubling of the longest axis
_NODES = {2: 32, 3: 10}  # of a quadrature, along each angle
_LEVELS = np.linspace(0, 1, 65)  # of relative depth, in a table of eroded shares


def shell_of(fractions: Floats) -> Ints:
    """The shell that holds each eroded fraction; 0 is the outermost."""
    return np.asarray((SHELLS * fractions).astype(int).clip(0, SHELLS - 1))


class Erosion(ABC):
    """In projection, volume is area and the envelope is the outline. Points are those in space."""

    @abstractmethod
    def depth(self, points: Floats) -> Floats:
        """The distance under the envelope; negative outside."""

    @abstractmethod
    def relative_depth(self, points: Floats) -> Floats:
        """Depth over the largest that any point has."""

    @abstractmethod
    def fraction(self, points: Floats) -> Floats:
        """The share of the volume that lies nearer to the envelope: 0 there, 1 where deepest."""

    def shell(self, points: Floats) -> Ints:
        """Which of the shells of equal volume holds each point; 0 is the outermost."""
        return shell_of(self.fraction(points))

    @property
    def stain(self) -> Floats:
        """The share of a uniform nucleus in each shell. In projection the thin rim holds least."""
        return np.full(SHELLS, 1 / SHELLS)

    def _shares(self, points: Floats, weights: Floats) -> Floats:
        """The share of the weights in each shell, for points along the last axis but one."""
        inside = self.shell(points)[..., None] == np.arange(SHELLS)
        return np.asarray(weights @ inside / weights.sum())


def seen_axes(axes: Floats, projected: bool) -> Ints:
    """The places of the axes, the longest first; without the shortest, along which one looks."""
    order = np.argsort(-axes, axis=-1, kind="stable")
    return order[..., :-1] if projected and axes.shape[-1] > 2 else order


def for_points(values: NDArray[Any], dimensions: int) -> NDArray[Any]:
    """From (nuclei, k) to (nuclei, 1, …, k), so that each nucleus meets its own points."""
    return values.reshape(len(values), *(1,) * (dimensions - 2), values.shape[-1])


class OfBox(Erosion):
    def __init__(self, half_sides: Floats, projected: bool) -> None:
        self._seen = seen_axes(half_sides, projected)
        self._sides = half_sides[self._seen]

    def depth(self, points: Floats) -> Floats:
        return np.asarray((self._sides - np.abs(points[..., self._seen])).min(axis=-1))

    def relative_depth(self, points: Floats) -> Floats:
        return np.asarray(self.depth(points) / self._sides[-1])

    def fraction(self, points: Floats) -> Floats:
        return np.asarray(1 - (1 - self.depth(points).clip(0)[..., None] / self._sides).prod(-1))


class OfEllipsoids(Erosion):
    """Of one ellipsoid or ellipse; or of many at once, each for its own row of the points."""

    def __init__(self, semi_axes: Floats, projected: bool) -> None:
        """`semi_axes` are (nuclei, 2 or 3)."""
        self._whole, self._seen = semi_axes, seen_axes(semi_axes, projected)
        axes = np.take_along_axis(semi_axes, self._seen, axis=1)
        self._deepest, self._axes = axes[:, -1:], axes / axes[:, -1:]

    def depth(self, points: Floats) -> Floats:
        deepest = for_points(self._deepest, points.ndim)[..., 0]
        return np.asarray(self.relative_depth(points) * deepest)

    def relative_depth(self, points: Floats) -> Floats:
        """Depth with the shortest semi-axis as the unit.

        The normal at the nearest point of the wall is nₖ = pₖ/(aₖ² − 1 + s), where |a n| = 1.
        1/|a n| is concave in s, so Newton's method rises to that from below. Depth is the least of
        (|a n| − n · p)/|n| over all n, so an error in n counts only squared.
        """
        own = np.moveaxis(self._seen_part(points), -1, 0)
        p = np.maximum(np.abs(own), 1e-5, order="C")  # off the planes of symmetry
        a = np.moveaxis(for_points(self._axes, points.ndim), -1, 0)
        excess, scaled = a**2 - 1, a * p
        s = (scaled - excess).max(axis=0)
        for _ in range(_STEPS + int(np.ceil(np.log2(self._axes.max())))):
            inverse = 1 / (excess + s)
            squares = (scaled * inverse) ** 2
            total = squares.sum(axis=0)
            s = s + total * (np.sqrt(total) - 1) / (squares * inverse).sum(axis=0)
        n = p / (excess + s)
        reach = np.sqrt(((a * n) ** 2).sum(axis=0)) - (n * p).sum(axis=0)
        return np.asarray(reach / np.sqrt((n**2).sum(axis=0)))

    def _seen_part(self, points: Floats) -> Floats:
        if len(self._seen) == 1:
            return np.asarray(points[..., self._seen[0]] / self._deepest[0])
        own = np.take_along_axis(points, for_points(self._seen, points.ndim), axis=-1)
        return np.asarray(own / for_points(self._deepest, points.ndim))

    def fraction(self, points: Floats) -> Floats:
        places = self.relative_depth(points).clip(0, 1) * (len(_LEVELS) - 1)
        below = np.minimum(places.astype(int), len(_LEVELS) - 2)
        rows = for_points(np.arange(len(self._axes))[:, None], points.ndim)[..., 0]
        low, high = self._table[rows, below], self._table[rows, below + 1]
        return np.asarray(low + (places - below) * (high - low))

    @cached_property
    def _table(self) -> Floats:
        """The eroded share at each of the `_LEVELS`, by Steiner's formula.

        At the point a u of the wall, for a unit vector u, let h = 1/|u/a|. The area there goes as
        1/h, and at the depth t it has shrunk to 1 − H t + K t², with K = h⁴/Πa² and
        H = K (Σa² − |a u|²)/h; in an ellipse K = 0 and H = h³/Πa². The normal meets its mirror
        image at the depth 1/h, where its part ends.
        """
        units, weights = _quadrant(self._axes.shape[1])
        squares = self._axes**2
        ends = np.sqrt((1 / squares) @ units.T**2)  # 1/h
        gauss = 1 / (ends**4 * squares.prod(axis=1, keepdims=True))
        if self._axes.shape[1] == 2:
            mean, gauss = gauss * ends, 0 * gauss
        else:
            mean = gauss * ends * (squares @ (1 - units.T**2))
        parts, table = weights * ends, np.empty((len(squares), len(_LEVELS)))
        every = max(2**16 // ends.size, 1)  # levels at a time, so that they stay in the cache
        for k in range(0, len(_LEVELS), every):
            t = np.minimum(_LEVELS[k : k + every, None, None], ends)
            table[:, k : k + every] = (parts * t * (1 - t * (mean / 2 - t * gauss / 3))).sum(-1).T
        return table / table[:, -1:]

    @cached_property
    def stain(self) -> Floats:
        if self._seen.shape == self._whole.shape:
            return super().stain
        # A sunflower of points in a quarter of the outline, each as heavy as the nucleus is thick.
        k = np.arange(2000) + 0.5
        radii, angles = np.sqrt(k / len(k)), np.pi / 2 * (k * (np.sqrt(5) - 1) / 2 % 1)
        disc = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), 0 * k])
        places = np.argsort(seen_axes(self._whole, False))
        points = np.moveaxis(disc[:, places], 0, 1) * self._whole[:, None]
        return self._shares(points, np.sqrt(1 - radii**2))[:, None]


@cache
def _quadrant(dimension: int) -> tuple[Floats, Floats]:
    """Unit vectors with no negative part, and their weights in an integral over the sphere."""
    count = _NODES[dimension]
    angles = (np.arange(count) + 0.5) * np.pi / 2 / count
    if dimension == 2:
        return np.column_stack([np.cos(angles), np.sin(angles)]), np.ones(count)
    nodes, weights = np.polynomial.legendre.leggauss(count)
    z, angles = np.repeat((nodes + 1) / 2, count), np.tile(angles, count)
    ring = np.sqrt(1 - z**2)
    units = np.column_stack([ring * np.cos(angles), ring * np.sin(angles), z])
    return units, np.repeat(weights, count)


class OfSamples(Erosion):
    """Of any shape, from its depth at points that are spread evenly through it."""

    def __init__(
        self,
        depth: Callable[[Floats], Floats],
        deepest: float,
        samples: Floats,
        weights: Floats | None = None,
    ) -> None:
        """In projection, `weights` are the thickness of the nucleus at the `samples`."""
        self._depth, self._deepest = depth, deepest
        self._levels = np.quantile(depth(samples), np.linspace(0, 1, 201))
        self._levels[[0, -1]] = 0.0, deepest
        self._stain = super().stain if weights is None else self._shares(samples, weights)

    def depth(self, points: Floats) -> Floats:
        return self._depth(points)

    def relative_depth(self, points: Floats) -> Floats:
        return self._depth(points) / self._deepest

    def fraction(self, points: Floats) -> Floats:
        shares = np.linspace(0, 1, len(self._levels))
        return np.asarray(np.interp(self._depth(points), self._levels, shares))

    @property
    def stain(self) -> Floats:
        return self._stain
