"""A Matplotlib plot in the window. It is drawn off the main thread, and shown as an image."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QPointF, QRect, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QImage, QPainter, QPen
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.views.widgets.common import theme_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 96
_REACH = 8  # pixels from a point, within which a click means it


@dataclass(frozen=True)
class Canvas:
    width: int
    height: int
    ratio: float
    theme: Theme

    @property
    def inches(self) -> tuple[float, float]:
        return self.width / _DPI, self.height / _DPI

    def image_of(self, figure: "Figure") -> QImage:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        figure.set_dpi(_DPI * self.ratio)
        data, (width, height) = FigureCanvasAgg(figure).print_to_buffer()
        return QImage(data, width, height, QImage.Format.Format_RGBA8888).copy()


class PlotView(QWidget):
    """Until the next image comes, the last is scaled to fit. Without one it shows its `text`."""

    resized = pyqtSignal(arguments=[])
    picked = pyqtSignal(int, arguments=["cell"])

    def __init__(self) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.text = ""
        self.cells: Ints = np.zeros(0, int)  # the one that each point stands for
        self.points: Floats = np.zeros((0, 2))  # in pixels of the image, from its lower left
        self.ringed: int | None = None  # the cell whose points are marked
        self.setMinimumSize(360, 280)
        self.setMouseTracking(True)
        self.setAccessibleName("Plot")

    @property
    def canvas(self) -> Canvas:
        return Canvas(self.width(), self.height(), self.devicePixelRatioF(), theme_of(self))

    def places(self) -> Floats:
        """Where the points are in the widget."""
        if self.image is None:
            return np.zeros((0, 2))
        scale = min(self.width() / self.image.width(), self.height() / self.image.height())
        return np.asarray(scale * (self.points * [1, -1] + [0, self.image.height()]))

    def _cell_at(self, place: QPointF) -> int | None:
        distances = np.linalg.norm(self.places() - [place.x(), place.y()], axis=1)
        distances = np.nan_to_num(distances, nan=np.inf)
        near = distances.min(initial=np.inf) <= _REACH
        return int(self.cells[distances.argmin()]) if near else None

    def mouseMoveEvent(self, event: Any) -> None:
        over, shape = self._cell_at(event.position()) is not None, Qt.CursorShape
        self.setCursor(shape.PointingHandCursor if over else shape.ArrowCursor)

    def mousePressEvent(self, event: Any) -> None:
        if (cell := self._cell_at(event.position())) is not None:
            self.picked.emit(cell)

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            self._paint(painter)

    def _paint(self, painter: QPainter) -> None:
        theme = theme_of(self)
        painter.fillRect(self.rect(), QColor(theme.background))
        painter.setPen(QPen(QColor(theme.text), 1.5))
        if self.image is None:
            flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
            painter.drawText(self.rect().adjusted(40, 0, -40, 0), flags, self.text)
            return
        size = self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.drawImage(QRect(self.rect().topLeft(), size), self.image)
        for x, y in self.places()[self.cells == self.ringed].tolist():
            painter.drawEllipse(QPointF(x, y), 4.5, 4.5)

    def resizeEvent(self, event: Any) -> None:
        self.resized.emit()
