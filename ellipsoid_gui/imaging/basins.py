"""Parting a mask into the basins of a landscape, and joining those that belong together."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import ndimage
from skimage.segmentation import watershed

from ellipsoid_gui.base.arrays import Floats, Ints, Mask

# Given two regions and the voxels at which they meet: how much speaks for parting them. They are
# joined below 1.
Evidence = Callable[[Mask, Mask, Mask, tuple[slice, ...]], float]


def around_peaks(height: Floats, mask: Mask, window: int | Ints = 3) -> Ints:
    """Return the mask divided among the peaks of the height, each the highest in its window."""
    height = np.where(mask, height, height.min())
    peaks = mask & (height == ndimage.maximum_filter(height, window))
    seeds = ndimage.label(peaks, np.ones((3,) * mask.ndim))[0]
    return np.asarray(watershed(-height, seeds, mask=mask))


def joined(labels: Ints, evidence: Evidence) -> Ints:
    """Return the labels with neighbours joined, the weakest case for parting first."""
    labels = labels.copy()
    boxes = dict(enumerate(ndimage.find_objects(labels), 1))

    def weigh(a: int, b: int) -> float:
        box = _union(boxes[a], boxes[b])
        first, second = labels[box] == a, labels[box] == b
        return evidence(first, second, _contact(first, second), box)

    cases = {pair: weigh(*pair) for pair in neighbours(labels)}
    while cases and cases[weakest := min(cases, key=cases.__getitem__)] < 1:
        a, b = weakest
        labels[boxes[b]][labels[boxes[b]] == b] = a
        boxes[a] = _union(boxes[a], boxes[b])
        stale = [pair for pair in cases if a in pair or b in pair]
        for pair in stale:
            del cases[pair]
        for other in sorted({each for pair in stale for each in pair} - {a, b}):
            cases[min(a, other), max(a, other)] = weigh(a, other)
    return labels


def neighbours(labels: Ints) -> list[tuple[int, int]]:
    """Return the pairs of labels whose regions share a face, the smaller label first."""
    pairs: set[tuple[int, int]] = set()
    for before, after in _links(labels.ndim):
        a, b = labels[before], labels[after]
        meet = (a != b) & (a > 0) & (b > 0)
        a, b = a[meet], b[meet]
        pairs.update(zip(np.minimum(a, b).tolist(), np.maximum(a, b).tolist(), strict=True))
    return sorted(pairs)


def _contact(first: Mask, second: Mask) -> Mask:
    contact = np.zeros_like(first)
    for before, after in _links(first.ndim):
        meet = (first[before] & second[after]) | (second[before] & first[after])
        contact[before] |= meet
        contact[after] |= meet
    return contact


def _links(dimension: int) -> Iterator[tuple[tuple[slice, ...], tuple[slice, ...]]]:
    for axis in range(dimension):
        others = (slice(None),) * axis
        yield (*others, slice(None, -1)), (*others, slice(1, None))


def _union(first: tuple[slice, ...], second: tuple[slice, ...]) -> tuple[slice, ...]:
    return tuple(
        slice(min(a.start, b.start), max(a.stop, b.stop))
        for a, b in zip(first, second, strict=True)
    )
