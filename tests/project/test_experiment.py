"""The experiment of a project: its edits, its file, and the projects of version 2."""

import json
import time
import zipfile
from dataclasses import asdict, replace

import numpy as np
import pytest
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.formats.destinations import Guard, WouldReplace
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering, saving
from ellipsoid_gui.measured.comparing import compare
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.population import held
from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.experiment import SavedExperiment
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.report import naming
from ellipsoid_gui.report.experiments import comparison_tables, verdicts

# Saved by version 0.1: two like tables, a sampled population between them, and two structures.
RELEASED = FIXTURES / "project-v2-measured.ellipsoid"
TESTED = FIXTURES / "project-v3.ellipsoid"


def opened(path):
    notes = []
    project = project_file.decode(path.read_bytes(), notes)
    assert not notes
    return project


def radii(path, reading=None):
    rows = [f"{'ab'[k % 2]},{k % 3},{k},18,{k * 7 % 10 / 10}" for k in range(24)]
    path.write_text("\n".join(["condition,replicate,cell,chr,radial", *rows]))
    return gathering.read([path], reading)


def test_measured_populations_of_version_2_become_conditions_and_keep_their_numbers(tmp_path):
    project_file.save(project := opened(RELEASED), tmp_path / "again")
    for each in (project, opened(tmp_path / "again")):
        experiment = each.experiment
        assert experiment.conditions == ["mock", "treated", "structures"]
        assert (each.survey.side, each.survey.measured_cell) == (Side.EXPERIMENT, 6 + 2)
        assert [batch.cells.assembly for batch in experiment.batches] == [""] * 3
        assert [len(pool.cells) for pool in saving.pools_of(experiment)] == [12, 2]
        found = naming.summaries_in(each)
        assert [s.name for s in found] == ["mock", "sampled", "treated", "structures", "experiment"]
        assert [p.name for p in naming.populations_in(each)] == [s.name for s in found]
        assert [len(s.population) for s in found] == [6, 8, 6, 2, 12]
    with zipfile.ZipFile(RELEASED) as archive:
        old = json.loads(archive.read("project.json"))["populations"][2]["population"]
        centers = [np.frombuffer(archive.read(b["centers"]["array"])) for b in old["blocks"]]
    assert old["assembly"] == "chromosome"
    np.testing.assert_equal([cells.centers.ravel() for cells in found[2].population], centers)


def test_the_saved_test_of_version_3_says_what_it_said():
    experiment = opened(TESTED).experiment
    found = saving.comparison_of(experiment.test(), saving.pools_of(experiment))
    assert found.span is not None and found.experiment.control == "mock"
    assert {row["verdict"] for row in comparison_tables.tested(found)} <= {
        "within",
        "depends",
        "beyond",
    }
    fresh = compare(*(saving.cells_of(batch) for batch in experiment.batches[::-1]))
    saved = found.between["comparison"]
    assert saved.p == pytest.approx(fresh.between["comparison"].p)
    assert any("range" in line for line in verdicts.lines(found))
    assert len(eg.load_cells(TESTED)) == 12


def test_a_damaged_test_is_refused_in_words():
    experiment = opened(TESTED).experiment
    test, pools = experiment.test(), saving.pools_of(experiment)
    for change in ({"topics": 3}, {"topics": [["comparison", {}]]}, {"quantity": "?"}):
        with pytest.raises(eg.InputError, match="saved test is damaged"):
            saving.comparison_of(replace(test, record=dict(test.record) | change), pools)


def test_a_test_goes_with_its_cells_and_comes_back_with_its_design():
    experiment = opened(TESTED).experiment
    other = arranging.assuming(experiment, stiffness=2.0)
    assert other.test() is None and arranging.assuming(other, stiffness=1.0).test()
    assert experiment.test("another karyotype") is None
    renamed = arranging.labelled(experiment, [(0, 0)], condition=" new  name ")
    assert (renamed.tests, renamed.design.control) == ((), "new name")
    assert arranging.labelled(experiment, [(0, 0)], removed=True).design.control is None
    assert arranging.labelled(experiment, [(0, 0)], condition="mock") is experiment
    with pytest.raises(eg.InputError, match="needs a name"):
        arranging.labelled(experiment, [(0, 0)], condition=" ")
    with pytest.raises(eg.InputError, match="already"):
        arranging.added(experiment, experiment.batches[0].cells)


@pytest.mark.parametrize("outline", [(8.0, 5.0), (8.0, 5.0, 3.0)])
def test_an_outline_given_later_is_as_one_given_on_reading(tmp_path, outline):
    (batch,) = arranging.added(SavedExperiment(), radii(tmp_path / "a.csv")).batches
    later, read = (
        saving.cells_of(batch, outline),
        radii(tmp_path / "a.csv", Reading(nucleus=outline)),
    )
    np.testing.assert_equal(*([asdict(cells) for cells in each] for each in (later, read)))
    assert later.scenario.problem == read.scenario.problem


def test_no_writer_replaces_an_experiment_unasked(tmp_path):
    experiment = arranging.added(SavedExperiment(), radii(tmp_path / "a.csv"))
    project, path = Project(History(small_cell()), experiment=experiment), tmp_path / "a.ellipsoid"
    project_file.save(project, path)
    Guard().check_project(path, project)
    fewer = arranging.labelled(experiment, [(0, 0)], removed=True)
    for other in (SavedExperiment(), fewer):
        with pytest.raises(WouldReplace, match="1 population of measured cells"):
            Guard().check_project(path, replace(project, experiment=other))


def test_twenty_thousand_cells_are_saved_and_opened_in_seconds(tmp_path):
    few = opened(TESTED).experiment.batches[0].cells
    first = next(iter(few))
    cells = [
        replace(
            first, centers=first.centers + k, observation=replace(first.observation, name=str(k))
        )
        for k in range(20_000)
    ]
    experiment = arranging.added(SavedExperiment(), replace(few, blocks=tuple(map(held, cells))))
    began = time.process_time()
    project_file.save(Project(History(small_cell()), experiment=experiment), tmp_path / "a")
    (batch,) = opened(tmp_path / "a").experiment.batches
    assert time.process_time() - began < 10
    np.testing.assert_equal(asdict(batch.cells.blocks[-1].read()), asdict(cells[-1]))
