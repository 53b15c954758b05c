import pytest
from support import small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.model.genome.karyotype import Changes, karyotype_of, with_karyotype
from ellipsoid_gui.model.genome.karyotype_titles import title


@pytest.mark.parametrize(
    ("preset", "changes", "expected"),
    [
        ("flat-1000", {}, "Human, 46,XY"),
        ("flat-1000", {"copies": {"21": 3}}, "Human, 47,XY,+21"),
        ("flat-1000", {"copies": {"Y": 0}}, "Human, 45,X"),
        ("flat-1000", {"copies": {"X": 2}}, "Human, 47,XXY"),
        ("flat-1000", {"copies": {"7": 1, "8": 4, "22": 0}}, "Human, 45,XY,−7,+8,+8,−22,−22"),
        ("flat-1000", {"ploidy": 3}, "Human, 69,XXY"),
        ("flat-1000", {"scale": 0.5}, "Custom, 46,XY"),
        ("mouse", {"copies": {"16": 3}}, "Mouse, 41,XY,+16"),
        ("yeast", {"copies": {"X": 3}}, "Budding yeast, 33 territories, +X"),
    ],
)
def test_a_cell_is_called_by_its_karyotype(preset, changes, expected):
    usual = eg.preset(preset).problem
    edited = with_karyotype(usual, Changes(**changes).applied(karyotype_of(usual.bodies)), 1)
    assert title(edited.bodies) == expected


def test_a_cell_of_no_known_genome_is_counted():
    assert title(small_cell().problem.bodies) == "Custom, 8 territories"
