"""From the values of an image to one label for each object, on a background of 0."""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.images.labels import Labels

SPECK = 0.02  # of the largest: anything smaller is debris
FEWEST_VOXELS = 27
_OWN_LABEL = 200  # voxels. A piece of so many may be a nucleus, however large a clump is beside it
_SURROUNDS = 0.75  # of the field's four sides, which no nuclei cover


def without_background(labels: Labels, notes: list[Note]) -> Labels:
    """The objects alone, where the background has another value than 0."""
    if not labels.regions:
        return labels
    value, share = max(labels.side_shares.items(), key=lambda item: item[1])
    has_zero = sum(region.voxels for region in labels.regions.values()) < np.prod(labels.shape)
    if has_zero and share < _SURROUNDS:
        return labels
    if has_zero and len(labels.regions) == 1:
        text = (
            f"The mask looks inverted, since {value} lies all around the field. So {value} was "
            "taken as the background, and the areas of 0 as the objects."
        )
        notes.append(Note("inverted-mask", text))
        return labels.inverted()
    if len(labels.regions) == 1:
        raise InputError(f"every voxel is {value}, so it shows no object")
    if has_zero or share <= 0.5:
        why = (
            f"{value} lies all around the field, but there are areas of 0 too"
            if has_zero
            else "no voxel is 0, and no one value lies around the field"
        )
        raise InputError(
            f"it is not clear which value is the background: {why}. The values may be classes. "
            "In Fiji, keep the one that you want (Image ▸ Adjust ▸ Threshold), and save that mask"
        )
    text = (
        f"No voxel is 0, as in an image of classes such as ilastik's Simple Segmentation. {value} "
        "lies around the field, so it was taken as the background."
    )
    notes.append(Note("background-not-zero", text))
    return labels.only(labels.values != value)


def apart(labels: Labels, notes: list[Note]) -> tuple[Labels, dict[int, int]]:
    """A label for each separate object; and for each new label, the value that it was part of."""
    pieces = labels.in_pieces().values - 1
    sizes = np.bincount(pieces, labels.ends - labels.starts)
    values = np.zeros(len(sizes), np.int64)
    values[pieces] = labels.values
    large = sizes >= SPECK * sizes.max()
    if len(labels.regions) == 1 and large.sum() > 1:
        values[np.argsort(~large, kind="stable")] = np.arange(1, len(sizes) + 1)  # the specks last
        text = f"It is a mask of {large.sum()} separate objects, which were numbered from 1."
        notes.append(Note("mask-numbered", text))
        return replace(labels, values=values[pieces]), {}
    by_size = np.argsort(-sizes, kind="stable")
    known, firsts = np.unique(values[by_size], return_index=True)
    main = by_size[firsts][np.searchsorted(known, values)]  # the largest piece of each one's value
    least = np.clip(SPECK * sizes[main], FEWEST_VOXELS, _OWN_LABEL)
    parted = np.flatnonzero((sizes >= least) & (main != np.arange(len(sizes))))
    if not len(parted):
        return labels, {}
    if len(known) + len(parted) > limits.MAX_LABELS:
        raise InputError(f"has more than the limit of {limits.MAX_LABELS:,} separate objects")
    origins = dict(enumerate(values[parted].tolist(), int(known[-1]) + 1))
    values[parted] = list(origins)
    listed = some([f"{new} (from {old})" for new, old in origins.items()])
    text = (
        "Objects that do not touch had the same value, but a nucleus is one piece. The largest "
        f"keeps the value, and the others have new labels: {listed}."
    )
    notes.append(Note("labels-split", text))
    return replace(labels, values=values[pieces]), origins
