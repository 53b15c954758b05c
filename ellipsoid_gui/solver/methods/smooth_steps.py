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

_FIRST_RADIUS, _SMALLEST_RADIUS, _USUAL_RADIUS = 0.35, 0.02, 0.6  # mean semi-axes
_GROWTH, _SHRINKAGE = 1.5, 0.5
_USED = 0.9  # of the radius; moving inside may take the rest
_PACE = 1 / 8  # of the start's objective, and of its overlap: the most that one step removes
_CUTS = 9  # halvings of a step that is faster than that

# Moves the landscape within the region. Returns the factor by which the model's overlap changed.
Descent = Callable[[Region], float]


class SmoothSteps:
    def __init__(self, method: Method, landscape: Landscape, start: Point) -> None:
        self.landscape = landscape
        self.tried = self._start = start
        self._method, self._radius = method, _FIRST_RADIUS
        self._accept(start)

    def _accept(self, point: Point) -> None:
        self.accepted, self._middle, self._factor = point, self.landscape.x.copy(), 1.0
        self._model_penalty = self.landscape.penalty(self._method.objective.homologs)

    def step(self, stage: Stage, descend: Descent) -> Candidate:
        landscape, radius, last = self.landscape, self._radius, self.accepted
        before, region = landscape.x.copy(), landscape.region(self._middle, _USED * radius)
        self._factor *= descend(region)
        at_edge = landscape.is_at_edge(region)
        self.tried, cut = self._paced(before)
        predicted = self._predicted()
        length = last.placement.step_length(self.tried.placement)
        actual = last.objective - self.tried.objective
        taken = actual > 0 and length <= radius
        if taken:
            self._accept(self.tried)
            wanted = _GROWTH * radius if at_edge and not cut else min(2 * length, radius)
            self._radius = max(min(wanted, _USUAL_RADIUS), _SHRINKAGE * radius, _SMALLEST_RADIUS)
        elif at_edge or length > radius:
            self._radius = _GROWTH * radius
        return Candidate(self.tried, stage, taken, radius, predicted, actual)

    def _predicted(self) -> float:
        """The objective's fall, if overlap and penalty fell as they have in the model."""
        parted = self._model_penalty - self.landscape.penalty(self._method.objective.homologs)
        return self._overlap(self.accepted) * (1 - self._factor) + max(parted, 0.0)

    def _paced(self, before: Floats) -> tuple[Point, bool]:
        """Where the descent has led, and whether that had to be cut short."""
        method, x, last = self._method, self.landscape.x, self.accepted
        for cuts in range(_CUTS):
            placement = method.inside(self.landscape.placement, last.placement)
            parted = self._penalty(last.placement) - self._penalty(placement)
            if parted <= _PACE * self._start.objective:
                point = method.point(placement)
                fall = self._overlap(last) - self._overlap(point)
                if fall <= _PACE * self._start.overlaps.largest or point.objective > last.objective:
                    return point, cuts > 0
            # A rejected step may already have gone too far. Then only the way back helps.
            x[:] = (x + (before if cuts < 3 else self._middle)) / 2
        return method.feasible(self.landscape.placement, last.placement), True

    def _penalty(self, placement: Placement) -> float:
        return self._method.objective.homologs.penalty(placement)

    def _overlap(self, point: Point) -> float:
        return self._method.objective.overlap(point.overlaps)
