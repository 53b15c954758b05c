"""A task behind a dialog that shows its progress, and can cancel it."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QProgressDialog, QWidget

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import attempt, plain_label, show_message

_DIALOG_DELAY_MS = 400  # before a progress dialog appears


def _dialog(parent: QWidget, text: str) -> QProgressDialog:
    dialog = QProgressDialog(parent)
    dialog.setWindowTitle("Ellipsoid GUI")
    dialog.setLabel(plain_label(text))
    dialog.setMinimumWidth(360)
    dialog.setMinimumDuration(_DIALOG_DELAY_MS)
    dialog.setAutoReset(False)
    dialog.setValue(0)
    return dialog


def in_background(
    parent: QWidget,
    text: str,
    function: Callable[[Progress], Any],
    then: Callable[[Any], object],
    can_cancel: bool = True,
    over: QWidget | None = None,
) -> Task:
    """`then` gets the result on the main thread. A fault in either becomes a message.

    The progress is shown `over` a dialog, if one is open that would block it.
    """
    dialog = _dialog(over or parent, text)
    task = Task(parent, function, lambda result: attempt(parent, lambda: then(result)))
    task.progressed.connect(dialog.setValue)
    task.failed.connect(lambda message: show_message(parent, message))
    task.finished.connect(dialog.reset)
    task.finished.connect(dialog.deleteLater)
    if can_cancel:
        dialog.canceled.connect(task.cancel, Qt.ConnectionType.DirectConnection)
    else:
        dialog.setCancelButton(None)
        dialog.setRange(0, 0)
    task.start()
    return task
