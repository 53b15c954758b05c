"""What the trials of a study say together. Memory does not grow with them, beyond their rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import pdist

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.analysis.statistics import Estimate
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.model import human
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.studies.folder import Record, Study
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.trial import Outcome

RADIAL_EDGES = np.linspace(0, 1, 101)
MAX_CHROMOSOMES = 300  # beyond this there are no tables by chromosome
_MAX_POINTS = 5000  # of the scatter plot; the line is fitted to all
_DISTANCE_BINS = 40
_HUMAN_SIZE = float(np.mean([body.semi_axes for body in human.territories(human.Sex.XY)]))


def screening_limit(best: float, problem: Problem) -> float:
    """The paper's f* + max(0.5, min(0.2 f*, 2)), its two lengths scaled from the human cell."""
    micrometre = problem.size / _HUMAN_SIZE
    return best + max(0.5 * micrometre, min(0.2 * best, 2.0 * micrometre))


class Cloud:
    """Radial positions and distances of either the results or the starts, summed over trials."""

    def __init__(self, problem: Problem, chromosome_of: Ints) -> None:
        self._problem, self._chromosome_of = problem, chromosome_of
        self.radial_counts = np.zeros((chromosome_of.max() + 1, len(RADIAL_EDGES) - 1))
        self._radial_sums = np.zeros((len(self.radial_counts), 2))  # in space, and projected
        self.distance_edges = np.linspace(0, problem.container.diameter, _DISTANCE_BINS + 1)
        self.distance_counts = np.zeros((2, _DISTANCE_BINS))  # homologs, heterologs
        self._distance_sums = np.zeros(2)
        self._totals = np.zeros(3)  # of 1, volume and distance from the centre
        self.points = np.empty((0, 2))

    def add(self, volumes: Floats, centers: Floats) -> None:
        radial = self._problem.nucleus.radial(centers)
        bins = np.minimum((radial * (len(RADIAL_EDGES) - 1)).astype(int), len(RADIAL_EDGES) - 2)
        np.add.at(self.radial_counts, (self._chromosome_of, bins), 1)
        projected = self._problem.nucleus.projected(centers)
        np.add.at(self._radial_sums, self._chromosome_of, np.column_stack([radial, projected]))
        distances = np.linalg.norm(centers, axis=1)
        self._totals += len(volumes), volumes.sum(), distances.sum()
        if len(self.points) < _MAX_POINTS:
            self.points = np.vstack([self.points, np.column_stack([volumes, distances])])
        if len(self._problem.homolog_pairs):
            i, j = self._problem.homolog_pairs.T
            homologs, everything = np.linalg.norm(centers[i] - centers[j], axis=1), pdist(centers)
            counts = [np.histogram(d, self.distance_edges)[0] for d in (homologs, everything)]
            self.distance_counts += counts[0], counts[1] - counts[0]
            self._distance_sums += homologs.sum(), everything.sum() - homologs.sum()

    @property
    def middle(self) -> tuple[float, float]:
        """Mean volume and mean distance from the centre: the regression line passes here."""
        return self._totals[1] / self._totals[0], self._totals[2] / self._totals[0]

    @property
    def mean_radial(self) -> Floats:
        return np.asarray(self._radial_sums[:, 0] / self.radial_counts.sum(axis=1).clip(1))

    @property
    def mean_projected(self) -> Floats:
        return np.asarray(self._radial_sums[:, 1] / self.radial_counts.sum(axis=1).clip(1))

    def mean_distance(self, homologs: bool) -> float | None:
        count = self.distance_counts[1 - homologs].sum()
        return float(self._distance_sums[1 - homologs] / count) if count else None


@dataclass(frozen=True, eq=False)
class Summary:
    """All but `before` is over the `kept` trials: all that did not fail, unless screened."""

    name: str
    plan: Plan
    rows: list[Outcome]
    kept: list[Outcome]
    chromosomes: list[str]
    chromosome_of: Ints
    results: Cloud
    starts: Cloud
    contacts: Floats | None  # the share of trials in which any copies of two chromosomes overlap

    @cached_property
    def failed(self) -> list[Outcome]:
        return [row for row in self.rows if row.error]

    @property
    def screened_out(self) -> int:
        return len(self.rows) - len(self.failed) - len(self.kept)

    @property
    def before(self) -> Estimate | None:
        return Estimate.of(row.objective for row in self.rows if not row.error)

    def estimate(self, column: str) -> Estimate | None:
        return Estimate.of(getattr(row, column) for row in self.kept)

    @property
    def slope_change(self) -> Estimate | None:
        """What packing adds to the slope of its own start, trial by trial."""
        return Estimate.of(
            row.slope - row.start_slope
            for row in self.kept
            if row.slope is not None and row.start_slope is not None
        )

    @property
    def chromosome_volumes(self) -> Floats:
        volumes = np.bincount(self.chromosome_of, self.plan.scenario.problem.volumes)
        return np.asarray(volumes / np.bincount(self.chromosome_of))


def screened(study: Study) -> tuple[list[Outcome], list[Outcome]]:
    """All finished trials in order, and those that count."""
    rows = sorted(study.rows.copy().values(), key=lambda row: row.trial)
    good = [(row.objective, row) for row in rows if not row.error and row.objective is not None]
    best = min((objective for objective, _ in good), default=0.0)
    limit = screening_limit(best, study.plan.scenario.problem) if study.plan.screen else np.inf
    return rows, [row for objective, row in good if objective <= limit]


def summarise(study: Study) -> Summary:
    """Of a study without a sweep, or of one part of a sweep. Reads the kept trials one by one."""
    problem, (rows, kept) = study.plan.scenario.problem, screened(study)
    names, chromosome_of = territories.chromosomes(problem)
    results, starts = Cloud(problem, chromosome_of), Cloud(problem, chromosome_of)
    contacts = np.zeros((len(names),) * 2) if kept and len(names) <= MAX_CHROMOSOMES else None
    for row in kept:
        record = study.record(row.trial)
        results.add(record.volumes, record.centers)
        starts.add(record.volumes, record.start_centers)
        if contacts is not None:
            contacts += _touching(record, chromosome_of)
    if contacts is not None:
        contacts /= len(kept)
    return Summary(
        study.name, study.plan, rows, kept, names, chromosome_of, results, starts, contacts
    )


def _touching(record: Record, chromosome_of: Ints) -> Floats:
    touching = np.zeros((chromosome_of.max() + 1,) * 2)
    i, j = chromosome_of[record.touching].T
    touching[i, j] = touching[j, i] = 1.0
    return touching
