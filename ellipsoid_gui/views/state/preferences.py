"""What outlasts the window: its layout and theme, and the recent files."""

import os
from pathlib import Path

import platformdirs
from PyQt6.QtCore import QByteArray, QSettings
from PyQt6.QtWidgets import QSplitter, QWidget

MOST_RECENT = 8


def folder() -> Path:
    return Path(
        os.environ.get("ELLIPSOID_GUI_HOME") or platformdirs.user_state_dir("ellipsoid-gui")
    )


class Preferences:
    def __init__(self) -> None:
        self._store = QSettings(str(folder() / "preferences.ini"), QSettings.Format.IniFormat)
        stored = (self._store.value(f"recent/{k}") for k in range(MOST_RECENT))
        self.recent = [Path(path) for path in stored if isinstance(path, str) and path]

    @property
    def theme(self) -> str:
        return str(self._store.value("theme", ""))

    @theme.setter
    def theme(self, name: str) -> None:
        self._store.setValue("theme", name)
        self._store.sync()

    def is_first_start(self) -> bool:
        """True only the first time that it is asked."""
        first = not self._store.contains("started")
        self._store.setValue("started", True)
        return first

    def remember(self, path: Path) -> None:
        self.recent = list(dict.fromkeys([path.resolve(), *self.recent]))[:MOST_RECENT]
        for k, each in enumerate(self.recent):
            self._store.setValue(f"recent/{k}", str(each))
        self._store.sync()

    def save_layout(self, window: QWidget, splitter: QSplitter) -> None:
        self._store.setValue("geometry", window.saveGeometry())
        self._store.setValue("splitter", splitter.saveState())
        self._store.sync()

    def restore_layout(self, window: QWidget, splitter: QSplitter) -> None:
        for key, restore in (
            ("geometry", window.restoreGeometry),
            ("splitter", splitter.restoreState),
        ):
            if isinstance(state := self._store.value(key), QByteArray):
                restore(state)
