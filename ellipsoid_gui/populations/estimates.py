"""A mean with its uncertainty."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Estimate:
    """One mean, or an array with a mean for each column. What the data cannot tell is NaN."""

    mean: Floats
    sd: Floats  # from one value to the next
    count: Floats
    effective: Floats  # the independent values that they are worth
    error: Floats  # the standard error of the mean

    @classmethod
    def of_columns(cls, values: Floats) -> "Estimate":
        """The mean of each column of independent rows. NaN is passed over."""
        known = ~np.isnan(values)
        count = known.sum(axis=0).astype(float)
        mean = np.where(known, values, 0.0).sum(axis=0) / np.maximum(count, 1)
        return cls.of_sums(count, mean, (np.where(known, values - mean, 0.0) ** 2).sum(axis=0))

    @classmethod
    def of_sums(cls, count: Floats, mean: Floats, squares: Floats) -> "Estimate":
        """The estimate from independent values' count, mean and sum of squared deviations."""
        sd = np.where(count > 1, np.sqrt(squares / np.maximum(count - 1, 1)), np.nan)
        error = sd / np.sqrt(np.maximum(count, 1))
        return cls(np.where(count > 0, mean, np.nan), sd, count, count, error)

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate | None":
        """The mean of independent numbers; None if there are none."""
        found = cls.of_columns(np.array(list(values), float).reshape(-1, 1))[0]
        return replace(found, count=found.count.astype(int)) if found.count else None

    @property
    def margin(self) -> Floats:
        """Half the width of Student's 95% interval."""
        from scipy.special import stdtrit  # slow to import, and the window starts without it

        return stdtrit(np.maximum(self.effective - 1, 1), 0.975) * self.error  # type: ignore[no-any-return]

    @property
    def low(self) -> Floats:
        return self.mean - self.margin

    @property
    def high(self) -> Floats:
        return self.mean + self.margin

    @property
    def p(self) -> Floats:
        """The two-sided p against zero, by the t that gives the interval."""
        from scipy.special import stdtr

        t = np.abs(self.mean) / np.maximum(self.error, 1e-300)
        return np.asarray(2 * stdtr(np.maximum(self.effective - 1, 1), -t))

    @property
    def sign(self) -> int:
        """The sign of one mean: +1 or −1 if its interval excludes zero, else 0."""
        return int(np.sign(self.mean)) if abs(self.mean) > self.margin else 0

    def text(self, style: str = ".4g") -> str:
        """One mean as text, with its margin if it has one."""
        margin = "" if np.isnan(self.margin) else f" ± {self.margin:{style.lstrip('+')}}"
        return f"{self.mean:{style}}{margin}"

    def less(self, other: "Estimate") -> "Estimate":
        """The difference to an independent estimate, with Welch's degrees of freedom."""
        variance = self.error**2 + other.error**2
        parts = sum(m.error**4 / np.maximum(m.effective - 1, 1) for m in (self, other))
        freedom = (variance**2 + 1e-300) / (parts + 1e-300)
        sd, count = np.hypot(self.sd, other.sd), self.count + other.count
        return Estimate(self.mean - other.mean, sd, count, freedom + 1, np.sqrt(variance))

    def where(self, chosen: Mask, other: "Estimate") -> "Estimate":
        """This estimate in the `chosen` columns, and the other in the rest."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Estimate(*(np.where(chosen, *pair) for pair in pairs))

    def __getitem__(self, columns: int | slice | list[int]) -> "Estimate":
        return Estimate(*(getattr(self, each.name)[columns] for each in fields(self)))


def histogram_quantiles(counts: Floats, edges: Floats, shares: Iterable[float]) -> Floats:
    """Quantiles of binned values, to within a bin."""
    used = np.flatnonzero(counts)
    below = np.concatenate([[0], np.cumsum(counts[used])]) / counts.sum()
    levels = np.column_stack([below[:-1], below[1:]]).ravel()
    return np.asarray(
        np.interp(list(shares), levels, np.column_stack([edges[used], edges[used + 1]]).ravel())
    )
