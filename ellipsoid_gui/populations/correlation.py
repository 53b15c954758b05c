"""Spearman's rank correlation, with an interval, and with a third quantity held fixed."""

import math
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats

_Z95 = 1.959964
FEWEST = 5


@dataclass(frozen=True)
class Correlation:
    rho: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.rho:+.2f} ({self.low:+.2f} to {self.high:+.2f})"


def ranks(values: Floats) -> Floats:
    """The ranks of values. Equal values share their mean rank."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[place])


def spearman(x: Floats, y: Floats, given: Floats | None = None) -> Correlation | None:
    """Spearman's rank correlation of x and y, with its interval.

    With `given`, it is of what is left of the ranks after a regression on its ranks.

    The 95% interval is Fisher's, with Bonett and Wright's variance (1 + ρ²/2) / (n − 3), and one
    less for `given`. None if there are too few values, or they do not vary.
    """
    if len(x) < FEWEST:
        return None
    known = np.column_stack([np.ones(len(x)), *([] if given is None else [ranks(given)])])
    both = np.column_stack([ranks(x), ranks(y)])
    both = both - known @ np.linalg.lstsq(known, both)[0]
    spreads = np.linalg.norm(both, axis=0)
    if spreads.min() < 1e-6:
        return None
    rho = float(np.clip(both[:, 0] @ both[:, 1] / spreads.prod(), -1, 1))
    z = math.atanh(rho * (1 - 1e-12))
    margin = _Z95 * math.sqrt((1 + rho**2 / 2) / (len(x) - 2 - known.shape[1]))
    return Correlation(rho, math.tanh(z - margin), math.tanh(z + margin))
