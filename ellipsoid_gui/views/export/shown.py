"""What the window shows, as the specimens and panels of a figure."""

from dataclasses import replace
from functools import cached_property

from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Camera, Coloring
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.rendering.publish import panels
from ellipsoid_gui.rendering.publish.panels import Composition, Panel, kinds_for, usual
from ellipsoid_gui.rendering.publish.specimens import Specimen, specimens_of
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment.review import painted
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations


def _specimen(row: Row, populations: Populations) -> Specimen:
    assert row.summary is not None
    specimen = Specimen.of_population(replace(row.summary, name=row.name), keeps_name=True)
    return replace(specimen, ink=populations.inks.get(row, row.number))


def _measured(state: ExperimentState) -> Specimen | None:
    """The experiment: the cell that it shows, and its test if that is current."""
    comparison = state.result.comparison if state.result and not state.blind else None
    known_axes, name = None, ""
    if (located := state.located) is not None:
        population, number = located
        cell, known_axes = population.cell(number), population.observations[number].known_axes
        if not (state.blind or state.shows_unused):
            batch, place = state.experiment.locate(state.cell)
            name = batch.full_name_of(place)
    elif comparison is not None:
        cell = comparison.population.scenario
    else:
        return None
    specimen = Specimen(
        "the experiment", History(cell), keeps_name=True, comparison=comparison,
        has_cell=located is not None, known_axes=known_axes, cell_name=name, mark="experiment",
    )  # fmt: skip
    return specimen if kinds_for(specimen) else None


class Shown:
    """As it was on asking; a run that goes on does not change it."""

    def __init__(
        self, documents: Documents, populations: Populations, experiment: ExperimentState
    ) -> None:
        self.project = project = documents.project
        self.side, self._left_behind = project.survey.side, documents.left_behind
        rows = dict.fromkeys([*populations.plotted[-2:], *populations.rows])  # the plotted first
        self._many = {row: _specimen(row, populations) for row in rows if row.cells}
        self._measured = _measured(experiment)
        self.in_scene: Specimen | None = None
        if self.side is Side.EXPERIMENT:
            self.in_scene = self._measured if experiment.located else None
            if self._measured and (paints := painted(experiment, project)):
                look = replace(project.look, coloring=Coloring.PAINT, paints=paints)
                self.project = replace(project, look=look)
        elif self.side is Side.MANY and (row := populations.shown) is not None:
            self.in_scene = _specimen(row, populations)
        elif project.history.shown is not None:
            self.in_scene = Specimen("", project.history)

    def scene(self, camera: Camera | None = None) -> Composition:
        """With a `camera`, framed just as in the window."""
        assert self.in_scene is not None
        project = self.project
        if camera is not None and not project.compared:
            project = replace(project, camera=camera)
        return Composition(project, tuple(usual(self.in_scene)))

    @property
    def has_figure(self) -> bool:
        return bool(self.in_scene or (self.side is Side.EXPERIMENT and self._measured))

    @cached_property
    def specimens(self) -> list[Specimen]:
        cells = specimens_of(self.project, self._left_behind)
        return [*cells, *self._many.values(), *filter(None, [self._measured])]

    @property
    def figure(self) -> list[Panel]:
        """The scene, and the plots that go with it."""
        if self.side is Side.EXPERIMENT and self._measured is not None:
            return self._of_test(self._measured)
        if self.side is Side.MANY and self._many:
            return panels.compared(tuple(self._many.values())[:2])
        return usual(self.specimens[0], plots=True)

    def _of_test(self, measured: Specimen) -> list[Panel]:
        """Its cell, if that can be drawn, and the leading plot of its test."""
        if measured.comparison is None:
            return usual(measured)
        untested, offered = kinds_for(replace(measured, comparison=None)), kinds_for(measured)
        kinds = [*(panel.kind for panel in panels.tested(measured)), *offered]
        plots = [Panel(k, (measured,)) for k in kinds if k in offered and k not in untested][:1]
        return usual(measured, scene=measured.has_cell) + plots
