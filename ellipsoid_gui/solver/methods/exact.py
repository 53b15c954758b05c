"""Ellipsoids that keep their shapes: each has a centre and a rotation, and nothing else.

Trust-region steps on the largest overlap crawl, because each sees only the pairs at the top. So
two stages on cheap smooth models come first (`smooth_steps`), and those steps finish:

1. Spread: steps on a soft contact energy. Where there is room, it ends with no overlap.
2. Smooth: steps on the p-norm of the overlaps, with p rising towards the maximum.
3. Polish: the paper's steps on the objective itself.
"""

import math
from collections.abc import Generator
from dataclasses import replace
from functools import cached_property, partial
from typing import cast

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.homologs import Homologs, reach
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.solver.engines.subproblems import EllipsoidSubproblem, Linearisation, Step
from ellipsoid_gui.solver.kernels.region import Region
from ellipsoid_gui.solver.methods.hopping import Basin, Hopper
from ellipsoid_gui.solver.methods.landscape import Landscape
from ellipsoid_gui.solver.methods.method import Attempt, Candidate, Point
from ellipsoid_gui.solver.methods.smooth_steps import SmoothSteps
from ellipsoid_gui.solver.methods.trust_region import Rules, TrustRegion
from ellipsoid_gui.solver.methods.walk import Walk

_MARGIN = 2e-4  # bodies spread as if this much larger, so that in the end they clear each other
_CLEAR = 0.01 * _MARGIN**2  # a contact energy at which they do
_NEARLY_CLEAR = 4e-3  # contact energy a body below which another basin may well be clear
_CROWDED = 0.85  # at a higher fill, whole bodies are not spread: they could not come near clearing
_CORE = 0.9  # in a crowd, only this much of each body repels: the deepest overlaps then count most
_CONTACT_STEPS, _CONTACT_EVALUATIONS = 30, 100  # at most, for whole bodies and again for cores
_SETTLED = 0.97  # a contact step that leaves this share of the depth is the last
# Under a low p bodies can still slide past each other; under 8 some would nest.
_POWERS = [8 * 75 ** ((step / 29) ** 1.6) for step in range(30)]  # up to 600, slowly at first
_ROUNDS, _EVALUATIONS = 8, 11  # in a step: the most anchors of the model, and its uses at each
_WORTH_A_ROUND = 0.007  # over p: the share of the energy that the last round must have gained
_STILL = 0.25  # over √p: a pair that has moved less keeps its anchor, as its error is quadratic
_ACCURACY = 0.5  # over p: the tolerance of an anchor
# Over p. Wall and homologs give way by less than this, so a step seldom needs moving inside, which
# would cost c times what it brings two homologs closer.
_WALL_CLEARANCE, _HOMOLOG_EXCESS, _HOMOLOG_SLACK = 0.2, 0.3, 1.5
_PATIENCE = 10  # hops in a row that gain nothing

# The constants of a restart. They were chosen on the paper's scenarios.
_RESTART_PATIENCE = 60
_PROGRESS = 1e-2  # a contact descent ends when ten steps gain less than this share
_PROMISING = 1.02  # an attempt ends at a contact energy that is this far above the least
_NEAR = 1.002  # or at an overlap this far above the best; the polish gains less


class Exact(TrustRegion):
    iteration_limit = 250
    _walk: Walk | None = None
    _least_contact_energy = math.inf

    @property
    def rules(self) -> Rules:
        # A step's cost grows far faster than the number of bodies, so with many it must gain more.
        least_gain = 3e-4 * max(1.0, len(self.problem.bodies) / 500)
        return Rules(
            first_radius=0.003, largest_radius=0.25, modelled=0.7, least_gain=least_gain,
            confirms=True,
        )  # fmt: skip

    def solve(self, start: Point) -> Attempt:
        if start.objective <= self.negligible:
            return Status.NO_OVERLAP
        steps = SmoothSteps(self, self._landscape(start.placement), start)
        is_crowded = self.problem.dimension == 3 and self.problem.fill > _CROWDED
        basin = None if is_crowded else (yield from self._spread(steps, 1.0))
        if basin is not None and _is_nearly_clear(basin):
            basin = self._hop(self._minimise_contacts(basin.placement), _PATIENCE)
            point = self.feasible(basin.placement, start.placement)
            yield Candidate(point, Stage.SPREAD)
            steps = SmoothSteps(self, self._landscape(basin.placement), point)
        else:
            yield from self._spread(steps, _CORE)
        for power in _POWERS:
            yield steps.step(Stage.SMOOTH, partial(self._smooth, steps, power))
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

    def _smooth(self, steps: SmoothSteps, power: float, region: Region) -> float:
        tried = steps.tried
        steps.landscape.model.anchor(tried.placement, cast(Linearisation, tried.overlaps))
        return self._even_out(steps.landscape, power, region)

    def _even_out(self, landscape: Landscape, power: float, region: Region | None = None) -> float:
        """One descent on the p-norm. Returns the factor by which that has changed."""
        slack = _HOMOLOG_SLACK * (1 / power - 1 / _POWERS[-1])
        targets = np.minimum(
            self._homologs.targets + _HOMOLOG_EXCESS / power, self._farthest - slack
        )
        landscape.aim(_WALL_CLEARANCE / power, targets)
        before, after = landscape.descend_overlaps(power, _EVALUATIONS, region)
        first = before
        for _ in range(_ROUNDS - 1):
            if before - after <= _WORTH_A_ROUND * after / power:
                break
            landscape.anchor(_ACCURACY / power, _STILL / math.sqrt(power))
            before, after = landscape.descend_overlaps(power, _EVALUATIONS, region)
        landscape.update_multipliers()
        return after / first if first else 1.0

    def restart(self, best: Point, attempt: int) -> Attempt:
        """Search on, and finish what is found if it is promising."""
        placement, powers = self._search(best.placement)
        landscape = self._landscape(placement)
        for power in powers:
            landscape.anchor(_ACCURACY / power)
            self._even_out(landscape, power)
        point = self.feasible(landscape.placement, best.placement)
        yield Candidate(point, Stage.SMOOTH)
        # Where only its homologs are worse, the first step of the polish will mend that.
        is_near = powers and point.overlaps.largest < _NEAR * best.overlaps.largest
        if point.objective > best.objective and not is_near:
            return Status.UNFINISHED
        return (yield from self.descend(point))

    def _search(self, best: Placement) -> tuple[Placement, list[float]]:
        """Where the search has got to, and the p-norms that finish it: none if it is no better.

        Where the bodies nearly fit, the contact energy is a good guide, and basin hopping follows
        it from a new start. In a crowd, each attempt is a stage of one `Walk`.
        """
        if self._walk is None:
            if _is_nearly_clear(self._minimise_contacts(best, progress=_PROGRESS)):
                start = self._minimise_contacts(self.random_start(best))
                basin = self._hop(start, _RESTART_PATIENCE)
                least = self._least_contact_energy = min(self._least_contact_energy, basin.energy)
                return basin.placement, _POWERS if basin.energy <= _PROMISING * least else []
            self._walk = Walk(self._hopper, self._landscape, best)
        elif self._walk.is_spent:
            start = self._minimise_contacts(self.random_start(best), _CORE, _PROGRESS)
            self._walk = Walk(self._hopper, self._landscape, start.placement)
        placement, reached = self._walk.go()
        return placement, [power for power in _POWERS if power >= reached]

    def propose(self, subproblem: EllipsoidSubproblem) -> tuple[Step, Placement]:
        step, now = self.engine.exact_step(subproblem, self.checkpoint), subproblem.placement
        turns = rotations.from_turns(step.changes) @ now.rotations
        return step, replace(now, centers=now.centers + step.moves, rotations=turns)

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
