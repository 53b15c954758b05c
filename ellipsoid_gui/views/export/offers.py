"""What each side has to export. The likeliest comes first."""

from dataclasses import dataclass, replace
from functools import partial

from PIL import ImageQt
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.publish.layout import Background, Layout
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment.files import ExperimentFiles
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.export import cell_files
from ellipsoid_gui.views.export.dialog import ExportDialog, Offer, Page
from ellipsoid_gui.views.export.figure import FigurePage
from ellipsoid_gui.views.export.plain import DataPage, WindowPage
from ellipsoid_gui.views.export.plots import PlotPage, ResultsPage
from ellipsoid_gui.views.export.scenes import MoviePage, PicturePage
from ellipsoid_gui.views.export.shown import Shown
from ellipsoid_gui.views.many.files import PopulationFiles
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.widgets.viewports import Viewports

_PICTURE_SIDE = 2000
_PLOT = "The plot that shows, as PDF, SVG, PNG or TIFF. In PDF and SVG its text can be edited."
_TABLE = "A CSV file with all the table's columns, for Excel, R or Prism."


@dataclass(frozen=True)
class Offers:
    window: QWidget
    documents: Documents
    viewports: Viewports
    populations: Populations
    population_files: PopulationFiles
    experiment: ExperimentState
    experiment_files: ExperimentFiles
    drawing: Drawing
    table: str  # the one that shows, if any does

    def all(self) -> list[Offer]:
        shown = Shown(self.documents, self.populations, self.experiment)
        if shown.side is Side.ONE:
            offers = self._pictures(shown) + self._of_one(shown)
        else:
            own = self._of_many() if shown.side is Side.MANY else self._of_experiment()
            offers = own[:1] + self._pictures(shown) + own[1:]
        self.viewports.refresh(self.viewports.main.scene.theme)
        self.viewports.come_to_rest()
        grabbed = ImageQt.fromqpixmap(self.window.grab())
        page = partial(WindowPage, picture=grabbed, of=shown.project.shown)
        return [*offers, Offer("window", "The whole window", "A screenshot, as PNG or TIFF.", page)]

    def _pictures(self, shown: Shown) -> list[Offer]:
        def figure(dialog: ExportDialog) -> Page:
            return FigurePage(dialog, shown.project, shown.specimens, shown.figure)

        offers = []
        if shown.in_scene is not None:
            camera = self.viewports.main.scene.camera
            scene = shown.scene(replace(camera.pose, half_height=camera.half_height))
            offers.append(Offer(
                "picture", "Picture of the cell", "The scene as you see it, for slides.",
                partial(PicturePage, shown=scene, layout=self._layout()),
            ))  # fmt: skip
        if shown.has_figure:
            offers.append(Offer(
                "figure", "Figure for a paper", "Scenes and plots as lettered panels, which the "
                "project keeps. In PDF and SVG all text can be edited.", figure,
            ))  # fmt: skip
        return offers

    def _layout(self) -> Layout:
        """As in the window, but larger."""
        viewports, dark = self.viewports, self.viewports.main.scene.theme == palette.DARK
        factor = _PICTURE_SIDE / max(viewports.width(), viewports.height())
        size = round(factor * viewports.width()), round(factor * viewports.height())
        return Layout(size, background=Background.DARK if dark else Background.WHITE)

    def _of_one(self, shown: Shown) -> list[Offer]:
        where = self.window, self.documents, shown.project
        configuration = Offer(
            "configuration", "Configuration", "A small file that this app and its command line "
            "can go on from. Save Project keeps the whole run.",
            partial(
                DataPage, options={"json": "The shown step, with its nucleus and settings (JSON)"},
                save=lambda _: cell_files.save_configuration(*where),
            ),
        )  # fmt: skip
        if shown.in_scene is None:
            return [configuration]

        def page(formats: dict[str, cell_files.Format]) -> partial[DataPage]:
            titles = {name: each.title for name, each in formats.items()}
            return partial(DataPage, options=titles, save=partial(cell_files.export, *where))

        return [
            Offer("movie", "Movie", "The run or a turntable, as MP4, GIF or numbered frames.",
                  partial(MoviePage, shown=shown.scene())),
            Offer("table", "Table", _TABLE, page(cell_files.TABLES)),
            Offer("program", "For another program", "The cell in 3D, in the colours that it has "
                  "here.", page(cell_files.PROGRAMS)),
            configuration,
        ]  # fmt: skip

    def _of_many(self) -> list[Offer]:
        files, row, offers = self.population_files, self.populations.current, []
        if self.populations.plotted:
            tables = partial(
                DataPage, options=files.tables(), save=files.save_table, first=self.table
            )
            offers += [
                Offer("plot", "Plot", _PLOT, partial(PlotPage, source=files.plot)),
                Offer("table", "Table", _TABLE, tables),
            ]
        ways = {}
        if row and row.plan:
            ways["folder"] = "A folder with its tables, which the command line can go on with"
        if row and row.cells:
            ways["cells"] = "Every centre, rotation and shape, for NumPy (.npz)"
        if row and ways:
            save = {"folder": files.save_folder, "cells": files.save_cells}
            page = partial(DataPage, options=ways, save=lambda way: save[way]())
            offers.append(Offer("population", "Population", f"All cells of “{row.name}”.", page))
        return offers

    def _of_experiment(self) -> list[Offer]:
        files = self.experiment_files
        if self.experiment.result is None or self.experiment.blind:
            return []
        save_all = partial(files.save_all, self.drawing)
        tables = partial(DataPage, options=files.tables(), save=files.save_table, first=self.table)
        return [
            Offer("plot", "Plot", _PLOT, partial(PlotPage, source=files.plot)),
            Offer("table", "Table", _TABLE, tables),
            Offer("results", "All results", "A folder with every table, every plot as PDF at this "
                  "size, the findings and the methods.",
                  partial(ResultsPage, source=files.plot, save=save_all)),
        ]  # fmt: skip
