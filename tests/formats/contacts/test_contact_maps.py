"""Hi-C maps of each kind, summed to chromosomes; and what is wrong with them."""

import sys
from itertools import combinations_with_replacement

import numpy as np
import pytest

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.contacts import binned, reading

SIZES = {"chr1": 5000, "chr2": 3700, "chr3": 3000, "chrX": 2100, "chrM": 100}
SQUARE = [[0, 6, 5, 4], [6, 0, 3, 2], [5, 3, 0, 1], [4, 2, 1, 0]]


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    """A folder with one map as .cool, .mcool and .hic; and its sums, made pixel by pixel."""
    import cooler
    import hictkpy
    import pandas as pd

    folder, bins = tmp_path_factory.mktemp("maps"), cooler.binnify(pd.Series(SIZES), 500)
    pixels = pd.DataFrame(
        combinations_with_replacement(range(len(bins)), 2), columns=["bin1_id", "bin2_id"]
    )
    pixels["count"] = np.random.default_rng(0).integers(1, 90, len(pixels))
    own, sums = [list(SIZES).index(name) for name in bins["chrom"]], np.zeros((5, 5))
    for i, j, count in pixels.to_numpy():
        sums[own[i], own[j]] += count * (own[i] != own[j])
    cooler.create_cooler(str(folder / "a.cool"), bins, pixels)
    coarse, (i, j) = cooler.binnify(pd.Series(SIZES), 5000), np.nonzero(sums)
    for size, *table in (
        (500, bins, pixels),
        (5000, coarse, pd.DataFrame({"bin1_id": i, "bin2_id": j, "count": sums[i, j].astype(int)})),
    ):
        cooler.create_cooler(f"{folder / 'a.mcool'}::/resolutions/{size}", *table, mode="a")
    writer = hictkpy.hic.FileWriter(
        folder / "a.hic", SIZES, [500, 1000], tmpdir=folder, chunk_size=1000, compression_lvl=1
    )
    writer.add_pixels_from_dict({key: pixels[key].tolist() for key in pixels})
    writer.finalize()
    return folder, (sums + sums.T)[:4, :4]


@pytest.mark.parametrize("suffix", reading.SUFFIXES)
def test_bins_are_summed_to_chromosomes(maps, suffix, monkeypatch):
    monkeypatch.setattr(binned, "_PIXELS", 100)
    steps = []
    found = reading.read(maps[0] / f"a{suffix}", steps.append)
    assert found.chromosomes == tuple(SIZES)[:4] and found.is_counted
    np.testing.assert_array_equal(found.contacts, maps[1])
    assert [note.code for note in found.notes] == ["not-chromosomes"]
    assert len(steps) == {".cool": 5, ".mcool": 1, ".hic": 6}[suffix]  # of the coarsest


@pytest.mark.parametrize("suffix", reading.SUFFIXES)
@pytest.mark.parametrize("share", [0, 0.02, 0.5])
def test_a_map_that_is_cut_short_is_refused(maps, suffix, share, tmp_path):
    data = (maps[0] / f"a{suffix}").read_bytes()
    (path := tmp_path / f"cut{suffix}").write_bytes(data[: int(share * len(data))])
    with pytest.raises(InputError, match=r"cut short|despite its name"):
        reading.read(path)


@pytest.mark.parametrize(("suffix", "package"), [(".mcool", "cooler"), (".hic", "hictkpy")])
def test_a_missing_reader_is_offered(maps, suffix, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=r"\[hic\]") as caught:
        reading.read(maps[0] / f"a{suffix}")
    assert caught.value.note.code == "missing-extra"


def table(tmp_path, text):
    (path := tmp_path / "map.csv").write_text(text.replace("|", "\n"))
    return reading.read(path)


@pytest.mark.parametrize(
    "text",
    [
        "chromosome,1,2,3,X|1,99,6,5,4|2,6,99,3,2|3,5,3,99,1|X,4,2,1,99",
        "# made by hand|,chr1,chr2,chr3,chrX|X,4,2,1,|1,,6,5,4|3,5,3,,1|2,6,,3,2",
        '"X1"\t"X2"\t"X3"\t"X"|"1"\tNA\t6\t5\t4|"2"\t6\tNA\t3\t2|"3"\t5\t3\tNA\t1|"X"\t4\t2\t1\tNA',
        ";1;2;3;X|1;;6,0;5;4|2;;;3;2|3;;;;1|X;;;;",
        ",1,2,3,X|1,9,0,0,0|2,6,9,0,0|3,5,3,9,0|X,4,2,1,9",
    ],
)
def test_square_tables_are_read_as_programs_write_them(tmp_path, text):
    found = table(tmp_path, text)
    assert found.chromosomes == ("1", "2", "3", "X")
    np.testing.assert_array_equal(found.contacts, SQUARE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2", "too few rows"),
        ("a,b,c,d,e,f|1,2,3,4,5,6|2,2,3,4,5,6", "not square"),
        ("0,6,5|6,0,3|5,3,0", "names no chromosomes"),
        ("NA,600,500|600,NA,300|500,300,NA", "names no chromosomes"),
        (",1,2|1,,6|3,6,", "no columns for 3"),
        (",1,2,3|1,,6,5|2,6,,3|2,5,3,", "twice"),
        (",1,2,3|1,,6,5|2,7,,3|3,5,3,", "two different numbers for 1 with 2"),
        (",1,2,3|1,,6,|2,6,,3|3,,3,", "no number for 1 with 3"),
        (",1,2,3|1,,-0.6,5|2,6,,3|3,5,3,", "line 2: '-0.6' is negative"),
        (",1,2,3|1,,6,5|2,6,,many|3,5,3,", "line 3: 'many' is not a number"),
        (",1,2,3|1,,6,5,8|2,6,,3|3,5,3,", "more numbers"),
        (",1,2,3|1,5,0,0|2,0,5,0|3,0,0,5", "no contacts between"),
        (",1,2,3|1,,1e308,1e308|2,,,1e308|3,,,", "too large"),
    ],
)
def test_a_bad_table_gets_a_clear_error(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text)


def test_real_maps(public_data):
    old = reading.read(public_data / "contacts" / "hg19.GM12878-MboI.matrix.2000kb.cool")
    assert (len(old.chromosomes), old.total) == (24, 23_038)
    summed = reading.read(public_data / "contacts" / "imr90_by_chromosome.tsv")
    assert len(summed.chromosomes) == 23 and summed.contacts[0, 1] == 1_675_165
