"""What a user asks of a batch, and the command that says the same."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ellipsoid_gui.base import checks, limits
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.raw.headers import Header, checked_sides
from ellipsoid_gui.imaging.records import Settings
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.observed import Place

NUCLEUS = "nucleus"
_STAINS = NUCLEUS, "nuclei", "dna", "dapi", "hoechst"
_EXAMPLE = "1=nucleus,2=18,3=19"


@dataclass(frozen=True, eq=False)
class Request:
    """The images to segment, and how.

    Attributes:
        images: Files and folders. Subfolders are conditions, and theirs replicates.
        channels: What each channel shows, by its number from 1 or its name in the file: "nucleus"
            for the DNA stain, or a chromosome. Others are not read. One channel needs none.
        voxel_size: In µm, in place of the files': x and y, and for stacks z.
        settings: Those of the segmentation.
        nuclei: A label image from another program, or a folder with one for each image.
        condition: Of all images, whatever their folders or the layout say.
        replicate: Likewise.
        layout: A table of each file's condition and replicate.
        places: The same, by a file's path, as a window has them. They overrule all others.
    """

    images: Sequence[PathLike]
    channels: Mapping[int | str, str] = field(default_factory=dict)
    voxel_size: Sequence[float] | None = None
    settings: Settings = field(default_factory=Settings)
    nuclei: PathLike | None = None
    condition: str | None = None
    replicate: str | None = None
    layout: PathLike | None = None
    places: Mapping[str, Place] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.images:
            raise InputError("there are no images to segment")
        object.__setattr__(self, "channels", _checked(self.channels))
        if self.voxel_size is not None:
            object.__setattr__(self, "voxel_size", checked_sides(self.voxel_size))
        for key in Place._fields:
            if (label := getattr(self, key)) is not None:
                object.__setattr__(self, key, checks.text(label, f"the {key}") or None)

    def channels_of(self, header: Header) -> tuple[int | None, dict[str, int]]:
        """The places, from 0, of the stain and of each paint in one field.

        The stain's is None in a colour picture that may turn out to be grey.
        """
        if not self.channels:
            if len(header.channels) > 1 and not header.is_colour:
                raise unassigned(header)
            return None if header.is_colour else 0, {}
        places = {role: header.channel(key) for key, role in self.channels.items()}
        if len(set(places.values())) < len(places):
            raise InputError("one channel is given twice, by its number and its name")
        return places.pop(NUCLEUS), places

    def command(self, out: PathLike) -> tuple[str, ...]:
        """The words of the `segment` command that asks for the same."""
        settings, usual = self.settings, Settings()
        options: dict[str, object] = {
            "channels": ",".join(f"{key}={role}" for key, role in self.channels.items()),
            "voxel-size": ",".join(map(_number, self.voxel_size or ())),
            "diameter": _number(settings.diameter),
            "sensitivity": settings.sensitivity != usual.sensitivity
            and _number(settings.sensitivity),
            "copies": settings.copies,
            "nuclei": self.nuclei,
            "condition": self.condition,
            "replicate": self.replicate,
            "layout": self.layout,
            "out": out,
        }
        words = ["segment", *map(str, self.images)]
        for name, value in options.items():
            if value:
                is_plain = not str(value).startswith("-")
                words += [f"--{name}", str(value)] if is_plain else [f"--{name}={value}"]
        return tuple(words)


def _number(value: float | None) -> str:
    return "" if value is None else repr(float(value)).removesuffix(".0")


def unassigned(header: Header) -> InputError:
    return InputError(
        f"has the channels {header.listed_channels}; say which shows the nucleus, and which "
        "chromosome each paint shows",
        channels=_EXAMPLE,
    )


def channels_from(text: str) -> dict[int | str, str]:
    """From what a user types, such as 1=nucleus,2=18 or DAPI=nucleus,FITC=X."""
    found: dict[int | str, str] = {}
    for part in filter(str.strip, re.split("[,;]", text)):
        key, _, role = map(str.strip, part.rpartition("="))
        if not key or not role:
            raise InputError(f"the channels must look like {_EXAMPLE}, not {quoted(text)}")
        if key in found:
            raise InputError(f"the channel {quoted(key)} is given twice")
        found[key] = role
    return found


def _checked(channels: Mapping[int | str, str]) -> dict[int | str, str]:
    found: dict[int | str, str] = {}
    for key, given in channels.items():
        role = checks.text(given, "what a channel shows")
        role = NUCLEUS if role.lower() in _STAINS else role
        if not 0 < len(role) <= limits.MAX_NAME_LENGTH:
            raise InputError(f"the channel {quoted(key)} needs a short name, such as 18")
        if name_key(role) in map(name_key, found.values()):
            raise InputError(f"two channels show {quoted(role)}; give each its own name")
        found[checks.text(key, "a channel")] = role
    if found and NUCLEUS not in found.values():
        raise InputError("one channel must be the nucleus, its DNA stain", channels=_EXAMPLE)
    return found
