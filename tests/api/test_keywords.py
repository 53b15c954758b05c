"""The public functions list their keywords, and the lists are those of the records behind them."""

import inspect
from dataclasses import fields

import pytest
from made_experiments import cells

import ellipsoid_gui as eg
from ellipsoid_gui.api.many_cells import strengths_of
from ellipsoid_gui.formats.images.nuclei import Choices
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.sampling.terms import STRENGTHS


def names(*records):
    return {each.name for record in records for each in fields(record)} - {"changes"}


def keywords(function):
    every = inspect.signature(function).parameters.values()
    assert all(each.annotation is not each.empty for each in every)
    return {each.name for each in every if each.kind is each.KEYWORD_ONLY}


@pytest.mark.parametrize(
    ("function", "records", "own"),
    [
        (eg.load, (Reading, Changes), set()),
        (eg.load_cells, (Reading, Changes), {"population"}),
        (eg.load_nucleus, (Choices,), set()),
        (eg.load_nuclei, (Choices,), set()),
        (eg.solve, (eg.Settings,), set()),
        (eg.human_cell, (eg.Settings,), {"sex", "spread", "ratios", "iscn"}),
    ],
)
def test_the_keywords_are_the_fields(function, records, own):
    assert keywords(function) == names(*records) | own


def test_the_strengths_are_listed_and_a_new_one_passes_through():
    others = {"affinity", "organisers", "seed", "jobs", "model", "genome"}
    own = {"scheduler", "overwrite", "start", "hic"}
    assert keywords(eg.sample) == {*STRENGTHS, *others, *own}
    assert keywords(eg.compare_measured) >= {*STRENGTHS, *names(Assumptions, Changes), *others}
    given = {"lamina": 0.0, "nucleoli": None, "strengths": {"new_term": 2.0}}
    assert strengths_of(given) == {"lamina": 0.0, "new_term": 2.0}


@pytest.mark.parametrize(
    "call",
    [
        lambda **k: eg.load("a.csv", **k),
        lambda **k: eg.load_cells("a.csv", **k),
        lambda **k: eg.load_nucleus("a.tif", **k),
        lambda **k: eg.load_nuclei("a.tif", **k),
        lambda **k: eg.human_cell(**k),
        lambda **k: eg.solve(eg.human_cell(), **k),
        lambda **k: eg.sample(eg.human_cell(), 4, **k),
        lambda **k: eg.compare_measured(cells(count=2), **k),
    ],
)
def test_an_unknown_keyword_is_bad_input(call):
    with pytest.raises(eg.InputError, match="colour"):
        call(colour=1)


def test_a_setting_is_kept_unless_given_and_none_is_a_value():
    problem = eg.Problem(eg.Container((2.0, 2.0, 2.0)), [eg.Body("a", (1.0, 0.8, 0.5))])
    start = eg.Configuration(problem, eg.Settings(seed=7, time_limit=50.0))
    assert eg.solve(start).settings == start.settings
    assert eg.solve(start, time_limit=None).settings == eg.Settings(seed=7)


def test_a_test_gives_its_methods_copies_and_plot(tmp_path):
    with pytest.warns(UserWarning, match="Not tested against a model"):
        found = eg.compare_measured(cells(("red", "green"), count=5))
    assert "30 cells with 120 chromosome copies" in found.methods()
    assert len(found.tables()["copies"]) == 120
    found.plot(tmp_path / "plot.svg")
    assert "treated</text>" in (tmp_path / "plot.svg").read_text("utf-8")
    with pytest.raises(eg.InputError, match="there are conditions"):
        found.plot(tmp_path / "other.svg", "shells")
