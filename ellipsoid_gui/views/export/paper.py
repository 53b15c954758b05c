"""The fields for a printed size, and for the font."""

from collections.abc import Callable
from dataclasses import replace

from PyQt6.QtCore import QObject
from PyQt6.QtWidgets import QCheckBox, QFormLayout

from ellipsoid_gui.project.publishing import (
    COLUMN_MM,
    DPI_RANGE,
    MM_RANGE,
    PAGE_MM,
    POINT_RANGE,
    TALLEST_MM,
    WITH_LEGEND_MM,
    Paper,
    Typeface,
)
from ellipsoid_gui.rendering import fonts
from ellipsoid_gui.rendering.publish.layout import MM_PER_INCH
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row

_MM, _PIXELS = "mm", "px"
_SIZES = {
    COLUMN_MM: "One column",
    120: "A column and a half",
    PAGE_MM: "Two columns",
    _MM: "Other, in mm",
    _PIXELS: "Other, in pixels",
}


class PaperFields:
    def __init__(
        self, form: QFormLayout, paper: Paper, chosen: Callable[[Paper], object],
        widths: tuple[float, float] = MM_RANGE,
    ) -> None:  # fmt: skip
        self._chosen, self._ranges, self._in_pixels = chosen, (widths, MM_RANGE), False
        self.size = Choice(_SIZES, self._choose_size)
        self.sides = [Number(*MM_RANGE, 10, self._enter) for _ in range(2)]
        self.cropped = QCheckBox("As high as its content")
        self.cropped.clicked.connect(self._enter)
        self.dpi = Number(*DPI_RANGE, 100, self._enter, whole=True)
        self.dpi.setSuffix(" dpi")
        add_row(form, "Size", self.size, "The widths that most journals print.")
        for title, field in zip(("Width", "Height"), self.sides, strict=True):
            add_row(form, title, field, "As printed. The letters keep their size in points.")
        add_row(form, "", self.cropped, "Keep the width, and leave no empty space.")
        add_row(form, "Resolution", self.dpi, "Pixels to the inch. The file records it.")
        self._height = paper.height or 0.7 * paper.width  # the last that was given or drawn
        self.display(paper)

    def _per_mm(self, dpi: float) -> float:
        return dpi / MM_PER_INCH if self._in_pixels else 1.0

    def display(self, paper: Paper) -> None:
        self.paper, per_mm = paper, self._per_mm(paper.dpi)
        sides = paper.width, paper.height or self._height
        for field, side, (low, high) in zip(self.sides, sides, self._ranges, strict=True):
            field.blockSignals(True)
            field.setRange(per_mm * low, per_mm * high)
            field.blockSignals(False)
            field.setSuffix(f" {_PIXELS if self._in_pixels else _MM}")
            field.setSingleStep(100 if self._in_pixels else 10)
            field.display(round(per_mm * side, 0 if self._in_pixels else 1))
        usual = paper.width if paper.width in _SIZES else _MM
        self.size.display(_PIXELS if self._in_pixels else usual)
        self.cropped.setChecked(paper.height is None)
        self.sides[1].setEnabled(paper.height is not None)
        self.dpi.display(paper.dpi)

    def _choose_size(self, size: float | str) -> None:
        self._in_pixels = size == _PIXELS
        self._take(self.paper if isinstance(size, str) else replace(self.paper, width=size))
        if isinstance(size, str):
            self.size.display(size)
            self.sides[0].setFocus()

    def _enter(self, *_: object) -> None:
        per_mm = self._per_mm(dpi := self.dpi.value())
        width, height = (
            min(max(field.value() / per_mm, low), high)
            for field, (low, high) in zip(self.sides, self._ranges, strict=True)
        )
        self._take(Paper(width, None if self.cropped.isChecked() else height, dpi))

    def _take(self, paper: Paper) -> None:
        self.display(paper)
        self._chosen(paper)

    def drawn_at(self, size: tuple[int, int]) -> str:
        """Show the height that the content has given. Returns the size in words."""
        width, self._height = (side / self.paper.dpi * MM_PER_INCH for side in size)
        if self.paper.height is None:
            self.sides[1].display(size[1] if self._in_pixels else round(self._height, 1))
        words = f"{width:.0f} × {self._height:.0f} mm, " + "{} × {} pixels".format(*size)
        if round(width) > PAGE_MM or round(self._height) <= WITH_LEGEND_MM:
            return words
        if round(self._height) <= TALLEST_MM:
            return f"{words}\nAbove {WITH_LEGEND_MM} mm, the legend may not fit on the same page."
        return f"{words}\nTaller than a journal's page, which has {TALLEST_MM} mm."


class FontFields(QObject):
    """All pages share the dialog's one typeface."""

    def __init__(
        self, form: QFormLayout, dialog: ExportDialog, changed: Callable[[], object],
        sized: bool = True,
    ) -> None:  # fmt: skip
        super().__init__(form)  # type: ignore[arg-type]  # the stubs ask for Self
        self._dialog, self._changed = dialog, changed
        self._families: list[str] | None = None  # until they are found
        self.font = Choice({}, lambda name: self._take(replace(self.typeface, font=name)))
        self.points = Number(*POINT_RANGE, 1, self._enter)
        self.points.setSuffix(" pt")
        add_row(form, "Font", self.font, "Most journals ask for Arial or Helvetica.")
        add_row(form, "Font size", self.points, "At the printed width. Journals ask for 5 to 8 pt.")
        form.setRowVisible(self.points, sized)
        dialog.list.currentRowChanged.connect(self._display)
        self._display()
        task = Task(dialog.owner, lambda _: list(fonts.families()), self._offer)
        dialog.cancel_on_close(task)
        task.start()

    @property
    def typeface(self) -> Typeface:
        return self._dialog.publishing.typeface

    def _enter(self, points: float) -> None:
        self._take(replace(self.typeface, points=points))

    def _take(self, typeface: Typeface) -> None:
        self._dialog.publishing = replace(self._dialog.publishing, typeface=typeface)
        self._changed()

    def _offer(self, families: list[str]) -> None:
        self._families = families
        self._display()

    def _display(self) -> None:
        options = {"": fonts.OWN} | {n: n for n in self._families or () if n != fonts.OWN}
        font = self.typeface.font
        options.setdefault(font, font if self._families is None else f"{font} (not installed)")
        self.font.offer(options)
        self.font.display(font)
        self.points.display(self.typeface.points or 7)
