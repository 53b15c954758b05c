"""A study's folder: nothing of others' is lost, nothing stale stays, and every gap is named."""

import csv
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.rendering.figures import catalogue
from ellipsoid_gui.report import study_tables, study_text
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies import archive, ownership
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies
from ellipsoid_gui.studies.summary import summarise

PLAN = eg.Plan(small_cell(), 8, sampling=Sampling(model="crowding"))
SWEEP = replace(PLAN, sweep=eg.Sweep("stiffness", (1, 2)))


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def centers(folder):
    return np.concatenate([cells.centers for cells in Study.open(folder).population()])


@pytest.fixture
def folder(tmp_path):
    eg.study(PLAN, tmp_path / "pop", jobs=1)
    return tmp_path / "pop"


@pytest.mark.parametrize(
    ("plan", "name"),
    [
        (PLAN, "agreement.csv"),
        (PLAN, "radial.png"),
        (PLAN, "study.json"),
        (PLAN, "blocks/000001.npz"),
        (SWEEP, "sweep.svg"),
        (SWEEP, "stiffness-2/contacts.pdf"),
    ],
)
def test_a_strangers_file_is_refused_before_anything_is_written(tmp_path, plan, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(eg.InputError) as refusal:
        Study.create(plan, tmp_path)
    assert "overwrite" in refusal.value.note.options
    assert contents(tmp_path) == before
    assert Study.create(plan, tmp_path, overwrite=True).leaves[0].missing() == [1, 2, 3, 4]


def test_an_edited_table_is_the_users_until_overwrite(folder):
    table, block = folder / "summary.csv", folder / "blocks" / "000001.npz"
    own, made = table.read_bytes(), block.stat().st_mtime_ns
    table.write_bytes(own + b"my remark")
    with pytest.raises(eg.InputError, match=r"summary\.csv"):
        eg.study(PLAN, folder)
    eg.study(PLAN, folder, overwrite=True)
    assert (table.read_bytes(), block.stat().st_mtime_ns) == (own, made)


def test_a_file_that_appears_during_the_work_is_kept(tmp_path):
    study = Study.create(PLAN, tmp_path)
    list(run_studies([study], 1))
    (tmp_path / "summary.csv").write_text("mine")
    study_tables.write_all(study)
    assert (tmp_path / "summary.csv").read_text() == "mine"
    assert "summary-new.csv" in study.notes[tmp_path / "summary.csv"]


def test_overwrite_leaves_nothing_of_another_study_and_all_else(tmp_path, folder):
    eg.study(SWEEP, out := tmp_path / "out", jobs=1)
    (out / "stiffness-2" / "notes.txt").write_text("mine")
    eg.study(replace(PLAN, scenario=small_cell(seed=9)), out, jobs=1, overwrite=True)
    eg.study(PLAN, out, jobs=1, overwrite=True)
    np.testing.assert_array_equal(centers(out), centers(folder))
    assert [p.name for p in out.glob("stiffness-*/*") if p.suffix != ".lock"] == ["notes.txt"]


def test_results_of_an_earlier_run_go(tmp_path):
    with Study.create(SWEEP, tmp_path) as study:
        list(run_studies([study], 1))
        study_tables.write_all(study)
        for each, name in ((study, "agreement.csv"), (study.leaves[0], "radial.svg")):
            each.publish(each.path / name, lambda path: path.write_text("old"))
    eg.study(replace(SWEEP, trials=4), tmp_path, jobs=1)
    assert not [*tmp_path.rglob("*.svg"), *tmp_path.glob("agreement*")]
    list(run_studies([Study.create(replace(SWEEP, trials=12), tmp_path)], 1))  # then it is killed
    assert not list(tmp_path.glob("*.csv"))


def test_every_plot_of_a_study_is_guarded():
    of_others = {"comparison", catalogue.SELECTED, catalogue.DIFFERENCE}
    of_others |= {topic.tested for topic in catalogue.Topic}
    assert set(catalogue.PLOTS) - of_others <= set(ownership.PLOTS)


def test_a_folder_in_use_is_refused_until_its_process_is_killed(folder):
    script = (
        "import sys; from ellipsoid_gui.studies.folder import Study\n"
        "study = Study.create(Study.open(sys.argv[1]).plan, sys.argv[1])\n"
        "print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, folder], **pipes) as process:
        process.stdout.readline()
        before = contents(folder) if sys.platform != "win32" else None
        with pytest.raises(eg.InputError, match="another run is using"):
            eg.study(replace(PLAN, trials=12), folder, overwrite=True)
        assert before is None or contents(folder) == before
        assert len(Study.open(folder).population()) == 8
        process.kill()
    (folder / "blocks" / ".0123456789ab.part").write_text("half")
    eg.study(PLAN, folder)
    assert not list(folder.rglob("*.part"))


def test_a_folder_in_use_is_refused_within_one_process(tmp_path):
    for _ in run_studies([Study.create(PLAN, tmp_path)], 1):
        with pytest.raises(eg.InputError, match="another run is using"):
            Study.create(PLAN, tmp_path)


@pytest.mark.parametrize("fault", ["missing", "damaged"])
def test_a_lost_block_is_named_and_the_others_are_used(folder, tmp_path, fault):
    whole, block = centers(folder), folder / "blocks" / "000002.npz"
    block.unlink() if fault == "missing" else block.write_bytes(block.read_bytes()[:100])
    study = Study.open(folder)
    for each in (study, archive.unpack(archive.files_in(study), tmp_path / "copy")):
        (note,) = each.population().notes
        assert note.code == "incomplete-study"
        assert note.startswith(f"Only 6 of 8 cells remain: blocks/000002.npz is {fault}")
        assert note in study_text.report([summarise(each)])
    np.testing.assert_array_equal(centers(folder), np.delete(whole, [2, 3], axis=0))
    eg.study(PLAN, folder, jobs=1)
    np.testing.assert_array_equal(centers(folder), whole)
    assert not Study.open(folder).population().notes


def test_an_extension_that_was_killed_keeps_the_earlier_cells(folder):
    study_tables.write_all(Study.create(replace(PLAN, trials=400), folder))
    with (folder / "summary.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert row["cells"] == "8"
    assert row["incomplete"].startswith("Only 8 of 400 cells remain")


def test_lost_trials_are_named(tmp_path):
    leaf = Study.open(shutil.copytree(FIXTURES / "study-v1", tmp_path / "s")).leaves[0]
    leaf.work.file(1).write_text("{")
    assert "Only 1 of 2 trials remain: trials/000001.json is damaged" in study_text.report(
        [summarise(Study.open(leaf.path))]
    )
    leaf.work.file(2).unlink()
    (note,) = Study.open(leaf.path).population().notes
    assert "trials/000002.json is missing" in note


@pytest.mark.parametrize(("name", "more"), [("study-v1", 0), ("study-v2", 4)])
def test_a_folder_of_an_earlier_version_resumes(tmp_path, name, more):
    plan = Study.open(old := shutil.copytree(FIXTURES / name, tmp_path / name)).plan
    summaries = eg.study(replace(plan, trials=plan.trials + more), old, jobs=1)
    assert {summary.results.cells for summary in summaries} == {plan.trials + more}
    assert not list(old.rglob("*-new.*"))
