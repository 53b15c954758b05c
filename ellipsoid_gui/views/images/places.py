"""Each image's condition and replicate, as a table that the user can change."""

import os
from collections.abc import Mapping
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.model.observed import Place
from ellipsoid_gui.views.widgets.common import tip


class Places(QTableWidget):
    """What is typed into one cell goes into all selected cells of its column."""

    def __init__(self, places: Mapping[Path, Place]) -> None:
        super().__init__(len(places), 3)
        self.paths = list(places)
        self.setHorizontalHeaderLabels(["Image", "Condition", "Replicate"])
        self.setAccessibleName("Images, with their conditions and replicates")
        self.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        top, side = self.horizontalHeader(), self.verticalHeader()
        assert top is not None and side is not None
        top.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        side.setDefaultSectionSize(self.fontMetrics().height() + 6)
        side.hide()
        try:
            shared = Path(os.path.commonpath([path.absolute().parent for path in places]))
        except ValueError:  # on several drives
            shared = None
        for row, path in enumerate(places):
            item = QTableWidgetItem(str(path.absolute().relative_to(shared) if shared else path))
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
            item.setToolTip(tip(str(path)))
            self.setItem(row, 0, item)
        self.display(places)
        self.itemChanged.connect(self._spread)

    def display(self, places: Mapping[Path, Place]) -> None:
        with QSignalBlocker(self):
            for row, path in enumerate(self.paths):
                for column, name in enumerate(places[path], 1):
                    self.setItem(row, column, QTableWidgetItem(name))

    def _spread(self, typed: QTableWidgetItem) -> None:
        name = " ".join(typed.text().split())[: limits.MAX_NAME_LENGTH]
        with QSignalBlocker(self):
            for item in (typed, *self.selectedItems()) if typed.isSelected() else (typed,):
                if item.column() == typed.column():
                    item.setText(name)

    @property
    def value(self) -> dict[str, Place]:
        """By each file's path. Refuses gaps, which a test would refuse only after the run."""

        def text(row: int, column: int) -> str:
            item = self.item(row, column)
            return item.text() if item else ""

        found = {path: Place(text(k, 1), text(k, 2)) for k, path in enumerate(self.paths)}
        replicated = {place.condition for place in found.values() if place.replicate}
        named = any(place.condition for place in found.values())
        for path, (condition, replicate) in found.items():
            if (named and not condition) or (condition in replicated and not replicate):
                what = "replicate" if condition or not named else "condition"
                raise InputError(f"Give {some([path.name])} a {what}, as the others have one.")
        return {str(path): place for path, place in found.items()}
