"""The Examples menu."""

from collections.abc import Mapping
from functools import partial

from ellipsoid_gui.model import presets
from ellipsoid_gui.views.widgets.actions import Command, Menu
from ellipsoid_gui.views.workspace import Workspace


def examples(window: Workspace) -> Menu:
    def listed(some: Mapping[str, presets.Preset]) -> Menu:
        return [
            Command(
                name, each.title, partial(window.documents.open_preset, name), "", each.look_for
            )
            for name, each in some.items()
        ]

    return [
        {"&Human cell, the paper's scenarios": listed(presets.SCENARIOS)},
        None,
        *listed(presets.EXAMPLES),
        None,
        Command(
            "example_experiment",
            "A made-up &FISH experiment",
            window.experiment_files.open_example,
            explanation="Chromosomes 18 and 19 in two conditions, with three replicates each.",
        ),
    ]
