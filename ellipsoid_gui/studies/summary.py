"""What the cells of a study say together. Memory does not grow with them, beyond trials' rows."""

from dataclasses import dataclass
from functools import cached_property

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.gaps import INCOMPLETE
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.trials import Outcome, Trials


@dataclass(frozen=True, eq=False)
class Summary:
    """All but `before` is over the `kept` trials: all that did not fail, unless screened.

    A sampled study has no trials and no starts, but only `results`.
    """

    name: str
    plan: Plan
    rows: list[Outcome]
    kept: list[Outcome]
    results: Statistics
    starts: Statistics

    @property
    def chromosomes(self) -> list[str]:
        return self.results.chromosomes

    @property
    def chromosome_of(self) -> Ints:
        return self.results.chromosome_of

    @property
    def chromosome_volumes(self) -> Floats:
        return self.results.volumes

    @property
    def contacts(self) -> Floats | None:
        return self.results.contacts

    @property
    def gaps(self) -> list[Note]:
        """The notes on cells or trials that are missing or damaged."""
        notes = self.results.population.notes
        return [note for note in notes if isinstance(note, Note) and note.code == INCOMPLETE]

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


def summarise(study: Study, earlier: Summary | None = None) -> Summary:
    """Of a study without a sweep, or of one part of a sweep.

    Given an `earlier` summary of the same sampling, only the new cells are read.
    """
    population = study.population()
    results, starts = Statistics(population), Statistics(population)
    if not isinstance(study.work, Trials):
        if earlier is not None and earlier.plan is study.plan and not earlier.gaps:
            results = earlier.results
        return Summary(study.name, study.plan, [], [], results.updated(population), starts)
    rows, kept = study.work.screened()
    for row in kept:
        record = study.work.record(row.trial)
        results.add(record.result, record.volumes)
        starts.add(record.start, record.volumes)
    results.population = population
    return Summary(study.name, study.plan, rows, kept, results, starts)
