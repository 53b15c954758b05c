"""Asking for a file or a folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtWidgets import QFileDialog, QMessageBox, QWidget

from ellipsoid_gui.formats import destinations
from ellipsoid_gui.formats.destinations import Guard, WouldReplace
from ellipsoid_gui.views.widgets.common import ask, attempt

Then = Callable[[Path], object]
Check = Callable[[Path, Guard], object]
PICTURE_KINDS = ["PNG picture (*.png)", "TIFF picture (*.tif)"]
DRAWING_KINDS = ["PDF (*.pdf)", "SVG (*.svg)"]
_OTHER_SPELLINGS = {".tif": ".tiff", ".ome.tif": ".ome.tiff", ".xyz": ".extxyz"}


def _check_file(path: Path, guard: Guard) -> None:
    guard.check(path)


def guarded(parent: QWidget, path: Path, check: Check, then: Then) -> None:
    """Write there, after a question if that would lose more than a chooser can know of."""
    try:
        check(path, Guard())
    except WouldReplace as refusal:

        def anyway() -> None:
            check(path, Guard(overwrite=True))
            _busy(parent, then, path)

        button = QMessageBox.StandardButton
        ask(parent, f"{refusal.reason}. Write there anyway?", {button.No: None, button.Yes: anyway})
    else:
        then(path)


def ask_for_file(
    parent: QWidget,
    title: str,
    kinds: list[str],
    then: Then,
    save_as: str = "",
    check: Check = _check_file,
) -> None:
    """Ask for a file to open, or with `save_as` for one to write. Kinds look like "CSV (*.csv)".

    Qt's default suffix is not used: it is added after a native chooser has asked about
    overwriting, and so to another name than the one that was asked about.
    """

    def to_write(typed: Path) -> None:
        # GTK's chooser can name no kind at all.
        kind = dialog.selectedNameFilter()
        path = _with_ending(typed, kind if kind in kinds else kinds[0], kinds)
        write = partial(_busy, parent, partial(guarded, parent, check=check, then=then), path)
        if path != typed:
            _confirm_overwrite(parent, path, write)
        else:
            write()

    def to_read(path: Path) -> None:
        destinations.opened.add(path)
        _busy(parent, then, path)

    dialog = _dialog(parent, title, to_write if save_as else to_read)
    dialog.setNameFilters(kinds)
    if save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.selectFile(save_as + ending_of(kinds[0]))
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def ask_for_files(parent: QWidget, title: str, then: Callable[[list[Path]], object]) -> None:
    """Ask for one file to open, or several."""

    def chosen(names: list[str]) -> None:
        dialog.hide()
        attempt(parent, partial(then, list(map(Path, names))))

    dialog = _dialog(parent, title, lambda _: None)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.filesSelected.connect(chosen)
    dialog.open()


def ask_for_folder(parent: QWidget, title: str, then: Then) -> None:
    dialog = _dialog(parent, title, partial(_busy, parent, then))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.open()


def _confirm_overwrite(parent: QWidget, path: Path, then: Callable[[], object]) -> None:
    """For a name that the app has completed, which no chooser has asked about."""
    try:
        taken = path.exists()
    except OSError:  # such as a name that is too long, of which writing will tell
        taken = False
    if taken:
        button = QMessageBox.StandardButton
        ask(parent, f"{path.name} already exists. Replace it?", {button.No: None, button.Yes: then})
    else:
        then()


def ending_of(kind: str) -> str:
    return kind.rpartition("*")[2].rstrip(")")


def _with_ending(path: Path, chosen: str, kinds: list[str]) -> Path:
    """The ending of any kind stands. A dot alone makes none, as in "volume 1.5"."""
    endings = [ending_of(kind) for kind in kinds]
    endings += [_OTHER_SPELLINGS[each] for each in endings if each in _OTHER_SPELLINGS]
    if path.name.lower().endswith(tuple(endings)):
        return path
    ending = ending_of(chosen)
    stem = path.stem if ending.endswith(path.suffix.lower()) else path.name  # a.tif, a.ome.tif
    return path.parent / (stem.rstrip(".") + ending)


def _dialog(parent: QWidget, title: str, then: Then) -> QFileDialog:
    dialog = QFileDialog(parent, title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def chosen(path: str) -> None:
        dialog.hide()
        then(Path(path))

    dialog.fileSelected.connect(chosen)
    return dialog


def _busy(parent: QWidget, then: Then, path: Path) -> None:
    """Drawing a large figure takes some seconds, in which the chooser must not linger."""
    parent.repaint()
    QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        attempt(parent, lambda: then(path))
    finally:
        QGuiApplication.restoreOverrideCursor()
