"""A cell with a karyotype, or a named shape, wherever a cell can be."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import colors
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.measured import comparing
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.model.genome import human, karyotype_titles, traits
from ellipsoid_gui.model.genome.karyotype import Changes, bodies_of, karyotype_of
from ellipsoid_gui.model.genome.signals import copies_by_paint, signals
from ellipsoid_gui.model.look import PAINTS, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.presets import PHILADELPHIA
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.report.experiments import comparison_tables
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.sampling.terms.nucleoli import ORGANISERS
from ellipsoid_gui.studies.folder import Study

ASSETS = Path(__file__).parents[3] / "assets"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cell(iscn=PHILADELPHIA):
    return eg.human_cell(iscn=iscn, spread=False)


def by_name(problem, values):
    return dict(zip((body.name for body in problem.bodies), values, strict=True))


def test_a_named_shape_is_its_numbers_and_the_cell_stays_human():
    named = eg.human_cell(ratios="measured", seed=3).problem
    assert named == eg.human_cell(ratios=(2.2, 1.4, 1), seed=3).problem
    assert human.recognise(named, 3) == (human.Sex.XY, True, (2.2, 1.4, 1.0), None)
    assert karyotype_titles.title(named.bodies) == "Human, 46,XY"
    assert karyotype_titles.shape_title(named.bodies) == "measured shape"
    assert traits.genome_of(named).name == "human"
    assert Assumptions(ratios="measured").ratios == Changes(ratios="Measured").ratios
    Path("g.sizes").write_text("chr1\t90000000\nchr2\t60000000\n")
    assert human.common_ratios(eg.load("g.sizes", ratios="measured").problem.bodies)[0] == 2.2
    with pytest.raises(InputError, match="one of paper, measured, round, not 'thick'"):
        eg.human_cell(ratios="thick")


def test_a_derivative_has_the_gc_and_the_organisers_of_its_parts():
    problem, genome = cell().problem, traits.GENOMES["human"]
    gc = by_name(problem, Values({"": genome.gc}).of_bodies("", problem))
    assert gc["der(22)"] == pytest.approx((21.45 * gc["22"] + 5.45 * gc["9"]) / 26.9)
    assert Sampling().notes(cell()) == []
    for text, name, organises in [
        (PHILADELPHIA, "der(22)", True),
        (PHILADELPHIA, "der(9)", False),
        ("45,XX,der(13;14)(q10;q10)", "der(13;14)", False),
        ("46,XX,t(1;21)(p34;p11.2)", "der(1)", True),
    ]:
        made = cell(text)
        assert by_name(made.problem, Sampling().cell(made)[ORGANISERS])[name] == organises


def test_a_balanced_change_is_no_monosomy_even_after_an_edit():
    bodies = cell().problem.bodies
    assert karyotype_titles.title(bodies) == f"Human, {PHILADELPHIA}"
    edited = bodies_of(Changes(copies={"8": 3}).applied(karyotype_of(bodies)))
    assert karyotype_titles.title(edited) == "Human, 47,XX,+8,der(9),der(22)"


def test_what_a_karyotype_cannot_go_with_is_refused():
    with pytest.raises(InputError, match="cannot be set beside it"):
        eg.human_cell(sex="xx", iscn=PHILADELPHIA)
    with pytest.raises(InputError, match="is for a human cell"):
        Changes(iscn=PHILADELPHIA).applied(karyotype_of(eg.preset("mouse").problem.bodies))
    with pytest.raises(InputError, match="has rearranged chromosomes"):
        Changes(ploidy=3).applied(karyotype_of(cell().problem.bodies))
    with pytest.warns(UserWarning, match="its list gives 46"):
        eg.human_cell(iscn="47,XY")


def test_a_paint_lights_its_share():
    problem, look = cell().problem, Look().painted("22", "green").painted("9", "magenta")
    lit = by_name(problem, colors.paint_shares(problem, look))
    assert lit["22"].tolist() == [1, 0]
    assert lit["der(22)"] == pytest.approx([21.45 / 26.9, 5.45 / 26.9])
    found, legend = colors.colored(problem, None, None, look, Values())
    mixed = lit["der(22)"] @ colors.rgb(PAINTS["green"], PAINTS["magenta"])
    assert by_name(problem, found)["der(22)"] == pytest.approx(mixed, abs=0.5)
    assert legend.labels[-1] == "der(22): 80% 22"
    covered = colors.paint_shares(problem, look.painted("der(22)"))
    assert by_name(problem, covered)["der(22)"].tolist() == [0, 0, 1]


@pytest.mark.parametrize("name", ["cell.json", "cell.ellipsoid"])
def test_parts_and_karyotype_are_saved(name):
    eg.save(cell(), name)
    assert eg.load(name).problem == cell().problem


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--ratios", "measured"], "human XY cell .* 1 : 1.4 : 2.2 .*--ratios measured"),
        (["--iscn", "47,XX,t(9;22)(q34;q11.2),+mar/46,XX", "--ratios", "3,2,1"],
         r"karyotype 47,XX,t\(9;22\)\(q34;q11.2\),\+mar were .*Only the first.*50 Mb.*--iscn"),
    ],
)  # fmt: skip
@pytest.mark.parametrize(
    "run", ["solve --shapes exact --max-iterations 1 --out a.ellipsoid", "sample --cells 4 --out a"]
)
def test_the_methods_give_the_cell_and_their_command_repeats_it(run, words, said, capsys):
    assert main([*run.split(), *words]) == 0
    capsys.readouterr()
    assert main(["describe", run.split()[-1]]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert re.search(said, " ".join(lines))
    assert main(shlex.split(lines[-1])[1:]) == 0
    if run.startswith("solve"):
        first, again = eg.load("a.ellipsoid"), eg.load("repeated.json")
    else:
        first, again = (Study.open(name).population().cell(3) for name in ("a", "repeated"))
    assert first.problem == again.problem
    np.testing.assert_array_equal(first.placement.centers, again.placement.centers)


def test_a_karyotype_is_previewed_without_a_file(capsys):
    assert main(["preview", "--iscn", f"{PHILADELPHIA}[20]/46,XX[2]"]) == 0
    out, notes = capsys.readouterr()
    assert "Only the first is modelled" in notes
    assert "1 × der(22)" in out and "Mb of 22 + 5.45 Mb of 9" in out
    assert main(["preview"]) == main(["preview", "--iscn", "47,XX,+23"]) == 2


@pytest.mark.parametrize(
    ("iscn", "measured", "stand_ins"),
    [
        (PHILADELPHIA, "9 9 22 22 1", {"9": "9 der(9)", "22": "", "1": "1a 1b"}),
        (PHILADELPHIA, "9 9 9", {"9": ""}),
        (PHILADELPHIA, "22 der(22)", {"22": "22", "der(22)": "der(22)"}),
        (PHILADELPHIA, "der(22)t(9;22)", {"der(22)t(9;22)": "der(22)"}),
        ("46,XX,del(5)(q13q33)", "chr5 chr5", {"chr5": "5 del(5)"}),
        ("45,XX,der(13;14)(q10;q10)", "13 13", {"13": ""}),
    ],
)
def test_a_measured_paint_stands_for_what_it_lights_or_is_not_tested(iscn, measured, stand_ins):
    model = cell(iscn).problem
    seen = [eg.Body(str(k), (1, 1, 1), name) for k, name in enumerate(measured.split())]
    found = signals(eg.Problem(model.container, seen), model)
    names = {n: " ".join(model.bodies[k].name for k in each.bodies) for n, each in found.items()}
    assert names == stand_ins
    assert all(each.note.code == "paint-untested" for each in found.values() if not each.bodies)


def test_a_derivative_may_merge_with_the_normal_copy_that_shares_its_paint():
    model = cell().problem
    assert copies_by_paint(model, ["9"]) == {"9": model.chromosomes.copies("9", "der(9)")}
    assert copies_by_paint(model, ["9", "der(9)"])["9"] == model.chromosomes.copies("9")


def test_the_null_model_has_the_karyotype():
    measured = eg.load_cells(ASSETS / "made-up-two-colour.csv")
    hypothesis = Hypothesis(
        changes=Changes(iscn="46,XX,der(1)t(1;19)(q23;p13.1),del(18)(q21)"),
        assumptions=Assumptions(assume="paper"),
    )
    found = comparing.compare(measured, hypothesis, jobs=1)
    assert {"paint-untested", "paint-of-derivatives"} <= {note.code for note in found.notes}
    rows = comparison_tables.tables(found)["comparison"]
    assert [row["chromosome"] for row in rows if row["p"] is not None] == ["18"]
