"""Algorithm 2 of the paper: trust-region steps on the largest overlap of ellipsoids."""

from abc import abstractmethod
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.model.settings import Start
from ellipsoid_gui.solver.engines.subproblems import EllipsoidSubproblem, Linearisation, Step
from ellipsoid_gui.solver.methods.method import Attempt, Candidate, Method, Point

_FLAT = 0.05  # an overlap with a smaller slope than this gives no direction
_ESCAPES = 24


@dataclass(frozen=True)
class Rules:
    """The paper names these constants and gives only Tol1. Radii are in mean semi-axes."""

    first_radius: float = 0.25  # ρ₀
    largest_radius: float = 1.0  # ρ_max
    smallest_radius: float = 1e-7
    accept: float = 0.01  # c₁
    grow: float = 0.5  # c₂
    shrinkage: float = 0.5  # φ₁
    growth: float = 1.5  # φ₂
    modelled: float = 0.1  # η₁ = η₂: pairs above this share of the largest overlap
    least_slope: float = 0.005  # Tol1
    least_gain: float = 0.0  # as a share of the overlap; the paper has no such rule
    confirms: bool = False  # an end within a radius below ρ₀ is tried again from ρ₀
    failures: int = 4  # inaccurate solves in a row that promise nothing, before giving up

    def next_radius(self, radius: float, predicted: float, actual: float) -> float:
        if actual >= self.grow * predicted:
            return min(self.growth * radius, self.largest_radius)
        return radius if actual >= self.accept * predicted else self.shrinkage * radius

    def stationary(self, overlap: float, radius: float, predicted: float) -> bool:
        """Λ/ρ ≤ Tol1, unless Λ is small only because little overlap is left to remove.

        Gains are measured against the overlap ξ, since the penalty c η may be unavoidable.
        """
        small = predicted <= max(self.least_slope * radius, self.least_gain * overlap)
        return small and (predicted < 0.5 * overlap or overlap == 0)


class TrustRegion(Method):
    """A method for ellipsoids. Its kinds differ in how a step may change a body."""

    negligible = 1e-4  # Tol2, in mean semi-axes

    @property
    def rules(self) -> Rules:
        return Rules()

    @abstractmethod
    def propose(self, subproblem: EllipsoidSubproblem) -> tuple[Step, Placement]:
        """The best step of the model, and where it leads."""

    def overlaps(self, placement: Placement) -> Linearisation:
        return self.engine.overlaps(placement, self.checkpoint)

    def descend(self, point: Point) -> Attempt:
        rules, radius, failures = self.rules, self.rules.first_radius, 0
        begun = point
        while point.objective > self.negligible:
            if radius < rules.smallest_radius:
                return Status.STALLED
            step, proposal = self.propose(self.subproblem(point, radius))
            predicted = point.objective - step.value
            stationary = rules.stationary(self._overlap_left(point), radius, predicted)
            if stationary and not step.accurate:  # it proves nothing: ask again, nearer by
                radius, failures = rules.shrinkage * radius, failures + 1
                if failures == rules.failures:
                    return Status.NUMERICAL_FAILURE
                continue
            failures = 0
            if stationary and rules.confirms and radius < rules.first_radius and point is not begun:
                begun, radius = point, rules.first_radius
                continue
            if stationary:
                freed = yield from self.escape(point)
                if freed is None:
                    return Status.CONVERGED
                point, radius = freed, rules.first_radius
                continue
            candidate = self.feasible(proposal, point.placement)
            actual = point.objective - candidate.objective
            taken = actual >= rules.accept * predicted
            yield Candidate(candidate, Stage.STEP, taken, radius, predicted, actual)
            radius = rules.next_radius(radius, predicted, actual)
            if taken:
                point = candidate
        return Status.NO_OVERLAP

    def subproblem(self, point: Point, radius: float) -> EllipsoidSubproblem:
        return EllipsoidSubproblem(
            self.problem,
            point.placement,
            radius,
            self.homolog_rows(point.placement, radius),
            self.settings.homolog_penalty,
            self._largest(point, self.rules.modelled),
        )

    def _overlap_left(self, point: Point) -> float:
        overlap = self.objective.overlap(point.overlaps)
        return overlap if overlap > self.negligible else 0.0

    def _largest(self, point: Point, share: float) -> Linearisation:
        overlaps = cast(Linearisation, point.overlaps)
        overlaps = overlaps.only(self.problem.movable(overlaps.pairs))
        return overlaps.only(overlaps.values >= share * overlaps.largest)

    def escape(self, point: Point) -> Generator[Candidate, None, Point | None]:
        """Not in the paper, whose method stops here: the worst overlap may have no slope at all.

        That is so for a body inside another, and for two with one centre. Move the smaller towards
        random places until the objective is no worse.
        """
        flat, now = self._flat_pairs(point), point.placement
        sizes = np.where(self.problem.pinned, np.inf, now.semi_axes.sum(axis=1))
        movers = np.unique(np.where(sizes[flat[:, 0]] < sizes[flat[:, 1]], *flat.T))
        for tried in range(_ESCAPES if len(movers) else 0):
            places = starts.random_start(self.problem, Start.UNIFORM, self.random).centers
            centers = now.centers.copy()
            centers[movers] += 0.5 ** (tried % 3) * (places - centers)[movers]
            candidate = self.feasible(replace(now, centers=centers), now)
            gain = point.objective - candidate.objective
            if gain > self.negligible or (
                gain >= 0 and len(self._flat_pairs(candidate)) < len(flat)
            ):
                yield Candidate(candidate, Stage.ESCAPE, actual=gain)
                return candidate
        return None

    def _flat_pairs(self, point: Point) -> Ints:
        worst = self._largest(point, 0.99)
        return worst.pairs[np.linalg.norm(worst.center_grad, axis=1) < _FLAT]
