"""The search behind restarts in a crowd: a Metropolis walk among the minima of one p-norm.

There the contact energy is a poor guide, and so is a low p, which sacrifices a few pairs to the
many. What decides is which body has which place, so most moves exchange two of like size.
"""

from collections.abc import Callable

import numpy as np

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.solver.methods.hopping import Basin, Hopper
from ellipsoid_gui.solver.methods.landscape import Landscape

# These were chosen on the paper's scenarios.
POWER = 64.0
_TEMPERATURE = 0.002  # as a share of the energy
_ROUNDS, _EVALUATIONS = 40, 20  # of a descent: how often its model is anchored, and used each time
_TOLERANCE = 1e-2  # of the overlaps at an anchor
_STILL = 0.03  # a pair that has moved less keeps its anchor
_HOPE = 1.0  # a descent ends if so many times its last round's gain would not get it accepted
_SETTLED = 1e-4  # or if a round gains less than this share


class Walk:
    def __init__(
        self, hopper: Hopper, landscape_of: Callable[[Placement], Landscape], start: Placement
    ) -> None:
        self._hopper, self._landscape_of = hopper, landscape_of
        self._energy, self.here = self._descend(start, np.inf)
        self._least = self._energy
        self.hops_in_vain = 0  # since the lowest minimum was found

    def go(self, hops: int) -> Placement | None:
        """Hop so many times. Returns the lowest minimum of the whole walk, if these found it."""
        lowest = None
        for _ in range(hops):
            bar = self._energy * (1 + _TEMPERATURE * self._hopper.random.exponential())
            energy, basin = self._descend(self._hopper.nudged(self.here), bar)
            self.hops_in_vain += 1
            if energy < bar:
                self._energy, self.here = energy, basin
            if energy < (1 - _SETTLED) * self._least:
                self._least, lowest, self.hops_in_vain = energy, basin.placement, 0
        return lowest

    def _descend(self, start: Placement, bar: float) -> tuple[float, Basin]:
        """The multipliers stay 0, so that all energies are of one function."""
        landscape = self._landscape_of(start)
        for done in range(_ROUNDS):
            landscape.anchor(_TOLERANCE, _STILL)
            before, after = landscape.descend_overlaps(POWER, _EVALUATIONS)
            gain = before - after
            if done and (after - _HOPE * gain > bar or gain <= _SETTLED * after):
                break
        return after, landscape.basin
