"""Pictures of what was found, as RGB bytes: a preview of a field, and a nucleus's thumbnail."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.imaging import grids, inputs
from ellipsoid_gui.imaging.fields import segment
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Field, Nucleus, Preview, Settings

Color = tuple[int, int, int]

# Magenta, green and amber stay apart for most colour-blind readers.
PAINT_COLORS: tuple[Color, ...] = ((255, 70, 255), (60, 255, 90), (255, 190, 0), (0, 200, 255))
KEPT: Color = (255, 255, 255)
LEFT_OUT: Color = (230, 100, 40)
_STAIN: Color = (110, 125, 170)
_MARGIN = 0.12  # of a nucleus's width, around its thumbnail
_PREVIEW_VOXELS = 1_000_000
_PREVIEW_ACROSS = 24  # blocks across a nucleus, at least
_PREVIEW_STEP = 3  # pixels in a block at most, while the size of a nucleus is unknown
_PREVIEW_SIDE = 256  # blocks


def preview(
    stain: Image,
    paints: Mapping[str, Image],
    voxel_size: Sequence[float] | None,
    settings: Settings | None = None,
    side: int = 512,
) -> Preview:
    """Return a quick picture of what these settings find, `side` pixels along its longer side.

    It is `segment` on a binned copy, so the full result may differ a little. Of a large stack with
    paints it shows the middle only.
    """
    settings, channels = settings or Settings(), inputs.checked(stain, paints, voxel_size, None)
    stain, spacing, scale = channels.stain, channels.spacing, 1.0
    steps = _preview_steps(stain.shape, spacing, settings.diameter)
    # Measuring takes time for each nucleus, however it is binned.
    reach = steps * _PREVIEW_SIDE if stain.ndim == 3 and paints else stain.shape
    starts = np.maximum(np.subtract(stain.shape, reach) // 2, 0)
    box = tuple(slice(start, start + length) for start, length in zip(starts, reach, strict=True))
    stain = grids.binned(stain[box], steps)
    paints = {name: grids.binned(paint[box], steps) for name, paint in channels.paints.items()}
    if channels.voxel_size is None:  # lengths are in pixels, and those have grown
        scale = float(steps[-1])
        settings = replace(settings, diameter=settings.diameter and settings.diameter / scale)
    size = channels.voxel_size and (spacing * steps)[::-1].tolist()
    field = segment(stain, paints, size, settings)
    counts = {name: sum(t.chromosome == name for t in field.territories) for name in paints}
    diameter = field.diameter and field.diameter * scale
    return Preview(overview(stain, paints, field, side), len(field.nuclei), counts, diameter)


def _preview_steps(shape: tuple[int, ...], spacing: Floats, diameter: float | None) -> Ints:
    """Blocks that leave few voxels, and yet enough across a nucleus."""
    widest = diameter / _PREVIEW_ACROSS if diameter else _PREVIEW_STEP * spacing[-1]
    steps = np.ones(len(shape), int)
    for step in range(2, int(widest / spacing[-1]) + 1):
        if math.prod(shape) / steps.prod() <= _PREVIEW_VOXELS:
            break
        steps = grids.steps_for(step * spacing[-1], spacing, shape)
    return steps


def overview(stain: Image, paints: Mapping[str, Image], field: Field, side: int = 512) -> Ints:
    """Return the whole field from above with its outlines, `side` pixels along its longer side."""
    box = tuple(slice(0, length) for length in field.labels.shape)
    return _picture(stain, paints, field, box, None, side)


def thumbnail(
    stain: Image,
    paints: Mapping[str, Image],
    field: Field,
    nucleus: Nucleus,
    side: int = 128,
    outlines: bool = True,
) -> Ints:
    """Return one nucleus from above, with its outline and its territories', as (side, side, 3).

    Its outline is white whether it is kept or not, since the user may change that.
    """
    rows, columns = nucleus.box[-2:]
    width = max(rows[1] - rows[0], columns[1] - columns[0]) * (1 + 2 * _MARGIN)
    margins = [math.ceil((width - (stop - start)) / 2) for start, stop in (rows, columns)]
    shape = field.labels.shape
    box = (slice(0, 1),) * (len(shape) - len(nucleus.box)) + nucleus.slices
    box = grids.widened(box, np.array([0] * (len(shape) - 2) + margins), shape)
    picture = _picture(stain, paints, field, box, nucleus, side, outlines)
    gaps = [side - length for length in picture.shape[:2]]
    return np.pad(picture, [*((gap // 2, gap - gap // 2) for gap in gaps), (0, 0)])


def _picture(
    stain: Image,
    paints: Mapping[str, Image],
    field: Field,
    box: grids.Slices,
    only: Nucleus | None,
    side: int,
    outlines: bool = True,
) -> Ints:
    labels = field.labels[box]
    lengths = np.array(labels.shape[-2:]) * (field.voxel_size or (1, 1))[1::-1]
    shape = tuple(np.maximum(np.round(side * lengths / lengths.max()), 1).astype(int).tolist())
    own = labels > 0 if only is None else labels == only.label
    inside = _resized(_from_above(own), shape, 0)
    colors = [PAINT_COLORS[i % len(PAINT_COLORS)] for i in range(len(paints))]

    picture = _scaled(stain[box], shape, inside, 0.0)[..., None] * _STAIN
    for paint, color in zip(paints.values(), colors, strict=True):
        picture += 0.7 * _scaled(paint[box], shape, inside, 50.0)[..., None] * color
    if outlines:
        seen = _resized(_from_above(labels * own), shape, 0)
        left_out = [each.label for each in field.nuclei if not each.kept and only is None]
        picture[_edges(seen)] = KEPT
        picture[_edges(seen) & np.isin(seen, left_out)] = LEFT_OUT
        for name, color in zip(paints, colors, strict=True):
            seen = _resized(_from_above(field.paints[name][box] * own), shape, 0)
            picture[_edges(seen)] = (np.array(color) + 255) / 2
    return np.asarray(picture.clip(0, 255), np.uint8)


def _from_above(image: Image) -> Image:
    return np.asarray(image.max(axis=0)) if image.ndim == 3 else image


def _resized(plane: Image, shape: tuple[int, ...], order: int) -> Image:
    zoom = np.divide(shape, plane.shape)
    return np.asarray(ndimage.zoom(plane, zoom, order=order, mode="nearest", grid_mode=True))


def _scaled(image: Image, shape: tuple[int, ...], inside: Image, floor: float) -> Floats:
    """From 0 to 1. Black is at this percentile within the nuclei, or with 0 the darkest of all."""
    plane = _from_above(image).astype(np.float32)
    known = np.isfinite(plane)
    plane[~known] = plane[known].min() if known.any() else 0
    plane = _resized(grids.binned(plane, np.maximum(np.array(plane.shape) // shape, 1)), shape, 1)
    values = plane[inside] if inside.any() else plane
    low = np.percentile(values, floor) if floor else np.percentile(plane, 1)
    span = np.percentile(values, 99.8) - low
    return np.asarray(((plane - low) / span).clip(0, 1) if span > 0 else np.zeros(shape))


def _edges(labels: Ints) -> Image:
    """The pixels of each region that have a neighbour outside it."""
    cross = ndimage.generate_binary_structure(2, 1)
    low, high = (
        f(labels, footprint=cross) for f in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    return np.asarray((labels > 0) & (low != high))
