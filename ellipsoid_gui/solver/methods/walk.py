"""The search behind restarts in a crowd: annealing among the minima of a p-norm.

There the contact energy is a poor guide. What decides is which body has which place, so most hops
exchange two of like shape. As the walk cools, p rises: a low p lets bodies pass each other, but
sacrifices a few pairs to the many. How long the user will wait is not known, so each cooling lasts
twice as long as the one before, up to a limit.
"""

from collections.abc import Callable

import numpy as np

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.solver.methods.hopping import Basin, Hopper
from ellipsoid_gui.solver.methods.landscape import Landscape

# These were chosen on the human cell in a sphere of 500 µm³, with seeds 11 to 18.
_HOT, _COLD = np.array([11.0, 0.055]), np.array([64.0, 0.014])  # p, and T in a body's mean energy
_HOPS = 20  # in a stage, which has one p and one T
_STAGES = 3  # a body, in the longest cooling
_WORTH_FINISHING = 0.75  # of the way from hot to cold
_ROUNDS, _EVALUATIONS = 40, 20  # of a descent: how often its model is anchored, and used each time
_TOLERANCE = 1e-2  # of the overlaps at an anchor
_STILL = 0.03  # a pair that has moved less keeps its anchor
_SETTLED = 1e-4  # a descent ends if a round gains less than this share


class Walk:
    def __init__(
        self, hopper: Hopper, landscape_of: Callable[[Placement], Landscape], start: Placement
    ) -> None:
        self._hopper, self._landscape_of = hopper, landscape_of
        self._here = self._best = start
        self._record = np.inf  # the least energy with which a cooling has ended
        self._stage, self._stages = 0, 1
        self._longest = _STAGES * len(start.centers)
        self.is_spent = False  # the longest cooling has gained nothing

    def go(self) -> tuple[Placement, float]:
        """One stage. Returns its lowest minimum and its p, which is inf while it is too hot."""
        self._stage += 1
        cooled = min(self._stage / self._stages, 1.0)  # a stage may have failed
        power, temperature = _HOT * (_COLD / _HOT) ** cooled
        least, lowest = self._hop(power, temperature / len(self._here.centers))
        if cooled == 1:
            if least < (1 - _SETTLED) * self._record:
                self._record, self._best = least, lowest
            else:
                self.is_spent = self._stages == self._longest
            self._here, self._stage = self._best, 0
            self._stages = min(2 * self._stages, self._longest)
        return lowest, power if cooled > _WORTH_FINISHING else np.inf

    def _hop(self, power: float, temperature: float) -> tuple[float, Placement]:
        """By Metropolis's rule. Returns the least energy on the way, and where that was."""
        least, lowest = energy, here = self._descend(self._here, power, np.inf)
        for _ in range(_HOPS):
            bar = energy * (1 + temperature * self._hopper.random.exponential())
            tried, basin = self._descend(self._hopper.nudged(here), power, bar)
            if tried < bar:
                energy, here = tried, basin
            if tried < least:
                least, lowest = tried, basin
        self._here = here.placement
        return least, lowest.placement

    def _descend(self, start: Placement, power: float, bar: float) -> tuple[float, Basin]:
        """It gives up when one more round like the last would not get it below the `bar`.

        The multipliers stay 0, so that all energies of a stage are of one function.
        """
        landscape = self._landscape_of(start)
        for done in range(_ROUNDS):
            landscape.anchor(_TOLERANCE, _STILL)
            before, after = landscape.descend_overlaps(power, _EVALUATIONS)
            gain = before - after
            if done and (after - gain > bar or gain <= _SETTLED * after):
                break
        return after, landscape.basin
