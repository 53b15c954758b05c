"""Work off the main thread: a thread that reports its errors, and the solver's."""

import math
import threading
from collections.abc import Iterable

from PyQt6.QtCore import QObject, QThread, pyqtSignal

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.views.state import diagnostics
from ellipsoid_gui.views.state.advice import with_controls
from ellipsoid_gui.views.state.redraw import give_way

_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 kB, too little for LLVM and LAPACK


class Worker(QThread):
    """A thread whose errors arrive as plain messages."""

    failed = pyqtSignal(str, arguments=["message"])

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)

    def work(self) -> None:
        """What the thread does. It should end soon after an interruption is requested."""

    def must_end(self) -> bool:
        """For the work to ask often. Before it answers, it lets the window finish a frame."""
        give_way()
        return self.isInterruptionRequested()

    def run(self) -> None:
        try:
            self.work()
        except InputError as error:
            self.failed.emit(with_controls(error.note))
        except Exception as error:
            diagnostics.log.exception("Work in the background failed")
            reason = str(error).rstrip(".") or type(error).__name__
            self.failed.emit(f"This could not be computed: {reason}. {diagnostics.HINT}")


class SolverThread(Worker):
    """Sends iterates while it has an allowance of accepted ones, and waits when that is spent."""

    produced = pyqtSignal(object, arguments=["iterate"])

    def __init__(self, parent: QObject, iterates: Iterable[Iterate]) -> None:
        super().__init__(parent)
        self.iterates = iterates
        self._allowance = math.inf
        self._gate = threading.Condition()

    def allow(self, count: float) -> None:
        with self._gate:
            self._allowance = count
            self._gate.notify()

    def allow_one_more(self) -> None:
        with self._gate:
            self.allow(self._allowance + 1)

    def cancel(self) -> None:
        self.requestInterruption()
        self.allow(math.inf)

    def work(self) -> None:
        for iterate in self.iterates:
            with self._gate:
                self._gate.wait_for(lambda: self._allowance > 0)
                if self.isInterruptionRequested():
                    return
                self._allowance -= iterate.accepted
                self.produced.emit(iterate)
