"""Whether many measured cells can be what they were read as."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers.plausibility import (
    LONGEST_NUCLEUS,
    MOST_CHROMOSOMES,
    MOST_COPIES,
    SHORTEST_NUCLEUS,
    UNITS,
    WHICH_CELL,
)
from ellipsoid_gui.formats.tables.reading import Opened
from ellipsoid_gui.measured.pooling import Found
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Population

_MOST_REPEATS = 0.02  # of the cells; coarse coordinates can agree by chance
_FEWEST_CENTERS = 10  # four always lie at √(3/5) in their own ellipsoid, and a few more nearly so


def check_population(found: Sequence[Found], in_micrometres: bool, opened: Opened) -> None:
    """A fault of the reading shows in most cells, so one odd cell stops nothing."""
    copies = [Counter(each.chromosomes) for each in found]
    names = list(dict.fromkeys(name for each in copies for name in each))
    most = max(max(each.values()) for each in copies)
    length = 2 * float(np.median([max(each.cells.container.semi_axes) for each in found]))
    if len(names) > MOST_CHROMOSOMES:
        opened.doubt(
            f"{len(names):,} chromosomes are too many: {some(names, 3)} are probably loci or "
            "objects; say which column holds the chromosome",
            column="HEADER=name",
        )
    elif most > MOST_COPIES:
        opened.doubt(
            f"{most:,} copies of a chromosome are too many for one cell: the rows are probably "
            f"of many cells, or are points; {WHICH_CELL}",
            kind="points",
            column="HEADER=cell",
        )
    elif in_micrometres and not SHORTEST_NUCLEUS <= length <= LONGEST_NUCLEUS:
        opened.doubt(
            f"the median nucleus would be {length:,.3g} µm long: the unit or the decimal "
            f"mark is probably wrong, or cells are merged; {WHICH_CELL}",
            unit=UNITS,
            decimal="point or comma",
            column="HEADER=cell",
        )
    if found[0].observation.fitted:
        if (usual := np.median([len(each.names) for each in found])) < FEW_COPIES:
            opened.notes.append(
                Note(
                    "few-copies-for-nucleus",
                    f"A nucleus fitted to about {usual:.0f} copies is not the real one, so radial "
                    "positions say little. Add each nucleus's axes to the table.",
                )
            )
        return
    radial = [each.cells.container.nucleus.radial(each.cells.centers[0]) for each in found]
    outside = [f.observation.name for f, r in zip(found, radial, strict=True) if r.max() > 1]
    every = np.concatenate(radial)
    if (share := float((every > 1).mean())) > MOST_OUTSIDE:
        opened.doubt(
            f"{share:.0%} of the centres lie outside their nucleus: the table probably lacks its "
            "centre (nucleus_x, nucleus_y, nucleus_z) or its rotation (nucleus_angle), or the "
            "units differ"
        )
    elif outside:
        opened.notes.append(
            Note(
                "centre-outside",
                f"A centre lies outside its nucleus, and is kept, in {some(outside)}.",
            )
        )
    elif len(every) >= 20 and every.max() < 0.5:
        opened.notes.append(
            Note(
                "all-central",
                "No centre lies even halfway to the envelope. Check that the units agree, and that "
                "the nuclei's axes are not diameters.",
                axes="full",
            )
        )


def check_testable(measured: Population) -> None:
    """Refuse cells that cannot bear a test, since its result would only seem exact."""
    firsts: dict[bytes, str] = {}
    repeats = []
    for cells, seen in zip(measured, measured.observations, strict=True):
        key = np.nan_to_num(cells.centers).round(9).tobytes() + cells.present.tobytes()
        if (first := firsts.setdefault(key, seen.name)) != seen.name:
            repeats.append(f"{seen.name} repeats {first}")
    if len(repeats) > _MOST_REPEATS * len(measured):
        raise InputError(
            f"{measured.name}: {len(repeats):,} of its {len(measured):,} cells are identical to "
            f"others ({some(repeats, 3)}), so no test can be made. Give each cell once"
        )
    seen = measured.observations[0]
    copies = np.median([(each.counts > 0).sum() for each in measured.observations])
    if seen.fitted and seen.detail is Detail.CENTERS and copies < _FEWEST_CENTERS:
        raise InputError(
            f"{measured.name}: {copies:.0f} centres in a cell are too few to fit its nucleus, so "
            "they say nothing of radial positions, and no test can be made. Add each nucleus to "
            "the table, as nucleus_semi_axis_1, nucleus_semi_axis_2 and nucleus_semi_axis_3"
        )


MOST_OUTSIDE = 0.2  # of the centres, in nuclei that were measured


FEW_COPIES = 10  # to fit a nucleus to
