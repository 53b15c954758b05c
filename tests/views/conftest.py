import gc
import multiprocessing

import pytest
from driver import Driver, shown
from PyQt6.QtCore import QEvent, Qt, QThread
from PyQt6.QtWidgets import QApplication, QMessageBox

from ellipsoid_gui.model.history import History
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.views.widgets.theme import Scheme, apply_scheme
from ellipsoid_gui.views.window import MainWindow

# The system's own file choosers have no widgets for a test to type into.
QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)


@pytest.fixture(scope="module")
def collected():
    """What closed windows leave must be collected on the main thread, and that takes a second."""
    yield
    gc.collect()
    gc.enable()


@pytest.fixture
def open_app(qtbot, tmp_path, monkeypatch, collected):
    """Opens windows, and afterwards checks that no message, thread, process or window is left."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ELLIPSOID_GUI_HOME", str(tmp_path / "home"))
    windows = []

    def open_one(configuration, source="", ready=True):
        window = MainWindow(Project(History(configuration, source)))
        windows.append(window)
        window.resize(1366, 728)
        with qtbot.waitExposed(window):
            window.show()
        window.activateWindow()
        driver = Driver(qtbot, window)
        driver.wait(lambda: window.column is not None)
        if ready:
            driver.settle()
        return driver

    yield open_one
    unread = [box.text() for box in shown(QMessageBox)]
    for window in windows:
        window.shut_down()
        assert not [thread for thread in window.findChildren(QThread) if thread.isRunning()]
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.disable()
    apply_scheme(Scheme.SYSTEM)
    assert not unread
    assert not multiprocessing.active_children()
    assert not [
        w for w in QApplication.topLevelWidgets() if isinstance(w, MainWindow) or w.isVisible()
    ]
