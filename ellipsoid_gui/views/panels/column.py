"""The right side of the window: plots, the table of territories, and the overlaps."""

from PyQt6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.views.panels.base import Panel
from ellipsoid_gui.views.panels.histories import OverlapPanel, RadiusPanel
from ellipsoid_gui.views.panels.matrix import MatrixPanel
from ellipsoid_gui.views.panels.snapshots import HomologPanel, NeighbourPanel, SpreadPanel
from ellipsoid_gui.views.panels.tables import PairTable, TerritoryTable
from ellipsoid_gui.views.state.session import Session


class PanelColumn(QTabWidget):
    """Only the page in front is kept up to date."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.panels: list[Panel] = []  # the three that have a meaning for the problem at hand
        self.matrix: MatrixPanel | None = None
        self.territories, self.pairs = TerritoryTable(session), PairTable(session)
        self._made_for: object = None
        self.setDocumentMode(True)
        self._plots = self._page("Plots")
        self._page("Territories").addWidget(self.territories.with_note())
        self._overlaps = self._page("Overlaps")
        self._overlaps.addWidget(self.pairs.with_note(), 2)
        self.currentChanged.connect(lambda _: session.changed.emit())

    def _page(self, title: str) -> QVBoxLayout:
        layout = QVBoxLayout(page := QWidget())
        layout.setContentsMargins(6, 6, 8, 4)
        self.addTab(page, title)
        return layout

    def refresh(self, theme: Theme) -> None:
        problem = self._session.problem
        kind = theme, problem.measure, problem.units, [(b.group, b.color) for b in problem.bodies]
        if kind != self._made_for:
            self._made_for = kind
            self.clear_plots()
            second = NeighbourPanel if problem.measure is Measure.DEPTH else RadiusPanel
            third = HomologPanel if len(problem.homolog_pairs) else SpreadPanel
            for make in (OverlapPanel, second, third):
                self.panels.append(make(self._session, theme))
                self._plots.addWidget(self.panels[-1], 1)
        if self.currentIndex() == 0:
            for panel in self.panels:
                panel.refresh()
        elif self.currentIndex() == 1:
            self.territories.refresh()
        else:
            if self.matrix is None:
                self.matrix = MatrixPanel(self._session, theme)
                self._overlaps.insertWidget(0, self.matrix, 3)
            self.matrix.refresh()
            self.pairs.refresh()

    def clear_plots(self) -> None:
        for panel in filter(None, (*self.panels, self.matrix)):
            panel.hide()
            panel.plot.close()
            panel.deleteLater()
        self.panels, self.matrix = [], None
