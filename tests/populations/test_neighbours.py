"""Neighbours in cells with known preferences, and against Hi-C maps."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import multivariate_normal
from support import problem

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.contacts.maps import ContactMap
from ellipsoid_gui.model.observed import Detail, Observation
from ellipsoid_gui.model.population import Cells, Origin, Population, held
from ellipsoid_gui.populations import enrichment, neighbours
from ellipsoid_gui.populations.hic import Agreement, HiC
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.populations.shared_volume import SharedVolume
from ellipsoid_gui.rendering.figures import style
from ellipsoid_gui.rendering.figures.neighbours import neighbour_map
from ellipsoid_gui.report import neighbour_text

NAMES = list("12345678")
CELL = problem((9, 9, 9), [(2, 1.5, 1)] * 16, groups=NAMES * 2)
PAIRS = np.triu_indices(8, 1)


def scattered(count, seed=0, joined=0.0):
    """Centres of cells in which, with this chance, a copy of 2 follows one of 1."""
    random = np.random.default_rng(seed)
    centers = random.normal(0, 1.5, (count, 16, 3))
    follows = random.random(count) < joined
    centers[follows, 1] = centers[follows, 0] + 0.3
    return centers


def simulated(*chains, origin=Origin.PACKED):
    blocks = (held(Cells(CELL.problem.container, c, chain=k)) for k, c in enumerate(chains))
    return Population("made up", origin, CELL, tuple(blocks))


def measured(centers, replicates=1, detail=Detail.CENTERS, **how):
    def cell(k):
        seen = Observation(
            str(k), detail, False, np.ones(16, int), {}, np.zeros(3), np.empty((0, 3)),
            np.empty(0, int), replicate=str(k * replicates // len(centers)), **how,
        )  # fmt: skip
        return held(Cells(CELL.problem.container, centers[[k]], observation=seen))

    return Population("real", Origin.MEASURED, CELL, tuple(map(cell, range(len(centers)))))


def test_shared_volume_is_that_of_two_gaussians():
    centers, turns = scattered(1), Rotation.random(16, 0).as_matrix()
    cells = Cells(CELL.problem.container, centers, turns[None], CELL.problem.semi_axes[None])
    sigmas, expected = cells.placement(0).sigmas, np.zeros((8, 8))
    for i, j in np.ndindex(16, 16):
        r, c = centers[0, i] - centers[0, j], (sigmas[i] + sigmas[j]) / 5
        if r @ np.linalg.solve(c, r) < 10:
            expected[i % 8, j % 8] += (4 * np.pi) ** 2 * multivariate_normal(cov=c).pdf(r)
    np.testing.assert_allclose(SharedVolume(CELL.problem)(cells)[0], expected[PAIRS])


def test_one_factor_a_chromosome_is_found_whatever_the_diagonal_holds():
    own = np.array([1.0, 2, 3, 5, 40])
    contacts = np.outer(own, own) + 1000 * np.eye(5)
    contacts[0, 1] = contacts[1, 0] = np.nan
    np.testing.assert_allclose(enrichment.factors(contacts), own, rtol=1e-8)


def test_a_planted_neighbour_is_named():
    found = neighbours.of(simulated(scattered(1500, joined=0.3)))
    np.testing.assert_allclose(np.nansum(found.expected, 0), np.nansum(found.observed, 0))
    assert neighbour_text.sentence(found, "chr1").startswith("1 lies next to 2 (")
    assert "sizes give: 1 with 2 (" in neighbour_text.sentence(found)
    rows = neighbour_text.rows(found)
    assert len(rows) == 28 and 1 < rows[0]["low"] < rows[0]["enrichment"] < rows[0]["high"]
    assert " ".join(rows[0]) == "chromosome other observed expected enrichment low high"


@pytest.mark.parametrize("repeats", [1, 8])
def test_intervals_hold_their_level_even_if_a_chain_sticks(repeats):
    def covered(seed):
        chains = np.split(np.repeat(scattered(120, seed), repeats, axis=0), 2)
        found = neighbours.of(simulated(*chains, origin=Origin.SAMPLED))
        return ((found.low < 1) & (found.high > 1))[PAIRS]

    assert 0.91 < np.mean(list(map(covered, range(15)))) < 0.98


def test_an_accident_of_one_replicate_is_no_finding():
    centers = np.vstack([scattered(100, joined=0.9), scattered(200, 1)])
    assert neighbours.of(measured(centers)).low[0, 1] > 1
    found = neighbours.of(measured(centers, replicates=3))
    assert found.low[0, 1] < 1 and "The replicates" in neighbour_text.sentence(found, "1")


@pytest.mark.parametrize("count", [1, 3, 40])
def test_few_cells_are_too_few(count):
    found = neighbours.of(simulated(scattered(count)))
    assert neighbour_text.sentence(found, "3").startswith(f"Too few cells ({count}) to tell")
    assert "nan" not in str(neighbour_text.rows(found))


def test_many_cells_rule_a_preference_out(monkeypatch):
    population = simulated(scattered(3000, 2))
    found = neighbours.of(population)
    assert neighbour_text.sentence(found, "3").startswith("3 has no preferred neighbour")
    monkeypatch.setattr(neighbours, "_MOST_KEPT", 0)
    np.testing.assert_array_equal(neighbours.of(population).low, found.low)


def test_measured_cells_may_lack_copies_and_be_seen_from_above():
    centers = scattered(300, joined=0.5)
    centers[::2, [3, 11]] = centers[:, [7, 15]] = np.nan
    found = neighbours.of(measured(centers, projected=True))
    assert found.low[0, 1] > 1 and found.logs.count[3, 4] == 150
    codes = [note.code for note in found.notes]
    assert codes == ["no-contacts", "taken-as-balls", "neighbours-projected"]
    assert "touches no other" in neighbour_text.sentence(found, "8")
    with pytest.raises(InputError, match="radial positions, and no coordinates") as caught:
        neighbours.of(measured(centers, detail=Detail.RADII))
    assert caught.value.note.code == "no-neighbours"


def counted(means, names=NAMES):
    half = np.triu(np.random.default_rng(0).poisson(np.nan_to_num(means)), 1)
    return HiC.of(ContactMap("map", tuple(f"chr{name}" for name in names), 1.0 * half + half.T))


def test_a_map_warns_of_few_contacts_and_of_translocations():
    names, sizes = list(map(str, range(1, 23))), np.linspace(5, 1, 22)
    means = np.outer(sizes, sizes) * np.exp(0.3 * enrichment.by_size(sizes))
    assert not counted(1000 * means, names).notes
    assert [note.code for note in counted(3 * means, names).notes] == ["few-contacts"]
    means[8, 21] *= 2.5
    found = counted(1000 * means, names)
    assert found.translocations == [("9", "22")] and "9 with 22" in found.notes[0]


def test_cells_agree_with_a_map_that_was_made_from_them():
    found = neighbours.of(simulated(scattered(300, joined=0.3)))
    found = replace(found, volumes=np.arange(1.0, 9))
    agreement = Agreement.of(found, counted(1e6 * found.observed[:0:-1, :0:-1], NAMES[:0:-1]))
    assert agreement.pairs == 21 and [note.code for note in agreement.notes] == ["one-sided"]
    agreement = Agreement.of(found, counted(1e6 * found.observed[::-1, ::-1], NAMES[::-1]))
    assert agreement.r > 0.999 and "do better than" in neighbour_text.against_hic(agreement)
    row = neighbour_text.rows(found, agreement)[0]
    assert row["hic_enrichment"] == pytest.approx(row["enrichment"], rel=0.01)
    neighbour_map(figure := style.new_figure(), [Neighbourhood(found, agreement)], "1")
    figure.canvas.draw()
    assert figure.get_suptitle().startswith("r = 1.00 over 28 pairs")
    with pytest.raises(InputError, match="autosomes in common"):
        Agreement.of(found, counted(1e6 * found.observed, "ABCDEFGH"))


def test_real_maps_are_judged_rightly(public_data):
    deep = HiC.read(public_data / "contacts" / "imr90_by_chromosome.tsv")
    thin = HiC.read(public_data / "contacts" / "hg19.GM12878-MboI.matrix.2000kb.cool")
    assert not deep.notes and not thin.translocations
    assert "few-contacts" in [note.code for note in thin.notes]
