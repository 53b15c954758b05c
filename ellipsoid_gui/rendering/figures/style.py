"""What all plots share: their colours on light and dark, and plain text."""

import logging
import textwrap
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from ellipsoid_gui.model.units import titled
from ellipsoid_gui.rendering import fonts, palette
from ellipsoid_gui.rendering.names import columns, shortened

_MAX_TICKS = 48
_LETTERS_PER_INCH = 13.5  # at the usual ten points


@dataclass(frozen=True)
class Inks:
    theme: palette.Theme

    @classmethod
    def of(cls, part: Any) -> "Inks":
        """Of a figure or its axes, by the figure's background."""
        dark = to_hex(part.get_figure(root=True).get_facecolor()) == palette.DARK.background
        return cls(palette.DARK if dark else palette.LIGHT)

    def population(self, number: int) -> str:
        return palette.population(self.theme, number)


class _Figure(Figure):
    """Text that is added after `finish`, such as a panel's heading, gets its fonts too."""

    boxes_explained = False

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


def new_figure(
    width: float = 7.5, height: float = 5.0, theme: palette.Theme = palette.LIGHT
) -> Figure:
    return _Figure((width, height), layout="constrained", facecolor=theme.background)


def finish(figure: Figure) -> None:
    """Frames and text in the figure's theme. Matplotlib's own styles are shared by all threads."""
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


def literal(text: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs."""
    return text.replace("$", r"\$")


def label(title: str, units: str) -> str:
    return literal(titled(title, units))


def wrapped(text: str, inches: float) -> str:
    width = max(int(inches * _LETTERS_PER_INCH * (len(text) + 1) / (columns(text) + 1)), 8)
    return literal("\n".join(textwrap.fill(line, width) for line in text.split("\n")))


def say(axes: Any, text: str) -> None:
    """In place of a plot."""
    inches = axes.get_position().width * axes.figure.get_figwidth()
    color = Inks.of(axes).theme.faint
    axes.text(
        0.5, 0.5, wrapped(text, inches), ha="center", va="center", color=color,
        transform=axes.transAxes,
    )  # fmt: skip
    axes.set_axis_off()


def legend_below(axes: Any) -> None:
    """Where it covers no data."""
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.2, frameon=False,
        fontsize="small",
    )  # fmt: skip


def legend_above(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    """In as many columns as fit."""
    room = figure.get_figwidth() * _LETTERS_PER_INCH * 1.15
    across = max(int(room // (max(map(columns, names)) + 6)), 1)
    figure.legend(
        handles, [wrapped(name, figure.get_figwidth()) for name in names],
        loc="outside upper center", ncols=min(across, len(names)), frameon=False,
        fontsize="small", handletextpad=0.4, columnspacing=1.2, borderaxespad=0.1,
    )  # fmt: skip


def name_ticks(axis: Any, names: Sequence[str], most: int = _MAX_TICKS, **style: Any) -> None:
    every = -(-len(names) // most)
    labels = list(map(literal, shortened(names)[::every]))
    axis.set_ticks(range(0, len(names), every), labels, **{"fontsize": "x-small"} | style)
