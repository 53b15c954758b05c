"""Many measured cells open as one population."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ellipsoid_gui as eg
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import SavedPopulation

AXES = np.array([[8.0, 6.0, 3.0], [5.0, 7.0, 4.0], [6.0, 6.0, 6.0]])
UNIT = np.random.default_rng(0).uniform(-0.55, 0.55, (3, 4, 3))  # centres in the unit ball
NAMES = ["18", "18", "19", "19"]
RADIAL = np.linalg.norm(UNIT, axis=2).reshape(3, 2, 2).mean(axis=2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(header, rows, name="cells.csv", **choices):
    Path(name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return gathering.read([name], Reading(**choices))


def centres(factor=1.0, names=NAMES):
    for k, axes in enumerate(AXES):
        for name, unit in zip(names, UNIT[k], strict=True):
            yield [f"c{k}", name, *(unit * axes), *(factor * axes)]


def radial(population):
    return Statistics.of(population).examples[Quantity.RADIAL]


@pytest.mark.parametrize(
    ("titles", "factor"),
    [
        ("nucleus_semi_axis_1,nucleus_semi_axis_2,nucleus_semi_axis_3", 1),
        ("nucleus_a,nucleus_b,nucleus_c", 1),
        ("Nucleus radius X,Nucleus radius Y,Nucleus radius Z", 1),
        ("nuc_rx,nuc_ry,nuc_rz", 1),
        ("nucleus_semi_x,nucleus_semi_y,nucleus_semi_z", 1),
        ("Nucleus length,Nucleus width,Nucleus height", 2),
        ("nucleus_diameter_x (nm),nucleus_diameter_y (nm),nucleus_diameter_z (nm)", 2000),
        ("a,b,c", 1),
        ("Nucleus major axis,Nucleus minor axis,Nucleus height", 2),
        ("nucleus_semi_major,nucleus_semi_minor,nucleus_height", np.array([1, 1, 2])),
    ],
)
def test_centres_with_the_axes_of_each_nucleus(titles, factor):
    population = read(f"cell,chromosome,x (um),y (um),z (um),{titles}", centres(factor))
    assert radial(population) == pytest.approx(RADIAL)
    assert [c.container.semi_axes for c in population] == pytest.approx(AXES)
    assert len(population.scenario.problem.homolog_pairs) == 2


@pytest.mark.parametrize("names", [["18a", "18b", "19a", "19b"], ["chr18", "18", "Chr19", "19"]])
def test_copies_may_be_named_in_any_way(names):
    header = "nucleus,name,x,y,z,nucleus_a,nucleus_b,nucleus_c"
    assert radial(read(header, centres(names=names))) == pytest.approx(RADIAL)


def test_a_nucleus_may_lie_anywhere_and_be_a_row_or_stand_once():
    angles, shift = np.array([[30, 10, 70], [100, -40, 5], [0, 0, 0]]), np.array([50.0, 20.0, 9.0])
    columns, rows, bare = [], [], []
    for k, axes in enumerate(AXES):
        placed = Rotation.from_euler("ZYX", angles[k], degrees=True).apply(UNIT[k] * axes) + shift
        for m, center in enumerate(placed):
            pose = [*axes, *shift, *angles[k]]
            columns.append(
                [k if m == 0 else "", NAMES[m], *center, *(pose if m == 0 else [""] * 9)]
            )
            rows.append([k, NAMES[m], *(UNIT[k, m] * axes + shift), "", "", ""])
            bare.append([k, NAMES[m], *center, *axes])
        rows.append([k, "Nucleus", *shift, *axes])
    start = "cell,chr,x,y,z,nucleus_a,nucleus_b,nucleus_c"
    header = f"{start},nucleus_x,nucleus_y,nucleus_z,nucleus_phi,nucleus_theta,nucleus_psi"
    assert radial(read(header, columns)) == pytest.approx(RADIAL)
    assert radial(read("cell,name,x,y,z,r1,r2,r3", rows)) == pytest.approx(RADIAL)
    with pytest.raises(eg.InputError, match=r"100% of the centres lie outside.*nucleus_x"):
        read(start, bare)


def test_what_is_unclear_or_at_odds_is_refused():
    start = "cell,chr,x,y,z"
    header = f"{start},nucleus_axis_1,nucleus_axis_2,nucleus_axis_3"
    with pytest.raises(eg.InputError, match=r"a full axis.*axes=…"):
        read(header, centres(2))
    assert radial(read(header, centres(2), axes="full")) == pytest.approx(RADIAL)
    rows = list(centres())
    rows[5][-1] = 9
    with pytest.raises(eg.InputError, match="line 7: the cell 'c1' has another nucleus"):
        read(header, rows, axes="semi")
    rows[5][-1] = -1
    with pytest.raises(eg.InputError, match="line 7, nucleus_axis_3: a size must be positive"):
        read(header, rows, axes="semi")
    with pytest.raises(eg.InputError, match="a nucleus needs a column"):
        read(f"{start},nucleus_a,nucleus_b", (row[:-1] for row in centres()))
    bare = read(start, (row[:5] for k, row in enumerate(centres()) if k % 4))
    assert {(seen.known_axes, seen.fitted) for seen in bare.observations} == {(0, False)}


def test_a_missing_copy_is_nan_and_a_cell_that_is_left_out_is_named():
    rows = list(centres())
    rows[0][2] = "NA"
    for row in rows[4:8]:
        row[5:] = "", "", ""
    population = read("cell,chr,x,y,z,nucleus_a,nucleus_b,nucleus_c", rows[:-2])
    notes = " ".join(population.notes)
    assert "2 of 3 cells" in notes and "no axes of the nucleus: 1 cell (c1)" in notes
    assert "1 row lacks a coordinate" in notes
    expected = [[np.linalg.norm(UNIT[0, 1]), RADIAL[0, 1]], [RADIAL[2, 0], np.nan]]
    assert radial(population) == pytest.approx(np.array(expected), nan_ok=True)
    assert [body.group for body in population.cell(1).problem.bodies] == ["18", "18"]


def structure(seed, counts=(30, 30, 2, 30, 1, 30, 30, 30)):
    random = np.random.default_rng(seed)
    return "".join(
        f"{1 + k // 2}({'pm'[k % 2]}at)\t{1_000_000 * m}\t{x}\t{y}\t{z}\n"
        for k, count in enumerate(counts)
        for m, (x, y, z) in enumerate(random.normal(random.normal(0, 2, 3), 1, (count, 3)))
    )


@pytest.fixture
def structures(tmp_path):
    (folder := tmp_path / "cells").mkdir()
    (folder / "cell2.3dg").write_text(structure(1))
    (folder / "cell10.3dg.txt.gz").write_bytes(gzip.compress(structure(2, (0, *[9] * 7)).encode()))
    (folder / "README.txt").write_text("Made up.")
    return folder


def test_a_folder_of_structures_agrees_with_each_cell_alone(structures):
    population = gathering.read([structures])
    first, second = population
    assert [c.observation.name for c in population] == ["cell2", "cell10"]
    assert "README.txt" in " ".join(population.notes)
    assert first.present.all() and first.shaped.sum() == 6  # a copy of one point has a centre
    names = np.array([body.name for body in population.scenario.problem.bodies])
    assert list(names[~second.present[0]]) == ["1(pat)"]
    alone, pooled = eg.load(structures / "cell10.3dg.txt.gz"), population.cell(1)
    assert pooled.problem.container.semi_axes == pytest.approx(alone.problem.container.semi_axes)
    assert pooled.placement.centers == pytest.approx(alone.placement.centers)
    assert pooled.placement.sigmas == pytest.approx(alone.placement.sigmas)
    assert pooled.measurement.points == pytest.approx(alone.measurement.points)
    statistics = Statistics.of(population)
    assert list(statistics.means(Quantity.HOMOLOG).count) == [1, 2, 2, 2]
    assert np.nanmax(statistics.contacts) <= 1
    scaled = gathering.read([structures], Reading(volume=500))
    assert [cells.container.volume for cells in scaled] == pytest.approx([500, 500])
    assert radial(scaled) == pytest.approx(radial(population))


def test_measured_cells_are_exported_and_kept_in_a_project(structures):
    population = gathering.read([structures])
    eg.export(population, "cells.npz")
    arrays = np.load("cells.npz", allow_pickle=False)
    assert list(arrays["cell_names"]) == ["cell2", "cell10"]
    assert arrays["nucleus_semi_axes"].shape == (2, 3)
    assert (np.isnan(arrays["centers"][..., 0]) == (arrays["point_counts"] == 0)).all()
    kept = SavedPopulation(population=population)
    project_file.save(Project(History(eg.human_cell()), populations=(kept,)), "a.ellipsoid")
    again = project_file.decode(Path("a.ellipsoid").read_bytes(), []).populations[0].population
    assert again.notes == population.notes
    np.testing.assert_array_equal(radial(again), radial(population))
    for old, new in zip(population, again, strict=True):
        for key, value in vars(old.observation).items():
            np.testing.assert_array_equal(getattr(new.observation, key), value)


def test_a_genome_is_chosen_by_its_names():
    autosomes = [f"chr{k}" for k in range(1, 20)]
    assert genomes.recognised(["18", "19"]) == genomes.recognised([*autosomes, "22"]) == "human"
    assert genomes.recognised([*autosomes, "X"]) == genomes.recognised(["1"], "mm10_chr") == "mouse"
    assert genomes.recognised(["II", "XIV"]) == "yeast"
    assert genomes.recognised(["red", "green"]) is None


def test_all_of_paynes_cells_are_accounted_for(public_data):
    population = gathering.read([public_data / "structures" / "payne2021_fibroblast_reads.txt"])
    left_out = sum(note.count("pgp1_") for note in population.notes if note.startswith("Left out"))
    assert (len(population), left_out) == (146, 11)
