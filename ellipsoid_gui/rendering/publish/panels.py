"""What a figure is made of: panels, each of a kind and about a cell or a population."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.look import Coloring, Inside, Look, Paint, View
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures import catalogue, run_plots
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.rendering.publish.specimens import Specimen, as_population
from ellipsoid_gui.report.naming import distinct_names, origin
from ellipsoid_gui.report.study_text import fitted
from ellipsoid_gui.solver.run import history_of

MAX_PANELS = 26  # one for each letter
SCENE, CLOUD = "scene", "cloud"
USUAL_POINTS = 10  # of Matplotlib's letters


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

    @property
    def chosen(self) -> tuple[Paint, ...]:
        """The chromosomes that populations are shown for: the painted ones, or the selected."""
        project, look = self.project, self.project.look
        if look.coloring is Coloring.PAINT and not (
            project.survey.open and project.survey.chromosomes
        ):
            return look.paints
        names = project.history.configuration.problem.chromosomes.having(look.selection)
        if project.survey.open or not names:
            names = list(project.survey.chromosomes)
        return palette.paints(names, look.paints, project.survey.paints)

    def project_of(self, panel: Panel) -> Project:
        """The panel's first specimen in the figure's look, with its overlaps measured."""
        project, history = self.project, panel.specimens[0].history
        if history is not project.history:
            project = replace(project.showing(history, keep=False), compared=False)
        plain = panel.kind == SCENE and project.look == Look()  # it needs no compiled kernel
        if not (history.frames or plain):
            project = replace(project, history=history_of(history.configuration))
        return project

    @cached_property
    def names(self) -> dict[Specimen, str]:
        """By what differs between the specimens, as "round" and "flat"."""
        specimens = list(dict.fromkeys(each for panel in self.panels for each in panel.specimens))
        names = distinct_names([as_population(each) for each in specimens])
        pairs = zip(specimens, names, strict=True)
        return {each: each.name if each.keeps_name else name for each, name in pairs}

    def is_cloud(self, panel: Panel) -> bool:
        return panel.kind == CLOUD or (panel.kind == SCENE and self.project.survey.cloud)

    def cell_of(self, panel: Panel) -> int:
        """Of a population: the one that the window shows, or would."""
        series = panel.specimens[0].series
        assert series is not None
        return min(self.project.survey.cell, series.results.cells - 1)

    def titles(self) -> list[str]:
        """A plot of populations names them itself."""
        titles = []
        for panel in self.panels:
            specimen = panel.specimens[0]
            name = self.names[specimen] if len(self.names) > 1 else ""
            if specimen.series is not None:
                cells = specimen.series.results.cells
                kind = origin(specimen.series.population)
                what = f"{kind} cell {self.cell_of(panel) + 1:,} of {cells:,}"
                what = f"{kind} cells" if self.is_cloud(panel) else what
                what += fitted(specimen.series.population, name)
                name = ": ".join(filter(None, (name, what))) if KINDS[panel.kind].is_scene else ""
            elif specimen.cell_name and KINDS[panel.kind].is_scene:
                name = f"measured: {specimen.cell_name}"
            titles.append(name[:1].upper() + name[1:] if panel.title is None else panel.title)
        return titles

    def subject_of(self, panel: Panel) -> Subject:
        """A population has one name and one colour throughout the figure."""
        populations = [each for each in self.names if each.series]
        inks = palette.apart([k if e.ink is None else e.ink for k, e in enumerate(populations)])
        series = [replace(e.series, name=self.names[e]) for e in panel.specimens if e.series]
        names, colors = [paint.name for paint in self.chosen], [each.color for each in self.chosen]
        return Subject(
            series, self.project.survey.quantity, names,
            comparison=panel.specimens[0].comparison, colors=colors,
            inks=[inks[populations.index(each)] for each in panel.specimens if each.series],
            hic=HiC.of_saved(saved) if (saved := self.project.recipe.hic) else None,
        )  # fmt: skip


class Kind(NamedTuple):
    """A plot draws into a Matplotlib subfigure. A scene has no `draw`, but may change the look."""

    title: str
    draw: Callable[[Any, Panel, Composition, Theme], None] | None = None
    inches: tuple[float, float] = (2.3, 1.75)  # that a plot needs, with letters of 7 points
    suits: Callable[[Specimen], bool] = lambda _: True
    most_specimens: int = 1
    inside: Inside | None = None
    points: float = 7  # of the letters for which a plot's lines and dots were chosen
    height: Callable[[Subject, float], float] | None = None  # as a `Plot` has it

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
    """The scene, the plots that the window has beside it, or both."""
    if plots and specimen.series is not None:
        return compared((specimen,))[0 if scene else 1 :]
    kinds = [SCENE] if scene else []
    if plots:
        problem = specimen.problem
        kinds += ["overlap", "neighbours" if problem.measure is Measure.DEPTH else "trust-radius"]
        kinds += ["homolog-distances" if len(problem.homolog_pairs) else "overlapping-pairs"]
    return [Panel(kind, (specimen,)) for kind in kinds]


def compared(populations: tuple[Specimen, ...]) -> list[Panel]:
    """A cell of each, over the chosen chromosomes and all chromosomes in them."""
    scenes = [Panel(SCENE, (each,)) for each in populations]
    return [*scenes, Panel(catalogue.SELECTED, populations), Panel("radial", populations)]


def tested(specimen: Specimen) -> list[Panel]:
    """One of the measured cells, and the plot of their leading finding."""
    assert specimen.comparison is not None
    kinds = [SCENE] if specimen.has_cell else []
    kinds += [f"tested-{table}" for table in catalogue.plots_of(specimen.comparison)][:1]
    return [Panel(kind, (specimen,)) for kind in kinds]


def templates(specimens: Sequence[Specimen]) -> dict[str, list[Panel]]:
    """Usual sets of panels, by name. The first cell is the present one."""
    present, *runs = filter(_is_run, specimens)
    found = {
        "Scene": usual(present),
        "Scene and three plots": usual(present, plots=True),
        "Three plots": usual(present, scene=False, plots=True),
    }
    if runs:
        found["Two cells side by side"] = usual(runs[0]) + usual(present)
    if populations := tuple(each for each in specimens if each.series)[:2]:
        title = "Two populations compared" if len(populations) == 2 else "A population"
        found[title] = compared(populations)
    found |= {f"The test of {each.name}": tested(each) for each in specimens if each.comparison}
    return {name: chosen for name, chosen in found.items() if chosen}


def _of_run(
    plot: Callable[..., None], figure: Any, panel: Panel, composition: Composition, theme: Theme
) -> None:
    plot(figure.subplots(), composition.project_of(panel).history, theme)


def _homologs(figure: Any, panel: Panel, composition: Composition, theme: Theme) -> None:
    project = composition.project_of(panel)
    run_plots.homologs(figure.subplots(), project.history, theme, project.look)


def _of_populations(
    name: str, figure: Any, panel: Panel, composition: Composition, _: Theme
) -> None:
    if name == catalogue.DIFFERENCE and len(panel.specimens) < 2:
        raise InputError(f"the panel {name} needs a second population beside the first")
    catalogue.OFFERED[name].function(figure, composition.subject_of(panel))


def _population_kind(name: str, inches: tuple[float, float], packed: bool = False) -> Kind:
    def suits(specimen: Specimen) -> bool:
        return specimen.series is not None and (not packed or specimen.series.has_trials)

    return Kind(
        catalogue.OFFERED[name].title,
        partial(_of_populations, name),
        inches,
        suits,
        2,
        points=USUAL_POINTS,
    )


def _test_kind(table: str) -> Kind:
    """The plot of one table of an experiment."""
    plot = catalogue.OF_TABLES[table]

    def suits(specimen: Specimen) -> bool:
        found = specimen.comparison
        return found is not None and table in (*found.topics, *catalogue.plots_of(found))

    def draw(figure: Any, panel: Panel, composition: Composition, _: Theme) -> None:
        plot.function(figure, composition.subject_of(panel))

    return Kind(plot.title, draw, (4.3, 3.0), suits, points=USUAL_POINTS, height=plot.height)


def _in_space(specimen: Specimen) -> bool:
    return specimen.has_cell and specimen.problem.dimension == 3


def _is_run(specimen: Specimen) -> bool:
    return specimen.has_cell and specimen.series is None


KINDS = {
    SCENE: Kind("Scene", suits=lambda specimen: specimen.has_cell),
    "whole": Kind("Scene, whole", suits=_in_space, inside=Inside.WHOLE),
    "cut": Kind("Scene, cut open", suits=_in_space, inside=Inside.CUT),
    "section": Kind("Scene, 2D section", suits=_in_space, inside=Inside.SECTION),
    CLOUD: Kind("Scene, centres in all cells", suits=lambda specimen: bool(specimen.series)),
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
    catalogue.SELECTED: _population_kind(catalogue.SELECTED, (2.9, 3.0)),
    "radial": _population_kind("radial", (4.3, 2.5)),
    catalogue.DIFFERENCE: _population_kind(catalogue.DIFFERENCE, (4.3, 2.5)),
    "distance-volume": _population_kind("distance-volume", (4.3, 2.8)),
    "homologs": _population_kind("homologs", (4.3, 2.8)),
    catalogue.NEXT_TO: _population_kind(catalogue.NEXT_TO, (4.3, 2.5)),
    "neighbour-map": _population_kind(catalogue.NEIGHBOURS, (6.0, 3.8)),
    "contacts": _population_kind("contacts", (6.0, 3.2)),
    "objective": _population_kind("objective", (4.3, 2.5), packed=True),
    "distortion": _population_kind("distortion", (4.3, 2.2), packed=True),
    **{f"tested-{table}": _test_kind(table) for table in catalogue.OF_TABLES},
}
