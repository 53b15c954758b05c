"""Findings and methods say what was tested, and no more."""

import re
import shlex
from dataclasses import replace

import pytest
from made_experiments import HUMAN, cells, with_band

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli import comparing as cli
from ellipsoid_gui.cli.main import _parse
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.report.experiments import experiment_methods, finding_words, verdicts
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.version import __version__


@pytest.fixture(scope="module")
def found():
    return with_band(cells(), control="control")


def test_the_first_finding_is_one_sentence_with_its_numbers(found):
    first, second, *_ = (each.text for each in verdicts.findings(found))
    tested = found.between[Topic.POSITION]
    assert first.startswith("In “treated”, chromosome 19 lies further out than in “control”: ")
    assert f"{tested.difference.mean[1]:+.3f} (95% interval {tested.low[1]:+.3f}" in first
    assert "3 and 3 replicates, 120 cells" in first and not re.search(r"\. ", first)
    assert second.startswith("No difference was found")


def test_nuclei_that_do_not_differ_are_not_said_to(found):
    assert not found.nuclei.found.any()
    assert "were not found to differ" in verdicts.findings(found)[-1].text


def test_what_is_read_first_is_short():
    many = with_band(cells(HUMAN, "abcd", count=3))
    assert len(verdicts.foremost(many)) <= 8 < len(verdicts.findings(many))


def test_q_is_never_rounded_onto_the_level():
    assert finding_words.q(0.04996) == "q = 0.04996"


def test_the_methods_have_every_count_exclusion_and_assumption():
    notes = Note("cells-left-out", "Left out: 2 cells."), Note("new-kind", "Something else.")
    text = experiment_methods.text(with_band(replace(cells(), notes=notes), paired=True), "again")
    for words in (
        "120 cells with 480 chromosome copies (240 of 18, 240 of 19), in 2 conditions",
        "“treated” had 60 cells in 3 replicates (day 1: 20; day 2: 20; day 3: 20). Left out: 2",
        "Something else.", "paired t-test", "a fill of 60% to 120%", "seed 1", __version__,
    ):  # fmt: skip
        assert words in text
    body, references = text.split("References")
    for author in ("Benjamini", "Berger", "Croft", "Lord", "Uhler"):
        assert (author in body) == (author in references)
    assert text.endswith("again") and "nan" not in text.split()


def test_the_command_names_the_whole_hypothesis(found):
    hypothesis = Hypothesis(
        sampling=Sampling(model="full", strengths={"lamina": 3.5, "nucleoli": 2}),
        genome="human", changes=Changes(sex="xx", copies={"21": 3}), organisers=["13", "14"],
        assumptions=Assumptions(assume="paper", fill=(0.7, 0.9), z_error=0, merged=False), seed=5,
    )  # fmt: skip
    line = experiment_methods.command(replace(found, hypothesis=hypothesis), ["-my cells.csv"])
    options = _parse(shlex.split(line)[1:])
    assert cli._hypothesis(options) == hypothesis
    assert (options.file, options.control) == ("./-my cells.csv", "control")
