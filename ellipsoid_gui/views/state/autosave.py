"""A copy of unsaved work, renewed as it changes, and left behind only if the app is killed."""

import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PyQt6.QtCore import QLockFile, QObject, QTimer, pyqtSignal

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.views.state import preferences
from ellipsoid_gui.views.state.tasks import Task, end_all

INTERVAL_MS = 3000
Unsaved = tuple[Project, Path | None]


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old
    return lock


def abandoned() -> list[Path]:
    """The copies of windows that no longer run, the newest first."""
    with suppress(OSError):
        found = (preferences.folder() / "autosave").glob(f"*{project_file.SUFFIX}")
        return sorted(
            (p for p in found if _lock_for(p).tryLock(0)), key=lambda p: -p.stat().st_mtime
        )
    return []


def discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    with suppress(OSError):
        _origin_file(path).unlink()


def _origin_file(path: Path) -> Path:
    return path.with_suffix(".origin")


def origin_of(path: Path) -> Path | None:
    """The project that this is a copy of, if it had a name."""
    with suppress(OSError, ValueError):
        if name := _origin_file(path).read_bytes():
            return Path(os.fsdecode(name))
    return None


class Autosave(QObject):
    """`unsaved` gives the project and its file, or None while there is nothing to lose."""

    failed = pyqtSignal(str, arguments=["message"])
    noted = pyqtSignal(str, arguments=["message"])

    def __init__(self, parent: QObject, unsaved: Callable[[], Unsaved | None]) -> None:
        super().__init__(parent)  # type: ignore[arg-type]  # the stubs ask for Self
        self.path = (
            preferences.folder() / "autosave" / f"{secrets.token_hex(6)}{project_file.SUFFIX}"
        )
        self._unsaved, self._lock = unsaved, _lock_for(self.path)
        self._superseded: list[Path] = []
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._renew)

    def touch(self) -> None:
        """Something has changed."""
        if not self._timer.isActive():
            self._timer.start(INTERVAL_MS)

    def supersede(self, path: Path) -> None:
        """A recovered copy goes only once this one stands in for it."""
        self._superseded.append(path)

    def close(self, keep: bool) -> None:
        self._timer.stop()
        end_all(self)
        with suppress(InputError):
            self._write(self._unsaved() if keep else None)
        self._lock.unlock()

    def _renew(self) -> None:
        if self.findChildren(Task):
            self.touch()
            return
        unsaved = self._unsaved()
        task = Task(self, lambda _: self._write(unsaved), lambda _: None)
        task.failed.connect(self.failed)
        task.start()

    def _write(self, unsaved: Unsaved | None) -> None:
        if unsaved is None:
            discard(self.path)
        else:
            with files.writing(self.path):
                self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            work, origin = unsaved
            name = os.fsencode(origin.absolute()) if origin else b""
            files.write_bytes(_origin_file(self.path), name)
            if project_file.save(work, self.path):
                self.noted.emit("The autosaved copy has a thinned history, to fit its file.")
        while self._superseded:
            discard(self._superseded.pop())
