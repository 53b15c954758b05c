"""The tables of a comparison, as rows by column name."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.measured.significance import SIZE
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.populations.differences import Difference
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.planning import nuclei_needed
from ellipsoid_gui.report import naming
from ellipsoid_gui.report.experiments import geometry_text

Row = dict[str, object]
REPLICATES, NUCLEI, SHELLS = "replicates", "nuclear-shape", "shells"
TITLES: dict[str, str] = {
    Topic.POSITION: "Test: every chromosome",
    Topic.HOMOLOGS: "Test: distances between homologs",
    Topic.PAIRS: "Test: distances between two chromosomes",
    Topic.ORDER: "Test: one chromosome less another",
    Topic.POSITION.of_conditions: "Conditions: every chromosome",
    Topic.HOMOLOGS.of_conditions: "Conditions: distances between homologs",
    Topic.PAIRS.of_conditions: "Conditions: distances between two chromosomes",
    Topic.ORDER.of_conditions: "Conditions: one chromosome less another",
    REPLICATES: "Each replicate",
    NUCLEI: "Size and shape of the nuclei",
    SHELLS: "Erosion shells",
}
NAMES = (*TITLES, "cells", "pair")


def measure(topic: Topic, quantity: Quantity, units: str) -> str:
    """The title of a topic's axis: what its numbers are, with their units."""
    title = {
        Topic.POSITION: quantity.label,
        Topic.HOMOLOGS: Quantity.HOMOLOG.label,
        Topic.PAIRS: "Distance between the nearest copies",
        Topic.ORDER: f"{quantity.label}: first less second",
    }[topic]
    return titled(title, units)


def _numbers(**columns: np.ndarray | np.floating) -> Row:
    """A row of plain numbers, in which NaN becomes an empty cell."""
    return {key: None if np.isnan(value) else float(value) for key, value in columns.items()}


def _names(found: Difference, k: int) -> Row:
    return dict(zip(("chromosome", "other"), found.names[k], strict=False))


def _sides(found: Difference, k: int) -> Row:
    """The numbers that every table of differences has."""
    a, b, difference = found.a.mean[k], found.b.mean[k], found.difference.mean[k]
    return _numbers(a=a, b=b, difference=difference, low=found.low[k], high=found.high[k])


def described(found: Difference) -> list[Row]:
    """The rows of a difference between simulated cells: its size, and the nuclei to see it."""
    rows = []
    for k in range(len(found.names)):
        share, low, high = found.share_lower(k)
        row = _names(found, k) | _sides(found, k) | {"share_lower": share}
        row |= {"share_low": low, "share_high": high} if found.paired else {}
        row["nuclei_needed"] = nuclei_needed(found.difference[k], 1 if found.paired else 2)
        row |= {"cells": int(found.difference.count[k])} if found.paired else {}
        rows.append(
            {key: np.nan if x is None and key != "nuclei_needed" else x for key, x in row.items()}
        )
    return [row | {"quantity": found.quantity} for row in rows]


def tested(comparison: Comparison, topic: Topic = Topic.POSITION) -> list[Row]:
    """The rows of one topic's test against the other side; none if it could not be made."""
    if topic not in comparison.topics:
        return []
    found, rows = comparison.topics[topic], []
    assert found.counts is not None
    for k, sides in enumerate(found.sides):
        row = _names(found, k) | _sides(found, k) | _numbers(p=found.p[k], q=found.q[k])
        cells, cells_b, replicates, _ = map(int, found.counts[:, k])
        row |= {"cells": cells} | ({"cells_b": cells_b} if found.expected is None else {})
        row |= {"quantity": measure(topic, found.quantity, found.units)}
        other = f"“{sides[1]}”" if found.expected is None else sides[1]  # as a model's folder is
        row |= {"a_is": sides[0], "b_is": other}
        if found.expected is not None and found.band is not None:
            row |= {"condition": sides[0], "replicates": replicates}
            row |= _numbers(b_low=found.band.low[k], b_high=found.band.high[k])
            row["verdict"] = found.verdicts[k]
        rows.append(_reversed(row) if comparison.reversed else row)
    return rows


def _reversed(row: Row) -> Row:
    """The row with its sides swapped, so that the model is side a."""
    opposite = {
        key: -x if isinstance(x := row[key], float) else x for key in ("difference", "low", "high")
    }
    swapped = {"a": row["b"], "b": row["a"], "a_is": row["b_is"], "b_is": row["a_is"]}
    swapped |= {"b_low": row["a"], "b_high": row["a"]}
    return row | opposite | swapped | {"low": opposite["high"], "high": opposite["low"]}


def _between(found: Difference, k: int) -> Row:
    assert found.counts is not None
    cells_a, cells_b, replicates_a, replicates_b = map(int, found.counts[:, k])
    unit = "replicate" if max(replicates_a, replicates_b) > 1 else "cell"
    return (
        {"a_is": found.sides[k][0], "b_is": found.sides[k][1]}
        | _sides(found, k)
        | _numbers(p=found.p[k], q=found.q[k])
        | {"replicates_a": replicates_a, "replicates_b": replicates_b}
        | {"cells_a": cells_a, "cells_b": cells_b, "unit": unit, "paired": found.paired}
    )


def between(comparison: Comparison, topic: Topic = Topic.POSITION) -> list[Row]:
    """The rows of one topic between conditions, with what their nuclei alone would give."""
    found, rows = comparison.between[topic], []
    for k in range(len(found.names)):
        row = _names(found, k) | _between(found, k)
        if found.band is not None:
            row |= _numbers(by_nuclei_low=found.band.low[k], by_nuclei_high=found.band.high[k])
        rows.append(row | {"quantity": measure(topic, found.quantity, found.units)})
    return rows


def nuclear_columns(comparison: Comparison) -> tuple[str, str]:
    """The titles of the columns for the nuclei's size, with its units, and flatness."""
    flat = comparison.population.observations[0].known_axes == 2
    size, flatness = geometry_text.nuclear_titles(flat)
    units = comparison.population.scenario.problem.units
    return titled(size, units and units + ("²" if flat else "³")), flatness


def _nuclear_shape(comparison: Comparison) -> list[Row]:
    if (found := comparison.nuclei) is None:
        return []
    size, flatness = nuclear_columns(comparison)
    return [
        {"measure": size if name == SIZE else flatness} | _between(found, k)
        for k, (name,) in enumerate(found.names)
    ]


def _replicates(experiment: Experiment) -> list[Row]:
    """Each chromosome's mean position in each replicate."""
    questions, rows = experiment.questions, []
    title = measure(Topic.POSITION, questions.quantity, questions.units(Topic.POSITION))
    places = questions.places(Topic.POSITION)
    for condition, names, cells in zip(
        experiment.conditions, experiment.replicates, experiment.members, strict=True
    ):
        for r, name in enumerate(names):
            own = Estimate.of_columns(experiment.values[cells & (experiment.replicate_of == r)])
            rows += [
                {
                    "condition": condition,
                    "replicate": name,
                    "chromosome": questions.columns[k][1][0],
                }
                | {"cells": int(own.count[k])}
                | _numbers(mean=own.mean[k], sd=own.sd[k])
                | {"quantity": title}
                for k in places
                if own.count[k]
            ]
    return rows


def shell_shares(experiment: Experiment) -> dict[str, Floats]:
    """Each chromosome's shares as (cells, shells), from the outside in; empty without shells."""
    found: dict[str, tuple[str, Floats]] = {}
    start = 0
    for group in experiment.groups:
        shells = [seen.shells for seen in group.observations if seen.shells is not None]
        if len(shells) < len(group):
            return {}
        chromosomes, every = group.scenario.problem.chromosomes, np.array(shells)
        means = np.stack([chromosomes.means(shell) for shell in every.transpose(2, 0, 1)], axis=2)
        for k, name in enumerate(chromosomes.names):
            empty = np.full((len(experiment.table), means.shape[2]), np.nan)
            _, shares = found.setdefault(name_key(name), (name, empty))
            shares[start : start + len(group)] = means[:, k]
        start += len(group)
    return dict(found.values())


def _shells(experiment: Experiment) -> list[Row]:
    """Each chromosome's mean share in each shell, in each condition."""
    rows = []
    for name, shares in shell_shares(experiment).items():
        for c, condition in enumerate(experiment.conditions):
            own, counts = experiment.estimate(shares, c), experiment.replicate_counts(shares, c)
            rows += [
                {"condition": condition, "chromosome": name, "shell": k + 1}
                | _numbers(mean=own.mean[k], low=own.low[k], high=own.high[k])
                | {"cells": int(counts[:, k].sum()), "replicates": int((counts[:, k] > 0).sum())}
                for k in np.flatnonzero(own.count).tolist()
            ]
    return rows


def _cells(comparison: Comparison, experiment: Experiment) -> list[Row]:
    """Rows of each cell's values and what was expected of it. Of two groups, only the first."""
    rows, cells = [], experiment.table[: len(comparison.population)]
    for topic in Topic:
        places, expected = experiment.questions.places(topic), dict[tuple[str, ...], Floats]()
        names = [experiment.questions.columns[k][1] for k in places]
        if (found := comparison.topics.get(topic)) is not None and found.expected is not None:
            for name, column in zip(found.names, found.expected.T, strict=True):
                expected[name] = np.fmax(expected.get(name, np.nan), column)  # over conditions
        values = experiment.values[: len(cells), places]
        # As lists, since one number at a time is slow to get from an array.
        seen, of_model = values.tolist(), {name: x.tolist() for name, x in expected.items()}
        for i, k in np.argwhere(~np.isnan(values)).tolist():
            row: Row = {"cell": cells[i].name, "table": topic, "chromosome": names[k][0]}
            row |= {"other": "".join(names[k][1:]), "measured": seen[i][k]}
            row |= {"expected": of_model[names[k]][i]} if names[k] in of_model else {}
            rows.append(row | {"condition": cells[i].condition, "replicate": cells[i].replicate})
    return rows


def tables(comparison: Comparison) -> dict[str, list[Row]]:
    """All tables that have rows, by the name of their file."""
    if (experiment := comparison.experiment) is None:
        titles = naming.titles(comparison.simulated)
        sides = dict(zip(("a_is", "b_is"), titles.values(), strict=False))
        found = {
            "comparison": [row | sides for d in comparison.topics.values() for row in described(d)],
            "pair": [{"population": titles[s]} | described(d)[0] for s, d in comparison.pairs],
        }
    else:
        found = {str(topic): tested(comparison, topic) for topic in comparison.topics}
        found |= {topic.of_conditions: between(comparison, topic) for topic in comparison.between}
        found |= {
            REPLICATES: _replicates(experiment),
            NUCLEI: _nuclear_shape(comparison),
            SHELLS: _shells(experiment),
        }
        found["cells"] = _cells(comparison, experiment)
    return {name: rows for name, rows in found.items() if rows}
