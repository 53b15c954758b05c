"""The right side, for many cells: the question, and its answer in a plot, words and numbers."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from html import escape
from typing import Any

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QSplitter,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.views.many import answers
from ellipsoid_gui.views.many.answers import Picture, Query
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import button_for, in_a_row, plain_label, theme_of, tip
from ellipsoid_gui.views.widgets.fields import Choice
from ellipsoid_gui.views.widgets.plot_view import Canvas, PlotView
from ellipsoid_gui.views.widgets.questions import PlotChoice
from ellipsoid_gui.views.widgets.rows import RowsView

_REST = 2  # times as long as the last plot took
_INVITATION = (
    "Where does each chromosome tend to lie?\n\nPress Sample for many cells like this one. Then "
    "change the nucleus or the karyotype, and press it again to compare."
)
_WITH_A_MAP = (
    "Press Sample to set the model's neighbours beside the Hi-C map.\n\nFor cells that agree "
    "with it, first tick “Fit to this map” in the Model tab."
)
_SAMPLED = (
    "Each simulated cell is a little like the one before it. So intervals rest on the number of "
    "independent cells that they are worth, and runs from unlike starts "
    "must agree. An interval says how exactly the model is known, not how right it is."
)
_PACKED = (
    "The objective is the largest overlap, plus c times the most by which two homologs are too "
    "close. ± is half of a 95% interval over trials. A positive slope means that larger "
    "territories lie further out; read it beside that of the starts, because the envelope alone "
    "keeps large territories further in."
)


def _row(*parts: QWidget, stretch: int) -> QHBoxLayout:
    row = QHBoxLayout()
    for index, part in enumerate(parts):
        row.addWidget(part, index == stretch)
    return row


def _page(top: QHBoxLayout, body: QWidget) -> QWidget:
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 4, 0, 0)
    layout.setSpacing(4)
    top.setContentsMargins(4, 0, 4, 0)
    layout.addLayout(top)
    layout.addWidget(body, 1)
    return page


def _write(browser: QTextBrowser, html: str) -> None:
    scroll = browser.verticalScrollBar()
    assert scroll is not None
    position = scroll.value()
    browser.setHtml(html)
    scroll.setValue(position)


class Results(QWidget):
    """Only the tab that shows is computed, and only for the latest question."""

    def __init__(
        self, session: Session, populations: Populations, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._session, self._populations = session, populations
        self._asked: object = None
        self._question: object = None
        self._began = self._due = 0.0
        self._task: Task | None = None
        self.tables: dict[str, list[NamedRow]] = {}
        self._table_name, self._of_neighbours = "", False
        self.pair = [Choice({"": ""}, self._choose_pair) for _ in range(2)]
        self.quantity = Choice({each: each.label for each in Quantity}, self._setter("quantity"))
        self.plot = PlotChoice(answers.QUESTIONS, self._setter("plot"))
        self.column = Choice({}, self._setter("column"))
        self.table = Choice({}, self._choose_table)
        for field, name, explanation in (
            (self.pair[0], "First chromosome", "Or click it in the nucleus."),
            (self.pair[1], "Second chromosome", "Or Ctrl+click it in the nucleus."),
            (self.quantity, "What is measured", "Radial positions go from 0 in the middle to 1 at "
             "the envelope. A projection is what a microscope sees from above."),
            (self.column, "Your values", "The column to compare radial positions with."),
            (self.table, "Table", "Which table to show. Its exported file has all columns."),
        ):  # fmt: skip
            field.setAccessibleName(name)
            field.setToolTip(tip(f"{name}. {explanation}"))
        self.column.setMinimumContentsLength(10)
        self.column.hide()
        self.view, self.words, self.summary = PlotView(), QTextBrowser(), QTextBrowser()
        self.words.setFrameShape(QFrame.Shape.NoFrame)
        self.words.setAccessibleName("The answer in words")
        self.rows, self.tabs = RowsView(), QTabWidget()
        self._lay_out(actions)
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self.refresh)
        self.view.resized.connect(partial(self._later.start, 60))
        self.tabs.currentChanged.connect(self.refresh)

    def _lay_out(self, actions: Mapping[str, QAction]) -> None:
        both = QSplitter(Qt.Orientation.Vertical)
        both.setChildrenCollapsible(False)
        both.addWidget(self.view)
        both.addWidget(self.words)
        both.setSizes([700, 300])
        self.buttons = {name: button_for(actions[name]) for name in ("methods", "export")}
        self.tabs.setCornerWidget(in_a_row(*self.buttons.values(), margin=1))
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(_page(_row(self.plot, self.column, stretch=0), both), "Plot")
        self.tabs.addTab(self.summary, "Summary")
        self.tabs.addTab(_page(_row(self.table, stretch=0), self.rows.with_note()), "Table")
        compare, versus, by = (plain_label(word, wrap=False) for word in ("Compare", "with", "by"))
        for field in self.pair:
            field.setMinimumContentsLength(2)
        question = _row(compare, self.pair[0], versus, self.pair[1], by, self.quantity, stretch=5)
        question.setContentsMargins(4, 4, 4, 0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(question)
        layout.addWidget(self.tabs, 1)
        self.setMinimumWidth(72 * self.fontMetrics().averageCharWidth())

    @property
    def query(self) -> Query:
        return Query.of(self._populations, self._session.display.values)

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def is_current(self) -> bool:
        """What shows answers the present question."""
        return self._task is None and self._asked == self._wanted()

    def refresh(self) -> None:
        survey, query = self._populations.survey, self.query
        names = {"": "–"} | {name: name for name in self._populations.chromosomes()}
        pair = survey.chromosomes[: 1 if len(survey.chromosomes) > 2 else 2]  # more are no pair
        for field, name in zip(self.pair, (*pair, "", ""), strict=False):
            field.offer(names)
            field.display(name)
        self.pair[1].setEnabled(bool(survey.chromosomes))
        self.quantity.display(survey.quantity)
        self.column.offer({name: name for name in query.values.columns} or {"": ""})
        self.column.display(query.column)
        if not query.rows:
            self._show_picture(None)
        if self._task is not None or (wanted := self._wanted()) == self._asked:
            return
        # The same question of more cells can wait: plots must not take the sampler's time.
        question, rest = (
            (survey, wanted[0], wanted[2], len(query.rows)),
            self._due - time.monotonic(),
        )
        if question == self._question and self._populations.working and rest > 0:
            self._later.start(round(1000 * rest) + 1)
        else:
            self._asked, self._question, self._began = wanted, question, time.monotonic()
            self._ask(*wanted)

    def _wanted(self) -> tuple[int, Query, Canvas]:
        return self.tabs.currentIndex(), self.query, self.view.canvas

    def _ask(self, tab: int, query: Query, canvas: Canvas) -> None:
        ways: tuple[tuple[Callable[[Any], Any], Callable[[Any], None]], ...] = (
            (lambda _: answers.picture(query, canvas), self._show_picture),
            (lambda _: answers.facts(query), self._show_facts),
            (lambda _: answers.all_tables(query), self._show_tables),
        )
        self._task = Task(self, *ways[tab])
        self._task.failed.connect(self._show_failure)
        self._task.finished.connect(self._finish)
        self._task.start()

    def _finish(self) -> None:
        now = time.monotonic()
        self._task, self._due = None, now + _REST * (now - self._began)
        if self.isVisible():
            self.refresh()

    def _setter(self, key: str) -> Callable[[Any], None]:
        return lambda value: self._populations.look_at(**{key: value})

    def _choose_pair(self, _: str) -> None:
        self._populations.select([field.value for field in self.pair])
        if not self._of_neighbours:
            self._populations.look_at(plot="")

    def _choose_table(self, name: str) -> None:
        self._table_name = name
        self._show_tables(self.tables)

    def _heading(self, row: Row) -> str:
        color = palette.population(theme_of(self), self._populations.inks.get(row, 0))
        return f"<span style='color: {color}'>●</span> <b>{escape(row.name)}</b>"

    def _show_failure(self, message: str) -> None:
        self.view.image, self.view.text = None, message
        self.view.update()
        self.words.clear()
        self.summary.setPlainText(message)

    def _show_picture(self, picture: Picture | None) -> None:
        populations = self._populations
        self._of_neighbours = picture is not None and picture.of_neighbours
        self.view.image = picture.image if picture else None
        self.view.update()
        if picture is None:
            idle = "Tick a population in the list." if populations.rows else _INVITATION
            if populations.recipe.hic and not populations.rows:
                idle = _WITH_A_MAP
            self.view.text = "The first cells are on their way…" if populations.busy else idle
            self.words.clear()
            self.plot.display((), "")
            return
        self.plot.display(picture.plots, picture.plot)
        self.column.setVisible(picture.plot == "agreement")
        lines = (
            f"{self._heading(row)}: {escape(text)}" if row else escape(text)
            for row, text in picture.lines
            if text
        )
        _write(self.words, "".join(f"<p style='margin: 0 0 5px'>{line}</p>" for line in lines))

    def _show_facts(self, found: list[tuple[Row, dict[str, str]]]) -> None:
        blocks, explanations = [], set()
        for row, facts in found:
            lines = (f"<td><i>{escape(k)}</i></td><td>{escape(v)}</td>" for k, v in facts.items())
            table = f"<table cellpadding=3><tr>{'</tr><tr>'.join(lines)}</tr></table>"
            blocks.append(f"<p>{self._heading(row)}</p>{table}")
            if row.plan is not None:
                explanations.add(f"<p>{_SAMPLED if row.plan.sampling else _PACKED}</p>")
        _write(self.summary, "".join([*blocks, *sorted(explanations)]))

    def _show_tables(self, tables: dict[str, list[NamedRow]]) -> None:
        self.tables = tables
        name = self._table_name if self._table_name in tables else next(iter(tables), "")
        self.table.offer({key: answers.TABLES[key] for key in tables} or {"": ""})
        self.table.display(name)
        self.table.setEnabled(bool(tables))
        quantity, plotted = self._populations.survey.quantity, self._populations.plotted
        self.rows.rows.display(*answers.compact(name, tables.get(name, []), quantity, plotted))
