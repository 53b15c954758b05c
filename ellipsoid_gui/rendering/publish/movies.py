"""A run or a turntable as MP4, GIF or numbered PNG frames."""

import math
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from ellipsoid_gui.analysis import steps
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.publish import pictures
from ellipsoid_gui.rendering.publish.layout import MOVIES, Layout, Motion
from ellipsoid_gui.rendering.scene.camera import usual_camera
from ellipsoid_gui.rendering.scene.frame import Frame, between

RATE = 25  # frames a second
LONGEST = 120.0  # seconds
_GIF_PIXELS = 10**9  # over all frames, which are held in memory
# Left alone, ffmpeg converts by BT.601 and says nothing, and players guess BT.709 for large frames.
_COLOR_SPACE = (
    "scale=out_color_matrix=bt709:out_range=tv,format=yuv420p,"
    "setparams=colorspace=bt709:range=tv:color_primaries=bt709:color_trc=iec61966-2-1"  # sRGB
)

Shot = tuple[list[Frame], Camera]
Sink = Callable[[Image.Image], None]


def _run(project: Project, frames: list[Frame], camera: Camera, count: int) -> Iterator[Shot]:
    """The bodies glide, at a nearly even speed. The caption names the last real iterate."""
    history, iterates = project.history, project.history.frames
    times = np.cumsum([0, *steps.shares_of_time(iterates)])
    for place in np.interp(np.linspace(0, times[-1], count), times, np.arange(len(iterates))):
        k, share = int(place), place % 1
        placement = iterates[k].placement
        if share:
            placement = between(placement, iterates[k + 1].placement, share)
        model = replace(
            frames[-1],
            placement=placement,
            iterate=iterates[k],
            space=None,
            title=f"Step {k} of {len(iterates) - 1}",
            move=history.move_to(math.ceil(place)),
        )
        yield [*frames[:-1], model], camera


def _turntable(frames: list[Frame], camera: Camera, count: int) -> Iterator[Shot]:
    """About z; but seen from above that would only spin, so there about the screen's upright."""
    upright = (0, 0, 1.0) if abs(camera.sight[2]) < 0.99 else camera.up
    axis = np.array(camera.sight if frames[0].is_flat else upright)
    for angle in np.linspace(0, 2 * np.pi, count, endpoint=False):
        yield frames, camera.turned(rotations.from_turns(angle * axis / np.linalg.norm(axis)))


def check_destination(path: files.PathLike, guard: Guard) -> None:
    """Of a movie, or of all its numbered frames."""
    if files.suffix_of(path, *MOVIES, ".png") != ".png":
        guard.check(path)
        return
    guard.check(_frame(Path(path), 1))
    guard.check_unnamed(_frames_there(Path(path)), "frames of two movies would be mixed")


def _frame(path: Path, number: int) -> Path:
    return path.with_name(f"{path.stem}-{number:04d}.png")


def _frames_there(path: Path) -> list[Path]:
    numbered = re.compile(rf"{re.escape(path.stem)}-[0-9]{{4}}\.png", re.IGNORECASE)
    with files.writing(path):
        return sorted(each for each in path.parent.iterdir() if numbered.fullmatch(each.name))


def _is_our_picture(path: Path) -> bool:
    with suppress(OSError, ValueError, Image.DecompressionBombError), Image.open(path) as picture:
        return str(picture.info.get("Software")).startswith("ellipsoid-gui")
    return False


@dataclass(frozen=True)
class Movie:
    """Drawing and recording are apart, so that the window can draw in another process."""

    project: Project
    layout: Layout
    motion: Motion
    seconds: float
    path: Path

    def __post_init__(self) -> None:
        number(self.seconds, "the length in seconds", 0.05, LONGEST)
        suffix, layout = self._suffix, self.layout
        if self.motion is Motion.RUN and len(self.project.history.frames) < 2:
            raise InputError(
                "there is no run to show: a movie of it needs a project with iterations"
            )
        if layout.transparent and suffix != ".png":
            raise InputError("only numbered PNG frames can have a transparent background")
        if suffix == ".gif" and self._count * layout.size[0] * layout.size[1] > _GIF_PIXELS:
            raise InputError(
                f"a GIF may have {_GIF_PIXELS:,} pixels over all frames; "
                "make it smaller or shorter, or use MP4"
            )

    @property
    def _suffix(self) -> str:
        return files.suffix_of(self.path, *MOVIES, ".png")

    @property
    def _count(self) -> int:
        return max(round(RATE * self.seconds), 2)

    @property
    def _size(self) -> tuple[int, int]:
        width, height = self.layout.size
        return (width // 2 * 2, height // 2 * 2) if self._suffix == ".mp4" else (width, height)

    def drawn(self, progress: Progress) -> Generator[Image.Image, None, None]:
        """Its pictures, one by one."""
        project, count, first = self.project, self._count, None
        frames = pictures.frames_of(project)
        camera = project.camera or usual_camera(frames[0])
        shots = list(_turntable(frames, camera, count)) if self.motion is Motion.TURNTABLE else None
        layout = replace(self.layout, size=self._size)
        with pictures.PictureRenderer(layout, len(frames), quick=True) as renderer:
            height = camera.half_height or renderer.widest(shots or [(frames, camera)])
            for done, (shown, pose) in enumerate(shots or _run(project, frames, camera, count), 1):
                picture = renderer.picture(shown, replace(pose, half_height=height))
                if self._suffix == ".gif":  # one palette for all, or the colours would flicker
                    first = first or picture.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
                    picture = picture.quantize(palette=first, dither=Image.Dither.NONE)
                yield picture
                progress(done / count)

    def recording(self) -> AbstractContextManager[Sink]:
        """What takes the pictures. An error in here leaves no file.

        It replaces what is there, so call `check_destination` first.
        """
        path, of = self.path, self.project.shown
        if self._suffix == ".mp4":
            return _mp4(path, of, self._size)
        return _gif(path, of) if self._suffix == ".gif" else _numbered(path, of)

    def write(self, progress: Progress) -> None:
        with self.recording() as add, closing(self.drawn(progress)) as drawn:
            for picture in drawn:
                add(picture)


@contextmanager
def _mp4(path: Path, of: Configuration, size: tuple[int, int]) -> Iterator[Sink]:
    import imageio_ffmpeg

    options = ["-f", "mp4", "-crf", "18", "-metadata", f"comment={provenance.line(of)}"]
    options += ["-vf", _COLOR_SPACE, "-movflags", "+write_colr"]
    with files.replacing(path) as scratch:
        encoder = imageio_ffmpeg.write_frames(
            str(scratch), size, fps=RATE, quality=None, macro_block_size=1,
            ffmpeg_log_level="quiet", output_params=options,
        )  # fmt: skip

        def send(data: bytes | None) -> None:
            try:
                encoder.send(data)
            except (OSError, RuntimeError):
                raise InputError(f"{path}: the video encoder stopped; is the disk full?") from None

        try:
            send(None)
            yield lambda picture: send(picture.tobytes())
        finally:
            encoder.close()
        with scratch.open("rb") as file:  # its index is written last, and ffmpeg's exit is not told
            if not _is_whole(file.read()):
                raise InputError(f"{path}: the video could not be finished; is the disk full?")


def _is_whole(data: bytes) -> bool:
    """An MP4 is a chain of boxes, each with its length, and ends with the index."""
    start, kind = 0, b""
    while start + 8 <= len(data) and (length := int.from_bytes(data[start : start + 4])) >= 8:
        start, kind = start + length, data[start + 4 : start + 8]
    return start == len(data) and kind == b"moov"


@contextmanager
def _gif(path: Path, of: Configuration) -> Iterator[Sink]:
    frames: list[Image.Image] = []
    with files.replacing(path) as scratch:
        yield frames.append
        frames[0].save(
            scratch, "GIF", save_all=True, append_images=frames[1:], duration=1000 // RATE, loop=0,
            optimize=False, comment=provenance.line(of),
        )  # fmt: skip


@contextmanager
def _numbered(path: Path, of: Configuration) -> Iterator[Sink]:
    """turn.png becomes turn-0001.png and so on, which appear together at the end."""
    with files.writing(path), TemporaryDirectory() as scratch:
        drawn: list[Path] = []

        def add(picture: Image.Image) -> None:
            drawn.append(Path(scratch, f"{len(drawn)}.png"))
            pictures.write(picture, drawn[-1], of)

        yield add
        for old in filter(_is_our_picture, _frames_there(path)):  # that movie may have been longer
            old.unlink()
        for place, frame in enumerate(drawn, 1):
            files.copy(frame, _frame(path, place))
