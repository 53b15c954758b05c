"""Form fields that report only what the user does, never what the program sets."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from PyQt6.QtCore import QEvent, QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QFocusEvent, QKeyEvent, QWheelEvent
from PyQt6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from ellipsoid_gui.views.widgets.common import attempt, plain_label, tip


class Choice(QComboBox):
    def __init__(self, options: Mapping[Any, str], chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._values: list[Any] = []
        self._shown: Any = None
        self.offer(options)
        self._chosen = chosen
        self.activated.connect(self._report)

    def _report(self) -> None:
        if self.value != self._shown:
            self._shown = self.value
            self._chosen(self.value)

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def offer(self, options: Mapping[Any, str]) -> None:
        if list(options.items()) != [(v, self.itemText(k)) for k, v in enumerate(self._values)]:
            self._values = list(options)
            self.clear()
            self.addItems(options.values())

    def display(self, value: Any) -> None:
        self._shown = value
        self.setCurrentIndex(self._values.index(value))

    def show_choice(self, options: Mapping[Any, str], value: Any) -> None:
        """Offer these and display that, unless the list is open: it would jump."""
        if not self.view().isVisible():  # type: ignore[union-attr]
            self.offer(options)
            self.display(value)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is not None:
            event.ignore()  # scrolling the form must not change the problem


class Number(QDoubleSpinBox):
    """Shows six significant digits, so that µm and nm both fit. Reports on Enter or on an arrow."""

    def __init__(
        self,
        low: float,
        high: float,
        step: float,
        entered: Callable[[float], object],
        whole: bool = False,
    ) -> None:
        self._whole = whole
        super().__init__()
        self.setDecimals(0 if whole else 40)
        self.setRange(low, high)
        self.setSingleStep(step)
        self.setKeyboardTracking(False)
        if (edit := self.lineEdit()) is not None:
            edit.setAcceptDrops(False)  # files are the main window's
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.valueChanged.connect(entered)
        self.editingFinished.connect(self._settle)

    def _settle(self) -> None:
        if (edit := self.lineEdit()) is not None:
            edit.setModified(False)

    def display(self, value: float) -> None:
        """As the text reads, so that merely leaving the field changes nothing."""
        with QSignalBlocker(self):
            self.setValue(value if self._whole else float(f"{value:.6g}"))

    def event(self, event: QEvent | None) -> bool:
        if _is_undo(event) and (edit := self.lineEdit()) is not None and not edit.isModified():
            event.ignore()  # type: ignore[union-attr]
            return True
        return super().event(event)

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        """Typing replaces what is there, also after a click."""
        super().focusInEvent(event)
        QTimer.singleShot(0, self.selectAll)

    def textFromValue(self, value: float) -> str:
        text = (
            f"{value:.0f}"
            if self._whole
            else np.format_float_positional(value, 6, fractional=False, trim="-")
        )
        return text.replace(".", self.locale().decimalPoint())

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is not None:
            event.ignore()


class Text(QLineEdit):
    """Reports what was typed, on Enter or on leaving. What is refused gives way to the old text."""

    def __init__(self, entered: Callable[[str], object], hint: str = "") -> None:
        super().__init__()
        self._entered, self._shown = entered, ""
        self.setPlaceholderText(hint)
        self.setAcceptDrops(False)  # files are the main window's
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.editingFinished.connect(self._report)

    def _report(self) -> None:
        if self.isModified():
            typed = self.text()
            self.setText(self._shown)
            attempt(self, lambda: self._entered(typed))

    def display(self, text: str) -> None:
        """What is being typed stays."""
        self._shown = text
        if not self.isModified() and text != self.text():
            self.setText(text)

    def event(self, event: QEvent | None) -> bool:
        if _is_undo(event) and not self.isModified():
            event.ignore()  # type: ignore[union-attr]
            return True
        return super().event(event)


def _is_undo(event: QEvent | None) -> bool:
    """With nothing typed to take back, Undo and Redo are the window's."""
    asked = isinstance(event, QKeyEvent) and event.type() is QEvent.Type.ShortcutOverride
    return asked and event.key() == Qt.Key.Key_Z  # type: ignore[union-attr]


class Advanced(QToolButton):
    """A row of a form that unfolds a further `form`."""

    def __init__(self, outer: QFormLayout, explanation: str) -> None:
        super().__init__()
        self._fields = QWidget()
        self.form = new_form(self._fields)
        self.setText("Advanced")
        self.setToolTip(tip(explanation))
        self.setCheckable(True)
        self.setAutoRaise(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._unfold)
        outer.addRow(self)
        outer.addRow(self._fields)
        self._unfold(False)

    def _unfold(self, on: bool) -> None:
        self._fields.setVisible(on)
        self.setArrowType(Qt.ArrowType.DownArrow if on else Qt.ArrowType.RightArrow)


def new_form(parent: QWidget) -> QFormLayout:
    form = QFormLayout(parent)
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(5)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def add_row(form: QFormLayout, title: str, field: QWidget, explanation: str) -> None:
    """With no title the field takes the whole row."""
    field.setToolTip(tip(explanation))
    if not title:
        form.addRow(field)
        return
    label = plain_label(title, wrap=False)
    label.setToolTip(tip(explanation))
    field.setAccessibleName(title)
    form.addRow(label, field)
