"""A trust region for a descent on the unknowns of `rigid`: two balls for each body.

The descent works on free unknowns u, and sees the energy at x, their projection onto the region.
Inside it x = u, so a descent that stays there is not disturbed.
"""

import math
from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.solver.kernels.rigid import COLUMNS, LOGIT, QUATERNION


class Region(NamedTuple):
    middle: Floats  # like x
    radii: Floats  # for each body, that of its centre and that of its quaternion


@lean
def project(region: Region, u: Floats, x: Floats) -> None:
    for i in range(len(region.radii)):
        x[COLUMNS * i + LOGIT] = u[COLUMNS * i + LOGIT]
        for ball in range(2):
            first, end, distance = _ball(region, u, i, ball)
            outside = max(1.0 - region.radii[i, ball] / distance, 0.0)
            for k in range(first, end):
                x[k] = u[k] - outside * (u[k] - region.middle[k])


@lean
def pull_back(region: Region, u: Floats, g: Floats) -> None:
    """Turn the gradient g in x into that in u: outside a ball, (ρ / |d|) (I − d dᵀ / |d|²) g."""
    for i in range(len(region.radii)):
        for ball in range(2):
            first, end, distance = _ball(region, u, i, ball)
            if distance > region.radii[i, ball]:
                outwards = 0.0
                for k in range(first, end):
                    outwards += g[k] * (u[k] - region.middle[k]) / distance**2
                for k in range(first, end):
                    g[k] -= outwards * (u[k] - region.middle[k])
                    g[k] *= region.radii[i, ball] / distance


@lean
def _ball(region: Region, u: Floats, i: int, ball: int) -> tuple[int, int, float]:
    """Where in u body i's centre or quaternion lies, and its distance from the middle."""
    first = COLUMNS * i + ball * QUATERNION
    end, squared = first + 3 + ball, 1e-300
    for k in range(first, end):
        squared += (u[k] - region.middle[k]) ** 2
    return first, end, math.sqrt(squared)
