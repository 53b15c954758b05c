"""The middle, for the experiment: one measured cell, and what was kept and left out."""

from collections.abc import Mapping
from dataclasses import replace
from html import escape

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QSlider, QVBoxLayout, QWidget

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.look import Paint
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.experiment import Batch, SavedExperiment, groups_in
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene import crowds
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.report.experiments.segment_text import NO_SIGNAL, reason_text
from ellipsoid_gui.views.experiment import nuclei, reviewing
from ellipsoid_gui.views.experiment.state import ExperimentState
from ellipsoid_gui.views.experiment.words import Words, counted, paragraph
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.widgets.common import button_for, plain_label, tip

_PAINTED = 4  # chromosomes, at most, in an experiment that paints a few
_FOR_THE_METHODS, _WARNINGS = ("segmentation", "population-summary"), ("uneven-losses",)
_INVITATION = (
    "Drop the microscope's images here, or their folders. Or add cells that you have measured: "
    "tables, structures or painted label images.\n\nThe Examples menu has a made-up FISH "
    "experiment to try, and F1 tells more."
)
_OF_IMAGES = {
    "diameter": "“Nucleus diameter”", "voxel_size": "“Voxel size”", "channels": "the channels",
}  # fmt: skip
_OF_MERGED = (
    " To leave out nuclei with one signal, add these images again and set “Signals of each paint” "
    "to 2."
)
_BLIND = "Blind review: conditions, files and their counts are hidden until you untick Blind."
_NO_PICTURE = (
    "This table says how far in each chromosome lies, but not where. So there is no picture of "
    "its cells; they can be tested all the same."
)


def paints_selected(state: ExperimentState) -> bool:
    return len(state.experiment.chromosomes) > _PAINTED


def painted(state: ExperimentState, project: Project) -> tuple[Paint, ...]:
    """The chromosomes in colour: all of a few, or else the selected ones."""
    names, survey, own = state.experiment.chromosomes, project.survey, project.look.paints
    if paints_selected(state):
        return palette.paints(survey.chromosomes or state.design.pair, own, survey.paints)
    if (nucleus := state.nucleus) is not None:
        return palette.paints(names, nuclei.paints(nucleus))
    # In the order of their files, also of those that are set aside, so that none changes.
    problems = (batch.cells.scenario.problem for batch in state.experiment.batches)
    every = dict.fromkeys(name for problem in problems for name in problem.chromosomes.names)
    return palette.paints(names, own, palette.paints(list(every)))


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
        chosen = painted(self._state, session.project)
        blind = self._state.blind
        if (key := (located, chosen, display.look, display.values, blind)) != self._key:
            frame = crowds.cell_frame(*located)
            look, names = replace(display.look, paints=chosen), [paint.name for paint in chosen]
            look = crowds.look_for(frame.problem, look, session.problem, names)
            frame = replace(crowds.in_look(frame, look), values=display.values)
            if (nucleus := self._state.nucleus) is not None:
                frame = nuclei.with_planes(frame, nucleus)
                title = f"Cell {nucleus.field}/{nucleus.label}"
            else:
                batch, place = self._state.experiment.locate(self._state.cell)
                title = f"Cell {batch.name_of(place)}"
            title = "A cell" if blind else title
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
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetMaximumSize)
        self.strip.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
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
        self.strip.setVisible(not state.blind)  # its order is that of the conditions
        self.caption.setVisible(not state.blind)
        self.caption.setText(self._caption() if experiment.size else "")
        self.notes.setFixedHeight((7 if state.has_images else 11) * self.fontMetrics().height())
        if (listed := (experiment.batches, state.blind)) != self._listed:
            self._listed = listed
            kept = f"<b>{counted(experiment.size, 'cell')} kept.</b> "
            self.notes.display(paragraph(_BLIND, kept) if state.blind else _account(experiment))

    def _caption(self) -> str:
        experiment, number = self._state.experiment, self._state.cell
        if self._state.shows_unused and (key := self._state.nucleus):
            return _why_unused(experiment, key)
        batch, place = experiment.locate(number)
        return f"{number + 1:,} of {experiment.size:,}: {batch.full_name_of(place)}"


def _why_unused(experiment: SavedExperiment, key: reviewing.Key) -> str:
    batch = reviewing.batch_of(experiment, key.images)
    assert batch is not None
    field = next(each for each in reviewing.present(batch).fields if each.name == key.field)
    reason = field.reason(reviewing.nucleus_of(key)[1])
    reason = reason or ("set aside" if field.findings.copies[key.label] else NO_SIGNAL)
    return f"Not tested, {reason_text(reason)}: {', '.join(filter(None, field.place))}"


def _with_remedy(note: Note, batch: Batch) -> Note:
    """The dialog that could answer it has closed, so say how to get back to it."""
    if note.code == "touching-homologs" and reviewing.present(batch).settings.copies is None:
        return note.within("", _OF_MERGED)
    titles = [title for option, title in _OF_IMAGES.items() if option in note.options]
    return note.within("", f" Add these images again, and set {titles[0]}.") if titles else note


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
        notes = [n for n in batch.notes if not batch.review or n.code not in _FOR_THE_METHODS]
        parts[1:1] = [paragraph(n, "<b>Warning:</b> ") for n in notes if n.code in _WARNINGS]
        notes = [note for note in notes if note.code not in _WARNINGS]
        notes = [_with_remedy(note, batch) for note in notes] if batch.review else notes
        if batch.review is not None and len(experiment.batches) == 1:
            heading = ""
        parts += [paragraph(n, "" if k else heading) for k, n in enumerate(notes)]
        if batch.review is not None:
            parts.append(paragraph(f"The label images are in {batch.review.images.folder}."))
    return "".join(parts)
