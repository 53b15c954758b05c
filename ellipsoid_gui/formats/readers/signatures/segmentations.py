"""Tables of segmented objects, from tools whose columns do not mean what their titles suggest."""

import math
import re

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.sheets import Format, Sheet


def _titles(sheet: Sheet) -> list[str]:
    """In lower case, without units, spaces or underscores."""
    return [columns.split(title)[0].replace("_", "") for title in sheet.header]


def _places(sheet: Sheet, patterns: dict[str, str]) -> dict[str, int]:
    """For each role, the first column whose title fits."""
    titles = _titles(sheet)
    return {
        role: k
        for role, pattern in patterns.items()
        for k, title in reversed(list(enumerate(titles)))
        if re.fullmatch(pattern, title)
    }


def cellprofiler(sheet: Sheet) -> Format | None:
    """MeasureObjectSizeShape measures in voxels. It gives two axes only, so the volume counts."""
    centre = {axis: f"(areashape|location)center{axis}" for axis in "xyz"}
    places = _places(sheet, {"name": "objectnumber", "volume": "areashapevolume", **centre})
    titles = _titles(sheet)
    if "name" not in places or not any(title.startswith("areashape") for title in titles):
        return None
    if "volume" not in places:
        raise InputError(
            "this is a CellProfiler table without AreaShape_Volume; measure the objects in 3D"
        )
    roles = dict.fromkeys(range(len(titles))) | {k: role for role, k in places.items()}
    for k, title in enumerate(titles):
        if re.fullmatch(r"imagenumber|parent\w*(nucle|cell)\w*", title):
            roles[k] = "cell"
    units = {k: "voxels" for role, k in places.items() if role != "name"}
    return Format("CellProfiler", "territories", roles, units)


def pyradiomics(sheet: Sheet) -> Format | None:
    """Its axis lengths are 4√λ, and a solid ellipsoid's semi-axes √(5λ), for the variances λ."""
    axes = {
        f"semi_axis_{k}": rf"\w*{size}axis(length)?"
        for k, size in enumerate(("major", "minor", "least"), 1)
    }
    if len(places := _places(sheet, axes)) < 3:
        return None
    return Format(
        "PyRadiomics",
        "territories",
        {k: role for role, k in places.items()},
        semi_axis_share=math.sqrt(5) / 4,
    )


def objects_counter(sheet: Sheet) -> Format | None:
    """Fiji's 3D Objects Counter calibrates volumes, and leaves centres in voxels."""
    if not _places(sheet, {"voxels": "nbofobjvoxels"}):
        return None
    centre = _places(sheet, {axis: axis for axis in "xyz"})
    return Format("3D Objects Counter", units=dict.fromkeys(centre.values(), "voxels"))
