"""Planning an experiment: how many nuclei it takes to see a difference."""

import math

import numpy as np

from ellipsoid_gui.populations.estimates import Estimate

_LEVEL, _POWER = 0.05, 0.8
_FEWEST, _EXACT_BELOW = 3, 10_000
_LIKE_SIZE = 1.25  # the larger volume over the smaller, at most; human 18 and 19 have 1.21


def are_like_sized(first: float, second: float) -> bool:
    """Whether two chromosomes of these volumes lie alike under crowding, in any geometry."""
    return max(first, second) <= _LIKE_SIZE * min(first, second)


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
