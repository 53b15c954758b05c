"""The parts of a finding's sentence: what was asked, which way it went, and the evidence."""

from collections import defaultdict

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.populations.differences import LEVEL, Difference


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def plural(count: float, noun: str, many: str = "") -> str:
    return f"{count:,.0f} {noun if count == 1 else many or noun + 's'}"


def _measure(found: Difference) -> str:
    return "position" if found.quantity.is_position else found.quantity.label.lower()


def subject(topic: Topic, found: Difference, k: int) -> str:
    """Name what a column measures, such as "the position of chromosome 19"."""
    first, last, measure = found.names[k][0], found.names[k][-1], _measure(found)
    return {
        Topic.POSITION: f"the {measure} of chromosome {first}",
        Topic.HOMOLOGS: f"the distance between the homologs of {first}",
        Topic.PAIRS: f"the distance between chromosomes {first} and {last}",
        Topic.ORDER: f"the {measure} of chromosome {first} relative to {last}",
    }[topic]


def way(topic: Topic, found: Difference, k: int) -> str:
    """The words for how side a lies beside side b, such as "lower"."""
    lower = found.difference.mean[k] < 0
    if topic.is_distance:
        return "closer together" if lower else "further apart"
    if found.quantity.is_position:
        return "further in" if lower != found.quantity.runs_inwards else "further out"
    return "lower" if lower else "higher"


def claim(topic: Topic, found: Difference, k: int) -> str:
    """Word a discovery, up to its "than"."""
    first, last, how = found.names[k][0], found.names[k][-1], way(topic, found, k)
    does = f"lies {how}" if found.quantity.is_position else f"has a {how} {_measure(found)}"
    return {
        Topic.POSITION: f"chromosome {first} {does}",
        Topic.HOMOLOGS: f"the homologs of {first} lie {how}",
        Topic.PAIRS: f"chromosomes {first} and {last} lie {how}",
        Topic.ORDER: f"chromosome {first}, relative to {last}, {does}",
    }[topic]


def listed(topic: Topic, found: Difference, columns: list[int]) -> str:
    """Sentences that list the discoveries among these columns, by their direction."""
    ways = defaultdict(list)
    for k in filter(found.found.__getitem__, columns):
        name = " relative to ".join(found.names[k]) if topic is Topic.ORDER else found.labels[k]
        ways[way(topic, found, k)].append(name)
    return "".join(f" {capital(each)}: {some(ways[each], 24)}." for each in sorted(ways))


def sample(found: Difference, k: int) -> str:
    """Word a column's sample size, such as "3 and 3 replicates, 240 cells"."""
    assert found.counts is not None
    cells_a, cells_b, units_a, units_b = found.counts[:, k]
    cells = plural(cells_a + cells_b, "cell")
    if found.paired:
        return f"{plural(units_a, 'pair')} of replicates, {cells}"
    if max(units_a, units_b) < 2:
        return f"{cells_a:,.0f} and {plural(cells_b, 'cell')}" if cells_b else cells
    first = f"{units_a:,.0f} and " if cells_b else ""
    return f"{first}{plural(units_b or units_a, 'replicate')}, {cells}"


def q(value: float) -> str:
    """Word a q with two digits, or with more if those would read as the level itself."""
    if value < 1e-4:
        return "q < 0.0001"
    return f"q = {value:.{4 if float(f'{value:.2g}') == LEVEL else 2}g}"


def support(found: Difference, k: int, interval: str = "95% interval") -> str:
    """The interval, q and counts of a column, in brackets."""
    if np.isnan(found.p[k]):
        return f"(too few or identical values; {sample(found, k)})"
    ends = f"{found.low[k]:+.3f} to {found.high[k]:+.3f}"
    why = ", which allows for the number of tests" * bool(found.p[k] < LEVEL <= found.q[k])
    return f"({interval} {ends}; {q(found.q[k])}{why}; {sample(found, k)})"


def evidence(found: Difference, k: int) -> str:
    return f"a difference of {found.difference.mean[k]:+.3f} {support(found, k)}"
