"""What is a paint, how many copies it shows, and what it is called."""

import masks
import numpy as np
import pytest
import tifffile
from masks import write

from ellipsoid_gui.formats.images import painted
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.model.genome import genomes

IMAGES = masks.ASSETS.parent / "tests" / "fixtures" / "images"
SHAPE, VOXEL = (16, 64, 80), (0.25, 0.25, 0.5)


def ball(x, radius=1.5, y=0.0):
    return masks.ellipsoid(SHAPE, (10 + x, 8 + y, 4), (radius,) * 3, VOXEL)


NUCLEUS, PAIR = masks.ellipsoid(SHAPE, (10, 8, 4), (8, 6, 3), VOXEL), ball(-4) | ball(4)


@pytest.fixture
def read(tmp_path):
    def read(paint, names):
        path = write(tmp_path / "p.tif", paint.astype("u1"), VOXEL, "CZYX"[-paint.ndim :])
        notes, nucleus = [], write(tmp_path / "n.tif", NUCLEUS, VOXEL)
        (cell,) = painted.read_cells(path, nucleus, Choices(), notes, names)
        places = sorted(np.round(cell.placement.centers[:, 0], 1).tolist())
        return [body.name for body in cell.problem.bodies], places, {note.code for note in notes}

    return read


@pytest.mark.parametrize(
    ("paint", "places", "codes"),
    [
        (ball(-2) | ball(2), [-2, 2], set()),
        (ball(-1.75, 1.45) | ball(1.75, 1.45), [-1.75, 1.75], set()),
        (ball(-3) | ball(4, 0.85), [-3, 4], set()),
        (PAIR | ball(0, 0.3), [-4, 4], {"paint-specks"}),
        (PAIR | ball(4, 0.3, 2.25), [-4, 4], set()),
        (PAIR | ball(0), [-4, 0, 4], {"many-copies"}),
        (ball(-1.4) | ball(1.4), [0], {"copies-may-be-fused"}),
        (1 + PAIR, [-4, 4], {"background-not-zero"}),
        (~PAIR, [-4, 4], {"inverted-mask"}),
        (PAIR + 5 * (NUCLEUS & ~PAIR), [-4, 4], {"nucleus-is-no-paint"}),
    ],
)
def test_separate_blobs_are_copies_and_one_blob_is_doubted(paint, places, codes, read):
    _, found, said = read(paint, {int(paint[8, 32, 24]) or 1: "18"})
    assert found == pytest.approx(places, abs=0.11)
    assert said - {"idle-names", "unnamed-paints"} == codes


def test_copies_that_touch_are_parted_by_labels_and_one_x_is_usual(read):
    paint = np.maximum(ball(-1.4), 2 * ball(1.4)) + 3 * ball(5)
    assert read(paint, {1: "18", 2: "18", 3: "X"})[::2] == (["18a", "18b", "X"], set())


@pytest.mark.parametrize("hole", [0.5, 2.8])
@pytest.mark.parametrize("background", [0, 1])
def test_the_nucleus_s_channel_is_no_paint(hole, background, read):
    names, _, codes = read(np.array([PAIR, background + (NUCLEUS & ~ball(0, hole))]), {1: "18"})
    assert names == ["18a", "18b"] and "nucleus-is-no-paint" in codes


@pytest.mark.parametrize("beside", [None, IMAGES / "nucleus-and-paints.tif"])
def test_one_file_may_hold_nuclei_and_paints(beside):
    path, reading = IMAGES / "nucleus-and-paints.tif", Reading(names={2: "18", 3: "19"})
    found = gathering.read([path], reading, nuclei=beside, choices=Choices(channel=1))
    assert [body.group for body in found.scenario.problem.bodies] == ["18", "18", "19", "19"]


@pytest.mark.parametrize("kind", ["labels", "channels"])
def test_a_paint_s_number_is_no_chromosome(kind):
    notes = []
    cells = painted.read_cells(
        IMAGES / f"paint-{kind}.tif", IMAGES / "nuclei.tif", Choices(), notes
    )
    names = [body.group for cell in cells for body in cell.problem.bodies]
    assert names == ["paint 1", "paint 1", "paint 2", "paint 2"] * 8
    assert all(map(painted.is_unnamed, names)) and genomes.recognised(set(names)) is None
    assert [note.code for note in notes] == ["unnamed-paints"]


@pytest.mark.parametrize(("titles", "first"), [(["1", "2"], "paint 1"), (["18", "19"], "18")])
def test_channels_that_are_only_counted_have_no_names(titles, first, tmp_path):
    image, path = np.array([PAIR, ball(0)], "u1"), tmp_path / "p.tif"
    tifffile.imwrite(path, image, ome=True, metadata={"axes": "CZYX", "Channel": {"Name": titles}})
    (cell,) = painted.read_cells(path, write(tmp_path / "n.tif", NUCLEUS, VOXEL), Choices(), [])
    assert cell.problem.bodies[0].group == first
