"""Choosing the chromosomes to paint, and their colours."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QColor, QIcon, QPixmap
from PyQt6.QtWidgets import QColorDialog, QGridLayout, QMenu, QPushButton, QSizePolicy, QWidget

from ellipsoid_gui.model.look import PAINTS, Paint
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import button_for, tip
from ellipsoid_gui.views.widgets.fields import Choice

_ACROSS, _MOST_CHIPS = 3, 24


def _swatch(color: str) -> QIcon:
    pixmap = QPixmap(12, 12)
    pixmap.fill(QColor(color))
    return QIcon(pixmap)


class Paints(QWidget):
    """A list to paint by name, a button to paint the selection, and a chip for each paint."""

    def __init__(self, session: Session, paint_selection: QAction) -> None:
        super().__init__()
        self._session = session
        self._listed: tuple[Paint, ...] = ()
        self.chips: list[QPushButton] = []
        self.chooser = Choice({}, self._add)
        self.chooser.setAccessibleName("Chromosome to paint")
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._grid.addWidget(self.chooser, 0, 0, 1, _ACROSS - 1)
        self.button = button_for(paint_selection)
        self._grid.addWidget(self.button, 0, _ACROSS - 1)
        for column in range(_ACROSS):
            self._grid.setColumnStretch(column, 1)
        session.replaced.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        names = self._session.problem.chromosomes.names
        self.chooser.offer({None: "Chromosome…"} | {name: name for name in names})

    def _add(self, name: str | None) -> None:
        self.chooser.display(None)
        if name is not None:
            self._session.display.paint(name)

    def refresh(self) -> None:
        if (paints := self._session.display.look.paints[-_MOST_CHIPS:]) == self._listed:
            return
        for chip in self.chips:
            chip.hide()
            chip.deleteLater()
        self._listed, self.chips = paints, [self._chip(paint) for paint in paints]
        for k, chip in enumerate(self.chips):
            self._grid.addWidget(chip, 1 + k // _ACROSS, k % _ACROSS)

    def _chip(self, paint: Paint) -> QPushButton:
        display = self._session.display
        chip = QPushButton(_swatch(paint.color), paint.name[:5].replace("&", "&&"))
        chip.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        chip.setToolTip(tip(f"Change the colour of {paint.name}, or remove its paint."))
        menu = QMenu(chip)
        for title, color in PAINTS.items():
            choose = partial(display.paint, paint.name, color=color)
            menu.addAction(_swatch(color), title.capitalize(), choose)
        menu.addAction("Another colour…", partial(self._mix, paint))
        menu.addSeparator()
        menu.addAction("Remove", partial(display.unpaint, paint.name))
        menu.addAction("Remove all", self._remove_all)
        chip.setMenu(menu)
        return chip

    def _remove_all(self) -> None:
        display = self._session.display
        display.unpaint(*(paint.name for paint in display.look.paints))

    def _mix(self, paint: Paint) -> None:
        dialog = QColorDialog(QColor(paint.color), self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.colorSelected.connect(
            lambda color: self._session.display.paint(paint.name, color=color.name())
        )
        dialog.open()
