"""The experiment's cells as a tree of conditions, replicates and files, with their edits."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.experiment import Batch, Group, Place
from ellipsoid_gui.project.review import Label
from ellipsoid_gui.views.experiment.files import ExperimentFiles
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.widgets.common import attempt, button_for, fit_to_column, tip
from ellipsoid_gui.views.widgets.fields import Text, add_row, new_form

_Check, _PATH = Qt.CheckState, Qt.ItemDataRole.UserRole
_Path = tuple[str, ...]  # a condition, one of its replicates, and one of that one's files


def _mark(batch: Batch, group: Group) -> object:
    """What tells a group from all others, also after nuclei have been kept or dropped."""
    return batch.review.images if batch.review else batch.cells, *group[:3]


class _Tree(QTreeWidget):
    def __init__(self, keys: Mapping[int, Callable[[], None]]) -> None:
        super().__init__()
        self._keys = keys

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in self._keys:
            self._keys[event.key()]()
        else:
            super().keyPressEvent(event)


class Arrangement(QWidget):
    """The fields under the tree act on whatever is selected in it."""

    def __init__(
        self, state: ExperimentState, files: ExperimentFiles, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self._state = state
        self._shown: tuple[Batch, ...] | None = None
        self._groups: dict[_Path, list[tuple[Place, Group, Label]]] = {}
        self.items: dict[_Path, QTreeWidgetItem] = {}
        self.add_files, self.add_folder = QPushButton("Add files…"), QPushButton("Add folder…")
        self.by_file, self.remove = QPushButton("By file"), button_for(actions["remove_population"])
        for button, run, explanation in (
            (self.add_files, files.ask_for_files, "Raw images from the microscope; or tables, "
             "structures or label images of measured cells. Or drop them on the window."),
            (self.add_folder, files.ask_for_folder, "All images or cells in a folder. Its "
             "folders are conditions, and theirs replicates."),
            (self.by_file, self._split, "Make each selected file a replicate of its own."),
        ):  # fmt: skip
            button.setToolTip(tip(explanation))
            button.clicked.connect(lambda _, run=run: attempt(self, run))
        self.tree = self._tree()
        self.condition, self.replicate = (
            Text(partial(self._label, key)) for key in ("condition", "replicate")
        )
        self._lay_out()

    def _tree(self) -> QTreeWidget:
        tree = _Tree({Qt.Key.Key_F2: self._rename, Qt.Key.Key_Delete: self.remove_selected})
        tree.setHeaderLabels(["Conditions and replicates", "Cells"])
        tree.setAccessibleName("Conditions and replicates")
        tree.setToolTip(tip("Select some to name or remove them. Untick them to set them aside."))
        tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        tree.setUniformRowHeights(True)
        tree.setIndentation(14)
        fit_to_column(tree, 9 * self.fontMetrics().height())
        tree.itemChanged.connect(self._ticked)
        tree.itemSelectionChanged.connect(self._chosen)
        return tree

    def _lay_out(self) -> None:
        layout, top, fields = QVBoxLayout(self), QHBoxLayout(), QWidget()
        layout.setContentsMargins(0, 0, 0, 0)
        for button in (self.add_files, self.add_folder, self.remove):
            top.addWidget(button)
        layout.addLayout(top)
        layout.addWidget(self.tree, 1)
        layout.addWidget(fields)
        form, both = new_form(fields), QWidget()
        row = QHBoxLayout(both)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.replicate, 1)
        row.addWidget(self.by_file)
        add_row(form, "Condition", self.condition, "Of the selection. Type a new name, or that "
                "of another condition to join it.")  # fmt: skip
        add_row(form, "Replicate", both, "Of the selection: an independent repeat, such as "
                "another culture on another day. Each counts once in the test.")  # fmt: skip
        self.replicate.setAccessibleName("Replicate")

    # What the user does

    @property
    def selected(self) -> list[Place]:
        """The selected groups; none while the tree has yet to catch up with an edit."""
        if self._shown is not self._state.experiment.batches:
            return []
        return [place for place, *_ in self._selection()]

    def _selection(self) -> list[tuple[Place, Group, Label]]:
        paths = (item.data(0, _PATH) for item in self.tree.selectedItems())
        return [each for path in paths for each in self._groups.get(tuple(path), ())]

    def remove_selected(self) -> None:
        self._state.edit(arranging.labelled, self.selected, removed=True)

    def _label(self, key: str, name: str) -> None:
        self._state.edit(arranging.labelled, self.selected, **{key: name})

    def _split(self) -> None:
        self._state.edit(arranging.replicates_by_file, self.selected)

    def _rename(self) -> None:
        item = self.tree.currentItem()
        field = self.replicate if item is not None and item.parent() else self.condition
        field.setFocus()
        field.selectAll()

    def _ticked(self, item: QTreeWidgetItem) -> None:
        if self._shown is self._state.experiment.batches:
            places = [place for place, *_ in self._groups[tuple(item.data(0, _PATH))]]
            used = item.checkState(0) is _Check.Checked
            self._state.edit(arranging.labelled, places, used=used)

    def _chosen(self) -> None:
        """The scene goes to the first cell of the selection."""
        state, changes = self._state, dict[str, Any]()
        for (b, _), group, label in self._selection()[:1] if self.selected else ():
            batches = state.experiment.batches
            own = int(batches[b].used.searchsorted(group.members[0]))
            if label.used:
                changes["measured_cell"] = sum(len(each.used) for each in batches[:b]) + own
        self._show_selection()
        state.look_at(**changes)

    # What shows

    def refresh(self) -> None:
        if self._shown is not self._state.experiment.batches:
            with QSignalBlocker(self.tree):
                self._rebuild()
        self._show_selection()

    def _show_selection(self) -> None:
        labels = [label for *_, label in self._selection()]
        for field, names in (
            (self.condition, {label.condition for label in labels}),
            (self.replicate, {label.replicate for label in labels}),
        ):
            field.display(min(names) if len(names) == 1 else "")
            hint = "several" if len(names) > 1 else "not named" if names else "select above"
            field.setPlaceholderText(hint)
            field.setEnabled(bool(names))
        self.by_file.setEnabled(bool(labels))

    def _rebuild(self) -> None:
        """The same cells stay selected, under whatever names they have now."""
        experiment, shown = self._state.experiment, self._shown or ()
        chosen = {_mark(shown[b], group) for (b, _), group, _ in self._selection()}
        depth = max((len(item.data(0, _PATH)) for item in self.tree.selectedItems()), default=0)
        unfolded = {path: item.isExpanded() for path, item in self.items.items()}
        self._shown, self._groups, self.items = experiment.batches, {}, {}
        self.tree.clear()
        for place, group, label in experiment.groups():
            file = group.source or experiment.batches[place[0]].title
            for length in (1, 2, 3):
                path = (label.condition, label.replicate, file)[:length]
                self._groups.setdefault(path, []).append((place, group, label))
        for path, own in self._groups.items():
            item = self.items[path] = QTreeWidgetItem(self.items.get(path[:-1], self.tree))
            self._describe(item, path)
            item.setExpanded(unfolded.get(path, len(path) == 1))
            whole = chosen.issuperset(
                _mark(experiment.batches[b], group) for (b, _), group, _ in own
            )
            above = path[:-1] in self.items and self.items[path[:-1]].isSelected()
            if whole and len(path) >= depth and not above:
                item.setSelected(True)
                self.tree.scrollToItem(item)

    def _describe(self, item: QTreeWidgetItem, path: _Path) -> None:
        own = self._groups[path]
        used = {label.used for *_, label in own}
        state = _Check.Checked if all(used) else _Check.Unchecked
        item.setData(0, _PATH, list(path))
        item.setText(0, path[-1] or "(replicate not named)")
        item.setToolTip(0, tip(item.text(0)))
        item.setCheckState(0, _Check.PartiallyChecked if len(used) > 1 else state)
        item.setText(1, f"{sum(len(group.members) for _, group, _ in own):,}")
        item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
