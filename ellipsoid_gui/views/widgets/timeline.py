"""The run's buttons, and the timeline of its accepted iterates."""

import time
from collections.abc import Mapping

from PyQt6.QtCore import QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QHBoxLayout, QSlider, QStyle, QWidget

from ellipsoid_gui.rendering.scene.frame import between
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import button_for, tinted, tip

_SECONDS_PER_ITERATE = 0.35
_Pixmap = QStyle.StandardPixmap
_ICONS = {
    "first": _Pixmap.SP_MediaSkipBackward,
    "back": _Pixmap.SP_MediaSeekBackward,
    "play": _Pixmap.SP_MediaPlay,
    "forward": _Pixmap.SP_MediaSeekForward,
    "last": _Pixmap.SP_MediaSkipForward,
}


class Player(QTimer):
    """Replays the iterates. The bodies glide from each to the next, but numbers never do."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.setInterval(20)
        self._since = 0.0  # when the shown iterate came up
        self.timeout.connect(self._next)
        session.replaced.connect(self.stop)

    def toggle(self) -> None:
        history = self._session.history
        if self.isActive():
            self.go_to(history.position)
        else:
            self._since = time.monotonic()
            self.start()
            self._session.go_to(0 if history.is_at_end else history.position)

    def go_to(self, position: int) -> None:
        """As the user asks, which ends a replay."""
        self.stop()
        self._session.go_to(position)

    def _next(self) -> None:
        session, history = self._session, self._session.history
        share = (time.monotonic() - self._since) / _SECONDS_PER_ITERATE
        if share < 1 and not history.is_at_end:
            ahead = history.frames[history.position + 1].placement
            session.go_to(history.position, between(history.placement, ahead, share))
            return
        self._since = time.monotonic()
        session.go_to(history.position + 1)
        if history.is_at_end:
            self.stop()


class Timeline(QWidget):
    def __init__(self, session: Session, player: Player, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session, self._player, self._actions = session, player, actions
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setToolTip(tip("Go through the iterations. A run goes on undisturbed."))
        self.slider.setAccessibleName("Iteration")
        self.slider.setPageStep(5)
        self.slider.setMinimumWidth(100)
        self.slider.valueChanged.connect(player.go_to)
        self.buttons = {
            name: button_for(actions[name]) for name in ("run", "step", "stop", "new_start")
        }
        self.buttons["run"].setMinimumWidth(self.fontMetrics().horizontalAdvance("Continue") + 28)
        self.buttons["run"].setStyleSheet("font-weight: bold")
        self.buttons |= {name: button_for(actions[name], with_text=False) for name in _ICONS}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setSpacing(3)
        for name, button in self.buttons.items():
            if name == "first":
                layout.addSpacing(14)
            layout.addWidget(button)
        layout.addWidget(self.slider, 1)
        self.tint()

    def tint(self) -> None:
        self._icons = {name: tinted(self, icon) for name, icon in _ICONS.items()}
        self._pause = tinted(self, _Pixmap.SP_MediaPause)
        for name, icon in self._icons.items():
            self._actions[name].setIcon(icon)

    def refresh(self) -> None:
        history = self._session.history
        self._actions["play"].setIcon(
            self._pause if self._player.isActive() else self._icons["play"]
        )
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(len(history.frames) - 1, 0))
            self.slider.setValue(history.position)
        self.slider.setEnabled(len(history.frames) > 1)
