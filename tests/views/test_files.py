import csv
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QApplication, QFileDialog
from support import FIXTURES, problem, small_cell

import ellipsoid_gui as eg

SAVED = FIXTURES / "configuration-v1.json"


def test_the_shown_iterate_is_saved_opened_and_gone_on_from(open_app, tmp_path):
    app = open_app(small_cell())
    app.run()
    app.click("first")
    app.click("forward")
    frame = app.history.shown
    app.export_to(tmp_path / "early", "configuration", "json")
    saved = eg.load(tmp_path / "early.json")
    assert (saved.result.status, saved.result.iterations) == ("unfinished", frame.number)
    assert eg.verify(saved)
    app.menu("open")
    app.answer(tmp_path / "early.json")
    app.reply("Discard")
    app.settle()
    np.testing.assert_array_equal(app.session.placement.centers, frame.placement.centers)
    app.run()
    assert app.history.frames[-1].objective == pytest.approx(eg.solve(saved).result.objective)


def test_names_are_offered_and_saved_with_their_endings(open_app, tmp_path):
    app = open_app(small_cell())
    window = partial(app.export, "window", press="save")
    project = partial(app.menu, "save_project_as")
    for ask, name in ((window, "window.png"), (project, "nucleus.ellipsoid")):
        ask()
        dialog = app.dialog(QFileDialog)
        dialog.filterSelected.emit("")  # as GTK's does
        assert Path(dialog.selectedFiles()[0]).name == name
        app.answer(tmp_path / name)
        assert (tmp_path / name).exists()
    for ask, typed, kind, name in (
        (project, "volume 1.5", None, "volume 1.5.ellipsoid"),
        (window, "a", "TIFF picture (*.tif)", "a.tif"),
        (window, "b.TIFF", None, "b.TIFF"),
        (partial(app.export, "program", "tif", "save"), "c.tif", None, "c.ome.tif"),
    ):
        ask()
        app.dialog(QFileDialog).filterSelected.emit("")
        app.answer(tmp_path / typed, kind)
        assert (tmp_path / name).exists()


def test_an_added_ending_overwrites_only_after_a_question(open_app, tmp_path):
    app, path = open_app(small_cell()), tmp_path / "mine.ellipsoid"
    path.write_text("old")
    for reply, start in (("No", b"ol"), ("Yes", b"PK")):
        app.menu("save_project")
        app.answer(tmp_path / "mine")
        app.reply(reply)
        assert path.read_bytes()[:2] == start


def test_unknown_keys_are_named_on_opening(open_app, tmp_path):
    app = open_app(small_cell())
    (tmp_path / "a.json").write_text(json.dumps(json.loads(SAVED.read_text()) | {"Slide": 4}))
    app.open(tmp_path / "a.json")
    assert "'Slide'" in app.message()


def drop(app, widget, *paths):
    """On a widget, as the window system delivers it: to the window, which finds who takes it."""
    data, handle = QMimeData(), app.window.windowHandle()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    point = widget.mapTo(app.window, widget.rect().center())
    QApplication.sendEvent(handle, QDragEnterEvent(point, *how))
    QApplication.sendEvent(handle, QDropEvent(QPointF(point), *how))
    app.idle()


def test_a_dropped_file_opens_wherever_it_lands(open_app):
    app = open_app(small_cell())
    window = app.window
    for widget in (window.viewports, window.sidebar.setup.volume, window.column, window.toolbar):
        drop(app, widget, SAVED, SAVED)
        assert "no table of measured cells" in app.message()
    drop(app, window.sidebar.setup.volume, SAVED)
    assert app.session.problem == eg.load(SAVED).problem
    assert app.window.sidebar.setup.cell.currentText() == SAVED.name


def test_a_file_that_cannot_be_shown_changes_nothing(open_app, tmp_path):
    app = open_app(small_cell())
    history = app.history
    (tmp_path / "broken.json").write_text("{")
    eg.save(problem((2,) * 4, [(1,) * 4]), tmp_path / "four.json")
    for name, reason in (("broken.json", "line 1"), ("four.json", "2 and 3 dimensions")):
        app.menu("open")
        app.answer(tmp_path / name)
        assert reason in app.message()
    assert app.history is history


def test_bodies_that_stick_out_are_shown_as_they_are_until_a_run(open_app):
    outside = problem((4, 3, 2), [(2, 1, 0.5)] * 2, centers=[[3.5, 0, 0], [2, 0, 0]])
    app = open_app(outside)
    assert app.window.notice.label.text().startswith("1 of the territories")
    assert app.session.placement is outside.placement
    app.run()
    assert eg.verify(app.history.to_save())


def test_tables_are_exported(open_app, tmp_path):
    app = open_app(small_cell(homologs=False))
    app.run()
    for name, count in (("territories", 8), ("history", len(app.history.steps))):
        app.export_to(tmp_path / f"{name}.csv", "table", name)
        with (tmp_path / f"{name}.csv").open(newline="") as file:
            rows = list(csv.DictReader(file))
        assert len(rows) == count
        assert app.history.shown.max_overlap in [float(row["max_overlap (um)"]) for row in rows]


@pytest.mark.skipif(sys.platform != "linux", reason="EGL beside GLX is Linux's")
def test_pictures_are_saved_where_the_window_uses_egl():
    test = f"{__file__}::test_pictures_show_what_the_window_shows"
    variables = {k: v for k, v in os.environ.items() if k != "VTK_DEFAULT_OPENGL_WINDOW"}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", test],
        env=variables | {"QT_XCB_GL_INTEGRATION": "xcb_egl"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout


def test_pictures_show_what_the_window_shows(open_app, tmp_path):
    app = open_app(small_cell())
    app.drag(QPoint(20, 100), QPoint(70, 50))
    screen = app.pixels()
    app.export_to(tmp_path / "scene.png")
    picture = Image.open(tmp_path / "scene.png")
    assert max(picture.size) == 2000
    assert np.abs(np.array(picture.resize(screen.shape[1::-1])) - screen).mean() < 3
    np.testing.assert_array_equal(app.pixels(), screen)  # the window still draws

    app.export_to(tmp_path / "window.png", "window")
    corner = app.window.viewports.main.mapTo(app.window, QPoint())
    whole = np.array(Image.open(tmp_path / "window.png").convert("RGB"))
    assert whole.shape == (728, 1366, 3)
    assert (
        np.abs(whole[corner.y() :, corner.x() :][: len(screen), : screen.shape[1]] - screen).mean()
        < 1
    )

    for name, width in (("picture", picture.width), ("window", 1366)):
        app.export(name, press="copy")
        app.idle()
        assert QApplication.clipboard().image().width() == width
