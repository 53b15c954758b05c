"""Run the trials that studies still lack."""

import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from typing import Any

from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.studies import tables, workers
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.studies.trial import failure, run_trial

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

    def __str__(self) -> str:
        text = f"{self.done} of {self.total} trials"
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
) -> Iterator[Progress]:
    """Progress at the start and after each trial, which by then is on disk."""
    jobs = core_count() if jobs is None else whole(jobs, "jobs", 1, MAX_JOBS)
    leaves = [leaf for study in studies for leaf in study.leaves]
    # By trial number, so that all parts of a sweep fill in together.
    waiting = deque(sorted(((s, n) for s in leaves for n in s.missing()), key=lambda job: job[1]))
    total, left, failed = sum(leaf.plan.trials for leaf in leaves), len(waiting), 0
    began, at_first, next_table = time.monotonic(), left, 0.0
    deaths: Counter[Job] = Counter()
    yield Progress(total - left, failed, total, None)
    while waiting and not cancelled():
        where = workers.cluster(scheduler) if scheduler else workers.local(min(jobs, len(waiting)))
        with where as (executor, at_a_time):
            for (study, number), document in _results(
                executor, at_a_time, waiting, deaths, cancelled
            ):
                study.store(number, document)
                left, failed = left - 1, failed + bool(study.rows[number].error)
                if (now := time.monotonic()) >= next_table:
                    for each in studies:
                        tables.write_trials(each)
                    next_table = now + 20 * (time.monotonic() - now)  # a twentieth of the time
                yield Progress(
                    total - left, failed, total, (now - began) * left / (at_first - left)
                )


def _results(
    executor: Executor,
    at_a_time: int,
    waiting: deque[Job],
    deaths: Counter[Job],
    cancelled: Callable[[], bool],
) -> Iterator[tuple[Job, dict[str, Any]]]:
    """Until nothing waits, or the executor breaks. What was lost with it waits again."""
    running: dict[Future[dict[str, Any]], Job] = {}
    broken = False
    while (running or (waiting and not broken)) and not cancelled():
        try:
            while waiting and not broken and len(running) < at_a_time:
                study, number = waiting[0]
                future = executor.submit(run_trial, study.plan, number)
                running[future] = waiting.popleft()
        except BrokenExecutor:
            broken = True
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            study, number = job = running.pop(future)
            if future.cancelled():
                raise InputError("the scheduler went away; the same command resumes the study")
            error = future.exception()
            if isinstance(error, BrokenExecutor):
                broken = True
                deaths[job] += 1
                if deaths[job] < _LIVES:
                    waiting.appendleft(job)
                    continue
            lost = f"its worker was lost ({type(error).__name__})"
            yield job, failure(study.plan, number, lost) if error else future.result()


def study(
    plan: Plan, folder: PathLike, jobs: int | None = None, scheduler: str | None = None
) -> list[Summary]:
    """Run or resume a study, and write its tables. Returns a summary for each value of its sweep.

    Workers are started afresh, so a script calls this under `if __name__ == "__main__":`.
    """
    created = Study.create(plan, folder)
    for _ in run_studies([created], jobs, scheduler):
        pass
    summaries = tables.write_all(created)
    for note in created.notes.values():
        warnings.warn(note, stacklevel=2)
    return summaries
