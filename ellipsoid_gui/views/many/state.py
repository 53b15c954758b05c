"""The project's populations as the window knows them, and the threads that feed them.

It draws nothing. What is saved lives in the session's project, and only there.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from PyQt6.QtCore import QObject, pyqtSlot

from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.base.limits import MAX_TRIALS
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import all_names
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.project.populations import Files, Key, Recipe, SavedPopulation, Side, Survey
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.sampling.contacts import SavedMap
from ellipsoid_gui.solver import warmup
from ellipsoid_gui.solver.warmup import Part
from ellipsoid_gui.studies import archive, fitting, recipes
from ellipsoid_gui.studies.folder import PLAN_FILE, plan_file
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.runner import Progress
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.views.many.rows import Row, rows_of
from ellipsoid_gui.views.many.work import Order, PopulationThread
from ellipsoid_gui.views.state.session import Session

MOST_PLOTTED = 6
_MOST_GROWTH = 9  # times the cells that there are, since frozen chains never have enough
_BESIDE_A_MAP = "neighbours"  # the plot; its catalogue would load Matplotlib


class Populations(QObject):
    """Cells that have been made stay with their population, in every step of Undo that has it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)  # type: ignore[arg-type]  # the stubs ask for Self
        self._session = session
        self.rows: list[Row] = []
        self.jobs, self.scheduler = max(core_count() - 1, 1), ""  # a core is left to the window
        self.previewing = False  # the scene shows a set-up of which there is no population yet
        self._found: WeakKeyDictionary[Key, list[Summary]] = WeakKeyDictionary()
        self._files: WeakKeyDictionary[Key, Files] = WeakKeyDictionary()  # the latest of each
        self._tried: WeakKeyDictionary[Key, str] = WeakKeyDictionary()  # and why it failed
        self._threads: dict[Key, PopulationThread] = {}
        self._waiting: dict[Key, Order] = {}
        self._seen: tuple[SavedPopulation, ...] | None = None
        self._file = session.file
        session.changed.connect(self._follow)
        session.replaced.connect(self._follow_setup)
        session.preparation.done.connect(self._renew)
        session.display.selected.connect(self._follow_selection)

    # What there is

    @property
    def survey(self) -> Survey:
        return self._session.project.survey

    @property
    def recipe(self) -> Recipe:
        return self._session.project.recipe

    @property
    def current(self) -> Row | None:
        return self.rows[min(self.survey.row, len(self.rows) - 1)] if self.rows else None

    @property
    def shown(self) -> Row | None:
        """The one in the scene."""
        row = self.current
        return row if row and row.cells and not self.previewing else None

    @property
    def cell(self) -> int:
        return min(self.survey.cell, self.shown.cells - 1) if self.shown else 0

    @property
    def plotted(self) -> list[Row]:
        return [row for row in self.rows if row.is_ticked and row.summary][-MOST_PLOTTED:]

    @property
    def inks(self) -> dict[Row, int]:
        """The number of each plotted population's colour. No two are the same."""
        rows = self.plotted
        return dict(zip(rows, palette.apart([row.number for row in rows]), strict=True))

    @property
    def colors(self) -> tuple[str, ...]:
        """Of the chosen chromosomes."""
        return tuple(paint.color for paint in self._painted(self.survey).paints)

    def _painted(self, survey: Survey) -> Survey:
        own = self._session.display.look.paints
        return replace(survey, paints=palette.paints(survey.chromosomes, own, survey.paints))

    @property
    def busy(self) -> bool:
        return bool(self._threads or self._waiting)

    @property
    def working(self) -> bool:
        """Cells are being made."""
        return bool(self._waiting) or any(thread.order for thread in self._threads.values())

    def is_busy(self, row: Row) -> bool:
        return row.kept.key in self._threads or row.kept.key in self._waiting

    def can_grow(self, row: Row | None) -> bool:
        return row is not None and row.plan is not None and not self.is_busy(row)

    def failure(self, row: Row) -> str:
        return self._tried.get(row.kept.key, "")

    @property
    def progress(self) -> Progress | None:
        """Of all that is being made."""
        if not (each := [t.progress for t in self._threads.values() if t.progress]):
            return None
        done, failed, total = map(
            sum, zip(*((p.done, p.failed, p.total) for p in each), strict=True)
        )
        left = max(p.seconds_left or 0 for p in each)
        fitted = min((p.fitted for p in each if p.fitted is not None), default=None)
        return Progress(done, failed, total, left, min(p.unit for p in each), fitted)

    def chromosomes(self) -> list[str]:
        """All that can be selected."""
        problems = [row.summary.results.problem for row in self.rows if row.summary]
        problems = problems or [self._session.problem]
        names = all_names(problem.chromosomes.names for problem in problems)
        return list(dict.fromkeys([*names, *self.survey.chromosomes]))

    # What the user does

    def look_at(self, **changes: Any) -> None:
        if changes.keys() & {"row", "cell", "cloud"}:
            self.previewing = False
        self._put(survey=self._painted(replace(self.survey, **changes)))

    def switch(self, side: Side) -> None:
        leaving = self.survey.side is Side.ONE and side is not Side.ONE
        chosen = tuple(self._session.display.chromosomes) if leaving else ()
        survey = self.survey.on(side)
        self._put(survey=self._painted(replace(survey, chromosomes=chosen or survey.chromosomes)))

    def select(self, names: Sequence[str]) -> None:
        names = tuple(dict.fromkeys(filter(None, names)))
        self._session.display.select(*self._session.problem.chromosomes.copies(*names))
        self.look_at(chromosomes=names)  # also those that the single cell lacks

    def change_recipe(self, **changes: Any) -> None:
        self._put(recipe=replace(self.recipe, **changes))

    def set_map(self, hic: SavedMap | None) -> None:
        """Show a Hi-C map beside the populations, or none. Undo takes it back."""
        project = self._session.project
        survey = replace(self.survey.on(Side.MANY), plot=_BESIDE_A_MAP) if hic else self.survey
        recipe = replace(self.recipe, hic=hic, fit=False)
        self._session.commit(replace(project, recipe=recipe, survey=survey))

    def sample(self) -> None:
        """A population of the present cell. If there is the same one already, more cells for it."""
        plan, notes = recipes.plan(self._session.project)
        self.switch(Side.MANY)
        wanted = plan_file(plan, trials=1)
        for row in self.rows:
            if row.kept.files.get(PLAN_FILE) == plan_file(plan) and row.plan is None:
                return
            asked = row.plan and fitting.with_attractions(row.plan, None)
            if asked is not None and plan_file(asked, trials=1) == wanted:
                self.look_at(row=row.number)
                if self.can_grow(row):
                    self.grow(row, plan.trials)
                return
        self.begin(plan, notes)

    def begin(self, plan: Plan, notes: tuple[Note, ...], name: str = "") -> None:
        archive.check_room(self.size() + archive.expected_size(plan))
        kept = SavedPopulation({PLAN_FILE: plan_file(plan)}, name=name, notes=notes)
        self.add(kept, Order(plan.trials, self.jobs, self.scheduler))

    def add(self, kept: SavedPopulation, order: Order | None = None) -> None:
        """Any population, such as `SavedPopulation(population=...)`. Undo takes it back."""
        project, self.previewing = self._session.project, False
        if order is not None:
            self._waiting[kept.key] = order
        survey = replace(project.survey.on(Side.MANY), row=len(self.rows), cell=0)
        self._session.commit(
            replace(project, populations=(*project.populations, kept), survey=survey)
        )

    def grow(self, row: Row, more: int | None = None) -> None:
        """Make the cells that it lacks. If it lacks none, `more`, or as many as it takes."""
        assert row.plan is not None and row.summary is not None
        cells, wanted = row.plan.trials, row.summary.convergence.wanted
        if row.summary.complete:
            cells += more or min(max(wanted - cells, cells), _MOST_GROWTH * cells)
        plan = replace(row.plan, trials=min(cells, MAX_TRIALS))
        archive.check_room(self.size() - row.kept.size + archive.expected_size(plan))
        self._waiting[row.kept.key] = Order(plan.trials, self.jobs, self.scheduler)
        self._renew()

    def stop(self) -> None:
        self._waiting.clear()
        for thread in self._threads.values():
            thread.requestInterruption()
        self._renew()

    def remove(self, row: Row) -> None:
        project = self._session.project
        others = tuple(each for each in project.populations if each.key is not row.kept.key)
        self._session.commit(replace(project, populations=others))

    def rename(self, row: Row, name: str) -> None:
        project = self._session.project
        self._session.commit(replace(project, populations=self._with(row, name=name.strip())))

    def tick(self, row: Row, on: bool) -> None:
        others = tuple(place for place in row.kept.unplotted if place != row.place)
        self._put(populations=self._with(row, unplotted=others if on else (*others, row.place)))

    def size(self) -> int:
        """In bytes, once all that is under way has been made."""
        plans = {row.kept.key: row.plan for row in self.rows if self.is_busy(row)}
        return sum(
            archive.expected_size(plan) if (plan := plans.get(kept.key)) else kept.size
            for kept in self._session.project.populations
        )

    def close(self) -> None:
        self._waiting.clear()
        for thread in self._threads.values():
            thread.blockSignals(True)
            thread.requestInterruption()
        for thread in self._threads.values():
            thread.wait()

    # Keeping up

    def _put(self, **changes: Any) -> None:
        self._session.project = replace(self._session.project, **changes)
        self._session.changed.emit()

    def _with(self, row: Row, **changes: Any) -> tuple[SavedPopulation, ...]:
        return tuple(
            replace(kept, **changes) if kept.key is row.kept.key else kept
            for kept in self._session.project.populations
        )

    def _follow_selection(self) -> None:
        if self.survey.side is not Side.ONE:
            self.look_at(chromosomes=tuple(self._session.display.chromosomes))

    def _follow_setup(self) -> None:
        session, means = self._session, human.undrawn(self._session.problem)
        known = any(row.summary and row.summary.results.problem == means for row in self.rows)
        self.previewing = session.file is self._file and not known
        self._file = session.file

    @property
    def is_preparing(self) -> bool:
        """Whether sampling must wait for kernels that are being compiled."""
        return self._session.preparation.lacks(self._needs)

    @property
    def _needs(self) -> list[Part]:
        packing = warmup.needs(self._session.history.configuration)
        return [
            Part.SAMPLER,
            *(part for part in packing if self.recipe.packed or part is Part.IMAGES),
        ]

    def _renew(self) -> None:
        self._seen = None
        self._follow()
        self._session.changed.emit()

    def _follow(self) -> None:
        session = self._session
        if session.project.populations is self._seen or session.signalsBlocked():
            return
        if (
            latest := tuple(map(self._latest, session.project.populations))
        ) != session.project.populations:
            session.project = replace(session.project, populations=latest)
        self._seen = session.project.populations
        keys = {kept.key for kept in latest}
        self._waiting = {key: order for key, order in self._waiting.items() if key in keys}
        for key in self._threads.keys() - keys:
            self._threads[key].requestInterruption()
        for kept in latest if latest and session.preparation.ask_for(self._needs) else ():
            unread = kept.key not in self._found and kept.key not in self._tried
            if kept.key not in self._threads and (unread or kept.key in self._waiting):
                self._start(kept, self._waiting.pop(kept.key, None))
        self.rows = rows_of([(kept, self._found.get(kept.key, [])) for kept in latest])

    def _latest(self, kept: SavedPopulation) -> SavedPopulation:
        files = self._files.get(kept.key, kept.files)
        return kept if files is kept.files else replace(kept, files=files)

    def _start(self, kept: SavedPopulation, order: Order | None) -> None:
        self._threads[kept.key] = thread = PopulationThread(self, kept, order)
        self._tried.pop(kept.key, None)
        thread.found.connect(self._receive)
        thread.failed.connect(self._fail)
        thread.finished.connect(self._finish)
        thread.start()

    # Slots of this object, and no partials, so that what is still queued is deleted with it.

    def _senders_key(self) -> Key:
        thread = self.sender()
        assert isinstance(thread, PopulationThread)
        return thread.kept.key

    @pyqtSlot(object, object)
    def _receive(self, files: Files, parts: list[Summary]) -> None:
        key = self._senders_key()
        self._files[key], self._found[key] = files, parts
        self._renew()

    @pyqtSlot(str)
    def _fail(self, message: str) -> None:
        self._tried[self._senders_key()] = message
        self._session.failed.emit(message)

    @pyqtSlot()
    def _finish(self) -> None:
        thread = self._threads.pop(self._senders_key())
        thread.wait()
        thread.deleteLater()
        self._renew()
