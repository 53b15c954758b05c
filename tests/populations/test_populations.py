import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import signal, stats
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.model.genome import karyotype
from ellipsoid_gui.model.population import Block, Cells, Origin, Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.convergence import convergence
from ellipsoid_gui.populations.differences import of_two_chromosomes, of_two_populations
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.populations.measuring import Measurer
from ellipsoid_gui.populations.planning import nuclei_needed
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.populations.tally import Tally
from ellipsoid_gui.report import population_text
from ellipsoid_gui.report.naming import distinct_names
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.solver.run import measure


def autoregressive(rho, cells, columns):
    noise = np.random.default_rng(0).normal(size=(4, cells + 200, columns))
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise, axis=1)[:, 200:]


def tally_of(chains, nuclei=(0, 0, 0, 0)):
    tally = Tally(chains.shape[2], independent=False)
    for first in range(0, chains.shape[1], 25):
        for k, chain in enumerate(chains):
            tally.add(chain[first : first + 25], k, nuclei[k])
    return tally


@pytest.mark.parametrize(("rho", "cells"), [(0, 100), (0.5, 500), (0.9, 500), (0.9, 3000)])
def test_intervals_cover_the_truth_95_times_in_100(rho, cells):
    """The longest chains are held as batches."""
    chains = autoregressive(rho, cells, 800)
    tally = tally_of(chains)
    means = tally.means()
    np.testing.assert_allclose(means.mean, chains.mean(axis=(0, 1)), atol=1e-12)
    np.testing.assert_allclose(means.sd, chains.std(axis=(0, 1), ddof=1))
    assert 0.925 < (np.abs(means.mean) < means.margin).mean() < 0.975
    assert np.median(means.effective) == pytest.approx(4 * cells * (1 - rho) / (1 + rho), rel=0.12)
    assert max(len(chain.means) for chain in tally._chains.values()) <= 312


def test_r_hat_sees_another_place_another_spread_and_a_drift():
    chains = autoregressive(0.3, 300, 4)
    chains[0, :, 1] += 1.5
    chains[0, :, 2] *= 4
    chains[:, :, 3] += np.linspace(0, 3, 300)
    r_hat = tally_of(chains).r_hat()
    assert r_hat[0] < 1.01
    assert r_hat[1:].min() > 1.05


def test_chains_in_different_nuclei_need_not_agree():
    chains = autoregressive(0.3, 300, 5)
    chains[2:] = 3 * chains[2:] + 5
    assert tally_of(chains, (0, 0, 1, 1)).r_hat().max() < 1.02 < tally_of(chains).r_hat().min()


def test_independent_cells_get_students_interval_and_may_lack_values():
    values = np.random.default_rng(1).normal(size=(12, 2))
    values[:5, 1] = np.nan
    tally = Tally(2, independent=True)
    for row in values:
        tally.add(row[None])
    expected = stats.ttest_1samp(values[5:, 1], 0).confidence_interval()
    assert (tally.means().low[1], tally.means().high[1]) == pytest.approx(expected)


@pytest.mark.parametrize("groups", [1, 2])
def test_the_stated_number_of_nuclei_sees_a_difference_four_times_in_five(groups):
    count = nuclei_needed(_difference(0.6, 0.05, groups**0.5), groups)
    a, b = np.random.default_rng(2).normal(size=(2, count, 4000))
    test = stats.ttest_1samp(a + 0.6, 0) if groups == 1 else stats.ttest_ind(a + 0.6, b)
    assert 0.78 < (test.pvalue < 0.05).mean() < 0.85
    assert nuclei_needed(_difference(0.05, 0.05, 1.0), groups) is None


def test_quantities_of_a_cell_that_can_be_worked_out_by_hand():
    cell = problem((10, 10, 5), [(2, 1, 1), (1, 2, 1), (1, 1, 2)], groups=["1", "1", "2"])
    centers = np.array([[[6.0, 0, 0], [-6, 0, 0], [0, 0, 2.5]]])
    rotations, nucleoli = np.tile(np.eye(3), (1, 3, 1, 1)), np.array([[[0, 0, 0, 2.0]]])
    cells = Cells(
        cell.problem.container, centers, rotations, cell.problem.semi_axes[None], nucleoli
    )
    found = Measurer(cell.problem, cells)
    for quantity, expected in {
        "radial": [0.6, 0.6, 0.5],
        "projected": [0.6, 0.6, 0],
        "depth": [5 * np.sqrt(1 - 36 / 75)] * 2 + [2.5],
        "nucleolus_distance": [4, 4, 0.5],
        "homolog_distance": [12, 12, np.nan],
        "axis_angle": [0, 90, 0],
        "tilt": [0, 0, 90],
    }.items():
        np.testing.assert_allclose(found[Quantity(quantity)][0], expected, atol=1e-4)


@pytest.fixture(scope="module")
def human():
    cell = eg.preset("lymphocyte")
    blocks = [Chain(cell, Sampling(), k).block(0, 40) for k in range(4)]
    return Population(
        "round", Origin.SAMPLED, cell, tuple(Block(40, partial(replace, b)) for b in blocks)
    )


def test_material_and_neighbours_match_a_count(human):
    cells, cell = next(iter(human)), human.cell(0)
    found, placement = Measurer(cell.problem, cells), cell.placement
    ball = np.random.default_rng(0).uniform(-1, 1, (20_000, 3))
    ball = ball[np.linalg.norm(ball, axis=1) < 1]
    points = (
        placement.centers[:, None] + ball @ placement.stretches.mT
    ) / cell.problem.nucleus.axes
    for quantity, axes in ((Quantity.MATERIAL, 3), (Quantity.MATERIAL_PROJECTED, 2)):
        expected = np.linalg.norm(points[..., :axes], axis=2).mean(axis=1)
        np.testing.assert_allclose(found[quantity][0], expected, atol=0.015)
    counts = np.bincount(measure(cell).overlaps.pairs.ravel(), minlength=46)
    np.testing.assert_array_equal(found[Quantity.NEIGHBOURS][0], counts)


def test_19_lies_inside_18_by_the_cell_and_not_by_the_copy(human):
    centers = np.concatenate([cells.centers for cells in human])
    radial = np.linalg.norm(centers / human.scenario.problem.nucleus.axes, axis=2)
    a, b = radial[:, 36:38].mean(axis=1), radial[:, 34:36].mean(axis=1)
    pair = of_two_chromosomes(human, "chr19", "18")
    assert (pair.difference.mean[0], pair.share_lower()[0]) == pytest.approx(
        ((a - b).mean(), (a < b).mean())
    )
    assert 0.7 < pair.share_lower()[1] < pair.share_lower()[0] < pair.share_lower()[2] < 1
    assert population_text.pair(pair, human).startswith(
        f"19 lies inside 18 in {(a < b).mean():.0%} of 160 cells"
    )
    with pytest.raises(eg.InputError, match="no chromosome '99'"):
        of_two_chromosomes(human, "99", "18")


def test_statistics_do_not_depend_on_how_cells_arrive(human):
    early = Statistics.of(replace(human, blocks=human.blocks[:2]))
    late, whole = early.updated(human), Statistics.of(human)
    assert (early.cells, late.cells) == (80, 160)
    np.testing.assert_array_equal(late.means().high, whole.means().high)
    same = of_two_populations(late, whole)
    assert not same.difference.mean.any()
    np.testing.assert_allclose(same.lower.mean, 0.5)
    assert "cannot tell the two apart" in population_text.contrast(
        same, {late: "a", whole: "b"}, "19"
    )


def test_too_few_cells_are_told_about_how_many_it_takes():
    def judged(cells):
        with warnings.catch_warnings(action="ignore"):
            return convergence(Statistics.of(eg.sample(small_cell(), cells, jobs=1)))

    few = judged(60)
    assert not few.settled and f"about {few.wanted}" in few.plain
    assert 60 < few.wanted <= 1000 and judged(2 * few.wanted).settled


def test_chains_that_disagree_are_said_to():
    cell = small_cell()
    with pytest.warns(UserWarning, match="The chains disagree.*Sample more"):
        eg.sample(cell, 400, model="crowding", stiffness=100)


def test_populations_are_named_by_what_differs():
    def population(cell, model="full model"):
        return Population("x", Origin.SAMPLED, cell, model=model)

    round_, flat = eg.preset("lymphocyte"), eg.preset("fibroblast")
    trisomy = karyotype.Changes(copies={"21": 3}).applied(
        karyotype.karyotype_of(flat.problem.bodies)
    )
    trisomy = eg.Configuration(karyotype.with_karyotype(flat.problem, trisomy, 1))
    for first, second, expected in (
        (population(round_), population(flat), ["round", "flat (3.2:2.6:1)"]),
        (population(flat), population(trisomy), ["normal", "trisomy 21"]),
        (population(flat), population(flat, "crowding alone"), ["full model", "crowding alone"]),
        (population(flat), population(flat), ["x (1)", "x (2)"]),
    ):
        assert distinct_names([first, second]) == expected


def _difference(mean, error, sd):
    return Estimate(*np.array([mean, sd, 1000, 1000, error]))


@pytest.mark.parametrize("effect", [0.05, 0.2, 0.5, 0.8, 1.0, 1.3, 1.6, 2.0, 2.5, 3.0])
def test_the_nuclei_needed_are_those_of_statsmodels(effect):
    from statsmodels.stats.power import TTestIndPower, TTestPower

    for groups, test in ((1, TTestPower()), (2, TTestIndPower())):
        count = nuclei_needed(_difference(effect, 1e-3, groups**0.5), groups)
        assert test.power(effect, count, 0.05) >= 0.8 > test.power(effect, count - 1, 0.05)


def test_a_population_gives_its_cells_one_by_one_and_as_a_table(human):
    cells = list(human.cells())
    assert len(cells) == len(human) == len(human.table) == 160 > len(list(human))
    np.testing.assert_array_equal(cells[57].placement.centers, human.cell(57).placement.centers)
    assert human.table[57] == ("58", "", "", "", human.scenario.problem.container)
