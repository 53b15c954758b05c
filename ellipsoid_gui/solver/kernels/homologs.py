"""The homolog rule in a smooth energy of rigid bodies, as an augmented Lagrangian."""

import math
from typing import Any

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.geometry.kernels.small import dot, mix, push_apart, vector_at


@lean
def push_homologs(bodies: Any, stiffness: float) -> float:
    """target − distance ≤ η, at the price weight · η. Here η is at its best for these centres."""
    pairs, targets, weight = bodies.homologs
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        offset = mix(1.0, vector_at(bodies.centers, i), -1.0, vector_at(bodies.centers, j))
        shortfall = targets[p] - math.sqrt(dot(offset, offset))
        bodies.homolog_forces[p] = stiffness * shortfall + bodies.homolog_multipliers[p]
    relief = _relief(bodies.homolog_forces, weight)  # k η
    energy = weight * relief / stiffness
    bodies.energies[0] += energy
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        offset = mix(1.0, vector_at(bodies.centers, i), -1.0, vector_at(bodies.centers, j))
        distance = math.sqrt(dot(offset, offset)) + 1e-300
        force = max(bodies.homolog_forces[p] - relief, 0.0)
        bodies.homolog_forces[p] = force
        push_apart(bodies.center_grad, i, j, -force / distance, offset)
        energy += force * force / (2.0 * stiffness)
        bodies.energies[i] += force * force / (4.0 * stiffness)
        bodies.energies[j] += force * force / (4.0 * stiffness)
    return energy


@lean
def _relief(forces: Floats, most: float) -> float:
    """The least r ≥ 0 with Σ (force − r)₊ ≤ most. Newton's method on it ends exactly."""
    relief = 0.0
    for _ in range(len(forces)):
        total, count = 0.0, 0
        for force in forces:
            if force > relief:
                total, count = total + force - relief, count + 1
        if total <= most * (1.0 + 1e-12):
            break
        relief += (total - most) / count
    return relief
