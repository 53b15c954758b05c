"""A figure's panels as a project keeps them, and back."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.history import History
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.publishing import Publishing, SavedPanel
from ellipsoid_gui.rendering.publish.panels import KINDS, MAX_PANELS, Panel
from ellipsoid_gui.rendering.publish.specimens import FILE, Specimen


def _of_content(word: str, placement: Placement) -> str:
    """Runs and populations go by their content: their numbers and names change as others come."""
    centers = np.round(placement.centers, 4) + 0.0  # a file may round the last digit; and −0 is 0
    return f"{word} {zlib.crc32(centers.astype('<f8').tobytes()):08x}"


def _of_run(run: History) -> str:
    return _of_content("run", run.frames[-1].placement if run.frames else run.placement)


def mark_of(specimen: Specimen) -> str:
    if specimen.mark:
        return specimen.mark
    if specimen.series is None:
        return _of_run(specimen.history)
    population = specimen.series.population  # a strength without effect gives the same cells
    return f"{_of_content('population', population.cell(0).placed())} {population.model}".strip()


def with_figures(project: Project, publishing: Publishing, others: Iterable[History]) -> Project:
    """Of the `others`, which only Undo would bring back, it keeps the runs that a panel shows."""
    marks = {m for each in publishing.figures.values() for p in each.panels for m in p.of}
    marks -= set(map(_of_run, project.earlier))
    shown = {mark: run for run in others if (mark := _of_run(run)) in marks}
    return replace(project, publishing=publishing, earlier=(*project.earlier, *shown.values()))


def saved(panels: Iterable[Panel]) -> tuple[SavedPanel, ...]:
    return tuple(
        SavedPanel(
            p.kind, tuple(map(mark_of, p.specimens)), p.view, p.title or "", p.title is not None
        )
        for p in panels
    )


def paths_in(panels: Iterable[SavedPanel]) -> list[str]:
    marks = dict.fromkeys(mark for panel in panels for mark in panel.of)
    return [mark.removeprefix(FILE) for mark in marks if mark.startswith(FILE)]


def restored(panels: Sequence[SavedPanel], specimens: Sequence[Specimen]) -> list[Panel]:
    """Those that can still be drawn. The first of `specimens` is the present cell."""
    known, found = {mark_of(each): each for each in reversed(specimens)}, []
    known.setdefault(_of_run(specimens[0].history), specimens[0])  # an earlier run, shown again
    for panel in panels[:MAX_PANELS]:
        kind, own = KINDS.get(panel.kind), tuple(known[m] for m in panel.of if m in known)
        is_whole = kind is not None and 1 <= len(own) == len(panel.of) <= kind.most_specimens
        if kind and is_whole and all(map(kind.suits, own)):
            title = panel.title if panel.is_titled else None
            found.append(Panel(panel.kind, tuple(dict.fromkeys(own)), panel.view, title))
    return found
