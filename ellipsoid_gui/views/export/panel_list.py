"""Choosing the panels of a figure, and what each is of."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from PyQt6.QtCore import QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QPushButton, QWidget

from ellipsoid_gui.model.look import View
from ellipsoid_gui.rendering.publish import panels
from ellipsoid_gui.rendering.publish.panels import KINDS, MAX_PANELS, Panel
from ellipsoid_gui.rendering.publish.specimens import Specimen
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.choosers import ask_for_file, ask_for_folder
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.widgets.fields import Choice, add_row, new_form

VIEW_TITLES = {
    View.OBLIQUE: "Oblique",
    View.TOP: "From above",
    View.FRONT: "From the front",
    View.SIDE: "From the side",
}
_FILE, _FOLDER = "A saved project or cell…", "A population's folder…"
_LONGEST_TITLE = 80


class PanelList(QWidget):
    """The first of `specimens` is the present cell. It opens on the panels `first`."""

    changed = pyqtSignal(arguments=[])

    def __init__(self, dialog: Dialog, specimens: Sequence[Specimen], first: list[Panel]) -> None:
        super().__init__()
        self._dialog, self.specimens = dialog, list(specimens)
        self.panels: list[Panel] = []
        self.templates = Choice({}, self._start_with)
        self.list = QListWidget()
        self.list.setAccessibleName("Panels")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setWordWrap(True)
        self.list.setSpacing(1)
        self.list.currentRowChanged.connect(self._show_current)
        self.kind = Choice({}, lambda kind: self._edit(kind=kind))
        self.specimen, self.other = (Choice({}, partial(self._choose, place)) for place in (0, 1))
        self.view = Choice({None: "As the figure"} | VIEW_TITLES, lambda v: self._edit(view=v))
        self.title = QLineEdit()
        self.title.setMaxLength(_LONGEST_TITLE)
        self.title.setPlaceholderText("Automatic")
        self.title.textEdited.connect(lambda text: self._edit(title=text.strip() if text else None))
        self.buttons: dict[str, QPushButton] = {}
        row, self._form = QHBoxLayout(), new_form(self)
        actions: tuple[tuple[str, Callable[[], None], str], ...] = (
            ("Add", self._add, "Add a panel after this one, at first like it."),
            ("Remove", self._remove, "Take this panel out of the figure."),
            ("Up", partial(self._move, -1), "Put this panel earlier."),
            ("Down", partial(self._move, 1), "Put this panel later."),
        )
        for title, run, explanation in actions:
            button = self.buttons[title] = dialog.button(title, run, explanation)
            button.setMinimumWidth(self.fontMetrics().horizontalAdvance(title) + 14)
            row.addWidget(button)
        add_row(self._form, "Panels", self.templates, "Replace the panels by a usual set.")
        self._form.addRow(self.list)
        self._form.addRow(row)
        for title, field, explanation in (
            ("Show", self.kind, "A scene or a plot. All scenes are drawn at one scale."),
            ("Of", self.specimen, "This cell, an earlier run, a population, or a saved file. "
             "All are drawn in the present colours."),
            ("Beside", self.other, "A second population, to compare with the first."),
            ("View", self.view, "From where this scene is seen."),
            ("Title", self.title, "Written above the panel. A space leaves it without one."),
        ):  # fmt: skip
            add_row(self._form, title, field, explanation)
        self.display(first)

    def _templates(self) -> dict[str, list[Panel]]:
        return panels.templates(self.specimens)

    def _start_with(self, name: str | None) -> None:
        if name is not None:
            self._set(self._templates()[name], 0)

    def _add(self) -> None:
        at = self.list.currentRow() + 1
        self._set(
            [*self.panels[:at], replace(self.panels[at - 1], title=None), *self.panels[at:]], at
        )

    def _remove(self) -> None:
        at = self.list.currentRow()
        self._set(self.panels[:at] + self.panels[at + 1 :], min(at, len(self.panels) - 2))

    def _move(self, by: int) -> None:
        moved, at = list(self.panels), self.list.currentRow()
        moved.insert(at + by, moved.pop(at))
        self._set(moved, at + by)

    def _edit(self, **changes: Any) -> None:
        """What no longer suits the rest gives way."""
        edited, at = list(self.panels), self.list.currentRow()
        panel = replace(edited[at], **changes)
        fitting = panels.kinds_for(panel.specimens[0])
        name = panel.kind if panel.kind in fitting else next(iter(fitting))
        specimens = [each for each in dict.fromkeys(panel.specimens) if KINDS[name].suits(each)]
        edited[at] = replace(
            panel, kind=name, specimens=tuple(specimens[: KINDS[name].most_specimens])
        )
        self._set(edited, at)

    def _choose(self, place: int, choice: Specimen | str | None) -> None:
        if not isinstance(choice, str):
            specimens: list[Specimen | None] = [
                *self.panels[self.list.currentRow()].specimens,
                None,
            ]
            specimens[place] = choice
            self._edit(specimens=tuple(filter(None, specimens)))
            return
        self._show_current()  # in case nothing is opened
        if choice == _FOLDER:
            ask_for_folder(self._dialog, "Open a population", partial(self._open, place))
        else:
            kinds = ["Projects and cells (*)"]
            ask_for_file(self._dialog, "Open for the figure", kinds, partial(self._open, place))

    def _open(self, place: int, path: Path) -> None:
        def use(specimen: Specimen) -> None:
            self.specimens.append(specimen)
            if self._dialog.isVisible():
                self._choose(place, specimen)

        self._dialog.cancel_on_close(
            in_background(
                self._dialog.owner, f"Reading {path.name}…", lambda _: Specimen.of_path(path), use
            )
        )

    def _set(self, chosen: list[Panel], current: int) -> None:
        self.display(chosen, current)
        self.changed.emit()

    def display(self, chosen: list[Panel], current: int = 0) -> None:
        self.panels, templates = chosen, self._templates()
        self.templates.offer({name: name for name in templates} | {None: "Your own"})
        self.templates.display(next((k for k, each in templates.items() if each == chosen), None))
        with QSignalBlocker(self.list):
            self.list.clear()
            for letter, panel in zip(ascii_lowercase, chosen, strict=False):
                names = ", ".join(each.name for each in panel.specimens)
                self.list.addItem(f"{letter}   {KINDS[panel.kind].title} · {names}")
            self.list.setCurrentRow(current)
        self._show_current()

    def _show_current(self) -> None:
        at, count = self.list.currentRow(), len(self.panels)
        panel = self.panels[at]
        kind, (first, *second) = KINDS[panel.kind], panel.specimens
        self.kind.offer({name: each.title for name, each in panels.kinds_for(first).items()})
        self.kind.display(panel.kind)
        named: dict[Any, str] = {each: each.name for each in self.specimens}
        self.specimen.offer(named | {_FILE: _FILE, _FOLDER: _FOLDER})
        self.specimen.display(first)
        others = {each: name for each, name in named.items() if each != first and kind.suits(each)}
        self.other.offer({None: "None"} | others | {_FOLDER: _FOLDER})
        self.other.display(second[0] if second else None)
        self.view.display(panel.view)
        if self.title.text().strip() != panel.title:
            self.title.setText(" " if panel.title == "" else panel.title or "")
        self._form.setRowVisible(self.other, kind.most_specimens > 1)
        self._form.setRowVisible(self.view, kind.is_scene)
        possible = count < MAX_PANELS, count > 1, at > 0, at < count - 1
        for button, enabled in zip(self.buttons.values(), possible, strict=True):
            button.setEnabled(enabled)
