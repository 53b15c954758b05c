"""The pages that draw nothing: data, and a picture of the window."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PIL import Image
from PyQt6.QtWidgets import QButtonGroup, QRadioButton, QVBoxLayout

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.rendering.publish import pictures
from ellipsoid_gui.views.dialogs.choosers import PICTURE_KINDS
from ellipsoid_gui.views.export.dialog import ExportDialog, Page
from ellipsoid_gui.views.export.previewed import Previewed
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import plain_label, tip

Options = Mapping[Any, str]


class DataPage(Page):
    """A choice among `options`. A function finds them off the main thread."""

    def __init__(
        self, dialog: ExportDialog, options: Options | Callable[[], Options],
        save: Callable[[Any], object], first: object = None,
    ) -> None:  # fmt: skip
        super().__init__(dialog)
        self._save, self._first = save, first
        self.options: dict[Any, QRadioButton] = {}
        self._column, self._waiting = QVBoxLayout(self), plain_label("Making the tables…")
        self._column.setSpacing(10)
        self._column.addWidget(self._waiting)
        self._column.addStretch()
        if callable(options):
            task = Task(dialog.owner, lambda _: options(), self._offer)
            task.failed.connect(self._waiting.setText)
            dialog.cancel_on_close(task)
            task.start()
        else:
            self._offer(options)

    def _offer(self, options: Options) -> None:
        self._waiting.setText("There is nothing to save yet.")
        self._waiting.setVisible(not options)
        group = QButtonGroup(self)  # without it, a lone option could be unticked
        for place, (key, title) in enumerate(options.items()):
            button = self.options[key] = QRadioButton(title.replace("&", "&&"))
            button.setToolTip(tip(title))
            group.addButton(button)
            self._column.insertWidget(place, button)
            button.setChecked(not place or key == self._first)

    def save(self) -> None:
        if not self.options:
            raise InputError(self._waiting.text())
        (chosen,) = (key for key, button in self.options.items() if button.isChecked())
        self.dialog.accept()
        self._save(chosen)


class WindowPage(Previewed):
    name, kinds = "window", PICTURE_KINDS

    def __init__(self, dialog: ExportDialog, picture: Image.Image, of: Configuration) -> None:
        super().__init__(dialog)
        self._picture, self._of = picture, of
        self.fields.hide()

    def _draw_preview(self) -> None:
        small = self._picture.copy()
        small.thumbnail(self.room, Image.Resampling.LANCZOS)
        self._show_preview((small, self._picture.size))

    def _write(self, path: Path) -> None:
        pictures.write(self._picture, path, self._of)
        self.dialog.finish(f"Saved {path}")

    def copy(self) -> None:
        self._copy(self._picture)
