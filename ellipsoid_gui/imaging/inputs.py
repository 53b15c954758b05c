"""Checks of the arrays that segmentation is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Point

_SIDES = 1e-4, 1e3  # µm: the smallest and the largest side of a voxel


@dataclass(frozen=True, eq=False)
class Channels:
    """Finite arrays of one shape. A stack of one plane has become that plane."""

    stain: Image
    paints: Mapping[str, Image]
    labels: Ints | None
    voxel_size: Point | None
    notes: tuple[Note, ...]

    @property
    def spacing(self) -> Floats:
        """The sides of a voxel, in the order of the array's axes."""
        return np.array(self.voxel_size[::-1] if self.voxel_size else [1.0] * self.stain.ndim)


def checked(
    stain: Image,
    paints: Mapping[str, Image],
    voxel_size: Sequence[float] | None,
    labels: Image | None,
) -> Channels:
    """Return the arrays ready for use, or raise an `InputError` that says what is wrong."""
    shape, notes = np.shape(stain), list[Note]()
    if len(shape) not in (2, 3) or 0 in shape:
        text = f"the stain must be a plane or a stack of planes, but its shape is {_sides(shape)}"
        raise InputError(Note("image-shape", text))
    stain = _finite(_plain(stain, shape, "the stain"), "the stain", notes)
    paints = {
        name: _finite(_plain(paint, shape, f"the paint {name}"), f"the paint {name}", notes)
        for name, paint in paints.items()
    }
    if labels is not None:
        labels = _whole(_plain(labels, shape, "the image of labels"))
        labels = _numbered(labels, notes)
    if voxel_size is None and stain.ndim == 3:
        text = "The stack has no voxel size, so its voxels are taken as cubes of side 1."
        notes.append(Note("cubic-voxels", text, voxel_size="X,Y,Z"))
    size = None if voxel_size is None else _voxel_size(voxel_size, stain.ndim)
    return Channels(stain, paints, labels, size, tuple(notes))


def _sides(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape)) or "a single value"


def _plain(image: Image, shape: tuple[int, ...], title: str) -> Image:
    image = np.asarray(image)
    if len(shape) == 3 and shape[0] == 1 and image.shape in (shape, shape[1:]):
        image = image.reshape(shape[1:])
    elif image.shape != shape:
        text = f"{title} has the shape {_sides(image.shape)}, but the stain {_sides(shape)}"
        raise InputError(Note("image-shape", text))
    if image.dtype.kind not in "buif":
        raise InputError(Note("image-type", f"{title} must hold real numbers, not {image.dtype}"))
    return image


def _finite(image: Image, title: str, notes: list[Note]) -> Image:
    """Floats come back in single precision, at a scale at which their squares fit it."""
    if image.dtype.kind != "f":
        return image.view(np.uint8) if image.dtype == bool else image
    if not np.isfinite([image.min(), image.max()]).all():
        known = np.isfinite(image)
        if not known.any():
            raise InputError(Note("no-values", f"{title} holds no finite value"))
        text = f"In {title}, {image.size - known.sum():,} voxels have no finite value."
        notes.append(Note("missing-values", f"{text} They are taken as background."))
        image = np.where(known, image, np.percentile(image[known], 10))
    if max(-float(image.min()), float(image.max())) > 1e15:
        raise InputError(Note("image-range", f"{title} holds values beyond 10¹⁵: it is damaged"))
    return image.astype(np.float32, copy=False)


def _whole(labels: Image) -> Ints:
    low, high = float(labels.min()), float(labels.max())
    if not 0 <= low <= high < 2**32 or (labels.dtype.kind == "f" and (labels % 1).any()):
        text = "the labels of nuclei must be whole numbers, with 0 for the background"
        raise InputError(Note("bad-labels", text))
    return labels.astype(np.uint16 if high < 2**16 else np.uint32)


def _numbered(labels: Ints, notes: list[Note]) -> Ints:
    """A plain mask, as a threshold or ilastik gives it, gets a number for each of its parts."""
    top = labels.max()
    if not top or np.count_nonzero(labels) != np.count_nonzero(labels == top):
        return labels
    parts, count = ndimage.label(labels, np.ones((3,) * labels.ndim))
    if count == 1:
        return labels
    text = f"The labels have one value, so each of their {count:,} parts is taken as a nucleus."
    notes.append(Note("plain-mask", text))
    return _whole(parts)


def _voxel_size(given: Sequence[float], dimension: int) -> Point:
    size = tuple(float(side) for side in given)[:dimension]
    if len(size) < dimension or not all(_SIDES[0] <= side <= _SIDES[1] for side in size):
        text = f"the voxel size needs {dimension} lengths from {_SIDES[0]:g} to {_SIDES[1]:g} µm"
        raise InputError(Note("bad-voxel-size", text, voxel_size="X,Y,Z"[: 2 * dimension - 1]))
    return size
