"""What the reader of measured cells must be told: what they hold, and what was left out."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured.pooling import Found
from ellipsoid_gui.model.observed import Detail, Observation, Pose
from ellipsoid_gui.model.problem import listed

_MOST_NAMED = 200  # of the cells that are left out
LeftOut = Mapping[str, Sequence[str]]  # the names of cells, by what they have that is wrong


def _cells(count: int) -> str:
    return "1 cell" if count == 1 else f"{count:,} cells"


def nothing_usable(left_out: LeftOut) -> InputError:
    brief = "; ".join(f"{_cells(len(names))} with {why}" for why, names in left_out.items())
    return InputError(
        f"no cell can be used: {brief or 'there are no rows'}. To give each nucleus, add "
        "the columns nucleus_semi_axis_1, nucleus_semi_axis_2 and nucleus_semi_axis_3",
        nucleus="A,B[,C]",
    )


def on(found: Sequence[Found], left_out: LeftOut) -> list[Note]:
    total = len(found) + sum(map(len, left_out.values()))
    reasons = [
        Note(
            "cells-left-out",
            f"Left out for having {why}: {_cells(len(own))} ({some(own, _MOST_NAMED)}).",
        )
        for why, own in left_out.items()
    ]
    return [_summary(found, total), *reasons, *_on_nuclei(found[0].observation), *_on_points(found)]


def on_outline(outline: Pose, cells: int, units: str) -> Note:
    """A note on the nucleus that the user gave, and on how many `cells` took it."""
    if not cells:
        return Note("without-effect", "Every cell has its own nucleus, so the given one is unused.")
    axes = listed(outline.container.semi_axes[: outline.known_axes])
    unit = "µm" if units == "µm" else "in the table's unit"
    text = (
        f"{_cells(cells)} got one and the same nucleus, with the semi-axes {axes} {unit}. Real "
        "nuclei differ, so each one's own axes are better."
    )
    return Note("given-nucleus", text)


def _summary(found: Sequence[Found], total: int) -> Note:
    seen, counts = found[0].observation, np.concatenate([f.observation.counts for f in found])
    copies = f"{len(counts):,} chromosome copies and"
    what = {
        Detail.POINTS: f"{copies} a median of {np.median(counts):,.0f} points each",
        Detail.CENTERS: f"{copies} their centres",
        Detail.SHAPES: f"{copies} their shapes",
        Detail.RADII: f"{copies} their radial positions",
        Detail.SHELLS: f"the erosion shells of {len(counts):,} paints",
    }[seen.detail]
    used = _cells(total) if total == len(found) else f"{len(found):,} of {_cells(total)}"
    nucleus = " Each nucleus is fitted to its cell's chromosomes." if seen.fitted else ""
    text = f"Measured{' in 2D' * seen.projected}: {used}, with {what}.{nucleus}"
    return Note("population-summary", text)


def _on_nuclei(seen: Observation) -> list[Note]:
    if seen.known_axes == 2:
        text = "Only the outline of each nucleus is known, so positions are as seen from above."
        return [Note("outline-only", text)]
    if seen.known_axes:
        return []
    few = "Too few centres to fit nuclei to, and none" if not seen.projected else "No nuclei"
    text = (
        f"{few} are given, so only distances can be compared."
        if seen.is_located
        else "No nuclei are given. Chromosomes and conditions can be compared, but no model."
    )
    text += " Add each nucleus's axes to the table, or give one outline for all."
    return [Note("unknown-nuclei", text, nucleus="A,B[,C]")]


def _on_points(found: Sequence[Found]) -> list[Note]:
    seen, notes = found[0].observation, []
    if seen.detail is not Detail.POINTS:
        return []
    if not seen.projected and (bare := sum(int((~f.cells.shaped).sum()) for f in found)):
        text = f"{bare:,} copies have too few points for a shape, so only their centres count."
        notes.append(Note("no-shapes", text))
    if loose := sum(sum(each.observation.loose.values()) for each in found):
        use = "count for the nucleus only" if seen.fitted else "are not used"
        notes.append(Note("loose-points", f"{loose:,} points belong to no copy, and {use}."))
    if max(max(Counter(each.chromosomes).values()) for each in found) == 1:
        text = (
            "No chromosome has a second copy. If the points of two homologs are mixed, their "
            "common centre says little: a column must tell them apart."
        )
        notes.append(Note("no-homologs", text, column="HEADER=homolog"))
    return notes
