"""What a TIFF file says of itself, in OME-XML or as ImageJ writes it."""

import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from ellipsoid_gui.formats.tables import units

_OTHER_UNITS = {"m": 1e6, "cm": 1e4, "å": 1e-4, "pm": 1e-6}  # in µm


@dataclass(frozen=True)
class Description:
    sides: tuple[float | None, ...] = (None, None, None)  # of a voxel along x, y and z, in µm
    shape: tuple[int, ...] | None = None  # x, y and z
    planes: int = 0  # over all channels and times
    channels: list[str] = field(default_factory=list)  # their names
    labels: dict[int, str] = field(default_factory=dict)  # names, in this program's own export

    @property
    def voxel_size(self) -> tuple[float, ...] | None:
        known = tuple(side for side in self.sides if side is not None)
        return known if len(known) == 3 else None


def tidy(side: float) -> float:
    """Six digits, so that nm and µm, and a TIFF's fraction of pixels per unit, all agree."""
    return float(f"{side:.6g}")


def _side(size: Any, unit: Any) -> float | None:
    # ImageJ escapes what is not ASCII.
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), str(unit))
    factor = units.IN_MICROMETRES.get(units.length_unit(text) or "")
    with suppress(TypeError, ValueError):
        side = float(size) * (factor or _OTHER_UNITS.get(units.folded(text), 0.0))
        if 0 < side < math.inf:
            return tidy(side)
    return None


def describe(tiff: Any) -> Description:
    text = tiff.pages.first.description
    if tiff.is_ome and "<!DOCTYPE" not in text:
        with suppress(ElementTree.ParseError):
            return _from_ome(ElementTree.fromstring(text))
    if tiff.is_imagej:
        entries = tiff.imagej_metadata or {}
        return _from_imagej(tiff.pages.first, entries, entries.get("slices"), entries.get("images"))
    with suppress(ValueError, TypeError, KeyError):  # tifffile's own, which may have the same keys
        entries = json.loads(text)
        return _from_imagej(tiff.pages.first, entries, None, math.prod(entries["shape"][:-2]))
    return Description()


def _from_ome(root: ElementTree.Element) -> Description:
    if (pixels := root.find("{*}Image/{*}Pixels")) is None:
        return Description()
    sides = (
        _side(pixels.get(f"PhysicalSize{axis}"), pixels.get(f"PhysicalSize{axis}Unit", "µm"))
        for axis in "XYZ"
    )
    labels = {}
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        named = json.loads(root.findtext("{*}Image/{*}Description", ""))["labels"]
        labels = {int(value): str(name) for value, name in named.items()}
    return Description(
        tuple(sides),
        tuple(int(pixels.get(f"Size{axis}", 1)) for axis in "XYZ"),
        channels=[channel.get("Name", "") for channel in pixels.findall("{*}Channel")],
        labels=labels,
    )


def _from_imagej(page: Any, entries: dict[str, Any], slices: Any, planes: Any) -> Description:
    """The resolution is in pixels per unit. A missing spacing is not taken to be 1."""
    unit, sides = entries.get("unit"), []
    for tag, own in (("XResolution", unit), ("YResolution", entries.get("yunit", unit))):
        pixels, length = page.tags.valueof(tag, (0, 0))
        sides.append(_side(length / pixels, own) if pixels else None)
    sides.append(_side(entries.get("spacing"), entries.get("zunit", unit)))
    shape = (page.imagewidth, page.imagelength, slices) if isinstance(slices, int) else None
    if page.samplesperpixel > 1 or not isinstance(planes, int):
        planes = 0
    return Description(tuple(sides), shape, planes)
