"""TIFF in its kinds: plain, RGB, ImageJ's, OME's and Zeiss's LSM."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.images import calibration, stacks
from ellipsoid_gui.formats.images.calibration import Description
from ellipsoid_gui.formats.raw.series import COLOURS, Place, Series, scale_of

_MOST_UNNAMED = 4  # a longer axis without a name is z, a shorter one channels
_MOST_NAMELESS = 8  # ImageJ's writers call any stack channels, if they are not told
_COLOUR = 2, 6  # RGB and YCbCr, as PhotometricInterpretation


@contextmanager
def read(path: Path) -> Iterator[list[Series]]:
    """The images of a TIFF file."""
    import tifffile

    with tifffile.TiffFile(path, _multifile=False) as tiff:
        with suppress(IndexError):  # without walking through them all
            tiff.pages[limits.MAX_PLANES]
            raise InputError(f"has more than the limit of {limits.MAX_PLANES:,} planes")
        yield _of_lsm(tiff) if tiff.is_lsm else _of_tiff(tiff)


def _of_lsm(tiff: Any) -> list[Series]:
    """The image of an LSM file, without its second series, which is a thumbnail."""
    entries, first = tiff.lsm_metadata, tiff.series[0]
    scale = scale_of([entries.get(f"VoxelSize{axis}") for axis in "XYZ"], "m")
    names = (entries.get("ChannelColors") or {}).get("ColorNames", [])
    return [_series(_Pages(tiff, first), replace(scale, channels=list(names)))]


def _of_tiff(tiff: Any) -> list[Series]:
    found, scale, first = tiff.series, calibration.describe(tiff), tiff.pages.first
    if found[0].kind == "ome":
        scales = calibration.of_ome_images(tiff) if len(found) > 1 else [scale]
        if len(scales) != len(found):  # which belongs to which cannot be told
            scales = [Description()] * len(found)
        return [_series(_Pages(tiff, each), own) for each, own in zip(found, scales, strict=True)]
    if len(found) > 1 and all(each.shape == first.shape for each in found):
        return [_series(_Pages(tiff, None), scale)]  # a stack that was written plane by plane
    whole = [each for each in found if not each.keyframe.is_reduced] or found
    pages = [_Pages(tiff, each) for each in whole]
    if sum(each.size for each in pages) < scale.planes * first.imagewidth * first.imagelength:
        raise InputError(stacks.DAMAGED)
    if tiff.is_ome and not (tiff.is_imagej or tiff.is_micromanager) and len(tiff.pages) > 1:
        raise InputError(
            "is one part of an OME-TIFF in several files, or its description is damaged. Open it "
            "in Fiji with Bio-Formats, and save each field as one TIFF"
        )
    return [_series(each, scale) for each in pages]


class _Pages:
    """The pages of one series, or of the whole file, as one array that is never read whole."""

    def __init__(self, tiff: Any, series: Any) -> None:
        self._tiff, self.first = tiff, tiff.pages.first if series is None else series.keyframe
        self.name = series.name if series is not None and series.kind == "ome" else ""
        self._offset = None if series is None else series.dataoffset
        if series is None:
            self._pages = list(tiff.pages)
            axes, shape = "I" + self.first.axes, (len(self._pages), *self.first.shape)
        else:
            self._pages = [] if self._offset is not None else list(series)
            axes, shape = series.axes, series.shape
        self.axes, self.shape = stacks.squeezed(axes, shape)
        self.size = math.prod(self.shape)
        self._held: tuple[int, Any] = -1, None

    def is_whole(self) -> bool:
        end = self._tiff.filehandle.size
        if self._offset is not None:
            return bool(self._offset + self.size * self.first.dtype.itemsize <= end)
        return len(self._pages) * self.first.size == self.size and all(
            page is not None and max(np.add(page.dataoffsets, page.databytecounts)) <= end
            for page in self._pages
        )

    def plane(self, place: Sequence[int | slice]) -> np.ndarray:
        """Read one plane, from the fewest pages that hold it."""
        split = self.axes.index("Y")
        while self._offset is None and math.prod(self.shape[split:]) < self.first.size:
            split -= 1
        outer: Any = place[:split]
        number = int(np.ravel_multi_index(outer, self.shape[:split])) if split else 0
        if self._held[0] != number:
            self._held = number, self._block(number, math.prod(self.shape[split:]))
        return np.asarray(self._held[1].reshape(self.shape[split:])[tuple(place[split:])])

    def _block(self, number: int, size: int) -> Any:
        if self._offset is not None:
            dtype = self.first.dtype
            start = self._offset + number * size * dtype.itemsize
            return self._tiff.filehandle.read_array(self._tiff.byteorder + dtype.char, size, start)
        count = size // self.first.size
        pages = self._pages[number * count : (number + 1) * count]
        return np.concatenate([page.asarray(maxworkers=1).ravel() for page in pages])


def _series(pages: _Pages, scale: Description) -> Series:
    first, notes = pages.first, list[Note]()
    if first.dtype is None or first.dtype.kind not in "buif":
        return Series(pages.name, fault="holds no plain numbers; save it as 16-bit TIFF")
    if not pages.is_whole():
        return Series(pages.name, fault=stacks.DAMAGED)
    if first.size > 8 * limits.MAX_PLANE_VOXELS:
        return Series(pages.name, fault="holds too much in one page; crop it, or save it again")
    axes = _named(pages.axes, pages.shape, any(scale.channels), notes)
    if len(set(axes)) < len(axes):
        return Series(pages.name, fault=f"has the axes {pages.axes}; save it as a hyperstack")
    sizes, names = dict(zip(axes, pages.shape, strict=True)), scale.channels
    if "S" in pages.axes and first.photometric in _COLOUR and len(names) != sizes.get("C"):
        names = list(COLOURS)

    def plane(place: Place) -> np.ndarray:
        return pages.plane([slice(None) if axis in "YX" else place[axis] for axis in axes])

    return Series(pages.name, sizes, plane, scale, names, notes)


def _named(axes: str, shape: Sequence[int], has_names: bool, notes: list[Note]) -> str:
    """Name C and Z the axes that a writer left without a name, with a note on each guess."""
    named = list(axes.replace("S", "C"))
    if "Z" not in axes and "C" in named and not has_names:
        place = named.index("C")
        named[place] = "Q" if shape[place] > _MOST_NAMELESS else "C"
    unknown = sorted((k for k, axis in enumerate(named) if axis in "QI"), key=shape.__getitem__)
    for k in unknown:
        is_short = shape[k] <= _MOST_UNNAMED or "Z" in named or k != unknown[-1]
        named[k] = "C" if is_short and "C" not in named else "Z" if "Z" not in named else "T"
        what = {"C": "channels", "Z": "the planes of a z-stack", "T": "time points"}[named[k]]
        text = (
            f"An axis of {shape[k]} was taken as {what}. If it is not, put that right in Fiji "
            "(Image ▸ Properties) and save it."
        )
        notes.append(Note("guessed-axis", text))
    return "".join(named)
