import shlex

import numpy as np
import pytest

from ellipsoid_gui.cli.main import main
from ellipsoid_gui.studies.folder import Study


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("sample --cells 4 --nucleus sphere --sex xx --homologs --lamina 3 --seed 7", "--lamina 3"),
        ("sample --cells 4 --copies 21=3 --model crowding --sweep stiffness=0.5,1", "--repeat"),
        ("study --trials 1 --shapes exact --max-iterations 1 --jobs 1", "--shapes exact"),
    ],
)
def test_the_described_command_repeats_the_cells(words, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main([*words.split(), "--out", "first"]) == 0
    capsys.readouterr()
    assert main(["describe", "first"]) == 0
    *methods, command = capsys.readouterr().out.splitlines()
    assert "The nucleus was" in " ".join(methods)
    assert said in command
    assert main(shlex.split(command)[1:]) == 0
    first, again = (
        [cells.centers for leaf in Study.open(name).leaves for cells in leaf.population()]
        for name in ("first", "repeated")
    )
    np.testing.assert_array_equal(np.concatenate(first), np.concatenate(again))


def test_sample_and_compare_write_their_plots(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep = "sample --cells 8 --sweep flatness=1,4 --plots svg --out s"
    assert main(sweep.split()) == 0
    assert "chromosome" in (tmp_path / "s/sweep.svg").read_text()
    radial = (tmp_path / "s/flatness-1/radial.svg").read_text()
    assert "8 simulated cells, too few to trust" in radial
    compare = "compare s/flatness-1 s/flatness-4 --chromosomes 19,18 --plots svg --out c"
    assert main(compare.split()) == 0
    assert "19 inside 18" in (tmp_path / "c/pair.svg").read_text()
    assert "further out in round" in (tmp_path / "c/comparison.svg").read_text()
