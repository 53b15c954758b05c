"""Attractions, their fit to a Hi-C map, and the commands that take a map."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats.contacts.maps import ContactMap
from ellipsoid_gui.populations.attractions import Target
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.populations.shared_volume import SharedVolume
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.sampling.sweep import energy
from ellipsoid_gui.sampling.terms.pairs import per_volume
from ellipsoid_gui.studies import fitting
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies

HUMAN = [*map(str, range(1, 23)), "X"]


def numbered_cell():
    """From 1, as a map's chromosome 0 holds its unplaced sequence."""
    cell = small_cell()
    bodies = (replace(body, group=str(int(body.group) + 1)) for body in cell.problem.bodies)
    return replace(cell, problem=replace(cell.problem, bodies=tuple(bodies)))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(fitting, "ROUNDS", ((1, 1.0), (1, 0.3), (2, 0.5), (3, 1.0)))
    monkeypatch.setattr(fitting, "CELLS", 7 * fitting.CHAINS * fitting.BLOCK)
    eg.save(numbered_cell(), "small.json")
    rows = ["chromosome,1,2,3,4", "1,0,9000,5000,3000", "2,9000,0,4000,4000"]
    Path("map.csv").write_text("\n".join([*rows, "3,5000,4000,0,4000", "4,3000,4000,4000,0"]))


def run(line):
    return main(line.split())


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def plain_map(names, count=10_000, **pairs):
    sizes = np.linspace(1.5, 0.5, len(names))
    contacts = np.round(count * np.outer(sizes, sizes) * (1 - np.eye(len(names))))
    for pair, value in pairs.items():
        i, j = (names.index(name) for name in pair.split("_")[1:])
        contacts[i, j] = contacts[j, i] = value
    return HiC.of(ContactMap("map", tuple(names), contacts))


def test_the_energy_is_the_attraction_times_the_shared_volume():
    cell = small_cell(scale=3.0)
    chain = Chain(cell, Sampling())
    shared = SharedVolume(cell.problem)(chain.block(0, 1))[0]

    def total():
        return sum(energy(chain.terms, chain.state, i, True) for i in range(8)) / 2

    before = total()
    chain.change(Sampling(tables={"attractions": {"0": {"1": 0.5}, "3": {"1": -2.0}}}))
    wanted = -per_volume(cell.problem) * (0.5 * shared[0] - 2 * shared[4])
    assert wanted and total() - before == pytest.approx(wanted, abs=1e-2)


def test_planted_attractions_are_recovered_on_any_number_of_threads():
    planted = {"0": {"1": 0.1, "2": -0.1}, "1": {"3": -0.1}, "2": {"3": 0.1}}
    made = Chain(small_cell(), Sampling(tables={"attractions": planted})).block(0, 2000)
    half = np.zeros((4, 4))
    half[np.triu_indices(4, 1)] = SharedVolume(small_cell().problem)(made).mean(axis=0)
    hic = HiC.of(ContactMap("made up", tuple("0123"), half + half.T))
    plan = eg.Plan(small_cell(), 10, sampling=Sampling(hic=hic.saved()))
    one, two = (list(fitting.fit(plan, fitting.target_of(plan), n))[-1][1] for n in (1, 2))
    assert one == two
    # Four chromosomes fix only the differences between the three ways to pair them.
    sums = one["0"]["1"] + one["2"]["3"], one["0"]["2"] + one["1"]["3"]
    assert sums[0] - sums[1] == pytest.approx(0.4, abs=0.12)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fit_is_saved_said_and_never_repeated(capsys, monkeypatch):
    assert run("sample small.json --hic map.csv --cells 200 --out a --jobs 1") == 0
    said = capsys.readouterr().out
    assert "fitted to the Hi-C map map.csv" in said and "no prediction" in said
    assert rows("a/neighbours.csv")[0]["fitted_to"] == "map.csv"
    monkeypatch.setattr(fitting, "fit", None)
    assert run("sample small.json --hic map.csv --cells 300 --out a") == 0
    assert run("sample a --repeat --cells 300 --out b") == 0
    assert rows("a/neighbours.csv") == rows("b/neighbours.csv")
    assert run("sample small.json --hic map.csv --cells 300 --out a --seed 9") != 0
    assert "other settings (seed)" in capsys.readouterr().err
    assert run("describe a") == 0
    said = capsys.readouterr().out
    assert "ridge-regularised" in said and "sample a --repeat" in said
    found = eg.neighbours("a", hic="map.csv")
    assert found.r > 0.9 and "no prediction" in " ".join(found.sentences(1))


def test_a_stopped_fit_leaves_no_cells_and_a_sweep_is_fitted_once():
    sampling, sweep = Sampling(hic=HiC.read("map.csv").saved()), eg.Sweep("stiffness", (1, 2))
    plan = eg.Plan(numbered_cell(), 20, sweep=sweep, sampling=sampling)
    with Study.create(plan, "a") as study:
        (last,) = run_studies([study], 1, cancelled=lambda: True)
    assert str(last) == "Fitting to the Hi-C map: 0%"
    population = Study.open("a").leaves[0].population()
    assert not len(population) and "fit-due" in [note.code for note in population.notes]
    eg.study(plan, "a", jobs=1)
    first, second = (fitting.attractions_of(leaf.plan) for leaf in Study.open("a").leaves)
    assert first and first == second


def test_compare_takes_a_map_alone_and_no_writer_replaces_it(capsys):
    assert run("sample small.json --cells 200 --out a --jobs 1") == 0
    assert run("compare a --hic map.csv --out c --plots svg") == 0
    assert "Size alone has r" in capsys.readouterr().out and Path("c/neighbours.svg").exists()
    wanted = "chromosome other observed expected enrichment low high hic_enrichment"
    assert list(rows("c/neighbours.csv")[0]) == wanted.split()
    Path("d").mkdir()
    Path("map.csv").rename("d/neighbours.csv")
    assert run("compare a --hic d/neighbours.csv --out d") != 0
    assert "overwrite the input" in capsys.readouterr().err


def test_preview_reads_a_map_and_other_readers_name_it(capsys):
    assert run("preview map.csv") == 0
    assert "Hi-C map of 4 chromosomes" in capsys.readouterr().out
    Path("map.hic").write_bytes(b"HIC\0" + bytes(100))
    for line in ("sample map.csv --cells 9 --out a", "compare map.hic --out a"):
        assert run(line) != 0
        assert "--hic FILE" in capsys.readouterr().err
    assert run("sample small.json --hic map.csv --model crowding --cells 9 --out a") != 0
    assert not Path("a").exists()


def test_a_map_of_another_genome_is_refused():
    for names, fault in (([*HUMAN[:19], "X"], "mouse genome"), (list("ABCDE"), "in common")):
        plan = eg.Plan(eg.human_cell(), 10, sampling=Sampling(hic=plain_map(names).saved()))
        with pytest.raises(eg.InputError, match=fault):
            Study.create(plan, "a")
    assert not Path("a").exists()


def test_what_a_map_cannot_tell_is_noted_and_not_fitted():
    def target(hic, **cell):
        found = Target.of(hic, eg.human_cell(**cell).problem)
        return found, {note.code for note in found.notes}

    joined = plain_map(HUMAN, _9_22=90_000)
    found, codes = target(joined, iscn="46,XY,t(9;22)(q34;q11.2)")
    assert {"not-in-map", "derivatives-not-fitted", "pairs-not-fitted"} <= codes
    assert found.fitted.sum() == 23 * 22 // 2 - 1 and "joined-as-attraction" not in codes
    assert "joined-as-attraction" in target(joined)[1]
    found, codes = target(plain_map(HUMAN, 3, _1_2=0))
    assert "few-contacts" in codes and np.isfinite(found.logs).all()


def test_a_damaged_map_in_a_plan_is_a_plain_error():
    saved = HiC.read("map.csv").saved()
    Study.create(eg.Plan(numbered_cell(), 9, sampling=Sampling(hic=saved)), "a").close()
    plan = json.loads(Path("a/study.json").read_text("utf-8"))
    plan["sampling"]["hic"]["contacts"].pop()
    Path("a/study.json").write_text(json.dumps(plan))
    with pytest.raises(eg.InputError, match="needs contacts for each two"):
        Study.open("a")
