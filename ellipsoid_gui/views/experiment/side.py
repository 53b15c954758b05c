"""The widgets of the experiment, which the main window swaps for those of the other sides."""

from collections.abc import Mapping

from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QApplication, QFrame, QScrollArea

from ellipsoid_gui.views.experiment.arrangement import Arrangement
from ellipsoid_gui.views.experiment.files import ExperimentFiles
from ellipsoid_gui.views.experiment.form import DesignForm
from ellipsoid_gui.views.experiment.gallery import Gallery
from ellipsoid_gui.views.experiment.results import Results
from ellipsoid_gui.views.experiment.review import Review
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.widgets.common import show_message, stacked

_READ_AGAIN = "This is chosen as a file is read. Remove its cells, and add the file again."


class ExperimentSide:
    def __init__(
        self, state: ExperimentState, files: ExperimentFiles, actions: Mapping[str, QAction]
    ) -> None:
        self._state = state
        self.arrangement, self.form = Arrangement(state, files, actions), DesignForm(state, actions)
        column = stacked(self.arrangement, self.form, stretch=0, margin=6)
        column.layout().setSpacing(8)  # type: ignore[union-attr]
        self.left = QScrollArea()
        self.left.setWidget(column)
        self.left.setWidgetResizable(True)
        self.left.setFrameShape(QFrame.Shape.NoFrame)
        self.left.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.review, self.results = Review(state, actions), Results(state, files, actions)
        self.gallery = Gallery(state)
        for words in (self.review.notes, self.results.words):
            words.asked_for.connect(self._reveal)

    def _reveal(self, option: str) -> None:
        if option == "quantity":
            self.results.quantity.setFocus()
            return
        field = self.form.reveal(option)
        if field.isHidden():  # a table with coordinates takes its outline as it is read
            show_message(self.left, _READ_AGAIN, error=False)
            return
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # it may have just unfolded
        self.left.ensureWidgetVisible(field)

    def refresh(self) -> None:
        self.arrangement.setVisible(not self._state.blind)  # its counts follow each decision
        for part in (self.arrangement, self.form, self.gallery, self.review, self.results):
            part.refresh()

    def status(self) -> str:
        state = self._state
        if state.testing:
            return "Testing. The window stays usable; a change to the experiment cancels the test."
        if state.blind:
            return "Blind review. Untick Blind to see the conditions and the plots again."
        if state.result is not None:
            return "Tested. Click a point of the plot to see its cell."
        return "Not tested yet: press Test." if state.experiment.size else "No measured cells yet."
