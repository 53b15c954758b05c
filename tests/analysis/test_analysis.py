import shlex
from itertools import product

import numpy as np
import pytest
from scipy import stats
from support import problem, small_cell, turns

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import colors, intersections, space
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model.history import History
from ellipsoid_gui.populations import correlation
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.report import run_methods
from ellipsoid_gui.solver.engines import reference
from ellipsoid_gui.solver.run import history_of

PAIR = np.array([[0, 1]])


def spheres(centers, radii):
    return eg.Placement.unturned(
        np.array(centers, float), np.outer(radii, np.ones(len(centers[0])))
    )


def lens(big, small, apart):
    if apart <= big - small:
        return 4 / 3 * np.pi * small**3
    depth = max(big + small - apart, 0)
    return (
        np.pi
        * depth**2
        * (apart**2 + 2 * apart * (big + small) - 3 * (big - small) ** 2)
        / 12
        / apart
    )


@pytest.mark.parametrize(
    ("small", "apart"),
    [(1, 0), (1, 0.3), (1, 1), (1, 1.9), (1, 1.9999), (1, 2.1), (0.2, 0.5), (0.01, 1)],
)
def test_shared_volume_is_the_lens_of_two_spheres_however_they_are_stretched(small, apart):
    pair = spheres([[0, 0, 0], [0.6 * apart, 0.8 * apart, 0]], [1, small])
    assert intersections.volumes(pair, PAIR)[0] == pytest.approx(lens(1, small, apart), rel=2e-3)
    stretch, turn = np.array([20, 2, 0.5]), turns(1, 3)[0]
    pair = eg.Placement(pair.centers * stretch @ turn.T, [turn] * 2, pair.semi_axes * stretch)
    assert intersections.volumes(pair, PAIR)[0] == pytest.approx(
        20 * lens(1, small, apart), rel=2e-3
    )


@pytest.mark.parametrize("dimension", [2, 3])
def test_what_a_territory_shares_with_several_others_counts_once(dimension):
    shapes = [(2, 1.4, 0.7)[:dimension]] * 9
    crowd = eg.solve(problem((3.5, 3, 2)[:dimension], shapes), max_iterations=0)
    shown = history_of(crowd).shown
    placement, volumes = shown.placement, crowd.problem.volumes
    found = intersections.by_body(placement, shown.overlaps)
    assert 2 * intersections.volumes(placement, shown.overlaps.pairs).sum() > volumes.sum()
    assert (found <= volumes * (1 + 1e-12)).all()
    cube = np.random.default_rng(0).uniform(-1, 1, (300_000, dimension))
    ball = cube[(cube**2).sum(axis=1) < 1]
    frames = placement.rotations * placement.semi_axes[:, None]
    for body in (0, 4, 8):
        offsets = placement.centers[body] + ball @ frames[body].T - placement.centers[:, None]
        holders = (((offsets @ np.linalg.inv(frames).mT) ** 2).sum(axis=2) < 1).sum(axis=0)
        assert found[body] / volumes[body] == pytest.approx((holders > 1).mean(), abs=0.005)


def test_shared_area_of_two_circles():
    area = intersections.volumes(spheres([[0, 0], [1, 0]], [1, 1]), PAIR)[0]
    assert area == pytest.approx(2 * np.pi / 3 - np.sqrt(3) / 2, rel=1e-4)


def test_the_inscribed_ellipsoid_is_inside_both_and_has_the_reference_overlap():
    placement = eg.solve(small_cell(), max_iterations=0).placement
    expected = reference.overlaps(placement)
    pairs, inner = intersections.inscribed(placement, expected.pairs)
    np.testing.assert_allclose(inner.semi_axes.sum(axis=1), expected.values, atol=1e-5)
    surface = inner.centers[:, None] + intersections.even_directions(3, 3000) @ inner.stretches.mT
    for bodies in pairs.T:
        offsets = (surface - placement.centers[bodies, None]) @ placement.power(-1)[bodies]
        assert np.linalg.norm(offsets, axis=2).max() == pytest.approx(1, abs=1e-3)


def test_free_space_around_two_spheres():
    found = space.interchromatin(eg.Container((3, 3, 3)), spheres([[0, 0, 0], [1, 0, 0]], [1.5, 1]))
    taken = 4 / 3 * np.pi * (1.5**3 + 1) - lens(1.5, 1, 1)
    assert found.free_share == pytest.approx(1 - taken / (36 * np.pi), abs=5e-4)
    assert (found.connected_share, found.reached.tolist()) == (1, [True, True])


def test_an_enclosed_pocket_and_what_lies_in_it_are_cut_off():
    """Between eight spheres on a cube's corners, closed once r > √2; a ninth floats in it."""
    radius, centers = 1.45, [*product((-1, 1), repeat=3), (0, 0, 0)]
    placement = spheres(centers, [radius] * 8 + [0.1])
    found = space.interchromatin(eg.Container((2.5,) * 3, "box"), placement, cells=8_000_000)
    assert found.reached.tolist() == [True] * 8 + [False]
    points = np.random.default_rng(0).uniform(0, 1, (1_000_000, 3))  # one eighth of the cube
    free = (np.linalg.norm(points - 1, axis=1) > radius) & (np.linalg.norm(points, axis=1) > 0.1)
    pocket = (1 - found.connected_share) * found.free_share * 125
    assert pocket == pytest.approx(8 * free.mean(), rel=0.05)


def test_spearman_agrees_with_scipy_and_its_interval_covers():
    random = np.random.default_rng(0)
    x, y, z = random.integers(8, size=(3, 30)).astype(float)
    assert correlation.spearman(x, y).rho == pytest.approx(stats.spearmanr(x, y).statistic)
    inverse = np.linalg.inv(stats.spearmanr(np.column_stack([x, y, z])).statistic)
    partial = -inverse[0, 1] / np.sqrt(inverse[0, 0] * inverse[1, 1])
    assert correlation.spearman(x, y, z).rho == pytest.approx(partial)
    true = 6 / np.pi * np.arcsin(0.7 / 2)
    samples = random.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], (600, 24))
    found = [correlation.spearman(*sample.T) for sample in samples]
    assert 0.93 < np.mean([each.low < true < each.high for each in found]) < 0.98
    assert correlation.spearman(x, np.ones(30)) is None


def test_projection_looks_along_the_shortest_axis():
    centers = np.array([[2.0, 0.9, 0], [0, 0.9, 0]])
    assert eg.Container((4, 1, 2)).nucleus.projected(centers).tolist() == [0.5, 0]


def test_the_scale_of_colours_grows_lighter_all_along():
    lightness = colors.on_scale(np.linspace(0, 1, 20)) @ [0.2126, 0.7152, 0.0722]
    assert (np.diff(lightness) > 0).all()


def test_the_methods_of_a_saved_result_and_of_a_start(solved_cell):
    assert f"After {solved_cell.result.iterations} steps" in run_methods.text(
        history_of(solved_cell), None
    )
    start = ran(small_cell(max_iterations=0))
    assert "In a uniformly random start, the largest" in run_methods.text(start, None)


def ran(configuration, source=""):
    history, run = History(configuration, source, runs=1), eg.Run(configuration)
    for iterate in run:
        history.add(iterate)
    history.status = run.status
    return history


@pytest.mark.parametrize(
    ("start", "source", "position"),
    [
        (
            eg.human_cell("sphere", 1234, sex="xx", seed=3, shapes="exact", homolog_lambda=0.9),
            "",
            4,
        ),
        (eg.human_cell(spread=False, homologs=False, start="central", max_iterations=2), "", None),
        (
            eg.preset("square-perturbed", 2).with_settings(max_iterations=3),
            "square-perturbed",
            None,
        ),
        (small_cell(seed=5), "mine.json", 3),
        (problem((4, 3, 2), [(2, 1, 1)] * 5, centers=np.eye(5)[:, :3]), "", None),
    ],
)
def test_the_command_in_the_methods_repeats_the_run(start, source, position, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    history = ran(start, source)
    history.position = position or history.position
    project_file.save(Project(history), "my run.ellipsoid")
    text = run_methods.text(history, "my run.ellipsoid")
    assert all(
        part in text for part in ("arXiv:1204.0235", eg.__version__, f"seed {start.settings.seed}")
    )
    assert main(shlex.split(text.splitlines()[-1])[1:]) == 0
    np.testing.assert_array_equal(
        eg.load("repeated.json").placement.centers, history.placement.centers
    )
