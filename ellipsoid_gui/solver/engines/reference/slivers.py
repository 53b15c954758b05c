"""The overlap SDP again, rescaled for a shared region that is tiny beside one of the bodies.

That is so near contact, and for bodies of very different size; SCS then crawls. Let the origin have
the offset d in a body's unit ball, with ε = 1 − |d|². Change coordinates by x = D x′, where D is
the Dikin ellipsoid of the shared region, which so becomes about round and of size 1. The body is

    |A x′|² + 2 gᵀx′ ≤ 1,     A = Sᵢ⁻¹ D / √ε,   g = Aᵀ d / √ε,

and the paper's matrix Z becomes Tᵀ Z T, the one below, for T as in `_congruence`. The inscribed
ellipsoid is S = D B; B need not be symmetric, because the largest tr S makes S so.
"""

import cvxpy as cp
import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.solver.engines.reference.lmi import solve


class SliverProgram:
    def __init__(self, n: int) -> None:
        self.a = [cp.Parameter((n, n)) for _ in range(2)]
        self.g = [cp.Parameter((1, n)) for _ in range(2)]
        self.weights = cp.Parameter((n, n))
        c, b = cp.Variable((n, 1)), cp.Variable((n, n))
        self.blocks = []
        for a, g in zip(self.a, self.g, strict=True):
            multiplier = cp.Variable()
            matrix = [
                [-multiplier * np.eye(n), (g @ b).T, (a @ b).T],
                [g @ b, multiplier - 1 + 2 * g @ c, (a @ c).T],
                [a @ b, a @ c, -np.eye(n)],
            ]
            self.blocks.append(cp.bmat(matrix) << 0)
        self.problem = cp.Problem(cp.Maximize(cp.trace(self.weights @ b)), self.blocks)

    def __call__(self, to_ball: Floats, origin: Floats, tolerance: float) -> tuple[float, Floats]:
        """Ô, and the dual matrices M₁ and M₂ of the paper's form."""
        roots = np.sqrt(1 - (origin**2).sum(axis=1))[:, None, None]
        a = to_ball / roots
        g = origin[:, None] @ a / roots
        _, widths, frame = np.linalg.svd(np.concatenate([*a, *(2 * g)]), full_matrices=False)
        dikin, size = frame.T / widths, (1 / widths).sum()
        for side in range(2):
            self.a[side].value, self.g[side].value = a[side] @ dikin, g[side] @ dikin
        self.weights.value = dikin / size
        value = size * solve(self.problem, tolerance).value
        t = np.array([_congruence(d) for d in origin])
        return value, size * t @ np.array([block.dual_value for block in self.blocks]) @ t.mT


def _congruence(d: Floats) -> Floats:
    n = len(d)
    t = np.eye(2 * n + 1)
    t[n + 1 :, n] = d
    t[:, : n + 1] /= np.sqrt(1 - d @ d)
    return t
