"""What differs on Windows and macOS, as far as any system can check it."""

import ast
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import ellipsoid_gui
from ellipsoid_gui.base.errors import GraphicsError, InputError
from ellipsoid_gui.cli import windowed
from ellipsoid_gui.formats import files, scratch
from ellipsoid_gui.rendering import graphics as drawing
from ellipsoid_gui.views import graphics

WINDOWS = SimpleNamespace(platform="win32")


def leaves_the_encoding_open(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    keywords = {keyword.arg for keyword in call.keywords}
    modes = [each.value for each in call.args[:1] if isinstance(each, ast.Constant)]
    return "encoding" not in keywords and (
        (name, len(call.args)) in (("read_text", 0), ("write_text", 1))
        or (name == "open" and any(mode in ("w", "a", "x", "rt", "wt") for mode in modes))
        or (name in ("run", "Popen", "check_output") and "text" in keywords)
    )


def test_no_text_is_read_or_written_in_the_local_code_page():
    found = [
        f"{path.name}:{node.lineno}"
        for path in Path(ellipsoid_gui.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and leaves_the_encoding_open(node)
    ]
    assert not found


def test_redirected_output_keeps_its_signs_on_windows():
    script = (
        "import sys; from ellipsoid_gui.cli import streams\n"
        "sys.stdout.reconfigure(encoding='cp1252')\n"
        "sys.platform = 'win32'; streams.prepare(); print('\\u03c1 \\u2212 \\xb5', end='')"
    )
    variables = os.environ | {"PYTHONIOENCODING": ""}
    assert (
        subprocess.check_output([sys.executable, "-c", script], env=variables).decode() == "ρ − µ"
    )


@pytest.mark.parametrize("platform", ["win32", "darwin"])
@pytest.mark.parametrize("said", ["display opened", "DLL load failed"])
def test_advice_on_graphics_fits_the_system(monkeypatch, platform, said):
    monkeypatch.delenv("QT_QPA_PLATFORM", raising=False)
    for module in (graphics, drawing):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(
        graphics, "run_probe", lambda _: subprocess.CompletedProcess([], 1, said, "")
    )
    with pytest.raises(GraphicsError, match=r"OpenGL 3\.2|DLL load failed") as caught:
        graphics.check_window()
    assert not [word for word in ("DISPLAY", "ssh -X", "apt") if word in str(caught.value)]


def test_without_a_terminal_a_box_says_what_failed(monkeypatch, tmp_path):
    monkeypatch.setattr(windowed, "_tell", (told := []).append)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    assert (windowed.start(["presets"]), told) == (0, [])
    assert windowed.start([str(tmp_path / "gone.ellipsoid")]) == 2
    assert len(told) == 1 and "gone.ellipsoid: cannot be read" in told[0]


@pytest.mark.parametrize("refusals", [2, 1000])
def test_saving_waits_a_moment_for_a_file_that_windows_holds(monkeypatch, tmp_path, refusals):
    (path := tmp_path / "a.csv").write_bytes(b"old")
    replace, left = Path.replace, iter(range(refusals))

    def held(source, target):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(scratch, "_PAUSE_SECONDS", 0)
    for module in (files, scratch):
        monkeypatch.setattr(module, "sys", WINDOWS)
    if refusals == 2:
        files.write_bytes(path, b"new")
    else:
        with pytest.raises(InputError, match="open in another program"):
            files.write_bytes(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [
        b"new" if refusals == 2 else b"old"
    ]


@pytest.mark.parametrize("name", ["18:19.csv", "why?.png", "aux.csv", "COM1.tar.gz"])
def test_a_name_that_windows_forbids_is_refused_before_the_work(monkeypatch, tmp_path, name):
    monkeypatch.setattr(files, "sys", WINDOWS)
    with pytest.raises(InputError, match="Windows allows no such name"):
        files.check_writable(tmp_path / name)
    files.check_writable(tmp_path / "auxin 1.5 µM.csv")
