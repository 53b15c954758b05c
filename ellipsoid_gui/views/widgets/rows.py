"""Rows in a sortable table."""

from collections.abc import Mapping, Sequence
from typing import Any

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtWidgets import QHeaderView, QTableView

from ellipsoid_gui.model.chromosomes import natural_order

_TOP = QModelIndex()
_Role = Qt.ItemDataRole
AnyRow = Mapping[str, Any]


def _sorting(value: Any) -> tuple[bool, Any]:
    return value is None, natural_order(value) if isinstance(value, str) else value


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
        if role != _Role.DisplayRole:
            return None
        value = row.get(list(self.columns)[index.column()])
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{float(f'{value:.{self.digits}g}'):g}"
        return "" if value is None else str(value)


class RowsView(QTableView):
    """A click on a title sorts by that column, and so does Space in one of its cells."""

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
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setResizeContentsPrecision(30)
        header.setMaximumSectionSize(260)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        self.setSortingEnabled(True)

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
