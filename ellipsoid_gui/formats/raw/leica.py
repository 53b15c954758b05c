"""Leica's LIF, which holds many images with any axes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ellipsoid_gui.formats.images import calibration, stacks
from ellipsoid_gui.formats.raw.series import Place, Series, with_colours

_DESCRIPTION = "./Data/Image/ImageDescription"


@contextmanager
def read(path: Path) -> Iterator[list[Series]]:
    """The series of a LIF file."""
    import liffile

    with liffile.LifFile(path) as file:
        found = [_series(image, path.stat().st_size) for image in file.images]
        listed = len(file.xml_element.findall(".//Element/Data/Image"))
        twin = Series(fault="has the name of another series; rename it in LAS X")
        yield found + [twin] * (listed - len(found))  # the reader keeps one of each name


def _series(image: Any, end: int) -> Series:
    named = Series(image.path)
    if image.is_flim:
        return replace(named, fault="holds lifetimes; export its intensities from LAS X")
    try:
        sizes, block = dict(image.sizes), image.memory_block
    except (ValueError, KeyError, IndexError, AssertionError):
        return replace(named, fault=stacks.DAMAGED)
    if block.size < image.nbytes or block.offset + block.size > end:
        return replace(named, fault=stacks.DAMAGED)
    if sizes.keys() & {"λ", "Λ"}:
        return replace(named, fault="is a scan of wavelengths; unmix it into channels first")
    samples = sizes.pop("S", 1)
    names = list(map(_name, image.xml_element.findall(f"{_DESCRIPTION}/Channels/*")))
    if samples > 1:
        names = with_colours([""] * sizes.get("C", 1))
    stored = set(sizes)

    def plane(place: Place) -> np.ndarray:
        channel, colour = divmod(place["C"], samples)
        where = {axis: at for axis, at in {**place, "C": channel}.items() if axis in stored}
        frame = image.frame(**where)
        if image.frames.frame_dims[:2] != ("Y", "X"):
            raise ValueError("its planes are not stored as y and x")
        return np.asarray(frame[..., colour] if samples > 1 else frame)

    scale = calibration.calibrated(*(_step(image, number) for number in "123"))
    return Series(image.path, sizes | {"C": sizes.get("C", 1) * samples}, plane, scale, names)


def _step(image: Any, number: str) -> calibration.Length:
    """A voxel's side along an axis.

    An axis's length runs from the middle of its first voxel to that of its last.
    """
    axis = image.xml_element.find(f"{_DESCRIPTION}/Dimensions/*[@DimID='{number}']")
    if axis is None or (steps := int(axis.get("NumberOfElements")) - 1) < 1:
        return None, ""
    return float(axis.get("Length")) / steps or None, axis.get("Unit")


def _name(channel: Any) -> str:
    """A channel's name: its dye, or else the colour in which it was shown."""
    dye = channel.findtext("./ChannelProperty[Key='DyeName']/Value") or ""
    return str(dye.removeprefix("Leica/") or channel.get("LUTName", ""))
