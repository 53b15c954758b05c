"""What is minimised: ξ + c η.

ξ is the largest overlap (for spheres, another norm may be chosen), and η ≥ 0 the most by which a
pair of homologs falls short of its distance λ (rᵢ + rⱼ). A pair of two pinned bodies counts in
neither: nothing can change it, and as the largest it would keep all others from settling.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.settings import Norm, Settings

ORDERS = {Norm.MAX: np.inf, Norm.L1: 1, Norm.L2: 2}


@dataclass(frozen=True, eq=False)
class Objective:
    problem: Problem
    settings: Settings

    @cached_property
    def homologs(self) -> Homologs:
        return Homologs.of(self.problem, self.settings)

    def overlap(self, overlaps: Overlaps) -> float:
        values = np.append(overlaps.values[self.problem.movable(overlaps.pairs)], 0.0)
        return float(np.linalg.norm(values, ORDERS[self.settings.norm]))

    def __call__(self, placement: Placement, overlaps: Overlaps) -> float:
        return self.overlap(overlaps) + self.homologs.penalty(placement)
