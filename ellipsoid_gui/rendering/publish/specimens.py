"""What a panel is about: a cell, a population, or an experiment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.formats import files, opening
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.population import Origin, Population
from ellipsoid_gui.model.problem import Problem, check_drawable
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.report.naming import distinct_names, summaries_in
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.summary import Summary, summarise

FILE = "file "  # begins the mark of a specimen that was read from a path
_MOST_RUNS = 12  # that are offered


@dataclass(frozen=True, eq=False)
class Specimen:
    """A cell; or a population, for which one of its cells stands in a scene."""

    name: str
    history: History
    series: Summary | None = None
    keeps_name: bool = False  # or a figure names it by what tells it from the others
    comparison: Comparison | None = None  # the last test of measured cells
    has_cell: bool = True  # measured radii alone have plots, but nothing to draw
    ink: int | None = None  # the number of a population's colour in the window
    known_axes: int | None = None  # of the nucleus, if it is an experiment's cell
    cell_name: str = ""  # of such a cell, for its scene's title
    mark: str = ""  # by which a project's figure finds it again, unless by its content

    @classmethod
    def of_population(cls, series: Summary, keeps_name: bool = False) -> "Specimen":
        population = series.population
        if not len(population):
            raise InputError(f"{series.name} has no cells yet")
        return cls(series.name, History(population.scenario), series, keeps_name)

    @classmethod
    def kept_in(cls, project: Project, number: int) -> "Specimen":
        """One of its populations, counted from 1. A sweep has one for each value."""
        summaries = summaries_in(project)
        if not 1 <= number <= len(summaries):
            raise InputError(f"the project has no population {number}")
        return cls.of_population(summaries[number - 1])

    @classmethod
    def of_path(cls, path: files.PathLike) -> "Specimen":
        """A project, any other file with a placed cell, or the folder of a population."""
        mark = f"{FILE}{Path(path).absolute()}"
        if Path(path).is_dir():
            study = Study.open(path)
            study.population()  # which refuses a sweep
            return replace(cls.of_population(summarise(study)), mark=mark)
        source = opening.Source.of_file(path)
        cell = source.read_cell(Reading()).cell
        history = source.project.history if source.project else History(cell)
        with at(path):
            check_drawable(cell.problem)
            if not history.frames:
                cell.placed()
        return cls(Path(path).stem, history, mark=mark)

    @property
    def problem(self) -> Problem:
        return self.history.configuration.problem


def as_population(specimen: Specimen) -> Population:
    if specimen.series is not None:
        return replace(specimen.series.population, name=specimen.name)
    return Population(specimen.name, Origin.PACKED, specimen.history.configuration)


def specimens_of(project: Project, others: Sequence[History] = ()) -> list[Specimen]:
    """The present cell, and then its earlier runs and those `others`, the latest first."""
    runs = list(dict.fromkeys([*reversed(project.earlier), *others]))[:_MOST_RUNS]
    names = distinct_names(
        [as_population(Specimen("Cell", run)) for run in (project.history, *runs)]
    )
    return [Specimen("This cell", project.history, mark="cell")] + [
        Specimen(f"Earlier run {k}", run)
        if name.startswith("Cell (")
        else Specimen(f"Earlier: {name}", run)
        for k, (name, run) in enumerate(zip(names[1:], runs, strict=True), 1)
    ]
