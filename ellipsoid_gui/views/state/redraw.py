"""When the window is drawn anew, and how work in the background keeps out of its way.

Drawing makes thousands of calls into Qt and VTK. After each it must win the GIL back from any
thread that computes, and with software OpenGL it wants every core. So they take turns.
"""

import threading
import time
from collections.abc import Callable

from PyQt6.QtCore import QCoreApplication, QEvent, QObject, QTimer

_SHORTEST_PAUSE_MS = 15  # iterates that arrive faster are all recorded, and drawn together
_PAINT_BEGINS_MS = 10  # Qt has begun to paint by then, and the timer fires only once it is done
_LONGEST_WAIT = 1.0  # seconds

_LONGEST_ASKING = 0.25  # seconds, for a run to reach its next checkpoint

_not_drawing, _has_given_way = threading.Event(), threading.Event()
_not_drawing.set()


def give_way() -> None:
    """For a thread that computes, to call often: waits while a frame is being drawn."""
    if not _not_drawing.is_set():
        _has_given_way.set()
        if not _not_drawing.wait(_LONGEST_WAIT):
            _not_drawing.set()


class PaintOnce(QTimer):
    """Puts off painting a window until the events that are waiting have been handled.

    Each plot that has changed makes Qt paint at once, and beside a 3D view every painting composes
    the whole window anew. Left alone, one frame of a run does that five times.
    """

    def __init__(self, window: QObject) -> None:
        super().__init__(window)
        self._is_due = False
        self.setSingleShot(True)
        self.timeout.connect(self._paint)
        window.installEventFilter(self)

    def put_off(self) -> None:
        """After a refresh, which may itself have taken a frame: resizing a 3D view renders it."""
        if self.isActive():
            self.start(0)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is None or event.type() is not QEvent.Type.UpdateRequest:
            return False
        put_off, self._is_due = not self._is_due, False
        if put_off and not self.isActive():
            self.start(0)
        return put_off

    def _paint(self) -> None:
        self._is_due = True
        QCoreApplication.sendEvent(self.parent(), QEvent(QEvent.Type.UpdateRequest))


class Redraw(QTimer):
    """Calls `draw` once for any number of requests.

    While `is_computing`, it pauses for as long as the last frame took: that is the other's turn.
    While `is_running`, it also lets the solver come to a halt before it draws.
    """

    def __init__(
        self, parent: QObject, draw: Callable[[], None], is_computing: Callable[[], bool],
        is_running: Callable[[], bool],
    ) -> None:  # fmt: skip
        super().__init__(parent)
        self._draw, self._is_computing, self._is_running = draw, is_computing, is_running
        self._began = self._free_from = 0.0
        self._halting, self._painted = QTimer(self), QTimer(self)
        for timer, slot in (
            (self, self._draw_when_due),
            (self._halting, self._draw_when_halted),
            (self._painted, self.release),
        ):
            timer.setSingleShot(True)
            timer.timeout.connect(slot)

    @property
    def is_pending(self) -> bool:
        return self.isActive() or self._halting.isActive()

    def request(self) -> None:
        if not self.is_pending:
            self.start(_SHORTEST_PAUSE_MS)

    def release(self) -> None:
        _not_drawing.set()
        now = time.monotonic()
        self._free_from = now + min(now - self._began, _LONGEST_WAIT)

    def _draw_when_due(self) -> None:
        if not self._is_computing():
            self._draw()
        elif self._painted.isActive() or time.monotonic() < self._free_from:
            self.request()
        else:
            self._began = time.monotonic()
            _has_given_way.clear()
            _not_drawing.clear()
            self._draw_when_halted()

    def _draw_when_halted(self) -> None:
        is_patient = time.monotonic() < self._began + _LONGEST_ASKING
        if self._is_running() and is_patient and not _has_given_way.is_set():
            self._halting.start(2)
        else:
            self._began = time.monotonic()
            self._draw()
            self._painted.start(_PAINT_BEGINS_MS)
