"""The little statistics that studies need."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats


@dataclass(frozen=True)
class Estimate:
    """A mean over independent trials. One trial has no spread, and so no interval."""

    count: int
    mean: float
    sd: float | None

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate | None":
        known = np.array([value for value in values if value is not None], dtype=float)
        if not len(known):
            return None
        return cls(
            len(known), float(known.mean()), float(known.std(ddof=1)) if len(known) > 1 else None
        )

    @property
    def error(self) -> float | None:
        """The standard error of the mean."""
        return None if self.sd is None else float(self.sd / np.sqrt(self.count))

    @property
    def margin(self) -> float | None:
        """Half the width of Student's 95% interval."""
        from scipy.special import stdtrit  # slow to import, and the window starts without it

        return None if self.error is None else float(stdtrit(self.count - 1, 0.975) * self.error)

    @property
    def sign(self) -> int:
        """+1 or −1 if the interval excludes zero, else 0."""
        return (
            0 if self.margin is None or abs(self.mean) <= self.margin else int(np.sign(self.mean))
        )

    def text(self, style: str = ".4g") -> str:
        margin = "" if self.margin is None else f" ± {self.margin:{style.lstrip('+')}}"
        return f"{self.mean:{style}}{margin}"


def histogram_quantiles(counts: Floats, edges: Floats, shares: Iterable[float]) -> Floats:
    """Quantiles of binned values, to within a bin."""
    used = np.flatnonzero(counts)
    below = np.concatenate([[0], np.cumsum(counts[used])]) / counts.sum()
    levels = np.column_stack([below[:-1], below[1:]]).ravel()
    return np.asarray(
        np.interp(list(shares), levels, np.column_stack([edges[used], edges[used + 1]]).ravel())
    )
