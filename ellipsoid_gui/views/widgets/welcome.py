"""The strip that offers three things to try, at the first start and from the Help menu."""

from collections.abc import Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QGridLayout, QPushButton, QToolButton

from ellipsoid_gui.views.state import edits
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import attempt, plain_label, tip


class Welcome(QFrame):
    """It shows while the command "welcome" is checked, and leaves once the user has begun."""

    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self.setStyleSheet("Welcome { background: rgba(60, 140, 230, 45) }")
        self._session, self._offer = session, actions["welcome"]
        self._offered_at = self._work()
        self.buttons: dict[str, QPushButton] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 8, 6, 8)
        grid.setHorizontalSpacing(14)
        grid.setVerticalSpacing(4)

        def pack() -> None:
            actions["one_cell"].trigger()
            edits.pack_anew(session)

        for column, (title, explanation, run) in enumerate((
            ("Pack a cell", "Watch its territories settle.",
             lambda: attempt(self, pack)),
            ("Compare two chromosomes", "Does 19 lie inside 18? Ask it of many cells.",
             actions["compare_chromosomes"].trigger),
            ("Open your own data", "Images, a table or a genome. Or drop them here.",
             actions["open"].trigger),
        )):  # fmt: skip
            button = self.buttons[title] = QPushButton(title)
            button.setStyleSheet("font-weight: bold; padding: 6px")
            button.setToolTip(tip(explanation))
            button.clicked.connect(lambda _, run=run: run())
            label = plain_label(explanation)
            label.setAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
            grid.addWidget(button, 0, column)
            grid.addWidget(label, 1, column)
            grid.setColumnStretch(column, 1)
        self.leave = QToolButton()
        self.leave.setText("×")
        self.leave.setAutoRaise(True)
        self.leave.setAccessibleName("Close the things to try")
        self.leave.setToolTip(tip("Close. Help ▸ Things to Try brings these back."))
        self.leave.clicked.connect(actions["welcome"].trigger)
        grid.addWidget(self.leave, 0, 3, Qt.AlignmentFlag.AlignTop)
        self.hide()
        self._offer.toggled.connect(self._show)
        session.changed.connect(self._leave_if_begun)

    def _work(self) -> object:
        project, history = self._session.project, self._session.history
        keys = [kept.key for kept in project.populations]
        return history, history.runs, project.survey.side, keys, project.experiment.batches

    def _show(self, on: bool) -> None:
        self._offered_at = self._work()
        self.setVisible(on)

    def _leave_if_begun(self) -> None:
        if self._offer.isChecked() and self._work() != self._offered_at:
            self._offer.trigger()
