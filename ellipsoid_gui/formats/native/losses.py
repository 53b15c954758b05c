"""The runs, populations and experiment of one project that another lacks."""

import numpy as np

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.history import History
from ellipsoid_gui.project.arranging import are_same
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.experiment import SavedExperiment
from ellipsoid_gui.project.populations import SavedPopulation


def lacking(old: Project, new: Project | None, will_run: bool = False) -> str:
    """Count what a project would lose, as in "1 run and 2 populations"; empty if nothing.

    With `will_run`, the shown history of `new` is run on first.
    """
    runs, kept = ((*new.earlier, new.history), new.populations) if new else ((), ())
    counts = {
        "run": sum(
            run.is_work
            and not any(_begins(other, run) for other in runs)
            and not (will_run and new is not None and _will_repeat(new.history, run))
            for run in (*old.earlier, old.history)
        ),
        "population": sum(
            not any(_includes(other, each) for other in kept) for each in old.populations
        ),
        "population of measured cells": not _keeps(
            new.experiment if new else SavedExperiment(), old.experiment
        ),
    }
    return " and ".join(f"{n:d} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n)


def _keeps(whole: SavedExperiment, part: SavedExperiment) -> bool:
    """Whether `whole` has all the cells of `part`, however it arranges them."""
    return all(
        any(
            are_same(other.cells, batch.cells)
            and all(
                a.removed <= b.removed for a, b in zip(other.labels, batch.labels, strict=False)
            )
            for other in whole.batches
        )
        for batch in part.batches
    )


def _alike(a: Placement | None, b: Placement | None) -> bool:
    """Whether two placements are the same but for rounding.

    A file holds centres in the frame of the nucleus's image.
    """
    if a is None or b is None:
        return a is b
    return a.centers.shape == b.centers.shape and all(
        np.allclose(x, y, 0, 1e-9 * a.semi_axes.max())
        for x, y in ((a.centers, b.centers), (a.stretches, b.stretches))
    )


def _same_start(a: History, b: History) -> bool:
    return a.configuration.problem == b.configuration.problem and _alike(
        a.configuration.placement, b.configuration.placement
    )


def _begins(whole: History, part: History) -> bool:
    """Whether `whole` has every iteration of `part`, which may have been thinned."""
    frames = {frame.number: frame.placement for frame in whole.frames}
    return (
        _same_start(whole, part)
        and (part.measured is None or whole.measured is not None)
        and all(_alike(frames.get(frame.number), frame.placement) for frame in part.frames)
    )


def _will_repeat(new: History, old: History) -> bool:
    """Whether the new run will repeat the old one.

    The same command gives the same run again, unless the clock ends it.
    """
    settings = new.configuration.settings
    return (
        old.runs == new.runs + 1
        and settings == old.configuration.settings
        and settings.time_limit is None
        and _begins(old, new)
    )


def _includes(whole: SavedPopulation, part: SavedPopulation) -> bool:
    if part.population is None:
        # A population that has grown has another plan, and all the earlier cells.
        cells = {name: data for name, data in part.files.items() if not name.endswith("study.json")}
        return all(whole.files.get(name) == data for name, data in (cells or part.files).items())
    return whole.population is not None and are_same(whole.population, part.population)
