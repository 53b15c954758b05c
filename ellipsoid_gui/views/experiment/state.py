"""The project's experiment as the window knows it, and the thread that tests it.

It draws nothing. What is saved lives in the session's project, and only there.
"""

import random
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from PyQt6.QtCore import QObject, pyqtSlot

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import cells as segmented
from ellipsoid_gui.measured.null import expectation
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.experiment import OWN_GENOME, Design, SavedExperiment, SavedTest
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.project.review import Review
from ellipsoid_gui.solver.warmup import Part
from ellipsoid_gui.studies.folder import plan_file
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.views.experiment import reviewing, testing
from ellipsoid_gui.views.experiment.reviewing import Key
from ellipsoid_gui.views.experiment.testing import Borrowed, Result
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.session import Session
from ellipsoid_gui.views.state.tasks import Task

_Found = tuple[SavedTest, Result]


class ExperimentState(QObject):
    """`result` is always of the present cells and design, or else None."""

    def __init__(self, session: Session, populations: Populations) -> None:
        super().__init__(session)  # type: ignore[arg-type]  # the stubs ask for Self
        self._session, self._populations = session, populations
        self._results: WeakKeyDictionary[SavedTest, Result] = WeakKeyDictionary()
        self._marks: WeakKeyDictionary[Summary, str] = WeakKeyDictionary()
        self._task: Task | None = None
        self._asked: object = None  # the question of that task, or of the last
        self._failure: str = ""
        self.testing = False  # the task is a test, and not the opening of a saved one
        self.progress = 0.0, ""
        self._blind = False
        self._opened: tuple[Key, Population] | None = None  # a nucleus that no test sees
        session.changed.connect(self._follow)
        session.replaced.connect(self._follow_opened)  # upon which the window redraws at once

    # What there is

    @property
    def is_shown(self) -> bool:
        return self._session.project.survey.side is Side.EXPERIMENT

    @property
    def experiment(self) -> SavedExperiment:
        return self._session.project.experiment

    @property
    def design(self) -> Design:
        return self.experiment.design

    @property
    def cell(self) -> int:
        """Among the used cells, the one in the scene."""
        return max(min(self._session.project.survey.measured_cell, self.experiment.size - 1), 0)

    @property
    def located(self) -> tuple[Population, int] | None:
        """The population of the cell in the scene and its place there, if it can be drawn."""
        if self._opened is not None:
            return self._opened[1], 0
        if not self.experiment.size:
            return None
        batch, place = self.experiment.locate(self.cell)
        return (batch.cells, place) if batch.cells.observations[place].is_located else None

    @property
    def has_images(self) -> bool:
        return any(batch.review for batch in self.experiment.batches)

    @property
    def blind(self) -> bool:
        """Whether nothing may show a nucleus's condition or file."""
        return self._blind and self.has_images

    @property
    def shows_unused(self) -> bool:
        """Whether the scene has a nucleus that no test sees, in place of `cell`."""
        return self._opened is not None

    @property
    def nucleus(self) -> Key | None:
        """The one in the scene, if it is of segmented images."""
        if self._opened is not None:
            return self._opened[0]
        experiment = self.experiment
        return reviewing.key_of(*experiment.locate(self.cell)) if experiment.size else None

    @property
    def plot(self) -> str:
        return self._session.project.survey.measured_plot

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def result(self) -> Result | None:
        test = self.experiment.test(self._borrowed().mark)
        return self._results.get(test) if test else None

    @property
    def failure(self) -> str:
        """Why the present question got no answer; a `Note` if a control can settle it."""
        return self._failure if self._asked == self._question() else ""

    @property
    def is_outdated(self) -> bool:
        """Whether there was an answer, or one was on its way, to another question."""
        asked = self._asked not in (None, self._question()) and not self._failure
        return self.result is None and (asked or bool(self.experiment.tests))

    def models(self) -> dict[str, Row]:
        """The populations that can stand for a model, by marks that last when they are saved."""
        rows = (row for row in self._populations.rows if row.cells)
        return {
            f"{self._mark(row)}/{row.place}": row
            for row in rows
            if row.summary and row.plan and row.summary.convergence.settled
        }

    def _mark(self, row: Row) -> str:
        assert row.summary is not None and row.plan is not None
        if row.summary not in self._marks:
            self._marks[row.summary] = testing.digest(plan_file(row.plan, trials=1))
        return self._marks[row.summary]

    def _borrowed(self) -> Borrowed:
        if self.design.population:
            if (row := self.models().get(self.design.population)) is None:
                return Borrowed()
            return Borrowed(f"{row.cells} cells of {row.name}", population=row.named_population)
        own = self.design.genome == OWN_GENOME
        return Borrowed.karyotype_of(self._session.problem) if own else Borrowed()

    def _question(self) -> object:
        return self.experiment.batches, self.design, self._borrowed().mark

    # What the user does

    def look_at(self, **changes: Any) -> None:
        if "measured_cell" in changes and self._opened is not None:
            self._opened = None
            self._session.changed.emit()
        self._populations.look_at(**changes)

    def show(self) -> None:
        self._populations.switch(Side.EXPERIMENT)

    def set_blind(self, blind: bool) -> None:
        """The scene goes to any nucleus, since the condition of the last one was known."""
        self._blind = blind
        if blind and self.experiment.size:
            self.look_at(measured_cell=random.randrange(self.experiment.size))
        self._session.changed.emit()

    def open(self, key: Key) -> None:
        """Show a nucleus in the scene, kept or not."""
        if (number := reviewing.number_of(self.experiment, key)) is not None:
            self.look_at(measured_cell=number)
        elif reviewing.batch_of(self.experiment, key.images):
            self._opened = key, segmented.alone(*reviewing.nucleus_of(key))
            self._session.changed.emit()

    def toggle(self, key: Key) -> None:
        """Drop a kept nucleus, or keep one that is left out. Undo takes it back."""
        batch, shown = reviewing.batch_of(self.experiment, key.images), self.nucleus
        if batch is None or batch.review is None:
            return
        own = (kept for *nucleus, kept in batch.review.decisions if tuple(nucleus) == key[1:])
        kept = next(own, reviewing.nucleus_of(key)[1].kept)
        self.edit(reviewing.decided, key.images, {(key.field, key.label): not kept})
        if shown is not None:  # its number may have changed
            self.open(shown)

    @property
    def last_edit(self) -> object:
        """What Undo would take back, on whichever side."""
        return self._session.past[-1] if self._session.past else None

    def take_back(self) -> None:
        """Undo the last edit, and leave nothing to redo."""
        self._session.undo()
        self._session.future.pop()
        self._session.changed.emit()

    def add(self, *populations: Population | tuple[Population, Review]) -> None:
        """Add measured cells, and show the first of them. Undo takes it back."""
        project, experiment = self._session.project, self.experiment
        for cells in populations:
            if isinstance(cells, Population):
                experiment = arranging.added(experiment, cells)
            else:
                experiment = reviewing.added(experiment, *cells)
        first = sum(len(batch.used) for batch in experiment.batches[: -len(populations)])
        survey = replace(project.survey.on(Side.EXPERIMENT), measured_cell=first)
        self._opened = None
        self._session.commit(replace(project, experiment=experiment, survey=survey))

    def edit(self, change: Callable[..., SavedExperiment], *given: Any, **named: Any) -> None:
        """Make one of the edits of `project.arranging`. Undo takes it back."""
        if (changed := change(self.experiment, *given, **named)) != self.experiment:
            if changed.batches is not self.experiment.batches:
                changed = reviewing.noted(changed)
            self._session.commit(replace(self._session.project, experiment=changed))

    def test(self) -> None:
        experiment, borrowed, jobs = self.experiment, self._borrowed(), self._populations.jobs
        self.stop()
        self.testing = True
        preparation = self._session.preparation
        preparation.ask_for([Part.SAMPLER])

        def run(told: expectation.Progress) -> _Found:
            while preparation.lacks([Part.SAMPLER]):  # compiling here would freeze the window
                told(0.0, "Preparing, the first time only")
                time.sleep(0.1)
            return testing.run(experiment, borrowed, told, jobs)

        self._start(run)

    def stop(self) -> None:
        """Without waiting: the thread ends by itself, and nothing more is heard of it."""
        if self._task is not None:
            self._task.cancel()
            self._task, self.testing = None, False
            self._session.changed.emit()

    # Keeping up

    def _follow_opened(self) -> None:
        if self._opened is not None:
            key, now = self._opened[0], self.experiment
            if not reviewing.batch_of(now, key.images) or reviewing.number_of(now, key) is not None:
                self._opened = None

    def _follow(self) -> None:
        self._follow_opened()
        if self._task is not None and self._asked != self._question():
            self.stop()
        elif self._task is None and not self._session.signalsBlocked():
            experiment = self.experiment
            test = experiment.test(self._borrowed().mark) if experiment.tests else None
            if test is not None and test not in self._results and not self.failure:
                self._start(lambda _: testing.restore(experiment, test))

    def _start(self, work: Callable[[expectation.Progress], _Found]) -> None:
        def run(progress: Progress) -> _Found | Note:
            def told(share: float, stage: str) -> None:
                progress(share)
                self.progress = share, stage

            try:
                return work(told)
            except InputError as error:  # which is shown with the control that answers it
                return error.note

        self._asked, self._failure, self.progress = self._question(), "", (0.0, "")
        self._task = Task(self, run, self._receive)
        self._task.failed.connect(self._fail)
        self._task.start()
        self._session.changed.emit()

    def _receive(self, found: _Found | Note) -> None:
        session, is_new = self._session, self.testing
        self._task, self.testing = None, False
        if isinstance(found, Note):
            self._failure = found
        elif self._asked == self._question():
            self._results[found[0]] = found[1]
            if is_new:
                tested = arranging.tested(self.experiment, found[0])
                session.project = replace(session.project, experiment=tested)
        session.changed.emit()

    @pyqtSlot(str)
    def _fail(self, message: str) -> None:
        if self.sender() is self._task:
            self._receive(Note("test-failed", message))
