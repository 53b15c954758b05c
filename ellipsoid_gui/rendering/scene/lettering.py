"""Text as little pictures, packed into one texture, so that all of it is drawn at once."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from PIL import Image, ImageDraw, ImageFont

from ellipsoid_gui.base.arrays import Floats


class Text(NamedTuple):
    words: str
    size: int  # in pixels
    bold: bool = False
    halo: int = 0  # in place of the letters, what lies within so many pixels of them


SOLID = Text("", 0)  # a patch of full cover, for what is not text
_HALO_COVER = 215  # of 255
_WIDTH, _KEPT = 1024, 400


@cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    """Matplotlib's copy of DejaVu, which has Greek and Cyrillic."""
    package = find_spec("matplotlib")
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf"
    return ImageFont.truetype(folder / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"), size)


@lru_cache(maxsize=2 * _KEPT)
def cover(text: Text) -> np.ndarray:
    """How much of each pixel the letters cover, from the bottom row up."""
    if text == SOLID:
        return np.full((2, 2), 255, np.uint8)
    font, halo = _font(max(text.size, 1), text.bold), text.halo
    width, height = round(font.getlength(text.words)) + 1, sum(font.getmetrics())
    image = Image.new("L", (width + 2 * halo, height + 2 * halo))
    ink = _HALO_COVER if halo else 255
    ImageDraw.Draw(image).text((halo, halo), text.words, ink, font, stroke_width=halo)
    return np.asarray(image)[::-1]


class Atlas:
    def __init__(self) -> None:
        self.texture: Any = None
        self.corners: dict[Text, Floats] = {}  # in the texture, anticlockwise from the lower left

    def hold(self, texts: set[Text]) -> None:
        """Texts that were held before stay, up to a limit, so that it seldom has to be redone."""
        if texts <= self.corners.keys():
            return
        texts = texts | (self.corners.keys() if len(self.corners) < _KEPT else set())
        width = max(_WIDTH, *(cover(text).shape[1] for text in texts))
        places, x, y, shelf = {}, 0, 0, 0
        for text in sorted(texts, key=lambda text: cover(text).shape):
            rows, columns = cover(text).shape
            if x + columns > width:
                x, y = 0, y + shelf
            places[text], x, shelf = (x, y, x + columns, y + rows), x + columns, rows
        pixels = np.full((y + shelf, width, 4), [255, 255, 255, 0], np.uint8)
        self.corners = {}
        for text, (left, bottom, right, top) in places.items():
            pixels[bottom:top, left:right, 3] = cover(text)
            corners = np.array([[left, bottom], [right, bottom], [right, top], [left, top]], float)
            corners[:] = corners.mean(axis=0) if text == SOLID else corners
            self.corners[text] = corners / [width, len(pixels)]
        self.texture = pv.Texture(pixels[::-1])
