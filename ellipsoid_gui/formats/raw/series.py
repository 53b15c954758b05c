"""What every reader hands over: the images of a file, each with its axes and its planes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.images import calibration
from ellipsoid_gui.formats.images.calibration import Description

COLOURS = "red", "green", "blue"
Place = Mapping[str, int]  # along each axis but Y and X, from 0


def _no_plane(_: Place) -> np.ndarray:
    raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Series:
    """One image of a file. `plane` gives (y, x) for as long as the file is open.

    Its axes are X, Y, Z and C. Each place along any other, such as T, is a field of its own.
    """

    name: str = ""
    sizes: Mapping[str, int] = field(default_factory=dict)
    plane: Callable[[Place], np.ndarray] = _no_plane
    scale: Description = field(default_factory=Description)
    channels: Sequence[str] = ()  # their names, as far as the file has them
    notes: Sequence[Note] = ()
    fault: str = ""  # why it cannot be used, though others in its file may


def scale_of(sides: Sequence[object], unit: str) -> Description:
    """Describe a voxel from its sides as a file has them. Programs write 0 for one they lack."""
    x, y, z = ((side or None, unit) for side in sides)
    return calibration.calibrated(x, y, z)


def with_colours(names: Sequence[str]) -> list[str]:
    """The channels of a colour camera, which gives three for each of these."""
    if len(names) == 1:
        return list(COLOURS)
    return [f"{name} {colour}".strip() for name in names for colour in COLOURS]
