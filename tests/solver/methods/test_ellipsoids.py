import time
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support import problem, sampled_reach, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.model import starts
from ellipsoid_gui.solver.engines import fast, reference
from ellipsoid_gui.solver.engines.subproblems import NumericalFailure
from ellipsoid_gui.solver.methods.exact import Exact
from ellipsoid_gui.solver.methods.relaxed import Relaxed
from ellipsoid_gui.solver.methods.trust_region import Rules
from ellipsoid_gui.solver.run import measure

SHAPES = pytest.mark.parametrize("shapes", ["relaxed", "exact"])


def pinned(configuration, *bodies):
    changed = [replace(b, pinned=i in bodies) for i, b in enumerate(configuration.problem.bodies)]
    start = starts.start_of(configuration)
    return eg.Configuration(
        replace(configuration.problem, bodies=changed), configuration.settings, start
    )


def check_stream(configuration):
    """What must hold of every accepted iterate. Returns the result."""
    run, made = eg.Run(configuration), configuration.problem
    iterates = list(run)
    accepted = [each for each in iterates if each.accepted]
    assert [each.number for each in iterates] == list(range(len(iterates)))
    assert all(b.objective <= a.objective for a, b in pairwise(accepted))
    for each in accepted:
        axes = each.placement.semi_axes
        assert sampled_reach(made.container, each.placement, 500).max() <= 1 + 1e-6
        np.testing.assert_allclose(np.linalg.det(each.placement.rotations), 1, atol=1e-9)
        if configuration.settings.shapes == "exact":
            np.testing.assert_array_equal(axes, made.semi_axes)
        np.testing.assert_allclose(axes.sum(axis=1), made.semi_axes.sum(axis=1), rtol=1e-9)
        assert np.all(axes.max(axis=1) <= made.semi_axes.max(axis=1) * (1 + 1e-9))
        assert np.all(axes.min(axis=1) >= made.semi_axes.min(axis=1) * (1 - 1e-9))
        again = measure(replace(configuration, placement=each.placement))
        assert each.max_overlap == pytest.approx(again.max_overlap, abs=1e-5 * made.size)
    result = run.finish()
    assert result.result.status != "numerical_failure"
    verification = eg.verify(result)
    assert verification, str(verification)
    return result


@SHAPES
@pytest.mark.parametrize("start", ["uniform", "central"])
def test_a_small_cell_settles_with_its_homologs_apart(shapes, start):
    result = check_stream(small_cell(shapes=shapes, start=start))
    made = result.problem
    assert result.result.status == "converged"
    assert np.all(
        result.placement.distances(made.homolog_pairs) >= made.homolog_targets(0.8) - 1e-3
    )


ODD = {
    "one body": (problem((5, 4, 3), [(3, 2, 1)]), 0),
    "apart at the start": (problem((9, 9, 9), [(3, 2, 1)] * 2, centers=[[4, 0, 0], [-4, 0, 0]]), 0),
    "identical": (problem((4, 4, 4), [(3, 2, 1)] * 8), 2.2),
    "spheres among ellipsoids": (problem((4, 3, 3), [(3, 2, 1)] * 3 + [(1, 1, 1)] * 6), 1.8),
    "needles": (problem((6, 6, 6), [(5, 0.05, 0.05)] * 12), 0),
    "almost one pose": (problem((5, 3, 2), [(4.99, 0.5, 0.4)] + [(2, 1.5, 1)] * 3, restarts=2), 0),
    "as large as the nucleus": (problem((5, 3, 1), [(3, 5, 1), (1, 0.5, 0.3)]), 1.8 + 1e-6),
    "coincident": (problem((6, 5, 5), [(3, 2, 1)] * 6, centers=0), 0),
    "nested": (
        problem((6, 5, 5), [(3, 2, 2), (1, 0.5, 0.3), (1, 0.5, 0.3), (0.5,) * 3], centers=0),
        0,
    ),
    "box": (problem((2.5, 2.5, 1.8), [(2, 1, 0.7)] * 12, "box"), 1.6),
    "diagonals of a box": (problem((1, 1, 1), [(1.6, 0.1, 0.1)] * 3, "box"), 0.5),
    "ellipses": (problem((4, 3), [(1.5, 0.7)] * 11), 0.7),
    "ellipses in a box": (problem((3, 3), [(1.5, 0.7)] * 10, "box"), 0.7),
}


@SHAPES
@pytest.mark.parametrize("name", ODD)
def test_odd_problems_solve(name, shapes):
    configuration, at_most = ODD[name]
    result = check_stream(configuration.with_settings(shapes=shapes)).result
    if at_most == 0:
        assert result.status == "no_overlap"
    assert result.max_overlap <= at_most + 1e-4 * configuration.problem.size * (shapes == "relaxed")


@pytest.mark.parametrize("method", [Relaxed, Exact])
@pytest.mark.parametrize("shape", ["ellipsoid", "box"])
@pytest.mark.parametrize("radius", [0.3, 0.01])
def test_both_engines_solve_the_same_subproblem(method, shape, radius):
    cell = small_cell(homolog_penalty=2.0)
    cell = cell.with_container(eg.Container((3.9, 2.3, 1.5), shape).resized(56))
    placement = eg.solve(cell, shapes="exact", max_iterations=1).placement
    cell = pinned(replace(cell, placement=placement), 0)
    gains = []
    for engine in (fast, reference):
        solver = method(cell.problem, cell.settings, engine, lambda: None)
        point = solver.point(placement)
        gains.append(point.objective - solver.propose(solver.subproblem(point, radius))[0].value)
    assert gains[1] > 0.05 * radius
    assert gains[0] == pytest.approx(gains[1], rel=0.05)


@SHAPES
def test_the_reference_engine_runs(shapes):
    configuration = problem((3.2, 2, 1.5), [(2, 1.2, 0.8)] * 4, shapes=shapes, max_iterations=9)
    slow = check_stream(configuration.with_settings(engine="reference"))
    assert slow.result.objective == pytest.approx(eg.solve(configuration).result.objective, rel=0.1)


@SHAPES
def test_the_same_seed_gives_the_same_run_in_any_units(shapes):
    first, again, other = (eg.solve(small_cell(shapes=shapes, seed=seed)) for seed in (3, 3, 4))
    in_nm = eg.solve(small_cell(1000.0, shapes=shapes, seed=3))
    np.testing.assert_array_equal(first.placement.centers, again.placement.centers)
    np.testing.assert_allclose(in_nm.placement.centers, 1000 * first.placement.centers, rtol=1e-12)
    assert in_nm.result.iterations == first.result.iterations
    assert other.result.objective != first.result.objective


def test_radius_and_acceptance_follow_the_papers_rules():
    roomy = problem((4, 3), [(1.5, 0.7)] * 10)
    steps = [each for each in eg.Run(roomy) if each.stage == "step"]
    assert {each.accepted for each in steps} == {True, False}
    largest = Rules().largest_radius * roomy.problem.size
    for step, following in pairwise(steps):
        ratio = step.actual / step.predicted
        assert step.accepted == (ratio >= 0.01)
        factor = 1.5 if ratio >= 0.5 else 1.0 if ratio >= 0.01 else 0.5
        assert following.radius == pytest.approx(min(factor * step.radius, largest))


def test_the_papers_overlap_rule_stops_earlier_and_only_on_request():
    roomy = problem((14, 14, 14), [(9, 6, 3)] * 9)
    early, late = eg.solve(roomy, stopping="paper"), eg.solve(roomy)
    assert early.result.status == "no_overlap"
    assert (
        late.result.max_overlap < early.result.max_overlap <= 1e-4 * roomy.problem.container.volume
    )
    assert eg.verify(early)


@SHAPES
def test_limits_end_a_run_with_their_status(shapes):
    cell = small_cell(shapes=shapes)
    for limit in (0, 3):
        result = eg.solve(cell, max_iterations=limit).result
        assert (result.status, result.iterations) == ("iteration_limit", limit)
    assert eg.solve(cell, time_limit=1e-6, restarts=10**6).result.status == "time_limit"
    assert eg.Run(cell, cancelled=lambda: True).finish().result.status == "cancelled"


def test_time_spent_waiting_does_not_count(monkeypatch):
    run, clock, waited = eg.Run(small_cell(time_limit=1000.0)), time.perf_counter, [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + waited[0])
    for _ in run:
        waited[0] += 5000
    assert run.status == "converged"


def test_a_numerical_failure_keeps_the_last_good_iterate(monkeypatch):
    good, calls, step = eg.solve(small_cell(), max_iterations=2), [], fast.relaxed_step

    def failing(*arguments):
        calls.append(1)
        if len(calls) > 2:
            raise NumericalFailure("made up")
        return step(*arguments)

    monkeypatch.setattr(fast, "relaxed_step", failing)
    result = eg.solve(small_cell())
    assert result.result.status == "numerical_failure"
    assert "last good" in result.result.message
    np.testing.assert_array_equal(result.placement.centers, good.placement.centers)


@SHAPES
def test_restarts_keep_the_best(shapes):
    cells = [small_cell(shapes=shapes, homologs=False, seed=seed) for seed in (1, 2, 3)]
    gains = [
        eg.solve(cell).result.objective
        - check_stream(cell.with_settings(restarts=3)).result.objective
        for cell in cells
    ]
    assert min(gains) >= 0 and np.median(gains) > 0


@SHAPES
def test_pinned_bodies_do_not_move_and_do_not_stop_the_rest(shapes):
    cell = small_cell(shapes=shapes, homologs=False, start="central", restarts=1)
    cell = pinned(cell, 0, 1)
    result = check_stream(cell)
    for name in ("centers", "rotations", "semi_axes"):
        np.testing.assert_array_equal(
            getattr(result.placement, name)[:2], getattr(cell.placement, name)[:2]
        )
    assert result.result.objective < 0.8 * measure(cell).objective


def test_a_relaxed_result_goes_on_as_an_exact_one():
    relaxed = eg.solve(small_cell())
    assert np.abs(relaxed.placement.semi_axes - relaxed.problem.semi_axes).max() > 0.01
    assert not eg.verify(replace(relaxed, settings=replace(relaxed.settings, shapes="exact")))
    exact = relaxed.with_settings(shapes="exact")
    start, end, unrelated = (
        np.linalg.norm(each.placement.centers - relaxed.placement.centers, axis=1).mean()
        for each in (
            next(iter(eg.Run(exact))),
            check_stream(exact),
            eg.solve(small_cell(seed=6), shapes="exact"),
        )
    )
    assert start < 0.15
    assert end < unrelated  # how far it goes depends on rounding, and so on the libraries


def test_an_exact_run_shows_its_stages_and_ends_with_trust_region_steps():
    stages = [each.stage for each in eg.Run(eg.human_cell(shapes="exact")) if each.accepted]
    assert list(dict.fromkeys(stages)) == ["start", "spread", "smooth", "step"]
    assert stages[-1] == "step"


@SHAPES
def test_a_small_penalty_lets_homologs_fall_short_to_lower_the_overlap(shapes):
    # Rigid homologs can keep the usual distance at no cost in overlap, and one start is luck.
    harder = {"homolog_lambda": 1.2, "restarts": 4} if shapes == "exact" else {}
    cell = small_cell(shapes=shapes, **harder)
    weak, strong = (eg.solve(cell, homolog_penalty=c) for c in (0.01, 100))
    short = weak.problem.homolog_targets(cell.settings.homolog_lambda)
    short = short - weak.placement.distances(weak.problem.homolog_pairs)
    assert short.max() > 0.3
    assert weak.result.objective < 0.95 * strong.result.max_overlap


def test_the_human_cell_packs_and_verifies(solved_cell):
    made = solved_cell.problem
    assert eg.verify(solved_cell)
    assert solved_cell.result.max_overlap < 2.1
    assert np.all(
        solved_cell.placement.distances(made.homolog_pairs) >= made.homolog_targets(1.25) - 1e-3
    )


def test_a_roomy_human_cell_ends_with_no_overlap_at_all():
    result = eg.solve(eg.human_cell("sphere", 1600, homologs=False), shapes="exact").result
    assert (result.status, result.max_overlap) == ("no_overlap", 0)
