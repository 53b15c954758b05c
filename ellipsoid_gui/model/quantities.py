"""The quantities that can be measured of a territory in a cell."""

from enum import StrEnum

from ellipsoid_gui.model.problem import Problem


class Quantity(StrEnum):
    RADIAL = "radial"
    PROJECTED = "projected"
    MATERIAL = "material"
    MATERIAL_PROJECTED = "material_projected"
    DEPTH = "depth"
    NUCLEOLUS = "nucleolus_distance"
    HOMOLOG = "homolog_distance"
    NEIGHBOURS = "neighbours"
    AXIS = "axis_angle"
    TILT = "tilt"
    SHELL_PROJECTED = "shell_projected"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def is_radial(self) -> bool:
        """From 0 in the middle to 1 at the envelope."""
        return self in tuple(Quantity)[:4]

    @property
    def is_projected(self) -> bool:
        return self.endswith("projected")

    @property
    def in_projection(self) -> "Quantity | None":
        """The same quantity as a microscope sees it from above, if it can."""
        name = "projected" if self is Quantity.RADIAL else f"{self}_projected"
        return self if self.is_projected else next((q for q in Quantity if q == name), None)

    @property
    def runs_inwards(self) -> bool:
        """Whether it is a position that grows from the envelope to the middle."""
        return self in (Quantity.DEPTH, Quantity.SHELL_PROJECTED)

    @property
    def is_position(self) -> bool:
        """Whether it says how far in a territory lies."""
        return self.is_radial or self.runs_inwards

    @property
    def scale(self) -> float | None:
        """How far it runs from the middle to the envelope, if that is the same in any nucleus."""
        return 1.0 if self.is_radial else 4.0 if self is Quantity.SHELL_PROJECTED else None

    @property
    def ends(self) -> str:
        """Which way a position runs, for its axis; empty for any other quantity."""
        if self is Quantity.SHELL_PROJECTED:
            return "1 outermost, 5 innermost"
        return (
            "0 middle, 1 envelope" if self.is_radial else "0 envelope" if self.runs_inwards else ""
        )

    @property
    def needs_shape(self) -> bool:
        of_distance = Quantity.DEPTH, Quantity.NUCLEOLUS, Quantity.HOMOLOG
        return self not in (Quantity.RADIAL, Quantity.PROJECTED, *of_distance)

    def units(self, problem: Problem) -> str:
        if self in (Quantity.AXIS, Quantity.TILT):
            return "°"
        return (
            problem.units if self in (Quantity.DEPTH, Quantity.NUCLEOLUS, Quantity.HOMOLOG) else ""
        )

    @classmethod
    def radial(cls, material: bool, projected: bool) -> "Quantity":
        if material:
            return cls.MATERIAL_PROJECTED if projected else cls.MATERIAL
        return cls.PROJECTED if projected else cls.RADIAL


_LABELS = {
    Quantity.RADIAL: "Radial position of the centre",
    Quantity.PROJECTED: "Radial position of the centre, in projection",
    Quantity.MATERIAL: "Radial position of the material",
    Quantity.MATERIAL_PROJECTED: "Radial position of the material, in projection",
    Quantity.DEPTH: "Depth of the centre under the envelope",
    Quantity.NUCLEOLUS: "Distance to the nearest nucleolus",
    Quantity.HOMOLOG: "Distance between homologs",
    Quantity.NEIGHBOURS: "Number of neighbours",
    Quantity.AXIS: "Angle of the long axis to the outward direction",
    Quantity.SHELL_PROJECTED: "Mean shell of the material, of five with equal area",
    Quantity.TILT: "Tilt of the long axis out of the plane of the nucleus",
}
