"""What the dialogs for a figure and a movie share, such as the preview; and that for a movie."""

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
from ellipsoid_gui.model.look import LABEL_SIZES, VIEWS
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.publish import movies
from ellipsoid_gui.rendering.publish.layout import (
    Background,
    Layout,
    Motion,
)
from ellipsoid_gui.rendering.publish.panels import Composition, Specimen, usual
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.choosers import ask_for_file
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.dialogs.panel_list import VIEW_TITLES
from ellipsoid_gui.views.widgets.common import plain_label, show_message
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row, new_form

_SWITCHES = {
    "names": "Names",
    "legend": "Caption and legend",
    "scale_bar": "Scale bar",
    "outlines": "Outlines",
}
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


class Publishing(Dialog):
    saved = pyqtSignal(Path, arguments=["path"])

    def __init__(
        self, parent: QWidget, title: str, drawing: Drawing, project: Project,
        size: tuple[int, int], width: int = 1000,
    ) -> None:  # fmt: skip
        super().__init__(parent, title, width, 600, leave="Close")
        self.drawing, self._project, self._previewing = drawing, project, False
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        self._redraw.timeout.connect(self._draw_preview)
        self.finished.connect(self._redraw.stop)
        self.fields, self.preview, self.sizes = QWidget(), plain_label(), plain_label()
        self.fields.setFixedWidth(40 * self.fontMetrics().averageCharWidth())
        self.form = new_form(self.fields)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.sides = [Number(1, 1e5, 100, self.changed) for _ in size]
        for field, side in zip(self.sides, size, strict=True):
            field.display(side)
            field.setSuffix(" px")
        self.background = self.choice({each: each.capitalize() for each in Background})
        self.view = self.choice({None: "As in the window"} | VIEW_TITLES)
        low, high = (100 * size for size in LABEL_SIZES)
        self.label_size = Number(low, high, 10, self.changed, whole=True)
        self.label_size.display(round(100 * project.look.label_size))
        self.label_size.setSuffix(" %")
        self.switches = {key: QCheckBox(title) for key, title in _SWITCHES.items()}
        self.save = self.add_main_button(
            "&Save…", self.ask_to_save, "Choose a file, and its format."
        )
        self.bar = QProgressBar()
        self.bar.hide()
        self.row = row = QHBoxLayout()
        layout = QVBoxLayout(self)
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
        add_row(self.form, "Labels", self.label_size, "The size of all text.")
        for key, box in self.switches.items():
            box.setChecked(getattr(self._project.look, key))
            box.clicked.connect(self.changed)
            add_row(self.form, "", box, "All else is as in the window's View tab.")
        self.form.addRow(self.sizes)

    @property
    def project(self) -> Project:
        switches: dict[str, Any] = {key: box.isChecked() for key, box in self.switches.items()}
        look = replace(self._project.look, label_size=self.label_size.value() / 100, **switches)
        return replace(
            self._project, look=look, camera=VIEWS.get(self.view.value, self._project.camera)
        )

    @property
    def chosen(self) -> Layout:
        width, height = (round(field.value()) for field in self.sides)
        return Layout((width, height), background=self.background.value)

    @property
    def composition(self) -> Composition:
        """What the preview shows."""
        return Composition(self.project, tuple(usual(Specimen("", self._project.history))))

    def ask_to_save(self) -> None:
        """What the main button does."""

    def changed(self, *_: object) -> None:
        self._redraw.start(120)

    def resizeEvent(self, event: object) -> None:
        self.changed()

    def _draw_preview(self) -> None:
        """One at a time. What changes meanwhile is drawn next."""
        if self._previewing:
            self.changed()
            return
        ratio, room = self.devicePixelRatioF(), self.preview.size()
        pixels = round(ratio * room.width()), round(ratio * room.height())
        try:
            task = self.drawing.preview(self.composition, self.chosen, pixels, self._show_preview)
        except InputError as error:
            self._show_fault(error.note)
            return
        task.failed.connect(self._show_fault)
        task.finished.connect(self._end_preview)
        self.cancel_on_close(task)
        self._previewing = True
        self.sizes.setText("Drawing the preview…")
        task.start()

    def _show_preview(self, result: tuple[Image.Image, tuple[int, int]]) -> None:
        picture, size = result
        pixmap: QPixmap = QPixmap.fromImage(ImageQt.toqimage(_on_checkerboard(picture)).copy())
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(pixmap)
        if not self._redraw.isActive():
            self.show_sizes(size)

    def _show_fault(self, message: str) -> None:
        self.preview.setText(f"This cannot be drawn: {message.rstrip('.')}.")
        self.sizes.clear()

    def _end_preview(self) -> None:
        self._previewing = False

    def show_sizes(self, size: tuple[int, int]) -> None:
        self.sizes.setText("{} × {} pixels".format(*size))


class MovieDialog(Publishing):
    """It draws a frame at a time between events, because OpenGL belongs to the main thread."""

    def __init__(self, parent: QWidget, drawing: Drawing, project: Project) -> None:
        super().__init__(parent, "Movie", drawing, project, (960, 640))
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
        begin = partial(self._begin, self.chosen)
        ask_for_file(self, "Save the movie", _MOVIE_KINDS, begin, "movie", movies.check_destination)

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
            show_message(self, error.note)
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
