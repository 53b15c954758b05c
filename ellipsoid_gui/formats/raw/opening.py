"""Open a raw image of any format, and read one channel of one field at a time."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import numpy as np

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import labels, stacks
from ellipsoid_gui.formats.raw import deltavision, leica, nikon, pictures, tiff, zeiss
from ellipsoid_gui.formats.raw.headers import Header, fields_of
from ellipsoid_gui.formats.raw.series import Series

Reader = Callable[[Path], AbstractContextManager[list[Series]]]

SUFFIXES = (
    ".tif", ".tiff", ".btf", ".tf8", ".lsm", ".czi", ".nd2", ".lif", ".dv", ".r3d", ".png", ".jpg",
    ".jpeg",
)  # fmt: skip
FORMATS = "TIFF, OME-TIFF, LSM, CZI, ND2, LIF, DV, PNG and JPEG"
_ENOUGH_LIT = 100  # pixels, to tell noise from specks
_READERS: tuple[tuple[bytes, Reader], ...] = (
    (rb"II[*+]\0|MM\0[*+]", tiff.read),
    (rb"ZISRAWFILE", zeiss.read),
    (rb"\xda\xce\xbe\x0a|\0\0\0\x0cjP  ", nikon.read),
    (rb"(?s)p\0\0\0.{4}\*.{4}<\0", leica.read),
    (rb"\x89PNG|\xff\xd8\xff", pictures.read),
    (rb"(?s)(?=.{0,15}\0).{96}(\xa0\xc0|\xc0\xa0)", deltavision.read),
)


def _reader(path: files.PathLike) -> Reader | None:
    start = files.first_bytes(path)
    return next((read for signature, read in _READERS if re.match(signature, start)), None)


def is_image(path: files.PathLike) -> bool:
    """Whether a file begins like one of the formats that are read, whatever its name."""
    return _reader(path) is not None


class RawImage:
    """An open file of raw images. `headers` has one for each of its fields."""

    def __init__(self, found: Sequence[Series]) -> None:
        self._fields = fields_of(found)
        self.headers = [header for header, _, _ in self._fields]

    def plane(self, field: int, channel: int, z: int = 0) -> np.ndarray:
        """One plane as (y, x). All three count from 0."""
        header, series, place = self._fields[field]
        if header.fault:
            raise InputError(header.fault)
        depth = {"Z": z} if "Z" in series.sizes else {}
        with stacks.strictly():
            return series.plane({**place, "C": channel, **depth}).reshape(header.shape[-2:])

    def channel(self, field: int, channel: int) -> np.ndarray:
        """One channel in the shape that its header gives, with the numbers that the file holds."""
        first, shape = self.plane(field, channel), self.headers[field].shape
        dtype = np.uint8 if first.dtype.kind == "b" else first.dtype.newbyteorder("=")
        voxels = np.empty((shape[0] if len(shape) == 3 else 1, *first.shape), dtype)
        for z in range(len(voxels)):
            voxels[z] = self.plane(field, channel, z) if z else first
            if first.dtype.kind == "f":  # Fiji marks what it masked with NaN
                np.nan_to_num(voxels[z], copy=False, posinf=0, neginf=0)
        return voxels.reshape(shape)


@contextmanager
def opened(path: files.PathLike) -> Iterator[RawImage]:
    """Open a raw image, and read only its header.

    Errors do not name the file: the caller knows what to call it.
    """
    if (read := _reader(path)) is None:
        try:
            Path(path).open("rb").close()
        except OSError as error:
            raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}") from None
        raise InputError(f"is empty, damaged or no image that can be read; those are {FORMATS}")
    with ExitStack() as stack:
        with stacks.strictly():
            image = RawImage(stack.enter_context(read(Path(path))))
        yield image


def headers(path: files.PathLike) -> list[Header]:
    """The fields of a file, with their shapes, channels and voxel sizes."""
    with at(path), opened(path) as image:
        return image.headers


def _is_noisy(plane: np.ndarray) -> bool:
    """Whether a plane shows the noise of few photons.

    Few photons give few values on a background of 0, as labels do; but they come singly.
    """
    lit = plane[:, 1:] != 0
    return bool(lit.sum() > _ENOUGH_LIT and (plane[:, 1:] != plane[:, :-1])[lit].mean() > 0.6)


def is_raw(path: files.PathLike) -> bool:
    """Whether it is an image, and no stack of labels. A TIFF is judged by its middle planes."""
    if not stacks.is_tiff(path):
        return is_image(path)
    try:
        with opened(path) as image:
            header = image.headers[0]
            if header.fault:
                return False
            if len(header.shape) == 2 or header.is_colour:
                return True
            middle = header.shape[0] // 2
            planes = (image.plane(0, k, middle) for k in range(len(header.channels)))
            return any(_is_noisy(plane) or labels.looks_raw(plane) for plane in planes)
    except InputError:
        return False  # the reader of labels says what is wrong with it


def is_to_segment(path: files.PathLike) -> bool:
    """Whether a file that is opened by itself is a raw image.

    A flat mask or a probability map is not: the reader of labels says what to do with those.
    """
    if not is_raw(path):
        return False
    if not stacks.is_tiff(path):
        return True
    with opened(path) as image:
        header = image.headers[0]
        if len(header.channels) > 1:
            return True
        is_flat = len(header.shape) == 2
        plane = image.plane(0, 0, 0 if is_flat else header.shape[0] // 2)
    if plane.dtype.kind == "f" and 0 <= plane.min() <= plane.max() <= 1:
        return False
    changes = np.count_nonzero(plane[:, 1:] != plane[:, :-1])
    return bool(not is_flat or labels.looks_raw(plane) or changes > np.count_nonzero(plane) / 2)
