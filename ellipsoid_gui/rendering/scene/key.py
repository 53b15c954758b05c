"""What explains a picture: caption and legend at the upper left, scale bar at the lower right."""

import math

import numpy as np

from ellipsoid_gui.analysis import colors
from ellipsoid_gui.analysis.colors import Legend, rgb
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.model.look import Inside
from ellipsoid_gui.rendering import fonts, palette
from ellipsoid_gui.rendering.names import columns, shortened
from ellipsoid_gui.rendering.scene import arrows
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.overlay import Box, Sheet

MARGIN = 8  # pixels, before scaling
_TEXT, _SMALL, _LINE = 14, 12, 17  # pixels, times the size of labels too
_BAR, _ROW = 130, 140  # the longest scale bar; where a row of swatches breaks
LONGEST_NAME = 20
_SHRUNK = 1.1  # the most by which a line of the caption may be too wide
_FEW_SWATCHES = 9  # more take the whole width
_TWO_FACES = np.array([[120, 175, 235], [52, 60, 72], [245, 190, 90]])


def round_length(at_most: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is no longer."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max((step * power for step in (2, 5) if step * power <= at_most), default=power)


def room_for(frame: Frame, size: Floats, scale: float) -> list[Box]:
    """What the key of such a picture takes, at any zoom."""
    key = Key(sheet := Sheet(scale), frame, size, palette.LIGHT)
    key.draw()
    return [*sheet.taken, key.scale_box] if frame.look.scale_bar else sheet.taken


def depth_of(frame: Frame, width: float, scale: float) -> float:
    """How far the caption and the legend reach down from the top."""
    Key(sheet := Sheet(scale), frame, np.array([width, 0]), palette.LIGHT).draw()
    return -min((bottom for _, bottom, _, _ in sheet.taken), default=0)


class Key:
    def __init__(self, sheet: Sheet, frame: Frame, size: Floats, theme: palette.Theme) -> None:
        self._sheet, self._frame, self._size, self._theme = sheet, frame, size, theme
        self._margin, self._unit = MARGIN * sheet.scale, sheet.scale * frame.look.label_size
        self._ink, self._y = rgb(theme.text)[0], size[1] - self._margin

    def draw(self) -> None:
        """All but the scale bar, which needs the camera."""
        frame, legend = self._frame, self._frame.coloring[1]
        if frame.title:
            self._line(frame.title, _TEXT, bold=True)
        if not frame.look.legend:
            return
        self._caption(_SMALL if frame.title else _TEXT)
        entries = self._marks()
        if legend is None:
            pass
        elif legend.is_scale:
            self._scale(legend)
            if legend.has_unknown:
                entries.insert(0, ("no value", np.array([colors.UNKNOWN])))
        else:
            self._row(legend)
        for text, color in entries:
            self._swatch(self._margin, self._y, color, text)
            self._y -= _LINE * self._unit

    def explain_boxes(self) -> None:
        """Say so if any text that was written has letters that no font can draw."""
        if note := fonts.missing_letters(words for words, _ in self._sheet.written):
            self._write(note, self._margin, self._margin + 28 * self._unit, _SMALL, (0, 0))

    @property
    def scale_box(self) -> Box:
        right, length = self._size[0] - self._margin, self._sheet.scale * _BAR
        left = right - min(length, 0.3 * min(self._size[0], self._sheet.narrowest))
        return left, self._margin, right, self._margin + 24 * self._unit

    def scale_bar(self, per_pixel: float) -> None:
        left, bottom, right, _ = self.scale_box
        length, thickness = round_length((right - left) * per_pixel), 4 * self._unit
        text = f"{length:g} {self._frame.problem.units}".strip()
        bar = right - length / per_pixel, bottom, right, bottom + thickness
        self._sheet.patch(bar, self._ink[None])
        self._write(text, right, bottom + 1.5 * thickness, _TEXT, (1, 0))

    def _marks(self) -> list[tuple[str, Ints]]:
        """Colours that are not a body's own."""
        frame, marks = self._frame, []
        if frame.inside is not Inside.WHOLE:
            marks.append(("dark patches: overlaps", _TWO_FACES))
        if len(frame.shared_pairs) and frame.inside is not Inside.SECTION:
            marks.append(("shared region", rgb(palette.SHARED)))
            marks.append(("largest ellipsoid in it", rgb(palette.INSCRIBED)))
        if frame.space is not None:
            marks.append(("free, open to the envelope", rgb(palette.OPEN_SPACE)))
            marks.append(("free, enclosed", rgb(palette.CLOSED_SPACE)))
        if frame.look.homolog_lines and len(frame.too_close):
            text = f"homologs too close (×): {frame.too_close.sum()}"
            marks.append((text, rgb(self._theme.warning)))
        return marks + arrows.legend(frame, self._theme)

    def _write(
        self, text: str, x: float, y: float, size: float, anchor: tuple[float, float],
        bold: bool = False, widest: float = np.inf,
    ) -> None:  # fmt: skip
        """With a halo like the background, for when a close-up puts bodies behind it."""
        self._sheet.write(
            text, (x, y), self._ink, size * self._frame.look.label_size, anchor, bold,
            widest=min(widest, self._size[0] - 2 * self._margin),
            halo=rgb(self._theme.background)[0] if self._sheet.on_bodies else None,
        )  # fmt: skip

    def _line(self, text: str, size: float, bold: bool = False) -> None:
        self._write(text, self._margin, self._y, size, (0, 1), bold)
        self._y -= (size + 6) * self._unit

    def _caption(self, size: float) -> None:
        """It breaks between its parts, rather than shrink by more than a little."""
        room = _SHRUNK * (self._size[0] - 2 * self._margin)
        line, *parts = self._frame.caption().split(" · ")
        for part in parts:
            longer = f"{line} · {part}"
            if self._sheet.width_of(longer, size * self._frame.look.label_size) > room:
                self._line(line, size)
                longer = part
            line = longer
        self._line(line, size)

    def _swatch(self, x: float, top: float, color: Ints, text: str) -> None:
        unit = self._unit
        right = x + (10 if len(color) == 1 else 18) * unit
        self._sheet.patch((x, top - 12.5 * unit, right, top - 2.5 * unit), color)
        self._write(text, right + 5 * unit, top, _SMALL, (0, 1))

    def _row(self, legend: Legend) -> None:
        x, end = self._margin, min(_ROW * self._unit, self._size[0] / 2)
        if len(legend.labels) > _FEW_SWATCHES:
            end = self._size[0] - self._margin
        for k, label in enumerate(shortened(legend.labels, LONGEST_NAME)):
            wide = (15 + 8 * columns(label)) * self._unit  # about
            if x > self._margin and (x > end or x + wide > self._size[0]):
                x, self._y = self._margin, self._y - _LINE * self._unit
            self._swatch(x, self._y, legend.colors[k : k + 1], label)
            x = self._sheet.written[-1][1][2] + 9 * self._unit
        self._y -= _LINE * self._unit

    def _scale(self, legend: Legend) -> None:
        self._line(shortened([legend.title], 32)[0], _SMALL)
        left, unit = self._margin, self._unit
        width, bottom = min(140 * unit, self._size[0] - 2 * left), self._y - 8 * unit
        self._sheet.patch(
            (left, bottom, left + width, self._y), colors.on_scale(np.linspace(0, 1, 64))
        )
        for share, label in zip((0, 0.5, 1), legend.labels, strict=True):
            x = left + share * width
            self._write(label, x, bottom - 2 * unit, _SMALL, (share, 1), widest=0.31 * width)
        self._y = bottom - (_LINE + 3) * unit
