"""Small made-up files that are easy to misread, each with its right reading.

A copy in a file of points is the eight corners of a box with the half-sides 0.6, 0.4 and 0.2.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.base.notes import advising, keyword
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.tables.reading import Reading

FOLDER = Path(__file__).parents[2] / "fixtures" / "readings"
BOX = np.sqrt(5) * np.array([0.6, 0.4, 0.2])


def read(name, **choices):
    opened = opening.read(FOLDER / name, Reading(**choices))
    return opened.cell.problem, " ".join(opened.notes)


@pytest.mark.parametrize(
    ("name", "choices", "groups", "said"),
    [
        ("two-runs-one-cell-number.csv", {"cell": "4/2/runB"}, "22", "Cell 4/2/runB"),
        ("allele-column-with-prefix.csv", {}, "55", "2 points belong to no copy"),
        ("allele-minus-one.csv", {}, "55", "5 points belong to no copy"),
        ("field-of-traces.ecsv", {"cell": "1/2"}, ["xxxxx"], "one copy alone"),
        ("beads.cmm", {}, "1122", "32 points"),
        ("copies-A-B.3dg", {}, "1122", "32 points"),
        ("blocks.n3d", {}, "1234", "32 points"),
        ("blocks.nucle3d", {}, "1234", "32 points"),
        ("locus-column.tsv", {}, "1122", "32 points"),
        ("homolog-number.tsv", {}, "1122", "32 points"),
        ("minus-nan.3dg", {}, "112", "2(mat) has 0"),
        ("whole-copy-nan.3dg", {}, "112", "2(mat) has 0"),
        ("haplotype-in-column-6.bed", {}, "1122", "32 points"),
        ("fofct-no-cell-column.csv", {"anyway": True}, ["19"] * 4, "not of one cell"),
    ],
)
def test_boxes(name, choices, groups, said):
    problem, notes = read(name, **choices)
    assert [body.group for body in problem.bodies] == list(groups)
    np.testing.assert_allclose(problem.semi_axes, [BOX] * len(groups))
    assert said in notes
    assert (problem.units == "µm") == name.startswith(("two", "field", "locus", "homo", "fofct"))


@pytest.mark.parametrize(
    ("name", "megabases", "pairs", "said"),
    [
        ("tiny-chromosome-and-gi-contigs.sizes", np.repeat([90, 61, 33, 8, 0.03], 2), 5, "8 cont"),
        ("chromosomes-among-clones.sizes", np.repeat([1, 1.4, 2, 2.9, 4], 2), 5, "6 contigs"),
        ("arms-p-q.sizes", np.repeat([2200, 1800, 1000], 2), 3, "chr1 = chr1p + chr1q"),
        ("parts.sizes", np.repeat([600, 700, 500], 2), 3, "parts were joined"),
        ("sequences.dict", [90, 90, 60, 60, 50, 10], 2, "chrM (not in the nucleus)"),
        ("cytoBand.txt", np.repeat([90, 60, 40], 2), 3, "largest end"),
        ("phased-two-X-two-Y.len", [90, 90, 60, 60, 50, 10], 2, "Left out: X(pat), Y(mat)"),
        ("bins.gtrack", [50, 50, 30, 30], 2, "not used: id, radius, edges"),
        ("length-against-end.tsv", np.repeat([40, 20, 15], 2), 3, "End − Start gives 190 Mbp"),
        ("unit-is-no-unit.tsv", [90, 90, 70, 70], 2, "not used: role, unit"),
        ("sequence_report.tsv", [90, 90, 70, 70], 2, "2 contigs"),
    ],
)
def test_genomes(name, megabases, pairs, said):
    problem, notes = read(name, density=1)
    np.testing.assert_allclose(problem.volumes, megabases)
    assert len(problem.homolog_pairs) == pairs
    assert said in notes


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("two-runs-one-cell-number.csv", "2 cells; choose one .* 4/2/runA .* 4/2/runB"),
        ("field-of-traces.ecsv", "3 cells; choose one"),
        ("objects-counter.csv", "'X' is voxels.*voxel_size=…"),
        ("cellprofiler.csv", "'AreaShape_Volume' is voxels.*unit=…"),
        ("bad-first-row.sizes", "line 1, column 2: 'n/a' is not a number"),
        ("fofct-no-cell-column.csv", "probably not of one cell"),
        ("fofct-custom-build.csv", r"short region.*19\(1\) spans 2.01 Mb"),
        ("cyrillic-windows.csv", "Первая.*encoding=…"),
        ("binned-values.bedgraph", "holds values"),
    ],
)
def test_questions_and_refusals(name, message):
    with pytest.raises(eg.InputError, match=message):
        read(name)


@pytest.mark.parametrize(
    ("name", "choices", "volumes"),
    [
        ("colour-first.csv", {}, {"a": 10, "b": 12, "c": 14}),
        ("cyrillic-windows.csv", {"encoding": "cp1251"}, {"Первая": 12, "Вторая": 10}),
        ("cellprofiler.csv", {"unit": "um"}, {"1": 25133, "2": 12566, "3": 8378}),
        ("cellprofiler.csv", {"voxel_size": 0.1}, {"1": 25.133, "2": 12.566, "3": 8.378}),
        ("radiomics.csv", {}, {"1": 201, "2": 126, "3": 151, "4": 33.5}),
    ],
)
def test_territories(name, choices, volumes):
    problem, _ = read(name, **choices)
    found = {
        body.name: volume for body, volume in zip(problem.bodies, problem.volumes, strict=True)
    }
    assert found == pytest.approx(volumes, rel=3e-3)


def test_pyradiomics_lengths_become_semi_axes():
    np.testing.assert_allclose(read("radiomics.csv")[0].semi_axes[0], [6, 4, 2], atol=1e-3)


def test_centres_in_voxels_beside_calibrated_volumes():
    with pytest.raises(eg.InputError, match=r"0.3% full.*centres are in voxels"):
        read("objects-counter.csv", unit="um")
    cell = eg.load(FOLDER / "objects-counter.csv", voxel_size=(0.1, 0.1, 1))
    np.testing.assert_allclose(cell.problem.volumes, [25.1, 12.6, 8.4, 9.4])
    apart = np.linalg.norm(cell.placement.centers[0] - cell.placement.centers[1])
    assert apart == pytest.approx(np.linalg.norm([4, 1, 3]))


def test_the_other_sex_of_a_phased_genome():
    bodies = eg.load(FOLDER / "phased-two-X-two-Y.len", sex="xx").problem.bodies
    assert [body.group for body in bodies] == list("1122XX")


def test_the_ends_can_be_taken_in_place_of_a_length():
    problem, _ = read("length-against-end.tsv", density=1, columns={"Length": "ignore"})
    np.testing.assert_allclose(problem.volumes[::2], [90, 60, 40])


def test_binned_values_are_exported_as_means_by_length(tmp_path, capsys):
    cell, out = tmp_path / "cell.json", tmp_path / "x.csv"
    eg.save(eg.load(FOLDER / "beads.cmm"), cell)
    values = FOLDER / "binned-values.bedgraph"
    assert main(["export", str(cell), "--values", str(values), "--out", str(out)]) == 0
    assert "mean by length" in capsys.readouterr().err
    lines = (line for line in out.read_text("utf-8-sig").splitlines() if line[0] != "#")
    assert [float(row["value: column 4"]) for row in csv.DictReader(lines)] == pytest.approx(
        [0.4] * 4
    )


def test_load_passes_every_note_on_as_a_warning():
    path = FOLDER / "whole-copy-nan.3dg"
    with pytest.warns(UserWarning) as caught:
        eg.load(path)
    assert [str(each.message) for each in caught] == [
        f"{path}: {advising(note, keyword)}" for note in opening.read(path).notes
    ]
    assert {each.filename for each in caught} == {__file__}


def test_the_command_line_stops_at_a_doubt_and_can_go_on(capsys):
    path = str(FOLDER / "fofct-no-cell-column.csv")
    assert main(["preview", path]) == 2
    assert "--anyway" in capsys.readouterr().err
    assert main(["preview", path, "--anyway"]) == 0
    assert "Opened anyway" in capsys.readouterr().out
    assert main(["preview", str(FOLDER / "objects-counter.csv"), "--voxel-size", "0.1,0.1,1"]) == 0
