"""CellProfiler's objects, in voxels. It gives two axes only, so the volume counts.

A table of several kinds of object names the kind above each title, or before it.
"""

import re
from collections import defaultdict

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

_TITLE = re.compile(
    r"(?:(\w+?)_)??((?:area_?shape|location|parent)_\w+|(?:number_)?object_?number)"
)
# Of the roles that other titles suggest
_KEPT = ("chromosome", "cell", "field", "assembly", *columns.GROUPING)


def _measures(sheet: Sheet) -> dict[str, dict[str, int]]:
    """By kind of object, the column of each of its measures."""
    above = sheet.above if sum(map(bool, sheet.above)) > 1 else []
    found: dict[str, dict[str, int]] = defaultdict(dict)
    kind = ""
    for k, title in enumerate(sheet.header):
        kind = "".join(above[k : k + 1]) or kind
        if parts := _TITLE.fullmatch(columns.split(title)[0]):
            found[parts[1] or kind].setdefault(parts[2].replace("_", ""), k)
    return found


def _chosen(kinds: dict[str, dict[str, int]]) -> str:
    """The kind of object to read: the one that has centres, or else one that lies in another."""
    placed = [kind for kind, own in kinds.items() if any(m.endswith("centerx") for m in own)]
    children = [kind for kind in placed if any(m.startswith("parent") for m in kinds[kind])]
    if len(placed) > 1 and len(children) != 1:
        raise InputError(
            f"this is a CellProfiler table of several kinds of object ({some(placed)}), whose rows "
            "do not belong together; export a file for each kind"
        )
    return (children or placed or list(kinds))[0]


def _is_kept(role: str | None) -> bool:
    """Whether a column of this role is read.

    Columns for the nucleus are the user's own, who may have pasted them in.
    """
    return role in _KEPT or (role or "").startswith("nucleus_")


def describe(sheet: Sheet) -> Format | None:
    kinds = _measures(sheet)
    every = [measure for own in kinds.values() for measure in own]
    if not any(re.match("areashape|locationcenter", measure) for measure in every):
        return None
    own = kinds[kind := _chosen(kinds)]
    wanted = {
        "name": ["objectnumber", "numberobjectnumber"],
        "volume": ["areashapevolume"],
        "cell": [m for word in ("nuc", "cell") for m in own if re.match(f"parent.*{word}", m)],
    } | {axis: [f"areashapecenter{axis}", f"locationcenter{axis}"] for axis in "xyz"}
    places = {role: own[m] for role, titles in wanted.items() for m in titles[::-1] if m in own}
    if "x" not in places and "volume" not in places:
        raise InputError(
            "this is a CellProfiler table without centres or volumes; export Location_Center_X "
            "and Location_Center_Y too"
        )
    if "areashapearea" in own and "volume" not in places:  # a 2D image, whose z is 0 or 1
        places.pop("z", None)
    measured = {k for each in kinds.values() for k in each.values()}
    roles = {
        k: role if _is_kept(role) and k not in measured else None
        for k, role in enumerate(map(columns.role_of, sheet.header))
    } | {k: role for role, k in places.items()}
    units = {
        k: columns.split(sheet.header[k])[1] or "voxels"
        for role, k in places.items()
        if role not in ("name", "cell")
    }
    notes = []
    if kind and len(kinds) > 1:
        notes.append(Note("chosen-objects", f"Of the table's objects, {kind} were read."))
    holds = "territories" if "volume" in places else "points"
    return Format("CellProfiler", holds, roles, units, notes=notes, objects=True, no_cell=[""])
