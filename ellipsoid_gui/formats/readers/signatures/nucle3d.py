"""The Nucleome Browser's nucle3d: TITLE, GENOME and BINSIZE; then CHR lines, each with its rows
of bin,x,y,z."""

import re
from collections.abc import Iterator

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.sheets import Format, Sheet


def read(grid: Grid) -> Sheet | None:
    keys = set(re.findall(r'(?m)^[ "]*(TITLE|GENOME|BINSIZE|CHR)[\s,;"]', grid.start))
    if "CHR" not in keys or len(keys) < 2:
        return None
    genome = re.search(r'(?m)^[ "]*GENOME[ \t,;"]+([^\s,;"]+)', grid.start)
    form = Format("nucle3d", "points", {1: "position"}, assembly=genome[1] if genome else "")
    return Sheet.of_rows(form, ["chromosome", "bin", "x", "y", "z"], lambda: _bins(grid), grid)


def _bins(grid: Grid) -> Iterator[Row]:
    name = None
    for line, words in grid.words():
        if words[0] == "CHR" and len(words) > 1:
            name = " ".join(words[1:])
        elif words[0] in ("TITLE", "GENOME", "BINSIZE") or words[0].startswith("#"):
            continue
        elif name is None or len(words) != 4:
            raise InputError(f"line {line}: in nucle3d, rows of bin,x,y,z follow a line CHR name")
        else:
            yield line, [name, *words]
