"""PNG and JPEG pictures, in grey or in colour. Their dots per inch are never a pixel size."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.raw.series import COLOURS, Place, Series

_GREY = "1", "L", "LA", "I", "I;16", "F"
_LOSSY = Note(
    "lossy-picture",
    "JPEG alters brightness and lets colours bleed into each other. Use the microscope's own "
    "file if you have it.",
)


@contextmanager
def read(path: Path) -> Iterator[list[Series]]:
    """The one image of a picture."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
            picture = Image.open(path, formats=("PNG", "JPEG"))
    except Image.DecompressionBombError:
        raise InputError(
            f"has more than the limit of {limits.MAX_PLANE_VOXELS:,} pixels: crop it"
        ) from None
    is_grey, is_png = picture.mode in _GREY, picture.format == "PNG"

    @cache
    def pixels() -> np.ndarray:
        if is_png and picture.mode in ("RGB", "RGBA"):  # Pillow would keep 8 of 16 bits
            from imagecodecs import png_decode

            return np.asarray(png_decode(path.read_bytes()))
        return np.atleast_3d(np.asarray(picture if is_grey else picture.convert("RGB")))

    def plane(place: Place) -> np.ndarray:
        return pixels()[..., place["C"]]

    with picture:
        sizes = {"C": 1 if is_grey else 3, "Y": picture.height, "X": picture.width}
        names, notes = () if is_grey else COLOURS, [] if is_png else [_LOSSY]
        yield [Series("", sizes, plane, channels=names, notes=notes)]
