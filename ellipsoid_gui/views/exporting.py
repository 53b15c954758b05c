"""Pictures, tables and models for other tools. What is written is what was shown on asking."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PIL import Image, ImageQt
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.analysis import methods
from ellipsoid_gui.formats import exports
from ellipsoid_gui.formats.exports import Content
from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.publish.layout import Background, Layout
from ellipsoid_gui.views.dialogs.choosers import DRAWING_KINDS, PICTURE_KINDS, ask_for_file
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.state import diagnostics
from ellipsoid_gui.views.widgets.common import clipboard
from ellipsoid_gui.views.widgets.viewports import Viewports

_PICTURE_SIDE = 2000


class Exporting:
    def __init__(self, window: QWidget, documents: Documents, viewports: Viewports) -> None:
        self._window, self._documents, self._viewports = window, documents, viewports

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

        self._save("Save the shown iteration", ["Configuration (*.json)"], "nucleus", write)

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

        draw, shown = self._picture(whole_window), self._documents.project.shown
        name = "window" if whole_window else "nucleus"
        self._save(
            "Save a picture", PICTURE_KINDS, name, lambda path: pictures.write(draw(), path, shown)
        )

    def copy_picture(self, whole_window: bool) -> None:
        clipboard().setImage(ImageQt.toqimage(self._picture(whole_window)()).copy())
        self._documents.done.emit("Copied the picture to the clipboard.")

    def save_composed(self) -> None:
        from ellipsoid_gui.rendering.publish import composed

        write = partial(composed.save, self._documents.project, composed.USUAL, with_scene=True)
        self._save(
            "Save the scene and the three plots", DRAWING_KINDS + PICTURE_KINDS, "figure", write
        )

    def open_dialog(self, movie: bool) -> None:
        from ellipsoid_gui.views.dialogs.publishing import FigureDialog, MovieDialog

        dialog = (MovieDialog if movie else FigureDialog)(self._window, self._documents.project)
        dialog.saved.connect(self._say_saved)
        dialog.open()

    def copy_methods(self) -> None:
        documents = self._documents
        saved = None if documents.is_unsaved or documents.path is None else documents.path.name
        clipboard().setText(methods.text(documents.project.history, saved))
        documents.done.emit("Copied a paragraph of methods, and the command that repeats the run.")

    def copy_diagnostics(self) -> None:
        clipboard().setText(
            diagnostics.text(self._viewports.main.plotter.render_window.ReportCapabilities())
        )
        self._documents.done.emit("Copied the versions and the end of the log.")

    def _picture(self, whole_window: bool) -> Callable[[], Image.Image]:
        """The scene is drawn anew, larger and smoother, and only once it is really wanted."""
        from ellipsoid_gui.rendering.publish import pictures

        if not whole_window:
            return partial(pictures.image, self._documents.project, self.layout)
        self._viewports.refresh(self._viewports.main.scene.theme)
        self._viewports.main.plotter.update()
        grabbed = ImageQt.fromqpixmap(self._window.grab())
        return lambda: grabbed

    def _save(self, title: str, kinds: list[str], name: str, write: Callable[[Path], None]) -> None:
        def then(path: Path) -> None:
            write(path)
            self._say_saved(path)

        ask_for_file(self._window, title, kinds, then, save_as=name)

    def _say_saved(self, path: Path) -> None:
        self._documents.done.emit(f"Saved {path}")
