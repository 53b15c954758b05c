"""No command or function replaces an input, a stranger's file, a study's own or other work."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats import destinations, files, scratch
from ellipsoid_gui.formats.destinations import Guard, Inputs, WouldReplace
from ellipsoid_gui.formats.results import RECORD, ResultFolder
from ellipsoid_gui.measured import comparing
from ellipsoid_gui.solver.run import Run
from ellipsoid_gui.studies import ownership

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TWO = "compare few.csv mine/a.csv --jobs 1"  # two groups, which needs no sampling


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sampled") / "pop"
    eg.sample(small_cell(), 8, folder, model="crowding", jobs=1)
    return folder


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, sampled):
    monkeypatch.chdir(tmp_path)
    Path("mine").mkdir()
    for name in ("few.csv", "mine/a.csv"):
        shutil.copyfile(FIXTURES / "cases" / "79-few-cells.csv", name)
    shutil.copyfile(FIXTURES / "cases" / "80-with-population.ellipsoid", "p.ellipsoid")
    shutil.copytree(sampled, "pop")
    eg.save(small_cell(max_iterations=2), "start.json")


def run(line):
    return main(line.split())


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def names(folder):
    return {path.name for path in Path(folder).iterdir()} - {RECORD}


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("compare few.csv --out .", "cells.csv: already there"),
        ("compare few.csv --out pop", "holds a study"),
        ("compare few.csv --out pop/blocks", "keeps its cells"),
        ("compare few.csv --affinity cells.csv --out .", "the input"),
        ("export mine --cell 1 --out mine/a.csv", "the input"),
        ("export mine --cell 1 --out hard.csv", "the input"),
        ("export pop --cell 1 --out pop/study.json", "study's own"),
        ("export pop --cell 1 --out pop/STUDY.JSON", "study's own"),
        ("export pop --cell 1 --out pop/homologs.csv", "study's own"),
        ("export pop --out pop/blocks/000001.npz", "study's own"),
        ("export pop --out pop/blocks/000009.npz", "study's own"),
        ("solve start.json --out pop/study.json", "study's own"),
        ("solve start.json --out a.json --history pop/summary.csv", "study's own"),
        ("solve start.json --out a.json --history start.json", "the input"),
        ("solve start.json --out a.json --history p.ellipsoid", "1 population"),
        ("solve --preset five-circles --out p.ellipsoid", "1 population"),
        ("fit cell.csv --out p.ellipsoid", "1 population"),
        ("render start.json --movie turntable --out turn.png", "turn-0002.png: already there"),
        ("render start.json --values turn-0002.png --out turn-0002.png", "the input"),
        ("sample start.json --cells 8 --out pop/blocks", "its cells"),
        ("reproduce --out .", "report.html: already there"),
    ],
)
def test_a_refusal_comes_before_the_work_and_changes_nothing(line, reason, capsys, monkeypatch):
    for name in ("cells.csv", "report.html", "turn-0002.png"):
        shutil.copyfile("few.csv", name)
    Path("cell.csv").write_text("name,x,y,z,radius\nA,0,0,0,1\nB,2,0,0,1\nC,0,2,1,1\nD,1,-1,2,1\n")
    os.link("mine/a.csv", "hard.csv")
    monkeypatch.setattr(Run, "__init__", None)
    monkeypatch.setattr(comparing, "compare", None)
    before = everything()
    assert run(line) == 2
    told = capsys.readouterr().err
    assert reason in told and "(--overwrite)" in told
    assert everything() == before


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_a_link_does_not_hide_what_it_leads_to():
    for link, target in (("l.csv", "mine/a.csv"), ("l.json", "pop/study.json"), ("l", "pop")):
        Path(link).symlink_to(target)
    before = everything()
    for out in ("l.csv", "l.json", "l/study.json"):
        assert run(f"export mine --cell 1 --out {out}") == 2
    assert run("compare few.csv --out l") == 2
    assert everything() == before


def test_a_result_and_its_history_are_two_files(capsys):
    assert run("solve start.json --out a.json --history A.JSON --overwrite") == 2
    assert "one file" in capsys.readouterr().err


def test_named_files_are_replaced_and_overwrite_overrules():
    for _ in range(2):
        assert run("export pop --cell 1 --out pop/cell.csv") == 0
        assert run("export mine --out mine/all.npz") == 0
        assert run("solve start.json --out run.ellipsoid --history steps.csv") == 0
    assert run("solve start.json --out start.json") == 0
    assert run("solve start.json --seed 2 --start uniform --out run.ellipsoid") == 2
    assert run("solve start.json --out p.ellipsoid --overwrite") == 0
    assert run("export mine --cell 1 --out mine/a.csv --overwrite") == 0
    assert len(Path("mine/a.csv").read_text("utf-8-sig").splitlines()) == 5


def test_a_configuration_that_was_typed_is_an_input():
    typed = json.loads(Path("start.json").read_text("utf-8"))
    del typed["made_with"]
    Path("start.json").write_text(json.dumps(typed))
    assert run("solve start.json --out start.json") == 2


def test_python_follows_the_same_rule():
    cells, start, before = eg.load_cells("mine"), eg.load("start.json"), everything()
    cell = eg.load_cells("pop").cell(0)
    for write in (
        lambda **how: eg.export(cell, "mine/a.csv", **how),
        lambda **how: eg.export(cells, "pop/blocks/000001.npz", **how),
        lambda **how: eg.save(start, "pop/study.json", **how),
    ):
        with pytest.raises(eg.InputError, match="overwrite="):
            write()
        assert everything() == before
        write(overwrite=True)
        before = everything()
    Path("pop/radial.png").write_bytes(b"a plot")
    with pytest.raises(eg.InputError, match="study's own"):
        eg.render(cell, "pop/radial.png")


def test_a_study_does_not_write_over_its_input():
    with pytest.raises(WouldReplace, match="the input"):
        Guard(Inputs("pop/chromosomes.csv")).check_study("pop")
    Guard(Inputs("pop", "few.csv")).check_study("pop")


def test_the_rule_knows_every_file_of_a_study():
    for name in (*ownership.result_names(), ownership.LOCK_FILE, ownership.RECORD_FILE):
        Path("pop", name).touch()
        with pytest.raises(WouldReplace):
            Guard().check(Path("pop", name))


@pytest.mark.parametrize("recorded", [True, False], ids=["recorded", "as of version 0.1"])
def test_a_rerun_leaves_one_run_s_results(recorded, capsys):
    assert run(f"{TWO} --out t --plots svg") == 0
    assert {"cells.csv", "comparison.txt", "homologs.svg"} < names("t")
    Path("t/notes.txt").write_text("mine")
    if not recorded:
        Path("t", RECORD).unlink()
    assert run("compare pop --chromosomes 0,1 --out t") == 0
    assert names("t") == {"pair.csv", "pair.png", "neighbours.csv", "neighbours.png", "notes.txt"}
    Path("t/pair.csv").write_text("my own sums")
    assert run("compare pop pop --out t") == 2
    assert "pair.csv: already there, and has been changed" in capsys.readouterr().err
    assert run("compare pop pop --out t --overwrite") == 0
    written = {f"{stem}.{end}" for stem in ("comparison", "neighbours") for end in ("csv", "png")}
    assert names("t") == {*written, "notes.txt"}


def test_a_failed_run_keeps_the_last_results():
    def write(name, fail):
        with ResultFolder("out", "count", ["a", "b"], Guard()).replacing() as new:
            (new / name).write_text(name)
            if fail:
                raise KeyboardInterrupt

    write("a", fail=False)
    with pytest.raises(KeyboardInterrupt):
        write("b", fail=True)
    assert names("out") == {"a"}
    with pytest.raises(WouldReplace, match="not written by `other`"):
        ResultFolder("out", "other", ["A"], Guard())


def test_a_shorter_movie_leaves_no_frames_of_the_last():
    line = "render cell.json --out f.png --movie turntable --size 32x32 --seconds"
    eg.save(eg.load_cells("pop").cell(0), "cell.json")
    assert run(f"{line} 0.12") == 0
    assert run(f"{line} 0.08") == 2
    assert run(f"{line} 0.08 --overwrite") == 0
    assert sorted(path.name for path in Path().glob("f*.png")) == ["f-0001.png", "f-0002.png"]


@pytest.mark.parametrize("nameless", [True, False])
def test_a_kill_leaves_no_part_file(nameless):
    if nameless and (descriptor := scratch._nameless(Path())) is not None:
        os.close(descriptor)
    elif nameless:
        pytest.skip("this disk has no files without a name")
    script = (
        "import os\nfrom ellipsoid_gui.formats import files, scratch\n"
        f"{'' if nameless else 'scratch._nameless = lambda _: None'}\n"
        "with files.replacing('few.csv') as new:\n    new.write_text('half')\n    os._exit(9)"
    )
    before = everything()
    assert subprocess.run([sys.executable, "-c", script]).returncode == 9
    if not nameless:
        assert list(Path().glob(".*.part"))
        files.check_writable("other.csv")
    assert everything() == before


def test_the_scratch_file_of_a_living_writer_stays(monkeypatch):
    monkeypatch.setattr(scratch, "_nameless", lambda _: None)
    with files.replacing("a") as new:
        new.write_text("whole")
        destinations.Guard().check("b")
    assert Path("a").read_text() == "whole"


@pytest.mark.parametrize("damage", [Path.unlink, lambda path: path.write_bytes(b"PK")])
def test_every_command_names_a_lost_block(damage, capsys):
    damage(Path("pop/blocks/000002.npz"))
    for line in (
        "describe pop", "compare pop --chromosomes 0,1 --out t --plots svg",
        "solve pop --cell 1 --max-iterations 0 --out a.json", "export pop --cell 1 --out a.csv",
        "render pop --panel radial --out a.svg", "export pop --out all.npz",
    ):  # fmt: skip
        assert run(line) == 0
        told = "".join(capsys.readouterr())
        assert "000002.npz" in told and "Only 6 of 8 cells" in told, line
    assert "Wrote 6 cells" in told
