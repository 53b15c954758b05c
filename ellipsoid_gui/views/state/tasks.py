"""A piece of work off the main thread, with progress and a way to cancel it."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QObject, Qt, pyqtSignal
from PyQt6.QtWidgets import QProgressDialog, QWidget

from ellipsoid_gui.formats.tables.sheets import Progress
from ellipsoid_gui.views.state.worker import Worker
from ellipsoid_gui.views.widgets.common import attempt, plain_label, show_message

_PATIENCE_MS = 400  # before a progress dialog appears


class _Cancelled(Exception):
    pass


class Task(Worker):
    """It deletes itself when it has ended. After `cancel`, nothing more is heard of it."""

    progressed = pyqtSignal(int, arguments=["percent"])
    _returned = pyqtSignal(object, arguments=["result"])

    def __init__(
        self, parent: QObject, function: Callable[[Progress], Any], then: Callable[[Any], object]
    ) -> None:
        super().__init__(parent)
        self._function, self._then, self._wanted = function, then, True
        self._returned.connect(self._deliver)
        self.finished.connect(self._end)

    def cancel(self) -> None:
        self._wanted = False
        self.requestInterruption()

    def work(self) -> None:
        try:
            self._returned.emit(self._function(self._report))
        except _Cancelled:
            return

    def _report(self, share: float) -> None:
        if not self._wanted:
            raise _Cancelled
        self.progressed.emit(round(100 * share))

    def _deliver(self, result: object) -> None:
        if self._wanted:
            self._then(result)

    def _end(self) -> None:
        self.wait()
        self.deleteLater()


def progress_dialog(parent: QWidget, text: str) -> QProgressDialog:
    dialog = QProgressDialog(parent)
    dialog.setWindowTitle("Ellipsoid GUI")
    dialog.setLabel(plain_label(text))
    dialog.setMinimumWidth(360)
    dialog.setMinimumDuration(_PATIENCE_MS)
    dialog.setAutoReset(False)
    dialog.setValue(0)
    return dialog


def dismiss(dialog: QProgressDialog) -> None:
    dialog.reset()
    dialog.deleteLater()


def in_background(
    parent: QWidget,
    text: str,
    function: Callable[[Progress], Any],
    then: Callable[[Any], object],
    can_cancel: bool = True,
) -> None:
    """`then` gets the result on the main thread. A fault in either becomes a message."""
    dialog = progress_dialog(parent, text)
    task = Task(parent, function, lambda result: attempt(parent, lambda: then(result)))
    task.progressed.connect(dialog.setValue)
    task.failed.connect(lambda message: show_message(parent, message))
    task.finished.connect(lambda: dismiss(dialog))
    if can_cancel:
        dialog.canceled.connect(task.cancel, Qt.ConnectionType.DirectConnection)
    else:
        dialog.setCancelButton(None)
        dialog.setRange(0, 0)
    task.start()


def end_all(parent: QObject) -> None:
    for task in parent.findChildren(Task):
        task.cancel()
        task.wait()
