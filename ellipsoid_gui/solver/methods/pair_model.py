"""Which pairs a descent looks at, and what it takes their overlaps to be."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.geometry.neighbours import FEW, all_pairs, close_pairs
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.solver.engines.fast.overlap import in_space, solve_pairs
from ellipsoid_gui.solver.engines.subproblems import Linearisation
from ellipsoid_gui.solver.kernels.pair_energies import Neighbours, anchor

_SKIN = 0.6  # mean semi-axes
# O / √(1 − μ²) of a pair that has not met, over the harmonic mean of the two sums of semi-axes.
# Two equal spheres have 2/3; territories vary by a fifth around this.
_USUAL_SHARE = 0.6


class PairModel:
    """Keeps the `Neighbours` of `kernels.pair_energies` up to date."""

    def __init__(self, problem: Problem, centers: Floats) -> None:
        self._problem, self._sizes = problem, problem.semi_axes.sum(axis=1)
        self._list(centers)

    @property
    def longest_step(self) -> float:
        """In a coordinate. After `follow`, one such step cannot leave the list."""
        return self.near.skin * 2 / 3 / np.sqrt(3)

    def follow(self, centers: Floats) -> None:
        """List the pairs anew if a centre has used a third of the skin. They keep their model."""
        old = self.near
        if old.skin == np.inf or np.linalg.norm(centers - old.listed_at, axis=1).max() <= _SKIN / 3:
            return
        self._list(centers)
        rows, kept = self._rows(old.pairs)
        for name in ("s", "levels", "on_offset", "on_sigmas"):
            getattr(self.near, name)[rows[kept]] = getattr(old, name)[kept]

    def travel(self, distances: Floats) -> None:
        """Note how far each body's surface has moved."""
        self._travelled += distances[self.near.pairs[:, 0]] + distances[self.near.pairs[:, 1]]

    def anchor(self, placement: Placement, overlaps: Linearisation) -> None:
        """Make the model agree with these overlaps, and with their gradients."""
        (count, d), values = overlaps.center_grad.shape, overlaps.values.copy()
        center_grad, sigma_grad = np.zeros((count, 3)), np.zeros((count, 2, 3, 3))
        center_grad[:, :d], sigma_grad[..., :d, :d] = overlaps.center_grad, overlaps.sigma_grad
        centers, sigmas = in_space(placement.centers, placement.sigmas)
        self._anchor(slice(None), centers, sigmas, overlaps.pairs, values, center_grad, sigma_grad)

    def solve(self, centers: Floats, sigmas: Floats, tolerance: float, still: float) -> None:
        """Solve and anchor the overlaps of the pairs that have travelled at least `still`."""
        self.follow(centers)
        moved = np.flatnonzero(self._travelled >= still)
        pairs, dimension = self.near.pairs.take(moved, axis=0), self._problem.dimension
        found = solve_pairs(centers, sigmas, self._sizes, pairs, dimension, tolerance)
        self._anchor(moved, centers, sigmas, *found)

    def _anchor(
        self, renewed: Ints | slice, centers: Floats, sigmas: Floats, pairs: Ints, *found: Floats
    ) -> None:
        """`found` holds values and gradients of those of the `renewed` rows that overlap."""
        near = self.near
        self._travelled[renewed], near.levels[renewed] = 0.0, self._usual[renewed]
        near.on_offset[renewed] = near.on_sigmas[renewed] = 0.0
        rows, known = self._rows(pairs)
        if not (known := known & (found[0] > 0)).all():
            rows, found = rows[known], tuple(each[known] for each in found)
        anchor(near, rows, centers, sigmas, *found)

    def _rows(self, pairs: Ints) -> tuple[Ints, Mask]:
        """Where these pairs are in the list, and which of them are in it at all."""
        keys = self._key(pairs)
        rows = np.searchsorted(self._keys, keys)
        return rows, self._keys[rows] == keys

    def _list(self, centers: Floats) -> None:
        problem, radii = self._problem, self._problem.semi_axes.max(axis=1)
        if len(centers) <= FEW:
            pairs, skin = all_pairs(len(centers)), np.inf
        else:
            pairs, skin = close_pairs(centers, radii, _SKIN), _SKIN
        pairs = pairs[problem.movable(pairs)] if problem.pinned.any() else pairs.copy()
        count, (first, second) = len(pairs), self._sizes[pairs.T]
        self._keys = np.append(self._key(pairs), len(centers) ** 2)  # the last is no pair's
        self._travelled = np.full(count, np.inf)  # by the two bodies, since their last anchor
        self._usual = np.log(_USUAL_SHARE * 2 * first * second / (first + second))
        self.near = Neighbours(
            pairs=pairs,
            listed_at=centers.copy(),
            skin=skin,
            reaches=radii[pairs[:, 0]] + radii[pairs[:, 1]],
            lengths=(first + second) / (2 * problem.dimension),
            s=first / (first + second),  # exact for spheres
            levels=self._usual.copy(),
            on_offset=np.zeros((count, 3)),
            on_sigmas=np.zeros((count, 2, 3, 3)),
            rows=np.empty(count, np.int64),
            firsts=np.empty(count, np.int64),
            seconds=np.empty(count, np.int64),
            depths=np.empty(count),
            normals=np.empty((count, 3)),
            logs=np.empty(count),
        )

    def _key(self, pairs: Ints) -> Ints:
        return pairs[:, 0] * len(self._sizes) + pairs[:, 1]
