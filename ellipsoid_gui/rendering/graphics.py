"""Can this machine draw? If not, Qt aborts and VTK crashes, so another process tries first."""

import ctypes
import os
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache

from ellipsoid_gui.base.errors import GraphicsError

_TIMEOUT_SECONDS = 60
_OPENGL_REMEDY = (
    "Update the graphics driver, or install software OpenGL; on Debian and Ubuntu: "
    "sudo apt install libgl1 libegl1 libegl-mesa0 libgl1-mesa-dri"
)
_WITHOUT_WINDOW = "`ellipsoid-gui solve` and `ellipsoid-gui render` need no display."


def _try(*arguments: str, **environment: str) -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, "-m", "ellipsoid_gui.rendering.graphics_probe", *arguments]
    try:
        return subprocess.run(
            command, capture_output=True, text=True, errors="replace",
            env=os.environ | environment, timeout=_TIMEOUT_SECONDS, check=False,
        )  # fmt: skip
    except subprocess.TimeoutExpired:
        raise GraphicsError("the display did not answer within a minute") from None


def debian_package(library: str) -> str:
    """libxcb-cursor.so.0 is in libxcb-cursor0, libxkbcommon-x11.so.0 in libxkbcommon-x11-0."""
    name, _, version = library.lower().partition(".so.")
    name = {"libglib-2.0": "libglib2.0", "libgthread-2.0": "libglib2.0"}.get(name, name)
    return name + "-" * name[-1].isdigit() + version


def check_window() -> None:
    """Raise GraphicsError unless a window with OpenGL 3.2 opens."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.partition(":")[0] in ("offscreen", "minimal"):
        raise GraphicsError(
            f"QT_QPA_PLATFORM={platform} gives no display and no OpenGL. Unset it, and use a "
            f"desktop or xvfb-run. {_WITHOUT_WINDOW}"
        )
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and not display:
        raise GraphicsError(
            "there is no display to open a window on (DISPLAY is not set). Start it from a "
            f"desktop, or connect with ssh -X. {_WITHOUT_WINDOW}"
        )
    probe = _try("window")
    if probe.returncode == 0:
        return
    if missing := re.search(r"(lib[\w.+-]+\.so\.\d+)", probe.stdout):
        raise GraphicsError(
            f"the system library {missing[1]} is missing or damaged. On Debian and Ubuntu: "
            f"sudo apt install {debian_package(missing[1])} (or use scripts/run)"
        )
    if "display opened" in probe.stdout:
        raise GraphicsError(f"this display offers no OpenGL 3.2. {_OPENGL_REMEDY}")
    said = (probe.stdout.strip() or probe.stderr.strip() or "nothing").splitlines()[0]
    raise GraphicsError(
        f"the display {display or ''} cannot be opened (Qt said: {said}). Check DISPLAY and "
        f"QT_QPA_PLATFORM, or connect with ssh -X. {_WITHOUT_WINDOW}"
    )


@cache
def prepare_offscreen() -> None:
    """Choose the first of VTK's kinds of window that works here, before VTK is imported."""
    kinds = [""]
    if sys.platform == "linux":
        kinds = ["vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"]
        kinds = ["vtkXOpenGLRenderWindow"] * bool(os.environ.get("DISPLAY")) + kinds
    if chosen := os.environ.get("VTK_DEFAULT_OPENGL_WINDOW"):
        kinds = [chosen]
    for kind in kinds:
        if _try("offscreen", kind, VTK_DEFAULT_OPENGL_WINDOW=kind).returncode == 0:
            os.environ.update({"VTK_DEFAULT_OPENGL_WINDOW": kind} if kind else {})
            return
    raise GraphicsError(f"no OpenGL 3.2 is available to draw with. {_OPENGL_REMEDY}")


@cache
def match_the_window() -> None:
    """Called while the window draws. If it uses EGL, as on Wayland, so must our pictures.

    A thread cannot use EGL and GLX together, and VTK would choose GLX.
    """
    with suppress(OSError):
        current = ctypes.CDLL("libEGL.so.1").eglGetCurrentContext
        current.restype = ctypes.c_void_p
        if current():
            os.environ["VTK_DEFAULT_OPENGL_WINDOW"] = "vtkEGLRenderWindow"
