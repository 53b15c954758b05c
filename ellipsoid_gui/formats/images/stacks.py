"""A 3D TIFF file: what its header says, and its planes one at a time."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import calibration

_SIGNATURES = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
DAMAGED = "the image is damaged or cut short; save or copy it again"
_MOST_CHANNELS = 4  # where a file names no z, a longer axis is taken for it


def is_tiff(path: files.PathLike) -> bool:
    with suppress(OSError):
        if Path(path).is_file():  # a pipe can be read only once
            with Path(path).open("rb") as file:
                return file.read(4) in _SIGNATURES
    return False


@contextmanager
def strictly() -> Iterator[None]:
    """Turns damage into an `InputError`: tifffile logs it and reads on, others raise anything."""
    thread, faults = threading.get_ident(), []

    def collect(record: logging.LogRecord) -> bool:
        if record.thread == thread and record.levelno >= logging.ERROR:
            faults.append(record)
        return record.thread != thread

    logger = logging.getLogger("tifffile")
    logger.addFilter(collect)
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise InputError(f"{DAMAGED} ({str(error)[:80]})") from None
    finally:
        logger.removeFilter(collect)
    if faults:
        raise InputError(DAMAGED)


@contextmanager
def opened(path: files.PathLike) -> Iterator["Stack"]:
    """Open a TIFF as a stack. Any error inside is given the file's name."""
    import tifffile

    if not is_tiff(path):
        if not Path(path).is_file():
            files.read_bytes(path)  # says why not
        raise InputError(
            f"{path}: is no TIFF image. Save the labels as TIFF, from the program that made them "
            "or from Fiji or napari"
        )
    with at(path):
        tiff = None
        try:
            with strictly():
                tiff = tifffile.TiffFile(path, _multifile=False)
                stack = Stack(tiff)
            if stack.shape[2] < 2:  # only now: a file that is cut short may look so
                what = "is a single plane"
                if stack.images > 1:
                    what = f"holds {stack.images} separate images, the first a single plane"
                elif stack.count("T") > 1:
                    what = f"is a single plane at {stack.count('T')} times"
                raise InputError(
                    f"{what}, so it has no volume: a nucleus needs a z-stack. Segment the whole "
                    "stack, or measure the nucleus and give its semi-axes in place of an image. "
                    "For positions in 2D, give the raw image to `segment`"
                )
            yield stack
        finally:
            if tiff is not None:
                tiff.close()


class Stack:
    """A TIFF stack. Making one reads only the header, and refuses what is too large or broken."""

    def __init__(self, tiff: Any) -> None:
        self._tiff, first = tiff, tiff.pages.first
        self.notes: list[Note] = []
        _check_size((first.imagewidth, first.imagelength, first.imagedepth))
        self.description = calibration.describe(tiff)
        if (declared := self.description.shape) is not None:
            _check_size(declared)
        with suppress(IndexError):  # without walking through them all
            tiff.pages[limits.MAX_PLANES]
            raise InputError(f"has more than the limit of {limits.MAX_PLANES:,} planes")
        series, self._offset, self.images = tiff.series[0], None, len(tiff.series)
        # OME says what belongs together. Elsewhere a stack may have been written plane by plane.
        if self.images > 1 and not tiff.is_ome and all(s.shape == first.shape for s in tiff.series):
            self._pages = list(tiff.pages)
            axes, sizes = "I" + first.axes, (len(self._pages), *first.shape)
            text = f"Its {self.images} separate pictures were taken as the planes of one z-stack."
            self.notes.append(Note("taken-as-planes", text))
        else:
            self._offset, axes, sizes = series.dataoffset, series.axes, series.shape
            self._pages = [first] if self._offset is not None else list(series)
            if self.images > 1:
                text = (
                    f"It holds {self.images} separate images, and only the first was read. To use "
                    "the others, save each as a file of its own."
                )
                self.notes.append(Note("first-image-only", text))
        if first.dtype is None or first.dtype.kind not in "buif":
            raise InputError("holds no plain numbers; save the labels as 16-bit TIFF")
        axes, sizes = squeezed(axes, sizes)
        if axes.endswith("S") or (len(sizes) > 3 and sizes[-1] <= _MOST_CHANNELS):
            raise InputError(
                f"holds {sizes[-1]} values for each voxel, as an RGB picture or ilastik's "
                "probabilities do. Save the labels or the mask alone, as 8, 16 or 32 bits; or "
                "give a raw picture to `segment`"
            )
        if not axes.endswith("YX"):
            raise InputError(f"has the axes {axes}; save it with y and x last")
        self._axes, self._sizes = self._named(axes[:-2], sizes[:-2]), tuple(sizes[:-2])
        self.shape: tuple[int, ...] = sizes[-1], sizes[-2], self.count("Z")  # x, y, z
        _check_size(self.shape)
        if first.size > 4 * limits.MAX_PLANE_VOXELS:
            raise InputError("holds its planes in one piece; save it again with Fiji or tifffile")
        self._check_whole(math.prod(sizes))

    def _named(self, axes: str, sizes: tuple[int, ...]) -> str:
        """Name the axes Z, C and T. Many writers name none, or call a stack channels or time."""
        named = ["C" if axis not in "ZT" else axis for axis in axes]
        unknown = [k for k, axis in enumerate(axes) if axis in "QIS"]
        if "Z" not in axes and sizes:
            longest = max(unknown or range(len(sizes)), key=sizes.__getitem__)
            is_film = axes == "T" and self.description.is_timed
            if unknown or (len(sizes) == 1 and sizes[0] > _MOST_CHANNELS and not is_film):
                named[longest] = "Z"
                if not unknown:
                    what = "time points" if axes == "T" else "channels"
                    text = f"Its {sizes[0]} {what} were taken as the planes of a z-stack."
                    self.notes.append(Note("taken-as-planes", text))
        if len(set(named)) < len(named):
            raise InputError(f"has the axes {axes}YX; save one z-stack of it")
        return "".join(named)

    def _check_whole(self, voxels: int) -> None:
        size, first = self._tiff.filehandle.size, self._tiff.pages.first
        if self._offset is not None:
            complete = self._offset + voxels * first.dtype.itemsize <= size
        else:
            complete = len(self._pages) * first.size == voxels and all(
                page is not None and max(np.add(page.dataoffsets, page.databytecounts)) <= size
                for page in self._pages
            )
        planes = voxels // (self.shape[0] * self.shape[1])
        if not complete or planes < self.description.planes:
            raise InputError(DAMAGED)

    def count(self, axis: str) -> int:
        return self._sizes[self._axes.index(axis)] if axis in self._axes else 1

    def planes(self, channel: int | None, time_point: int | None) -> Iterator[np.ndarray]:
        """Yield each plane as (y, x). Channels and time points count from 1."""
        chosen = {
            "C": self._chosen("C", channel, "channel"),
            "T": self._chosen("T", time_point, "time point"),
        }
        held: tuple[range, Any] = range(0), None
        area, per_page = self.shape[0] * self.shape[1], self._tiff.pages.first.size
        zero = self.description.zero
        for z in range(self.shape[2]):
            place = [chosen.get(axis, z) for axis in self._axes]
            number = int(np.ravel_multi_index(place, self._sizes))
            with strictly():
                if self._offset is not None:
                    plane = self._stored_plane(number)
                else:
                    # A page holds one plane or several; with a last axis of 1, only a row.
                    page, within = divmod(number * area, per_page)
                    if held[0] != (pages := range(page, page + -(-area // per_page))):
                        parts = [self._pages[k].asarray(maxworkers=1).ravel() for k in pages]
                        held = pages, np.concatenate(parts)
                    plane = held[1][within : within + area]
                plane = plane.reshape(self.shape[1], self.shape[0])
            if zero and z == 0 and plane.min() < zero:  # left over from the image it was made of
                zero = 0
            if zero:
                plane = plane.astype(np.result_type(plane.dtype, np.int64)) - zero
            yield plane

    def _stored_plane(self, number: int) -> Any:
        """Read one of the uncompressed planes in a row, which a large ImageJ file does not list."""
        dtype, count = self._tiff.pages.first.dtype, self.shape[0] * self.shape[1]
        offset = self._offset + number * count * dtype.itemsize
        return self._tiff.filehandle.read_array(self._tiff.byteorder + dtype.char, count, offset)

    def _chosen(self, axis: str, given: int | None, title: str) -> int:
        count = self.count(axis)
        if given is None and count > 1:
            option = {title.replace(" ", "_"): "N"}
            raise InputError(f"has {count} {title}s; say which holds the nuclei", **option)
        return 0 if given is None else whole(given, f"the {title}", 1, count) - 1


def squeezed(axes: str, sizes: tuple[int, ...]) -> tuple[str, tuple[int, ...]]:
    """Drop the axes of length 1, such as the last one that ilastik and Keras add."""
    kept = [(axis, size) for axis, size in zip(axes, sizes, strict=True) if size > 1]
    if len(kept) < 2 or (len(kept) < 3 and axes.endswith("YX") and 1 in sizes[-2:]):
        return axes, sizes
    names = "".join(axis for axis, _ in kept)
    if not {"X", "Y"} <= set(names):  # its writer took the last axes for y and x
        names = names[:-2].replace("Y", "Q") + "YX"
    return names, tuple(size for _, size in kept)


def _check_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > limits.MAX_IMAGE_VOXELS or shape[0] * shape[1] > limits.MAX_PLANE_VOXELS:
        raise InputError(
            f"has {' × '.join(map(str, shape))} voxels. The limit is {limits.MAX_IMAGE_VOXELS:,} "
            f"in a stack, and {limits.MAX_PLANE_VOXELS:,} in a plane: crop it"
        )
