"""The widgets for many cells, which the main window swaps for those of one."""

from collections.abc import Mapping

from PyQt6.QtGui import QAction

from ellipsoid_gui.views.many.form import ModelForm
from ellipsoid_gui.views.many.listing import Listing
from ellipsoid_gui.views.many.results import Results
from ellipsoid_gui.views.many.stage import Advice, Strip
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.session import Session


class ManySide:
    def __init__(
        self, session: Session, populations: Populations, actions: Mapping[str, QAction]
    ) -> None:
        self._session, self._populations = session, populations
        self.form, self.listing = ModelForm(session, populations), Listing(populations, actions)
        self.advice, self.strip = Advice(populations), Strip(populations, actions)
        self.results = Results(session, populations, actions)

    def refresh(self) -> None:
        for part in (self.form, self.listing, self.advice, self.strip, self.results):
            part.refresh()

    def status(self) -> str:
        populations, row = self._populations, self._populations.current
        if populations.is_preparing:
            return "Preparing the sampler. This takes a few seconds, the first time only."
        if populations.busy:
            return str(populations.progress or "Preparing…")
        if row is None or row.summary is None:
            return "Ready."
        return row.summary.convergence.plain
