"""Can a window open here? If not, Qt aborts, so another process tries first."""

import os
import re
import sys

from ellipsoid_gui.base.errors import GraphicsError
from ellipsoid_gui.rendering.graphics import opengl_remedy, run_probe

_WITHOUT_WINDOW = "`ellipsoid-gui solve` and `ellipsoid-gui render` need no display."


def debian_package(library: str) -> str:
    """libxcb-cursor.so.0 is in libxcb-cursor0, libxkbcommon-x11.so.0 in libxkbcommon-x11-0."""
    name, _, version = library.lower().partition(".so.")
    name = {"libglib-2.0": "libglib2.0", "libgthread-2.0": "libglib2.0"}.get(name, name)
    return f"{name}-{version}" if name[-1].isdigit() else name + version


def check_window() -> None:
    """Raise GraphicsError unless a window with OpenGL 3.2 opens."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if platform.partition(":")[0] in ("offscreen", "minimal"):
        raise GraphicsError(
            f"QT_QPA_PLATFORM={platform} gives no display and no OpenGL. Unset it, and use a "
            f"desktop{' or xvfb-run' * (sys.platform == 'linux')}. {_WITHOUT_WINDOW}"
        )
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if sys.platform == "linux" and not display:
        raise GraphicsError(
            "there is no display to open a window on (DISPLAY is not set). Start it from a "
            f"desktop, or connect with ssh -X. {_WITHOUT_WINDOW}"
        )
    probe = run_probe("ellipsoid_gui.views.graphics_probe")
    if probe.returncode == 0:
        return
    if missing := re.search(r"(lib[\w.+-]+\.so\.\d+)", probe.stdout):
        raise GraphicsError(
            f"the system library {missing[1]} is missing or damaged. On Debian and Ubuntu: "
            f"sudo apt install {debian_package(missing[1])} (or use scripts/run)"
        )
    if "display opened" in probe.stdout:
        raise GraphicsError(f"this display offers no OpenGL 3.2. {opengl_remedy()}")
    said = (probe.stdout.strip() or probe.stderr.strip() or "nothing").splitlines()[0]
    if sys.platform in ("win32", "darwin"):
        raise GraphicsError(
            f"no window can be opened (Qt said: {said}). Start the app from the desktop. If that "
            "fails too, install it again."
        )
    raise GraphicsError(
        f"the display {display or ''} cannot be opened (Qt said: {said}). Check DISPLAY and "
        f"QT_QPA_PLATFORM, or connect with ssh -X. {_WITHOUT_WINDOW}"
    )
