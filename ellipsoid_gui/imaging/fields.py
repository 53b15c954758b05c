"""One field of view, from its channels to its nuclei and territories."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.imaging import copies, inputs, measures, nuclei, reasons, territories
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
    tell(0.0)
    labels, diameter = channels.labels, settings.diameter
    if labels is None:
        labels, diameter = nuclei.find(
            channels.stain,
            channels.spacing,
            diameter,
            calibrated=channels.voxel_size is not None,
            progress=lambda share: tell(_FINDING * share),
        )
    found = reasons.judged(labels, channels.stain, channels.spacing, settings.diameter)
    painted, seen, pairs = _painted(
        channels, labels, found, settings, lambda share: tell(_FINDING + (1 - _FINDING) * share)
    )
    seen = copies.with_mergers(seen, found, settings.copies)
    if settings.copies is not None:
        counts = Counter((each.nucleus, each.chromosome) for each in seen)
        found = [
            replace(each, reason=Reason.SIGNALS)
            if each.kept and any(counts[each.label, name] != settings.copies for name in painted)
            else each
            for each in found
        ]
    tell(1.0)
    return Field(
        labels.reshape(np.shape(stain)),
        {name: image.reshape(np.shape(stain)) for name, image in painted.items()},
        tuple(found),
        tuple(seen),
        tuple(pairs),
        channels.voxel_size,
        diameter,
        (*channels.notes, *_notes(channels, found, seen)),
    )


def _painted(
    channels: inputs.Channels,
    labels: Ints,
    found: Sequence[Nucleus],
    settings: Settings,
    progress: Progress,
) -> tuple[dict[str, Ints], list[Territory], list[Pair]]:
    """The label image of each paint, the territories of all nuclei, and their pairs."""
    painted: dict[str, Ints] = {name: np.zeros(labels.shape, np.uint16) for name in channels.paints}
    counts, spacing = dict.fromkeys(painted, 0), channels.spacing
    seen: list[Territory] = []
    pairs: list[Pair] = []
    for done, nucleus in enumerate(found if painted else ()):
        progress(done / len(found))
        box, signals = nucleus.slices, {}
        mask = labels[box] == nucleus.label
        for name, paint in channels.paints.items():
            dark = reasons.surroundings(paint, labels, box)
            if (signal := territories.find(paint[box], mask, spacing, dark, settings)).count:
                signals[name] = signal
        if not signals:
            continue
        dark = reasons.surroundings(channels.stain, labels, box)
        interior, own = measures.Interior(mask, channels.stain[box], dark, spacing), []
        for name, signal in signals.items():
            before, region = counts[name], signal.labels > 0
            counts[name] += signal.count
            if counts[name] > np.iinfo(painted[name].dtype).max:
                painted[name] = painted[name].astype(np.uint32)
            painted[name][box][region] = signal.labels[region].astype(np.uint32) + before
            paint = channels.paints[name][box]
            own += copies.measured(nucleus, interior, name, paint, signal, before)
        seen += own
        pairs += copies.paired(own, signals, spacing)
    return painted, seen, pairs


def _notes(
    channels: inputs.Channels, found: Sequence[Nucleus], seen: Sequence[Territory]
) -> Iterator[Note]:
    if not found and channels.labels is not None:
        yield Note("no-nuclei", "The image of labels holds no nucleus.")
    elif not found:
        text = "No nucleus was found. Check that the stain is bright on dark, or give a diameter."
        yield Note("no-nuclei", text, diameter="D")
    elif 2 * sum(each.reason is Reason.STACK for each in found) > len(found):
        text = "The stack cuts most nuclei at its top or bottom. Record a deeper one, or a plane."
        yield Note("shallow-stack", text)
    for name in channels.paints if found else ():
        if not any(each.chromosome == name for each in seen):
            text = f"The paint {name} shows no territory in any nucleus. Check its channel."
            yield Note("no-signal", text)
