"""One field of view, from its channels to its nuclei and territories."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.imaging import grids, inputs, measures, nuclei, reasons, territories
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Field, Nucleus, Pair, Reason, Settings, Territory

_FINDING = 0.4  # the share of the work that finding nuclei takes


def segment(
    stain: Image,
    paints: Mapping[str, Image],
    voxel_size: Sequence[float] | None,
    settings: Settings | None = None,
    labels: Image | None = None,
    progress: Progress | None = None,
) -> Field:
    """Find and measure the nuclei of a field, and the territories in each.

    Args:
        stain: The DNA stain, bright on dark, as (y, x) or (z, y, x). One plane counts as 2D.
        paints: For each chromosome its paint, in the same shape. There may be none.
        voxel_size: (x, y) or (x, y, z) in µm. With None, all lengths are in pixels.
        settings: None gives the defaults.
        labels: Nuclei found by another program, to take the place of ours. They keep their numbers.
        progress: Told the share that is done. It may raise, to cancel.

    Raises:
        InputError: If the arrays or the voxel size make no sense.
    """
    settings, tell = settings or Settings(), progress or (lambda share: None)
    channels = inputs.checked(stain, paints, voxel_size, labels)
    spacing, notes = channels.spacing, list(channels.notes)
    tell(0.0)
    diameter = settings.diameter
    if channels.labels is None:
        labels, diameter = nuclei.find(
            channels.stain,
            spacing,
            diameter,
            calibrated=channels.voxel_size is not None,
            progress=lambda share: tell(_FINDING * share),
        )
    else:
        labels = channels.labels
    found = reasons.judged(labels, channels.stain, spacing)

    painted = {name: np.zeros(labels.shape, np.uint16) for name in channels.paints}
    counts = dict.fromkeys(painted, 0)
    copies: list[Territory] = []
    pairs: list[Pair] = []
    for i, nucleus in enumerate(found if painted else ()):
        tell(_FINDING + (1 - _FINDING) * i / len(found))
        box = nucleus.slices
        mask, corner = labels[box] == nucleus.label, np.array(nucleus.box)[:, 0] * spacing
        interior, own = None, []
        for name, paint in channels.paints.items():
            signal = territories.find(paint[box], mask, spacing, settings)
            if not signal.count:
                continue
            interior = interior or measures.Interior(mask, channels.stain[box], spacing)
            for copy in range(1, signal.count + 1):
                region = signal.labels == copy
                counts[name] += 1
                painted[name][box][region] = counts[name]
                shape = measures.shape_of(region, spacing, corner)
                center = np.array(shape.center[::-1]) - corner
                depth = interior.depth(center)
                territory = Territory(
                    nucleus.label,
                    name,
                    counts[name],
                    copy,
                    shape,
                    signal.merged[copy - 1],
                    signal.touching[copy - 1],
                    float(interior.radial(center)),
                    float(interior.radial(np.argwhere(region) * spacing).mean()),
                    depth,
                    depth / interior.deepest,
                    interior.eroded_fraction(region),
                    interior.shells(signal.above * region),
                    float(signal.above[region].mean()),
                    None,
                )
                own.append(territory)
        copies += own
    tell(1.0)
    shape = np.shape(stain)
    return Field(
        labels.reshape(shape),
        {name: image.reshape(shape) for name, image in painted.items()},
        tuple(found),
        tuple(copies),
        tuple(pairs),
        channels.voxel_size,
        diameter,
        tuple(notes),
    )
