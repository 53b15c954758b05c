import csv
import json
import re
import shlex
from dataclasses import replace

import ase.io
import numpy as np
import ome_types
import pytest
import pyvista
import tifffile
import trimesh
from scipy.spatial.transform import Rotation
from support import problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main

NAMES = ["=SUM(A1)", 'a "b"; close', "größe <&>", "#4", "'5", "-6", "7,8", "Total"]


@pytest.fixture(scope="module")
def cell():
    solved = eg.solve(small_cell(seed=7), max_iterations=3)
    bodies = [replace(b, name=name) for b, name in zip(solved.problem.bodies, NAMES, strict=True)]
    return replace(solved, problem=replace(solved.problem, bodies=bodies))


@pytest.fixture
def exported(cell, tmp_path):
    def export(suffix, of=cell, **options):
        eg.export(of, tmp_path / f"cell{suffix}", **options)
        return tmp_path / f"cell{suffix}"

    return export


def check(cell, centers, stretches, tolerance=1e-8):
    """Σ holds both the axes and the orientation."""
    np.testing.assert_allclose(centers, cell.placement.centers, atol=tolerance)
    np.testing.assert_allclose(stretches @ stretches.mT, cell.placement.sigmas, atol=tolerance)


def test_xyz_in_ase(cell, exported):
    atoms = ase.io.read(exported(".xyz"))
    turns = Rotation.from_quat(atoms.arrays["orientation"]).as_matrix()
    check(cell, atoms.positions, turns * atoms.arrays["aspherical_shape"][:, None])
    assert list(atoms.arrays["chrom"][:3]) == ["=SUM(A1)", "a__b_;_close", "größe_<&>"]
    assert (atoms.info["seed"], atoms.info["made_with"]) == (7, f"ellipsoid-gui {eg.__version__}")


def test_a_whole_run_from_the_command_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    eg.save(small_cell(), "start.json")
    for line in (
        "solve start.json --out r.ellipsoid",
        "export r.ellipsoid --content history --out r.xyz",
    ):
        assert main(line.split()) == 0
    accepted = [each for each in eg.Run(small_cell()) if each.accepted]
    blocks = ase.io.read("r.xyz", ":")
    assert [atoms.info["iteration"] for atoms in blocks] == [each.number for each in accepted]
    np.testing.assert_allclose(blocks[2].positions, accepted[2].placement.centers, atol=1e-8)


def test_chimerax_commands(cell, exported):
    text = exported(".cxc").read_text("utf-8")
    lines = [
        shlex.split(line)[2:] for line in text.splitlines() if line.startswith("shape ellipsoid")
    ]
    shapes = [dict(zip(words[::2], words[1::2], strict=True)) for words in lines]
    radii, centers, turns = (
        np.array([shape[key].split(",") for shape in shapes[:-1]], float)
        for key in ("radius", "center", "rotation")
    )
    matrices = Rotation.from_rotvec(turns[:, :3] * turns[:, 3:], degrees=True).as_matrix()
    check(cell, centers, matrices * radii[:, None])
    assert ";" not in text
    assert [shapes[k]["name"] for k in (1, -1)] == ["a _b__ close", "nucleus"]
    assert json.loads(text.splitlines()[0][1:])["seed"] == 7


def test_gltf_in_trimesh(cell, exported):
    scene = trimesh.load(exported(".glb"))
    matrices = np.array([scene.graph.get(name, "cell")[0] for name in NAMES])
    check(cell, matrices[:, :3, 3], matrices[:, :3, :3], 1e-6)
    x, y, z = cell.placement.centers.T
    seen = np.array([scene.graph[name][0][:3, 3] for name in NAMES])
    np.testing.assert_allclose(seen.T, [x, z, -y], atol=1e-6)  # y is up, and nothing is mirrored
    ball = scene.geometry[scene.graph[NAMES[0]][1]]
    assert ball.is_watertight
    assert ball.volume == pytest.approx(4 / 3 * np.pi, rel=0.01)  # so its faces point outwards
    a, b, c = cell.problem.container.semi_axes
    np.testing.assert_allclose(scene.bounds[1], [a, c, b], rtol=1e-6)
    assert b'"seed": 7' in exported(".glb").read_bytes()


def test_vtp_in_vtk(cell, exported):
    mesh = pyvista.read(exported(".vtp"))
    for i, name in enumerate(NAMES):
        chosen = mesh["territory_id"] == i
        first = int(chosen.argmax())
        assert mesh.GetCellData().GetAbstractArray("name").GetValue(first) == name
        points = mesh.points[np.unique(mesh.regular_faces[chosen])]
        np.testing.assert_allclose(points.mean(axis=0), cell.placement.centers[i], atol=1e-9)
        np.testing.assert_allclose(
            3 * np.cov(points.T, bias=True), cell.placement.sigmas[i], atol=1e-9
        )
    assert json.loads(mesh.field_data["provenance"][0])["seed"] == 7


def test_ome_tiff_in_tifffile_and_ome_types(cell, exported):
    path = exported(".ome.tif")
    image, stack = ome_types.from_tiff(path, validate=True).images[0], tifffile.imread(path)
    pixels, facts = image.pixels, json.loads(image.description)
    assert [channel.name for channel in pixels.channels] == NAMES
    assert (pixels.physical_size_z_unit.value, facts["seed"]) == ("µm", 7)
    spacing = [pixels.physical_size_x, pixels.physical_size_y, pixels.physical_size_z]
    for i, channel in enumerate(stack):
        points = np.argwhere(channel)[:, ::-1] * spacing + facts["first_voxel_center"]
        np.testing.assert_allclose(points.mean(axis=0), cell.placement.centers[i], atol=0.005)
        np.testing.assert_allclose(5 * np.cov(points.T), cell.placement.sigmas[i], atol=0.03)
    assert (stack > 0).sum(axis=0).max() > 1  # overlaps show


def labelled(path):
    image = ome_types.from_tiff(path, validate=True).images[0]
    return tifffile.imread(path), image.pixels, json.loads(image.description)


def test_labels_cover_what_the_channels_do(cell, exported):
    stack = tifffile.imread(exported(".ome.tif")) > 0
    labels, pixels, facts = labelled(exported(".ome.tiff", content="labels"))
    assert (pixels.size_c, pixels.physical_size_z_unit.value) == (1, "µm")
    assert facts["labels"] == {str(k): name for k, name in enumerate(NAMES, 1)}
    np.testing.assert_array_equal(labels > 0, stack.any(axis=0))
    for k, channel in enumerate(stack, 1):
        assert channel[labels == k].all()
    with pytest.raises(eg.InputError, match=r"\.ome\.tif"):
        exported(".csv", content="labels")


def test_a_shared_voxel_goes_to_the_territory_that_it_lies_deepest_in(tmp_path):
    """Radii 2 and 1, at −1 and 1: on the axis, (x + 1) / 2 = 1 − x at x = 1/3."""
    circles = problem((4, 3), [(2, 2), (1, 1), (0.001, 0.001)])
    centers = np.array([[-1, 0], [1, 0], [3.0, 0]])
    placement = eg.Placement.unturned(centers, circles.problem.semi_axes)
    eg.save(replace(circles, placement=placement), tmp_path / "a.json")
    line = f"export {tmp_path}/a.json --content labels --voxel 0.02 --out {tmp_path}/a.ome.tif"
    assert main(line.split()) == 0
    labels, pixels, facts = labelled(tmp_path / "a.ome.tif")
    axis = labels[len(labels) // 2]
    x = facts["first_voxel_center"][0] + pixels.physical_size_x * np.arange(len(axis))
    np.testing.assert_array_equal(axis, np.select([x < -3, x < 1 / 3, x < 2], [0, 1, 2], 0))
    assert facts["labels_without_a_voxel"] == [3]


@pytest.mark.parametrize("suffix", [".xyz", ".cxc", ".glb", ".vtp", ".ome.tif"])
def test_circles_are_exported_too_but_four_dimensions_are_not(exported, suffix):
    assert exported(suffix, eg.solve(eg.preset("five-circles"))).stat().st_size > 300
    with pytest.raises(eg.InputError, match="only 2 and 3 dimensions"):
        exported(suffix, eg.solve(problem((2,) * 4, [(1,) * 4])))


def others():
    human = eg.solve(eg.human_cell(), max_iterations=0)
    box = eg.solve(problem((3, 2), [(1, 0.5), (1.2, 0.4)], "box", shapes="exact"))
    pinned = replace(box.problem.bodies[0], pinned=True, color="#102030")
    box = replace(
        box, problem=eg.Problem(box.problem.container, [pinned, box.problem.bodies[1]], "nm")
    )
    return [
        human,
        box,
        eg.solve(eg.preset("five-circles")),
        eg.solve(problem((2,) * 4, [(1,) * 4])),
    ]


def test_our_csv_opens_again_as_the_same_cell(cell, exported):
    for original in (cell, *others()):
        opened = eg.load(exported(".csv", original))
        assert (opened.problem, opened.settings) == (original.problem, original.settings)
        for key in ("centers", "rotations", "semi_axes"):
            np.testing.assert_array_equal(
                getattr(opened.placement, key), getattr(original.placement, key)
            )


def test_pairs_have_overlap_and_shared_volume_and_names_stay_text(cell, exported):
    with exported(".csv", content="pairs").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert float(rows[0]["overlap (um)"]) == pytest.approx(cell.result.max_overlap)
    assert all(
        (float(r["overlap (um)"]) > 0) == (float(r["shared_volume (um3)"]) > 0) for r in rows
    )
    assert sum(row["homologs"] == "True" for row in rows) == 4
    assert not [row for row in rows if re.match("[-=+@]", row["first"])]
    assert rows[0]["seed"] == "7"
