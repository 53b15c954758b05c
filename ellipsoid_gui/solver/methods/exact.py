"""Ellipsoids that keep their shapes: each has a centre and a rotation, and nothing else.

Trust-region steps on the largest overlap crawl, because each sees only the pairs at the top. So
two cheap smooth stages come first, and the steps finish:

1. Spread: descent on a soft contact energy. Where there is room, it ends with no overlap.
2. Smooth: descent on the p-norm of the true overlaps, with p rising towards the maximum.
3. Trust-region steps on the objective itself.
"""

from dataclasses import replace
from functools import cached_property

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.solver.engines.subproblems import EllipsoidSubproblem, Step
from ellipsoid_gui.solver.methods.hopping import Basin, Hopper
from ellipsoid_gui.solver.methods.landscape import Landscape
from ellipsoid_gui.solver.methods.method import Attempt, Point, Trial
from ellipsoid_gui.solver.methods.trust_region import Rules, TrustRegion
from ellipsoid_gui.solver.reach import reach

_MARGIN = 2e-4  # bodies spread as if this much larger, so that in the end they clear each other
_CLEAR = 0.01 * _MARGIN**2  # a contact energy at which they do
_NEARLY_CLEAR = 4e-3  # contact energy a body below which another basin may well be clear
_CORE = 0.9  # in a crowd, only this much of each body repels: the deepest overlaps then count most
# (p, evaluations). Under a low p bodies can still slide past each other; under 8 some would nest.
_SCHEDULE = ((8, 130), (12, 150), (24, 120), (48, 100), (100, 100), (200, 80))
_SEARCH_SCHEDULE = ((8, 100), (12, 150), (12, 200), (24, 250), (48, 200), (100, 150), (200, 100))
_HOPELESS = 1.02  # a restart ends at a stage whose energy is this much above the least seen there
_FIRST_PATIENCE, _PATIENCE = 10, 60


class Exact(TrustRegion):
    iteration_limit = 200

    @property
    def rules(self) -> Rules:
        # A step's cost grows far faster than the number of bodies, so with many it must gain more.
        least_gain = 3e-4 * max(1.0, len(self.problem.bodies) / 500)
        return Rules(first_radius=0.01, largest_radius=0.25, modelled=0.7, least_gain=least_gain)

    def solve(self, start: Point) -> Attempt:
        if start.objective <= self.negligible:
            return Status.NO_OVERLAP
        basin = self._slide(start.placement)
        if _is_nearly_clear(basin):
            basin = self._hop(basin, _FIRST_PATIENCE)
        else:
            basin = self._slide(basin.placement, _CORE)
        point = self.feasible(basin.placement, start.placement)
        yield Trial(point, Stage.SPREAD)
        landscape = self._landscape(basin.placement)
        for power, evaluations in _SCHEDULE:
            landscape.descend_overlaps(power, evaluations)
            point = self.feasible(landscape.placement, start.placement)
            yield Trial(point, Stage.SMOOTH)
        return (yield from self.descend(point))

    def restart(self, best: Point, attempt: int) -> Attempt:
        """Where the bodies nearly fit, basin hopping on the contact energy from a new start.

        In a crowd that energy is a poor guide. There, disturb the best arrangement (or now and
        then begin anew), and follow the true overlaps for as long as that looks promising.
        """
        basin = self._slide(best.placement, progress=1e-2)
        if _is_nearly_clear(basin):
            basin = self._hop(self._slide(self.random_start(best.placement)), _PATIENCE)
            promising = self._is_promising(-1, basin.energy)
        else:
            fresh, promising = attempt % 8 == 1, True
            start = self.random_start(best.placement) if fresh else self._hopper.disturbed(basin)
            basin = self._slide(start, _CORE, progress=1e-2)
        landscape = self._landscape(basin.placement)
        for stage, (power, evaluations) in enumerate(_SEARCH_SCHEDULE):
            if not promising:
                break
            promising = self._is_promising(stage, landscape.descend_overlaps(power, evaluations))
        point = self.feasible(landscape.placement, best.placement)
        yield Trial(point, Stage.SMOOTH)
        if promising or point.objective <= best.objective:
            return (yield from self.descend(point))
        return Status.UNFINISHED

    def propose(self, subproblem: EllipsoidSubproblem) -> tuple[Step, Placement]:
        step, now = self.engine.exact_step(subproblem, self.checkpoint), subproblem.placement
        turns = rotations.from_turns(step.changes) @ now.rotations
        return step, replace(now, centers=now.centers + step.moves, rotations=turns)

    def _is_promising(self, stage: int, energy: float) -> bool:
        self._least_energies[stage] = min(energy, self._least_energies.get(stage, energy))
        return energy <= _HOPELESS * self._least_energies[stage]

    @cached_property
    def _least_energies(self) -> dict[int, float]:
        return {}

    @property
    def _hopper(self) -> Hopper:
        return Hopper(self.problem, self.random)

    def _hop(self, basin: Basin, patience: int) -> Basin:
        return self._hopper.search(self._slide, basin, _CLEAR, patience)

    def _slide(self, placement: Placement, scale: float = 1.0, progress: float = 1e-3) -> Basin:
        # Cores need only find their neighbours; whether whole bodies clear can take long to see.
        most = 20_000 if scale == 1 else 400
        return self._landscape(placement).descend_contacts(scale + _MARGIN, progress, _CLEAR, most)

    def _landscape(self, placement: Placement) -> Landscape:
        # Coincident centres have no direction to part in.
        jitter = 1e-6 * self.random.normal(size=placement.centers.shape)
        centers = placement.centers + jitter * ~self.problem.pinned[:, None]
        start, penalty = replace(placement, centers=centers), self.settings.homolog_penalty
        return Landscape(self.problem, start, self._homologs, penalty, self.checkpoint)

    @cached_property
    def _homologs(self) -> tuple[Ints, Floats]:
        """The targets, less the shortfall η that cannot be avoided and so costs others nothing."""
        pairs, targets = self.objective.homologs
        if not len(pairs):
            return pairs, targets
        limits = reach(self.problem, self.settings)
        movable = self.objective.movable(limits.pairs)
        unavoidable = (limits.targets - limits.farthest)[movable].max(initial=0.0)
        return pairs, targets - unavoidable + (0 if unavoidable else _MARGIN)


def _is_nearly_clear(basin: Basin) -> bool:
    return basin.energy < _NEARLY_CLEAR * len(basin.energies)
