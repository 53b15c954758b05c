"""A run: the stream of iterates that the window, the command line and studies all consume."""

import time
from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from importlib import import_module
from typing import cast

import numpy as np

from ellipsoid_gui.geometry import neighbours
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Iterate, Stage, Status
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.settings import Shapes, Stopping
from ellipsoid_gui.sampling.starts import new_start
from ellipsoid_gui.solver import warmup
from ellipsoid_gui.solver.engines.subproblems import Backend, NumericalFailure
from ellipsoid_gui.solver.methods.method import Attempt, Candidate, Method, Point
from ellipsoid_gui.solver.objective import Objective
from ellipsoid_gui.solver.units import Units

_PAPER_TOL2 = 1e-4


class _Interruption(Exception):
    def __init__(self, status: Status) -> None:
        self.status = status


def method_for(configuration: Configuration) -> type[Method]:
    """Imported here, so that a run loads only the kernels that it needs."""
    if configuration.problem.measure is Measure.DEPTH:
        from ellipsoid_gui.solver.methods.spheres import Spheres

        return Spheres
    if configuration.settings.shapes is Shapes.EXACT:
        from ellipsoid_gui.solver.methods.exact import Exact

        return Exact
    from ellipsoid_gui.solver.methods.relaxed import Relaxed

    return Relaxed


def paper_tolerance(configuration: Configuration) -> float:
    """The overlap at which the paper's rule stops, or 0 where that rule is not in force."""
    problem, asked = configuration.problem, configuration.settings.stopping is Stopping.PAPER
    in_force = asked and problem.measure is Measure.TRACE
    return _PAPER_TOL2 * problem.container.volume if in_force else 0.0


def engine_named(name: str) -> Backend:
    return cast(Backend, import_module(f"ellipsoid_gui.solver.engines.{name}"))


def measure(configuration: Configuration) -> Iterate:
    """A placement as it is, feasible or not, with its overlaps."""
    problem, placement = configuration.problem, configuration.placed()
    if problem.measure is Measure.DEPTH:
        overlaps = neighbours.depths(placement)
    else:
        found = engine_named("fast").overlaps(placement, lambda: None)
        overlaps = Overlaps(found.pairs, found.values)
    objective = Objective(problem, configuration.settings)(placement, overlaps)
    return Iterate(number=0, placement=placement, overlaps=overlaps, objective=objective)


def history_of(configuration: Configuration, source: str = "") -> History:
    """A placed configuration, with its overlaps measured."""
    history = History(configuration, source)
    history.add(measure(configuration))
    return history


class Run:
    """Iterate over it, once, for the start and then every step that is tried.

    An iterate is accepted only if it is at least as good as all before it, over all restarts, so
    the objective never rises. Time counts only while the run computes, not while it waits.
    `cancelled` is asked between and during steps, and may make it wait.
    """

    def __init__(
        self, configuration: Configuration, cancelled: Callable[[], bool] = lambda: False
    ) -> None:
        configuration.problem.check_fit()
        configuration.check_method()
        self.configuration = configuration
        self.status = Status.UNFINISHED
        self.last: Iterate | None = None
        self.progress = 0.0  # the share of the nearest limit that is used; most runs end sooner
        self.engine: Backend | None = None  # in place of the one that the settings name
        self._cancelled = cancelled
        self._seconds = self._resumed = 0.0
        self._stream = self._iterates()

    def __iter__(self) -> Iterator[Iterate]:
        return self._stream

    def finish(self) -> Configuration:
        """Run to the end, and return the best arrangement with its result."""
        for _ in self:
            pass
        assert self.last is not None  # even a cancelled run has its start
        return self.configuration.at(replace(self.last, seconds=self._seconds), self.status)

    def _iterates(self) -> Iterator[Iterate]:
        settings = self.configuration.settings
        kind, engine = method_for(self.configuration), self.engine or engine_named(settings.engine)
        warmup.load(placed := self.configuration)
        if placed.placement is None:
            placed = new_start(placed)
        self._resumed = time.perf_counter()
        units = Units(placed)
        method = kind(units.scaled.problem, settings, engine, self._checkpoint)
        method.negligible = paper_tolerance(self.configuration) / units.length or method.negligible
        best = method.point(starts.start_of(units.scaled))
        yield from self._emit(units, Candidate(best, Stage.START), 0, accepted=True)
        status = Status.UNFINISHED
        try:
            for number in range(settings.restarts + 1):
                self._checkpoint()
                attempt = method.restart(best, number) if number else method.solve(best)
                before = best
                best, ending = yield from self._follow(units, method, attempt, best, number)
                if number == 0 or best is not before:
                    status = ending
                if best.objective <= method.negligible:
                    status = Status.NO_OVERLAP
                    break
        except _Interruption as interruption:
            status = interruption.status
        self._seconds, self.status = self._elapsed(), status

    def _follow(
        self, units: Units, method: Method, attempt: Attempt, best: Point, number: int
    ) -> Generator[Iterate, None, tuple[Point, Status]]:
        """Pass on one attempt's steps, up to the limit. Returns the best point and its ending."""
        settings = self.configuration.settings
        limit = (
            method.iteration_limit if settings.max_iterations is None else settings.max_iterations
        )
        current = best  # where the attempt stands, which may be worse than the best
        settled = best if number else None  # the point that the last attempt's status describes

        def to_the_best() -> Attempt:
            """An attempt may end away from its best point. Its status then says nothing of that."""
            nonlocal current
            status = yield from attempt
            if best is current or best is settled:
                return status
            current = best
            return (yield from method.descend(best))

        candidates = to_the_best()
        for done in range(1, limit + 1):
            try:
                candidate = next(candidates)
            except StopIteration as end:
                return best, end.value
            except (NumericalFailure, np.linalg.LinAlgError):
                return best, Status.NUMERICAL_FAILURE
            if current is not best:  # its radius and its gain say nothing of the way from the best
                candidate = Candidate(candidate.point, candidate.stage, candidate.taken)
            if candidate.taken:
                current = candidate.point
            accepted = candidate.taken and current.objective <= best.objective
            if accepted:
                best = current
            elif current is not best:
                candidate = Candidate(current, Stage.SEARCH)
            self.progress = max(
                (number + done / limit) / (settings.restarts + 1),
                self._elapsed() / (settings.time_limit or np.inf),
            )
            yield from self._emit(units, candidate, number, accepted)
            if best.objective <= method.negligible:
                return best, Status.NO_OVERLAP
            self._checkpoint()
        return best, Status.ITERATION_LIMIT

    def _emit(
        self, units: Units, candidate: Candidate, attempt: int, accepted: bool
    ) -> Iterator[Iterate]:
        def length(value: float | None) -> float | None:
            return None if value is None else value * units.length

        last, point = self.last, candidate.point
        if accepted or last is None:
            placement = units.restored(point.placement)
            overlaps = Overlaps(point.overlaps.pairs, point.overlaps.values * units.length)
            objective = point.objective * units.length
        else:
            placement, overlaps, objective = last.placement, last.overlaps, last.objective
        self._seconds = self._elapsed()
        self.last = Iterate(
            number=0 if last is None else last.number + 1,
            placement=placement,
            overlaps=overlaps,
            objective=objective,
            accepted=accepted,
            stage=candidate.stage,
            attempt=attempt,
            radius=length(candidate.radius),
            predicted=length(candidate.predicted),
            actual=length(candidate.actual),
            seconds=self._seconds,
        )
        yield self.last
        self._resumed = time.perf_counter()

    def _elapsed(self) -> float:
        return self._seconds + time.perf_counter() - self._resumed

    def _checkpoint(self) -> None:
        if self.last is None:  # there must be a start to end with
            return
        asked, cancelled = time.perf_counter(), self._cancelled()
        self._resumed += time.perf_counter() - asked
        if cancelled:
            raise _Interruption(Status.CANCELLED)
        limit = self.configuration.settings.time_limit
        if limit is not None and self._elapsed() >= limit:
            raise _Interruption(Status.TIME_LIMIT)
