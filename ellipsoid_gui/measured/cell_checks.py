"""Whether many measured cells can be what they were read as."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers.plausibility import (
    _FEW_COPIES,
    _LONGEST_NUCLEUS,
    _MOST_CHROMOSOMES,
    _MOST_COPIES,
    _MOST_OUTSIDE,
    _SHORTEST_NUCLEUS,
    _UNITS,
    _WHICH_CELL,
)
from ellipsoid_gui.formats.tables.reading import Opened
from ellipsoid_gui.measured.pooling import Found


def check_population(found: Sequence[Found], in_micrometres: bool, opened: Opened) -> None:
    """A fault of the reading shows in most cells, so one odd cell stops nothing."""
    copies = [Counter(each.chromosomes) for each in found]
    names = list(dict.fromkeys(name for each in copies for name in each))
    most = max(max(each.values()) for each in copies)
    length = 2 * float(np.median([max(each.cells.container.semi_axes) for each in found]))
    if len(names) > _MOST_CHROMOSOMES:
        opened.doubt(
            f"{len(names):,} chromosomes are too many: {some(names, 3)} are probably loci or "
            "objects; say which column holds the chromosome",
            column="HEADER=name",
        )
    elif most > _MOST_COPIES:
        opened.doubt(
            f"{most:,} copies of a chromosome are too many for one cell: the rows are probably "
            f"of many cells, or are points; {_WHICH_CELL}",
            kind="points",
            column="HEADER=cell",
        )
    elif in_micrometres and not _SHORTEST_NUCLEUS <= length <= _LONGEST_NUCLEUS:
        opened.doubt(
            f"the median nucleus would be {length:,.3g} µm long: the unit or the decimal "
            f"mark is probably wrong, or cells are merged; {_WHICH_CELL}",
            unit=_UNITS,
            decimal="point or comma",
            column="HEADER=cell",
        )
    if found[0].observation.fitted:
        if (usual := np.median([len(each.names) for each in found])) < _FEW_COPIES:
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
    if (share := float((every > 1).mean())) > _MOST_OUTSIDE:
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
