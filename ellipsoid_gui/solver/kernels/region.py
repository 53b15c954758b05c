"""A trust region for a descent on the unknowns of `rigid`: two balls for each body.

The descent works on free unknowns u, and sees the energy at x, their projection onto the region.
Inside it x = u, so a descent that stays there is not disturbed.
"""

import math
from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import helper, kernel
from ellipsoid_gui.solver.kernels.rigid import LOGIT, QUATERNION


class Region(NamedTuple):
    middle: Floats  # like x
    radii: Floats  # for each body, that of its centre and that of its quaternion


@kernel
def project(region: Region, u: Floats, x: Floats) -> None:
    for i in range(len(u)):
        x[i, LOGIT] = u[i, LOGIT]
        for ball, (first, end) in enumerate(((0, QUATERNION), (QUATERNION, LOGIT))):
            distance = _distance(region, u, i, first, end)
            for k in range(first, end):
                x[i, k] = u[i, k]
                if distance > region.radii[i, ball]:
                    middle = region.middle[i, k]
                    x[i, k] = middle + (u[i, k] - middle) * region.radii[i, ball] / distance


@kernel
def pull_back(region: Region, u: Floats, g: Floats) -> None:
    """Turn the gradient g in x into that in u: outside a ball, (ρ / |d|) (I − d dᵀ / |d|²) g."""
    for i in range(len(u)):
        for ball, (first, end) in enumerate(((0, QUATERNION), (QUATERNION, LOGIT))):
            distance = _distance(region, u, i, first, end)
            if distance > region.radii[i, ball]:
                outwards = 0.0
                for k in range(first, end):
                    outwards += g[i, k] * (u[i, k] - region.middle[i, k]) / distance**2
                for k in range(first, end):
                    g[i, k] -= outwards * (u[i, k] - region.middle[i, k])
                    g[i, k] *= region.radii[i, ball] / distance


@helper
def _distance(region: Region, u: Floats, i: int, first: int, end: int) -> float:
    squared = 0.0
    for k in range(first, end):
        squared += (u[i, k] - region.middle[i, k]) ** 2
    return math.sqrt(squared)
