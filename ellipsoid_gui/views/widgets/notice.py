"""The strip above the scene: what to look for, what to know before a run, and the free space."""

from collections.abc import Mapping
from functools import partial

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout

from ellipsoid_gui.formats.opening import unmatched
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.look import Coloring
from ellipsoid_gui.project import remedies
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.report import wording
from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.advice import with_controls
from ellipsoid_gui.views.state.session import Activity, Session
from ellipsoid_gui.views.widgets.common import attempt, button_for, plain_label, tip


class Notice(QFrame):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session = session
        self.setStyleSheet("Notice { background: rgba(250, 190, 60, 60) }")
        self.label = plain_label()
        self.buttons = {name: button_for(actions[name]) for name in ("repack", "relax", "compare")}
        layout, row = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(6, 5, 6, 5)
        layout.setSpacing(3)
        layout.addWidget(self.label)
        self.remedies = {name: QPushButton() for name in ("enlarge", "fill", "lambda")}
        self._remedies: dict[str, remedies.Remedy] = {}
        offers = QHBoxLayout()
        for name, offer in self.remedies.items():
            offer.clicked.connect(partial(self._remedy, name))
            offer.setToolTip(tip("Change the cell so that it can run."))
            offers.addWidget(offer)
        offers.addStretch()
        layout.addLayout(offers)
        layout.addLayout(row)
        for button in self.buttons.values():
            row.addWidget(button)
        self.progress, self.cancel = QProgressBar(), QPushButton("Cancel")
        self.cancel.setToolTip(tip("Stop measuring the free space."))
        self.cancel.clicked.connect(actions["space"].trigger)
        session.display.space_progressed.connect(self.progress.setValue)
        row.addWidget(self.progress)
        row.addWidget(self.cancel)
        row.addStretch()
        session.replaced.connect(self._check_problem)
        self._check_problem()

    def _remedy(self, name: str) -> None:
        if name in self._remedies:
            attempt(self, partial(edits.remedy, self._session, self._remedies[name]))

    def _check_problem(self) -> None:
        session = self._session
        history, problem, settings = session.history, session.problem, session.settings
        self._lines = [wording.unreachable(problem, settings, plain=True)]
        self.label.setToolTip(tip(wording.unreachable(problem, settings)) if self._lines[0] else "")
        if (
            history.source in presets.PRESETS
            and presets.preset(history.source, settings.seed).problem == problem
        ):
            self._lines.insert(0, presets.PRESETS[history.source].look_for)
        if problem.misfit:
            self._lines.append(f"This cell cannot run yet: {with_controls(problem.misfit)}.")
        self._lines.append(remedies.overfull(history.configuration))
        self._remedies = remedies.for_cell(history.configuration, history.measured is not None)
        for name, button in self.remedies.items():
            button.setVisible(name in self._remedies)
            if remedy := self._remedies.get(name):
                button.setText(remedy.title.strip().replace("&", "&&"))
                button.setToolTip(tip(remedy.explanation))
        self._at_start = (
            wording.sticking_out(problem, history.start) if history.configuration.placement else ""
        )

    def refresh(self, frame: Frame | None) -> None:
        session, history = self._session, self._session.history
        lines = [*self._lines, self._at_start if len(history.frames) <= 1 else ""]
        if session.project.earlier and not history.is_work:
            lines.append("The run before this set-up is kept: Run ▸ Show an Earlier Run.")
        if session.display.look.coloring is Coloring.COLUMN:
            lines.append(unmatched(session.display.values, session.problem))
        measuring = False
        if frame is not None and frame.look.space and not frame.explosion:
            measuring = frame.space is None
            waits = " when the run ends" if session.activity is Activity.RUNNING else ""
            found = frame.space
            lines.append(
                wording.space(session.problem, found)
                if found
                else f"Measuring the free space{waits}…"
            )
        if not measuring:
            self.progress.setValue(0)
        self.progress.setVisible(measuring)
        self.cancel.setVisible(measuring)
        self.label.setText("\n".join(filter(None, lines)))
        self.label.setVisible(any(lines))
        for button in self.buttons.values():
            button.setVisible(history.measured is not None)
        self.setVisible(any(lines) or history.measured is not None)
