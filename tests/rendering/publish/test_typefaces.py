"""Fonts, sizes in points, text that stays text, and figures that fit a page."""

import re
import zlib
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from made_experiments import cells
from PIL import Image
from support import FIXTURES

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.rendering import fonts

PROJECT = str(FIXTURES / "project-v1.ellipsoid")
SERIF = "DejaVu Serif"


@pytest.fixture(autouse=True)
def serif(tmp_path, monkeypatch):
    """Matplotlib's copy stands for an installed font."""
    faces = (fonts.own_font().with_name(f"DejaVuSerif{end}.ttf") for end in ("", "-Bold"))
    monkeypatch.setitem(fonts.families(), SERIF, tuple(faces))
    monkeypatch.chdir(tmp_path)


def svg(path):
    """Its size in mm, and each text with its size in points and its first font."""
    root, texts = ElementTree.parse(path).getroot(), {}
    width, height = (float(root.get(side).removesuffix("pt")) for side in ("width", "height"))
    assert float(root.get("viewBox").split()[2]) == pytest.approx(width)  # so a px is a point
    for text in root.iterfind(".//{*}text"):
        if found := re.search(r"([\d.]+)px.*?'([^']+)'", text.get("style", "")):
            texts[text.text] = float(found[1]), found[2]
    return (round(width / 72 * 25.4), round(height / 72 * 25.4)), texts


def render(out, *words):
    assert main(["render", PROJECT, "--dpi", "100", "--out", out, *words]) == 0


def test_a_column_s_figure_fits_a_page_with_all_its_text_in_the_given_font_and_size():
    render("a.svg", "--size", "89mm", "--font", "dejavu serif", "--font-size", "8", "--names")
    (width, height), texts = svg("a.svg")
    assert width == 89 and height <= 170
    names = {body.name for body in eg.load(PROJECT).problem.bodies} & texts.keys()
    caption, bar = (
        next(text for text in texts if re.match(start, text)) for start in ("Nucleus", r"\d+ µm$")
    )
    assert names and {"a", "d"} <= texts.keys()
    for text in (*names, caption, bar, "Step"):
        assert texts[text][0] == pytest.approx(8, abs=0.01), text
    assert {font for _, font in texts.values()} == {SERIF}
    assert min(size for size, _ in texts.values()) >= 5


def test_large_letters_in_a_column_keep_their_size_and_name_every_chromosome():
    assert main(["sample", "--cells", "8", "--model", "crowding", "--jobs", "1", "--out", "p"]) == 0
    words = "render p --panel scene --panel scene --panel radial --across 2 --size 89mm"
    assert main([*words.split(), "--font-size", "9", "--out", "a.svg"]) == 0
    assert svg("a.svg")[1]["Nucleus 1000 µm³"][0] == pytest.approx(9, abs=0.01)
    texts = {text.text for text in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert texts >= {*map(str, range(1, 23)), "X", "Y"}


def test_a_pdf_holds_a_scene_s_text_as_truetype():
    render("a.pdf", "--figure", "scene", "--size", "89mm", "--font", SERIF, "--names")
    data = Path("a.pdf").read_bytes()
    assert b"/FontFile2" in data and b"/Type3" not in data
    assert set(re.findall(rb"/BaseFont /(?:\w+\+)?(\w+)", data)) == {b"DejaVuSerif"}
    page = zlib.decompressobj().decompress(data.split(b"stream\n", 1)[1])
    strings = b"".join(re.findall(rb"\((.*?)(?<!\\)\)", page, re.DOTALL))
    assert "Nucleus".encode("utf-16-be") in strings


def test_a_picture_takes_the_font_too():
    for name, font in (("own.png", ""), ("serif.png", SERIF)):
        eg.render(eg.load(PROJECT), name, (300, 200), font=font)
    with Image.open("own.png") as own, Image.open("serif.png") as other:
        assert 0 < (np.array(own) != np.array(other)).mean() < 0.05


def test_a_plot_has_its_size_in_points_at_any_width():
    with pytest.warns(UserWarning, match="Not tested against a model"):
        found = eg.compare_measured(cells(("red", "green"), count=5))
    for width in (89, 183):
        found.plot(f"{width}.svg", width=width, font=SERIF, font_size=6)
        size, texts = svg(f"{width}.svg")
        assert size[0] == width and set(texts.values()) == {(6, SERIF)}
    assert matplotlib.rcParams["font.size"] == 10
    with pytest.raises(eg.InputError, match=r"no TrueType font.*DejaVu Serif"):
        found.plot("other.svg", font="DejaVu Sarif")
    assert not Path("other.svg").exists()


@pytest.mark.parametrize("command", [["render", PROJECT], ["compare", PROJECT]])
@pytest.mark.parametrize(
    ("option", "said"), [("--font=Nothing", "no TrueType font"), ("--font-size=0", "font size")]
)
def test_a_bad_font_is_refused_before_any_work(command, option, said, capsys):
    assert main([*command, option, "--out", "a.pdf"]) == 2
    assert said in capsys.readouterr().err and not Path("a.pdf").exists()


def test_a_wide_font_is_wrapped_within_the_page(monkeypatch):
    faces = (fonts.own_font().with_name(f"DejaVuSansMono{end}.ttf") for end in ("", "-Bold"))
    monkeypatch.setitem(fonts.families(), "DejaVu Sans Mono", tuple(faces))
    with pytest.warns(UserWarning, match="Not tested against a model"):
        found = eg.compare_measured(cells(("red", "green"), count=5))
    found.plot("a.svg", width=89, font="DejaVu Sans Mono", font_size=9)
    fitting = 89 / 25.4 * 72 / (0.602 * 9)  # each of its letters is 0.602 em wide
    assert 0.7 * fitting < max(map(len, svg("a.svg")[1])) <= fitting
