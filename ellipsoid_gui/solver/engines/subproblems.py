"""The questions that a method puts to an engine, and their answers. Both engines take the same."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Norm

Checkpoint = Callable[[], None]  # raises when the run must end


class NumericalFailure(ArithmeticError):
    """An engine could not solve a subproblem."""


@dataclass(frozen=True, eq=False)
class Linearisation(Overlaps):
    """Overlaps with their gradients. Overlap is concave in (c, Σ), so these bound it from above."""

    center_grad: Floats  # (pairs, d): in cᵢ; that in cⱼ is its negative
    sigma_grad: Floats  # (pairs, 2, d, d): in Σᵢ and Σⱼ

    def only(self, chosen: Mask) -> "Linearisation":
        return Linearisation(
            self.pairs[chosen],
            self.values[chosen],
            self.center_grad[chosen],
            self.sigma_grad[chosen],
        )


@dataclass(frozen=True, eq=False)
class Separations:
    """Linearised distances: pair p falls short by violations[p] − z[p]·(Δcᵢ − Δcⱼ), at most."""

    pairs: Ints
    violations: Floats
    z: Floats

    @classmethod
    def of(cls, placement: Placement, pairs: Ints, targets: Floats, radius: float) -> "Separations":
        """Leaves out the pairs that no step of this radius can bring below their target."""
        offsets = placement.offsets(pairs)
        distances = np.linalg.norm(offsets, axis=1)
        violations = targets - distances
        if (coincide := distances < 1e-12).any():
            # Any unit vector bounds the distance from below. The paper's z = 0 would never part
            # them; differences of fixed scattered points part any number at once.
            scatter = np.random.default_rng(0).normal(size=placement.centers.shape)
            offsets[coincide] = scatter[pairs[coincide, 0]] - scatter[pairs[coincide, 1]]
        z = offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
        near = violations + 2 * radius > 0
        return cls(pairs[near], violations[near], z[near])


@dataclass(frozen=True, eq=False)
class Clearances:
    """For each of `bodies`, constant + Σₖ slope[k] xₖ ⪰ 0, as in `Nucleus.linearised`."""

    bodies: Ints
    constant: Floats
    slope: Floats


@dataclass(frozen=True, eq=False)
class Subproblem:
    """What all steps share: from `placement`, each body moves by at most `radius`."""

    problem: Problem
    placement: Placement
    radius: float
    homologs: Separations
    penalty: float


@dataclass(frozen=True, eq=False)
class EllipsoidSubproblem(Subproblem):
    overlaps: Linearisation

    @property
    def wall(self) -> Clearances:
        nucleus = self.problem.nucleus
        near = nucleus.near_wall(self.placement, 3 * self.radius) & ~self.problem.pinned
        return Clearances(np.flatnonzero(near), *nucleus.linearised(self.placement.only(near)))


@dataclass(frozen=True, eq=False)
class SphereSubproblem(Subproblem):
    depths: Separations
    norm: Norm


@dataclass(frozen=True, eq=False)
class Step:
    value: float  # the model's objective after the step
    accurate: bool  # if not, the step is worth trying, but `value` proves nothing
    moves: Floats  # Δc
    changes: Floats  # ΔS with relaxed shapes, the turn ω with exact ones; empty for spheres


class Backend(Protocol):
    def overlaps(self, placement: Placement, checkpoint: Checkpoint) -> Linearisation: ...

    def relaxed_step(self, subproblem: EllipsoidSubproblem, checkpoint: Checkpoint) -> Step: ...

    def exact_step(self, subproblem: EllipsoidSubproblem, checkpoint: Checkpoint) -> Step: ...

    def sphere_step(self, subproblem: SphereSubproblem, checkpoint: Checkpoint) -> Step: ...
