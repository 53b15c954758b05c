"""A piece of work off the main thread, with progress and a way to cancel it."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.views.state.worker import Worker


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


def end_all(parent: QObject) -> None:
    for task in parent.findChildren(Task):
        task.cancel()
        task.wait()
