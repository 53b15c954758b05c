"""Text as little pictures, packed into one texture, so that all of it is drawn at once."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from PIL import Image, ImageDraw, ImageFont

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.rendering import fonts


class Text(NamedTuple):
    words: str
    size: int  # in pixels
    bold: bool = False
    halo: int = 0  # in place of the letters, what lies within so many pixels of them
    family: str = ""


SOLID = Text("", 0)  # a patch of full cover, for what is not text
_HALO_COVER = 215  # of 255
_WIDTH, _KEPT = 1024, 400


@cache
def _font(path: Path, size: int, shaped: bool = False) -> ImageFont.FreeTypeFont:
    """Only some systems can shape text, and that spaces it otherwise. Usual text is set plainly."""
    return ImageFont.truetype(path, size, layout_engine=None if shaped else ImageFont.Layout.BASIC)


def baseline(text: Text) -> int:
    """How many pixels above the bottom of its picture the letters stand."""
    return _font(fonts.own_font(text.bold), max(text.size, 1)).getmetrics()[1]


@lru_cache(maxsize=2 * _KEPT)
def cover(text: Text) -> np.ndarray:
    """How much of each pixel the letters cover, from the bottom row up."""
    if text == SOLID:
        return np.full((2, 2), 255, np.uint8)
    size, halo = max(text.size, 1), text.halo
    runs = fonts.runs(text.words, text.bold, text.family)
    pieces = [(words, _font(path, size, not fonts.is_usual(words))) for words, path in runs]
    starts = np.cumsum([0, *(font.getlength(words) for words, font in pieces)])
    ascent, descent = _font(fonts.own_font(text.bold), size).getmetrics()
    image = Image.new("L", (round(starts[-1]) + 1 + 2 * halo, ascent + descent + 2 * halo))
    draw, ink = ImageDraw.Draw(image), _HALO_COVER if halo else 255
    for (words, font), x in zip(pieces, starts, strict=False):  # all on DejaVu's baseline
        draw.text((halo + x, halo + ascent), words, ink, font, anchor="ls", stroke_width=halo)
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
