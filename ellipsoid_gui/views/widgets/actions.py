"""From declared commands to Qt's actions and menus."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import (
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QMainWindow,
    QMenu,
    QMenuBar,
    QTabBar,
)

from ellipsoid_gui.views.widgets.common import attempt, tip

_ARROWS = Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home, Qt.Key.Key_End


@dataclass(frozen=True)
class Command:
    """One with an empty title is left out of its menu. Spaces part several shortcuts."""

    name: str
    title: str | Callable[[], str]
    run: Callable[[], object]
    shortcut: str = ""
    explanation: str | Callable[[], str] = ""
    enabled: Callable[[], bool] = lambda: True
    checked: Callable[[], bool] | None = None
    shown: Callable[[], bool] = lambda: True


Menu: TypeAlias = Sequence["Command | Menus | None"]  # None is a line
Menus: TypeAlias = Mapping[str, Menu]


class _ArrowKeys(QObject):
    """They go through the iterations, unless a slider, a table or a row of tabs has the focus."""

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QKeyEvent) and event.type() is QEvent.Type.ShortcutOverride:
            users = QAbstractSlider, QAbstractItemView, QTabBar
            plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            if plain and event.key() in _ARROWS and isinstance(QApplication.focusWidget(), users):
                event.accept()
                return True
        return False


class Actions(dict[str, QAction]):
    """A window's actions by name: those of its menus, and `others`, for controls and keys."""

    def __init__(self, window: QMainWindow, menus: Menus, others: Sequence[Command]) -> None:
        self._window = window
        self._commands: list[Command] = []
        self._menus: dict[str, QAction] = {}
        window.installEventFilter(_ArrowKeys(window))  # type: ignore[arg-type]  # stubs: Self
        self._add(window.menuBar(), menus)
        window.addActions(list(map(self._action, others)))
        self.refresh()

    def named(self, name: str) -> QAction:
        """That of a command, or of the menu with this title."""
        return self.get(name) or self._menus[name]

    def refresh(self) -> None:
        for command in self._commands:
            action, title = (
                self[command.name],
                command.title() if callable(command.title) else command.title,
            )
            action.setText(title)
            if callable(command.explanation):
                self._explain(action, command.explanation())
            action.setVisible(bool(title) and command.shown())
            action.setEnabled(command.enabled())
            action.setChecked(command.checked is not None and command.checked())

    def _add(self, parent: QMenu | QMenuBar | None, menus: Menus) -> None:
        for title, entries in menus.items():
            menu = parent and parent.addMenu(title)
            assert isinstance(menu, QMenu)
            if (opener := menu.menuAction()) is not None:
                self._menus[opener.iconText()] = opener
            menu.aboutToShow.connect(self.refresh)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif isinstance(entry, Command):
                    menu.addAction(self._action(entry))
                else:
                    self._add(menu, entry)

    def _action(self, command: Command) -> QAction:
        action = self[command.name] = QAction(self._window)
        action.setShortcuts([QKeySequence(key) for key in command.shortcut.split()])
        action.setCheckable(command.checked is not None)
        if not callable(command.explanation):
            self._explain(action, command.explanation or str(command.title).replace("&", ""))
        action.triggered.connect(lambda: self._run(command))
        self._commands.append(command)
        return action

    def _explain(self, action: QAction, explanation: str) -> None:
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tip(f"{explanation} ({keys})" if keys else explanation))

    def _run(self, command: Command) -> None:
        if command.shown() and command.enabled():  # the action may not have caught up yet
            attempt(self._window, command.run)
        self.refresh()
