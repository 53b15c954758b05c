"""Small dense linear algebra on grids of lanes: eight matrices at a time."""

from collections.abc import Callable

from ellipsoid_gui.base.jit import helper
from ellipsoid_gui.solver.kernels.lanes import Grid, Lanes, spread


def cholesky(n: int) -> tuple[Callable[[Grid], Lanes], Callable[[Grid, Grid], None]]:
    """`factor` and `substitute` for one size. With the size a constant, their loops unroll."""

    @helper
    def factor(a: Grid) -> Lanes:
        """Overwrite the lower triangle with L, and the diagonal with 1/D, where A = L D Lᵀ.

        Returns 1 in the lanes where A is positive definite. The upper triangle is scratch.
        """
        definite = spread(1.0)
        for j in range(n):
            for i in range(j, n):
                value = a[i, j]
                for k in range(j):
                    value -= a[i, k] * a[k, j]
                a[j, i] = value
            definite *= a[j, j] > 0.0
            inverse = 1.0 / a[j, j]
            a[j, j] = inverse
            for i in range(j + 1, n):
                a[i, j] = a[j, i] * inverse
        return definite

    @helper
    def substitute(factors: Grid, x: Grid) -> None:
        """Overwrite the column x with A⁻¹ x."""
        for i in range(n):
            value = x[i, 0]
            for k in range(i):
                value -= factors[i, k] * x[k, 0]
            x[i, 0] = value
        for i in range(n - 1, -1, -1):
            value = x[i, 0] * factors[i, i]
            for k in range(n - 1, i, -1):
                value -= factors[k, i] * x[k, 0]
            x[i, 0] = value

    return factor, substitute
