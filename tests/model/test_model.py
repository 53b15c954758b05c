import subprocess
import sys

import numpy as np
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.chromosomes import all_names
from ellipsoid_gui.model.genome import human


@pytest.mark.parametrize(("sex", "pairs", "total"), [("xy", 22, 891.15), ("xx", 23, 905.7)])
def test_the_human_cell_has_the_papers_territories(sex, pairs, total):
    made = eg.human_cell("flat", 1000, sex=sex, spread=False).problem
    assert (len(made.bodies), len(made.homolog_pairs)) == (46, pairs)
    assert made.volumes.sum() == pytest.approx(total)
    np.testing.assert_allclose(made.semi_axes / made.semi_axes[:, 2:], [[4.4, 2.9, 1]] * 46)
    np.testing.assert_allclose(made.container.semi_axes, [12.407, 6.2035, 3.10175], rtol=1e-5)


def test_the_chromosomes_of_several_populations_keep_the_order_of_the_fullest():
    lists = ["chr19", "18", "Z"], ["1", "18", "19", "X"]
    assert all_names(lists) == ["1", "18", "19", "X", "Z"]


def test_the_spread_is_two_percent_in_volume_and_ten_in_ratios():
    mean = eg.human_cell(spread=False).problem
    drawn = [eg.human_cell(seed=seed).problem for seed in range(40)]
    volumes = np.array([each.volumes / mean.volumes for each in drawn])
    ratios = np.array(
        [each.semi_axes[:, :2] / each.semi_axes[:, 2:] / [4.4, 2.9] for each in drawn]
    )
    assert (volumes.mean(), ratios.mean()) == pytest.approx((1, 1), abs=0.005)
    assert (volumes.std(), ratios.std()) == pytest.approx((0.02, 0.1), rel=0.06)
    assert human.undrawn(drawn[0]) == mean


def test_the_built_in_cell_is_recognised_only_with_its_own_seed():
    made = eg.human_cell(sex="xx", seed=7).problem
    assert human.recognise(made, 7) == human.Recipe(human.Sex.XX, spread=True)
    assert human.recognise(made, 8) is None


def test_there_are_twelve_scenarios_with_the_stated_fills():
    cells = [eg.preset(name) for name in presets.SCENARIOS]
    assert len({(cell.problem.container, cell.settings.homologs) for cell in cells}) == 12
    assert {round(100 * human.undrawn(cell.problem).fill) for cell in cells} == {178, 89, 56}


@pytest.mark.parametrize(
    ("name", "density"), [("circles-150", np.pi / 12**0.5), ("spheres-200", np.pi / 18**0.5)]
)
def test_examples_have_the_density_of_the_best_lattice(name, density):
    assert eg.preset(name).problem.fill == pytest.approx(density)


def test_an_unknown_preset_gets_a_suggestion():
    with pytest.raises(eg.InputError, match="did you mean five-circles"):
        eg.preset("five-circle")


def test_a_nucleus_that_is_too_small_names_a_volume_that_would_do():
    with pytest.raises(
        eg.InputError, match=r"\('1a'\) cannot fit .* a volume of (\d+) would"
    ) as caught:
        eg.human_cell("sphere", 20, spread=False)
    volume = float(str(caught.value).split("volume of ")[1].split()[0])
    assert eg.human_cell("sphere", volume, spread=False).problem.fill > 1
    with pytest.raises(eg.InputError):
        eg.human_cell("sphere", 0.98 * volume, spread=False)


def test_iterates_cannot_be_changed(solved_cell):
    with pytest.raises(ValueError, match="read-only"):
        solved_cell.placement.centers[0, 0] = 1


def test_importing_the_package_loads_nothing_heavy_and_every_name_exists():
    code = "import sys, ellipsoid_gui; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert all(getattr(eg, name) for name in eg.__all__)
