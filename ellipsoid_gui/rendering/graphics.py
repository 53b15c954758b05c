"""Can this machine draw? If not, VTK crashes, so another process tries first."""

import ctypes
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache

from ellipsoid_gui.base.errors import GraphicsError

_TIMEOUT_SECONDS = 60


def opengl_remedy() -> str:
    if sys.platform == "win32":
        return (
            "Install the graphics driver from the maker of the computer, or from Windows Update. "
            "Remote Desktop and virtual machines often have no OpenGL: use the computer itself."
        )
    if sys.platform == "darwin":
        return "Start the app at the Mac's own desktop, and not in a virtual machine."
    return (
        "Update the graphics driver, or install software OpenGL; on Debian and Ubuntu: "
        "sudo apt install libgl1 libegl1 libegl-mesa0 libgl1-mesa-dri"
    )


def run_probe(module: str, **environment: str) -> "subprocess.CompletedProcess[str]":
    command = [sys.executable, "-X", "utf8", "-m", module]
    try:
        return subprocess.run(
            command, input="", capture_output=True, encoding="utf-8", errors="replace",
            env=os.environ | environment, timeout=_TIMEOUT_SECONDS, check=False,
        )  # fmt: skip
    except subprocess.TimeoutExpired:
        raise GraphicsError("the display did not answer within a minute") from None


@cache
def prepare_offscreen() -> None:
    """Choose the first of VTK's kinds of window that works here, before VTK is imported."""
    kinds = [""]
    if sys.platform == "linux":
        kinds = ["vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow"]
        if os.environ.get("DISPLAY"):
            kinds.insert(0, "vtkXOpenGLRenderWindow")
    if chosen := os.environ.get("VTK_DEFAULT_OPENGL_WINDOW"):
        kinds = [chosen]
    for kind in kinds:
        choice = {"VTK_DEFAULT_OPENGL_WINDOW": kind} if kind else {}  # an empty one is a choice too
        if run_probe("ellipsoid_gui.rendering.graphics_probe", **choice).returncode == 0:
            os.environ.update(choice)
            return
    raise GraphicsError(f"no OpenGL 3.2 is available to draw with. {opengl_remedy()}")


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
