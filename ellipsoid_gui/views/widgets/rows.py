"""Rows in a sortable table."""

from collections.abc import Mapping, Sequence
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QHeaderView, QTableView, QWidget

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.model.chromosomes import natural_order
from ellipsoid_gui.model.units import length
from ellipsoid_gui.views.widgets.common import plain_label, stacked, tip

_TOP = QModelIndex()
_Role = Qt.ItemDataRole
_LEAST_LETTERS = 12  # to which a column of names may be cut
_MEASURED_ROWS = 60
AnyRow = Mapping[str, Any]


def _sorting(value: Any) -> tuple[bool, bool, Any]:
    is_text = isinstance(value, str)
    return value is None, is_text, natural_order(value) if is_text else value


class RowsModel(QAbstractTableModel):
    """A row may hold more keys than the columns that are shown; a "swatch" marks its first cell."""

    rows: Sequence[AnyRow] = ()
    columns: Mapping[str, str] = {}  # titles, by key
    digits = 4
    _order: tuple[int, Qt.SortOrder] | None = None

    def display(self, rows: Sequence[AnyRow], columns: Mapping[str, str]) -> None:
        self.beginResetModel()
        self.rows, self.columns = rows, columns
        if self._order is not None and 0 <= self._order[0] < len(columns):
            key, descending = (
                list(columns)[self._order[0]],
                self._order[1] is Qt.SortOrder.DescendingOrder,
            )
            self.rows = sorted(rows, key=lambda row: _sorting(row.get(key)), reverse=descending)
        self.endResetModel()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self.display(self.rows, self.columns)

    def rowCount(self, parent: QModelIndex = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex = _TOP) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == _Role.DisplayRole and orientation is Qt.Orientation.Horizontal:
            return list(self.columns.values())[section]
        return None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        row = self.rows[index.row()]
        if role == _Role.DecorationRole and index.column() == 0:
            return row.get("swatch")
        value = row.get(list(self.columns)[index.column()])
        if role == _Role.ToolTipRole and isinstance(value, str) and len(value) > _LEAST_LETTERS:
            return tip(value)
        if role != _Role.DisplayRole:
            return None
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            if not value.is_integer() and 1e-4 <= abs(value) < 10 ** (self.digits - 1):
                return length(value, "", self.digits)  # its zeros stay, so digits line up
            return f"{float(f'{value:.{self.digits}g}'):g}"
        return "" if value is None else str(value)


class RowsView(QTableView):
    """A click on a title sorts by that column, and so does Space in one of its cells.

    It never scrolls sideways. Long names give way first, and then the last columns, which it names.
    """

    def __init__(self) -> None:
        super().__init__()
        self.rows = RowsModel(self)
        self.setModel(self.rows)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        header, numbers = self.horizontalHeader(), self.verticalHeader()
        assert header is not None and numbers is not None
        self.header = header
        numbers.hide()
        numbers.setDefaultSectionSize(self.fontMetrics().height() + 6)
        header.setSortIndicator(-1, header.sortIndicatorOrder())
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.left_off = plain_label()
        self.left_off.setMargin(3)
        self.left_off.hide()
        self._widths: list[tuple[int, int]] = []  # the least and the full one of each column
        self.rows.modelReset.connect(self._measure)

    def with_note(self) -> QWidget:
        """The table, and under it the line that names the columns that were left off."""
        return stacked(self, self.left_off, stretch=0)

    def _measure(self) -> None:
        metrics, self._widths = self.fontMetrics(), []
        letter, first = metrics.averageCharWidth(), self.rows.rows[:_MEASURED_ROWS]
        for column, (key, title) in enumerate(self.rows.columns.items()):
            texts = [self.rows.data(self.rows.index(k, column)) for k in range(len(first))]
            swatch = 3 * letter * (not column and any("swatch" in row for row in first))
            heading = max(map(metrics.horizontalAdvance, title.split("\n"))) + 2 * letter
            full = max(map(metrics.horizontalAdvance, texts), default=0) + 2 * letter + swatch
            is_text = any(isinstance(row.get(key), str) for row in first)
            least = min(full, _LEAST_LETTERS * letter) if is_text else full
            self._widths.append((max(least, heading), max(full, heading)))
        self._fit()

    def _fit(self) -> None:
        room, widths = self.viewport().width(), self._widths[:]  # type: ignore[union-attr]
        while len(widths) > 1 and sum(least for least, _ in widths) > room:
            widths.pop()
        spare = room - sum(least for least, _ in widths)
        cut = sum(full - least for least, full in widths)
        for column in range(len(self._widths)):
            self.setColumnHidden(column, column >= len(widths))
        for column, (least, full) in enumerate(widths):
            wider = (full - least) * spare // cut if 0 <= spare < cut else full - least
            self.setColumnWidth(column, least + wider + max(spare - cut, 0) // len(widths))
        titles = [" ".join(t.split()) for t in list(self.rows.columns.values())[len(widths) :]]
        self.left_off.setText(f"No room for {some(titles)}. Drag this side wider, or export.")
        self.left_off.setVisible(bool(titles))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._fit()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() != Qt.Key.Key_Space or not self.currentIndex().isValid():
            super().keyPressEvent(event)
            return
        column, rising = self.currentIndex().column(), Qt.SortOrder.AscendingOrder
        again = (self.header.sortIndicatorSection(), self.header.sortIndicatorOrder()) == (
            column,
            rising,
        )
        self.sortByColumn(column, Qt.SortOrder.DescendingOrder if again else rising)
        self.setCurrentIndex(self.rows.index(0, column))
