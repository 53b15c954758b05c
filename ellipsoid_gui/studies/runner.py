"""Run the jobs that studies still lack: trials to pack, or blocks of cells to sample."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.studies import fitting, workers
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.trial_table import write_trials
from ellipsoid_gui.studies.workers import SCHEDULER_GONE, Cluster

MAX_JOBS = 1024
_LIVES = 3  # a trial that is under way at this many deaths of a worker counts as failed
_POLL_SECONDS = 0.1

Job = tuple[Study, int]


@dataclass(frozen=True)
class Progress:
    done: int
    failed: int
    total: int
    seconds_left: float | None
    unit: str = "trials"
    fitted: float | None = None  # the share of a fit that is done, until the cells can begin

    def __str__(self) -> str:
        text = f"{self.done:,} of {self.total:,} {self.unit}"
        if self.fitted is not None:
            text = f"Fitting to the Hi-C map: {self.fitted:.0%}"
        if self.failed:
            text += f", {self.failed} failed"
        if not self.seconds_left:
            return text
        if self.seconds_left < 90:
            return f"{text} · about {max(self.seconds_left, 1):.0f} s left"
        return f"{text} · about {self.seconds_left / 60:.0f} min left"


def run_studies(
    studies: Sequence[Study],
    jobs: int | None = None,
    scheduler: str | None = None,
    cancelled: Callable[[], bool] = lambda: False,
    pause: Callable[[], None] = lambda: None,
) -> Iterator[Progress]:
    """Run studies, and yield progress at the start and after each job, by then on disk.

    A plan with a Hi-C map is fitted first, on this computer.
    Sampling threads call `pause` often, so that a window can have the cores for a frame.
    """
    jobs = core_count() if jobs is None else whole(jobs, "jobs", 1, MAX_JOBS)
    with ExitStack() as stack:
        for each in studies:
            stack.enter_context(each.running())
        for each in studies:
            if fitting.is_due(each.plan):
                yield from _fit(each, jobs, cancelled, pause)
                if fitting.is_due(each.plan):
                    return
        yield from _run(studies, jobs, scheduler, cancelled, pause)


def _fit(
    study: Study, jobs: int, cancelled: Callable[[], bool], pause: Callable[[], None]
) -> Iterator[Progress]:
    """Fit a study's attractions to its map, and yield progress.

    A fit that is cancelled leaves nothing, so that a seed always gives the same attractions.
    """
    plan, target, began = study.plan, fitting.target_of(study.plan), time.monotonic()
    assert target is not None
    total = plan.trials * len(study.leaves)
    for share, attractions in fitting.fit(plan, target, jobs, pause):
        if share == 1:
            study.adopt(fitting.with_attractions(plan, attractions))
            return
        if not share:  # what came before was compiling and warming up
            began = time.monotonic()
        left = (time.monotonic() - began) * (1 - share) / share if share else None
        yield Progress(0, 0, total, left, study.work.unit, share)
        if cancelled():
            return


def _run(
    studies: Sequence[Study],
    jobs: int,
    scheduler: str | None,
    cancelled: Callable[[], bool],
    pause: Callable[[], None],
) -> Iterator[Progress]:
    leaves = [leaf for study in studies for leaf in study.leaves]
    # By trial number, so that all parts of a sweep fill in together.
    waiting = deque(sorted(((s, n) for s in leaves for n in s.missing()), key=lambda job: job[1]))
    total, failed, kind = sum(leaf.plan.trials for leaf in leaves), 0, leaves[0].work
    left = at_first = sum(study.work.size(number) for study, number in waiting)
    began, next_table = time.monotonic(), 0.0
    deaths: Counter[Job] = Counter()
    yield Progress(total - left, failed, total, None, kind.unit)
    while waiting and not cancelled():
        here = partial(workers.threads, pause=pause) if kind.in_threads else workers.local
        where = workers.cluster(scheduler) if scheduler else here(min(jobs, len(waiting)))
        with where as (executor, at_a_time):
            for (study, number), result in _results(
                executor, at_a_time, waiting, deaths, cancelled
            ):
                failed += not study.work.store(number, result)
                left -= study.work.size(number)
                if (now := time.monotonic()) >= next_table:
                    for each in studies:
                        write_trials(each)
                    next_table = now + 20 * (time.monotonic() - now)  # a twentieth of the time
                seconds_left = (now - began) * left / (at_first - left)
                yield Progress(total - left, failed, total, seconds_left, kind.unit)


def _results(
    executor: Executor,
    at_a_time: int,
    waiting: deque[Job],
    deaths: Counter[Job],
    cancelled: Callable[[], bool],
) -> Iterator[tuple[Job, dict[str, Any]]]:
    """Yield each job's result, until nothing waits or the executor breaks.

    What was lost with it waits again.
    """
    running: dict[Future[dict[str, Any]], Job] = {}
    broken = False
    while (running or (waiting and not broken)) and not cancelled():
        if isinstance(executor, Cluster):
            executor.check_workers()
        try:
            while not broken and len(running) < at_a_time and (job := _first_ready(waiting)):
                running[executor.submit(job[0].work.task(job[1]))] = job
                waiting.remove(job)
        except BrokenExecutor:
            broken = True
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            study, number = job = running.pop(future)
            if future.cancelled():
                raise InputError(SCHEDULER_GONE)
            error = future.exception()
            if isinstance(error, InputError):
                raise error
            if error and isinstance(executor, Cluster):
                executor.check_workers(at_once=True)  # another version may be the cause
            if isinstance(error, BrokenExecutor):
                broken = True
                deaths[job] += 1
                if deaths[job] < _LIVES:
                    waiting.appendleft(job)
                    continue
            yield job, study.work.lost(number, error) if error else future.result()


def _first_ready(waiting: deque[Job]) -> Job | None:
    """The first job that can run. A block of cells waits for the one before it in its chain."""
    return next((job for job in waiting if job[0].work.is_ready(job[1])), None)
