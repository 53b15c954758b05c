"""A sequence dictionary, which is a SAM header: @SQ lines with SN:name and LN:length."""

import re
from collections.abc import Iterator

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.sheets import Format, Sheet


def read(grid: Grid) -> Sheet | None:
    if not re.search(r"(?im)^[^@\n]*@SQ\b", grid.start) or "SN:" not in grid.start.upper():
        return None

    def rows() -> Iterator[Row]:
        for line, words in grid.words():
            if words[0].startswith("#") or re.search(r"@(?!SQ)\w\w$", words[0], re.I):
                continue  # @CO and @PG hold free text, which may quote an @SQ line
            tags = {word[:3].upper(): word[3:] for word in reversed(words)}
            if "@SQ" in tags or {"SN:", "LN:"} <= tags.keys():
                if "SN:" not in tags or "LN:" not in tags:
                    raise InputError(f"line {line}: an @SQ line needs both SN: and LN:")
                yield line, [tags["SN:"], tags["LN:"]]

    form = Format("sequence dictionary", "genome")
    return Sheet.of_rows(form, ["name", "length (bp)"], rows, grid)
