"""The records of the painted copies in a nucleus, and of the pairs that they form."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.imaging import measures
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Nucleus, Pair, Territory
from ellipsoid_gui.imaging.territories import USUAL_COPIES, Signal

_SINGLE = 1.2  # of the usual size of a copy: a smaller territory is one copy
_ENOUGH = 4  # copies, to tell their usual size


def measured(
    nucleus: Nucleus,
    interior: measures.Interior,
    name: str,
    paint: Image,
    signal: Signal,
    before: int,
) -> list[Territory]:
    """Return the copies of one paint, labelled from `before` + 1. `paint` is the nucleus's box."""
    spacing, found = interior.spacing, []
    corner = np.array(nucleus.box)[:, 0] * spacing
    for copy, box in enumerate(ndimage.find_objects(signal.labels), 1):
        region, start = signal.labels[box] == copy, np.array([s.start for s in box]) * spacing
        shape = measures.shape_of(region, spacing, corner + start)
        center, points = shape.center[::-1] - corner, np.argwhere(region) * spacing + start
        amounts = paint[box][region].astype(float) - signal.background
        depth, depths = float(interior.depth(center)), interior.depth(points)
        found.append(
            Territory(
                nucleus=nucleus.label,
                chromosome=name,
                label=before + copy,
                copy=copy,
                shape=shape,
                merged=False,
                touching=copy in signal.touching,
                radial=float(interior.radial(center)),
                material_radial=float(interior.radial(points).mean()),
                depth=depth,
                relative_depth=depth / interior.deepest,
                eroded_fraction=float(interior.eroded_fraction(depths).mean()),
                shells=interior.shells(depths, amounts),
                brightness=float(amounts.mean()),
                homolog_distance=None,
            )
        )
    return [replace(each, homolog_distance=_nearest(each, found)) for each in found]


def paired(own: Sequence[Territory], signals: Mapping[str, Signal], spacing: Floats) -> list[Pair]:
    """Return each two of one nucleus's territories, with their distance and overlap."""
    voxels = [np.flatnonzero(signals[each.chromosome].labels == each.copy) for each in own]
    return [
        Pair(
            a.nucleus,
            (a.chromosome, a.copy),
            (b.chromosome, b.copy),
            math.dist(a.shape.center, b.shape.center),
            len(np.intersect1d(in_a, in_b, assume_unique=True)) * float(spacing.prod()),
        )
        for (a, in_a), (b, in_b) in combinations(zip(own, voxels, strict=True), 2)
    ]


def with_mergers(
    territories: Sequence[Territory], nuclei: Sequence[Nucleus], copies: int | None
) -> list[Territory]:
    """Return the territories, with those marked that may be homologs seen as one.

    That is the largest in a nucleus that lacks a copy, unless it takes no more of its nucleus than
    a single copy does in the field's other nuclei.
    """
    expected, by_label = copies or USUAL_COPIES, {each.label: each for each in nuclei}
    counts = Counter((each.nucleus, each.chromosome) for each in territories)

    def share(territory: Territory) -> float:
        return territory.shape.size / by_label[territory.nucleus].shape.size

    singles: dict[str, list[float]] = {}
    for each in territories:
        if counts[each.nucleus, each.chromosome] >= expected and by_label[each.nucleus].kept:
            singles.setdefault(each.chromosome, []).append(share(each))
    usual = {name: np.median(all_) for name, all_ in singles.items() if len(all_) >= _ENOUGH}
    return [
        replace(each, merged=bool(share(each) > _SINGLE * usual.get(each.chromosome, 0)))
        if each.copy == 1 and counts[each.nucleus, each.chromosome] < expected
        else each
        for each in territories
    ]


def _nearest(territory: Territory, homologs: Sequence[Territory]) -> float | None:
    others = (each.shape.center for each in homologs if each is not territory)
    return min((math.dist(territory.shape.center, other) for other in others), default=None)
