"""How an arrangement is shown. The window edits it, and a project saves it."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Annotated

import numpy as np

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.limits import MAX_BODIES
from ellipsoid_gui.base.schema import Range

Vector = tuple[float, float, float]
BodyIndex = Annotated[int, Range(0, MAX_BODIES - 1)]
MAX_EXPLOSION = 1.5
LABEL_SIZES = 0.5, 3.0  # times the usual
# Magenta and green come first: unlike red and green, all readers can tell them apart.
PAINTS = {
    "magenta": "#e040c0", "green": "#35c04a", "blue": "#3d8bf2", "orange": "#f58a1f",
    "cyan": "#2fd0e0", "yellow": "#f2d930", "red": "#ea3d35", "violet": "#8f63e8",
}  # fmt: skip


class Coloring(StrEnum):
    CHROMOSOME = "chromosome"
    SAFE = "chromosome-safe"
    SIZE = "size"
    OVERLAP = "overlap"
    SHARED = "shared"
    RADIAL = "radial"
    SHAPE_CHANGE = "shape-change"
    PAINT = "paint"  # `Look.paints`, and the rest pale
    COLUMN = "column"  # the user's, named in `Look.column`


class Isolation(StrEnum):
    """What stays solid beside the selection, while the rest fades."""

    OFF = "off"
    ALONE = "alone"
    HOMOLOGS = "homologs"
    NEIGHBOURS = "neighbours"


class Inside(StrEnum):
    WHOLE = "whole"
    CUT = "cut"  # what lies before the plane is gone
    SECTION = "section"  # the plane alone


class Axis(StrEnum):
    X = "x"
    Y = "y"
    Z = "z"


class Shared(StrEnum):
    """Which pairs of territories have their shared regions drawn."""

    NONE = "none"
    SELECTED = "selected"
    WORST = "worst"


class View(StrEnum):
    OBLIQUE = "oblique"
    TOP = "top"
    FRONT = "front"
    SIDE = "side"


@dataclass(frozen=True)
class Paint:
    """A colour for a chromosome or one territory. It goes by name, so it holds in any cell."""

    name: str
    color: str  # as #rrggbb, or a key of PAINTS

    def __post_init__(self) -> None:
        color = PAINTS.get(self.color.lower(), self.color.lower())
        if not re.fullmatch("#[0-9a-f]{6}", color):
            raise InputError(
                f"a paint is one of {', '.join(PAINTS)} or like #ff8800, not {quoted(self.color)}"
            )
        object.__setattr__(self, "color", color)


@dataclass(frozen=True, kw_only=True)
class Look:
    selection: tuple[BodyIndex, ...] = ()
    hidden: tuple[BodyIndex, ...] = ()
    faded: tuple[BodyIndex, ...] = ()
    isolation: Isolation = Isolation.OFF
    coloring: Coloring = Coloring.CHROMOSOME
    column: str = ""
    paints: tuple[Paint, ...] = ()  # a later one covers an earlier one
    inside: Inside = Inside.WHOLE
    axis: Axis = Axis.Z  # across which the plane lies
    plane: Annotated[float, Range(-1, 1)] = 0.0  # wall to wall
    explosion: Annotated[float, Range(0, MAX_EXPLOSION)] = 0.0  # centres go 1 + this times as far
    shared: Shared = Shared.NONE
    translucent: bool = False
    homolog_lines: bool = False
    arrows: bool = False  # the moves of the shown step
    ties: bool = False  # lines between the pairs that share the largest overlap
    points: bool = False
    space: bool = False
    outlines: bool = False
    names: bool = True
    label_size: Annotated[float, Range(*LABEL_SIZES)] = 1.0
    legend: bool = True
    scale_bar: bool = True

    def __post_init__(self) -> None:
        schema.check(self)

    def painted(self, name: str, color: str | None = None) -> "Look":
        """The look with a paint on this name.

        Without a colour it keeps the one that it has, or gets one of the least used.
        """
        colors = {paint.name: paint.color for paint in self.paints}
        spare = min(PAINTS.values(), key=list(colors.values()).count)
        colors[name] = color or colors.get(name, spare)
        paints = tuple(Paint(*each) for each in colors.items())
        return replace(self, paints=paints, coloring=Coloring.PAINT)

    def unpainted(self, *names: str) -> "Look":
        """The look without some paints.

        When the last paint goes, the chromosomes get their own colours back.
        """
        paints = tuple(paint for paint in self.paints if paint.name not in names)
        if not paints and self.coloring is Coloring.PAINT:
            return replace(self, paints=(), coloring=Coloring.CHROMOSOME)
        return replace(self, paints=paints)

    def for_other_bodies(self) -> "Look":
        return replace(self, selection=(), hidden=(), faded=(), isolation=Isolation.OFF)


@dataclass(frozen=True)
class Camera:
    """A parallel projection. Without `half_height` it zooms to hold the whole nucleus."""

    sight: Vector
    up: Vector = (0.0, 0.0, 1.0)
    focus: Vector = (0.0, 0.0, 0.0)
    half_height: Annotated[float, Range(1e-30, 1e30)] | None = None

    def turned(self, rotation: Floats) -> "Camera":
        return replace(self, sight=tuple(rotation @ self.sight), up=tuple(rotation @ self.up))

    def is_close_to(self, other: "Camera") -> bool:
        mine, theirs = ([*c.sight, *c.up, *c.focus, c.half_height or 0] for c in (self, other))
        return np.allclose(mine, theirs, rtol=1e-9, atol=1e-12)


VIEWS = {
    View.OBLIQUE: Camera((-0.08, 0.5, -0.86)),
    View.TOP: Camera((0.0, 0.0, -1.0), (0.0, 1.0, 0.0)),
    View.FRONT: Camera((0.0, 1.0, 0.0)),
    View.SIDE: Camera((-1.0, 0.0, 0.0)),
}
FACING = {Axis.X: View.SIDE, Axis.Y: View.FRONT, Axis.Z: View.TOP}
