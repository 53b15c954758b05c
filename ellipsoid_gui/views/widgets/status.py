"""The line at the bottom of the window."""

from PyQt6.QtWidgets import QSizePolicy, QStatusBar

from ellipsoid_gui.analysis import steps
from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.settings import Shapes
from ellipsoid_gui.report import wording
from ellipsoid_gui.views.state.session import Activity, Session
from ellipsoid_gui.views.widgets.common import plain_label, tip


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.line, self.shapes = plain_label(wrap=False), plain_label(wrap=False)
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.shapes.setToolTip(
            tip("With shapes as in the paper, territories may grow rounder and larger.")
        )
        self.addWidget(self.line, 1)
        self.addPermanentWidget(self.shapes)

    def say(self, message: str) -> None:
        self.showMessage(message, 4000)

    def refresh(self) -> None:
        self.line.setText(_status_line(self._session))
        self.shapes.setText(_shape_line(self._session))


def _status_line(session: Session) -> str:
    history, shown = session.history, session.history.shown
    if session.is_preparing:
        then = "" if session.activity is Activity.IDLE else " The run will start by itself."
        return f"Preparing the solver. This takes a few seconds, the first time only.{then}"
    if session.display.dragged is not None:
        return "Let go to pin it there. The others will settle around it."
    if shown is None:
        failed = history.status is Status.NUMERICAL_FAILURE
        return "The overlaps could not be computed." if failed else "Preparing…"
    where = f"Step {history.position} of {len(history.frames) - 1}"
    digits = 5 if session.problem.measure is Measure.DEPTH else 3
    parts = where, wording.overlap(session.problem, shown, digits), _activity(session)
    return " · ".join(filter(None, parts))


def _activity(session: Session) -> str:
    history, restarts = session.history, session.settings.restarts
    if session.activity is Activity.RUNNING:
        if history.attempt:
            return (
                f"Searching, restart {history.attempt:,} of {restarts:,}; showing the best so far…"
            )
        is_parting = len(history.frames) - 1 in steps.parting(history)
        return "Parting homologs, which can raise the overlap…" if is_parting else "Running…"
    if session.activity is Activity.PAUSED:
        return "Taking a step…" if session.pending_steps else "Paused."
    if not history.is_at_end:
        return ""
    if history.status is Status.UNFINISHED:
        as_measured = history.configuration.measurement is not None and len(history.frames) == 1
        return "As measured." if as_measured else "Ready: press Run."
    return history.status.sentence(history.frames[-1].max_overlap)


def _shape_line(session: Session) -> str:
    """Wherever shapes can differ from the prescribed ones, say how many do."""
    problem, placement = session.problem, session.history.placement
    exact = session.settings.shapes is Shapes.EXACT or problem.measure is Measure.DEPTH
    if exact and (placement.semi_axes == problem.semi_axes).all():
        return "" if problem.measure is Measure.DEPTH else "All shapes exact"
    return wording.shapes(problem, placement)
