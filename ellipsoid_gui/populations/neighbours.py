"""Who lies next to whom: each pair's shared volume, over what the two chromosomes' sizes give."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.units import volume_units
from ellipsoid_gui.populations import enrichment
from ellipsoid_gui.populations.differences import LEVEL, false_discovery_rates
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.shared_volume import SharedVolume
from ellipsoid_gui.populations.statistics import MAX_CHROMOSOMES
from ellipsoid_gui.populations.tally import Tally

SLIGHT = 0.1  # of log enrichment: intervals within this rule out any preference that matters
_FEWEST_TOUCHING = 10  # cells in which a pair shares anything; fewer give no honest interval
_MOST_TERRITORIES = 1000
_MOST_KEPT = 10_000_000  # numbers; with more, the cells are measured twice instead


@dataclass(frozen=True, eq=False)
class Neighbours:
    """Which chromosomes lie next to which in a population.

    Matrices are symmetric, with a row for each chromosome, and NaN for what is not known.
    """

    name: str
    cells: int
    chromosomes: list[str]
    volumes: Floats  # of one copy of each
    observed: Floats  # the mean volume that a pair's copies share in a cell
    expected: Floats
    logs: Estimate  # of the enrichment
    units: str  # of `observed` and `expected`
    model: str = ""  # that made the cells, if any did
    notes: tuple[Note, ...] = ()
    fitted_to: str = ""  # the Hi-C map that this model was fitted to
    genome: traits.Genome | None = None

    @property
    def enrichment(self) -> Floats:
        return self.observed / self.expected

    @cached_property
    def low(self) -> Floats:
        """The lower end of the enrichment's 95% interval."""
        return np.exp(self.logs.low)

    @cached_property
    def high(self) -> Floats:
        return np.exp(np.minimum(self.logs.high, 700))

    def found(self, chromosome: int | None = None) -> Mask:
        """The pairs whose enrichment is not 1, at a false discovery rate of 5%.

        Of the whole map; or one chromosome's row, which is corrected by itself.
        """
        if chromosome is not None:
            return false_discovery_rates(self.logs.p[chromosome]) < LEVEL
        count = len(self.chromosomes)
        q = false_discovery_rates(self.logs.p[np.triu_indices(count, 1)])
        return _square(q, count) < LEVEL

    def margin(self, chromosome: int | None = None) -> float:
        """The usual half-width of an interval of log enrichment; infinite if most have none."""
        rows = slice(None) if chromosome is None else chromosome
        margins = self.logs.margin[rows][~np.isnan(self.expected[rows])]
        return float(np.median(np.nan_to_num(margins, nan=np.inf))) if margins.size else np.inf

    def too_few(self, chromosome: int | None = None) -> bool:
        """Whether the cells neither show a preference nor rule one out."""
        return not self.found(chromosome).any() and self.margin(chromosome) > SLIGHT

    @cached_property
    def noise_share(self) -> float:
        """How much of the map's variance is chance, for having only so many cells."""
        known = ~np.isnan(self.logs.error)
        if known.sum() < (~np.isnan(self.expected)).sum() / 2:
            return 1.0
        spread = max(float(self.logs.mean[known].var()), 1e-300)
        return min(float((self.logs.error[known] ** 2).mean()) / spread, 1.0)


def of(population: Population, progress: Progress = lambda _: None) -> Neighbours:
    """Find the neighbours in any population, or raise an error with the code "no-neighbours"."""
    _check(population)
    problem, independent = population.scenario.problem, population.independent
    names, shared = problem.chromosomes.names, SharedVolume(problem)
    upper = np.triu_indices(len(names), 1)

    def measured() -> Iterator[tuple[Cells, Floats]]:
        done = 0
        for cells in population:
            progress(done / len(population))
            done += len(cells)
            yield cells, shared(cells)

    kept = list(measured()) if len(population) * len(upper[0]) <= _MOST_KEPT else None
    sums, counts, touching = np.zeros((3, len(upper[0])))
    for _, rows in kept or measured():
        sums, counts = sums + np.nansum(rows, axis=0), counts + (~np.isnan(rows)).sum(axis=0)
        touching = touching + (rows > 0).sum(axis=0)
    means = sums / np.where(counts > 0, counts, np.nan)
    observed = _square(means, len(names))
    expected = enrichment.expected(observed)
    used = ~np.isnan(expected).all(axis=1)
    if used.sum() < enrichment.FEWEST:
        raise _cannot(population, f"fewer than {enrichment.FEWEST} chromosomes touch any other")

    influence = _Influence(means, expected, counts / len(population))
    pulls = ((cells, influence(rows)) for cells, rows in kept or measured())
    spread = _spread(population, pulls, len(means), independent)
    logs = np.log(np.where(means > 0, means, np.nan) / expected[upper])
    error = np.where((touching >= _FEWEST_TOUCHING) & ~np.isnan(logs), spread.error, np.nan)
    error[error < 1e-9] = np.nan  # a pair that the factors fit exactly tells nothing
    parts = logs, spread.sd, counts, spread.effective, error
    notes = _notes(population, [names[k] for k in np.flatnonzero(~used)])
    flat = any(seen.projected for seen in population.observations[:1])
    return Neighbours(
        population.name, len(population), names,
        problem.chromosomes.means(problem.volumes[None])[0], observed, expected,
        Estimate(*(_square(each, len(names)) for each in parts)),
        f"{problem.units}²" if flat and problem.units else volume_units(problem),
        "" if population.observations else population.model, tuple(notes),
        population.fitted_to, traits.genome_of(problem),
    )  # fmt: skip


class _Influence:
    """How far each cell moves the log enrichments, to first order. Their mean has the same error.

    log enrichment = log O − X a, where a are the log factors and X adds those of a pair. The totals
    Xᵀ O = Xᵀ E fix them, so δa = (Xᵀ diag(E) X)⁻¹ Xᵀ δO.
    """

    def __init__(self, means: Floats, expected: Floats, shares: Floats) -> None:
        """Linearise the enrichments. `shares` are those of the cells that have each pair."""
        self._i, self._j = np.triu_indices(len(expected), 1)
        self._means, self._shares = means, np.where(shares > 0, shares, np.nan)
        weights = np.nan_to_num(expected)
        self._inverse = np.linalg.pinv(weights + np.diag(weights.sum(axis=1)), hermitian=True)
        each = np.arange(len(expected))
        self._design = 1.0 * ((self._i[:, None] == each) | (self._j[:, None] == each))

    def __call__(self, rows: Floats) -> Floats:
        changes = np.nan_to_num((rows - self._means) / self._shares)
        moved = changes @ self._design @ self._inverse
        own = changes / np.where(self._means > 0, self._means, np.inf)
        return np.asarray(own - moved[:, self._i] - moved[:, self._j])


def _spread(
    population: Population, pulls: Iterable[tuple[Cells, Floats]], columns: int, independent: bool
) -> Estimate:
    """The mean of the cells' influences. Those of a chain, or of a replicate, are alike."""
    tally, replicates = Tally(columns, independent), dict[tuple[str, str], Floats]()
    for cells, rows in pulls:
        tally.add(rows, cells.chain, cells.nucleus_key)
        if (seen := cells.observation) is not None and seen.replicate:
            key = seen.condition, seen.replicate
            replicates[key] = replicates.get(key, 0) + rows.sum(axis=0)
    cells_alone = tally.means()
    if len(replicates) < 2:
        return cells_alone
    return Estimate.of_columns(np.array([*replicates.values()]) * len(replicates) / len(population))


def _square(pairs: Floats, count: int) -> Floats:
    found = np.full((count, count), np.nan)
    found[np.triu_indices(count, 1)] = found.T[np.triu_indices(count, 1)] = pairs
    return found


def _cannot(population: Population, reason: str) -> InputError:
    return InputError(Note("no-neighbours", f"{population.name} tells no neighbours: {reason}"))


def _check(population: Population) -> None:
    problem, seen = population.scenario.problem, population.observations[:1]
    count = len(problem.chromosomes.names)
    if not len(population):
        raise _cannot(population, "it has no cells yet")
    if seen and not seen[0].is_located:
        raise _cannot(population, f"it holds {seen[0].detail}, and no coordinates")
    if count < enrichment.FEWEST:
        reason = f"enrichment needs {enrichment.FEWEST} or more chromosomes, and it has {count}"
        raise _cannot(population, f"{reason}. Compare their distances instead")
    if count > MAX_CHROMOSOMES or len(problem.bodies) > _MOST_TERRITORIES:
        limits = f"{MAX_CHROMOSOMES} chromosomes and {_MOST_TERRITORIES:,} territories"
        raise _cannot(population, f"the limits are {limits}")
    if seen and not seen[0].known_axes and not any(each.shaped.any() for each in population):
        raise _cannot(population, "neither its territories nor its nuclei have a size")


def _notes(population: Population, alone: list[str]) -> list[Note]:
    notes, seen = [], population.observations
    if alone:
        notes.append(Note("no-contacts", f"Left out, as they touch no other: {some(alone, 30)}."))
    if not seen:
        return notes
    if bare := sum(int((each.present & ~each.shaped).sum()) for each in population):
        text = f"{bare:,} copies have no shape, and are taken as balls of their usual volume."
        notes.append(Note("taken-as-balls", text))
    if seen[0].projected:
        text = "Seen from above, territories that lie over each other count as neighbours."
        notes.append(Note("neighbours-projected", text))
    if len(conditions := list(dict.fromkeys(each.condition for each in seen))) > 1:
        notes.append(Note("conditions-pooled", f"The conditions are pooled: {some(conditions)}."))
    return notes
