"""Selecting several territories, and painting chromosomes."""

import numpy as np
import pytest
from driver import LEFT, NO_KEY, described
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QColorDialog
from support import problem

from ellipsoid_gui.formats.native import project_file

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
CENTERS = [[-6, 0, 0], [-3, 0, 0], [0, 0, -1.2], [3, 0, 0], [6, 0, 0], [0, -1.2, 0.9]]
CELL = problem(
    (9, 5, 4), [(1.2, 1, 0.9)] * 6, groups=["1", "1", "2", "2", "3", "3"], centers=CENTERS,
    shapes="exact",
)  # fmt: skip


@pytest.fixture
def app(open_app):
    opened = open_app(CELL)
    opened.tab(opened.window.sidebar.tabs, "View")
    return opened


def click(app, body, keys=NO_KEY):
    app.pixels()
    plotter = app.window.viewports.main.plotter
    app.qtbot.mouseClick(plotter, LEFT, keys, app.point_of(CENTERS[body]))
    app.drawn()
    return app.look.selection


def test_ctrl_toggles_and_shift_adds_a_whole_chromosome_in_the_scene(app):
    history = app.history
    assert click(app, 0) == (0,)
    assert click(app, 4, CTRL) == (0, 4)
    assert click(app, 3, SHIFT) == (0, 4, 3, 2)
    assert click(app, 4, CTRL) == (0, 3, 2)
    assert "3 territories" in app.window.sidebar.inspector.details.text()
    assert app.history is history  # a click with these keys moves nothing
    for tab in ("Territories", "Overlaps"):
        app.tab(app.window.column, tab)
    assert app.look.selection == (0, 3, 2)
    assert click(app, 1) == (1,)


@pytest.mark.parametrize("keys", [NO_KEY, SHIFT])
def test_a_click_on_a_cell_that_was_just_replaced_selects_nothing(app, keys):
    assert click(app, 4) == (4,)
    app.session.load(problem((9, 5, 4), [(1.2, 1, 0.9)] * 2, shapes="exact"))
    app.session.display.pick([4], keys)  # as the scene does, until it has been drawn anew
    assert app.look.selection == ()


def test_tables_and_plots_select_several(app):
    column = app.window.column
    app.click_plot(column.panels[2], 0)
    app.click_plot(column.panels[2], 2, keys=CTRL)
    assert app.look.selection == (0, 1, 4, 5)
    app.click_plot(column.panels[2], 0, keys=CTRL)
    assert app.look.selection == (4, 5)
    app.tab(column, "Territories")
    table = column.territories
    assert {index.row() for index in table.selectedIndexes()} == {4, 5}
    for row, keys, selection in (
        (1, NO_KEY, {1}),
        (3, SHIFT, {1, 2, 3}),
        (5, CTRL, {1, 2, 3, 5}),
        (2, CTRL, {1, 3, 5}),
    ):
        place = table.visualRect(table.rows.index(row, 1)).center()
        app.qtbot.mouseClick(table.viewport(), LEFT, keys, place)
        app.drawn()
        assert set(app.look.selection) == selection
    table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    app.drawn()
    assert {index.data() for index in table.selectedIndexes()} >= {"b1", "b3", "b5"}
    app.tab(column, "Overlaps")
    app.click_plot(column.matrix, 0.5, 4.5, CTRL)
    assert set(app.look.selection) == {0, 1, 3, 4, 5}


def test_painted_chromosomes_show_through_the_pale_rest(app, tmp_path):
    def color(body):
        return app.color_at(np.add(CENTERS[body], [0, 0.6, 0]))

    paints = app.window.sidebar.look.paints
    click(app, 0)
    app.menu("paint")
    app.choose(paints.chooser, "2")
    for body in (0, 1):
        assert min(color(body)[[0, 2]]) > 1.5 * color(body)[1]  # magenta
    for body in (2, 3):  # the first lies behind a pale one
        assert color(body)[1] > 1.3 * max(color(body)[[0, 2]])
    assert np.ptp(color(4)) < 25
    assert {"1", "2", "others", "b0", "b2"} <= set(app.texts())
    assert "b4" not in app.texts()
    assert (click(app, 2), click(app, 4)) == ((2,), (4,))

    def choose(chip, title):
        next(a for a in paints.chips[chip].menu().actions() if a.text() == title).trigger()

    choose(0, "Another colour…")
    dialog = app.dialog(QColorDialog)
    dialog.setCurrentColor(QColor("#0000ff"))
    dialog.accept()
    assert color(0)[2] > 150 + color(0)[0]
    app.session.display.select(0, 1, 2)
    project_file.save(app.window.documents.project, tmp_path / "a.ellipsoid")
    assert described(project_file.decode((tmp_path / "a.ellipsoid").read_bytes())) == app.document()
    choose(0, "Remove")
    assert np.ptp(color(0)) < 25
    choose(0, "Remove all")
    assert np.ptp(color(4)) > 25
    assert not paints.chips
