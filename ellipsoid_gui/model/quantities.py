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

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def is_radial(self) -> bool:
        """From 0 in the middle to 1 at the envelope."""
        return self in tuple(Quantity)[:4]

    @property
    def is_projected(self) -> bool:
        return self in (Quantity.PROJECTED, Quantity.MATERIAL_PROJECTED)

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
    Quantity.TILT: "Tilt of the long axis out of the plane of the nucleus",
}
