"""The parts of the main window that its commands act on."""

from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QMainWindow

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.exporting import Exporting
from ellipsoid_gui.views.state.preferences import Preferences
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import theme_of
from ellipsoid_gui.views.widgets.theme import Scheme, apply_scheme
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
        self.preferences = Preferences()
        self.scheme, self.welcoming = Scheme.SYSTEM, False
        if self.preferences.theme in (Scheme.LIGHT, Scheme.DARK):
            self.choose_scheme(Scheme(self.preferences.theme))
        self.viewports = Viewports(session, theme_of(self))
        self.documents = Documents(self, session, self.viewports, self.preferences)
        self.exporting = Exporting(self, self.documents, self.viewports)
        self.studies: StudyWindow | None = None

    def choose_scheme(self, scheme: Scheme) -> None:
        self.scheme, self.preferences.theme = scheme, str(scheme)
        apply_scheme(scheme)

    def open_dropped(self, paths: list[Path]) -> None:
        """A folder is a study."""
        if len(paths) > 1:
            raise InputError(f"Drop one file at a time, not {len(paths)}.")
        if paths[0].is_dir():
            self.open_studies()
            assert self.studies is not None
            self.studies.open(paths[0])
        else:
            self.documents.open(paths[0])

    def open_studies(self) -> None:
        from ellipsoid_gui.views.study.window import StudyWindow  # Matplotlib, only when wanted

        self.studies = self.studies or StudyWindow(self.session, self._show_trial)
        self.studies.show()
        self.studies.raise_()
        self.studies.activateWindow()

    def _show_trial(self, path: Path, measured: Configuration | None) -> None:
        self.documents.open(path, measured)
        self.raise_()
