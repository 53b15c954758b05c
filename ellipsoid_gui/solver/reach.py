"""How far apart two homologs can be at all: each as far out as it gets, on opposite sides.

With A the nucleus's semi-axes, a body at c is inside when Σ ⪯ λ (A² − v vᵀ) for some λ, where
v = c / √(1 − λ). Some rotation achieves that exactly when sₖ² ≤ λ mₖ for the sorted semi-axes s and
eigenvalues m of A² − v vᵀ. By the choice of v these can be any numbers that interlace,
aₖ² ≥ mₖ ≥ aₖ₊₁², and |v|² = Σ (aₖ² − mₖ). So over all poses, tilted ones too,

    max |c|² = max over λ of (1 − λ) Σ (aₖ² − max(sₖ²/λ, aₖ₊₁²)),     max sₖ²/aₖ² ≤ λ ≤ 1,

which is concave in λ.
"""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.model.problem import Problem, Shape
from ellipsoid_gui.model.settings import Settings, Shapes

_HALVINGS = 36
_GRID, _ZOOMS = 7, 7


@dataclass(frozen=True, eq=False)
class Reach:
    """For each pair of homologs, its target and the farthest that it can be apart."""

    pairs: Ints
    targets: Floats
    farthest: Floats
    factors: Floats  # the largest λ that it could meet

    @property
    def unreachable(self) -> Ints:
        """Rows of the pairs that must fall short, the worst first."""
        rows = np.argsort(self.factors, kind="stable")
        return rows[self.farthest[rows] < self.targets[rows]]


def reach(problem: Problem, settings: Settings) -> Reach:
    axes, prescribed = (
        np.sort(problem.container.semi_axes)[::-1],
        np.sort(problem.semi_axes)[:, ::-1],
    )
    if problem.container.shape is Shape.BOX:
        out = _in_box(axes, prescribed)
    elif settings.shapes is Shapes.RELAXED and np.ptp(prescribed, axis=1).any():
        out = _with_relaxed_shapes(axes, prescribed)
    else:
        out = _in_ellipsoid(axes, prescribed)
    pairs = problem.homolog_pairs
    farthest, targets = out[pairs].sum(axis=1), problem.homolog_targets(settings.homolog_lambda)
    return Reach(pairs, targets, farthest, farthest / problem.homolog_targets(1.0))


def _in_ellipsoid(axes: Floats, semi_axes: Floats) -> Floats:
    """Both sorted, the longest first. `semi_axes` may have leading axes."""
    squares, room, floor = semi_axes**2, axes**2, np.append(axes[1:], 0.0) ** 2
    multiplier = (squares / room).max(axis=-1, keepdims=True).clip(None, 1)
    width = 1 - multiplier
    for _ in range(_HALVINGS):
        width = width / 2
        tried = multiplier + width
        needed = squares / tried
        slope = (1 - tried) / tried * needed * (needed > floor) - room + np.maximum(needed, floor)
        multiplier = multiplier + width * (slope.sum(axis=-1, keepdims=True) > 0)
    squared = ((1 - multiplier) * (room - np.maximum(squares / multiplier, floor))).sum(axis=-1)
    return np.asarray(np.sqrt(squared.clip(0)))


def _with_relaxed_shapes(axes: Floats, prescribed: Floats) -> Floats:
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
        out = _in_ellipsoid(axes, shapes)
        best, width = shares[np.arange(count), out.argmax(axis=1)][:, None], width / 2.5
    return np.asarray(out.max(axis=1))


def _in_box(half_sides: Floats, semi_axes: Floats) -> Floats:
    """Into a corner, square to the walls; for a body that cannot turn freely, an upper bound."""
    aligned = np.linalg.norm(
        half_sides - semi_axes[:, ::-1], axis=1
    )  # longest across the narrowest
    bound = np.linalg.norm(half_sides - semi_axes[:, -1:], axis=1)
    return np.where(semi_axes[:, 0] <= half_sides[-1], aligned, bound)
