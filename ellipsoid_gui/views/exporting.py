"""File ▸ Export, and what is copied as text."""

from collections.abc import Callable

from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.project.publishing import Publishing
from ellipsoid_gui.report import run_methods, study_methods
from ellipsoid_gui.views.dialogs.drawing import Drawing
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.experiment.files import ExperimentFiles
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.many.files import PopulationFiles
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state import diagnostics
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import clipboard
from ellipsoid_gui.views.widgets.viewports import Viewports


class Exporting:
    def __init__(
        self, window: QWidget, session: Session, documents: Documents, viewports: Viewports,
        many: tuple[Populations, PopulationFiles],
        measured: tuple[ExperimentState, ExperimentFiles], shown_table: Callable[[], str],
    ) -> None:  # fmt: skip
        self._window, self._session, self._documents = window, session, documents
        self._viewports, self._populations = viewports, many[0]
        self._sides, self._shown_table = (*many, *measured), shown_table
        self.drawing = Drawing(window)

    def open(self, first: str = "") -> None:
        """The dialog, on the offer with this name, or else on what is shown."""
        from ellipsoid_gui.views.export.offers import Offers  # Matplotlib

        window, documents, table = self._window, self._documents, self._shown_table()
        offers = Offers(window, documents, self._viewports, *self._sides, self.drawing, table).all()
        dialog = ExportDialog(
            window, offers, first or ("table" if table else ""), self.drawing,
            self._session.project.publishing, documents.done.emit,
        )  # fmt: skip
        dialog.remembered.connect(self._keep)
        dialog.open()

    def _keep(self, publishing: Publishing) -> None:
        from ellipsoid_gui.rendering.publish.kept import with_figures

        session = self._session
        session.commit(with_figures(session.project, publishing, self._documents.left_behind))

    def copy_methods(self) -> None:
        documents = self._documents
        if self._populations.survey.open:
            self._copy_methods_of_populations()
            return
        saved = None if documents.is_unsaved or documents.path is None else documents.path.name
        clipboard().setText(run_methods.text(documents.project.history, saved))
        documents.done.emit("Copied a paragraph of methods, and the command that repeats the run.")

    def _copy_methods_of_populations(self) -> None:
        texts = {}
        for row in self._populations.plotted:
            if row.plan:
                text = study_methods.text(row.plan, row.parts, None)
                texts[row.kept.key] = text if row.plan.sweep else f"{row.name}\n\n{text}"
        if not texts:
            raise InputError("Tick a sampled or packed population first.")
        clipboard().setText("\n\n\n".join(texts.values()))
        self._documents.done.emit("Copied the methods of the ticked populations, with commands.")

    def copy_diagnostics(self) -> None:
        clipboard().setText(
            diagnostics.text(self._viewports.main.plotter.render_window.ReportCapabilities())
        )
        self._documents.done.emit("Copied the versions and the end of the log.")
