"""The three subproblems in conic form. `reference.steps` has them as the paper prints them.

Unknowns are changes in units of the radius ρ, and so are ξ and η, measured from their present
values. Short steps are then solved as accurately as long ones.
"""

from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry.nuclei.ellipsoid import Ellipsoid
from ellipsoid_gui.model.settings import Norm
from ellipsoid_gui.solver.engines.fast.conic import Accuracy, Program, Solution, Term
from ellipsoid_gui.solver.engines.subproblems import (
    Checkpoint,
    EllipsoidSubproblem,
    SphereSubproblem,
    Step,
    Subproblem,
)

# A trust-region step need not be optimal, but its gain must be known well below Tol1.
_RELAXED_ACCURACY = Accuracy(share=0.05, floor=2e-3, feasibility=1e-3)
# An exact step is short, and the homolog penalty multiplies whatever error it leaves at the wall.
_EXACT_ACCURACY = Accuracy(share=0.02, floor=2e-3, feasibility=1e-5)
_SPHERE_ACCURACY = Accuracy(share=1e-7, floor=1e-9, feasibility=1e-10)
_ONE = np.ones((1, 1, 1))


class _StepProgram(Program):
    """What the three share: the moves Δc/ρ, their bound, and the homolog penalty."""

    def __init__(self, subproblem: Subproblem) -> None:
        super().__init__()
        self.radius = subproblem.radius
        self.offset = 0.0  # the objective is offset + ρ · cost
        self.free = ~subproblem.problem.pinned
        self.moves = self.unknowns(self.free, subproblem.problem.dimension)
        self.within_unit_ball(self.moves[self.free])
        homologs = subproblem.homologs
        if len(homologs.pairs):
            self.minimise_largest(
                subproblem.penalty, homologs.violations, *self.parting(homologs.pairs, -homologs.z)
            )

    def within_unit_ball(self, unknowns: Ints) -> None:
        count, each = unknowns.shape
        self.second_order(
            np.tile(np.eye(each + 1)[0], (count, 1)), (np.eye(each + 1)[:, 1:], unknowns)
        )

    def parting(self, pairs: Ints, slope: Floats) -> tuple[Term, Term]:
        """slope · (Δcᵢ − Δcⱼ) / ρ"""
        return (slope[:, None], self.moves[pairs[:, 0]]), (-slope[:, None], self.moves[pairs[:, 1]])

    def at_least(self, bound: Ints, level: float, values: Floats, *terms: Term) -> None:
        """level + ρ · bound ≥ values + ρ · terms, and ≥ 0."""
        negated = ((-coefficients, unknowns) for coefficients, unknowns in terms)
        self.nonnegative((level - values[:, None]) / self.radius, (_ONE, bound), *negated)
        # A floor that is out of reach would only spoil the scaling.
        floor = min(level / self.radius, 100.0)
        self.nonnegative(np.full(bound.shape, floor), (_ONE, bound))

    def minimise_largest(self, weight: float, values: Floats, *terms: Term) -> None:
        level = float(values.max(initial=0.0))
        self.offset += weight * level
        self.at_least(self.minimised(weight), level, values, *terms)

    def result(self, accuracy: Accuracy, checkpoint: Checkpoint) -> Solution:
        """The model's objective, and the unknowns times ρ."""
        cost, accurate, x = self.solve(accuracy, checkpoint)
        return Solution(self.offset + self.radius * cost, accurate, self.radius * x)


@dataclass(frozen=True)
class _Bases:
    """Orthonormal bases of the symmetric matrices, and of those without trace."""

    traceless: Floats
    symmetric: Floats

    @classmethod
    def of(cls, dimension: int) -> "_Bases":
        unit = np.eye(dimension)
        matrices = [np.diag(unit[:k].sum(axis=0) - k * unit[k]) for k in range(1, dimension)]
        for i, j in zip(*np.triu_indices(dimension, 1), strict=True):
            matrices.append(np.outer(unit[i], unit[j]) + np.outer(unit[j], unit[i]))
        basis = np.array([m / np.linalg.norm(m) for m in (*matrices, unit)])
        return cls(basis[:-1], basis)


def _corner(matrices: Floats, size: int, row: int, column: int) -> Floats:
    """Symmetric matrices of this size that hold `matrices` at (row, column), and its mirror."""
    height, width = matrices.shape[-2:]
    out = np.zeros((*matrices.shape[:-2], size, size))
    out[..., row : row + height, column : column + width] = matrices
    out[..., column : column + width, row : row + height] = matrices.mT
    return out


def relaxed_step(subproblem: EllipsoidSubproblem, checkpoint: Checkpoint) -> Step:
    """The paper's subproblem with fewer cones, and the same solutions.

    Write Σ = S₀² + S₀ ΔS + ΔS S₀ + P, so that Σ ⪰ S² is P ⪰ ΔS². Since P = ΔS² is always allowed,
    |ΔS| ≤ ρ becomes tr P ≤ ρ², and the two bounds r₃ I ⪯ S ⪯ r₁ I, which say
    (S − r₃ I)(r₁ I − S) ⪰ 0, become the one inequality Σ ⪯ (r₁ + r₃) S − r₁ r₃ I.
    """
    problem, overlaps, radius = subproblem.problem, subproblem.overlaps, subproblem.radius
    d, prescribed, now = problem.dimension, problem.semi_axes, subproblem.placement.power(1)
    program, bases = _StepProgram(subproblem), _Bases.of(d)
    soft = program.free & (np.ptp(prescribed, axis=1) > 0)  # a sphere has no other shape
    changes = program.unknowns(soft, len(bases.traceless))  # ΔS / ρ, without trace by its basis
    squares = program.unknowns(soft, len(bases.symmetric))  # P / ρ²

    terms = list(program.parting(overlaps.pairs, overlaps.center_grad))
    for side, body in enumerate(overlaps.pairs.T):
        q = overlaps.sigma_grad[:, side]
        linear = 2 * np.einsum("pkl,bkl->pb", q @ now[body], bases.traceless)
        quadratic = radius * np.einsum("pkl,bkl->pb", q, bases.symmetric)
        terms += [(linear[:, None], changes[body]), (quadratic[:, None], squares[body])]
    program.minimise_largest(1.0, overlaps.values, *terms)

    count, traces = int(soft.sum()), np.trace(bases.symmetric, axis1=1, axis2=2)
    program.nonnegative(np.ones((count, 1)), (-traces, squares[soft]))
    program.semidefinite(  # [[P, ΔS], [ΔS, I]] ⪰ 0
        np.tile(_corner(np.eye(d), 2 * d, d, d), (count, 1, 1)),
        (_corner(bases.symmetric, 2 * d, 0, 0), squares[soft]),
        (_corner(bases.traceless, 2 * d, d, 0), changes[soft]),
    )
    above = now[soft] - prescribed[soft].min(axis=1)[:, None, None] * np.eye(d)
    below = prescribed[soft].max(axis=1)[:, None, None] * np.eye(d) - now[soft]
    linear = (below - above)[:, None] @ bases.traceless
    program.semidefinite(
        above @ below / radius,
        ((linear + linear.mT) / 2, changes[soft]),
        (-radius * bases.symmetric, squares[soft]),
    )
    _contain(program, subproblem, bases.traceless, changes)

    value, accurate, x = program.result(_RELAXED_ACCURACY, checkpoint)
    return Step(
        value, accurate, x[program.moves], np.tensordot(x[changes], bases.traceless, axes=1)
    )


def _contain(program: _StepProgram, subproblem: Subproblem, basis: Floats, changes: Ints) -> None:
    """Containment of c + Δc and S + ΔS, for the bodies that the step can bring to the wall."""
    nucleus, placement, radius = subproblem.problem.nucleus, subproblem.placement, program.radius
    near = program.free & nucleus.near_wall(placement, 2 * radius)
    placement, moves, changes = placement.only(near), program.moves[near], changes[near]
    axes, d, centers, now = nucleus.axes, len(nucleus.axes), placement.centers, placement.power(1)

    if (planes := nucleus.planes(placement)) is not None:
        first = np.eye(d + 1)[:, :1]
        for n, h in zip(planes.normals.swapaxes(0, 1), planes.offsets.T, strict=True):
            program.second_order(  # h − n · c ≥ |S n|
                np.column_stack([h - (n * centers).sum(axis=1), (now @ n[..., None])[..., 0]])
                / radius,
                (-first * n[:, None], moves),
                (np.pad(np.einsum("bkl,il->ikb", basis, n), ((0, 0), (1, 0), (0, 0))), changes),
            )
        return

    assert isinstance(nucleus, Ellipsoid)  # as the paper's inequality needs
    # The block of `kernels.blocks`, with the container scaled to the unit ball, and λ = λ₀ + ρ Δλ.
    size, rows = 2 * d + 1, 1 / axes[:, None]
    multiplier_term = np.diag([1.0] * d + [-1.0] + [0.0] * d)[None]
    multipliers = nucleus.largest_scale(centers, placement.sigmas)[1]
    block = _corner(rows * np.dstack([now, centers]), size, d + 1, 0)
    block += _corner(np.eye(d + 1), size, d, d) + multipliers[:, None, None] * multiplier_term
    program.semidefinite(
        block / radius,
        (multiplier_term, program.unknowns(near, 1)[near]),
        (_corner(rows * np.eye(d)[:, :, None], size, d + 1, d), moves),
        (_corner(rows * basis, size, d + 1, 0), changes),
    )


def exact_step(subproblem: EllipsoidSubproblem, checkpoint: Checkpoint) -> Step:
    """Each body moves and turns; overlaps and wall are linearised in both."""
    problem, placement, overlaps = subproblem.problem, subproblem.placement, subproblem.overlaps
    program, jacobians = _StepProgram(subproblem), placement.turn_jacobians
    turning = program.free & (np.ptp(problem.semi_axes, axis=1) > 0)
    turns = program.unknowns(turning, jacobians.shape[1])  # ℓ ω / ρ
    program.within_unit_ball(turns[turning])

    terms = list(program.parting(overlaps.pairs, overlaps.center_grad))
    for side, body in enumerate(overlaps.pairs.T):
        slope = np.einsum("pkl,pbkl->pb", overlaps.sigma_grad[:, side], jacobians[body])
        terms.append((slope[:, None], turns[body]))
    program.minimise_largest(1.0, overlaps.values, *terms)

    rows = subproblem.wall
    logits = program.unknowns(np.ones(len(rows.bodies), bool), 1)  # Δt / ρ
    program.nonnegative(np.ones((len(logits), 2)), (np.array([[1.0], [-1.0]]), logits))
    unknowns = np.hstack([program.moves[rows.bodies], turns[rows.bodies], logits])
    if rows.constant.ndim == 2:
        program.nonnegative(rows.constant / subproblem.radius, (rows.slope.mT, unknowns))
    else:
        program.semidefinite(rows.constant / subproblem.radius, (rows.slope, unknowns))

    value, accurate, x = program.result(_EXACT_ACCURACY, checkpoint)
    return Step(value, accurate, x[program.moves], x[turns] / placement.levers[:, None])


def sphere_step(subproblem: SphereSubproblem, checkpoint: Checkpoint) -> Step:
    program, depths = _StepProgram(subproblem), subproblem.depths
    terms = program.parting(depths.pairs, -depths.z)
    count = len(depths.pairs)
    if subproblem.norm is Norm.MAX or not count:
        program.minimise_largest(1.0, depths.violations, *terms)
    else:
        each = program.minimised(1.0 if subproblem.norm is Norm.L1 else 0.0, count)
        program.at_least(each, 0.0, depths.violations, *terms)
        if subproblem.norm is Norm.L2:
            program.norm_bound(program.minimised(1.0), each)
    _contain_spheres(program, subproblem)
    value, accurate, x = program.result(_SPHERE_ACCURACY, checkpoint)
    return Step(value, accurate, x[program.moves], np.empty(0))


def _contain_spheres(program: _StepProgram, subproblem: Subproblem) -> None:
    nucleus, placement, radius = subproblem.problem.nucleus, subproblem.placement, program.radius
    d, centers, radii = len(nucleus.axes), placement.centers, placement.semi_axes[:, 0]
    if (planes := nucleus.planes(placement)) is not None:
        heights = np.einsum("ipk,ik->ip", planes.normals, centers)
        slack = (planes.offsets - radii[:, None] - heights) / radius
        near = program.free[:, None] & (slack < 1)
        moves = program.moves[np.nonzero(near)[0]]
        program.nonnegative(slack[near][:, None], (-planes.normals[near][:, None], moves))
    elif not np.ptp(nucleus.axes):
        room = nucleus.axes[0] - radii
        near = program.free & (np.linalg.norm(centers, axis=1) + radius > room)
        program.second_order(
            np.column_stack([room, centers])[near] / radius,
            (np.eye(d + 1)[:, 1:], program.moves[near]),
        )
    else:
        _contain(program, subproblem, np.zeros((0, d, d)), np.zeros((len(centers), 0), int))
