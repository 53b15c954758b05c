"""Two chromosomes of one population, or the same chromosomes of two.

With enough simulated cells any difference is "significant". So these give its size, the share of
cells in which it holds, and how many nuclei an experiment would need to see it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Origin, Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.measuring import Measurer, by_chromosome
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.populations.tally import Means, Tally

_Z = 1.959964  # a two-sided test at 5%
_POWER = (_Z + 0.841621) ** 2  # that succeeds four times in five
_MAX_EXAMPLES = 2000


def nuclei_needed(difference: float, margin: float, variance: float, groups: int) -> int | None:
    """In each group, for Student's test (with Guenther's correction). None if the sign is open."""
    if not abs(difference) > margin:
        return None
    return max(math.ceil(_POWER * variance / difference**2 + _Z**2 / (2 * groups)), 3)


def share_interval(share: float, cells: float) -> tuple[float, float]:
    """Wilson's, which stays between 0 and 1, and is not empty when all cells agree."""
    middle = (share + _Z**2 / (2 * cells)) / (1 + _Z**2 / cells)
    margin = (
        _Z * math.sqrt(share * (1 - share) / cells + (_Z / 2 / cells) ** 2) / (1 + _Z**2 / cells)
    )
    return max(middle - margin, 0.0), min(middle + margin, 1.0)


def chromosome_named(names: list[str], name: str) -> int:
    if name in names:
        return names.index(name)
    if name_key(name) not in (keys := list(map(name_key, names))):
        raise InputError(f"there is no chromosome {quoted(name)}; there are {some(names, 30)}")
    return keys.index(name_key(name))


@dataclass(frozen=True, eq=False)
class Pair:
    """Two chromosomes, cell by cell. Each is the mean of its copies."""

    population: Population
    names: tuple[str, str]
    quantity: Quantity
    first: Means
    second: Means
    difference: Means  # first − second
    lower: Means  # the share of cells in which the first is the lower; a tie counts half
    examples: Floats  # (cells, 2), of the first cells

    @classmethod
    def of(
        cls, population: Population, first: str, second: str, quantity: Quantity = Quantity.RADIAL
    ) -> "Pair":
        problem = population.scenario.problem
        names, chromosome_of = territories.chromosomes(problem)
        i, j = chromosome_named(names, first), chromosome_named(names, second)
        if i == j:
            raise InputError("choose two different chromosomes")
        tally, examples = Tally(4, population.origin is not Origin.SAMPLED), np.empty((0, 2))
        for cells in population:
            a, b = by_chromosome(Measurer(problem, cells)[quantity], chromosome_of)[:, [i, j]].T
            values = np.column_stack([a, b, a - b, (1 - np.sign(a - b)) / 2])
            tally.add(values, cells.chain, cells.nucleus_key)
            examples = np.vstack([examples, values[: _MAX_EXAMPLES - len(examples), :2]])
        means = tally.means()
        return cls(
            population,
            (names[i], names[j]),
            quantity,
            means[0],
            means[1],
            means[2],
            means[3],
            examples,
        )

    @property
    def share(self) -> tuple[float, float, float]:
        """`lower`, and its interval."""
        share, cells = float(self.lower.mean), float(self.lower.effective)
        return (share, *share_interval(share, cells)) if cells > 0 else (share, math.nan, math.nan)

    @property
    def nuclei(self) -> int | None:
        d = self.difference
        return nuclei_needed(float(d.mean), float(d.margin), float(d.sd) ** 2, groups=1)

    def rows(self) -> list[dict[str, object]]:
        d, (share, low, high) = self.difference, self.share
        return [
            {"chromosome": self.names[0], "other": self.names[1]}
            | {"a": self.first.mean, "b": self.second.mean}
            | {"difference": d.mean, "low": float(d.low), "high": float(d.high)}
            | {"share_lower": share, "share_low": low, "share_high": high}
            | {"nuclei_needed": self.nuclei, "cells": int(d.count), "quantity": self.quantity}
        ]


@dataclass(frozen=True, eq=False)
class Contrast:
    """The chromosomes that two populations have in common. Their cells are not paired."""

    a: Statistics
    b: Statistics
    quantity: Quantity
    chromosomes: list[str]
    first: Means
    second: Means
    difference: Means  # a − b; its sd is that between one cell of each
    lower: Floats  # the chance that a cell of a is lower than a cell of b
    left_out: list[str]  # the chromosomes that only one has

    @classmethod
    def of(cls, a: Statistics, b: Statistics, quantity: Quantity = Quantity.RADIAL) -> "Contrast":
        for each in (a, b):
            if not each.has(quantity):
                raise InputError(
                    f"{each.population.name} has no cells with a {quantity.label.lower()}"
                )
        if quantity.units(a.problem) != quantity.units(b.problem):
            raise InputError(f"the units differ: {a.problem.units!r} and {b.problem.units!r}")
        mine, theirs = (
            {
                name_key(name): k
                for k, name in enumerate(s.chromosomes)
                if s.means(quantity).count[k]
            }
            for s in (a, b)
        )
        if not (keys := [key for key in mine if key in theirs]):
            raise InputError(
                f"the two have no chromosome in common: one has {some(a.chromosomes)}, "
                f"the other {some(b.chromosomes)}"
            )
        i, j = [mine[key] for key in keys], [theirs[key] for key in keys]
        x, y = a.means(quantity)[i], b.means(quantity)[j]
        lower = list(map(_chance_lower, a.examples[quantity].T[i], b.examples[quantity].T[j]))
        left_out = [a.chromosomes[k] for key, k in mine.items() if key not in theirs]
        left_out += [b.chromosomes[k] for key, k in theirs.items() if key not in mine]
        names = [a.chromosomes[k] for k in i]
        return cls(a, b, quantity, names, x, y, x.less(y), np.array(lower), left_out)

    def nuclei(self, k: int) -> int | None:
        d = self.difference[k]
        return nuclei_needed(float(d.mean), float(d.margin), float(d.sd) ** 2, groups=2)

    def rows(self) -> list[dict[str, object]]:
        d, low, high = self.difference, self.difference.low, self.difference.high
        return [
            {"chromosome": name, "a": self.first.mean[k], "b": self.second.mean[k]}
            | {"difference": d.mean[k], "low": low[k], "high": high[k]}
            | {"share_lower": self.lower[k], "nuclei_needed": self.nuclei(k)}
            | {"quantity": self.quantity}
            for k, name in enumerate(self.chromosomes)
        ]


def _chance_lower(x: Floats, y: Floats) -> float:
    x, y = x[~np.isnan(x)], np.sort(y[~np.isnan(y)])
    if not len(x) or not len(y):
        return math.nan
    return float(1 - (y.searchsorted(x) + y.searchsorted(x, "right")).mean() / (2 * len(y)))
