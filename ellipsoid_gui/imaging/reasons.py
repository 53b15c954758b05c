"""Describing each nucleus of a field, and saying which to leave out and why.

A nucleus is judged beside the others of its field. The rules lean towards keeping: the user
reviews them all.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy import ndimage, spatial

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.imaging import grids, measures
from ellipsoid_gui.imaging.grids import Image, Slices
from ellipsoid_gui.imaging.records import Nucleus, Reason

_CAP = 0.2  # of its widest section, in the stack's last plane: an ellipsoid has then lost 1%
_DEBRIS = 0.3  # of the typical area
_PAIR, _MANY = 1.5, 3.5  # the same, for a clump with notches and one without
_NOTCHED, _BROKEN = 0.05, 0.17  # solidity below the typical one
_CONDENSED = 1.6  # of the typical brightness
_BLAZING = 2.5, 0.65  # brightness and area at which that alone is enough
_PLATE = 1.35  # of the typical length over width: a metaphase plate seen from its side
_THREADS = 2.0, 0.25  # texture, over the typical one and at least: single chromosomes show
_FEW = 4  # nuclei, too few to tell what shape is typical
_SMOOTH = 0.97  # the solidity of a usual nucleus


@dataclass(frozen=True)
class _Looks:
    """A nucleus seen from above."""

    area: float
    solidity: float
    elongation: float
    brightness: float  # above its surroundings
    texture: float  # the spread of the stain within it, over that brightness


def judged(labels: Ints, stain: Image, spacing: Floats, diameter: float | None) -> list[Nucleus]:
    """Return a record of each nucleus. `diameter` is the typical one, if the user gave it."""
    nuclei, looks = [], []
    for label, box in _boxes(labels):
        mask, ends = labels[box] == label, tuple((side.start, side.stop) for side in box)
        shape = measures.shape_of(mask, spacing, np.array(ends)[:, 0] * spacing)
        brightness = float(stain[box][mask].mean(dtype=float))
        seen = _looks(mask, stain[box], spacing, brightness, surroundings(stain, labels, box))
        cut = _cut(mask, box, labels.shape)
        nuclei.append(Nucleus(label, ends, shape, cut, brightness, seen.solidity))
        looks.append(seen)
    whole = [seen for seen, each in zip(looks, nuclei, strict=True) if each.kept]
    if not whole:
        return nuclei
    typical = _typical(whole, diameter)
    return [
        replace(each, reason=each.reason or _oddity(seen, typical))
        for seen, each in zip(looks, nuclei, strict=True)
    ]


def surroundings(image: Image, labels: Ints, box: Slices) -> float:
    """Return the level of an image around a box, outside all nuclei."""
    box = grids.widened(box, np.array([(s.stop - s.start) // 4 + 1 for s in box]), labels.shape)
    stride = int(np.sqrt(labels[box].size / 10_000)) + 1
    sample = (..., slice(None, None, stride), slice(None, None, stride))
    values, outside = image[box][sample], labels[box][sample] == 0
    return float(np.median(values[outside]) if outside.any() else values.min())


def _boxes(labels: Ints) -> Iterator[tuple[int, Slices]]:
    numbers = None
    if labels.max() > 2**20:  # a list as long as the largest label would not fit
        numbers = np.union1d(labels, np.zeros(1, labels.dtype))
        labels = np.searchsorted(numbers, labels)
    for i, box in enumerate(ndimage.find_objects(labels), 1):
        if box:
            yield (i if numbers is None else int(numbers[i])), box


def _cut(mask: Mask, box: Slices, shape: tuple[int, ...]) -> Reason | None:
    at_end = np.array([(s.start == 0, s.stop == n) for s, n in zip(box, shape, strict=True)])
    if at_end[-2:].any():
        return Reason.BORDER
    if mask.ndim == 3:
        sections = np.count_nonzero(mask, axis=(1, 2))
        if (sections[[0, -1]][at_end[0]] > _CAP * sections.max()).any():
            return Reason.STACK
    return None


def _looks(mask: Mask, stain: Image, spacing: Floats, mean: float, dark: float) -> _Looks:
    shadow = np.asarray(mask.any(axis=0)) if mask.ndim == 3 else mask
    shape = measures.shape_of(shadow, spacing[-2:], np.zeros(2))
    if mask.ndim == 3:
        widest = np.count_nonzero(mask, axis=(1, 2)).argmax()
        mask, stain = mask[widest], stain[widest]
    radius = float(grids.ball_radius(shape.size, 2))
    values = grids.blurred_within(stain, mask, 0.05 * radius, spacing[-2:])[mask]
    brightness = max(mean - dark, 1e-30)
    elongation = shape.semi_axes[0] / shape.semi_axes[1]
    texture = grids.spread(values) / brightness
    return _Looks(shape.size, _solidity(shadow), elongation, brightness, texture)


def _solidity(shadow: Mask) -> float:
    """The hull runs through the middles of the pixels' sides; their corners would add stairs."""
    rim = np.argwhere(shadow & ~ndimage.binary_erosion(shadow))
    points = rim[:, None] + np.array([(0.5, 0), (-0.5, 0), (0, 0.5), (0, -0.5)])
    hull = spatial.ConvexHull(points.reshape(-1, 2))
    return min(float(np.count_nonzero(shadow) / hull.volume), 1.0)


def _typical(looks: list[_Looks], diameter: float | None) -> _Looks:
    """Medians. Each counts by its width, so that many crumbs do not outvote a few nuclei."""
    table = np.array([astuple(each) for each in looks])
    weights = np.sqrt(table[:, 0])
    typical = _Looks(*np.quantile(table, 0.5, axis=0, weights=weights, method="inverted_cdf"))
    if len(looks) <= _FEW:
        typical = replace(typical, solidity=max(typical.solidity, _SMOOTH))
    return replace(typical, area=np.pi * diameter**2 / 4) if diameter else typical


def _oddity(seen: _Looks, typical: _Looks) -> Reason | None:
    area, notches = seen.area / typical.area, typical.solidity - seen.solidity
    # Brightness alone tells nothing, since staining varies.
    condensed = seen.brightness > _CONDENSED * typical.brightness and _DEBRIS / 2 < area < 0.9
    blazing = seen.brightness > _BLAZING[0] * typical.brightness and area < _BLAZING[1]
    plate = seen.elongation > _PLATE * typical.elongation
    if condensed and (notches > _NOTCHED or plate or blazing):
        return Reason.DIVIDING
    threads = seen.texture > max(_THREADS[0] * typical.texture, _THREADS[1])
    if area < _DEBRIS:
        return Reason.DEBRIS
    if threads and notches > _NOTCHED and area < _PAIR:
        return Reason.DIVIDING
    if area > _MANY or notches > (_NOTCHED if area > _PAIR else _BROKEN):
        return Reason.CLUMP
    return None
