"""Pictures, plots and movies, made in a process of their own while the window goes on.

A thread would not do: macOS gives OpenGL windows to the main thread alone, Matplotlib's settings
are global, and neither library can be stopped in the middle of a picture.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from PIL import Image
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.process import JobProcess
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.rendering.publish.layout import DRAWINGS, PICTURES
from ellipsoid_gui.views.state.tasks import Task

if TYPE_CHECKING:
    from ellipsoid_gui.rendering.publish.movies import Movie

_LOST = "the drawing stopped unfinished; a smaller picture would need less memory"
Preview = tuple[Image.Image, tuple[int, int]]  # and the size of the picture itself


class Drawable(Protocol):
    """A figure or a plot, with all that says how it looks."""

    def encoded(self, suffix: str, progress: Progress) -> bytes: ...

    def image(self, progress: Progress) -> Image.Image: ...

    def preview(self, room: tuple[int, int], progress: Progress) -> Preview: ...


class Drawing:
    """The process writes no file, so Cancel can end it at once. Call it from a task."""

    def __init__(self, window: QWidget) -> None:
        self._window, self._process = window, JobProcess(_LOST)

    def close(self) -> None:
        self._process.close()

    def save(self, drawable: Drawable, path: Path, progress: Progress) -> None:
        suffix = files.suffix_of(path, *PICTURES, *DRAWINGS)
        files.check_writable(path)
        data = self._process.call(partial(drawable.encoded, suffix), progress)
        progress(1.0)
        files.write_bytes(path, data)

    def record(self, movie: "Movie", progress: Progress) -> None:
        with movie.recording() as add:
            self._process.call(movie.drawn, progress, add)
            progress(1.0)

    def image(self, drawable: Drawable, progress: Progress) -> Image.Image:
        picture: Image.Image = self._process.call(drawable.image, progress)
        return picture

    def preview(
        self, drawable: Drawable, room: tuple[int, int], then: Callable[[Any], object]
    ) -> Task:
        """The caller starts it. It belongs to the window, which waits for it before it closes."""
        job = partial(drawable.preview, room)
        return Task(self._window, partial(self._process.call, job), then)
