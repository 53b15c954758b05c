"""`compare` on an experiment: what it writes and prints, and the command that repeats it."""

import os
import shlex
import signal
from pathlib import Path

import pytest

from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats import files
from ellipsoid_gui.rendering.figures import catalogue

EXPERIMENT = Path(__file__).parents[2] / "assets" / "made-up-experiment.csv"


@pytest.fixture(autouse=True)
def radial(tmp_path, monkeypatch):
    """A table that needs no model, and whose column must be named."""
    monkeypatch.chdir(tmp_path)
    lines = ["my dish,replicate,cell,chromosome,radial"]
    for k in range(36):
        lines += [f"{'ab'[k % 2]},{k % 3},{k},18,{0.6 + k % 7 / 50 - k % 2 / 5}"]
        lines += [f"{'ab'[k % 2]},{k % 3},{k},19,{0.3 + k % 5 / 50}"]
    Path("my cells.csv").write_text("\n".join(lines))
    return ["compare", "my cells.csv", "--column", "my dish=condition", "--out", "out"]


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in Path(folder).glob(pattern)}


def repeat():
    assert main(shlex.split(Path("out/methods.txt").read_text("utf-8").splitlines()[-1])[1:]) == 0
    assert contents("repeated", "*.csv") == contents("out", "*.csv")


def test_the_made_up_experiment_becomes_a_superplot_and_its_methods(capsys, monkeypatch):
    Path("few.sizes").write_text("chr1\t248000000\nchr18\t80000000\nchr19\t59000000\n")
    options = [
        "--karyotype",
        "few.sizes",
        "--control",
        "control",
        "--assume",
        "paper",
        "--seed",
        "3",
    ]
    assert (
        main(
            [
                "compare",
                str(EXPERIMENT),
                *options,
                "--size",
                "89mm",
                "--plots",
                "svg",
                "--out",
                "out",
            ]
        )
        == 0
    )
    said = capsys.readouterr().out.splitlines()
    assert said[1].startswith("- In “treated”, chromosome 19 lies further out than in “control”")
    assert said.index("Notes") > 3 and len(said) < 35
    tables = {Path(name).stem for name in contents("out", "*.csv")}
    assert tables - {Path(name).stem for name in contents("out", "*.svg")} == {"cells", "copies"}
    assert f'width="{89 / 25.4 * 72:.3f}' in Path("out/conditions.svg").read_text("utf-8")
    assert len(Path("out/copies.csv").read_bytes().splitlines()) == 908
    monkeypatch.setattr(catalogue, "of_comparison", lambda *_: ())
    repeat()


def test_one_chromosome_gets_a_partner_and_the_reading_is_repeated(radial, capsys, monkeypatch):
    monkeypatch.setattr(catalogue, "of_comparison", lambda *_: ())
    assert main([*radial, "--chromosomes", "19", "--paired"]) == 0
    assert "Compare 19 with 18" in capsys.readouterr().out
    assert Path("out/pair-differences.csv").read_text("utf-8").splitlines()[1].startswith("19,18,")
    repeat()


@pytest.mark.parametrize(
    "options", [("--size", "89"), ("--size", "5mm"), ("--size", "nanmm"), ("--chromosomes", "19,")]
)
def test_bad_options_are_refused_before_anything_is_said(radial, options, capsys):
    assert main([*radial, *options]) == 2
    said = capsys.readouterr()
    assert options[0] in said.err and not said.out and not Path("out").exists()


@pytest.mark.skipif(os.name == "nt", reason="a signal ends the process there")
def test_ctrl_c_leaves_the_files_of_one_whole_run(radial, monkeypatch, capsys):
    def interrupted(*_):
        signal.raise_signal(signal.SIGINT)
        return ()

    monkeypatch.setattr(catalogue, "of_comparison", lambda *_: ())
    assert main(radial) == 0
    before, copy, _ = contents("out"), files.copy, capsys.readouterr()
    with monkeypatch.context() as patch:
        patch.setattr(catalogue, "of_comparison", interrupted)
        assert main([*radial, "--paired"]) == 130
    assert contents("out") == before and not capsys.readouterr().out
    monkeypatch.setattr(files, "copy", lambda *paths: (interrupted(), copy(*paths)))
    assert main([*radial, "--paired"]) == 0
    assert contents("out").keys() == before.keys()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
