"""Where the bodies are."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask, frozen


@dataclass(frozen=True, eq=False)
class Placement:
    """Body i is centers[i] + rotations[i] · diag(semi_axes[i]) · u, for |u| ≤ 1.

    `semi_axes` are the actual ones, which the paper's relaxation lets differ from the prescribed.
    """

    centers: Floats
    rotations: Floats
    semi_axes: Floats

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, frozen(getattr(self, field.name)))

    @classmethod
    def unturned(cls, centers: Floats, semi_axes: Floats) -> "Placement":
        count, dimension = np.shape(centers)
        return cls(centers, np.tile(np.eye(dimension), (count, 1, 1)), semi_axes)

    def power(self, exponent: float) -> Floats:
        """Sᵏ = R diag(semi_axes)ᵏ Rᵀ. The paper writes S for k = 1 and Σ for k = 2."""
        turned = self.rotations * self.semi_axes[:, None, :] ** exponent
        return np.asarray(turned @ self.rotations.mT)

    @cached_property
    def sigmas(self) -> Floats:
        return frozen(self.power(2))

    @property
    def stretches(self) -> Floats:
        """R diag(semi_axes), which takes the unit ball to the body."""
        return np.asarray(self.rotations * self.semi_axes[:, None, :])

    def only(self, bodies: Ints | Mask) -> "Placement":
        return Placement(self.centers[bodies], self.rotations[bodies], self.semi_axes[bodies])

    def offsets(self, pairs: Ints) -> Floats:
        """cᵢ − cⱼ for each pair."""
        return self.centers[pairs[:, 0]] - self.centers[pairs[:, 1]]

    def distances(self, pairs: Ints) -> Floats:
        return np.asarray(np.linalg.norm(self.offsets(pairs), axis=1))

    def scaled(self, factor: float) -> "Placement":
        return replace(self, centers=self.centers * factor, semi_axes=self.semi_axes * factor)

    def taking(self, chosen: Mask, other: "Placement") -> "Placement":
        """This placement, with the chosen bodies as they are in the other."""
        return Placement(
            np.where(chosen[:, None], other.centers, self.centers),
            np.where(chosen[:, None, None], other.rotations, self.rotations),
            np.where(chosen[:, None], other.semi_axes, self.semi_axes),
        )
