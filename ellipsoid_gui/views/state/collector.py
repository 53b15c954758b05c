"""When the window collects garbage."""

import ctypes
import gc
import sys
from collections.abc import Callable

from PyQt6.QtCore import QObject, QTimer

_ROUNDS = 10  # collections of one generation for each of the next, as in Python itself


def _return_free_memory() -> None:
    """glibc keeps the gaps between a run's iterates, and the process would grow with each run."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class Collector(QTimer):
    """Python may collect garbage in any thread, but a widget destroyed off the main one crashes.

    So while this runs, it collects on a timer. A full collection takes several frames; while
    `is_computing`, it spares all that is older than the work, and is made up for afterwards.
    """

    def __init__(self, parent: QObject, is_computing: Callable[[], bool]) -> None:
        super().__init__(parent)
        self._is_computing, self._rounds = is_computing, 0
        self._is_sparing = self._is_owed = False
        gc.disable()
        self.timeout.connect(self._collect)
        self.start(250)

    def close(self) -> None:
        self.stop()
        gc.unfreeze()
        gc.enable()

    def _collect(self) -> None:
        if self._is_computing() != self._is_sparing:
            self._is_sparing = not self._is_sparing
            if self._is_sparing:
                gc.collect(1)  # freezing forgets how much is young, and would hide it for good
                gc.freeze()
            else:
                gc.unfreeze()
                _return_free_memory()
        if gc.get_count()[0] > gc.get_threshold()[0]:
            self._rounds += 1
            if self._rounds % _ROUNDS**2 == 0 or (self._is_owed and not self._is_sparing):
                self._is_owed = self._is_sparing
                gc.collect()
            else:
                gc.collect(int(self._rounds % _ROUNDS == 0))
