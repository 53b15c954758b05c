import os
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import tifffile
from driver import described, shown
from PyQt6.QtCore import QPoint
from PyQt6.QtWidgets import QApplication, QFileDialog, QMessageBox
from support import FIXTURES, command, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.base import limits
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.views.state import autosave


@pytest.fixture
def worked(open_app):
    app = open_app(small_cell(max_iterations=4))
    app.run()
    return app


def test_a_project_reopens_looking_exactly_as_it_did(worked, open_app, tmp_path):
    app = worked
    app.session.display.select(2)
    app.menu("pin")
    app.run()
    app.click("back")
    app.menu("cut")
    app.drag(QPoint(20, 100), QPoint(70, 50))
    app.menu("zoom_in")
    app.window.splitter.setSizes([330, 600, 430])
    before, line = app.pixels(), app.window.status.line.text()
    app.menu("save_project")
    app.answer(tmp_path / "mine")
    app.drawn()
    assert not app.window.documents.is_unsaved and not app.window.isWindowModified()
    assert app.window.close()

    again = open_app(eg.preset("five-circles"))
    assert "mine.ellipsoid" in again.window.commands["recent_0"].text()
    again.menu("recent_0")
    again.idle()
    np.testing.assert_array_equal(again.pixels(), before)  # so the layout was remembered too
    assert again.window.status.line.text() == line
    assert again.session.problem.pinned[2]
    assert len(again.history.steps) == len(app.history.steps)


def test_unsaved_work_is_asked_about(worked, tmp_path):
    app, history = worked, worked.history
    app.menu("five-circles")
    app.reply("Cancel")
    app.menu("quit")
    app.reply("Cancel")
    assert app.history is history
    assert app.window.isVisible()
    app.menu("quit")
    app.reply("Save")
    app.answer(tmp_path / "kept")
    assert not app.window.isVisible()
    assert eg.load(tmp_path / "kept.ellipsoid").result.max_overlap == history.shown.max_overlap


def test_undoing_an_open_does_not_overwrite_that_project(open_app, tmp_path):
    app = open_app(small_cell())
    app.open(FIXTURES / "project-v1.ellipsoid")
    app.menu("undo")
    assert app.window.documents.path is None
    app.menu("redo")
    assert app.window.documents.path == FIXTURES / "project-v1.ellipsoid"


def test_undo_and_redo_bring_back_the_whole_document(open_app, tmp_path):
    app, path = open_app(small_cell()), shutil.copy(FIXTURES / "project-v1.ellipsoid", tmp_path)
    app.open(path)
    app.session.display.add_values(Values({"genes": {"1": 5.0}}))
    app.menu("turn_left")
    app.menu("save_project")
    first, pixels = app.document(), app.pixels()
    app.menu("five-circles")
    app.settle()
    second = app.document()
    assert not second["values"]
    app.menu("undo")
    assert (app.document(), app.window.documents.is_unsaved) == (first, False)
    np.testing.assert_array_equal(app.pixels(), pixels)
    app.menu("save_project")
    assert described(project_file.decode(Path(path).read_bytes())) == first
    app.menu("redo")
    assert (app.document(), app.window.documents.path) == (second, None)


def test_undo_takes_back_values_but_not_a_save(worked, tmp_path):
    app, display = worked, worked.session.display
    for number in (1.0, 2.0):
        display.add_values(Values({"genes": {"1": number}}))
    app.menu("save_project")
    app.answer(tmp_path / "mine")
    app.menu("undo")
    assert display.values.columns == {"genes": {"1": 1.0}}
    assert app.window.documents.path == tmp_path / "mine.ellipsoid"
    assert app.window.documents.is_unsaved


def test_an_edit_leaves_a_saved_run_in_its_project(worked, tmp_path):
    app, first = worked, worked.history
    app.menu("save_project")
    app.answer(tmp_path / "mine")
    for _ in range(2):  # the second replaces a start that was never saved
        app.click("new_start")
        app.run()
    app.menu("save_project")
    (kept,) = project_file.decode((tmp_path / "mine.ellipsoid").read_bytes()).earlier
    assert [step.objective for step in kept.steps] == [step.objective for step in first.steps]
    last = app.history
    app.menu("earlier")
    assert (app.history, app.session.project.earlier) == (first, (last,))
    app.menu("forget_earlier")
    assert not app.session.project.earlier


def test_a_project_over_the_limit_is_saved_and_autosaved_thinned(open_app, tmp_path, monkeypatch):
    app = open_app(small_cell())
    app.run()
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 2**16 + 16_000)
    copy, best = app.window.documents.autosave.path, app.history.shown.max_overlap
    app.wait(lambda: "thinned" in app.window.status.currentMessage())
    app.wait(lambda: eg.load(copy).result.max_overlap == best)
    app.menu("save_project")
    app.answer(tmp_path / "mine")
    assert f"of {len(app.history.steps)} steps" in app.message()
    app.menu("recent_0")
    assert "steps are left out" in app.message()
    assert app.history.shown.max_overlap == best


def test_a_failed_save_does_not_quit(worked, tmp_path):
    worked.window.documents.path = tmp_path / "gone" / "a.ellipsoid"
    worked.menu("quit")
    worked.reply("Save")
    assert "there is no folder" in worked.message()
    assert worked.window.isVisible()


def test_a_running_window_keeps_a_copy_that_no_other_takes(worked):
    copy = worked.window.documents.autosave.path
    worked.wait(lambda: copy.exists() and eg.load(copy).result.iterations == 4)
    assert autosave.abandoned() == []
    worked.menu("quit")
    worked.reply("Discard")
    assert not list(copy.parent.iterdir())


def test_work_is_recovered_after_a_kill(open_app, tmp_path):
    eg.save(small_cell(), tmp_path / "start.json")
    code = (
        "from ellipsoid_gui.views.state.session import Session; prepare = Session.prepare;"
        "Session.prepare = lambda self: (prepare(self), self.run());"
        "from ellipsoid_gui.cli.main import main; main(['start.json'])"
    )
    expected, copies = eg.solve(small_cell()).result, tmp_path / "home" / "autosave"
    with subprocess.Popen([command()[0], "-c", code], env=os.environ) as process:
        deadline = time.monotonic() + 100
        while time.monotonic() < deadline and process.poll() is None:
            if any(eg.load(p).result.status == "converged" for p in copies.glob("*.ellipsoid")):
                break
            time.sleep(0.3)
        process.kill()
    app = open_app(eg.preset("five-circles"))
    app.window.documents.offer_recovery()
    app.reply("Open")
    assert app.history.shown.max_overlap == expected.max_overlap
    assert app.window.documents.is_unsaved
    assert app.window.windowTitle().startswith("Untitled")
    app.wait(lambda: list(copies.glob("*.ellipsoid")) == [app.window.documents.autosave.path])


@pytest.mark.parametrize("newer", [False, True])
def test_a_recovered_project_keeps_its_name(worked, open_app, tmp_path, newer):
    """But Save asks before it replaces what was written there after the crash."""
    path = tmp_path / "mine.ellipsoid"
    worked.menu("save_project")
    worked.answer(path)
    worked.click("new_start")
    worked.settle()
    seed = worked.session.settings.seed
    worked.window.shut_down(keep_unsaved=True)
    if newer:
        os.utime(path, (time.time() + 60,) * 2)
    app = open_app(eg.preset("five-circles"))
    app.window.documents.offer_recovery()
    assert "Work on mine.ellipsoid" in app.dialog(QMessageBox).text()
    app.reply("Open")
    app.drawn()
    assert app.window.windowTitle().startswith("mine.ellipsoid")
    assert app.window.isWindowModified()
    app.menu("save_project")
    if newer:
        assert app.dialog(QFileDialog).selectedFiles()[0].endswith("mine.ellipsoid")
        app.answer(path := tmp_path / "other.ellipsoid")
    assert eg.load(path).settings.seed == seed
    assert not app.window.documents.is_unsaved


def test_every_export_writes_its_file(worked, tmp_path):
    for name, suffix in (("pairs", "csv"), ("xyz", "xyz"), ("run", "xyz"), ("cxc", "cxc"),
                         ("glb", "glb"), ("vtp", "vtp"), ("tif", "ome.tif"),
                         ("labels", "ome.tif")):  # fmt: skip
        worked.export_to(tmp_path / name, "table" if name == "pairs" else "program", name)
        assert (tmp_path / f"{name}.{suffix}").stat().st_size > 1000
    labels = tifffile.imread(tmp_path / "labels.ome.tif")
    assert (labels.ndim, labels.max()) == (3, len(worked.history.shown.placement.centers))
    assert (tmp_path / "run.xyz").read_text().count("Properties") == len(worked.history.frames)
    worked.menu("methods")
    assert "ellipsoid-gui solve" in QApplication.clipboard().text()


def test_a_project_that_was_only_looked_at_closes_without_a_question(open_app):
    app = open_app(small_cell())
    app.open(FIXTURES / "project-v1.ellipsoid")
    app.click("first")
    app.session.display.select(1)
    assert app.window.close()
    assert not shown(QMessageBox)


def test_another_cell_from_the_list_is_another_document(worked, tmp_path):
    app, form = worked, worked.window.sidebar.setup
    app.session.display.add_values(Values({"genes": {"1": 5.0}}))
    app.choose(form.cell, "Mouse")
    app.reply("Cancel")
    assert form.cell.currentText() == "Custom, 8 territories"
    app.choose(form.cell, "Mouse")
    app.reply("Save")
    app.answer(tmp_path / "mine")
    assert (len(app.session.problem.bodies), app.window.documents.path) == (40, None)
    assert (app.look.coloring, app.session.display.values.columns) == ("chromosome", {})
    app.menu("undo")
    assert app.window.documents.path == tmp_path / "mine.ellipsoid"
