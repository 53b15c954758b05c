"""Pictures, tables and models for other tools. What is written is what was shown on asking."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PIL import Image, ImageQt
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import exports
from ellipsoid_gui.formats.exports import Content
from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Coloring, Paint
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.publish.layout import PAGE_MM, Background, Layout, pixels
from ellipsoid_gui.report import run_methods, study_methods
from ellipsoid_gui.views.dialogs.choosers import DRAWING_KINDS, PICTURE_KINDS, ask_for_file
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment.review import painted
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state import diagnostics
from ellipsoid_gui.views.widgets.common import clipboard
from ellipsoid_gui.views.widgets.viewports import Viewports

if TYPE_CHECKING:
    from ellipsoid_gui.rendering.publish.panels import Composition, Panel, Specimen

_PICTURE_SIDE = 2000


class Exporting:
    def __init__(
        self, window: QWidget, documents: Documents, viewports: Viewports, populations: Populations,
        experiment: ExperimentState,
    ) -> None:  # fmt: skip
        self._window, self._documents, self._viewports = window, documents, viewports
        self.drawing = Drawing(window)
        self._populations, self._experiment = populations, experiment

    @property
    def layout(self) -> Layout:
        """As in the window, but larger."""
        viewports, dark = self._viewports, self._viewports.main.scene.theme == palette.DARK
        factor = _PICTURE_SIDE / max(viewports.width(), viewports.height())
        size = round(factor * viewports.width()), round(factor * viewports.height())
        return Layout(size, background=Background.DARK if dark else Background.WHITE)

    def save_configuration(self) -> None:
        shown = self._documents.project.shown

        def write(path: Path) -> None:
            self._documents.tell(configuration.save(shown, path))
            self._say_saved(path)

        ask_for_file(
            self._window, "Save the shown iteration", ["Configuration (*.json)"], write, "nucleus",
            lambda path, guard: guard.check_configuration(path),
        )  # fmt: skip

    def export(self, kind: str, content: Content) -> None:
        project = self._documents.project

        def write(path: Path) -> None:
            in_background(
                self._window,
                f"Writing {path.name}…",
                lambda _: exports.export(project, path, content),
                lambda _: self._say_saved(path),
                can_cancel=False,
            )

        ask_for_file(self._window, "Export", [kind], write, str(content))

    def save_picture(self, whole_window: bool) -> None:
        from ellipsoid_gui.rendering.publish import pictures

        if whole_window:
            write = partial(pictures.write, self._grab(), of=self._documents.project.shown)
            self._save("Save a picture", PICTURE_KINDS, "window", write)
        else:
            self._save_figure("Save a picture", PICTURE_KINDS, "nucleus", self.layout, plots=False)

    def copy_picture(self, whole_window: bool) -> None:
        def copy(picture: Image.Image) -> None:
            clipboard().setImage(ImageQt.toqimage(picture).copy())
            self._documents.done.emit("Copied the picture to the clipboard.")

        if whole_window:
            copy(self._grab())
        else:
            self.drawing.picture(self._composition(plots=False), self.layout, copy)

    def save_composed(self) -> None:
        width, kinds = pixels(PAGE_MM, 300), DRAWING_KINDS + PICTURE_KINDS
        layout = Layout((width, width), 300, cropped=True)
        self._save_figure("Save the scene and the three plots", kinds, "figure", layout, plots=True)

    def open_dialog(self, movie: bool) -> None:
        from ellipsoid_gui.rendering.publish.panels import specimens_of, usual
        from ellipsoid_gui.views.dialogs.figure import FigureDialog
        from ellipsoid_gui.views.dialogs.publishing import MovieDialog, Publishing

        project = self._documents.project
        dialog: Publishing
        if movie:
            dialog = MovieDialog(self._window, self.drawing, project)
        else:
            specimens = specimens_of(project, self._documents.left_behind)
            many = {row: self._specimen(row) for row in self._rows()}
            first = self._panels_for(many) if project.survey.open and many else usual(specimens[0])
            specimens += many.values()
            if (measured := self._measured()) is not None:
                specimens.append(measured)
                if self._experiment.is_shown:
                    first, project = self._panels_of(measured), self._painted(project)
            dialog = FigureDialog(self._window, self.drawing, project, specimens, first)
        dialog.saved.connect(self._say_saved)
        dialog.open()

    def copy_methods(self) -> None:
        documents = self._documents
        if self._populations.survey.open:
            self._copy_methods_of_populations()
            return
        saved = None if documents.is_unsaved or documents.path is None else documents.path.name
        clipboard().setText(run_methods.text(documents.project.history, saved))
        documents.done.emit("Copied a paragraph of methods, and the command that repeats the run.")

    def _copy_methods_of_populations(self) -> None:
        texts = {}
        for row in self._populations.plotted:
            if row.plan:
                text = study_methods.text(row.plan, row.parts, None)
                texts[row.kept.key] = text if row.plan.sweep else f"{row.name}\n\n{text}"
        if not texts:
            raise InputError("Tick a sampled or packed population first.")
        clipboard().setText("\n\n\n".join(texts.values()))
        self._documents.done.emit("Copied the methods of the ticked populations, with commands.")

    def copy_diagnostics(self) -> None:
        clipboard().setText(
            diagnostics.text(self._viewports.main.plotter.render_window.ReportCapabilities())
        )
        self._documents.done.emit("Copied the versions and the end of the log.")

    def _grab(self) -> Image.Image:
        self._viewports.refresh(self._viewports.main.scene.theme)
        self._viewports.come_to_rest()
        return ImageQt.fromqpixmap(self._window.grab())

    def _specimen(self, row: Row) -> "Specimen":
        from ellipsoid_gui.rendering.publish.panels import Specimen

        assert row.summary is not None
        series = replace(row.summary, name=row.name)
        return Specimen.of_population(series, keeps_name=True)

    def _panels_for(self, specimens: dict[Row, "Specimen"]) -> list["Panel"]:
        from ellipsoid_gui.rendering.publish.panels import compared

        return compared(tuple(specimens.values())[:2])

    def _measured(self) -> "Specimen | None":
        """The experiment: the cell that it shows, and its test if that is current."""
        from ellipsoid_gui.rendering.publish.panels import Specimen

        state, result = self._experiment, self._experiment.result
        if state.located is None and result is None:
            return None
        batch, place = state.experiment.locate(state.cell)
        history = History(batch.cells.cell(place))
        comparison = result.comparison if result else None
        return Specimen("the experiment", history, keeps_name=True, comparison=comparison)

    def _panels_of(self, measured: "Specimen") -> list["Panel"]:
        """Its cell, if that can be drawn, and the leading plot of its test."""
        from ellipsoid_gui.rendering.publish.panels import Panel, kinds_for, tested, usual

        if measured.comparison is None:
            return usual(measured)
        untested, offered = kinds_for(replace(measured, comparison=None)), kinds_for(measured)
        kinds = [*(panel.kind for panel in tested(measured)), *offered]
        plots = [Panel(k, (measured,)) for k in kinds if k in offered and k not in untested][:1]
        return plots if plots and not self._experiment.located else usual(measured) + plots

    def _painted(self, project: Project) -> Project:
        """With the experiment's chromosomes in the colours that the window gives them."""
        names = painted(self._experiment, project.survey.chromosomes)
        if not (paints := tuple(map(Paint, names, palette.CHOSEN))):
            return project
        return replace(project, look=replace(project.look, coloring=Coloring.PAINT, paints=paints))

    def _rows(self) -> list[Row]:
        """The populations that have cells; first the last two that are plotted."""
        rows = dict.fromkeys([*self._populations.plotted[-2:], *self._populations.rows])
        return [row for row in rows if row.cells]

    def _composition(self, plots: bool) -> "Composition":
        """Of what the window shows: one cell, many, or the experiment."""
        from ellipsoid_gui.rendering.publish.panels import Composition, Specimen, usual

        project, shown = self._documents.project, self._populations.shown
        if self._experiment.is_shown and (measured := self._measured()) is not None:
            panels = self._panels_of(measured) if plots else usual(measured)
            project = self._painted(project)
        elif not project.survey.open or shown is None:
            panels = usual(Specimen("", project.history), plots=plots)
        elif plots:
            panels = self._panels_for({row: self._specimen(row) for row in self._rows()})
        else:
            panels = usual(self._specimen(shown))
        if not (plots or project.compared):  # framed just as in the window
            camera = self._viewports.main.scene.camera
            project = replace(project, camera=replace(camera.pose, half_height=camera.half_height))
        return Composition(project, tuple(panels))

    def _save_figure(
        self, title: str, kinds: list[str], name: str, layout: Layout, plots: bool
    ) -> None:
        composition = self._composition(plots)

        def draw(path: Path) -> None:
            self.drawing.save(composition, layout, path, partial(self._say_saved, path))

        ask_for_file(self._window, title, kinds, draw, save_as=name)

    def _save(self, title: str, kinds: list[str], name: str, write: Callable[[Path], None]) -> None:
        def then(path: Path) -> None:
            write(path)
            self._say_saved(path)

        ask_for_file(self._window, title, kinds, then, save_as=name)

    def _say_saved(self, path: Path) -> None:
        self._documents.done.emit(f"Saved {path}")
