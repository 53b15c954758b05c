"""Adds the app to the runtime, and lists what to install and to remove. Prints the version."""

import io
import shutil
import subprocess
import sys
from collections import Counter
from itertools import groupby
from pathlib import Path, PureWindowsPath
from zipfile import ZipFile

from PIL import Image
from runtime import SITE, files_in, precompile

HERE = Path(__file__).parent
_ICON_SIZES = 256, 64, 48, 32, 24, 16
_LONGEST = 160  # of Windows's 259 characters, which leaves 99 for the folder to install in


def draw_icon(drawing: Path, path: Path) -> None:
    def picture(size: int) -> Image.Image:
        command = ["rsvg-convert", f"--width={size}", f"--height={size}", str(drawing)]
        return Image.open(io.BytesIO(subprocess.check_output(command)))

    largest, *others = map(picture, _ICON_SIZES)
    largest.save(path, sizes=[(size, size) for size in _ICON_SIZES], append_images=others)


def lay_out(wheel: Path, app: Path) -> None:
    site = app / "runtime" / SITE
    with ZipFile(wheel) as archive:
        archive.extractall(site)
    precompile(site)
    # This file makes every process deaf to PYTHONPATH, the registry and the user's own packages.
    paths = app / "runtime" / f"python3{sys.version_info.minor}._pth"
    paths.write_text("Lib\nDLLs\nLib\\site-packages\n", "utf-8", newline="\r\n")
    draw_icon(site / "ellipsoid_gui/resources/icon.svg", app / "ellipsoid-gui.ico")
    shutil.copy(HERE / "ellipsoid-gui.cmd", app)
    shutil.copy(HERE / "name_shortcut.py", app / "runtime")
    (app / "licences").mkdir()
    shutil.copy(HERE.parent / "LICENSE", app / "licences/ellipsoid-gui.txt")


def write_lists(build: Path) -> None:
    found = [
        (PureWindowsPath(inside, name), build / stage / name)
        for stage, inside in (("runtime", "runtime"), ("licences", "licences"), ("app", ""))
        for name in files_in(build / stage)
    ]
    if twice := [path for path, count in Counter(path for path, _ in found).items() if count > 1]:
        sys.exit(f"Windows ignores letter case, and would see {twice[0]} twice.")
    if len(longest := max((str(path) for path, _ in found), key=len)) > _LONGEST:
        sys.exit(f"{longest} is too long a path.")

    found.sort(key=lambda pair: pair[0].parent)
    adding = []
    for folder, pairs in groupby(found, lambda pair: pair[0].parent):
        adding.append(f'SetOutPath "{_installed(folder)}"')
        adding += [f'File "{source}"' for _, source in pairs]
    folders = sorted({folder for path, _ in found for folder in path.parents[:-1]}, reverse=True)
    removing = [f'Delete "{_installed(path)}"' for path, _ in found]
    removing += [f'RMDir "{_installed(folder)}"' for folder in folders]  # only if it is empty
    kilobytes = sum(source.stat().st_size for _, source in found) // 1024
    lines = [
        f"!define KILOBYTES {kilobytes}",
        f"!define LONGEST_FOLDER {258 - len(longest)}",
        f'!define PYTHON_DLL "runtime\\python3{sys.version_info.minor}.dll"',
        *("!macro AddFiles", *adding, "!macroend"),
        *("!macro RemoveFiles", *removing, "!macroend"),
    ]
    (build / "contents.nsh").write_text("\n".join(lines) + "\n", "utf-8")


def _installed(path: PureWindowsPath) -> str:
    return "\\".join(["$INSTDIR", *(part.replace("$", "$$") for part in path.parts)])


def main(build: Path) -> None:
    (wheel,) = build.glob("wheel/*.whl")
    lay_out(wheel, build / "app")
    write_lists(build)
    print(wheel.name.split("-")[1])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
