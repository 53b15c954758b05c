"""The log file, and the text that a user sends with the report of a fault."""

import logging
import platform
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PyQt6.QtCore import qVersion
from PyQt6.QtGui import QGuiApplication

from ellipsoid_gui.formats.native.provenance import MADE_WITH
from ellipsoid_gui.views.state import preferences

HINT = "Help ▸ Copy Diagnostics has the details."
_LOG_BYTES = 2**20  # and one older file of that size
_COPIED_LINES = 200
_LIBRARIES = (
    "numpy", "scipy", "numba", "llvmlite", "clarabel", "cvxpy", "scs",
    "PyQt6", "vtk", "pyvista", "pyqtgraph", "matplotlib",
)  # fmt: skip

log = logging.getLogger("ellipsoid_gui")


def log_path() -> Path:
    return preferences.folder() / "window.log"


def start_log(tell: Callable[[str], object]) -> None:
    """Log every error that nothing catches, and `tell` the user of those on the main thread."""
    with suppress(OSError):  # without a file, Python logs to the terminal
        log_path().parent.mkdir(parents=True, exist_ok=True)
        file = RotatingFileHandler(
            log_path(), "a", _LOG_BYTES, 1, "utf-8", errors="backslashreplace"
        )
        file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(file)

    def report(kind: type[BaseException], error: BaseException, _: TracebackType | None) -> None:
        log.error("An action failed", exc_info=error)
        tell(f"Something went wrong, and that action was left undone ({error!r}). {HINT}")

    sys.excepthook = report  # without one, PyQt aborts
    threading.excepthook = lambda fault: log.error("A thread failed", exc_info=fault.exc_value)


def text(capabilities: str) -> str:
    """`capabilities` is VTK's report on OpenGL. The home folder, which names the user, is ~."""
    graphics = re.findall(r"^OpenGL (?:vendor|renderer|version) string:.*", capabilities, re.M)
    lines = [
        MADE_WITH,
        f"Python {platform.python_version()} on {platform.platform()} ({platform.machine()})",
        f"Qt {qVersion()} ({QGuiApplication.platformName()})",
        ", ".join(f"{name} {_version(name)}" for name in _LIBRARIES),
        *graphics,
        f"\nThe end of {log_path()}:",
        *(_logged()[-_COPIED_LINES:] or ["No error has been logged."]),
    ]
    home = Path.home()
    return "\n".join(lines).replace(str(home), "~") if home.name else "\n".join(lines)


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "missing"


def _logged() -> list[str]:
    lines: list[str] = []
    for path in (log_path().with_suffix(".log.1"), log_path()):
        with suppress(OSError):
            lines += path.read_text("utf-8", "replace").splitlines()
    return lines
