"""The volume that each two chromosomes share in a cell: the counterpart of a Hi-C contact.

As in the model's crowding, a territory is the Gaussian with its volume and second moments. With
C = (Σᵢ + Σⱼ)/(d + 2) and r = cᵢ − cⱼ, two share Vᵢ Vⱼ exp(−q/2) / √det(2π C), where q = rᵀ C⁻¹ r.
Beyond q = 2 (d + 2) the ellipsoids cannot touch, and share nothing.
"""

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Problem

_AT_ONCE = 20_000  # pairs of territories, whose arrays stay in the processor's cache


class SharedVolume:
    """Measures the volume that each two chromosomes share.

    Call it with cells for (cells, pairs), in the order of `np.triu_indices(chromosomes, 1)`.

    A pair is NaN in a cell that lacks either. All copies are added up. One without a shape is a
    ball of its usual share of the nucleus; in cells seen from above it is areas that are shared.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, own = problem, problem.chromosomes.of_body
        count = len(problem.chromosomes.names)
        self._pairs = np.triu_indices(count, 1)
        columns = np.zeros((count, count), int)
        columns[self._pairs] = np.arange(len(self._pairs[0]))
        self._i, self._j = np.nonzero(own[:, None] < own)
        self._columns = columns[own[self._i], own[self._j]]
        self._copies = own[:, None] == np.arange(count)

    def __call__(self, cells: Cells) -> Floats:
        flat = cells.observation is not None and cells.observation.projected
        d = 2 if flat else self._problem.dimension
        centers, sigmas = np.nan_to_num(cells.centers[..., :d]), self._sigmas(cells)[..., :d, :d]
        sizes = ellipsoid_volume(np.ones(d)) * np.sqrt(np.linalg.det(sigmas).clip(0))
        sizes, width = sizes * cells.present, len(self._pairs[0])
        found, every = np.empty((len(cells), width)), max(_AT_ONCE // max(len(self._i), 1), 1)
        for k in range(0, len(cells), every):
            some = slice(k, k + every)
            shared = self._of_territories(centers[some], sigmas[some], sizes[some])
            places = self._columns + width * np.arange(len(shared))[:, None]
            sums = np.bincount(places.ravel(), shared.ravel(), len(shared) * width)
            found[some] = sums.reshape(len(shared), width)
        had = cells.present @ self._copies
        return np.where(had[:, self._pairs[0]] & had[:, self._pairs[1]], found, np.nan)

    def _sigmas(self, cells: Cells) -> Floats:
        problem, d = self._problem, self._problem.dimension
        volumes = problem.volumes * cells.container.volume / problem.container.volume
        balls = (volumes / ellipsoid_volume(np.ones(d)))[:, None, None] ** (2 / d) * np.eye(d)
        if cells.rotations is None or cells.semi_axes is None:
            return np.broadcast_to(balls, (len(cells), *balls.shape))
        stretches = cells.rotations * cells.semi_axes[..., None, :]
        return np.where(cells.shaped[..., None, None], stretches @ stretches.mT, balls)

    def _of_territories(self, centers: Floats, sigmas: Floats, sizes: Floats) -> Floats:
        """The volume that each two territories share.

        Gauss's elimination on all pairs at once gives q and the determinant.
        """
        i, j, d = self._i, self._j, centers.shape[-1]
        r = [centers[:, i, k] - centers[:, j, k] for k in range(d)]
        c = {
            (k, m): (sigmas[:, i, k, m] + sigmas[:, j, k, m]) / (d + 2)
            for k in range(d)
            for m in range(k, d)
        }
        q, determinant = np.zeros_like(r[0]), np.ones_like(r[0])
        for k in range(d):
            pivot = np.maximum(c[k, k], 1e-60)
            q, determinant = q + r[k] ** 2 / pivot, determinant * 2 * np.pi * pivot
            for m in range(k + 1, d):
                factor = c[k, m] / pivot
                r[m] = r[m] - factor * r[k]
                for n in range(m, d):
                    c[m, n] = c[m, n] - factor * c[k, n]
        shared = sizes[:, i] * sizes[:, j] * np.exp(-np.minimum(q, 100) / 2) / np.sqrt(determinant)
        return np.where(q < 2 * (d + 2), shared, 0.0)
