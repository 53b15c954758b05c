import threading

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, QObject, Qt
from support import small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.solver.engines import fast
from ellipsoid_gui.views.state import redraw


@pytest.fixture
def app(open_app):
    app = open_app(small_cell(shapes="exact", homologs=False))
    app.run()
    return app


def test_the_end_shows_equal_overlaps_and_a_step_its_arrows(app):
    window, tied = app.window, len(app.history.shown.overlaps.tied)
    assert window.timeline.story.text().startswith(f"No pair is the worst: {tied} of")
    assert window.commands["worst"].iconText() == "Equal overlaps"
    app.menu("worst")
    assert f"overlaps within 1% of the largest: {tied}" in app.texts()
    assert not app.look.selection
    app.menu("worst")
    app.click("first")
    app.click("forward")
    app.session.display.change(legend=False)
    ink = (app.pixels().max(axis=2) < 60).sum()
    assert "moved most" in window.timeline.story.text()
    app.click("arrows")
    assert (app.pixels().max(axis=2) < 60).sum() > ink + 50


def test_a_click_on_the_timeline_takes_the_arrow_keys_from_a_row_of_tabs(app):
    app.window.sidebar.tabs.tabBar().setFocus()
    app.click("arrows")
    app.window.activateWindow()  # on Windows, tests that run side by side share a desktop
    app.wait(app.window.isActiveWindow)
    app.qtbot.keyClick(app.window.focusWidget(), Qt.Key.Key_Home)
    assert app.history.position == 0


def test_the_slider_is_long_and_the_story_whole_in_a_narrow_window(app):
    timeline = app.window.timeline
    app.window.resize(300, 600)
    app.qtbot.wait(100)
    assert timeline.slider.width() > 0.9 * timeline.width() > 300
    assert timeline.story.heightForWidth(timeline.story.width()) <= timeline.story.height()


def test_one_tick_runs_the_papers_method_from_the_same_start(app):
    app.tick(app.window.sidebar.setup.paper)
    app.settle()
    app.run()
    expected = eg.solve(small_cell(homologs=False))
    np.testing.assert_array_equal(app.session.placement.centers, expected.placement.centers)


def test_three_changed_plots_are_painted_together(app):
    paintings = []

    class Counter(QObject):
        def eventFilter(self, watched, event):
            if event.type() is QEvent.Type.UpdateRequest and app.window._paint_once._is_due:
                paintings.append(1)
            return False

    app.qtbot.wait(800)
    app.window.installEventFilter(counter := Counter())
    app.session.go_to(3)
    app.window.refresh()
    app.qtbot.wait(100)
    app.window.removeEventFilter(counter)
    assert 1 <= len(paintings) <= 2


def test_the_solver_waits_while_a_frame_is_drawn(open_app, monkeypatch):
    app, calls, during = open_app(small_cell(restarts=10**6)), [], []
    overlaps, refresh = fast.overlaps, app.window.status.refresh
    monkeypatch.setattr(redraw, "_LONGEST_WAIT", 30)
    monkeypatch.setattr(fast, "overlaps", lambda *a: (overlaps(*a), calls.append(1))[0])

    def slow_frame():
        before = len(calls)
        threading.Event().wait(0.2)
        during.append(len(calls) - before)
        refresh()

    app.click("run")
    monkeypatch.setattr(app.window.status, "refresh", slow_frame)
    app.wait(lambda: len(during) >= 3 and len(calls) > 10)
    assert max(during) <= 1
