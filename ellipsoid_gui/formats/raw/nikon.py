"""Nikon's ND2."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ellipsoid_gui.formats.raw.series import Place, Series, scale_of, with_colours


@contextmanager
def read(path: Path) -> Iterator[list[Series]]:
    """The one image of an ND2 file, whose positions are an axis."""
    import nd2

    with nd2.ND2File(path) as file:
        yield [_series(file)]


def _series(file: Any) -> Series:
    sizes = dict(file.sizes)
    channels, samples = sizes.get("C", 1), sizes.pop("S", 1)
    loops = {axis: size for axis, size in sizes.items() if axis not in "CYX"}
    described = [] if file.is_legacy else file.metadata.channels or []
    names = [each.channel.name for each in described]
    # An axis that was never calibrated has a step of 1 µm all the same.
    known = described[0].volume.axesCalibrated if described else (True,) * 3
    sides = [side * is_known for side, is_known in zip(file.voxel_size(), known, strict=True)]

    def plane(place: Place) -> np.ndarray:
        where = [place[axis] for axis in loops]
        frame = file.read_frame(np.ravel_multi_index(where, tuple(loops.values())) if loops else 0)
        channel, colour = divmod(place["C"], samples)
        whole = frame.reshape(channels, sizes["Y"], sizes["X"], samples)
        return np.array(whole[channel, ..., -1 - colour])  # a copy, as the file is mapped

    if samples > 1:
        names = with_colours(names or [""] * channels)
    return Series("", sizes | {"C": channels * samples}, plane, scale_of(sides, "µm"), names)
