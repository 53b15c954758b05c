"""The middle, for many cells: which frame the scene shows, and the strips above and below it."""

from collections.abc import Mapping
from dataclasses import replace

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QSlider, QVBoxLayout, QWidget

from ellipsoid_gui.model.look import Look
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.rendering.scene import crowds
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import MOST_PLOTTED, Populations
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import attempt, button_for, in_a_row, plain_label, tip
from ellipsoid_gui.views.widgets.fields import Choice

_Key = Qt.KeyboardModifier


class Stage:
    """It gives the same frame while nothing that shows has changed, so that none is drawn twice."""

    def __init__(self, session: Session, populations: Populations) -> None:
        self._session, self._populations = session, populations
        self._state: object = None
        self._frame: Frame | None = None

    def frame(self) -> Frame:
        session, survey, row = self._session, self._populations.survey, self._populations.shown
        display, number = session.display, self._populations.cell
        if row is None or row.summary is None:
            look = self._look(session.problem)
            title = "Not sampled yet"
            cell = session.history.configuration
            return Frame(cell, session.history.start, None, look, display.values, title=title)
        population = row.summary.population
        # Trials can arrive out of order, and a cloud grows; a sampled cell stays what it is.
        growth = row.cells if survey.cloud or not (row.plan and row.plan.sampling) else 0
        state = (
            (row.kept.key, row.place, row.name, number, growth),
            (survey.cloud, survey.chromosomes, survey.paints, display.look, display.values),
        )
        if state != self._state or self._frame is None:
            frame = crowds.cell_frame(population, number)
            frame = crowds.in_look(frame, self._look(frame.problem))
            title = f"{row.name}, cell {population.name_of(number)}"
            frame = replace(frame, values=display.values, title=title)
            if survey.cloud:
                frame = replace(
                    crowds.as_cloud(frame, population, survey.chromosomes), title=row.name
                )
            self._state, self._frame = state, frame
        return self._frame

    def pick(self, problem: Problem, body: int | None, keys: _Key) -> None:
        """A click selects a whole chromosome. Ctrl or Shift adds or removes it."""
        chosen = self._populations.survey.chromosomes
        names = [] if body is None else [problem.bodies[body].chromosome]
        if keys & (_Key.ControlModifier | _Key.ShiftModifier):
            names = [name for name in (*chosen, *names) if not (name in chosen and name in names)]
        if names or not self._populations.survey.cloud:  # a cloud has nothing to click on
            self._populations.select(names)

    def _look(self, problem: Problem) -> Look:
        session = self._session
        survey, look = self._populations.survey, session.display.look
        return crowds.look_for(problem, look, session.problem, survey.chromosomes, survey.paints)


class Advice(QFrame):
    """What a reader of the plots must know, and the offer to go on where cells are lacking."""

    def __init__(self, populations: Populations) -> None:
        super().__init__()
        self._populations = populations
        self._wanting: Row | None = None
        self.setStyleSheet(
            "Advice { background: rgba(60, 140, 230, 35) }"
            "Advice[warning=true] { background: rgba(250, 190, 60, 70) }"
        )
        self.label, self.go_on = plain_label(), QPushButton()
        self.go_on.setToolTip(tip("Keep the cells that it has, and add more."))
        self.go_on.clicked.connect(lambda: attempt(self, self._grow))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.go_on)

    def _grow(self) -> None:
        if self._wanting is not None and self._populations.can_grow(self._wanting):
            self._populations.grow(self._wanting)

    def _doubt(self, row: Row) -> str:
        if self._populations.is_busy(row):
            return ""
        if row.summary is None:
            return self._populations.failure(row)
        if row.plan and not row.summary.complete:
            return f"It has {row.cells:,} of its {row.plan.trials:,} cells."
        return "" if row.summary.convergence.settled else row.summary.convergence.plain

    def refresh(self) -> None:
        populations, current = self._populations, self._populations.current
        rows = [current, *populations.plotted] if current else []
        row = next(filter(self._doubt, rows), None)
        lines = [f"{row.name}: {self._doubt(row)}"] if row else []
        if populations.previewing and rows:
            lines.append("The set-up has changed. Make a population of it, to compare.")
        elif current and current.summary:
            lines += [*current.summary.population.notes, *current.kept.notes]
        if sum(each.is_ticked for each in populations.rows) > MOST_PLOTTED:
            lines.append(f"Only the last {MOST_PLOTTED} ticked populations are plotted.")
        self._wanting = row
        self.label.setText("\n".join(lines))
        self.go_on.setText(
            "More cells" if row and row.summary and row.summary.complete else "Go on"
        )
        self.go_on.setVisible(populations.can_grow(row))
        self.setVisible(bool(lines))
        if self.property("warning") != bool(row):
            self.setProperty("warning", bool(row))
            self.setStyleSheet(self.styleSheet())


class Strip(QWidget):
    """Says whose cells the scene shows, acts on that population, and goes through its cells."""

    def __init__(self, populations: Populations, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._populations = populations
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Cell")
        self.slider.setToolTip(tip("Go through the cells of the population."))
        self.slider.valueChanged.connect(lambda cell: populations.look_at(cell=cell, cloud=False))
        self.population = Choice({}, lambda number: populations.look_at(row=number))
        self.population.setAccessibleName("Population in the scene")
        self.population.setToolTip(tip("The population whose cells are shown above."))
        self.buttons = buttons = {
            name: button_for(actions[name], with_text=name not in ("back", "forward"))
            for name in ("grow", "remove_population", "cloud", "back", "forward", "open_cell")
        }
        whose = plain_label("Showing", wrap=False), self.population
        going = buttons["cloud"], buttons["back"], buttons["forward"], self.slider
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(0)
        for parts, stretch in (
            ((*whose, buttons["grow"], buttons["remove_population"]), 1),
            ((*going, buttons["open_cell"]), 3),
        ):
            layout.addWidget(in_a_row(*parts, stretch=stretch, margin=2))

    def refresh(self) -> None:
        row, current = self._populations.shown, self._populations.current
        names = {each.number: each.name for each in self._populations.rows}
        self.population.show_choice(
            names or {0: "No population yet"}, current.number if current else 0
        )
        self.population.setEnabled(current is not None)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, row.cells - 1 if row else 0)
            self.slider.setValue(self._populations.cell)
        self.slider.setEnabled(row is not None and row.cells > 1)
