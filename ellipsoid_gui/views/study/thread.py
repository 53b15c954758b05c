"""A study's work, off the main thread."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtCore import QObject, pyqtSignal

from ellipsoid_gui.studies import tables
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies
from ellipsoid_gui.studies.summary import Summary, summarise
from ellipsoid_gui.views.state.worker import Worker

_SUMMARY_SECONDS = 1.5


@dataclass(frozen=True, eq=False)
class Findings:
    """A study, and the summaries of its leaves at one moment."""

    study: Study
    summaries: list[Summary]

    @classmethod
    def of(cls, study: Study) -> "Findings":
        return cls(study, [summarise(leaf) for leaf in study.leaves])


class StudyThread(Worker):
    """Opens or creates a study; with `workers`, which is (jobs, scheduler), also runs it."""

    found = pyqtSignal(object, arguments=["findings"])
    progressed = pyqtSignal(object, arguments=["progress"])

    def __init__(
        self, parent: QObject, get: Callable[[], Study], workers: tuple[int, str] | None = None
    ) -> None:
        super().__init__(parent)
        self._get, self._workers = get, workers

    def work(self) -> None:
        study = self._get()
        if self._workers is None:
            self.found.emit(Findings.of(study))
            return
        due = 0.0
        for progress in run_studies([study], *self._workers, self.isInterruptionRequested):
            self.progressed.emit(progress)
            if (now := time.monotonic()) >= due:
                self.found.emit(Findings.of(study))
                due = now + max(_SUMMARY_SECONDS, 10 * (time.monotonic() - now))
        self.found.emit(Findings(study, tables.write_all(study)))
