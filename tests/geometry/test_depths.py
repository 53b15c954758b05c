from itertools import product

import numpy as np
import pytest
from scipy.special import gamma
from support import turns

import ellipsoid_gui as eg
from ellipsoid_gui.analysis.intersections import even_directions
from ellipsoid_gui.geometry.kernels import walls
from ellipsoid_gui.geometry.surfaces import ball_cubature


@pytest.mark.parametrize("axes", [(5, 5, 5), (9, 7, 2), (2, 8, 2)])
def test_depth_is_the_distance_to_the_nearest_point_of_the_wall(axes):
    nucleus, random = eg.Container(axes).nucleus, np.random.default_rng(0)
    points = np.vstack(
        [random.uniform(-0.9, 0.9, (40, 3)) * axes, np.zeros(3), 0.3 * np.diag(axes)]
    )
    wall = even_directions(3, 100_000) * axes
    expected = [np.linalg.norm(wall - point, axis=1).min() for point in points]
    signs = np.sign(1 - np.linalg.norm(points / axes, axis=1))
    np.testing.assert_allclose(nucleus.depth(points), signs * expected, atol=0.015)


@pytest.mark.parametrize("shape", ["ellipsoid", "box"])
@pytest.mark.parametrize("ratios", [(1, 1, 1), (4.4, 2.9, 1), (1, 1, 0.01), (1, 0.01, 0.01)])
@pytest.mark.parametrize("axes", [(5, 5, 5), (9, 6, 3)])
def test_the_compiled_wall_agrees_with_the_exact_one_on_both_sides(shape, ratios, axes):
    nucleus, random = eg.Container(axes, shape).nucleus, np.random.default_rng(1)
    semi_axes = random.uniform(0.01, 2.9, (100, 1)) * np.divide(ratios, ratios[0])
    outside = eg.Placement(100 * turns(100, 2)[:, 0], turns(100, 3), semi_axes)
    touching = nucleus.move_inside(outside, semi_axes)
    for factor, inside in ((0.0, True), (0.5, True), (0.999, True), (1.001, False), (2.0, False)):
        poses = zip(factor * touching.centers, touching.sigmas, strict=True)
        assert {bool(walls.holds(nucleus.wall, *each)) for each in poses} == {inside}


@pytest.mark.parametrize("degree", [5, 7])
def test_the_cubature_is_exact_to_its_degree(degree):
    points, weights = ball_cubature(degree)
    for powers in map(np.array, product(range(degree + 1), repeat=3)):
        if powers.sum() <= degree:
            halves = (powers + 1) / 2
            exact = gamma(halves).prod() / gamma(halves.sum() + 1) / (4 * np.pi / 3)
            exact = 0 if (powers % 2).any() else exact
            assert weights @ (points**powers).prod(axis=1) == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("semi_axes", [(2.2, 2.2, 2.2), (0.3, 0.3, 0.3), (3, 3, 1), (3, 1, 1)])
def test_rounding_never_lets_a_round_body_out(semi_axes):
    nucleus, count = eg.Container((6, 6, 6)).nucleus, 20_000
    centers = np.random.default_rng(0).uniform(-5, 5, (count, 3))
    poses = eg.Placement(centers, turns(count, 1), np.tile(semi_axes, (count, 1)))
    found = [
        walls.holds(nucleus.wall, *each)
        for each in zip(centers.tolist(), poses.sigmas.tolist(), strict=True)
    ]
    np.testing.assert_array_equal(found, nucleus.holds(centers, poses.sigmas))
