"""Means over cells with their 95% intervals, in memory that does not grow with the cells."""

from collections.abc import Hashable

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.sampling import diagnostics

_MOST_BATCHES, _MOST_NUMBERS = 1024, 250_000  # of one chain


class _Batches:
    """A chain as the means of runs of cells. When there are too many, neighbours are joined."""

    def __init__(self, columns: int, nucleus: Hashable) -> None:
        self.nucleus, self.size = nucleus, 1
        self.means: Floats = np.empty((0, columns))
        self._rest: Floats = self.means  # cells that do not yet fill a batch
        self._most = int(np.clip(_MOST_NUMBERS // columns, 32, _MOST_BATCHES))

    def add(self, rows: Floats) -> None:
        rows = np.vstack([self._rest, rows])
        whole = len(rows) // self.size * self.size
        new = rows[:whole].reshape(-1, self.size, rows.shape[1]).mean(axis=1)
        self.means, self._rest = np.vstack([self.means, new]), rows[whole:]
        while len(self.means) >= self._most:
            odd = np.repeat(self.means[len(self.means) // 2 * 2 :], self.size, axis=0)
            self._rest = np.vstack(
                [odd, self._rest]
            )  # the same sum as the cells that it stands for
            self.means, self.size = self.joined(2 * self.size), 2 * self.size

    def joined(self, size: int) -> Floats:
        each = size // self.size
        count = len(self.means) // each
        return np.asarray(
            self.means[: count * each].reshape(count, each, self.means.shape[1]).mean(1)
        )


class Tally:
    """Running means of columns. Unless rows are `independent`, those of a chain come in order."""

    def __init__(self, columns: int, independent: bool) -> None:
        self._independent = independent
        self._count, self._mean, self._squares = np.zeros((3, columns))
        self._chains: dict[int, _Batches] = {}

    def add(self, values: Floats, chain: int = 0, nucleus: Hashable = None) -> None:
        known = ~np.isnan(values)
        count = known.sum(axis=0)
        mean = np.where(known, values, 0.0).sum(axis=0) / np.maximum(count, 1)
        # Chan's update of the sum of squared deviations.
        share, shift = count / np.maximum(self._count + count, 1), mean - self._mean
        deviations = np.where(known, values - mean, 0.0)
        self._squares = self._squares + (deviations**2).sum(axis=0) + shift**2 * self._count * share
        self._mean, self._count = self._mean + share * shift, self._count + count
        if not self._independent:
            if chain not in self._chains:
                self._chains[chain] = _Batches(len(mean), nucleus)
            self._chains[chain].add(np.nan_to_num(values))

    def means(self) -> Estimate:
        plain = Estimate.of_sums(self._count, self._mean, self._squares)
        if self._independent:
            return plain
        (draws, size), count, mean, sd = self._draws(), plain.count, plain.mean, plain.sd
        if draws is None:
            return Estimate(mean, sd, count, np.nan * count, np.nan * count)
        variance = draws.var(axis=(0, 1), ddof=1) * size / np.maximum(count, 1)
        variance /= diagnostics.effective_share(draws)
        moves = (variance > 0) & (sd > 1e-12 * np.abs(mean))
        effective = np.minimum(sd**2 / np.where(moves, variance, np.inf), count)
        error = np.where(count > 1, np.sqrt(variance), np.nan)
        return Estimate(mean, sd, count, np.where(moves, effective, count), error)

    def r_hat(self) -> Floats:
        draws, _ = self._draws()
        return np.nan * self._count if draws is None else diagnostics.r_hat(draws, self._groups())

    def _groups(self) -> list[list[int]]:
        """The places of the chains of each nucleus. Only those need to agree."""
        groups: dict[Hashable, list[int]] = {}
        for place, chain in enumerate(self._chains.values()):
            groups.setdefault(chain.nucleus, []).append(place)
        return list(groups.values())

    def _draws(self) -> tuple[Floats | None, int]:
        """Chains of one length, less the mean in their nucleus; and the cells in each draw."""
        size = max((chain.size for chain in self._chains.values()), default=1)
        chains = [chain.joined(size) for chain in self._chains.values()]
        if (length := min(map(len, chains), default=0)) < diagnostics.FEWEST:
            return None, size
        draws = np.array([chain[:length] for chain in chains])
        for group in self._groups():
            draws[group] -= draws[group].mean(axis=(0, 1))
        return draws, size
