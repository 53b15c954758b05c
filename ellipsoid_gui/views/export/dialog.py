"""The dialog itself: what can be exported on the left, and the chosen thing's page beside it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.project.publishing import Publishing
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import attempt, plain_label, show_message, tip


class Page(QWidget):
    """One thing to export."""

    can_copy = False

    def __init__(self, dialog: "ExportDialog") -> None:
        super().__init__()
        self.dialog = dialog

    def save(self) -> None:
        """Ask for a file, and write it."""

    def copy(self) -> None:
        """To the clipboard."""


class Offer(NamedTuple):
    name: str
    title: str
    explanation: str
    page: Callable[["ExportDialog"], Page]


class ExportDialog(Dialog):
    """Its pages keep in `publishing` what the project is to remember."""

    remembered = pyqtSignal(object, arguments=["publishing"])  # on closing, if it has changed

    def __init__(
        self, parent: QWidget, offers: Sequence[Offer], first: str, drawing: Drawing,
        publishing: Publishing, say: Callable[[str], object],
    ) -> None:  # fmt: skip
        super().__init__(parent, "Export", 1180, 640, leave="Close")
        self.drawing, self.publishing, self.say = drawing, publishing, say
        self._at_first = publishing
        self.finished.connect(self._remember)
        self.names = [offer.name for offer in offers]
        self._offers, self._pages = offers, dict[int, Page]()
        self._task: Task | None = None
        self.list, self._stack, self.about = QListWidget(), QStackedWidget(), plain_label()
        self.list.setAccessibleName("What to export")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setSpacing(4)
        for offer in offers:
            QListWidgetItem(offer.title, self.list).setToolTip(tip(offer.explanation))
        self.list.setFixedWidth(self.list.sizeHintForColumn(0) + 28)
        self.copy = self.add_main_button(
            "Co&py", lambda: self.page.copy(), "To paste into slides or a document."
        )
        self.save = self.add_main_button(
            "&Save…", lambda: self.page.save(), "Choose a file, and its format."
        )
        self.cancel = self.add_main_button("C&ancel", self._cancel, "Stop. No file is written.")
        self.bar = QProgressBar()
        row, column, bottom, layout = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        column.addWidget(self.about)
        column.addWidget(self._stack, 1)
        row.addWidget(self.list)
        row.addLayout(column, 1)
        bottom.addWidget(self.bar, 1)
        bottom.addWidget(self.buttons)
        layout.addLayout(row, 1)
        layout.addLayout(bottom)
        self.list.setCurrentRow(self.names.index(first) if first in self.names else 0)
        self._turn_to(self.list.currentRow())
        self.list.currentRowChanged.connect(self._turn_to)

    def _turn_to(self, row: int) -> None:
        if row < 0:
            return
        if row not in self._pages:
            self._pages[row] = self._offers[row].page(self)
            self._stack.addWidget(self._pages[row])
        self.page = self._pages[row]
        self._stack.setCurrentWidget(self.page)
        self.about.setText(self._offers[row].explanation)
        self._show_busy(False)

    def _remember(self) -> None:
        if self.publishing != self._at_first:
            self.remembered.emit(self.publishing)

    def finish(self, message: str) -> None:
        self.say(message)
        self.accept()

    def work(self, function: Callable[[Progress], Any], then: Callable[[Any], object]) -> None:
        """With progress and Cancel. The dialog stays meanwhile, so that a fault loses no choice."""
        task = self._task = Task(self.owner, function, lambda it: attempt(self, lambda: then(it)))
        task.progressed.connect(self.bar.setValue)
        task.failed.connect(self._show_fault)
        task.finished.connect(self._end)
        self.cancel_on_close(task)
        self._show_busy(True)
        task.start()

    def _show_fault(self, message: str) -> None:
        show_message(self, message)

    def _cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def _end(self) -> None:
        self._task = None
        self._show_busy(False)

    def _show_busy(self, busy: bool) -> None:
        self.bar.setValue(0)
        self.bar.setVisible(busy)
        self.cancel.setVisible(busy)
        self.save.setEnabled(not busy)  # buttons that hide come back in another order
        self.copy.setEnabled(not busy and self.page.can_copy)
        self.list.setEnabled(not busy)
        self._stack.setEnabled(not busy)
