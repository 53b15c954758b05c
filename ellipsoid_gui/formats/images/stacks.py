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
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import calibration

_SIGNATURES = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
_DAMAGED = "the image is damaged or cut short; save or copy it again"
_MOST_CHANNELS = 4  # where a file names no z, a longer axis is taken for it


def is_tiff(path: files.PathLike) -> bool:
    with suppress(OSError):
        if Path(path).is_file():  # a pipe can be read only once
            with Path(path).open("rb") as file:
                return file.read(4) in _SIGNATURES
    return False


@contextmanager
def _strictly() -> Iterator[None]:
    """tifffile logs damage and reads on, and its codecs raise all kinds of error."""
    thread, faults = threading.get_ident(), []

    def collect(record: logging.LogRecord) -> bool:
        if record.thread == thread and record.levelno >= logging.ERROR:
            faults.append(record)
        return record.thread != thread

    logger = logging.getLogger("tifffile")
    logger.addFilter(collect)
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{_DAMAGED} ({str(error)[:80]})") from None
    finally:
        logger.removeFilter(collect)
    if faults:
        raise InputError(_DAMAGED)


@contextmanager
def opened(path: files.PathLike) -> Iterator["Stack"]:
    """Any error inside is given the file's name."""
    import tifffile

    if not is_tiff(path):
        if not Path(path).is_file():
            files.read_bytes(path)  # says why not
        raise InputError(f"{path}: is no TIFF image. In Fiji or napari, save the labels as TIFF")
    with at(path):
        tiff = None
        try:
            with _strictly():
                tiff = tifffile.TiffFile(path, _multifile=False)
                stack = Stack(tiff)
            if stack.shape[2] < 2:  # only now: a file that is cut short may look so
                raise InputError(
                    "is a single plane, and a nucleus needs a stack. Segment the whole z-stack, "
                    "or measure the nucleus and give its semi-axes (--nucleus A,B,C)"
                )
            yield stack
        finally:
            if tiff is not None:
                tiff.close()


class Stack:
    """Making one reads only the header, and refuses what is too large or broken."""

    def __init__(self, tiff: Any) -> None:
        self._tiff, first = tiff, tiff.pages.first
        self.notes: list[str] = []
        _check_size((first.imagewidth, first.imagelength, first.imagedepth))
        self.description = calibration.describe(tiff)
        if (declared := self.description.shape) is not None:
            _check_size(declared)
        with suppress(IndexError):  # without walking through them all
            tiff.pages[limits.MAX_PLANES]
            raise InputError(f"has more than the limit of {limits.MAX_PLANES:,} planes")
        series, self._offset = tiff.series[0], None
        if len(tiff.series) > 1 and all(each.shape == first.shape for each in tiff.series):
            self._pages = list(tiff.pages)  # written plane by plane
            axes, sizes = "I" + first.axes, (len(self._pages), *first.shape)
        else:
            self._offset, axes, sizes = series.dataoffset, series.axes, series.shape
            self._pages = [first] if self._offset is not None else list(series)
            if len(tiff.series) > 1:
                self.notes.append(f"Of its {len(tiff.series)} images, the first was read.")
        if first.dtype is None or first.dtype.kind not in "buif":
            raise InputError("holds no plain numbers; save the labels as 16-bit TIFF")
        if not axes.endswith(("YX", "YXS")):
            raise InputError(f"has the axes {axes}; save it with y and x last")
        if axes.endswith("S"):
            raise InputError(
                "is a colour picture. Save the labels themselves, as 8, 16 or 32 bits, and not RGB"
            )
        self._axes, self._sizes = self._named(axes[:-2], sizes[:-2]), tuple(sizes[:-2])
        self.shape: tuple[int, ...] = sizes[-1], sizes[-2], self.count("Z")  # x, y, z
        _check_size(self.shape)
        self._per_page = math.prod(first.shape[:-2])
        if self._per_page * sizes[-1] * sizes[-2] > 4 * limits.MAX_PLANE_VOXELS:
            raise InputError("holds its planes in one piece; save it again with Fiji or tifffile")
        self._check_whole(math.prod(sizes))

    def _named(self, axes: str, sizes: tuple[int, ...]) -> str:
        """Z, C and T. Many writers name none, or call a plain stack channels or time."""
        named = ["C" if axis not in "ZT" else axis for axis in axes]
        unknown = [k for k, axis in enumerate(axes) if axis in "QIS"]
        if "Z" not in axes and sizes:
            longest = max(unknown or range(len(sizes)), key=sizes.__getitem__)
            if unknown or (len(sizes) == 1 and sizes[0] > _MOST_CHANNELS):
                named[longest] = "Z"
                if not unknown:
                    what = "time points" if axes == "T" else "channels"
                    self.notes.append(f"Its {sizes[0]} {what} were taken as planes along z.")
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
            raise InputError(_DAMAGED)

    def count(self, axis: str) -> int:
        return self._sizes[self._axes.index(axis)] if axis in self._axes else 1

    def planes(self, channel: int | None, time_point: int | None) -> Iterator[np.ndarray]:
        """Each as (y, x). Channels and time points count from 1."""
        chosen = {
            "C": self._chosen("C", channel, "channel", "--channel"),
            "T": self._chosen("T", time_point, "time point", "--time-point"),
        }
        held: tuple[int, Any] = -1, None
        for z in range(self.shape[2]):
            place = [chosen.get(axis, z) for axis in self._axes]
            number = int(np.ravel_multi_index(place, self._sizes))
            with _strictly():
                if self._offset is not None:
                    plane = self._stored_plane(number)
                else:
                    page, within = divmod(number, self._per_page)
                    if held[0] != page:
                        held = page, self._pages[page].asarray(maxworkers=1)
                    plane = held[1].reshape(self._per_page, -1)[within]
                plane = plane.reshape(self.shape[1], self.shape[0])
            yield plane

    def _stored_plane(self, number: int) -> Any:
        """Of uncompressed planes in a row, which a large ImageJ file does not list singly."""
        dtype, count = self._tiff.pages.first.dtype, self.shape[0] * self.shape[1]
        offset = self._offset + number * count * dtype.itemsize
        return self._tiff.filehandle.read_array(self._tiff.byteorder + dtype.char, count, offset)

    def _chosen(self, axis: str, given: int | None, title: str, option: str) -> int:
        count = self.count(axis)
        if given is None and count > 1:
            raise InputError(f"has {count} {title}s; say which holds the labels ({option} 1)")
        return 0 if given is None else whole(given, f"the {title}", 1, count) - 1


def _check_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > limits.MAX_IMAGE_VOXELS or shape[0] * shape[1] > limits.MAX_PLANE_VOXELS:
        raise InputError(
            f"has {' × '.join(map(str, shape))} voxels. The limit is {limits.MAX_IMAGE_VOXELS:,} "
            f"in a stack, and {limits.MAX_PLANE_VOXELS:,} in a plane: crop it"
        )
