"""Set up, start, watch, cancel, reopen and compare studies."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import Progress
from ellipsoid_gui.views.dialogs.choosers import ask_for_folder
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.study.form import StudyForm, unused_folder
from ellipsoid_gui.views.study.results import Results
from ellipsoid_gui.views.study.thread import Findings, StudyThread
from ellipsoid_gui.views.widgets.common import attempt, plain_label, show_message, tip


class StudyWindow(QWidget):
    """Closing it only hides it: a study goes on until it is cancelled, or the app ends."""

    def __init__(
        self, session: Session, open_trial: Callable[[Path, Configuration | None], None]
    ) -> None:
        super().__init__()  # with a parent it would always cover the main window
        self.setWindowTitle("Studies")
        self.first: Findings | None = None
        self.second: Findings | None = None
        self._thread: StudyThread | None = None
        self.form, self.results = StudyForm(session), Results(session.display)
        self.results.trial_chosen.connect(open_trial)
        self.bar, self.progress = QProgressBar(), plain_label()
        self.buttons: dict[str, QPushButton] = {}
        grid = QGridLayout()
        for k, (title, run, explanation) in enumerate(
            (
                (
                    "&Start",
                    self.start,
                    "Run a study of the main window's cell, in the folder above.",
                ),
                ("&Cancel", self.cancel, "Stop. The finished trials are kept."),
                ("&Open…", self.ask_to_open, "Show an earlier study."),
                ("&Resume", self.resume, "Run the trials that the shown study still lacks."),
                ("Co&mpare with…", self.ask_to_compare, "Show a second study beside this one."),
                ("&End comparison", partial(self._show_second, None), "Show this study alone."),
            )
        ):
            button = self.buttons[title.replace("&", "").rstrip("…")] = QPushButton(title)
            button.setToolTip(tip(explanation))
            button.clicked.connect(lambda _, run=run: attempt(self, run))
            grid.addWidget(button, k // 2, k % 2)
        side = QWidget()
        side.setFixedWidth(2 * self.buttons["End comparison"].sizeHint().width() + 90)
        column, layout = QVBoxLayout(side), QHBoxLayout(self)
        column.addWidget(self.form)
        column.addLayout(grid)
        column.addWidget(self.bar)
        column.addWidget(self.progress)
        column.addStretch()
        layout.addWidget(side)
        layout.addWidget(self.results, 1)
        self.resize(1150, 600)
        self._enable()

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def start(self) -> None:
        self.results.forget_choices()
        self._launch(
            partial(Study.create, self.form.plan(), self.form.path()), self._show_first, run=True
        )

    def resume(self) -> None:
        assert self.first is not None
        self._launch(partial(Study.open, self.first.study.path), self._show_first, run=True)

    def cancel(self) -> None:
        if self._thread is not None:
            self._thread.requestInterruption()

    def ask_to_open(self) -> None:
        ask_for_folder(self, "Open a study", self.open)

    def ask_to_compare(self) -> None:
        ask_for_folder(self, "Compare with a study", self.compare)

    def open(self, path: Path) -> None:
        self.results.forget_choices()
        self._launch(partial(Study.open, path), self._show_first)

    def compare(self, path: Path) -> None:
        self._launch(partial(Study.open, path), self._show_second)

    def shut_down(self) -> None:
        self.hide()
        self.cancel()
        if self._thread is not None:
            self._thread.wait()
        self.deleteLater()

    def _launch(
        self, get: Callable[[], Study], show: Callable[[Findings], None], run: bool = False
    ) -> None:
        if self.busy:
            return
        self._thread = thread = StudyThread(self, get, self.form.workers() if run else None)
        thread.found.connect(show)
        thread.progressed.connect(self._show_progress)
        thread.failed.connect(partial(show_message, self))
        thread.finished.connect(self._finish)
        thread.start()
        self._enable()

    def _finish(self) -> None:
        assert self._thread is not None
        self._thread.wait()
        self._thread.deleteLater()
        self._thread = None
        if self.first is not None:
            study = self.first.study
            rows = [row for summary in self.first.summaries for row in summary.rows]
            total = study.plan.trials * len(study.leaves)
            self._show_progress(
                Progress(len(rows), sum(bool(row.error) for row in rows), total, None)
            )
            self.progress.setText(f"{self.progress.text()}, in {study.name}")
            if study.notes:
                show_message(self, "\n".join(study.notes.values()))
            if self.form.folder.text() == str(study.path):  # ready for the next one
                self.form.folder.setText(str(unused_folder(study.path.parent)))
        self._enable()

    def _show_progress(self, progress: Progress) -> None:
        self.bar.setRange(0, progress.total)
        self.bar.setValue(progress.done)
        self.progress.setText(str(progress))

    def _show_first(self, findings: Findings) -> None:
        self.first = findings
        self._show_second(self.second)

    def _show_second(self, findings: Findings | None) -> None:
        self.second = findings
        self.results.display([each for each in (self.first, self.second) if each is not None])
        self._enable()

    def _enable(self) -> None:
        idle, shown = not self.busy, self.first is not None
        lacking = (
            idle
            and self.first is not None
            and any(leaf.missing() for leaf in self.first.study.leaves)
        )
        for name, on in (
            ("Start", idle), ("Cancel", not idle), ("Open", idle), ("Resume", lacking),
            ("Compare with", idle and shown), ("End comparison", self.second is not None),
        ):  # fmt: skip
            self.buttons[name].setEnabled(on)
        self.form.setEnabled(idle)
