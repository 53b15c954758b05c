"""A sheet of glass over the picture, for text, patches and lines. Each frame draws it anew."""

from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkPolyDataMapper2D, vtkTexturedActor2D

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.rendering import fonts
from ellipsoid_gui.rendering.scene import lettering

Box = tuple[float, float, float, float]  # left, bottom, right, top
PRINTED = 12.5  # pixels, before scaling, of all text in a figure whose letters have a given size


class Lifted(NamedTuple):
    """A text that is left out of the pixels, for a drawing to write. Lengths are in pixels."""

    words: str
    x: float  # of its left end, middle or right end, as `align` is 0, 0.5 or 1
    baseline: float
    align: float
    size: float
    bold: bool
    color: Ints
    halo: Ints | None


class Sheet:
    """Sizes are in pixels times `scale`, so that a large picture keeps its proportions."""

    def __init__(self, scale: float = 1.0) -> None:
        self.scale = scale
        self.narrowest = np.inf  # the width of the narrowest picture that has the same scale
        self.on_bodies = False  # they may lie behind any text, as in a close-up
        self.lifts_text = False
        self.begin()

    def begin(self) -> None:
        self.written: list[tuple[str, Box]] = []
        self.taken: list[Box] = []
        self.lifted: list[Lifted] = []
        self._parts: list[tuple[Floats, Ints, lettering.Text]] = []  # quads, and a colour each

    def _pixels(self, size: float) -> float:
        return self.scale * (PRINTED if fonts.chosen().points else size)

    def width_of(self, words: str, size: float) -> int:
        text = lettering.Text(words, round(self._pixels(size)), family=fonts.chosen().font)
        return int(lettering.cover(text).shape[1])

    def write(
        self,
        words: str,
        at: tuple[float, float],
        color: Ints,
        size: float,
        anchor: tuple[float, float] = (0.5, 0.5),
        bold: bool = False,
        within: Floats | None = None,
        widest: float = np.inf,
        halo: Ints | None = None,
    ) -> bool:
        """`anchor` is the point of the text's box that lies `at`; (0, 0) is its lower left.

        With `within`, the size of the picture, it is written only where it is whole and alone.
        """
        size = self._pixels(size)
        text = lettering.Text(words, round(size), bold, family=fonts.chosen().font)
        if (width := lettering.cover(text).shape[1]) > widest:
            text = text._replace(size=(size := int(text.size * max(widest / width, 0.3))))
        height, width = lettering.cover(text).shape
        left, bottom = round(at[0] - anchor[0] * width), round(at[1] - anchor[1] * height)
        box = left, bottom, right, top = left, bottom, left + width, bottom + height
        if within is not None and (
            min(left, bottom, within[0] - right, within[1] - top) < 0 or self._is_taken(box)
        ):
            return False
        self.written.append((words, box))
        if self.lifts_text:
            y = bottom + lettering.baseline(text)
            self.lifted.append(Lifted(words, at[0], y, anchor[0], size, bold, color, halo))
            self.taken.append(box)
            return True
        if halo is not None:
            pad = max(round(text.size / 9), 1)
            around = left - pad, bottom - pad, right + pad, top + pad
            self.patch(around, halo[None], text._replace(halo=pad))
        self.patch(box, color[None], text)
        return True

    def patch(self, box: Box, colors: Ints, text: lettering.Text = lettering.SOLID) -> None:
        """A rectangle, filled from left to right with these colours."""
        left, bottom, right, top = box
        step = (right - left) / len(colors)
        quads = np.array([[[left, bottom], [left + step, bottom], [left + step, top], [left, top]]])
        if len(colors) > 1:
            quads = quads + np.arange(len(colors))[:, None, None] * [step, 0]
        self._parts.append((quads, colors, text))
        self.taken.append(box)

    def lines(self, starts: Floats, ends: Floats, color: Ints, width: float) -> None:
        if len(starts):
            along = ends - starts
            along *= (
                width * self.scale / 2 / np.linalg.norm(along, axis=1, keepdims=True).clip(1e-9)
            )
            across, starts, ends = along[:, ::-1] * [1, -1], starts - along / 2, ends + along / 2
            quads = np.stack(
                [starts + across, ends + across, ends - across, starts - across], axis=1
            )
            self._parts.append((quads, np.tile(color, (len(starts), 1)), lettering.SOLID))

    def _is_taken(self, box: Box) -> bool:
        left, bottom, right, top = box
        return any(left < r and x < right and bottom < t and y < top for x, y, r, t in self.taken)


class Overlay(Sheet):
    """A sheet in a renderer."""

    def __init__(self, renderer: Any) -> None:
        super().__init__()
        self._atlas, self._mapper = lettering.Atlas(), vtkPolyDataMapper2D()
        self._actor = vtkTexturedActor2D()
        self._actor.SetMapper(self._mapper)
        self._actor.SetVisibility(False)
        renderer.AddViewProp(self._actor)

    def end(self) -> None:
        self._actor.SetVisibility(bool(self._parts))
        if not self._parts:
            return
        quads, colors, texts = zip(*self._parts, strict=True)
        self._atlas.hold(set(texts))
        counts, corners = list(map(len, quads)), np.concatenate(quads).reshape(-1, 2)
        data = pv.PolyData.from_regular_faces(
            np.pad(corners, ((0, 0), (0, 1))), np.arange(len(corners)).reshape(-1, 4)
        )
        data.point_data.set_scalars(
            np.concatenate(colors).repeat(4, axis=0).astype(np.uint8), "colors"
        )
        places = np.repeat([self._atlas.corners[text] for text in texts], counts, axis=0)
        data.active_texture_coordinates = places.reshape(-1, 2).astype(np.float32)
        self._mapper.SetInputData(data)
        self._actor.SetTexture(self._atlas.texture)
