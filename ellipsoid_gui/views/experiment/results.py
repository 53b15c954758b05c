"""The right side, for the experiment: Test, and its answer in words, plots and tables."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QProgressBar,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.experiment import SavedExperiment
from ellipsoid_gui.report import neighbour_text
from ellipsoid_gui.report.experiments import verdicts
from ellipsoid_gui.views.experiment import answers
from ellipsoid_gui.views.experiment.answers import Picture
from ellipsoid_gui.views.experiment.files import ExperimentFiles
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.experiment.testing import Result
from ellipsoid_gui.views.experiment.words import Words, paragraph
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import (
    button_for,
    in_a_row,
    plain_label,
    stacked,
    theme_of,
    tip,
)
from ellipsoid_gui.views.widgets.fields import Choice
from ellipsoid_gui.views.widgets.plot_view import Canvas, PlotView
from ellipsoid_gui.views.widgets.questions import PlotChoice
from ellipsoid_gui.views.widgets.rows import RowsView

_INVITATION = (
    "Press Test. It compares the conditions with each other, and each with what the size of its "
    "chromosomes and their crowding alone would give."
)
_OUTDATED = "The cells or the settings have changed since the last test. Press Test again."

_UNSETTLED = Note(
    "chains-disagree",
    "In some geometry, runs of the model from unlike starts disagree. Do not quote a verdict "
    "unless another seed gives the same.",
    seed="N",
)
_Tables = dict[str, list[dict[str, object]]]


def _quantities(experiment: SavedExperiment) -> dict[Quantity, str]:
    """What these cells can tell. Of cells that were seen from above, all is in projection."""
    seen = [batch.cells.observations[0] for batch in experiment.in_use]
    if any(each.detail is Detail.SHELLS for each in seen):
        return {Quantity.RADIAL: Quantity.SHELL_PROJECTED.label}
    if not all(each.is_located for each in seen):
        return {Quantity.RADIAL: Quantity.RADIAL.label}
    shaped = all(each.detail is not Detail.CENTERS for each in seen)
    own = [q for q in Quantity if q not in (Quantity.NUCLEOLUS, Quantity.HOMOLOG)]
    own = [q for q in own if shaped or q.is_shell or not q.needs_shape]
    if any(each.projected for each in seen):
        twins = {q.in_projection for q in own if not q.is_projected}
        own = [q for q in own if q.in_projection and q not in twins]
    return {quantity: quantity.label for quantity in own}


def _plain(notes: Iterable[Note]) -> list[Note]:
    """How the model's cells were checked is left to the methods, unless they failed the check."""
    return [
        _UNSETTLED if note.code == _UNSETTLED.code else note
        for note in notes
        if note.code != "model-cells"
    ]


class Results(QWidget):
    """Only the tab that shows is computed. Nothing of a result stays once that has gone."""

    def __init__(
        self, state: ExperimentState, files: ExperimentFiles, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._state, self._files = state, files
        self._result: Result | None = None
        self._asked: object = None
        self._worded: object = None
        self._task: Task | None = None
        self.tables: _Tables = {}
        names = "run", "stop", "methods", "export"
        self.buttons = {name: button_for(actions[name]) for name in names}
        self.buttons["run"].setStyleSheet("font-weight: bold")
        self.buttons["run"].setMinimumWidth(self.fontMetrics().horizontalAdvance("Test") + 44)
        self.quantity = Choice({}, lambda chosen: state.edit(arranging.designed, quantity=chosen))
        self.pair = [Choice({}, self._choose_pair) for _ in range(2)]
        self.plot = PlotChoice(answers.QUESTIONS, lambda n: state.look_at(measured_plot=str(n)))
        self.table = Choice({}, self._choose_table)
        pairs = "Two chromosomes to set against each other; best two of like size, as 18 and 19."
        for field, name, explanation in (
            (self.quantity, "Measure", "What is compared. A radial position goes from 0 in the "
             "middle to 1 at the envelope."),
            (self.pair[0], "First chromosome", pairs), (self.pair[1], "Second chromosome", pairs),
            (self.table, "Table", "Its file has further columns."),
        ):  # fmt: skip
            field.setAccessibleName(name)
            field.setToolTip(tip(f"{name}. {explanation}"))
        self.bar, self.words = QProgressBar(), Words("The findings")
        self.view, self.rows, self.tabs = PlotView(), RowsView(), QTabWidget()
        self.rows.rows.digits = 3
        self._lay_out()
        self._later, self._ticking = QTimer(self), QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self.refresh)
        self._ticking.timeout.connect(self._show_progress)
        self.view.resized.connect(partial(self._later.start, 60))
        self.view.setToolTip(tip("A ring marks the cell in the scene. Click a cell to see it."))
        self.view.picked.connect(lambda cell: state.look_at(measured_cell=cell))
        self.tabs.currentChanged.connect(self.refresh)

    def _lay_out(self) -> None:
        buttons = self.buttons
        for field in self.pair:
            field.setMinimumContentsLength(2)
        self._pairing = in_a_row(plain_label("Pair", wrap=False), *self.pair, margin=0)
        self._running = in_a_row(self.bar, buttons["stop"], stretch=0)
        self.tabs.setDocumentMode(True)
        self.tabs.setCornerWidget(in_a_row(buttons["methods"], buttons["export"], margin=1))
        for title, top, body in (
            ("Plot", self.plot, self.view),
            ("Table", self.table, self.rows.with_note()),
        ):
            self.tabs.addTab(stacked(in_a_row(top), body, stretch=1), title)
        both = QSplitter(Qt.Orientation.Vertical)
        both.setChildrenCollapsible(False)
        both.addWidget(self.words)
        both.addWidget(self.tabs)
        both.setSizes([250, 750])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(in_a_row(buttons["run"], self.quantity, self._pairing, stretch=1))
        layout.addWidget(self._running)
        layout.addWidget(both, 1)
        self.setMinimumWidth(72 * self.fontMetrics().averageCharWidth())

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def is_current(self) -> bool:
        """Whether what shows answers the present question."""
        return self._task is None and self._asked == self._wanted()

    def _wanted(self) -> tuple[Result | None, str, Canvas | None]:
        if self.tabs.currentIndex():
            return self._state.result, "", None
        return self._state.result, self._state.plot, self.view.canvas

    def refresh(self) -> None:
        self._show_question()
        self._show_progress()
        result, plot, canvas = wanted = self._wanted()
        if result is not self._result:
            self._result, self._asked = result, None
            self._show_picture(None)
            self._show_tables({})
        self._show_words(result)
        self.view.ringed = None if self._state.shows_unused else self._state.cell
        self.tabs.setVisible(not self._state.blind)  # a point would give its cell's condition away
        self.view.update()
        if self._task is not None or wanted == self._asked:
            return
        self._asked = wanted
        if result is not None and canvas is not None:
            self._ask(result, partial(answers.picture, result, plot, canvas), self._show_picture)
        elif result is not None and not self.tables:
            self._ask(result, partial(_compact_tables, result), self._show_tables)

    def _ask(self, result: Result, make: Callable[[], Any], show: Callable[[Any], None]) -> None:
        def then(made: object) -> None:
            if result is self._result:
                show(made)

        self._task = Task(self, lambda _: make(), then)
        self._task.failed.connect(self._show_failure)
        self._task.finished.connect(self._finish)
        self._task.start()

    def _finish(self) -> None:
        self._task = None
        if self.isVisible():
            self.refresh()

    def _choose_pair(self, _: str) -> None:
        names = dict.fromkeys(filter(None, (field.value for field in self.pair)))
        self._state.edit(arranging.designed, pair=tuple(names))

    def _choose_table(self, name: str) -> None:
        self._files.table = name
        self._show_tables(self.tables)

    def _show_question(self) -> None:
        experiment, design = self._state.experiment, self._state.design
        offered = _quantities(experiment)
        offered.setdefault(design.quantity, design.quantity.label)
        self.quantity.show_choice(offered, design.quantity)
        names = {"": "–"} | {name: name for name in (*experiment.chromosomes, *design.pair)}
        for field, name in zip(self.pair, (*design.pair, "", ""), strict=False):
            field.show_choice(names, name)
        self.pair[1].setEnabled(bool(design.pair))
        self._pairing.setVisible(len(names) > 3 or bool(design.pair))

    def _show_progress(self) -> None:
        """On a timer of its own, or each percent would redraw the whole window."""
        (share, stage), testing = self._state.progress, self._state.testing
        self._running.setVisible(testing)
        self.bar.setValue(round(100 * share))
        self.bar.setFormat(f"{stage or 'Measuring the cells'}… %p%")
        if not testing:
            self._ticking.stop()
        elif not self._ticking.isActive():
            self._ticking.start(200)

    def _show_words(self, result: Result | None) -> None:
        state, faint = self._state, theme_of(self).faint
        if state.blind:
            self.words.display(paragraph("The answer is hidden during a blind review."))
            self._worded = None
        elif result is None:
            idle = _OUTDATED if state.is_outdated else _INVITATION
            idle = idle if state.experiment.size else "The answer will be here."
            waiting = "Testing…" if state.testing else "Opening the saved test…"
            lead = "<b>Not tested:</b> " if state.failure else ""
            self.words.display(paragraph(waiting if state.busy else state.failure or idle, lead))
            self._worded = None
        elif (key := (result, self.plot.value, faint)) != self._worded:
            self._worded, found = key, result.comparison
            # Those of the plot that shows come first.
            shown = self.plot.value
            findings = sorted(verdicts.findings(found), key=lambda each: each.table != shown)
            texts = [paragraph(each.text, claim=True) for each in findings]
            texts = texts or [paragraph(verdicts.NOTHING)]
            if shown == answers.NEIGHBOURS:
                near = neighbour_text.answers(result.neighbours, state.design.pair)
                texts = [*map(paragraph, near), *texts]
            rest = (*verdicts.caveats(found), *_plain(found.notes))
            self.words.display("".join([*texts, *(paragraph(t, color=faint) for t in rest)]))

    def _show_failure(self, message: str) -> None:
        self.view.image, self.view.text = None, message
        self.view.update()

    def _show_picture(self, picture: Picture | None) -> None:
        view = self.view
        view.image, view.text = picture.image if picture else None, ""
        if picture is None:
            self.plot.display((), "")
            view.cells, view.points = view.cells[:0], view.points[:0]
        else:
            self.plot.display(picture.plots, picture.plot)
            view.cells, view.points = picture.cells, picture.points
        view.update()

    def _show_tables(self, tables: _Tables) -> None:
        self.tables = tables
        name = self._files.table if self._files.table in tables else next(iter(tables), "")
        self._files.table = name or self._files.table
        self.table.show_choice({key: answers.title_of(key) for key in tables} or {"": ""}, name)
        self.table.setEnabled(bool(tables))
        first = tables[name][0] if tables else {}
        self.rows.rows.display(tables.get(name, []), {title: title for title in first})


def _compact_tables(result: Result) -> _Tables:
    return {name: answers.compact(rows) for name, rows in answers.tables(result.comparison).items()}
