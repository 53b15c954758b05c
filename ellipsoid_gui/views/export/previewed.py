"""A page that shows its picture beside the fields that change it."""

from functools import partial
from pathlib import Path
from typing import Any

from PIL import Image, ImageQt
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QPixmap
from PyQt6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.views.dialogs.choosers import DRAWING_KINDS, PICTURE_KINDS, ask_for_file
from ellipsoid_gui.views.dialogs.drawing import Drawable, Preview
from ellipsoid_gui.views.export.dialog import ExportDialog, Page
from ellipsoid_gui.views.widgets.common import clipboard, plain_label
from ellipsoid_gui.views.widgets.fields import Choice, new_form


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


class Previewed(Page):
    can_copy = True
    name, kinds = "picture", DRAWING_KINDS + PICTURE_KINDS  # of its file

    def __init__(self, dialog: ExportDialog) -> None:
        super().__init__(dialog)
        self._previewing = False
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        self._redraw.timeout.connect(self._draw_preview)
        dialog.finished.connect(self._redraw.stop)
        self.fields, self.preview, self.sizes = QWidget(), plain_label(), plain_label()
        self.fields.setFixedWidth(42 * self.fontMetrics().averageCharWidth())
        self.form = new_form(self.fields)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.sizes.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.sizes.setFixedHeight(2 * self.fontMetrics().lineSpacing())  # or the preview would jump
        self.row, column = QHBoxLayout(self), QVBoxLayout()
        self.row.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.preview, 1)
        column.addWidget(self.sizes)
        self.row.addLayout(column, 1)
        self.row.addWidget(self.fields)

    @property
    def drawable(self) -> Drawable:
        raise NotImplementedError

    def show_sizes(self, size: tuple[int, int]) -> None:
        self.sizes.setText("{} × {} pixels".format(*size))

    def choice(self, options: dict[Any, str]) -> Choice:
        return Choice(options, self.changed)

    def save(self) -> None:
        ask_for_file(self.dialog, f"Save the {self.name}", self.kinds, self._write, self.name)

    def _write(self, path: Path) -> None:
        dialog = self.dialog
        dialog.work(
            partial(dialog.drawing.save, self.drawable, path),
            lambda _: dialog.finish(f"Saved {path}"),
        )

    def copy(self) -> None:
        self.dialog.work(partial(self.dialog.drawing.image, self.drawable), self._copy)

    def _copy(self, picture: Image.Image) -> None:
        clipboard().setImage(ImageQt.toqimage(picture).copy())
        self.dialog.finish(f"Copied the {self.name} to the clipboard.")

    def changed(self, *_: object) -> None:
        self._redraw.start(120)

    def resizeEvent(self, event: object) -> None:
        self.changed()

    def showEvent(self, event: object) -> None:
        self.changed()

    @property
    def room(self) -> tuple[int, int]:
        """For the preview, in the screen's own pixels."""
        ratio, room = self.devicePixelRatioF(), self.preview.size()
        return round(ratio * room.width()), round(ratio * room.height())

    def _draw_preview(self) -> None:
        """One at a time. What changes meanwhile is drawn next."""
        if not self.isVisible():
            return
        if self._previewing:
            self.changed()
            return
        try:
            task = self.dialog.drawing.preview(self.drawable, self.room, self._show_preview)
        except InputError as error:
            self._show_fault(error.note)
            return
        task.failed.connect(self._show_fault)
        task.finished.connect(self._end_preview)
        self.dialog.cancel_on_close(task)
        self._previewing = True
        self.sizes.setText("Drawing the preview…")
        task.start()

    def _show_preview(self, result: Preview) -> None:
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
