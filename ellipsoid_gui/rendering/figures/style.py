"""What all plots share: their colours on light and dark, and plain text."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

from ellipsoid_gui.analysis.wording import titled
from ellipsoid_gui.rendering import palette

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


def new_figure(
    width: float = 7.5, height: float = 5.0, theme: palette.Theme = palette.LIGHT
) -> Figure:
    return Figure((width, height), layout="constrained", facecolor=theme.background)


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
    for text in figure.findobj(Text):
        if text.get_color() == "black":
            text.set_color(theme.text)


def literal(text: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs."""
    return text.replace("$", r"\$")


def label(title: str, units: str) -> str:
    return literal(titled(title, units))


def wrapped(text: str, inches: float) -> str:
    width = max(int(inches * _LETTERS_PER_INCH), 8)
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
    columns = max(int(room // (max(map(len, names)) + 6)), 1)
    figure.legend(
        handles, [wrapped(name, figure.get_figwidth()) for name in names],
        loc="outside upper center", ncols=min(columns, len(names)), frameon=False,
        fontsize="small", handletextpad=0.4, columnspacing=1.2, borderaxespad=0.1,
    )  # fmt: skip


def name_ticks(axis: Any, names: Sequence[str], most: int = _MAX_TICKS, **style: Any) -> None:
    every = -(-len(names) // most)
    labels = [literal(name[:12]) for name in names[::every]]
    axis.set_ticks(range(0, len(names), every), labels, **{"fontsize": "x-small"} | style)
