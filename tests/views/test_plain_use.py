"""What a new user meets: few commands, plain words, steady colours, and nothing cut off."""

import re
from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, NO_KEY
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QAbstractButton, QApplication, QLabel, QScrollArea, QToolButton
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import SavedPopulation, Side
from ellipsoid_gui.rendering.figures import catalogue
from ellipsoid_gui.rendering.figures.style import new_figure
from ellipsoid_gui.views.dialogs.help import HelpDialog
from ellipsoid_gui.views.experiment import answers as of_experiment
from ellipsoid_gui.views.many import answers as of_many
from ellipsoid_gui.views.widgets.rows import RowsView
from ellipsoid_gui.views.window import MainWindow

SIDES = {"one_cell": "One cell", "many_cells": "Many cells", "experiment": "Experiment"}
JARGON = re.compile("R-hat|chains|stiffness", re.I)


def leaves(menu):
    entries = [each for each in menu.actions() if each.isVisible() and not each.isSeparator()]
    return [leaf for each in entries for leaf in (leaves(each.menu()) if each.menu() else [each])]


def answered(app):
    window = app.window
    app.drawn()
    app.wait(lambda: not window.populations.busy and window.many.results.is_current)
    app.drawn()


def add_populations(app, count):
    scenario, random = app.history.configuration, np.random.default_rng(0)
    for k in range(count):
        points = random.normal(0, 0.3, (4, len(scenario.problem.bodies), 3))
        cells = held(Cells(scenario.problem.container, points))
        population = Population(f"seen {k}", Origin.MEASURED, scenario, (cells,))
        app.window.populations.add(SavedPopulation(population=population))
    answered(app)


def cut_off(window):
    """The texts that lack room, and the parts that scroll sideways."""
    QApplication.processEvents()
    found = []
    for part in (*window.findChildren(QLabel), *window.findChildren(QAbstractButton)):
        if part.isVisible() and part.text():
            if isinstance(part, QLabel) and part.wordWrap():
                fits = part.height() >= part.heightForWidth(part.width())
            else:
                fits = part.width() >= part.minimumSizeHint().width()
            right = part.mapTo(window, QPoint(part.width(), 0)).x()
            found += [part.text()] * (not fits or right > window.width())
    scrolled = [each for each in window.findChildren(QScrollArea) if each.isVisible()]
    found += [each for each in scrolled if each.horizontalScrollBar().maximum()]
    tables = [each for each in window.findChildren(RowsView) if each.isVisible()]
    found += [each for each in tables if each.header.length() > each.viewport().width()]
    toolbar = window.toolbar.buttons.values()
    return found + [b.text() for b in toolbar if b.defaultAction().isVisible() != b.isVisible()]


def test_each_side_has_few_commands_and_its_own_help(open_app):
    app = open_app(small_cell(max_iterations=2))
    window, bar = app.window, app.window.menuBar()
    titles = [each.iconText() for each in bar.actions()]
    assert titles == ["File", "Edit", "Run", "View", "Examples", "Help"]
    for name, title in SIDES.items():
        app.menu(name)
        app.drawn()
        assert len(leaves(bar)) <= 50
        assert (window.commands["step"] in leaves(bar)) == (name == "one_cell")
        app.menu("guide")
        dialog = app.dialog(HelpDialog)
        text = dialog.text.toPlainText()
        assert text.startswith(title) and "Turn left" in text and not JARGON.search(text)
        assert ("New start" in text) == (name == "one_cell")
        dialog.reject()

    # What is in no menu has a key, a button or a box.
    app.menu("one_cell")
    reached = {*leaves(bar), *(each.defaultAction() for each in window.findChildren(QToolButton))}
    boxes = {*window.sidebar.look.boxes, "paper", "image"}  # the last is in the list of nuclei
    assert not [
        name
        for name, action in window.commands.items()
        if action.isVisible() and action not in reached and name not in boxes
        if action.shortcut().isEmpty()
    ]
    window.activateWindow()
    app.wait(window.isActiveWindow)
    app.qtbot.keyClick(window, Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier)
    assert app.look.translucent


def test_the_form_makes_the_other_scenarios_of_the_paper(open_app):
    app = open_app(small_cell())
    form, wanted = app.window.sidebar.setup, eg.preset("sphere-500")
    app.menu("flat-1000-apart")
    app.choose(form.nucleus, "Round")
    app.type_in(form.volume, "500")
    app.tick(form.homologs)
    assert (app.session.settings, app.session.problem.bodies) == (
        wanted.settings,
        wanted.problem.bodies,
    )
    axes = app.session.problem.container.semi_axes
    assert axes == pytest.approx(wanted.problem.container.semi_axes)


def test_a_finished_run_is_not_continued(open_app):
    app = open_app(eg.preset("five-circles"))
    app.run()
    assert "Finished" in app.window.status.line.text()
    assert app.window.timeline.buttons["run"].text() == "Run"


def test_every_plot_answers_one_question():
    tested = {topic.tested for topic in Topic}
    for questions, plots in (
        (of_many.QUESTIONS, catalogue.OFFERED.keys() - tested),
        (of_experiment.QUESTIONS, {*catalogue.OF_TABLES, catalogue.NEIGHBOURS}),
    ):
        assert len(questions) <= 5
        assert sorted(name for ways in questions.values() for name in ways) == sorted(plots)


def test_a_tick_alone_plots_and_colours_stay_apart_and_in_place(open_app):
    app = open_app(problem((9, 5, 4), [(1, 1, 1)] * 3, groups=["1", "2", "3"]))
    add_populations(app, 7)
    state, many = app.window.populations, app.window.many
    tree = many.listing.tree
    for k in range(1, 6):
        box = QPoint(12, tree.visualItemRect(tree.topLevelItem(k)).center().y())
        app.qtbot.mouseClick(tree.viewport(), LEFT, NO_KEY, box)
    answered(app)
    assert [row.number for row in state.plotted] == [0, 6] and not tree.selectedItems()
    subject = many.results.query.subject()
    colors = [subject.color(new_figure(1, 1), each) for each in subject.series]
    swatches = [tree.topLevelItem(k).icon(0).pixmap(10).toImage().pixelColor(5, 5) for k in (0, 6)]
    assert len(set(colors)) == 2 and [each.name() for each in swatches] == [*map(str.lower, colors)]
    assert "seen 6, cell 1" in app.texts()
    app.choose(many.strip.population, "seen 2")
    assert "seen 2, cell 1" in app.texts()

    def paints(*names):
        state.select(names)
        answered(app)
        found = {paint.name: paint.color for paint in app.scene.frame.look.paints}
        assert found == dict(zip(names, many.results.query.subject().colors, strict=True))
        return found

    first = paints("1", "2")
    assert paints("2") == {"2": first["2"]}
    assert paints("3", "2") == {"3": first["1"], "2": first["2"]}
    app.session.display.paint("3", color="orange")
    assert paints("3", "2")["3"] == app.look.paints[0].color


def test_a_project_that_opens_on_many_cells_has_its_room(open_app):
    app = open_app(small_cell())
    app.menu("many_cells")
    app.drawn()
    survey = app.session.project.survey.on(Side.MANY)
    window = MainWindow(Project(History(small_cell()), survey=survey))
    try:
        window.resize(1366, 728)
        with app.qtbot.waitExposed(window):
            window.show()
        assert not cut_off(window)
        assert window.splitter.sizes() == pytest.approx(app.window.splitter.sizes(), abs=3)
    finally:
        window.shut_down()
        window.deleteLater()


def test_a_click_meets_what_is_on_the_screen(open_app):
    centers = [[-5, 0, 0], [5, 0, 0]]
    cell = problem((9, 5, 4), [(1.2, 1, 0.9)] * 2, centers=centers, shapes="exact")
    app = open_app(cell)
    viewport, left = app.window.viewports.main, app.point_of(centers[0])
    app.pixels()
    placement = app.session.placement
    app.session.display.drag(replace(placement, centers=placement.centers[::-1]))
    app.window.refresh()  # the scene has them swapped, and is not painted yet
    app.session.display.dragged = None
    app.qtbot.mouseClick(viewport.plotter, LEFT, NO_KEY, left)
    assert app.look.selection == (0,)

    app.session.display.select()
    app.pixels()
    app.session.load(problem((9, 5, 4), [(1.2, 1, 0.9)] * 3, centers=[[0, 3, 0], *centers]))
    app.qtbot.mouseClick(viewport.plotter, LEFT, NO_KEY, left)
    assert app.look.selection == ()


@pytest.fixture
def wide_font(qapp):
    """As on Windows."""
    usual, wide = qapp.font(), qapp.font()
    wide.setPointSizeF(1.15 * usual.pointSizeF())
    qapp.setFont(wide)
    yield
    qapp.setFont(usual)


def test_a_wide_font_cuts_nothing_off_and_no_side_speaks_jargon(wide_font, open_app):
    app = open_app(eg.human_cell(shapes="exact"))
    window = app.window

    def check(*tabs):
        for each in tabs:
            for k in range(each.count())[::-1]:
                each.setCurrentIndex(k)
                app.drawn()
                if window.many is not None and window.many.results.isVisible():
                    answered(app)
                assert (window.width(), window.height()) == (1366, 728)
                assert not cut_off(window)
        assert not [
            each.text() for each in window.findChildren(QLabel) if JARGON.search(each.text())
        ]

    app.session.display.add_values(Values({f"column {k}": {"1": 1.0} for k in range(6)}))
    app.menu("welcome")
    check(window.sidebar.tabs, window.column)
    app.tab(window.column, "Territories")
    assert "column 5" in window.column.territories.left_off.text()
    window.populations.change_recipe(cells=40)
    app.menu("compare_chromosomes")
    answered(app)
    check(window.sidebar.tabs, window.many.results.tabs)
    assert "Too few cells" in window.status.line.text()
    assert not JARGON.search(window.many.results.summary.toPlainText())
    app.menu("example_experiment")
    app.idle()
    app.drawn()
    window.measured.form.known.click()
    check(window.measured.results.tabs)
    assert re.search(r"Nucleus [\d.]+ × [\d.]+ µm$", app.scene.frame.caption())  # it was seen in 2D
