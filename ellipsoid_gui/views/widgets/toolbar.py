"""The main jobs, one click away. Each button is a command or a submenu of the menus."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QIcon, QPalette, QPixmap
from PyQt6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from ellipsoid_gui.views.widgets.actions import Actions
from ellipsoid_gui.views.widgets.common import mark_when_checked

_ICON_SIZE = QSize(20, 20)
# Commands by name and submenus by title, with their Material Design icons.
_LEFT = (
    {"one_cell": "circle-slice-8", "many_cells": "chart-bubble", "experiment": "microscope"},
    {"open": "folder-open-outline", "save_project": "content-save-outline"},
    {"undo": "undo", "redo": "redo"},
    {"karyotype": "dna", "run": "play-circle-outline"},
    {"cut": "box-cutter", "reset_view": "fit-to-screen-outline"},
    {"export": "export-variant"},
)
_RIGHT = {"Theme": "theme-light-dark", "guide": "help-circle-outline"}
_WITHOUT_TEXT = {"undo", "redo", "reset_view", "guide"}


class ToolBar(QToolBar):
    """Its icons are blank until `draw_icons`: loading their font would delay the first picture."""

    def __init__(self, actions: Actions) -> None:
        super().__init__("Main jobs")
        self._actions = actions
        self.buttons: dict[str, QToolButton] = {}
        self._icon_names: dict[str, str] = {}
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setIconSize(_ICON_SIZE)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for group in _LEFT:
            self._add(group)
            self.addSeparator()
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(gap)
        self._add(_RIGHT)
        # As wide as its longest title, so that its neighbours stay under the mouse.
        metrics, run = self.fontMetrics(), self.buttons["run"]
        spare = metrics.horizontalAdvance("Continue") - metrics.horizontalAdvance(run.text())
        run.setMinimumWidth(run.sizeHint().width() + spare)

    def draw_icons(self) -> None:
        """In the colour of the text, so again whenever that changes."""
        import qtawesome

        text = QPalette.ColorRole.ButtonText
        color = self.palette().color(QPalette.ColorGroup.Active, text)
        colors = {
            "color": color,
            "color_on": self.palette().highlightedText().color(),
            "color_off_active": color,  # under the mouse; QtAwesome would take color_on
            "color_disabled": self.palette().color(QPalette.ColorGroup.Disabled, text),
        }
        for name, icon in self._icon_names.items():
            self._actions.named(name).setIcon(qtawesome.icon(f"mdi6.{icon}", **colors))

    def _add(self, group: dict[str, str]) -> None:
        blank = QPixmap(_ICON_SIZE)
        blank.fill(Qt.GlobalColor.transparent)
        self._icon_names |= group
        for name in group:
            action = self._actions.named(name)
            action.setIcon(QIcon(blank))
            action.setIconVisibleInMenu(False)
            self.addAction(action)
            button = self.widgetForAction(action)
            assert isinstance(button, QToolButton)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            mark_when_checked(button)
            if name in _WITHOUT_TEXT:
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
            self.buttons[name] = button
