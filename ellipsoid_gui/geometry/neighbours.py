"""Neighbour lists, the depths of spheres, and points that two bodies share."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import ClassVar

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, frozen
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_CLOSE_PAIRS
from ellipsoid_gui.geometry.placement import Placement

FEW = 96  # up to so many bodies, looking at all pairs is quicker than any tree


@dataclass(frozen=True, eq=False)
class Overlaps:
    """Every pair i < j that overlaps, and by how much."""

    TIE: ClassVar[float] = 0.01  # an overlap this near the largest, as a share of it, equals it

    pairs: Ints
    values: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "pairs", frozen(self.pairs, np.int64).reshape(-1, 2))
        object.__setattr__(self, "values", frozen(self.values))

    @property
    def largest(self) -> float:
        return float(self.values.max(initial=0.0))

    @cached_property
    def median(self) -> float:
        return float(np.median(self.values)) if len(self.values) else 0.0

    @property
    def tied(self) -> Ints:
        """The pairs that share the largest overlap."""
        return self.pairs[self.values >= (1 - self.TIE) * self.largest]

    @property
    def worst_pair(self) -> tuple[int, int] | None:
        if not len(self.values):
            return None
        i, j = self.pairs[self.values.argmax()]
        return int(i), int(j)

    def of(self, body: int) -> list[tuple[int, float]]:
        """The bodies that this one overlaps, and by how much, largest first."""
        rows = np.flatnonzero((self.pairs == body).any(axis=1))
        rows = rows[np.argsort(-self.values[rows], kind="stable")]
        return [(int(self.pairs[row].sum()) - body, float(self.values[row])) for row in rows]


def close_pairs(centers: Floats, radii: Floats, skin: float = 0.0) -> Ints:
    """The pairs i < j with |cᵢ − cⱼ| < rᵢ + rⱼ, in order. Each r is enlarged by `skin`."""
    count = len(centers)
    pairs = all_pairs(count) if count <= FEW else _within(centers, 2 * radii.max(), 2 * skin)
    i, j = pairs.T
    offsets = centers.take(i, axis=0) - centers.take(j, axis=0)
    pairs = pairs[np.einsum("pk,pk->p", offsets, offsets) < (radii[i] + radii[j] + 2 * skin) ** 2]
    return pairs if count <= FEW else pairs[np.argsort(pairs[:, 0] * count + pairs[:, 1])]


@cache
def all_pairs(count: int) -> Ints:
    """Every i < j, in order."""
    return frozen(np.column_stack(np.triu_indices(count, 1)), np.int64)


def _within(centers: Floats, reach: float, extra: float) -> Ints:
    from scipy.spatial import KDTree  # slow to import, and the window starts without it

    tree, count = KDTree(centers), len(centers)
    if count * (count - 1) > 2 * MAX_CLOSE_PAIRS:
        close = (tree.count_neighbors(tree, reach) - count) // 2
        if close > MAX_CLOSE_PAIRS:
            raise InputError(
                f"{close:,} pairs of territories are closer than the longest one's length, "
                f"more than the limit of {MAX_CLOSE_PAIRS:,}"
            )
    return np.asarray(tree.query_pairs(reach + extra, output_type="ndarray"), np.int64)


def candidates(placement: Placement) -> Ints:
    """The pairs whose bounding spheres meet."""
    return close_pairs(placement.centers, placement.semi_axes.max(axis=1))


def depths(placement: Placement) -> Overlaps:
    """rᵢ + rⱼ − |cᵢ − cⱼ|, where it is positive."""
    pairs = candidates(placement)
    values = placement.semi_axes[:, 0][pairs].sum(axis=1) - placement.distances(pairs)
    return Overlaps(pairs[values > 0], values[values > 0])


def inner_points(placement: Placement, pairs: Ints) -> Floats:
    """For each pair a point x well inside both bodies, if there is one, as Sᵢ⁻¹ (x − cᵢ).

    With fᵢ the squared length of that, x maximises (1 − f₁)(1 − f₂). It is the minimiser of
    s f₁ + (1 − s) f₂ for the s at which s (1 − f₁) = (1 − s)(1 − f₂).
    """
    to_ball, apart = placement.power(-1)[pairs], placement.offsets(pairs)[..., None]
    forms = to_ball @ to_ball
    logit, width = np.zeros((len(pairs), 1, 1)), 20.0
    for _ in range(60):
        odds = np.exp(logit)  # s / (1 − s)
        first = -np.linalg.solve(odds * forms[:, 0] + forms[:, 1], forms[:, 1] @ apart)
        points = (to_ball @ np.stack([first, first + apart], axis=1))[..., 0]
        room = 1 - (points**2).sum(axis=2)[..., None, None]
        logit, width = logit + width * np.sign(room[:, 1] - odds * room[:, 0]), width / 2
    return np.asarray(points)
