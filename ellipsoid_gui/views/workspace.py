"""The parts of the main window that its commands act on."""

from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QMainWindow

from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.exporting import Exporting
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import theme_of
from ellipsoid_gui.views.widgets.timeline import Player
from ellipsoid_gui.views.widgets.viewports import Viewports

if TYPE_CHECKING:
    from ellipsoid_gui.views.study.window import StudyWindow


class Workspace(QMainWindow):
    """`menus` declares commands on it, and `MainWindow` adds the controls that are made of them."""

    def __init__(self, project: Project) -> None:
        super().__init__()
        self.session = session = Session(self, project)
        self.player = Player(session)
        self.viewports = Viewports(session, theme_of(self))
        self.documents = Documents(self, session, self.viewports)
        self.exporting = Exporting(self, self.documents, self.viewports)
        self.studies: StudyWindow | None = None

    def open_studies(self) -> None:
        from ellipsoid_gui.views.study.window import StudyWindow  # Matplotlib, only when wanted

        self.studies = self.studies or StudyWindow(self.session, self._show_trial)
        self.studies.show()
        self.studies.raise_()
        self.studies.activateWindow()

    def _show_trial(self, path: Path, measured: Configuration | None) -> None:
        self.documents.open(path, measured)
        self.raise_()
