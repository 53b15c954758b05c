"""Pictures and figures, made in a process of their own while the window goes on.

A thread would not do: macOS gives OpenGL windows to the main thread alone, Matplotlib's settings
are global, and neither library can be stopped in the middle of a picture.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PIL import Image
from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.process import JobProcess
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.rendering.publish.layout import DRAWINGS, PICTURES, Layout
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.state.tasks import Task

if TYPE_CHECKING:
    from ellipsoid_gui.rendering.publish.panels import Composition

_LOST = "the drawing stopped unfinished; a smaller picture would need less memory"


class Drawing:
    """Its tasks belong to the window, which waits for them before it closes."""

    def __init__(self, window: QWidget) -> None:
        self._window, self._process = window, JobProcess(_LOST)

    def close(self) -> None:
        self._process.close()

    def save(
        self, composition: "Composition", layout: Layout, path: Path, then: Callable[[], object],
        over: QWidget | None = None,
    ) -> Task:  # fmt: skip
        """With progress. The file is written only once all is drawn, so Cancel leaves none."""
        from ellipsoid_gui.rendering.publish import composed

        suffix = files.suffix_of(path, *PICTURES, *DRAWINGS)
        files.check_writable(path)
        job = partial(composed.encoded, composition, layout, suffix)

        def write(progress: Progress) -> None:
            data = self._process.call(job, progress)
            progress(1.0)
            files.write_bytes(path, data)

        return in_background(
            self._window, f"Drawing {path.name}…", write, lambda _: then(), over=over
        )

    def picture(
        self, composition: "Composition", layout: Layout, then: Callable[[Image.Image], object]
    ) -> Task:
        from ellipsoid_gui.rendering.publish import composed

        draw = partial(self._process.call, partial(composed.image, composition, layout))
        return in_background(self._window, "Drawing the picture…", draw, then)

    def preview(
        self, composition: "Composition", layout: Layout, room: tuple[int, int],
        then: Callable[[Any], object],
    ) -> Task:  # fmt: skip
        """The caller starts it."""
        from ellipsoid_gui.rendering.publish import composed

        job = partial(composed.preview, composition, layout, room)
        return Task(self._window, partial(self._process.call, job), then)
