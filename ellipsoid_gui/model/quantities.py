"""The quantities that can be measured of a territory in a cell."""

from enum import StrEnum

from ellipsoid_gui.geometry.nuclei.erosion import SHELLS
from ellipsoid_gui.model.problem import Problem


class Quantity(StrEnum):
    RADIAL = "radial"
    PROJECTED = "projected"
    MATERIAL = "material"
    MATERIAL_PROJECTED = "material_projected"
    DEPTH = "depth"
    DEPTH_PROJECTED = "depth_projected"
    RELATIVE_DEPTH = "relative_depth"
    RELATIVE_DEPTH_PROJECTED = "relative_depth_projected"
    ERODED = "eroded_fraction"
    ERODED_PROJECTED = "eroded_fraction_projected"
    ERODED_MATERIAL = "eroded_material"
    ERODED_MATERIAL_PROJECTED = "eroded_material_projected"
    SHELL = "shell"
    SHELL_PROJECTED = "shell_projected"
    NUCLEOLUS = "nucleolus_distance"
    HOMOLOG = "homolog_distance"
    NEIGHBOURS = "neighbours"
    AXIS = "axis_angle"
    TILT = "tilt"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def is_projected(self) -> bool:
        return self.endswith("projected")

    @property
    def in_projection(self) -> "Quantity | None":
        """The same quantity as a microscope sees it from above, if it can."""
        return self if self.is_projected else _PROJECTIONS.get(self)

    @property
    def in_space(self) -> "Quantity":
        """The same quantity without projection."""
        return _ORIGINALS.get(self, self)

    @property
    def is_radial(self) -> bool:
        """Whether the quantity runs from 0 in the middle to 1 at the envelope."""
        return self.in_space in (Quantity.RADIAL, Quantity.MATERIAL)

    @property
    def is_shell(self) -> bool:
        """Whether it is a mean shell: that of the material if there is a shape, or the centre's."""
        return self.in_space is Quantity.SHELL

    @property
    def is_position(self) -> bool:
        """Whether it says how far in a territory lies."""
        return self.in_projection is not None

    @property
    def runs_inwards(self) -> bool:
        """Whether it is a position that grows from the envelope to the middle."""
        return self.is_position and not self.is_radial

    @property
    def scale(self) -> float | None:
        """How far it runs from the middle to the envelope, if that is the same in any nucleus."""
        if not self.is_position or self.is_length:
            return None
        return SHELLS - 1.0 if self.is_shell else 1.0

    @property
    def ends(self) -> str:
        """Which way a position runs, for its axis; empty for any other quantity."""
        if not self.runs_inwards:
            return "0 middle, 1 envelope" if self.is_radial else ""
        if self.is_shell:
            return f"1 outermost, {SHELLS} innermost"
        return "0 envelope" if self.is_length else "0 envelope, 1 deepest"

    @property
    def needs_shape(self) -> bool:
        """Whether it is measured on a territory's shape. Only a shell can do without one."""
        of_centre = Quantity.RADIAL, Quantity.RELATIVE_DEPTH, Quantity.ERODED
        return not (self.is_length or self.in_space in of_centre)

    @property
    def is_length(self) -> bool:
        return self.in_space in (Quantity.DEPTH, Quantity.NUCLEOLUS, Quantity.HOMOLOG)

    def units(self, problem: Problem) -> str:
        if self in (Quantity.AXIS, Quantity.TILT):
            return "°"
        return problem.units if self.is_length else ""

    @classmethod
    def radial(cls, material: bool, projected: bool) -> "Quantity":
        if material:
            return cls.MATERIAL_PROJECTED if projected else cls.MATERIAL
        return cls.PROJECTED if projected else cls.RADIAL


_ORIGINALS = {Quantity.PROJECTED: Quantity.RADIAL} | {
    each: Quantity(each.removesuffix("_projected")) for each in Quantity if "_projected" in each
}
_PROJECTIONS = {original: each for each, original in _ORIGINALS.items()}

# Those of every population's table of chromosomes. The rest are measured when they are asked for.
USUAL = (
    Quantity.RADIAL, Quantity.PROJECTED, Quantity.MATERIAL, Quantity.MATERIAL_PROJECTED,
    Quantity.DEPTH, Quantity.NUCLEOLUS, Quantity.HOMOLOG, Quantity.NEIGHBOURS, Quantity.AXIS,
    Quantity.TILT,
)  # fmt: skip

_LABELS = {
    Quantity.RADIAL: "Radial position of the centre",
    Quantity.PROJECTED: "Radial position of the centre, in projection",
    Quantity.MATERIAL: "Radial position of the material",
    Quantity.MATERIAL_PROJECTED: "Radial position of the material, in projection",
    Quantity.DEPTH: "Depth of the centre under the envelope",
    Quantity.DEPTH_PROJECTED: "Distance of the centre from the outline",
    Quantity.RELATIVE_DEPTH: "Relative depth of the centre under the envelope",
    Quantity.RELATIVE_DEPTH_PROJECTED: "Relative distance of the centre from the outline",
    Quantity.ERODED: "Eroded volume fraction of the centre",
    Quantity.ERODED_PROJECTED: "Eroded area fraction of the centre",
    Quantity.ERODED_MATERIAL: "Eroded volume fraction of the material",
    Quantity.ERODED_MATERIAL_PROJECTED: "Eroded area fraction of the material",
    Quantity.SHELL: "Mean shell, of five with equal volume",
    Quantity.SHELL_PROJECTED: "Mean shell, of five with equal area",
    Quantity.NUCLEOLUS: "Distance to the nearest nucleolus",
    Quantity.HOMOLOG: "Distance between homologs",
    Quantity.NEIGHBOURS: "Number of neighbours",
    Quantity.AXIS: "Angle of the long axis to the outward direction",
    Quantity.TILT: "Tilt of the long axis out of the plane of the nucleus",
}
