import json
import pickle
from dataclasses import replace

import masks
import numpy as np
import pytest
import tifffile
from masks import NUCLEI, NUCLEOLI, VOXEL, all_within_a_voxel
from scipy.ndimage import binary_fill_holes
from scipy.optimize import approx_fprime
from support import turns

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import space
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.homologs import Homologs, reach
from ellipsoid_gui.solver.methods.landscape import Landscape
from ellipsoid_gui.solver.run import engine_named, method_for
from ellipsoid_gui.solver.units import Units

AXES, MIDDLE = np.array([9.0, 6.0, 4.0]), np.array([10.03, 7.11, 5.27])


@pytest.fixture(scope="module")
def voxelised(tmp_path_factory):
    voxel = 0.2, 0.2, 0.3
    mask = masks.ellipsoid((36, 72, 101), MIDDLE, AXES, voxel)
    return eg.load_nucleus(masks.write(tmp_path_factory.mktemp("e") / "e.tif", mask, voxel))


@pytest.fixture(scope="module")
def bean():
    return eg.load_nucleus(NUCLEI, label=2, obstacles=NUCLEOLI)


def free(label):
    return (tifffile.imread(NUCLEI) == label) & (tifffile.imread(NUCLEOLI) == 0)


def is_inside(configuration, label=2):
    p = configuration.placed_in_image()
    return all_within_a_voxel(free(label), p.centers, p.rotations, p.semi_axes)


def cell(container, fill, **settings):
    return eg.human_cell(**settings).with_container(container, fill)


def bodies(container, semi_axes, **settings):
    made = [eg.Body(f"b{i}", axes) for i, axes in enumerate(semi_axes)]
    return eg.Configuration(eg.Problem(container, made), eg.Settings(shapes="exact", **settings))


def test_a_voxelised_ellipsoid_has_the_measures_of_the_true_one(voxelised):
    true, nucleus = eg.Container(AXES).nucleus, voxelised.nucleus
    points = true.random_points(np.random.default_rng(0), 5000) * AXES
    np.testing.assert_allclose(voxelised.origin, MIDDLE, atol=0.01)
    np.testing.assert_allclose(voxelised.fitted().semi_axes, AXES, rtol=0.003)
    assert voxelised.volume == pytest.approx(true.volume, rel=0.003)
    for name, mean, most in (
        ("radial", 0.003, 0.04),
        ("projected", 0.005, 0.02),
        ("depth", 0.03, 0.2),
    ):
        errors = getattr(nucleus, name)(points) - getattr(true, name)(points)
        assert abs(errors.mean()) < mean and np.abs(errors).max() < most, name
    assert nucleus.radial(np.array([[10.0, 0, 0], [50, 0, 0]])).min() > 1


def test_bodies_fit_a_voxelised_ellipsoid_as_they_fit_the_true_one(voxelised):
    true = eg.Container(AXES).nucleus
    centers = true.random_points(np.random.default_rng(1), 4000) * AXES
    sigmas = eg.Placement(centers, turns(4000, 2), np.tile([2.5, 1.6, 0.6], (4000, 1))).sigmas
    held = voxelised.nucleus.holds(centers, sigmas)
    assert held.mean() == pytest.approx(true.holds(centers, sigmas).mean(), abs=0.005)
    assert true.holds(centers[held], sigmas[held], 0.04).all()
    assert not true.holds(centers[~held], sigmas[~held], -0.04).any()


@pytest.mark.long
def test_a_voxelised_ellipsoid_packs_like_the_true_one(voxelised):
    image, true = (
        [
            eg.solve(cell(c, 0.9, seed=s, shapes="exact", homologs=False)).result.max_overlap
            for s in range(1, 6)
        ]
        for c in (voxelised, eg.Container(AXES))
    )
    assert np.mean(image) == pytest.approx(np.mean(true), rel=0.06)


@pytest.mark.parametrize("label", [2, 3], ids=["bean", "lobes"])
def test_uniform_points_have_the_radial_positions_of_a_ball(label):
    container = eg.load_nucleus(NUCLEI, label=label)
    points = masks.positions((30, 230, 330))[tifffile.imread(NUCLEI) == label] - container.origin
    radial = container.nucleus.radial(points)
    shares = np.array([0.05, 0.25, 0.5, 0.75, 0.9])
    np.testing.assert_allclose(np.quantile(radial, shares), shares ** (1 / 3), atol=0.012)
    assert np.corrcoef(radial, container.nucleus.depth(points))[0, 1] < -0.9


@pytest.mark.parametrize("label", [2, 3], ids=["bean", "lobes"])
def test_a_nucleus_with_a_nucleolus_packs_without_overlap_at_45_percent(label):
    solved = eg.solve(cell(eg.load_nucleus(NUCLEI, label=label, obstacles=NUCLEOLI), 0.45))
    assert solved.result.max_overlap < 0.01
    assert is_inside(solved, label) and eg.verify(solved)


def test_a_crowd_takes_trust_region_steps_and_keeps_its_pins(bean):
    start = cell(bean, 0.85)
    placement = starts.start_of(start)
    pinned = (replace(start.problem.bodies[0], pinned=True), *start.problem.bodies[1:])
    run = eg.Run(replace(start, problem=replace(start.problem, bodies=pinned), placement=placement))
    assert any(step.stage == "step" and step.accepted for step in list(run))
    solved = run.finish()
    assert solved.result.status == "converged" and is_inside(solved)
    np.testing.assert_array_equal(solved.placement.centers[0], placement.centers[0])


@pytest.mark.parametrize("shape", [(3.0, 3.0, 3.0), (4.5, 3.5, 2.6)], ids=["spheres", "ellipsoids"])
def test_both_engines_step_alike_along_the_wall(bean, shape):
    start, gains = bodies(bean, [shape] * 6), []
    placement = starts.start_of(start)
    pressed = bean.nucleus.move_inside(
        replace(placement, centers=1.3 * placement.centers), placement.semi_axes
    )
    assert not bean.nucleus.holds(pressed.centers, 1.01 * pressed.sigmas).all()
    units = Units(replace(start, placement=pressed))
    for engine in ("fast", "reference"):
        method = method_for(start)(
            units.scaled.problem, start.settings, engine_named(engine), lambda: None
        )
        step = next(method.descend(method.point(units.scaled.placement)))
        assert step.taken and step.actual > 0.5 * step.predicted > 0
        assert is_inside(replace(start, placement=units.restored(step.point.placement)))
        gains.append(step.predicted)
    assert gains[0] == pytest.approx(gains[1], rel=0.03)


def test_a_search_of_spheres_meets_a_soft_wall(bean):
    start = bodies(bean, [(2.2, 2.2, 2.2)] * 6, restarts=1)
    run = eg.Run(start)
    assert [step.stage for step in run] == ["start", "spread"]
    assert run.status == "no_overlap" and is_inside(run.finish())


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("shape", [(3, 2, 0.7), (5, 0.8, 0.7), (0.3, 0.3, 0.3)])
def test_the_tree_finds_what_a_look_at_every_point_finds(bean, shape, scale):
    nucleus = type(bean.nucleus)(scale * bean.nucleus.axes, bean.image)
    centers = nucleus.random_points(np.random.default_rng(7), 150) * nucleus.axes
    sigmas = eg.Placement(centers, turns(150, 8), np.tile(shape, (150, 1)) * scale).sigmas
    points, least = nucleus.wall.leaves.mT.reshape(-1, 3), []
    for center, sigma in zip(centers, sigmas, strict=True):
        least.append(((points - center) @ np.linalg.inv(sigma) * (points - center)).sum(1).min())
    held = nucleus.holds(centers, sigmas)
    np.testing.assert_array_equal(held, np.array(least) >= 1)
    assert held.any() and not held.all()


@pytest.mark.parametrize("shape", [(3, 2, 0.7), (4, 0.03, 0.02), (2, 2, 0.01), (0.05, 0.05, 0.05)])
def test_bodies_from_anywhere_are_moved_inside_however_thin(bean, shape):
    centers = np.random.default_rng(3).normal(size=(150, 3)) * [9, 6, 3]
    before = eg.Placement(centers, turns(150, 4), np.tile(shape, (150, 1)))
    after = bean.nucleus.move_inside(before, before.semi_axes)
    assert is_inside(replace(bodies(bean, before.semi_axes), placement=after))
    np.testing.assert_allclose(
        after.rotations @ after.rotations.mT, np.tile(np.eye(3), (150, 1, 1)), atol=1e-9
    )
    stayed = bean.nucleus.holds(before.centers, before.sigmas)
    np.testing.assert_array_equal(after.centers[stayed], before.centers[stayed])


def test_one_voxel_is_an_obstacle_and_verify_finds_a_swallowed_one(tmp_path):
    nucleus, speck, lump = masks.blob(), np.zeros((14, 32, 44), bool), np.zeros((14, 32, 44), bool)
    speck[7, 15, 21], lump[5:10, 13:18, 19:24] = True, True
    masks.write(tmp_path / "n.tif", nucleus)
    for obstacle, passes in ((speck, True), (lump, False)):
        path = masks.write(tmp_path / "o.tif", obstacle, None)
        container = eg.load_nucleus(tmp_path / "n.tif", obstacles=path)
        center = np.multiply((21, 15, 7), VOXEL) - container.origin
        over = eg.Placement.unturned(center[None], np.array([[1.6, 1.4, 1.4]]))
        assert not container.nucleus.holds(over.centers, over.sigmas)[0]
        start = bodies(container, over.semi_axes / 2)
        object.__setattr__(start, "placement", over)  # larger than would fit beside the obstacle
        assert eg.verify(start).checks[0].passed is passes


def test_verify_finds_a_body_that_sticks_out(voxelised):
    for x, passes in ((7.9, True), (8.5, False), (40, False)):
        placement = eg.Placement.unturned(np.array([[x, 0, 0]]), np.array([[1.0, 0.5, 0.5]]))
        assert (
            bool(eg.verify(replace(bodies(voxelised, placement.semi_axes), placement=placement)))
            is passes
        )


def test_the_soft_wall_has_the_gradient_of_its_energy(bean):
    start = bodies(bean, [(3, 2, 0.8)] * 12)
    centers = bean.nucleus.random_points(np.random.default_rng(5), 12) * bean.nucleus.axes * 1.2
    placement = eg.Placement(centers, turns(12, 6), start.problem.semi_axes)
    land = Landscape(
        start.problem, placement, Homologs.of(start.problem, start.settings), lambda: None
    )
    land.bodies.wall_multipliers[:] = 0.3

    def energy(x):
        land.x[:] = x.reshape(-1, 8)
        return land.descend_contacts(1e-3, 0.0, 0.0, 1).energy  # too small to meet each other

    x = land.x.flatten()
    assert energy(x) > 1
    gradient, numeric = land.gradient, approx_fprime(x, energy, 1e-7)
    np.testing.assert_allclose(gradient.ravel(), numeric, rtol=2e-3, atol=2e-3)


def test_homologs_get_no_farther_apart_than_stated(bean):
    start = eg.human_cell(bean, homolog_lambda=5)
    pair = replace(start, problem=replace(start.problem, bodies=start.problem.bodies[:2]))
    stated = reach(pair.problem, pair.settings).farthest[0]
    assert 0.6 * stated < eg.solve(pair).placement.distances(np.array([[0, 1]]))[0] <= stated


def test_free_space_leaves_out_the_nucleolus(bean):
    solved = eg.solve(cell(bean, 0.3))
    assert space.interchromatin(bean, solved.placement, 300_000).free_share == pytest.approx(
        0.7, abs=0.004
    )


def test_what_needs_an_ellipsoid_says_what_to_do(bean):
    with pytest.raises(eg.InputError, match=r"needs an ellipsoid.*nucleus=") as refusal:
        eg.solve(eg.human_cell(bean), shapes="relaxed")
    offered = [float(axis) for axis in refusal.value.note.options["nucleus"].split(",")]
    assert offered == pytest.approx(bean.fitted().semi_axes, rel=1e-3)
    with pytest.raises(eg.InputError, match="keeps its size"):
        eg.human_cell(bean, 500)
    with pytest.raises(eg.InputError, match=r"cannot fit label 2 .*fill=") as refusal:
        bodies(bean, [(6, 6, 6), (2, 2, 1)])
    fill = float(refusal.value.note.options["fill"])
    assert fill > 0.1 and bodies(eg.Container((9, 9, 9)), [(6, 6, 6), (2, 2, 1)]).with_container(
        bean, fill
    )


def test_files_hold_the_shape_and_lie_in_the_frame_of_the_image(bean, tmp_path):
    solved = eg.solve(cell(bean, 0.3))
    for name in ("cell.json", "cell.ellipsoid"):
        eg.save(solved, tmp_path / name)
        again = eg.load(tmp_path / name)
        assert again.problem == solved.problem and again.problem.container.image.label == 2
        np.testing.assert_allclose(again.placement.centers, solved.placement.centers, atol=1e-13)
    assert pickle.loads(pickle.dumps(bean)) == bean  # as for a worker
    document = json.loads((tmp_path / "cell.json").read_text("utf-8"))
    keys = "center", "rotation", "semi_axes"
    assert all_within_a_voxel(
        free(2), *(np.array([b[k] for b in document["bodies"]]) for k in keys)
    )
    image = document["container"]["image"]
    for mask, words in (
        (image["mask"][:-40], "mask: is damaged"),
        ("9999,9999,999:" + image["mask"].partition(":")[2], "more than the limit"),
    ):
        image["mask"] = mask
        (tmp_path / "bad.json").write_text(json.dumps(document))
        with pytest.raises(eg.InputError, match=words):
            eg.load(tmp_path / "bad.json")


def test_a_lone_sphere_is_sampled_uniformly_over_a_bean(bean):
    population = eg.sample(
        bodies(bean, [(0.1,) * 3] * 40), 200, jobs=1, model="crowding", stiffness=0
    )
    centers = np.concatenate([cells.centers for cells in population]).reshape(-1, 3) + bean.origin
    voxels = masks.positions((30, 230, 330))[free(2)]
    np.testing.assert_allclose(centers.mean(axis=0), voxels.mean(axis=0), atol=0.25)
    np.testing.assert_allclose(centers.std(axis=0), voxels.std(axis=0), rtol=0.05)


@pytest.mark.long
def test_the_ten_real_nuclei_pack_and_sample(public_data):
    path, voxel = public_data / "images" / "cells3d_nuclei_label.tif", (0.26, 0.26, 0.29)
    containers, labels = eg.load_nuclei(path, voxel_size=voxel), tifffile.imread(path)
    assert [each.image.label for each in containers] == [2, 3, 5, 6, 7, 8, 11, 12, 13, 14]
    assert containers[4].volume == pytest.approx(795, abs=1)
    for container in containers:
        solved = eg.solve(eg.human_cell(container), max_iterations=1)
        assert container.image.trespass(solved.placement).max() < 0.75
    for cells in eg.sample([eg.human_cell(each) for each in containers], 20, jobs=1):
        mask = binary_fill_holes(labels == cells.container.image.label)
        centers = cells.centers + cells.container.origin
        assert all_within_a_voxel(mask, centers, cells.rotations, cells.semi_axes, voxel)
