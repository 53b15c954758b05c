"""Reading a population, or adding cells to it, off the main thread."""

import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from PyQt6.QtCore import QLockFile, QObject, pyqtSignal

from ellipsoid_gui.formats import files
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.studies import archive
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import Progress, run_studies
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.views.state import preferences
from ellipsoid_gui.views.state.redraw import give_way
from ellipsoid_gui.views.state.worker import Worker

_NEWS_SECONDS = 0.4


@dataclass(frozen=True)
class Order:
    """Go on until there are so many cells."""

    cells: int
    jobs: int
    scheduler: str = ""


def _lock_for(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


@contextmanager
def working_folder() -> Iterator[Path]:
    """It goes with the work, and so do those that a killed app has left."""
    parent = preferences.folder() / "populations"
    with files.writing(parent):
        parent.mkdir(parents=True, exist_ok=True)
    for other in parent.iterdir():
        if other.is_dir() and _lock_for(other).tryLock(0):
            shutil.rmtree(other, ignore_errors=True)
    folder = parent / secrets.token_hex(6)
    (lock := _lock_for(folder)).tryLock(0)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        lock.unlock()


class PopulationThread(Worker):
    """Without an `order` it only reads."""

    found = pyqtSignal(object, object, arguments=["files", "summaries"])

    def __init__(self, parent: QObject, kept: SavedPopulation, order: Order | None) -> None:
        super().__init__(parent)
        self.kept, self.order = kept, order
        self.progress: Progress | None = None

    def work(self) -> None:
        kept = self.kept
        if kept.population is not None:
            self.found.emit(kept.files, archive.summaries_of(kept))
            return
        with working_folder() as folder:
            study = archive.unpack(kept.files, folder)
            if self.order is None:
                self.found.emit(kept.files, archive.summaries(study, kept.source))
            else:
                self._add_cells(study, self.order)

    def _add_cells(self, study: Study, order: Order) -> None:
        reader, due, parts = archive.Reader(study.path, self.kept.files), 0.0, list[Summary]()
        with Study.create(replace(study.plan, trials=order.cells), study.path) as study:
            try:
                workers = order.jobs, order.scheduler
                for progress in run_studies([study], *workers, self.must_end, give_way):
                    self.progress = progress
                    has_cells = progress.seconds_left and progress.fitted is None
                    if (now := time.monotonic()) >= due and has_cells:
                        files, parts = (
                            reader.files(),
                            archive.summaries(study, self.kept.source, parts),
                        )
                        self.found.emit(files, parts)
                        due = now + max(_NEWS_SECONDS, 5 * (time.monotonic() - now))
            finally:  # the finished cells are kept, whatever has ended it
                self.found.emit(reader.files(), archive.summaries(study, self.kept.source, parts))
