"""Under the set-up: the button that makes a population, and the list of those to plot."""

from collections.abc import Mapping

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QAction, QColor, QIcon, QPixmap
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.base.limits import MAX_NAME_LENGTH, MAX_TRIALS
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import MOST_PLOTTED, Populations
from ellipsoid_gui.views.widgets.common import button_for, fit_to_column, theme_of, tip
from ellipsoid_gui.views.widgets.fields import Number

_Flag, _Check = Qt.ItemFlag, Qt.CheckState


class Listing(QWidget):
    def __init__(self, populations: Populations, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._populations = populations
        self._count: tuple[bool, int] | None = None
        self.count = Number(1, MAX_TRIALS, 500, self._set_count, whole=True)
        self.count.setAccessibleName("How many cells")
        self.count.setToolTip(
            tip("Four times as many halve the intervals. You can add more later.")
        )
        self.buttons = {name: button_for(actions[name]) for name in ("run", "stop", "open_folder")}
        self.buttons["run"].setStyleSheet("font-weight: bold")
        self.buttons["run"].setMinimumWidth(self.fontMetrics().horizontalAdvance("Sample") + 36)
        self.tree = self._tree()
        layout, top = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(6, 6, 6, 6)
        top.addWidget(self.buttons["run"])
        top.addWidget(self.count, 1)
        top.addWidget(self.buttons["stop"])
        layout.addLayout(top)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.buttons["open_folder"])

    def _tree(self) -> QTreeWidget:
        tree = QTreeWidget()
        tree.setHeaderLabels(["Tick to plot", "Cells"])
        tree.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)  # a tick is all there is
        tree.setRootIsDecorated(False)
        tree.setAccessibleName("Populations")
        tree.setEditTriggers(QTreeWidget.EditTrigger.EditKeyPressed)
        fit_to_column(tree, 5 * self.fontMetrics().height())
        tree.itemDoubleClicked.connect(self._rename)
        tree.itemChanged.connect(self._edited)
        return tree

    def _rename(self) -> None:
        self.tree.setFocus()
        self.tree.editItem(self.tree.currentItem(), 0)

    def _set_count(self, count: float) -> None:
        key = "trials" if self._populations.recipe.packed else "cells"
        self._populations.change_recipe(**{key: round(count)})

    def _edited(self, item: QTreeWidgetItem) -> None:
        for row in self._populations.rows[self.tree.indexOfTopLevelItem(item) :][:1]:
            if (ticked := item.checkState(0) is _Check.Checked) != row.is_ticked:
                self._populations.tick(row, ticked)
            elif item.text(0) != row.name:
                self._populations.rename(row, item.text(0)[:MAX_NAME_LENGTH])

    def refresh(self) -> None:
        populations, tree, recipe = self._populations, self.tree, self._populations.recipe
        count = recipe.packed, recipe.trials if recipe.packed else recipe.cells
        if count != self._count:
            self._count = count
            self.count.setSuffix(" trials" if recipe.packed else " cells")
            self.count.setSingleStep(10 if recipe.packed else 500)
            self.count.display(count[1])
        if tree.state() is QTreeWidget.State.EditingState:
            return
        with QSignalBlocker(tree):
            while tree.topLevelItemCount() > len(populations.rows):
                tree.takeTopLevelItem(tree.topLevelItemCount() - 1)
            for row in populations.rows:
                item = tree.topLevelItem(row.number) or QTreeWidgetItem(tree)
                self._describe(item, row)

    def _describe(self, item: QTreeWidgetItem, row: Row) -> None:
        populations, swatch = self._populations, QPixmap(10, 10)
        ink = populations.inks.get(row)
        swatch.fill(
            QColor("transparent" if ink is None else palette.population(theme_of(self), ink))
        )
        doubt = row.summary is not None and not row.summary.convergence.settled
        mark = " …" if populations.is_busy(row) else " ?" if doubt else ""
        item.setFlags(item.flags() | _Flag.ItemIsUserCheckable | _Flag.ItemIsEditable)
        item.setIcon(0, QIcon(swatch))
        item.setText(0, row.name)
        item.setText(1, f"{row.cells:,}{mark}")
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setCheckState(0, _Check.Checked if row.is_ticked else _Check.Unchecked)
        usage = f"Tick up to {MOST_PLOTTED} to plot them. Double-click or press F2 to rename."
        item.setToolTip(0, tip(f"{row.name}. {usage}"))
        item.setToolTip(
            1, tip(row.summary.convergence.plain if row.summary else populations.failure(row))
        )
