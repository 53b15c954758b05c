"""The overlap of two ellipsoids, section 4.1 of the paper: the SDP, and the gradient from its dual.

SCS is a first-order method and needs a well-scaled problem. So each of the paper's two inequalities
is written in the frame in which its body is the unit ball (a congruence, which changes nothing
else), and lengths are measured from a point of both bodies, in units of the smaller.
"""

import cvxpy as cp
import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.neighbours import candidates, inner_points
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.solver.engines.reference.lmi import contains, solve
from ellipsoid_gui.solver.engines.reference.slivers import SliverProgram
from ellipsoid_gui.solver.engines.subproblems import Checkpoint, Linearisation

TOLERANCE = 1e-7
_TOUCHING = 1e-12
_SLIVER = 0.1  # with 1 − f below this, SCS needs the further rescaling of `slivers`


class OverlapProgram:
    """Ô = max tr S over the ellipsoids (c, S) in both bodies. CVXPY compiles it once."""

    def __init__(self, n: int) -> None:
        self.to_ball = [cp.Parameter((n, n)) for _ in range(2)]  # Sᵢ⁻¹
        self.origin = [cp.Parameter(n) for _ in range(2)]  # Sᵢ⁻¹ (origin − cᵢ)
        center, shape = cp.Variable(n), cp.Variable((n, n), symmetric=True)
        self.blocks = [
            contains(np.eye(n), to_ball @ center + origin, to_ball @ shape, cp.Variable())
            for to_ball, origin in zip(self.to_ball, self.origin, strict=True)
        ]
        self.problem = cp.Problem(cp.Maximize(cp.trace(shape)), [*self.blocks, shape >> 0])

    def __call__(self, to_ball: Floats, origin: Floats, tolerance: float) -> tuple[float, Floats]:
        """Ô, and the dual matrices M₁ and M₂."""
        for side in range(2):
            self.to_ball[side].value, self.origin[side].value = to_ball[side], origin[side]
        value = solve(self.problem, tolerance).value
        return value, np.array([block.dual_value for block in self.blocks])


def overlaps(placement: Placement, checkpoint: Checkpoint = lambda: None) -> Linearisation:
    n, pairs = placement.centers.shape[1], candidates(placement)
    plain, sliver, inverses = OverlapProgram(n), SliverProgram(n), placement.power(-1)
    found = []
    for pair, origin in zip(pairs, inner_points(placement, pairs), strict=True):
        room = 1 - (origin**2).sum(axis=1).max()
        if room <= _TOUCHING:  # the SDP has no solution
            continue
        checkpoint()
        unit, to_ball = placement.semi_axes[pair].mean(axis=1).min(), inverses[pair]
        value, duals = (plain if room > _SLIVER else sliver)(unit * to_ball, origin, TOLERANCE)
        # The dual is p₁ + p₂ + 2 q₁ᵀc₁ + 2 q₂ᵀc₂ + ⟨Q₁, Σ₁⟩ + ⟨Q₂, Σ₂⟩, with q and Q from M.
        q = unit * to_ball[0] @ duals[0, n + 1 :, n]
        big_q = unit * to_ball @ duals[:, n + 1 :, n + 1 :] @ to_ball
        found.append((pair, unit * value, 2 * q, big_q))
    pairs, values, center_grad, sigma_grad = (np.array([row[k] for row in found]) for k in range(4))
    result = Linearisation(
        pairs, values, center_grad.reshape(-1, n), sigma_grad.reshape(-1, 2, n, n)
    )
    return result.only(result.values > 0)
