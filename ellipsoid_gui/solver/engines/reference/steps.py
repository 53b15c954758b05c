"""The subproblems of Algorithms 1 and 2 as the paper prints them, and the one for exact shapes."""

from typing import Any

import cvxpy as cp
import numpy as np

from ellipsoid_gui.solver.engines.reference.lmi import Solution, contains, solve
from ellipsoid_gui.solver.engines.subproblems import (
    Checkpoint,
    EllipsoidSubproblem,
    Separations,
    SphereSubproblem,
    Step,
    Subproblem,
)
from ellipsoid_gui.solver.objective import ORDERS

_ELLIPSOID_TOLERANCE = 1e-5  # CVXPY's default for SCS
_SPHERE_TOLERANCE = 1e-9
_MAX_STEPS = 20_000  # of SCS, which asks no checkpoint; with homologs it would take minutes


def relaxed_step(subproblem: EllipsoidSubproblem, checkpoint: Checkpoint) -> Step:
    """Section 4.2, with the homolog penalty of section 5.4."""
    problem, now, overlaps = subproblem.problem, subproblem.placement, subproblem.overlaps
    n, identity, before = problem.dimension, np.eye(problem.dimension), now.power(1)
    moves, penalty, constraints = _moves(subproblem)
    shapes = [cp.Variable((n, n), symmetric=True) for _ in problem.bodies]
    sigmas = [cp.Variable((n, n), symmetric=True) for _ in problem.bodies]

    for i, (body, s, sigma) in enumerate(zip(problem.bodies, shapes, sigmas, strict=True)):
        if body.pinned or body.is_sphere:
            constraints += [s == before[i], sigma == now.sigmas[i]]
        else:
            constraints += [
                cp.bmat([[sigma, s], [s, identity]]) >> 0,
                s << max(body.semi_axes) * identity,
                s >> min(body.semi_axes) * identity,
                cp.trace(s) == sum(body.semi_axes),
                cp.norm(s - before[i], "fro") <= subproblem.radius,
            ]
        if not body.pinned:
            constraints.append(_inside(subproblem, i, now.centers[i] + moves[i], s))

    # ξ ≥ p₁ + p₂ + 2 q₁ᵀcᵢ + 2 q₂ᵀcⱼ + ⟨Q₁, Σᵢ⟩ + ⟨Q₂, Σⱼ⟩, which at the present point is Ô.
    xi = cp.Variable(nonneg=True)
    for p, (i, j) in enumerate(overlaps.pairs):
        constraints.append(
            xi
            >= overlaps.values[p]
            + overlaps.center_grad[p] @ (moves[i] - moves[j])
            + cp.sum(cp.multiply(overlaps.sigma_grad[p, 0], sigmas[i] - now.sigmas[i]))
            + cp.sum(cp.multiply(overlaps.sigma_grad[p, 1], sigmas[j] - now.sigmas[j]))
        )
    value, accurate = _minimise(xi + penalty, constraints, _ELLIPSOID_TOLERANCE, checkpoint)
    return Step(value, accurate, moves.value, np.array([s.value for s in shapes]) - before)


def sphere_step(subproblem: SphereSubproblem, checkpoint: Checkpoint) -> Step:
    """Section 3.1: minimise H(ξ) subject to rᵢ + rⱼ − zᵀ(cᵢ − cⱼ) ≤ ξᵢⱼ, ξ ≥ 0 and cᵢ ∈ Ωᵢ."""
    problem, now = subproblem.problem, subproblem.placement
    nucleus, free = problem.nucleus, np.flatnonzero(~problem.pinned)
    moves, objective, constraints = _moves(subproblem)
    if len(subproblem.depths.pairs):
        xi = cp.Variable(len(subproblem.depths.pairs), nonneg=True)
        constraints.append(_violations(subproblem.depths, moves) <= xi)
        objective += cp.norm(xi, ORDERS[subproblem.norm])
    centers, radii = (now.centers + moves)[free], now.semi_axes[free, 0]
    if (planes := nucleus.planes(now.only(free))) is not None:
        for n, h in zip(planes.normals.swapaxes(0, 1), planes.offsets.T, strict=True):
            constraints.append(cp.sum(cp.multiply(n, centers), axis=1) <= h - radii)
    elif not np.ptp(nucleus.axes):
        constraints.append(cp.norm(centers, axis=1) <= nucleus.axes[0] - radii)
    else:
        for row, i in enumerate(free.tolist()):
            constraints.append(_inside(subproblem, i, centers[row], np.diag(now.semi_axes[i])))

    value, accurate = _minimise(objective, constraints, _SPHERE_TOLERANCE, checkpoint)
    return Step(value, accurate, moves.value, np.empty(0))


def exact_step(subproblem: EllipsoidSubproblem, checkpoint: Checkpoint) -> Step:
    """Not in the paper: Σ changes by turning alone, and the wall is linearised."""
    now, overlaps = subproblem.placement, subproblem.overlaps
    moves, penalty, constraints = _moves(subproblem)
    jacobians, rows = now.turn_jacobians, subproblem.wall
    turns = cp.Variable(jacobians.shape[:2])
    constraints.append(cp.norm(turns, axis=1) <= _radii(subproblem))

    xi = cp.Variable(nonneg=True)
    for p, (i, j) in enumerate(overlaps.pairs):
        constraints.append(
            xi
            >= overlaps.values[p]
            + overlaps.center_grad[p] @ (moves[i] - moves[j])
            + np.tensordot(jacobians[i], overlaps.sigma_grad[p, 0]) @ turns[i]
            + np.tensordot(jacobians[j], overlaps.sigma_grad[p, 1]) @ turns[j]
        )
    for i, constant, slope in zip(rows.bodies, rows.constant, rows.slope, strict=True):
        logit = cp.Variable(1, bounds=[-subproblem.radius, subproblem.radius])
        change = cp.hstack([moves[i], turns[i], logit]) @ slope.reshape(len(slope), -1)
        room = constant + cp.reshape(change, constant.shape, order="C")
        constraints.append(room >= 0 if constant.ndim == 1 else room >> 0)
    value, accurate = _minimise(xi + penalty, constraints, _ELLIPSOID_TOLERANCE, checkpoint)
    return Step(value, accurate, moves.value, turns.value / now.levers[:, None])


def _moves(subproblem: Subproblem) -> tuple[Any, Any, list[Any]]:
    """Δc, the penalty c η, and their constraints: |Δcᵢ| ≤ ρ and λ(rᵢ + rⱼ) − zᵀ(cᵢ − cⱼ) ≤ η."""
    moves, eta = cp.Variable(subproblem.placement.centers.shape), cp.Variable(nonneg=True)
    constraints = [cp.norm(moves, axis=1) <= _radii(subproblem)]
    if len(subproblem.homologs.pairs):
        constraints.append(_violations(subproblem.homologs, moves) <= eta)
    return moves, subproblem.penalty * eta, constraints


def _radii(subproblem: Subproblem) -> Any:
    return np.where(subproblem.problem.pinned, 0.0, subproblem.radius)


def _violations(separations: Separations, moves: Any) -> Any:
    i, j = separations.pairs.T
    return separations.violations - cp.sum(cp.multiply(separations.z, moves[i] - moves[j]), axis=1)


def _inside(subproblem: Subproblem, body: int, center: Any, shape: Any) -> Any:
    nucleus = subproblem.problem.nucleus
    if (planes := nucleus.planes(subproblem.placement.only(np.array([body])))) is not None:
        n, h = planes.normals[0], planes.offsets[0]
        return n @ center + cp.norm(n @ shape, axis=1) <= h
    to_ball = np.diag(1 / nucleus.axes)
    return contains(np.eye(len(to_ball)), to_ball @ center, to_ball @ shape, cp.Variable())


def _minimise(
    objective: Any, constraints: list[Any], tolerance: float, checkpoint: Checkpoint
) -> Solution:
    checkpoint()
    problem = cp.Problem(cp.Minimize(objective), constraints)
    return solve(problem, tolerance, checkpoint, max_iters=_MAX_STEPS)
