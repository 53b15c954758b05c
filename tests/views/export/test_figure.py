"""Figures and movies: chosen, kept in the project, and drawn while the window goes on."""

import multiprocessing
import re
import time
from dataclasses import replace

import imageio_ffmpeg
import numpy as np
import pytest
from driver import LEFT, shown
from PIL import Image
from PyQt6.QtWidgets import QFileDialog, QLineEdit, QListView
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import space
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.project.publishing import Publishing, Typeface
from ellipsoid_gui.rendering.scene.offscreen import OffscreenScene
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.tasks import Task


@pytest.fixture
def app(open_app):
    opened = open_app(small_cell(max_iterations=2))
    opened.run()
    return opened


def previewed(app, page):
    app.wait(lambda: not page._redraw.isActive())
    app.idle()
    assert not page.preview.text()
    return Image.fromqpixmap(page.preview.pixmap()).convert("RGB")


def listed(page):
    return [page.panels.list.item(k).text() for k in range(page.panels.list.count())]


def begin_saving(app, path):
    """And do not wait for the end."""
    dialog = app.export(press="save")
    chooser = app.dialog(QFileDialog)
    chooser.findChild(QListView, "listView").clearSelection()  # a namesake from the last test
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()
    app.wait(lambda: dialog.bar.value() > 0)


def difference(path, preview):
    with Image.open(path) as saved:
        return np.abs(np.array(saved.resize(preview.size), int) - np.array(preview)).mean()


def test_the_preview_is_what_is_saved_and_a_given_size_is_kept(app, tmp_path):
    page = app.export("figure").page
    app.tick(page.paper.cropped)
    app.type_in(page.paper.sides[0], "60")
    app.type_in(page.paper.sides[1], "40")
    app.choose(page.background, "Dark")
    app.choose(page.view, "From the front")
    app.choose(page.paper.size, "Other, in pixels")
    assert page.paper.sides[0].text() == "709 px"
    page.tabs.setCurrentIndex(1)
    app.choose(page.panels.templates, "Scene")
    preview = previewed(app, page)
    assert page.sizes.text() == "60 × 40 mm, 709 × 472 pixels"
    app.export_to(tmp_path / "figure.tif")
    assert Image.open(tmp_path / "figure.tif").size == (709, 472)
    assert difference(tmp_path / "figure.tif", preview) < 3


def test_panels_are_chosen_from_runs_and_files_and_kept_in_the_project(app, open_app, tmp_path):
    edits.change_container(app.session, eg.Container((2.6, 2.6, 2.6)))
    app.settle()
    page = app.export("figure").page
    panels = page.panels
    app.type_in(page.paper.dpi, "110")
    app.type_in(page.letters.points, "8")
    app.choose(page.paper.size, "A column and")
    page.tabs.setCurrentIndex(1)
    app.choose(panels.templates, "Two cells")
    assert [title[:4] for title in page.drawable.composition.titles()] == ["Flat", "Roun"]
    app.qtbot.mouseClick(panels.buttons["Add"], LEFT)
    app.choose(panels.specimen, "A saved project")
    app.answer(FIXTURES / "project-v1.ellipsoid")
    app.choose(panels.kind, "Overlap at")
    app.qtbot.keyClicks(panels.title, "A $5 run")
    app.qtbot.mouseClick(panels.buttons["Down"], LEFT)
    assert panels.list.item(2).text() == "c   Overlap at each step · project-v1"
    assert page.drawable.composition.titles()[2] == "A $5 run"
    (tmp_path / "broken.json").write_text("{")
    app.choose(panels.specimen, "A saved project")
    app.answer(tmp_path / "broken.json")
    assert "broken.json" in app.message()
    assert panels.specimen.currentText() == "project-v1"
    preview, size, chosen = previewed(app, page), page.sizes.text(), listed(page)
    app.export_to(tmp_path / "figure.png")
    assert size.endswith("{} × {} pixels".format(*Image.open(tmp_path / "figure.png").size))
    assert difference(tmp_path / "figure.png", preview) < 5

    app.menu("save_project")
    app.answer(tmp_path / "kept.ellipsoid")
    again = open_app(small_cell())
    again.open(tmp_path / "kept.ellipsoid")
    dialog = again.export("figure")
    again.wait(dialog.page.panels.isEnabled)
    assert listed(dialog.page) == chosen
    assert dialog.page.drawable.composition.titles()[2] == "A $5 run"
    assert (dialog.page.paper.paper.width, dialog.page.letters.points.value()) == (120, 8)
    dialog.reject()
    assert not again.window.documents.is_unsaved
    again.menu("forget_earlier")
    dialog = again.export("figure")
    again.wait(dialog.page.missing.isVisible)
    assert "1 of this figure's 3" in dialog.page.missing.text() and len(listed(dialog.page)) == 2


def test_a_font_that_this_computer_lacks_is_named_and_writes_nothing(app, tmp_path):
    publishing = Publishing(Typeface("No Such Sans", 7))
    app.session.commit(replace(app.session.project, publishing=publishing))
    page = app.export().page
    app.wait(lambda: page.letters.font.currentText() == "No Such Sans (not installed)")
    app.export_to(tmp_path / "a.png")
    assert "no TrueType font" in app.message() and not (tmp_path / "a.png").exists()
    app.choose(page.letters.font, "DejaVu Sans")
    page.dialog.reject()
    assert app.session.project.publishing == Publishing()


def test_two_populations_open_as_their_comparison(app, tmp_path):
    state = app.window.populations
    state.change_recipe(cells=16, sampling=Sampling(model="crowding"))
    for container in (app.session.problem.container, eg.Container((2.6, 2.6, 2.6))):
        edits.change_container(app.session, container)
        app.session.stop()
        state.sample()
        app.wait(lambda: not state.busy)
    state.select(["1", "2"])
    page = app.export("figure").page
    assert page.panels.templates.currentText() == "Two populations compared"
    app.type_in(page.paper.dpi, "60")
    app.choose(page.paper.size, "One column")
    page.tabs.setCurrentIndex(1)
    app.choose(page.panels.kind, "Scene, centres")
    previewed(app, page)
    assert int(re.match(r"89 × (\d+) mm", page.sizes.text())[1]) <= 170
    chosen = listed(page)
    app.export_to(tmp_path / "a.svg")
    texts = re.findall(">([^<>]*)</text>", (tmp_path / "a.svg").read_text("utf-8"))
    assert f"{state.rows[1].name.capitalize()}: simulated cell 1 of 16" in " ".join(texts)
    assert "1 inside 2" in texts

    screen = app.pixels()
    app.export_to(tmp_path / "scene.png", "picture")
    assert difference(tmp_path / "scene.png", Image.fromarray(screen.astype(np.uint8))) < 5

    app.menu("save_project")
    app.answer(tmp_path / "both.ellipsoid")
    words = "render both.ellipsoid --panel selected population=1 population=2 --out b.svg"
    assert main(words.split()) == 0
    again = re.findall(r">(\d+%)</text>", (tmp_path / "b.svg").read_text("utf-8"))
    assert len(again) == 2
    assert set(again) <= set(texts)
    assert main(words.replace("=2", "=3").split()) == 2
    app.open(tmp_path / "both.ellipsoid")
    app.wait(lambda: len(state.plotted) == 2 and not state.busy)
    assert listed(app.export("figure").page) == chosen


def test_a_kept_figure_tells_apart_populations_with_the_same_cells(app):
    """Without a nucleolus, its strength changes nothing."""
    state = app.window.populations
    state.change_recipe(cells=8, swept="nucleolus_share", sweep_values="0.01, 0.02")
    state.sample()
    app.wait(lambda: not state.busy)
    page = app.export("figure").page
    page.tabs.setCurrentIndex(1)
    app.qtbot.mouseClick(page.panels.buttons["Down"], LEFT)
    chosen = listed(page)
    page.dialog.reject()
    assert listed(app.export("figure").page) == chosen


def test_a_large_figure_leaves_the_window_alive_and_can_be_cancelled(app, tmp_path):
    dialog = app.export("figure")
    app.type_in(dialog.page.paper.dpi, "1100")
    begin_saving(app, tmp_path / "large.png")
    (drawing,) = multiprocessing.active_children()
    app.qtbot.mouseClick(dialog.cancel, LEFT)
    app.idle()
    assert not [path for path in tmp_path.iterdir() if path.is_file()]
    assert not drawing.is_alive()
    app.type_in(dialog.page.paper.dpi, "40")
    app.export_to(tmp_path / "small.png")
    assert Image.open(tmp_path / "small.png").width == 288
    assert not shown(ExportDialog)


def test_a_movie_is_drawn_in_another_process_and_can_be_cancelled(app, tmp_path, monkeypatch):
    monkeypatch.setattr(OffscreenScene, "__init__", lambda *_: pytest.fail("the window draws it"))
    dialog = app.export("movie")
    for field in dialog.page.sides:
        app.type_in(field, "120")
    begin_saving(app, tmp_path / "movie")
    app.qtbot.mouseClick(dialog.cancel, LEFT)
    app.idle()
    assert not [path for path in tmp_path.iterdir() if path.is_file()]
    app.type_in(dialog.page.seconds, "0.2")
    app.export_to(tmp_path / "movie")
    assert imageio_ffmpeg.count_frames_and_secs(tmp_path / "movie.mp4")[0] == 5
    assert not shown(ExportDialog)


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
    app.pixels()
    skin = app.scene._solids._spaces[0]
    assert skin.actor.GetVisibility() and skin.data.n_points > 1000
