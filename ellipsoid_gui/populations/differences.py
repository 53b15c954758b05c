"""A difference between two sides: two chromosomes, two populations, or cells and a model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.model.chromosomes import index_of, name_key
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.measuring import Measurer
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.populations.tally import Tally

LEVEL = 0.05  # of every test
_Z = 1.959964  # a two-sided 95% interval


class Verdict(StrEnum):
    """How a measurement stands to a range of geometries."""

    BEYOND = "beyond"  # it differs from all of them
    DEPENDS = "depends"  # from some
    WITHIN = "within"  # from none


@dataclass(frozen=True, eq=False)
class Band:
    """What geometry gives: a row for each geometry of a range, and a column as in its `Difference`.

    With `errors`, the rows are expectations of side b, and the difference is tested against each.
    """

    expected: Floats
    errors: Floats | None = None  # the standard error of the difference, in each geometry

    @property
    def low(self) -> Floats:
        return np.asarray(self.expected.min(axis=0))

    @property
    def high(self) -> Floats:
        return np.asarray(self.expected.max(axis=0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Difference:
    """Side a less side b, with a column for each chromosome or pair in each condition."""

    quantity: Quantity
    units: str
    names: list[tuple[str, ...]]  # of each column's chromosome, or its two
    sides: list[tuple[str, str]]  # what a and b are called in each column
    a: Estimate
    b: Estimate
    difference: Estimate
    paired: bool = False  # both sides are of the same cells, or the same days
    lower: Estimate | None = None  # how often a is the lower; a tie counts half
    band: Band | None = None
    counts: Floats | None = None  # (4, columns): the cells of a and of b, and then their replicates
    # Each of these is (cells, columns), with NaN for a cell that is not of that column's side.
    values: Floats | None = None  # of a
    others: Floats | None = None  # of b: measured cells, or examples of a model's
    expected: Floats | None = None  # of each cell of a, by a model
    left_out: tuple[str, ...] = ()  # the chromosomes that only one side has

    def __getitem__(self, columns: list[int]) -> "Difference":
        return _with_columns([self], lambda parts: parts[0][..., columns])

    @property
    def labels(self) -> list[str]:
        return [" and ".join(names) for names in self.names]

    @cached_property
    def _in_each(self) -> Estimate:
        """The difference in each geometry, as rows. Without a range there is one."""
        d, band = self.difference, self.band
        if band is None or band.errors is None:
            return replace(d, mean=d.mean[None], error=d.error[None])
        return replace(d, mean=d.mean + self.b.mean - band.expected, error=band.errors)

    @cached_property
    def _p_in_each(self) -> Floats:
        varies = self.difference.error > 1e-9 * np.abs(self.a.mean)
        return np.where(varies, self._in_each.p, np.nan)

    @cached_property
    def low(self) -> Floats:
        """The lower end of the 95% interval, over the whole range."""
        return np.asarray(self._in_each.low.min(axis=0))

    @cached_property
    def high(self) -> Floats:
        return np.asarray(self._in_each.high.max(axis=0))

    @cached_property
    def p(self) -> Floats:
        """The largest p over the range, as in an intersection–union test.

        It is 1 where geometries lie on both sides, since one between them gives just what was seen.
        It is NaN where the values are too few, or do not vary.
        """
        means, p = self._in_each.mean, self._p_in_each.max(axis=0)
        return np.where((means.min(axis=0) * means.max(axis=0) < 0) & ~np.isnan(p), 1.0, p)

    @cached_property
    def q(self) -> Floats:
        return false_discovery_rates(self.p)

    @cached_property
    def found(self) -> Mask:
        """Which columns are discoveries."""
        return self.q < LEVEL

    @cached_property
    def verdicts(self) -> list[Verdict | None]:
        """The verdict on each column; None where there is no test."""
        in_some = (np.array(list(map(false_discovery_rates, self._p_in_each))) < LEVEL).any(axis=0)
        ranks = np.where(self.found, 0, np.where(in_some, 1, 2))
        return [None if np.isnan(p) else [*Verdict][k] for p, k in zip(self.p, ranks, strict=True)]

    def share_lower(self, column: int = 0) -> tuple[float, float, float]:
        """A column's share `lower`, with Wilson's interval, which is not empty when all agree."""
        assert self.lower is not None
        share, cells = float(self.lower.mean[column]), float(self.lower.effective[column])
        if not cells > 0:
            return share, math.nan, math.nan
        middle, scale = share + _Z**2 / (2 * cells), 1 + _Z**2 / cells
        margin = _Z * math.sqrt(share * (1 - share) / cells + (_Z / 2 / cells) ** 2)
        return share, max((middle - margin) / scale, 0.0), min((middle + margin) / scale, 1.0)


def side_by_side(parts: Sequence[Difference]) -> Difference:
    """One difference with the columns of several, which are then corrected together."""

    def joined(arrays: list[Any]) -> Any:
        rows = max(len(each) for each in arrays)  # a model may have more examples for one
        if arrays[0].ndim == 2:
            arrays = [np.vstack([a, np.full((rows - len(a), a.shape[1]), np.nan)]) for a in arrays]
        return np.concatenate(arrays, axis=-1)

    return _with_columns(parts, joined)


def _with_columns(parts: Sequence[Any], make: Callable[[list[Any]], Any]) -> Any:
    """A copy of the first of the `parts`, with all that has columns made from all parts."""
    first = parts[0]
    if isinstance(first, np.ndarray):
        return make(list(parts))
    if isinstance(first, list):
        return list(make([np.fromiter(each, object, len(each)) for each in parts]))
    if not isinstance(first, Difference | Estimate | Band):
        return first
    each = {f.name: _with_columns([getattr(p, f.name) for p in parts], make) for f in fields(first)}
    return replace(first, **each)


def false_discovery_rates(p: Floats) -> Floats:
    """Benjamini and Hochberg's q: the least rate at which each is a discovery. NaN is no test."""
    order = np.argsort(p)[: np.isfinite(p).sum()]
    ranked = p[order] * len(order) / np.arange(1, len(order) + 1)
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate(ranked[::-1])[::-1]
    return q


def of_two_chromosomes(
    population: Population, first: str, second: str, quantity: Quantity = Quantity.RADIAL
) -> Difference:
    """The first chromosome less the second, cell by cell. Each is the mean of its copies."""
    problem = population.scenario.problem
    names = problem.chromosomes.names
    i, j = index_of(names, first), index_of(names, second)
    if i == j:
        raise InputError("choose two different chromosomes")
    tally = Tally(4, population.independent)
    for cells in population:
        a, b = problem.chromosomes.means(Measurer(problem, cells)[quantity])[:, [i, j]].T
        values = np.column_stack([a, b, a - b, (1 - np.sign(a - b)) / 2])
        tally.add(values, cells.chain, cells.nucleus_key)
    means, both = tally.means(), (names[i], names[j])
    return Difference(
        quantity=quantity, units=quantity.units(problem), names=[both], sides=[both], paired=True,
        a=means[[0]], b=means[[1]], difference=means[[2]], lower=means[[3]],
    )  # fmt: skip


def of_two_populations(
    a: Statistics, b: Statistics, quantity: Quantity = Quantity.RADIAL
) -> Difference:
    """Each chromosome in one population, less the same in another."""
    for each in (a, b):
        if not each.has(quantity):
            raise InputError(f"{each.population.name} has no cells with a {quantity.label.lower()}")
    if quantity.units(a.problem) != quantity.units(b.problem):
        raise InputError(f"the units differ: {a.problem.units!r} and {b.problem.units!r}")
    mine, theirs = (
        {name_key(name): k for k, name in enumerate(s.chromosomes) if s.means(quantity).count[k]}
        for s in (a, b)
    )
    if not (keys := [key for key in mine if key in theirs]):
        raise InputError(
            f"the two have no chromosome in common: one has {some(a.chromosomes)}, "
            f"the other {some(b.chromosomes)}"
        )
    i, j = [mine[key] for key in keys], [theirs[key] for key in keys]
    x, y = a.means(quantity)[i], b.means(quantity)[j]
    left_out = [a.chromosomes[k] for key, k in mine.items() if key not in theirs]
    left_out += [b.chromosomes[k] for key, k in theirs.items() if key not in mine]
    return Difference(
        quantity=quantity, units=quantity.units(a.problem), names=[(a.chromosomes[k],) for k in i],
        sides=[(a.population.name, b.population.name)] * len(i), a=x, b=y, difference=x.less(y),
        lower=chances_lower(a.examples[quantity][:, i], b.examples[quantity][:, j]),
        left_out=tuple(left_out),
    )  # fmt: skip


def chances_lower(first: Floats, second: Floats) -> Estimate:
    """For each column, the chance that a row of `first` is lower than a row of `second`."""
    shares = []
    for x, y in zip(first.T, second.T, strict=True):
        x, y = x[~np.isnan(x)], np.sort(y[~np.isnan(y)])
        below = y.searchsorted(x) + y.searchsorted(x, "right")
        shares.append(1 - below.mean() / (2 * len(y)) if len(x) and len(y) else math.nan)
    return Estimate(np.array(shares), *np.full((4, len(shares)), np.nan))
