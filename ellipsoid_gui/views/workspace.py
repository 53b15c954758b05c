"""The parts of the main window that its commands act on."""

from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QMainWindow

from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment.files import ExperimentFiles
from ellipsoid_gui.views.experiment.review import MeasuredStage
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.exporting import Exporting
from ellipsoid_gui.views.many.files import PopulationFiles
from ellipsoid_gui.views.many.stage import Stage
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.preferences import Preferences
from ellipsoid_gui.views.state.session import Activity, Session
from ellipsoid_gui.views.widgets.common import theme_of
from ellipsoid_gui.views.widgets.theme import Scheme, apply_scheme
from ellipsoid_gui.views.widgets.timeline import Player
from ellipsoid_gui.views.widgets.viewports import Viewports

if TYPE_CHECKING:
    from ellipsoid_gui.views.experiment.side import ExperimentSide
    from ellipsoid_gui.views.many.side import ManySide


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
        self.populations = populations = Populations(session)
        self.experiment = experiment = ExperimentState(session, populations)
        self.experiment_files = ExperimentFiles(self, self.documents, experiment)
        self.population_files = PopulationFiles(self, session, self.documents, populations)
        self.exporting = Exporting(
            self, session, self.documents, self.viewports, (populations, self.population_files),
            (experiment, self.experiment_files), self._shown_table,
        )  # fmt: skip
        self.stage = Stage(session, populations)
        self._measured_stage = MeasuredStage(session, experiment)
        self.many: ManySide | None = None  # made when it is first wanted
        self.measured: ExperimentSide | None = None  # and so is this
        self.viewports.instead = self._other_frame
        self.viewports.main.hurried = self.is_computing

    def _other_frame(self) -> Frame | None:
        if (side := self.populations.survey.side) is Side.EXPERIMENT:
            return self._measured_stage.frame()
        return self.stage.frame() if side is Side.MANY else None

    def _shown_table(self) -> str:
        for side in (self.many, self.measured):
            if side and side.results.rows.isVisible() and side.results.table.count():
                return str(side.results.table.value)
        return ""

    def is_running(self) -> bool:
        return self.session.activity is Activity.RUNNING

    def is_computing(self) -> bool:
        """A run, a population, a test, or a plot."""
        plotting = any(side and side.results.busy for side in (self.many, self.measured))
        return self.is_running() or self.populations.busy or self.experiment.busy or plotting

    def choose_scheme(self, scheme: Scheme) -> None:
        self.scheme, self.preferences.theme = scheme, str(scheme)
        apply_scheme(scheme)

    def open_dropped(self, paths: list[Path]) -> None:
        """A folder is a study, or else for the experiment, as several files or folders are."""
        if len(paths) > 1:
            self.experiment_files.read(paths)
        elif paths[0].is_dir():
            self.population_files.open(paths[0])
        else:
            self.documents.open(paths[0])
