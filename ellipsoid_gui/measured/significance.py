"""The tests: measured cells against what a model expects of them, or against other measured cells.

The cell is the unit: its copies of a chromosome are averaged first. Each table of differences is
corrected by itself, after Benjamini and Hochberg.
"""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured.expectation import Expectation
from ellipsoid_gui.measured.questions import Pairs, Questions, Topic, usual_pairs
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.differences import Difference
from ellipsoid_gui.populations.estimates import Estimate

Topics = dict[Topic, Difference]  # those that have any column


def _topics(
    questions: Questions,
    sides: tuple[str, str],
    difference: Estimate,
    values: Floats,
    others: Floats,
    expected: Floats | None,
) -> Topics:
    a, b = map(Estimate.of_columns, (values, others if expected is None else expected))
    topics = {}
    for topic in Topic:
        own = [k for k, (each, _) in enumerate(questions.columns) if each is topic]
        if own := [k for k in own if a.count[k] and b.count[k]]:
            topics[topic] = Difference(
                quantity=questions.quantity, units=questions.units(topic), sides=sides,
                names=[questions.columns[k][1] for k in own],
                a=a[own], b=b[own], difference=difference[own],
                values=values[:, own], others=others[:, own],
                expected=None if expected is None else expected[:, own],
            )  # fmt: skip
    if Topic.POSITION not in topics:
        raise InputError(f"no chromosome has a {questions.quantity.label.lower()} on both sides")
    return topics


def against_expectation(
    questions: Questions, measured: Population, expectation: Expectation, model: str
) -> Topics:
    """Student's test of each cell less what is expected of it.

    A few skewed values often have a small variance just when their mean is far off. So the variance
    is never taken as less than the model's own.
    """
    values = questions.of(measured)
    residuals = Estimate.of_columns(values - expectation.means)
    variance = np.fmax(residuals.sd**2, Estimate.of_columns(expectation.variances).mean)
    error = np.sqrt(variance / np.maximum(residuals.count, 1) + expectation.error**2)
    difference, sides = replace(residuals, error=error), (measured.name, model)
    return _topics(questions, sides, difference, values, expectation.examples, expectation.means)


def between_groups(
    a: Population, b: Population, quantity: Quantity, pairs: Pairs | None, notes: list[Note]
) -> Topics:
    """Welch's test of two groups of measured cells."""
    mine, theirs = (each.scenario.problem.chromosomes.names for each in (a, b))
    keys = set(map(name_key, mine)) & set(map(name_key, theirs))
    if not keys:
        raise InputError(
            f"the two have no chromosome in common: one has {some(mine)}, the other {some(theirs)}"
        )
    if pairs is None:
        pairs = usual_pairs([name for name in mine if name_key(name) in keys])
    first, second = (Questions(each.scenario.problem, quantity, pairs) for each in (a, b))
    values, unordered = first.of(a), second.of(b)
    places = {(t, *map(name_key, names)): k for k, (t, names) in enumerate(second.columns)}
    order = [places.get((t, *map(name_key, names)), -1) for t, names in first.columns]
    others = np.column_stack([unordered, np.full(len(b), np.nan)])[:, order]
    notes += _unlike(a, b)
    if (units := first.problem.units) != second.problem.units:
        mismatch = f"the units differ ({units} and {second.problem.units})"
        if quantity.units(first.problem) == units:
            raise InputError(mismatch)
        others[:, first.are_distances] = np.nan
        notes.append(Note("units-differ", f"Distances are not compared, since {mismatch}."))
    if alone := [name for name in (*mine, *theirs) if name_key(name) not in keys]:
        notes.append(Note("one-sided", f"Only one of the two groups has {some(alone, 30)}."))
    difference = Estimate.of_columns(values).less(Estimate.of_columns(others))
    sides = a.name, f"“{b.name}”" if b.name != a.name else "the second group"
    return _topics(first, sides, difference, values, others, None)


def _unlike(a: Population, b: Population) -> list[Note]:
    """Fewer points put a centre further out, and a fitted nucleus is smaller than the real one."""
    ways, amounts = [], []
    for seen in (a.observations, b.observations):
        counts = np.array([each.counts for each in seen])
        copies = (counts > 0).sum(axis=1).mean() if seen[0].fitted else 1.0
        ways.append((seen[0].detail, seen[0].fitted))
        amounts.append((1 + (1 / counts[counts > 0]).mean(), copies))
    if (
        ways[0] == ways[1]
        and (np.abs(np.log(np.divide(amounts[0], amounts[1]))) < (0.05, 0.2)).all()
    ):
        return []
    text = (
        "The two groups were not seen alike: they differ in their points, their copies, or how the "
        "nucleus was found. That alone can move radial positions. Test each against the model too."
    )
    return [Note("seen-unlike", text)]
