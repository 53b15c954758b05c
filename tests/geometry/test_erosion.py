"""Depths, eroded shares and shells, against closed forms and against counted voxels."""

import numpy as np
import pytest
from scipy import ndimage

from ellipsoid_gui.geometry.nuclei import Box, Ellipsoid
from ellipsoid_gui.geometry.nuclei.stack import Stack
from ellipsoid_gui.geometry.voxels.mask import Kinds, Voxels
from ellipsoid_gui.model.problem import Container

SIDE = 0.1  # of a voxel


def uniform(nucleus, count=40_000):
    return nucleus.random_points(np.random.default_rng(0), count) * nucleus.axes


def test_a_sphere_has_its_closed_forms():
    sphere = Ellipsoid([4.0, 4, 4])
    points = uniform(sphere, 500)
    for projected, power in ((False, 3), (True, 2)):
        erosion, r = sphere.erosion(projected), np.linalg.norm(points[:, :power], axis=1) / 4
        np.testing.assert_allclose(erosion.depth(points), 4 * (1 - r), atol=1e-4)
        np.testing.assert_allclose(erosion.relative_depth(points), 1 - r, atol=1e-4)
        np.testing.assert_allclose(erosion.fraction(points), 1 - r**power, atol=3e-4)
    # Beyond the share s of the disc's area lies (1 − s)^(3/2) of the ball.
    stain = np.diff(np.linspace(0, 1, 6) ** 1.5)
    np.testing.assert_allclose(sphere.erosion(True).stain.ravel(), stain, atol=1e-3)
    np.testing.assert_allclose(sphere.erosion(False).stain, 0.2)


@pytest.mark.parametrize("axes", [(10, 6.2, 2.3), (2, 9, 9), (20, 1, 1.1), (30, 20, 1), (7, 3)])
def test_depth_in_an_ellipsoid_is_that_of_the_bisection(axes):
    nucleus = Ellipsoid(np.array(axes, float))
    points = 1.2 * uniform(nucleus, 3000)
    points[::3, np.argmin(axes)], points[::7, 0] = 0, 0  # where the nearest place is not unique
    found = nucleus.erosion(False).depth(points)
    np.testing.assert_allclose(found, nucleus.depth(points), atol=3e-4 * min(axes))


@pytest.mark.parametrize(
    "nucleus",
    [Ellipsoid([10, 6.2, 2.3]), Ellipsoid([1, 9, 1.2]), Ellipsoid([7, 3]), Box([3, 1, 2])],
)
def test_uniform_points_have_uniform_fractions(nucleus):
    points = uniform(nucleus)
    fractions = np.sort(nucleus.erosion(False).fraction(points))
    assert np.abs(fractions - np.linspace(0, 1, len(points))).max() < 0.008
    seen = nucleus.erosion(True)
    shares = np.bincount(seen.shell(points)) / len(points)
    np.testing.assert_allclose(shares, seen.stain.ravel(), atol=0.008)


def masked(bean):
    x, y, z = np.meshgrid(*(SIDE * np.arange(-n, n + 1) for n in (64, 52, 24)), indexing="ij")
    bend = 0.06 * x**2 - 0.5 if bean else 0
    mask = (x / 6) ** 2 + ((y - bend) / 3.5) ** 2 + (z / 2) ** 2 < 1
    return mask, np.stack([x, y, z], axis=-1)


@pytest.mark.parametrize("bean", [False, True])
def test_they_match_a_count_of_voxels(bean):
    mask, points = masked(bean)
    nucleus = Ellipsoid([6, 3.5, 2])
    if bean:
        voxels = Voxels(Kinds(mask.astype(np.uint8)), (SIDE,) * 3, (0, 0, 0), mask.shape)
        nucleus, points = Container.of_image(voxels).nucleus, points - points[mask].mean(axis=0)
    for projected in (False, True):
        own, places = (mask.any(axis=2), points[:, :, 0]) if projected else (mask, points)
        # From a voxel's centre to the nearest one outside, which lies a little beyond the wall.
        depths = ndimage.distance_transform_edt(own, SIDE)[own] - 0.3 * SIDE
        order = np.sort(depths)
        fractions = (
            (order.searchsorted(depths) + order.searchsorted(depths, "right")) / 2 / own.sum()
        )
        erosion, places = nucleus.erosion(projected), places[own]
        assert np.abs(erosion.depth(places) - depths).mean() < 0.3 * SIDE
        assert np.abs(erosion.relative_depth(places) - depths / depths.max()).mean() < 0.02
        assert np.abs(erosion.fraction(places) - fractions).mean() < 0.015
        assert erosion.fraction(places).mean() == pytest.approx(0.5, abs=0.01)
    shares = np.bincount(erosion.shell(points[mask])) / mask.sum()
    np.testing.assert_allclose(erosion.stain.ravel(), shares, atol=0.006)


def test_a_stack_answers_as_each_of_its_nuclei():
    random = np.random.default_rng(1)
    axes = random.uniform(2, 9, (6, 3))
    points, stack = random.uniform(-0.7, 0.7, (6, 4, 5, 3)) * axes[:, None, None], Stack(axes)
    for k, nucleus in enumerate(map(Ellipsoid, axes)):
        for name in ("radial", "projected", "depth"):
            own, found = getattr(nucleus, name)(points[k]), getattr(stack, name)(points)[k]
            np.testing.assert_allclose(found, own, atol=1e-3)
        for projected in (False, True):
            one, many = nucleus.erosion(projected), stack.erosion(projected)
            np.testing.assert_allclose(many.fraction(points)[k], one.fraction(points[k]), atol=1e-3)
        np.testing.assert_allclose(many.stain[k], one.stain[0], atol=1e-3)
