"""The app's place on the desktop: an entry in its menu, an icon, and projects that open with it.

On Windows the installer makes the entry.
"""

import ctypes
import io
import os
import plistlib
import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib.resources import files as resources
from pathlib import Path

from PIL import Image, ImageQt
from PyQt6.QtCore import QEvent, QObject, QSize
from PyQt6.QtGui import QFileOpenEvent, QGuiApplication, QIcon, QImageReader

from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native.project_file import SUFFIX

NAME, TITLE = "ellipsoid-gui", "Ellipsoid GUI"
IDENTITY = "EllipsoidGUI.App"  # packaging/installer.nsi gives its shortcut the same
_ICON = Path(str(resources("ellipsoid_gui") / "resources" / "icon.svg"))
_MIME_TYPE, _KIND = "application/x-ellipsoid-project", f"{TITLE} project"
_UPDATE_SECONDS = 20


def can_add() -> bool:
    """Whether the menu lacks the app, or has an entry that starts another install of it."""
    if sys.platform == "win32":
        return False
    wanted = _bundle(_bundle_path()) if sys.platform == "darwin" else _entry(_data_home())
    return any(files.first_bytes(path) != data for path, data in wanted.items())


def add() -> Path:
    """Add the app to the user's own menu, and return the entry."""
    if sys.platform == "darwin":
        bundle, icon = _bundle_path(), io.BytesIO()
        _picture(1024).save(icon, "ICNS")
        _write({bundle / "Contents/Resources/icon.icns": icon.getvalue()} | _bundle(bundle))
        with files.writing(bundle):
            (bundle / "Contents/MacOS" / NAME).chmod(0o755)
        return bundle
    data = _data_home()
    _write(_entry(data))
    for tool, folder in (
        ("update-mime-database", "mime"),
        ("update-desktop-database", "applications"),
    ):
        with suppress(OSError, subprocess.TimeoutExpired):  # the menu does without them
            subprocess.run([tool, data / folder], capture_output=True, timeout=_UPDATE_SECONDS)
    return data / "applications" / f"{NAME}.desktop"


def introduce(application: QGuiApplication) -> None:
    """Before the first window opens. Otherwise the task bar takes the app for Python."""
    application.setApplicationName(NAME)
    application.setWindowIcon(QIcon(str(_ICON)))
    if sys.platform == "win32":
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(IDENTITY)
    elif (_data_home() / "applications" / f"{NAME}.desktop").exists():  # or Qt warns
        application.setDesktopFileName(NAME)


class OpenRequests(QObject):
    """macOS names a double-clicked file in an event, perhaps before the window is ready for it."""

    def __init__(self, application: QObject) -> None:
        super().__init__(application)  # type: ignore[arg-type]  # the stubs ask for Self
        self._waiting: list[Path] = []
        self._open: Callable[[Path], object] = self._waiting.append
        if sys.platform == "darwin":  # a filter on the application sees every event, at a cost
            application.installEventFilter(self)

    def pass_to(self, open_file: Callable[[Path], object]) -> None:
        self._open = open_file
        for path in self._waiting[-1:]:  # a window holds one project
            open_file(path)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is None or event.type() is not QEvent.Type.FileOpen:
            return False
        assert isinstance(event, QFileOpenEvent)
        # Cocoa also announces what is on the command line: Python's script, or a file that opens.
        if event.file() and event.file() not in sys.argv:
            self._open(Path(event.file()))
        return True


def _command() -> list[str]:
    """With -P, nothing is imported from the folder that it starts in."""
    return [sys.executable, "-P", "-m", "ellipsoid_gui.cli.windowed"]


def _data_home() -> Path:
    named = Path(os.environ.get("XDG_DATA_HOME", ""))
    return named if named.is_absolute() else Path.home() / ".local" / "share"


def _bundle_path() -> Path:
    return Path.home() / "Applications" / f"{TITLE}.app"


def _quoted(word: str) -> str:
    """As a part of Exec, which is unescaped twice: as any value is, then as a command line."""
    if not re.fullmatch(r"[\w./-]+", word):
        word = '"' + re.sub(r'["`$\\]', r"\\\g<0>", word) + '"'
    return word.replace("\\", "\\\\").replace("\n", "\\n").replace("%", "%%")


def _entry(data: Path) -> dict[Path, bytes]:
    entry = f"""[Desktop Entry]
Type=Application
Name={TITLE}
Comment=Where chromosome territories lie in the nucleus
Exec={" ".join(map(_quoted, _command()))} %f
Icon={NAME}
Terminal=false
Categories=Education;Science;Biology;
MimeType={_MIME_TYPE};
StartupWMClass={NAME}
"""
    kind = f"""<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{_MIME_TYPE}">
    <comment>{_KIND}</comment>
    <icon name="{NAME}"/>
    <glob pattern="*{SUFFIX}"/>
  </mime-type>
</mime-info>
"""
    return {
        data / "icons/hicolor/scalable/apps" / f"{NAME}.svg": _ICON.read_bytes(),
        data / "mime/packages" / f"{NAME}.xml": kind.encode(),
        data / "applications" / f"{NAME}.desktop": os.fsencode(entry),
    }


def _bundle(bundle: Path) -> dict[Path, bytes]:
    kind = {
        "CFBundleTypeName": _KIND,
        "CFBundleTypeExtensions": [SUFFIX.lstrip(".")],
        "CFBundleTypeIconFile": "icon",
        "CFBundleTypeRole": "Editor",
    }
    about = {
        "CFBundleName": TITLE,
        "CFBundleIdentifier": IDENTITY,
        "CFBundleExecutable": NAME,
        "CFBundleIconFile": "icon",
        "CFBundlePackageType": "APPL",
        "CFBundleDocumentTypes": [kind],
        "NSHighResolutionCapable": True,
    }
    script = f"#!/bin/sh\nexec {shlex.join(_command())}\n"
    return {
        bundle / "Contents/MacOS" / NAME: os.fsencode(script),
        bundle / "Contents/Info.plist": plistlib.dumps(about),
    }


def _picture(pixels: int) -> Image.Image:
    reader = QImageReader(str(_ICON))
    reader.setScaledSize(QSize(pixels, pixels))
    return ImageQt.fromqimage(reader.read())


def _write(contents: dict[Path, bytes]) -> None:
    for path, data in contents.items():
        with files.writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        files.write_bytes(path, data)
