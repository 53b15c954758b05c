"""Nuclei in made-up and public images, and the reasons to leave one out."""

import numpy as np
import pytest
import tifffile
from scipy import ndimage

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.imaging import phantoms, scores
from ellipsoid_gui.imaging.fields import segment
from ellipsoid_gui.imaging.records import Reason, Settings

OPTICS = phantoms.Optics((0.3, 0.3), (0.25, 0.25))


@pytest.fixture(scope="module")
def crowd():
    made = phantoms.crowd((256, 256), 22, 5.0, np.random.default_rng(7), OPTICS)
    return made, segment(made.stain, {}, made.voxel_size)


def oval(shape, center, semi_axes):
    return (((np.moveaxis(np.indices(shape), 0, -1) - center) / semi_axes) ** 2).sum(axis=-1) <= 1


def test_bright_dim_and_touching_nuclei_are_found_at_their_size(crowd):
    made, field = crowd
    assert scores.f1(made.labels, field.labels) >= 0.95
    assert np.count_nonzero(field.labels) == pytest.approx(np.count_nonzero(made.labels), rel=0.04)
    assert field.diameter == pytest.approx(10, rel=0.2)


@pytest.mark.parametrize("change", [np.flipud, np.transpose])
def test_turning_the_image_turns_the_labels(crowd, change):
    made, field = crowd
    turned = segment(change(made.stain), {}, made.voxel_size).labels
    assert np.mean((change(turned) > 0) == (field.labels > 0)) > 0.99
    assert turned.max() == field.labels.max()


def test_brightness_and_the_unit_of_length_do_not_matter(crowd):
    made, field = crowd
    assert scores.f1(field.labels, segment(made.stain * 1e-4 - 3, {}, None).labels) == 1


@pytest.mark.parametrize("grain", [0, 1, 3])
@pytest.mark.parametrize("diameter", [None, 8])
def test_an_empty_field_has_no_nuclei(grain, diameter):
    random = np.random.default_rng(1)
    image = phantoms.exposed(np.zeros((200, 200)), OPTICS, random).astype(float)
    field = segment(ndimage.gaussian_filter(image, grain), {}, (0.3, 0.3), Settings(diameter))
    assert not field.nuclei
    assert [note.code for note in field.notes] == ["no-nuclei"]


@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (40, 40), (1, 40, 40), (2, 9, 9), (9, 1, 30)])
@pytest.mark.parametrize("diameter", [None, 3])
def test_constant_and_tiny_images_give_no_nuclei(shape, diameter):
    image = np.full(shape, 7, np.uint8)
    field = segment(image, {"1": image}, None, Settings(diameter))
    assert not field.nuclei
    assert field.labels.shape == field.paints["1"].shape == shape


def test_missing_values_are_told_of(crowd):
    made, field = crowd
    stain = made.stain.astype(float)
    stain[0, :3] = np.nan, np.inf, -np.inf
    other = segment(stain, {}, made.voxel_size)
    assert [note.code for note in other.notes] == ["missing-values"]
    assert len(other.nuclei) == len(field.nuclei)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"stain": np.zeros(9)}, "image-shape"),
        ({"stain": np.full((9, 9), np.nan)}, "no-values"),
        ({"stain": np.zeros((9, 9), complex)}, "image-type"),
        ({"paints": {"1": np.zeros((9, 8))}}, "image-shape"),
        ({"voxel_size": (0, 1)}, "bad-voxel-size"),
        ({"stain": np.zeros((3, 9, 9))}, "bad-voxel-size"),
        ({"labels": np.full((9, 9), 0.5)}, "bad-labels"),
        ({"settings": Settings(diameter=0.5)}, "bad-diameter"),
    ],
)
def test_bad_input_is_refused(changes, code):
    with pytest.raises(InputError) as caught:
        segment(**{"stain": np.zeros((9, 9)), "paints": {}, "voxel_size": (1, 1), **changes})
    assert caught.value.note.code == code


def test_each_reason_is_given_to_labels_from_elsewhere():
    shape = 120, 330
    labels = np.zeros(shape, np.uint32)
    for i in range(6):
        labels[oval(shape, (25, 30 + 50 * i), (14, 17))] = i + 1
    labels[oval(shape, (85, 3), (15, 15))] = 10
    labels[oval(shape, (85, 60), (6, 6))] = 11
    labels[oval(shape, (85, 120), (15, 15)) | oval(shape, (85, 147), (15, 15))] = 12
    labels[oval(shape, (85, 220), (17, 6))] = 13
    labels[oval(shape, (85, 280), (14, 16))] = bright = 2**31
    stain = (labels > 0) + 2.0 * np.isin(labels, [13, bright])
    field = segment(stain, {}, None, labels=labels)
    assert np.array_equal(field.labels, labels)
    left_out = {each.label: each.reason for each in field.nuclei if not each.kept}
    assert left_out == {10: Reason.BORDER, 11: Reason.DEBRIS, 12: Reason.CLUMP, 13: Reason.DIVIDING}


def test_a_plain_mask_is_numbered_and_the_stack_cuts_one():
    shape = 16, 30, 60
    mask = oval(shape, (8, 15, 15), (6, 10, 10)) | oval(shape, (2, 15, 45), (6, 10, 10))
    field = segment(mask, {}, (1, 1, 1), labels=mask)
    assert [each.reason for each in field.nuclei] == [Reason.STACK, None]
    assert [note.code for note in field.notes] == ["plain-mask"]


def test_public_images(public_data):
    sizes = {"bbbc050": (0.8, 0.8, 1.75), "ovule": (0.1268, 0.1268, 0.2837)}
    found = []
    for path in sorted(public_data.glob("raw/nuclei/*_raw.tif")):
        field = segment(tifffile.imread(path), {}, sizes.get(path.name.split("_")[0]))
        truth = tifffile.imread(path.with_name(path.name.replace("_raw", "_labels")))
        found.append(scores.f1(truth, field.labels))
    assert np.mean(found) >= 0.87
