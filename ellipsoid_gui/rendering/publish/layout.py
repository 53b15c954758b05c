"""The size and the background of a picture. It imports nothing that draws."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

from ellipsoid_gui.base.checks import choice, number, whole
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_PICTURE_SIDE
from ellipsoid_gui.project.publishing import DPI_RANGE, Paper, Typeface
from ellipsoid_gui.rendering import palette

SMALLEST_SIDE = 16
MM_PER_INCH = 25.4
PICTURES, DRAWINGS, MOVIES = (".png", ".tif", ".tiff"), (".svg", ".pdf"), (".mp4", ".gif")


class Background(StrEnum):
    WHITE = "white"
    DARK = "dark"
    TRANSPARENT = "transparent"


class Motion(StrEnum):
    RUN = "run"
    TURNTABLE = "turntable"


@dataclass(frozen=True)
class Layout:
    size: tuple[int, int] = (1500, 1000)  # in pixels
    dpi: float = 300.0
    background: Background = Background.WHITE
    cropped: bool = False  # a figure keeps the width, and is as high as its content
    typeface: Typeface = field(default_factory=Typeface)

    def __post_init__(self) -> None:
        if len(self.size) != 2:
            raise InputError("the size needs a width and a height")
        sides = (
            whole(side, "each side in pixels", SMALLEST_SIDE, MAX_PICTURE_SIDE)
            for side in self.size
        )
        object.__setattr__(self, "size", tuple(sides))
        object.__setattr__(
            self, "background", choice(Background, self.background, "the background")
        )
        number(self.dpi, "dpi", *DPI_RANGE)

    @classmethod
    def on(cls, paper: Paper, typeface: Typeface, background: Background) -> "Layout":
        size = pixels(paper.width, paper.dpi), pixels(paper.height or paper.width, paper.dpi)
        return cls(size, paper.dpi, background, paper.height is None, typeface)

    def scaled(self, factor: float) -> "Layout":
        """With other pixels, but the same size on paper."""
        width, height = (
            min(max(round(factor * side), SMALLEST_SIDE), MAX_PICTURE_SIDE) for side in self.size
        )
        dpi = min(max(self.dpi * width / self.size[0], DPI_RANGE[0]), DPI_RANGE[1])
        return replace(self, size=(width, height), dpi=dpi)

    @property
    def theme(self) -> palette.Theme:
        return palette.DARK if self.background is Background.DARK else palette.LIGHT

    @property
    def transparent(self) -> bool:
        return self.background is Background.TRANSPARENT


def pixels(millimetres: float, dpi: float) -> int:
    return round(millimetres / MM_PER_INCH * number(dpi, "dpi", *DPI_RANGE))
