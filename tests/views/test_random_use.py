"""A monkey. ELLIPSOID_GUI_RANDOM_ACTIONS=2000 makes it a long run, with five seeds for two."""

import faulthandler
import gc
import os
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path
from unittest import mock

import masks
import numpy as np
import pytest
from driver import LEFT, NO_KEY, described, shown
from PyQt6.QtCore import QEvent, QPoint, Qt, QThread
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QColorDialog,
    QDialog,
    QFileDialog,
    QMessageBox,
    QSlider,
    QToolButton,
)
from support import FIXTURES, measured_cell, small_cell
from vtkmodules.vtkCommonCore import vtkObjectBase

import ellipsoid_gui as eg
from ellipsoid_gui.batches import planning, running
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model import presets
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.choosers import ending_of
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.fields import Choice, Text

IS_LONG = "ELLIPSOID_GUI_RANDOM_ACTIONS" in os.environ
ACTIONS = int(os.environ.get("ELLIPSOID_GUI_RANDOM_ACTIONS", 120))
OFTEN = ["run"] * 9 + ["step", "stop", "back", "undo", "open", "worst", "arrows", "play"] * 3
SLOW = {*presets.PRESETS} - {"five-circles"}
SLOW |= {"desktop", "example_images"}  # and these would write into the user's home
OFTEN += ["undo", "redo", "open", "save_project", "one_cell", "one_cell", "export"] * 3


def lasting(document):
    """A run goes on adding to its history until the moment that it is left."""
    growing = {"history": document["history"][:2], "earlier": len(document["earlier"])}
    growing["experiment"] = document["experiment"][:2]  # and so a test may end
    return document | growing | {"populations": [each[:-1] for each in document["populations"]]}


def measurements(batch):
    """The cells of segmented images follow the review, but all their nuclei stay."""
    return dict(batch.review.images.fields) if batch.review else batch.cells


def segmented(folder):
    image = Path(__file__).parents[2] / "assets/made-up-images/control/day1"
    request = Request([image], {1: "nucleus", 2: "18", 3: "19"})
    running.run(planning.plan(request), folder / "segmented")
    return folder / "segmented"


class Monkey:
    def __init__(self, open_app, folder, seed):
        self.open_app, self.folder, self.random = open_app, folder, np.random.default_rng(seed)
        self.app = open_app(small_cell(shapes="exact"))
        measured_cell(folder)
        (folder / "genome").write_text(
            "chr1\t9000000\nchr2\t7000000\nchrX\t6000000\nchrY\t900000\n"
        )
        (folder / "values").write_text("chrom,genes\n1,10\n2,30\n")
        (folder / "broken").write_text("{")
        self.files = [folder / name for name in ("cell.3dg", "genome", "values", "broken")]
        for name in ("project-v1.ellipsoid", "configuration-v1.json"):
            shutil.copy(FIXTURES / name, folder)  # Save writes to it
            self.files.append(folder / name)
        rows = [f"{k // 4},{k % 2 + 1},{k % 3},{k % 5 / 2},{k % 4 / 4},5,4,3" for k in range(12)]
        (folder / "cells").write_text("\n".join(["cell,chr,x,y,z,nuc_a,nuc_b,nuc_c", *rows]))
        rows = [f"{'ab'[k % 2]},{k % 3},{k},18,{k * 7 % 10 / 10}" for k in range(24)]
        (folder / "radii").write_text("\n".join(["condition,replicate,cell,chr,radial", *rows]))
        self.tables = [folder / "cells", folder / "radii"]
        self.files += self.tables
        self.tables.append(segmented(folder))
        blobs = np.concatenate([masks.blob(), 2 * masks.blob()], axis=1).astype(np.uint8)
        self.files.append(masks.write(folder / "nuclei.tif", blobs))
        self.command, self.left = None, []

    def pick(self, options):
        options = list(options)
        return options[self.random.integers(len(options))]

    def somewhere(self):
        return QPoint(*self.random.integers(120, 400, 2).tolist())

    def choose_in(self, widget):
        if boxes := [box for box in widget.findChildren(Choice) if box.isEnabled() and box.count()]:
            box = self.pick(boxes)
            box.setCurrentIndex(self.random.integers(box.count()))
            box.activated.emit(box.currentIndex())

    def drop(self, path):
        """And wait until it is read, or it would open in the middle of a later action."""
        self.app.window.open_dropped([path])
        self.app.idle()

    def click_row(self, table, keys):
        if table.isVisible():
            self.app.qtbot.mouseClick(table.viewport(), LEFT, keys, self.somewhere() / 3)

    def repaint(self, chips):
        if chips:
            self.pick(self.pick(chips).menu().actions()).trigger()

    def trigger(self, name):
        self.command = name
        self.app.window.commands[name].trigger()

    def press(self, button):
        """A button of a command, or an entry of its menu."""
        action, commands = button.defaultAction(), self.app.window.commands
        if action.menu():
            action = self.pick(action.menu().actions())
        (name,) = (name for name in commands if commands[name] is action)
        if name not in SLOW:
            self.trigger(name)

    def press_any(self):
        """Many commands are in no menu."""
        self.app.drawn()
        commands, buttons = self.app.window.commands, self.app.window.findChildren(QToolButton)
        live = [each for each in buttons if each.isVisible() and each.isEnabled()]
        self.press(self.pick(each for each in live if each.defaultAction() in commands.values()))

    def in_experiment(self):
        """A test that runs a model is slow, and so is cancelled. One of radii ends at once."""
        app, window = self.app, self.app.window
        window.commands["experiment"].trigger()
        window.refresh()
        side, arrangement = window.measured, window.measured.arrangement
        point = QPoint(self.pick([26, 40, 110]), int(self.random.integers(4, 70)))
        texts = [each for each in side.left.findChildren(Text) if each.isEnabled()]
        words = ["", "a", "<b>", "80", "9 × 6", "0.5", "-1", "nan"]

        def test():
            window.commands["run"].trigger()
            app.qtbot.wait(self.pick([0, 400]))
            window.commands["stop"].trigger()

        self.pick(
            [test, lambda: self.drop(self.pick(self.tables))] * 2
            + [lambda: app.qtbot.mouseClick(arrangement.tree.viewport(), LEFT, NO_KEY, point)] * 2
            + [lambda: app.type_in(self.pick(texts), self.pick(words))] * 2
            + [
                self.review,
                self.review,
                self.review,
                lambda: self.choose_in(side.form),
                lambda: self.choose_in(side.results),
                lambda: self.trigger("remove_population"),
                lambda: self.pick([arrangement.by_file, side.form.controls["paired"]]).click(),
                lambda: side.results.tabs.setCurrentIndex(self.random.integers(2)),
                lambda: app.qtbot.mouseClick(side.results.view, LEFT, NO_KEY, self.somewhere()),
            ]
        )()

    def review(self):
        app, gallery = self.app, self.app.window.measured.gallery
        if not gallery.isVisible():
            self.drop(self.tables[-1])
            return
        click = gallery.view.viewport(), LEFT, NO_KEY, self.somewhere() / 2
        self.pick(
            [lambda: app.qtbot.mouseClick(*click)] * 3
            + [
                lambda: app.qtbot.mouseDClick(*click),
                lambda: app.qtbot.keyClick(gallery.view, Qt.Key.Key_Space),
                lambda: self.choose_in(gallery),
                gallery.blind.click,
            ]
        )()

    def mend(self):
        offers = self.app.window.notice.remedies.values()
        if offered := [button for button in offers if button.isVisible()]:
            self.pick(offered).click()

    def try_something(self):
        welcome = self.app.window.welcome
        if not welcome.isVisible():
            self.trigger("welcome")
        quick = welcome.buttons["Pack a cell"], welcome.buttons["Open your own data"]
        self.pick([*quick, welcome.leave]).click()

    def among_many(self):
        """Small populations, and never packed ones, whose processes are slow to start."""
        window = self.app.window
        window.commands["many_cells"].trigger()
        window.refresh()
        many, tree = window.many, window.many.listing.tree
        item = tree.topLevelItem(self.random.integers(max(tree.topLevelItemCount(), 1)))
        point = QPoint(self.pick([12, 90]), tree.visualItemRect(item).center().y() if item else 5)
        self.pick(
            [lambda: self.trigger("run")] * 3
            + [lambda: self.choose_in(many.results)] * 2
            + [
                lambda: self.choose_in(many.form),
                lambda: self.choose_in(many.strip),
                lambda: many.form.homologs.click(),
                lambda: self.pick(many.form.strengths.values()).stepBy(self.pick([-1, 1])),
                lambda: many.results.tabs.setCurrentIndex(self.random.integers(3)),
                lambda: many.advice.go_on.click(),
                lambda: self.app.qtbot.mouseClick(tree.viewport(), LEFT, NO_KEY, point),
            ]
        )()

    def act_and_lose_nothing(self):
        """What an action takes away, the user asked it to; and Undo brings all of it back."""
        session, self.command = self.app.session, None
        self.app.window.populations.change_recipe(cells=12, packed=False)
        before, file, old = self.app.document(), session.file, session.project
        on_disk = file.holds.history if file.path and file.holds else None
        steps = [*session.past, *session.future]
        is_reading = bool(self.app.window.findChildren(Task))
        with mock.patch.object(session, "commit", wraps=session.commit) as commit:
            self.act()
            self.answer()
        if session.signalsBlocked():
            return
        now, stacks = self.app.document(), [*session.past, *session.future]
        added = [step for step in stacks if not any(step is each for each in steps)]
        if self.command in ("undo", "redo") and is_reading and commit.called:
            added = []  # a file that was dropped earlier has arrived meanwhile, as a second edit
        elif self.command in ("undo", "redo"):
            for step, was in self.left:
                if not any(step is each for each in stacks) and added:
                    assert lasting(now) == lasting(was)
        elif session.file is file:
            assert now["values"].keys() >= before["values"].keys()
            keys = [kept.key for kept in session.project.populations]
            assert self.command == "remove_population" or all(
                k.key in keys for k in old.populations
            )
            held = list(map(measurements, session.project.experiment.batches))
            assert self.command == "remove_population" or all(
                measurements(batch) in held for batch in old.experiment.batches
            )
            runs = [session.history, *session.project.earlier]
            if self.command != "forget_earlier":
                assert all(run in runs for run in old.earlier)
                assert on_disk is not old.history or not on_disk.tried or on_disk in runs
        self.left = [pair for pair in self.left if any(pair[0] is each for each in stacks)]
        if added and self.command is not None:  # a drag selects, and only then edits
            # A command may first turn to another view, and that is no edit.
            then = described(added[0][0])
            chosen = {key: getattr(then["survey"], key) for key in ("chromosomes", "paints")}
            survey = replace(before["survey"].on(then["survey"].side), **chosen)
            self.left.append((added[0], before | {"camera": then["camera"], "survey": survey}))

    def reopen(self):
        path = self.folder / "check.ellipsoid"
        assert not project_file.save(self.app.window.documents.project, path)
        notes = []
        assert described(project_file.decode(path.read_bytes(), notes)) == self.app.document()
        assert not notes

    def act(self):
        app, window = self.app, self.app.window
        form, column, keys = window.sidebar.setup, window.column, Qt.KeyboardModifier
        shown_here = [name for name, action in window.commands.items() if action.isVisible()]
        commands = [name for name in shown_here if name not in SLOW] + OFTEN
        held = self.pick([keys.ControlModifier, keys.ShiftModifier, NO_KEY])
        slider = self.pick(window.findChildren(QSlider))
        self.pick(
            [lambda: self.trigger(self.pick(commands))] * 16
            + [lambda: self.choose_in(window.sidebar.look)] * 2
            + [self.among_many, self.in_experiment, self.press_any] * 5
            + [
                lambda: app.qtbot.mouseClick(
                    window.viewports.main.plotter, LEFT, held, self.somewhere()
                ),
                lambda: app.drag(self.somewhere(), QPoint(40, -30), held),
                lambda: self.click_row(self.pick([column.territories, column.pairs]), held),
                lambda: self.repaint(window.sidebar.look.paints.chips),
                lambda: window.notice.cancel.isVisible() and window.notice.cancel.click(),
                lambda: window.viewports.come_to_rest(),
                lambda: app.click_plot(
                    self.pick(column.panels), self.random.uniform(0, 4), None, held
                ),
                lambda: column.setCurrentIndex(self.random.integers(3)),
                lambda: slider.setValue(
                    self.random.integers(slider.minimum(), slider.maximum() + 1)
                ),
                lambda: app.type_in(form.volume, str(self.pick([0, 3, 60, 150]))),
                lambda: app.type_in(form.flatness, str(self.random.integers(1, 4))),
                lambda: form.homologs.click(),
                lambda: self.press(self.pick(window.toolbar.buttons.values())),
                lambda: self.try_something(),
                lambda: self.drop(self.pick(self.files)),
                lambda: form.paper.click(),
                lambda: self.mend(),
                lambda: window.open_dropped([self.pick(self.files), self.pick(self.files)]),
                lambda: window.timeline.buttons[self.pick(["arrows", "play", "back"])].click(),
            ]
        )()

    def answer(self):
        """Whatever is open gets a random answer, until nothing is."""
        for _ in range(200):
            if boxes := shown(QMessageBox):
                assert "could not be computed" not in boxes[0].text()
                self.pick(boxes[0].buttons()).click()
            elif dialogs := shown(QColorDialog):
                dialogs[0].setCurrentColor(QColor(int(self.random.integers(2**24))))
                self.pick([dialogs[0].accept, dialogs[0].reject])()
            elif (dialogs := shown(QFileDialog)) and dialogs[0].fileMode().name == "Directory":
                self.app.answer(self.folder)
            elif dialogs:
                suffix = ending_of(dialogs[0].nameFilters()[0])
                new = self.folder / f"{self.random.integers(10**9)}{suffix}"
                saving = dialogs[0].acceptMode() is QFileDialog.AcceptMode.AcceptSave
                self.app.answer(new if saving else self.pick(self.files))
                if suffix in (".ellipsoid", ".json", ".csv") and new.exists():
                    self.files.append(new)
            elif dialogs := shown(Dialog):
                self.use(dialogs[0])
            else:
                return
        pytest.fail(f"these do not close: {[w.windowTitle() for w in shown(QDialog)]}")

    def export(self, dialog):
        """Small pictures and short movies, which are quick."""
        if self.random.random() < 0.6:
            dialog.list.setCurrentRow(self.random.integers(dialog.list.count()))
        page = dialog.page
        if hasattr(page, "panels") and self.random.random() < 0.7:
            page.tabs.setCurrentIndex(1)
            page.panels.list.setCurrentRow(self.random.integers(page.panels.list.count()))
            self.app.qtbot.keyClicks(page.panels.title, self.pick(["", "", " ", "$<b"]))
            self.choose_in(page.panels)
        elif self.random.random() < 0.5:
            self.choose_in(page)
        for field in getattr(page, "sides", []):
            field.setValue(150)
        if hasattr(page, "paper"):
            page.paper.dpi.setValue(40)
        if hasattr(page, "seconds"):
            page.seconds.setValue(0.1)

    def use(self, dialog):
        if isinstance(dialog, ExportDialog):
            self.export(dialog)
        elif self.random.random() < 0.3:
            self.choose_in(dialog)
        self.app.qtbot.wait(self.pick([0, 150]))
        if dialog in shown(Dialog) and not shown(QMessageBox | QFileDialog):
            buttons = [
                b for b in dialog.findChildren(QAbstractButton) if b.isVisible() and b.text()
            ]
            self.pick(buttons + dialog.buttons.buttons() * 2).click()


@pytest.fixture
def allow_time(capfd, pytestconfig):
    """Starts the time limit of a test anew, so that in a long run it holds for each action."""
    with capfd.disabled():
        errors = os.dup(2)
    seconds = float(pytestconfig.getini("faulthandler_timeout"))
    yield lambda: faulthandler.dump_traceback_later(seconds, exit=True, file=errors)
    faulthandler.cancel_dump_traceback_later()
    os.close(errors)


@pytest.mark.parametrize("seed", range(1, 6 if IS_LONG else 3))
def test_any_order_of_actions_keeps_the_window_sound(open_app, tmp_path, seed, allow_time):
    monkey, sides = Monkey(open_app, tmp_path, seed), Counter()
    for _ in range(ACTIONS):
        allow_time()
        monkey.act_and_lose_nothing()
        app = monkey.app
        sides[app.session.project.survey.side] += 1
        if not app.window.isVisible():
            assert not [t for t in app.window.findChildren(QThread) if t.isRunning()]
            monkey.app = app = open_app(small_cell(shapes="exact"))
            monkey.left = []
        app.qtbot.wait(monkey.pick([0, 0, 30, 100]))
        monkey.answer()
        numbers = [step.number for step in app.history.steps]
        assert numbers == sorted(set(numbers))
        monkey.reopen()
    assert len(sides) == 3 and min(sides.values()) > ACTIONS / 12, sides
    app.idle()
    monkey.answer()
    app.window.populations.stop()
    app.window.experiment.stop()
    app.wait(lambda: not app.window.populations.busy)
    app.menu("one_cell")
    app.session.stop()
    app.window.player.go_to(10**9)
    app.settle()
    assert app.scene.frame.placement is app.history.shown.placement
    assert len(app.history.frames) == 1 or eg.verify(app.history.to_save())
    app.menu("save_project_as")
    app.answer(tmp_path / "last")
    again = open_app(eg.preset("five-circles"))
    again.open(tmp_path / "last.ellipsoid")
    assert again.document() == app.document()


def test_runs_leave_no_objects_behind(open_app):
    """Resident memory over 100 runs of the human cell is in benchmarks/window.py."""
    app, counts = open_app(small_cell(max_iterations=1)), []
    app.session.past = type(app.session.past)(maxlen=2)
    for _ in range(3):
        for _ in range(5):
            app.click("new_start")
            app.run()
        app.wait(lambda: not app.window.findChildren(QThread))
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.unfreeze()  # what a run has just frozen would not be counted
        gc.collect()
        alive = [type(each) for each in gc.get_objects()]
        kinds = (eg.Iterate, eg.Problem, vtkObjectBase)
        counts.append(
            [sum(issubclass(kind, each) for kind in alive) for each in kinds]
            + [len(QApplication.allWidgets())]
        )
    assert min(counts[1]) > 0
    assert (np.array(counts[2]) <= np.array(counts[1]) + 3).all(), counts
