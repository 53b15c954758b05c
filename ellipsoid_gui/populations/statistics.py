"""All that is said of one population. Cells are added block by block, and not kept."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from ellipsoid_gui.analysis.territories import slope
from ellipsoid_gui.base.arrays import Floats, Ints, group_means
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.quantities import USUAL, Quantity
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.measuring import Measurer, holds, measurers
from ellipsoid_gui.populations.tally import Tally

RADIAL_EDGES = np.linspace(0, 1, 101)
MAX_CHROMOSOMES = 300  # beyond this there is no table of contacts
_MAX_POINTS = 5000  # of the scatter plot; the line is fitted to all
_MAX_EXAMPLES = 48_000  # cells times chromosomes
_DISTANCE_BINS = 40


class _Record:
    """One quantity: its running means, and its first cells. Each chromosome has a column."""

    def __init__(self, columns: int, independent: bool) -> None:
        self.tally, self.examples = Tally(columns, independent), np.empty((0, columns))

    def add(self, values: Floats, cells: Cells) -> None:
        self.tally.add(values, cells.chain, cells.nucleus_key)
        if (room := max(_MAX_EXAMPLES // values.shape[1], 50) - len(self.examples)) > 0:
            self.examples = np.vstack([self.examples, values[:room]])


@dataclass(frozen=True)
class _Examples:
    record: Callable[[Quantity], _Record]

    def __getitem__(self, quantity: Quantity) -> Floats:
        return self.record(quantity).examples


class Statistics:
    """The means, distributions and contacts of one population.

    Its `quantities` are measured as cells are added. Any other is measured when it is first asked
    for, on the blocks of `population`; so cells that were only added, as starts are, lack it.
    """

    def __init__(self, population: Population, quantities: Iterable[Quantity] = USUAL) -> None:
        """Empty statistics, to be filled by `updated` or `add`."""
        self.population, self.problem = replace(population, blocks=()), population.scenario.problem
        self.chromosomes = self.problem.chromosomes.names
        self.chromosome_of = self.problem.chromosomes.of_body
        count, independent = len(self.chromosomes), population.independent
        self.cells = 0
        self.position = _position(population)
        self.quantities = tuple(dict.fromkeys([*quantities, self.position]))
        self._records = {quantity: _Record(count, independent) for quantity in self.quantities}
        self._slopes = Tally(1, independent)
        self._means: dict[Quantity, Estimate] = {}
        self.radial_counts = np.zeros((count, len(RADIAL_EDGES) - 1))  # of every copy
        self.distance_edges = np.linspace(0, self.problem.container.diameter, _DISTANCE_BINS + 1)
        self.distance_counts = np.zeros((2, _DISTANCE_BINS))  # homologs, heterologs
        self._distance_sums = np.zeros(2)
        self._contacts = np.zeros((count, count)) if count <= MAX_CHROMOSOMES else None
        self._chances: Floats = np.zeros(())  # for each pair, the cells that have both
        self._totals = np.zeros(3)  # of 1, volume and distance from the centre
        self.points = np.empty((0, 2))

    @classmethod
    def of(cls, population: Population, quantities: Iterable[Quantity] = USUAL) -> "Statistics":
        return cls(population, quantities).updated(population)

    def updated(self, population: Population) -> "Statistics":
        """A copy for the same population with further blocks, of which only those are read."""
        copy = deepcopy(self, {id(each): each for each in (self.population, self.problem)})
        for block in population.blocks[len(self.population.blocks) :]:
            copy.add(block.read())
        copy.population = population
        return copy

    def add(self, cells: Cells, volumes: Floats | None = None) -> None:
        """Add a block of cells.

        `volumes` are the prescribed ones of each cell, where those are not its actual ones.
        """
        measurer, self._means = Measurer(self.problem, cells), {}
        self.cells += len(cells)
        for quantity, record in self._records.items():
            record.add(group_means(measurer[quantity], self.chromosome_of), cells)
        radial = measurer[Quantity.RADIAL]
        cell, body = np.nonzero(~np.isnan(radial))
        bins = (radial[cell, body] * (len(RADIAL_EDGES) - 1)).clip(0, len(RADIAL_EDGES) - 2)
        np.add.at(self.radial_counts, (self.chromosome_of[body], bins.astype(int)), 1)
        if (seen := cells.observation) is None or seen.is_located:
            self._add_distances(cells.centers, measurer.homolog_distances)
            if seen is None or seen.known_axes:
                self._add_sizes(cells, cells.volumes if volumes is None else volumes)
        if self._contacts is not None and measurer.touching is not None:
            for pairs in measurer.touching:
                self._contacts += self._touched(pairs)
            had = group_means(cells.shaped.astype(float), self.chromosome_of) > 0
            self._chances = self._chances + had.T.astype(float) @ had

    def means(self, quantity: Quantity = Quantity.RADIAL) -> Estimate:
        """The mean of a quantity, with a column for each chromosome."""
        if (found := self._means.get(quantity)) is None:
            found = self._record(quantity).tally.means()
            self._means = self._means | {quantity: found}
        return found

    @property
    def examples(self) -> _Examples:
        """By quantity: the first cells, a column a chromosome, for plots of distributions."""
        return _Examples(self._record)

    def _record(self, quantity: Quantity) -> _Record:
        if (record := self._records.get(quantity)) is None:
            record = _Record(len(self.chromosomes), self.population.independent)
            for blocks, measurer in measurers(self.population):
                record.add(group_means(measurer[quantity], self.chromosome_of), blocks[0])
            # A new dictionary, since another thread may be reading or copying the old one.
            self._records = self._records | {quantity: record}
        return record

    def has(self, quantity: Quantity) -> bool:
        return bool(self.means(quantity).count.any())

    def r_hat(self) -> Floats:
        """R̂ of each chromosome's radial position: 1 where the chains agree."""
        return self._record(Quantity.RADIAL).tally.r_hat()

    @property
    def slope(self) -> Estimate:
        """The mean slope, in a cell, of the distance from the centre on volume."""
        return self._slopes.means()[0]

    @property
    def contacts(self) -> Floats | None:
        """For each two chromosomes, the share of cells with both in which any copies overlap."""
        if self._contacts is None or not self._chances.any():
            return None
        return self._contacts / np.where(self._chances > 0, self._chances, np.nan)

    @property
    def volumes(self) -> Floats:
        return np.asarray(group_means(self.problem.volumes[None], self.chromosome_of)[0])

    @property
    def middle(self) -> tuple[float, float]:
        """Mean volume and mean distance from the centre: the regression line passes here."""
        return self._totals[1] / self._totals[0], self._totals[2] / self._totals[0]

    @property
    def mean_radial(self) -> Floats:
        return np.nan_to_num(self.means().mean)

    @property
    def mean_projected(self) -> Floats:
        return np.nan_to_num(self.means(Quantity.PROJECTED).mean)

    def mean_distance(self, homologs: bool) -> float | None:
        count = self.distance_counts[1 - homologs].sum()
        return float(self._distance_sums[1 - homologs] / count) if count else None

    def _add_sizes(self, cells: Cells, volumes: Floats | None) -> None:
        distances = np.linalg.norm(cells.centers, axis=2)
        volumes = np.broadcast_to(
            self.problem.volumes if volumes is None else volumes, distances.shape
        )
        points, slopes = np.stack([volumes, distances], axis=2), []
        for each in points:
            each = each[~np.isnan(each).any(axis=1)]
            slopes.append(slope(*each.T) if len(each) else None)
            self._totals += len(each), *each.sum(axis=0)
            if len(self.points) < _MAX_POINTS:
                self.points = np.vstack([self.points, each])
        self._slopes.add(np.array(slopes, float)[:, None], cells.chain, cells.nucleus_key)

    def _add_distances(self, centers: Floats, homologs: Floats) -> None:
        from scipy.spatial.distance import pdist  # slow to import

        def binned(distances: Floats) -> tuple[Ints, float]:
            distances = distances[~np.isnan(distances)]
            bins = (distances / self.distance_edges[1]).astype(int).clip(0, _DISTANCE_BINS - 1)
            return np.bincount(bins, minlength=_DISTANCE_BINS), float(distances.sum())

        for cell, own in zip(centers, homologs, strict=True) if homologs.size else ():
            (counts, total), (all_counts, all_total) = binned(own), binned(pdist(cell))
            self.distance_counts += counts, all_counts - counts
            self._distance_sums += total, all_total - total

    def _touched(self, pairs: Ints) -> Floats:
        touched = np.zeros((len(self.chromosomes),) * 2)
        i, j = self.chromosome_of[pairs].T
        touched[i, j] = touched[j, i] = 1.0
        return touched


def _position(population: Population) -> Quantity:
    """The plainest measure of how far in a chromosome lies, of those that the cells hold."""
    seen = population.observations[0] if population.observations else None
    held = (Quantity.RADIAL, Quantity.PROJECTED, Quantity.SHELL_PROJECTED)
    return next((each for each in held if holds(seen, each)), Quantity.RADIAL)
