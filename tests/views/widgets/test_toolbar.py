"""The toolbar, the theme, and the things to try."""

import numpy as np
from driver import LEFT
from PIL import ImageQt
from PyQt6.QtCore import QPoint, QRect
from PyQt6.QtWidgets import QFileDialog
from support import small_cell

from ellipsoid_gui.views.widgets.theme import Scheme, apply_scheme


def greys(widget):
    window = widget.window()
    area = QRect(widget.mapTo(window, QPoint()), widget.size())
    return np.array(ImageQt.fromqpixmap(window.grab(area)).convert("L")).astype(int)


def icon_stands_out(button):
    pixels = greys(button)[4:-4, 4:22]
    return np.ptp(pixels) > 120


def test_the_toolbar_does_the_main_jobs(open_app):
    app = open_app(small_cell(max_iterations=2))
    buttons = app.window.toolbar.buttons
    assert all(button.isVisible() and button.toolTip() for button in buttons.values())
    assert all(icon_stands_out(button) for button in buttons.values() if button.isEnabled())
    place = buttons["export"].pos()
    app.qtbot.mouseClick(buttons["run"], LEFT)
    app.settle()
    assert app.history.tried
    assert buttons["export"].pos() == place  # though Run read Pause meanwhile
    app.qtbot.mouseClick(buttons["cut"], LEFT)
    assert app.look.inside == "cut"


def test_an_icon_under_the_mouse_keeps_its_colour(open_app):
    icon = open_app(small_cell()).window.toolbar.buttons["run"].icon()
    normal, hovered = (
        icon.pixmap(20, 20, m).toImage() for m in (icon.Mode.Normal, icon.Mode.Active)
    )
    assert hovered == normal


def test_everything_follows_the_theme_and_it_is_remembered(open_app):
    def check(app, dark):
        window = app.window
        app.wait(lambda: (app.pixels()[2, -2].mean() < 128) == dark)
        parts = window.toolbar, window.sidebar, window.timeline.buttons["run"], window.welcome
        for part in (*parts, *(panel.plot for panel in window.column.panels)):
            assert (np.median(greys(part)) < 128) == dark, part
        assert icon_stands_out(window.toolbar.buttons["open"])

    app = open_app(small_cell())
    app.menu("welcome")
    for name in ("dark", "light", "dark", "system", "dark"):
        app.menu(f"theme_{name}")
        check(app, name == "dark")
    app.window.shut_down()
    apply_scheme(Scheme.SYSTEM)
    again = open_app(small_cell())
    again.menu("welcome")
    assert again.window.commands["theme_dark"].isChecked()
    check(again, dark=True)


def test_only_the_first_start_offers_things_to_try(open_app):
    app = open_app(small_cell(max_iterations=2))
    welcome = app.window.welcome
    app.window.greet()
    assert welcome.isVisible()
    app.menu("many_cells")
    for seed in (1, 2):
        assert not welcome.isVisible()  # the user has begun
        app.menu("welcome")
        app.qtbot.mouseClick(welcome.buttons["Pack a cell"], LEFT)
        app.settle()
        assert app.window.commands["one_cell"].isChecked()
        assert app.history.tried
        assert app.session.settings.seed == seed
    app.menu("welcome")
    app.qtbot.mouseClick(welcome.buttons["Open your own data"], LEFT)
    app.dialog(QFileDialog).reject()
    app.qtbot.mouseClick(welcome.leave, LEFT)
    assert not welcome.isVisible()
    app.window.shut_down()
    later = open_app(small_cell())
    later.window.greet()
    assert not later.window.welcome.isVisible()
