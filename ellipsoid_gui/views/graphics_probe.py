"""The process that `graphics` sends ahead. It says how far it got, and exits 0 if it drew."""

import ctypes
import os
import sys
from pathlib import Path


def request_opengl_format() -> None:
    """What VTK needs. Call it before the application exists, or macOS cannot share contexts."""
    from PyQt6.QtGui import QSurfaceFormat

    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)  # Wayland might choose ES
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setVersion(3, 2)
    QSurfaceFormat.setDefaultFormat(wanted)


def _window() -> bool:
    from PyQt6.QtCore import QLibraryInfo, QtMsgType, qInstallMessageHandler
    from PyQt6.QtGui import QGuiApplication, QOpenGLContext

    def leave_quietly(kind: QtMsgType, _: object, message: str | None) -> None:
        print(message, file=sys.stderr, flush=True)
        if kind is QtMsgType.QtFatalMsg:
            os._exit(1)  # before Qt aborts, which would leave a crash report

    qInstallMessageHandler(leave_quietly)
    if sys.platform == "linux" and not os.environ.get("WAYLAND_DISPLAY"):
        # Qt blames one library whichever is missing; the loader names the right one.
        plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
        ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    request_opengl_format()
    application = QGuiApplication([])
    print("display opened", flush=True)
    context = QOpenGLContext(application)
    return context.create() and context.format().version() >= (3, 2)


if __name__ == "__main__":
    try:
        works = _window()
    except (ImportError, OSError) as error:
        print(error, flush=True)
        works = False
    os._exit(0 if works else 1)
