"""The middle, for the experiment: one measured cell, and what was kept and left out."""

from collections.abc import Mapping
from dataclasses import replace
from html import escape

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QSlider, QVBoxLayout, QWidget

from ellipsoid_gui.project.experiment import SavedExperiment, groups_in
from ellipsoid_gui.rendering.scene import crowds
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.experiment.words import Words, counted, paragraph
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import button_for, plain_label, tip

_PAINTED = 4  # chromosomes, at most, in an experiment that paints a few
_GUESSED = {0: " (its nucleus is not known)", 2: " (2D, so its volume is a guess)"}  # by known axes
_INVITATION = (
    "Add the cells that you measured, or drop their files here: tables, structures or painted "
    "label images.\n\nThe Examples menu has a made-up FISH experiment to try."
)
_NO_PICTURE = (
    "This table says how far in each chromosome lies, but not where. So there is no picture of "
    "its cells; they can be tested all the same."
)


def painted(state: ExperimentState, selected: tuple[str, ...]) -> tuple[str, ...]:
    """The chromosomes in colour: all of a few, or else the selected ones."""
    names = state.experiment.chromosomes
    return tuple(names) if len(names) <= _PAINTED else selected or state.design.pair


class MeasuredStage:
    """It gives the same frame while nothing that shows has changed, so that none is drawn twice."""

    def __init__(self, session: Session, state: ExperimentState) -> None:
        self._session, self._state = session, state
        self._key: object = None
        self._frame: Frame | None = None

    def frame(self) -> Frame | None:
        if (located := self._state.located) is None:
            return None
        session, display = self._session, self._session.display
        chosen = painted(self._state, session.project.survey.chromosomes)
        if (key := (located, chosen, display.look, display.values)) != self._key:
            frame = crowds.cell_frame(*located)
            look = crowds.look_for(frame.problem, display.look, session.problem, chosen)
            frame = replace(crowds.in_look(frame, look), values=display.values)
            batch, place = self._state.experiment.locate(self._state.cell)
            title = f"Cell {batch.name_of(place)}"
            title += _GUESSED.get(batch.cells.observations[place].known_axes, "")
            self._key, self._frame = key, replace(frame, title=title)
        return self._frame


class Review(QWidget):
    """It lies under the scene, and takes the scene's place with a `message` if that has no cell."""

    def __init__(self, state: ExperimentState, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._state = state
        self._listed: object = None
        self.message, self.caption = plain_label(), plain_label(wrap=False)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(24)
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.caption.setIndent(6)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Cell")
        self.slider.setToolTip(tip("Go through the cells. A click in the plot opens one too."))
        self.slider.valueChanged.connect(lambda cell: state.look_at(measured_cell=cell))
        self.notes = Words("What was kept and left out")
        self.notes.setFrameShape(QFrame.Shape.StyledPanel)
        self.notes.setFixedHeight(11 * self.fontMetrics().height())
        self.strip = QWidget()
        row = QHBoxLayout(self.strip)
        row.setContentsMargins(6, 2, 6, 0)
        row.setSpacing(3)
        for name in ("back", "forward"):
            row.addWidget(button_for(actions[name], with_text=False))
        row.addWidget(self.slider, 1)
        row.addWidget(button_for(actions["open_cell"]))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for part in (self.strip, self.caption, self.notes):
            layout.addWidget(part)

    def refresh(self) -> None:
        state, experiment = self._state, self._state.experiment
        idle = "All cells are set aside. Tick some on the left."
        text = _NO_PICTURE if experiment.size else idle if experiment.batches else _INVITATION
        self.message.setText(text)
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(experiment.size - 1, 0))
            self.slider.setValue(state.cell)
        self.slider.setEnabled(experiment.size > 1)
        self.caption.setText(self._caption() if experiment.size else "")
        if experiment.batches is not self._listed:
            self._listed = experiment.batches
            self.notes.display(_account(experiment))

    def _caption(self) -> str:
        experiment, number = self._state.experiment, self._state.cell
        batch, place = experiment.locate(number)
        label = batch.labels[batch.label_of[place]]
        names = label.condition, label.replicate, f"cell {batch.name_of(place)}"
        return f"{number + 1:,} of {experiment.size:,}: {', '.join(filter(None, names))}"


def _account(experiment: SavedExperiment) -> str:
    """The counts, and then each batch's notes on how it was read."""
    aside = removed = 0
    for batch in experiment.batches:
        for group, label in zip(groups_in(batch.cells), batch.labels, strict=True):
            removed += len(group.members) * label.removed
            aside += len(group.members) * (not label.used and not label.removed)
    lead = f"{counted(experiment.size, 'cell')} kept, in "
    lead += f"{counted(len(experiment.conditions), 'condition')}."
    lead += f" You set aside {aside:,}." * bool(aside) + f" You removed {removed:,}." * bool(
        removed
    )
    parts = [paragraph("", f"<b>{lead}</b>")]
    for batch in experiment.batches:
        heading = f"<i>{escape(batch.title)}</i>: "
        parts += [paragraph(n, "" if k else heading) for k, n in enumerate(batch.notes)]
    return "".join(parts)
