"""What the three methods have in common. They work in units of the problem's size."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.iterate import Stage, Status
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.solver.engines.subproblems import (
    Backend,
    Checkpoint,
    NumericalFailure,
    Separations,
)
from ellipsoid_gui.solver.objective import Objective


@dataclass(frozen=True, eq=False)
class Point:
    """A feasible placement, with its true overlaps and objective."""

    placement: Placement
    overlaps: Overlaps
    objective: float


@dataclass(frozen=True, eq=False)
class Candidate:
    """A point that a method tried, and whether it went on from there."""

    point: Point
    stage: Stage
    taken: bool = True
    radius: float | None = None
    predicted: float | None = None
    actual: float | None = None


Attempt: TypeAlias = Generator[Candidate, None, Status]


class Method(ABC):
    iteration_limit: ClassVar[int]
    negligible: float  # an objective that counts as no overlap

    def __init__(
        self, problem: Problem, settings: Settings, engine: Backend, checkpoint: Checkpoint
    ) -> None:
        self.problem, self.settings = problem, settings
        self.engine, self.checkpoint = engine, checkpoint
        self.objective = Objective(problem, settings)
        self.random = stream(settings.seed, Purpose.METHOD)

    @abstractmethod
    def overlaps(self, placement: Placement) -> Overlaps: ...

    @abstractmethod
    def solve(self, start: Point) -> Attempt:
        """The first attempt."""

    @abstractmethod
    def restart(self, best: Point, attempt: int) -> Attempt:
        """A further attempt, which may build on the best point so far."""

    @abstractmethod
    def descend(self, point: Point) -> Attempt:
        """Local steps. The status that it returns is true of the last point that it took."""

    def point(self, placement: Placement) -> Point:
        overlaps = self.overlaps(placement)
        objective = self.objective(placement, overlaps)
        if not np.isfinite(objective):
            raise NumericalFailure("the objective is not finite")
        return Point(placement, overlaps, objective)

    def inside(self, proposed: Placement, current: Placement) -> Placement:
        """The proposal, moved exactly inside, and with pinned bodies exactly where they were."""
        problem = self.problem
        placement = problem.nucleus.move_inside(proposed, problem.semi_axes)
        return placement.taking(problem.pinned, current)

    def feasible(self, proposed: Placement, current: Placement) -> Point:
        return self.point(self.inside(proposed, current))

    def random_start(self, current: Placement) -> Placement:
        placement = starts.random_start(self.problem, self.settings.start, self.random)
        return placement.taking(self.problem.pinned, current)

    def homolog_rows(self, placement: Placement, radius: float) -> Separations:
        homologs = self.objective.homologs
        return Separations.of(placement, homologs.pairs, homologs.targets, radius)
