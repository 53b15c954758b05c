import csv
import json
import shlex

import ase.io
import numpy as np
import pytest
import pyvista
import tifffile
import trimesh
from masks import ASSETS, NUCLEI, NUCLEOLI, PAINTED, VOXEL, all_within_a_voxel, positions

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main

BEAN = "--nucleus", NUCLEI, "--label", 2, "--obstacles", NUCLEOLI


def run(*words):
    return main(list(map(str, words)))


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    path = tmp_path_factory.mktemp("bean") / "bean.json"
    assert run("solve", *BEAN, "--fill", 0.4, "--out", path) == 0
    return path, np.array(
        [body["center"] for body in json.loads(path.read_text("utf-8"))["bodies"]]
    )


def test_an_exported_label_image_overlays_the_stack_and_opens_again(packed, tmp_path):
    path, centers = packed
    assert run("verify", path) == 0
    eg.export(eg.load(path), out := tmp_path / "labels.ome.tif", "labels")
    labels, nuclei = tifffile.imread(out), tifffile.imread(NUCLEI)
    assert labels.shape == nuclei.shape
    assert (
        np.mean((nuclei == 2)[labels > 0]) > 0.999
        and np.mean(tifffile.imread(NUCLEOLI)[labels > 0] > 0) < 1e-3
    )
    np.testing.assert_allclose(
        positions(labels.shape)[labels == 1].mean(axis=0), centers[0], atol=0.05
    )
    assert run("fit", out, *BEAN, "--out", tmp_path / "fitted.json") == 0
    fitted, before = eg.load(tmp_path / "fitted.json"), eg.load(path)
    assert [(b.name, b.group) for b in fitted.problem.bodies] == [
        (b.name, b.group) for b in before.problem.bodies
    ]
    np.testing.assert_allclose(fitted.placed_in_image().centers, centers, atol=0.15)


def test_every_export_lies_in_the_frame_of_the_image(packed, tmp_path):
    path, centers = packed
    for ending in ("csv", "xyz", "cxc", "vtp", "glb"):
        assert run("export", path, "--out", tmp_path / f"a.{ending}") == 0
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    scene, mesh = trimesh.load(tmp_path / "a.glb"), pyvista.read(tmp_path / "a.vtp")
    lines = (tmp_path / "a.cxc").read_text().splitlines()[1:47]
    for found in (
        [[float(v) for k, v in row.items() if k.startswith("center_")] for row in rows],
        ase.io.read(tmp_path / "a.xyz").positions,
        [list(map(float, line.split()[5].split(","))) for line in lines],
        mesh.points.reshape(46, -1, 3).mean(axis=1),
        [scene.graph.get(row["name"], "cell")[0][:3, 3] for row in rows],
    ):
        np.testing.assert_allclose(found, centers, atol=1e-5)
    for name, image in (
        ("nucleus", tifffile.imread(NUCLEI) == 2),
        ("obstacles", (tifffile.imread(NUCLEI) == 2) & (tifffile.imread(NUCLEOLI) > 0)),
    ):
        transform, key = scene.graph.get(name, "cell")
        surface = scene.geometry[key].copy().apply_transform(transform)
        assert surface.volume == pytest.approx(image.sum() * np.prod(VOXEL), rel=0.02, abs=1)
        np.testing.assert_allclose(
            surface.center_mass, positions(image.shape)[image].mean(0), atol=0.05
        )
    assert run("solve", tmp_path / "a.csv", "--out", tmp_path / "b.json") == 2
    assert run("solve", tmp_path / "a.csv", *BEAN, "--out", tmp_path / "b.json") == 0
    np.testing.assert_allclose(
        eg.load(tmp_path / "b.json").placed_in_image().centers, centers, atol=1e-3
    )


def test_sampling_uses_every_whole_nucleus(tmp_path):
    assert run("sample", "--nucleus", NUCLEI, "--obstacles", NUCLEOLI, "--fill", 0.5, "--cells", 16,
               "--jobs", 1, "--out", tmp_path / "p") == 0  # fmt: skip
    assert run("export", tmp_path / "p", "--out", tmp_path / "cells.npz") == 0
    cells, nuclei = dict(np.load(tmp_path / "cells.npz")), tifffile.imread(NUCLEI)
    assert np.bincount(cells["nucleus_label"]).tolist() == [0, 4, 4, 4, 4]
    for label in range(1, 5):
        own, free = (
            cells["nucleus_label"] == label,
            (nuclei == label) & (tifffile.imread(NUCLEOLI) == 0),
        )
        assert all_within_a_voxel(
            free, *(cells[k][own] for k in ("centers", "rotations", "semi_axes"))
        )


def test_a_study_packs_in_an_image(tmp_path):
    assert (
        run("study", *BEAN, "--fill", 0.3, "--trials", 2, "--jobs", 1, "--out", tmp_path / "s") == 0
    )
    radial = [row["radial_mean"] for row in eg.statistics(tmp_path / "s")]
    assert 0.5 < np.mean(radial) < 0.8


def test_the_preview_lists_the_nuclei(capsys):
    assert run("preview", NUCLEI) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "1,190.5 µm³" in lines[3] and lines[-1].endswith("cut by the border")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((*BEAN, "--shapes", "relaxed"), "fitted to this nucleus (--shapes exact, --nucleus "),
        ((*BEAN, "--volume", 500), "keeps its size"),
        ((*BEAN, "--voxel-size", "0.05,0.05,0.1"), "--fill"),
        ((*BEAN, "--voxel-size", "0,1,1"), "must be positive"),
        ((*BEAN, "--preset", "five-circles"), ""),
        (("--label", 2), "--label needs --nucleus IMAGE"),
        (("--nucleus", "missing.tif"), "missing.tif: cannot be read"),
        ((PAINTED,), "--nucleus"),
    ],
)
def test_what_cannot_be_done_is_said(words, message, tmp_path, capsys):
    assert run("solve", *words, "--out", tmp_path / "x.json") == 2
    assert message in capsys.readouterr().err


@pytest.fixture
def among_images(monkeypatch):
    monkeypatch.chdir(ASSETS.parent / "tests" / "fixtures" / "images")


ONE = "It holds 597.7 µm³"


@pytest.mark.usefixtures("among_images")
@pytest.mark.parametrize(
    ("line", "status", "said"),
    [
        ("two-nuclei-one-label.tif --label 1", 0, ["among them: 3", "3 (from 1)", ONE]),
        ("classes-background-1.tif --label 1", 0, ["among them: 2", "classes", ONE]),
        ("inverted-mask.tif", 0, ["looks inverted", ONE]),
        ("label-per-plane.tif", 2, ["one plane thick", "stitch"]),
        ("split-along-z.tif --label 1", 0, ["among them: 0", "Label 1 is cut flat against"]),
        ("clump.tif --label 1", 0, ["among them: 2", "Label 1 is a clump, 8.9 times"]),
        ("resolution-1.tif", 0, ["exactly 1", "(--voxel-size X,Y,0.5)"]),
        ("resolution-72.tif", 0, ["dots per inch", "(--voxel-size X,Y,0.5)"]),
        ("resolution-72.tif --voxel-size 0.25,0.25,0.5", 0, [ONE]),
        ("centimetre.tif", 0, ["(--voxel-size 0.25,0.25,Z)"]),
        ("negative-spacing.tif", 0, [ONE]),
        ("decimetre.ome.tif", 0, [ONE]),
        ("positions.ome.tif", 2, ["5 separate images", "single plane"]),
        ("signed-16-bit.tif --label 1", 0, ["Labels: 2.", "label 2 ", ONE]),
        ("trailing-axis.tif --voxel-size 0.25,0.25,0.5", 0, [ONE]),
        ("nucleus-and-paints.tif --nucleus nucleus-and-paints.tif --channel 1 --names 2=18,3=19", 0,
         ["4 territories", "fill 10%", "41.6 µm³", "(--holes nucleoli)"]),
        ("probabilities.tif", 2, ["probability map", "at 0.5"]),
        ("two-blobs.tif --nucleus nucleus.tif --names 1=18", 0, ["1 pair of homologs"]),
        ("paint-labels.tif --nucleus nuclei.tif --label 1", 0, ["(--names 1=NAME,2=NAME)"]),
    ],
)  # fmt: skip
def test_the_exports_of_other_programs_are_read_rightly_or_refused(line, status, said, capsys):
    assert run("preview", *shlex.split(line)) == status
    text = "".join(capsys.readouterr())
    assert [words for words in said if words not in text] == []


@pytest.mark.usefixtures("among_images")
@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("solve --nucleus classes-background-1.tif --fill 0.3", "(--label N)"),
        ("solve --nucleus split-along-z.tif --fill 0.3", "one nucleus, cut in parts"),
        ("compare paint-labels.tif --nucleus nuclei.tif --jobs 1", "--names 1="),
        ("compare paint-channels.tif --nucleus nuclei.tif --jobs 1", "--names 1="),
        ("compare paint-labels.tif --nucleus nuclei.tif --jobs 1 --genome human", "--names 1="),
        ("compare nucleus-and-paints.tif --jobs 1", "--channel N"),
    ],
)
def test_no_result_rests_on_a_guess_about_an_image(line, advice, tmp_path, capsys):
    assert run(*shlex.split(line), "--out", tmp_path / "out.json") == 2
    assert advice in "".join(capsys.readouterr())
