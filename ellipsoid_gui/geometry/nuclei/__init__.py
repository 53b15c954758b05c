"""The kinds of nucleus. Everything else sees only the interface, `Nucleus`."""

from enum import StrEnum

from ellipsoid_gui.geometry.nuclei.box import Box
from ellipsoid_gui.geometry.nuclei.ellipsoid import Ellipsoid
from ellipsoid_gui.geometry.nuclei.interface import Nucleus


class Shape(StrEnum):
    ELLIPSOID = "ellipsoid"
    BOX = "box"
    IMAGE = "image"


# The kinds that their semi-axes describe.
KINDS: dict[Shape, type[Nucleus]] = {Shape.ELLIPSOID: Ellipsoid, Shape.BOX: Box}
