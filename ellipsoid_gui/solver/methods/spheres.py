"""Algorithm 1 of the paper, for spheres in any dimension, and a global search around it."""

from dataclasses import replace
from functools import partial

import numpy as np

from ellipsoid_gui.geometry import neighbours
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.model.settings import Norm
from ellipsoid_gui.solver.engines.subproblems import Separations, SphereSubproblem
from ellipsoid_gui.solver.methods.hopping import Basin, Hopper
from ellipsoid_gui.solver.methods.method import Attempt, Candidate, Method, Point

STEP_BOUND = 0.25  # mean radii; the paper bounds its steps too, and does not say by how much
_ACCURACY = 1e-8  # of the engines, in mean radii
# As a share of the overlap. On l2 the method converges only linearly.
_LEAST_GAIN = {Norm.MAX: 1e-8, Norm.L1: 1e-8, Norm.L2: 1e-5}
_PATIENCE = 100
_SOLVED = 1e-16  # a soft energy that leaves no depth above `negligible`
_WORK = 1_000_000  # spheres times evaluations between two checkpoints


class Spheres(Method):
    iteration_limit = 1000
    negligible = 1e-7

    def overlaps(self, placement: Placement) -> Overlaps:
        return neighbours.depths(placement)

    def solve(self, start: Point) -> Attempt:
        if self.settings.restarts and start.objective > self.negligible:
            # Where there is room, this alone ends the run, long before one linear program would.
            yield Candidate(
                self._inside(self.minimise_soft(start.placement, 0.0), start), Stage.SPREAD
            )
            yield Candidate(start, Stage.START)
        return (yield from self.descend(start))

    def descend(self, point: Point) -> Attempt:
        """The linearised depths bound the true ones from above, so every step is a descent."""
        while point.objective > self.negligible:
            step = self.engine.sphere_step(self.subproblem(point.placement), self.checkpoint)
            predicted, now = point.objective - step.value, point.placement
            overlap = self.objective.overlap(point.overlaps)
            if predicted <= _LEAST_GAIN[self.settings.norm] * overlap + _ACCURACY:
                return Status.CONVERGED if step.accurate else Status.NUMERICAL_FAILURE
            candidate = self.feasible(replace(now, centers=now.centers + step.moves), now)
            actual = point.objective - candidate.objective
            if actual <= 0:  # the solver's error outweighs the gain
                return Status.STALLED if step.accurate else Status.NUMERICAL_FAILURE
            yield Candidate(candidate, Stage.STEP, predicted=predicted, actual=actual)
            point = candidate
        return Status.NO_OVERLAP

    def subproblem(self, placement: Placement) -> SphereSubproblem:
        """Pairs with a gap of two steps are left out: their constraints hold after any step."""
        radii = placement.semi_axes[:, 0]
        near = neighbours.close_pairs(placement.centers, radii + STEP_BOUND)
        near = near[self.problem.movable(near)]
        return SphereSubproblem(
            self.problem,
            placement,
            STEP_BOUND,
            self.homolog_rows(placement, STEP_BOUND),
            self.settings.homolog_penalty,
            Separations.of(placement, near, radii[near].sum(axis=1), STEP_BOUND),
            self.settings.norm,
        )

    def restart(self, best: Point, attempt: int) -> Attempt:
        """Basin hopping on squared depths from a new start, then Algorithm 1.

        Where some depth must remain, the sum of squares is a poor guide to the largest. So every
        other attempt allows nine tenths of the best depth so far, and presses on the excess.
        """
        allowed_depth = 0.0
        if attempt % 2 == 0 and self.settings.norm is Norm.MAX:
            allowed_depth = 0.9 * best.overlaps.largest
        minimise_soft = partial(self.minimise_soft, allowed_depth=allowed_depth)
        basin = minimise_soft(self.random_start(best.placement))
        basin = Hopper(self.problem, self.random).search(minimise_soft, basin, _SOLVED, _PATIENCE)
        point = self._inside(basin, best)
        yield Candidate(point, Stage.SPREAD)
        return (yield from self.descend(point))

    def _inside(self, basin: Basin, current: Point) -> Point:
        return self.feasible(basin.placement, current.placement)

    def minimise_soft(self, placement: Placement, allowed_depth: float) -> Basin:
        from ellipsoid_gui.solver.kernels import soft_spheres as soft  # numba, only for a search

        problem, radii = self.problem, self.problem.semi_axes[:, 0].copy()
        spheres = soft.SoftSpheres(
            radii,
            np.maximum(radii - allowed_depth / 2, 0.0),
            problem.pinned,
            problem.nucleus.wall,
            self.objective.homologs,
        )
        # Coincident centres have no direction to part in.
        centers = placement.centers + 1e-9 * self.random.normal(size=placement.centers.shape)
        order, ended = np.argsort(centers[:, 0] - spheres.cores), False
        while not ended:
            self.checkpoint()
            energies, ended = soft.descend(centers, spheres, order, _WORK // len(radii), 1e-3)
        return Basin(replace(placement, centers=centers), energies)
