"""Basin hopping on a soft energy: the global search behind restarts.

Disturb the best arrangement, slide downhill, and keep the result if its energy is lower. It knows
nothing of the answer: no lattice, no symmetry, no record.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Measure, Problem

_SITES = 200  # random places among which a vacancy is sought
_ALIKE = 0.14  # bodies whose semi-axes differ by less than this share often trade places
_SHAKEN = 2  # over the number of bodies: the chance of a large change, which only few recover from
_GAIN = 1e-3  # a smaller relative gain is the same basin again


@dataclass(frozen=True, eq=False)
class Basin:
    """Where a descent ended. The placement may press into the wall."""

    placement: Placement
    energies: Floats  # of each body

    @property
    def energy(self) -> float:
        return float(self.energies.sum())


@dataclass(frozen=True, eq=False)
class Hopper:
    problem: Problem
    random: np.random.Generator

    def search(
        self, descend: Callable[[Placement], Basin], best: Basin, enough: float, patience: int
    ) -> Basin:
        """Hop until the energy is `enough`, or `patience` hops in a row have gained nothing."""
        failures = 0
        while best.energy > enough and failures < patience:
            basin = descend(self.disturbed(best))
            failures = 0 if basin.energy < (1 - _GAIN) * best.energy else failures + 1
            best = min(best, basin, key=lambda each: each.energy)
        return best

    def disturbed(self, basin: Basin) -> Placement:
        problem, random, now = self.problem, self.random, basin.placement
        centers, turns = now.centers.copy(), now.rotations.copy()
        sizes = problem.semi_axes.mean(axis=1)
        # The most squeezed bodies are the likeliest to be in the wrong place.
        squeezed = basin.energies / sizes**2 * random.random(len(sizes))
        body = int(np.argmax(np.where(problem.pinned, 0.0, squeezed)))
        move = random.random()
        if move < 0.3 and np.ptp(sizes) > 0:
            # Swap with a body that is near in size, but not the same.
            difference = np.abs(sizes - sizes[body])
            chance = difference * random.exponential(size=len(sizes))
            other = int(np.argmin(np.where((difference > 0) & ~problem.pinned, chance, np.inf)))
            centers[[body, other]], turns[[body, other]] = (
                centers[[other, body]],
                turns[[other, body]],
            )
        elif move < 0.5:
            centers[body] = self._vacancy(centers, sizes)
        else:
            strength = random.uniform(0.2, 0.8)
            if problem.measure is Measure.TRACE:
                angles = random.normal(
                    size=(len(sizes), len(rotations.generators(problem.dimension)))
                )
                turns = rotations.from_turns(strength * angles) @ turns
            centers += (
                strength
                * problem.semi_axes.min(axis=1)[:, None]
                * random.normal(size=centers.shape)
            )
        return Placement(centers, turns, now.semi_axes).taking(problem.pinned, now)

    def nudged(self, basin: Basin) -> Placement:
        """A smaller change: mostly two bodies of like shape trade places.

        Otherwise one is turned, or a small one is moved to a vacancy.
        """
        problem, random, now = self.problem, self.random, basin.placement
        centers, turns = now.centers.copy(), now.rotations.copy()
        free, shapes = np.flatnonzero(~problem.pinned), np.log(problem.semi_axes)
        if random.random() * len(free) < _SHAKEN:
            return self.disturbed(basin)

        def drawn(log_weights: Floats) -> int:
            return int(free[np.argmax(log_weights + random.gumbel(size=len(free)))])

        body, move = random.choice(free), random.random()
        unlike = ((shapes[free] - shapes[body]) ** 2).sum(axis=1)
        if move < 0.8:
            if not unlike.any():
                return self.disturbed(basin)
            pair = [body, drawn(np.where(unlike > 0, -unlike / _ALIKE**2, -np.inf))]
            centers[pair], turns[pair] = centers[pair[::-1]], turns[pair[::-1]]
        else:
            if move < 0.9:
                body = drawn(-5 * shapes[free].mean(axis=1))
                centers[body] = self._vacancy(centers, problem.semi_axes.mean(axis=1))
            turns[body] = rotations.random(random, 1, problem.dimension)[0]
        return Placement(centers, turns, now.semi_axes)

    def _vacancy(self, centers: Floats, sizes: Floats) -> Floats:
        nucleus = self.problem.nucleus
        free = np.maximum(nucleus.axes - 0.7 * sizes.min(), 0)
        sites = nucleus.random_points(self.random, _SITES) * free
        squared = (sites**2).sum(axis=1)[:, None] - 2 * sites @ centers.T + (centers**2).sum(axis=1)
        return np.asarray(sites[(np.sqrt(squared.clip(0)) - sizes).min(axis=1).argmax()])
