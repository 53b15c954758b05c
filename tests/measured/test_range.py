"""A verdict that holds for every plausible geometry."""

from dataclasses import replace

import numpy as np
import pytest
from made_up import CELL, ROOM, centres, drawn, loaded
from scipy import stats
from scipy.optimize import minimize_scalar

import ellipsoid_gui as eg
from ellipsoid_gui.measured.null import prediction
from ellipsoid_gui.measured.null.geometries import Flaws
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.differences import Band, Difference
from ellipsoid_gui.populations.estimates import Estimate

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ONE = {"karyotype": CELL, "ratios": (1, 1, 1), "fill": 0.6, "stiffness": 1, "jobs": 1}


def codes(found):
    return [note.code for note in found.notes]


def test_p_is_the_largest_over_the_range_and_one_inside_it():
    a = Estimate.of_columns(np.random.default_rng(0).normal([0.2, 0.45, 0.55, 0.5], 0.1, (50, 4)))
    expected = np.array([[0.5, 0.5, 0.5, a.mean[3] + 0.001], [0.6, 0.6, 0.6, a.mean[3] + 0.002]])
    expected[0, 1] = a.mean[1] + 0.01
    b = replace(a, mean=expected[0])
    found = Difference(
        quantity=Quantity.RADIAL, units="", names=[(n,) for n in "abcd"], sides=[("", "")] * 4,
        a=a, b=b, difference=replace(a, mean=a.mean - b.mean),
        band=Band(expected, np.tile(a.error, (2, 1))),
    )  # fmt: skip
    each = 2 * stats.t.sf(np.abs(a.mean - expected) / a.error, 49)
    assert found.p == pytest.approx([*each.max(axis=0)[:2], 1, each[:, 3].max()])
    assert found.q == pytest.approx(stats.false_discovery_control(found.p))
    assert found.verdicts == ["beyond", "depends", "depends", "within"]
    margin = stats.t.ppf(0.975, 49) * a.error
    assert found.low == pytest.approx(a.mean - expected.max(axis=0) - margin)
    assert found.high == pytest.approx(a.mean - expected.min(axis=0) + margin)


def test_round_territories_are_a_discovery_only_if_the_papers_are_assumed(tmp_path):
    cells = loaded(tmp_path / "a.csv", centres(drawn(150, (1, 1, 1), 1.1), "126", inwards=0.45))
    paper = eg.compare_measured(cells, karyotype=CELL, assume="paper")
    whole = eg.compare_measured(cells, karyotype=CELL)
    assert [row["verdict"] for row in paper.rows()] == ["beyond"] * 3
    assert all(row["b_low"] == row["b"] == row["b_high"] for row in paper.rows())
    assert "assumes one geometry" in " ".join(paper.sentences())
    assert [row["verdict"] for row in whole.rows()] == ["depends", "depends", "beyond"]
    for row in whole.rows():
        assert row["b_low"] < row["b"] < row["b_high"]
        assert row["low"] < row["difference"] < row["high"]
        assert (row["low"] < 0 < row["high"]) == (row["p"] > 0.05)
    assert "the shape of the territories" in " ".join(whole.sentences())


@pytest.mark.parametrize("dimensions", [2, 3])
def test_one_geometry_is_expected_where_its_own_cells_lie(tmp_path, dimensions):
    """In 2D the model is projected, distances too."""
    cells = loaded(tmp_path / "a.csv", centres(drawn(300, (1, 1, 1), 0.6), dimensions=dimensions))
    thickness = {"thickness": 3 / 4} if dimensions == 2 else {}
    found = eg.compare_measured(cells, assume="paper", **ONE, **thickness)
    assert found.quantity == ("projected" if dimensions == 2 else "radial")
    for each in found.topics.values():
        assert np.abs(each.difference.mean / each.difference.error).max() < 3.3
    centers = np.array([cell.centers[2:4, :dimensions] for cell in drawn(300, (1, 1, 1), 0.6)])
    radial = np.linalg.norm(centers / ROOM.semi_axes[:dimensions], axis=2).mean()
    apart = np.linalg.norm(centers[:, 0] - centers[:, 1], axis=1).mean()
    assert (found.rows()[0]["a"], found.rows("homologs")[0]["a"]) == pytest.approx((radial, apart))


def _touch(cell, i, j):
    gap = cell.centers[i] - cell.centers[j]

    def contact(t):
        return (
            -t * (1 - t) * gap @ np.linalg.solve((1 - t) * cell.sigmas[i] + t * cell.sigmas[j], gap)
        )

    return -minimize_scalar(contact, bounds=(0, 1)).fun < 1


def _with_flaws(cell, flaws, random):
    """The rows of chromosome 2, with the errors made one by one."""
    found, axes = cell.centers[2:4], np.add(ROOM.semi_axes, flaws.outline_error)
    if flaws.merged and _touch(cell, 2, 3):
        found = found.mean(axis=0, keepdims=True)
    found = found + random.normal(0, flaws.z_error, found.shape) * [0, 0, 1]
    titles = [f"{k} (um)" for k in ("x", "y", "z", "nucleus_a", "nucleus_b", "nucleus_c")]
    return [dict(zip(titles, (*each, *axes), strict=True)) for each in found]


@pytest.mark.parametrize(
    "flaws", [Flaws(z_error=1.0), Flaws(outline_error=0.5), Flaws(merged=True)], ids=str
)
def test_each_error_of_the_microscope_moves_the_model_as_it_moves_real_cells(tmp_path, flaws):
    random, cells = np.random.default_rng(1), drawn(600, (1, 1, 1), 0.6)
    rows = [
        {"cell": k, "chromosome": 2} | row
        for k, cell in enumerate(cells)
        for row in _with_flaws(cell, flaws, random)
    ]
    given = {"z_error": flaws.z_error, "outline_error": flaws.outline_error, "merged": flaws.merged}
    found = eg.compare_measured(loaded(tmp_path / "a.csv", rows), **ONE, **given)
    position = found.topics[Topic.POSITION]
    expected = dict(
        zip((g.flaws for g in found.geometries), position.band.expected[:, 0], strict=True)
    )
    plain = np.mean([ROOM.nucleus.radial(cell.centers[2:4]) for cell in cells])
    assert abs(position.a.mean[0] - plain) > 0.012
    assert expected[flaws] - expected[Flaws()] == pytest.approx(position.a.mean[0] - plain, rel=0.3)


def test_measured_shapes_narrow_the_range_but_one_radius_does_not(tmp_path):
    rows = centres(drawn(30, (2, 1.5, 1)), painted="2")
    shape = {f"semi_axis_{k} (um)": x for k, x in zip("123", (1.6, 1.2, 0.8), strict=True)}
    narrow = {"karyotype": CELL, "fill": 0.8, "stiffness": 1}
    found = eg.compare_measured(loaded(tmp_path / "a.csv", [row | shape for row in rows]), **narrow)
    (rounder, thinner), given = found.span.shapes, np.array([2, 1.5, 1])
    assert (rounder <= given).all() and (given <= thinner).all() and thinner[0] < 3
    balls = loaded(tmp_path / "b.csv", [row | {"radius (um)": 1.2} for row in rows])
    assert eg.compare_measured(balls, **narrow).span.shapes[0] == (4.4, 2.9, 1)


def test_reshaped_territories_and_chains_that_disagree_are_named(tmp_path):
    rows = centres(drawn(30))
    flat = [row | {"z (um)": row["z (um)"] / 4, "nucleus_c (um)": 0.75} for row in rows]
    found = eg.compare_measured(loaded(tmp_path / "a.csv", flat), assume="paper", **ONE)
    assert "reshaped" in codes(found) and "model-cells" in codes(found)
    cells = loaded(tmp_path / "b.csv", rows)
    assert "reshaped" not in codes(eg.compare_measured(cells, assume="paper", **ONE))
    frozen = eg.compare_measured(cells, **ONE | {"stiffness": 100, "fill": 1.2})
    assert "chains-disagree" in codes(frozen)
    with pytest.raises(eg.InputError, match="cannot stand for a model yet"):
        eg.compare_measured(cells, eg.sample(CELL, 24, model="crowding"))


def test_many_cells_are_interpolated_to_what_each_would_be_given(tmp_path, monkeypatch):
    sizes = np.random.default_rng(2).uniform(0.7, 1.3, 300)
    rows = [
        {key: x * sizes[row["cell"]] if key.endswith("(um)") else x for key, x in row.items()}
        for k, row in enumerate(centres(drawn(300)))
        if k % 7
    ]
    cells = loaded(tmp_path / "a.csv", rows)
    each = eg.compare_measured(cells, assume="paper", **ONE)
    monkeypatch.setattr(prediction, "_MOST_OBSERVED", 150)
    some = eg.compare_measured(cells, assume="paper", **ONE)
    for topic in (Topic.POSITION, Topic.HOMOLOGS, Topic.PAIRS):
        assert some.topics[topic].b.mean == pytest.approx(each.topics[topic].b.mean, rel=0.025)
    expected = some.topics[Topic.HOMOLOGS].expected[:, 0]
    assert np.corrcoef(expected[~np.isnan(expected)], sizes[~np.isnan(expected)])[0, 1] > 0.98


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fill": (0.5, 0.6, 0.7)}, "one number, or its lowest"),
        ({"thickness": 3}, "as a share of the width"),
        ({"z_error": -1}, "the z error"),
        ({"assume": "nothing"}, "what to assume"),
    ],
)
def test_an_impossible_range_is_refused(tmp_path, given, message):
    with pytest.raises(eg.InputError, match=message):
        eg.compare_measured(loaded(tmp_path / "a.csv", centres(drawn(30))), **given)
