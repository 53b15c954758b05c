"""Remakes the pictures in Help. The overlap in them is computed, not sketched."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.patches import Circle, Ellipse, Polygon

from ellipsoid_gui.analysis import intersections
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures import style

_BLUE, _GREEN, _INK = "#9cc7f2", "#9fd9b0", palette.LIGHT.text
_FIRST = Placement(
    np.array([[-1.1, 0], [1.15, 0]]),
    rotations.from_turns(np.array([[0.45], [-0.3]])),
    np.array([[2.1, 1.15], [1.9, 1.25]]),
)


def _ellipse(
    axes: Any, center: Any, semi_axes: Any, degrees: float, color: str, **style: Any
) -> None:
    axes.add_patch(
        Ellipse(
            center, *2 * np.array(semi_axes), angle=degrees, **{"fc": color, "ec": _INK} | style
        )
    )


def _arrow(axes: Any, start: Any, end: Any, style: str = "<->", color: str = _INK) -> None:
    axes.annotate(
        "", end, start, arrowprops={"arrowstyle": style, "color": color, "shrinkA": 0, "shrinkB": 0}
    )


def overlap(axes: Any) -> None:
    pairs, inner = intersections.inscribed(_FIRST, np.array([[0, 1]]))
    for placement, k, color in ((_FIRST, 0, _BLUE), (_FIRST, 1, _GREEN), (inner, 0, "#f58a7c")):
        turn = placement.rotations[k]
        angle, above = (
            np.degrees(np.arctan2(turn[1, 0], turn[0, 0])),
            3 if placement is inner else 1,
        )
        _ellipse(axes, placement.centers[k], placement.semi_axes[k], angle, color, zorder=above)
    outline = intersections.outlines(_FIRST, pairs, inner, intersections.even_directions(2, 400))[0]
    axes.add_patch(Polygon(outline, fc="#b3acdd", ec=_INK, zorder=2))
    for arm in inner.stretches[0].T:
        _arrow(axes, inner.centers[0], inner.centers[0] + arm, "->")
    axes.text(0, -1.85, "overlap = the arrows, added up", ha="center")


def trust_radius(axes: Any) -> None:
    _ellipse(axes, (-0.6, 0), (2.1, 1.15), 15, _BLUE)
    _ellipse(axes, (0.2, 0.25), (2.1, 1.15), 15, "none", ls=":")
    axes.add_patch(Circle((-0.6, 0), 0.95, fc="white", ec=_INK, ls="--", alpha=0.8))
    axes.plot(-0.6, 0, "o", color=_INK, markersize=3)
    _arrow(axes, (-0.6, 0), (0.2, 0.25), "->")
    axes.text(0, -1.85, "a step ends within the dashed circle", ha="center")


def homolog_distance(axes: Any) -> None:
    for x, degrees in ((-1.9, 50), (1.9, -35)):
        _ellipse(axes, (x, 0.2), (1.3, 0.7), degrees, _BLUE)
        arm = (
            1.3
            * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
            * -np.sign(degrees)
        )
        axes.plot([x, x + arm[0]], [0.2, 0.2 + arm[1]], color=_INK, linewidth=1, linestyle=":")
        axes.text(x + 0.5 * arm[0] - 0.28, 0.25 + 0.5 * arm[1], "r", style="italic")
    _arrow(axes, (-1.9, 0.2), (1.9, 0.2))
    axes.text(0, 0.35, "distance", ha="center")
    axes.text(0, -1.85, "target = λ × (r + r)", ha="center")


for draw in (overlap, trust_radius, homolog_distance):
    figure = style.new_figure(2.9, 1.7)
    draw(axes := figure.subplots())
    axes.set(xlim=(-3.4, 3.4), ylim=(-2.0, 1.6), aspect="equal")
    axes.set_axis_off()
    name = f"{draw.__name__.replace('_', '-')}.png"
    figure.savefig(Path(__file__).parents[1] / "ellipsoid_gui" / "resources" / name, dpi=192)
