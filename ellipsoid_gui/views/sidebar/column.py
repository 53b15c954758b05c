"""The left side of the window: what to pack or how to show it, and the selected territory."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QScrollArea, QSizePolicy, QTabWidget, QWidget

from ellipsoid_gui.model.history import History
from ellipsoid_gui.views.sidebar.inspector import Inspector
from ellipsoid_gui.views.sidebar.look_form import LookForm
from ellipsoid_gui.views.sidebar.setup_form import SetupForm
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import stacked


class Sidebar(QScrollArea):
    def __init__(
        self, session: Session, actions: Mapping[str, QAction], open_cell: Callable[[History], None]
    ) -> None:
        super().__init__()
        self.setup, self.look = SetupForm(session, actions, open_cell), LookForm(session, actions)
        self.inspector, self.tabs = Inspector(session, actions), QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for title, form in (("Cell", self.setup), ("View", self.look)):
            self.tabs.addTab(stacked(form, QWidget(), stretch=1, margin=6), title)
        self._forms: list[QWidget] = [self.setup, self.look]
        self._below = stacked(self.inspector, QWidget(), stretch=1, margin=6)
        self.tabs.currentChanged.connect(self._fit_tabs)
        self._fit_tabs(0)
        line = QFrame()
        line.setFrameShape(QFrame.Shape.HLine)
        line.setFrameShadow(QFrame.Shadow.Sunken)
        self._stack = stacked(self.tabs, line, self._below, stretch=2)
        self.setWidget(self._stack)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        longest = self.fontMetrics().horizontalAdvance("As in the paper (shapes may change)")
        self.setMinimumWidth(longest + 70)

    def show_many(self, model: QWidget, listing: QWidget, on: bool) -> None:
        """A tab for the population model, and the populations in place of the inspector."""
        if model not in self._forms:
            self._forms.insert(1, model)
            self.tabs.insertTab(1, stacked(model, QWidget(), stretch=1, margin=6), "Model")
            self._stack.layout().addWidget(listing, 1)  # type: ignore[union-attr, call-arg]
        self.tabs.setTabVisible(1, on)
        self._fit_tabs(self.tabs.currentIndex())
        self._below.setVisible(not on)
        listing.setVisible(on)

    def _fit_tabs(self, current: int) -> None:
        """A tab widget is as tall as its tallest page, and the inspector needs the room."""
        for index, form in enumerate(self._forms):
            form.setVisible(index == current)
        self.tabs.updateGeometry()

    def refresh(self) -> None:
        self.look.refresh()
        self.inspector.refresh()
