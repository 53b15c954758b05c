"""A project that goes through a command keeps all that the command did not change."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES, problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.base import limits
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model.look import Camera, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.views import launch

PATH = Path("p.ellipsoid")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened():
    return project_file.decode(PATH.read_bytes())


def solve(file, *options, out=PATH):
    return main(["solve", str(file), *options, "--out", str(out)])


def worked(configuration, position=None):
    eg.save(configuration, "start.json")
    assert solve("start.json") == 0
    made = replace(
        opened(),
        look=Look(hidden=(1,), coloring="column", column="Genes"),
        camera=Camera((0.6, 0.0, -0.8), (0.8, 0.0, 0.6), (1.0, 2.0, 3.0), 4.5),
        values=Values({"Genes": {"1": 1.5}}),
        compared=True,
    )
    if position is not None:
        made.history.position = position
    project_file.save(made, PATH)
    return made


def steps(history):
    return [(s.number, s.objective, s.placement.centers.tolist()) for s in history.steps]


def rest(made):
    return vars(made) | {"history": None, "earlier": None, "values": made.values.columns}


@pytest.mark.parametrize("options", [[], ["--max-iterations", "3"]])
def test_solving_on_adds_to_the_iterations(options):
    before = worked(small_cell(max_iterations=4))
    assert solve(PATH, *options) == 0
    after = opened()
    assert (rest(after), after.earlier) == (rest(before), ())
    assert steps(after.history)[:5] == steps(before.history)
    assert [step.number for step in after.history.steps] == list(range(8 if options else 9))
    assert after.history.runs == 2
    assert eg.verify(after.shown)


@pytest.mark.parametrize(
    ("options", "position"),
    [("--repeat", None), ("--shapes exact", None), ("--volume 70", None),
     ("--start uniform", None), ("", 1)],
)  # fmt: skip
def test_a_run_that_is_not_continued_is_kept_as_an_earlier_one(options, position):
    before = worked(small_cell(max_iterations=4), position)
    assert solve(PATH, *options.split()) == 0
    after = opened()
    assert rest(after) == rest(before)
    assert [steps(run) for run in after.earlier] == [steps(before.history)]
    assert after.earlier[0].configuration.problem == before.history.configuration.problem
    assert eg.verify(after.shown)


def test_shrinking_keeps_the_run_that_was_shrunk():
    before = worked(problem((2, 2), [(1, 1)] * 4, max_iterations=2))
    assert solve(PATH, "--shrink") == 0
    after = opened()
    assert (rest(after), after.shown.result.max_overlap) == (rest(before), 0)
    assert steps(after.earlier[0])[:3] == steps(before.history)


def test_a_packing_that_cannot_be_shrunk_is_still_written(capsys):
    eg.save(problem((2, 2), [(1.3, 1.3)] * 2 + [(0.01, 0.01)]), "start.json")
    assert solve("start.json", "--shrink", out="out.json") == 2
    assert "out.json holds the packing" in capsys.readouterr().err
    assert eg.verify(eg.load("out.json"))


def test_the_window_with_options_gets_the_whole_project(monkeypatch):
    before, given = worked(small_cell(max_iterations=4)), []
    monkeypatch.setattr(launch, "launch", lambda shown: given.append(shown) or 0)
    assert main([str(PATH), "--volume", "70"]) == 0
    assert rest(given[0]) == rest(before)
    assert steps(given[0].earlier[0]) == steps(before.history)


def test_the_window_gets_a_project_with_its_name_and_a_table_to_preview(monkeypatch):
    worked(small_cell(max_iterations=1))
    Path("genome").write_text("chr1\t9000000\nchr2\t7000000\n")
    given = []
    monkeypatch.setattr(
        launch, "launch", lambda _, path=None, to_open=None: given.append((path, to_open)) or 0
    )
    assert main([str(PATH)]) == main(["genome"]) == 0
    assert given[0] == (Path(PATH), None)
    assert given[1][1].name == "genome"


def test_saving_onto_a_project_from_python_keeps_the_rest():
    before = worked(small_cell(max_iterations=4))
    solved = eg.solve(eg.load(PATH))
    eg.save(solved, PATH)
    after = opened()
    assert (rest(after), after.shown.result) == (rest(before), solved.result)
    assert steps(after.earlier[0]) == steps(before.history)


def test_the_measured_cell_and_a_table_s_values_reach_the_project():
    Path("cell.csv").write_text(
        "name,x,y,z,radius,genes\nA,0,0,0,1,7\nB,1.5,0,0,1,9\nC,0,2,1,1,3\nD,1,-1,2,1,4\n"
    )
    for command in ("solve", "fit"):
        assert main([command, "cell.csv", "--out", str(PATH), "--overwrite"]) == 0
        assert opened().values.columns["genes"]["B"] == 9
    assert solve(PATH, "--start", "uniform") == 0
    assert opened().history.measured.placement.centers.shape == (4, 3)


def test_unknown_keys_are_named_at_every_level(capsys):
    document = json.loads((FIXTURES / "configuration-v1.json").read_text())
    Path("a.json").write_text(json.dumps(document))
    assert solve("a.json", "--max-iterations", "0") == 0
    assert "not saved" not in capsys.readouterr().err
    document["Slide"] = False
    for place in ("container", "settings", "result"):
        document[place][f"my_{place}"] = 0
    for body in document["bodies"]:
        body["Dye"] = "Cy3"
    Path("a.json").write_text(json.dumps(document))
    assert solve("a.json", "--max-iterations", "0") == 0
    told = capsys.readouterr().err
    for name in ("'Slide'", "'my_container' in container", "'my_settings'", "'my_result'"):
        assert name in told
    assert told.count("'Dye' in bodies") == 1
    with pytest.warns(UserWarning, match="'Slide'"):
        eg.load("a.json")

    with zipfile.ZipFile(PATH) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    index = json.loads(parts["project.json"])
    index["steps"][0]["remark"] = index["configuration"]["container"]["stain"] = "a"
    with zipfile.ZipFile(PATH, "w") as archive:
        for name, data in (parts | {"project.json": json.dumps(index)}).items():
            archive.writestr(name, data)
    assert main(["describe", str(PATH)]) == 0
    assert "'stain' in container in configuration, 'remark' in steps" in capsys.readouterr().err


@pytest.mark.parametrize("room", [12_000, 16_000])
def test_a_project_over_the_limit_is_thinned_and_keeps_its_result(room, monkeypatch, capsys):
    whole = worked(small_cell()).history
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 2**16 + room)
    assert solve("start.json", "--overwrite") == 0
    thin = opened().history
    assert f"thinned to {len(thin.steps)} of {len(whole.steps)} steps" in capsys.readouterr().err
    assert len(thin.steps) + thin.left_out == len(whole.steps)
    assert all(step in steps(whole) for step in steps(thin))
    assert thin.frames[0].number == 0
    assert replace(thin.to_save().result, seconds=0) == replace(whole.to_save().result, seconds=0)


def test_thinning_keeps_the_shown_iteration():
    history = worked(small_cell(), position=3).history
    thin = history
    for _ in range(10):
        thin = thin.thinned()
    assert thin.frames == [history.frames[k] for k in (0, 3, -1)]
    assert thin.shown is history.shown


def test_a_large_result_is_written_so_that_it_opens(monkeypatch):
    centers = np.random.default_rng(0).normal(size=(20, 16))
    spheres = problem((9,) * 16, [(1,) * 16] * 20, centers=centers)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 20_000)
    eg.save(spheres, "a.json")
    again = eg.load("a.json")
    assert again.problem == spheres.problem
    np.testing.assert_array_equal(again.placement.centers, centers)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.warns(UserWarning, match="holds the result, but is larger"):
        eg.save(spheres, "b.json")
    assert Path("b.json").read_bytes() == Path("a.json").read_bytes()
