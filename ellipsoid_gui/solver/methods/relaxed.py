"""The paper's method for ellipsoids, in which shapes may change within its relaxation."""

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model import shapes
from ellipsoid_gui.model.iterate import Stage
from ellipsoid_gui.solver.engines.subproblems import EllipsoidSubproblem, Step
from ellipsoid_gui.solver.methods.method import Attempt, Candidate, Point
from ellipsoid_gui.solver.methods.trust_region import TrustRegion


class Relaxed(TrustRegion):
    iteration_limit = 100

    def solve(self, start: Point) -> Attempt:
        return self.descend(start)

    def restart(self, best: Point, attempt: int) -> Attempt:
        start = self.point(self.random_start(best.placement))
        yield Candidate(start, Stage.START)
        return (yield from self.descend(start))

    def propose(self, subproblem: EllipsoidSubproblem) -> tuple[Step, Placement]:
        step, now = self.engine.relaxed_step(subproblem, self.checkpoint), subproblem.placement
        return step, shapes.from_matrices(
            now.centers + step.moves, now.power(1) + step.changes, self.problem.semi_axes
        )
