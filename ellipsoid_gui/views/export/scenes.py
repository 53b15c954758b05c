"""The pages for a picture of the scene and for a movie, and the look that a figure shares."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QCheckBox

from ellipsoid_gui.model.look import LABEL_SIZES, VIEWS
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.publish import movies
from ellipsoid_gui.rendering.publish.composed import Composed
from ellipsoid_gui.rendering.publish.layout import Background, Layout, Motion
from ellipsoid_gui.rendering.publish.panels import Composition
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.views.dialogs.choosers import DRAWING_KINDS, PICTURE_KINDS, ask_for_file
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.export.panel_list import VIEW_TITLES
from ellipsoid_gui.views.export.paper import FontFields
from ellipsoid_gui.views.export.previewed import Previewed
from ellipsoid_gui.views.widgets.fields import Number, add_row

_SWITCHES = {
    "names": "Names",
    "legend": "Caption and legend",
    "scale_bar": "Scale bar",
    "outlines": "Outlines",
}
_MOVIE_KINDS = ["MP4 video (*.mp4)", "GIF (*.gif)", "Numbered PNG frames (*.png)"]


class WithScenes(Previewed):
    def add_look(self, project: Project, background: Background = Background.WHITE) -> None:
        self._project, history = project, project.history
        self.background = self.choice({each: each.capitalize() for each in Background})
        self.background.display(background)
        self.view = self.choice({None: "As in the window"} | VIEW_TITLES)
        add_row(
            self.form, "Background", self.background, "Transparent needs PNG, TIFF, SVG or PDF."
        )
        add_row(self.form, "View", self.view, "From where the nucleus is seen.")
        self.view.setEnabled(
            not Frame(history.configuration, history.placement, look=project.look).is_flat
        )
        self.switches = {key: QCheckBox(title) for key, title in _SWITCHES.items()}
        for key, box in self.switches.items():
            box.setChecked(getattr(project.look, key))
            box.clicked.connect(self.changed)
            add_row(self.form, "", box, "All else is as in the window's View tab.")

    @property
    def project(self) -> Project:
        switches: dict[str, Any] = {key: box.isChecked() for key, box in self.switches.items()}
        camera = VIEWS.get(self.view.value, self._project.camera)
        return replace(self._project, look=replace(self._project.look, **switches), camera=camera)


class PicturePage(WithScenes):
    name, kinds = "picture", PICTURE_KINDS + DRAWING_KINDS

    def __init__(self, dialog: ExportDialog, shown: Composition, layout: Layout) -> None:
        super().__init__(dialog)
        self._panels = shown.panels
        self.add_first_rows(shown.project)
        self.sides = [Number(1, 1e5, 100, self.changed, whole=True) for _ in range(2)]
        for title, field, side in zip(("Width", "Height"), self.sides, layout.size, strict=True):
            field.display(side)
            field.setSuffix(" px")
            add_row(self.form, title, field, "Names, legend and scale bar keep their proportions.")
        self.letters = FontFields(self.form, dialog, self.changed, sized=False)
        low, high = (100 * size for size in LABEL_SIZES)
        self.label_size = Number(low, high, 10, self.changed, whole=True)
        self.label_size.display(round(100 * shown.project.look.label_size))
        self.label_size.setSuffix(" %")
        add_row(self.form, "Text size", self.label_size, "For a size in points, make a figure.")
        self.add_look(shown.project, layout.background)

    def add_first_rows(self, project: Project) -> None:
        """A picture has none above its size."""

    @property
    def drawable(self) -> Composed:
        width, height = (round(field.value()) for field in self.sides)
        typeface, project = replace(self.letters.typeface, points=None), self.project
        look = replace(project.look, label_size=self.label_size.value() / 100)
        return Composed(
            Composition(replace(project, look=look), self._panels),
            Layout((width, height), background=self.background.value, typeface=typeface),
        )


class MoviePage(PicturePage):
    can_copy = False

    def __init__(self, dialog: ExportDialog, shown: Composition) -> None:
        super().__init__(dialog, shown, Layout((960, 640)))

    def add_first_rows(self, project: Project) -> None:
        motions = {Motion.RUN: "The run"} if len(project.history.frames) > 1 else {}
        self.motion = self.choice(motions | {Motion.TURNTABLE: "A turntable"})
        self.seconds = Number(0.1, movies.LONGEST, 1, self.changed)
        self.seconds.display(6)
        self.seconds.setSuffix(" s")
        add_row(self.form, "Show", self.motion, "The packing from start to end, or one full turn.")
        add_row(self.form, "Length", self.seconds, f"At {movies.RATE} frames a second.")

    def save(self) -> None:
        ask_for_file(
            self.dialog, "Save the movie", _MOVIE_KINDS, self._write, "movie",
            movies.check_destination,
        )  # fmt: skip

    def _write(self, path: Path) -> None:
        dialog, still = self.dialog, self.drawable
        movie = movies.Movie(
            still.composition.project, still.layout, self.motion.value, self.seconds.value(), path
        )
        dialog.work(partial(dialog.drawing.record, movie), lambda _: dialog.finish(f"Saved {path}"))
