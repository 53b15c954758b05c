"""Compiling the kernels after an install, in processes of their own and in the order of need."""

import sys
from collections.abc import Iterable

from PyQt6.QtCore import QObject, QProcess, pyqtSignal, pyqtSlot

from ellipsoid_gui.base import kernel_cache
from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.solver.warmup import Part
from ellipsoid_gui.views.state import diagnostics


class Preparation(QObject):
    """Parts that someone waits for compile side by side; the others one at a time, behind them."""

    done = pyqtSignal(arguments=[])  # a part has become ready

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)  # type: ignore[arg-type]  # the stubs ask for Self
        self._started = False
        self._missing: list[Part] = []
        self._wanted: set[Part] = set()
        self._processes: dict[Part, QProcess] = {}

    def start(self) -> None:
        self._started = True
        self._missing = [part for part in Part if not kernel_cache.stamp(part).exists()]
        self.done.emit()  # those who wait now ask again, and so say what comes first
        self._go_on()

    def ask_for(self, parts: Iterable[Part]) -> bool:
        """Whether these are ready. Those that are not come next."""
        if lacking := set(parts).intersection(self._missing):
            self._wanted |= lacking
            self._go_on()
        return self._started and not lacking

    def lacks(self, parts: Iterable[Part]) -> bool:
        """Whether any of these is still to be compiled. Any thread may ask."""
        return any(part in self._missing for part in parts)

    def close(self) -> None:
        self._missing = []
        for process in self._processes.values():
            process.blockSignals(True)
            process.kill()
            process.waitForFinished()

    def _go_on(self) -> None:
        for part in sorted(self._missing, key=lambda part: part not in self._wanted):
            room = max(core_count(), 2) if part in self._wanted else 1
            if (
                part in self._missing
                and part not in self._processes
                and len(self._processes) < room
            ):
                self._processes[part] = process = QProcess(self)
                process.finished.connect(self._finish)
                process.errorOccurred.connect(self._finish)
                # -P: a file in the user's folder must not stand in for a module.
                process.start(sys.executable, ["-P", "-m", "ellipsoid_gui.solver.warmup", part])

    @pyqtSlot()
    def _finish(self) -> None:
        """However it has ended, go on: what is not cached then compiles where it is called."""
        for part, process in list(self._processes.items()):
            if process is self.sender():
                if process.exitCode():
                    output = process.readAllStandardError().data().decode(errors="replace")
                    diagnostics.log.error("The kernels did not compile:\n%s", output)
                self._processes.pop(part).deleteLater()
                self._missing = [other for other in self._missing if other is not part]
                self.done.emit()
                self._go_on()
