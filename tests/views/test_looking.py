import numpy as np
import pytest
from driver import LEFT, NO_KEY
from PIL import ImageQt
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QDialog
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import intersections
from ellipsoid_gui.model.look import VIEWS, View

ROW = problem(
    (9, 5, 4), [(2, 1.5, 1), (2, 1.5, 1), (1, 1, 0.5), (1.2, 1, 0.9)],
    groups=["1", "1", None, None],
    centers=[[-5, 0, 0], [-0.5, 0, 0], [-3.4, 0, 0], [5, 0, 0]], shapes="exact",
)  # fmt: skip


@pytest.fixture
def app(open_app):
    opened = open_app(ROW)
    opened.tab(opened.window.sidebar.tabs, "View")
    return opened


def test_circles_can_be_seen_with_the_camera_of_a_nucleus(open_app):
    app = open_app(eg.preset("five-circles"))
    from_above = app.pixels()
    app.window.viewports.aim(VIEWS[View.OBLIQUE])
    assert (app.pixels() != from_above).any()


def named(app):
    return {text for text in app.texts() if text.startswith("b")}


def test_isolate_hide_and_fade(app):
    form, coloured = app.window.sidebar.look, np.ptp(app.color_at([5.6, 0, 0]))
    app.qtbot.mouseClick(
        app.window.viewports.main.plotter, LEFT, NO_KEY, app.point_of([-5.5, 0, 0])
    )
    for choice, names in (
        ("With its homolog", {"b0", "b1"}),
        ("With its neighbours", {"b0", "b2"}),
    ):
        app.drawn()
        app.choose(form.isolation, choice)
        assert named(app) == names
    assert np.ptp(app.color_at([5.6, 0, 0])) < coloured / 3
    app.menu("hide")
    assert named(app) == {"b1", "b2", "b3"}
    assert (app.color_at([-6, 0, 0]) == app.color_at([-8, 0, 0])).all()
    app.session.display.select(3)
    app.menu("fade")
    assert named(app) == {"b1", "b2"}
    app.menu("show_all")
    assert len(named(app)) == 4


def test_quality_is_spent_only_at_rest(open_app):
    app = open_app(small_cell(max_iterations=2))
    viewport = app.window.viewports.main

    def soft_pixels():
        """How many shades the outermost pixels of the nucleus have."""
        grey = np.array(ImageQt.fromqimage(viewport.plotter.grabFramebuffer()).convert("L"))
        return len(set(grey[np.arange(len(grey)), (grey < 255).argmax(axis=1)]))

    app.session.display.change(names=False, legend=False, scale_bar=False)
    app.window.refresh()
    moving = soft_pixels()
    assert not app.scene.shaded
    app.wait(lambda: app.scene.shaded)
    assert soft_pixels() > moving
    app.menu("turn_left")
    assert (app.scene.shaded, viewport.plotter.render_window.GetMultiSamples()) == (True, 0)
    app.session.run()
    app.session.display.change(names=True)
    app.window.refresh()
    viewport.come_to_rest()
    assert not app.scene.shaded
    app.settle()
    app.wait(lambda: app.scene.shaded)


@pytest.mark.parametrize("nucleus", [(8, 4, 2), (4, 4, 4)])
def test_the_nucleus_fills_most_of_the_view(open_app, nucleus):
    pixels = open_app(problem(nucleus, [(1, 1, 0.5)], centers=[[0, 0, 0]])).pixels()
    drawn = pixels.min(axis=2) < 250
    assert drawn.mean() > 0.5
    assert not (drawn[[0, -1]].any() or drawn[:, [0, -1]].any())


def test_the_plane_and_the_explosion_follow_their_sliders(app):
    form = app.window.sidebar.look
    app.qtbot.keyClick(form.explosion, Qt.Key.Key_End)
    assert np.ptp(app.color_at([12.5, 0.7, 0])) > 40 > np.ptp(app.color_at([5, 0, 0]))
    app.choose(form.inside, "2D section")
    assert len(named(app)) == 4
    np.testing.assert_allclose(app.scene.camera.view[2], [0, 0, -1], atol=1e-9)
    app.qtbot.keyClick(form.plane, Qt.Key.Key_PageUp)
    app.qtbot.keyClick(form.plane, Qt.Key.Key_PageUp)
    assert named(app) == {"b0", "b1", "b3"}
    assert "z = 0.80 µm" in app.texts()[0]


def test_colours_get_a_legend_and_short_homolog_lines_are_marked(app):
    app.choose(app.window.sidebar.look.coloring, "Size")
    assert {"Volume (µm³)", "2.09", "12.6"} <= set(app.texts())
    largest = app.color_at([-5.8, 0, 0])
    assert min(largest[:2]) > 2 * largest[2]  # yellow
    app.menu("homolog_lines")
    assert "homologs too close (×): 1" in app.texts()
    assert app.color_at([-2.75, 0, 0]).tolist() == [194, 65, 12]


def test_table_matrix_and_scene_share_one_selection(app):
    column, display = app.window.column, app.session.display
    app.tab(column, "Territories")
    table = column.territories
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    assert [row["name"] for row in table.rows.rows] == ["b2", "b3", "b0", "b1"]
    app.qtbot.mouseClick(
        table.viewport(), LEFT, NO_KEY, table.visualRect(table.rows.index(1, 1)).center()
    )
    assert display.selection == (3,)
    app.qtbot.keyClick(table, Qt.Key.Key_Up)
    assert display.selection == (2,)
    app.qtbot.mouseClick(
        app.window.viewports.main.plotter, LEFT, NO_KEY, app.point_of([-0.5, 0, 0])
    )
    app.drawn()
    assert {index.row() for index in table.selectedIndexes()} == {3}
    app.tab(column, "Overlaps")
    assert column.matrix.image.image[2, 0] == app.history.shown.max_overlap
    app.click_plot(column.matrix, 2.5, 0.5)
    assert display.selection == (0, 2)
    assert column.pairs.selectedIndexes()[0].data() == "b0 with b2"
    assert "Shared" in app.window.sidebar.inspector.details.text()


def test_free_space_is_measured_off_the_main_thread_and_drawn(app):
    app.menu("space")
    app.wait(lambda: "is free" in app.window.notice.label.text())
    text, pair = app.window.notice.label.text(), np.array([[0, 2]])
    taken = ROW.problem.volumes.sum() - intersections.volumes(ROW.placement, pair)[0]
    assert float(text.partition("%")[0]) == pytest.approx(100 - taken / 7.54, abs=0.06)
    assert "100.0% of that connects to the envelope, and reaches 4 of 4" in text
    assert app.color_at([2.5, 0, 0]).tolist() == [102, 107, 115]


def test_a_replay_glides_but_its_numbers_are_real(open_app):
    app = open_app(small_cell(max_iterations=3))
    app.run()
    frames, seen = app.history.frames, []
    app.window.viewports.main.drawn.connect(
        lambda: seen.append((app.scene.frame, app.window.status.line.text()))
    )
    app.click("play")
    app.wait(lambda: not app.window.player.isActive())
    app.drawn()
    assert any(frame.placement is not frame.iterate.placement for frame, _ in seen)
    for frame, line in seen:
        assert frame.iterate in frames
        assert f"Step {app.history.frames.index(frame.iterate)} of" in line
    assert app.scene.frame.placement is frames[-1].placement


def test_a_turned_view_keeps_its_scale_when_the_picture_grows(app):
    app.drag(app.point_of(np.zeros(3)), QPoint(60, 30))
    camera = app.scene.camera
    height, per_pixel = camera.size[1], camera.per_pixel
    assert not camera.fitted
    app.window.resize(app.window.width(), app.window.height() + 80)
    app.wait(lambda: camera.size[1] > height)
    app.pixels()
    assert camera.per_pixel == pytest.approx(per_pixel)


def test_the_keyboard_turns_and_zooms_the_view(app):
    app.wait(app.window.isActiveWindow)
    app.qtbot.keyClick(app.window, Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    app.qtbot.keyClick(app.window, Qt.Key.Key_Right, Qt.KeyboardModifier.AltModifier)
    app.pixels()
    assert app.scene.camera.view[2, 1] == pytest.approx(np.cos(np.radians(15)))
    before = app.scene.camera.per_pixel
    app.qtbot.keyClick(app.window, Qt.Key.Key_Equal, Qt.KeyboardModifier.ControlModifier)
    assert app.scene.camera.per_pixel == pytest.approx(before / 1.25)


def test_no_two_commands_share_a_key(app):
    keys = [key.toString() for action in app.window.commands.values() for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) > 40


def test_no_command_has_a_key_that_belongs_to_macos(app):
    """There Qt's Ctrl is ⌘: hide, minimise, Spotlight, switching, screenshots, logging out."""
    taken = "H Alt+H M Alt+M Space Alt+Space Tab ` , Alt+D Alt+Esc Shift+Q Shift+3 Shift+4 Shift+5"
    keys = {key.toString() for action in app.window.commands.values() for key in action.shortcuts()}
    assert keys & {f"Ctrl+{key}" for key in taken.split()} == set()


def test_help_has_a_picture_for_each_plot(app):
    app.menu("guide")
    dialog = app.dialog(QDialog)
    for name in ("overlap", "trust-radius", "homolog-distance"):
        assert name.replace("-", " ").capitalize() in dialog.text.toPlainText()
        assert dialog.text.loadResource(2, type(dialog.text.source())(f"{name}.png"))
    dialog.reject()


def test_keys_go_to_the_control_that_has_a_use_for_them(open_app):
    app = open_app(small_cell(max_iterations=2))
    app.run()
    app.wait(app.window.isActiveWindow)
    sidebar, volume = app.window.sidebar, app.session.problem.container.volume
    sidebar.setup.volume.setFocus()
    app.type_in(sidebar.setup.volume, "90")
    app.qtbot.keyClick(sidebar.setup.volume, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert app.session.problem.container.volume == volume
    sidebar.tabs.tabBar().setFocus()
    app.qtbot.keyClick(sidebar.tabs.tabBar(), Qt.Key.Key_Right)
    sidebar.look.explosion.setFocus()
    for key, explosion in ((Qt.Key.Key_Right, 0.02), (Qt.Key.Key_Home, 0)):
        app.qtbot.keyClick(sidebar.look.explosion, key)
        assert app.look.explosion == explosion
    assert (sidebar.tabs.currentIndex(), app.history.is_at_end) == (1, True)
