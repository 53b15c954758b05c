"""Conditions and their replicates, against SciPy."""

import numpy as np
import pytest
from made_up import CELL, centres, drawn, loaded
from scipy import stats

import ellipsoid_gui as eg
from ellipsoid_gui.measured.questions import Topic

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def radial_rows(random, design, spread=0.04, chromosomes=(19,)):
    """`design` has each condition's mean and replicates. Also returns each replicate's cells."""
    rows, cells = [], {}
    for condition, (mean, replicates) in design.items():
        for replicate in replicates:
            own = random.normal(mean, spread)
            values = random.beta(
                8 * own, 8 * (1 - own), (random.integers(10, 40), len(chromosomes), 2)
            )
            cells.setdefault(condition, []).append(values[:, 0].mean(axis=1))
            rows += [
                {"condition": condition, "replicate": replicate, "cell": k}
                | {"chromosome": chromosomes[c], "radial": values[k, c, copy]}
                for k, c, copy in np.ndindex(values.shape)
            ]
    return rows, cells


def same_as(row, theirs):
    ours = row["p"], row["low"], row["high"]
    assert ours == pytest.approx((theirs.pvalue, *theirs.confidence_interval()))


def means(replicates):
    return [cells.mean() for cells in replicates]


def test_the_replicate_is_the_unit_as_in_scipy(tmp_path):
    design = {"drug": (0.4, "abc"), "none": (0.6, "abcd"), "once": (0.5, "a"), "lone": (0.5, "a")}
    rows, cells = radial_rows(np.random.default_rng(1), design)
    tables = eg.compare_measured(loaded(tmp_path / "a.csv", rows)).tables()
    found = {(row["a_is"], row["b_is"]): row for row in tables["conditions"]}
    drug, none, once, _ = map(means, cells.values())
    assert len(found) == 6
    same_as(found["drug", "none"], stats.ttest_ind(drug, none, equal_var=False))
    same_as(found["none", "once"], stats.ttest_ind(none, once))  # their cells would hide its spread
    same_as(found["once", "lone"], stats.ttest_ind(*cells["once"], *cells["lone"], equal_var=False))
    row = found["drug", "none"]
    assert (row["replicates_a"], row["replicates_b"], row["unit"]) == (3, 4, "replicate")
    assert (row["a"], row["b"]) == pytest.approx((np.mean(drug), np.mean(none)))
    p, q = ([row[key] for row in found.values()] for key in "pq")
    assert q == pytest.approx(stats.false_discovery_control(p))
    every = [each for own in cells.values() for each in own]
    assert [row["mean"] for row in tables["replicates"]] == pytest.approx(means(every))
    assert [row["cells"] for row in tables["replicates"]] == list(map(len, every))
    assert "comparison" not in tables


def test_each_condition_is_paired_with_the_control_by_the_names_of_replicates(tmp_path):
    design = {"drug": (0.4, "cab"), "Mock": (0.6, "abcd"), "other": (0.5, "ab")}
    rows, cells = radial_rows(np.random.default_rng(2), design)
    population = loaded(tmp_path / "a.csv", rows)
    found = eg.compare_measured(population, control="mock", paired=True)
    first, second = found.tables()["conditions"]
    assert [(row["a_is"], row["b_is"]) for row in (first, second)] == [
        ("drug", "Mock"),
        ("other", "Mock"),
    ]
    same_as(first, stats.ttest_rel(means(cells["drug"]), np.take(means(cells["Mock"]), [2, 0, 1])))
    assert "d of Mock" in next(note for note in found.notes if note.code == "unpaired")
    with pytest.raises(eg.InputError, match="no condition 'sham'; there are drug, Mock, other"):
        eg.compare_measured(population, control="sham")
    rows, _ = radial_rows(np.random.default_rng(2), {"x": (0.5, "ab"), "y": (0.5, "bc")})
    with pytest.raises(eg.InputError, match="two or more replicates with the same name"):
        eg.compare_measured(loaded(tmp_path / "b.csv", rows), paired=True)


def test_unlike_replicates_seldom_give_a_discovery(tmp_path):
    random, hits = np.random.default_rng(3), []
    for _ in range(40):
        rows, _ = radial_rows(random, {"x": (0.55, "abc"), "y": (0.55, "abc")}, spread=0.06)
        hits.append(
            eg.compare_measured(loaded(tmp_path / "a.csv", rows)).between[Topic.POSITION].found[0]
        )
    assert sum(hits) <= 4  # 95% sure, at a rate of 5%


def test_the_gap_of_like_sized_chromosomes_needs_no_nucleus(tmp_path):
    rows, _ = radial_rows(np.random.default_rng(4), {"x": (0.6, "a")}, chromosomes=(19, 18, 1))
    rows = [
        row | {"radial": row["radial"] * (1 if row["chromosome"] == 18 else 0.5)} for row in rows
    ]
    found = eg.compare_measured(loaded(tmp_path / "a.csv", rows))
    (gap,) = found.rows("pair-differences")  # 1 is no partner for either
    assert (gap["chromosome"], gap["other"], gap["verdict"]) == ("18", "19", "beyond")
    assert gap["b_low"] < gap["b"] == 0 < gap["b_high"] < gap["a"]
    assert found.rows() == [] and "no-nucleus" in [note.code for note in found.notes]


def test_replicates_are_the_unit_against_the_model_too(tmp_path):
    rows = [
        row
        for k, inwards in enumerate((0.1, 0.25, 0.4))
        for row in centres(drawn(150)[50 * k : 50 * k + 50], inwards=inwards, replicate=k)
    ]
    found = eg.compare_measured(loaded(tmp_path / "a.csv", rows), karyotype=CELL, assume="paper")
    own = [
        r for r in found.tables()["cells"] if (r["table"], r["chromosome"]) == ("comparison", "6")
    ]
    residuals = np.reshape([r["measured"] - r["expected"] for r in own], (3, 50)).mean(axis=1)
    row = found.rows()[-1]
    assert row["replicates"] == 3 and row["difference"] == pytest.approx(residuals.mean())
    # The model's own error adds a little to that between the replicates.
    assert 1 < row["p"] / stats.ttest_1samp(residuals, 0).pvalue < 1.05


def test_nuclei_are_compared_with_the_shift_that_they_alone_would_give(tmp_path):
    def scaled(row, factor):
        return {key: x * factor if key.endswith("(um)") else x for key, x in row.items()}

    factors = np.random.default_rng(5).uniform(0.95, 1.05, 120) * np.repeat([1.0, 1.2], 60)
    rows = [
        scaled(row, factors[row["cell"]]) | {"condition": "large" if row["cell"] >= 60 else "small"}
        for row in centres(drawn(150)[:120], painted="2")
    ]
    cells = loaded(tmp_path / "a.csv", rows)
    tables = eg.compare_measured(cells, karyotype=CELL, control="small", ratios=(1, 1, 1)).tables()
    size, flatness = tables["nuclear-shape"]
    volumes = 4 / 3 * np.pi * 60 * factors**3
    same_as(size, stats.ttest_ind(volumes[60:], volumes[:60], equal_var=False))
    assert flatness["a"] == pytest.approx(5 / 3) and flatness["p"] is None
    (apart,), (position,) = tables["conditions-homologs"], tables["conditions"]
    assert apart["by_nuclei_low"] < 0.2 * apart["b"] * 1.1 < 1.3 * apart["by_nuclei_high"]
    assert position["by_nuclei_low"] < 0 < position["by_nuclei_high"] + 0.005
    assert max(-position["by_nuclei_low"], position["by_nuclei_high"]) < 0.06
