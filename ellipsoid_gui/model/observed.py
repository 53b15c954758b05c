"""A real cell as its file has it: the copies of its chromosomes, and its nucleus."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.model.problem import Container

USUAL_THICKNESS = (
    0.5  # of its width: the third axis of a nucleus of which only the outline is known
)


class Copy(NamedTuple):
    """One copy of a chromosome, as its file has it."""

    name: str
    chromosome: str
    points: Floats  # or its centre alone
    stretch: Floats | None = None  # takes the unit ball to its shape, if that was measured


class Pose(NamedTuple):
    """A nucleus, and where it lies. The columns of `frame` are its axes."""

    container: Container
    center: Floats
    frame: Floats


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
    known_axes: int = (
        3  # of its nucleus: 2 for an outline alone; with 0 its container is a stand-in
    )
    shells: Floats | None = None  # (territories, shells): each paint's shares, from the outside in
    condition: str = ""
    replicate: str = ""
    source: str = ""  # the name of its file

    @property
    def is_located(self) -> bool:
        """Whether its copies have coordinates, and so distances and a picture."""
        return self.detail not in (Detail.RADII, Detail.SHELLS)
