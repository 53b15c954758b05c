"""The window's state: one project, its display, and the run that feeds them. It draws nothing."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path

from PyQt6.QtCore import QObject, pyqtSignal, pyqtSlot

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Iterate, Status
from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Engine, Settings
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.solver import warmup
from ellipsoid_gui.solver.engines.remote import RemoteReference
from ellipsoid_gui.solver.run import Run, measure
from ellipsoid_gui.views.state.display import Display
from ellipsoid_gui.views.state.preparation import Preparation
from ellipsoid_gui.views.state.worker import SolverThread

_UNDO_DEPTH = 50


class Activity(Enum):
    IDLE = auto()
    RUNNING = auto()
    PAUSED = auto()


@dataclass(eq=False)
class File:
    """Where a document is kept. All its undo steps share one, so Undo does not take back a Save."""

    path: Path | None = None
    holds: Project | None = None  # as it was opened or saved
    steps: int = 0  # in that project's history then; a run adds to it in place
    recovered: Path | None = None  # the name that it had before a crash, until it is saved


class Session(QObject):
    """An undo step is a whole `Project` and its `File`, so no field can be left behind."""

    changed = pyqtSignal(arguments=[])
    replaced = pyqtSignal(arguments=[])  # another history: the problem or its settings may differ
    aimed = pyqtSignal(object, arguments=["camera"])  # a project has brought its own
    failed = pyqtSignal(str, arguments=["message"])

    def __init__(self, parent: QObject, project: Project) -> None:
        super().__init__(parent)  # type: ignore[arg-type]  # the stubs ask for Self
        self.project, self.file = project, File()
        self.camera: Callable[[], Camera | None] = lambda: None  # the scene knows it
        self.display = Display(self)
        self.display.changed.connect(self.changed)
        self.display.failed.connect(self.failed)
        self.activity = Activity.IDLE
        self.pending_steps = 0  # asked for with Step, and not here yet
        self.past: deque[tuple[Project, File]] = deque(maxlen=_UNDO_DEPTH)
        self.future: list[tuple[Project, File]] = []
        self._thread: SolverThread | None = None  # signals of any other are late, and dropped
        self._run: Run | None = None
        self._reference = RemoteReference()
        self.preparation = Preparation(self)
        self.preparation.done.connect(self._advance)

    @property
    def history(self) -> History:
        return self.project.history

    @property
    def problem(self) -> Problem:
        return self.history.configuration.problem

    @property
    def settings(self) -> Settings:
        return self.history.configuration.settings

    @property
    def placement(self) -> Placement:
        return self.display.dragged or self.history.placement

    @property
    def is_preparing(self) -> bool:
        """Whether this cell waits for kernels that are being compiled."""
        return self.preparation.lacks(self._needs)

    @property
    def _needs(self) -> list[warmup.Part]:
        return warmup.needs(self.history.configuration)

    def prepare(self) -> None:
        """Nothing is computed until this is called."""
        self.preparation.start()

    def close(self) -> None:
        self.preparation.close()
        self._drop_thread()
        for thread in self.findChildren(SolverThread):
            thread.wait()
        self._reference.close()

    # The document

    def snapshot(self) -> Project:
        return replace(self.project, camera=self.camera())

    def load(
        self, configuration: Configuration, source: str | None = None, run: bool = False
    ) -> None:
        """Begin another history. The old one stays within reach of undo.

        It also stays in the project if the file holds it, so that the next Save does not erase it;
        and if another side shows, where nobody sees it go.
        """
        if source is None:  # the same cell, edited
            history = History(configuration, self.history.source, self.history.measured)
        else:
            history = History(configuration, source)
        saved = self.file.holds if self.file.path else None
        on_disk = saved is not None and self.history in (saved.history, *saved.earlier)
        unseen = self.project.survey.side is not Side.ONE
        self.commit(self.project.showing(history, keep=on_disk or unseen), run=run)

    def commit(self, project: Project, file: File | None = None, run: bool = False) -> None:
        """A change that Undo takes back. With a `file` it is another document."""
        self.past.append((self.snapshot(), self.file))
        self.future.clear()
        if file is None:
            project = replace(project, camera=None)  # the view stays as the user has it
        self._switch(project, file or self.file, run)

    def undo(self) -> None:
        self.future.append((self.snapshot(), self.file))
        self._switch(*self.past.pop())

    def redo(self) -> None:
        self.past.append((self.snapshot(), self.file))
        self._switch(*self.future.pop())

    def _switch(self, project: Project, file: File, run: bool = False) -> None:
        """A run goes on if the history stays."""
        if project.history is self.history:
            self.project, self.file = project, file
        else:
            self.stop()
            self._drop_thread()
            self.project, self.file = project, file
            self.display.dragged = self.display.gliding = None
            self.activity = Activity.RUNNING if run else Activity.IDLE
            self.replaced.emit()
            self._advance()
        if project.camera is not None:
            self.aimed.emit(project.camera)
        self.changed.emit()

    # The run

    def run(self) -> None:
        self.problem.check_fit()
        self.activity, self.pending_steps = Activity.RUNNING, 0
        self.go_to(len(self.history.frames))
        self._allow(math.inf)

    def pause(self) -> None:
        self.activity, self.pending_steps = Activity.PAUSED, 0
        self._allow(0)

    def step(self) -> None:
        """One more accepted iterate."""
        self.problem.check_fit()
        if self.activity is Activity.RUNNING:
            self.pause()
        self.activity = Activity.PAUSED
        self.pending_steps += 1
        self.go_to(len(self.history.frames))
        if self._run is not None and self._thread is not None:
            self._thread.allow_one_more()
        self._advance()

    def stop(self) -> None:
        if self._run is not None:
            self.history.status = Status.CANCELLED
            self._drop_thread()
        self.activity, self.pending_steps = Activity.IDLE, 0
        self.changed.emit()

    def _allow(self, count: float) -> None:
        if self._run is not None and self._thread is not None:
            self._thread.allow(count)
        self._advance()

    def _advance(self) -> None:
        """Start what is due: first measuring the start, then the run that was asked for."""
        if self._thread is None and self.preparation.ask_for(self._needs):
            if not self.history.frames:
                self._start(self._measuring(), math.inf)
            elif self.activity is not Activity.IDLE:
                self._start(
                    self._solving(),
                    self.pending_steps if self.activity is Activity.PAUSED else math.inf,
                )
        self.changed.emit()

    def _measuring(self) -> SolverThread:
        start = self.history.to_edit()

        def iterates() -> Iterator[Iterate]:
            yield measure(start)
            warmup.load(start)

        return SolverThread(self, iterates())

    def _solving(self) -> SolverThread:
        history = self.history
        thread = SolverThread(self, ())
        self._run = Run(history.to_go_on_from(), thread.must_end)
        if self.settings.engine is Engine.REFERENCE:
            self._run.engine = self._reference
        thread.iterates = history.continuation(self._run)
        history.status, history.runs = Status.UNFINISHED, history.runs + 1
        return thread

    def _start(self, thread: SolverThread, allowance: float) -> None:
        self._thread = thread
        thread.produced.connect(self._receive)
        thread.failed.connect(self._fail)
        thread.finished.connect(self._finish)
        thread.allow(allowance)
        thread.start()

    def _drop_thread(self) -> None:
        """Without waiting: it ends by itself, and is deleted then."""
        if self._thread is not None:
            self._thread.cancel()
        self._thread = self._run = None

    @pyqtSlot(object)
    def _receive(self, iterate: Iterate) -> None:
        if self.sender() is self._thread:
            self.history.add(iterate)
            if self._run is not None and iterate.accepted:
                self.pending_steps = max(self.pending_steps - 1, 0)
            self.changed.emit()

    @pyqtSlot(str)
    def _fail(self, message: str) -> None:
        if self.sender() is self._thread:
            self.stop()
            self._drop_thread()
            self.history.status = Status.NUMERICAL_FAILURE
            self.failed.emit(message)

    @pyqtSlot()
    def _finish(self) -> None:
        thread = self.sender()
        assert isinstance(thread, SolverThread)
        thread.wait()
        thread.deleteLater()
        if thread is self._thread:
            if self._run is not None:
                self.history.status = self._run.status
                self.activity, self.pending_steps = Activity.IDLE, 0
            self._thread = self._run = None
            self._advance()

    # What is shown

    def go_to(self, position: int, gliding: Placement | None = None) -> None:
        self.display.gliding = gliding
        self.history.position = max(min(position, len(self.history.frames) - 1), 0)
        self.changed.emit()
