"""What all plots share: their colours on light and dark, and plain text."""

import logging
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from ellipsoid_gui.model.units import titled
from ellipsoid_gui.project.publishing import Typeface
from ellipsoid_gui.rendering import fonts, palette
from ellipsoid_gui.rendering.names import columns, shortened

_MAX_TICKS = 48
_LETTERS_PER_INCH = 13.5  # at the usual ten points
_NARROW = 5.6  # inches, below which all letters have 7 points, as journals ask
_SMALLEST = 5  # points, which journals still accept
_THIN = set("ijlt.,:;()fr |")


@dataclass(frozen=True)
class Inks:
    theme: palette.Theme

    @classmethod
    def of(cls, part: Any) -> "Inks":
        """The colours for a figure or its axes, by the figure's background."""
        dark = to_hex(part.get_figure(root=True).get_facecolor()) == palette.DARK.background
        return cls(palette.DARK if dark else palette.LIGHT)

    def population(self, number: int) -> str:
        return palette.population(self.theme, number)


class _Figure(Figure):
    """A figure that gives fonts even to text added after `finish`, such as a panel's heading."""

    boxes_explained = False

    def get_figwidth(self) -> float:
        """A plot lays itself out for letters of ten points; with smaller ones it has more room."""
        return super().get_figwidth() / scale()

    def get_figheight(self) -> float:
        return super().get_figheight() / scale()

    def text(self, *args: Any, **kwargs: Any) -> Text:
        _give_fonts(self, [text := super().text(*args, **kwargs)])
        return text


def _give_fonts(figure: Figure, texts: Sequence[Text]) -> None:
    """Add the system's fonts to texts with letters that DejaVu lacks, or say that none has them."""
    words = [text.get_text() for text in texts]
    if families := list(map(_family, fonts.fallbacks(words))):
        for text in texts:
            text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    note = fonts.missing_letters(words)
    if note and isinstance(figure, _Figure) and not figure.boxes_explained:
        figure.boxes_explained, theme = True, Inks.of(figure).theme
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # one for each letter
        footer = figure.text(
            0.995, 0.005, wrapped(note, 1.4 * figure.get_figwidth()), fontsize="x-small",
            ha="right", va="bottom", color=theme.warning, in_layout=False,
            bbox={"facecolor": theme.background, "linewidth": 0, "pad": 1},
        )  # fmt: skip
        engine = figure.get_layout_engine()
        if isinstance(engine, ConstrainedLayoutEngine) and not figure.subfigs:  # whose places hold
            room = min(footer.get_window_extent().height / figure.bbox.height, 0.3)
            engine.set(rect=(0, room, 1, 1 - room))


@cache
def _family(font: Path) -> str:
    font_manager.fontManager.addfont(font)
    family = font_manager.get_font(font).family_name
    # It may have no bold face, which Matplotlib would report on the console.
    logger = logging.getLogger(font_manager.__name__)
    logger.addFilter(lambda record: family not in record.getMessage())
    return family


@contextmanager
def lettered(typeface: Typeface) -> Iterator[None]:
    """Plots that are drawn and saved in here have this font and size.

    Matplotlib's settings are shared by all threads, so the window does this in another process.
    """
    style: dict[Any, Any] = {}
    with fonts.using(typeface):
        if family := fonts.chosen().font:
            (name,) = {_family(face) for face in fonts.families()[family]}
            style |= {"font.family": [name, fonts.OWN], "mathtext.default": "regular"}
        if points := typeface.points:
            style |= {
                "font.size": points, "axes.titlesize": "medium", "figure.titlesize": "medium",
                "figure.labelsize": "medium", "axes.labelpad": 0.4 * points,
                "axes.titlepad": 0.6 * points, "axes.linewidth": points / 12,
                "figure.constrained_layout.w_pad": points / 200,
            }  # fmt: skip
            for key, share in (("width", 1 / 12), ("size", 1 / 3), ("pad", 1 / 3)):
                style |= {f"{axis}tick.major.{key}": share * points for axis in "xy"}
        with matplotlib.rc_context(style):
            yield


def scale_marks(part: Any, factor: float) -> None:
    """Lines and dots grow and shrink with the letters."""
    for axes in part.axes:
        for line in axes.lines:
            line.set(markersize=factor * line.get_markersize(), lw=factor * line.get_linewidth())
        for collection in axes.collections:
            collection.set_linewidth(factor * np.array(collection.get_linewidth()))


def new_figure(
    width: float = 7.5, height: float = 5.0, theme: palette.Theme = palette.LIGHT
) -> Figure:
    return _Figure((width, height), layout="constrained", facecolor=theme.background)


def finish(figure: Figure) -> None:
    """Colour frames and text in the figure's theme.

    Matplotlib's own styles are shared by all threads.
    """
    theme = Inks.of(figure).theme
    for part in figure.subfigs:
        part.set_facecolor(theme.background)
    for axes in figure.axes:
        axes.set_facecolor(theme.background)
        axes.tick_params(which="both", color=theme.faint, labelcolor=theme.text)
        for side, spine in axes.spines.items():
            spine.set(color=theme.faint, visible=side in ("left", "bottom"))
    _give_fonts(figure, texts := figure.findobj(Text))
    for text in texts:
        if text.get_color() == "black":
            text.set_color(theme.text)
    if points := fonts.chosen().points:
        scale_marks(figure, scale())
        for axes in figure.axes:
            if axes.get_label() != "<colorbar>":  # which is narrow
                axes.xaxis.label.set_fontsize(points)
                axes.yaxis.label.set_fontsize(points)
        for text in texts:
            text.set_fontsize(max(float(text.get_fontsize()), min(points, _SMALLEST)))


def literal(text: str) -> str:
    """Escape dollar signs, since Matplotlib would typeset what stands between two."""
    return text.replace("$", r"\$")


def label(title: str, units: str) -> str:
    return literal(titled(title, units))


def wrapped(text: str, inches: float) -> str:
    inches /= fonts.breadth(text)
    width = max(int(inches * _LETTERS_PER_INCH * (len(text) + 1) / (columns(text) + 1)), 8)
    return literal("\n".join(textwrap.fill(line, width) for line in text.split("\n")))


def say(axes: Any, text: str) -> None:
    """Show a text in place of a plot."""
    inches = axes.get_position().width * axes.figure.get_figwidth()
    color = Inks.of(axes).theme.faint
    axes.text(
        0.5, 0.5, wrapped(text, inches), ha="center", va="center", color=color,
        transform=axes.transAxes,
    )  # fmt: skip
    axes.set_axis_off()


def legend_below(axes: Any) -> None:
    """Put the legend below the axes, where it covers no data."""
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.2, frameon=False,
        fontsize="small",
    )  # fmt: skip


def legend_above(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    """Put a legend above the figure, in as many columns as fit."""
    size, more = ("medium", 1) if fonts.chosen().points else ("small", 1.15)
    room = figure.get_figwidth() * _LETTERS_PER_INCH * more / fonts.breadth(" ".join(names))
    across = max(int(room // (max(map(columns, names)) + 6)), 1)
    figure.legend(
        handles, [wrapped(name, figure.get_figwidth()) for name in names],
        loc="outside upper center", ncols=min(across, len(names)), frameon=False,
        fontsize=size, handletextpad=0.4, columnspacing=1.2, borderaxespad=0.1,
    )  # fmt: skip


def name_ticks(axis: Any, names: Sequence[str], most: int = _MAX_TICKS, **style: Any) -> None:
    every = -(-len(names) // most)
    labels = list(map(literal, shortened(names)[::every]))
    axis.set_ticks(range(0, len(names), every), labels, **{"fontsize": "x-small"} | style)


@dataclass(frozen=True)
class Lettering:
    """One size of letters for a figure of so many inches, and words fitted to their room.

    Lengths are in points of a figure whose usual letters have ten. A composed figure scales them.
    """

    inches: float
    across: int = 1  # axes side by side, each with its own title and numbers

    @property
    def size(self) -> str:
        if fonts.chosen().points:
            return "medium"
        return "x-small" if self.inches < _NARROW else "small"

    @property
    def points(self) -> float:
        return {"x-small": 6.94, "small": 8.33, "medium": 10}[self.size]

    @property
    def line(self) -> float:
        return 1.25 * self.points

    @property
    def room(self) -> float:
        """The width of the axes, beside a title of three lines and the numbers."""
        return max(72 * self.inches / self.across - 7.5 * self.points - 8, 20)

    def width(self, text: str) -> float:
        """A text's width: a little more than its longest line takes in the chosen font."""

        def ems(letter: str) -> float:
            if letter in "mwMW…%<=−@" or columns(letter) > 1:
                return 1.0
            return 0.38 if letter in _THIN else 0.74 if letter.isupper() else 0.63

        return self.points * max(sum(map(ems, s)) * fonts.breadth(s) for s in text.split("\n"))

    def fits(self, texts: Sequence[str], room: float) -> bool:
        return all(self.width(text) <= room - 2 for text in texts)

    def wrapped(self, text: str, room: float) -> str:
        """Wrap a text between words, and within a word that is longer than a line."""
        lines = []
        for paragraph in text.split("\n"):
            lines.append("")
            for word in re.findall(r"(?:\(?[nq] [=<] )?[^ ]+ ?", paragraph):
                for part in [word] if self.width(word.strip()) <= room else word:
                    if lines[-1] and self.width((lines[-1] + part).strip()) > room:
                        lines.append("")
                    lines[-1] += part
        return "\n".join(line.strip() for line in lines)

    def caption(self, figure: Any, sentences: Sequence[str]) -> None:
        text = self.wrapped(" ".join(filter(None, sentences)), 72 * self.inches - 8)
        figure.supxlabel(literal(text), x=0.012, ha="left", ma="left", fontsize=self.size)

    def axis_title(self, text: str, room: float) -> str:
        """Wrap an axis's title in lines of about one length, so that no word is left alone."""
        lines = self.wrapped(text, room).count("\n")
        whole = max(map(self.width, text.split()), default=0.0)
        tries = (self.wrapped(text, min(max(s * room, whole), room)) for s in (0.7, 0.8, 0.9, 1.0))
        return literal(next(each for each in tries if each.count("\n") <= lines))

    def legends(self, figure: Any, entries: Sequence[tuple[Any, str]]) -> None:
        """Draw one legend above the plot, in as few rows as hold it."""
        handles, names = [each[0] for each in entries], [each[1] for each in entries]
        room = 72 * self.inches - 8
        names = [self.wrapped(name, room - 3 * self.points) for name in names]
        widths = np.array([self.width(name) + 2.6 * self.points for name in names])
        across = next(
            count
            for count in range(len(names), 0, -1)
            if count == 1 or sum(part.max() for part in np.array_split(widths, count)) <= room
        )
        figure.legend(
            handles, list(map(literal, names)), loc="outside upper center", ncols=across,
            frameon=False, fontsize=self.size, handlelength=1.2, handletextpad=0.4,
            columnspacing=1.0, labelspacing=0.25, borderaxespad=0.1, borderpad=0.2,
        )  # fmt: skip

    def above(self, axes: Any, x: float, lines: float, text: str, **style: Any) -> None:
        """Write a text this number of `lines` above the axes."""
        axes.text(
            x, 1, literal(text), transform=self._raised(axes, lines), ha="center", va="bottom",
            fontsize=self.size, **style,
        )  # fmt: skip

    def bracket(self, axes: Any, left: float, right: float, lines: float) -> None:
        axes.add_artist(
            Line2D(
                [left, right], [1, 1], transform=self._raised(axes, lines), clip_on=False,
                color=Inks.of(axes).theme.text, linewidth=0.6, marker=3, markersize=2, mew=0.6,
            )
        )  # fmt: skip

    def _raised(self, axes: Any, lines: float) -> Any:
        inches = (2 + lines * self.line) * scale() / 72
        shift = ScaledTranslation(0, inches, axes.figure.dpi_scale_trans)
        return axes.get_xaxis_transform() + shift


def scale() -> float:
    """How much smaller than usual the letters are, as in a panel of a composed figure."""
    return float(matplotlib.rcParams["font.size"]) / 10
