"""Plots along the iterations. A click goes to the nearest accepted one."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt

from ellipsoid_gui.analysis import wording
from ellipsoid_gui.model.iterate import Iterate, Stage
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.views.panels.base import Panel
from ellipsoid_gui.views.state.session import Session

_SMOOTH = (Stage.SPREAD, Stage.SMOOTH)


def _put(item: Any, iterates: Sequence[Iterate], value: Callable[[Iterate], float]) -> None:
    item.setData([each.number for each in iterates], [value(each) for each in iterates])


class _HistoryPanel(Panel):
    def __init__(self, session: Session, theme: Theme, explanation: str) -> None:
        super().__init__(session, theme, explanation)
        self.marker = pg.InfiniteLine(pen=pg.mkPen(theme.faint, style=Qt.PenStyle.DashLine))
        self.curve = pg.PlotCurveItem(pen=pg.mkPen(theme.line), antialias=True)
        self.plot.addItem(self.marker)
        self.plot.addItem(self.curve)
        self.dots = self.points("o", theme.line)
        self._plotted: object = None
        self.label_bottom("Iteration")
        self.plot.setCursor(Qt.CursorShape.PointingHandCursor)

    def refresh(self) -> None:
        """Going through the iterations moves only the marker."""
        history = self.session.history
        if (history, len(history.steps)) != self._plotted:
            self._plotted = history, len(history.steps)
            last = max(history.steps[-1].number if history.steps else 0, 5)
            self.plot.setXRange(0, last, padding=0.03)
            self.set_ticks("bottom", 0, last, whole=True)
            self.draw_steps()
        self.marker.setValue(history.shown.number if history.shown else 0)

    def draw_steps(self) -> None:
        """All of the history."""

    def click(self, x: float, y: float) -> None:
        numbers = np.array([frame.number for frame in self.session.history.frames])
        self.session.go_to(int(np.abs(numbers - x).argmin()))


class OverlapPanel(_HistoryPanel):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(
            session, theme,
            f"The largest overlap of any pair: {wording.MEASURES[session.problem.measure]}. It can "
            "rise while something else improves, such as the distance of homologs. Squares are "
            "the quick first stages, and dots the careful steps. Click to go to an iteration.",
        )  # fmt: skip
        self.squares = self.points("s", theme.text, 7)

    def refresh(self) -> None:
        super().refresh()
        shown = self.session.history.shown
        value = wording.length(shown.max_overlap, "", 4) if shown else ""
        self.remark.setText(("■ first stages    " if len(self.squares.data) else "") + value)

    def draw_steps(self) -> None:
        problem, history = self.session.problem, self.session.history
        kind = "Max depth" if problem.measure is Measure.DEPTH else "Max overlap"
        self.title.setText(wording.titled(kind, problem.units))
        smooth = [frame for frame in history.frames if frame.stage in _SMOOTH]
        steps = [frame for frame in history.frames if frame.stage not in _SMOOTH]
        for item, frames in (
            (self.curve, history.frames),
            (self.dots, steps),
            (self.squares, smooth),
        ):
            _put(item, frames, lambda frame: frame.max_overlap)
        self.set_height(max((frame.max_overlap for frame in history.frames), default=0))


class RadiusPanel(_HistoryPanel):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(
            session, theme,
            "How far a territory may move in one step, on a log scale. It grows while steps go as "
            "predicted. A step that makes things worse is rejected (×), and the radius halves. "
            "Click to go to an iteration.",
        )  # fmt: skip
        self.rejected = self.points("x", theme.warning, 10)

    def draw_steps(self) -> None:
        session = self.session
        self.title.setText(wording.titled("Trust radius", session.problem.units))
        steps = [step for step in session.history.steps if step.radius is not None]
        rejected = [step for step in steps if not step.accepted]

        def height(step: Iterate) -> float:
            return math.log10(step.radius or 1)

        _put(self.curve, steps, height)
        _put(self.dots, [step for step in steps if step.accepted], height)
        _put(self.rejected, rejected, height)
        heights = [height(step) for step in steps] or [math.log10(session.problem.size) - 1]
        low, high = math.floor(min(heights) - 0.05), math.ceil(max(heights) + 0.05)
        self.plot.setYRange(low, high, padding=0.08)
        decades = range(high, low - 1, -math.ceil((high - low) / 4))
        self.plot.getAxis("left").setTicks([[(k, f"{10.0**k:g}") for k in decades]])
        self.remark.setText(f"× rejected: {len(rejected)} of {len(steps)} steps" if steps else "")
