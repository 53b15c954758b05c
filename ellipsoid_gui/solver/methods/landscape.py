"""Smooth energies of rigid ellipsoids, and descents on them. `kernels.rigid` has the unknowns."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, frozen
from ellipsoid_gui.base.jit import compile_for
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.geometry.wall import IMAGE
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.solver.engines.fast.overlap import in_space
from ellipsoid_gui.solver.engines.subproblems import Checkpoint
from ellipsoid_gui.solver.kernels import lbfgs, rigid, soft_ellipsoids
from ellipsoid_gui.solver.kernels.region import Region
from ellipsoid_gui.solver.kernels.soft_ellipsoids import Descent
from ellipsoid_gui.solver.methods.hopping import Basin
from ellipsoid_gui.solver.methods.pair_model import PairModel

_CONTACT_STIFFNESS = 4.0  # of wall and homologs, beside a pair's 2
_WORK = 40_000  # bodies times evaluations between two checkpoints
_STIFFNESS = 3.0  # times p: the same beside the p-norm, whose curvature grows with p
_LONGEST_STEP = 0.5
_LEAST_PROGRESS = 1e-4
_LOGIT = 4.0  # t starts within this: beyond, the wall would be needlessly stiff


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
        self.x, self._levers = np.zeros((count, rigid.COLUMNS)), start.levers
        self.x[:, :3] = centers
        # With |q| near ℓ, a unit change of q moves the surface about as far as one of c does.
        self.x[:, rigid.QUATERNION] = 1.4 * self._levers
        self.x[:, rigid.LOGIT] = problem.nucleus.logits(start).clip(-_LOGIT, _LOGIT)
        free = np.ones(self.x.shape)
        free[problem.pinned, : rigid.LOGIT] = 0.0
        axes = np.full(3, 10 * max(problem.container.semi_axes))
        axes[:dimension] = problem.container.semi_axes
        if dimension == 2:
            free[:, [2, 4, 5]] = 0.0  # ellipses stay in their plane
        self.bodies = rigid.Bodies(
            base=base,
            free=free.ravel(),
            wall=problem.nucleus.wall._replace(axes=frozen(axes)),
            # The energies weigh the largest overlap about n times.
            homologs=homologs._replace(weight=homologs.weight * count),
            wall_multipliers=np.zeros(base.shape),
            homolog_multipliers=np.zeros(len(homologs.pairs)),
            wall_forces=np.zeros(base.shape),
            homolog_forces=np.zeros(len(homologs.pairs)),
            centers=centers,
            sigmas=base.copy(),
            center_grad=np.empty(centers.shape),
            sigma_grad=np.empty(base.shape),
            energies=np.empty(count),
        )
        self.model = PairModel(problem, centers)
        self._axes, self._scratch = axes, np.empty((3, self.x.size))
        self._memory = lbfgs.new_state(self.x.size)

    @property
    def placement(self) -> Placement:
        """The arrangement now. It may press a little into the wall."""
        d = self.problem.dimension
        turns = rotations.from_quaternions(self.x[:, rigid.QUATERNION : rigid.LOGIT])[:, :d, :d]
        return Placement(self.x[:, :d], turns @ self._start.rotations, self._start.semi_axes)

    def penalty(self, homologs: Homologs) -> float:
        """What the arrangement now pays under this rule."""
        return homologs.penalty(self.placement) if len(homologs.pairs) else 0.0

    @property
    def basin(self) -> Basin:
        return Basin(self.placement, self.bodies.energies.copy())

    @property
    def gradient(self) -> Floats:
        """Of the energy of the last descent, where that ended."""
        return self._scratch[0].reshape(self.x.shape).copy()

    def descend_contacts(
        self, scale: float, progress: float, enough: float, most: int, region: Region | None = None
    ) -> Basin:
        """On the contact energy of the bodies times `scale`. The wall meets them at full size.

        It ends at the energy `enough`, for lack of `progress`, or after `most` evaluations.
        """
        how = Descent(0.0, float(scale), _CONTACT_STIFFNESS, most, 1.0, progress, float(enough))
        self._descend(how, region, lbfgs.new_state(self.x.size))
        return self.basin

    def descend_overlaps(
        self, power: float, evaluations: int, region: Region | None = None
    ) -> tuple[float, float]:
        """On the p-norm of the overlaps, as the `model` has them. Returns it before and after.

        It is one of many short descents, each of which begins with the curvature that the last has
        learnt.
        """
        how = Descent(
            float(power), 1.0, _STIFFNESS * power, evaluations, _LONGEST_STEP, _LEAST_PROGRESS, 0.0
        )
        before = self.x.copy()
        energies = self._descend(how, region, self._memory)
        self.model.travel(_lengths(self.x - before).sum(axis=1))
        return energies

    def anchor(self, tolerance: float, still: float = 0.0) -> None:
        """Solve the overlaps where the last descent ended, and anchor the `model` there.

        A pair keeps its anchor while its two bodies have together moved by less than `still`.
        """
        self.model.solve(self.bodies.centers, self.bodies.sigmas, tolerance, still)

    def update_multipliers(self) -> None:
        """They become the forces with which wall and homologs pushed where the descent ended."""
        self.bodies.wall_multipliers[:] = self.bodies.wall_forces
        self.bodies.homolog_multipliers[:] = self.bodies.homolog_forces

    def compile_for_images(self) -> None:
        """Compile the descent with an image's wall, or load it, without running it."""
        bodies, how = self.bodies, Descent(0.0, 0.0, 0.0, 0, 0.0, 0.0, 0.0)
        arguments = (
            self.x.ravel(), self._scratch, self.region(self.x, 1.0), bodies, bodies.wall,
            self.model.near, self._memory, how,
        )  # fmt: skip
        compile_for(soft_ellipsoids.descend, *arguments)

    def _descend(
        self, how: Descent, region: Region | None, memory: lbfgs.State
    ) -> tuple[float, float]:
        region, bodies, x = region or self.region(self.x, np.inf), self.bodies, self.x.reshape(-1)
        image = bodies.wall if bodies.wall.kind == IMAGE else None
        how = how._replace(reach=min(how.reach, self.model.longest_step))
        left, at_once, energies = how.evaluations, max(_WORK // len(self.x), 100), []
        while left > 0:
            self._checkpoint()
            self.model.follow(self.x[:, :3])
            lbfgs.resume(memory)
            before, after, done, settled = soft_ellipsoids.descend(
                x, self._scratch, region, bodies, image, self.model.near, memory,
                how._replace(evaluations=min(left, at_once)),
            )  # fmt: skip
            energies += [before, after]
            left = 0 if settled else left - done
        return energies[0], energies[-1]

    def region(self, middle: Floats, radius: float) -> Region:
        """|Δc| ≤ ρ and ℓ ω ≤ ρ. A quaternion that changes by |q| sin(ω/2) turns by at most ω."""
        half_turns = np.minimum(radius / self._levers, np.pi) / 2
        radii = np.full((len(middle), 2), radius)
        turning = _lengths(middle)[:, 1] * np.sin(half_turns)
        radii[:, 1] = np.where(half_turns < np.pi / 2, turning, np.inf)
        return Region(middle.flatten(), radii)

    def is_at_edge(self, region: Region) -> bool:
        moved = _lengths(self.x - region.middle.reshape(self.x.shape))
        return bool((moved > 0.999 * region.radii).any())

    def aim(self, clearance: float, targets: Floats) -> None:
        """Keep this far from the wall, and the homologs at these distances."""
        bodies = self.bodies
        axes = frozen(np.maximum(self._axes - clearance, 0.9 * self._axes))
        wall = bodies.wall._replace(axes=axes, margin=clearance)
        self.bodies = bodies._replace(wall=wall, homologs=bodies.homologs._replace(targets=targets))


def _lengths(x: Floats) -> Floats:
    """For each body, of its centre and of its quaternion."""
    return np.sqrt(np.add.reduceat(x[:, : rigid.LOGIT] ** 2, [0, rigid.QUATERNION], axis=1))
