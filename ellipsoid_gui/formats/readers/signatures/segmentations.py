"""Tables of segmented objects, from tools whose columns do not mean what their titles suggest."""

import math
import re

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.numerals import readings
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

UNIT_TAKEN = Note(
    "unit-taken",
    "The table is calibrated, in a unit that it does not name. µm was taken; say if it is another.",
    unit="nm|um|mm",
)


def _titles(sheet: Sheet) -> list[str]:
    """A sheet's titles in lower case, without units, spaces or underscores."""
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


def imagej_suite(sheet: Sheet) -> Format | None:
    """Recognise the 3D ImageJ Suite, which gives measures in voxels (pix) and calibrated (unit)."""
    titles = [re.sub(r"[\W_]", "", title.lower()) for title in sheet.header]
    words = {"x": "cx", "y": "cy", "z": "cz", "volume": "vol(ume)?"}
    calibrated, raw = (
        {
            role: k
            for role, word in words.items()
            for k, title in enumerate(titles)
            if re.fullmatch(word + unit, title)
        }
        for unit in ("unit", "pix")
    )
    if not calibrated and not ("x" in raw and {"nb", "label", "type"} & set(titles)):
        return None
    pairs = [(k, raw[role]) for role, k in calibrated.items() if role in raw]
    if pairs and all(_are_equal(sheet, *pair) for pair in pairs):
        calibrated = {}  # the image had no calibration
    places = raw | calibrated
    units = {k: "µm" if role in calibrated else "voxels" for role, k in places.items()}
    if "volume" in calibrated:
        units[places["volume"]] = "µm³"
    places |= _places(sheet, {"elongation": "ellelon(gation)?", "flatness": "ellflatness"})
    roles: dict[int, str | None] = dict.fromkeys(raw.values())
    roles |= {k: role for role, k in places.items()}
    if names := [titles.index(title) for title in ("name", "label", "value") if title in titles]:
        roles |= dict.fromkeys(names) | {names[0]: "name"}
    notes = [UNIT_TAKEN] if calibrated else []
    return Format("3D ImageJ Suite", None, roles, units, notes=notes, objects=True)


def _are_equal(sheet: Sheet, first: int, second: int) -> bool:
    pairs = ((readings(row[first]), readings(row[second])) for _, row in sheet.sample)
    return all(set(a.values()) & set(b.values()) for a, b in pairs if a and b)


def regionprops(sheet: Sheet) -> Format | None:
    """Recognise a table of scikit-image's regionprops.

    scikit-image's axes are z, y and x. It measures in voxels, unless it was given a spacing.
    """
    centre = _places(sheet, {str(k): f"centroid{k}" for k in range(4)})
    if not {"0", "1"} <= centre.keys():
        return None
    if len(centre) == 2:
        return _flat_regionprops(sheet, centre["1"], centre["0"])
    if centre.keys() != set("012"):
        raise InputError(
            f"this is a table of scikit-image's regionprops with {len(centre)} axes; measure a "
            "label image with the axes y and x, or z, y and x"
        )
    patterns = {f"inertia_{i}{j}": f"inertiatensor{i}{j}" for i in "012" for j in "012" if i <= j}
    patterns |= {f"inertia_{k}": f"inertiatensoreigvals{k}" for k in "012"}
    patterns |= {f"{s}_length": f"axis{s}length|{s}axislength" for s in ("major", "minor")}
    places = {axis: centre[k] for axis, k in zip("zyx", "012", strict=True)}
    sizes = _places(sheet, {"area": "area|volume", "count": "numpixels"})
    if sizes:
        places["volume"] = sizes.get("area", sizes.get("count", 0))
    # A count of voxels is a whole number, and the same as num_pixels.
    spaced = "area" in sizes and (
        not _are_equal(sheet, *sizes.values())
        if "count" in sizes
        else any(x % 1 for cell in sheet.examples(sizes["area"]) for x in readings(cell).values())
    )
    units = {
        k: ("µm³" if role == "volume" else "µm") if spaced else "voxels"
        for role, k in places.items()
    }
    units = {k: columns.split(sheet.header[k])[1] or unit for k, unit in units.items()}
    roles = {k: role for role, k in (places | _places(sheet, patterns)).items()}
    kind = "territories" if sizes or "inertia_00" in roles.values() else "points"
    notes = [UNIT_TAKEN] if spaced else []
    return Format("scikit-image regionprops", kind, roles, units, notes=notes, objects=True)


def _flat_regionprops(sheet: Sheet, x: int, y: int) -> Format:
    """The format of regionprops in 2D, where only the centres count.

    An area with fractions shows that they are not in pixels.
    """
    area = _places(sheet, {"area": "area"}).get("area")
    spaced = area is not None and sheet.has_fractions(area)
    units = {k: columns.split(sheet.header[k])[1] or ("µm" if spaced else "pixels") for k in (x, y)}
    notes = [UNIT_TAKEN] if spaced else []
    roles = {x: "x", y: "y"}
    return Format("scikit-image regionprops, 2D", "points", roles, units, notes=notes, objects=True)


def particles(sheet: Sheet) -> Format | None:
    """Recognise Fiji's Results in 2D. X and Y are the centroid; XM and YM the centre of mass."""
    titles = _titles(sheet)
    centre = _places(sheet, {"x": "x", "y": "y"}) or _places(sheet, {"x": "xm", "y": "ym"})
    own = {"mean", "stddev", "xm", "perim", "circ", "feret", "intden", "major", "bx"} & set(titles)
    is_fiji = "area" in titles and (own or not titles[0])
    if len(centre) < 2 or not is_fiji or "z" in map(columns.role_of, sheet.header):
        return None
    sizes = ("major", "minor", "width", "height", "length", "angle")
    roles: dict[int, str | None] = {k: None for k, title in enumerate(titles) if title in sizes}
    roles |= {k: role for role, k in centre.items()}
    if "label" in titles:  # the image's title, unless the user has written something else there
        labels = sheet.examples(k := titles.index("label"))
        if labels and all(re.search(r"\.[a-z][a-z\d]{1,3}$", label, re.I) for label in labels):
            roles[k] = "field"
    return Format("Fiji's Results", "points", roles, objects=True)


def imaris(sheet: Sheet) -> Format | None:
    """Recognise Imaris's statistic Position, of spots, vesicles or surfaces.

    Without a cell, CellID is empty.
    """
    centre = _places(sheet, {a: f"(spot|vesicle|surface)?position{a}" for a in "xyz"})
    titles = _titles(sheet)
    if len(centre) < 2 or not {"category", "collection"} & set(titles):
        return None
    roles = {k: title for k, title in enumerate(titles) if title in ("category", "collection")}
    return Format("Imaris", roles=roles, objects=True, no_cell=[""])


def pyradiomics(sheet: Sheet) -> Format | None:
    """Recognise a table of PyRadiomics.

    Its axis lengths are 4√λ, and a solid ellipsoid's semi-axes √(5λ), for the variances λ.
    """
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
    """Recognise Fiji's 3D Objects Counter.

    It calibrates volumes, and leaves centres in voxels.
    """
    if not _places(sheet, {"voxels": "nbofobjvoxels"}):
        return None
    centre = _places(sheet, {axis: axis for axis in "xyz"})
    return Format(
        "3D Objects Counter", units=dict.fromkeys(centre.values(), "voxels"), objects=True
    )
