"""A progress bar on standard error. Where that is no terminal, a line now and then."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ellipsoid_gui.cli.options import note, silence_notes

_LOG_SECONDS = 5.0


class _Console(Console):
    def on_broken_pipe(self) -> None:
        self.quiet = True
        silence_notes()


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Yields a function that takes the share that is done, and a text."""
    console = _Console(stderr=True)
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
