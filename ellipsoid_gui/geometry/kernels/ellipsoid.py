"""The wall of an ellipsoid. `walls` says what each function does."""

import math
from typing import Any

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import helper, lean
from ellipsoid_gui.geometry.kernels.small import (
    Matrix,
    Vector,
    cross,
    dot,
    matrix_at,
    positive_part,
    times,
    vector_at,
)


@helper
def push_spheres(
    c: Floats, radii: Floats, axes: Floats, weight: float, g: Floats, energies: Floats
) -> None:
    """The nearest point of the wall is c − τ n, with nₖ = cₖ/(aₖ² + τ) and |a n| = 1."""
    dimension, shortest, longest = len(axes), np.inf, 0.0
    for k in range(dimension):
        shortest, longest = min(shortest, axes[k]), max(longest, axes[k])
    if shortest == longest:
        _push_in_ball(c, radii, longest, weight, g, energies)
        return
    n = np.empty(dimension)
    for i in range(len(c)):
        gauge = 0.0
        for k in range(dimension):
            gauge += (c[i, k] / axes[k]) ** 2
        if math.sqrt(gauge) + radii[i] / shortest <= 1.0:
            continue
        tau, width, length = -(shortest**2), (1.0 + math.sqrt(gauge)) * longest**2, 0.0
        for _ in range(50):
            width *= 0.5
            size, length = 0.0, 0.0
            for k in range(dimension):
                n[k] = (c[i, k] + 1e-9) / (axes[k] ** 2 + tau + width)  # off the planes of symmetry
                size += (axes[k] * n[k]) ** 2
                length += n[k] ** 2
            if size > 1.0:
                tau += width
        length = math.sqrt(length)
        depth = radii[i] + tau * length
        if depth > 0.0:
            energies[i] += weight * depth * depth
            for k in range(dimension):
                g[i, k] += 2.0 * weight * depth * n[k] / length


@helper
def _push_in_ball(
    c: Floats, radii: Floats, radius: float, weight: float, g: Floats, energies: Floats
) -> None:
    for i in range(len(c)):
        squared, room = 0.0, radius - radii[i]
        for k in range(c.shape[1]):
            squared += c[i, k] ** 2
        if squared > room * room:
            distance = math.sqrt(squared)
            energies[i] += weight * (distance - room) ** 2
            for k in range(c.shape[1]):
                g[i, k] += 2.0 * weight * (1.0 - room / distance) * c[i, k]


@lean
def push_bodies(axes: Floats, bodies: Any, stiffness: float, logits: Floats, g: Floats) -> float:
    """N ⪯ 0, with N as in `Ellipsoid.linearised`. A matrix force has no kink at two contacts."""
    energy, loads = 0.0, bodies.wall_forces
    centers, sigmas, center_grad, sigma_grad = (
        bodies.centers,
        bodies.sigmas,
        bodies.center_grad,
        bodies.sigma_grad,
    )
    roots = (math.sqrt(0.5 / axes[0]), math.sqrt(0.5 / axes[1]), math.sqrt(0.5 / axes[2]))
    for i in range(len(centers)):
        odds, c = math.exp(logits[i]), vector_at(centers, i)
        on_sigma, on_center = 1.0 + 1.0 / odds, 1.0 + odds
        for k in range(3):
            for m in range(3):
                n = (sigmas[i, k, m] * on_sigma + c[k] * c[m] * on_center) * roots[k] * roots[m]
                loads[i, k, m] = stiffness * n + bodies.wall_multipliers[i, k, m]
            loads[i, k, k] -= stiffness * axes[k] / 2.0
        force: Matrix = positive_part(matrix_at(loads, i))
        own = 0.0
        for k in range(3):
            for m in range(3):
                bodies.wall_forces[i, k, m] = force[k][m]
                own += force[k][m] ** 2 / (2.0 * stiffness)
                scaled = force[k][m] * roots[k] * roots[m]
                sigma_grad[i, k, m] += scaled * on_sigma
                center_grad[i, k] += 2.0 * scaled * c[m] * on_center
                g[i] += scaled * (c[k] * c[m] * odds - sigmas[i, k, m] / odds)
        energy += own
        bodies.energies[i] += own
    return energy


@lean
def holds(axes: Floats, center: Vector, sigma: Matrix) -> bool:
    """With no eigenvalues. Scale the nucleus to the unit ball, and let p(λ) = det(λI − Σ).

    The body is inside when g(λ) = (1 − λ) p(λ) − λ cᵀ adj(λI − Σ) c is positive for some λ above
    the roots of p. The quartic g then has four real roots, so Newton's method on g′ finds its last
    maximum from the right, and g is concave all the way there.
    """
    a, b, c = 1.0 / axes[0], 1.0 / axes[1], 1.0 / axes[2]
    u = center[0] * a, center[1] * b, center[2] * c
    xy, xz, yz = sigma[0][1] * a * b, sigma[0][2] * a * c, sigma[1][2] * b * c
    s = (sigma[0][0] * a * a, xy, xz), (xy, sigma[1][1] * b * b, yz), (xz, yz, sigma[2][2] * c * c)
    adjugate = cross(s[1], s[2]), cross(s[2], s[0]), cross(s[0], s[1])
    trace, determinant, squared = s[0][0] + s[1][1] + s[2][2], dot(s[0], adjugate[0]), dot(u, u)
    minors = adjugate[0][0] + adjugate[1][1] + adjugate[2][2]
    g3 = 1.0 + trace - squared
    g2 = trace * (squared - 1.0) - minors - dot(u, times(s, u))
    g1 = minors + determinant - dot(u, times(adjugate, u))
    x = 1.0 - squared  # no larger λ can serve
    for _ in range(40):
        g = (((g3 - x) * x + g2) * x + g1) * x - determinant
        # For a round body g also touches 0 at a root of p, where rounding must not decide.
        if g > 1e-13 * abs(x) ** 3:  # λ is above the roots where p, p′ and p″ are positive
            rising = 3.0 * x > trace and (3.0 * x - 2.0 * trace) * x + minors > 0.0
            return rising and ((x - trace) * x + minors) * x > determinant
        slope = ((3.0 * g3 - 4.0 * x) * x + 2.0 * g2) * x + g1
        curvature = (6.0 * g3 - 12.0 * x) * x + 2.0 * g2
        # The maximum is within three Newton steps, and below the tangent.
        if curvature >= 0.0 or slope >= 0.0 or g < 3.0 * slope * slope / curvature:
            break
        x -= slope / curvature
    return False
