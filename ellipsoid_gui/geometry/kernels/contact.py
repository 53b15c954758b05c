"""Do two ellipsoids meet? The contact function of Perram and Wertheim (1985).

With r = c₂ − c₁ and C(s) = (1 − s) Σ₁ + s Σ₂,

    F(s) = s (1 − s) rᵀ C(s)⁻¹ r

is concave on [0, 1]. Its maximum is μ², where μ is the factor by which both bodies must be scaled
about their centres to just touch. They overlap exactly when μ < 1.
"""

from ellipsoid_gui.base.jit import helper
from ellipsoid_gui.geometry.kernels.small import Matrix, Vector, blend, dot, extent, solve, times

_MAX_STEPS = 60
_TOLERANCE = 1e-13  # on μ²


@helper
def contact(r: Vector, first: Matrix, second: Matrix) -> tuple[float, float, Vector]:
    """μ², the maximiser s, and w = C(s)⁻¹ r. The scaled bodies touch at c₁ + (1 − s) Σ₁ w.

    The value is an upper bound on μ², so below 1 that point is inside both bodies. For bodies
    that are apart, the search stops at the first proof of it and returns 1.
    """
    low, high = 0.0, 1.0
    s = extent(first) / (extent(first) + extent(second))  # exact for spheres
    steps = 0
    while True:
        t = 1.0 - s
        c = blend(t, first, s, second)
        w = solve(c, r)
        lower = s * t * dot(r, w)
        if lower >= 1.0:
            return 1.0, s, w
        u, v = times(first, w), times(second, w)
        # The squared gauges of the point in each body. F = s f₁ + (1 − s) f₂ and F′ = f₁ − f₂.
        f1, f2 = t * t * dot(w, u), s * s * dot(w, v)
        steps += 1
        if abs(f1 - f2) <= _TOLERANCE or steps == _MAX_STEPS:
            return min(max(f1, f2), 1.0), s, w
        if f1 > f2:
            low = s
        else:
            high = s
        s += (f1 - f2) / (2.0 * dot(u, solve(c, v)))  # Newton: F″ = −2 uᵀ C⁻¹ v
        if not low < s < high:
            s = 0.5 * (low + high)
