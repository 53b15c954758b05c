"""What a project remembers of its figures: their panels, their sizes and their letters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.schema import Name, Range
from ellipsoid_gui.model.look import View

COLUMN_MM, PAGE_MM = 89, 183  # one column of a journal, and two
WITH_LEGEND_MM, TALLEST_MM = 170, 247  # the height of a figure above its legend, and of a page
POINT_RANGE, MM_RANGE, DPI_RANGE = (4, 36), (10, 2000), (10, 4800)

_Millimetres = Annotated[float, Range(*MM_RANGE)]


@dataclass(frozen=True)
class Typeface:
    font: Name = ""  # a family; without one, DejaVu Sans
    points: Annotated[float, Range(*POINT_RANGE)] | None = None  # None suits them to the width

    def __post_init__(self) -> None:
        if self.points is not None:
            number(self.points, "the font size in points", *POINT_RANGE)
        schema.check(self)


@dataclass(frozen=True)
class Paper:
    """The printed size."""

    width: _Millimetres = COLUMN_MM
    height: _Millimetres | None = None  # None follows the content
    dpi: Annotated[float, Range(*DPI_RANGE)] = 300

    def __post_init__(self) -> None:
        schema.check(self)


@dataclass(frozen=True)
class SavedPanel:
    kind: str
    of: tuple[str, ...]  # the marks of its specimens
    view: View | None = None
    title: str = ""
    is_titled: bool = False  # or the title is automatic


@dataclass(frozen=True)
class SavedFigure:
    panels: tuple[SavedPanel, ...] = ()  # none for the usual ones of what is shown
    across: Annotated[int, Range(1, 4)] | None = None
    paper: Paper = Paper(PAGE_MM)


@dataclass(frozen=True)
class Publishing:
    typeface: Typeface = Typeface(points=7)  # one for all, as a paper has
    plots: Paper = Paper()
    figures: Mapping[str, SavedFigure] = field(default_factory=dict)  # by the window's side
