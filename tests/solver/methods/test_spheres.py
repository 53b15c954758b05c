from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from support import problem, sampled_reach

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import spheres
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.presets import equal_spheres
from ellipsoid_gui.solver.engines import fast, reference
from ellipsoid_gui.solver.engines.subproblems import Separations
from ellipsoid_gui.solver.methods.spheres import Spheres

NORMS = {"max": np.inf, "l1": 1, "l2": 2}
CONTAINERS = {
    "ball": ((2, 2, 2), "ellipsoid"),
    "ellipsoid": ((3, 2, 1.3), "ellipsoid"),
    "box": ((2, 1.5, 1.2), "box"),
    "line": ((4,), "ellipsoid"),
    "five dimensions": ((1.5,) * 5, "ellipsoid"),
}


def unequal(container, **settings):
    room, shape = CONTAINERS[container]
    return problem(room, [(r,) * len(room) for r in np.linspace(0.5, 1.1, 12)], shape, **settings)


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("container", CONTAINERS)
def test_the_objective_is_the_norm_of_all_depths_and_never_rises(container, norm):
    configuration = unequal(container, norm=norm, max_iterations=30)
    run, radii = eg.Run(configuration), configuration.problem.semi_axes[:, 0]
    iterates = list(run)
    assert len(iterates) > 1
    assert all(b.objective < a.objective for a, b in pairwise(iterates))
    for each in iterates:
        depths = np.array([a + b for a, b in combinations(radii, 2)]) - pdist(
            each.placement.centers
        )
        assert each.objective == pytest.approx(
            np.linalg.norm(depths.clip(0), NORMS[norm]), abs=1e-8
        )
        assert sampled_reach(configuration.problem.container, each.placement, 300).max() <= 1 + 1e-8
    assert run.finish().result.measure == "depth"
    assert eg.verify(run.finish())


@pytest.mark.parametrize("norm", NORMS)
@pytest.mark.parametrize("container", ["ball", "ellipsoid", "box"])
def test_the_fast_step_equals_the_reference_step_over_all_pairs(container, norm):
    cell = unequal(
        container, norm=norm, groups=["a", "a", *[None] * 10], homolog_lambda=2, homolog_penalty=1
    )
    placement = starts.start_of(cell)
    subproblem = Spheres(cell.problem, cell.settings, fast, lambda: None).subproblem(placement)
    everyone = np.array(list(combinations(range(12), 2)))
    rows = Separations.of(
        placement, everyone, placement.semi_axes[:, 0][everyone].sum(axis=1), np.inf
    )
    assert len(subproblem.depths.pairs) < len(rows.pairs) == 66
    complete = reference.sphere_step(replace(subproblem, depths=rows), lambda: None)
    assert fast.sphere_step(subproblem, lambda: None).value == pytest.approx(
        complete.value, abs=1e-5
    )


@pytest.mark.parametrize("engine", ["fast", "reference"])
def test_five_circles_have_the_papers_global_and_local_solution(engine):
    five = eg.preset("five-circles").with_settings(engine=engine)
    assert eg.solve(five, restarts=2).result.objective == pytest.approx(
        1 - np.sin(np.pi / 5), abs=1e-7
    )
    cross = np.array([[0, 0], [0.4, 0], [0, 0.4], [-0.4, 0], [0, -0.4]])
    trapped = replace(five, placement=eg.Placement.unturned(cross, five.problem.semi_axes))
    assert eg.solve(trapped).result.objective == pytest.approx(0.5, abs=1e-7)


@pytest.mark.parametrize("restarts", [0, 1])
def test_coincident_centres_part(restarts):
    assert (
        eg.solve(problem((3, 3), [(0.5, 0.5)] * 9, centers=0, restarts=restarts)).result.status
        == "no_overlap"
    )


def test_the_square_lattice_does_not_move_and_a_search_beats_it():
    lattice = eg.preset("square-lattice")
    result = eg.solve(lattice)
    np.testing.assert_array_equal(result.placement.centers, lattice.placement.centers)
    assert np.all(
        spheres.neighbour_counts(result.problem, result.placement)[
            spheres.interior(result.problem, result.placement)
        ]
        == 4
    )
    assert spheres.interior(result.problem, result.placement).sum() == 64
    assert (
        eg.solve(eg.preset("square-perturbed"), restarts=1).result.objective
        < result.result.objective
    )


def test_a_search_finds_the_curved_hexagonal_packing_and_stops():
    run = eg.Run(eg.preset("hexagonal-61").with_settings(time_limit=None, restarts=50))
    result = run.finish()
    assert result.result.status == "no_overlap"
    assert run.last.attempt < 50
    assert pdist(result.placement.centers).min() > 2 - 1e-6


@pytest.mark.parametrize(
    ("room", "shape"), [((3, 3), "ellipsoid"), ((3.6, 2.5), "ellipsoid"), ((3, 2.35), "box")]
)
def test_a_search_helps_with_unequal_radii(room, shape):
    cell = problem(room, [(r, r) for r in np.linspace(0.3, 0.9, 20)], shape)
    assert eg.solve(cell, restarts=2).result.objective < 0.7 * eg.solve(cell).result.objective


def test_shrinking_by_half_the_depth_makes_the_worst_pairs_touch():
    result = eg.solve(eg.preset("oversized-37"), restarts=2)
    smaller = spheres.shrunk(result)
    radius = smaller.problem.semi_axes[0, 0]
    assert radius == pytest.approx(1.1 - result.result.max_overlap / 2)
    assert 0 <= pdist(smaller.placement.centers).min() - 2 * radius < 1e-9


@pytest.mark.parametrize("count", [11, 23, 44])
def test_a_search_reaches_published_records(public_data, count):
    records = dict(np.loadtxt(public_data / "packings" / "circles_in_circle.tsv", skiprows=1))
    result = eg.solve(equal_spheres(count, records[count], eg.Container((1, 1)), restarts=100))
    assert result.result.max_overlap < 1e-6
