"""OME-TIFF, for Fiji, napari and Imaris: a channel a territory, or one image of labels."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ellipsoid_gui.analysis.space import Grid
from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.geometry.placement import half_widths
from ellipsoid_gui.model.configuration import Configuration

_USUAL_VOXELS, _USUAL_TOTAL = 1_000_000, 200_000_000  # in a channel, and in all
_MOST_IN_A_CHANNEL = 2**28


def _grid(configuration: Configuration, voxel: float | None, channels: int) -> Grid:
    """Around the nucleus, and whatever sticks out of it."""
    problem, placement = configuration.problem, configuration.placed()
    reach = (np.abs(placement.centers) + half_widths(placement.sigmas)).max(axis=0)
    half_sides = np.maximum(reach, problem.container.semi_axes)
    if voxel is None:
        grid = Grid.of_about(min(_USUAL_VOXELS, _USUAL_TOTAL // channels), half_sides)
        return Grid.around(half_sides, float(f"{grid.spacing:.2g}"))
    grid = Grid.around(
        half_sides, number(voxel, "the voxel size", limits.MIN_LENGTH, limits.MAX_LENGTH)
    )
    if math.prod(grid.shape) > min(_MOST_IN_A_CHANNEL, limits.MAX_VOXELS / channels):
        raise InputError(
            f"voxels of {voxel:g} make {math.prod(grid.shape):,} in a channel, and "
            f"{channels * math.prod(grid.shape):,} in all; the limit is "
            f"{_MOST_IN_A_CHANNEL:,} in one, and {limits.MAX_VOXELS:,} in all"
        )
    return grid


def write(
    configuration: Configuration, colors: Ints, path: files.PathLike, voxel: float | None = None
) -> None:
    """A channel a territory, which shows where they overlap."""
    bodies, placement = configuration.problem.bodies, configuration.placed()
    grid = _grid(configuration, voxel, len(bodies))

    def channels() -> Iterator[np.ndarray]:
        for index in range(len(bodies)):
            channel = np.zeros(grid.shape, np.uint8)
            box, held = grid.body(placement, index)
            channel[box][held] = 255
            yield channel

    described: dict[str, list[Any]] = {
        "Name": [body.name for body in bodies],
        "Color": [int.from_bytes(bytes([*color, 255]), signed=True) for color in colors.tolist()],
    }
    _save(path, configuration, grid, channels(), np.uint8, described, {})


def write_labels(
    configuration: Configuration, path: files.PathLike, voxel: float | None = None
) -> None:
    """One channel: 0 outside, and k in the k-th territory.

    A voxel of several goes to the one that it lies deepest in, as a share of the way from that
    territory's surface to its centre.
    """
    bodies, placement = configuration.problem.bodies, configuration.placed()
    grid = _grid(configuration, voxel, 1)
    labels, least = np.zeros(grid.shape, np.uint16), np.ones(grid.shape, np.float32)
    for index in range(len(bodies)):
        box, squared = grid.squared_radii(placement, index)
        deeper = squared < least[box]
        labels[box][deeper], least[box][deeper] = index + 1, squared[deeper]
    names, drawn = dict(enumerate((body.name for body in bodies), 1)), set(np.unique(labels))
    facts = {"labels": names, "labels_without_a_voxel": [k for k in names if k not in drawn]}
    _save(path, configuration, grid, [labels], np.uint16, {"Name": ["territories"]}, facts)


def _save(
    path: files.PathLike,
    configuration: Configuration,
    grid: Grid,
    channels: Iterable[np.ndarray],
    dtype: type,
    described: dict[str, list[Any]],
    facts: dict[str, Any],
) -> None:
    import tifffile

    problem = configuration.problem
    record = provenance.record(configuration) | {"first_voxel_center": grid.origin.tolist()}
    metadata: dict[str, Any] = {
        "axes": "C" + "ZYX"[-problem.dimension :],
        "Creator": provenance.MADE_WITH,
        "Description": json.dumps(record | facts),
        "Channel": described,
    }
    in_micrometres = units.IN_MICROMETRES.get(problem.units)
    for axis in "XYZ"[: problem.dimension]:
        metadata[f"PhysicalSize{axis}"] = grid.spacing * (in_micrometres or 1)
        metadata[f"PhysicalSize{axis}Unit"] = "µm" if in_micrometres else "reference frame"
    planes = (
        plane
        for channel in channels
        for plane in np.ascontiguousarray(channel.T).reshape(-1, *grid.shape[1::-1])
    )
    with files.replacing(path) as scratch:
        tifffile.imwrite(
            scratch, planes, shape=(len(described["Name"]), *grid.shape[::-1]), dtype=dtype,
            ome=True, photometric="minisblack", compression="zlib", metadata=metadata,
        )  # fmt: skip
