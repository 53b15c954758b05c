"""A figure's panels as a project keeps them, and back."""

import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from ellipsoid_gui.project.publishing import SavedPanel
from ellipsoid_gui.rendering.publish.panels import KINDS, MAX_PANELS, Panel
from ellipsoid_gui.rendering.publish.specimens import FILE, Specimen


def mark_of(specimen: Specimen) -> str:
    """Runs and populations go by their content: their numbers and names change as others come."""
    if specimen.mark:
        return specimen.mark
    if specimen.series is None:
        word, placement = "run", specimen.history.placement
    else:
        word, placement = "population", specimen.series.population.cell(0).placed()
    centers = np.round(placement.centers, 4) + 0.0  # a file may round the last digit; and −0 is 0
    return f"{word} {zlib.crc32(centers.astype('<f8').tobytes()):08x}"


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
    """Those that can still be drawn."""
    known, found = {mark_of(each): each for each in reversed(specimens)}, []
    for panel in panels[:MAX_PANELS]:
        kind, own = KINDS.get(panel.kind), tuple(known[m] for m in panel.of if m in known)
        is_whole = kind is not None and 1 <= len(own) == len(panel.of) <= kind.most_specimens
        if kind and is_whole and all(map(kind.suits, own)):
            title = panel.title if panel.is_titled else None
            found.append(Panel(panel.kind, own, panel.view, title))
    return found
