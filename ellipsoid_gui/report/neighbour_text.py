"""Who lies next to whom, in sentences and as the rows of neighbours.csv."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.model.chromosomes import index_of, place_of
from ellipsoid_gui.populations.hic import Agreement, HiC
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.populations.neighbours import SLIGHT, Neighbours

METHOD = (
    "Each territory was taken as the Gaussian with its volume and second moments. A pair's "
    "enrichment is the mean volume that its copies share, over the product of two factors, one a "
    "chromosome, fitted to each one's total with all others. Its 95% interval is by the delta "
    "method, over replicates if there are several, and else over cells."
)
_NAMED = 4  # neighbours or pairs in a sentence
_NOISY = 0.25  # of the map's variance
_LEVEL_WITH = 0.02  # a difference in r that is none


def rows(found: Neighbours, agreement: Agreement | None = None) -> list[dict[str, object]]:
    """The rows of neighbours.csv, one for each two chromosomes.

    `low` and `high` are the enrichment's; None is not known.
    """
    columns = {
        "observed": found.observed, "expected": found.expected, "enrichment": found.enrichment,
        "low": found.low, "high": found.high,
    }  # fmt: skip
    if agreement is not None:
        columns["hic_enrichment"] = agreement.measured
    names = found.chromosomes
    return [
        {"chromosome": names[i], "other": names[j]}
        | {key: None if np.isnan(x[i, j]) else float(x[i, j]) for key, x in columns.items()}
        | ({"fitted_to": found.fitted_to} if found.fitted_to else {})
        for i, j in combinations(range(len(names)), 2)
    ]


def sentence(found: Neighbours, chromosome: str = "") -> str:
    """Who lies next to one chromosome; or without one, the pairs that stand out most."""
    names = found.chromosomes
    own = index_of(names, chromosome) if chromosome else None
    whom = "whom" if own is None else names[own]
    if own is not None and np.isnan(found.expected[own]).all():
        return f"{whom} touches no other chromosome in these {_cells(found)}."
    if found.too_few(own):
        return (
            f"Too few cells ({found.cells:,}) to tell who lies next to {whom}.{_more(found, own)}"
        )
    if own is None:
        pairs = [(int(i), int(j)) for i, j in np.argwhere(np.triu(found.found()))]
    else:
        pairs = [(own, int(j)) for j in np.flatnonzero(found.found(own))]
    if not pairs:
        who = "No chromosome has a" if own is None else f"{whom} has no"
        return (
            f"{who} preferred neighbour in {_cells(found)}: each pair shares what its sizes give, "
            f"to within about {np.expm1(found.margin(own)):.0%}.{_source(found)}"
        )

    def listed(sign: int) -> str:
        chosen = [pair for pair in pairs if sign * found.logs.mean[pair] > 0]
        parts = [
            f"{names[p[0]] + ' with ' if own is None else ''}{names[p[1]]} "
            f"({found.enrichment[p]:.2f}; {found.low[p]:.2f} to {found.high[p]:.2f})"
            for p in sorted(chosen, key=lambda pair: -sign * found.logs.mean[pair])
        ]
        return some(parts, _NAMED)

    near, far = listed(1), listed(-1)
    if own is None:
        parts = [
            near and f"Closer than their sizes give: {near}.",
            far and f"Further apart: {far}.",
        ]
    else:
        parts = [
            f"{whom} lies next to {near}." if near else f"No neighbour of {whom} stands out.",
            far and f"It keeps away from {far}.",
        ]
    return (
        f"{' '.join(filter(None, parts))} In brackets: the shared volume over what the two "
        f"would share with no preference, and its 95% interval, in {_cells(found)}. The false "
        f"discovery rate is 5% among {'all pairs' if own is None else f'the pairs of {whom}'}."
        f"{_source(found)}"
    )


def _cells(found: Neighbours) -> str:
    return "1 cell" if found.cells == 1 else f"{found.cells:,} cells"


def _more(found: Neighbours, own: int | None) -> str:
    """A sentence on how many cells would be enough.

    An interval shrinks as the root of the number of cells.
    """
    if not np.isfinite(margin := found.margin(own)):
        return ""
    if (found.logs.effective < found.cells / 10).any() and not found.model:
        return " The replicates set the intervals, so it takes more of those."
    needed = float(f"{1.05 * found.cells * (margin / SLIGHT) ** 2:.2g}")
    return f" About {needed:,.0f} would give each pair to within {SLIGHT:.0%}."


def _source(found: Neighbours) -> str:
    return f" Simulated: {found.model}." if found.model else ""


def against_hic(agreement: Agreement) -> str:
    """How well the cells agree with a Hi-C map, beside size alone."""
    r, size, cells, name = agreement.r, agreement.r_of_size, agreement.cells, agreement.hic.name
    if r is None:
        return f"No correlation with {name} can be given: too few pairs have contacts that vary."
    text = (
        f"Against {name}, over {agreement.pairs:,} pairs of autosomes, the log enrichments of "
        f"{_cells(cells)} have r = {r:.2f}."
    )
    if cells.fitted_to == name:
        text += " They were fitted to this map, so that is no prediction."
        text += "" if size is None else f" Size alone has r = {size:.2f}."
    elif size is not None:
        verdict = "no better than" if r < size + _LEVEL_WITH else "better than"
        verdict = "worse than" if r < size - _LEVEL_WITH else verdict
        text += f" Size alone has r = {size:.2f}, so these cells do {verdict} size alone."
    text += " (That baseline only puts small with small, and large with large.)" * (
        size is not None
    )
    if cells.fitted_to not in ("", name):
        text += (
            f" They were fitted to {cells.fitted_to}, so r is a prediction only as far as the two "
            "maps are independent."
        )
    if cells.noise_share > _NOISY:
        text += (
            f" With so few cells, {cells.noise_share:.0%} of the variance in their map is chance, "
            "which lowers r."
        )
    return text


def lines(found: Neighbours, chromosome: str = "", agreement: Agreement | None = None) -> list[str]:
    """All sentences on the neighbours. Notes stay `Note`s, with their options."""
    compared = [] if agreement is None else [against_hic(agreement), *agreement.notes]
    return [sentence(found, chromosome), *found.notes, *compared]


def answers(found: Neighbourhood, chromosomes: Sequence[str] = ()) -> list[str]:
    """The sentences on each of these chromosomes that the cells have, and what cannot be told."""
    faults: list[str] = [found.fault] if found.fault else []
    if (cells := found.cells) is None:
        return faults
    had = [name for name in chromosomes if place_of(cells.chromosomes, name) is not None]
    *first, last = list(dict.fromkeys(had)) or [""]
    return [*(sentence(cells, x) for x in first), *lines(cells, last, found.agreement), *faults]


def table(populations: Sequence[Neighbourhood]) -> list[dict[str, object]]:
    """The rows of each population whose neighbours are known.

    Of several, each row names its own.
    """
    return [
        row | ({"population": each.cells.name} if len(populations) > 1 else {})
        for each in populations
        if each.cells is not None
        for row in rows(each.cells, each.agreement)
    ]


def of_map(hic: HiC) -> list[str]:
    """What a Hi-C map holds, and what is doubtful in it."""
    names, ratios = hic.chromosomes, hic.enrichment
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -ratios[pair])

    def listed(chosen: Sequence[tuple[int, int]]) -> str:
        return ", ".join(f"{names[i]} with {names[j]} ({ratios[i, j]:.2f})" for i, j in chosen)

    total = hic.contacts.sum() / 2
    return [
        f"{hic.name} is a Hi-C map of {len(names)} chromosomes: {some(names, 30)}.",
        f"Contacts between different chromosomes: {total:{',.0f' if total > 100 else '.3g'}}.",
        f"Most enriched: {listed(pairs[:3])}. Least: {listed(pairs[::-1][:3])}.",
        *hic.notes,
    ]
