"""Run a batch: on this machine's cores or on a cluster, and only what its folder still lacks."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.batches import folder, packing, work
from ellipsoid_gui.batches.planning import Job, Plan, all_failed
from ellipsoid_gui.batches.records import Batch, FieldRecord
from ellipsoid_gui.batches.store import Store
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.destinations import Guard, Inputs
from ellipsoid_gui.studies import workers
from ellipsoid_gui.studies.ownership import Lock
from ellipsoid_gui.studies.runner import MAX_JOBS, Progress
from ellipsoid_gui.version import __version__

_POLL_SECONDS = 0.1
_WORKER_BYTES, _VOXEL_BYTES, _PAINT_BYTES = 300 * 2**20, 10, 4  # what a field takes, roughly
_MEMORY_SHARE = 0.7
_WORTH_PROCESSES = 20_000_000  # voxels in all. Fewer are done before processes have started
_NO_MEMORY = "there was too little memory for it; crop it, or use a machine with more"

Outcome = tuple[Job, work.Result | Note]


def run(
    plan: Plan,
    out: files.PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Callable[[Progress], None] = lambda _: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Batch:
    """Segment the fields that the folder `out` lacks, and write its tables.

    Args:
        plan: What `planning.plan` made of a request.
        out: The folder. Whatever an earlier run left there, and this one does not ask for, goes.
        jobs: How many fields at a time. By default one a core, as far as memory allows.
        scheduler: The address of a dask scheduler, whose workers see the same files.
        overwrite: Replace files of other origin too. An input is never replaced.
        progress: Told at the start and after each field, which by then is on disk. It may raise.
        cancelled: Asked often. What was finished is kept, and `Batch.waiting` counts the rest.
    """
    jobs = None if jobs is None else whole(jobs, "jobs", 1, MAX_JOBS)
    if scheduler:  # before the folder is touched
        with workers.cluster(scheduler):
            pass
    out, guard = Path(out), Guard(Inputs(*plan.inputs, plan.request.layout), overwrite)
    if not folder.is_batch(out):  # so that a refusal leaves nothing, not even a lock
        folder.results(out, guard, editable=False)
        Store(out, plan.jobs, guard)
        with files.writing(out):
            out.mkdir(parents=True, exist_ok=True)
    with Lock.on(out).held():
        state = _Run(plan, out, guard)
        try:
            state.segment(jobs, scheduler, progress, cancelled)
        finally:
            batch = state.write()
    if not batch.fields and not batch.waiting:
        raise all_failed(list(batch.failures))
    return batch


class _Run:
    """The state of one run. At any time, its folder's tables hold nothing stale."""

    def __init__(self, plan: Plan, out: Path, guard: Guard) -> None:
        self._plan, self._out, self._guard = plan, out, guard
        self._failures = dict[str, Note]()
        old = self._saved()
        self._reviews = old.reviews if old else {}
        self._results = folder.results(out, guard, editable=bool(old and old.has_own_columns))
        self._store = Store(out, plan.jobs, guard)
        self._fields = {
            job.name: self._record(job) for job in plan.jobs if job.name in self._store.done
        }
        self._notes = [n for n in (old.batch.notes if old else ()) if n.code == "deleted-rows"]
        asked = {job.name for job in plan.jobs}
        if gone := [name for name in self._store.stale if name not in asked]:
            text = f"Earlier results of other images were removed from the folder: {some(gone)}."
            self._notes.append(Note("results-removed", text))
        if len(self._fields) < len(plan.jobs) or self._store.stale:
            self._write()
            self._store.clear()

    def _saved(self) -> folder.Saved | None:
        """A review is work that cannot be redone, so one that cannot be read stops the run."""
        try:
            return folder.saved(self._out, mending=True) if folder.is_batch(self._out) else None
        except InputError as error:
            if self._guard.overwrite:
                return None
            raise InputError(Note(error.note.code, error.note, overwrite="")) from None

    def _record(self, job: Job) -> FieldRecord:
        findings = packing.findings_in(folder.field_bytes(self._out, job.name))
        return FieldRecord(job.name, job.source, job.header.title, job.place, findings)

    def segment(
        self,
        jobs: int | None,
        scheduler: str | None,
        progress: Callable[[Progress], None],
        cancelled: Callable[[], bool],
    ) -> None:
        waiting = [job for job in self._plan.jobs if job.name not in self._fields]
        total, began = len(self._plan.jobs), time.monotonic()
        left = at_first = sum(job.voxels for job in waiting)
        progress(Progress(len(self._fields), 0, total, None, "fields"))
        with closing(_outcomes(waiting, jobs, scheduler, cancelled)) as outcomes:  # type: ignore[type-var]
            for job, outcome in outcomes:
                if isinstance(outcome, Note):
                    self._failures[job.name] = outcome.at(job.title)
                else:
                    self._store.put(job, outcome)
                    self._fields[job.name] = self._record(job)
                left -= job.voxels
                failed, seconds = len(self._failures), time.monotonic() - began
                done = len(self._fields) + failed
                progress(
                    Progress(done, failed, total, seconds * left / (at_first - left), "fields")
                )

    def write(self) -> Batch:
        """With what the user has typed into nuclei.csv while the run went on."""
        if (now := self._saved()) is not None:
            self._reviews = now.reviews
        return self._write()

    def _write(self) -> Batch:
        plan, request = self._plan, self._plan.request
        done = [self._fields[job.name] for job in plan.jobs if job.name in self._fields]
        failed = [self._failures[job.name] for job in plan.jobs if job.name in self._failures]
        batch = Batch(
            tuple(folder.reviewed(field, self._reviews) for field in done),
            request.settings,
            request.nuclei is None,
            request.command(self._out),
            __version__,
            (*plan.failures, *failed),
            len(plan.jobs) - len(done) - len(failed),
            plan.notes,
        )
        folder.write(batch, self._reviews, self._results)
        idle = folder.idle_reviews(batch, self._reviews)
        return replace(batch, notes=(*batch.notes, *self._notes, *idle))


def at_a_time(jobs: Sequence[Job]) -> int:
    """One field a core, as far as the largest ones fit into memory together."""
    need = max(job.voxels * (_VOXEL_BYTES + _PAINT_BYTES * len(job.paints)) for job in jobs)
    fitting = int(_MEMORY_SHARE * workers.memory_bytes() / (need + _WORKER_BYTES))
    return max(1, min(core_count(), fitting))


def _outcomes(
    jobs: Sequence[Job], count: int | None, scheduler: str | None, cancelled: Callable[[], bool]
) -> Iterator[Outcome]:
    """A field that was under way when a process died is tried again alone, and then given up."""
    waiting, suspects = deque(jobs), list[Job]()
    if jobs and count is None:
        count = at_a_time(jobs) if sum(job.voxels for job in jobs) > _WORTH_PROCESSES else 1
    while waiting and not cancelled():
        count = min(count or 1, len(waiting))
        here = workers.local if count > 1 else workers.threads
        with workers.cluster(scheduler) if scheduler else here(count) as (executor, most):
            yield from _finished(executor, most, waiting, suspects, cancelled)
        while suspects and not cancelled():
            job, died = suspects.pop(), list[Job]()
            with workers.local(1) as (executor, _):
                yield from _finished(executor, 1, deque([job]), died, cancelled)
            if died:
                text = "its process ended without a result: the file is damaged, or memory ran out"
                yield job, Note("worker-died", text)


def _finished(
    executor: Executor,
    most: int,
    waiting: deque[Job],
    lost: list[Job],
    cancelled: Callable[[], bool],
) -> Iterator[Outcome]:
    """Until nothing waits, or the executor breaks. What went down with it is `lost`."""
    running: dict[Future[work.Result | Note], Job] = {}
    broken = False
    while (running or (waiting and not broken)) and not cancelled():
        if isinstance(executor, workers.Cluster):
            executor.check_workers()
        try:
            while waiting and not broken and len(running) < most:
                running[executor.submit(attempt, waiting[0])] = waiting[0]
                waiting.popleft()
        except BrokenExecutor:
            broken = True
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            job = running.pop(future)
            if future.cancelled():
                raise InputError(workers.SCHEDULER_GONE)
            if isinstance(error := future.exception(), InputError):  # of the cluster, not the field
                raise error
            if isinstance(error, BrokenExecutor):
                broken = True
                lost.append(job)
            elif error is not None:
                text = f"could not be segmented ({type(error).__name__}: {str(error)[:200]})"
                yield job, Note("not-segmented", text)
            else:
                yield job, future.result()


def attempt(job: Job) -> work.Result | Note:
    """What a worker does: a field's result, or why it has none."""
    try:
        return work.do(job)
    except InputError as error:
        return error.note
    except MemoryError:
        return Note("no-memory", _NO_MEMORY, jobs="1")
