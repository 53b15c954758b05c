"""Uses the main window as a person would: by clicks, keys and dialogs."""

from pathlib import Path

import numpy as np
from PIL import ImageQt
from PyQt6 import sip
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtWidgets import QApplication, QFileDialog, QLineEdit, QListView, QMessageBox

from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.state.session import Activity
from ellipsoid_gui.views.state.tasks import Task

LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def shown(kind):
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]


def described(project):
    """A field that is added to Project is compared too."""

    def run(history):
        start = configuration.to_document(history.configuration)
        # Files hold centres in an image's frame. The way there and back rounds once, and no more.
        origin = history.configuration.problem.container.origin
        poses = [(frame.placement.centers + origin - origin).tolist() for frame in history.frames]
        steps = [(step.number, step.objective) for step in history.steps]
        measured = history.measured and history.measured.problem
        return start["container"], start["settings"], poses, steps, history.position, measured

    camera = project.camera
    return vars(project) | {
        "history": run(project.history),
        "earlier": [run(each) for each in project.earlier],
        "populations": [
            (kept.name, kept.source, kept.unplotted, kept.notes, dict(kept.files))
            for kept in project.populations
        ],
        "experiment": (
            [
                (b.title, b.labels, len(b.cells), b.notes, b.review and b.review.decisions)
                for b in project.experiment.batches
            ],
            project.experiment.design,
            [(test.design, test.borrowed) for test in project.experiment.tests],
        ),
        "values": project.values.columns,
        "camera": camera
        and np.round(
            [*camera.sight, *camera.up, *camera.focus, camera.half_height or 0], 6
        ).tolist(),
    }


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.session = qtbot, window, window.session

    @property
    def history(self):
        return self.session.history

    @property
    def scene(self):
        return self.window.viewports.main.scene

    @property
    def look(self):
        return self.session.display.look

    def document(self):
        """All that is shown and can be saved, in a form to compare."""
        return described(self.window.documents.project)

    def idle(self):
        """Until no file is being read or written. An experiment's test, which is long, goes on."""
        state = self.window.experiment
        test = state._task if state.testing else None
        # Finding them is too slow for every turn of a wait.
        while tasks := [task for task in self.window.findChildren(Task) if task is not test]:
            self.wait(lambda: all(map(sip.isdeleted, tasks)))

    def reply(self, button):
        """Press a button of the question that is open."""
        self.wait(lambda: shown(QMessageBox))
        (box,) = shown(QMessageBox)
        self.qtbot.mouseClick(box.button(QMessageBox.StandardButton[button]), LEFT)

    def dialog(self, kind):
        self.wait(lambda: shown(kind))
        return shown(kind)[0]

    def open(self, path):
        self.menu("open")
        self.answer(path)

    def tab(self, tabs, title):
        bar = tabs.tabBar()
        index = [bar.tabText(k) for k in range(bar.count())].index(title)
        self.qtbot.mouseClick(bar, LEFT, NO_KEY, bar.tabRect(index).center())
        self.drawn()

    def tick(self, box):
        self.qtbot.mouseClick(box, LEFT, NO_KEY, QPoint(8, box.height() // 2))

    def color_at(self, position):
        pixels, point = self.pixels(), self.point_of(position)
        return pixels[point.y(), point.x()]

    def texts(self):
        """What is written in the scene."""
        self.pixels()
        return [text for text, _ in self.scene.overlay.written]

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=120_000)

    def drawn(self):
        self.wait(lambda: not self.window._redraw.is_pending)

    def settle(self):
        self.wait(lambda: self.history.frames and self.session.activity is Activity.IDLE)
        self.drawn()

    def click(self, name):
        self.qtbot.mouseClick(self.window.timeline.buttons[name], LEFT)

    def run(self):
        self.click("run")
        self.settle()

    def menu(self, name):
        assert self.window.commands[name].isEnabled()
        self.window.commands[name].trigger()

    def export(self, name=None, option=None, press=None):
        """Open Export, unless it is open; choose in its list and on its page; press a button."""
        if not shown(ExportDialog):
            self.menu("export")
        dialog = self.dialog(ExportDialog)
        if name is not None:
            place = dialog.list.visualItemRect(dialog.list.item(dialog.names.index(name)))
            self.qtbot.mouseClick(dialog.list.viewport(), LEFT, NO_KEY, place.center())
        if hasattr(dialog.page, "options"):
            self.wait(lambda: dialog.page.options)
        if option is not None:
            self.wait(dialog.page.options[option].isVisible)
            self.tick(dialog.page.options[option])
        if press is not None:
            self.qtbot.mouseClick(getattr(dialog, press), LEFT)
        return dialog

    def export_to(self, path, name=None, option=None, kind=None):
        self.export(name, option, "save")
        self.answer(path, kind)

    def type_in(self, field, text):
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def choose(self, box, text):
        box.showPopup()
        view = box.view()
        view.setCurrentIndex(box.model().index(box.findText(text, Qt.MatchFlag.MatchStartsWith), 0))
        self.qtbot.keyClick(view, Qt.Key.Key_Return)
        self.wait(lambda: not view.isVisible())

    def answer(self, path, kind=None):
        """Type a path into the file dialog that is open."""
        (dialog,) = shown(QFileDialog)
        if kind is not None:
            dialog.selectNameFilter(kind)
        if Path(path).is_file():  # or Qt also selects its namesake in the last test's folder
            dialog.setDirectory(str(Path(path).parent))
        dialog.findChild(QListView, "listView").clearSelection()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()
        assert dialog not in shown(QFileDialog), (path, dialog.selectedFiles())
        self.idle()

    def message(self):
        """Read the message that is open, and dismiss it."""
        self.wait(lambda: shown(QMessageBox))
        (box,) = shown(QMessageBox)
        assert box.textFormat() is Qt.TextFormat.PlainText
        text = box.text()
        self.qtbot.mouseClick(box.button(QMessageBox.StandardButton.Ok), LEFT)
        return text

    def pixels(self):
        self.drawn()
        self.window.viewports.main.come_to_rest()
        image = ImageQt.fromqimage(self.window.viewports.main.plotter.grabFramebuffer())
        return np.array(image.convert("RGB")).astype(int)

    def point_of(self, position):
        viewport = self.window.viewports.main
        x, y = viewport.scene.camera.to_pixels(np.pad(position, (0, 3 - len(position))))
        return QPoint(round(x), round(viewport.height() - y))

    def drag(self, start, by, keys=NO_KEY):
        plotter = self.window.viewports.main.plotter
        self.qtbot.mousePress(plotter, LEFT, keys, start)
        for share in (0.5, 1.0):
            self.qtbot.mouseMove(plotter, start + by * share)
        self.qtbot.mouseRelease(plotter, LEFT, keys, start + by)

    def click_plot(self, panel, x, y=None, keys=NO_KEY):
        box = panel.plot.getViewBox()
        y = np.mean(box.viewRange()[1]) if y is None else y
        point = panel.plot.mapFromScene(box.mapViewToScene(QPointF(x, y)))
        self.qtbot.mouseClick(panel.plot.viewport(), LEFT, keys, point)
        self.drawn()
