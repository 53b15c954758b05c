"""How the session's arrangement is shown: look, selection, the user's values, and free space."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Protocol

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.look import Coloring, Isolation, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.scene import free_space
from ellipsoid_gui.rendering.scene.free_space import FreeSpace
from ellipsoid_gui.views.state.tasks import Task

_KEPT_SPACES = 4


class Holder(Protocol):
    """What a display needs of its session."""

    project: Project

    @property
    def problem(self) -> Problem: ...

    def commit(self, project: Project) -> None: ...


class Display(QObject):
    """The scene and all panels share it, so they share one selection.

    What is saved of it lives in the session's project, and only there.
    """

    changed = pyqtSignal(arguments=[])
    space_progressed = pyqtSignal(int, arguments=["percent"])
    selected = pyqtSignal(arguments=[])
    failed = pyqtSignal(str, arguments=["message"])

    def __init__(self, session: Holder) -> None:
        super().__init__(session)  # type: ignore[arg-type]  # the stubs ask for Self
        self._session = session
        self.dragged: Placement | None = None  # shown in place of the iterate, during a drag
        self.gliding: Placement | None = None  # drawn in its place, during a replay
        self._spaces: dict[Placement, FreeSpace] = {}
        self._measuring: Task | None = None

    @property
    def look(self) -> Look:
        return self._session.project.look

    @look.setter
    def look(self, look: Look) -> None:
        self._session.project = replace(self._session.project, look=look)

    @property
    def values(self) -> Values:
        return self._session.project.values

    @property
    def compared(self) -> bool:
        """The measured cell stands beside the model."""
        return self._session.project.compared

    @property
    def selection(self) -> tuple[int, ...]:
        return self.look.selection

    def change(self, **changes: Any) -> None:
        self.look = replace(self.look, **changes)
        if self._measuring is not None and not self.look.space:
            self._measuring.cancel()
            self._measuring = None
        self.changed.emit()

    def select(self, *bodies: int, isolated: bool = False) -> None:
        """A selected body is never hidden."""
        look, bodies = self.look, self._present(bodies)
        isolation = (
            Isolation.ALONE if isolated and look.isolation is Isolation.OFF else look.isolation
        )
        hidden = tuple(body for body in look.hidden if body not in bodies)
        self.change(
            selection=tuple(dict.fromkeys(bodies)),
            isolation=isolation if bodies else Isolation.OFF,
            hidden=hidden,
        )
        self.selected.emit()

    def pick(
        self, bodies: Sequence[int], keys: Qt.KeyboardModifier, isolated: bool = False
    ) -> None:
        """What a click on them does. Ctrl adds or removes them; Shift adds their chromosomes."""
        bodies = self._present(bodies)
        if keys & Qt.KeyboardModifier.ShiftModifier:
            problem = self._session.problem
            copies = (each for body in bodies for each in territories.homologs_of(problem, body))
            self.select(*self.selection, *bodies, *copies)
        elif not keys & Qt.KeyboardModifier.ControlModifier:
            self.select(*bodies, isolated=isolated)
        elif set(bodies) <= set(self.selection):
            self.select(*(body for body in self.selection if body not in bodies))
        else:
            self.select(*self.selection, *bodies)

    def _present(self, bodies: Sequence[int]) -> tuple[int, ...]:
        """A click can land on a view that still shows the cell before this one."""
        return tuple(body for body in bodies if body < len(self._session.problem.bodies))

    @property
    def chromosomes(self) -> list[str]:
        """Those of which a copy is selected, in the order of selection."""
        return self._session.problem.chromosomes.having(self.selection)

    def paint(self, *names: str, color: str | None = None) -> None:
        """The selection ends, so that its rings do not lie over the paint."""
        for name in names:
            self.look = self.look.painted(name, color)
        self.select()

    def unpaint(self, *names: str) -> None:
        self.look = self.look.unpainted(*names)
        self.changed.emit()

    def hide_or_fade(self, how: str) -> None:
        """Add the selection to the "hidden" or the "faded" bodies."""
        bodies = tuple(sorted({*getattr(self.look, how), *self.selection}))
        self.change(**{how: bodies}, selection=(), isolation=Isolation.OFF)

    def add_values(self, values: Values) -> None:
        """And colour by the first. Undo brings back a column that one of its title replaced."""
        if values.columns:
            look = replace(self.look, coloring=Coloring.COLUMN, column=next(iter(values.columns)))
            merged = Values({**self.values.columns, **values.columns})
            self._session.commit(replace(self._session.project, look=look, values=merged))

    def compare(self, on: bool) -> None:
        self._session.project = replace(self._session.project, compared=on)
        self.changed.emit()

    def drag(self, placement: Placement | None) -> None:
        self.dragged = placement
        self.changed.emit()

    def space_of(self, problem: Problem, placement: Placement) -> FreeSpace | None:
        """None until it has been made, on another thread; `changed` says when."""
        if placement not in self._spaces and self._measuring is None:

            def keep(found: FreeSpace) -> None:
                self._spaces = dict(list(self._spaces.items())[1 - _KEPT_SPACES :])
                self._spaces[placement], self._measuring = found, None
                self.changed.emit()

            def make(progress: Progress) -> FreeSpace:
                return free_space.of(problem.container, placement, progress=progress)

            self._measuring = task = Task(self, make, keep)
            task.progressed.connect(self.space_progressed)
            task.failed.connect(self._give_up_space)
            task.start()
        return self._spaces.get(placement)

    def _give_up_space(self, message: str) -> None:
        """Switched off, or the next redraw would fail again. Switching it on tries anew."""
        self.change(space=False)
        self.failed.emit(f"The free space was not measured. {message}")
