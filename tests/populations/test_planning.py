"""A partner of like size for a chromosome."""

from dataclasses import replace

import numpy as np
import pytest
from support import problem

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.measured.comparing import compare
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.report.population_text import of_simulated, partner, partner_for

# By name: the radius of a ball, its mean radial position, and the spread of that.
BALLS = {
    "19": (1.0, 0.4, 0.05), "20": (1.01, 0.42, 0.05), "18": (1.05, 0.5, 0.05),
    "22": (0.97, 0.55, 0.15), "Y": (1.0, 0.8, 0.02), "1": (2.0, 0.7, 0.02),
}  # fmt: skip


def population(names=tuple(BALLS)):
    radii, means, spreads = np.array([BALLS[name] for name in names]).T
    cell = problem((10, 10, 10), [(r, r, r) for r in radii], groups=list(names))
    radial = np.random.default_rng(0).normal(means, spreads, (400, len(names)))
    cells = Cells(cell.problem.container, radial[..., None] * [10, 0, 0])
    return Population("made up", Origin.PACKED, cell, (held(cells),))


def test_the_partner_is_the_like_sized_autosome_with_the_clearest_gap():
    statistics = Statistics.of(population())
    text = partner(statistics, "chr19", Quantity.RADIAL)
    assert text.startswith("As a partner for 19, take 18, which has 116% of its volume")
    assert "19 lies inside 18" in text and "would need about" in text
    assert "18 lies outside 19" in partner(statistics, "18", Quantity.RELATIVE_DEPTH)
    assert "take Y" in partner(Statistics.of(population(["19", "Y", "1"])), "19", Quantity.RADIAL)
    with pytest.raises(InputError, match="no chromosome '7'"):
        partner(statistics, "7", Quantity.RADIAL)


def test_compare_finds_the_partner_or_says_that_there_is_none():
    found = compare(population(), pairs=[("19", ""), ("chr1", "")])
    assert [pair.names for _, pair in found.pairs] == [[("19", "18")]]
    assert [note.code for note in found.notes] == ["no-partner"]
    assert "the nearest, 18, has 14% of its volume" in of_simulated(found)[-1]


def test_an_experiment_is_told_what_to_paint():
    painted = population(["19", "1"])
    assert "paint 20 beside 19" in partner_for(painted, "19")
    assert "nuclei" not in partner_for(painted, "19")
    assert partner_for(population(["19", "18"]), "19").startswith("Compare 19 with 18")
    assert "is not known" in partner_for(replace(painted, assembly="galGal6"), "19")
