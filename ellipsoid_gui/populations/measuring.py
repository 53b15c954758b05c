"""What is measured of each territory in each cell. It is NaN where a cell cannot tell."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from ellipsoid_gui.analysis.intersections import even_directions
from ellipsoid_gui.base.arrays import Floats, Ints, group_means
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.model.quantities import Quantity

_POINTS = 24  # and their mirror images stand for a territory's material


@cache
def _material(dimension: int) -> Floats:
    """Spread evenly through the unit ball."""
    radii = ((np.arange(_POINTS) * 7 % _POINTS + 0.5) / _POINTS) ** (1 / dimension)
    half = even_directions(dimension, 2 * _POINTS)[:_POINTS] * radii[:, None]
    return np.vstack([half, -half])


def _whole(cells: Cells) -> Cells:
    """With a unit ball at the origin for all that is lacking, since the geometry takes no NaN."""
    if cells.present.all() and (cells.semi_axes is None or cells.shaped.all()):
        return cells
    cells = replace(cells, centers=np.nan_to_num(cells.centers))
    if cells.rotations is None or cells.semi_axes is None:
        return cells
    rotations = np.where(np.isnan(cells.rotations), np.eye(3), cells.rotations)
    return replace(cells, rotations=rotations, semi_axes=np.nan_to_num(cells.semi_axes, nan=1.0))


class Measurer:
    """`measurer[quantity]` is an array of (cells, territories)."""

    def __init__(self, problem: Problem, cells: Cells, over_stain: bool = False) -> None:
        """`over_stain` divides a territory's share in each shell by that of the whole nucleus."""
        self._over_stain = over_stain
        self._present, self._shaped = cells.present, cells.shaped
        self._problem, self._cells, self._nucleus = problem, _whole(cells), cells.container.nucleus
        self._unknown = np.full(cells.centers.shape[:2], np.nan)
        self._has_shapes = cells.rotations is not None and problem.dimension in (2, 3)

    def __getitem__(self, quantity: Quantity) -> Floats:
        known = self._shaped if quantity.needs_shape else self._present
        return np.where(known, self._of_all(quantity), np.nan)

    def _of_all(self, quantity: Quantity) -> Floats:
        nucleus, centers = self._nucleus, self._cells.centers
        match quantity:
            case Quantity.RADIAL:
                return nucleus.radial(centers)
            case Quantity.PROJECTED:
                return nucleus.projected(centers)
            case Quantity.DEPTH:
                return nucleus.depth(centers)
            case Quantity.NUCLEOLUS:
                return self._to_nucleolus()
            case Quantity.HOMOLOG:
                return self._to_homologs()
            case Quantity.NEIGHBOURS if self.touching is not None:
                count = centers.shape[1]
                return np.array(
                    [np.bincount(p.ravel(), minlength=count) for p in self.touching], float
                )
            case Quantity.MATERIAL if self._has_shapes:
                return np.asarray(nucleus.radial(self._points).mean(axis=-1))
            case Quantity.MATERIAL_PROJECTED if self._has_shapes:
                return np.asarray(nucleus.projected(self._points).mean(axis=-1))
            case Quantity.AXIS if self._has_shapes:
                steps = 1e-3 * np.diag(nucleus.axes)
                ahead, behind = (nucleus.radial(centers[..., None, :] + s) for s in (steps, -steps))
                return np.degrees(np.arccos(self._along((ahead - behind) / nucleus.axes)))
            case Quantity.TILT if self._has_shapes:
                across = np.eye(len(nucleus.axes))[-1 - np.argmin(nucleus.axes[::-1])]
                return np.degrees(np.arcsin(self._along(across)))
        return self._unknown

    @cached_property
    def touching(self) -> list[Ints] | None:
        """For each cell, the pairs that overlap."""
        cells = self._cells
        if cells.touching is not None or not self._has_shapes or self._problem.dimension != 3:
            return cells.touching
        from ellipsoid_gui.geometry.kernels.touching import touching  # loads numba

        assert cells.semi_axes is not None
        sigmas, radii = self._stretches @ self._stretches.mT, cells.semi_axes.max(axis=2)
        orders = np.argsort(cells.centers[..., 0] - radii)
        found = map(touching, np.array(cells.centers, order="C"), sigmas, radii, orders)
        return [p[shaped[p].all(axis=1)] for p, shaped in zip(found, self._shaped, strict=True)]

    @cached_property
    def homolog_distances(self) -> Floats:
        """(cells, pairs)"""
        i, j = self._problem.homolog_pairs.T
        distances = np.linalg.norm(self._cells.centers[:, i] - self._cells.centers[:, j], axis=2)
        return np.where(self._present[:, i] & self._present[:, j], distances, np.nan)

    @cached_property
    def _stretches(self) -> Floats:
        assert self._cells.rotations is not None and self._cells.semi_axes is not None
        return self._cells.rotations * self._cells.semi_axes[..., None, :]

    @cached_property
    def _points(self) -> Floats:
        return (
            self._cells.centers[..., None, :]
            + _material(self._problem.dimension) @ self._stretches.mT
        )

    def _along(self, directions: Floats) -> Floats:
        """|cos| of the angle to each long axis. A sphere has none."""
        rotations, semi_axes = self._cells.rotations, self._cells.semi_axes
        assert rotations is not None and semi_axes is not None
        axes = np.take_along_axis(rotations, semi_axes.argmax(axis=2)[..., None, None], 3)[..., 0]
        lengths = np.maximum(np.linalg.norm(directions, axis=-1), 1e-300)
        cosines = (np.abs((axes * directions).sum(axis=-1)) / lengths).clip(0, 1)
        return np.where(np.ptp(semi_axes, axis=2) > 0, cosines, np.nan)

    def _to_nucleolus(self) -> Floats:
        """From the centre to its surface; 0 inside it."""
        nucleoli = self._cells.nucleoli
        if nucleoli is None or not nucleoli.size:
            return self._unknown
        offsets = self._cells.centers[:, :, None] - nucleoli[:, None, :, :3]
        gaps = np.linalg.norm(offsets, axis=3) - nucleoli[:, None, :, 3]
        return np.asarray(gaps.min(axis=2).clip(0))

    def _to_homologs(self) -> Floats:
        pairs = self._problem.homolog_pairs
        if not len(pairs):
            return self._unknown
        means = group_means(np.repeat(self.homolog_distances, 2, axis=1), pairs.ravel())
        return np.hstack([means, self._unknown[:, means.shape[1] :]])


def of_every_cell(population: Population, quantity: Quantity) -> Floats:
    """A quantity as (cells, territories). It is quick even if each cell has its own nucleus."""
    problem, blocks = population.scenario.problem, list(population)
    if quantity in (Quantity.RADIAL, Quantity.PROJECTED) and all(
        each.container.is_ellipsoid for each in blocks
    ):  # all at once, with each nucleus stretched to the unit ball
        axes = np.vstack([[each.container.semi_axes] * len(each) for each in blocks])[:, None]
        centers = np.vstack([each.centers for each in blocks]) / axes
        centers = np.take_along_axis(centers, np.argsort(-axes, kind="stable"), axis=2)
        blocks = [Cells(Container((1.0,) * problem.dimension), centers)]
    return np.vstack([Measurer(problem, each)[quantity] for each in blocks])
