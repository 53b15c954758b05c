"""Rigid ellipsoids in smooth energies: their poses, the soft wall, and the chain rule.

Eight numbers of x are a body: its centre (3), a quaternion of any length that turns it from its
base pose (4), and the t of its wall inequality (`Nucleus.logits`). Wall and homolog distances enter
as an augmented Lagrangian: a constraint v ≤ 0 with multiplier y adds (k v + y)₊² / 2k, and pushes
with the force (k v + y)₊, which is the next multiplier.
"""

from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.geometry.kernels import walls
from ellipsoid_gui.geometry.kernels.small import (
    Vector,
    cross,
    dot,
    matrix_at,
    mix,
    times,
)
from ellipsoid_gui.geometry.wall import Wall
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.solver.kernels.homologs import push_homologs

COLUMNS = 8
QUATERNION, LOGIT = 3, 7


class Bodies(NamedTuple):
    """What is fixed during a descent, and the arrays that each evaluation fills."""

    base: Floats  # Σ in the base pose
    free: Floats  # like x: 1 where it may change, else 0
    wall: Wall
    homologs: Homologs  # their weight is the most that they may push in all
    wall_multipliers: Floats  # (bodies, 3, 3); in a box, a row for each sign
    homolog_multipliers: Floats
    wall_forces: Floats
    homolog_forces: Floats
    centers: Floats
    sigmas: Floats
    center_grad: Floats
    sigma_grad: Floats
    energies: Floats


@lean
def place(x: Floats, bodies: Bodies) -> None:
    """Fill centres and Σ = R Σ₀ Rᵀ, and clear the sums."""
    centers, sigmas = bodies.centers, bodies.sigmas
    for i in range(len(centers)):
        w, (a, b, c) = _quaternion(x, i)
        s = 2.0 / (w * w + a * a + b * b + c * c)
        turn = (
            (1.0 - s * (b * b + c * c), s * (a * b - w * c), s * (a * c + w * b)),
            (s * (a * b + w * c), 1.0 - s * (a * a + c * c), s * (b * c - w * a)),
            (s * (a * c - w * b), s * (b * c + w * a), 1.0 - s * (a * a + b * b)),
        )
        bodies.energies[i] = 0.0
        for k in range(3):
            centers[i, k], bodies.center_grad[i, k] = x[COLUMNS * i + k], 0.0
            row = times(turn, times(matrix_at(bodies.base, i), turn[k]))
            for m in range(3):
                sigmas[i, k, m], bodies.sigma_grad[i, k, m] = row[m], 0.0


@lean
def finish(x: Floats, bodies: Bodies, image: Wall | None, stiffness: float, g: Floats) -> float:
    """Add wall and homologs, and turn the sums into the gradient g in x. Returns what they add."""
    energy = push_homologs(bodies, stiffness)
    for k in range(LOGIT, len(g), COLUMNS):
        g[k] = 0.0
    logits, on_logits = x[LOGIT::COLUMNS], g[LOGIT::COLUMNS]
    energy += walls.push_bodies(bodies.wall, image, bodies, stiffness, logits, on_logits)
    for i in range(len(bodies.centers)):
        # Turning by ω changes Σ by [ω] Σ − Σ [ω], so the torque is 2 Σₖ Σ[k] × G[k].
        sigma, sigma_grad = matrix_at(bodies.sigmas, i), matrix_at(bodies.sigma_grad, i)
        torque = (0.0, 0.0, 0.0)
        for k in range(3):
            torque = mix(1.0, torque, 2.0, cross(sigma[k], sigma_grad[k]))
        # ω = 2 dq q* / |q|², so the gradient in q is 2 (0, torque) q / |q|².
        (w, v), row = _quaternion(x, i), COLUMNS * i
        s = 2.0 / (w * w + dot(v, v))
        vector_grad = mix(s * w, torque, s, cross(torque, v))
        g[row + QUATERNION] = -s * dot(torque, v)
        for k in range(3):
            g[row + k], g[row + QUATERNION + 1 + k] = bodies.center_grad[i, k], vector_grad[k]
    for k in range(len(g)):
        g[k] *= bodies.free[k]
    return energy


@lean
def _quaternion(x: Floats, i: int) -> tuple[float, Vector]:
    at = COLUMNS * i + QUATERNION
    return x[at], (x[at + 1], x[at + 2], x[at + 3])
