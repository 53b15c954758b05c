"""Astropy's ECSV, in which pyHiM and traceratops keep traces: YAML in comments, then a table."""

import re

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Header, is_comment
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

# pyHiM's: a field of view, and the mask of one nucleus or locus in it.
_ROLES = {"roi #": "field", "mask_id": "cell"}


def _value(key: str, entry: str) -> str:
    found = re.search(rf"\b{key}: *['\"]?([^,'\"}}\n]+)", entry)
    return found[1].strip() if found else ""


def read(grid: Grid) -> Sheet | None:
    if not re.search(r'^[ "]*# *%ECSV', grid.start, re.M):
        return None
    first = next((row for row in grid.top if not is_comment(row[1]) and any(row[1][1:])), None)
    if first is None:
        raise InputError("the ECSV file has no table below its comments")
    sheet = Sheet(grid, Header(first[1], first[0], first[0] + 1))
    yaml = "\n".join(re.findall(r"^#.*", grid.start, re.M))
    stated = {_value("name", e): _value("unit", e) for e in re.split(r"(?m)^# *- ", yaml)}
    titles = list(enumerate(sheet.header))
    sheet.format = Format(
        "ECSV",
        roles={k: _ROLES[title.lower()] for k, title in titles if title.lower() in _ROLES},
        units={k: stated[title] for k, title in titles if stated.get(title)},
    )
    return sheet
