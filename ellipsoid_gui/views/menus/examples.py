"""The Examples menu."""

from functools import partial

from ellipsoid_gui.model import presets
from ellipsoid_gui.project.populations import Side
from ellipsoid_gui.views.state.sorting import EXAMPLE
from ellipsoid_gui.views.widgets.actions import Command, Menu
from ellipsoid_gui.views.workspace import Workspace

_PAPERS_CELL = "flat-1000-apart"  # the Cell tab makes the paper's other scenarios of it


def examples(window: Workspace) -> Menu:
    state, measured, open_preset = (
        window.populations,
        window.experiment_files,
        window.documents.open_preset,
    )

    def compare_chromosomes() -> None:
        if not state.rows:
            state.sample()
        names = state.chromosomes()
        if not {"18", "19"} <= set(names):  # then the smallest and the largest
            problem = window.session.problem
            ends = problem.volumes.argsort(kind="stable")[[0, -1]].tolist()
            names = problem.chromosomes.having(ends)
        state.switch(Side.MANY)
        state.select(["19", "18"] if {"18", "19"} <= set(names) else names)
        state.look_at(plot="")

    spheres = [
        Command(name, each.title, partial(open_preset, name), "", each.look_for)
        for name, each in presets.EXAMPLES.items()
    ]
    return [
        Command("example_experiment", "FISH &measurements (made up)", measured.open_example, "",
                "Chromosomes 18 and 19 in two conditions, with three replicates each."),
        Command("example_images", "FISH &images of 18 and 19 (made up)",
                partial(measured.read, [EXAMPLE]), "",
                "Raw images of two conditions, to segment and review."),
        None,
        Command("compare_chromosomes", "&Does 19 lie inside 18?", compare_chromosomes, "",
                "Sample this cell, unless there is a population already."),
        None,
        Command(_PAPERS_CELL, "The paper's &human cell", partial(open_preset, _PAPERS_CELL), "",
                "Nucleus, Volume and Keep homologs apart give its other scenarios."),
        {"The paper's &circles and spheres": spheres},
    ]  # fmt: skip
