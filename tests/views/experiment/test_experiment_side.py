"""The Experiment side, from files to a published result."""

import csv
import threading
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from driver import LEFT, NO_KEY
from PIL import Image
from PyQt6.QtCore import QPoint, Qt, QUrl
from PyQt6.QtWidgets import QAbstractButton
from support import FIXTURES, measured_cell, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.views.dialogs.help import HelpDialog
from ellipsoid_gui.views.dialogs.image import ImageDialog
from ellipsoid_gui.views.dialogs.importing import ImportDialog
from ellipsoid_gui.views.experiment import testing
from ellipsoid_gui.views.experiment.files import EXAMPLE
from ellipsoid_gui.views.widgets.common import clipboard

ASSETS = Path(__file__).parents[3] / "assets"
TWO_COLOUR = ASSETS / "made-up-two-colour.csv"


@pytest.fixture
def app(open_app):
    app = open_app(small_cell(shapes="exact"))
    press(app, app.window.toolbar.buttons["experiment"])
    app.drawn()
    return app


def press(app, button):
    app.drawn()
    assert button.isVisible() and button.isEnabled()
    app.qtbot.mouseClick(button, LEFT)


def answered(app):
    window = app.window
    app.idle()
    app.drawn()
    app.wait(lambda: not window.experiment.busy and window.measured.results.is_current)
    app.drawn()
    return window.measured.results.words.toPlainText()


def run_test(app):
    press(app, app.window.measured.results.buttons["run"])
    return answered(app)


def open_table(app, path):
    press(app, app.window.measured.arrangement.add_files)
    app.answer(path)
    dialog = app.dialog(ImportDialog)
    app.wait(lambda: not dialog.busy)
    press(app, dialog.ok)
    answered(app)


def listed(app, depth=1):
    app.drawn()
    items = app.window.measured.arrangement.items
    return {"/".join(path): item.text(1) for path, item in items.items() if len(path) == depth}


def click_item(app, *path, keys=NO_KEY, box=False):
    app.drawn()
    arrangement = app.window.measured.arrangement
    place = arrangement.tree.visualItemRect(arrangement.items[path])
    point = QPoint(place.left() + (9 if box else 60), place.center().y())
    app.qtbot.mouseClick(arrangement.tree.viewport(), LEFT, keys, point)
    app.drawn()


def assume_the_paper(app):
    form = app.window.measured.form
    press(app, form.known)
    app.choose(form.controls["assume"], "The paper's")


def radii(path, mean, seed):
    values = np.random.default_rng(seed).normal(mean, 0.05, 8)
    path.parent.mkdir(exist_ok=True)
    rows = (f"{k},19,{value:.3f}" for k, value in enumerate(values))
    path.write_text("\n".join(["cell,chromosome,radial", *rows]))
    return path


def test_the_example_is_the_asset():
    shipped = files("ellipsoid_gui") / "resources" / EXAMPLE
    assert shipped.read_bytes() == (ASSETS / EXAMPLE).read_bytes()


def test_from_the_example_to_a_superplot_and_back_from_the_project(
    app, open_app, tmp_path, monkeypatch
):
    monkeypatch.setattr(Statistics, "add", lambda *_: pytest.fail("too slow for many cells"))
    app.menu("example_experiment")
    side, state = app.window.measured, app.window.experiment
    results, buttons = side.results, side.results.buttons
    assert answered(app).startswith("Press Test") and results.view.image is None
    assert len(listed(app)) == 2 and len(listed(app, 2)) == 6
    assert not app.window.sidebar.isVisible()
    assert side.form.controls["control"].currentText() == "control"
    assume_the_paper(app)
    words = run_test(app)
    assert "3 and 3 replicates" in words and "--" not in words and "would need" not in words
    assert results.plot.ways.currentText() == "Between conditions"
    assert (app.window.width(), app.window.height()) == (1366, 728)
    for button in app.window.findChildren(QAbstractButton):
        if button.isVisible() and button.text():
            assert button.width() >= button.minimumSizeHint().width(), button.text()

    first, view = app.pixels(), results.view
    x, y = view.places()[last := view.points[:, 1].argmax()]
    app.qtbot.mouseClick(view, LEFT, NO_KEY, QPoint(round(x), round(y)))
    assert state.cell == view.cells[last] and (app.pixels() != first).any()

    app.export_to(tmp_path / "plot.png")
    with Image.open(tmp_path / "plot.png") as picture:
        assert picture.width == pytest.approx(89 / 25.4 * 300, abs=1)
    app.tab(results.tabs, "Table")
    answered(app)
    for title in [results.table.itemText(k) for k in range(results.table.count())][::-1]:
        app.choose(results.table, title)
        assert results.rows.header.length() <= results.rows.viewport().width(), title
    app.export_to(tmp_path / "table.csv")
    saved = list(csv.DictReader((tmp_path / "table.csv").read_text("utf-8-sig").splitlines()))
    assert [row["b_is"] for row in saved] == ["control"] * 2
    app.export_to(tmp_path / "tested.svg", "figure")
    drawing = (tmp_path / "tested.svg").read_text("utf-8")
    assert "crowding alone" in drawing and side.review.caption.text().split(": ")[1] in drawing
    assert f">{app.scene.frame.caption()}<" in drawing  # with no guess at its volume or its fill
    app.window.populations.look_at(chromosomes=("1", "2"))  # of Many cells, and not seen here
    app.drawn()
    assert not app.window.commands["deselect"].isEnabled()

    app.menu("save_project_as")
    app.answer(tmp_path / "kept.ellipsoid")
    press(app, buttons["methods"])
    methods = clipboard().text()
    assert "compare kept.ellipsoid --control control --assume paper" in methods
    monkeypatch.setattr(testing, "compare", lambda *_, **__: pytest.fail("it is run again"))
    again = open_app(small_cell(shapes="exact"))
    again.open(tmp_path / "kept.ellipsoid")
    assert answered(again) == words and not again.window.documents.is_unsaved
    press(again, again.window.measured.results.buttons["methods"])
    assert clipboard().text() == methods


def test_folders_are_arranged_and_no_outdated_result_stays(app, tmp_path):
    for k in range(6):
        radii(tmp_path / "ab"[k // 3] / f"day{k % 3}.csv", 0.4 + 0.3 * (k // 3), k)
    app.window.open_dropped([tmp_path / "a", tmp_path / "b"])
    answered(app)
    side, state = app.window.measured, app.window.experiment
    arrangement, results = side.arrangement, side.results
    assert listed(app) == {"a": "24", "b": "24"}
    assert "no picture" in side.review.message.text() and not app.window.viewports.isVisible()
    click_item(app, "a")
    click_item(app, "b", keys=Qt.KeyboardModifier.ControlModifier)
    press(app, arrangement.by_file)
    assert list(listed(app, 2).values()) == ["8"] * 6
    app.choose(side.form.controls["control"], "a")
    click_item(app, "a")
    app.qtbot.keyClick(arrangement.tree, Qt.Key.Key_F2)
    app.type_in(app.window.focusWidget(), "<b>mock")
    assert state.design.control == "<b>mock"
    app.tick(side.form.controls["paired"])
    words = run_test(app)
    assert "further out" in words and "“<b>mock”" in words and "3 pairs of replicates" in words
    assert "See Nucleus" in words
    results.words.anchorClicked.emit(QUrl("nucleus"))
    assert app.window.focusWidget() is side.form.controls["nucleus"]

    (tmp_path / "out").mkdir()
    assert [panel.kind for panel in app.export("figure").page.panels.panels] == [
        "tested-conditions"
    ]
    app.export_to(tmp_path / "out", "results")
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"conditions.csv", "conditions.pdf", "copies.csv", "methods.txt"} <= names

    replicate = next(name for name in listed(app, 2) if name.startswith("b/"))
    click_item(app, *replicate.split("/", 1), box=True)
    assert "have changed" in answered(app) and results.view.image is None
    assert app.export().names == ["window"]
    app.export().reject()
    assert "You set aside 8" in side.review.notes.toPlainText()
    assert "2 pairs of replicates" in run_test(app)
    app.menu("methods")
    assert "left out by hand: 8 of b" in clipboard().text()
    app.menu("undo")
    assert answered(app) == words

    app.export(press="save")
    app.tick(side.form.controls["paired"])  # while the chooser is open
    app.answer(tmp_path / "late.pdf")
    assert "Press Test" in app.message() and not (tmp_path / "late.pdf").exists()

    app.window.open_dropped([tmp_path / "a"])
    assert "already" in app.message()
    click_item(app, "b")
    app.qtbot.keyClick(arrangement.tree, Qt.Key.Key_Delete)
    assert list(listed(app)) == ["<b>mock"]
    app.menu("undo")
    app.wait(lambda: app.window.documents.autosave.path.exists())
    app.window.documents.autosave._renew()
    app.idle()
    copy = project_file.decode(app.window.documents.autosave.path.read_bytes())
    assert copy.experiment.conditions == ["<b>mock", "b"] and copy.experiment.tests


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_the_user_knows_reaches_the_test(app):
    app.window.populations.select(["19", "7", "1"])  # which must not hide 18
    open_table(app, TWO_COLOUR)
    assert listed(app) == {"made-up-two-colour": "60"} and not app.window.populations.rows
    assert [paint.name for paint in app.scene.frame.look.paints] == ["18", "19"]
    assume_the_paper(app)
    controls = app.window.measured.form.controls
    app.type_in(controls["fill"], "lots")
    assert "not a number" in app.message() and not controls["fill"].text()
    app.type_in(controls["fill"], "100")
    app.choose(controls["ratios"], "Measured")
    app.choose(controls["model"], "The full model")
    assert "axes of 2.2 : 1.4 : 1 that fill 100%" in run_test(app)
    found = eg.compare(TWO_COLOUR, assume="paper", fill=1.0, ratios=(2.2, 1.4, 1), model="full")
    own = app.window.experiment.result.comparison.topics["comparison"]
    assert own.q.tolist() == [row["q"] for row in found]


def test_cancel_and_any_edit_end_a_test(app, monkeypatch):
    running = threading.Event()

    def endless(*given, **_):
        running.set()
        while not threading.Event().wait(0.01):
            given[4](0.5, "Drawing model cells")

    monkeypatch.setattr(testing, "compare", endless)
    open_table(app, TWO_COLOUR)
    side = app.window.measured
    for end in (
        lambda: press(app, side.results.buttons["stop"]),
        lambda: app.choose(side.form.controls["genome"], "Mouse"),
    ):
        press(app, side.results.buttons["run"])
        app.wait(lambda: side.results.bar.value() == 50 and side.results.bar.isVisible())
        end()
        assert "Press Test" in answered(app) and not side.results.bar.isVisible()
    press(app, side.results.buttons["run"])  # and the window closes on it


def test_structures_and_painted_images_are_added_and_can_be_opened_alone(app, tmp_path):
    measured_cell(tmp_path)
    (tmp_path / "other.3dg").write_text((tmp_path / "cell.3dg").read_text().replace("\t-", "\t"))
    app.window.open_dropped([tmp_path / "cell.3dg", tmp_path / "other.3dg"])
    answered(app)
    assert list(listed(app).values()) == ["2"]
    app.menu("forward")
    app.menu("open_cell")
    app.settle()
    assert app.history.source.endswith("cell other") and app.history.measured is not None

    app.open(ASSETS / "made-up-nuclei.tif")
    dialog = app.dialog(ImageDialog)
    app.choose(dialog.paint, "From an image")
    app.answer(ASSETS / "made-up-painted.tif")
    app.qtbot.keyClicks(dialog.names, "1=18, 2=19")
    press(app, dialog.every)
    answered(app)
    assert listed(app)["made-up-painted"] == "4"
    app.menu("save_project_as")
    app.answer(tmp_path / "painted.ellipsoid")
    opened = project_file.decode((tmp_path / "painted.ellipsoid").read_bytes(), [])
    assert [c.container.image.label for c in opened.experiment.batches[1].cells] == [1, 2, 3, 4]


def test_a_released_project_shows_its_measured_cells_here(app):
    app.open(FIXTURES / "project-v2-populations.ellipsoid")
    app.menu("experiment")
    assert len(listed(app)) == 1
    app.menu("guide")
    dialog = app.dialog(HelpDialog)
    assert dialog.text.toPlainText().startswith("Experiment")
    dialog.reject()
