"""The contact function of `geometry.kernels.contact`, for pairs that move a little at a time."""

import numpy as np

from ellipsoid_gui.solver.kernels.dense import mirrored
from ellipsoid_gui.solver.kernels.lanes import Array, Lanes, lanewise, least, repeat

_MAX_STEPS = 60


@lanewise((3,), (3,), (3, 3), (3, 3), (), (), ())
def follow_contacts(
    start: Array, end: Array, first: Array, second: Array, s: Lanes, scale: Lanes, tolerance: Lanes
) -> tuple[Array, ...]:
    """1 − μ², s and w for two centres and their Σ, times scale², from the last maximiser s.

    One Newton step is enough, once it is below `tolerance`: it leaves an error of its cube in μ²,
    and of its square in w.
    """
    r, first, second = (end - start) / scale, mirrored(first), mirrored(second)

    def newton(_depth: Lanes, s: Lanes, _w: Array) -> tuple[Array, ...]:
        t = 1.0 - s
        to_normal = _inverse(t * first + s * second)
        w = to_normal @ r
        u, v = first @ w, second @ w
        q = to_normal @ v
        slope = t * t * (w @ u) - s * s * (w @ v)
        step = least(-least(-slope / (2.0 * (u @ q) + 1e-300), 0.3 * s), 0.3 * t)
        depth = 1.0 - s * t * (r @ w) - 0.5 * slope * step
        # dw/ds = C⁻¹ (u − v), and t u + s v = r.
        return depth, s + step, w + step / t * (w - q), abs(step) > 4.0 * s * t * tolerance

    return tuple(repeat(newton, (0.0, s, np.zeros(3)), _MAX_STEPS))


def _inverse(m: Array) -> Array:
    """By the adjugate: less exact than Cholesky's, but with one division."""
    adjugate = mirrored(np.cross(m[[1, 2, 0]], m[[2, 0, 1]]))
    return adjugate / (m[0] @ adjugate[0])
