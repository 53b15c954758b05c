from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.solver.kernels.region import Region, project, pull_back


def assert_radii_bound_their_steps(accepted):
    for last, now in pairwise(accepted):
        if now.radius is not None and now.stage != "step":
            a, b = last.placement, now.placement
            assert np.linalg.norm(b.centers - a.centers, axis=1).max() <= now.radius * (1 + 1e-9)
            angles = Rotation.from_matrix(b.rotations @ a.rotations.mT).magnitude()
            assert (a.levers * angles).max() <= now.radius * (1 + 1e-9)
        if now.actual is not None:
            assert now.actual == pytest.approx(last.objective - now.objective, abs=1e-9)


@pytest.mark.parametrize(("nucleus", "apart"), [("flat", True), ("sphere", False)])
def test_the_human_cell_unfolds_in_many_bounded_steps(nucleus, apart):
    run = eg.Run(eg.human_cell(nucleus, homologs=apart, shapes="exact", seed=2))
    accepted = [each for each in run if each.accepted]
    assert len(accepted) > 30
    assert all(each.radius for each in accepted[1:])
    assert_radii_bound_their_steps(accepted)
    for values in np.array([(each.objective, each.max_overlap) for each in accepted]).T:
        assert -np.diff(values).min() <= (values[0] - values[-1]) / 4


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_step_that_began_elsewhere_claims_no_radius_and_no_gain(seed):
    for cell in (small_cell(), problem((4, 4, 4), [(3, 2, 1)] * 8)):
        run = eg.Run(cell.with_settings(shapes="exact", seed=seed, restarts=2))
        assert_radii_bound_their_steps([each for each in run if each.accepted])


def test_the_projection_stays_in_the_region_and_has_its_gradient():
    random = np.random.default_rng(0)
    middle, u, slope, direction = random.normal(size=(4, 30 * 8))
    region = Region(middle, random.uniform(1, 4, (30, 2)))

    def projected(point):
        project(region, point, x := np.empty_like(point))
        return x

    for ball, columns in enumerate((slice(0, 3), slice(3, 7))):
        before, after = (
            np.linalg.norm((v - middle).reshape(30, 8)[:, columns], axis=1)
            for v in (u, projected(u))
        )
        np.testing.assert_allclose(after, np.minimum(before, region.radii[:, ball]))
    change = np.sum(slope * (projected(u + 1e-6 * direction) - projected(u - 1e-6 * direction)))
    pull_back(region, u, slope)
    assert np.sum(slope * direction) == pytest.approx(change / 2e-6, rel=1e-6)
