"""The field's measures, for cells that were seen in every way; and the tidy table of them."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import problem

import ellipsoid_gui as eg
from ellipsoid_gui.model.observed import Detail, Observation
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.model.quantities import USUAL, Quantity
from ellipsoid_gui.populations.measuring import Measurer, of_every_cell
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.report import population_text, study_tables
from ellipsoid_gui.report.experiments import copy_table
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

CELL = problem((10, 6, 3), [(2, 1.5, 1)] * 3, groups=["18", "18", "19"])
CELL = replace(CELL, problem=replace(CELL.problem, units="µm"))
POSITIONS = [each for each in Quantity if each.is_position]
SHARES = np.array([[4.0, 3, 2, 1, 0], [np.nan] * 5, [0, 0, 0, 0.5, 0.5]])


def measured(detail=Detail.SHAPES, count=5, **how):
    random, blocks = np.random.default_rng(0), []
    for k in range(count):
        axes = np.array([10, 6, 3]) * random.uniform(0.8, 1.2, 3)
        centers = random.uniform(-0.4, 0.4, (1, 3, 3)) * axes
        shapes = Rotation.random(3, k).as_matrix()[None], CELL.problem.semi_axes[None].copy()
        if k == 1 or detail is Detail.SHELLS:
            centers[0, 1] = shapes[0][0, 1] = shapes[1][0, 1] = np.nan
        seen = Observation(
            f"cell {k}", detail, False, np.ones(3, int), {}, np.zeros(3), np.empty((0, 3)),
            np.empty(0, int), replicate=f"day {k % 2}", source="a.csv", **how,
        )  # fmt: skip
        shapes = shapes if detail is Detail.SHAPES else ()
        blocks.append(held(Cells(Container(tuple(axes)), centers, *shapes, observation=seen)))
    return Population("control", Origin.MEASURED, CELL, tuple(blocks))


@pytest.fixture(scope="module")
def flat():
    cell = eg.preset("fibroblast")
    blocks = (held(Chain(cell, Sampling(), k).block(0, 10)) for k in range(2))
    return Population("flat", Origin.SAMPLED, cell, tuple(blocks))


def test_every_position_has_a_twin_in_projection_and_a_direction():
    for each in POSITIONS:
        assert each.in_projection.is_projected and each.in_projection.in_space is each.in_space
        assert each.ends and each.is_radial != each.runs_inwards
    assert len({each.label for each in Quantity}) == len(Quantity)


def test_material_matches_many_points(flat):
    cells = next(iter(flat))
    found, nucleus = Measurer(flat.scenario.problem, cells), cells.container.nucleus
    ball = Container((1, 1, 1)).nucleus.random_points(np.random.default_rng(0), 4000)
    points = cells.centers[0][:, None] + ball @ cells.placement(0).stretches.mT
    for projected, suffix in ((False, ""), (True, "_projected")):
        erosion = nucleus.erosion(projected)
        for name, values, most in (
            ("eroded_material", erosion.fraction(points), 0.02),
            ("shell", erosion.shell(points) + 1, 0.12),
        ):
            errors = found[Quantity(name + suffix)][0] - values.mean(axis=1)
            assert np.abs(errors).max() < most and abs(errors.mean()) < most / 6


def test_a_paint_that_fills_its_nucleus_lies_in_the_middle_shell():
    cell = problem((10, 6, 3), [(10, 6, 3)]).problem
    cells = Cells(cell.container, np.zeros((1, 1, 3)), np.eye(3)[None, None], cell.semi_axes[None])
    plain, over_stain = Measurer(cell, cells), Measurer(cell, cells, over_stain=True)
    assert plain[Quantity.ERODED_MATERIAL] == pytest.approx(0.5, abs=0.01)
    assert plain[Quantity.SHELL] == pytest.approx(3, abs=0.06)
    assert plain[Quantity.SHELL_PROJECTED] == pytest.approx(3.48, abs=0.06)  # the rim is thin
    assert over_stain[Quantity.SHELL_PROJECTED] == pytest.approx(3, abs=0.08)


def test_they_do_not_depend_on_the_unit_or_the_order_of_the_axes(flat):
    cells, own, order = next(iter(flat)), flat.scenario.problem, [2, 0, 1]
    other = Cells(
        Container(tuple(7 * np.take(cells.container.semi_axes, order))),
        -7 * cells.centers[..., order], -cells.rotations[:, :, order], 7 * cells.semi_axes,
    )  # fmt: skip
    for each in POSITIONS:
        expected = Measurer(own, cells)[each] * (7 if each.is_length else 1)
        np.testing.assert_allclose(Measurer(own, other)[each], expected, atol=1e-6)


def test_many_cells_at_once_equal_one_at_a_time():
    population = measured()
    for each in Quantity:
        singly = np.vstack([Measurer(CELL.problem, cells)[each] for cells in population])
        np.testing.assert_allclose(of_every_cell(population, each), singly, atol=1e-3)


def test_a_centre_lies_wholly_in_one_shell():
    population = measured(Detail.CENTERS)
    expected = np.floor(5 * of_every_cell(population, Quantity.ERODED_PROJECTED)) + 1
    np.testing.assert_array_equal(of_every_cell(population, Quantity.SHELL_PROJECTED), expected)


def test_the_shells_of_a_table_are_taken_as_given():
    population = measured(Detail.SHELLS, shells=SHARES, projected=True, known_axes=0)
    np.testing.assert_allclose(
        of_every_cell(population, Quantity.SHELL_PROJECTED), [[2, np.nan, 4.5]] * 5
    )
    statistics = Statistics.of(population)
    assert study_tables.chromosome_table(statistics)[1]["shell_projected_mean"] == 4.5
    assert population_text.order(statistics).startswith("Furthest in: 19 (4.500)")


@pytest.mark.parametrize(
    ("detail", "how", "expected"),
    [
        (Detail.SHAPES, {"known_axes": 0}, {"homolog_distance", "neighbours"}),
        (Detail.RADII, {"known_axes": 0}, {"radial"}),
        (Detail.RADII, {"known_axes": 2, "projected": True}, {"projected"}),
        (Detail.SHELLS, {"shells": SHARES, "projected": True}, {"shell_projected"}),
        (
            Detail.SHAPES,
            {"known_axes": 2, "projected": True},
            {"homolog_distance", *(each for each in Quantity if each.is_projected)},
        ),
    ],
)
def test_cells_hold_only_what_they_can_tell(detail, how, expected):
    statistics = Statistics.of(measured(detail, **how))
    assert set(filter(statistics.has, Quantity)) == expected
    located = detail is Detail.SHAPES
    assert (statistics.mean_distance(homologs=False) is not None) == located


def test_statistics_measure_the_rest_only_when_asked(flat):
    early = Statistics.of(replace(flat, blocks=flat.blocks[:1]))
    assert early.quantities == USUAL and early.means(Quantity.SHELL).count[0] == 10
    late, eager = early.updated(flat), Statistics.of(flat, Quantity)
    for each in (Quantity.SHELL, Quantity.ERODED):
        np.testing.assert_allclose(late.means(each).mean, eager.means(each).mean)
        np.testing.assert_array_equal(late.examples[each], eager.examples[each])
    assert "shell_mean" not in study_tables.chromosome_table(late)[0]


def test_the_tidy_table_has_a_row_for_each_copy():
    population = measured()
    rows, cells = copy_table.rows(population), next(iter(population))
    assert len(rows) == 14 and all(list(row) == list(rows[0]) for row in rows)
    assert all(re.fullmatch("[a-z][a-z0-9_]*", name) for name in rows[0])
    assert list(rows[1].values())[:6] == ["control", "day 0", "a.csv", "cell 0", "18", 2]
    assert rows[1]["z_um"] == pytest.approx(cells.centers[0, 1, 2], rel=1e-5)
    assert rows[1]["nucleus_semi_axis_2_um"] == pytest.approx(
        cells.container.semi_axes[1], rel=1e-5
    )
    depths = of_every_cell(population, Quantity.DEPTH)
    np.testing.assert_allclose([row["depth_um"] for row in rows], depths[~np.isnan(depths)], 1e-5)
    shares = [rows[0][f"area_shell_{k}_share"] for k in range(1, 6)]
    assert np.dot(shares, range(1, 6)) == pytest.approx(rows[0]["shell_projected"], rel=1e-4)
    assert rows[2]["homolog_distance_um"] is None and "tilt_deg" in rows[0]


def test_the_tidy_table_invents_nothing():
    radii, outlined = measured(Detail.RADII, known_axes=0), measured(projected=True, known_axes=2)
    assert list(copy_table.rows(radii)[0])[6:] == ["radial"]
    assert not {"z_um", "nucleus_semi_axis_3_um", "radial"} & set(copy_table.rows(outlined)[0])
    both = copy_table.rows([radii, outlined])
    assert both[0]["x_um"] is None and both[-1]["radial"] is None
