"""Rigid ellipsoids in smooth energies: their poses, the soft wall, and the chain rule.

A row of x is a body: its centre (3), a quaternion of any length that turns it from its base pose
(4), and the t of its wall inequality (see `solver.wall`). Wall and homolog distances enter as an
augmented Lagrangian: a constraint v ≤ 0 with multiplier y adds (k v + y)₊² / 2k, and pushes with
the force (k v + y)₊, which is the next multiplier.
"""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import helper, kernel
from ellipsoid_gui.geometry.kernels.small import (
    Matrix,
    Vector,
    cross,
    dot,
    matrix_at,
    mix,
    positive_part,
    times,
    vector_at,
)

COLUMNS = 8
QUATERNION, LOGIT = 3, 7


class Bodies(NamedTuple):
    """What is fixed during a descent, and the arrays that each evaluation fills."""

    base: Floats  # Σ in the base pose
    free: Floats  # like x: 1 where it may change, else 0
    axes: Floats
    is_box: bool
    homologs: Ints
    targets: Floats
    penalty: float  # on the largest shortfall: the most that homologs may push in all
    wall_multipliers: Floats  # (bodies, 3, 3); in a box, a row for each sign
    homolog_multipliers: Floats
    wall_forces: Floats
    homolog_forces: Floats
    centers: Floats
    turns: Floats
    sigmas: Floats
    by_center: Floats
    by_sigma: Floats
    energies: Floats


@kernel
def place(x: Floats, bodies: Bodies) -> None:
    """Fill centres, turns R and Σ = R Σ₀ Rᵀ, and clear the sums."""
    centers, turns, sigmas = bodies.centers, bodies.turns, bodies.sigmas
    for i in range(len(x)):
        w, a, b, c = x[i, 3], x[i, 4], x[i, 5], x[i, 6]
        s = 2.0 / (w * w + a * a + b * b + c * c)
        turn = (
            (1.0 - s * (b * b + c * c), s * (a * b - w * c), s * (a * c + w * b)),
            (s * (a * b + w * c), 1.0 - s * (a * a + c * c), s * (b * c - w * a)),
            (s * (a * c - w * b), s * (b * c + w * a), 1.0 - s * (a * a + b * b)),
        )
        for k in range(3):
            centers[i, k] = x[i, k]
            row = times(turn, times(matrix_at(bodies.base, i), turn[k]))
            for m in range(3):
                turns[i, k, m], sigmas[i, k, m] = turn[k][m], row[m]
    bodies.by_center.fill(0.0)
    bodies.by_sigma.fill(0.0)
    bodies.energies.fill(0.0)


@kernel
def finish(x: Floats, bodies: Bodies, stiffness: float, g: Floats) -> float:
    """Add wall and homologs, and turn the sums into the gradient g in x. Returns what they add."""
    g.fill(0.0)
    energy = _homologs(bodies, stiffness)
    energy += _box(bodies, stiffness) if bodies.is_box else _ellipsoid(x, bodies, stiffness, g)
    for i in range(len(x)):
        # Turning by ω changes Σ by [ω] Σ − Σ [ω], so the torque is 2 Σₖ Σ[k] × G[k].
        sigma, by_sigma = matrix_at(bodies.sigmas, i), matrix_at(bodies.by_sigma, i)
        torque = (0.0, 0.0, 0.0)
        for k in range(3):
            torque = mix(1.0, torque, 2.0, cross(sigma[k], by_sigma[k]))
        # ω = 2 dq q* / |q|², so the gradient in q is 2 (0, torque) q / |q|².
        w, v = x[i, 3], (x[i, 4], x[i, 5], x[i, 6])
        s = 2.0 / (w * w + dot(v, v))
        by_vector = mix(s * w, torque, s, cross(torque, v))
        g[i, QUATERNION] = -s * dot(torque, v)
        for k in range(3):
            g[i, k], g[i, QUATERNION + 1 + k] = bodies.by_center[i, k], by_vector[k]
        for k in range(COLUMNS):
            g[i, k] *= bodies.free[i, k]
    return energy


@helper
def push_apart(by_center: Floats, i: int, j: int, weight: float, direction: Vector) -> None:
    for k in range(3):
        by_center[i, k] += weight * direction[k]
        by_center[j, k] -= weight * direction[k]


@helper
def _homologs(bodies: Bodies, stiffness: float) -> float:
    """target − distance ≤ η, at the price penalty · η. Here η is at its best for these centres."""
    for p in range(len(bodies.homologs)):
        i, j = bodies.homologs[p, 0], bodies.homologs[p, 1]
        offset = mix(1.0, vector_at(bodies.centers, i), -1.0, vector_at(bodies.centers, j))
        shortfall = bodies.targets[p] - math.sqrt(dot(offset, offset))
        bodies.homolog_forces[p] = stiffness * shortfall + bodies.homolog_multipliers[p]
    relief = _relief(bodies.homolog_forces, bodies.penalty)  # k η
    energy = bodies.penalty * relief / stiffness
    bodies.energies[0] += energy
    for p in range(len(bodies.homologs)):
        i, j = bodies.homologs[p, 0], bodies.homologs[p, 1]
        offset = mix(1.0, vector_at(bodies.centers, i), -1.0, vector_at(bodies.centers, j))
        distance = math.sqrt(dot(offset, offset)) + 1e-300
        force = max(bodies.homolog_forces[p] - relief, 0.0)
        bodies.homolog_forces[p] = force
        push_apart(bodies.by_center, i, j, -force / distance, offset)
        energy += force * force / (2.0 * stiffness)
        bodies.energies[i] += force * force / (4.0 * stiffness)
        bodies.energies[j] += force * force / (4.0 * stiffness)
    return energy


@helper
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


@helper
def _box(bodies: Bodies, stiffness: float) -> float:
    """±cₖ + √Σₖₖ − hₖ ≤ 0"""
    energy = 0.0
    for i in range(len(bodies.centers)):
        for k in range(3):
            width = math.sqrt(bodies.sigmas[i, k, k])
            for side in range(2):
                sign = 1.0 - 2.0 * side
                depth = sign * bodies.centers[i, k] + width - bodies.axes[k]
                force = max(stiffness * depth + bodies.wall_multipliers[i, side, k], 0.0)
                bodies.wall_forces[i, side, k] = force
                bodies.by_center[i, k] += sign * force
                bodies.by_sigma[i, k, k] += force / (2.0 * width)
                energy += force * force / (2.0 * stiffness)
                bodies.energies[i] += force * force / (2.0 * stiffness)
    return energy


@helper
def _ellipsoid(x: Floats, bodies: Bodies, stiffness: float, g: Floats) -> float:
    """N ⪯ 0, with N as in `solver.wall`. The force is a matrix, so two contacts are no kink."""
    energy, axes, loads = 0.0, bodies.axes, np.empty((1, 3, 3))
    centers, sigmas, by_center, by_sigma = (
        bodies.centers,
        bodies.sigmas,
        bodies.by_center,
        bodies.by_sigma,
    )
    roots = (math.sqrt(0.5 / axes[0]), math.sqrt(0.5 / axes[1]), math.sqrt(0.5 / axes[2]))
    for i in range(len(x)):
        odds, c = math.exp(x[i, LOGIT]), vector_at(centers, i)
        on_sigma, on_center = 1.0 + 1.0 / odds, 1.0 + odds
        for k in range(3):
            for m in range(3):
                n = (sigmas[i, k, m] * on_sigma + c[k] * c[m] * on_center) * roots[k] * roots[m]
                loads[0, k, m] = stiffness * n + bodies.wall_multipliers[i, k, m]
            loads[0, k, k] -= stiffness * axes[k] / 2.0
        force: Matrix = positive_part(matrix_at(loads, 0))
        own = 0.0
        for k in range(3):
            for m in range(3):
                bodies.wall_forces[i, k, m] = force[k][m]
                own += force[k][m] ** 2 / (2.0 * stiffness)
                scaled = force[k][m] * roots[k] * roots[m]
                by_sigma[i, k, m] += scaled * on_sigma
                by_center[i, k] += 2.0 * scaled * c[m] * on_center
                g[i, LOGIT] += scaled * (c[k] * c[m] * odds - sigmas[i, k, m] / odds)
        energy += own
        bodies.energies[i] += own
    return energy
