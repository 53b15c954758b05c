import csv
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import FIXTURES, needs_dask, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies

ASSETS = Path(__file__).parents[2] / "assets"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    eg.save(small_cell(), "small.json")


def run(line):
    return main(line.split())


def arrays(folder):
    assert run(f"export {folder} --out {folder}.npz") == 0
    return dict(np.load(f"{folder}.npz", allow_pickle=False))


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_same_seed_gives_the_same_cells_for_any_jobs_and_when_extended():
    for line in (
        "230 --out a --jobs 1",
        "70 --out b --jobs 3",
        "230 --out b",
        "230 --out c --seed 2",
    ):
        assert run(f"sample small.json --cells {line}") == 0
    a, b, c = map(arrays, "abc")
    assert a["centers"].shape == a["semi_axes"].shape == (230, 8, 3)
    assert (list(a["names"][:2]), list(a["groups"][:2])) == (["b0", "b1"], ["0", "0"])
    assert list(np.bincount(a["chain"])) == [58, 58, 57, 57]
    assert list(a["nucleus_semi_axes"]) == [3.9, 2.3, 1.5]
    for key in ("centers", "rotations", "chain"):
        np.testing.assert_array_equal(a[key], b[key])
    assert rows("a/chromosomes.csv") == rows("b/chromosomes.csv")
    assert not np.isin(a["centers"], c["centers"]).any()
    assert run("sample small.json --cells 230 --out a --stiffness 2") == 2


def test_cancelling_ends_the_threads_and_a_damaged_block_is_sampled_again():
    assert run("sample small.json --cells 400 --out whole") == 0
    threads, seen = threading.active_count(), []
    study = Study.create(eg.Plan(small_cell(), 400, sampling=Sampling()), "cut")
    seen.extend(run_studies([study], 2, cancelled=lambda: len(seen) > 5))
    assert threading.active_count() == threads
    assert 0 < (kept := len(study.population())) < 400
    Path("cut/blocks/000002.npz").write_bytes(b"PK")
    assert len(Study.open("cut").population()) == kept - 25
    assert run("sample small.json --cells 400 --out cut") == 0
    np.testing.assert_array_equal(arrays("cut")["centers"], arrays("whole")["centers"])


@needs_dask
def test_a_cluster_gives_the_same_cells():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        address = cluster.scheduler_address
        assert run(f"sample small.json --cells 130 --out there --scheduler {address}") == 0
    assert run("sample small.json --cells 130 --out here") == 0
    np.testing.assert_array_equal(arrays("here")["centers"], arrays("there")["centers"])


def test_two_populations_are_compared_as_an_independent_count_has_it(capsys):
    assert run("sample small.json --cells 600 --out by --sweep stiffness=0,1") == 0
    assert run("compare by --chromosomes 0,3 --out c") == 2
    assert "stiffness-0, stiffness-1" in capsys.readouterr().err
    assert run("compare by/stiffness-0 by/stiffness-1 --chromosomes 0,3 --out c") == 0
    assert "nuclei of each to see it" in capsys.readouterr().out
    a, b = (
        np.linalg.norm(z["centers"][:, :2] / z["nucleus_semi_axes"], axis=2).mean(axis=1)
        for z in map(arrays, ("by/stiffness-0", "by/stiffness-1"))
    )
    row = rows("c/comparison.csv")[0]
    assert list(row)[:6] == ["chromosome", "a", "b", "difference", "low", "high"]
    assert float(row["difference"]) == pytest.approx(a.mean() - b.mean())
    low, high = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    assert 0.99 < (float(row["high"]) - float(row["low"])) / (high - low) < 2
    assert float(row["share_lower"]) == pytest.approx((a[:, None] < b).mean())
    assert len(rows("c/pair.csv")) == 2


def test_packed_and_sampled_cells_have_the_same_statistics():
    shutil.copytree(FIXTURES / "study-v1" / "volume-30", "packed")
    assert run("sample packed/trials/000001.json --cells 60 --out sampled") == 0
    packed, sampled = (eg.statistics(name)[0] for name in ("packed", "sampled"))
    assert sampled.keys() - packed.keys() == {"effective_cells", "r_hat"}
    assert {"material_mean", "depth_low", "neighbours_high", "axis_angle_mean"} <= packed.keys()
    assert run("compare packed sampled --out c") == 0
    assert len(arrays("packed")["centers"]) == 2


def test_a_sampled_cell_opens_and_packs():
    assert run("sample small.json --cells 8 --out p") == 0
    assert run("export p --cell 3 --out third.json") == 0
    np.testing.assert_array_equal(
        eg.load("third.json").placement.centers, arrays("p")["centers"][2]
    )
    assert run("verify third.json") == 0
    assert run("solve p --cell 3 --max-iterations 0 --out same.json") == 0
    np.testing.assert_allclose(eg.load("same.json").placement.centers, arrays("p")["centers"][2])
    assert run("solve p --cell 9 --out none.json") == 2


def test_a_sampled_start_is_the_same_from_python_and_from_the_command_line():
    assert run("solve small.json --start sampled --max-iterations 0 --out start.json") == 0
    start = eg.solve(small_cell(), start="sampled", max_iterations=0)
    np.testing.assert_allclose(eg.load("start.json").placement.centers, start.placement.centers)
    assert start.result.max_overlap < eg.solve(small_cell(), max_iterations=0).result.max_overlap
    assert (
        run("study small.json --start sampled --trials 2 --max-iterations 1 --jobs 1 --out s") == 0
    )
    assert len({row["start_radial"] for row in rows("s/trials.csv")}) == 2


def test_fill_scales_territories_that_would_not_fit_otherwise():
    for source in ("--preset mouse --ploidy 4", f"{ASSETS}/mouse.chrom.sizes", "small.json"):
        line = f"solve {source} --nucleus sphere --volume 9 --fill 0.3 --max-iterations 0"
        assert run(f"{line} --out r.json") == 0
        made = eg.load("r.json").problem
        assert (made.fill, made.container.volume) == pytest.approx((0.3, 9))


def test_genomes_are_recognised_by_names_and_sizes(public_data):
    def genome(cell):
        return getattr(traits.genome_of(cell.problem), "name", None)

    assert genome(eg.human_cell(sex="xx")) == "human"
    assert [genome(eg.preset(name)) for name in ("mouse", "fly", "yeast")] == ["mouse", None, None]
    for name, expected in (("hg38", "human"), ("hg18", "human"), ("mm39", "mouse"), ("dm6", None)):
        assert genome(eg.load(public_data / "genomes" / f"{name}.chrom.sizes")) == expected
    for name, known in traits.GENOMES.items():
        with (public_data / "genomes" / f"{name}_features.tsv").open() as file:
            table = list(csv.DictReader(file, delimiter="\t"))
        assert known.gc == {row["chrom"][3:]: float(row["gc"]) for row in table}
        assert known.organisers == tuple(r["chrom"][3:] for r in table if r.get("nor") == "1")


def test_without_data_the_full_model_is_crowding_alone_and_says_so(capsys):
    assert run("sample small.json --cells 8 --out full") == 0
    assert "uses crowding alone" in capsys.readouterr().out
    assert run("sample small.json --cells 8 --out null --model crowding") == 0
    np.testing.assert_array_equal(arrays("full")["centers"], arrays("null")["centers"])


def test_a_column_is_the_affinity_either_way_and_organisers_are_marked(capsys):
    Path("own.csv").write_text("chromosome,score,other\n2,5,1\n3,0,2\n7,1,3\n")
    means = []
    for name, more in (("out", ""), ("in", "--affinity-inwards")):
        assert run(f"sample small.json --cells 300 --affinity own.csv {more} --out {name}") == 0
        means.append(eg.statistics(name)[3]["radial_mean"])
    assert means[0] < means[1] - 0.05
    said = capsys.readouterr().out
    assert "match no territory: 7" in said
    assert "neither draws nor repels b0, b1, b2, b3" in said
    assert run("sample small.json --cells 300 --organisers 3 --nucleoli 2 --out nor") == 0
    assert arrays("nor")["nucleolus_centers"].shape == (300, 2, 3)
    distances = [row["nucleolus_distance_mean"] for row in eg.statistics("nor")]
    assert np.argmin(distances) == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--stiffness -1", "stiffness must be a number from 0"),
        ("--lamina nan", "lamina must be a number"),
        ("--nucleoli 1.5", "whole number"),
        ("--nucleolus-share 0.9", "leave no room"),
        ("--nucleolus-share 0.3", "no room to move"),
        ("--affinity other.csv", "matches no chromosome"),
        ("--organisers 99", "no chromosome '99'"),
        ("--preset five-circles", "3 dimensions"),
        ("--start sampled", "uniform or central"),
        ("--cells 0", "cells must be"),
        ("--fill 89", "the fill must be"),
        ("--sweep stiffness=1,500", "stiffness = 500"),
        ("--sweep lambda=1,2", "kept apart"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, cause, capsys):
    Path("other.csv").write_text("chromosome,score\nI,1\nII,2\n")
    assert run(f"sample --cells 10 --out p {options}") == 2
    assert cause in capsys.readouterr().err
    assert not Path("p").exists()


def test_a_version_2_study_opens_whole_and_goes_on():
    shutil.copytree(FIXTURES / "study-v2", "old")
    study, saved = Study.open("old"), rows("old/chromosomes.csv")
    assert study.plan.sampling.affinity.title == "score"
    assert [row["radial_mean"] for row in eg.statistics("old")] == pytest.approx(
        [float(row["radial_mean"]) for row in saved]
    )
    assert not study.missing()


def test_what_may_surprise_is_said(capsys):
    assert run("sample --preset mouse --cells 9 --out mouse") == 0
    assert run("sample --preset mouse --cells 4 --out mouse") == 0
    assert "now shows the first 4" in capsys.readouterr().err
    assert run("sample --preset flat-1000-apart --cells 4 --out human") == 0
    assert "only with --homologs" in capsys.readouterr().err
    assert run("compare mouse human --out c") == 0
    said = capsys.readouterr().out
    assert "The genomes differ" in said
    assert "too few cells for intervals" in said
