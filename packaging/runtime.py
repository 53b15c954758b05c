"""Makes BUILD/runtime from conda's Python and the wheels. It needs no activation."""

import compileall
import os
import re
import shutil
import sys
import warnings
from pathlib import Path
from py_compile import PycInvalidationMode

SITE = "Lib/site-packages"
_QT_MODULES = "Core|Gui|Widgets|OpenGL|OpenGLWidgets|Svg|SvgWidgets|PrintSupport|Test"
_UNUSED_OF_PYTHON = re.compile(
    r"Lib/(test|idlelib|tkinter|turtledemo|ensurepip|lib2to3|site-packages)/.*|.*/__pycache__/.*"
    r"|DLLs/(_tkinter|_test|_ctypes_test|xxlimited).*|.*\.pdb|Library/bin/(tcl|tk).*"
)
_UNUSED_OF_WHEELS = re.compile(
    r"bin/.*|\.lock|.*\.lib"
    r"|(cvxpy|dask|matplotlib|networkx|pandas|scipy)/(.*/)?tests/.*"  # h5py imports its own
    r"|.*/(tbbpool|_jpegxs|_heif|_jetraw)\.[^/]*pyd"  # optional, and their DLLs are in no wheel
    r"|PyQt6/(bindings|lupdate|Qt6/(qml|qsci|translations))/.*"
    rf"|PyQt6/(?!Qt({_QT_MODULES})\.)Q\w+\.py[di]"
    # This includes Qt's old copy of the C++ runtime: loaded first, it crashes newer libraries.
    rf"|PyQt6/Qt6/bin/(?!(Qt6({_QT_MODULES})|opengl32sw)\.).*"
    r"|PyQt6/Qt6/plugins/(?!(platforms|styles|imageformats|iconengines)/).*|.*/qpdf\.dll"
)


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def place_of(name: str) -> str | None:
    """Where a file of conda's environment goes, if it is needed."""
    if _UNUSED_OF_PYTHON.fullmatch(name):
        return None
    if re.fullmatch(r"Library/bin/[^/]+\.dll", name):
        return Path(name).name  # Windows looks beside the program, whatever the PATH is
    return name if re.fullmatch(r"(Lib|DLLs)/.*|[^/]+\.(dll|exe)", name) else None


def precompile(folder: Path) -> None:
    """Unchecked, since dates do not survive an install. Tracebacks get the true path on import."""
    with warnings.catch_warnings(action="ignore"):
        mode = PycInvalidationMode.UNCHECKED_HASH
        if not compileall.compile_dir(folder, quiet=1, stripdir=folder, invalidation_mode=mode):
            sys.exit("Some modules could not be compiled.")


def _link(source: Path, target: Path) -> None:
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(source.resolve(), target)
        except OSError:
            shutil.copy2(source, target)


def main(build: Path) -> None:
    runtime = build / "runtime"
    for name in files_in(build / "conda"):
        if place := place_of(name):
            _link(build / "conda" / name, runtime / place)
    for name in files_in(build / "wheels"):
        if not _UNUSED_OF_WHEELS.fullmatch(name):
            _link(build / "wheels" / name, runtime / SITE / name)
    precompile(runtime / "Lib")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
