"""Small pictures of each nucleus, so that a review needs no raw file."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Field, Nucleus

THUMBNAIL, PLANE_SIDE, PLANES = 72, 32, 5
_LEVELS = 15  # above black: enough for the eye, and it halves what is stored
_MARGIN = 0.1  # of a nucleus's width, around its planes


@dataclass(frozen=True, eq=False)
class Gallery:
    """The pictures of one field. Each array has a row for each nucleus, kept or not.

    Attributes:
        labels: Which nucleus that is.
        thumbnails: RGB bytes (nuclei, y, x, 3): from above, with its and its territories' outlines.
        planes: Bytes (nuclei, planes, channels, y, x): the stain, and then each paint. A 2D field
            has one plane.
        bounds: (nuclei, 4): the outer edges of those planes in the image's frame, as the lowest
            and highest x, and the lowest and highest y. Row 0 is at the lowest y.
        heights: (nuclei, planes): the z of each plane.
    """

    labels: Ints
    thumbnails: Ints
    planes: Ints
    bounds: Floats
    heights: Floats

    def row(self, label: int) -> int:
        """The row of the nucleus with this label."""
        return int(np.flatnonzero(self.labels == label)[0])


def gallery_of(stain: Image, paints: Mapping[str, Image], field: Field) -> Gallery:
    """Draw every nucleus of a field."""
    from ellipsoid_gui.imaging.pictures import thumbnail

    count, depth = len(field.nuclei), PLANES if stain.ndim == 3 else 1
    found = Gallery(
        np.array([nucleus.label for nucleus in field.nuclei], np.int64),
        np.zeros((count, THUMBNAIL, THUMBNAIL, 3), np.uint8),
        np.zeros((count, depth, 1 + len(paints), PLANE_SIDE, PLANE_SIDE), np.uint8),
        np.zeros((count, 4)),
        np.zeros((count, depth)),
    )
    x, y, z = (*(field.voxel_size or (1.0, 1.0)), 1.0)[:3]
    for k, nucleus in enumerate(field.nuclei):
        found.thumbnails[k] = _bytes(thumbnail(stain, paints, field, nucleus, THUMBNAIL) / 255)
        levels, rows, columns = _window(nucleus, stain.shape, depth)
        for c, channel in enumerate((stain, *paints.values())):
            stack = channel.reshape(-1, *channel.shape[-2:])
            found.planes[k, :, c] = _shrunk(stack[:, rows, columns][levels])
        edges = np.array([columns.start, columns.stop, rows.start, rows.stop]) - 0.5
        found.bounds[k], found.heights[k] = edges * (x, x, y, y), levels * z
    return found


def _window(nucleus: Nucleus, shape: tuple[int, ...], depth: int) -> tuple[Ints, slice, slice]:
    """Planes at even steps through a nucleus, and the rows and columns around it."""
    low, high = nucleus.box[0] if len(shape) == 3 else (0, 1)
    levels = (low + (np.arange(depth) + 0.5) * (high - low) / depth).astype(int)
    around = []
    for (start, stop), length in zip(nucleus.box[-2:], shape[-2:], strict=True):
        margin = round(_MARGIN * (stop - start))
        around.append(slice(max(start - margin, 0), min(stop + margin, length)))
    return levels, around[0], around[1]


def _shrunk(planes: Image) -> Ints:
    """Means over blocks, on one scale for all planes."""
    means = planes.astype(np.float64)
    for axis in (1, 2):
        length = means.shape[axis]
        starts = np.arange(PLANE_SIDE) * length // PLANE_SIDE
        counts = np.maximum(np.diff(starts, append=length), 1)
        means = np.add.reduceat(means, starts, axis) / np.expand_dims(counts, (0, 3 - axis))
    low, high = np.percentile(means, (10, 99.8))
    return _bytes((means - low) / (high - low) if high > low else 0 * means)


def _bytes(shares: Floats) -> Ints:
    return np.asarray(np.round(shares.clip(0, 1) * _LEVELS) * (255 // _LEVELS), np.uint8)
