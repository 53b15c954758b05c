"""Measured cells against a model, a sampled population and a second group."""

import csv
import shutil
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from made_up import BODIES
from scipy import stats
from scipy.spatial.transform import Rotation

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.measured import pooling
from ellipsoid_gui.measured.comparing import compare
from ellipsoid_gui.measured.null import prediction, proportions
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.null.matching import Matcher
from ellipsoid_gui.measured.null.observing import Observer
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.genome.karyotype import karyotype_of
from ellipsoid_gui.model.observed import Copy, Detail, Pose
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.report.experiments import comparison_tables
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling

TWO_COLOUR = Path(__file__).parents[2] / "assets" / "made-up-two-colour.csv"
CELLS, EXPERIMENTS = 20, 20
PROBLEM = eg.Problem(eg.Container((5.0, 4.0, 2.5)), BODIES).filled(0.6)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def null_cells():
    chain = Chain(eg.Configuration(PROBLEM, eg.Settings(seed=7)), Sampling(model="crowding"))
    cells = chain.block(0, 2 * CELLS * EXPERIMENTS)
    return [cells.placement(k) for k in range(0, len(cells), 2)]


def in_ball(random, count):
    """By rejection, unlike the product."""
    tried = random.uniform(-1, 1, (40 + 4 * count, 3))
    return tried[np.linalg.norm(tried, axis=1) < 1][:count]


def seen(placements, random, detail, inwards=0.0):
    found = []
    for number, cell in enumerate(placements):
        size, turn, copies = random.uniform(0.7, 1.3), Rotation.random(rng=random), []
        for body, center, stretch in zip(BODIES, cell.centers, cell.stretches, strict=True):
            points = center[None] * (1 - inwards if body.group == "6" else 1)
            if detail is Detail.POINTS:
                points = points + in_ball(random, random.integers(1, 8)) @ stretch.T
            if random.random() < 0.85:
                copies.append(Copy(body.name, body.group, size * turn.apply(points) + 30))
        nucleus = PROBLEM.container.resized(size**3 * PROBLEM.container.volume)
        pose = Pose(nucleus, np.full(3, 30.0), turn.as_matrix())
        found.append(
            pooling.framed(str(number), detail, copies, pose if detail is Detail.CENTERS else None)
        )
    return pooling.pooled("seen", found, "µm", ())


def hypothesis(detail):
    """Points show how full the nucleus is; centres do not."""
    fill = 0.6 if detail is Detail.CENTERS else None
    one = Assumptions(assume="paper", fill=fill)
    return Hypothesis(chromosomes=karyotype_of(BODIES), assumptions=one)


@pytest.mark.parametrize(
    "detail", [pytest.param(Detail.POINTS, marks=pytest.mark.long), Detail.CENTERS]
)
def test_cells_of_the_null_model_seldom_give_a_discovery(null_cells, detail):
    random, source, found = np.random.default_rng(1), None, []
    for k in range(EXPERIMENTS):
        cells = seen(null_cells[k * CELLS : (k + 1) * CELLS], random, detail)
        source = source or hypothesis(detail).model_cells(cells, [])
        found.append(compare(cells, hypothesis(detail), source=source).topics)
    for topic in (Topic.POSITION, Topic.HOMOLOGS):
        assert sum(each[topic].found.any() for each in found) <= 3  # 98% sure, at a rate of 5%
        d = [each[topic].difference for each in found]
        assert 0.7 < np.std([each.mean / each.error for each in d]) < 1.15


@pytest.mark.parametrize(
    "detail", [pytest.param(Detail.POINTS, marks=pytest.mark.long), Detail.CENTERS]
)
def test_many_cells_show_no_bias_and_a_planted_shift_is_found(null_cells, detail):
    random = np.random.default_rng(2)
    plain = compare(seen(null_cells, random, detail), hypothesis(detail))
    assert np.abs(plain.topics[Topic.POSITION].difference.mean).max() < 0.02
    assert not plain.topics[Topic.POSITION].found.any()
    cells, known = plain.population, hypothesis(detail).model_cells(plain.population, [])
    matcher = Matcher(list(cells), plain.experiment.questions, known, lambda *_: None)
    matcher.nodes(None)
    assert matcher.shown_fill == (pytest.approx(0.6, rel=0.08) if detail is Detail.POINTS else None)
    moved = seen(null_cells[:80], random, detail, inwards=0.3)
    *others, row = comparison_tables.tested(compare(moved, hypothesis(detail)))
    assert row["q"] < 0.001 and row["high"] < 0
    assert all(other["p"] > row["p"] and other["high"] > 0 for other in others)


def test_a_model_cell_is_seen_as_if_its_points_were_drawn_and_fitted(null_cells):
    """Against doing just that to one cell, again and again."""
    random, cell, counts = np.random.default_rng(3), null_cells[0], [1, 1, 3, 3, 7, 7, 150, 150]

    def drawn():
        copies = [
            Copy(b.name, b.group, c + in_ball(random, n) @ s.T)
            for b, c, s, n in zip(BODIES, cell.centers, cell.stretches, counts, strict=False)
        ]
        return pooling.framed("", Detail.POINTS, copies, None)

    real = [drawn() for _ in range(400)]
    population = pooling.pooled("", real[:1], "µm", ())
    model = Cells(PROBLEM.container, cell.centers[None], cell.rotations[None], cell.semi_axes[None])
    observer = Observer(next(iter(population)), population.scenario.problem, PROBLEM, 400, random)
    sight = observer.see(model, np.zeros(400, int), np.arange(400))
    radial = [each.cells.container.nucleus.radial(each.cells.centers[0]) for each in real]
    ours = np.linalg.norm(sight.cells.centers / sight.cells.container.semi_axes, axis=2)
    for mine, theirs in (
        (ours.reshape(-1, 4, 2).mean(axis=2), np.reshape(radial, (-1, 4, 2)).mean(axis=2)),
        (sight.axes, [each.cells.container.semi_axes for each in real]),
    ):
        assert stats.ttest_ind(mine, theirs, equal_var=False).pvalue.min() > 0.001
        assert np.std(mine, axis=0)[:2] == pytest.approx(np.std(theirs, axis=0)[:2], rel=0.25)


def test_the_weights_of_the_grid_reproduce_each_nucleus():
    axes = np.random.default_rng(4).uniform(1, 9, (50, 3))
    nodes, weights = proportions.of_measured(own := proportions.of_axes(axes))
    assert weights @ nodes == pytest.approx(own, abs=0.006) and weights.sum(1) == pytest.approx(1)
    again = proportions.nucleus(own[0]).semi_axes
    assert np.ptp(again / np.sort(axes[0])[::-1]) == pytest.approx(0, abs=1e-12)


def test_two_groups_are_compared_as_scipy_does(null_cells):
    random = np.random.default_rng(5)
    a = seen(null_cells[:30], random, Detail.CENTERS, inwards=0.3)
    b = seen(null_cells[30:80], random, Detail.CENTERS)
    found = eg.compare_measured(a, b, pairs=[("6", "1")])
    assert list(found.topics) == list(Topic) and not found.notes
    for each in found.topics.values():
        for k, (x, y) in enumerate(zip(each.values.T, each.others.T, strict=True)):
            theirs = stats.ttest_ind(x[~np.isnan(x)], y[~np.isnan(y)], equal_var=False)
            ours = each.p[k], each.difference.low[k], each.difference.high[k]
            assert ours == pytest.approx((theirs.pvalue, *theirs.confidence_interval()))
        assert each.q == pytest.approx(stats.false_discovery_control(each.p))
    assert [row["chromosome"] for row in found.rows() if row["q"] < 0.01] == ["6"]
    with pytest.warns(UserWarning, match="not seen alike"):
        eg.compare_measured(a, seen(null_cells[:9], random, Detail.POINTS))


def test_a_sampled_population_is_seen_as_the_measured_one_on_either_side(null_cells):
    cells = seen(null_cells[:60], np.random.default_rng(6), Detail.POINTS, inwards=0.3)
    model = eg.sample(eg.Configuration(PROBLEM), 400, model="crowding")
    with pytest.warns(UserWarning, match="keep the shape of their own nucleus"):
        forwards, backwards = eg.compare(cells, model), eg.compare(model, cells)
        material = eg.compare(cells, model, quantity="material_projected")
    assert forwards[-1]["q"] < 0.001 and forwards[-1]["difference"] < 0
    for one, other in zip(forwards, backwards, strict=True):
        assert (one["a"], one["low"], one["q"]) == (other["b"], -other["high"], other["q"])
    assert material[-1]["difference"] < 0


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_command_needs_only_the_table(capsys):
    assert main(["compare", str(TWO_COLOUR), "--assume", "paper", "--out", "c"]) == 0
    said = capsys.readouterr().out
    assert "genome is human" in said and "Further in: 19" in said and "does not say" in said
    found = rows("c/comparison.csv")
    assert list(found[0])[:8] == ["chromosome", "a", "b", "difference", "low", "high", "p", "q"]
    for row in found:
        own = [r for r in rows("c/cells.csv") if r["table"] == "comparison"]
        own = [r for r in own if r["chromosome"] == row["chromosome"]]
        a, b = (np.mean([float(r[key]) for r in own]) for key in ("measured", "expected"))
        assert [float(row[key]) for key in ("a", "b", "difference")] == pytest.approx([a, b, a - b])
    assert all(Path(f"c/{topic}.{kind}").exists() for topic in Topic for kind in ("csv", "png"))
    assert main(["export", str(TWO_COLOUR), "--out", "cells.npz"]) == 0
    assert np.load("cells.npz")["centers"].shape == (60, 4, 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--quantity material", "only centres"),
        ("--quantity homolog_distance", "must be radial"),
        ("--chromosomes 18,7", "no chromosome '7'"),
        ("--genome fly", "no chromosome in common"),
        ("--fill 89", "the fill"),
        (f"{TWO_COLOUR} --model full", "--model: only for"),
    ],
)
def test_what_cannot_be_tested_is_refused(options, message, capsys):
    assert main(["compare", str(TWO_COLOUR), *options.split(), "--out", "c"]) == 2
    assert message in capsys.readouterr().err


def test_painted_images_are_tested_in_their_own_nuclei(capsys, monkeypatch):
    Path("fields").mkdir()
    for number, kind in product((1, 2), ("nuclei", "painted")):
        shutil.copy(TWO_COLOUR.with_name(f"made-up-{kind}.tif"), f"fields/{kind}-{number}.tif")
    both = eg.load_cells("fields", names={1: "18", 2: "19"})
    assert [cells.observation.name for cells in both][3:5] == ["painted-1/4", "painted-2/1"]
    assert "cut by the border: label 5" in " ".join(both.notes)
    line = "compare fields/painted-1.tif --nucleus fields/nuclei-1.tif --names 1=18,2=19 --out c"
    assert main([*line.split(), "--assume", "paper"]) == 0
    radial = [row["radial_mean"] for row in eg.statistics(both)]
    assert [float(row["a"]) for row in rows("c/comparison.csv")] == pytest.approx(radial)
    cell = eg.human_cell(spread=False)
    own = [cell.with_container(each, 0.89) for each in eg.load_nuclei("fields/nuclei-1.tif")]
    sampled = {
        row["chromosome"]: row for row in eg.statistics(eg.sample(own, 400, model="crowding"))
    }
    for row in rows("c/comparison.csv"):  # each of the two means errs by about 0.007
        assert float(row["b"]) == pytest.approx(sampled[row["chromosome"]]["radial_mean"], abs=0.03)
    monkeypatch.setattr(prediction, "_MOST_IMAGES", 3)  # many would run in their ellipsoids
    assert main([*line.split(), "--assume", "paper"]) == 0
    for row in rows("c/comparison.csv"):
        assert float(row["b"]) == pytest.approx(sampled[row["chromosome"]]["radial_mean"], abs=0.03)
    Path("fields/nuclei-2.tif").unlink()
    assert main(["compare", "fields", "--out", "c"]) == 2
    assert "painted-2.tif: needs an image of nuclei" in capsys.readouterr().err


def test_a_fitted_cell_is_scaled_to_a_fill_and_a_preview_takes_all_cells(capsys):
    cell = str(TWO_COLOUR.with_name("made-up-cell.3dg"))
    for fill in ("0.5", "1.6"):
        assert main(["fit", cell, "--fill", fill, "--out", "cell.json"]) == 0
        scaled, plain = eg.load("cell.json"), eg.load(cell)
        assert scaled.problem.fill == pytest.approx(float(fill)) and scaled.measurement.scaled
        assert scaled.placement.centers == pytest.approx(plain.placement.centers)
    assert main(["preview", "cell.json"]) == main(["preview", str(TWO_COLOUR)]) == 0
    assert main(["preview", cell, "--fill", "0.5"]) == 0
    said = capsys.readouterr().out
    assert "160% full because" in said and "Measured: 60 cells" in said and "fill 50%" in said


CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def traces(assembly, names):
    """A FOF-CT table of six cells, with two traces of each chromosome."""
    random = np.random.default_rng(8)
    lines = ["##FOF-CT_version=v0.1", f"##genome_assembly={assembly}", "##XYZ_unit=micron"]
    lines.append("##columns=(Spot_ID, Trace_ID, X, Y, Z, Chrom, Chrom_Start, Chrom_End, Cell_ID)")
    for trace, (cell, name, _) in enumerate(product(range(6), names, "ab")):
        for k, point in enumerate(random.normal(random.uniform(-2, 2, 3), 0.4, (6, 3)).round(3)):
            place = f"{name},{k * 4_000_000},{k * 4_000_000 + 30_000},{cell}"
            lines.append(f"{len(lines)},{trace},{','.join(map(str, point))},{place}")
    Path("traces.csv").write_text("\n".join(lines))
    return eg.load_cells("traces.csv")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("assembly", "names", "said"),
    [
        ("dm6", ["chr2", "chr3", "chrX"], "All 8 territories (XX) crowd"),
        ("dm6", ["chr2L", "chr2R", "chr3R"], "All 8 territories (XY) crowd"),
        ("GRCm39", ["chr2", "chr3", "chr4"], "All 40 territories (XY) crowd"),
        ("sacCer3", ["chrI", "chrX", "chrXI"], "All 32 territories crowd"),
    ],
)
def test_a_declared_assembly_decides_the_genome(assembly, names, said):
    notes = []
    Hypothesis().model_cells(traces(assembly, names), notes)
    assert said in notes[0] and assembly in notes[0]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("assembly", "names"),
    [("rn6", "123"), ("GRCz11", "123"), ("TAIR10", "123"), ("ce11", ["I", "II", "X"])],
)
def test_an_assembly_that_is_not_built_in_stops_the_test(assembly, names, capsys):
    traces(assembly, [f"chr{name}" for name in names])
    assert main(["compare", "traces.csv", "--out", "c"]) == 2
    said = capsys.readouterr().err
    assert f"'{assembly}', which is not built in" in said and "--karyotype FILE" in said


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_active_and_the_inactive_x_are_each_an_x():
    found = eg.compare_measured(CASES / "xa-xi.csv", assume="paper")
    assert "All 46 territories (XX)" in " ".join(found.notes)
    active, inactive = found.rows()
    assert (active["chromosome"], inactive["chromosome"]) == ("Xa", "Xi")
    assert (active["a"], inactive["a"]) == pytest.approx((0.331, 0.690), abs=5e-4)
    assert active["b"] == pytest.approx(inactive["b"], abs=0.03)
    assert found.rows("pair-distances")[0]["a"] == pytest.approx(4.29, abs=0.005)


def test_cells_that_cannot_bear_a_test_get_none(capsys):
    header, *lines = (CASES / "with-z.csv").read_text().splitlines()
    for name, cell in (("a.csv", lines[:4]), ("b.csv", lines[4:8])):
        same = [f"{k},{line.partition(',')[2]}" for k in range(30) for line in cell]
        Path(name).write_text("\n".join([header, *same]))
    assert main(["compare", "a.csv", "b.csv", "--out", "c"]) == 2
    assert "29 of its 30 cells are identical" in capsys.readouterr().err
    assert main(["compare", str(CASES / "four-centres.csv"), "--out", "c"]) == 2
    assert "nucle" in capsys.readouterr().err and not Path("c").exists()
