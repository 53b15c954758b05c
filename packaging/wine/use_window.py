"""use_window.py PROJECT PICTURES: packs, samples and tests in the window, and saves the project."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from ellipsoid_gui.cli import windowed

Steps = Iterator[None]
_PATIENCE = 900  # seconds for one step, which may have to compile


def shown(kind: type) -> list[Any]:
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]


def until(condition: Callable[[], object]) -> Steps:
    began = time.monotonic()
    while not condition():
        assert not shown(QMessageBox), shown(QMessageBox)[0].text()
        assert time.monotonic() < began + _PATIENCE, "it took too long"
        yield


def use(project: Path, pictures: Path) -> Steps:
    from ellipsoid_gui.views.window import MainWindow

    def press(name: str) -> Steps:
        yield from until(lambda: window.commands.refresh() or window.commands[name].isEnabled())
        window.commands[name].trigger()
        yield

    def finished(name: str, condition: Callable[[], object]) -> Steps:
        yield from until(lambda: condition() and not window.is_computing())
        print(f"{name}, after {time.monotonic() - began:.0f} s", file=sys.__stdout__, flush=True)
        drawn = time.monotonic() + 3
        yield from until(lambda: time.monotonic() > drawn and not window.is_computing())
        screen.save(pictures / f"{name}.png")

    began, (window,) = time.monotonic(), shown(MainWindow)
    yield from finished("2-opened", lambda: window.column)
    yield from press("run")
    yield from finished("3-packed", lambda: len(window.session.history.steps) > 1)
    yield from press("many_cells")
    yield from press("run")
    yield from finished("4-sampled", lambda: getattr(window.populations.current, "cells", 0))
    yield from press("experiment")
    yield from press("example_experiment")
    yield from until(lambda: window.experiment.experiment.size and not window.is_computing())
    if window.experiment.result is None:
        yield from press("run")
    yield from finished("5-tested", lambda: window.experiment.result is not None)
    yield from press("save_project_as")
    yield from until(lambda: shown(QFileDialog))
    (chooser,) = shown(QFileDialog)
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(project))
    chooser.accept()
    yield from finished("6-saved", lambda: project.exists() and not window.documents.is_unsaved)
    window.close()


def run_beside(steps: Steps, pictures: Path) -> None:
    """Take the steps in the app's own event loop, once it has started as it does for a user."""
    loop = QApplication.exec

    def step() -> None:
        try:
            next(steps)
        except StopIteration:
            return
        except Exception:
            traceback.print_exc(file=sys.__stderr__)
            screen.save(pictures / "failed.png")
            os._exit(1)
        QTimer.singleShot(100, step)

    QApplication.exec = lambda *_: QTimer.singleShot(0, step) or loop()


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parent))  # the installed Python does not look there
    import screen

    project, pictures = map(Path, sys.argv[1:])
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)  # to type into
    run_beside(use(project, pictures), pictures)
    sys.exit(windowed.start([]))
