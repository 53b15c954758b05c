"""The dialog for a figure: its panels, a preview, and the page."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QCheckBox, QWidget

from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.publish.layout import (
    DPI_RANGE,
    MM_PER_INCH,
    PAGE_MM,
    Layout,
    pixels,
)
from ellipsoid_gui.rendering.publish.panels import KINDS, Composition, Panel, Specimen
from ellipsoid_gui.views.dialogs.choosers import DRAWING_KINDS, PICTURE_KINDS, ask_for_file
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.dialogs.panel_list import PanelList
from ellipsoid_gui.views.dialogs.publishing import Publishing
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row

_ACROSS = {None: "As many as fit"} | {count: str(count) for count in range(1, 5)}


class FigureDialog(Publishing):
    def __init__(
        self, parent: QWidget, drawing: Drawing, project: Project, specimens: Sequence[Specimen],
        first: list[Panel],
    ) -> None:  # fmt: skip
        super().__init__(parent, "Figure", drawing, project, (PAGE_MM, 120), 1280)
        self.panels = PanelList(self, specimens, first)
        self.panels.setFixedWidth(self.fields.maximumWidth())
        self.panels.changed.connect(self.changed)
        self.row.addWidget(self.fields)  # to the right of the preview
        self.row.insertWidget(0, self.panels)
        self.across = self.choice(_ACROSS)
        self.unit = Choice({"mm": "Millimetres", "px": "Pixels"}, self._convert)
        self.unit.display("mm")
        self.cropped = QCheckBox("As high as its content")
        self.cropped.setChecked(True)
        self.cropped.clicked.connect(self.changed)
        self.cropped.toggled.connect(self.sides[1].setDisabled)
        self.sides[1].setDisabled(True)
        self.dpi = Number(*DPI_RANGE, 100, self.changed, whole=True)
        self.dpi.display(300)
        self.dpi.setSuffix(" dpi")
        add_row(self.form, "In a row", self.across, "How many panels stand side by side.")
        add_row(self.form, "Size in", self.unit, "Journals ask for millimetres and a resolution.")
        self.add_sides()
        add_row(self.form, "", self.cropped, "Keep the width, and leave no empty space.")
        add_row(self.form, "Resolution", self.dpi, "Pixels to the inch. The file records it.")
        self.add_look()
        self._name_unit("mm")

    def _name_unit(self, unit: str) -> None:
        for field in self.sides:
            field.setSuffix(f" {unit}")
            field.setSingleStep(10 if unit == "mm" else 100)

    def _convert(self, unit: str) -> None:
        factor = (MM_PER_INCH / self.dpi.value()) ** (1 if unit == "mm" else -1)
        for field in self.sides:
            field.display(round(factor * field.value(), 1 if unit == "mm" else 0))
        self._name_unit(unit)
        self.changed()

    @property
    def chosen(self) -> Layout:
        dpi, in_mm, cropped = self.dpi.value(), self.unit.value == "mm", self.cropped.isChecked()
        width, height = (pixels(f.value(), dpi) if in_mm else round(f.value()) for f in self.sides)
        return Layout((width, width if cropped else height), dpi, self.background.value, cropped)

    @property
    def composition(self) -> Composition:
        return Composition(self.project, tuple(self.panels.panels), self.across.value)

    def show_sizes(self, size: tuple[int, int]) -> None:
        width, height = (side / self.dpi.value() * MM_PER_INCH for side in size)
        self.sizes.setText("{} × {} pixels, ".format(*size) + f"{width:.0f} × {height:.0f} mm")
        if self.cropped.isChecked():
            self.sides[1].display(round(height, 1) if self.unit.value == "mm" else size[1])

    def ask_to_save(self) -> None:
        only_scenes = all(KINDS[panel.kind].is_scene for panel in self.panels.panels)
        kinds = PICTURE_KINDS + DRAWING_KINDS if only_scenes else DRAWING_KINDS + PICTURE_KINDS
        write: Callable[[Path], None] = partial(self._write, self.composition, self.chosen)
        ask_for_file(self, "Save the figure", kinds, write, "figure")

    def _write(self, composition: Composition, layout: Layout, path: Path) -> None:
        """The dialog stays until the file is there, so that a fault loses no choice."""

        def done() -> None:
            self.saved.emit(path)
            self.accept()

        task = self.drawing.save(composition, layout, path, done, self)
        self.save.setEnabled(False)
        task.finished.connect(self._allow_saving)
        self.cancel_on_close(task)

    def _allow_saving(self) -> None:
        self.save.setEnabled(True)
