"""A label image from above, in which a click chooses a label."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.formats.images.nuclei import LabelImage

BACKGROUND, PARTIAL, WHOLE, CHOSEN = "#14171c", "#555b66", "#4f93dc", "#ffc83d"
_SIDE, _MOST_NUMBERS = 700, 150


class LabelMap(QWidget):
    chosen = pyqtSignal(int, arguments=["label"])

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The labels from above")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._image: LabelImage | None = None
        self._view: Ints = np.zeros((1, 1), int)
        self._picture = QImage()

    def display(self, image: LabelImage | None, chosen: int | None) -> None:
        if image is not None and image is not self._image:
            self._view = image.labels.from_above(-(-max(image.labels.shape[:2]) // _SIDE))
        self._image, view = image, self._view
        if image is not None:
            kinds = np.select([view == chosen, np.isin(view, image.whole), view > 0], [3, 2, 1])
            # A dark line parts nuclei that touch.
            kinds[(view != np.roll(view, 1, axis=0)) | (view != np.roll(view, 1, axis=1))] = 0
            colors = [QColor(each).rgb() for each in (BACKGROUND, PARTIAL, WHOLE, CHOSEN)]
            data, (height, width) = np.array(colors, np.uint32)[kinds].tobytes(), view.shape
            self._picture = QImage(data, width, height, QImage.Format.Format_RGB32).copy()
        self.update()

    def _area(self) -> QRectF:
        height, width = self._view.shape
        scale = min(self.width() / width, self.height() / height)
        area = QRectF(0, 0, scale * width, scale * height)
        area.moveCenter(QRectF(self.rect()).center())
        return area

    def middle_of(self, label: int) -> QPointF:
        assert self._image is not None
        labels, area = self._image.labels, self._area()
        region = labels.regions[label]
        x, y, _ = np.add(region.low, region.high) / 2 / labels.shape
        return area.topLeft() + QPointF(x * area.width(), y * area.height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self._image is None:
            return
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self._area(), self._picture)
            painter.setPen(QColor(BACKGROUND))
            box, whole = QRectF(0, 0, 80, 30), self._image.whole
            for label in whole if len(whole) <= _MOST_NUMBERS else ():
                box.moveCenter(self.middle_of(label))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(label))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is None or self._image is None:
            return
        area, (height, width) = self._area(), self._view.shape
        at = (event.position() - area.topLeft()) * (width / area.width())
        inside = 0 <= at.x() < width and 0 <= at.y() < height
        if inside and (label := int(self._view[int(at.y()), int(at.x())])):
            self.chosen.emit(label)
