"""Ellipsoids that keep their shapes: each has a centre and a rotation, and nothing else.

Trust-region steps on the largest overlap crawl, because each sees only the pairs at the top. So
two stages on cheap smooth models come first (`smooth_steps`), and those steps finish:

1. Spread: steps on a soft contact energy. Where there is room, it ends with no overlap.
2. Smooth: steps on the p-norm of the true overlaps, with p rising towards the maximum.
3. Polish: the paper's steps on the objective itself.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.homologs import Homologs, reach
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.solver.engines.subproblems import EllipsoidSubproblem, Step
from ellipsoid_gui.solver.kernels.region import Region
from ellipsoid_gui.solver.methods.hopping import Basin, Hopper
from ellipsoid_gui.solver.methods.landscape import Landscape
from ellipsoid_gui.solver.methods.method import Attempt, Candidate, Point
from ellipsoid_gui.solver.methods.smooth_steps import SmoothSteps
from ellipsoid_gui.solver.methods.trust_region import Rules, TrustRegion

_MARGIN = 2e-4  # bodies spread as if this much larger, so that in the end they clear each other
_CLEAR = 0.01 * _MARGIN**2  # a contact energy at which they do
_NEARLY_CLEAR = 4e-3  # contact energy a body below which another basin may well be clear
_CORE = 0.9  # in a crowd, only this much of each body repels: the deepest overlaps then count most
_CONTACT_STEPS, _CONTACT_EVALUATIONS = 30, 100  # at most, for whole bodies and again for cores
_SETTLED = 0.97  # a contact step that leaves this share of the depth is the last
# Under a low p bodies can still slide past each other; under 8 some would nest.
_POWERS = [8 * 25 ** ((step / 29) ** 1.6) for step in range(30)]  # up to 200, slowly at first
_EVALUATIONS = 21  # in a step
# Over p. Wall and homologs give way by less than this, so a step seldom needs moving inside, which
# would cost c times what it brings two homologs closer.
_WALL_CLEARANCE, _HOMOLOG_EXCESS, _HOMOLOG_SLACK = 0.2, 0.3, 1.5
_PATIENCE = 10  # hops in a row that gain nothing


@dataclass(frozen=True)
class Search:
    """The constants of a restart. They were chosen on the paper's scenarios."""

    patience: int = 60  # hops in a row that gain nothing
    fresh_every: int = 8  # every so many attempts begin anew, and not from the best
    progress: float = 1e-2  # a contact descent ends when ten steps gain less than this share
    prune_ratio: float = 1.02  # an attempt ends at a level whose energy is this far above the least
    schedule: tuple[tuple[int, int], ...] = (
        (8, 100), (12, 150), (12, 200), (24, 250), (48, 200), (100, 150), (200, 100),
    )  # fmt: skip


class Exact(TrustRegion):
    iteration_limit = 250
    search = Search()

    @property
    def rules(self) -> Rules:
        # A step's cost grows far faster than the number of bodies, so with many it must gain more.
        least_gain = 3e-4 * max(1.0, len(self.problem.bodies) / 500)
        return Rules(first_radius=0.01, largest_radius=0.25, modelled=0.7, least_gain=least_gain)

    def solve(self, start: Point) -> Attempt:
        if start.objective <= self.negligible:
            return Status.NO_OVERLAP
        steps = SmoothSteps(self, self._landscape(start.placement), start)
        basin = yield from self._spread(steps, 1.0)
        if _is_nearly_clear(basin):
            basin = self._hop(self._minimise_contacts(basin.placement), _PATIENCE)
            point = self.feasible(basin.placement, start.placement)
            yield Candidate(point, Stage.SPREAD)
            steps = SmoothSteps(self, self._landscape(basin.placement), point)
        else:
            yield from self._spread(steps, _CORE)
        for power in _POWERS:
            yield steps.step(Stage.SMOOTH, partial(self._smooth, steps.landscape, power))
        point = steps.accepted
        if steps.tried.overlaps.largest < 0.99 * point.overlaps.largest:
            point = steps.tried  # only its homologs are worse, which the first step will mend
            yield Candidate(point, Stage.SMOOTH)
        return (yield from self.descend(point))

    def _spread(self, steps: SmoothSteps, scale: float) -> Generator[Candidate, None, Basin]:
        """Steps on the contact energy of the bodies times `scale`, until it has settled."""
        descend = partial(steps.landscape.descend_contacts, scale + _MARGIN, 1e-3, _CLEAR)
        basin, factor = descend(1), 0.0

        def spread(region: Region) -> float:
            nonlocal basin, factor
            before, basin = descend(1).energy, descend(_CONTACT_EVALUATIONS, region)
            factor = math.sqrt(basin.energy / before) if before > _CLEAR else 1.0
            return factor

        for _ in range(_CONTACT_STEPS):
            yield steps.step(Stage.SPREAD, spread)
            if factor > _SETTLED:
                break
        return basin

    def _smooth(self, landscape: Landscape, power: float, region: Region) -> float:
        slack = _HOMOLOG_SLACK * (1 / power - 1 / _POWERS[-1])
        targets = np.minimum(
            self._homologs.targets + _HOMOLOG_EXCESS / power, self._farthest - slack
        )
        landscape.aim(_WALL_CLEARANCE / power, targets)
        before, after = landscape.descend_overlaps(power, _EVALUATIONS, region)
        return after / before if before else 1.0

    def restart(self, best: Point, attempt: int) -> Attempt:
        """Iterated local search with racing: perturb, descend while it keeps up, then polish."""
        basin, pruned = self._perturb(best.placement, attempt)
        landscape = self._landscape(basin.placement)
        pruned = pruned or self._race(landscape)
        point = self.feasible(landscape.placement, best.placement)
        yield Candidate(point, Stage.SMOOTH)
        if pruned and point.objective > best.objective:
            return Status.UNFINISHED
        return (yield from self.descend(point))

    def _perturb(self, best: Placement, attempt: int) -> tuple[Basin, bool]:
        """A new minimum of the contact energy, and whether it is already pruned.

        Where the bodies nearly fit, that energy is a good guide, and basin hopping follows it from
        a new start. In a crowd it is a poor one, and one disturbance of the best is all it gets.
        """
        search = self.search
        basin = self._minimise_contacts(best, progress=search.progress)
        if _is_nearly_clear(basin):
            basin = self._hop(self._minimise_contacts(self.random_start(best)), search.patience)
            return basin, self._is_pruned(-1, basin.energy)
        fresh = attempt % search.fresh_every == 1
        start = self.random_start(best) if fresh else self._hopper.disturbed(basin)
        return self._minimise_contacts(start, _CORE, search.progress), False

    def _race(self, landscape: Landscape) -> bool:
        """Descend on ever higher p-norms. Returns whether it fell behind the earlier attempts."""
        return any(
            self._is_pruned(level, landscape.descend_overlaps(power, evaluations)[1])
            for level, (power, evaluations) in enumerate(self.search.schedule)
        )

    def propose(self, subproblem: EllipsoidSubproblem) -> tuple[Step, Placement]:
        step, now = self.engine.exact_step(subproblem, self.checkpoint), subproblem.placement
        turns = rotations.from_turns(step.changes) @ now.rotations
        return step, replace(now, centers=now.centers + step.moves, rotations=turns)

    def _is_pruned(self, level: int, energy: float) -> bool:
        least = self._least_energies[level] = min(energy, self._least_energies.get(level, energy))
        return energy > self.search.prune_ratio * least

    @cached_property
    def _least_energies(self) -> dict[int, float]:
        return {}

    @property
    def _hopper(self) -> Hopper:
        return Hopper(self.problem, self.random)

    def _hop(self, basin: Basin, patience: int) -> Basin:
        return self._hopper.search(self._minimise_contacts, basin, _CLEAR, patience)

    def _minimise_contacts(
        self, placement: Placement, scale: float = 1.0, progress: float = 1e-3
    ) -> Basin:
        # Cores need only find their neighbours; whether whole bodies clear can take long to see.
        most = 20_000 if scale == 1 else 400
        return self._landscape(placement).descend_contacts(scale + _MARGIN, progress, _CLEAR, most)

    def _landscape(self, placement: Placement) -> Landscape:
        # Coincident centres have no direction to part in.
        jitter = 1e-6 * self.random.normal(size=placement.centers.shape)
        centers = placement.centers + np.where(self.problem.pinned[:, None], 0.0, jitter)
        start = replace(placement, centers=centers)
        return Landscape(self.problem, start, self._homologs, self.checkpoint)

    @cached_property
    def _homologs(self) -> Homologs:
        """With targets less the shortfall η that cannot be avoided, and so costs others nothing."""
        homologs = self.objective.homologs
        unavoidable = (homologs.targets - self._farthest).max(initial=0.0)
        return homologs._replace(targets=homologs.targets + (-unavoidable or _MARGIN))

    @cached_property
    def _farthest(self) -> Floats:
        """For each pair of homologs that is kept apart, the most that it can be."""
        if not len(self.objective.homologs.pairs):
            return np.empty(0)
        limits = reach(self.problem, self.settings)
        return limits.farthest[self.problem.movable(limits.pairs)]


def _is_nearly_clear(basin: Basin) -> bool:
    return basin.energy < _NEARLY_CLEAR * len(basin.energies)
