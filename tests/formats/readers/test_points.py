import numpy as np
import pytest
from support import measured_points, turns

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.tables.reading import Log, Reading


def write(path, rows, template, header=""):
    path.write_text(header + "".join(template.format(*row) + "\n" for row in rows))
    return path


def rows_of(names, count=60, seed=0):
    return [
        (name, k * 10**6, *point)
        for name, points in zip(names, measured_points(len(names), count, seed), strict=True)
        for k, point in enumerate(points)
    ]


THREE_DG = "{}\t{}\t{}\t{}\t{}"


def test_points_that_fill_an_ellipsoid_give_that_ellipsoid(tmp_path):
    ball = np.random.default_rng(0).uniform(-1, 1, (60_000, 3))
    points = ball[np.linalg.norm(ball, axis=1) < 1] * [3, 2, 1] @ turns(1, 4)[0].T + 50
    cell = eg.load(write(tmp_path / "a", [("1", 0, *point) for point in points], THREE_DG))
    np.testing.assert_allclose(cell.problem.semi_axes[0], [3, 2, 1], rtol=0.01)
    np.testing.assert_allclose(cell.problem.container.semi_axes, cell.problem.semi_axes[0])
    np.testing.assert_allclose(np.abs(cell.placement.rotations[0]), np.eye(3), atol=1e-9)


def test_the_fit_does_not_depend_on_pose_order_or_scale(tmp_path):
    rows, turn = rows_of(["1(pat)", "1(mat)", "2(pat)"]), turns(1, 1)[0]
    moved = [(name, k, *(7 * turn @ point + 100)) for name, k, *point in rows[::-1]]
    a, b = (eg.load(write(tmp_path / "a", r, THREE_DG), volume=500) for r in (rows, moved))
    assert (a.problem.container.volume, a.problem.units) == (pytest.approx(500), "µm")
    np.testing.assert_allclose(a.problem.semi_axes, b.problem.semi_axes)
    np.testing.assert_allclose(np.abs(a.placement.centers), np.abs(b.placement.centers))
    own = a.measurement.points[a.measurement.owners == 1]
    np.testing.assert_allclose(5 * np.cov(own.T, bias=True), a.placement.sigmas[1], atol=1e-9)


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        (["1(mat)", "1(pat)", "X(mat)"], ["1", "1", "X"]),
        (["chr1a", "chr1b", "chrXb"], ["1", "1", "X"]),
        (["1", "2", "2a"], ["1", "2", "2a"]),
    ],
)
def test_copies_are_paired_by_their_names(tmp_path, names, groups):
    path = write(tmp_path / "a", rows_of(names), THREE_DG + "\t0.01", "#chromosome: 1a 249250621\n")
    assert [body.group for body in eg.load(path).problem.bodies] == groups


def test_a_table_with_many_cells_asks_for_one_and_names_what_is_left_out(tmp_path):
    rows = [(*row, "A", 1) for row in rows_of(["1", "2"])] + [
        (*row, "B", 2) for row in rows_of("3")
    ]
    rows += [("4", 0, k, k * k, 1, "A", 1) for k in range(9)] + [("5", 0, 1, 2, 3, "A", 2)]
    rows += [("1", 0, 9, 9, 9, "A", 0), ("1", 0, "NA", "NA", "NA", "A", 1)]
    path = write(
        tmp_path / "a", rows, '{4},"{5}",{2},{0},{3},{6}', "Z (nm),Cell,X (nm),Chr,Y (nm),cluster\n"
    )
    with pytest.raises(eg.InputError, match=r"2 cells; choose one of A \(131 points\), B.*cell=…"):
        eg.load(path)
    opened = opening.read(path, Reading(cell="A", anyway=True))
    assert [body.name for body in opened.cell.problem.bodies] == ["1(1)", "2(1)"]
    assert opened.cell.problem.size < 0.01  # in µm
    for part in (
        "5(2) has 1",
        "in one plane: 4(1)",
        "1 points belong to no copy",
        "1 row lacks",
    ):
        assert part in " ".join(opened.notes)


@pytest.mark.parametrize("quote", ["{}", '"{}",,,,'])
def test_fof_ct_has_a_copy_for_each_trace_of_a_whole_chromosome(tmp_path, quote):
    top = ["##FOF-CT_version=v0.1", "##XYZ_unit=nm", "##Genome_Assembly=GRCh38", "#Lab_Name: A, B"]
    top += ["##columns=(Spot_ID, Trace_ID, X, Y, Z, Chrom, Chrom_Start, Chrom_End, Cell_ID)"]
    rows = [(t, k // (1 if t != "9" else 100), *p) for t, k, *p in rows_of(["7", "8", "9"])]
    header = "".join(quote.format(line) + "\n" for line in top)
    path = write(tmp_path / "a", rows, "1, {0}, {2}, {3}, {4}, chr3, {1}, {1}, 5", header)
    opened = opening.read(path, Reading(anyway=True))
    assert [body.name for body in opened.cell.problem.bodies] == ["3(7)", "3(8)"]
    assert "3(9) spans 590 kb" in " ".join(opened.notes)
    assert opened.cell.problem.units == "µm"
    assert len(eg.load(path, keep=("all",), anyway=True).problem.bodies) == 3


def test_reading_reports_progress_and_can_be_cancelled(tmp_path):
    source = opening.Source.of_file(write(tmp_path / "a", rows_of("12", 8000), THREE_DG))
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        source.read(Reading(), Log(), progress)
    assert shares == pytest.approx([5 / 16, 10 / 16], abs=1e-3)


def test_a_fitted_cell_is_saved_as_it_is_and_moved_inside_by_a_run(tmp_path):
    path, out = (
        write(tmp_path / "a", rows_of(["1a", "1b", "2a", "2b"]), THREE_DG),
        tmp_path / "m.json",
    )
    assert main(["fit", str(path), "--volume", "300", "--out", str(out)]) == 0
    saved, fitted = eg.load(out), eg.load(path, volume=300)
    np.testing.assert_array_equal(saved.placement.centers, fitted.placement.centers)
    np.testing.assert_allclose(saved.measurement.points, fitted.measurement.points, atol=1e-5)
    assert saved.result.status == "measured"
    assert "not claimed of a measured cell" in str(eg.verify(saved))
    packed = eg.solve(saved)
    assert packed.measurement is None
    assert "all 4 bodies are inside" in str(eg.verify(packed))


def test_a_measured_body_may_be_too_large_until_a_run_starts(tmp_path):
    rows = rows_of("1", 400) + [("2", 0, *(40 * p)) for p in np.vstack([np.eye(3), -np.eye(3)])]
    cell = eg.load(write(tmp_path / "a", rows, THREE_DG), anyway=True)
    with pytest.raises(eg.InputError, match=r"a volume of .* would hold every territory"):
        eg.solve(cell)


def test_the_public_structures(public_data):
    folder = public_data / "structures"
    problem = eg.load(folder / "gm12878_11.impute.3dg.txt.gz").problem
    axes = {body.name: body.semi_axes for body in problem.bodies}
    assert (len(axes), len(problem.homolog_pairs)) == (46, 23)
    assert axes["1(pat)"] == pytest.approx((17.705, 11.895, 8.835), abs=5e-4)
    assert problem.container.semi_axes == pytest.approx((32.241, 28.395, 26.546), abs=5e-4)
    with pytest.raises(eg.InputError, match=r"short region.*spans 3 kb"):
        eg.load(folder / "fofct_spec_example_core.txt")
    with pytest.raises(eg.InputError, match="157 cells"):
        eg.load(folder / "payne2021_fibroblast_reads.txt")


def test_each_coordinate_has_its_own_unit(tmp_path):
    rows = rows_of("1")
    plain = eg.load(write(tmp_path / "a", rows, "{0},{2},{3},{4}", "chrom,x (um),y,z\n"))
    path = write(tmp_path / "a", rows, "{0},{2},{3},{4:.12f}e3", "chrom,x (um),y (um),z (nm)\n")
    np.testing.assert_allclose(eg.load(path).problem.semi_axes, plain.problem.semi_axes)
    with pytest.raises(eg.InputError, match="um, um, slice; convert"):
        eg.load(write(path, rows, "{0},{2},{3},{4}", "chrom,x (um),y (um),z (slice)\n"))
