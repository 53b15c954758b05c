"""The wall of a box. `walls` says what each function does."""

import math
from typing import Any

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import helper, lean
from ellipsoid_gui.geometry.kernels.small import Matrix, Vector


@helper
def push_spheres(
    c: Floats, radii: Floats, axes: Floats, weight: float, g: Floats, energies: Floats
) -> None:
    for i in range(len(c)):
        for k in range(c.shape[1]):
            depth = abs(c[i, k]) + radii[i] - axes[k]
            if depth > 0.0:
                energies[i] += weight * depth * depth
                g[i, k] += 2.0 * weight * math.copysign(depth, c[i, k])


@lean
def push_bodies(axes: Floats, bodies: Any, stiffness: float) -> float:
    """±cₖ + √Σₖₖ − hₖ ≤ 0"""
    energy = 0.0
    for i in range(len(bodies.centers)):
        for k in range(3):
            width = math.sqrt(bodies.sigmas[i, k, k])
            for side in range(2):
                sign = 1.0 - 2.0 * side
                depth = sign * bodies.centers[i, k] + width - axes[k]
                force = max(stiffness * depth + bodies.wall_multipliers[i, side, k], 0.0)
                bodies.wall_forces[i, side, k] = force
                bodies.center_grad[i, k] += sign * force
                bodies.sigma_grad[i, k, k] += force / (2.0 * width)
                energy += force * force / (2.0 * stiffness)
                bodies.energies[i] += force * force / (2.0 * stiffness)
    return energy


@lean
def holds(axes: Floats, center: Vector, sigma: Matrix) -> bool:
    inside = True
    for k in range(3):
        inside &= abs(center[k]) + math.sqrt(sigma[k][k]) <= axes[k]
    return inside
