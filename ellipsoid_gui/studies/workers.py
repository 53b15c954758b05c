"""Where jobs run: in processes or threads on this machine, or on a dask.distributed cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from threadpoolctl import threadpool_limits

from ellipsoid_gui.base.errors import InputError

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "ELLIPSOID_GUI_THREADS",
)
_MOST_ON_WINDOWS = 61  # Python refuses more: Windows waits on at most 63 handles
_STACK_BYTES = 16 * 2**20  # macOS gives a thread 512 kB, too little for LLVM
_CONNECT_SECONDS = 10
_CLUSTER_QUEUE = 512  # trials handed to the scheduler at a time, at least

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
    """The same for work that holds no GIL, and so need not wait for processes to start."""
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


def checkpoint() -> None:
    """Lets the work of one of the `threads` pause, and ends it once it is no longer wanted."""
    if hasattr(_own, "check"):
        _own.check()


def _begin(dismissed: Any) -> None:
    """A worker uses one core, and ends in mid-trial if it is dismissed or its parent is killed."""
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
    """The same on a scheduler, which itself runs again what a lost worker held."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs dask.distributed: install the extra, pip install ".[cluster]"'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its errors arrive as exceptions
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no scheduler answers at {address}: {error}") from None
    with client:
        yield (
            client.get_executor(pure=False),
            max(_CLUSTER_QUEUE, 2 * sum(client.nthreads().values())),
        )
