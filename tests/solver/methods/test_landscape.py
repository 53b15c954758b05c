from dataclasses import replace

import numba
import numpy as np
import pytest
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.geometry.kernels.contact import contact
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.solver.engines import fast
from ellipsoid_gui.solver.kernels.contacts import follow_contacts
from ellipsoid_gui.solver.methods.landscape import Landscape


def landscape_of(cell, penalty=100.0):
    made = cell.problem
    homologs = Homologs(made.homolog_pairs.copy(), made.homolog_targets(0.8), penalty)
    return Landscape(made, starts.start_of(cell), homologs, lambda: None)


def modelled(landscape, x, power):
    landscape.x[:] = x
    landscape.descend_overlaps(power, 1)  # the contact points follow
    return landscape.descend_overlaps(power, 1)[1]


def true_norm(landscape, x, power):
    landscape.x[:] = x
    return len(x) ** (1 - 1 / power) * np.linalg.norm(
        fast.overlaps(landscape.placement).values, power
    )


@pytest.mark.parametrize("power", [0, 4])
@pytest.mark.parametrize(("shape", "penalty"), [("ellipsoid", 100.0), ("box", 0.5)])
def test_both_energies_have_the_gradient_that_they_claim(shape, penalty, power):
    cell = small_cell()
    made = replace(cell.problem, container=replace(cell.problem.container, shape=shape))
    landscape, random = landscape_of(replace(cell, problem=made), penalty), np.random.default_rng(1)
    landscape.anchor(1e-8)
    x = landscape.x + 0.3 * random.normal(size=landscape.x.shape)  # some into the wall

    def energy(at):
        if power:
            return modelled(landscape, at, power)
        landscape.x[:] = at
        return [landscape.descend_contacts(0.9, 0.0, 0.0, 1).energy for _ in range(2)][1]

    energy(x)
    gradient = landscape.gradient
    assert landscape.bodies.wall_forces.any()
    for _ in range(5):
        direction = 1e-4 * random.normal(size=x.shape)
        change = (energy(x + direction) - energy(x - direction)) / 2
        assert change == pytest.approx(np.sum(gradient * direction), rel=2e-3)


@pytest.mark.parametrize("semi_axes", [(3, 2, 1), (3, 1)])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_model_is_right_to_first_order_at_its_anchor(semi_axes, seed):
    random, dimension = np.random.default_rng(seed), len(semi_axes)
    cell = problem((30,) * dimension, [semi_axes] * 9).with_settings(seed=seed, start="central")
    landscape = landscape_of(cell)  # far from the wall
    start, x = landscape.placement, landscape.x.copy()
    landscape.model.anchor(start, fast.overlaps(start))
    assert modelled(landscape, x, 8) == pytest.approx(true_norm(landscape, x, 8), rel=1e-6)
    direction = random.normal(size=x.shape) * landscape.bodies.free.reshape(x.shape)
    for step in (1e-3, 1e-2):
        moved, back = x + step * direction, x - step * direction
        change = true_norm(landscape, moved, 8) - true_norm(landscape, back, 8)
        found = modelled(landscape, moved, 8) - modelled(landscape, back, 8)
        assert found == pytest.approx(change, rel=10 * step)


def test_a_contact_from_any_start_is_the_contact():
    random = np.random.default_rng(0)
    roots, r = random.normal(size=(2, 100, 3, 3)), 0.1 * random.normal(size=(100, 3))
    first, second = roots @ roots.mT + 0.1 * np.eye(3)
    given = 0 * r, r, first, second, random.uniform(0.02, 0.98, 100), 1.0, 1e-4
    depths, shares, normals = found = np.empty(100), np.empty(100), np.empty((100, 3))
    numba.njit(lambda given, found: follow_contacts(100, given, found))(given, found)
    for k in range(100):
        squared, s, w = contact(r[k], first[k], second[k])
        np.testing.assert_allclose(
            [1 - depths[k], shares[k], *normals[k]], [squared, s, *w], rtol=1e-5, atol=1e-9
        )


def test_no_pair_is_missed_when_many_bodies_move_far():
    cell = problem((5, 5, 5), [(1.2, 1, 0.7)] * 150).with_settings(start="central")
    landscape = landscape_of(cell)
    before = landscape.placement
    basin = landscape.descend_contacts(1.0, 1e-3, 0.0, 300)
    assert before.moves_to(basin.placement).max() > 3 * landscape.model.near.skin
    fresh = Landscape(cell.problem, basin.placement, landscape.bodies.homologs, lambda: None)
    fresh.x[:, 7] = landscape.x[:, 7]
    assert fresh.descend_contacts(1.0, 0.0, 0.0, 1).energy == pytest.approx(basin.energy, rel=1e-3)


def test_restarts_lower_the_overlap_of_the_human_cell():
    cell = eg.human_cell(homologs=False, shapes="exact")
    once, searched = (eg.solve(cell, restarts=count) for count in (0, 6))
    assert searched.result.max_overlap < 0.99 * once.result.max_overlap
    np.testing.assert_array_equal(searched.placement.semi_axes, cell.problem.semi_axes)
