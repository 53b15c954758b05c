import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import differential_evolution
from scipy.spatial.transform import Rotation
from support import problem, sampled_reach, turns

import ellipsoid_gui as eg
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.homologs import reach
from ellipsoid_gui.report import wording
from ellipsoid_gui.solver.verify import reaches


def scattered(seed, container, count=8):
    random = np.random.default_rng(seed)
    semi_axes = random.uniform(0.1, 1, (count, 3)) * container.semi_axes
    return eg.Placement(3 * random.normal(size=(count, 3)), turns(count, seed), semi_axes)


@given(st.integers(0, 2**32), st.sampled_from(["ellipsoid", "box"]))
def test_moved_bodies_are_inside_and_keep_their_shapes(seed, shape):
    container = eg.Container((5, 3, 1.5), shape)
    before = scattered(seed, container)
    after = container.nucleus.move_inside(before, before.semi_axes)
    assert sampled_reach(container, after).max() <= 1 + 1e-8
    np.testing.assert_array_equal(after.semi_axes, before.semi_axes)
    np.testing.assert_allclose(np.linalg.det(after.rotations), 1)


def test_a_body_is_drawn_in_no_further_than_to_the_wall():
    container = eg.Container((5, 4, 3))
    before = eg.Placement(9 * turns(6, 1)[:, 0], turns(6, 2), np.tile([2.5, 1.5, 0.5], (6, 1)))
    after = container.nucleus.move_inside(before, before.semi_axes)
    np.testing.assert_allclose(reaches(container, after), 1, atol=1e-7)


def test_a_body_that_touches_twice_matches_the_closed_form():
    disc = eg.Placement.unturned(np.array([[1.0, 0, 0]]), np.array([[0.5, 3, 3]]))
    factor, _ = eg.Container((5, 5, 5)).nucleus.largest_scale(disc.centers, disc.sigmas)
    assert factor[0] == pytest.approx(np.sqrt((1 - 0.5**2 / 3**2) * (5**2 - 3**2)))


@given(st.integers(0, 2**32))
def test_whatever_a_box_holds_is_placed_inside_it(seed):
    random = np.random.default_rng(seed)
    semi_axes = random.uniform(0.05, 2, 3)
    # The tightest box around some pose, so that it fits in hardly any other.
    half_sides = np.linalg.norm(turns(1, seed)[0] * semi_axes, axis=1) * (1 + 1e-7)
    configuration = problem(half_sides, [semi_axes], "box")
    assert reaches(configuration.problem.container, starts.start_of(configuration)) <= 1 + 1e-8


def test_the_uniform_start_is_uniform_and_the_central_one_is_scaled():
    configuration = problem((4, 2), [(0.5, 0.5)] * 4000)
    centers = starts.start_of(configuration).centers
    # Two discs of equal area, well inside.
    near, far = ((np.linalg.norm(centers - at, axis=1) < 0.8).sum() for at in ([0, 0], [2, 0]))
    assert abs(near - far) < 4 * np.sqrt(near + far)
    central = starts.start_of(configuration.with_settings(start="central"))
    np.testing.assert_allclose(central.centers, 0.15 * centers)


@pytest.mark.parametrize("room", [(6, 6, 6), (12.4, 6.2, 3.1), (7, 6.5, 2.5), (9, 4.5, 4.4)])
@pytest.mark.parametrize("semi_axes", [(3.9, 2.6, 0.9), (2.2, 1.5, 0.5), (4, 1, 1)])
def test_the_stated_reach_is_that_of_a_search_over_all_poses(room, semi_axes):
    configuration = problem(room, [semi_axes] * 2, groups=["1", "1"], shapes="exact")
    stated = reach(configuration.problem, configuration.settings).farthest[0] / 2

    def minus_distance(poses):
        directions = poses[:3].T / np.linalg.norm(poses[:3].T, axis=1, keepdims=True)
        frames = Rotation.from_rotvec(poses[3:].T).as_matrix() * semi_axes
        return -configuration.problem.nucleus.largest_scale(directions, frames @ frames.mT)[0]

    found = differential_evolution(
        minus_distance, [(0, 1)] * 3 + [(-2, 2)] * 3, maxiter=250, tol=1e-6,
        rng=0, polish=False, vectorized=True, updating="deferred",
    )  # fmt: skip
    assert 0.99 * stated <= -found.fun <= stated * (1 + 1e-9)


@pytest.mark.parametrize("shapes", ["exact", "relaxed"])
@pytest.mark.parametrize("room", [(5, 5, 5), (8, 4.2, 2.5)])
def test_the_solver_gets_two_homologs_as_far_apart_as_stated(shapes, room):
    configuration = problem(
        room, [(3.9, 2.6, 0.9)] * 2, groups=["1", "1"], shapes=shapes, homolog_lambda=3, restarts=2
    )
    stated = reach(configuration.problem, configuration.settings).farthest[0]
    distance = eg.solve(configuration).placement.distances(np.array([[0, 1]]))[0]
    assert distance == pytest.approx(stated, rel=2e-3)


def test_unreachable_homologs_are_named_with_their_largest_factor():
    # Spheres of radius 1 in a ball of radius 3 get 4 apart, which is λ = 2.
    configuration = problem((3, 3, 3), [(1, 1, 1)] * 2 + [(0.2,) * 3] * 2, groups=list("1122"))
    assert wording.unreachable(configuration.problem, configuration.settings) == ""
    text = wording.unreachable(configuration.problem, eg.Settings(homolog_lambda=2.5))
    assert "b0 with b1 (λ at most 2.00)" in text
    assert "b2" not in text
