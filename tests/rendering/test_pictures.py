"""What the scene draws, against geometry and against stored pictures."""

import json
import os
import struct
import subprocess
from dataclasses import replace
from itertools import combinations

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image
from support import FIXTURES, measured_cell, problem, turns

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.model.look import VIEWS, Look, Paint, View
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.publish import movies
from ellipsoid_gui.rendering.publish.layout import Layout, Motion
from ellipsoid_gui.rendering.publish.pictures import PictureRenderer
from ellipsoid_gui.rendering.scene import free_space
from ellipsoid_gui.rendering.scene.frame import Frame, between
from ellipsoid_gui.rendering.scene.layers.flats import sections
from ellipsoid_gui.rendering.scene.offscreen import OffscreenScene
from ellipsoid_gui.solver.run import history_of, measure

SAVED, PROJECT = FIXTURES / "configuration-v1.json", FIXTURES / "project-v1.ellipsoid"
TOP = VIEWS[View.TOP]
LOOKS = {
    "whole": {},
    "cut": {"inside": "cut", "coloring": "radial"},
    "section": {"inside": "section", "plane": 0.1},
    "translucent": {"translucent": True, "homolog_lines": True},
    "shared": {"shared": "selected", "selection": (0,)},
    "isolated": {"isolation": "homologs", "selection": (2,), "hidden": (0,)},
    "exploded": {"explosion": 1.0, "names": False, "coloring": "chromosome-safe"},
    "outlined": {"outlines": True, "label_size": 1.5},
    "painted": {"paints": (Paint("1", "magenta"), Paint("b5", "green")), "coloring": "paint"},
    "space": {"space": True, "inside": "cut"},
}


@pytest.fixture(scope="module")
def studio():
    with OffscreenScene((600, 400), palette.LIGHT, quick=True) as made:
        yield made


def frame_of(cell, **look):
    found = (
        free_space.of(cell.problem.container, cell.placement, 200_000) if "space" in look else None
    )
    return Frame(cell, cell.placement, measure(cell), Look(**look), space=found)


def colors_at(studio, frame, points, camera=TOP):
    pixels = np.array(studio.image(frame, camera)).astype(int)
    x, y = (studio.scene.camera.to_pixels(np.array(points, float)) / 2).astype(int).T
    return pixels[399 - y, x]


@pytest.mark.parametrize("name", [*LOOKS, "points", "circles"])
def test_the_main_views_match_their_baselines(studio, name, tmp_path):
    """ELLIPSOID_GUI_NEW_BASELINES=1 stores them anew; look at them before committing."""
    if name in LOOKS:
        frame = frame_of(eg.load(SAVED), **LOOKS[name])
    else:
        cell = measured_cell(tmp_path) if name == "points" else eg.preset("square-perturbed")
        frame = frame_of(cell, points=True)
    picture = studio.image(frame, TOP if frame.is_flat else VIEWS[View.OBLIQUE])
    path = FIXTURES / "views" / f"{name}.png"
    if os.environ.get("ELLIPSOID_GUI_NEW_BASELINES"):
        picture.save(path)
    picture.save(tmp_path / path.name)
    difference = np.abs(np.array(picture).astype(int) - np.array(Image.open(path))).max(axis=2)
    assert (difference > 24).mean() < 0.004, f"compare {path} with {tmp_path / path.name}"


def test_a_section_is_where_the_plane_meets_the_surface():
    placement = eg.Placement(np.linspace(-1, 1, 15).reshape(5, 3), turns(5, 0), [[3, 2, 1]] * 5)
    for axis in range(3):
        met, ellipses = sections(placement, axis, 0.4)
        rim = ellipses.centers[:, None] + [[1, 0], [0.6, -0.8]] @ ellipses.stretches.mT
        offsets = np.insert(rim, axis, 0.4, axis=2) - placement.centers[met, None]
        np.testing.assert_allclose(np.linalg.norm(offsets @ placement.power(-1)[met], axis=2), 1)
    assert not len(sections(placement, 0, 9)[0])


def painted(colors, semi_axes, centers, room=(6, 4, 4)):
    cell = problem(room, semi_axes, centers=centers)
    bodies = [replace(b, color=color) for b, color in zip(cell.problem.bodies, colors, strict=True)]
    return replace(cell, problem=replace(cell.problem, bodies=bodies))


@pytest.mark.parametrize("inside", ["cut", "section"])
def test_cut_faces_are_filled_and_overlaps_show_on_them(studio, inside):
    colors = ["#ff8080", "#8080ff", "#00ff00"]
    cell = painted(colors, [(2, 1.5, 1)] * 3, [[-1, 0, 0], [1, 0, 0], [0, 0, 2]])
    frame = frame_of(cell, inside=inside, names=False)
    first, second, both = colors_at(studio, frame, [[-2, 0, 0], [2, 0, 0], [0, 0, 0]])
    assert (first.tolist(), second.tolist()) == ([255, 128, 128], [128, 128, 255])
    assert both.max() < 100
    assert studio.scene.body_at(*studio.scene.camera.to_pixels(np.array([1.5, 0, 0]))) == 1


def test_of_two_translucent_bodies_that_cross_the_nearer_shows_more(studio):
    cell = painted(["#ff0000", "#0000ff"], [(4, 1.5, 0.6)] * 2, [[0, 0, 0]] * 2)
    tilts = [[[0.8, 0, -s], [0, 1, 0], [s, 0, 0.8]] for s in (0.6, -0.6)]  # red is up on the right
    frame = frame_of(
        replace(cell, placement=replace(cell.placement, rotations=tilts)),
        translucent=True,
        names=False,
    )
    for camera, red_side in ((TOP, 1), (replace(TOP, sight=(0, 0, 1)), 0)):
        found = colors_at(studio, frame, [[-2, 0, 0], [2, 0, 0]], camera)
        assert found[red_side, 0] > found[red_side, 2] + 30
        assert found[1 - red_side, 2] > found[1 - red_side, 0] + 30


def test_the_shared_region_is_drawn_where_it_is(studio):
    cell = painted(["#ffffff"] * 2, [(2, 2, 1.9)] * 2, [[-1, 0, 0], [1, 0, 0]])
    frame = frame_of(cell, shared="worst", names=False)
    inner, tip, beside = colors_at(studio, frame, [[0, 0, 0], [0, 1.66, 0], [1.2, 0, 0]])
    assert inner[0] > inner[2] + 30  # red
    assert tip[2] > tip[0] + 8  # violet
    assert beside.min() > tip.max()


def boxes(size, frame):
    with PictureRenderer(Layout(size), 1, quick=True) as studio:
        studio.image(frame, None)
        return {text: np.array(box) / (2 * size[0]) for text, box in studio.scene.overlay.written}


def test_labels_do_not_collide_and_keep_their_proportions(solved_cell):
    frame = frame_of(solved_cell, coloring="size", inside="section")
    small, large = boxes((750, 500), frame), boxes((3000, 2000), frame)
    assert len(small) > 20
    for a, b in combinations(small.values(), 2):
        assert (np.maximum(a, b)[:2] >= np.minimum(a, b)[2:]).any()
    for text in small.keys() & large.keys():
        np.testing.assert_allclose(small[text], large[text], atol=0.012)
    assert len(small.keys() ^ large.keys()) <= 2


def test_gliding_keeps_shapes_and_takes_the_short_way():
    first = eg.Placement([[0, 0, 0]], turns(1, 2), [[3, 2, 1]])
    flipped = eg.Placement([[2, 0, 0]], first.rotations * [-1, -1, 1], first.semi_axes)
    half = between(first, flipped, 0.5)
    np.testing.assert_allclose(half.sigmas, first.sigmas, atol=1e-12)
    assert half.centers[0, 0] == 1


def render(*words):
    assert main(["render", *map(str, words)]) == 0


def test_size_in_millimetres_backgrounds_and_what_a_picture_records(tmp_path):
    render(
        SAVED,
        "--out",
        tmp_path / "a.tif",
        "--size",
        "50.8x25.4mm",
        "--dpi",
        150,
        "--background",
        "dark",
    )
    with Image.open(tmp_path / "a.tif") as picture:
        assert (picture.size, picture.info["dpi"]) == ((300, 150), (150, 150))
        assert picture.getpixel((299, 0)) == (29, 33, 39)
        assert json.loads(picture.tag_v2[270])["settings"]["homolog_lambda"] == 0.8
    render(SAVED, "--out", tmp_path / "a.png", "--size", "300x200", "--view", "front")
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.text["Software"] == f"ellipsoid-gui {eg.__version__}"


@pytest.mark.parametrize(
    ("figure", "suffix", "mark"), [("panels", "svg", b"<svg"), ("composed", "pdf", b"/Image")]
)
def test_panels_and_composed_figures(tmp_path, figure, suffix, mark):
    render(PROJECT, "--figure", figure, "--out", tmp_path / f"a.{suffix}", "--dpi", 100)
    data = (tmp_path / f"a.{suffix}").read_bytes()
    assert mark in data
    assert b"homolog_lambda" in data
    assert figure != "panels" or (b"Trust radius" in data and b"<image" not in data)


def test_movies(tmp_path):
    for name, motion in (("a.mp4", "run"), ("a.gif", "turntable"), ("a.png", "run")):
        render(
            PROJECT,
            "--movie",
            motion,
            "--seconds",
            0.2,
            "--size",
            "201x120",
            "--out",
            tmp_path / name,
        )
    facts, *frames = imageio_ffmpeg.read_frames(str(tmp_path / "a.mp4"))
    assert (facts["size"], len(frames), len(set(frames))) == ((200, 120), 5, 5)
    assert b"homolog_lambda" in (tmp_path / "a.mp4").read_bytes()
    with Image.open(tmp_path / "a.gif") as gif:
        assert (gif.n_frames, gif.size) == (5, (201, 120))
    assert sorted(path.name for path in tmp_path.glob("*.png")) == [
        f"a-000{k}.png" for k in range(1, 6)
    ]


def test_an_mp4_names_its_colour_space_and_keeps_to_it(tmp_path):
    path, color = tmp_path / "a.mp4", (40, 200, 90)
    with movies._mp4(path, eg.load(SAVED), (64, 64)) as add:
        add(Image.new("RGB", (64, 64), color))
    # By ITU-T H.273: BT.709's primaries, sRGB's transfer, BT.709's matrix; and the limited range.
    assert b"colrnclx" + struct.pack(">HHHB", 1, 13, 1, 0) in path.read_bytes()
    decode = [imageio_ffmpeg.get_ffmpeg_exe(), "-i", path, "-f", "rawvideo", "-"]
    planes = subprocess.run(decode, capture_output=True, check=True).stdout
    red, _, blue = shares = np.array(color) / 255
    luma = shares @ (0.2126, 0.7152, 0.0722)
    wanted = 16 + 219 * luma, 128 + 224 * (blue - luma) / 1.8556, 128 + 224 * (red - luma) / 1.5748
    assert (planes[0], planes[64 * 64], planes[-1]) == pytest.approx(wanted, abs=1.5)


@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.png"])
def test_a_cancelled_movie_leaves_nothing(tmp_path, name):
    project = Project(history_of(eg.load(SAVED)))
    movie = movies.Movie(project, Layout((100, 80)), Motion.TURNTABLE, 1, tmp_path / name)
    shares = []

    def cancel(share):
        shares.append(share)
        if len(shares) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        movie.write(cancel)
    assert shares == [0.04, 0.08]
    assert not list(tmp_path.iterdir())
