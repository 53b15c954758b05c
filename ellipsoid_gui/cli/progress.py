"""Notes and a progress bar on standard error. Where that is no terminal, a line now and then."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ellipsoid_gui.cli.advice import with_flags

_LOG_SECONDS = 5.0


def note(*messages: str) -> None:
    for message in filter(None, messages):
        try:
            print(with_flags(message), file=sys.stderr, flush=True)
        except BrokenPipeError:
            silence_notes()


def say(*lines: str) -> None:
    """Print lines of a result, which may be notes."""
    print(*map(with_flags, lines), sep="\n", flush=True)


def silence_notes() -> None:
    """Discard further notes: nobody reads them any more, which is no reason to lose the work."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Show a progress bar, and yield a function that takes the share that is done and a text."""
    from rich.console import Console  # slow to import
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    class Patient(Console):
        def on_broken_pipe(self) -> None:
            self.quiet = True
            silence_notes()

    console = Patient(stderr=True)
    columns = BarColumn(24), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, redirect_stdout=False) as bar:
        task, logged = bar.add_task("starting", total=1.0), time.monotonic()

        def update(share: float, text: str) -> None:
            nonlocal logged
            bar.update(task, completed=share, description=text)
            if not console.is_terminal and time.monotonic() - logged > _LOG_SECONDS:
                note(text)
                logged = time.monotonic()

        yield update
