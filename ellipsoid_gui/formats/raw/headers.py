"""What a raw image says of each of its fields, before any voxel is read."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.checks import numbers
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.images.calibration import Description
from ellipsoid_gui.formats.raw.series import COLOURS, Place, Series
from ellipsoid_gui.formats.tables.units import folded
from ellipsoid_gui.geometry.voxels.mask import check_voxel_size

MAX_FIELD_VOXELS = 2**29  # in one channel: 2048 × 2048 × 128
MAX_FIELDS, MAX_CHANNELS = 10_000, 64  # in one file
_SMALLEST = 8  # pixels along x and y
_AXES = {"T": "time point", "P": "position", "M": "tile", "R": "region", "B": "block"}
_TIMED = Note(
    "time-points",
    "Each time point is a field, so a test counts a nucleus once for each. If they are the planes "
    "of a z-stack, put that right in Fiji (Image ▸ Properties).",
)


@dataclass(frozen=True)
class Header:
    """One field of view: a scene, series, position or time point, with all its channels."""

    number: int  # in its file, from 0
    title: str  # what tells it from the others there
    shape: tuple[int, ...] = ()  # of one channel: (y, x) or (z, y, x)
    channels: tuple[str, ...] = ()  # "" for one without a name
    sides: tuple[float | None, ...] = ()  # of a voxel in µm: (x, y) or (x, y, z)
    doubt: str = ""  # why a side that the file seems to give was not taken
    notes: tuple[Note, ...] = ()
    fault: str = ""  # why it cannot be read

    @property
    def axes(self) -> str:
        return "C" * (len(self.channels) > 1) + "ZYX"[-len(self.shape) :]

    @property
    def is_colour(self) -> bool:
        return self.channels[:3] == COLOURS

    @property
    def listed_channels(self) -> str:
        named = (f"{k} ({name})" if name else str(k) for k, name in enumerate(self.channels, 1))
        return some(list(named), MAX_CHANNELS)

    def voxel_size(self, given: Sequence[float] | None = None) -> tuple[float, ...] | None:
        """The user's sides in µm, or else the file's, from x on. Only a plane may have none."""
        sides = list(self.sides)
        if given is not None:
            own = checked_sides(given)
            sides = [*(own * 3 if len(own) == 1 else own), *sides[2:]][: len(sides)]
        if len(sides) == 3:
            return Description(tuple(sides), self.doubt).settled(None)
        known = tuple(side for side in sides if side is not None)
        return known if len(known) == 2 else None

    def channel(self, key: int | str) -> int:
        """The place, from 0, of a channel that is given by its number from 1, or by its name."""
        text = str(key).strip()
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self.channels):
            return int(text) - 1
        wanted = _plain(text)
        names = [_plain(name) for name in self.channels]
        found = [k for k, name in enumerate(names) if name and wanted in (name, _wavelength(name))]
        if len(found) == 1:
            return found[0]
        fault = "has several channels called" if found else "has no channel"
        raise InputError(
            f"{fault} {quoted(text)}; it has {self.listed_channels}", channels="1=nucleus,2=NAME"
        )


def _plain(name: str) -> str:
    return "".join(folded(name).split())


def _wavelength(name: str) -> str:
    return name.removesuffix("nm") if name[:-2].isdecimal() else name


def checked_sides(given: Sequence[float]) -> tuple[float, ...]:
    """A voxel size that a user gave: one number for all sides, or x and y, or x, y and z."""
    sides = tuple(numbers(list(given), "the voxel size"))
    if not 1 <= len(sides) <= 3:
        raise InputError("the voxel size needs x and y, and for a stack z", voxel_size="X,Y,Z")
    check_voxel_size((sides + sides[:1] * 2)[:3])
    return sides


def fields_of(found: Sequence[Series]) -> list[tuple[Header, Series, Place]]:
    """Each field of a file, with its image and its place along that image's further axes."""
    count = sum(math.prod(_further(each).values()) for each in found)
    if not count:
        raise InputError("holds no image")
    if count > MAX_FIELDS:
        raise InputError(f"has {count:,} fields, more than the limit of {MAX_FIELDS:,}: split it")
    fields: list[tuple[Header, Series, Place]] = []
    for k, series in enumerate(found):
        name = _printable(series.name) or f"series {k + 1}"
        for place in _places(series):
            words = [name] * (len(found) > 1) + [
                f"{_AXES.get(axis, axis)} {at + 1}"
                for axis, at in place.items()
                if series.sizes[axis] > 1
            ]
            fields.append((_header(len(fields), ", ".join(words), series), series, place))
    return fields


def _further(series: Series) -> dict[str, int]:
    return {axis: n for axis, n in series.sizes.items() if axis not in ("X", "Y", "Z", "C")}


def _places(series: Series) -> Iterator[Place]:
    """Each place along a series' further axes. What cannot be used is named once."""
    further = {} if _fault(series) else _further(series)
    return (dict(zip(further, at, strict=True)) for at in product(*map(range, further.values())))


def _printable(name: str) -> str:
    text = "".join(character if character.isprintable() else " " for character in str(name or ""))
    return " ".join(text.split())[: limits.MAX_NAME_LENGTH]


def _fault(series: Series) -> str:
    if series.fault:
        return series.fault
    x, y, z, channels = (series.sizes.get(axis, 1) for axis in "XYZC")
    if min(x, y) < _SMALLEST or min(z, channels) < 1:
        return f"is {x} × {y} pixels in x and y: a line or a side view, not a field of nuclei"
    if x * y * z > MAX_FIELD_VOXELS or x * y > limits.MAX_PLANE_VOXELS:
        return (
            f"has {x} × {y} × {z} voxels. The limit is {MAX_FIELD_VOXELS:,} in a field, and "
            f"{limits.MAX_PLANE_VOXELS:,} in a plane: crop it"
        )
    if channels > MAX_CHANNELS:
        return f"has {channels:,} channels, more than the limit of {MAX_CHANNELS}"
    return ""


def _header(number: int, title: str, series: Series) -> Header:
    if fault := _fault(series):
        return Header(number, title, fault=fault)
    x, y, z, count = (series.sizes.get(axis, 1) for axis in "XYZC")
    shape = (z, y, x) if z > 1 else (y, x)
    sides, doubt = list(series.scale.sides[: len(shape)]), series.scale.doubt
    for k, side in enumerate(sides):
        if side is not None and not limits.MIN_VOXEL <= side <= limits.MAX_VOXEL:
            sides[k], doubt = None, f"a side of {side:g} µm is no microscope's"
    names = tuple([*map(_printable, series.channels), *[""] * count][:count])
    doubt = doubt if None in sides else ""
    notes = (*series.notes, *[_TIMED] * (series.sizes.get("T", 1) > 1))
    return Header(number, title, shape, names, tuple(sides), doubt, notes)
