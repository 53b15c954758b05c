"""The page for a figure of several panels, which the project keeps."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PyQt6.QtWidgets import QTabWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.publishing import SavedFigure
from ellipsoid_gui.rendering.publish import kept
from ellipsoid_gui.rendering.publish.composed import Composed
from ellipsoid_gui.rendering.publish.layout import Layout
from ellipsoid_gui.rendering.publish.panels import Composition, Panel
from ellipsoid_gui.rendering.publish.specimens import Specimen
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.export.panel_list import PanelList
from ellipsoid_gui.views.export.paper import FontFields, PaperFields
from ellipsoid_gui.views.export.scenes import WithScenes
from ellipsoid_gui.views.state.tasks import Task
from ellipsoid_gui.views.widgets.common import plain_label, stacked
from ellipsoid_gui.views.widgets.fields import Choice, add_row

_ACROSS = {None: "As many as fit"} | {count: str(count) for count in range(1, 5)}


def _read(paths: Sequence[str]) -> list[Specimen]:
    found = []
    for path in paths:
        with suppress(InputError):  # its panels are then said to be missing
            found.append(Specimen.of_path(path))
    return found


class FigurePage(WithScenes):
    """It opens on the figure that was last made on this side, or else on the `usual` panels."""

    name = "figure"

    def __init__(
        self, dialog: ExportDialog, project: Project, specimens: Sequence[Specimen],
        usual: list[Panel],
    ) -> None:  # fmt: skip
        super().__init__(dialog)
        self._side, self._usual = project.survey.side.name.lower(), usual
        saved = self._saved
        self.paper = PaperFields(self.form, saved.paper, lambda paper: self._keep(paper=paper))
        self.letters = FontFields(self.form, dialog, self.changed)
        self.across = Choice(_ACROSS, lambda across: self._keep(across=across))
        self.across.display(saved.across)
        add_row(self.form, "In a row", self.across, "How many panels stand side by side.")
        self.add_look(project)
        self.panels, self.missing = PanelList(dialog, specimens, usual), plain_label()
        self.missing.hide()
        self.panels.changed.connect(self._keep_panels)
        self.tabs = QTabWidget()
        self.tabs.addTab(stacked(self.fields, stretch=0, margin=6), "Size and look")
        self.tabs.addTab(stacked(self.panels, stretch=0, margin=6), "Panels")
        column = stacked(self.tabs, self.missing, stretch=0)
        column.setFixedWidth(self.fields.maximumWidth() + 18)
        self.row.addWidget(column)
        if paths := kept.paths_in(saved.panels):
            task = Task(dialog.owner, lambda _: _read(paths), self._restore)
            dialog.cancel_on_close(task)
            self.panels.setEnabled(False)
            task.start()
        else:
            self._restore([])

    @property
    def _saved(self) -> SavedFigure:
        return self.dialog.publishing.figures.get(self._side, SavedFigure())

    def _restore(self, read: list[Specimen]) -> None:
        """The project's own list stays as it is until a panel is edited."""
        wanted = self._saved.panels
        self.panels.specimens += read
        found = kept.restored(wanted, self.panels.specimens) if wanted else []
        self.panels.display(found or self._usual)
        self.panels.setEnabled(True)
        self.missing.setText(
            f"Left out: {len(wanted) - len(found)} of this figure's {len(wanted)} panels, whose "
            "run, population, test or file is gone."
        )
        self.missing.setVisible(len(found) < len(wanted))
        self.changed()

    def _keep_panels(self) -> None:
        self.missing.hide()
        self._keep(panels=kept.saved(self.panels.panels))

    def _keep(self, **changes: Any) -> None:
        publishing = self.dialog.publishing
        figures = {**publishing.figures, self._side: replace(self._saved, **changes)}
        self.dialog.publishing = replace(publishing, figures=figures)
        self.changed()

    @property
    def drawable(self) -> Composed:
        return Composed(
            Composition(self.project, tuple(self.panels.panels), self.across.value),
            Layout.on(self.paper.paper, self.letters.typeface, self.background.value),
        )

    def show_sizes(self, size: tuple[int, int]) -> None:
        self.sizes.setText(self.paper.drawn_at(size))
