"""A field for a karyotype in ISCN, with what was assumed or is wrong in it underneath."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QLineEdit, QPlainTextEdit

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.genome.iscn.complement import Complement
from ellipsoid_gui.model.genome.iscn.syntax import EXAMPLE, IscnError

_LINES = 4


class IscnField(QLineEdit):
    """Hands its text to `take`, which may raise. `remarks` goes below it in the layout."""

    def __init__(self, take: Callable[[str], object]) -> None:
        super().__init__()
        self._take, self._shown = take, ""
        self.setPlaceholderText(f"Type or paste a human karyotype, such as {EXAMPLE}")
        self.remarks = QPlainTextEdit()
        self.remarks.setReadOnly(True)
        self.remarks.setTabChangesFocus(True)
        self.remarks.setAccessibleName("Remarks on the karyotype")
        self.remarks.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 14)
        self.remarks.hide()

    @property
    def is_pending(self) -> bool:
        """Whether it holds a karyotype that has not been taken."""
        return self.text().strip() not in ("", self._shown)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Enter fills the table, and leaves the dialog open, so that the result can be checked."""
        entered = event is not None and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if entered and self.is_pending:
            self.enter()
        else:
            super().keyPressEvent(event)

    def enter(self) -> None:
        """Hand the text over. If it is refused, the fault is selected."""
        try:
            self._take(self.text())
        except InputError as error:
            self._remark([f"Not read: {error.note}."])
            self.setFocus()
            if isinstance(error, IscnError):
                self.setSelection(error.span[0], error.span[1] - error.span[0])

    def display(self, found: Complement | None, taken: bool = False) -> None:
        """The table's karyotype, if it has one. What is still being typed stays."""
        pending, self._shown = self.is_pending and not taken, found.text if found else ""
        if not pending:
            self.setText(self._shown)
            self.setCursorPosition(0)
            self._remark([*found.notes] if found else [])

    def _remark(self, lines: list[str]) -> None:
        self.remarks.setPlainText("\n".join(lines))
        self.remarks.setVisible(bool(lines))
