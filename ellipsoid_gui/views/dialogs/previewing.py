"""A dialog that reads a file anew after each correction, and reports how that went."""

from collections.abc import Callable, Sequence
from typing import Any

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import (
    QAbstractButton,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.base.notes import Note, Options, advising
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import attempt, plain_label, theme_of
from ellipsoid_gui.views.widgets.fields import new_form

_PAUSE_MS = 500


class Previewing(Dialog):
    """The fields on the left, and on the right the preview over the report."""

    def __init__(
        self, parent: QWidget, title: str, size: tuple[int, int], action: str, explanation: str
    ) -> None:
        super().__init__(parent, title, *size)
        self._task: Task | None = None
        self._finishing = False
        self.controls: dict[str, QWidget] = {}  # by the option that each sets
        self.report, self.bar, self.fields = QPlainTextEdit(), QProgressBar(), QWidget()
        self.report.setReadOnly(True)
        self.report.setTabChangesFocus(True)
        self.report.setAccessibleName("What was read")
        self.fields.setFixedWidth(46 * self.fontMetrics().averageCharWidth())
        self.form = new_form(self.fields)
        self.ok = self.add_main_button(action, self._finish, explanation)
        self.finished.connect(self.cancel_reading)

    @property
    def busy(self) -> bool:
        return self._task is not None

    def outcome(self) -> Callable[[], object]:
        """What the main button does once the dialog has closed."""
        raise NotImplementedError

    def line(self, hint: str, entered: Callable[[], object]) -> QLineEdit:
        """A field that also counts as entered after a pause in typing."""
        field = QLineEdit()
        field.setPlaceholderText(hint)
        pause = QTimer(field)
        pause.setSingleShot(True)
        pause.timeout.connect(entered)
        field.textEdited.connect(lambda text: pause.start(_PAUSE_MS) if text else pause.stop())
        field.editingFinished.connect(pause.stop)
        field.editingFinished.connect(entered)
        self.finished.connect(pause.stop)
        return field

    def lay_out(self, hint: str, preview: QLayout, report_share: int) -> None:
        right, row, layout = QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        right.addWidget(plain_label(hint))
        right.addLayout(preview, 3)
        right.addWidget(self.report, report_share)
        right.addWidget(self.bar)
        row.addWidget(self.fields)
        row.addLayout(right, 1)
        layout.addLayout(row)
        layout.addWidget(self.buttons)

    def start_reading(
        self,
        read: Callable[[Progress], Any],
        then: Callable[[Any], object],
        failed: Callable[[str], object],
    ) -> None:
        """A reading that is under way is cancelled."""
        self.cancel_reading()
        self._task = Task(self.owner, read, then)
        self._task.progressed.connect(self.bar.setValue)
        self._task.failed.connect(failed)
        self.ok.setEnabled(True)
        self.bar.setValue(0)
        self.bar.show()
        self._task.start()

    def cancel_reading(self) -> None:
        if self._task is not None:
            self._task.cancel()
            self._task = None

    def end_reading(self, fault: str, lines: Sequence[str]) -> None:
        """Report, or close if the main button was only waiting for this."""
        self._task, waiting, self._finishing = None, self._finishing, False
        self.bar.hide()
        self.ok.setEnabled(not fault)
        lines = [advising(line, self.pointer) for line in lines]
        if fault:
            options = fault.options if isinstance(fault, Note) else {}
            sentence = Note("", fault[:1].upper() + fault[1:].removesuffix(".") + ".", **options)
            lines = [advising(sentence, self.pointer), *lines]
        self._mark(fault.options if isinstance(fault, Note) else {})
        self.report.setPlainText("\n".join(lines))
        self.report.setStyleSheet(f"color: {theme_of(self).warning}" if fault else "")
        if waiting and not fault:
            self._finish()

    def pointer(self, option: str, _example: str) -> str:
        """The title of the control that sets an option, if one is on show."""
        if (control := self.controls.get(option)) is None or control.isHidden():
            return ""
        own = control.text() if isinstance(control, QAbstractButton) else ""
        return f"“{control.accessibleName() or own}”"

    def _mark(self, options: Options) -> None:
        """The titles of the controls that answer a fault take its colour."""
        wanted = [self.controls.get(option) for option in options]
        for control in self.controls.values():
            title = self.form.labelForField(control) or control
            title.setStyleSheet(f"color: {theme_of(self).warning}" if control in wanted else "")

    def _finish(self) -> None:
        """The click may itself have entered a field, and so begun another reading."""
        self._finishing = self.busy
        if not self.busy:
            owner, outcome = self.owner, self.outcome()
            self.accept()
            attempt(owner, outcome)
