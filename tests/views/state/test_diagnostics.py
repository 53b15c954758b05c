import sys
import threading

import pytest
from PyQt6.QtWidgets import QApplication
from support import small_cell

from ellipsoid_gui.analysis import space
from ellipsoid_gui.rendering.publish import movies
from ellipsoid_gui.views.state import diagnostics
from ellipsoid_gui.views.widgets.common import show_message


@pytest.fixture
def app(open_app, monkeypatch):
    app = open_app(small_cell())
    with monkeypatch.context() as patch:
        for module in (sys, threading):
            patch.setattr(module, "excepthook", module.excepthook)
        patch.setattr(diagnostics.log, "handlers", [])
        diagnostics.start_log(lambda text: show_message(app.window, text))
        yield app
        diagnostics.log.handlers[0].close()


def broken(*_):
    raise ZeroDivisionError("made up")


def test_a_failed_measurement_is_told_logged_and_can_be_tried_again(app, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(space, "interchromatin", broken)
        app.menu("space")
        assert "made up. Help ▸ Copy Diagnostics" in app.message()
    assert not app.look.space
    app.menu("diagnostics")
    copied = QApplication.clipboard().text()
    for part in ("Traceback", "in broken", "OpenGL renderer", "numba"):
        assert part in copied
    app.menu("space")
    app.wait(lambda: app.scene.frame.space is not None)


def test_an_error_in_an_action_is_logged_and_not_called_a_success(app, monkeypatch, tmp_path):
    monkeypatch.setattr(movies, "Movie", broken)
    dialog = app.export("movie")
    app.export_to(tmp_path / "movie")
    assert "left undone" in app.message()
    assert dialog.save.isEnabled()
    assert "Saved" not in app.window.status.currentMessage()
    assert "in broken" in diagnostics.log_path().read_text()
