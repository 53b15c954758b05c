import csv
import shutil

import numpy as np
from driver import LEFT, NO_KEY
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.rendering.figures import catalogue


def studies_of(app):
    app.menu("study")
    app.qtbot.waitExposed(app.window.studies)
    return app.window.studies


def press(app, name):
    assert app.window.studies.buttons[name].isEnabled()
    app.qtbot.mouseClick(app.window.studies.buttons[name], LEFT)


def test_a_study_is_started_cancelled_resumed_and_browsed(open_app, tmp_path):
    app = open_app(small_cell())
    studies = studies_of(app)
    results = studies.results
    app.type_in(studies.form.trials, "24")
    app.type_in(studies.form.jobs, "1")
    press(app, "Start")
    app.wait(lambda: "left" in studies.progress.text())
    press(app, "Cancel")
    app.wait(lambda: not studies.busy)
    assert 0 < results.model.rowCount() < 24
    app.type_in(studies.form.jobs, "2")
    press(app, "Resume")
    app.wait(lambda: not studies.busy)
    assert results.model.rowCount() == studies.bar.value() == 24
    assert "the random starts" in results.text.toPlainText()

    for suffix, kind, start in (
        ("svg", "SVG", b"<?xml"),
        ("pdf", "PDF", b"%PDF"),
        ("png", "PNG", b"\x89PNG"),
    ):
        app.qtbot.mouseClick(results.save_plot, LEFT)
        app.answer(tmp_path / f"plot.{suffix}", f"{kind} (*.{suffix})")
        assert (tmp_path / f"plot.{suffix}").read_bytes().startswith(start)

    results.setCurrentIndex(2)
    app.qtbot.mouseClick(results.save_table, LEFT)
    app.answer(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 24
    third = results.trials.visualRect(results.model.index(2, 1)).center()
    app.qtbot.mouseClick(results.trials.viewport(), LEFT, NO_KEY, third)
    app.idle()
    expected = eg.load(tmp_path / "study-1" / "trials" / "000003.json")
    np.testing.assert_array_equal(app.session.placement.centers, expected.placement.centers)
    assert studies.form.plan().scenario.settings.seed == 1  # not the trial's own


def test_two_studies_are_reopened_and_compared_in_every_plot(open_app, tmp_path):
    for name in ("first", "$econd$"):
        shutil.copytree(FIXTURES / "study-v1", tmp_path / name)
    app = open_app(small_cell())
    studies = studies_of(app)
    for button, name in (("Open", "first"), ("Compare with", "$econd$")):
        press(app, button)
        app.answer(tmp_path / name)
        app.wait(lambda: not studies.busy)
    results, pictures = studies.results, set()
    assert catalogue.SWEEP in results._plots
    for index in range(results.plot.count()):
        app.choose(results.plot, results.plot.itemText(index))
        results.canvas.draw()
        assert len(results.canvas.figure.axes) >= 1
        pictures.add(bytes(results.canvas.buffer_rgba()))
    assert len(pictures) == 8
    press(app, "End comparison")
    assert results.model.rowCount() == 4


def test_mistakes_are_plain_messages(open_app, tmp_path):
    app = open_app(small_cell())
    studies = studies_of(app)
    app.choose(studies.form.parameter, "Nucleus volume")
    app.type_in(studies.form.values, "big")
    press(app, "Start")
    assert "must be numbers" in app.message()
    press(app, "Open")
    app.answer(tmp_path)
    assert "holds no study" in app.message()


def test_quitting_ends_a_running_study(open_app):
    app = open_app(eg.human_cell())
    studies = studies_of(app)
    press(app, "Start")
    app.wait(lambda: studies.first is not None)
    app.window.shut_down()
    assert len(studies.first.study.missing()) > 20
