"""Start the application."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from ellipsoid_gui.base.errors import GraphicsError
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.model.problem import check_drawable
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.views import graphics, graphics_probe

# Python code in the solver's thread must hand the GIL back quickly, or painting crawls.
SWITCH_INTERVAL = 0.0005


def launch(project: Project, path: Path | None = None, to_open: Source | None = None) -> int:
    """`path` is the project's own file. `to_open` is a table, which opens with its preview."""
    with ThreadPoolExecutor(1) as pool:
        check = pool.submit(graphics.check_window)  # while the imports run
        try:
            from PyQt6.QtCore import Qt, QTimer
            from PyQt6.QtWidgets import QApplication

            from ellipsoid_gui.views import desktop
            from ellipsoid_gui.views.experiment import reviewing
            from ellipsoid_gui.views.state import diagnostics
            from ellipsoid_gui.views.widgets.common import attempt, show_message
            from ellipsoid_gui.views.window import MainWindow
        except ImportError as error:
            check.result()
            raise GraphicsError(
                f"the window cannot start: {error}. Install the app again."
            ) from None
        check_drawable(project.shown.problem)
        reviewing.prepare(project.experiment)
        check.result()

    graphics_probe.request_opengl_format()
    application = QApplication(["ellipsoid-gui"])
    desktop.introduce(application)
    requests = desktop.OpenRequests(application)
    sys.setswitchinterval(SWITCH_INTERVAL)
    window = MainWindow(project, path)
    documents = window.documents
    if path is None and to_open is None:
        window.greet()
    first = partial(documents.open_source, to_open) if to_open else documents.offer_recovery

    def begin() -> None:
        attempt(window, first)
        requests.pass_to(lambda file: attempt(window, partial(window.open_dropped, [file])))

    window.ready.connect(begin, Qt.ConnectionType.QueuedConnection)

    diagnostics.start_log(partial(show_message, window))
    # Python sees a signal only while its own code runs, as the window's timers make it do.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(
            number, lambda *_: QTimer.singleShot(0, lambda: window.shut_down(keep_unsaved=True))
        )
    window.closed.connect(application.quit, Qt.ConnectionType.QueuedConnection)
    window.show()
    return application.exec()
