"""OME-TIFF, for Fiji, napari and Imaris: a channel a territory, or one image of labels."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ellipsoid_gui.analysis.space import Grid
from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.geometry.placement import Placement, half_widths
from ellipsoid_gui.geometry.voxels.mask import Voxels
from ellipsoid_gui.model.configuration import Configuration

_USUAL_VOXELS, _USUAL_TOTAL = 1_000_000, 200_000_000  # in a channel, and in all
_MOST_IN_A_CHANNEL = 2**28


@dataclass(frozen=True, eq=False)
class _Field:
    """The voxels of the file. Only those of `grid`, from `corner` on, can hold anything."""

    sides: Floats
    shape: tuple[int, ...]
    first: Floats  # the first voxel's centre
    grid: Grid
    corner: tuple[int, ...]
    placement: Placement  # as the grid sees it

    def planes(self, channel: np.ndarray) -> Iterator[np.ndarray]:
        """Yield the file's planes as (y, x), for a channel on the grid."""
        if channel.shape == self.shape:
            yield from np.ascontiguousarray(channel.T).reshape(-1, *self.shape[1::-1])
            return
        (x, y, z), (width, height, depth) = self.corner, channel.shape
        for k in range(self.shape[2]):
            plane = np.zeros(self.shape[1::-1], channel.dtype)
            if z <= k < z + depth:
                plane[y : y + height, x : x + width] = channel[:, :, k - z].T
            yield plane


def _field(configuration: Configuration, voxel: float | None, channels: int) -> _Field:
    problem, placement = configuration.problem, configuration.placed()
    if problem.container.image is not None:
        return _of_image(configuration, problem.container.image, voxel, channels)
    grid, d = _grid(configuration, voxel, channels), problem.dimension
    return _Field(np.full(d, grid.spacing), grid.shape, grid.origin, grid, (0,) * d, placement)


def _of_image(
    configuration: Configuration, image: Voxels, voxel: float | None, channels: int
) -> _Field:
    """A field of the image's own voxels, so that the file overlays it; or cubes over the same."""
    sides, shape = np.array(image.voxel_size), np.array(image.image_shape)
    if voxel is not None:
        side = number(voxel, "the voxel size", limits.MIN_VOXEL, limits.MAX_VOXEL)
        sides, shape = np.full(3, side), np.ceil(shape * sides / side).astype(int)
    placement = configuration.placed_in_image()
    # In units of voxels the grid has cubes, and the bodies are other ellipsoids.
    turns, semi_axes, _ = np.linalg.svd(placement.stretches / sides[:, None])
    centers, reach = placement.centers / sides, half_widths(placement.sigmas) / sides
    low = np.floor((centers - reach).min(axis=0)).clip(0, shape - 1).astype(int)
    high = np.ceil((centers + reach).max(axis=0) + 1).clip(low + 1, shape).astype(int)
    grid, total = Grid(1.0, tuple((high - low).tolist())), channels * math.prod(shape.tolist())
    if total > limits.MAX_VOXELS or math.prod(grid.shape) > _MOST_IN_A_CHANNEL:
        raise InputError(
            f"the image's field makes {total:,} voxels in {channels} channels, more than the "
            f"limit of {limits.MAX_VOXELS:,}, or of {_MOST_IN_A_CHANNEL:,} around the nucleus; "
            "export one image of labels, or take larger voxels"
        )
    on_grid = Placement(centers - low + grid.origin, turns, semi_axes)
    return _Field(sides, tuple(shape.tolist()), np.zeros(3), grid, tuple(low.tolist()), on_grid)


def _grid(configuration: Configuration, voxel: float | None, channels: int) -> Grid:
    """A grid around the nucleus, and whatever sticks out of it."""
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
    """Write an OME-TIFF with a channel a territory, which shows where they overlap."""
    bodies = configuration.problem.bodies
    field = _field(configuration, voxel, len(bodies))
    grid, placement = field.grid, field.placement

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
    _save(path, configuration, field, channels(), np.uint8, described, {})


def write_labels(
    configuration: Configuration, path: files.PathLike, voxel: float | None = None
) -> None:
    """Write an OME-TIFF with one channel of labels: 0 outside, and k in the k-th territory.

    A voxel of several goes to the one that it lies deepest in, as a share of the way from that
    territory's surface to its centre.
    """
    bodies, field = configuration.problem.bodies, _field(configuration, voxel, 1)
    grid, placement = field.grid, field.placement
    labels, least = np.zeros(grid.shape, np.uint16), np.ones(grid.shape, np.float32)
    for index in range(len(bodies)):
        box, squared = grid.squared_radii(placement, index)
        deeper = squared < least[box]
        labels[box][deeper], least[box][deeper] = index + 1, squared[deeper]
    names, drawn = dict(enumerate((body.name for body in bodies), 1)), set(np.unique(labels))
    facts = {"labels": names, "labels_without_a_voxel": [k for k in names if k not in drawn]}
    _save(path, configuration, field, [labels], np.uint16, {"Name": ["territories"]}, facts)


def _save(
    path: files.PathLike,
    configuration: Configuration,
    field: _Field,
    channels: Iterable[np.ndarray],
    dtype: type,
    described: dict[str, list[Any]],
    facts: dict[str, Any],
) -> None:
    import tifffile

    problem = configuration.problem
    record = provenance.record(configuration) | {"first_voxel_center": field.first.tolist()}
    metadata: dict[str, Any] = {
        "axes": "C" + "ZYX"[-problem.dimension :],
        "Creator": provenance.MADE_WITH,
        "Description": json.dumps(record | facts),
        "Channel": described,
    }
    in_micrometres = units.IN_MICROMETRES.get(problem.units)
    for axis, side in zip("XYZ", field.sides.tolist(), strict=False):
        metadata[f"PhysicalSize{axis}"] = side * (in_micrometres or 1)
        metadata[f"PhysicalSize{axis}Unit"] = "µm" if in_micrometres else "reference frame"
    planes = (plane for channel in channels for plane in field.planes(channel))
    with files.replacing(path) as scratch, scratch.open("w+b") as file:
        tifffile.imwrite(
            file, planes, shape=(len(described["Name"]), *field.shape[::-1]), dtype=dtype,
            ome=True, photometric="minisblack", compression="zlib", metadata=metadata,
        )  # fmt: skip
