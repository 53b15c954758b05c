"""What the cells of a study say together. Memory does not grow with them, beyond trials' rows."""

from dataclasses import dataclass
from functools import cached_property

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.populations.convergence import Convergence, convergence
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.gaps import INCOMPLETE
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.trials import Outcome, Trials


@dataclass(frozen=True, eq=False)
class Summary:
    """A population under a name, with its statistics, and the study that made it if one did.

    Only a study of packings has `rows`, `kept` and `starts`. All but `before` is then over the
    `kept` trials: all that did not fail, unless they were screened.
    """

    name: str
    study: Study | None
    rows: list[Outcome]
    kept: list[Outcome]
    results: Statistics
    starts: Statistics
    whole: Study | None = None  # that study, or the sweep that it is one value of
    complete: bool = True  # the whole has all the cells that it was asked for

    @classmethod
    def of(cls, results: Statistics) -> "Summary":
        """A summary of cells that no study is known for."""
        population = results.population
        return cls(population.name, None, [], [], results, Statistics(population))

    @property
    def plan(self) -> Plan:
        assert self.study is not None
        return self.study.plan

    @property
    def population(self) -> Population:
        return self.results.population

    @property
    def has_trials(self) -> bool:
        """Whether each cell was packed from a start of its own."""
        return self.study is not None and isinstance(self.study.work, Trials)

    @cached_property
    def convergence(self) -> Convergence:
        return convergence(self.results)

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

    def neighbourhood(self, hic: HiC | None = None) -> Neighbourhood:
        """Its neighbours, beside this map or else the one that it was fitted to."""
        sampling = self.plan.sampling if self.study else None
        if hic is None and sampling is not None and sampling.hic is not None:
            hic = HiC.of_saved(sampling.hic)
        return Neighbourhood.of(self.population, hic, self.name)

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
    """Sum up a study without a sweep, or one part of a sweep.

    Given an `earlier` summary of the same sampling, only the new cells are read.
    """
    population = study.population()
    results, starts = Statistics(population), Statistics(population)
    if not isinstance(study.work, Trials):
        if earlier is not None and earlier.plan is study.plan and not earlier.gaps:
            results = earlier.results
        return Summary(study.name, study, [], [], results.updated(population), starts)
    rows, kept = study.work.screened()
    for row in kept:
        record = study.work.record(row.trial)
        results.add(record.result, record.volumes)
        starts.add(record.start, record.volumes)
    results.population = population
    return Summary(study.name, study, rows, kept, results, starts)
