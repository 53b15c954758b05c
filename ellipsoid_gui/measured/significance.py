"""The tests: conditions against each other, and each against what a model expects.

A cell's copies of a chromosome are averaged first. The unit is then the replicate, or with one
replicate the cell. Each table is corrected by itself, after Benjamini and Hochberg.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.null.prediction import Prediction
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.populations.differences import Band, Difference, side_by_side
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.planning import are_like_sized

Topics = dict[Topic, Difference]  # those that have any column
# The most by which crowding parts two chromosomes of like size, as a share of the measure's scale.
LIKE_SIZED_GAP = 0.03
SIZE, FLATNESS = "size", "flatness"  # of nuclei


def _sample_sizes(experiment: Experiment, values: Floats, condition: int) -> tuple[Floats, Floats]:
    """For each column, the cells and the replicates of a condition that have a value."""
    counts = experiment.replicate_counts(values, condition)
    return counts.sum(axis=0), (counts > 0).sum(axis=0) * 1.0


def _by_topic(experiment: Experiment, wholes: Iterable[Difference]) -> Topics:
    """Regroup differences by topic, from one for each condition or contrast."""
    questions, wholes, topics = experiment.questions, list(wholes), {}
    for topic in Topic:
        parts = []
        for each in wholes:
            known = each.a.count * each.b.count > 0
            if columns := [k for k in questions.places(topic) if known[k]]:
                parts.append(replace(each[columns], units=questions.units(topic)))
        if parts:
            topics[topic] = side_by_side(parts)
    return topics


def _two_conditions(experiment: Experiment, values: Floats, i: int, j: int) -> Difference:
    """Test two conditions against each other, by Welch's test or the paired test.

    Where only one side has replicates, the other is taken to vary as much between its own, as in
    Student's test with a pooled variance: its cells would hide that.
    """
    if experiment.paired:
        names = [name for name in experiment.replicates[i] if name in experiment.replicates[j]]
        x, y = (
            experiment.replicate_means(values, k)[list(map(experiment.replicates[k].index, names))]
            for k in (i, j)
        )
        a, b, difference = map(Estimate.of_columns, (x + 0 * y, y + 0 * x, x - y))
    else:
        a, b = (experiment.estimate(values, k) for k in (i, j))
        difference = a.less(b)
    (cells_a, units_a), (cells_b, units_b) = (_sample_sizes(experiment, values, k) for k in (i, j))
    if experiment.paired:
        units_a = units_b = difference.count
    elif (mixed := (units_a > 1) != (units_b > 1)).any():
        many = a.where(units_a > 1, b)
        error = many.sd * np.sqrt(1 + 1 / np.maximum(many.count, 1))
        difference = replace(difference, effective=many.count, error=error).where(mixed, difference)
    first, second = (np.where(experiment.members[k][:, None], values, np.nan) for k in (i, j))
    return Difference(
        quantity=experiment.questions.quantity, units="",
        names=[names for _, names in experiment.questions.columns],
        sides=[(experiment.conditions[i], experiment.conditions[j])] * values.shape[1],
        a=a, b=b, difference=difference, paired=experiment.paired,
        counts=np.array([cells_a, cells_b, units_a, units_b]), values=first, others=second,
    )  # fmt: skip


def between_conditions(experiment: Experiment, prediction: Prediction | None = None) -> Topics:
    """Test each contrast of conditions. With a prediction, `band` is what nuclei alone give."""

    def contrast(i: int, j: int) -> Difference:
        found = _two_conditions(experiment, experiment.values, i, j)
        return (
            found
            if prediction is None
            else replace(found, band=_by_nuclei(experiment, prediction, i, j))
        )

    return _by_topic(experiment, (contrast(*pair) for pair in experiment.contrasts))


def _by_nuclei(experiment: Experiment, prediction: Prediction, i: int, j: int) -> Band:
    """The difference that each geometry gives between two conditions.

    Each comes twice. Territories may grow with their nucleus, so that only its shape counts; or
    they keep their volume, and fill a larger nucleus less.
    """
    shifts, means = prediction.shifts, prediction.means
    own = experiment.estimate(means, i).mean - experiment.estimate(means, j).mean
    by_shape = own + shifts.means[i] - shifts.means[j]
    a, b = (experiment.estimate(nuclear_measures(experiment), k).mean[0] for k in (i, j))
    power = 1.5 if experiment.groups[0].observations[0].known_axes == 2 else 1.0  # of an area
    by_size, both = by_shape.copy(), shifts.means[[i, j]].mean(axis=0)
    places = {geometry: k for k, geometry in enumerate(shifts.geometries)}
    fills = prediction.span.fills if prediction.span else ()
    for geometry, k in places.items() if len(fills) > 1 else ():
        ends = [places.get(geometry._replace(fill=fill)) for fill in fills]
        if None not in ends:
            slope = (both[ends[1]] - both[ends[0]]) / math.log(fills[1] / fills[0])
            by_size[k] -= slope * power * math.log(a / b)
    return Band(np.vstack([by_shape, by_size]))


def nuclear_measures(experiment: Experiment) -> Floats:
    """Each nucleus's volume or area, and its longest over its shortest axis."""
    flat = experiment.groups[0].observations[0].known_axes == 2
    axes = np.array([row.nucleus.fitted().semi_axes for row in experiment.table])[:, : 3 - flat]
    sizes = (np.pi if flat else 4 * np.pi / 3) * axes.prod(axis=1)
    return np.column_stack([sizes, axes.max(axis=1) / axes.min(axis=1)])


def of_nuclei(experiment: Experiment) -> Difference | None:
    """How the conditions differ in the size and flatness of their nuclei, if those are known."""
    kinds = {(g.observations[0].known_axes, g.scenario.problem.units) for g in experiment.groups}
    if not experiment.contrasts or len(kinds) > 1 or not min(kinds)[0]:
        return None
    values = nuclear_measures(experiment)
    each = (_two_conditions(experiment, values, *pair) for pair in experiment.contrasts)
    return side_by_side([replace(found, names=[(SIZE,), (FLATNESS,)]) for found in each])


def against_model(experiment: Experiment, prediction: Prediction) -> Topics:
    """Student's test of each condition less what is expected of it, in every geometry.

    A few skewed values often have a small variance just when their mean is far off. So the variance
    is never taken as less than that which the model's own cells would give.
    """

    def of(k: int) -> Difference:
        floor = _error_if_independent(experiment, prediction.variances[k], k)
        found = _against(experiment, prediction.means, k, prediction.title, floor)
        shifts, errors = prediction.shifts.means[k], prediction.shifts.errors[k]
        errors = np.hypot(found.difference.error, errors)
        band = Band(found.b.mean + shifts, errors)
        difference = replace(found.difference, error=errors[0])
        return replace(found, difference=difference, band=band, others=prediction.examples[k])

    return _by_topic(experiment, map(of, range(len(experiment.conditions))))


def _error_if_independent(experiment: Experiment, variances: Floats, condition: int) -> Floats:
    """The standard error of a condition's mean, if its cells were independent and so variable."""
    counts = experiment.replicate_counts(experiment.values, condition)
    shares = np.where(counts > 0, 1 / np.maximum(counts, 1), 0.0).sum(axis=0)
    return np.asarray(np.sqrt(variances * shares) / np.maximum((counts > 0).sum(axis=0), 1))


def _against(
    experiment: Experiment,
    expected: Floats,
    condition: int,
    title: str,
    floor: Floats | float = np.nan,
) -> Difference:
    values = np.where(experiment.members[condition][:, None], experiment.values, np.nan)
    expected = expected + 0 * values
    a, b, residuals = (
        experiment.estimate(x, condition) for x in (values, expected, values - expected)
    )
    cells, units = _sample_sizes(experiment, values, condition)
    return Difference(
        quantity=experiment.questions.quantity, units="",
        names=[names for _, names in experiment.questions.columns],
        sides=[(experiment.conditions[condition], title)] * values.shape[1],
        a=a, b=b, difference=replace(residuals, error=np.fmax(residuals.error, floor)),
        counts=np.array([cells, 0 * cells, units, 0 * units]), values=values, expected=expected,
    )  # fmt: skip


def like_sized_pairs(experiment: Experiment) -> Callable[[Sequence[str]], bool]:
    """A function that tells whether crowding treats two chromosomes alike, in any geometry."""
    measured = experiment.groups[0]
    volumes = genomes.volumes(measured.scenario.problem.chromosomes.names, measured.assembly)
    return lambda pair: (
        all(n in volumes for n in pair) and are_like_sized(*map(volumes.__getitem__, pair))
    )


def of_like_sized(experiment: Experiment) -> Topics:
    """Test the gap between two chromosomes of like size. It needs no nucleus, nor model cells."""
    questions, alike = experiment.questions, like_sized_pairs(experiment)
    asked = np.array([topic is Topic.ORDER and alike(names) for topic, names in questions.columns])
    if (scale := questions.quantity.scale) is None:
        return {}
    expected, reach = (
        np.where(asked, 0.0, np.nan),
        LIKE_SIZED_GAP * scale * np.array([[0], [-1], [1]]),
    )

    def of(k: int) -> Difference:
        found = _against(experiment, expected[None], k, "crowding alone")
        return replace(found, band=Band(expected + reach, np.tile(found.difference.error, (3, 1))))

    return _by_topic(experiment, map(of, range(len(experiment.conditions))))
