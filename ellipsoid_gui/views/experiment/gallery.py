"""The gallery: every segmented nucleus with its outlines, to be kept or dropped."""

import random
from functools import partial
from html import escape
from typing import Any, NamedTuple

from PyQt6.QtCore import QAbstractListModel, QEvent, QModelIndex, QRect, QSize, Qt
from PyQt6.QtGui import QColor, QImage, QPen, QPixmap
from PyQt6.QtWidgets import (
    QCheckBox,
    QLabel,
    QListView,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.batches.gallery import THUMBNAIL
from ellipsoid_gui.batches.records import BY_HAND, FieldRecord
from ellipsoid_gui.imaging.records import Nucleus, Reason
from ellipsoid_gui.project.review import Label
from ellipsoid_gui.report.experiments.segment_text import NO_SIGNAL, reason_text
from ellipsoid_gui.views.experiment import nuclei, reviewing
from ellipsoid_gui.views.experiment.reviewing import Key
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.widgets.common import attempt, in_a_row, plain_label, tip
from ellipsoid_gui.views.widgets.fields import Choice

_Role, _Key = Qt.ItemDataRole, Qt.Key
_SHORT: dict[str, str] = {
    Reason.BORDER: "at the border", Reason.STACK: "cut in z", Reason.DEBRIS: "too small",
    Reason.CLUMP: "clump", Reason.SIGNALS: "odd signals", BY_HAND: "dropped",
}  # fmt: skip
_SHOWN = {None: "All nuclei", True: "Kept", False: "Left out"}
_LEFT_OUT = QColor(230, 100, 40)
_THUMBNAILS_HELD = 3000
_USE = "Click or Space: keep or drop. Double click or Enter: open."


class Tile(NamedTuple):
    key: Key
    field: FieldRecord
    nucleus: Nucleus
    label: Label

    @property
    def is_kept(self) -> bool:
        return self.field.is_kept(self.nucleus)

    @property
    def reason(self) -> str:
        """Why no test sees it, or nothing."""
        blank = not self.field.findings.copies[self.nucleus.label]
        aside = not self.label.used
        return self.field.reason(self.nucleus) or NO_SIGNAL * blank or "set aside" * aside

    @property
    def name(self) -> str:
        where = self.label.condition, self.label.replicate, self.field.name
        return ", ".join(filter(None, (*where, f"nucleus {self.nucleus.label}")))


class Tiles(QAbstractListModel):
    """A thumbnail is unpacked when it is first drawn."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.tiles: list[Tile] = []
        self.blind = False
        self._pixmaps: dict[Key, QPixmap] = {}

    def display(self, tiles: list[Tile], blind: bool) -> None:
        """The same nuclei in the same order keep their scrolling and their focus."""
        if [each.key for each in tiles] == [each.key for each in self.tiles]:
            self.tiles, self.blind = tiles, blind
            self.dataChanged.emit(self.index(0), self.index(len(tiles) - 1))
        else:
            self.beginResetModel()
            self.tiles, self.blind, self._pixmaps = tiles, blind, {}
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.tiles)

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        tile = self.tiles[index.row()]
        if role == _Role.DisplayRole:
            usual = "kept" if self.blind else tile.label.condition
            return _SHORT.get(tile.reason, tile.reason) or usual
        if role == _Role.DecorationRole:
            return self._pixmap(tile.key)
        if role in (_Role.ToolTipRole, _Role.AccessibleTextRole):
            fate = "Kept" if tile.is_kept else "Left out"
            fate += f": {reason_text(tile.reason)}" * bool(tile.reason)
            if tile.is_kept and tile.nucleus.reason:
                fate += f", though {reason_text(tile.nucleus.reason)}"
            text = f"{fate}." if self.blind else f"{tile.name}. {fate}."
            return tip(f"{text} {_USE}") if role == _Role.ToolTipRole else text
        return None

    def _pixmap(self, key: Key) -> QPixmap:
        if key not in self._pixmaps:
            if len(self._pixmaps) >= _THUMBNAILS_HELD:
                del self._pixmaps[next(iter(self._pixmaps))]
            height, width, _ = (pixels := nuclei.thumbnail(key)).shape
            image = QImage(pixels.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888)
            self._pixmaps[key] = QPixmap.fromImage(image.copy())
        return self._pixmaps[key]


class _Painter(QStyledItemDelegate):
    """What is left out is dimmed and struck through, so that colour alone does not tell."""

    def sizeHint(self, option: Any, index: QModelIndex) -> QSize:
        metrics = option.fontMetrics
        width = max(THUMBNAIL, *map(metrics.horizontalAdvance, _SHORT.values()))
        return QSize(width + 6, THUMBNAIL + metrics.height() + 6)

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        tile, box, palette = index.model().tiles[index.row()], option.rect, option.palette
        picture = QRect(box.center().x() - THUMBNAIL // 2 + 1, box.top() + 3, THUMBNAIL, THUMBNAIL)
        chosen = bool(option.state & QStyle.StateFlag.State_Selected)
        painter.save()
        if chosen:
            painter.fillRect(box, palette.highlight())
        painter.drawPixmap(picture, index.data(_Role.DecorationRole))
        if not tile.is_kept:
            painter.fillRect(picture, QColor(0, 0, 0, 90))
            painter.setPen(QPen(_LEFT_OUT, 2))
            painter.drawRect(picture.adjusted(1, 1, -1, -1))
            painter.drawLine(picture.bottomLeft(), picture.topRight())
        painter.setPen((palette.highlightedText() if chosen else palette.text()).color())
        text = option.fontMetrics.elidedText(index.data(), Qt.TextElideMode.ElideRight, box.width())
        painter.drawText(box.adjusted(0, THUMBNAIL + 4, 0, 0), Qt.AlignmentFlag.AlignHCenter, text)
        painter.restore()


class _View(QListView):
    def __init__(self, state: ExperimentState, tiles: Tiles) -> None:
        super().__init__()
        self._state, self._tiles = state, tiles
        self._clicked: object = None  # the edit that the last click made
        self.setModel(tiles)
        self.setItemDelegate(_Painter(self))
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setUniformItemSizes(True)
        self.setAccessibleName("Nuclei")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumHeight(THUMBNAIL + 2 * self.fontMetrics().height())

    def _key(self, index: QModelIndex) -> Key | None:
        return self._tiles.tiles[index.row()].key if index.isValid() else None

    def _toggle(self, key: Key) -> None:
        before = self._state.experiment
        attempt(self, partial(self._state.toggle, key))
        self._clicked = None if self._state.experiment is before else self._state.last_edit

    def mousePressEvent(self, event: Any) -> None:
        super().mousePressEvent(event)
        self._clicked = None
        key = self._key(self.indexAt(event.pos()))
        if key and event.button() is Qt.MouseButton.LeftButton:
            self._toggle(key)

    def mouseDoubleClickEvent(self, event: Any) -> None:
        """Its first click has decided already, and is taken back: waiting would slow each click."""
        if self._clicked is not None and self._clicked is self._state.last_edit:
            self._state.take_back()
        self._clicked = None
        if key := self._key(self.indexAt(event.pos())):
            self._state.open(key)

    def event(self, event: Any) -> bool:
        if event.type() is QEvent.Type.ShortcutOverride and event.key() == _Key.Key_Space:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: Any) -> None:
        key = self._key(self.currentIndex())
        if key and event.key() == _Key.Key_Space:
            self._toggle(key)
        elif key and event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._state.open(key)
        else:
            super().keyPressEvent(event)


class Gallery(QWidget):
    """A nucleus stays in sight when it is decided on, even if only the others are asked for."""

    def __init__(self, state: ExperimentState) -> None:
        super().__init__()
        self._state, self._seed = state, random.random()
        self._listed: object = None
        self._filtered: object = None
        self._followed: Key | None = None
        self._wanted: set[Key] = set()
        self.tiles = Tiles(self)
        self.view = _View(state, self.tiles)
        self.which = Choice(_SHOWN, lambda _: self.refresh())
        self.which.setAccessibleName("Nuclei to show")
        self.which.setToolTip(tip("Which nuclei the gallery shows."))
        self.which.setMinimumContentsLength(8)
        self.blind = QCheckBox("Blind")
        self.blind.setToolTip(tip("Hide conditions and files, and shuffle, while you decide."))
        self.blind.clicked.connect(state.set_blind)
        self.legend, self.hint = QLabel(), plain_label(_USE)
        self.legend.setTextFormat(Qt.TextFormat.RichText)
        self.hint.setIndent(6)
        self.legend.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(1)
        layout.addWidget(in_a_row(self.which, self.blind, self.legend, stretch=2))
        layout.addWidget(self.view, 1)
        layout.addWidget(self.hint)

    def refresh(self) -> None:
        state = self._state
        self.blind.setChecked(state.blind)
        if (listed := (state.experiment.batches, state.blind, self.which.value)) != self._listed:
            self._listed = listed
            self._list()
        if (shown := state.nucleus) != self._followed:
            self._followed = shown
            # In a blind review it would give away the first nucleus of the first condition.
            rows = (k for k, tile in enumerate(self.tiles.tiles) if tile.key == shown)
            if not state.blind and (row := next(rows, None)) is not None:
                self.view.setCurrentIndex(self.tiles.index(row))

    def _list(self) -> None:
        tiles, kept = list[Tile](), self.which.value
        for batch in self._state.experiment.batches:
            if batch.review is not None:
                images, labels = batch.review.images, reviewing.labels_of(batch)
                tiles += [
                    Tile(Key(images, field.name, nucleus.label), field, nucleus, labels[field.name])
                    for field, nucleus in reviewing.present(batch).nuclei()
                    if not labels[field.name].removed
                ]
        self._show_legend(tiles)
        if self._state.blind:
            random.Random(self._seed).shuffle(tiles)
        if kept != self._filtered:
            self._filtered, self._wanted = kept, set()
        if kept is not None:
            self._wanted |= {tile.key for tile in tiles if tile.is_kept is kept}
            tiles = [tile for tile in tiles if tile.key in self._wanted]
        self.tiles.display(tiles, self._state.blind)

    def _show_legend(self, tiles: list[Tile]) -> None:
        orders = {tile.field.findings.chromosomes for tile in tiles}
        if len(orders) != 1:  # a colour would stand for several paints
            self.legend.clear()
            return
        from ellipsoid_gui.imaging.pictures import PAINT_COLORS  # SciPy

        parts = (
            f"<span style='background: black; color: rgb{color}'>&nbsp;{escape(name)}&nbsp;</span>"
            for name, color in zip(orders.pop(), PAINT_COLORS * 16, strict=False)
        )
        self.legend.setText(f"Paints: {' '.join(parts)}")
