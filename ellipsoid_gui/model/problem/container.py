"""The nucleus into which territories are packed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.nuclei import KINDS, Nucleus, Shape
from ellipsoid_gui.geometry.nuclei.image import Image
from ellipsoid_gui.geometry.voxels.mask import Voxels
from ellipsoid_gui.model.problem.sizes import lengths

_KEEPS_ITS_SIZE = Note(
    "image-keeps-its-size",
    "a nucleus from an image keeps its size and shape; take its fitted ellipsoid, "
    "or scale the territories",
    fill="",
)


@dataclass(frozen=True)
class Container:
    """The nucleus: centred and axis-aligned. For a box, `semi_axes` are its half-sides.

    One `of_image` has its centroid at 0, and `semi_axes` are the half-sides of a box around it.
    """

    semi_axes: tuple[float, ...]
    shape: Shape = Shape.ELLIPSOID
    image: Voxels | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "semi_axes", lengths(self.semi_axes))
        object.__setattr__(self, "shape", Shape(self.shape))
        if (self.shape is Shape.IMAGE) != (self.image is not None):
            raise InputError("a nucleus has a mask if its shape is image, and only then")
        if self.image is not None:
            # Only the unit of length may differ, as it does inside a run.
            factors = np.divide(self.semi_axes, self.image.half_sides[: len(self.semi_axes)])
            if len(factors) != 3 or np.ptp(factors) > 1e-9 * factors[0]:
                raise InputError(_KEEPS_ITS_SIZE)

    @classmethod
    def of_image(cls, image: Voxels) -> "Container":
        return cls(image.half_sides, Shape.IMAGE, image)

    def __getstate__(self) -> dict[str, object]:
        """The state for a worker process: without the geometry, which may be large."""
        return {key: value for key, value in vars(self).items() if key != "nucleus"}

    @cached_property
    def nucleus(self) -> Nucleus:
        """The container's geometry, which answers every question about its wall."""
        if self.image is not None:
            return Image(self.semi_axes, self.image)
        return KINDS[self.shape](self.semi_axes)

    @property
    def origin(self) -> Floats:
        """The offset that takes centres into the frame of the image, if any, as files have them."""
        return np.zeros(len(self.semi_axes)) if self.image is None else self.image.origin

    def fitted(self) -> "Container":
        """The ellipsoid with an image's proportions and volume. Any other container stays."""
        if self.image is None:
            return self
        return Container(self.image.fitted_semi_axes).resized(self.volume)

    @property
    def volume(self) -> float:
        return self.nucleus.volume

    @property
    def diameter(self) -> float:
        return self.nucleus.diameter

    @property
    def is_ball(self) -> bool:
        return self.is_ellipsoid and min(self.semi_axes) == max(self.semi_axes)

    def growth_to_hold(self, semi_axes: Sequence[float]) -> float:
        return self.nucleus.growth_to_hold(semi_axes)

    @property
    def is_ellipsoid(self) -> bool:
        """Whether its semi-axes say all about it, to the paper and to other programs."""
        return self.shape is Shape.ELLIPSOID

    def resized(self, volume: float) -> "Container":
        """A container with the same proportions and another volume."""
        if not isinstance(volume, Real) or not 0 < volume < math.inf:
            raise InputError(f"the volume must be a positive number, not {quoted(volume)}")
        if self.image is not None:
            raise InputError(_KEEPS_ITS_SIZE)
        factor = (volume / self.volume) ** (1 / len(self.semi_axes))
        return replace(self, semi_axes=tuple(axis * factor for axis in self.semi_axes))
