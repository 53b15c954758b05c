"""Trust-region steps on a smooth model of the objective: the first two stages of `exact`.

A step minimises the model within the radius of the last accepted point, is moved exactly inside,
and is accepted if the true objective has fallen. Unlike a linearisation, these models are right at
long range and wrong at short: two bodies must often overlap more before they have passed each
other. A shorter step would not help, so a rejected one is not taken back. The next goes on from
it, about the same accepted point, and the radius grows for as long as it holds the model back.
"""

from collections.abc import Callable

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.iterate import Stage
from ellipsoid_gui.solver.kernels.region import Region
from ellipsoid_gui.solver.methods.landscape import Landscape
from ellipsoid_gui.solver.methods.method import Candidate, Method, Point

_FIRST_RADIUS, _SMALLEST_RADIUS, _USUAL_RADIUS = 0.25, 0.02, 0.6  # mean semi-axes
_GROWTH, _SHRINKAGE = 1.5, 0.5
_USED = 0.9  # of the radius; moving inside may take the rest
_PACE = 1 / 8  # of the start's objective, and of its overlap: the most that one step removes
_CUTS, _CUT = 5, 0.5

# Moves the landscape within the region. Returns the factor by which the model's overlap changed.
Descent = Callable[[Region], float]


class SmoothSteps:
    def __init__(self, method: Method, landscape: Landscape, start: Point) -> None:
        self.landscape = landscape
        self.accepted = self.tried = self._start = start
        self._method, self._radius = method, _FIRST_RADIUS
        self._middle, self._factor = landscape.x.copy(), 1.0

    def step(self, stage: Stage, descend: Descent) -> Candidate:
        landscape, radius, last = self.landscape, self._radius, self.accepted
        before, region = landscape.x.copy(), landscape.region(self._middle, _USED * radius)
        self._factor *= descend(region)
        at_edge = landscape.is_at_edge(region)
        self.tried, cut = self._paced(before, radius)
        predicted = self._predicted()
        length = last.placement.step_length(self.tried.placement)
        actual = last.objective - self.tried.objective
        taken = actual > 0 and length <= radius
        if taken:
            self.accepted, self._middle, self._factor = self.tried, landscape.x.copy(), 1.0
            wanted = length if cut else _GROWTH * radius if at_edge else min(2 * length, radius)
            self._radius = max(min(wanted, _USUAL_RADIUS), _SHRINKAGE * radius, _SMALLEST_RADIUS)
        elif at_edge or length > radius:
            self._radius = _GROWTH * radius
        return Candidate(self.tried, stage, taken, radius, predicted, actual)

    def _predicted(self) -> float:
        """The overlap falls as the model's does, and the penalty as if the wall gave way."""
        parted = self._penalty(self.accepted.placement) - self._penalty(self.landscape.placement)
        return self._overlap(self.accepted) * (1 - self._factor) + max(parted, 0.0)

    def _paced(self, before: Floats, radius: float) -> tuple[Point, bool]:
        """Where the descent has led, and whether that had to be cut short."""
        method, x, last = self._method, self.landscape.x, self.accepted
        for cuts in range(_CUTS):
            placement = method.inside(self.landscape.placement, last.placement)
            # The cheap tests first: the overlaps cost more than the rest of a step's judging.
            parted = self._penalty(last.placement) - self._penalty(placement)
            near = last.placement.step_length(placement) <= radius
            if near and parted <= _PACE * self._start.objective:
                point = method.point(placement)
                fall = self._overlap(last) - self._overlap(point)
                if fall <= _PACE * self._start.overlaps.largest or point.objective > last.objective:
                    return point, cuts > 0
            x[:] = before + _CUT * (x - before)
        return method.feasible(self.landscape.placement, last.placement), True

    def _penalty(self, placement: Placement) -> float:
        return self._method.objective.homologs.penalty(placement)

    def _overlap(self, point: Point) -> float:
        return self._method.objective.overlap(point.overlaps)
