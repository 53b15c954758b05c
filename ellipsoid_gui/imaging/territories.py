"""Finding the territories of one paint in one nucleus, against that nucleus's own background.

Lengths are in radii of the disc or ball with the nucleus's size, since a chromosome takes a like
share of any nucleus.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.imaging import basins, grids
from ellipsoid_gui.imaging.grids import Image, Slices
from ellipsoid_gui.imaging.records import Settings

USUAL_COPIES = 2

_DETAIL = {2: 0.04, 3: 0.075}  # finer voxels are binned to this
_BLURS = 0.045, 0.075, 0.11  # a wider one is taken only if it gathers speckles
_SIGNIFICANT = 6.0  # a territory's peak, in standard deviations of the nucleus's background
_CONTRAST = 0.75  # and over that background's height: unspecific paint follows the chromatin
_FOOT = 0.25  # of the least peak that counts: below it, nothing belongs to a territory
_VALLEY = 0.6  # of the lesser peak: a lower pass parts two territories
_SHAPE = 1.0  # so does a higher one, by this × how much better they fit ellipsoids apart
_LESSER = 0.25  # the least amount of paint in a copy, over that in the largest
_CRUMB = 0.1  # of a territory's largest part: a smaller island is left off
_SMALLEST = {2: 0.006, 3: 0.0012}  # of the nucleus; human chromosome 21 takes six times as much


@dataclass(frozen=True, eq=False)
class Signal:
    """One paint in the box of one nucleus.

    Attributes:
        labels: Its territories, from 1, largest first.
        count: Their number.
        background: The paint's level in the rest of the nucleus.
        touching: The labels of those that touch another.
    """

    labels: Ints
    count: int
    background: float
    touching: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False)
class _Patches:
    """What one blur shows, on the binned grid."""

    zones: Ints  # each reaches a little beyond its territory
    height: Floats
    levels: dict[int, float]  # the edge of each zone's territory; none for a speck
    pieces: int  # specks too
    background: float


def find(paint: Image, mask: Mask, spacing: Floats, dark: float, settings: Settings) -> Signal:
    """Return the territories within the mask. `dark` is the paint's level outside nuclei."""
    unit = spacing / grids.ball_radius(np.count_nonzero(mask) * spacing.prod(), mask.ndim)
    steps = grids.steps_for(_DETAIL[mask.ndim], unit, mask.shape)
    unit = unit * steps
    weight = grids.binned(mask, steps)
    image = grids.binned(np.where(mask, paint - np.float32(dark), 0), steps)
    inside = weight >= min(0.5, weight.max())

    def under(blur: float) -> _Patches:
        # G(mI) / G(m), so that nothing leaks in or out at the envelope.
        sigma = np.maximum(blur, 0.6 * unit.min())
        share = grids.blurred(weight, sigma, unit)
        smooth = grids.blurred(image, sigma, unit) / np.maximum(share, 1e-3)
        return _patches(smooth, inside, settings.sensitivity)

    best = under(_BLURS[0])
    for blur in _BLURS[1:]:
        # A true third copy outlasts the blur, and then the sharper outlines stand.
        speckled = best.pieces > (settings.copies or USUAL_COPIES)
        if speckled or (not best.levels and best.pieces != 1):
            wider = under(blur)
            if wider.levels and (not best.levels or wider.pieces < best.pieces):
                best = wider
    return _on_voxels(best, mask, steps, dark)


def _patches(smooth: Floats, inside: Mask, sensitivity: float) -> _Patches:
    background, unevenness = _background(smooth[inside])
    height = smooth - np.float32(background)
    least = max(_SIGNIFICANT * unevenness, _CONTRAST * background) / sensitivity
    top = float(height[inside].max())
    if top <= max(least, 1e-4 * abs(background)):
        return _Patches(np.zeros(inside.shape, int), height, {}, 0, background)

    # A speck may be far brighter than a territory, so the scale is set by a patch of some size.
    smallest = _SMALLEST[inside.ndim] * np.count_nonzero(inside) / sensitivity
    typical = float(np.quantile(height[inside], 1 - _SMALLEST[inside.ndim]))
    least = max(least, 0.3 * typical / sensitivity, 0.01 * top)
    feet = ndimage.label(inside & (height > max(_FOOT * least, 0.15 * typical)))[0]
    zones, count = np.zeros(inside.shape, np.int32), 0
    boxes = ndimage.find_objects(feet)
    for foot in np.unique(feet[inside & (height > least) & (feet > 0)]):
        box = boxes[foot - 1]
        parts = _parts(height[box], feet[box] == foot, least)
        zones[box] += np.where(parts, parts + count, 0)
        count += int(parts.max())

    levels, amounts, sizes = {}, {}, {}
    for zone, box in enumerate(ndimage.find_objects(zones), 1):
        if box and (values := height[box][zones[box] == zone]).max() > least:
            levels[zone] = _half_level(values)
            values = values[values > levels[zone]]
            amounts[zone], sizes[zone] = float(values.sum()), len(values)
    most = max((amounts[zone] for zone in levels if sizes[zone] >= smallest), default=0.0)
    pieces = [zone for zone in levels if amounts[zone] >= _LESSER / sensitivity * most / 2]
    kept = {
        zone: levels[zone]
        for zone in pieces
        if sizes[zone] >= smallest and amounts[zone] >= min(_LESSER / sensitivity, 1) * most
    }
    return _Patches(zones, height, kept, len(pieces), background)


def _background(values: Floats) -> tuple[float, float]:
    """The level and the spread of what is not painted, from the side that paint does not reach."""
    values = np.sort(values[:: len(values) // 20_000 + 1])
    count = len(values)
    for _ in range(4):
        low, middle = float(values[int(0.16 * count)]), float(values[count // 2])
        count = max(int(np.searchsorted(values, middle + 2.5 * (middle - low), "right")), 1)
    return middle, middle - low


def _half_level(values: Floats) -> float:
    """Half of the plateau, which is the upper quartile of what passes that level."""
    level = float(values.max()) / 3
    for _ in range(3):
        level = float(np.percentile(values[values > level], 75)) / 2
    return level


def _parts(height: Floats, mask: Mask, least: float) -> Ints:
    """A patch of paint, parted where a deep valley runs between two peaks."""

    def evidence(first: Mask, second: Mask, contact: Mask, box: Slices) -> float:
        values = height[box]
        lesser = min(values[first].max(), values[second].max())
        valley = float(values[contact].max() / lesser)
        if lesser <= least or valley > 0.85 or valley < 0.4:
            return -valley if lesser <= least else 1 + _VALLEY - valley
        first, second = first & (values > lesser / 2), second & (values > lesser / 2)
        gain = grids.misfit(first | second) - (grids.misfit(first) + grids.misfit(second)) / 2
        return 1 + _VALLEY - valley + _SHAPE * min(gain, 0.25)

    return basins.joined(basins.around_peaks(height, mask), evidence)


def _on_voxels(found: _Patches, mask: Mask, steps: Ints, dark: float) -> Signal:
    labels, regions = np.zeros(mask.shape, np.uint16), []
    # A zone ends with the last block that is mostly inside; its territory may reach the envelope.
    zones = found.zones
    if found.levels:
        zones = np.where(zones, zones, ndimage.maximum_filter(zones, 3))
    boxes = ndimage.find_objects(zones)
    for zone, level in found.levels.items():
        box = boxes[zone - 1]
        fine = grids.finer(box, steps, mask.shape)
        height = grids.interpolated(found.height[box], steps, mask[fine].shape)
        own = grids.enlarged(zones == zone, steps, fine) & mask[fine]
        region = grids.filled(grids.main_parts(own & (height > level), _CRUMB)) & own
        if region.any():
            regions.append((fine, region))
    regions.sort(key=lambda each: -np.count_nonzero(each[1]))
    for label, (fine, region) in enumerate(regions, 1):
        labels[fine][region] = label
    pairs = basins.neighbours(labels) if len(regions) > 1 else []
    touching = frozenset(label for pair in pairs for label in pair)
    return Signal(labels, len(regions), dark + found.background, touching)
