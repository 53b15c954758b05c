"""The wall as an exact step sees it: linearised, yet with every point that a body may touch.

A body lies in the ellipsoid with semi-axes A = diag(a) exactly when, for some t,

    N = ½ A^(−½) (Σ (1 + e⁻ᵗ) + c cᵀ (1 + eᵗ) − A²) A^(−½) ⪯ 0.

This is the containment inequality with λ = 1/(1 + e⁻ᵗ). An eigenvalue of N is about the distance
by which the body sticks out. Where it touches at several points, several eigenvalues reach 0
together, which no single gradient describes. So the step linearises N itself, and keeps that
matrix negative. In a box, each face is one linear inequality.
"""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import Container, Shape
from ellipsoid_gui.solver import containment
from ellipsoid_gui.solver.engines.subproblems import EllipsoidSubproblem

_LARGEST_LOGIT = 12.0


@dataclass(frozen=True, eq=False)
class Wall:
    """For each of `bodies`, constant + Σₖ slope[k] xₖ, with x = (Δc, ℓ ω, Δt), must be ⪰ 0.

    That is a matrix for an ellipsoid, and for a box a vector with an entry for each face.
    """

    bodies: Ints
    constant: Floats
    slope: Floats


def levers(semi_axes: Floats) -> Floats:
    """ℓ, about how far a body's surface moves when it turns by a radian."""
    return np.asarray(np.maximum(np.ptp(semi_axes, axis=1), 0.05 * semi_axes.max(axis=1)))


def sigma_by_turn(placement: Placement) -> Floats:
    """dΣ / d(ℓ ωₖ) = (Kₖ Σ − Σ Kₖ) / ℓ, as (bodies, k, d, d)."""
    half = rotations.generators(placement.centers.shape[1]) @ placement.sigmas[:, None]
    return np.asarray((half + half.mT) / levers(placement.semi_axes)[:, None, None, None])


def logits(container: Container, placement: Placement) -> Floats:
    """For each body the t that leaves it most room."""
    if container.shape is Shape.BOX:
        return np.zeros(len(placement.centers))
    multiplier = containment.room(container, placement.centers, placement.sigmas)[1]
    odds = multiplier / np.maximum(1 - multiplier, 1e-300)
    return np.asarray(np.log(odds).clip(-_LARGEST_LOGIT, _LARGEST_LOGIT))


def linearised(subproblem: EllipsoidSubproblem) -> Wall:
    problem, placement = subproblem.problem, subproblem.placement
    near = containment.near_wall(problem.container, placement, 3 * subproblem.radius)
    bodies = np.flatnonzero(near & ~problem.pinned)
    placement = Placement(
        placement.centers[bodies], placement.rotations[bodies], placement.semi_axes[bodies]
    )
    # The bodies are inside, so standing still is allowed, whatever rounding and t make of it.
    if problem.container.shape is Shape.BOX:
        terms = _box(problem.container, placement)
        return Wall(bodies, terms[:, 0].clip(0), terms[:, 1:])
    terms = _ellipsoid(problem.container, placement)
    lowest = np.linalg.eigvalsh(terms[:, 0])[:, :1, None].clip(None, 0)
    return Wall(bodies, terms[:, 0] - lowest * np.eye(problem.dimension), terms[:, 1:])


def _box(container: Container, placement: Placement) -> Floats:
    """h ∓ c − √diag Σ, then its derivatives."""
    count, dimension = placement.centers.shape
    widths = containment.half_widths(placement.sigmas)[:, None]
    by_turn = np.diagonal(sigma_by_turn(placement), axis1=2, axis2=3) / (2 * widths)
    faces = [
        [
            container.semi_axes - sign * placement.centers[:, None] - widths,
            np.broadcast_to(-sign * np.eye(dimension), (count, dimension, dimension)),
            -by_turn,
            np.zeros_like(widths),
        ]
        for sign in (1, -1)
    ]
    return np.concatenate([np.concatenate(face, axis=1) for face in faces], axis=2)


def _ellipsoid(container: Container, placement: Placement) -> Floats:
    """−N, then its derivatives."""
    axes, centers = np.array(container.semi_axes), placement.centers
    odds = np.exp(logits(container, placement))[:, None, None, None]
    sigma, outer = placement.sigmas[:, None], (centers[:, :, None] * centers[:, None, :])[:, None]
    by_move = np.eye(len(axes))[None, :, :, None] * centers[:, None, None, :]
    matrices = np.concatenate(
        [
            sigma * (1 + 1 / odds) + outer * (1 + odds) - np.diag(axes**2),
            (by_move + by_move.mT) * (1 + odds),
            sigma_by_turn(placement) * (1 + 1 / odds),
            outer * odds - sigma / odds,
        ],
        axis=1,
    ) / (2 * np.sqrt(np.outer(axes, axes)))
    return np.asarray(-matrices)
