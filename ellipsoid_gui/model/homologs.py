"""The paper's homolog rule: the penalty c η, and how far apart two homologs can be at all.

η ≥ 0 is the most by which a pair falls short of its distance λ (rᵢ + rⱼ). Each engine has the
linearised rule in its steps, and `solver.kernels.homologs` has the smooth one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry.nuclei import Nucleus
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Settings, Shapes

_GRID, _ZOOMS = 7, 7


class Homologs(NamedTuple):
    """The pairs of homologs that are kept apart, their distances, and the penalty's c."""

    pairs: Ints
    targets: Floats
    weight: float

    @classmethod
    def of(cls, problem: Problem, settings: Settings) -> "Homologs":
        pairs, targets = problem.homolog_pairs, problem.homolog_targets(settings.homolog_lambda)
        wanted = problem.movable(pairs) & settings.homologs & (settings.homolog_penalty > 0)
        return cls(pairs[wanted], targets[wanted], settings.homolog_penalty)

    def penalty(self, placement: Placement) -> float:
        if not len(self.pairs):
            return 0.0
        shortfalls = self.targets - placement.distances(self.pairs)
        return self.weight * float(shortfalls.max(initial=0.0))


@dataclass(frozen=True, eq=False)
class Reach:
    """For each pair of homologs, its target and the farthest that it can be apart."""

    pairs: Ints
    targets: Floats
    farthest: Floats
    factors: Floats  # the largest λ that it could meet

    @property
    def reachable(self) -> Floats:
        """The `factors`, rounded down, so that they can be typed in as they are."""
        return np.asarray(np.floor(100 * self.factors + 1e-6) / 100)

    @property
    def unreachable(self) -> Ints:
        """Rows of the pairs that must fall short, the worst first."""
        rows = np.argsort(self.factors, kind="stable")
        return rows[self.farthest[rows] < self.targets[rows]]


def reach(problem: Problem, settings: Settings) -> Reach:
    """Find how far apart homologs can be: each as far out as it gets, on opposite sides."""
    prescribed = np.sort(problem.semi_axes)[:, ::-1]
    if settings.shapes is Shapes.RELAXED and np.ptp(prescribed, axis=1).any():
        out = _with_relaxed_shapes(problem.nucleus, prescribed)
    else:
        out = problem.nucleus.farthest(prescribed)
    pairs = problem.homolog_pairs
    farthest, targets = out[pairs].sum(axis=1), problem.homolog_targets(settings.homolog_lambda)
    return Reach(pairs, targets, farthest, farthest / problem.homolog_targets(1.0))


def _with_relaxed_shapes(nucleus: Nucleus, prescribed: Floats) -> Floats:
    """Search the shapes of the relaxation, by longest and shortest axis, on ever finer grids."""
    count, dimension = prescribed.shape
    low, high, total = prescribed[:, -1:], prescribed[:, :1], prescribed.sum(axis=1, keepdims=True)
    line = np.linspace(-1, 1, _GRID)
    grid = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    best, width = np.full((count, 1, 2), 0.5), 0.5
    for _ in range(_ZOOMS):
        shares = (best + width * grid).clip(0, 1)
        longest = high + shares[..., 0] * (total / dimension - high)
        rest = total - longest
        if dimension == 2:
            shapes = np.stack([longest, rest], axis=-1)
        else:
            thinnest = np.maximum(low, rest - longest)
            shortest = thinnest + shares[..., 1] * (rest / 2 - thinnest)
            shapes = np.stack([longest, rest - shortest, shortest], axis=-1)
        out = nucleus.farthest(shapes)
        best, width = shares[np.arange(count), out.argmax(axis=1)][:, None], width / 2.5
    return np.asarray(out.max(axis=1))
