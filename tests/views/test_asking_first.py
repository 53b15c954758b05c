"""The window asks before it loses what no chooser knows of, and takes only copies."""

import shutil
from pathlib import Path

import pytest
from driver import LEFT, shown
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PyQt6.QtWidgets import QFileDialog, QMessageBox
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.experiment import testing
from ellipsoid_gui.views.widgets.common import attempt

COPY, MOVE = Qt.DropAction.CopyAction, Qt.DropAction.MoveAction


def question(app, button):
    app.wait(lambda: shown(QMessageBox))
    text = shown(QMessageBox)[0].text()
    app.reply(button)
    return text


def test_a_drop_with_shift_is_a_copy(open_app):
    app, data = open_app(small_cell()), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(FIXTURES / "configuration-v1.json"))])
    for offered in (MOVE, COPY | MOVE):
        how = offered, data, LEFT, Qt.KeyboardModifier.ShiftModifier
        for handle, event in (
            (app.window.dragEnterEvent, QDragEnterEvent(QPoint(), *how)),
            (app.window.dragMoveEvent, QDragMoveEvent(QPoint(), *how)),
            (app.window.dropEvent, QDropEvent(QPointF(), *how)),
        ):
            assert event.proposedAction() == MOVE
            handle(event)
            assert event.isAccepted() == (offered != MOVE)
            assert not event.isAccepted() or event.dropAction() == COPY
    app.idle()


def test_save_asks_about_work_that_came_into_the_file_meanwhile(open_app, tmp_path):
    app, path = open_app(small_cell()), tmp_path / "mine.ellipsoid"
    app.menu("save_project")
    app.answer(path)
    app.menu("save_project")
    assert not shown(QMessageBox)
    shutil.copyfile(FIXTURES / "cases" / "80-with-population.ellipsoid", path)
    theirs = path.read_bytes()
    for button, kept in (("No", True), ("Yes", False)):
        app.menu("save_project")
        assert "1 population" in question(app, button)
        assert (path.read_bytes() == theirs) == kept


def test_a_study_s_plan_and_a_stranger_s_frames_are_asked_about(open_app, tmp_path):
    app = open_app(small_cell())
    plan = shutil.copytree(FIXTURES / "study-v2", tmp_path / "pop") / "study.json"
    before = plan.read_bytes()
    app.export_to(plan.with_suffix(""), "configuration")
    app.reply("Yes")  # to "already exists"
    assert "study's own" in question(app, "No")
    assert plan.read_bytes() == before
    Path("turn-0007.png").write_text("mine")
    dialog = app.export("movie", press="save")
    app.answer(tmp_path / "turn.png", "Numbered PNG frames (*.png)")
    text = question(app, "No")
    assert "turn-0007.png" in text and "overwrite" not in text
    dialog.reject()


def test_an_error_names_a_control_and_no_keyword(open_app):
    def fail():
        raise eg.InputError(Note("any", "Make them rounder.", ratios="", seed=""))

    app = open_app(small_cell(), ready=False)
    attempt(app.window, fail)
    assert app.message() == "Make them rounder (see Karyotype…)."


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_save_plot_writes_a_test_that_ended_while_the_chooser_was_open(open_app, monkeypatch):
    app, table = open_app(small_cell()), FIXTURES / "cases" / "79-few-cells.csv"
    state, saved = app.window.experiment, []
    app.window.experiment_files.read([table])
    app.idle()
    monkeypatch.setattr(testing, "compare", lambda *_, **__: eg.compare_measured(table, table))
    monkeypatch.setattr(Drawing, "save", lambda _, plot, *__: saved.append(plot.subject.comparison))
    app.menu("run")
    app.wait(lambda: state.result)
    earlier = state.result
    app.export(press="save")
    app.dialog(QFileDialog)
    state.test()
    app.wait(lambda: state.result is not earlier)
    app.answer(Path("plot.svg").resolve())
    assert saved == [state.result.comparison]
