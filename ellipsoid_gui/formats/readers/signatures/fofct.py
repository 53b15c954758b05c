"""The core table of 4DN's FISH Omics Format for Chromatin Tracing."""

import re

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import cell_names, columns
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Header, is_comment
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

_COLUMNS = re.compile(r"##\s*columns\s*[=:]\s*\(?(.*?)\)?", re.I)


def read(grid: Grid) -> Sheet | None:
    comments = [(n, ",".join(filter(None, cells))) for n, cells in grid.top if is_comment(cells)]
    declared = [(line, found[1]) for line, text in comments if (found := _COLUMNS.fullmatch(text))]
    if not declared and not any(re.match(r"##\s*FOF-CT", text, re.I) for _, text in comments):
        return None
    sheet = Sheet(grid, _header(grid, *declared[0]) if declared else None)
    table = sheet.declared("table_namespace")
    if "fof-ct" in table.lower() and not table.lower().endswith("core"):
        raise InputError(
            f"this is the FOF-CT table {quoted(table)}, which is not read; open the core table"
        )
    notes = []
    if not cell_names.places(list(map(columns.role_of, sheet.header))):
        notes.append(
            Note(
                "no-cell-column",
                "The table has no Cell_ID, so nothing says that its traces are of one cell.",
            )
        )
    sheet.format = Format("FOF-CT", notes=notes)
    return sheet


def _header(grid: Grid, line: int, listed: str) -> Header:
    """Split the listed columns into titles.

    A title may hold a space, unless spaces are what parts the titles.
    """
    parting = r"[\s,;]+" if grid.delimiter == " " or not re.search("[,;]", listed) else "[,;]+"
    titles = [title.strip() for title in re.split(parting, listed.strip(" ,"))]
    after, cells = next((row for row in grid.top if row[0] > line), (line, [""]))
    if cells[0].lower() == titles[0].lower():  # a plain header as well
        return Header(titles, line, after + 1)
    return Header(titles, line, line + 1)
