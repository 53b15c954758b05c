"""What the live plots share."""

import math
from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.rendering.scene.key import round_length
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import plain_label, tip


class Panel(QWidget):
    """A title, a remark beside it, and a plot that cannot be dragged out of sight."""

    def __init__(self, session: Session, theme: Theme, explanation: str) -> None:
        super().__init__()
        self.session, self.theme, self._top = session, theme, 0.0
        self.keys = Qt.KeyboardModifier.NoModifier
        self.title, self.remark = plain_label(wrap=False), plain_label(wrap=False)
        self.title.setStyleSheet("font-weight: bold")
        self.remark.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.plot: Any = pg.PlotWidget(background=theme.background, enableMenu=False)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self.plot.setAntialiasing(True)
        self.plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.setAcceptDrops(False)
        self.plot.setMinimumHeight(110)
        self.plot.getPlotItem().setContentsMargins(0, 8, 10, 0)
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.setPen(theme.faint)
            axis.setTextPen(theme.text)
            axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)  # its text is slow to paint
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=0, tickLength=4)
        self.plot.getAxis("left").setWidth(52)
        self.plot.scene().sigMouseClicked.connect(self._clicked)
        self.setToolTip(tip(explanation))
        heading, layout = QHBoxLayout(), QVBoxLayout(self)
        heading.addWidget(self.title)
        heading.addWidget(self.remark, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(heading)
        layout.addWidget(self.plot, 1)

    def refresh(self) -> None:
        """Draw the session's shown iterate."""

    def click(self, x: float, y: float) -> None:
        """The user clicked at this place in the plot, holding `keys`."""

    def label_bottom(self, text: str) -> None:
        self.plot.getAxis("bottom").setLabel(text, color=self.theme.text)

    def points(self, symbol: str, color: str, size: int = 6) -> Any:
        item = pg.ScatterPlotItem(symbol=symbol, size=size, pen=None, brush=color)
        self.plot.addItem(item)
        return item

    def bars(self, **style: Any) -> Any:
        item = pg.BarGraphItem(x=[], height=[], width=0.8, pen=pg.mkPen(None), **style)
        self.plot.addItem(item)
        return item

    def set_ticks(
        self, side: str, low: float, high: float, whole: bool = False, count: float = 2.5
    ) -> None:
        """At least `count` round values; pyqtgraph's own choice is crowded in so small a plot."""
        step = round_length(max(high - low, 1e-300) / count)
        step = max(step, 1) if whole else step
        values = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
        self.plot.getAxis(side).setTicks([[(value, f"{value:.6g}") for value in values]])

    def set_height(self, top: float, whole: bool = False) -> None:
        if (top := 1.08 * top or 1.0) != self._top:
            self._top = top
            self.plot.setYRange(-0.03 * top, top, padding=0)
            self.set_ticks("left", 0, top, whole)

    def _clicked(self, event: Any) -> None:
        if event.button() is Qt.MouseButton.LeftButton and self.session.history.frames:
            point = self.plot.getViewBox().mapSceneToView(event.scenePos())
            self.keys = event.modifiers()
            self.click(point.x(), point.y())
