"""Choosing a figure's panels, and drawing it while the window goes on."""

import multiprocessing
import re
import time

import numpy as np
import pytest
from driver import LEFT, shown
from PIL import Image
from PyQt6.QtWidgets import QFileDialog, QLineEdit, QListView, QProgressDialog, QPushButton
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import space
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.views.dialogs.figure import FigureDialog
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.tasks import Task


@pytest.fixture
def app(open_app):
    opened = open_app(small_cell(max_iterations=2))
    opened.run()
    return opened


def previewed(app, dialog):
    app.wait(lambda: not dialog._redraw.isActive())
    app.idle()
    assert not dialog.preview.text()
    return Image.fromqpixmap(dialog.preview.pixmap()).convert("RGB")


def difference(path, preview):
    with Image.open(path) as saved:
        return np.abs(np.array(saved.resize(preview.size), int) - np.array(preview)).mean()


def test_the_preview_is_what_is_saved_and_a_given_size_is_kept(app, tmp_path):
    app.menu("figure")
    dialog = app.dialog(FigureDialog)
    app.tick(dialog.cropped)
    app.type_in(dialog.sides[0], "60")
    app.type_in(dialog.sides[1], "40")
    app.choose(dialog.background, "Dark")
    app.choose(dialog.view, "From the front")
    app.choose(dialog.unit, "Pixels")
    preview = previewed(app, dialog)
    assert dialog.sizes.text() == "709 × 472 pixels, 60 × 40 mm"
    app.qtbot.mouseClick(dialog.save, LEFT)
    app.answer(tmp_path / "figure.tif")
    assert Image.open(tmp_path / "figure.tif").size == (709, 472)
    assert difference(tmp_path / "figure.tif", preview) < 3


def test_panels_are_chosen_from_runs_and_files(app, tmp_path):
    edits.change_container(app.session, eg.Container((2.6, 2.6, 2.6)))
    app.settle()
    app.menu("figure")
    dialog = app.dialog(FigureDialog)
    panels = dialog.panels
    app.type_in(dialog.dpi, "110")
    app.choose(panels.templates, "Two cells")
    assert [title[:4] for title in dialog.composition.titles()] == ["Flat", "Roun"]
    app.qtbot.mouseClick(panels.buttons["Add"], LEFT)
    app.choose(panels.specimen, "A saved project")
    app.answer(FIXTURES / "project-v1.ellipsoid")
    app.choose(panels.kind, "Overlap at")
    app.qtbot.keyClicks(panels.title, "A $5 run")
    app.qtbot.mouseClick(panels.buttons["Down"], LEFT)
    assert panels.list.item(2).text() == "c   Overlap at each step · project-v1"
    assert dialog.composition.titles()[2] == "A $5 run"
    (tmp_path / "broken.json").write_text("{")
    app.choose(panels.specimen, "A saved project")
    app.answer(tmp_path / "broken.json")
    assert "broken.json" in app.message()
    assert panels.specimen.currentText() == "project-v1"
    preview, size = previewed(app, dialog), dialog.sizes.text()
    app.qtbot.mouseClick(dialog.save, LEFT)
    app.answer(tmp_path / "figure.png")
    assert size.startswith("{} × {} ".format(*Image.open(tmp_path / "figure.png").size))
    assert difference(tmp_path / "figure.png", preview) < 5


def test_two_populations_open_as_their_comparison(app, tmp_path):
    state = app.window.populations
    state.change_recipe(cells=16, sampling=Sampling(model="crowding"))
    for container in (app.session.problem.container, eg.Container((2.6, 2.6, 2.6))):
        edits.change_container(app.session, container)
        app.session.stop()
        state.sample()
        app.wait(lambda: not state.busy)
    state.select(["1", "2"])
    app.menu("figure")
    dialog = app.dialog(FigureDialog)
    assert dialog.panels.templates.currentText() == "Two populations compared"
    app.choose(dialog.panels.kind, "Scene, centres")
    app.type_in(dialog.dpi, "60")
    previewed(app, dialog)
    app.qtbot.mouseClick(dialog.save, LEFT)
    app.answer(tmp_path / "a.svg")
    texts = set(re.findall(">([^<>]*)</text>", (tmp_path / "a.svg").read_text("utf-8")))
    assert {f"{state.rows[1].name.capitalize()}: simulated cell 1 of 16", "1 inside 2"} <= texts

    screen = app.pixels()
    app.menu("save_scene")
    app.answer(tmp_path / "scene.png")
    assert difference(tmp_path / "scene.png", Image.fromarray(screen.astype(np.uint8))) < 5

    app.menu("save_project")
    app.answer(tmp_path / "both.ellipsoid")
    words = "render both.ellipsoid --panel selected population=1 population=2 --out b.svg"
    assert main(words.split()) == 0
    again = re.findall(r">(\d+%)</text>", (tmp_path / "b.svg").read_text("utf-8"))
    assert len(again) == 2
    assert set(again) <= texts
    assert main(words.replace("=2", "=3").split()) == 2


def test_a_large_figure_leaves_the_window_alive_and_can_be_cancelled(app, tmp_path):
    app.menu("figure")
    dialog = app.dialog(FigureDialog)
    app.type_in(dialog.dpi, "1100")
    app.qtbot.mouseClick(dialog.save, LEFT)
    chooser = app.dialog(QFileDialog)
    chooser.findChild(QListView, "listView").clearSelection()  # a namesake from the last test
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / "large.png"))
    chooser.accept()
    progress = app.dialog(QProgressDialog)
    app.wait(lambda: progress.value() > 0)
    (drawing,) = multiprocessing.active_children()
    app.qtbot.mouseClick(progress.findChild(QPushButton), LEFT)
    app.idle()
    assert not [path for path in tmp_path.iterdir() if path.is_file()]
    assert not drawing.is_alive()
    assert dialog.save.isEnabled()
    app.type_in(dialog.dpi, "40")
    app.qtbot.mouseClick(dialog.save, LEFT)
    app.answer(tmp_path / "small.png")
    assert Image.open(tmp_path / "small.png").width == 288
    assert not shown(FigureDialog)


def test_measuring_the_free_space_shows_progress_and_can_be_cancelled(app, monkeypatch):
    def endless(container, placement, cells, progress):
        while True:
            progress(0.5)
            time.sleep(0.01)

    notice = app.window.notice
    with monkeypatch.context() as patch:
        patch.setattr(space, "interchromatin", endless)
        app.menu("space")
        app.wait(lambda: notice.progress.isVisible() and notice.progress.value() > 0)
        app.qtbot.mouseClick(notice.cancel, LEFT)
        app.wait(lambda: not app.window.findChildren(Task) and not notice.cancel.isVisible())
    assert (app.look.space, app.look.inside) == (False, "whole")
    app.menu("space")
    app.wait(lambda: "is free" in notice.label.text())
    assert all(surface.n_points for surface in app.scene.frame.space.surfaces[:1])
