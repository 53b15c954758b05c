"""What segmentation is told, and what it finds. Plain records, quick to import.

Arrays and boxes run (y, x) or (z, y, x). Points, axes and voxel sizes run (x, y) or (x, y, z), in
µm, with the centre of the first voxel at 0. Without a voxel size they are in pixels.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from ellipsoid_gui.base import checks
from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.notes import Note

SHELLS = 5

Point = tuple[float, ...]
Box = tuple[tuple[int, int], ...]  # start and stop along each axis of the array


@dataclass(frozen=True)
class Settings:
    """All that a user can set.

    Attributes:
        diameter: Of a typical nucleus seen from above, in µm, or in pixels where there is no
            voxel size. None guesses it from the image.
        sensitivity: Above 1, fainter and smaller territories are found; below 1, only clear ones.
        copies: If given, a nucleus is left out unless each paint shows so many territories.
    """

    diameter: float | None = None
    sensitivity: float = 1.0
    copies: int | None = None

    def __post_init__(self) -> None:
        if self.diameter is not None:
            checks.number(self.diameter, "the diameter of a nucleus", 0.1, 10_000)
        checks.number(self.sensitivity, "the sensitivity", 0.25, 4)
        if self.copies is not None:
            checks.whole(self.copies, "the number of copies", 1, 16)


class Reason(StrEnum):
    """Why a nucleus is left out. Where several hold, the first one here is given."""

    BORDER = "border"  # cut by the side of the field
    STACK = "stack"  # cut by the top or bottom of the stack
    DIVIDING = "dividing"  # condensed chromatin
    DEBRIS = "debris"  # far smaller than the others
    CLUMP = "clump"  # several nuclei that could not be parted
    SIGNALS = "signals"  # not the number of territories that `Settings.copies` asks for


@dataclass(frozen=True)
class Shape:
    """A region, and the ellipsoid or ellipse with the same second moments.

    Attributes:
        center: The centroid, in the image's frame.
        semi_axes: Longest first.
        rotation: Row by row; its columns are the directions of the semi-axes.
        size: The volume of the region's voxels, or in 2D their area.
    """

    center: Point
    semi_axes: Point
    rotation: tuple[Point, ...]
    size: float


@dataclass(frozen=True)
class Nucleus:
    """One nucleus of a field, kept or not.

    Attributes:
        label: Its value in `Field.labels`.
        box: The smallest that holds it.
        shape: Its centre, ellipsoid and size.
        reason: Why it is left out, or None.
        brightness: The mean of the stain in it.
        solidity: Its share of its convex hull, seen from above.
    """

    label: int
    box: Box
    shape: Shape
    reason: Reason | None
    brightness: float
    solidity: float

    @property
    def kept(self) -> bool:
        return self.reason is None

    @property
    def slices(self) -> tuple[slice, ...]:
        """Its box, to index an array with."""
        return tuple(slice(*ends) for ends in self.box)


@dataclass(frozen=True)
class Territory:
    """One copy of a chromosome, or homologs that cannot be told apart.

    Attributes:
        nucleus: The label of its nucleus.
        chromosome: The name of its paint.
        label: Its value in that paint's label image.
        copy: From 1 in each nucleus and paint, largest first.
        shape: Its centre, ellipsoid and size.
        merged: Whether it may be two homologs that touch, seen as one.
        touching: Whether it touches a homolog, from which it was parted.
        radial: Of its centre: 0 in the middle, 1 at the edge. In an ellipsoid, |A⁻¹x|.
        material_radial: The mean of the same over its voxels.
        depth: From its centre to the envelope.
        relative_depth: That, over the largest depth in the nucleus: 0 at the edge.
        eroded_fraction: The share of the nucleus that lies nearer to the envelope than a voxel,
            averaged over its voxels: 0 at the edge, and 0.5 for uniform material.
        shells: Its share of paint in five shells of equal size, over the stain's share in each.
            The outermost comes first (Croft et al. 1999). Paint that follows the DNA gives 1.
        brightness: The mean of the paint in it, above the background of its nucleus.
        homolog_distance: From its centre to that of the nearest homolog, if there is one.
    """

    nucleus: int
    chromosome: str
    label: int
    copy: int
    shape: Shape
    merged: bool
    touching: bool
    radial: float
    material_radial: float
    depth: float
    relative_depth: float
    eroded_fraction: float
    shells: tuple[float, ...]
    brightness: float
    homolog_distance: float | None


@dataclass(frozen=True)
class Pair:
    """Two territories of one nucleus, each named by its chromosome and `Territory.copy`.

    Attributes:
        distance: Between their centres.
        overlap: The volume or area that they share. Homologs share none.
    """

    nucleus: int
    first: tuple[str, int]
    second: tuple[str, int]
    distance: float
    overlap: float


@dataclass(frozen=True, eq=False)
class Field:
    """All that was found in one image.

    Attributes:
        labels: Of all nuclei, kept or not, in the stain's shape; 0 is the background.
        paints: For each chromosome, the labels of its territories, in the same shape.
        nuclei: In the order of their labels.
        territories: Those of every nucleus, kept or not.
        pairs: Each two territories that share a nucleus.
        voxel_size: As it was used, or None if lengths are in pixels.
        diameter: Of a typical nucleus, as given or guessed; None if there was nothing to go by.
        notes: What the user should know.
    """

    labels: Ints
    paints: Mapping[str, Ints]
    nuclei: tuple[Nucleus, ...]
    territories: tuple[Territory, ...]
    pairs: tuple[Pair, ...]
    voxel_size: Point | None
    diameter: float | None
    notes: tuple[Note, ...] = ()

    def territories_of(self, nucleus: int) -> tuple[Territory, ...]:
        """Return the territories in the nucleus with this label."""
        return tuple(each for each in self.territories if each.nucleus == nucleus)


@dataclass(frozen=True, eq=False)
class Preview:
    """A quick look at what the settings find, from above.

    Attributes:
        picture: RGB bytes (y, x, 3), with the outlines drawn in.
        nuclei: How many were found.
        territories: How many were found of each chromosome.
        diameter: Of a typical nucleus, as given or guessed.
    """

    picture: Ints
    nuclei: int
    territories: Mapping[str, int]
    diameter: float | None
