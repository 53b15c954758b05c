"""Small helpers that several widgets share."""

import html
from collections.abc import Callable, Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QClipboard, QGuiApplication, QIcon, QPainter
from PyQt6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QMessageBox,
    QSizePolicy,
    QStyle,
    QToolButton,
    QTreeWidget,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.views.state.advice import with_controls
from ellipsoid_gui.views.widgets.theme import is_dark


def theme_of(widget: QWidget) -> palette.Theme:
    return palette.DARK if is_dark(widget.palette()) else palette.LIGHT


def clipboard() -> QClipboard:
    board = QGuiApplication.clipboard()
    assert board is not None
    return board


def plain_label(text: str = "", wrap: bool = True) -> QLabel:
    """A label in which a name such as <b> stays text."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    return label


def tip(text: str) -> str:
    """A tooltip that wraps, and in which text stays text."""
    return f"<p>{html.escape(text)}</p>"


def mark_when_checked(button: QToolButton) -> None:
    """In a dark scheme a pressed button looks like any other."""
    if button.isCheckable():
        button.setStyleSheet(
            "QToolButton:checked { background: palette(highlight); "
            "color: palette(highlighted-text); "
            "border: 1px solid palette(highlight); border-radius: 2px }"  # or the style pales it
        )


def button_for(action: QAction, with_text: bool = True) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    mark_when_checked(button)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    return button


def box_for(action: QAction) -> QCheckBox:
    box = QCheckBox(action.iconText())

    def follow() -> None:
        box.setChecked(action.isChecked())
        box.setEnabled(action.isEnabled())

    box.setToolTip(action.toolTip())
    box.clicked.connect(action.trigger)
    action.changed.connect(follow)
    follow()
    return box


def stacked(*parts: QWidget, stretch: int, margin: int = 0) -> QWidget:
    """One above the other. The part with the index `stretch` takes the spare room."""
    stack = QWidget()
    layout = QVBoxLayout(stack)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(0)
    for index, part in enumerate(parts):
        layout.addWidget(part, index == stretch)
    return stack


def in_a_row(*parts: QWidget, stretch: int | None = None, margin: int = 4) -> QWidget:
    """Side by side. The part with the index `stretch` takes the spare room."""
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(margin, margin, margin, margin)
    for index, part in enumerate(parts):
        layout.addWidget(part, index == stretch)
    return row


def fit_to_column(tree: QTreeWidget, least_height: int) -> None:
    """Let a tree of names and counts take the room that it gets, and give the names the width."""
    tree.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    tree.setMinimumHeight(least_height)
    header = tree.header()
    assert header is not None
    header.setStretchLastSection(False)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)


def tinted(widget: QWidget, which: QStyle.StandardPixmap) -> QIcon:
    """A standard icon in the text's colour; as they come they are black, even on dark."""
    style = widget.style()
    assert style is not None
    pixmap = style.standardIcon(which).pixmap(32, 32)
    painter = QPainter(pixmap)
    painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
    painter.fillRect(pixmap.rect(), widget.palette().buttonText())
    painter.end()
    return QIcon(pixmap)


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Ellipsoid GUI", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(with_controls(text))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def show_message(parent: QWidget, text: str, error: bool = True) -> None:
    """Like every dialog here, it does not block the event loop."""
    box = _box(parent, QMessageBox.Icon.Warning if error else QMessageBox.Icon.NoIcon, text)
    box.addButton(QMessageBox.StandardButton.Ok)
    box.open()


def ask(
    parent: QWidget,
    question: str,
    answers: Mapping[QMessageBox.StandardButton, Callable[[], object] | None],
) -> None:
    """The first answer is the default."""
    box = _box(parent, QMessageBox.Icon.Question, question)
    for button in answers:
        box.addButton(button)
    box.setDefaultButton(next(iter(answers)))
    by_code = {button.value: then for button, then in answers.items() if then is not None}
    box.finished.connect(lambda code: attempt(parent, by_code.get(code, lambda: None)))
    box.open()


def attempt(parent: QWidget, action: Callable[[], object]) -> None:
    """Do it, or say why it cannot be done."""
    try:
        action()
    except InputError as error:
        show_message(parent, error.note)
