"""UCSC's cytoBand and cytoBandIdeo: chromosome, start, end, band, and its Giemsa stain."""

import re

from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import is_comment
from ellipsoid_gui.formats.tables.numerals import is_number
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

_STAIN = re.compile(r"gneg|gpos\d*|acen|gvar|stalk", re.I)


def _is_band(cells: list[str]) -> bool:
    stained = any(map(_STAIN.fullmatch, cells[3:5]))  # a contig's band has no name
    return stained and all(map(is_number, cells[1:3])) and not any(cells[5:])


def read(grid: Grid) -> Sheet | None:
    rows = [cells for _, cells in grid.top if not is_comment(cells)][:50]
    if 2 * sum(map(_is_band, rows)) <= len(rows):
        return None
    sheet = Sheet(grid)
    roles = dict.fromkeys(range(len(sheet.header))) | {0: "name", 1: "start", 2: "end"}
    sheet.format = Format("cytoBand", "genome", roles, {2: "bp"})
    return sheet
