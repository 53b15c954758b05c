"""What a figure is made of: panels, each of a kind and about a cell or a population."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ellipsoid_gui.analysis.populations import sentences
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.formats import files, opening
from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.formats.tables.reading import Opened, Reading
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Inside, View
from ellipsoid_gui.model.population import Origin, Population
from ellipsoid_gui.model.problem import Measure, Problem, check_drawable
from ellipsoid_gui.rendering.figures import run_plots
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.solver.run import history_of
from ellipsoid_gui.studies.folder import Study

MAX_PANELS = 26  # one for each letter
SCENE = "scene"
_MOST_RUNS = 12  # that are offered


@dataclass(frozen=True, eq=False)
class Specimen:
    """A cell; or a population, for which one of its cells stands in a scene."""

    name: str
    history: History
    population: Population | None = None

    @classmethod
    def of_population(cls, population: Population) -> "Specimen":
        return cls(population.name, History(population.cell(len(population) - 1)), population)

    @classmethod
    def of_path(cls, path: files.PathLike) -> "Specimen":
        """A project, any other file with a placed cell, or the folder of a population."""
        if Path(path).is_dir():
            return cls.of_population(Study.open(path).population())
        source = opening.Source.of_file(path)
        cell = source.read_cell(Reading(), Opened()).cell
        history = source.project.history if source.project else History(cell)
        with at(path):
            check_drawable(cell.problem)
            if not history.frames:
                cell.placed()
        return cls(Path(path).stem, history)

    @property
    def problem(self) -> Problem:
        return self.history.configuration.problem


@dataclass(frozen=True)
class Panel:
    kind: str  # a key of KINDS
    specimens: tuple[Specimen, ...]  # two for a comparison
    view: View | None = None  # of a scene; None for the figure's own
    title: str | None = None  # None names the specimen, if the figure has several


@dataclass(frozen=True)
class Composition:
    """All panels take their look, values and camera from `project`."""

    project: Project
    panels: tuple[Panel, ...]
    across: int | None = None  # panels in a row; None for as many of a sort as fit

    def __post_init__(self) -> None:
        if not 1 <= len(self.panels) <= MAX_PANELS:
            raise InputError(f"a figure has 1 to {MAX_PANELS} panels, not {len(self.panels)}")
        if self.across is not None and self.across < 1:
            raise InputError(f"a row needs at least one panel, not {self.across}")
        for panel in self.panels:
            _check(panel)

    def project_of(self, panel: Panel) -> Project:
        """The panel's first specimen in the figure's look, with its overlaps measured."""
        project, history = self.project, panel.specimens[0].history
        if history is not project.history:
            project = replace(project.showing(history, keep=False), compared=False)
        if not history.frames:
            project = replace(project, history=history_of(history.configuration))
        return project

    def titles(self) -> list[str]:
        """Specimens are named by what differs between them, as in "Round" and "Flat"."""
        specimens = list(dict.fromkeys(each for panel in self.panels for each in panel.specimens))
        names = sentences.names([_as_population(each) for each in specimens])
        usual = dict(zip(specimens, names, strict=True)) if len(specimens) > 1 else {}
        titles = []
        for panel in self.panels:
            name = usual.get(panel.specimens[0], "") if len(panel.specimens) == 1 else ""
            if name and panel.specimens[0].population and KINDS[panel.kind].is_scene:
                name += ": one cell"
            titles.append(name[:1].upper() + name[1:] if panel.title is None else panel.title)
        return titles


def _as_population(specimen: Specimen) -> Population:
    cell = specimen.history.configuration
    origin = Origin.PACKED if cell.measurement is None else Origin.MEASURED
    return specimen.population or Population(specimen.name, origin, cell)


class Kind(NamedTuple):
    """A plot draws into a Matplotlib subfigure. A scene has no `draw`, but may change the look."""

    title: str
    draw: Callable[[Any, Panel, Project, Theme], None] | None = None
    inches: tuple[float, float] = (2.3, 1.75)  # that a plot needs, with letters of 7 points
    suits: Callable[[Specimen], bool] = lambda _: True
    most_specimens: int = 1
    inside: Inside | None = None

    @property
    def is_scene(self) -> bool:
        return self.draw is None


def _check(panel: Panel) -> None:
    if (kind := KINDS.get(panel.kind)) is None:
        raise InputError(f"a panel is one of {', '.join(KINDS)}, not {quoted(panel.kind)}")
    if not 1 <= len(panel.specimens) <= kind.most_specimens:
        most = "one cell" if kind.most_specimens == 1 else "one population or two"
        raise InputError(f"the panel {panel.kind} shows {most}, not {len(panel.specimens)}")
    for specimen in panel.specimens:
        if not kind.suits(specimen):
            fitting = ", ".join(kinds_for(specimen))
            raise InputError(f"{specimen.name} has no panel {panel.kind}; it has {fitting}")


def kinds_for(specimen: Specimen) -> dict[str, Kind]:
    return {name: kind for name, kind in KINDS.items() if kind.suits(specimen)}


def usual(specimen: Specimen, scene: bool = True, plots: bool = False) -> list[Panel]:
    """The scene, the window's three plots, or both."""
    kinds = [SCENE] if scene else []
    if plots:
        problem = specimen.problem
        kinds += ["overlap", "neighbours" if problem.measure is Measure.DEPTH else "trust-radius"]
        kinds += ["homolog-distances" if len(problem.homolog_pairs) else "overlapping-pairs"]
    return [Panel(kind, (specimen,)) for kind in kinds]


def specimens_of(project: Project, others: Sequence[History] = ()) -> list[Specimen]:
    """The present cell, and then its earlier runs and those `others`, the latest first."""
    runs = list(dict.fromkeys([*reversed(project.earlier), *others]))[:_MOST_RUNS]
    names = sentences.names(
        [_as_population(Specimen("Cell", run)) for run in (project.history, *runs)]
    )
    return [Specimen("This cell", project.history)] + [
        Specimen(f"Earlier run {k}", run)
        if name.startswith("Cell (")
        else Specimen(f"Earlier: {name}", run)
        for k, (name, run) in enumerate(zip(names[1:], runs, strict=True), 1)
    ]


def templates(specimens: Sequence[Specimen]) -> dict[str, list[Panel]]:
    """Usual sets of panels, by name. The first specimen is the present cell."""
    present, *runs = filter(_is_run, specimens)
    found = {
        "Scene": usual(present),
        "Scene and three plots": usual(present, plots=True),
        "Three plots": usual(present, scene=False, plots=True),
    }
    if runs:
        found["Two cells side by side"] = usual(runs[0]) + usual(present)
    return found


def _of_run(
    plot: Callable[..., None], figure: Any, _: Panel, project: Project, theme: Theme
) -> None:
    plot(figure.subplots(), project.history, theme)


def _homologs(figure: Any, _: Panel, project: Project, theme: Theme) -> None:
    run_plots.homologs(figure.subplots(), project.history, theme, project.look)


def _in_space(specimen: Specimen) -> bool:
    return specimen.problem.dimension == 3


def _is_run(specimen: Specimen) -> bool:
    return specimen.population is None


KINDS = {
    SCENE: Kind("Scene"),
    "whole": Kind("Scene, whole", suits=_in_space, inside=Inside.WHOLE),
    "cut": Kind("Scene, cut open", suits=_in_space, inside=Inside.CUT),
    "section": Kind("Scene, 2D section", suits=_in_space, inside=Inside.SECTION),
    "overlap": Kind("Overlap at each step", partial(_of_run, run_plots.overlap), suits=_is_run),
    "trust-radius": Kind("Trust radius", partial(_of_run, run_plots.radius), suits=_is_run),
    "homolog-distances": Kind(
        "Homolog distances",
        _homologs,
        (2.7, 1.75),
        lambda specimen: _is_run(specimen) and bool(len(specimen.problem.homolog_pairs)),
    ),
    "overlapping-pairs": Kind(
        "Overlapping pairs", partial(_of_run, run_plots.spread), suits=_is_run
    ),
    "neighbours": Kind(
        "Neighbour counts",
        partial(_of_run, run_plots.neighbours),
        suits=lambda specimen: _is_run(specimen) and specimen.problem.measure is Measure.DEPTH,
    ),
}
