"""Planning an experiment: which chromosome to paint beside one, and how many nuclei it takes."""

import math
from collections.abc import Mapping

import numpy as np

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import index_of, name_key
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.statistics import Statistics

_LEVEL, _POWER = 0.05, 0.8
_FEWEST, _EXACT_BELOW = 3, 10_000
_LIKE_SIZE = 1.25  # the larger volume over the smaller, at most; human 18 and 19 have 1.21


def are_like_sized(first: float, second: float) -> bool:
    """Whether two chromosomes of these volumes lie alike under crowding, in any geometry."""
    return max(first, second) <= _LIKE_SIZE * min(first, second)


def by_likeness(volumes: Mapping[str, float], name: str) -> list[str]:
    """All other chromosomes, the nearest to this one in size first."""
    others = (other for other in volumes if other != name)
    return sorted(others, key=lambda other: abs(math.log(volumes[other] / volumes[name])))


def like_sized(volumes: Mapping[str, float], name: str) -> list[str]:
    """The chromosomes of this one's size, the nearest first, but X and Y last.

    Not every cell has those, and an inactive X is compacted.
    """
    alike = [n for n in by_likeness(volumes, name) if are_like_sized(volumes[n], volumes[name])]
    return sorted(alike, key=is_sex_chromosome)


def no_partner(volumes: Mapping[str, float], name: str) -> Note:
    """Says that no chromosome is of this one's size, and what can be done instead."""
    name = list(volumes)[index_of(list(volumes), name)]
    text = f"No other chromosome is of the size of {name}"
    for other in by_likeness(volumes, name)[:1]:
        text += f": the nearest, {other}, has {volumes[other] / volumes[name]:.0%} of its volume"
    return Note("no-partner", f"{text}. Compare it between two conditions instead.")


def is_sex_chromosome(name: str) -> bool:
    return name_key(name) in ("x", "y")


def volumes_in(statistics: Statistics) -> dict[str, float]:
    return dict(zip(statistics.chromosomes, statistics.volumes.tolist(), strict=True))


def partner(statistics: Statistics, name: str, quantity: Quantity = Quantity.RADIAL) -> str | None:
    """Of the chromosomes of this one's size, the one that lies most clearly apart from it.

    Clearly: by the mean gap within a cell over its spread, which sets the nuclei needed. X or Y is
    taken only for want of any other. None if no chromosome is of its size.
    """
    names = statistics.chromosomes
    own = index_of(names, name)
    alike = like_sized(volumes_in(statistics), names[own])
    if not (alike := [each for each in alike if not is_sex_chromosome(each)] or alike):
        return None
    cells = statistics.examples[quantity]
    gaps = Estimate.of_columns(cells[:, [own]] - cells[:, list(map(names.index, alike))])
    clarity = np.nan_to_num(np.abs(gaps.mean) / np.maximum(gaps.sd, 1e-300), nan=-1.0)
    return alike[int(clarity.argmax())]


def nuclei_needed(difference: Estimate, groups: int) -> int | None:
    """The nuclei in each group with which Student's test at 5% succeeds four times in five.

    None if even the sign of the difference is open. Its `sd` is that between one cell of each.
    """
    from scipy.special import nctdtr, ndtri, stdtrit  # slow to import

    if not difference.sign:
        return None
    effect = abs(float(difference.mean)) / max(float(difference.sd), 1e-300)

    def power(nuclei: int) -> float:
        freedom = groups * (nuclei - 1)
        limit, shift = stdtrit(freedom, 1 - _LEVEL / 2), min(effect * math.sqrt(nuclei), 30.0)
        return float(
            1 - nctdtr(freedom, shift, limit) + np.nan_to_num(nctdtr(freedom, shift, -limit))
        )

    # The normal distribution asks for too few, by about one or two.
    nuclei = max(int(((ndtri(1 - _LEVEL / 2) + ndtri(_POWER)) / effect) ** 2), _FEWEST)
    while nuclei < _EXACT_BELOW and power(nuclei) < _POWER:
        nuclei += 1
    return nuclei if nuclei < _EXACT_BELOW else nuclei + 2
