"""Where jobs run: in processes or threads on this machine, or on a dask.distributed cluster."""

import ctypes
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.version import __version__

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "ELLIPSOID_GUI_THREADS",
)
_MOST_ON_WINDOWS = 61  # Python refuses more: Windows waits on at most 63 handles
_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 kB, too little for LLVM
_USUAL_MEMORY = 8 * 2**30
_CONNECT_SECONDS = 10
_CLUSTER_QUEUE = 512  # trials handed to the scheduler at a time, at least
_CHECK_SECONDS = 0.5  # between two looks for new workers
SCHEDULER_GONE = Note(
    "scheduler-gone", "the scheduler went away; what was finished is kept, and the run can resume"
)

_own = threading.local()


@contextmanager
def local(jobs: int) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many trials to hand it at a time. On leaving, its processes end."""
    context = multiprocessing.get_context("spawn")  # a fork would copy Qt's threads' locks
    dismissed = context.RawValue("b", 0)
    if sys.platform == "win32":
        jobs = min(jobs, _MOST_ON_WINDOWS)
    pool = ProcessPoolExecutor(jobs, context, initializer=_begin, initargs=(dismissed,))
    try:
        yield pool, jobs + 1
    finally:
        dismissed.value = 1
        pool.shutdown(cancel_futures=True)


@contextmanager
def threads(jobs: int, pause: Callable[[], None] = lambda: None) -> Iterator[tuple[Executor, int]]:
    """An executor of threads, and its queue's length, for work that holds no GIL.

    Such work need not wait for processes to start.
    """
    dismissed = threading.Event()

    def check() -> None:
        pause()
        if dismissed.is_set():
            raise CancelledError

    size = threading.stack_size(_STACK_BYTES)
    pool = ThreadPoolExecutor(jobs, initializer=setattr, initargs=(_own, "check", check))
    try:
        yield pool, jobs + 1
    finally:
        dismissed.set()
        pool.shutdown(cancel_futures=True)
        threading.stack_size(size)


def memory_bytes() -> int:
    """The memory of this machine, or of the container that the program runs in."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value or _USUAL_MEMORY  # a virtual machine may not tell
    found = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            found.append(int(Path("/sys/fs/cgroup", limit).read_bytes()))
    return min(found)


def checkpoint() -> None:
    """Lets the work of one of the `threads` pause, and ends it once it is no longer wanted."""
    if hasattr(_own, "check"):
        _own.check()


def _begin(dismissed: Any) -> None:
    """Set up a worker: it uses one core, and ends at once if dismissed or its parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(_ONE_THREAD, "1"))  # for the libraries that are yet to load
    threadpool_limits(1)  # for those that have loaded
    parent = multiprocessing.parent_process()

    def watch() -> None:
        while parent is not None and parent.is_alive() and not dismissed.value:
            time.sleep(0.1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on a scheduler, and its queue's length.

    The scheduler itself runs again what a lost worker held.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs dask.distributed: install the extra, pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its errors arrive as exceptions
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:  # what dask says here is about its own insides
        text = (
            f"no scheduler answers at {address}. Check that it is running, that this machine can "
            "reach it, and that its address has the form tcp://HOST:PORT"
        )
        raise InputError(Note("no-scheduler", text)) from None
    with client:
        yield Cluster(client), max(_CLUSTER_QUEUE, 2 * sum(client.nthreads().values()))


class Cluster(Executor):
    """A scheduler's workers. One with another version of the app ends the run, and does no job.

    What is sent to ask for a version is a local function: it travels as code, so that it also
    runs where the app is older or absent.
    """

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._checked: set[str] = set()
        self._due = 0.0
        self.check_workers()
        # It unpacks each job on the way, so it needs the app too.
        _require_version("the scheduler", self._ask(lambda: client.run_on_scheduler(_asker())))

    def submit(self, job: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        wanted, version = __version__, _asker()
        refusal = str(_other_version("a worker", "another version"))

        def guarded(job: Callable[[], Any]) -> Any:
            """Run a job only if this worker has the app's version.

            A worker that has just joined can get a job before it is checked.
            """
            if version() != wanted:
                raise InputError(refusal)
            return job()

        return self._executor.submit(guarded, partial(job, *args, **kwargs))

    def check_workers(self, at_once: bool = False) -> None:
        """Ask the workers that have joined since the last call for their version."""
        if time.monotonic() < self._due and not at_once:
            return
        client = self._client
        if new := sorted(self._ask(client.nthreads).keys() - self._checked):
            found = self._ask(lambda: client.run(_asker(), workers=new, on_error="ignore"))
            for address, version in found.items():
                _require_version(f"the worker at {address}", version)
                self._checked.add(address)
        self._due = time.monotonic() + _CHECK_SECONDS

    def _ask(self, question: Callable[[], Any]) -> Any:
        try:
            return question()
        except Exception:  # a client without its scheduler fails in many ways
            raise InputError(SCHEDULER_GONE) from None


def _asker() -> Callable[[], str]:
    def version() -> str:
        try:
            from ellipsoid_gui.version import __version__ as found
        except ImportError:
            return ""
        return found

    return version


def _require_version(who: str, version: str) -> None:
    if version != __version__:
        found = f"version {version}" if version else "no installation"
        raise InputError(_other_version(who, found))


def _other_version(who: str, found: str) -> Note:
    return Note(
        "other-version",
        f"{who} has {found} of ellipsoid-gui, and this machine has {__version__}. "
        "Install the same version there and restart it; what was finished is kept",
    )
