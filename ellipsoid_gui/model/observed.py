"""A real cell as its file has it: the copies of its chromosomes, and its nucleus."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.problem import Container

USUAL_THICKNESS = 0.5  # of its width: the third axis of a nucleus with only an outline


class Copy(NamedTuple):
    """One copy of a chromosome, as its file has it."""

    name: str
    chromosome: str
    points: Floats  # or its centre alone
    stretch: Floats | None = None  # takes the unit ball to its shape, if that was measured
    shells: Floats | None = None  # its shares of the erosion shells, from the outside in


class Pose(NamedTuple):
    """A nucleus, and where it lies. The columns of `frame` are its axes."""

    container: Container
    center: Floats
    frame: Floats
    known_axes: int = 3  # 2 if the third is only assumed, 0 if all are

    @classmethod
    def of_outline(cls, a: float, b: float, center: Floats, frame: Floats) -> "Pose":
        return cls(Container((a, b, USUAL_THICKNESS * min(a, b))), center, frame, 2)


class Place(NamedTuple):
    """The condition and replicate of a file or a cell. What is not known is empty."""

    condition: str = ""
    replicate: str = ""

    def over(self, other: "Place") -> "Place":
        """This place, with what it leaves empty taken from the other."""
        return Place(self.condition or other.condition, self.replicate or other.replicate)


class Detail(StrEnum):
    """What was measured of each copy."""

    POINTS = "points"
    CENTERS = "centres"
    SHAPES = "shapes"
    RADII = "radial positions"  # each stands on the nucleus's first axis, for want of a direction
    SHELLS = "shells"  # one territory stands for all copies of a chromosome


@dataclass(frozen=True, eq=False)
class Observation:
    """How one real cell was seen, so that a model cell can be seen in the same way."""

    name: str
    detail: Detail
    fitted: bool  # whether its nucleus was fitted to its chromosomes, for want of a measured one
    counts: Ints  # of each territory's points: 0 if the cell lacks it, 1 for a centre or a shape
    loose: Mapping[str, int]  # points of no copy, by chromosome; "?" if that is unknown too
    scatter: Floats  # the mean square of a point about its copy's centre, along each axis
    points: Floats  # some of them, to show
    owners: Ints  # the territory of each of those
    projected: bool = False  # seen from above, along the nucleus's third axis: no copy has a z
    known_axes: int = 3  # of its nucleus: 2 for an outline; with 0 its container is a stand-in
    shells: Floats | None = None  # (territories, shells): each paint's shares, from the outside in
    condition: str = ""
    replicate: str = ""
    source: str = ""  # the name of its file; after a colon its field, if a column gives that

    @property
    def is_located(self) -> bool:
        """Whether its copies have coordinates, and so distances and a picture."""
        return self.detail not in (Detail.RADII, Detail.SHELLS)

    @property
    def way(self) -> str:
        """How the cell was measured, in words. Only cells that agree in this can be pooled."""
        nucleus = {0: "no nucleus", 2: "the nucleus's outline", 3: "a measured nucleus"}
        within = "a fitted nucleus" if self.fitted else nucleus[self.known_axes]
        seen = f"{self.detail} in 2D" if self.projected else self.detail
        return f"{seen} {'in' if self.known_axes else 'and'} {within}"

    def check_located(self) -> None:
        """Raise unless the cell has coordinates to draw or to export."""
        if not self.is_located:
            raise InputError(
                Note(
                    "no-coordinates",
                    f"these cells have only {self.detail} and no coordinates, so they cannot be "
                    "drawn, packed or exported; they can be compared",
                )
            )
