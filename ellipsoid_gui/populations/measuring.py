"""What is measured of each territory in each cell. It is NaN where a cell cannot tell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import groupby, islice

import numpy as np

from ellipsoid_gui.analysis.intersections import even_directions
from ellipsoid_gui.base.arrays import Floats, Ints, group_means
from ellipsoid_gui.geometry.nuclei import Nucleus
from ellipsoid_gui.geometry.nuclei.erosion import SHELLS, shell_of
from ellipsoid_gui.geometry.nuclei.stack import Stack
from ellipsoid_gui.model.observed import Detail, Observation
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.quantities import Quantity

_POINTS, _STRIDE = 24, 7  # these and their mirror images stand for a territory's material
_FINE_POINTS, _FINE_STRIDE = 64, 45  # the same for shells, whose edges cut through it
_AT_ONCE = 8000  # points, whose arrays stay in the processor's cache
_STACKED = 256  # measured cells


@cache
def _material(dimension: int, count: int = _POINTS, stride: int = _STRIDE) -> Floats:
    """Twice `count` points, spread evenly through the unit ball. `stride` shuffles their radii."""
    radii = ((np.arange(count) * stride % count + 0.5) / count) ** (1 / dimension)
    half = even_directions(dimension, 2 * count)[:count] * radii[:, None]
    return np.vstack([half, -half])


def holds(seen: Observation | None, quantity: Quantity) -> bool:
    """Whether a cell that was seen in this way can tell a quantity. None is a simulated one."""
    if seen is None:
        return True
    if seen.shells is not None and quantity is Quantity.SHELL_PROJECTED:
        return True
    if not seen.is_located:
        own = Quantity.PROJECTED if seen.projected else Quantity.RADIAL
        return seen.detail is Detail.RADII and quantity is own
    if quantity is Quantity.HOMOLOG:  # which in projection is the distance in the plane
        return True
    if seen.projected and not quantity.is_projected:
        return False
    return bool(seen.known_axes) or quantity is Quantity.NEIGHBOURS


def _given_shells(blocks: Sequence[Cells]) -> Floats | None:
    """The shares that a table gave, as (cells, territories, shells)."""
    given = [each.observation and each.observation.shells for each in blocks]
    return None if given[0] is None else np.array(given)


def _whole(cells: Cells) -> Cells:
    """The cells with a unit ball at the origin for all that they lack: geometry takes no NaN."""
    if cells.present.all() and (cells.semi_axes is None or cells.shaped.all()):
        return cells
    cells = replace(cells, centers=np.nan_to_num(cells.centers))
    if cells.rotations is None or cells.semi_axes is None:
        return cells
    rotations = np.where(np.isnan(cells.rotations), np.eye(3), cells.rotations)
    return replace(cells, rotations=rotations, semi_axes=np.nan_to_num(cells.semi_axes, nan=1.0))


class Measurer:
    """Measures cells: `measurer[quantity]` is an array of (cells, territories)."""

    def __init__(self, problem: Problem, cells: Cells, over_stain: bool = False) -> None:
        """Prepare to measure a block of cells.

        `over_stain` divides a territory's share in each shell by that of the whole nucleus.
        """
        self._over_stain, self._seen = over_stain, cells.observation
        self._present, self._shaped = cells.present, cells.shaped
        self._problem, self._cells = problem, _whole(cells)
        self._nucleus: Nucleus | Stack = cells.container.nucleus
        self._unknown = np.full(cells.centers.shape[:2], np.nan)
        self._has_shapes = cells.rotations is not None and problem.dimension in (2, 3)
        self._shells = _given_shells([cells])
        self._fractions: dict[bool, Floats] = {}

    @classmethod
    def of_many(cls, problem: Problem, alike: Sequence[Cells]) -> "Measurer":
        """One measurer for measured cells that were seen alike, each in its own ellipsoid."""
        arrays = {
            key: np.concatenate([getattr(each, key) for each in alike])
            for key in ("centers", "rotations", "semi_axes")
            if getattr(alike[0], key) is not None
        }
        found = cls(problem, replace(alike[0], **arrays))  # type: ignore[arg-type]
        found._nucleus = Stack(np.array([each.container.semi_axes for each in alike]))
        found._shells = _given_shells(alike)
        return found

    @property
    def has_shells(self) -> bool:
        """Whether a table gave each paint's share in each shell."""
        return self._shells is not None

    def __getitem__(self, quantity: Quantity) -> Floats:
        if quantity.is_shell:
            return np.asarray(self.shell_shares(quantity.is_projected) @ np.arange(1.0, SHELLS + 1))
        if not holds(self._seen, quantity):
            return self._unknown.copy()
        known = self._shaped if quantity.needs_shape else self._present
        return np.where(known, self._of_all(quantity), np.nan)

    def shell_shares(self, projected: bool) -> Floats:
        """Each share in each shell, from the outside in, as (cells, territories, shells).

        Shells are of equal volume, or in projection of equal area. A copy without a shape lies
        wholly in the shell of its centre.
        """
        quantity = Quantity.SHELL_PROJECTED if projected else Quantity.SHELL
        if not holds(self._seen, quantity) or self._problem.dimension not in (2, 3):
            return np.full((*self._unknown.shape, SHELLS), np.nan)
        erosion, shells = self._nucleus.erosion(projected), np.arange(SHELLS)
        if projected and self._shells is not None:
            shares = self._shells
        else:
            shares = (erosion.shell(self._cells.centers)[..., None] == shells) * 1.0
            if self._has_shapes and self._shaped.any():
                own = shell_of(self._material_fractions(projected))
                of_material = np.stack([(own == k).mean(axis=-1) for k in shells], axis=-1)
                shares = np.where(self._shaped[..., None], of_material, shares)
        if self._over_stain:
            shares = shares / erosion.stain
        totals = shares.sum(axis=-1, keepdims=True)
        return np.asarray(
            shares / np.where(self._present[..., None] & (totals > 0), totals, np.nan)
        )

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
                steps = 1e-3 * nucleus.axes[..., None] * np.eye(centers.shape[2])
                ahead, behind = (nucleus.radial(centers[..., None, :] + s) for s in (steps, -steps))
                return np.degrees(np.arccos(self._along((ahead - behind) / nucleus.axes)))
            case Quantity.TILT if self._has_shapes:
                across = np.eye(centers.shape[2])[-1 - np.argmin(nucleus.axes[..., ::-1], axis=-1)]
                return np.degrees(np.arcsin(self._along(across)))
            case _ if quantity.runs_inwards and self._problem.dimension in (2, 3):
                return self._by_erosion(quantity)
        return self._unknown

    def _by_erosion(self, quantity: Quantity) -> Floats:
        erosion, centers = self._nucleus.erosion(quantity.is_projected), self._cells.centers
        match quantity.in_space:
            case Quantity.DEPTH:
                return erosion.depth(centers)
            case Quantity.RELATIVE_DEPTH:
                return erosion.relative_depth(centers)
            case Quantity.ERODED:
                return erosion.fraction(centers)
            case Quantity.ERODED_MATERIAL if self._has_shapes:
                return np.asarray(self._material_fractions(quantity.is_projected).mean(axis=-1))
        return self._unknown

    def _material_fractions(self, projected: bool) -> Floats:
        """The eroded fraction all through each territory, as (cells, territories, points)."""
        if projected not in self._fractions:
            ball = _material(self._problem.dimension, _FINE_POINTS, _FINE_STRIDE)
            erosion, centers = self._nucleus.erosion(projected), self._cells.centers
            found = np.zeros((*centers.shape[:2], len(ball)))
            shaped = np.flatnonzero(self._shaped.any(axis=0))
            every = max(_AT_ONCE // (len(centers) * len(ball)), 1)
            for k in range(0, len(shaped), every):
                some = shaped[k : k + every]
                points = centers[:, some, None] + ball @ self._stretches[:, some].mT
                found[:, some] = erosion.fraction(points)
            self._fractions[projected] = found
        return self._fractions[projected]

    @cached_property
    def touching(self) -> list[Ints] | None:
        """For each cell, the pairs that overlap."""
        cells = self._cells
        solid = self._has_shapes and holds(self._seen, Quantity.NEIGHBOURS)
        if cells.touching is not None or not solid or self._problem.dimension != 3:
            return cells.touching
        from ellipsoid_gui.geometry.kernels.touching import touching  # loads numba

        assert cells.semi_axes is not None
        sigmas, radii = self._stretches @ self._stretches.mT, cells.semi_axes.max(axis=2)
        orders = np.argsort(cells.centers[..., 0] - radii)
        found = map(touching, np.array(cells.centers, order="C"), sigmas, radii, orders)
        return [p[shaped[p].all(axis=1)] for p, shaped in zip(found, self._shaped, strict=True)]

    @cached_property
    def homolog_distances(self) -> Floats:
        """The distance between each pair of homologs, as (cells, pairs)."""
        i, j = self._problem.homolog_pairs.T
        distances = np.linalg.norm(self._cells.centers[:, i] - self._cells.centers[:, j], axis=2)
        known = self._present[:, i] & self._present[:, j] & holds(self._seen, Quantity.HOMOLOG)
        return np.where(known, distances, np.nan)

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
        """The |cos| of the angle between each direction and the long axis. A sphere has none."""
        rotations, semi_axes = self._cells.rotations, self._cells.semi_axes
        assert rotations is not None and semi_axes is not None
        axes = np.take_along_axis(rotations, semi_axes.argmax(axis=2)[..., None, None], 3)[..., 0]
        lengths = np.maximum(np.linalg.norm(directions, axis=-1), 1e-300)
        cosines = (np.abs((axes * directions).sum(axis=-1)) / lengths).clip(0, 1)
        return np.where(np.ptp(semi_axes, axis=2) > 0, cosines, np.nan)

    def _to_nucleolus(self) -> Floats:
        """The distance from each centre to the nearest nucleolus's surface; 0 inside it."""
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


def measurers(population: Population) -> Iterator[tuple[list[Cells], Measurer]]:
    """All cells in their order, as runs of blocks with the measurer of each run.

    Measured cells have a nucleus each, and are still measured many at a time.
    """

    def kind(cells: Cells) -> object:
        if (seen := cells.observation) is None or not cells.container.is_ellipsoid:
            return object()  # like no other
        lacks = cells.rotations is None, seen.shells is None
        return seen.detail, seen.projected, seen.known_axes, lacks

    problem = population.scenario.problem
    for _, run in groupby(population, kind):
        while blocks := list(islice(run, _STACKED)):
            if len(blocks) > 1:
                yield blocks, Measurer.of_many(problem, blocks)
            else:
                yield blocks, Measurer(problem, blocks[0])


def of_every_cell(population: Population, quantity: Quantity) -> Floats:
    """A quantity as (cells, territories). It is quick even if each cell has its own nucleus."""
    return np.vstack([measurer[quantity] for _, measurer in measurers(population)])
