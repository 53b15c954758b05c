"""Each kind of misreading, on files other than the fixtures."""

import contextlib
import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import measured_points

import ellipsoid_gui as eg
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.readers import points
from ellipsoid_gui.formats.tables.reading import Log, Reading

MB = 10**6
FIXTURES = sorted((Path(__file__).parents[2] / "fixtures" / "readings").iterdir())


def read(text, **choices):
    data = text if isinstance(text, bytes) else text.encode()
    return opening.Source(data, "file").read(Reading(**choices), Log())


def groups(opened):
    return [body.group for body in opened.cell.problem.bodies]


def table(header, template, copies=4, count=30):
    """Copy k is of chromosome c and is its homolog h; its point number n lies at p, in bp."""
    lines = [header] if header else []
    for k, cloud in enumerate(measured_points(copies, count)):
        for n, (x, y, z) in enumerate(0.5 * cloud + [3 * (k % 2), 0, 0]):
            fields = {"k": k, "c": k // 2 + 1, "h": k % 2 + 1, "n": n, "odd": n % 2}
            lines.append(template.format(x=x, y=y, z=z, p=n * MB, e=(n + 1) * MB, **fields))
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("", "chr{c}_{h}\t{p}\t{x}\t{y}\t{z}"),
        ("", "chr{c}.h{h}\t{p}\t{e}\t{x}\t{y}\t{z}"),
        ("", "chr{c}_hap{h} {x:.3f} {y:.3f} {z:.3f} 7"),
        ("", "chr{c}_hap{h}:{p}-{e}\t{x}\t{y}\t{z}"),
        ("spot name,locus,x,y,z,Haplotype No", "s{k}-{n},chr{c}:{p}-{e},{x},{y},{z},{h}"),
        ("chrom,start,end,x,y,z,radius,copy", "{c},{p},{e},{x},{y},{z},0.2,{h}"),
        ("chrom,x,y,z,trace,allele,strand", "{c},{x},{y},{z},t{k},{h},{odd}"),
    ],
)
def test_layouts_of_points_give_one_cell(header, template):
    expected = read(table("chrom,x,y,z,homolog", "{c},{x},{y},{z},{h}")).cell.problem
    opened = read(table(header, template))
    assert groups(opened) == list("1122")
    np.testing.assert_allclose(opened.cell.problem.semi_axes, expected.semi_axes, atol=1e-3)


@pytest.mark.parametrize(
    ("header", "template", "number"),
    [
        ("chrom,x,y,z,Gruppe B", "{c},{x},{y},{z},g{h}", 5),  # by where its points lie
        ("chrom,x,y,z,best_allele_call", "{c},{x},{y},{z},{odd}", 5),  # by its title
        ("chrom,pos,x,y,z,w", "{c},{p},{y},{z},{n},{h}", 6),  # by the positions that it parts
        ("", "{c}\t{p}\t{x}\t{y}\t{z}\t{h}", 6),
    ],
)
def test_a_column_that_could_split_the_points_is_a_question(header, template, number):
    text = table(header, template)
    with pytest.raises(eg.InputError, match="could split the points") as error:
        read(text)
    assert error.value.note.options["column"].startswith(f"{number}=cell")
    assert groups(read(text, columns={number: "homolog"})) == list("1122")
    assert groups(read(text, columns={number: "cell"}, cell=f"{'g' if 'g{' in template else ''}1"))


def test_a_column_that_sorts_whole_copies_into_cells_is_a_question():
    text = table("chrom,x,y,z,trace,dish", "1,{x},{y},{z},{k},d{c}")
    with pytest.raises(eg.InputError, match="'dish' could split"):
        read(text)
    assert "not used: dish" in " ".join(read(text, columns={"dish": "ignore"}).notes)


def test_the_arms_of_a_chromosome_are_no_question():
    rows = [f"1,{n * MB},{n},{n % 3},{n % 5},{'pq'[n // 20]}" for n in range(40)]
    assert "not used: arm" in " ".join(read("\n".join(["chrom,pos,x,y,z,arm", *rows])).notes)


def test_each_cell_of_a_cloud_can_be_fitted_in_turn():
    text = table("cell,chrom,x,y,z", "{h},{c},{x},{y},{z}")
    source = opening.Source(text.encode(), "file")
    table_ = source.read(Reading(cell="1"), Log()).table
    for cell in source.cloud(table_).cells:
        fitted = points.fit_cell(table_, source.cloud(table_), cell, Log())
        assert fitted.problem == read(text, cell=cell).cell.problem


def sizes(names, length=50 * MB):
    return "".join(f"{name}\t{length + k}\n" for k, name in enumerate(names))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("", "{c}\t{p}\t{x}\t{y}\t{z}"), "repeat a position"),
        (table("chrom,x,y,z,trace", "1,{x},{y},{z},{k}", 30, 9), "30 copies of '1'.*many cells"),
        (table("chrom,x,y,z", "{k},{x},{y},{z}", 200, 5), "200 chromosomes.*loci"),
        (table("chrom,x,y,z", "{n},{x},{y},{z}", 40, 20), "% full.*merged"),
        ("name,volume,x,y,z\na,1,0,0,0\nb,1,50,0,0\nc,1,0,50,0\n", "% full.*several cells"),
        ("name,volume,treatment\n1,3,a\n2,4,a\n1,5,b\n2,6,b\n", "'treatment' could split"),
        (sizes(f"contig_{k}" for k in range(300)), "300 chromosomes.*contigs"),
        (sizes(["chr1_1", "chr1_2", "chr2_1", "chr2_2"]), "parts of chromosomes or their homol"),
        ("chr1\t5000000\t5001000\nchr1\t9000000\t9002000\n", "cover only 0.0%.*genes or peaks"),
        ("name,length (Gb)\n1,248\n2,242\n", "no nucleus holds"),
        (sizes(["chr1"], MB) + sizes(["chrUn"]), "hold only 2% of the bases"),
        (table("chrom,x (nm),y,z", "{k},{x},{y},{z}"), "µm long: the unit"),
    ],
    ids=lambda text: text[:20],
)
def test_what_cannot_be_a_cell_stops_with_its_cause_unless_it_is_wanted(text, cause):
    with pytest.raises(eg.InputError, match=f"{cause}.*anyway=…"):
        read(text)
    assert "Opened anyway" in " ".join(read(text, anyway=True).notes)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["1AL", "1AS", "1BL", "1BS"], ["1A", "1A", "1B", "1B"]),
        (["chr1H.part1", "chr1H.part2", "chr2H"], ["1H", "1H", "2H", "2H"]),
        (["chr1_A", "chr1_B", "chr1_D"], ["1_A", "1_A", "1_B", "1_B", "1_D", "1_D"]),
        (["1A", "1B"], ["1A", "1A", "1B", "1B"]),
        (["1_mat", "1_pat", "Z_mat", "Z_pat", "W_mat", "W_pat"], ["1", "1", "W", "Z"]),
    ],
)
def test_parts_arms_subgenomes_and_homologs(names, expected):
    assert groups(read(sizes(names))) == expected


def test_every_row_that_is_no_data_is_named():
    text = "My cells\nname,volume,genes,who\na,1,7,me\n#b,2,8,me\nname,volume,genes,who\nc,3,?,me\n"
    notes = " ".join(read(text + "d,4,9,me\nTotal,8,16,\n").notes)
    for part in (
        "above the table: line 1", "comments: line 4", "joined files: line 5", "'?' (line 6",
        "summaries: Total", "not used: who",
    ):  # fmt: skip
        assert part in notes


@pytest.mark.parametrize("first", ["chr1\t", "chr1\tlong", "1\t12x4", "I\tNA"])
def test_a_faulty_first_row_is_no_header(first):
    with pytest.raises(eg.InputError, match="line 1, column 2"):
        read(f"{first}\n" + sizes(["2", "3"]))


def test_spare_numbers_are_those_of_the_chosen_cell_and_of_each_copy():
    opened = read("cell,name,volume,r\nA,1,3,0.1\nA,1,3,0.2\nB,1,3,0.8\nB,1,3,0.9\n", cell="A")
    assert opened.values.of_bodies("r", opened.cell.problem).tolist() == [0.1, 0.2]


def test_one_label_written_in_two_ways_is_one():
    opened = read("cell,name,volume\n1,e\u0301,3\n1.0,\u00e9,3\n１,7.0,3\n")
    assert [body.name for body in opened.cell.problem.bodies] == ["é(1)", "é(2)", "7"]


def test_a_cell_whose_name_is_probably_mistyped_is_named():
    opened = read("cell,name,volume\nA,1,3\na.,2,3\nB,1,3\n", cell="A")
    assert "named almost alike: a." in " ".join(opened.notes)


def test_an_unknown_role_in_a_report_is_refused():
    with pytest.raises(eg.InputError, match="line 2: 'assembeld' is no role"):
        read("Chromosome name\tRole\tSeq length\n1\tassembeld\t9000000\n")


def test_n3d_models_are_cells_and_a_block_must_be_whole():
    clouds = measured_points(2, 10)
    rows = [f"{n}\t" + "\t".join(map(str, clouds[:, n].ravel())) for n in range(10)]
    text = "\n".join(["My models", "7\t10\t2", *rows])
    with pytest.raises(eg.InputError, match="2 cells"):
        read(text)
    variances = np.linalg.eigvalsh(np.cov(clouds[1].T, bias=True))[::-1]
    np.testing.assert_allclose(read(text, cell=2).cell.problem.semi_axes[0] ** 2, 5 * variances)
    with pytest.raises(eg.InputError, match="announces 10 particles, and 9 follow"):
        read(text.rpartition("\n")[0])


def test_markers_without_a_chromosome_are_counted_and_a_cut_file_is_refused():
    beads = table("<marker_set>", "<marker z='{z}' x='{x}' y='{y}' beadID='chr{k}:{p}-{e}'/>")
    text = '<marker_set name="nucleus"><marker x="0" y="0" z="0"/></marker_set>\n' + beads
    opened = read(text + "</marker_set>")
    assert groups(opened) == list("0123")
    assert "no chromosome were left out: 1" in " ".join(opened.notes)
    with pytest.raises(eg.InputError, match="cut short"):
        read(text)


@pytest.mark.parametrize("entry", ["- {{name: {0}, unit: nm}}", "- name: {0}\n#   unit: nm"])
def test_ecsv_columns_have_their_units(entry):
    top = "# %ECSV 1.0\n# ---\n# datatype:\n" + "".join(f"# {entry.format(a)}\n" for a in "xyz")
    scaled = read(top + table("Chrom x y z", "{k} {x:.9f}e3 {y:.9f}e3 {z:.9f}e3")).cell.problem
    plain = read(table("Chrom x y z", "{k} {x} {y} {z}")).cell.problem
    np.testing.assert_allclose(scaled.semi_axes, plain.semi_axes)


def test_a_sequence_report_as_json_lines():
    records = [
        {"assemblyAccession": "GCF_0.1", "assignedMoleculeLocationType": kind, "chrName": name,
         "length": length, "role": role}
        for name, kind, role, length in (
            ("1", "Chromosome", "unlocalized-scaffold", 8 * MB),
            ("1", "Chromosome", "assembled-molecule", 9 * MB),
            ("MT", "Mitochondrion", "assembled-molecule", 16_000),
        )
    ]  # fmt: skip
    lines, listed = "\n".join(map(json.dumps, records)), json.dumps(records)
    for text in (lines, listed, json.dumps({"reports": records}, indent=1)):
        opened = read(text, density=1)
        np.testing.assert_allclose(opened.cell.problem.volumes, [9, 9])
        assert "MT (not in the nucleus)" in " ".join(opened.notes)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (b"II*\0\x08\0\0\0", "TIFF"),
        ("## pairs format v1.0\n.\tchr1\t3000000\tchr2\t5000000\n", r"\.pairs"),
        ("##fileformat=VCFv4.2\nchr1\t3000000\t.\tA\tC\n", "VCF"),
        ("chr1\tme\tgene\t100\t900\t.\t+\t.\tID=1\n", "GFF"),
        ("ATOM      1  CA  MET A   1      11.104   6.134  -6.504  1.00  0.00\n", "PDB"),
        ("##format=sw1 name=a\nchromosome\tstart\tend\tx\ty\tz\n", "Spacewalk"),
        ("##Table_Namespace=4dn_FOF-CT_rna\n##Columns=(Spot_ID, X, Y, Z)\n1,2,3,4\n", "CT_rna"),
        ('<marker_set><marker x="1" y="2" z="3"/></marker_set>', "Chimera marker"),
        ("ObjectNumber,AreaShape_Area\n1,50\n", "CellProfiler"),
    ],
)
def test_what_is_recognised_and_not_read_is_refused_by_name(data, name):
    with pytest.raises(eg.InputError, match=f"this is .*{name}"):
        read(data)


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.name)
def test_a_damaged_file_gives_a_result_or_a_plain_error(path):
    random, data = np.random.default_rng(0), path.read_bytes()
    for _ in range(15):
        start = random.integers(len(data))
        patch = random.choice(["", "\n", "\t", ",", "-", "#", '"', "1e400", "²", "<!["]).encode()
        with contextlib.suppress(eg.InputError):
            opened = read(data[:start] + patch + data[start + random.integers(12) :], anyway=True)
            assert opened.values.columns or np.isfinite(opened.cell.problem.fill)


def misturned(cell, true):
    """How many territories are more than 10° off, once the first is laid on its true self."""
    found = cell.placement.rotations
    signs = [np.diag([a, b, a * b]) for a in (1, -1) for b in (1, -1)]
    frames = [f @ sign @ t.T for f, t in zip(found[:8], true, strict=False) for sign in signs]
    cosines = np.abs(np.einsum("nik,fij,njk->fnk", found, np.array(frames), true))
    return int((cosines.min(axis=2) < np.cos(np.radians(10))).sum(axis=1).min())


def test_morpholibj_eigenvectors_decide_and_angles_alone_warn(tmp_path):
    true = Rotation.random(6, random_state=0)
    angles, frames = true.as_euler("ZYX", degrees=True), true.as_matrix()
    angles[:2, 2] *= -1
    frames[:2, :, 2] *= -1
    ellipsoids, vectors = tmp_path / "ellipsoids.csv", tmp_path / "vectors.csv"
    labels, centers = np.arange(6)[:, None], measured_points(1, 6)[0] * 3
    titles = [f"EigenVector{k}.{axis}" for k in "123" for axis in "XYZ"]

    def save(path, titles, *blocks):
        np.savetxt(path, np.hstack(blocks), "%.4g", ",", header=",".join(titles), comments="")

    first = ["Label", "X", "Y", "Z", "Radius1", "Radius2", "Radius3", "Phi", "Theta", "Psi"]
    left = np.hstack([labels, centers, [[3, 2, 1]] * 6, angles])
    right = frames.transpose(0, 2, 1).reshape(6, 9).round(3)
    save(ellipsoids, first, left)
    save(vectors, ["Label", *titles], labels[::-1], right[::-1])
    opened = opening.read(ellipsoids)
    assert "MorphoLibJ mirrors the roll" in " ".join(opened.notes)
    assert misturned(opened.cell, true.as_matrix()) == 2
    assert misturned(eg.load(ellipsoids, eigenvectors=vectors), true.as_matrix()) == 0
    save(vectors, ["Label", *titles], labels[::-1], right)
    with pytest.raises(eg.InputError, match="are the two tables of one image"):
        eg.load(ellipsoids, eigenvectors=vectors)
    save(ellipsoids, first + titles, left, right)
    assert misturned(opening.read(ellipsoids).cell, true.as_matrix()) == 0


def test_tables_that_morpholibj_wrote(public_data):
    folder = public_data / "tables"
    true = np.loadtxt(folder / "morpholibj_true_rotations.txt").reshape(-1, 3, 3)
    path, vectors = folder / "morpholibj_ellipsoids.csv", folder / "morpholibj_eigenvectors.csv"
    assert misturned(eg.load(path), true) == 7
    assert misturned(eg.load(path, eigenvectors=vectors), true) == 0


def test_sparse_real_cells_raise_no_doubt(public_data):
    source = opening.Source.of_file(public_data / "structures" / "payne2021_fibroblast_reads.txt")
    first = source.read(Reading(cell="pgp1_001_a/1/2", unit="um"), Log())
    fitted = 0
    for cell in source.cloud(first.table).cells:
        with contextlib.suppress(eg.InputError):  # where no copy has four points
            points.fit_cell(first.table, source.cloud(first.table), cell, Log())
            fitted += 1
    assert fitted == 149


def test_coordinates_with_a_unit_go_before_those_without(tmp_path):
    corners = np.array(list(product((-0.6, 0.6), (-0.4, 0.4), (-0.2, 0.2))))
    rows = "".join(f"1,{10 * x},{10 * y},{z / 0.3},{x},{y},{z}\n" for x, y, z in corners)
    expected = np.sqrt(5) * np.array([0.6, 0.4, 0.2])
    for header, choices in (
        ("chrom,x,y,z,x_um,y_um,z_um", {}),
        ("chrom,x_px,y_px,z_px,u,v,w", {"voxel_size": (0.1, 0.1, 0.3)}),
    ):
        (tmp_path / "points.csv").write_text(f"{header}\n{rows}")
        cell = eg.load(tmp_path / "points.csv", anyway=True, **choices)
        np.testing.assert_allclose(cell.problem.semi_axes[0], expected)


def test_rows_that_are_read_otherwise_are_named(tmp_path):
    rows = "1,37,248,2\n2,n.d.,242,2\nY,8,57,0\nMean,20,,\nn,25,,\n"
    (tmp_path / "t.csv").write_text(f"chromosome,volume (um3),length (Mb),copies\n{rows}")
    with pytest.warns(UserWarning) as caught:
        cell = eg.load(tmp_path / "t.csv")
    notes = " ".join(str(each.message) for each in caught)
    assert len(cell.problem.bodies) == 4
    for words in ("Only 2, with no volume", "0 copies: Y", "summaries: Mean, n"):
        assert words in notes
