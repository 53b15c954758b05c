import gzip
from collections import Counter

import numpy as np
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.formats import opening
from ellipsoid_gui.model.genome import karyotype, organisms

MB = 10**6


@pytest.fixture
def genome(tmp_path):
    def write(lengths, template="{}\t{}\n"):
        (tmp_path / "genome").write_text("".join(template.format(*row) for row in lengths.items()))
        return tmp_path / "genome"

    return write


def copies(cell):
    return dict(Counter(body.group for body in cell.problem.bodies))


def contigs(pattern, count=40, longest=90_000):
    return {pattern.format(k): longest - 700 * k for k in range(count)}


@pytest.mark.parametrize(
    ("lengths", "expected"),
    [
        pytest.param(
            {"chr1": 190 * MB, "chr1A": 70 * MB, "chr32": 0.4 * MB, "chrLGE64": 0.9 * MB,
             "chrZ": 80 * MB, "chrW": 7 * MB, "chrM": 16_000, "chrUn": 60 * MB},
            {"1": 2, "1A": 2, "32": 2, "LGE64": 2, "W": 1, "Z": 1}, id="bird",
        ),
        pytest.param(
            {"I": 15 * MB, "II": 15 * MB, "V": 20 * MB, "X": 17 * MB, "MtDNA": 13_000},
            {"I": 2, "II": 2, "V": 2, "X": 2}, id="worm",
        ),
        pytest.param(
            {"Chr1": 30 * MB, "Chr2": 19 * MB, "ChrC": 154_000, "ChrM": 366_000},
            {"1": 2, "2": 2}, id="cress",
        ),
        pytest.param(
            {"chrA1": 240 * MB, "chrC1": 220 * MB, "chrX": 130 * MB, "chrA1_ctg7_random": 3 * MB},
            {"A1": 2, "C1": 2, "X": 2}, id="cat",
        ),
        pytest.param(
            {"chr1L": 230 * MB, "chr1S": 200 * MB, "chr9_10L": 135 * MB} | contigs("Scaffold{}"),
            {"1L": 2, "1S": 2, "9_10L": 2}, id="frog",
        ),
        pytest.param(
            {"2L": 49 * MB, "2R": 61 * MB, "X": 24 * MB, "UNKN": 42 * MB, "2LHet": 0.3 * MB},
            {"2": 2, "X": 2}, id="mosquito",
        ),
        pytest.param(
            {"NC_100001.1": 90 * MB, "NC_100002.1": 4 * MB, "NC_100009.1": 17_000,
             "NW_0100001.1": 5 * MB},
            {"NC_100001.1": 2, "NC_100002.1": 2}, id="accessions",
        ),
        pytest.param(
            {"HiC_scaffold_a": 90 * MB, "HiC_scaffold_b": 12 * MB} | contigs("HiC_scaffold_{}"),
            {"HiC_scaffold_a": 2, "HiC_scaffold_b": 2}, id="draft",
        ),
        pytest.param(
            {"Pf3D7_01_v3": 640_000, "Pf3D7_14_v3": 3_290_000, "Pf3D7_API_v3": 34_000,
             "Pf3D7_MIT_v3": 6000},
            {"Pf3D7_01_v3": 2, "Pf3D7_14_v3": 2}, id="parasite",
        ),
        pytest.param(
            {"SUPER_1": 90 * MB, "SUPER_Z": 70 * MB, "SUPER_W": 9 * MB, "SUPER_1_unloc_1": MB},
            {"1": 2, "W": 1, "Z": 1}, id="curated",
        ),
        pytest.param(
            {"chr1_MATERNAL": 240 * MB, "chr1_PATERNAL": 250 * MB, "chrX_MATERNAL": 150 * MB,
             "chrY_PATERNAL": 60 * MB, "chrM": 16_000},
            {"1": 2, "X": 1, "Y": 1}, id="phased",
        ),
        pytest.param({"SL4.0ch00": 9 * MB, "SL4.0ch10": 60 * MB}, {"SL4.0ch10": 2}, id="tomato"),
    ],
)  # fmt: skip
def test_the_rule_carries_over_to_other_genomes(genome, lengths, expected):
    assert copies(eg.load(genome({name: int(n) for name, n in lengths.items()}))) == expected


SMALL = {"chr2": 80 * MB, "chr10": 40 * MB, "chrX": 60 * MB, "chrY": 20 * MB, "chrM": 16_000}


@pytest.mark.parametrize(
    "template", ["{}\t{}\n", "{} {}\r\n", "{}\t{}\t52\t60\t61\n", "{}\t0\t{}\n"]
)
def test_volume_is_length_times_density(genome, template):
    cell = eg.load(genome(SMALL, template), density=0.2)
    assert [body.name for body in cell.problem.bodies] == ["2a", "2b", "10a", "10b", "X", "Y"]
    np.testing.assert_allclose(cell.problem.volumes, [16, 16, 8, 8, 12, 4])


def test_a_title_above_a_table_with_no_header(genome):
    expected = eg.load(path := genome(SMALL)).problem
    path.write_text("My assembly\tsecond draft\n\n" + path.read_text())
    assert eg.load(path).problem == expected


def test_what_is_left_out_is_counted_and_can_be_kept(genome):
    path = genome(SMALL | contigs("chrUn_{}", 3))
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert "Left out 4 of 8 sequences: chrM (not in the nucleus) and 3 contigs" in " ".join(
        opening.read(path).notes
    )
    assert copies(eg.load(path, keep=("chrUn_1",)))["Un_1"] == 2
    assert len(copies(eg.load(path, keep=("all",)))) == 8


def test_ploidy_sex_and_copies(genome):
    path = genome(SMALL)
    assert copies(eg.load(path, sex="xx")) == {"2": 2, "10": 2, "X": 2}
    assert copies(eg.load(path, ploidy=1)) == {"2": 1, "10": 1, "X": 1}
    tetraploid = eg.load(path, ploidy=4, copies={"chr10": 3})
    assert copies(tetraploid) == {"2": 4, "10": 3, "X": 2, "Y": 2}
    assert len(tetraploid.problem.homolog_pairs) == 6 + 3 + 1 + 1


def test_every_two_of_three_copies_are_kept_apart(genome):
    cell = eg.load(genome({"chr1": 9 * MB}), ploidy=3)
    cell = cell.with_container(cell.problem.container.resized(200))
    centers = eg.solve(cell, shapes="exact").placement.centers
    target = 2.5 * cell.problem.semi_axes.max()
    assert np.linalg.norm(centers - np.roll(centers, 1, 0), axis=1).min() >= target * (1 - 1e-4)


def test_an_assembly_report_keeps_its_assembled_chromosomes(tmp_path):
    (tmp_path / "report.txt").write_text(
        '# Assembly name:  a "made-up one\n#\n'
        "# Sequence-Name\tSequence-Role\tAssigned-Molecule\tAssigned-Molecule-Location/Type\t"
        "Sequence-Length\n"
        "SUPER_1\tassembled-molecule\t1\tChromosome\t5000000\n"
        "P1\tassembled-molecule\tP1\tPlasmid\t4000000\n"
        "2\tunlocalized-scaffold\t1\tChromosome\t3000000\n"
        "gone\tunplaced-scaffold\tna\tna\tna\n"
    )
    assert copies(eg.load(tmp_path / "report.txt")) == {"1": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chr1\t5000000\nchr2\tlong\nchr3\t900000\n", "line 2, column 2: 'long' is not a number"),
        ("chr1\t5000000\nchr1\t900000\n", "line 2: 'chr1' stands twice"),
        ("chr1\t5000000\nchr2\t-4\n", "line 2.*positive"),
        ("chr1\t248\nchr2\t242\n", "bp, kb or Mb"),
        ("chrM\t160000\n", "none of the sequences"),
        (">chr1\nACGTACGT\n", "this is a FASTA file"),
        ("chr\tgenes\n1\t2061\n2\t1247\n", "holds values for each chromosome"),
    ],
)
def test_faults_are_named_with_their_place(tmp_path, text, message):
    (tmp_path / "genome").write_text(text)
    with pytest.raises(eg.InputError, match=message):
        eg.load(tmp_path / "genome")


@pytest.mark.parametrize(("name", "count"), [("mouse", 40), ("fly", 8), ("yeast", 32)])
def test_built_in_organisms_pack(name, count):
    result = eg.solve(eg.preset(name), shapes="exact", max_iterations=3)
    assert len(result.problem.bodies) == count
    assert 0.8 < result.problem.fill < 1.2


def test_a_karyotype_gives_back_the_bodies_that_it_was_taken_from():
    problem = eg.human_cell(seed=3).problem
    assert karyotype.with_karyotype(problem, karyotype.karyotype_of(problem.bodies), 9) == problem


@pytest.mark.parametrize(
    ("pattern", "count"),
    [("hg38*", 46), ("hg19*", 46), ("hg18*", 46), ("*report*", 46), ("mm39*", 40), ("dm6*", 8),
     ("sacCer3*", 32)],
)  # fmt: skip
def test_public_genomes(public_data, pattern, count):
    (path,) = (public_data / "genomes").glob(pattern)
    assert len(eg.load(path).problem.bodies) == count


@pytest.mark.parametrize(
    ("name", "file"), [("mouse", "mm39"), ("fly", "dm6"), ("yeast", "sacCer3")]
)
def test_built_in_lengths_are_the_public_ones(public_data, name, file):
    public = eg.load(public_data / "genomes" / f"{file}.chrom.sizes")
    assert organisms.ORGANISMS[name].cell(1).problem.bodies == public.problem.bodies
