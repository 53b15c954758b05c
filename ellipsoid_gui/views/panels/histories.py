"""Plots along the accepted steps. A click goes to the nearest one."""

import math

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt

from ellipsoid_gui.analysis import steps
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.units import length, titled
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.report import wording
from ellipsoid_gui.views.panels.base import Panel
from ellipsoid_gui.views.state.session import Session


class _HistoryPanel(Panel):
    def __init__(self, session: Session, theme: Theme, explanation: str) -> None:
        super().__init__(session, theme, explanation)
        self.marker = pg.InfiniteLine(pen=pg.mkPen(theme.faint, style=Qt.PenStyle.DashLine))
        self.curve = pg.PlotCurveItem(pen=pg.mkPen(theme.line), antialias=True)
        self.plot.addItem(self.marker)
        self.plot.addItem(self.curve)
        self.dots = self.points("o", theme.line, 5)
        self._plotted: object = None
        self._last = 0
        self.label_bottom("Step")
        self.plot.setCursor(Qt.CursorShape.PointingHandCursor)

    def refresh(self) -> None:
        """Going through the steps moves only the marker."""
        history = self.session.history
        if (history, len(history.steps)) != self._plotted:
            self._plotted = history, len(history.steps)
            # In tens, because an axis is slow to paint anew.
            if (last := 10 * math.ceil(max(len(history.frames), 1) / 10)) != self._last:
                self._last = last
                self.plot.setXRange(0, last, padding=0.03)
                self.set_ticks("bottom", 0, last, whole=True)
            self.draw_steps()
        self.marker.setValue(history.position)

    def draw_steps(self) -> None:
        """All of the history."""

    def click(self, x: float, y: float) -> None:
        self.session.go_to(round(x))


class OverlapPanel(_HistoryPanel):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(
            session, theme,
            f"The largest overlap of any pair: {wording.MEASURES[session.problem.measure]}. It can "
            "rise in the shaded steps, which draw homologs apart through the others. The dotted "
            "line is the median of all pairs that overlap: packing evens them out. Click to go to "
            "a step.",
        )  # fmt: skip
        self.median = pg.PlotCurveItem(pen=pg.mkPen(theme.text, style=Qt.PenStyle.DotLine))
        self.plot.addItem(self.median)
        self.parting = pg.LinearRegionItem(brush=theme.nucleus, pen=pg.mkPen(None), movable=False)
        self.parting.setZValue(-10)
        self.parting_label = pg.TextItem("homologs\nmove apart", theme.text, anchor=(0, 1))
        for item in (self.parting, self.parting_label):
            self.plot.addItem(item)
            item.hide()

    def refresh(self) -> None:
        super().refresh()
        text = ""
        if (shown := self.session.history.shown) is not None:
            largest, median = (
                length(value, "", 4) for value in (shown.max_overlap, shown.overlaps.median)
            )
            text = f"┄ median {median}    ● {largest}"
        self.remark.setText(text)

    def draw_steps(self) -> None:
        problem = self.session.problem
        kind = "Max depth" if problem.measure is Measure.DEPTH else "Max overlap"
        self.title.setText(titled(kind, problem.units))
        largest, median = steps.overlap_curves(self.session.history)
        for item, values in ((self.curve, largest), (self.dots, largest), (self.median, median)):
            item.setData(np.arange(len(values)), values)
        self.set_height(largest.max(initial=0.0))
        parting = len(steps.parting(self.session.history))
        self.parting.setRegion((0, parting))
        self.parting.setVisible(parting > 0)
        self.parting_label.setVisible(parting > 0)


class RadiusPanel(_HistoryPanel):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(
            session, theme,
            "How far a territory may move in one step, on a log scale. A try that does not help is "
            "rejected (×). A square is a step that no radius bounded, at the farthest that a "
            "territory moved in it. Click to go to a step.",
        )  # fmt: skip
        self.rejected = self.points("x", theme.warning, 8)
        self.lengths = self.points("s", theme.text)
        self._decades: object = None

    def draw_steps(self) -> None:
        problem, history = self.session.problem, self.session.history
        x, values, accepted, is_radius = sizes = steps.sizes(history)
        self.title.setText(titled(sizes.title, problem.units))
        y = np.log10(values)
        for item, rows in (
            (self.curve, is_radius),
            (self.dots, is_radius & accepted),
            (self.rejected, ~accepted),
            (self.lengths, ~is_radius),
        ):
            item.setData(x[rows], y[rows])
        self._set_decades(y.tolist() or [math.log10(problem.size) - 1])
        remarks = []
        if not is_radius.all():
            remarks.append("■ length, no radius")
        if not accepted.all():
            remarks.append(f"× {(~accepted).sum()} rejected")
        self.remark.setText("   ".join(remarks))

    def _set_decades(self, heights: list[float]) -> None:
        low, high = math.floor(min(heights) - 0.05), math.ceil(max(heights) + 0.05)
        if (low, high) != self._decades:
            self._decades = low, high
            self.plot.setYRange(low, high, padding=0.08)
            decades = range(high, low - 1, -math.ceil((high - low) / 4))
            self.plot.getAxis("left").setTicks([[(k, f"{10.0**k:g}") for k in decades]])
