"""Voxel sizes and axes as programs write them, and advice on files that are not read."""

import numpy as np
import pytest
import tifffile
from masks import VOXEL, blob, write

import ellipsoid_gui as eg
from ellipsoid_gui.formats.images.nuclei import LabelImage

MASK = blob().astype(np.uint8)
VOLUME = MASK.sum() * np.prod(VOXEL)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "i.tif"


def imagej(path, resolution=5, image=MASK, **entries):
    metadata = {"axes": "ZYX", "unit": "um", "spacing": 0.4} | entries
    tifffile.imwrite(path, image, imagej=True, resolution=(resolution,) * 2, metadata=metadata)


@pytest.mark.parametrize(
    ("unit", "micrometres"),
    {"Mm": 1e12, "km": 1e9, "dam": 1e7, "m": 1e6, "dm": 1e5, "cm": 1e4, "mm": 1e3, "pm": 1e-6,
     "Pm": 1e21, "fm": 1e-9, "Å": 1e-4, "in": 25400, "thou": 25.4, "ft": 304800,
     "pt": 25400 / 72}.items(),
)  # fmt: skip
def test_every_unit_of_ome_is_read(unit, micrometres, path):
    write(path, MASK, [side / micrometres for side in VOXEL], unit=unit)
    assert eg.load_nucleus(path).volume == pytest.approx(VOLUME)


@pytest.mark.parametrize(("unit", "size"), [("cm", 1e4), ("inch", 25400), ("microns", 1)])
@pytest.mark.parametrize("sign", [1, -1])
def test_imagej_s_units_and_either_direction_are_read(unit, size, sign, path):
    imagej(path, 5 * size, unit=unit, spacing=sign * 0.4 / size)
    assert eg.load_nucleus(path).volume == pytest.approx(VOLUME)


@pytest.mark.parametrize(
    ("make", "words", "example"),
    [
        (lambda p: imagej(p, 1), "exactly 1", "X,Y,0.4"),
        (lambda p: imagej(p, 96), "dots per inch", "X,Y,0.4"),
        (lambda p: imagej(p, 300, unit="inch", spacing=1), "dots per inch", "X,Y,Z"),
        (lambda p: imagej(p, unit="furlong"), "'furlong', is not known", "X,Y,Z"),
        (lambda p: write(p, MASK, (1, 1, 1)), "exactly 1", "X,Y,Z"),
        (lambda p: write(p, MASK, (352.778, 352.778, 1)), "dots per inch", "X,Y,Z"),
        (lambda p: tifffile.imwrite(p, MASK, resolution=(5, 5)), "a print", "X,Y,Z"),
        (lambda p: tifffile.imwrite(p, MASK, resolution=(127000,) * 2), "only x", "0.2,0.2,Z"),
        (lambda p: tifffile.imwrite(p, MASK, resolution=(5e4, 4e4), resolutionunit=3), "only x",
         "0.2,0.25,Z"),
    ],
)  # fmt: skip
def test_what_the_file_does_not_know_is_asked_for(make, words, example, path):
    make(path)
    with pytest.raises(eg.InputError, match=words) as error:
        eg.load_nucleus(path)
    assert error.value.note.options == {"voxel_size": example}


def test_an_unlikely_size_is_doubted(path):
    imagej(path, 0.5, spacing=4)
    with pytest.warns(UserWarning, match="Check the voxel size"):
        eg.load_nucleus(path)


@pytest.mark.parametrize("stored", [0, 32768])
def test_signed_labels_have_the_numbers_that_imagej_shows(stored, path):
    imagej(path, image=3 * MASK.astype("u2") + stored, cf=0, c0=-32768.0, c1=1.0)
    assert list(LabelImage.of_nuclei(path).labels.regions) == [3]


@pytest.mark.parametrize("added", [-1, 0, 1, (0, -1), (-1, -2), (0, 1)])
@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("photometric", [None, "minisblack"])
def test_axes_of_length_1_are_dropped(added, compression, photometric, path):
    image = np.expand_dims(MASK, added)
    tifffile.imwrite(path, image, compression=compression, photometric=photometric)
    found = eg.load_nucleus(path, voxel_size=VOXEL)
    assert found == eg.load_nucleus(write(path, MASK))


def _series(path, images):
    with tifffile.TiffWriter(path, ome=True) as tiff:
        for image in images:
            tiff.write(image, metadata={"axes": "ZYX"[-image.ndim :]})


def test_of_several_stacks_the_first_is_read_and_that_is_said(path):
    _series(path, [MASK, 0 * MASK])
    with pytest.warns(UserWarning, match="2 separate images, and only the first"):
        assert eg.load_nucleus(path, voxel_size=VOXEL).volume == pytest.approx(VOLUME)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda p: _series(p, MASK), "14 separate images"),
        (lambda p: imagej(p, axes="TYX", finterval=30), "single plane at 14 times"),
        (lambda p: tifffile.imwrite(p, np.stack([MASK, 1 - MASK], -1)), "2 values for each voxel"),
        (lambda p: write(p, np.where(MASK, 0.9, 0.1)), "probability map.*at 0.5"),
        (lambda p: write(p, np.where(MASK, 90.5, 0.1)), "fractions, so it looks like a raw"),
    ],
)
def test_what_is_no_stack_of_labels_is_named(make, words, path):
    make(path)
    with pytest.raises(eg.InputError, match=words):
        eg.load_nucleus(path, voxel_size=VOXEL)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda p: np.save(p, np.array({"masks": MASK})), "Cellpose.*masks as TIFF"),
        (lambda p: np.save(p, MASK), "label image, save that as TIFF"),
        (lambda p: p.write_bytes(b"\x89HDF\r\n\x1a\n\0\0"), "ilastik.*label image.*as TIFF"),
        (lambda p: p.write_bytes(b"\x89PNG\r\n\x1a\n\0\0"), "z-stack as one TIFF"),
        (lambda p: p.write_bytes(b"ZISRAWFILE\0\0"), "microscope.*give it to `segment`"),
        (lambda p: p.write_bytes(b"NRRD0004\ntype: uint8\n"), "NRRD.*save it as TIFF in Fiji"),
    ],
)
def test_labels_in_another_format_get_advice_that_fits(make, words, tmp_path):
    make(path := tmp_path / "a.npy")
    with pytest.raises(eg.InputError, match=words):
        eg.load(path)
