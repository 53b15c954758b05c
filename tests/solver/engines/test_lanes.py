import numba
import numpy as np
import pytest

from ellipsoid_gui.solver.kernels.dense import Cholesky, definite
from ellipsoid_gui.solver.kernels.lanes import WIDTH, lanewise, repeat, where


@lanewise((4, 4), (4,), (), ())
def formula(a, b, number, limit):
    def double(x, steps):
        return 2 * x, steps + 1, 2 * x < limit

    steps = repeat(double, (number, 0.0), 10)[1]
    return Cholesky(a).solve(b), where(definite(a[None]), 1.0, 0.0), steps


@numba.njit
def run(count, given, found):
    formula(count, given, found)


@pytest.mark.parametrize("count", [0, 1, WIDTH, 10 * WIDTH + 3])
def test_a_formula_gives_each_row_what_numpy_does(count):
    random = np.random.default_rng(count)
    a, b = random.normal(size=(50, 4, 4)), random.normal(size=(count, 4))
    a, rows = a @ a.mT - 0.2 * np.eye(4), random.permutation(50)[:count]
    numbers = 2 ** random.uniform(-14, -1, count)
    x, is_definite, steps = found = tuple(np.full((count + 1, *s), -7.0) for s in ((4,), (), ()))
    run(count, ((a, rows), b, numbers, 1.0), found)
    np.testing.assert_allclose(x[:-1], np.linalg.solve(a[rows], b[..., None])[..., 0], rtol=1e-7)
    np.testing.assert_array_equal(is_definite[:-1], np.linalg.eigvalsh(a[rows])[:, 0] > 0)
    np.testing.assert_array_equal(steps[:-1], np.minimum(np.ceil(-np.log2(numbers)), 10))
    assert all((each[-1] == -7).all() for each in found)  # spare lanes write nothing past the end
