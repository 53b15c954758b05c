"""The entry in the desktop's menu starts this install, wherever it lies."""

import configparser
import plistlib
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image
from PyQt6.QtCore import QEvent, QObject

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.views import desktop

ODD = '/opt/my "tools" $HOME 100%/a\\b/µ/python'


@pytest.fixture
def system(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setattr(desktop, "sys", SimpleNamespace(platform="linux", executable=ODD, argv=[]))
    return desktop.sys


def test_windows_leaves_it_to_the_installer(system):
    system.platform = "win32"
    assert not desktop.can_add()


@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_it_is_offered_until_added_and_again_once_the_app_has_moved(system, platform):
    system.platform = platform
    assert desktop.can_add()
    assert desktop.add().exists()
    assert not desktop.can_add()
    system.executable = "/elsewhere/python"
    assert desktop.can_add()


def test_the_entry_names_the_program_its_icon_and_its_kind_of_file(system, tmp_path):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(desktop.add(), "utf-8")
    entry, data = parser["Desktop Entry"], tmp_path / "data"
    program = r'"/opt/my \\"tools\\" \\$HOME 100%%/a\\\\b/µ/python"'
    assert entry["Exec"] == f"{program} -P -m ellipsoid_gui.cli.windowed %f"
    assert (data / f"icons/hicolor/scalable/apps/{entry['Icon']}.svg").is_file()
    kinds = (data / "mime/packages/ellipsoid-gui.xml").read_text("utf-8")
    assert re.search(rf'(?s)type="{entry["MimeType"][:-1]}".*"\*\.ellipsoid"', kinds)


def test_a_folder_that_cannot_be_made_is_a_plain_message(system, tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(InputError, match="cannot be written"):
        desktop.add()


@pytest.mark.skipif(sys.platform == "win32", reason="runs a script for /bin/sh")
def test_the_bundle_starts_the_program_and_has_an_icon(system, tmp_path):
    program = tmp_path / "it's a $python"
    program.write_text('#!/bin/sh\necho "$@"\n', "utf-8")
    program.chmod(0o755)
    system.platform, system.executable = "darwin", str(program)
    contents = desktop.add() / "Contents"
    about = plistlib.loads((contents / "Info.plist").read_bytes())
    said = subprocess.check_output([contents / "MacOS" / about["CFBundleExecutable"]])
    assert said == b"-P -m ellipsoid_gui.cli.windowed\n"
    assert about["CFBundleDocumentTypes"][0]["CFBundleTypeExtensions"] == ["ellipsoid"]
    with Image.open(contents / f"Resources/{about['CFBundleIconFile']}.icns") as icon:
        assert icon.convert("RGBA").getchannel("A").getextrema() == (0, 255)


def test_a_file_from_the_finder_waits_for_the_window(system, monkeypatch):
    class Request(QEvent):  # Python cannot make a QFileOpenEvent
        def __init__(self, name):
            super().__init__(QEvent.Type.FileOpen)
            self.file = lambda: name

    monkeypatch.setattr(desktop, "QFileOpenEvent", Request)
    system.argv, application, opened = ["main.py"], QObject(), []
    requests = desktop.OpenRequests(application)
    for name in ("early.ellipsoid", "main.py"):
        assert requests.eventFilter(application, Request(name))
    requests.pass_to(opened.append)
    requests.eventFilter(application, Request("late.ellipsoid"))
    assert opened == [Path("early.ellipsoid"), Path("late.ellipsoid")]
    assert not requests.eventFilter(application, QEvent(QEvent.Type.Timer))
