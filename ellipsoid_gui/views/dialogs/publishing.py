"""The dialogs for a figure and for a movie, each with a preview."""

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PIL import Image, ImageQt
from PyQt6.QtCore import Qt, QTimer, pyqtSignal
from PyQt6.QtGui import QPixmap
from PyQt6.QtWidgets import QCheckBox, QHBoxLayout, QProgressBar, QSizePolicy, QVBoxLayout, QWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.model.look import VIEWS, View
from ellipsoid_gui.rendering.publish import movies, pictures
from ellipsoid_gui.rendering.publish.layout import (
    DPI_RANGE,
    MM_PER_INCH,
    Background,
    Layout,
    Motion,
    pixels,
)
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.choosers import DRAWING_KINDS, PICTURE_KINDS, ask_for_file
from ellipsoid_gui.views.widgets.common import plain_label, show_message
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row, new_form

_VIEWS = {
    None: "As in the window",
    View.OBLIQUE: "Oblique",
    View.TOP: "From above",
    View.FRONT: "From the front",
    View.SIDE: "From the side",
}
_SWITCHES = {"names": "Names", "legend": "Caption and legend", "scale_bar": "Scale bar"}
_SCENE, _COMPOSED, _PANELS = "Scene", "Scene and three plots", "Three plots"
_MOVIE_KINDS = ["MP4 video (*.mp4)", "GIF (*.gif)", "Numbered PNG frames (*.png)"]


def _on_checkerboard(picture: Image.Image) -> Image.Image:
    """So that what is transparent can be seen to be."""
    rows, columns = -(-picture.height // 12), -(-picture.width // 12)
    checks = bytes(
        255 - 30 * ((row + column) % 2) for row in range(rows) for column in range(columns)
    )
    ground = Image.frombytes("L", (columns, rows), checks).resize(
        picture.size, Image.Resampling.NEAREST
    )
    return Image.alpha_composite(ground.convert("RGBA"), picture.convert("RGBA"))


class _Publishing(Dialog):
    saved = pyqtSignal(Path, arguments=["path"])

    def __init__(
        self, parent: QWidget, title: str, project: Project, size: tuple[int, int]
    ) -> None:
        super().__init__(parent, title, 1000, 560, leave="Close")
        self._project = project
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        self._redraw.timeout.connect(self._draw_preview)
        self.finished.connect(self._redraw.stop)
        self.fields, self.preview, self.sizes = QWidget(), plain_label(), plain_label()
        self.fields.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        self.form = new_form(self.fields)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.sides = [Number(1, 1e5, 100, self.changed) for _ in size]
        for field, side in zip(self.sides, size, strict=True):
            field.display(side)
            field.setSuffix(" px")
        self.background = self.choice({each: each.capitalize() for each in Background})
        self.view = self.choice(_VIEWS)
        self.switches = {key: QCheckBox(title) for key, title in _SWITCHES.items()}
        self.save = self.add_main_button(
            "&Save…", self.ask_to_save, "Choose a file, and its format."
        )
        self.bar = QProgressBar()
        self.bar.hide()
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(self.fields)
        row.addWidget(self.preview, 1)
        layout.addLayout(row, 1)
        layout.addWidget(self.bar)
        layout.addWidget(self.buttons)

    def choice(self, options: dict[Any, str]) -> Choice:
        return Choice(options, self.changed)

    def add_sides(self) -> None:
        for title, field in zip(("Width", "Height"), self.sides, strict=True):
            add_row(self.form, title, field, "Names, legend and scale bar keep their proportions.")

    def add_look(self) -> None:
        add_row(
            self.form, "Background", self.background, "Transparent needs PNG, TIFF, SVG or PDF."
        )
        add_row(self.form, "View", self.view, "From where the nucleus is seen.")
        history = self._project.history
        self.view.setEnabled(
            not Frame(history.configuration, history.placement, look=self._project.look).is_flat
        )
        for key, box in self.switches.items():
            box.setChecked(getattr(self._project.look, key))
            box.clicked.connect(self.changed)
            add_row(self.form, "", box, "All else is as in the window's View tab.")
        self.form.addRow(self.sizes)

    @property
    def project(self) -> Project:
        switches: dict[str, Any] = {key: box.isChecked() for key, box in self.switches.items()}
        look = replace(self._project.look, **switches)
        return replace(
            self._project, look=look, camera=VIEWS.get(self.view.value, self._project.camera)
        )

    @property
    def chosen(self) -> Layout:
        width, height = (round(field.value()) for field in self.sides)
        return Layout((width, height), background=self.background.value)

    def picture(self, small: Layout) -> Image.Image:
        return pictures.image(self.project, small, quick=True)

    def ask_to_save(self) -> None:
        """What the main button does."""

    def changed(self, *_: object) -> None:
        self._redraw.start(120)

    def resizeEvent(self, event: object) -> None:
        self.changed()

    def _draw_preview(self) -> None:
        ratio, room = self.devicePixelRatioF(), self.preview.size()
        try:
            layout = self.chosen
            width, height = layout.size
            factor = ratio * min(room.width() / width, room.height() / height)
            small = replace(
                layout, size=(max(int(factor * width), 32), max(int(factor * height), 32))
            )
            pixmap: QPixmap = QPixmap.fromImage(
                ImageQt.toqimage(_on_checkerboard(self.picture(small))).copy()
            )
        except InputError as error:
            self.preview.setText(f"This cannot be drawn: {error}.")
            return
        pixmap.setDevicePixelRatio(ratio)
        self.preview.setPixmap(pixmap)
        self.show_sizes(layout)

    def show_sizes(self, layout: Layout) -> None:
        """A line under the fields."""


class FigureDialog(_Publishing):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Figure", project, (3000, 2000))
        self.content = self.choice({name: name for name in (_SCENE, _COMPOSED, _PANELS)})
        self.unit = Choice({"px": "Pixels", "mm": "Millimetres"}, self._convert)
        self.unit.display("px")
        self.dpi = Number(*DPI_RANGE, 100, self.changed, whole=True)
        self.dpi.display(300)
        self.dpi.setSuffix(" dpi")
        add_row(self.form, "Show", self.content, "The plots can also be saved as SVG and PDF.")
        add_row(self.form, "Size in", self.unit, "Journals ask for millimetres and a resolution.")
        self.add_sides()
        add_row(self.form, "Resolution", self.dpi, "Pixels to the inch. The file records it.")
        self.add_look()

    def _convert(self, unit: str) -> None:
        factor = (MM_PER_INCH / self.dpi.value()) ** (1 if unit == "mm" else -1)
        for field in self.sides:
            field.display(round(factor * field.value(), unit == "mm"))
            field.setSuffix(f" {unit}")
            field.setSingleStep(10 if unit == "mm" else 100)
        self.changed()

    @property
    def chosen(self) -> Layout:
        dpi, in_mm = self.dpi.value(), self.unit.value == "mm"
        width, height = (pixels(f.value(), dpi) if in_mm else round(f.value()) for f in self.sides)
        return Layout((width, height), dpi, self.background.value)

    def picture(self, small: Layout) -> Image.Image:
        if self.content.value == _SCENE:
            return super().picture(small)
        from ellipsoid_gui.rendering.publish import composed

        dpi = self.chosen.dpi * small.size[0] / self.chosen.size[0]
        return composed.image(
            self.project, replace(small, dpi=max(dpi, 10)), self.content.value == _COMPOSED
        )

    def show_sizes(self, layout: Layout) -> None:
        width, height = (side / layout.dpi * MM_PER_INCH for side in layout.size)
        self.sizes.setText(
            "{} × {} pixels, ".format(*layout.size) + f"{width:.0f} × {height:.0f} mm"
        )

    def ask_to_save(self) -> None:
        kinds = PICTURE_KINDS if self.content.value == _SCENE else DRAWING_KINDS + PICTURE_KINDS
        ask_for_file(self, "Save the figure", kinds, partial(self._write, self.chosen), "figure")

    def _write(self, layout: Layout, path: Path) -> None:
        self.sizes.setText("Drawing the figure…")
        self.repaint()
        self.changed()  # which brings the sizes back, should this fail
        if self.content.value == _SCENE:
            pictures.save(self.project, layout, path)
        else:
            from ellipsoid_gui.rendering.publish import composed

            composed.save(self.project, layout, path, self.content.value == _COMPOSED)
        self.saved.emit(path)
        self.accept()


class MovieDialog(_Publishing):
    """It draws a frame at a time between events, because OpenGL belongs to the main thread."""

    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "Movie", project, (960, 640))
        motions = {Motion.RUN: "The run"} if len(project.history.frames) > 1 else {}
        self.motion = self.choice(motions | {Motion.TURNTABLE: "A turntable"})
        self.seconds = Number(0.1, movies.LONGEST, 1, self.changed)
        self.seconds.display(6)
        self.seconds.setSuffix(" s")
        add_row(self.form, "Show", self.motion, "The packing from start to end, or one full turn.")
        add_row(self.form, "Length", self.seconds, f"At {movies.RATE} frames a second.")
        self.add_sides()
        self.add_look()
        self.stop = self.add_main_button("S&top", self._end, "Stop drawing. No file is written.")
        self.stop.hide()
        self._frames: Generator[float, None, None] | None = None
        self._pace = QTimer(self)
        self._pace.timeout.connect(self._next)
        self.finished.connect(self._end)

    def ask_to_save(self) -> None:
        ask_for_file(
            self, "Save the movie", _MOVIE_KINDS, partial(self._begin, self.chosen), "movie"
        )

    def _begin(self, layout: Layout, path: Path) -> None:
        self._path = path
        self._frames = movies.write(
            self.project, layout, self.motion.value, self.seconds.value(), path
        )
        self._show_busy(True)
        self._pace.start(0)

    def _next(self) -> None:
        assert self._frames is not None
        try:
            share = next(self._frames, None)
        except Exception as error:
            self._end()  # or the next tick would find no more frames, and call the movie saved
            if not isinstance(error, InputError):
                raise
            show_message(self, str(error))
            return
        if share is None:
            self.saved.emit(self._path)
            self.accept()
        else:
            self.bar.setValue(round(100 * share))

    def _end(self) -> None:
        self._pace.stop()
        if self._frames is not None:
            self._frames.close()
        self._show_busy(False)

    def _show_busy(self, busy: bool) -> None:
        self.bar.setValue(0)
        self.bar.setVisible(busy)
        self.stop.setVisible(busy)
        self.save.setVisible(not busy)
        self.fields.setEnabled(not busy)
