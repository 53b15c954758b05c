import contextlib
import gzip
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import ellipsoid_gui as eg
from ellipsoid_gui.base import limits
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.formats.tables.reading import Log, Reading

CLEAN = "name,copies,volume (µm³),genes\nGröße 1,2,1234.5,12\n2,1,20.25,7\nX,3,8,\n"


@pytest.fixture
def table(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "table").write_bytes(text.encode(encoding))
        return tmp_path / "table"

    return write


def test_a_clean_table(table):
    opened = opening.read(table(CLEAN))
    problem = opened.cell.problem
    assert [b.name for b in problem.bodies] == ["Größe 1a", "Größe 1b", "2", "Xa", "Xb", "Xc"]
    np.testing.assert_allclose(problem.volumes, [1234.5, 1234.5, 20.25, 8, 8, 8])
    np.testing.assert_array_equal(
        opened.values.of_bodies("genes", problem)[:4], [12, 12, 7, np.nan]
    )


GERMAN = CLEAN.replace(",", ";").replace("1234.5", "1.234,5").replace("20.25", "20,25")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GERMAN.replace("\n", "\r\n"), "cp1252"),
        ("sep=;\n" + GERMAN, "utf-8-sig"),
        ("Territorien, Stand 2026;;;\n;;;\n" + GERMAN + ";;;\n;;;\n", "utf-16"),
        (CLEAN.replace(",", "\t"), "utf-16-le"),
        (CLEAN.replace("\n", "\r"), "utf-8"),
        (CLEAN.replace(",", " , ").replace("\n", " \n\n"), "utf-8"),
        (CLEAN.replace("name,copies,volume (µm³)", "NAME,Copies,Volume_um3"), "utf-8"),
        (CLEAN.replace("1234.5", '"1,234.5"').replace("(µm³)", "[μm^3]"), "utf-8"),
        ("Table 2,2026\n" + CLEAN + "Total,6,2513.25,19\n", "utf-8"),
        ("# made by hand\n" + CLEAN.replace("\n", ",,\n"), "utf-8"),
        (CLEAN.replace(" (µm³),genes", ",genes\n-,-,µm³,-"), "utf-8"),
        (f"```csv\n{CLEAN}```\n".replace("(µm³)", "（µm³）").replace("20", "２０"), "utf-8"),
        (CLEAN.replace(",8,", ",8,ask the lab"), "utf-8"),
        (CLEAN.replace("volume (µm³)", "volume (fL)"), "utf-8"),
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(table, text, encoding):
    expected = eg.load(table(CLEAN)).problem
    assert eg.load(table(text, encoding)).problem == expected


def test_a_workbook(table, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Cells")
    for row in (
        ["My cell"],
        [],
        ["Name", "Copies", "Volume (µm³)"],
        [1, 2, 1.234],
        ["X", 1, "2,5"],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    problem = eg.load(tmp_path / "book.xlsx").problem
    assert [body.name for body in problem.bodies] == ["1a", "1b", "X"]
    np.testing.assert_allclose(problem.volumes, [1.234, 1.234, 2.5])
    sheet["XFD1000000"] = 1
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(eg.InputError, match="spans more than the limit"):
        eg.load(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    ("text", "question", "answer", "volume"),
    [
        ("name;volume\na;1.234\n", "could be 1.234 or 1234", {"decimal": "comma"}, 1234),
        ("name\tvolume\na\t1,234\n", "could be 1.234 or 1234", {"decimal": "comma"}, 1.234),
        (
            "name,axis 1,axis 2,axis 3\na,6,4,2\n",
            "could be a semi-axis",
            {"axes": "full"},
            8 * np.pi,
        ),
        ("name,length,copies\na,200,1\n", "bp, kb or Mb", {"length_unit": "mb"}, 30),
        ("name,volume (px)\na,8e9\n", "unit .* is not known", {"unit": "nm"}, 8),
        ("name,bulk\na,5\n", "holds values", {"columns": {"bulk": "volume"}}, 5),
    ],
)
def test_what_is_ambiguous_is_asked_and_can_be_answered(table, text, question, answer, volume):
    with pytest.raises(eg.InputError, match=question):
        eg.load(table(text))
    assert eg.load(table(text), **answer).problem.volumes[0] == pytest.approx(volume)


def test_units_diameters_groups_and_colours(table):
    text = (
        "name,chromosome,Diameter 1 (nm),Diameter 2 (nm),Diameter 3 (nm),colour\n"
        "p,7,6000,4000,2000,red\nq,7,2000,2000,1000,\n"
    )
    first, second = eg.load(table(text)).problem.bodies
    assert (first.semi_axes, first.group, first.color) == ((3, 2, 1), "7", "#ff0000")
    assert (second.group, second.color) == ("7", None)


def test_a_morpholibj_table_keeps_its_shapes_and_their_relation(table):
    angles, centers = [[30, 20, -50], [-100, 70, 10]], np.array([[10, 12, 5], [14, 11, 6.0]])
    keys = [
        "Center.X",
        "Center.Y",
        "Center.Z",
        "Radius1",
        "Radius2",
        "Radius3",
        "Phi",
        "Theta",
        "Psi",
    ]
    rows = [[" ", "Label", *(f"Ellipsoid.{key}" for key in keys)]]
    rows += [[k + 1, f"c{k}", *centers[k], 3, 2, 1, *angles[k]] for k in range(2)]
    cell = eg.load(table("\n".join(",".join(map(str, row)) for row in rows)))
    expected, turns = (
        Rotation.from_euler("ZYX", angles, degrees=True).as_matrix(),
        cell.placement.rotations,
    )
    frame = turns[0] @ expected[0].T  # the nucleus's own
    np.testing.assert_allclose(turns[1], frame @ expected[1], atol=1e-12)
    np.testing.assert_allclose(
        np.diff(cell.placement.centers, axis=0), np.diff(centers, axis=0) @ frame.T
    )
    assert cell.problem.bodies[1] == eg.Body("c1", (3, 2, 1))
    assert cell.measurement is not None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,volume\n", "no rows"),
        ("name,volume\na,5\nb,\n", "line 3, volume: a number is missing"),
        ("name,volume\na,nan\nb,4\n", "line 2, volume"),
        ("name,volume\na,5,3\nb,4\nc,2\n", "line 2 has 3 cells"),
        ("name,volume,copies\na,5,1.5\n", "line 2: copies must be a whole number"),
        ("name,volume,copies\na,5,9999\nb,5,9999\n", "more than the limit of 10,000"),
        ("name,semi_axis_1,semi_axis_2\na,2,1\n", "needs a column for axis 3"),
        ("name,volume,colour\na,5,greenish\n", "line 2: 'greenish' is no colour"),
    ],
)
def test_faults_name_line_and_column(table, text, message):
    with pytest.raises(eg.InputError, match=message):
        eg.load(table(text))


def test_files_past_the_limits_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 2**22)
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    path = tmp_path / "file"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2**23))
    for data, message in (
        (path.read_bytes(), "unpacks to more than the limit"),
        (gzip.compress(bytes(2**23)), "4 MB when unpacked"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged or cut short"),
        (b"a\t1\n" * 1001, "more than the limit of 1,000"),
        (b"a,1," * 10**6, "a line is longer"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "this is a picture"),
    ):
        path.write_bytes(data)
        with pytest.raises(eg.InputError, match=message):
            eg.load(path)


HEADERS = ["name", "volume", "length (Mb)", "copies", "x", "y", "z", "a", "b", "c", "chrom", "cell",
           "cluster", "radius", "phi", "nucleus_semi_axis_1", "axis_1_x",
           "settings", "colour", ""]  # fmt: skip
CELLS = [
    "1",
    "2",
    "0",
    "-3",
    "2.5",
    "1,5",
    "1e300",
    "1e-300",
    "",
    "chr1",
    "NA",
    '"',
    "#",
    "\x07",
    "²",
]


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(HEADERS), max_size=8),
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=8), max_size=7),
    st.sampled_from(",;\t "),
)
def test_any_table_gives_a_result_or_a_plain_error(header, rows, delimiter):
    width = len(header) or 5
    text = "\n".join(delimiter.join((row * width)[:width]) for row in [header, *rows])
    with contextlib.suppress(eg.InputError):
        opened = opening.Source(text.encode(), "t").read(Reading(), Log())
        assert opened.values.columns or np.isfinite(opened.cell.problem.fill)


@pytest.mark.parametrize(
    ("text", "bodies", "volumes"),
    [
        ("name,volume\n1,3\nname,volume\n2,4\n", {"1": None, "2": None}, [3, 4]),
        ("name,volume,copy\n1,3,p\n1,4,m\n", {"1(p)": "1", "1(m)": "1"}, [3, 4]),
        ("chr,volume\n1,3\n,4\n2,5\n", {"1(1)": "1", "1(2)": "1", "2": None}, [3, 4, 5]),
        ("name,volume\n1,3\nAverage,3\nSD,0\nTotal genome,3\n", {"1": None}, [3]),
        (",Diameter (nm),,\nname,a,b,c\n1,6000,2000,2000\n", {"1": None}, [4 * np.pi]),
        ("name,volume,unit\n1,3e9,nm^3\n", {"1": None}, [3]),
        ("chrom\tstart\tend\nchr1\t0\t20000000\n*\t0\t0\n", {"1a": "1", "1b": "1"}, [3, 3]),
    ],
)
def test_layouts_that_must_not_be_misread(table, text, bodies, volumes):
    problem = eg.load(table(text)).problem
    assert {body.name: body.group for body in problem.bodies} == bodies
    np.testing.assert_allclose(problem.volumes, volumes)


def test_one_cell_of_several_with_its_own_nucleus(table):
    path = table("cell,name,volume\n1,Nucleus,90\n,a,3\n2,Nucleus,80\n,a,4\n,b,5\n")
    with pytest.raises(eg.InputError, match=r"2 cells; choose one of 2 \(3 rows\).*cell=…"):
        eg.load(path)
    problem = eg.load(path, cell=2).problem
    assert [problem.container.volume, *problem.volumes] == pytest.approx([80, 4, 5])


def test_choices_apply_or_are_said_not_to(table):
    opened = opening.read(table(CLEAN), Reading(density=2, volume=9000, columns={4: "ignore"}))
    assert "Without effect on this file: density." in opened.notes
    assert opened.cell.problem.container.volume == pytest.approx(9000)
    values = opening.read_values(table("chrom,r\nchr02,1\n23,n.d.\n24,5\n"))
    assert values.unmatched(opened.cell.problem) == ["24"]


@pytest.mark.parametrize(
    "text",
    ["0.26,0.26,0.29", "0.26 x 0.26 x 0.29 µm", "260×260×290nm", "260 nm; 260 nm; 2.9E-1 microns"],
)
def test_a_voxel_size_is_read_as_it_is_typed(text):
    assert units.voxel_size(text) == pytest.approx((0.26, 0.26, 0.29))


def test_a_voxel_size_in_an_unknown_unit_is_refused():
    with pytest.raises(eg.InputError, match="must look like"):
        units.voxel_size("2, 2, 3 px")
