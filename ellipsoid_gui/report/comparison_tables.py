"""The tables of a comparison, as rows by column name."""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.populations.differences import Difference
from ellipsoid_gui.populations.planning import nuclei_needed
from ellipsoid_gui.report import naming

Row = dict[str, object]
TITLES = {
    Topic.POSITION: "Test: every chromosome",
    Topic.HOMOLOGS: "Test: distances between homologs",
    Topic.PAIRS: "Test: distances between two chromosomes",
    Topic.ORDER: "Test: one chromosome less another",
}


def measure(topic: Topic, found: Difference) -> str:
    """What the numbers of a topic are, with their units: the title of its axis."""
    title = {
        Topic.POSITION: found.quantity.label,
        Topic.HOMOLOGS: Quantity.HOMOLOG.label,
        Topic.PAIRS: "Distance between the nearest copies",
        Topic.ORDER: f"{found.quantity.label}: first less second",
    }[topic]
    return titled(title, found.units)


def _sides(found: Difference, k: int) -> Row:
    """The columns that every table of differences begins with."""
    d = found.difference[k]
    numbers = {"a": found.a.mean[k], "b": found.b.mean[k], "difference": d.mean}
    numbers |= {"low": d.low, "high": d.high}
    names: Row = dict(zip(("chromosome", "other"), found.names[k], strict=False))
    return names | {key: float(x) for key, x in numbers.items()}


def described(found: Difference) -> list[Row]:
    """A difference between simulated cells: its size, and what it would take to see it."""
    rows = []
    for k in range(len(found.names)):
        shares = dict(
            zip(("share_lower", "share_low", "share_high"), found.share_lower(k), strict=True)
        )
        row = _sides(found, k) | (
            shares if found.paired else {"share_lower": shares["share_lower"]}
        )
        row["nuclei_needed"] = nuclei_needed(found.difference[k], 1 if found.paired else 2)
        row |= {"cells": int(found.difference.count[k])} if found.paired else {}
        rows.append(row | {"quantity": found.quantity})
    return rows


def tested(comparison: Comparison, topic: Topic = Topic.POSITION) -> list[Row]:
    """One topic of a test of measured cells."""
    found = comparison.topics[topic]
    if comparison.reversed:
        opposite = replace(found.difference, mean=-found.difference.mean)
        found = replace(found, a=found.b, b=found.a, difference=opposite, sides=found.sides[::-1])
    rows = []
    for k in range(len(found.names)):
        row = _sides(found, k) | {"p": float(found.p[k]), "q": float(found.q[k])}
        row["cells"] = int(found.a.count[k])
        row |= {"cells_b": int(found.b.count[k])} if found.expected is None else {}
        row |= {"quantity": measure(topic, found), "a_is": found.sides[0], "b_is": found.sides[1]}
        rows.append({key: None if x != x else x for key, x in row.items()})  # NaN is an empty cell
    return rows


def _cells(comparison: Comparison) -> list[Row]:
    """Every value that went into the tests."""
    names, rows = [each.name for each in comparison.population.table], []
    for topic, found in comparison.topics.items():
        assert found.values is not None
        for i, k in np.argwhere(~np.isnan(found.values)):
            row: Row = {"cell": names[i], "table": topic, "chromosome": found.names[k][0]}
            row |= {"other": "".join(found.names[k][1:]), "measured": found.values[i, k]}
            rows.append(row if found.expected is None else row | {"expected": found.expected[i, k]})
    return rows


def tables(comparison: Comparison) -> dict[str, list[Row]]:
    """All tables that have rows, by the name of their file."""
    if not comparison.simulated:
        found = {str(topic): tested(comparison, topic) for topic in comparison.topics}
        return found | {"cells": _cells(comparison)}
    titles = naming.titles(comparison.simulated)
    sides = dict(zip(("a_is", "b_is"), titles.values(), strict=False))
    found = {
        "comparison": [row | sides for d in comparison.topics.values() for row in described(d)],
        "pair": [{"population": titles[side]} | described(d)[0] for side, d in comparison.pairs],
    }
    return {name: rows for name, rows in found.items() if rows}
