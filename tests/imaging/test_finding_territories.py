"""Territories in made-up images, what is measured on them, and their pictures."""

from dataclasses import astuple

import numpy as np
import pytest
import tifffile

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.imaging import grids, measures, phantoms, pictures, scores
from ellipsoid_gui.imaging.fields import segment
from ellipsoid_gui.imaging.records import Reason, Settings
from ellipsoid_gui.model.problem import Container

NUCLEUS = Container((6.0, 4.5, 3.0))
CENTERS = [(3.5, 0.5, 0.3), (-1.5, -2.0, -0.5), (-2.0, 2.0, 0.0), (-0.6, 2.0, 0.0), (3.0, 0.0, 0.3)]
CELLS = [(Placement.unturned(np.array(CENTERS), np.tile((1.3, 1.0, 0.8), (5, 1))), NUCLEUS)]
PAINTED = {"apart": [0, 1], "fused": [2, 3], "over": [4]}
GRID = np.moveaxis(np.indices((101, 101)), 0, -1) - 50.0


@pytest.fixture(scope="module")
def stack():
    optics = phantoms.Optics((0.2, 0.2, 0.3))
    made = phantoms.draw(CELLS, {**PAINTED, "blank": []}, np.random.default_rng(3), optics)
    return made, segment(made.stain, made.paints, made.voxel_size)


def of(field, name):
    return [each for each in field.territories if each.chromosome == name]


def disc(center, radius):
    return np.linalg.norm(GRID - center, axis=-1) <= radius


def in_disc(paint, settings=None):
    mask = disc((0, 0), 45)
    paint = np.random.default_rng(0).poisson(5 * mask + 100.0 * paint + 2)
    return segment(mask, {"1": paint}, (0.1, 0.1), settings, labels=mask)


def test_the_nucleus_and_separate_copies_are_where_they_were_drawn(stack):
    made, field = stack
    (nucleus,) = field.nuclei
    assert nucleus.shape.semi_axes == pytest.approx(NUCLEUS.semi_axes, rel=0.03)
    assert nucleus.shape.center == pytest.approx(made.origins[0], abs=0.05)
    assert np.abs(nucleus.shape.rotation) == pytest.approx(np.eye(3), abs=0.05)
    for match in scores.matches(CELLS, {"apart": [0, 1]}, made, field):
        assert match.separate and not match.found.merged
        assert match.found.radial == pytest.approx(match.radial, abs=0.025)
        assert match.found.homolog_distance == pytest.approx(5.65, abs=0.15)


def test_no_signal_gives_no_territory(stack):
    field = stack[1]
    assert not of(field, "blank") and not field.paints["blank"].any()
    assert [note.code for note in field.notes] == ["no-signal"]


def test_fused_homologs_are_marked_and_paints_overlap(stack):
    field = stack[1]
    assert [each.merged for each in of(field, "fused")] == [True]
    (shared,) = [pair for pair in field.pairs if pair.overlap]
    assert (shared.first[0], shared.second[0]) == ("apart", "over")
    assert shared.distance == pytest.approx(0.71, abs=0.15)


def test_flips_brightness_and_voxel_size_leave_positions_alone(stack):
    made, field = stack
    paints = {"apart": made.paints["apart"][::-1, :, ::-1] * 0.01}
    other = segment(made.stain[::-1, :, ::-1] * 7.0, paints, np.multiply(made.voxel_size, 1.5))
    before, after = (sorted(of(each, "apart"), key=lambda t: t.radial) for each in (field, other))
    for a, b in zip(before, after, strict=True):
        assert b.radial == pytest.approx(a.radial, abs=0.01)
        assert b.depth == pytest.approx(1.5 * a.depth, rel=0.05)


@pytest.mark.parametrize("axes", [(5.0, 8.0), (4.0, 4.0, 4.0), (2.3, 6.2, 10.0)])
def test_radial_position_is_an_ellipsoids_normalised_radius(axes):
    spacing = np.array([0.3, 0.2, 0.2][-len(axes) :])
    shape = 2 * np.ceil(axes / spacing).astype(int) + 1
    points = np.moveaxis(np.indices(shape), 0, -1) * spacing
    radii = np.linalg.norm((points - (shape - 1.3) / 2 * spacing) / axes, axis=-1)
    mask = radii <= 1
    interior = measures.Interior(mask, mask, 0.0, spacing)
    errors = interior.radial(points[mask]) - radii[mask]
    assert abs(errors.mean()) < 0.005 and errors.std() < 0.01
    depths = interior.depth(points[mask])
    assert interior.deepest == pytest.approx(min(axes), rel=0.03)
    assert interior.eroded_fraction(depths).mean() == pytest.approx(0.5, abs=0.01)
    assert interior.shells(depths, np.ones(len(depths))) == pytest.approx([1] * 5, abs=0.05)


def test_measures_in_a_disc():
    (found,) = in_disc(disc((0, 30), 10)).territories
    assert found.shape.center == pytest.approx((8.0, 5.0), abs=0.03)
    assert found.shape.size == pytest.approx(np.pi, rel=0.1)
    assert (found.radial, found.relative_depth) == pytest.approx((2 / 3, 1 / 3), abs=0.015)
    assert found.eroded_fraction == pytest.approx(1 - (30**2 + 10**2 / 2) / 45**2, abs=0.015)
    # It spans radii 20 to 40; the shells' borders lie at 45 √(k/5) = 20.1, …, 40.2.
    assert (found.shells[0], found.shells[4]) == pytest.approx((0, 0), abs=0.02)
    assert sum(found.shells) == pytest.approx(5, rel=0.03)


def test_a_speckled_paint_is_one_territory():
    spots = [(y + 3 * (x == 8), x) for y in (-8, 0, 8) for x in (0, 8, 16)]
    assert len(in_disc(sum(disc(spot, 2) for spot in spots)).territories) == 1


def test_a_bright_speck_is_no_territory_and_hides_none():
    speck = 10 * disc((-20, -20), 1)
    assert not in_disc(speck).territories
    assert len(in_disc(speck + disc((0, 25), 9) + disc((25, -10), 9)).territories) == 2


def test_homologs_with_a_neck_are_parted():
    first, second = in_disc(1.0 * disc((0, -10.5), 10) + disc((0, 10.5), 10)).territories
    assert first.homolog_distance == pytest.approx(2.1, abs=0.1)
    assert not first.merged and not second.merged


def test_a_wrong_count_is_a_reason_only_on_request():
    three = disc((0, 25), 8) | disc((22, -12), 8) | disc((-22, -12), 8)
    assert in_disc(three).nuclei[0].kept
    field = in_disc(three, Settings(copies=2))
    assert field.nuclei[0].reason is Reason.SIGNALS and len(field.territories) == 3


def test_odd_labels_give_finite_measures():
    labels = np.zeros((6, 40, 40), int)
    labels[2, 2, 2], labels[3, 5, 5:35], labels[1, 10:38, 3:38] = 1, 2, 3
    paint = np.zeros(labels.shape)
    paint[:, 4:18, 8:14] = 1
    field = segment(np.zeros(labels.shape), {"1": paint}, (0.1, 0.1, 2), labels=labels)
    assert len(field.nuclei) == 3 and field.territories
    assert all(np.isfinite(np.hstack(astuple(each)[7:-1])).all() for each in field.territories)


def test_binning_keeps_positions():
    ramp, steps = np.add.outer(np.arange(12.0), np.arange(12.0)), np.array([2, 3])
    again = grids.interpolated(grids.binned(ramp, steps), steps, ramp.shape)
    assert again[1:-1, 1:-1] == pytest.approx(ramp[1:-1, 1:-1])


def test_pictures_show_outlines_and_follow_the_settings(stack):
    made, field = stack
    picture = pictures.thumbnail(made.stain, made.paints, field, field.nuclei[0], 96)
    assert picture.shape == (96, 96, 3) and picture.dtype == np.uint8
    assert (picture == pictures.KEPT).all(axis=-1).sum() > 100
    paints = {"apart": made.paints["apart"]}
    seen = pictures.preview(made.stain, paints, made.voxel_size, Settings(diameter=9), 200)
    assert (seen.nuclei, seen.territories, seen.diameter) == (1, {"apart": 2}, 9)
    assert max(seen.picture.shape) == 200


def test_a_large_plane_without_a_pixel_size_is_previewed_in_its_own_pixels():
    image = np.kron(np.pad(disc((0, 0), 20), 5), np.ones((10, 10), np.uint8))
    seen = pictures.preview(image, {}, None)
    assert seen.nuclei == 1 and seen.diameter == pytest.approx(400, rel=0.1)


def test_a_real_paint(public_data):
    image = tifffile.imread(public_data / "raw/fish/partseg_one_nucleus.ome.tif")
    field = segment(image[3], {"1": image[0]}, (0.077, 0.077))
    (nucleus,), (found,) = field.nuclei, field.territories
    assert nucleus.kept and 0.05 < found.shape.size / nucleus.shape.size < 0.2


def test_a_nucleolus_at_the_envelope_does_not_part_a_real_nucleus(public_data):
    image = tifffile.imread(public_data / "raw/fish/partseg_field_left.ome.tif")
    assert sum(each.kept for each in segment(image[3], {}, (0.077, 0.077)).nuclei) == 8
