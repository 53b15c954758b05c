"""The two smooth energies of rigid ellipsoids: soft contacts, and a p-norm of the true overlaps."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import helper, kernel
from ellipsoid_gui.geometry.kernels.contact import contact
from ellipsoid_gui.geometry.kernels.neighbours import refreshed
from ellipsoid_gui.geometry.kernels.small import matrix_at, mix, push_apart, vector_at
from ellipsoid_gui.solver.kernels.lbfgs import advance, new_state
from ellipsoid_gui.solver.kernels.region import Region, project, pull_back
from ellipsoid_gui.solver.kernels.rigid import Bodies, finish, place


@kernel
def descend_contacts(
    x: Floats,
    region: Region,
    bodies: Bodies,
    semi_axes: Floats,
    order: Ints,
    scale: float,
    stiffness: float,
    evaluations: int,
    progress: float,
    enough: float,
) -> bool:
    """Move x downhill on the contact energy of the bodies times `scale`, at most down to `enough`.

    It stays within `region`. Returns whether the descent has ended. `semi_axes` holds each body's
    longest and its mean.
    """
    g, state, radii = np.empty(x.shape), new_state(x.size), np.empty(len(x))
    for i in range(len(x)):
        radii[i] = scale * semi_axes[i, 0]
    pairs: Ints = np.empty((24 * len(x), 2), np.int64)
    u, moving = x.copy(), True
    for done in range(evaluations):
        project(region, u, x)
        place(x, bodies)
        pairs, found = refreshed(bodies.centers, radii, order, pairs)
        energy = _contacts(bodies, semi_axes, pairs[:found], scale)
        energy += finish(x, bodies, stiffness, g)
        if energy <= enough or not moving:
            return True
        if done + 1 < evaluations:
            pull_back(region, u, g)
            moving = advance(state, u.reshape(-1), energy, g.reshape(-1), 1.0, progress)
    return False


@helper
def _contacts(bodies: Bodies, semi_axes: Floats, pairs: Ints, scale: float) -> float:
    """Σ (ℓ (1 − μ²))₊², with ℓ the pair's mean semi-axis: near contact, the squared depth."""
    energy, centers, sigmas, sigma_grad = 0.0, bodies.centers, bodies.sigmas, bodies.sigma_grad
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        r = mix(1.0 / scale, vector_at(centers, j), -1.0 / scale, vector_at(centers, i))
        squared, s, w = contact(r, matrix_at(sigmas, i), matrix_at(sigmas, j))
        if squared < 1.0 and bodies.free[i, 0] + bodies.free[j, 0] > 0.0:
            length = 0.5 * (semi_axes[i, 1] + semi_axes[j, 1])
            depth = length * (1.0 - squared)
            energy += depth * depth
            bodies.energies[i] += 0.5 * depth * depth
            bodies.energies[j] += 0.5 * depth * depth
            # At the maximising s, dμ² = s(1 − s) (2 wᵀdr − (1 − s) wᵀdΣ₁w − s wᵀdΣ₂w).
            force = 2.0 * depth * length * s * (1.0 - s)
            push_apart(bodies.center_grad, i, j, 2.0 * force / scale, w)
            for k in range(3):
                for m in range(3):
                    sigma_grad[i, k, m] += force * (1.0 - s) * w[k] * w[m]
                    sigma_grad[j, k, m] += force * s * w[k] * w[m]
    return energy


@kernel
def add_overlaps(
    bodies: Bodies, pairs: Ints, weights: Floats, center_grad: Floats, sigma_grad: Floats
) -> None:
    """Add each pair's gradient, times its weight, to its two bodies."""
    for p in range(len(pairs)):
        push_apart(
            bodies.center_grad, pairs[p, 0], pairs[p, 1], weights[p], vector_at(center_grad, p)
        )
        for side in range(2):
            for k in range(3):
                for m in range(3):
                    bodies.sigma_grad[pairs[p, side], k, m] += (
                        weights[p] * sigma_grad[p, side, k, m]
                    )
