"""A process for work that a thread cannot do beside a window.

That is work that holds the GIL for long, cannot be stopped half way, or wants a main thread.
"""

import multiprocessing
import signal
import threading
import time
import traceback
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.progress import Progress

_POLL_SECONDS = 0.05
_IDLE_SECONDS = 120  # it then ends, and gives its memory back
_PROGRESS, _ITEM, _RESULT, _FAULT = range(4)


class JobProcess:
    """It starts with the first job, and does one at a time. Any thread may call it.

    `lost` is the message if it dies. An `expected` error is raised as it is, and any other as a
    RuntimeError with the traceback in a note.
    """

    def __init__(self, lost: str, *expected: type[Exception]) -> None:
        self._lost, self._expected = lost, (InputError, *expected)
        self._turn = threading.Lock()
        self._process: Any = None
        self._pipe: Any = None
        self._last_used = 0.0

    def call(
        self, job: Callable[..., Any], progress: Progress, each: Callable[[Any], object] = id
    ) -> Any:
        """The result of `job(progress=…)` there. If `progress` raises, the job ends at once.

        What a generator yields is handed to `each` as it comes.
        """
        while not self._turn.acquire(timeout=_POLL_SECONDS):
            progress(0.0)
        try:
            kind, value = self._exchange(job, progress, each)
        except BaseException:
            self.close()
            raise
        finally:
            self._last_used = time.monotonic()
            self._turn.release()
        if kind == _FAULT:
            raise value
        return value

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def _exchange(
        self, job: Callable[..., Any], progress: Progress, each: Callable[[Any], object]
    ) -> tuple[int, Any]:
        expiring = time.monotonic() - self._last_used > 0.9 * _IDLE_SECONDS
        if self._process is None or expiring or not self._process.is_alive():
            self._start()
        share = 0.0
        try:
            self._pipe.send(job)
            while True:
                progress(share)
                if self._pipe.poll(_POLL_SECONDS):
                    kind, value = self._pipe.recv()
                    if kind == _PROGRESS:
                        share = value
                    elif kind == _ITEM:
                        each(value)
                    else:
                        return kind, value
        except (EOFError, OSError):
            raise InputError(self._lost) from None

    def _start(self) -> None:
        self.close()
        context = multiprocessing.get_context("spawn")  # a fork would copy Qt's threads' locks
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, self._expected), daemon=True)
        process.start()
        self._process = process
        theirs.close()


def _serve(pipe: Any, expected: tuple[type[Exception], ...]) -> None:
    """It writes no file, so it can be killed at any moment. It ends when its parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        while pipe.poll(_IDLE_SECONDS):
            job = pipe.recv()
            try:
                result = job(progress=lambda share: pipe.send((_PROGRESS, share)))
                if isinstance(result, Generator):
                    for item in result:
                        pipe.send((_ITEM, item))
                    result = None
                pipe.send((_RESULT, result))
            except expected as error:
                kind = next(kind for kind in expected if isinstance(error, kind))
                pipe.send((_FAULT, kind(*error.args)))
            except Exception as error:
                fault = RuntimeError(str(error) or type(error).__name__)
                fault.add_note(traceback.format_exc())
                pipe.send((_FAULT, fault))
