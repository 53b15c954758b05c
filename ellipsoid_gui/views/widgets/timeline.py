"""The run's buttons, and the timeline of its accepted iterates."""

import time
from collections.abc import Mapping

import numpy as np
from PyQt6.QtCore import QLineF, QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QAction, QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PyQt6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QSlider, QStyle, QVBoxLayout, QWidget

from ellipsoid_gui.analysis import steps
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.rendering.scene.frame import between
from ellipsoid_gui.report.step_text import story
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import button_for, theme_of, tinted, tip

_SECONDS_PER_STEP, _LONGEST_REPLAY = 0.35, 10.0  # on average; seconds
_STORY_LINES = 3
_BEFORE_ANY_STEP = "The start. After each step, this line says what it did."
_EXPLANATION = (
    "The trust radius is how far a territory may move in a step. Parting homologs that are too "
    "close comes first, so the overlap can rise early in a run."
)
_Pixmap = QStyle.StandardPixmap
_ICONS = {
    "first": _Pixmap.SP_MediaSkipBackward,
    "back": _Pixmap.SP_MediaSeekBackward,
    "play": _Pixmap.SP_MediaPlay,
    "forward": _Pixmap.SP_MediaSeekForward,
    "last": _Pixmap.SP_MediaSkipForward,
}


class Player(QTimer):
    """Replays the steps, slowly where much moves. The bodies glide, but numbers never do."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.setInterval(20)
        self._times, self._shown = (
            np.zeros(1),
            0,
        )  # when each iterate comes up, and the last that did
        self.timeout.connect(self._next)
        session.replaced.connect(self.stop)

    def toggle(self) -> None:
        history = self._session.history
        if self.isActive():
            self.go_to(history.position)
        else:
            self.start()
            self._session.go_to(0 if history.is_at_end else history.position)
            self._schedule()

    def go_to(self, position: int) -> None:
        """As the user asks, which ends a replay."""
        self.stop()
        self._session.go_to(position)

    def _schedule(self) -> None:
        history = self._session.history
        shares = steps.shares_of_time(history.frames)
        times = np.cumsum([0, *shares]) * min(_SECONDS_PER_STEP * len(shares), _LONGEST_REPLAY)
        self._times, self._shown = (
            time.monotonic() + times - times[history.position],
            history.position,
        )

    def _next(self) -> None:
        session, history = self._session, self._session.history
        if history.position != self._shown or self._shown == len(self._times) - 1:
            self._schedule()  # a click in a plot has gone elsewhere, or a run has added steps
        place = np.interp(time.monotonic(), self._times, np.arange(len(self._times)))
        self._shown, share = int(place), place % 1
        move = history.move_to(self._shown + 1)
        session.go_to(self._shown, between(*move, share) if move and share else None)
        if history.is_at_end:
            self.stop()


class StepSlider(QSlider):
    """It stops at the accepted steps. The rejected ones are marks between them."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.rejected: Floats = np.empty(0)
        self.setMinimumHeight(self.sizeHint().height() + 8)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        style = self.style()
        assert style is not None
        handle = style.pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, self)
        shares = np.minimum(self.rejected / max(self.maximum(), 1), 1.0)
        columns = np.unique(np.round(handle / 2 + shares * (self.width() - handle)))
        with QPainter(self) as painter:
            painter.setPen(QPen(QColor(theme_of(self).warning), 2))
            for x in columns:
                painter.drawLine(QLineF(x, self.height() - 5, x, self.height()))


class Story(QLabel):
    """As many whole sentences as fit. Its height is fixed, so that the scene stays put."""

    def __init__(self) -> None:
        super().__init__()
        self._sentences: list[str] = []
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(_STORY_LINES * self.fontMetrics().lineSpacing() + 2)

    def tell(self, sentences: list[str]) -> None:
        self._sentences = sentences
        self.setToolTip(tip(" ".join(sentences)) + tip(_EXPLANATION))
        for count in range(len(sentences), 0, -1):
            self.setText(" ".join(sentences[:count]))
            if self.heightForWidth(self.width()) <= self.height():
                break

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.tell(self._sentences)
        super().resizeEvent(event)


class Timeline(QWidget):
    def __init__(self, session: Session, player: Player, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session, self._player, self._actions = session, player, actions
        self.slider, self.story = StepSlider(), Story()
        self.slider.setToolTip(
            tip("Go through the steps; a run goes on undisturbed. A mark is a rejected try.")
        )
        self.slider.setAccessibleName("Step")
        self.slider.setPageStep(5)
        self.slider.setMinimumWidth(100)
        self.slider.valueChanged.connect(player.go_to)
        self.buttons = {
            name: button_for(actions[name]) for name in ("run", "step", "stop", "new_start")
        }
        self.buttons["run"].setMinimumWidth(self.fontMetrics().horizontalAdvance("Continue") + 28)
        self.buttons["run"].setStyleSheet("font-weight: bold")
        self.buttons |= {name: button_for(actions[name], with_text=False) for name in _ICONS}
        self.buttons["arrows"] = button_for(actions["arrows"])
        self._marked: object = None
        self._lay_out()
        self.tint()

    def _lay_out(self) -> None:
        """The slider has a row to itself, so that it is long in any window."""
        layout, row = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(6, 4, 6, 2)
        layout.setSpacing(2)
        row.setSpacing(3)
        for name, button in self.buttons.items():
            if name in ("first", "arrows"):
                row.addStretch()
            # A click takes the arrow keys from a field or a row of tabs, for the steps.
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            row.addWidget(button)
        layout.addLayout(row)
        layout.addWidget(self.slider)
        layout.addWidget(self.story)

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
        if (history, len(history.steps)) != self._marked:
            self._marked = history, len(history.steps)
            self.slider.rejected = steps.rejected_places(history)
            self.slider.update()
        self.story.tell(story(history) or [_BEFORE_ANY_STEP])
