"""What a menu entry or a double click starts. It has no terminal, so a box says why it failed."""

import ctypes
import io
import os
import subprocess
import sys
import traceback
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress

from ellipsoid_gui.cli.main import main

_TITLE = "Ellipsoid GUI"
_LAST_CHARACTERS = 1500
_ERROR_IN_FRONT = 0x10010  # MB_ICONERROR and MB_SETFOREGROUND
# Anaconda and others set these for their own Qt, whose plug-ins would crash ours.
_OF_OTHER_QT = "QT_PLUGIN_PATH", "QT_QPA_PLATFORM_PLUGIN_PATH", "QT_API", "PYQTGRAPH_QT_LIB"


def start(arguments: Sequence[str]) -> int:
    for name in _OF_OTHER_QT:
        os.environ.pop(name, None)
    said, code = io.StringIO(), 1
    with redirect_stdout(said), redirect_stderr(said):  # under pythonw, both are None
        try:
            code = main(arguments)
        except SystemExit as leaving:  # argparse has said why
            code = int(bool(leaving.code))
        except Exception:
            traceback.print_exc()
    if code:
        text = said.getvalue().rpartition("ellipsoid-gui: ")[2].strip()[-_LAST_CHARACTERS:]
        _tell(f"{_TITLE} has stopped: {text}")
    return code


def _tell(text: str) -> None:
    """With the system's own box, since Qt may be what failed."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, _TITLE, _ERROR_IN_FRONT)
        return
    print(text, file=sys.stderr)
    script = ["-e", "on run argv", "-e", "display alert (item 1 of argv)", "-e", "end run"]
    for command in (
        ["osascript", *script],
        ["zenity", "--error", "--no-markup", "--text"],
        ["kdialog", "--error"],
        ["notify-send", _TITLE],
    ):
        with suppress(OSError):
            subprocess.run([*command, text], check=False)
            return


if __name__ == "__main__":
    sys.exit(start(sys.argv[1:]))
