"""The controls that say how the arrangement is shown."""

from collections.abc import Callable, Mapping
from typing import Any

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QGridLayout, QHBoxLayout, QSlider, QWidget

from ellipsoid_gui.model.look import (
    LABEL_SIZES,
    MAX_EXPLOSION,
    Axis,
    Coloring,
    Inside,
    Isolation,
    Shared,
)
from ellipsoid_gui.views.sidebar.paints import Paints
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import box_for, button_for, tip
from ellipsoid_gui.views.widgets.fields import Choice, add_row, new_form

_COLORINGS = {
    Coloring.CHROMOSOME: "Chromosome",
    Coloring.SAFE: "Chromosome, colour-blind safe",
    Coloring.SIZE: "Size",
    Coloring.OVERLAP: "Largest overlap",
    Coloring.SHARED: "Shared volume",
    Coloring.RADIAL: "Radial position",
    Coloring.SHAPE_CHANGE: "Shape change",
}
_INSIDE = {Inside.WHOLE: "Whole nucleus", Inside.CUT: "Cut open", Inside.SECTION: "2D section"}
_SHARED = {
    Shared.NONE: "Not drawn",
    Shared.SELECTED: "Of the selection",
    Shared.WORST: "The five worst",
}
_ISOLATION = {
    Isolation.OFF: "Off",
    Isolation.ALONE: "Selection alone",
    Isolation.HOMOLOGS: "With its homolog",
    Isolation.NEIGHBOURS: "With its neighbours",
}
_SWITCHES = "names", "legend", "scale_bar", "translucent", "outlines", "homolog_lines", "points"


def _slider(low: float, high: float, moved: Callable[[float], object]) -> QSlider:
    slider = QSlider(Qt.Orientation.Horizontal)
    slider.setRange(round(100 * low), round(100 * high))
    slider.setSingleStep(2)
    slider.valueChanged.connect(lambda hundredths: moved(hundredths / 100))
    return slider


class LookForm(QWidget):
    def __init__(self, session: Session, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._session, self._actions = session, actions
        self._form = form = new_form(self)
        self.coloring = Choice(
            {}, lambda choice: session.display.change(coloring=choice[0], column=choice[1])
        )
        self.paints = Paints(session, actions["paint"])
        self.label_size = _slider(*LABEL_SIZES, self._setter("label_size"))
        self.inside = Choice(_INSIDE, self._setter("inside"))
        self.axis = Choice({axis: str(axis) for axis in Axis}, self._setter("axis"))
        self.axis.setToolTip(tip("The axis across which the plane lies."))
        self.axis.setAccessibleName("Axis of the plane")
        self.axis.setMinimumContentsLength(1)
        self.plane = _slider(-0.98, 0.98, self._setter("plane"))
        self.plane.setAccessibleName("Place of the plane")
        self.explosion = _slider(0, MAX_EXPLOSION, self._setter("explosion"))
        self.shared = Choice(_SHARED, self._setter("shared"))
        self.isolation = Choice(_ISOLATION, self._setter("isolation"))
        self._plane_row = QWidget()
        row = QHBoxLayout(self._plane_row)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.axis)
        row.addWidget(self.plane, 1)
        for title, field, explanation in (
            ("Colour", self.coloring, "What the colours stand for. Packing evens out the largest "
             "overlaps, but not the shared volumes. To colour by numbers of your "
             "own, open a table that has a row for each chromosome."),
            ("Paint", self.paints, "Give chromosomes colours of your choice and leave the rest "
             "pale, as in FISH. Click a painted one to change its colour, or to remove it."),
            ("Show", self.inside, "Cut the nucleus open at a plane, or see that plane alone, like "
             "a confocal slice. Overlaps are the darker patches."),
            ("Plane", self._plane_row, "Where the plane lies, from wall to wall."),
            ("Explode", self.explosion, "Draw the territories moved outwards, to see between them. "
             "All numbers stay those of the real arrangement."),
            ("Overlaps", self.shared, "Draw the region that two territories share, and in it the "
             "ellipsoid whose semi-axes add up to their overlap."),
            ("Isolate", self.isolation, "Fade all but the selected territories. Their neighbours "
             "are those that they overlap."),
            ("Labels", self.label_size, "The size of the names, the legend and the scale bar."),
        ):  # fmt: skip
            add_row(form, title, field, explanation)
        buttons, boxes = QHBoxLayout(), QGridLayout()
        for name in ("hide", "fade", "show_all"):
            buttons.addWidget(button_for(actions[name]))
        buttons.addStretch()
        form.addRow(buttons)
        self.boxes = {name: box_for(actions[name]) for name in (*_SWITCHES, "space")}
        for k, name in enumerate(_SWITCHES):
            boxes.addWidget(self.boxes[name], k % 4, k // 4)
        boxes.addWidget(self.boxes["space"], 4, 0, 1, 2)
        boxes.setVerticalSpacing(2)
        form.addRow(boxes)

    def _setter(self, key: str) -> Callable[[Any], None]:
        return lambda value: self._session.display.change(**{key: value})

    def refresh(self) -> None:
        display, in_space = self._session.display, self._session.problem.dimension == 3
        look, whole = display.look, display.look.inside is Inside.WHOLE or not in_space
        colorings = {(coloring, ""): title for coloring, title in _COLORINGS.items()}
        if look.paints or look.coloring is Coloring.PAINT:
            colorings[Coloring.PAINT, ""] = "Paint"
        self.paints.refresh()
        self.coloring.offer(
            colorings | {(Coloring.COLUMN, name): name for name in display.values.columns}
        )
        self.coloring.display(
            (look.coloring, look.column if look.coloring is Coloring.COLUMN else "")
        )
        for key in ("inside", "axis", "shared", "isolation"):
            getattr(self, key).display(getattr(look, key))
        for key in ("plane", "explosion", "label_size"):
            with QSignalBlocker(slider := getattr(self, key)):
                slider.setValue(round(100 * getattr(look, key)))
        self.inside.setEnabled(in_space)
        self._form.setRowVisible(self._plane_row, not whole)
        self._form.setRowVisible(self.explosion, whole)
        self.isolation.setEnabled(bool(look.selection))
        for field, name in ((self.shared, "shared"), (self.isolation, "isolate")):
            self._form.setRowVisible(field, self._actions[name].isVisible())
        for name, part in (*self.boxes.items(), ("paint", self.paints.button)):
            part.setVisible(self._actions[name].isVisible())
