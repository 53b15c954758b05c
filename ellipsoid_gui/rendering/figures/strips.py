"""What the plots of an experiment show: a strip of cells for each chromosome in each condition."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.measured import significance
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.populations.differences import Difference, Verdict
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.rendering.names import shortened
from ellipsoid_gui.report.experiments import comparison_tables

MARKERS = "osD^vP<X"  # eight shapes beside nine colours, so that 72 pairs differ


class Expected(NamedTuple):
    """What a model gives for one strip, and how the cells stand to it."""

    low: float
    high: float
    verdict: Verdict | None
    q: float
    cells: Floats  # some of the model's; it may have none


@dataclass(frozen=True, eq=False)
class Strips:
    """The values of a strip plot: groups of strips, with one strip for each condition.

    A group is a chromosome or a pair of them.
    """

    experiment: Experiment
    axis: str  # the measure, and which way it runs
    titles: list[str]  # of the groups
    values: Floats  # (cells, groups)
    noun: str = "chromosomes"  # what the groups are
    q: Mapping[tuple[int, int, int], float] = field(default_factory=dict)  # group, two conditions
    expected: Mapping[tuple[int, int], Expected] = field(default_factory=dict)  # group, condition
    model: str = ""  # what the band is, for a legend
    ranged: bool = False  # whether the band is of many geometries
    signed: bool = False  # whether the values are differences, so that zero matters

    @classmethod
    def of(cls, comparison: Comparison, topic: Topic) -> "Strips":
        experiment = comparison.experiment
        assert experiment is not None
        places = asked(experiment, topic)
        names = [experiment.questions.columns[k][1] for k in places]
        every = list(dict.fromkeys(name for each in names for name in each))
        short = dict(zip(every, shortened(every, 16), strict=True))
        joint = " − " if topic is Topic.ORDER else " and "
        found = cls(
            experiment,
            _axis(comparison, topic),
            [joint.join(map(short.__getitem__, each)) for each in names],
            experiment.values[:, places],
            "pairs" if topic in (Topic.PAIRS, Topic.ORDER) else "chromosomes",
            _q(experiment, comparison.between.get(topic), names),
            signed=topic is Topic.ORDER,
        )
        tested = comparison.topics.get(topic)
        if tested is None or tested.band is None or not comparison.is_to_model:
            return found
        ranged, expected = len(tested.band.expected) > 1, {}
        for k, (name, sides) in enumerate(zip(tested.names, tested.sides, strict=True)):
            cells = np.zeros(0) if tested.others is None else tested.others[:, k]
            expected[names.index(name), experiment.conditions.index(sides[0])] = Expected(
                tested.band.low[k], tested.band.high[k], tested.verdicts[k], tested.q[k],
                cells[~np.isnan(cells)],
            )  # fmt: skip
        scope = " (range)" if ranged else " (as assumed)" if comparison.hypothesis else ""
        model = shortened([comparison.against], 40)[0] + scope
        return replace(found, expected=expected, model=model, ranged=ranged)

    @classmethod
    def of_nuclei(cls, comparison: Comparison) -> list["Strips"]:
        """The strips of the nuclei's size and flatness, each by itself since their units differ."""
        experiment = comparison.experiment
        assert experiment is not None
        size, flatness = comparison_tables.nuclear_columns(comparison)
        values = significance.nuclear_measures(experiment)
        titles = f"Nuclear {size}", f"Nucleus: {flatness}"
        kinds = significance.SIZE, significance.FLATNESS
        return [
            cls(
                experiment, title, [""], values[:, [k]], q=_q(experiment, comparison.nuclei, [(n,)])
            )
            for k, (title, n) in enumerate(zip(titles, kinds, strict=True))
        ]

    @cached_property
    def means(self) -> list[Estimate]:
        """Each condition's means, with a column for each group."""
        count = len(self.experiment.conditions)
        return [self.experiment.estimate(self.values, k) for k in range(count)]

    @cached_property
    def replicate_means(self) -> list[Floats]:
        """The means of each condition's replicates, as (replicates, groups)."""
        count = len(self.experiment.conditions)
        return [self.experiment.replicate_means(self.values, k) for k in range(count)]

    @cached_property
    def counts(self) -> Floats:
        """The cells and the replicates that have a value, as (conditions, 2, groups)."""
        count = len(self.experiment.conditions)
        each = (self.experiment.replicate_counts(self.values, k) for k in range(count))
        return np.array([[own.sum(axis=0), (own > 0).sum(axis=0)] for own in each])

    @cached_property
    def is_replicated(self) -> bool:
        return any(len(own) > 1 for own in self.experiment.replicates)

    @cached_property
    def styles(self) -> tuple[list[str], list[list[int]]]:
        """The names of the replicates' colours and shapes, and which one each replicate has.

        Replicates of one name look alike. If all have their own, each condition counts anew.
        """
        replicates = self.experiment.replicates
        names = list(dict.fromkeys(name for own in replicates for name in own))
        if len(names) > 6 and len(replicates) > 1 and len(names) == sum(map(len, replicates)):
            most = max(map(len, replicates))
            numbered = [f"replicate {k + 1}" for k in range(most)]
            return numbered, [list(range(len(own))) for own in replicates]
        places = [list(map(names.index, own)) for own in replicates]
        return [f"replicate {n}" if n.isdecimal() else n or "unnamed" for n in names], places

    def clearest(self, count: int, chosen: tuple[str, ...] = ()) -> list[int]:
        """Pick `count` groups, in their own order: those `chosen`, then those with the least q."""
        least = np.full(len(self.titles), 2.0)
        of_model = {key: each.q for key, each in self.expected.items()}
        for (group, *_), q in (self.q or of_model).items():
            least[group] = np.fmin(least[group], q)
        least[[title in chosen for title in self.titles]] = -1
        return sorted(np.argsort(least, kind="stable")[:count].tolist())


def asked(experiment: Experiment, topic: Topic) -> list[int]:
    """The columns of a topic in which any cell has a value."""
    known = np.asarray(~np.isnan(experiment.values).all(axis=0))
    return [k for k in experiment.questions.places(topic) if known[k]]


def _q(
    experiment: Experiment, found: Difference | None, names: list[tuple[str, ...]]
) -> dict[tuple[int, int, int], float]:
    if found is None:
        return {}
    groups, place = {name: k for k, name in enumerate(names)}, experiment.conditions.index
    return {
        (groups[name], min(map(place, sides)), max(map(place, sides))): q
        for name, sides, q in zip(found.names, found.sides, found.q, strict=True)
        if name in groups
    }


def _axis(comparison: Comparison, topic: Topic) -> str:
    assert comparison.experiment is not None
    quantity, units = comparison.quantity, comparison.experiment.questions.units(topic)
    title = comparison_tables.measure(topic, quantity, units)
    if topic.is_distance:
        return title + (", in projection" * comparison.population.observations[0].projected)
    if topic is Topic.POSITION:
        return f"{title}\n({quantity.ends})" if quantity.ends else title
    title = titled(f"Difference in {quantity.label[0].lower()}{quantity.label[1:]}", units)
    way = "further in" if quantity.runs_inwards else "further out"
    return f"{title}\n(above 0: the first is {way})" if quantity.is_position else title
