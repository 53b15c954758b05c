"""Figures of chosen panels: where they go, at what scale, and what is refused."""

import os
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.process import JobProcess
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering.figures import catalogue
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.rendering.publish.specimens import Specimen
from ellipsoid_gui.solver.run import history_of

PLOTS_OF_POPULATIONS = "selected", "radial", "difference", "distance-volume", "homologs", "contacts"


def ball_in(nucleus):
    return problem(nucleus, [(1, 1, 0.999)], centers=[[0, 0, 0]])


@pytest.fixture
def cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    eg.save(ball_in((2, 2, 2)), "round.json")
    eg.save(ball_in((6, 3, 1.5)), "flat.json")


def drawn(words):
    assert main(["render", *words.split(), "--out", "a.png"]) == 0
    with Image.open("a.png") as picture:
        return np.array(picture).astype(int)


def red_blobs(pixels):
    labels, _ = ndimage.label(pixels[..., 0] > 80 + pixels[..., 1:3].max(axis=2))
    return [box for box in ndimage.find_objects(labels) if box[0].stop - box[0].start > 20]


@pytest.mark.parametrize("name", ["flat", "round"])
def test_without_a_height_a_picture_is_cropped_to_its_content(cells, name):
    pixels = drawn(f"{name}.json --size 600 --transparent --no-legend --no-scale-bar")
    rows, columns = np.nonzero(pixels[..., 3])
    assert pixels.shape[1] == 600
    assert np.ptp(columns) > 0.97 * 600
    assert np.ptp(rows) > len(pixels) - 16
    assert min(rows.min(), columns.min()) > 0


@pytest.mark.parametrize("size", ["700", "700x500"])
def test_scenes_side_by_side_have_one_scale(cells, size):
    look = f"--paint b0=#ff0000 --no-names --dpi 100 --size {size}"
    pixels = drawn(f"round.json --panel scene --panel scene flat.json --panel overlap {look}")
    assert pixels.shape[1] == 700
    assert size == "700" or len(pixels) == 500
    (rows, left), (_, right) = sorted(red_blobs(pixels), key=lambda box: box[1].start)
    assert left.stop - left.start == pytest.approx(right.stop - right.start, abs=1)
    assert (pixels[-60:, :, :3] < 100).any()  # the plot's axis
    assert rows.stop < len(pixels) - 150


def test_a_drawing_has_its_scenes_as_pixels_and_all_else_as_lines(cells, tmp_path):
    runs = [history_of(eg.load(name)) for name in ("flat.json", "round.json")]
    project_file.save(replace(Project(runs[0]), earlier=(runs[1],)), "both.ellipsoid")
    words = "both.ellipsoid --panel cut earlier=1 --panel section --panel overlap --dpi 60"
    assert main(["render", *words.split(), "--titles", "Mine,$x", "--out", "a.svg"]) == 0
    text = (tmp_path / "a.svg").read_text("utf-8")
    assert text.count("<image") == 2
    assert {"Mine", "$x", "c"} <= set(texts := re.findall(">([^<>]*)</text>", text))
    assert any(each.startswith("Flat (4:2:1)") for each in texts), texts


def test_round_beside_flat_with_their_comparison(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    eg.save(small_cell(), "cell.json")
    for shape in ("sphere", "flat"):
        words = f"sample cell.json --nucleus {shape} --model crowding --cells 24 --jobs 1"
        assert main([*words.split(), "--out", shape]) == 0
    capsys.readouterr()
    assert main(["compare", "sphere", "--chromosomes", "1,2", "--out", "told"]) == 0
    told = capsys.readouterr().out
    plots = " ".join(f"--panel {name} sphere flat" for name in PLOTS_OF_POPULATIONS)
    words = f"render sphere --paint 1=#123456,2 --panel scene --panel scene flat {plots} --dpi 50"
    assert main([*words.split(), "--background", "dark", "--out", "a.svg"]) == 0
    drawing = (tmp_path / "a.svg").read_text("utf-8")
    texts = re.findall(">([^<>]*)</text>", drawing)
    assert {"Round: simulated cell 1 of 24", "1 inside 2", "Chromosome 2"} <= set(texts)
    assert next(text for text in texts if re.fullmatch(r"\d+%", text)) in told
    assert (drawing.count("fill: #123456") > 2, "fill: #000000" in drawing) == (True, False)


@pytest.mark.filterwarnings("ignore:.*(Sample more|crowding)", "error:constrained_layout")
def test_a_small_plot_says_which_populations_it_has_no_room_for(tmp_path):
    eg.save(small_cell(), cell := tmp_path / "cell.json")
    assert main(["sample", str(cell), "--cells", "8", "--jobs", "1", "--out", f"{tmp_path}/p"]) == 0
    subject = Subject([Specimen.of_path(tmp_path / "p").series] * 6)
    for size, count in (((5.4, 2.9), 2), ((7.5, 5.0), 6)):
        figure = catalogue.OFFERED["homologs"].drawn(subject, size)
        figure.draw_without_rendering()
        assert len(figure.axes) == count and ("2 of 6" in figure.get_supxlabel()) == (count == 2)


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("--panel pie", "a panel is one of scene"),
        ("--panel homolog-distances", "flat has no panel homolog-distances; it has scene"),
        ("--panel scene flat.json round.json", "shows one cell, not 2"),
        ("--panel scene missing.json", "missing.json"),
        ("--panel scene earlier=1", "keeps 0 earlier runs"),
        ("--panel scene --figure panels", "not both"),
        ("--panel scene --across 0", "at least one panel"),
        ("--titles a,b", "2 titles for 1 panels"),
        ("--panel scene " * 27, "1 to 26 panels"),
        ("--panel overlap " * 26 + "--across 1", "more than the limit of 8,192"),
        ("--panel overlap " * 9 + "--across 9 --size 40x40", "do not fit"),
        ("--movie turntable --size 400", "needs a width and a height"),
        ("--paint b0=puce", "a paint is one of magenta"),
        ("--paint 7", "no territory '7'"),
        ("--color-by paint", "needs --paint"),
        ("--label-size 9", "label"),
    ],
)
def test_what_cannot_be_drawn_is_refused(cells, tmp_path, capsys, words, reason):
    assert main(["render", "flat.json", *words.split(), "--out", "a.png"]) == 2
    assert reason in capsys.readouterr().err
    assert not (tmp_path / "a.png").exists()


def job(outcome, progress):
    progress(0.5)
    if outcome == "crash":
        os._exit(1)
    if outcome == "refuse":
        raise InputError("no")
    return os.getpid() if outcome == "work" else 1 / 0


def test_the_drawing_process_tells_of_faults_and_outlives_them():
    process, heard = JobProcess("stopped unfinished"), []
    try:
        first = process.call(partial(job, "work"), heard.append)
        assert first != os.getpid()
        assert 0.5 in heard
        for outcome, kind, text in (
            ("refuse", InputError, "no"),
            ("fail", RuntimeError, "division by zero"),
            ("crash", InputError, "stopped unfinished"),
        ):
            assert process.call(partial(job, "work"), heard.append) == first
            with pytest.raises(kind, match=text):
                process.call(partial(job, outcome), heard.append)
        assert process.call(partial(job, "work"), heard.append) != first
    finally:
        process.close()
