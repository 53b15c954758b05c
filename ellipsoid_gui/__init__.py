"""Measure, simulate and test where chromosome territories lie in the nucleus.

`segment` finds them in images, `sample` simulates populations, and `compare` tests measured cells
by condition and against geometry. `solve` packs one cell with the least overlap, after Uhler and
Wright.

    import ellipsoid_gui as eg

    result = eg.solve(eg.human_cell("flat", 1000, seed=1))
    assert eg.verify(result)
    eg.save(result, "cell.json")

The names below are the public API; docs/api.md describes them. Each is imported when first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ellipsoid_gui.version import __version__

if TYPE_CHECKING:
    from ellipsoid_gui.api.comparing import compare, compare_measured
    from ellipsoid_gui.api.contacts import neighbours
    from ellipsoid_gui.api.many_cells import load_cells, sample, statistics, study
    from ellipsoid_gui.api.one_cell import (
        export,
        load,
        load_nuclei,
        load_nucleus,
        render,
        save,
        solve,
    )
    from ellipsoid_gui.api.segmenting import segment
    from ellipsoid_gui.base.errors import InputError
    from ellipsoid_gui.geometry.placement import Placement
    from ellipsoid_gui.model.configuration import Configuration, Result
    from ellipsoid_gui.model.iterate import Iterate, Status
    from ellipsoid_gui.model.population import Population
    from ellipsoid_gui.model.presets import human_cell, preset
    from ellipsoid_gui.model.problem import Body, Container, Problem
    from ellipsoid_gui.model.settings import Settings
    from ellipsoid_gui.solver.run import Run
    from ellipsoid_gui.solver.verify import verify
    from ellipsoid_gui.studies.plan import Plan, Sweep

_HOMES = {
    "api.one_cell": ("export", "load", "load_nuclei", "load_nucleus", "render", "save", "solve"),
    "model.configuration": ("Configuration", "Result"),
    "base.errors": ("InputError",),
    "model.iterate": ("Iterate", "Status"),
    "geometry.placement": ("Placement",),
    "model.presets": ("human_cell", "preset"),
    "model.problem": ("Body", "Container", "Problem"),
    "model.settings": ("Settings",),
    "model.population": ("Population",),
    "api.many_cells": ("load_cells", "sample", "statistics", "study"),
    "api.comparing": ("compare", "compare_measured"),
    "api.contacts": ("neighbours",),
    "api.segmenting": ("segment",),
    "solver.run": ("Run",),
    "solver.verify": ("verify",),
    "studies.plan": ("Plan", "Sweep"),
}

__all__ = [
    "Body", "Configuration", "Container", "InputError", "Iterate", "Placement", "Plan",
    "Population", "Problem", "Result", "Run", "Settings", "Status", "Sweep", "__version__",
    "compare", "compare_measured", "export", "human_cell", "load", "load_cells", "load_nuclei",
    "load_nucleus", "neighbours", "preset", "render", "sample", "save", "segment", "solve",
    "statistics", "study", "verify",
]  # fmt: skip


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
