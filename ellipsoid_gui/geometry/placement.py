"""Where the bodies are."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask, frozen
from ellipsoid_gui.geometry import rotations


def ellipsoid_volume(semi_axes: Floats | Sequence[float] | Sequence[Sequence[float]]) -> Floats:
    """Of one ellipsoid or of a row each, in any dimension."""
    half = np.shape(semi_axes)[-1] / 2
    return np.asarray(math.pi**half / math.gamma(half + 1) * np.prod(semi_axes, axis=-1))


def with_volume(ratios: Floats | Sequence[float], volume: float) -> tuple[float, ...]:
    """The semi-axes of the ellipsoid with these proportions and this volume."""
    factor = (volume / float(ellipsoid_volume(ratios))) ** (1 / len(ratios))
    return tuple(float(ratio * factor) for ratio in ratios)


def half_widths(sigmas: Floats) -> Floats:
    """How far each body reaches from its centre along each coordinate."""
    return np.asarray(np.sqrt(np.diagonal(sigmas, axis1=-2, axis2=-1)))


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

    @property
    def levers(self) -> Floats:
        """ℓ, about how far each body's surface moves when it turns by a radian."""
        axes = self.semi_axes
        return np.asarray(np.maximum(np.ptp(axes, axis=1), 0.05 * axes.max(axis=1)))

    @property
    def turn_jacobians(self) -> Floats:
        """dΣ / d(ℓ ωₖ) = (Kₖ Σ − Σ Kₖ) / ℓ, as (bodies, k, d, d)."""
        half = rotations.generators(self.centers.shape[1]) @ self.sigmas[:, None]
        return np.asarray((half + half.mT) / self.levers[:, None, None, None])

    def only(self, bodies: Ints | Mask) -> "Placement":
        return Placement(self.centers[bodies], self.rotations[bodies], self.semi_axes[bodies])

    def offsets(self, pairs: Ints) -> Floats:
        """cᵢ − cⱼ for each pair."""
        return self.centers[pairs[:, 0]] - self.centers[pairs[:, 1]]

    def distances(self, pairs: Ints) -> Floats:
        return np.asarray(np.linalg.norm(self.offsets(pairs), axis=1))

    def moves_to(self, other: "Placement") -> Floats:
        """How far each centre is from its place in the other."""
        return np.asarray(np.linalg.norm(other.centers - self.centers, axis=1))

    def turns_to(self, other: "Placement") -> Floats:
        """The angle ω between each body's two rotations: |R − R′| = √8 sin(ω/2)."""
        chords = np.linalg.norm(other.rotations - self.rotations, axis=(1, 2))
        return np.asarray(2 * np.arcsin(np.minimum(chords / math.sqrt(8), 1.0)))

    def step_length(self, other: "Placement") -> float:
        """What a trust radius bounds for rigid bodies: the largest |Δc| or ℓ ω."""
        return float(np.maximum(self.moves_to(other), self.levers * self.turns_to(other)).max())

    def scaled(self, factor: float) -> "Placement":
        return replace(self, centers=self.centers * factor, semi_axes=self.semi_axes * factor)

    def shifted(self, offset: Floats) -> "Placement":
        return replace(self, centers=self.centers + offset) if offset.any() else self

    def taking(self, chosen: Mask, other: "Placement") -> "Placement":
        """This placement, with the chosen bodies as they are in the other."""
        return Placement(
            np.where(chosen[:, None], other.centers, self.centers),
            np.where(chosen[:, None, None], other.rotations, self.rotations),
            np.where(chosen[:, None], other.semi_axes, self.semi_axes),
        )
