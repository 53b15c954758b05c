"""Measured cells in the window: opening, stepping, the one button, and the remedies."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import measured_cell, small_cell
from test_many_cells import answered, listed, plot_pixels, press

import ellipsoid_gui as eg
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.views.dialogs.figure import FigureDialog
from ellipsoid_gui.views.dialogs.image import ImageDialog
from ellipsoid_gui.views.dialogs.importing import ImportDialog

TWO_COLOUR = Path(__file__).parents[3] / "assets" / "made-up-two-colour.csv"


def open_table(app, path):
    app.open(path)
    dialog = app.dialog(ImportDialog)
    app.wait(lambda: not dialog.busy)
    assert dialog.cell.currentText().startswith("All ")
    press(app, dialog.ok)
    answered(app)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_from_a_table_to_a_tested_figure(open_app, tmp_path):
    app = open_app(small_cell(shapes="exact"))
    app.window.populations.select(["19", "7", "1"])  # which would hide 18
    open_table(app, TWO_COLOUR)
    assert app.window.populations.survey.chromosomes == ("18", "19")
    assert listed(app) == [("made-up-two-colour", "60")]
    first, results = app.pixels(), app.window.many.results
    app.menu("forward")
    assert (app.pixels() != first).any() and app.scene.frame.title.endswith("cell 2")

    before = plot_pixels(app)
    press(app, results.tester.button)
    app.idle()
    words = answered(app)
    assert "Further in: 19" in words and "does not say" in words and "--" not in words
    assert results.plot.currentText() == "Test: every chromosome"
    assert not np.array_equal(before, plot_pixels(app))
    app.choose(results.plot, "Test: distances between homologs")
    assert "homologs" in answered(app)
    app.tab(results.tabs, "Table")
    answered(app)
    press(app, results.save_table)
    app.answer(tmp_path / "test.csv")
    saved = list(csv.DictReader((tmp_path / "test.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["q"]) for row in saved] == [row["q"] for row in eg.compare(TWO_COLOUR)]

    assert {"measured", "expected", "95% from"} <= {*results.rows.rows.columns.values()}

    app.menu("figure")
    dialog = app.dialog(FigureDialog)
    assert dialog.panels.templates.currentText() == "The test of made-up-two-colour"
    press(app, dialog.save)
    app.answer(tmp_path / "tested.svg")
    app.idle()
    drawing = (tmp_path / "tested.svg").read_text("utf-8")
    assert "60 measured cells" in drawing and "crowding alone" in drawing

    app.tab(results.tabs, "Plot")
    open_table(app, TWO_COLOUR)
    app.choose(results.tester.against, "made-up-two-colour")
    press(app, results.tester.button)
    app.idle()
    assert "None of 2 chromosomes differs" in answered(app)

    app.menu("save_project_as")
    app.answer(tmp_path / "both.ellipsoid")
    again = open_app(small_cell(shapes="exact"))
    again.open(tmp_path / "both.ellipsoid")
    answered(again)
    assert [cells for _, cells in listed(again)] == ["60", "60"]


def test_the_fill_is_chosen_and_a_null_result_says_how_much_it_allows(open_app):
    app = open_app(small_cell(shapes="exact"))
    open_table(app, TWO_COLOUR)
    tester = app.window.many.results.tester
    app.choose(tester.against, "the full model")
    app.choose(tester.fill, "100% full")
    press(app, tester.button)
    app.idle()
    rows, words = app.window.populations.comparison.rows(), answered(app)
    farthest = max(abs(row[end]) for row in rows for end in ("low", "high"))
    assert "fill 100% of each" in words and f"up to {farthest:.2g} could be missed" in words


def test_several_dropped_structures_are_one_population(open_app, tmp_path):
    app = open_app(small_cell(shapes="exact"))
    measured_cell(tmp_path)
    (tmp_path / "other.3dg").write_text((tmp_path / "cell.3dg").read_text().replace("\t-", "\t"))
    app.window.open_dropped([tmp_path / "cell.3dg", tmp_path / "other.3dg"])
    app.idle()
    answered(app)
    assert [cells for _, cells in listed(app)] == ["2"]
    app.menu("forward")
    app.menu("open_cell")
    app.settle()
    assert app.history.source.endswith("cell other") and app.history.measured is not None


def overfull():
    """As a fit gives it: one territory is a hair too long, and together they hold 164%."""
    bodies = [eg.Body("long", (4.002, 1.0, 1.0))]
    bodies += [eg.Body(f"b{k}", (2.0, 1.5, 1.178)) for k in range(10)]
    problem = eg.Problem(eg.Container((4.0, 3.0, 2.0)), tuple(bodies))
    centers = np.random.default_rng(1).uniform(-1, 1, (11, 3))
    placement = eg.Placement.unturned(centers, problem.semi_axes)
    settings = eg.Settings(shapes="exact", homologs=False, max_iterations=2)
    return eg.Configuration(problem, settings, placement, measurement=Measurement(placement))


@pytest.mark.parametrize(("remedy", "fill"), [("enlarge", 1.63), ("fill", 1.0)])
def test_a_cell_that_cannot_run_is_mended_by_one_click(open_app, remedy, fill):
    app = open_app(overfull())
    notice = app.window.notice
    app.drawn()
    assert "cannot run yet" in notice.label.text() and "164% full because" in notice.label.text()
    press(app, notice.remedies[remedy])
    app.settle()
    assert not app.session.problem.misfit and not notice.remedies[remedy].isVisible()
    press(app, notice.buttons["repack"])
    app.settle()
    assert app.history.tried and app.session.problem.fill == pytest.approx(fill, abs=0.01)
    assert app.history.measured.problem == overfull().problem
    app.menu("undo")
    app.menu("undo")
    assert app.session.problem == overfull().problem


def test_a_distance_out_of_reach_is_lowered_by_one_click(open_app):
    cell = small_cell(shapes="exact")
    app = open_app(replace(cell, settings=replace(cell.settings, homologs=True, homolog_lambda=9)))
    button = app.window.notice.remedies["lambda"]
    offered = button.text()
    press(app, button)
    app.settle()
    factor = app.session.settings.homolog_lambda
    assert factor < 9 and offered == f"Ask for {factor / 9:.0%} of that distance"
    assert not button.isVisible() and "too small" not in app.window.notice.label.text()


def test_all_painted_nuclei_of_an_image_open_as_one_population(open_app, tmp_path):
    app = open_app(small_cell(shapes="exact"))
    app.open(TWO_COLOUR.with_name("made-up-nuclei.tif"))
    dialog = app.dialog(ImageDialog)
    app.choose(dialog.paint, "From an image")
    app.answer(TWO_COLOUR.with_name("made-up-painted.tif"))
    app.qtbot.keyClicks(dialog.names, "1=18, 2=19")
    press(app, dialog.every)
    app.idle()
    assert "Furthest in: 19" in answered(app)
    assert listed(app) == [("made-up-painted", "4")]
    app.menu("save_project_as")
    app.answer(tmp_path / "painted.ellipsoid")
    (kept,) = project_file.decode((tmp_path / "painted.ellipsoid").read_bytes(), []).populations
    assert [cells.container.image.label for cells in kept.population] == [1, 2, 3, 4]
