"""try_installer.py SETUP PICTURES: from the install to the uninstall. It runs under Wine."""

import ctypes
import os
import subprocess
import sys
import time
import winreg
from collections.abc import Callable
from ctypes import wintypes
from pathlib import Path

import screen

HOME = Path(os.environ["LOCALAPPDATA"], "Programs", "Ellipsoid GUI")
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Ellipsoid GUI.lnk")
PROJECT = Path.home() / "Documents" / "Zoë's 5 µm ρ.ellipsoid"
APP_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\ellipsoid-gui"
ENDING_KEY = r"Software\Classes\.ellipsoid"
IN_USE, BAD_FOLDER, WM_CLOSE = 3, 4, 0x10
user32 = ctypes.windll.user32


def check(holds: object, what: str) -> None:
    print(f"{time.strftime('%X')}  {'ok    ' if holds else 'FAILED'}  {what}")
    if not holds:
        screen.save(PICTURES / "failed.png")
        sys.exit(1)


def soon(condition: Callable[[], object], seconds: float = 180) -> object:
    end = time.monotonic() + seconds
    while not (found := condition()) and time.monotonic() < end:
        time.sleep(0.5)
    return found


def registered(key: str, name: str = "") -> str:
    try:
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
            return winreg.QueryValueEx(opened, name)[0]
    except FileNotFoundError:
        return ""


def double_click(path: Path) -> None:
    """Windows lays a user's file types over the machine's. Wine does not, so copy them there."""
    kind = registered(ENDING_KEY)
    for key in (".ellipsoid", rf"{kind}\shell\open\command"):
        value = registered(rf"Software\Classes\{key}")
        winreg.SetValue(winreg.HKEY_CLASSES_ROOT, key, winreg.REG_SZ, value)
    os.startfile(path)


def window_titled(start: str) -> int:
    found, title = [0], ctypes.create_unicode_buffer(500)

    @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
    def look(window: int, _: int) -> bool:
        user32.GetWindowTextW(window, title, len(title))
        if user32.IsWindowVisible(window) and title.value.startswith(start):
            found.append(window)
        return True

    user32.EnumWindows(look, 0)
    return found[-1]


def see(title: str, picture: str, what: str, seconds: float = 15) -> None:
    check(soon(lambda: window_titled(title)), what)
    time.sleep(seconds)  # to draw
    screen.save(PICTURES / f"{picture}.png")


def is_idle() -> bool:
    try:
        for library in HOME.glob("runtime/python3?*.dll"):
            library.open("r+b").close()
    except PermissionError:
        return False
    return True


def close(title: str) -> None:
    user32.PostMessageW(window_titled(title), WM_CLOSE, 0, 0)
    check(
        soon(lambda: not window_titled(title) and is_idle(), 60), "it closes, and no process stays"
    )


def install(options: str = "") -> int:
    return subprocess.call(f'"{SETUP}" /S {options}')  # /D= takes no quotes


def files_left() -> set[Path]:
    return {Path(folder, name) for folder, _, names in os.walk(HOME) for name in names}


def installing() -> None:
    wizard = subprocess.Popen([SETUP])
    see("Ellipsoid GUI Setup", "0-installer", "the installer's first page shows", 3)
    wizard.kill()
    wizard.wait()
    other = Path.home() / "other program" / "runtime" / "python.exe"
    other.parent.mkdir(parents=True)
    other.touch()
    check(install(f"/D={other.parents[1]}") == BAD_FOLDER, "another program's folder is refused")
    check(install() == 0, "it installs silently")
    check(SHORTCUT.is_file(), "the Start menu has it")
    check(registered(APP_KEY, "InstallLocation") == str(HOME), "Apps & features lists it")
    command = registered(rf"Software\Classes\{registered(ENDING_KEY)}\shell\open\command")
    check("pythonw.exe" in command, f"projects open with {command}")


def using() -> None:
    (trap := Path.home() / "modules").mkdir()
    (trap / "numpy.py").write_text("raise SystemExit('the wrong NumPy')", "utf-8")
    os.environ["PYTHONPATH"] = str(trap)
    said = subprocess.run(
        f'"{HOME / "ellipsoid-gui.cmd"}" presets', shell=True, capture_output=True
    )
    check(
        said.returncode == 0 and said.stdout, f"the command line ignores PYTHONPATH {said.stderr}"
    )
    libraries = "cooler, cvxpy, hictkpy, imagecodecs, nd2, pylibCZIrw.czi, python_calamine, scs"
    loading = [HOME / "runtime/python.exe", "-c", f"import {libraries}"]
    check(subprocess.call(loading) == 0, "the libraries that load on demand do so")

    os.startfile(SHORTCUT)
    see("Untitled", "1-from-the-start-menu", "the shortcut opens the window")
    check(install() == IN_USE, "an install is refused while it runs")
    close("Untitled")

    script = Path(__file__).with_name("use_window.py")
    driving = [HOME / "runtime/pythonw.exe", script, PROJECT, PICTURES]
    code = subprocess.call(driving, stdout=sys.stdout, stderr=sys.stderr)
    check(code == 0 and PROJECT.is_file(), "it packs, samples, tests and saves")


def opening_a_damaged_project() -> None:
    (damaged := PROJECT.with_stem("damaged")).write_bytes(PROJECT.read_bytes()[:200])
    double_click(damaged)
    see("Ellipsoid GUI", "7-damaged-project", "a box explains a damaged project", 2)
    close("Ellipsoid GUI")


def upgrading_and_removing() -> None:
    own = {HOME / "my notes.txt", HOME / "runtime" / "Lib" / "saved here.ellipsoid"}
    for path in own:
        path.write_bytes(b"mine")
    saved = PROJECT.read_bytes()
    check(install() == 0, "it installs over itself")
    double_click(PROJECT)
    see(PROJECT.name, "8-reopened", "a double click opens the project", 30)
    close(PROJECT.name)

    subprocess.call(registered(APP_KEY, "QuietUninstallString"))  # it goes on as a copy of itself
    soon(lambda: not (HOME / "uninstall-ellipsoid-gui.exe").exists(), 300)
    strays = sorted(map(str, files_left() ^ own))[:10]
    check(not strays, f"the uninstaller leaves the user's files, and no others {strays or ''}")
    traces = SHORTCUT.exists(), registered(ENDING_KEY), registered(APP_KEY, "DisplayName")
    check(not any(traces), "the shortcut, the association and the entry are gone")
    settings = Path(os.environ["LOCALAPPDATA"]).glob("ellipsoid-gui/**/preferences.ini")
    check(PROJECT.read_bytes() == saved and list(settings), "the project and the settings stay")


if __name__ == "__main__":
    SETUP, PICTURES = (Path(name).absolute() for name in sys.argv[1:])
    installing()
    using()
    opening_a_damaged_project()
    upgrading_and_removing()
