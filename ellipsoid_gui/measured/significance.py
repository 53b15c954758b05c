"""Measured cells against what a model expects of them, or against other measured cells.

The cell is the unit: its copies of a chromosome are averaged first. Each table of differences is
corrected by itself, after Benjamini and Hochberg.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import combinations

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.differences import chromosome_named
from ellipsoid_gui.populations.measuring import Measurer, by_chromosome
from ellipsoid_gui.populations.tally import Means, Tally

LEVEL = 0.05
_ALL_PAIRS = 4  # with no more chromosomes than this, every pair is taken unless some are chosen
Pairs = Sequence[tuple[str, str]]


class Topic(StrEnum):
    """Each is a table, and its value the name of that file."""

    POSITION = "comparison"
    HOMOLOGS = "homologs"
    PAIRS = "pair-distances"
    ORDER = "pair-differences"

    @property
    def tested(self) -> str:
        """Its name among other plots and tables."""
        return f"tested-{self}"

    @property
    def label(self) -> str:
        return {
            Topic.POSITION: "Test: every chromosome",
            Topic.HOMOLOGS: "Test: distances between homologs",
            Topic.PAIRS: "Test: distances between two chromosomes",
            Topic.ORDER: "Test: one chromosome less another",
        }[self]


class Questions:
    """What is asked of each cell: a column for each chromosome or pair, topic after topic."""

    def __init__(self, problem: Problem, quantity: Quantity, pairs: Pairs | None) -> None:
        self.problem, self.quantity = problem, quantity
        names, self._chromosome_of = territories.chromosomes(problem)
        if pairs is None:
            pairs = list(combinations(names, 2)) if len(names) <= _ALL_PAIRS else []
        found = ((chromosome_named(names, a), chromosome_named(names, b)) for a, b in pairs)
        self._pairs = list(dict.fromkeys(found))
        if any(i == j for i, j in self._pairs):
            raise InputError("choose two different chromosomes")
        self.pairs = [(names[i], names[j]) for i, j in self._pairs]
        self.columns: list[tuple[Topic, tuple[str, ...]]] = [
            *((topic, (name,)) for topic in (Topic.POSITION, Topic.HOMOLOGS) for name in names),
            *((topic, pair) for topic in (Topic.PAIRS, Topic.ORDER) for pair in self.pairs),
        ]
        self.are_distances = np.array([t in (Topic.HOMOLOGS, Topic.PAIRS) for t, _ in self.columns])

    def answers(self, cells: Cells, centers: Floats | None = None) -> Floats:
        """(cells, columns). Distances are between the `centers`, if those are others."""
        spaced = Cells(cells.container, cells.centers if centers is None else centers)
        own = by_chromosome(Measurer(self.problem, cells)[self.quantity], self._chromosome_of)
        apart = by_chromosome(Measurer(self.problem, spaced)[Quantity.HOMOLOG], self._chromosome_of)
        nearest = []
        for pair in self._pairs:
            first, second = (spaced.centers[:, self._chromosome_of == k] for k in pair)
            distances = np.linalg.norm(first[:, :, None] - second[:, None], axis=3)
            nearest.append(np.fmin.reduce(distances, axis=(1, 2)))
        return np.column_stack(
            [own, apart, *nearest, *(own[:, i] - own[:, j] for i, j in self._pairs)]
        )

    def of(self, population: Population) -> Floats:
        return np.vstack([self.answers(cells) for cells in population])

    def title(self, topic: Topic) -> tuple[str, str]:
        """And its units."""
        label, units = self.quantity.label, self.quantity.units(self.problem)
        return {
            Topic.POSITION: (label, units),
            Topic.HOMOLOGS: (Quantity.HOMOLOG.label, self.problem.units),
            Topic.PAIRS: ("Distance between the nearest copies", self.problem.units),
            Topic.ORDER: (f"{label}: first less second", units),
        }[topic]


@dataclass(frozen=True, eq=False)
class Expectation:
    """Of a model. All arrays have the columns of the `Questions`."""

    means: Floats  # for each measured cell
    variances: Floats  # of one model cell seen like it
    error: Floats  # of the mean over all, for having only so many model cells
    examples: Floats  # some model cells, as they were seen


@dataclass(frozen=True, eq=False)
class Differences:
    """One topic. It has a column for each chromosome or pair that both sides have."""

    title: str
    units: str
    names: list[tuple[str, ...]]
    a: Means
    b: Means
    difference: Means
    values: Floats  # of each cell of a
    others: Floats  # of cells of b: measured ones, or examples of the model's
    expected: Floats | None  # of each cell of a, by a model

    @property
    def labels(self) -> list[str]:
        return [" and ".join(names) for names in self.names]

    @cached_property
    def p(self) -> Floats:
        """Two-sided, by the t that gives the interval. NaN where that cannot be had."""
        from scipy.special import stdtr  # slow to import

        d = self.difference
        rounding = 1e-9 * np.abs(self.a.mean) + 1e-300  # no evidence where nothing can vary
        t = np.abs(d.mean) / np.maximum(d.error, rounding)
        return np.asarray(2 * stdtr(np.maximum(d.effective - 1, 1), -t))

    @cached_property
    def q(self) -> Floats:
        """The least false discovery rate at which each is a discovery."""
        order = np.argsort(self.p)[: np.isfinite(self.p).sum()]
        ranked = self.p[order] * len(order) / np.arange(1, len(order) + 1)
        q = np.full(len(self.p), np.nan)
        q[order] = np.minimum.accumulate(ranked[::-1])[::-1]
        return q

    @property
    def found(self) -> Mask:
        return self.q < LEVEL

    def rows(self) -> list[dict[str, object]]:
        d = self.difference
        columns = {"a": self.a.mean, "b": self.b.mean, "difference": d.mean}
        columns |= {"low": d.low, "high": d.high, "p": self.p, "q": self.q}
        counts = {"cells": self.a.count} | (
            {"cells_b": self.b.count} if self.expected is None else {}
        )
        return [
            dict(zip(("chromosome", "other"), names, strict=False))
            | {key: None if np.isnan(x[k]) else float(x[k]) for key, x in columns.items()}
            | {key: int(x[k]) for key, x in counts.items()}
            | {"quantity": f"{self.title} ({self.units})" if self.units else self.title}
            for k, names in enumerate(self.names)
        ]


@dataclass(frozen=True, eq=False)
class Comparison:
    """Of a measured population."""

    population: Population
    against: str  # in a sentence, such as "crowding alone"
    quantity: Quantity
    topics: dict[Topic, Differences]  # those that have any column
    notes: tuple[str, ...]
    reversed: bool = False  # in its tables, the measured cells are b

    @property
    def is_to_model(self) -> bool:
        return self.topics[Topic.POSITION].expected is not None

    def rows(self, topic: Topic = Topic.POSITION) -> list[dict[str, object]]:
        found, sides = self.topics[topic], [self.population.name, self.against]
        if self.reversed:
            opposite = replace(found.difference, mean=-found.difference.mean)
            found, sides = replace(found, a=found.b, b=found.a, difference=opposite), sides[::-1]
        return [row | {"a_is": sides[0], "b_is": sides[1]} for row in found.rows()]

    def tables(self) -> dict[str, list[dict[str, object]]]:
        """By file name. `cells` has every value that went into the others."""
        names = [cells.observation.name for cells in self.population if cells.observation]
        cells: list[dict[str, object]] = [
            {"cell": names[i], "table": topic, "chromosome": found.names[k][0]}
            | {"other": "".join(found.names[k][1:]), "measured": found.values[i, k]}
            | ({} if found.expected is None else {"expected": found.expected[i, k]})
            for topic, found in self.topics.items()
            for i, k in np.argwhere(~np.isnan(found.values))
        ]
        return {str(topic): self.rows(topic) for topic in self.topics} | {"cells": cells}


def _means(values: Floats) -> Means:
    tally = Tally(values.shape[1], independent=True)
    tally.add(values)
    return tally.means()


def _topics(
    questions: Questions, difference: Means, values: Floats, others: Floats, expected: Floats | None
) -> dict[Topic, Differences]:
    a, b, topics = _means(values), _means(others if expected is None else expected), {}
    for topic in Topic:
        own = [k for k, (each, _) in enumerate(questions.columns) if each is topic]
        if own := [k for k in own if a.count[k] and b.count[k]]:
            topics[topic] = Differences(
                *questions.title(topic),
                [questions.columns[k][1] for k in own],
                a[own],
                b[own],
                difference[own],
                values[:, own],
                others[:, own],
                None if expected is None else expected[:, own],
            )
    if Topic.POSITION not in topics:
        raise InputError(f"no chromosome has a {questions.quantity.label.lower()} on both sides")
    return topics


def against_model(
    questions: Questions, values: Floats, expectation: Expectation
) -> dict[Topic, Differences]:
    """Student's test of each cell less what is expected of it.

    A few skewed values often have a small variance just when their mean is far off. So the variance
    is never taken as less than the model's own.
    """
    residuals = _means(values - expectation.means)
    variance = np.fmax(residuals.sd**2, _means(expectation.variances).mean)
    error = np.sqrt(variance / np.maximum(residuals.count, 1) + expectation.error**2)
    difference = replace(residuals, error=error)
    return _topics(questions, difference, values, expectation.examples, expectation.means)


def between_groups(
    a: Population, b: Population, quantity: Quantity, pairs: Pairs | None
) -> Comparison:
    """Welch's test."""
    mine, theirs = (territories.chromosomes(each.scenario.problem)[0] for each in (a, b))
    keys = set(map(name_key, mine)) & set(map(name_key, theirs))
    if not keys:
        raise InputError(
            f"the two have no chromosome in common: one has {some(mine)}, the other {some(theirs)}"
        )
    if pairs is None:
        common = [name for name in mine if name_key(name) in keys]
        pairs = list(combinations(common, 2)) if len(common) <= _ALL_PAIRS else []
    first, second = (Questions(each.scenario.problem, quantity, pairs) for each in (a, b))
    values, unordered = first.of(a), second.of(b)
    places = {(t, *map(name_key, names)): k for k, (t, names) in enumerate(second.columns)}
    order = [places.get((t, *map(name_key, names)), -1) for t, names in first.columns]
    others = np.column_stack([unordered, np.full(len(b), np.nan)])[:, order]
    notes = _unlike(a, b)
    if (units := first.problem.units) != second.problem.units:
        mismatch = f"the units differ ({units} and {second.problem.units})"
        if quantity.units(first.problem) == units:
            raise InputError(mismatch)
        others[:, first.are_distances] = np.nan
        notes.append(f"Distances are not compared, since {mismatch}.")
    if alone := [name for name in (*mine, *theirs) if name_key(name) not in keys]:
        notes.append(f"Only one of the two groups has {some(alone, 30)}.")
    topics = _topics(first, _means(values).less(_means(others)), values, others, None)
    against = f"“{b.name}”" if b.name != a.name else "the second group"
    return Comparison(a, against, quantity, topics, tuple(notes))


def _unlike(a: Population, b: Population) -> list[str]:
    """Fewer points put a centre further out, and a fitted nucleus is smaller than the real one."""
    ways, amounts = [], []
    for population in (a, b):
        seen = [cells.observation for cells in population if cells.observation]
        counts = np.array([each.counts for each in seen])
        copies = (counts > 0).sum(axis=1).mean() if seen[0].fitted else 1.0
        ways.append((seen[0].detail, seen[0].fitted))
        amounts.append((1 + (1 / counts[counts > 0]).mean(), copies))
    if (
        ways[0] == ways[1]
        and (np.abs(np.log(np.divide(amounts[0], amounts[1]))) < (0.05, 0.2)).all()
    ):
        return []
    return [
        "The two groups were not seen alike: they differ in their points, their copies, or how the "
        "nucleus was found. That alone can move radial positions. Test each against the model too."
    ]
