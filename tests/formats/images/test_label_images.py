import struct
import warnings

import masks
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from masks import NUCLEI, PAINTED, VOXEL, blob, write
from scipy import ndimage
from support import turns

import ellipsoid_gui as eg
from ellipsoid_gui.formats.images import painted
from ellipsoid_gui.formats.images.labels import Labels
from ellipsoid_gui.formats.images.nuclei import Choices, LabelImage


def imagej(path, image, unit="micron", factor=1, axes="ZYX", spacing=0.4, **options):
    metadata = {"unit": unit} | ({"axes": axes} if axes else {})
    metadata |= {"spacing": spacing * factor} if spacing else {}
    resolution = (1 / (0.2 * factor),) * 2
    tifffile.imwrite(path, image, imagej=True, resolution=resolution, metadata=metadata, **options)


def plane_by_plane(path, image):
    for plane in image:
        tifffile.imwrite(path, plane, append=True)


def noted(path, **choices):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        return eg.load_nucleus(path, **choices), " ".join(str(note.message) for note in notes)


CALIBRATED = {
    "16 bits, LZW": lambda p, m: write(p, m * np.uint16(300), compression="lzw", predictor=True),
    "32 bits, zstd, tiles": lambda p, m: write(
        p, m * np.uint32(70000), compression="zstd", tile=(16, 16)
    ),
    "nm, BigTIFF": lambda p, m: write(p, m, (200, 200, 400), unit="nm", bigtiff=True),
    "ImageJ, 255": lambda p, m: imagej(p, m * np.uint8(255), compression="packbits"),
    "ImageJ, escaped µ": lambda p, m: imagej(p, m * np.uint16(1), "\\u00B5m", byteorder=">"),
    "ImageJ, nm, floats": lambda p, m: imagej(p, np.where(m, 1, np.nan).astype("f4"), "nm", 1000),
    "ImageJ, one directory": lambda p, m: imagej(p, m * np.uint8(1), truncate=True),
    "ImageJ, z as channels": lambda p, m: imagej(p, m * np.uint8(1), axes=None),
}
PLAIN = {
    "64 bits": lambda p, m: tifffile.imwrite(p, m.astype(np.int64), compression="zlib"),
    "1 bit": lambda p, m: tifffile.imwrite(p, m),
    "no metadata": lambda p, m: tifffile.imwrite(p, m.astype(np.int16), metadata=None),
    "plane by plane": lambda p, m: plane_by_plane(p, m.astype(np.uint8)),
    "one tiled volume": lambda p, m: tifffile.imwrite(
        p, m.astype(np.uint8), volumetric=True, tile=(16, 16, 16)
    ),
    "ImageJ, pixels": lambda p, m: imagej(p, m * np.uint8(1), "pixel"),
    "ImageJ, no spacing": lambda p, m: imagej(p, m * np.uint8(1), spacing=None),
    "OME, no size": lambda p, m: write(p, m, None),
}


@pytest.mark.parametrize("way", CALIBRATED | PLAIN)
def test_a_mask_is_the_same_nucleus_however_it_is_saved(way, tmp_path):
    usual, path = eg.load_nucleus(write(tmp_path / "usual.tif", blob())), tmp_path / "other.tif"
    (CALIBRATED | PLAIN)[way](path, blob())
    if way in PLAIN:
        with pytest.raises(eg.InputError, match=r"other\.tif: .*voxel_size="):
            eg.load_nucleus(path)
    assert eg.load_nucleus(path, voxel_size=VOXEL if way in PLAIN else None) == usual
    assert usual.volume == pytest.approx(blob().sum() * np.prod(VOXEL))
    np.testing.assert_allclose(
        usual.origin, masks.positions(blob().shape)[blob()].mean(0), atol=1e-6
    )


@given(st.integers(0, 2**32))
def test_runs_hold_the_image_and_find_its_pieces(seed):
    random = np.random.default_rng(seed)
    image = (random.random((4, 6, 9)) < 0.45) * random.integers(1, 4, (4, 6, 9))
    labels = Labels.of_planes(image, (9, 6, 4), lambda _: None)
    np.testing.assert_array_equal(labels.box((2, 1, 1), (8, 5, 4)), image.T[2:8, 1:5, 1:4])
    assert {k: r.voxels for k, r in labels.regions.items()} == {
        k: (image == k).sum() for k in (1, 2, 3)
    }
    pieces = Labels.of_planes(image > 0, (9, 6, 4), lambda _: None).in_pieces()
    np.testing.assert_array_equal(pieces.box((0, 0, 0), (9, 6, 4)).T, ndimage.label(image > 0)[0])


def test_a_mask_of_several_nuclei_is_numbered_and_cut_ones_are_left_out(tmp_path):
    mask = tifffile.imread(NUCLEI) > 0
    mask[1, 1, 1] = True
    path = write(tmp_path / "mask.tif", mask * np.uint8(255))
    with pytest.warns(UserWarning) as notes:
        found = eg.load_nuclei(path)
    assert "a speck: label 6" in str([n.message for n in notes])
    assert sorted(c.volume for c in found) == sorted(c.volume for c in eg.load_nuclei(NUCLEI))
    assert [k for k, r in LabelImage.of_nuclei(NUCLEI).labels.regions.items() if r.is_cut] == [5]
    assert "Label 5 is cut by the border" in noted(NUCLEI, label=5)[1]
    for label, words in ((None, r"holds 5 labels.*2 \(1190 µm³\).*label="), (9, "has no label 9")):
        with pytest.raises(eg.InputError, match=words):
            eg.load_nucleus(NUCLEI, label=label)


def test_holes_are_filled_or_taken_as_nucleoli(tmp_path):
    hole = masks.ellipsoid(blob().shape, (4.3, 3.1, 2.7), (1, 1, 0.9))
    path, whole = (
        write(tmp_path / "holed.tif", blob() & ~hole),
        write(tmp_path / "whole.tif", blob()),
    )
    filled, note = noted(path)
    assert filled == eg.load_nucleus(whole) and "were filled" in note
    solid = eg.load_nucleus(path, holes="nucleoli")
    assert solid == eg.load_nucleus(whole, obstacles=write(tmp_path / "o.tif", hole, None))
    assert solid.volume == pytest.approx((blob() & ~hole).sum() * np.prod(VOXEL))
    finer = masks.ellipsoid((28, 64, 88), (4.3, 3.1, 2.7), (1, 1, 0.9), (0.1, 0.1, 0.2))
    assert solid == eg.load_nucleus(
        whole, obstacles=write(tmp_path / "f.tif", finer, (0.1, 0.1, 0.2))
    )
    with pytest.raises(eg.InputError, match=r"f\.tif: .*same field"):
        eg.load_nucleus(whole, obstacles=write(tmp_path / "f.tif", finer, None))


@pytest.mark.parametrize("axes", ["TCZYX", "TZCYX"])
def test_channels_and_time_points_are_chosen(axes, tmp_path):
    image = np.zeros((2, 3, *blob().shape), np.uint8)
    image[1, 2] = blob()
    path = write(tmp_path / "5d.tif", image if axes == "TCZYX" else image.swapaxes(1, 2), axes=axes)
    with pytest.raises(eg.InputError, match=r"3 channels.*channel="):
        eg.load_nucleus(path)
    with pytest.raises(eg.InputError, match=r"2 time points.*time_point="):
        eg.load_nucleus(path, channel=3)
    assert eg.load_nucleus(path, channel=3, time_point=2).volume == pytest.approx(
        blob().sum() * 0.016
    )


def _noisy():
    return np.random.default_rng(0).poisson(20 + 200 * blob())


def _smooth():
    return ndimage.gaussian_filter(np.kron(blob(), np.ones((1, 4, 4))), (1, 8, 8))


def _huge(path):
    """A small file whose header claims planes of 60,000 × 60,000."""
    tifffile.imwrite(path, blob().astype(np.uint8), metadata=None)
    data = bytearray(path.read_bytes())
    with tifffile.TiffFile(path) as tiff:
        for tag in ("ImageWidth", "ImageLength"):
            struct.pack_into("<I", data, tiff.pages.first.tags[tag].valueoffset, 60_000)
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda p: write(p, _noisy().astype("u2")), "Segment it"),
        (lambda p: write(p, (40 * _smooth()).astype("u1")), "Segment it"),
        (lambda p: write(p, _smooth().astype("f4")), "fractions"),
        (lambda p: write(p, blob()[7], axes="YX"), "single plane"),
        (lambda p: tifffile.imwrite(p, np.ones((5, 9, 9, 3), "u1"), photometric="rgb"), "RGB"),
        (lambda p: write(p, 0 * blob().astype("u1")), "only 0"),
        (lambda p: write(p, blob() & (np.arange(14) == 7)[:, None, None]), "segment in 3D"),
        (lambda p: write(p, blob(), (0.2, 0.2, 40)), "same unit"),
        (lambda p: p.write_text("x,y"), "no TIFF"),
        (lambda p: None, "cannot be read"),
        (_huge, "The limit is"),
    ],
)  # fmt: skip
def test_what_is_no_label_stack_is_refused(make, words, tmp_path):
    make(tmp_path / "bad.tif")
    with pytest.raises(eg.InputError, match=rf"bad\.tif: .*{words}"):
        eg.load_nucleus(tmp_path / "bad.tif")


@pytest.mark.parametrize("way", CALIBRATED | PLAIN)
@pytest.mark.parametrize("share", [0.001, 0.3, 0.8])
def test_a_file_that_is_cut_short_is_refused_or_loses_nothing(way, share, tmp_path):
    path = tmp_path / "cut.tif"
    (CALIBRATED | PLAIN)[way](path, blob())
    whole, data = eg.load_nucleus(path, voxel_size=VOXEL), path.read_bytes()
    path.write_bytes(data[: max(int(share * len(data)), 9)])
    try:
        assert eg.load_nucleus(path, voxel_size=VOXEL) == whole
    except eg.InputError as error:
        assert "damaged or cut short" in str(error)


def test_painted_territories_are_fitted_where_they_lie(tmp_path):
    shape, voxel = (40, 60, 80), (0.15, 0.15, 0.2)
    centers, frames = np.array([[3.5, 4.4, 4], [8.4, 4.6, 3.8], [6, 2.3, 4]]), turns(3, 1)
    axes = np.array([1.3, 0.9, 0.6])
    paints = [
        masks.ellipsoid(shape, c, axes, voxel, r) for c, r in zip(centers, frames, strict=True)
    ]
    mask = masks.ellipsoid(shape, (6, 4.4, 4), (5.5, 4, 3), voxel)
    nucleus = eg.load_nucleus(write(tmp_path / "n.tif", mask, voxel))
    for image, order, names in (
        (
            sum(k * p for k, p in zip((5, 9, 12), paints, strict=True)),
            "ZYX",
            {5: "18", 9: "18", 12: "X"},
        ),
        (np.array([paints[0] | paints[1], paints[2], mask]), "CZYX", {1: "18", 2: "X"}),
    ):
        path = write(tmp_path / "p.tif", image.astype(np.uint8), None, order)
        cell = eg.load(path, nucleus=nucleus, names=names)
        assert [(b.name, b.group) for b in cell.problem.bodies] == [
            ("18a", "18"),
            ("18b", "18"),
            ("X", "X"),
        ]
        assert cell.measurement is not None
        found = [*np.argsort(cell.placement.centers[:2, 0]), 2]
        np.testing.assert_allclose(cell.placed_in_image().centers[found], centers, atol=0.02)
        np.testing.assert_allclose(
            cell.placement.sigmas[found], frames * axes**2 @ frames.mT, atol=0.06
        )
    with pytest.raises(eg.InputError, match="nucleus"):
        eg.load(path)


def test_every_painted_nucleus_is_a_cell():
    notes = []
    cells = painted.read_cells(PAINTED, NUCLEI, Choices(), notes, {1: "18", 2: "19"})
    both = ["18a", "18b", "19a", "19b"]
    assert {c.problem.container.image.label: [b.name for b in c.problem.bodies] for c in cells} == {
        1: both, 2: both, 3: ["18a", "18b", "19"], 4: both
    }  # fmt: skip
    (fused,) = (note for note in notes if note.code == "copies-may-be-fused")
    assert "19 in nucleus 3 (" in fused and "18 in" not in fused
