"""Tables that hold less than 3D centres in a nucleus: 2D, radial positions, shells; wide ones."""

from pathlib import Path

import numpy as np
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.model.observed import Detail

CASES = Path(__file__).parents[2] / "fixtures" / "cases"
SHELLS = "cell,chr,shell 1,shell 2,shell 3,shell 4,shell 5"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(*lines, **choices):
    path = CASES / lines[0] if lines[0].endswith(".csv") else Path("table.csv")
    if not lines[0].endswith(".csv"):
        path.write_text("\n".join(lines), "utf-8")
    return gathering.read([path], Reading(**choices))


def radial(population):
    return np.array(
        [np.linalg.norm(c.centers[0] / c.container.semi_axes, axis=1) for c in population]
    )


def means(population):
    return np.nanmean(radial(population), axis=0).reshape(2, -1).mean(axis=1)


def way(population):
    (found,) = {(s.detail, s.projected, s.known_axes, s.fitted) for s in population.observations}
    return found


def codes(population):
    return {note.code for note in population.notes}


def test_a_constant_z_is_a_projection():
    flat, solid = read("z-is-zero.csv"), read("with-z.csv")
    assert way(flat) == (Detail.CENTERS, True, 3, False) and not way(solid)[1]
    assert means(flat) == pytest.approx([0.418, 0.436], abs=5e-4)
    assert means(solid) == pytest.approx([0.541, 0.549], abs=5e-4)
    rows = (f"{k // 2},18,{k},1,{k // 2 + 5},8,6,7" for k in range(6))
    planes = read("cell,chr,x,y,z,nucleus_a,nucleus_b,nucleus_c", *rows)
    assert {c.container.semi_axes for c in planes} == {(8, 6, 6)}
    assert not any(c.centers[..., 2].any() for c in planes)


@pytest.mark.parametrize(
    ("titles", "values", "axes", "expected"),
    [
        ("nucleus_a,nucleus_b", "8,4", (8, 4, 2), 0.25),
        ("nucleus_major_diameter,nucleus_minor_diameter,nucleus_angle", "16,8,90", (8, 4, 2), 0.5),
        ("nucleus_radius,nucleus_x,nucleus_y", "5,2,3", (5, 5, 2.5), 0.6),
        ("Nuclear area (µm²)", 16 * np.pi, (4, 4, 2), 0.5),
        ("nucleus_a (nm),nucleus_area_um2", f"8000,{32 * np.pi}", (8, 4, 2), 0.25),
    ],
)
def test_an_outline_in_2d(titles, values, axes, expected):
    found = read(f"cell,chr,x (um),y (um),radius,{titles}", f"1,18,2,0,1,{values}")
    assert way(found) == (Detail.CENTERS, True, 2, False)
    assert found.table[0].nucleus.semi_axes == pytest.approx(axes)
    assert radial(found).item() == pytest.approx(expected)


def test_one_group_in_2d_among_3d_is_refused():
    rows = [f"{'ab'[k // 24]},{k // 2},18,{k / 20},0,{k % 2 * (k // 24)}" for k in range(48)]
    with pytest.raises(eg.InputError, match="in none of a: 2D and 3D"):
        read("condition,cell,chr,x,y,z", *rows)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("cell,label,area,centroid-0,centroid-1", "{cell},{k},50,{y},{x}"),
        (
            "ImageNumber,ObjectNumber,AreaShape_Area,Location_Center_X,Location_Center_Y,"
            "Location_Center_Z,Parent_Nuclei",
            "1,{k},50,{x},{y},0,{cell}",
        ),
        (" ,Label,Area,Mean,X,Y,Major,Minor,Angle", "{k},cell{cell}.tif,50,9,{x},{y},9,7,30"),
    ],
)
def test_2d_tables_of_other_tools_give_distances(header, row):
    rows = [row.format(k=k + 1, cell=k // 2 + 1, x=30 * k, y=40 * k) for k in range(6)]
    found = read(header, *rows, chromosome="18", voxel_size=0.1)
    assert way(found) == (Detail.CENTERS, True, 0, False)
    gaps = np.array([np.diff(c.centers[0], axis=0)[0] for c in found])
    np.testing.assert_allclose(gaps, [[3, 4, 0]] * 3)


def test_one_nucleus_for_cells_that_lack_their_own():
    assert way(read("four-centres.csv")) == (Detail.CENTERS, False, 0, False)
    given = read("four-centres.csv", nucleus=(8, 6, 3))
    assert means(given) == pytest.approx([0.147, 0.151], abs=5e-4)
    assert way(read("four-centres.csv", nucleus=(8, 6))) == (Detail.CENTERS, True, 2, False)
    ball = read("four-centres.csv", nucleus="sphere", volume=500).table[0].nucleus
    assert ball.is_ball and ball.volume == pytest.approx(500)
    assert "without-effect" in codes(read("with-z.csv", nucleus=(5, 5)))
    centred = read("cell,chr,x,y,nucleus_x,nucleus_y", "1,18,104,50,100,50", nucleus=(8, 6))
    assert radial(centred).item() == 0.5
    for wrong in ((8,), (8, -1), "cube"):
        with pytest.raises(eg.InputError, match="nucleus"):
            read("four-centres.csv", nucleus=wrong)
    assert main(["export", str(CASES / "four-centres.csv"), "--nucleus=8,6,3", "--out=a.npz"]) == 0
    assert np.load("a.npz")["nucleus_semi_axes"].tolist() == [8, 6, 3]


def test_radial_positions():
    for nucleus, expected in ((None, (False, 0)), ((8, 6), (True, 2)), ((8, 6, 3), (False, 3))):
        found = read("radial-only.csv", nucleus=nucleus)
        assert way(found) == (Detail.RADII, *expected, False) and len(found) == 10
        assert means(found) == pytest.approx([0.657, 0.390], abs=5e-4)
    with pytest.raises(eg.InputError, match="no coordinates"):
        found.cell(0)
    with pytest.raises(eg.InputError, match="no coordinates"):
        opening.read(CASES / "radial-only.csv", Reading(cell="1"))


@pytest.mark.parametrize(
    "lines",
    [
        ("cell,chr,centrality", "1,18,0.7", "1,19,0.4"),
        ("cell;chr;Radial position (%)", "1;18;30,0", "1;19;60"),
        ("cell,chr,normalized_radius", "1,18,30%", "1,19,60 %"),
        ("cell,chr,x,y,radial", "1,18,5,5,0.3", "1,19,7,7,0.6"),
        ("nucleus,chr18_radial,chr19_radial", "1,0.3,0.6"),
        ("radial_18_1,radial_18_2,radial_19_1", "0.3,,0.6"),
    ],
)
def test_ways_to_write_a_radial_position(lines):
    found = read(*lines)
    assert radial(found).ravel() == pytest.approx([0.3, 0.6])
    assert found.scenario.problem.chromosomes.names == ["18", "19"]


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        (
            ("cell,chr,radial", "1,18,0.5", "1,19,4.2"),
            "line 3, 'radial': 4.2 is far outside 0 to 1",
        ),
        (("cell,chr,radial", "1,18,50", "1,19,42"), "would be read as percent"),
        (("cell,chr,radial (%)", "1,18,0.5", "1,19,0.4"), "probably shares of 1"),
        (("cell,chr,radial", *["1,18,0.5", "1,19,0.4"] * 2), "2 of 4 rows repeat"),
        ((f"{SHELLS},shell 6", "1,18,1,1,1,1,1,1"), "must be five"),
        ((SHELLS, "1,18,1,1,-1,1,1"), "line 2, shell 3: -1 cannot be"),
        (("chr1_x,chr1_y,chr2_x", "1,2,3"), "'chr2_x' has no column for y"),
    ],
)
def test_what_cannot_be_a_position_is_refused(lines, fault):
    with pytest.raises(eg.InputError, match=fault):
        read(*lines)


def test_without_a_cell_column_a_row_is_a_cell_unless_they_are_values():
    found = read("condition,chr,radial", "a,18,0.5", "a,18,0.6", "b,18,0.2")
    assert [row.condition for row in found.table] == list("aab") and "row-per-cell" in codes(found)
    Path("values.csv").write_text("chr,radial\n18,0.7\n19,0.4")
    assert opening.read_values("values.csv").columns == {"radial": {"18": 0.7, "19": 0.4}}


def test_erosion_shells():
    found = read("erosion-shells.csv")
    assert way(found) == (Detail.SHELLS, True, 0, False) and "shell-order" in codes(found)
    shares = np.array([seen.shells for seen in found.observations])
    expected = [[30.4, 28.8, 19.7, 13.7, 7.4], [5.3, 14.2, 21.9, 26.3, 32.3]]
    np.testing.assert_allclose(100 * shares.mean(axis=0), expected, atol=0.05)
    stained = read(
        SHELLS, "1,18,4,0,0,0,2", "1,DAPI,4,1,1,1,2", "2,19,0,0,3,0,0", "2,dapi,1,1,1,1,1"
    )
    np.testing.assert_array_equal(
        stained.observations[0].shells, [[0.5, 0, 0, 0, 0.5], [np.nan] * 5]
    )
    assert radial(stained)[1, 1] == pytest.approx(np.sqrt(0.5))
    beside = read(SHELLS + "".join(f",DAPI {k}" for k in "12345"), "1,18,4,0,0,0,2,4,1,1,1,2")
    assert beside.observations[0].shells.tolist() == [[0.5, 0, 0, 0, 0.5]]


def test_a_row_a_nucleus():
    found = read("row-per-nucleus.csv")
    written = np.loadtxt(CASES / "row-per-nucleus.csv", delimiter=",", skiprows=1)[:, 1:13]
    np.testing.assert_allclose([c.centers.ravel() for c in found], written)
    assert [body.chromosome for body in found.scenario.problem.bodies] == ["18", "18", "19", "19"]
    sexes = read("chrX_x,chrX_y,chrY_x,chrY_y", "1,2,3,4", "2,1,NA,NA")
    assert [c.present.tolist() for c in sexes] == [[[True, True]], [[True, False]]]
    assert next(iter(sexes)).centers[0, 1].tolist() == [3, 4, 0]
