from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, NO_KEY
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QScrollArea
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.model import presets
from ellipsoid_gui.rendering import palette

TWO = problem(
    (8, 5, 4), [(2, 1.5, 1), (2, 1.5, 1), (1, 1, 0.5)], groups=["1", "1", None],
    centers=[[-4, 0, 0], [4, 0, 0], [2.2, 0, 0]], shapes="exact",
)  # fmt: skip


def test_clicking_a_territory_tells_about_it(open_app):
    app = open_app(TWO)
    plotter = app.window.viewports.main.plotter
    app.qtbot.mouseClick(plotter, LEFT, NO_KEY, app.point_of([4.5, 0, 0]))
    app.drawn()
    text = app.window.sidebar.inspector.details.text()
    for part in ("<b>b1</b>", "12.6 µm³", "2.00, 1.50, 1.00 µm", "b0, 8.00 µm away", "b2\u00a0("):
        assert part in text
    app.qtbot.mouseClick(plotter, LEFT, NO_KEY, QPoint(5, 200))
    assert app.session.display.selection == ()


def test_homologs_share_a_hue_on_screen_and_the_scale_bar_is_true(open_app):
    app = open_app(TWO)
    app.menu("names")
    pixels = app.pixels()
    hues = [
        QColor(*pixels[p.y(), p.x()]).hue()
        for p in map(app.point_of, ([-4, 0, 0], [4, 0, 0], [1.5, 0, 0]))
    ]
    assert abs(hues[0] - hues[1]) < 15 < abs(hues[0] - hues[2])
    bar = (pixels[-10].sum(axis=1) < 200).sum()
    row = pixels[app.point_of([-4, 0, 0]).y(), : app.point_of([0, 0, 0]).x()]
    body = (np.ptp(row, axis=1) > 45).sum()  # 4 µm long
    assert "2 µm" in app.texts()
    assert bar == pytest.approx(body / 2, rel=0.03)


def test_the_worst_pair_is_named_and_shown(open_app):
    app = open_app(TWO)
    assert "b1 with b2" in app.window.status.line.text()
    spot, before = app.point_of([-4.5, 0, 0]), app.pixels()
    app.menu("worst")
    assert app.session.display.selection == (1, 2)
    assert np.ptp(app.pixels()[spot.y(), spot.x()]) < np.ptp(before[spot.y(), spot.x()]) / 2


def test_changed_shapes_are_counted_and_can_be_made_exact(open_app):
    app = open_app(small_cell())
    app.run()
    made, placement = app.session.problem, app.session.placement
    change = np.linalg.norm(placement.semi_axes - made.semi_axes, axis=1) / np.linalg.norm(
        made.semi_axes, axis=1
    )
    assert (change > 0.1).any()
    assert (
        app.window.status.shapes.text() == f"{(change > 0.1).sum()} of 8 shapes changed by over 10%"
    )
    app.tick(app.window.sidebar.setup.paper)
    assert np.abs(app.session.placement.centers - placement.centers).max() < 1
    app.run()
    assert app.window.status.shapes.text() == "All shapes exact"


def test_dragging_pins_a_territory_and_the_rest_settle(open_app):
    app = open_app(TWO)
    start = app.point_of([4.5, 0, 0])
    app.drag(start, app.point_of([2.5, 0, 0]) - start, Qt.KeyboardModifier.ControlModifier)
    app.settle()
    assert app.session.problem.pinned.tolist() == [False, True, False]
    assert (
        app.point_of(app.session.placement.centers[1]) - app.point_of([2, 0, 0])
    ).manhattanLength() <= 2
    assert app.history.status == "no_overlap"
    moved = app.session.placement
    app.menu("undo")
    assert app.session.placement is TWO.placement
    assert not app.session.problem.pinned.any()
    app.menu("redo")
    assert app.session.placement is moved


def test_shift_drag_turns_a_territory_and_a_plain_drag_the_view(open_app):
    app = open_app(TWO)
    view = app.scene.camera.view
    app.drag(app.point_of([-4, 0, 0]), QPoint(50, 0), Qt.KeyboardModifier.ShiftModifier)
    app.settle()
    assert np.trace(app.session.placement.rotations[0]) == pytest.approx(1 + 2 * np.cos(0.5))
    np.testing.assert_allclose(app.scene.camera.view, view, atol=1e-9)
    app.drag(app.point_of([-4, 0, 0]), QPoint(80, 0))
    assert np.abs(app.scene.camera.view - view).max() > 0.1
    assert len(app.session.past) == 1


def test_another_nucleus_goes_on_from_the_present_arrangement(open_app):
    app = open_app(small_cell(shapes="exact"))
    app.run()
    before, volume = app.session.placement.centers, app.session.problem.container.volume
    app.type_in(app.window.sidebar.setup.volume, "70")
    app.settle()
    np.testing.assert_allclose(
        app.history.frames[0].placement.centers, before * (70 / volume) ** (1 / 3), atol=1e-8
    )
    assert len(app.history.frames) > 1
    app.type_in(app.window.sidebar.setup.flatness, "2")
    axes = app.session.problem.container.semi_axes
    assert (axes[0] / axes[2], app.session.problem.container.volume) == pytest.approx((2, 70))
    app.menu("undo")
    app.menu("undo")
    assert app.session.placement.centers is before


def test_a_nucleus_that_is_too_small_is_refused_and_the_field_snaps_back(open_app):
    app = open_app(eg.human_cell())
    app.type_in(app.window.sidebar.setup.volume, "20")
    assert "cannot fit the nucleus" in app.message()
    assert app.window.sidebar.setup.volume.text() == "1000 µm³"


def test_the_form_makes_the_cell_that_the_api_does(open_app):
    app = open_app(eg.human_cell(shapes="exact"))
    form = app.window.sidebar.setup
    app.choose(form.cell, "Human, 46,XX")
    app.choose(form.nucleus, "Round")
    app.click("new_start")
    assert form.seed.value() == 2
    assert app.session.problem.bodies == eg.human_cell(sex="xx", seed=2).problem.bodies
    assert not app.window.notice.isVisible() or "too small" in app.window.notice.label.text()
    app.type_in(form.volume, "500")
    assert "far enough apart: 1a with 1b" in app.window.notice.label.text()
    assert "1a with 1b (λ at most" in app.window.notice.label.toolTip()
    app.qtbot.mouseClick(form.homologs, LEFT, NO_KEY, QPoint(8, 8))
    assert not app.session.settings.homologs
    assert not app.window.notice.isVisible()


def test_circles_are_flat_and_get_their_own_panels(open_app):
    app = open_app(small_cell())
    app.menu("square-lattice")
    app.settle()
    titles = [panel.title.text() for panel in app.window.column.panels]
    assert titles == ["Max depth", "Neighbour counts", "Overlapping pairs"]
    assert list(app.window.column.panels[1].everyone.opts["height"][:5]) == [0, 0, 4, 32, 64]
    assert app.window.notice.label.text() == presets.PRESETS["square-lattice"].look_for
    app.drag(QPoint(20, 200), QPoint(60, 40))
    np.testing.assert_allclose(app.scene.camera.view[2], [0, 0, -1], atol=1e-9)
    app.menu("shrink")
    app.settle()
    assert "no overlap" in app.window.status.line.text()


def test_every_example_opens(open_app):
    app = open_app(small_cell())
    for name in ("flat-1000-apart", *presets.EXAMPLES):
        app.menu(name)
        app.window.refresh()
        assert app.scene.frame.problem == eg.preset(name).problem


def test_names_stay_text(open_app):
    bodies = [replace(body, name="<i>$x^{$|</i>", group="<b>") for body in TWO.problem.bodies]
    app = open_app(replace(TWO, problem=replace(TWO.problem, bodies=bodies)))
    app.session.display.select(0)
    app.pixels()
    assert "&lt;i&gt;" in app.window.sidebar.inspector.details.text()
    assert app.window.status.line.textFormat() is Qt.TextFormat.PlainText


def test_it_fits_a_small_screen_and_every_control_has_a_tooltip(open_app):
    window = open_app(eg.human_cell()).window
    assert (window.width(), window.height()) == (1366, 728)
    assert not window.findChild(QScrollArea).horizontalScrollBar().isVisible()
    for part in (window.sidebar.setup, window.timeline, window.sidebar.inspector, window.notice):
        controls = part.findChildren((QAbstractButton, QAbstractSpinBox, QComboBox))
        assert all(control.toolTip() for control in controls)


def test_it_follows_a_dark_scheme_and_the_keyboard(open_app):
    app = open_app(small_cell())
    app.window.setPalette(QPalette(QColor("#303030")))
    assert tuple(app.pixels()[2, -2]) == QColor(palette.DARK.background).getRgb()[:3]
    app.wait(app.window.isActiveWindow)
    app.qtbot.keyClick(app.window, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    app.settle()
    app.qtbot.keyClick(app.window, Qt.Key.Key_Left)
    assert app.history.position == len(app.history.frames) - 2
