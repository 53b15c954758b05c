"""The pages for the plot that shows, and for a folder with all plots of a test."""

from collections.abc import Callable
from dataclasses import replace

from ellipsoid_gui.project.publishing import Paper, Typeface
from ellipsoid_gui.rendering.figures.catalogue import WIDTHS
from ellipsoid_gui.views.dialogs.drawing import Drawable
from ellipsoid_gui.views.export.dialog import ExportDialog
from ellipsoid_gui.views.export.paper import FontFields, PaperFields
from ellipsoid_gui.views.export.previewed import Previewed

Source = Callable[[Paper, Typeface], Drawable]


class PlotPage(Previewed):
    """The `source` is asked anew each time, since a test may end while the dialog is open."""

    name = "plot"

    def __init__(self, dialog: ExportDialog, source: Source) -> None:
        super().__init__(dialog)
        self._source = source
        self.paper = PaperFields(self.form, dialog.publishing.plots, self._keep, WIDTHS)
        self.letters = FontFields(self.form, dialog, self.changed)

    def _keep(self, paper: Paper) -> None:
        self.dialog.publishing = replace(self.dialog.publishing, plots=paper)
        self.changed()

    def showEvent(self, event: object) -> None:
        self.paper.display(self.dialog.publishing.plots)  # which another page may have changed
        super().showEvent(event)

    @property
    def drawable(self) -> Drawable:
        return self._source(self.paper.paper, self.letters.typeface)

    def show_sizes(self, size: tuple[int, int]) -> None:
        self.sizes.setText(self.paper.drawn_at(size))


class ResultsPage(PlotPage):
    can_copy = False

    def __init__(
        self, dialog: ExportDialog, source: Source, save: Callable[[Paper, Typeface], object]
    ) -> None:
        super().__init__(dialog, source)
        self._save = save

    def save(self) -> None:
        paper, typeface = self.paper.paper, self.letters.typeface
        self.dialog.accept()
        self._save(paper, typeface)
