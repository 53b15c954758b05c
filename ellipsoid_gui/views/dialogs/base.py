"""What the dialogs share."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QWidget

from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import attempt, tip

_Role = QDialogButtonBox.ButtonRole


class Dialog(QDialog):
    """It is deleted when it closes. Enter in a field only enters its value."""

    def __init__(
        self, parent: QWidget, title: str, width: int, height: int, leave: str = "Cancel"
    ) -> None:
        super().__init__(parent)
        self.owner = parent
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.buttons = QDialogButtonBox()
        self.buttons.addButton(
            self.button(leave, self.reject, "Leave this dialog."), _Role.ActionRole
        )
        screen = parent.screen()
        room = screen.availableSize() if screen is not None else parent.size()
        self.resize(min(width, room.width() - 20), min(height, room.height() - 60))

    def cancel_on_close(self, task: Task) -> None:
        """For a task of the owner, as one of its own would be deleted with it while it runs."""
        self.finished.connect(task.cancel, Qt.ConnectionType.DirectConnection)

    def button(self, title: str, run: Callable[[], object], explanation: str) -> QPushButton:
        button = QPushButton(title)
        button.setAutoDefault(False)
        button.setToolTip(tip(explanation))
        button.clicked.connect(lambda: attempt(self, run))
        return button

    def add_main_button(
        self, title: str, run: Callable[[], object], explanation: str
    ) -> QPushButton:
        button = self.button(title, run, explanation)
        self.buttons.addButton(button, _Role.ApplyRole)
        return button
