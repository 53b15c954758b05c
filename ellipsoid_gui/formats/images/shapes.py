"""How round labels are and how they touch, found from their runs for all labels at once."""

from collections.abc import Iterator

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.formats.images.labels import Labels

_ENCLOSED = 0.7  # of a label's outline within the planes, which one neighbour then holds
_FLAT = 0.9  # of a label's mean section. Half an ellipsoid has a face of 1.5


def _ranks(labels: Labels) -> Ints:
    """For each run, the place of its label among the regions."""
    return np.searchsorted(list(labels.regions), labels.values)


def roundness(labels: Labels) -> dict[int, float]:
    """Each label's volume over that of the ellipsoid with its moments, whatever the voxel size.

    An ellipsoid has 1, two balls that touch 0.82, and nine in a square 0.63.
    """
    which, lengths = _ranks(labels), (labels.ends - labels.starts).astype(float)
    z, y = np.divmod(labels.rows, labels.shape[1])
    places, voxels = ((labels.starts + labels.ends - 1) / 2, y, z), np.bincount(which, lengths)

    def mean(values: Floats) -> Floats:
        return np.asarray(np.bincount(which, lengths * values) / voxels)

    offsets = [place - mean(place)[which] for place in places]
    covariances = np.array([[mean(a * b) for a in offsets] for b in offsets]).T
    covariances += np.diag([0, 1, 1]) / 12  # a run is a solid box
    covariances[:, 0, 0] += mean(lengths**2 / 12)
    volumes = 4 * np.pi / 3 * np.sqrt(np.linalg.det(5 * covariances))
    return dict(zip(labels.regions, (voxels / volumes).tolist(), strict=True))


def _side_by_side(labels: Labels) -> tuple[Ints, Ints, Ints]:
    """The runs that meet along x, in the form that `Labels.meetings` gives for y and z."""
    i = np.flatnonzero((np.diff(labels.rows) == 0) & (labels.ends[:-1] == labels.starts[1:]))
    return i, i + 1, np.ones_like(i)


def _summed(first: Ints, second: Ints, faces: Ints) -> Iterator[tuple[int, int, float]]:
    pairs, which = np.unique(np.column_stack([first, second]), axis=0, return_inverse=True)
    return zip(*pairs.T.tolist(), np.bincount(which.ravel(), faces).tolist(), strict=True)


def enclosed(labels: Labels) -> dict[int, int]:
    """The labels that lie within another, each with that other."""
    which, names = _ranks(labels), list(labels.regions)
    i, j, faces = np.concatenate([_side_by_side(labels), labels.meetings(1)], axis=1)
    i, j, count = which[i], which[j], len(names)
    outlines = 2 * np.bincount(which, labels.ends - labels.starts + 1)
    outlines -= 2 * np.bincount(i[i == j], faces[i == j], count)
    i, j, faces = (each[i != j] for each in (i, j, faces))
    return {
        names[inner]: names[outer]
        for inner, outer, shared in _summed(np.append(i, j), np.append(j, i), np.tile(faces, 2))
        if shared >= _ENCLOSED * outlines[inner] and outlines[inner] < outlines[outer]
    }


def flat_faces(labels: Labels) -> Iterator[tuple[int, int]]:
    """The pairs of labels that meet in a flat face as wide as either of them.

    So a nucleus is left by a seam between tiles, or by planes that were not joined or were missed.
    """
    which, regions = _ranks(labels), list(labels.regions.values())
    low, high = np.array([r.low for r in regions]), np.array([r.high for r in regions])
    sections = np.array([[r.voxels] for r in regions]) / (high - low)
    for axis, gap in ((0, 0), (1, 0), (2, 0), (2, 1)):
        outer = np.ones(len(which), bool)
        if axis:  # only a label's first and last row or plane can be such a face
            place = np.divmod(labels.rows, labels.shape[1])[2 - axis]
            outer = (place == low[which, axis]) | (place == high[which, axis] - 1)
        i, j, faces = labels.only(outer).meetings(axis, gap + 1) if axis else _side_by_side(labels)
        i, j = which[outer][i], which[outer][j]
        met = high[i, axis] + gap == low[j, axis]
        for first, second, shared in _summed(i[met], j[met], faces[met]):
            if shared >= _FLAT * sections[[first, second], axis].min():
                yield regions[first].label, regions[second].label
