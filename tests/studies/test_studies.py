import csv
import json
import multiprocessing
import re
import shutil
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest
from matplotlib.text import Text
from scipy import stats
from support import FIXTURES, command, needs_dask, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.model import starts
from ellipsoid_gui.populations.estimates import histogram_quantiles
from ellipsoid_gui.rendering.figures import catalogue
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.report import paper, study_tables, study_text
from ellipsoid_gui.report.paper import Reproduction
from ellipsoid_gui.solver.run import measure
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies
from ellipsoid_gui.studies.summary import summarise
from ellipsoid_gui.studies.trials import run_trial, screening_limit

PLAN = eg.Plan(small_cell(shapes="exact", seed=5), trials=8)


def read(path, without=("seconds",)):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    eg.study(PLAN, folder, jobs=2)
    assert not multiprocessing.active_children()
    return folder


def test_a_trial_depends_on_seed_and_number_alone(finished):
    rows = read(finished / "trials.csv")
    assert len({row["seed"] for row in rows}) == len({row["objective"] for row in rows}) == 8
    alone = run_trial(replace(PLAN, trials=3), 3)["trial"]["row"]
    assert float(rows[2]["objective"]) == alone["objective"]
    assert eg.verify(eg.load(finished / "trials" / "000003.json"))


def test_the_tables_match_an_independent_count(finished):
    kept = [int(row["trial"]) for row in read(finished / "trials.csv") if row["kept"] == "True"]
    results = [eg.load(finished / "trials" / f"{n:06d}.json") for n in kept]
    (summary,) = read(finished / "summary.csv")
    for column, placements in (
        ("slope", [each.placement for each in results]),
        ("start_slope", [starts.start_of(replace(each, placement=None)) for each in results]),
    ):
        slopes = [
            stats.linregress(each.problem.volumes, np.linalg.norm(placement.centers, axis=1)).slope
            for each, placement in zip(results, placements, strict=True)
        ]
        low, high = stats.ttest_1samp(slopes, 0).confidence_interval()
        found = [float(summary[column + end]) for end in ("", "_low", "_high")]
        assert found == pytest.approx([np.mean(slopes), low, high], abs=1e-8)
        assert float(summary[column + "_per_mbp"]) == pytest.approx(0.15 * found[0])
    centers = np.array([each.placement.centers for each in results])
    homologs = np.linalg.norm(centers[:, ::2] - centers[:, 1::2], axis=2)
    assert float(summary["homolog_distance"]) == pytest.approx(homologs.mean())
    radial = np.linalg.norm(centers / PLAN.scenario.problem.container.semi_axes, axis=2)
    assert float(read(finished / "chromosomes.csv")[1]["radial_mean"]) == pytest.approx(
        radial[:, 2:4].mean()
    )
    touching = [[0, 3] in (measure(each).overlaps.pairs // 2).tolist() for each in results]
    (row,) = (
        r for r in read(finished / "contacts.csv") if (r["chromosome"], r["other"]) == ("0", "3")
    )
    assert float(row["share_of_trials"]) == pytest.approx(np.mean(touching))


@pytest.mark.parametrize(("best", "limit"), [(0.1, 0.6), (3.0, 3.6), (184.0, 186.0)])
def test_screening_is_the_papers(best, limit):
    assert screening_limit(best, eg.human_cell(spread=False).problem) == pytest.approx(limit)


def test_quantiles_of_a_histogram_are_right_to_a_bin():
    values, edges = np.random.default_rng(0).beta(5, 2, 500), np.linspace(0, 1, 101)
    found = histogram_quantiles(np.histogram(values, edges)[0], edges, [0.05, 0.5, 0.95])
    np.testing.assert_allclose(found, np.quantile(values, [0.05, 0.5, 0.95]), atol=0.01)


def test_a_killed_study_resumes_and_leaves_no_worker(finished, tmp_path):
    eg.save(PLAN.scenario, tmp_path / "cell.json")
    line = ["study", tmp_path / "cell.json", "--trials", 8, "--jobs", 1, "--out", tmp_path / "s"]
    with subprocess.Popen(command(*line), stderr=subprocess.DEVNULL) as process:
        first = tmp_path / "s" / "trials" / "000001.json"
        wait_until(first.exists)
        workers = psutil.Process(process.pid).children()
        process.kill()
    wait_until(lambda: all(not w.is_running() or w.status() == "zombie" for w in workers))
    written = first.stat().st_mtime_ns
    assert main([*map(str, line), "--plots", "svg"]) == 0
    assert first.stat().st_mtime_ns == written
    assert read(tmp_path / "s" / "trials.csv") == read(finished / "trials.csv")
    assert len(list((tmp_path / "s").glob("*.svg"))) == 6


def test_a_killed_worker_costs_no_trial(finished, tmp_path):
    study = Study.create(PLAN, tmp_path)
    for progress in run_studies([study], jobs=2):
        if progress.done == 2:
            multiprocessing.active_children()[0].kill()
    study_tables.write_all(study)
    assert read(tmp_path / "trials.csv") == read(finished / "trials.csv")


@needs_dask
def test_a_cluster_gives_the_same_trials_though_a_worker_is_killed(finished, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        study, victim = Study.create(PLAN, tmp_path), cluster.workers[0].pid
        for progress in run_studies([study], scheduler=cluster.scheduler_address):
            if progress.done == 1:
                psutil.Process(victim).kill()
    study_tables.write_all(study)
    assert read(tmp_path / "trials.csv") == read(finished / "trials.csv")


def test_other_settings_in_the_same_folder_are_refused(finished, tmp_path):
    before = (finished / "study.json").read_bytes()
    with pytest.raises(eg.InputError, match=r"other settings \(seed\)"):
        Study.create(replace(PLAN, scenario=PLAN.scenario.with_settings(seed=6)), finished)
    assert (finished / "study.json").read_bytes() == before
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(eg.InputError, match="but no study"):
        Study.create(PLAN, tmp_path)


def test_a_failed_trial_is_counted_and_shown(tmp_path, capsys):
    cell = small_cell(shapes="exact", homologs=False)
    eg.save(
        cell.with_container(eg.Container((2.35, 2.0, 2.0))), tmp_path / "tight.json"
    )  # some draws are longer
    assert (
        main(["study", str(tmp_path / "tight.json"), "--trials", "6", "--out", str(tmp_path)]) == 0
    )
    failed = [row for row in read(tmp_path / "trials.csv") if row["status"] == "failed"]
    assert 0 < len(failed) < 6
    assert "cannot fit" in failed[0]["error"]
    assert read(tmp_path / "summary.csv")[0]["failed"] == str(len(failed))
    assert f"{len(failed)} failed" in capsys.readouterr().out


def test_a_damaged_trial_is_reported_and_run_again(finished, tmp_path):
    shutil.copytree(finished, tmp_path / "s")
    (tmp_path / "s" / "trials" / "000002.json").write_text("{")
    study = Study.open(tmp_path / "s")
    assert study.missing() == [2]
    assert "damaged" in summarise(study).failed[0].error


@pytest.mark.parametrize(
    ("parameter", "values", "read_back"),
    [
        ("volume", (50, 90), lambda c: c.problem.container.volume),
        (
            "flatness",
            (1, 3),
            lambda c: c.problem.container.semi_axes[0] / c.problem.container.semi_axes[2],
        ),
        ("lambda", (0.5, 0.7), lambda c: c.settings.homolog_lambda),
        ("c", (1, 10), lambda c: c.settings.homolog_penalty),
    ],
)
def test_a_sweep_changes_its_parameter_and_shares_the_territories(parameter, values, read_back):
    first, second = (
        p.configuration(1)
        for p in replace(PLAN, sweep=eg.Sweep(parameter, values)).parts().values()
    )
    assert (read_back(first), read_back(second)) == pytest.approx(values)
    assert first.problem.bodies == second.problem.bodies


def test_a_summary_warns_of_homologs_that_cannot_reach_their_distance(finished):
    summary = summarise(Study.open(finished))
    assert "Warning" not in study_text.facts(summary)
    summary.study.plan = replace(PLAN, scenario=PLAN.scenario.with_settings(homolog_lambda=3))
    assert "cannot get that far apart" in study_text.facts(summary)["Warning"]


def test_a_version_1_study_opens_whole():
    study = Study.open(FIXTURES / "study-v1")
    expected = read(FIXTURES / "study-v1" / "summary.csv")
    assert list(study.parts) == [float(row["volume"]) for row in expected]
    for leaf, row in zip(study.leaves, expected, strict=True):
        assert not leaf.missing()
        assert len(summarise(leaf).kept) == 2
        leaf.plan = leaf.work._plan = replace(leaf.plan, screen=True)  # as its tables were made
        assert summarise(leaf).estimate("slope").mean == pytest.approx(float(row["slope"]))


def test_reproduce_writes_one_self_contained_report(tmp_path, monkeypatch):
    real = paper.preset
    monkeypatch.setattr(paper, "preset", lambda *a: real(*a).with_settings(max_iterations=0))
    assert main(["reproduce", "--trials", "2", "--out", str(tmp_path)]) == 0
    html = (tmp_path / "report.html").read_text("utf-8")
    assert html.count("data:image/png;base64") == 2
    assert not re.search(r'(src|href)="(?!data:)', html)
    assert html.count("1.8233") >= 2
    assert "higher (worse)" in html  # unsolved starts must not pass for agreement
    assert (
        json.loads((tmp_path / "flat-500-central" / "study.json").read_text("utf-8"))["scenario"][
            "settings"
        ]["stopping"]
        == "paper"
    )


def test_a_slope_of_the_other_sign_is_stated(finished):
    summary = summarise(Study.open(finished))
    rows = [replace(row, slope=-0.03 + 1e-4 * row.trial) for row in summary.kept]
    comparisons = {
        name: Reproduction(name, replace(summary, kept=rows)) for name in paper.PUBLISHED
    }
    assert comparisons["flat-1000"].sign == "same"
    assert any("opposite sign" in line for line in comparisons["flat-1000-apart"].disagreements())


def test_every_trial_counts_unless_screening_is_asked_for(finished):
    study = Study.open(finished)
    study.rows[3] = replace(study.rows[3], objective=50.0)
    assert len(summarise(study).kept) == 8
    assert "screening" not in str(study_text.facts(summarise(study)))
    study.plan = study.work._plan = replace(study.plan, screen=True)
    summary = summarise(study)
    assert 3 not in [row.trial for row in summary.kept]
    subject = Subject.of([summary], chromosomes=summary.chromosomes[:2])
    for plot in catalogue.plots_for(subject).values():
        texts = " ".join(text.get_text() for text in plot.drawn(subject).findobj(Text))
        assert f"{8 - len(summary.kept)} dropped by screening" in " ".join(texts.split())


def test_the_summary_says_first_where_large_territories_lie(finished):
    summary = summarise(Study.open(finished))
    rows = [replace(r, slope=-0.02 + 1e-4 * r.trial, start_slope=-0.03) for r in summary.kept]
    text = study_text.size_and_position(replace(summary, kept=rows))
    assert text.startswith("Large territories lie further in than small ones. That is less so")


def test_a_table_that_is_held_open_does_not_end_a_study(finished, tmp_path, monkeypatch):
    rename = Path.replace

    def as_on_windows(self, target):
        if target.name in ("trials.csv", "summary.csv"):
            raise PermissionError(13, "Access is denied")
        return rename(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.warns(UserWarning, match="open in another program"):
        eg.study(replace(PLAN, trials=2), tmp_path, jobs=1)
    assert read(tmp_path / "trials-new.csv") == read(finished / "trials.csv")[:2]
    assert (tmp_path / "chromosomes.csv").exists()
