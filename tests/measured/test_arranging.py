"""Conditions and replicates: from columns, folders, files' names and a layout."""

import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.formats import layout
from ellipsoid_gui.formats.folders import RECORD
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering, pooling

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
HEADER = "cell,chromosome,x (um),y (um),z (um),nucleus_a,nucleus_b,nucleus_c"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, "utf-8")
    return name


def files(*names, cells=3):
    for name in names:
        points = np.random.default_rng(list(name.encode())).uniform(-1.5, 1.5, (2 * cells, 3))
        rows = [f"{k // 2},{18 + k % 2},{x},{y},{z},8,6,3" for k, (x, y, z) in enumerate(points)]
        write(f"exp/{name}.csv", "\n".join([HEADER, *rows]))


def read(path="exp", **choices):
    return gathering.read([path], Reading(**choices))


def places(population):
    return Counter(f"{row.condition}|{row.replicate}" for row in population.table)


def said(population, code):
    return " ".join(note for note in population.notes if note.code == code)


def test_columns_give_the_condition_the_replicate_and_the_source():
    found = read(CASES / "condition-replicate.csv")
    assert places(found) == {f"{c}|{k}": 4 for c in ("control", "treated") for k in "123"}
    radial = [np.linalg.norm(c.centers[0] / (8, 6, 3), axis=1).mean() for c in found]
    assert np.reshape(radial, (2, -1)).mean(axis=1) == pytest.approx([0.346, 0.731], abs=5e-4)
    sources = {row.source for row in read(CASES / "numbers-restart-field.csv").table}
    assert len(sources) == 3 and all(s.startswith("numbers-restart-field.csv: ") for s in sources)


def labelled(*labels, title="treatment"):
    rows = [f"{label},{k // 2},18,0.{k + 11}" for k, label in enumerate(labels)]
    return read(write("t.csv", "\n".join([f"{title},cell,chromosome,radial", *rows])))


def test_a_blank_condition_is_named_and_is_no_group():
    found = labelled("none", "none", "", "", "b", "", "NA", "NA")
    assert places(found) == {"none|": 1, "b|": 1}
    assert "left out: line 4, 5, 8, 9" in said(found, "no-label")
    merged = labelled("a", "", "", "", "b", "")
    assert places(merged) == {"a|": 2, "b|": 1}
    assert "from the row above: line 3, 4, 5, 7" in said(merged, "label-from-above")
    assert places(labelled("", "", "", "")) == {"|": 2}
    with pytest.raises(eg.InputError, match="'Ctl' and 'ctl' would be groups of their own"):
        labelled("ctl", "ctl", "Ctl", "Ctl")
    with pytest.raises(eg.InputError, match="spell them alike"):
        labelled("ctl.", "ctl", "ctl", "ctl")


@pytest.mark.parametrize(
    ("names", "cells", "expected", "code"),
    [
        ("a/r/1 a/r/2 a/s/1 b/r/1", 3, {"a|r": 6, "a|s": 3, "b|r": 3}, "conditions-from-folders"),
        ("a/mon a/tue b/mon", 3, {"a|mon": 3, "a|tue": 3, "b|mon": 3}, "replicates-from-files"),
        ("a/1 a/2 b/1", 1, {"a|": 2, "b|": 1}, "no-replicates"),
        ("a/a_rep1 a/a_rep2 b/b_rep1", 2, {"a|rep1": 2, "a|rep2": 2, "b|rep1": 2}, "arrangement"),
        ("rep1/a/1 rep2/a/1 rep1/b/1", 2, {"a|rep1": 2, "a|rep2": 2, "b|rep1": 2}, "arrangement"),
        ("Day_1-cell1 Day_1-cell2 Day_2-cell1", 1, {"|day1": 2, "|day2": 1}, "arrangement"),
        ("wt_rep1 ko_rep1", 2, {"|wt rep1": 2, "|ko rep1": 2}, "pooled-files"),
        ("field1 field2 prep3", 2, {"|": 6}, "pooled-files"),
    ],
)
def test_folders_and_names_arrange_the_files(names, cells, expected, code):
    files(*names.split(), cells=cells)
    found = read()
    assert places(found) == expected and said(found, code)
    assert len({row.name for row in found.table}) == len(found)


def test_results_and_a_readme_in_the_experiment_are_no_cells():
    files("a/1", "b/1", "out/cells")
    write("exp/README.txt", "Imaged on Monday")
    write(f"exp/out/{RECORD}", "{}")
    assert places(found := read()) == {"a|1": 3, "b|1": 3}
    assert "README.txt" in said(found, "other-files") and ": out." in said(found, "other-files")


def test_painted_images_are_paired_within_each_folder():
    for name in "ab":
        Path("exp", name).mkdir(parents=True)
        for image in ("53-nuclei.tif", "53-paint-labels.tif"):
            shutil.copy(CASES / image, Path("exp", name))
    assert places(read(names={1: "18", 2: "19"})) == {f"{c}|53-paint-labels": 8 for c in "ab"}


def test_a_layout_overrules_and_must_name_every_file():
    files("a/x", "b/x", "b/y1", "z")
    rows = ["File name;Condition;Replicate", "a/x.csv;wt;1", "b;ko;1", "y*;ko;2", "gone;ko;3"]
    table = write("exp/plan.csv", "\n".join([*rows, "Z;wt;2.0"]))
    found = read(layout=table)
    assert places(found) == {"wt|1": 3, "ko|1": 3, "ko|2": 3, "wt|2": 3}
    assert "gone" in said(found, "idle-layout-rows")
    assert places(read(layout=table, condition="all")) == {"all|1": 6, "all|2": 6}
    assert layout.places(["far/z.ome.tif"], table) == [("wt", "2")]
    for last, fault in (
        ("", "has no row for z.csv"),
        ("z;;2", r"condition is blank in line 6 \(z\)"),
        ("z;wt;2\nz.csv;ko;2", "lines 7 and 6 both name 'z.csv'"),
        ("z;wt;", "replicate is blank in line 6"),
    ):
        with pytest.raises(eg.InputError, match=fault):
            read(layout=write(table, "\n".join([*rows, last])))


def test_populations_are_relabelled_and_joined():
    first = pooling.relabelled(read(CASES / "erosion-shells.csv"), "a", "1")
    other = read(write("t.csv", "cell,chr,shell1,shell2,shell3,shell4,shell5\n1,7,1,1,1,1,4"))
    both = pooling.joined([first, pooling.relabelled(other, "b")], "both")
    assert places(both) == {"a|1": 10, "b|": 1} and both.table[-1].name == "t/1"
    assert both.scenario.problem.chromosomes.names == ["7", "18", "19"]
    np.testing.assert_array_equal(both.observations[0].shells[1:], first.observations[0].shells)
    assert both.observations[-1].shells[0, 4] == 0.5 and np.isnan(both.observations[0].shells[0, 0])
    with pytest.raises(eg.InputError, match="have no condition"):
        pooling.joined([first, other], "both")
    with pytest.raises(eg.InputError, match=r"not measured alike.*centres in 2D"):
        pooling.joined([read(CASES / "with-z.csv"), read(CASES / "z-is-zero.csv")], "both")
