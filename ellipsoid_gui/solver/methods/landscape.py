"""Smooth energies of rigid ellipsoids, and descents on them. `kernels.rigid` has the unknowns."""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, frozen
from ellipsoid_gui.geometry.kernels.neighbours import refreshed
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.solver.engines.fast.overlap import in_space, solve_pairs
from ellipsoid_gui.solver.engines.subproblems import Checkpoint
from ellipsoid_gui.solver.kernels import lbfgs, rigid
from ellipsoid_gui.solver.kernels.region import Region, project, pull_back
from ellipsoid_gui.solver.kernels.soft_ellipsoids import add_overlaps, descend_contacts
from ellipsoid_gui.solver.methods.hopping import Basin

_CONTACT_STIFFNESS = 4.0  # of wall and homologs, beside a pair's 2
_WORK = 40_000  # bodies times contact evaluations between two checkpoints
_STIFFNESS = 3.0  # times p: the same beside the p-norm, whose curvature grows with p
_ACCURACY = 0.03  # over p: the overlaps' tolerance, which bounds the error of their weights
_LONGEST_STEP = 0.5
_LEAST_PROGRESS = 1e-4
_LOGIT = 4.0  # t starts within this: beyond, the wall would be needlessly stiff
_NO_WEIGHT = 1e-4  # a pair whose weight in the p-norm is surely less is skipped
_ROUGH_ACCURACY, _ROUGH_WEIGHT = 0.08, 1e-3  # the same two for a short descent


class Landscape:
    """One arrangement that slides downhill, with the multipliers of its wall and homologs."""

    def __init__(
        self,
        problem: Problem,
        start: Placement,
        homologs: Homologs,
        checkpoint: Checkpoint,
    ) -> None:
        self.problem, self._start, self._checkpoint = problem, start, checkpoint
        count, dimension = start.centers.shape
        centers, base = in_space(start.centers, start.sigmas)
        self.x = np.zeros((count, rigid.COLUMNS))
        self.x[:, :3] = centers
        # With |q| near ℓ, a unit change of q moves the surface about as far as one of c does.
        self.x[:, rigid.QUATERNION] = 1.4 * start.levers
        self.x[:, rigid.LOGIT] = problem.nucleus.logits(start).clip(-_LOGIT, _LOGIT)
        free = np.ones(self.x.shape)
        free[problem.pinned, : rigid.LOGIT] = 0.0
        axes = np.full(3, 10 * max(problem.container.semi_axes))
        axes[:dimension] = problem.container.semi_axes
        if dimension == 2:
            free[:, [2, 4, 5]] = 0.0  # ellipses stay in their plane
        self.bodies = rigid.Bodies(
            base=base,
            free=free,
            wall=problem.nucleus.wall._replace(axes=frozen(axes)),
            # The energies weigh the largest overlap about n times.
            homologs=homologs._replace(weight=homologs.weight * count),
            wall_multipliers=np.zeros(base.shape),
            homolog_multipliers=np.zeros(len(homologs.pairs)),
            wall_forces=np.zeros(base.shape),
            homolog_forces=np.zeros(len(homologs.pairs)),
            centers=centers,
            turns=np.empty(base.shape),
            sigmas=np.empty(base.shape),
            center_grad=np.empty(centers.shape),
            sigma_grad=np.empty(base.shape),
            energies=np.empty(count),
        )
        self._radii, self._sizes = start.semi_axes.max(axis=1), start.semi_axes.sum(axis=1)
        self._order = np.argsort(centers[:, 0] - self._radii)
        self._pairs: Ints = np.empty((0, 2), np.int64)
        self._largest, self._axes = 0.0, axes
        self._memory = lbfgs.new_state(self.x.size)

    @property
    def placement(self) -> Placement:
        """The arrangement now. It may press a little into the wall."""
        d = self.problem.dimension
        rigid.place(self.x, self.bodies)
        turns = self.bodies.turns[:, :d, :d] @ self._start.rotations
        return replace(self._start, centers=self.x[:, :d], rotations=turns)

    def descend_contacts(
        self, scale: float, progress: float, enough: float, most: int, region: Region | None = None
    ) -> Basin:
        """On the contact energy of the bodies times `scale`. The wall meets them at full size.

        It ends at the energy `enough`, for lack of `progress`, or after `most` evaluations.
        """
        semi_axes = np.column_stack([self._radii, self._start.semi_axes.mean(axis=1)])
        evaluations = min(max(_WORK // len(self.x), 100), most)
        region = region or self.region(self.x, np.inf)
        for _ in range(most // evaluations):
            self._checkpoint()
            ended = descend_contacts(
                self.x, region, self.bodies, semi_axes, self._order,
                scale, _CONTACT_STIFFNESS, evaluations, progress, enough,
            )  # fmt: skip
            if ended:
                break
        energies = self.bodies.energies.copy()
        return Basin(self.placement, energies)

    def descend_overlaps(
        self, power: float, evaluations: int, region: Region | None = None
    ) -> tuple[float, float]:
        """On the p-norm of the true overlaps; then update the multipliers.

        Returns the energy before and after. In a `region` it is one of many short descents, each
        of which begins with the curvature that the last has learnt.
        """
        rough = region is not None
        if region is None:
            region, self._memory = self.region(self.x, np.inf), lbfgs.new_state(self.x.size)
        lbfgs.resume(self._memory)
        u, gradient, at = self.x.copy(), np.empty(self.x.shape), self.x.copy()
        forces = self.bodies.wall_multipliers, self.bodies.homolog_multipliers
        energies = [np.inf]  # each lower than the last
        for _ in range(evaluations):
            self._checkpoint()
            project(region, u, self.x)
            energy = self.overlap_energy(power, gradient, rough)
            if energy < energies[-1]:
                energies.append(energy)
                at = self.x.copy()
                forces = self.bodies.wall_forces.copy(), self.bodies.homolog_forces.copy()
            pull_back(region, u, gradient)
            if not lbfgs.advance(
                self._memory, u.ravel(), energy, gradient.ravel(), _LONGEST_STEP, _LEAST_PROGRESS
            ):
                break
        self.x[:] = at
        self.bodies.wall_multipliers[:], self.bodies.homolog_multipliers[:] = forces
        return energies[:2][-1], energies[-1]

    def region(self, middle: Floats, radius: float) -> Region:
        """|Δc| ≤ ρ and ℓ ω ≤ ρ. A quaternion that changes by |q| sin(ω/2) turns by at most ω."""
        half_turns = np.minimum(radius / self._start.levers, np.pi) / 2
        lengths = np.linalg.norm(middle[:, rigid.QUATERNION : rigid.LOGIT], axis=1)
        turning = np.where(half_turns < np.pi / 2, lengths * np.sin(half_turns), np.inf)
        return Region(middle.copy(), np.column_stack([np.full(len(middle), radius), turning]))

    def is_at_edge(self, region: Region) -> bool:
        moves, turns, _ = np.hsplit(self.x - region.middle, [rigid.QUATERNION, rigid.LOGIT])
        lengths = np.column_stack([np.linalg.norm(part, axis=1) for part in (moves, turns)])
        return bool((lengths > 0.999 * region.radii).any())

    def aim(self, clearance: float, targets: Floats) -> None:
        """Keep this far from the wall, and the homologs at these distances."""
        bodies = self.bodies
        axes = frozen(np.maximum(self._axes - clearance, 0.9 * self._axes))
        wall = bodies.wall._replace(axes=axes, margin=clearance)
        self.bodies = bodies._replace(wall=wall, homologs=bodies.homologs._replace(targets=targets))

    def overlap_energy(self, power: float, gradient: Floats, rough: bool = False) -> float:
        """n^(1 − 1/p) |O|ₚ, with which the force on a body is about 1 for any n and p."""
        bodies = self.bodies
        rigid.place(self.x, bodies)
        self._pairs, count = refreshed(bodies.centers, self._radii, self._order, self._pairs)
        pairs = self._pairs[:count]
        if self.problem.pinned.any():
            pairs = pairs[self.problem.movable(pairs)]
        accuracy, weight = (_ROUGH_ACCURACY, _ROUGH_WEIGHT) if rough else (_ACCURACY, _NO_WEIGHT)
        floor = 0.9 * self._largest * weight ** (1 / power)
        pairs, values, center_grad, sigma_grad = solve_pairs(
            bodies.centers, bodies.sigmas, self._sizes, pairs, self.problem.dimension,
            accuracy / power, floor,
        )  # fmt: skip
        largest, norm = values.max(initial=0.0), 0.0
        self._largest = min(self._largest, largest) if floor else largest
        if largest > 0:
            shares = values.clip(0) / largest
            weights = shares ** (power - 1)
            total = weights @ shares
            norm = len(self.x) ** (1 - 1 / power) * largest * total ** (1 / power)
            add_overlaps(bodies, pairs, weights * (norm / largest / total), center_grad, sigma_grad)
        return float(norm + rigid.finish(self.x, bodies, _STIFFNESS * power, gradient))
