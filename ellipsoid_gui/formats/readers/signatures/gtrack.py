"""GTrack, which is Chrom3D's input: a line ###seqid start end …, then a row a bead."""

from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Header
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

_ROLES = {"seqid": "name", "start": "start", "end": "end"}


def read(grid: Grid) -> Sheet | None:
    for line, cells in grid.top:
        if not cells[0].startswith("###"):
            continue
        titles = " ".join(cells).lstrip("#").split()
        if _ROLES.keys() <= {title.lower() for title in titles}:
            sheet = Sheet(grid, Header(titles, line, line + 1))
            roles = {k: _ROLES.get(title.lower()) for k, title in enumerate(sheet.header)}
            sheet.format = Format("GTrack", "genome", roles)
            return sheet
    return None
