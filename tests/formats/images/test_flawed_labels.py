"""A label is called whole only if it can be one nucleus."""

import masks
import numpy as np
import pytest
import tifffile
from masks import write
from scipy import ndimage

import ellipsoid_gui as eg
from ellipsoid_gui.formats.images import nuclei
from ellipsoid_gui.formats.images.nuclei import Choices, LabelImage

SHAPE, AXES, VOXEL = (16, 60, 200), (4.0, 3.0, 2.4), (0.25, 0.25, 0.5)


def ball(x, y=7.5, axes=AXES, shape=SHAPE):
    return masks.ellipsoid(shape, (x, y, 3.8), axes, VOXEL)


A, B, C = ball(6), ball(20), ball(34)
VOLUME = A.sum() * np.prod(VOXEL)
Z, Y, X = np.indices(SHAPE)


@pytest.fixture
def save(tmp_path):
    return lambda image, dtype="u2": write(tmp_path / "i.tif", image.astype(dtype), VOXEL)


def read(path, **choices):
    notes = []
    found = nuclei.read(path, Choices(**choices), notes, every=True)
    return [container.volume for container in found], {note.code for note in notes}


def remarks(path):
    return {k: remark.text for k, remark in LabelImage.of_nuclei(path).remarks.items()}


@pytest.mark.parametrize("dtype", ["u1", "u2", "i4", "f4"])
@pytest.mark.parametrize(
    ("image", "code"),
    [
        (7 * (A | B) + 2 * C, "labels-split"),
        (1 + (A | B | C), "background-not-zero"),
        (2 - (A | B | C), "background-not-zero"),
        (1 + A + 2 * B + 3 * C, "background-not-zero"),
        (255 * ~(A | B | C), "inverted-mask"),
        (1 * ~(A | B | C), "inverted-mask"),
    ],
)
def test_three_nuclei_are_found_whatever_their_values(image, code, dtype, save):
    volumes, codes = read(save(image, dtype))
    assert volumes == pytest.approx([VOLUME] * 3) and code in codes


def test_many_labels_on_a_background_of_1_are_no_raw_image(save):
    places = [(x, y) for x in range(3, 48, 4) for y in (3, 7, 11)]
    image = 1 + sum(k * ball(x, y, (1.5,) * 3) for k, (x, y) in enumerate(places, 1))
    assert len(read(save(image))[0]) == len(places)


@pytest.mark.parametrize("background", [0, 1])
@pytest.mark.parametrize("axes", [(1.5, 1.5, 1.2), (3.2, 2.4, 1.8)])
def test_three_classes_do_not_say_which_is_the_nucleus(background, axes, save):
    path = save(background + (A | B) + 1 * (ball(6, axes=axes) | ball(20, axes=axes)))
    with pytest.raises(eg.InputError, match=r"no label is a whole.*classes.*label="):
        read(path)
    volumes, codes = read(path, label=background + 1)
    assert volumes == pytest.approx([VOLUME]) and "label-nested" in codes


@pytest.mark.parametrize(
    ("image", "words"),
    [
        (1 + X // 70, "which value is the background"),
        (1 * ~A + B, "which value is the background"),
        (0 * X + 9, "every voxel is 9"),
        (Z * (A | B), "one plane thick"),
        ((1 + Z % 2) * A + (2 - Z % 2) * B, "one plane thick"),
        ((1 + Z // 3) * A, "cut flat"),
        ((1 + (Z > 9)) * A, "cut flat"),
        ((1 + (X > 25)) * A, "cut flat"),
        ((1 + (Y > 27)) * A, "cut flat"),
        (A & (Z != 8), "cut flat"),
        (1 * A - 1, "negative"),
    ],
)
def test_what_holds_no_sure_nucleus_stops_with_its_cause(image, words, save):
    with pytest.raises(eg.InputError, match=words):
        read(save(image, "i2"))


def test_flawed_labels_are_left_out_beside_whole_ones(save):
    volumes, codes = read(save(A + (2 + (Z > 7)) * B + (10 + Z) * C))
    assert volumes == pytest.approx([VOLUME]) and {"label-flat", "label-thin"} <= codes


def test_nuclei_that_touch_under_labels_of_their_own_are_whole(save):
    assert remarks(save((ball(6) | ball(13)) * (1 + (X > 38)) + 3 * C)) == {}


@pytest.mark.parametrize("as_mask", [False, True])
@pytest.mark.parametrize("axes", [AXES, (3.0, 2.5, 2.0)])
@pytest.mark.parametrize(("across", "down"), [(2, 1), (3, 3), (9, 8)])
def test_a_clump_is_marked_and_makes_no_nucleus_a_speck(across, down, axes, as_mask, save):
    shape, (a, b, _) = (16, 50 + 24 * down, 50 + 32 * across), axes
    one, image = np.argwhere(ball(5, 4, axes, shape)), np.zeros(shape, int)
    for i, j in np.ndindex(across, down):
        image[tuple((one + np.array([0, 28 + j * int(7.5 * b), i * int(7.5 * a)])).T)] = 1
    image[tuple(one.T)], image[tuple((one + np.array([0, 0, 40])).T)] = 2, 3
    volumes, codes = read(save(image > 0 if as_mask else image))
    assert volumes == pytest.approx([len(one) * np.prod(VOXEL)] * 2) and "label-clump" in codes


def test_debris_makes_no_nucleus_a_clump(save):
    debris = sum(k * ball(14 + 3 * k, axes=(0.7 + k / 20,) * 3) for k in range(2, 10))
    assert 1 not in remarks(save(A + debris))


def test_a_lone_pair_that_touches_is_doubted(save):
    assert "lobed" in read(save(ball(6) | ball(13.5)))[1]
    assert read(save(A))[1] == set()


def test_the_background_of_obstacles_need_not_be_0(save, tmp_path):
    hole = ball(6, axes=(1, 1, 1))
    for mask in (~hole, 1 + hole):
        obstacles = write(tmp_path / "o.tif", mask.astype("u1"), VOXEL)
        volumes, _ = read(save(A), obstacles=obstacles)
        assert volumes == pytest.approx([(A & ~hole).sum() * np.prod(VOXEL)])


def test_real_nuclei_raise_no_alarm(public_data):
    path, notes = public_data / "images" / "cells3d_nuclei_label.tif", []
    found = nuclei.read(path, Choices(voxel_size=(0.26, 0.26, 0.29)), notes, every=True)
    assert [each.image.label for each in found] == [2, 3, 5, 6, 7, 8, 11, 12, 13, 14]
    assert found[4].volume == pytest.approx(795, abs=1)
    assert {note.code for note in notes} <= {"label-cut", "holes-filled", "stray-voxels"}
    assert (
        len(np.unique(tifffile.imread(path))) == len(LabelImage.of_nuclei(path).labels.regions) + 1
    )


def test_real_nuclei_labelled_plane_by_plane_are_refused(public_data, save):
    planes = tifffile.imread(public_data / "images" / "cells3d_nuclei_label.tif")
    with pytest.raises(eg.InputError, match="each plane is segmented by itself"):
        read(save(np.array([ndimage.label(plane)[0] for plane in planes])))
