"""What a TIFF file says of itself: in OME-XML, as ImageJ writes it, or in its plain tags."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any
from xml.etree import ElementTree

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.geometry.voxels import mask as masks

_INCH = 25_400.0  # µm, as are all the units here
_PREFIXES = {
    "Y": 24, "Z": 21, "E": 18, "P": 15, "T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "da": 1, "": 0,
    "d": -1, "c": -2, "m": -3, "µ": -6, "n": -9, "p": -12, "f": -15, "a": -18, "z": -21, "y": -24,
}  # fmt: skip
# OME's UnitsLength, in which the letter case counts.
_SYMBOLS = {f"{prefix}m": 10.0 ** (power + 6) for prefix, power in _PREFIXES.items()} | {
    "thou": _INCH / 1000, "pt": _INCH / 72, "li": _INCH / 12, "in": _INCH, "ft": 12 * _INCH,
    "yd": 36 * _INCH, "mi": 63_360 * _INCH, "ua": 1.495978707e17, "ly": 9.4607304725808e21,
    "pc": 3.0856775814914e22,
}  # fmt: skip
_WORDS = {  # ImageJ takes any text
    r"å|angstroms?": 1e-4, r"cm|centimet(er|re)s?": 1e4, r"decimet(er|re)s?": 1e5,
    r"met(er|re)s?": 1e6, r"inch(es)?": _INCH,
}  # fmt: skip
_NO_UNITS = "", "none", "reference frame"
_TAG_UNITS = {2: "in", 3: "cm", 4: "mm", 5: "µm"}  # by ResolutionUnit
_DOTS = 72, 96, 150, 300, 600  # per inch, of screens and printers
_COARSEST = 5.0  # µm. Plain tags with larger pixels describe a print

Length = tuple[Any, Any]  # a size and its unit, as the file has them


@dataclass(frozen=True)
class Description:
    sides: tuple[float | None, ...] = (None, None, None)  # of a voxel along x, y and z, in µm
    doubt: str = ""  # why a side that the file seems to give was not taken
    shape: tuple[int, ...] | None = None  # x, y and z
    planes: int = 0  # over all channels and times
    channels: list[str] = field(default_factory=list)  # their names
    labels: dict[int, str] = field(default_factory=dict)  # names, in this program's own export
    is_export: bool = False  # of this program, with one territory to a label or channel
    zero: int = 0  # the stored number that stands for 0
    is_timed: bool = False  # it gives the time between its frames

    @property
    def voxel_size(self) -> tuple[float, ...] | None:
        known = tuple(side for side in self.sides if side is not None)
        return known if len(known) == 3 else None

    def settled(self, given: Sequence[float] | float | None) -> tuple[float, ...]:
        """The user's voxel size, or else the file's. None is ever assumed."""
        size = self.voxel_size if given is None else units.three_sides(given)
        if size is None:
            named = list(zip("xyz", self.sides, strict=True))
            known = " and ".join(f"{k} = {side:g}" for k, side in named if side)
            fault = f"gives only {known} µm of its" if known else "does not give its"
            why = f" ({self.doubt})" if self.doubt else ""
            raise InputError(
                f"the file {fault} voxel size{why}; say all three sides, in µm",
                voxel_size=",".join(f"{side:g}" if side else k.upper() for k, side in named),
            )
        masks.check_voxel_size(size)
        return tuple(map(_tidy, size))


def sides(size: Sequence[float]) -> str:
    return " × ".join(f"{side:g}" for side in size) + " µm"


def _tidy(side: float) -> float:
    """Round a voxel's side to six digits.

    So nm and µm, and a TIFF's fraction of pixels per unit, all agree.
    """
    return float(f"{side:.6g}")


def _factor(unit: str) -> float | None:
    """The number of µm in a unit of length; None if the unit is not known."""
    spelt = (size for words, size in _WORDS.items() if re.fullmatch(words, units.folded(unit)))
    usual = units.IN_MICROMETRES.get(units.length_unit(unit) or "")
    return _SYMBOLS.get(unit) or usual or next(spelt, None)


def _side(size: Any, unit: Any) -> tuple[float | None, str]:
    """A length in µm, or else why it is none. Its sign is only the direction of the stack."""
    # ImageJ escapes what is not ASCII.
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), str(unit)).strip()
    if size is None or units.folded(text) in _NO_UNITS or units.is_voxel(text):
        return None, ""
    if (factor := _factor(text)) is None:
        return None, f"its unit, {quoted(text)}, is not known"
    with suppress(TypeError, ValueError):
        if 0 < (side := abs(float(size)) * factor) < math.inf:
            return _tidy(side), ""
    return None, f"{quoted(size)} is no length"


def _placeholder(size: float, side: float) -> str:
    """Why a pixel of this `size` in the file's unit, or `side` in µm, was never measured."""
    if size == 1:
        return "its pixel size of exactly 1 is what programs write when they know none"
    for dots in _DOTS:
        if any(math.isclose(each * dots, 1, rel_tol=1e-3) for each in (size, side / _INCH)):
            return f"its resolution of {dots} is a screen's or a printer's dots per inch"
    return ""


def calibrated(x: Length, y: Length, z: Length) -> Description:
    """The sides of a voxel in µm, without those that are placeholders."""
    found, doubts = zip(*(_side(*length) for length in (x, y, z)), strict=True)
    for (size, _), side in zip((x, y), found, strict=False):
        if side and (doubt := _placeholder(abs(float(size)), side)):
            unset = found[2] is None or abs(float(z[0])) == 1
            return Description((None, None, None if unset else found[2]), doubt)
    return Description(found, next(filter(None, doubts), ""))


def _pixel(page: Any, axis: str) -> float | None:
    """A pixel's side in the file's unit. The tag holds pixels per unit, as a fraction."""
    pixels, length = page.tags.valueof(f"{axis}Resolution", (0, 0))
    return length / pixels if pixels else None


def describe(tiff: Any) -> Description:
    found, page = _from_text(tiff), tiff.pages.first
    if any(found.sides[:2]) or found.doubt:
        return found
    unit = _TAG_UNITS.get(page.tags.valueof("ResolutionUnit", 2))  # inches are TIFF's default
    plain = calibrated((_pixel(page, "X"), unit), (_pixel(page, "Y"), unit), (None, None))
    if max(side or 0 for side in plain.sides) > _COARSEST:
        return replace(found, doubt="its resolution is that of a print, not of a microscope")
    return replace(found, sides=(*plain.sides[:2], found.sides[2]), doubt=plain.doubt)


def _from_text(tiff: Any) -> Description:
    text = tiff.pages.first.description
    if tiff.is_ome and "<!DOCTYPE" not in text:
        with suppress(ElementTree.ParseError):
            return _from_ome(ElementTree.fromstring(text).find("{*}Image"))
    if tiff.is_imagej:
        entries = tiff.imagej_metadata or {}
        return _from_imagej(tiff.pages.first, entries, entries.get("slices"), entries.get("images"))
    with suppress(ValueError, TypeError, KeyError):  # tifffile's own, which may have the same keys
        entries = json.loads(text)
        planes = math.prod([n for n in entries["shape"] if n > 1][:-2])
        return _from_imagej(tiff.pages.first, entries, None, planes)
    return Description()


def of_ome_images(tiff: Any) -> list[Description]:
    """Describe each image of an OME-TIFF, since each has its own voxels and channels."""
    if "<!DOCTYPE" in (text := tiff.pages.first.description):
        return []
    return list(map(_from_ome, ElementTree.fromstring(text).findall("{*}Image")))


def _from_ome(image: ElementTree.Element | None) -> Description:
    if image is None or (pixels := image.find("{*}Pixels")) is None:
        return Description()
    lengths = (
        (pixels.get(f"PhysicalSize{axis}"), pixels.get(f"PhysicalSize{axis}Unit", "µm"))
        for axis in "XYZ"
    )
    labels, is_export = {}, False
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        record = json.loads(image.findtext("{*}Description", ""))
        is_export = not record.keys().isdisjoint({"first_voxel_center", "labels"})
        labels = {int(value): str(name) for value, name in record["labels"].items()}
    return replace(
        calibrated(*lengths),
        shape=tuple(int(pixels.get(f"Size{axis}", 1)) for axis in "XYZ"),
        channels=[channel.get("Name", "") for channel in pixels.findall("{*}Channel")],
        labels=labels,
        is_export=is_export,
        is_timed="TimeIncrement" in pixels.attrib,
    )


def _from_imagej(page: Any, entries: dict[str, Any], slices: Any, planes: Any) -> Description:
    """Describe a stack from ImageJ's entries. A missing spacing is not taken to be 1."""
    unit = entries.get("unit")
    found = calibrated(
        (_pixel(page, "X"), unit),
        (_pixel(page, "Y"), entries.get("yunit", unit)),
        (entries.get("spacing"), entries.get("zunit", unit)),
    )
    # ImageJ stores signed numbers shifted, and shows c0 + c1 · stored: its function 0.
    shift = entries.get("c0") if (entries.get("cf"), entries.get("c1")) == (0, 1) else 0
    return replace(
        found,
        shape=(page.imagewidth, page.imagelength, slices) if isinstance(slices, int) else None,
        planes=planes if page.samplesperpixel == 1 and isinstance(planes, int) else 0,
        zero=round(-shift) if isinstance(shift, int | float) and -(2**32) < shift < 0 else 0,
        is_timed="finterval" in entries,
    )
