"""Finding the nuclei in a DNA stain.

On a coarse grid: take off the background, cut each bright patch at half of its own height, and
part the patches at necks and dark seams. Then `edges` draws each outline on the image's own grid.
All lengths here are in radii of a typical nucleus, so nothing depends on the magnification.
"""

import numpy as np
from scipy import ndimage
from skimage.segmentation import watershed

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.imaging import basins, edges, grids, sizes
from ellipsoid_gui.imaging.grids import Image, Slices

_BLOCK = {2: 1 / 10, 3: 1 / 6}  # the side of a coarse voxel, at most
_GRAIN = 0.08  # the blur that takes off noise, and leaves seams
_BODY = 0.35  # the blur that takes off the texture of chromatin
_BACKGROUND = 4.0  # what is wider than this is background
_SIGNIFICANT = 6.0  # standard deviations of the noise, for a peak
_WALL, _WALL_REACH = 0.4, 0.25  # a thin wall around a nucleolus: its least height, and its width
_DIMMEST = 0.1  # of a typical nucleus's height

# Two parts stay apart if the sum of four signs is positive: a neck narrower than _NECK of the
# lesser part, the dimming at their seam, how much better they fit ellipsoids apart, and size.
_NECK = {2: 1.0, 3: 0.9}  # in a plane, neighbours overlap, which fills their neck
_SHAPE, _SIZE = 2.0, 0.6  # the weights of the last two
_PART, _PAIR = 0.75, 1.15  # the radii of a part and of both, below which size speaks for joining
_ELLIPTICAL = 0.06  # the misfit below which a patch of a usual size is one nucleus
_LARGEST, _BETTER = 2.0, 0.8  # a patch up to this radius is one if its misfit is so much lower
_FRAGMENT = 0.4  # a part of less than this radius is no nucleus of its own


def find(
    stain: Image, spacing: Floats, diameter: float | None, calibrated: bool, progress: Progress
) -> tuple[Ints, float | None]:
    """Return the labels of the nuclei, and their typical diameter as given or guessed."""
    radius = diameter / 2 if diameter else sizes.typical_radius(stain, spacing, calibrated)
    if radius is None or min(stain.shape[-2:]) < 4:
        return np.zeros(stain.shape, np.uint16), diameter
    if diameter and not 3 * spacing[-2:].max() <= diameter <= 4 * max(stain.shape * spacing):
        pixels = diameter / spacing[-2:].max()
        text = f"a nucleus of that diameter would be {pixels:.3g} pixels wide; check the units"
        raise InputError(Note("bad-diameter", text, diameter="D"))
    progress(0.1)
    block = np.full(stain.ndim, radius * _BLOCK[stain.ndim])
    block[:-2] /= grids.FLATTEST
    steps = grids.steps_for(block, spacing, stain.shape)
    coarse, unit = grids.binned(stain, steps), spacing * steps / radius
    height, mask = _foreground(coarse, unit)
    progress(0.3)
    labels = _parted(mask, height, unit)
    progress(0.4)
    rough = edges.Rough(labels, height, steps, unit)
    return edges.drawn(stain, rough, lambda share: progress(0.4 + 0.6 * share)), 2 * radius


def _foreground(coarse: Floats, unit: Floats) -> tuple[Floats, Mask]:
    """The stain above its background, and where that exceeds half of the nearest peak."""
    flat = unit * np.array([grids.FLATTEST, 1, 1])[-coarse.ndim :]
    coarse = coarse - coarse.min()
    smooth = grids.blurred(coarse, np.maximum(_GRAIN, 0.7 * unit[-1]), flat)
    height = smooth - _background(smooth, unit)

    # A difference of Gaussians has a peak even in a dim nucleus that leans on a bright one.
    body = grids.blurred(height, _BODY, unit)
    blobs = body - grids.blurred(body, 1.5 * _BODY, unit)
    floor = max(grids.noise(coarse) * grids.noise_gain(_BODY, unit), 1e-5 * float(coarse.max()))
    peaks = (blobs == ndimage.maximum_filter(blobs, 3)) & (blobs > _SIGNIFICANT * 0.7 * floor)
    if not peaks.any():
        return height, peaks
    # Weighted by strength, so that many faint peaks of haze do not set what is typical.
    strength = blobs[peaks]
    typical, bright = (
        np.quantile(each, 0.5, weights=strength, method="inverted_cdf")
        for each in (strength, body[peaks])
    )
    # The level of the background, and its spread on the side that no nucleus reaches.
    sample = height[..., ::2, ::2]
    low, ground = np.percentile(sample[sample <= max(bright / 3, sample.min())], [16, 50])
    uneven = float(ground - low)
    height, body = height - np.float32(ground), body - np.float32(ground)
    peaks &= (blobs > _DIMMEST * typical) & (body > 4 * uneven)
    if not peaks.any():
        return height, peaks
    seeds, count = ndimage.label(peaks)
    tops = np.zeros(count + 1, np.float32)
    tops[seeds[peaks]] = body[peaks]
    zones = watershed(-blobs, seeds, mask=peaks | (height > 0.4 * tops[1:].min()))

    # A zone's plateau is the median of what passes half of its top: bright spots do not move it.
    upper = (zones > 0) & (height > tops[zones] / 2)
    plateaus = np.full(count + 1, np.inf, np.float32)
    if upper.any():
        present = np.unique(zones[upper])
        plateaus[present] = ndimage.median(height[upper], zones[upper], present)
    mask = height > np.maximum(plateaus[zones] / 2, 2.5 * uneven)
    if coarse.ndim == 2:
        # Between a nucleolus and the envelope the chromatin may be too thin to reach half height.
        faint = height > np.maximum(_WALL * plateaus[zones], 2.5 * uneven)
        holes = grids.filled(faint) & ~faint
        reach = 2 * np.ceil(_WALL_REACH / unit).astype(int) + 1
        mask |= holes | (faint & ndimage.maximum_filter(holes, tuple(reach)))
    return height, grids.filled(mask)


def _background(smooth: Floats, unit: Floats) -> Floats:
    """An opening within each plane, smoothed, and lifted from the noise's troughs to its middle."""
    window = 2 * np.round(_BACKGROUND / unit / 2).astype(int) + 1
    window[:-2] = 1
    opened = ndimage.grey_opening(smooth, tuple(window))
    opened = ndimage.uniform_filter(opened, tuple(window // 4 * 2 + 1))
    # The lower quartile, unless nuclei fill so much of the field that it lies in them.
    least, quartile = np.percentile((smooth - opened)[..., ::2, ::2], [5, 25])
    return np.asarray(opened + np.float32(min(quartile, 3 * abs(least))))


def _parted(mask: Mask, height: Floats, unit: Floats) -> Ints:
    """A label for each nucleus in the mask."""
    unit = _rounding(mask, unit)
    patches = ndimage.label(mask)[0]
    labels, count = np.zeros(mask.shape, np.int32), 0
    for patch, box in enumerate(ndimage.find_objects(patches), 1):
        box = grids.widened(box, 1, mask.shape)
        own = patches[box] == patch
        if _radius(own, unit) < _FRAGMENT / 2:
            continue
        parts = _parts(own, height[box], unit)
        labels[box][own] = np.where(parts, parts + count, 0)[own]
        count += int(parts.max())
    return labels


def _rounding(mask: Mask, unit: Floats) -> Floats:
    """The voxel's sides, with z stretched until the nuclei are about as tall as they are wide.

    Otherwise the distance to the edge of a flat nucleus would tell only of its thickness. The mean
    chord along an axis is the volume over the number of entries into the mask along that axis.
    """
    if mask.ndim == 2 or not mask.any():
        return unit
    entries = [np.count_nonzero(np.diff(mask, axis=k, prepend=False)) for k in range(3)]
    chords = unit / entries
    return unit * [np.clip(chords[1:].mean() / chords[0], 0.5, 6), 1, 1]


def _radius(mask: Mask, unit: Floats) -> float:
    return float(grids.ball_radius(np.count_nonzero(mask) * unit.prod(), mask.ndim))


def _parts(mask: Mask, height: Floats, unit: Floats) -> Ints:
    if mask.all() or (_radius(mask, unit) < 1.6 and grids.misfit(mask) < _ELLIPTICAL):
        return mask.astype(np.int32)
    depth = grids.blurred(ndimage.distance_transform_edt(mask, unit), _GRAIN, unit)
    around = grids.blurred_within(height, mask, _BODY, unit)
    shade = (height / np.maximum(around, 1e-30)).clip(0.1, 1.1)
    landscape = grids.blurred(depth * shade**2, _GRAIN, unit)

    def evidence(first: Mask, second: Mask, contact: Mask, box: Slices) -> float:
        smaller = min(_radius(first, unit), _radius(second, unit))
        if smaller < _FRAGMENT:
            # Fragments go first, each to the neighbour with which it shares the most.
            return -np.count_nonzero(contact) / smaller ** (mask.ndim - 1)
        deep, both = depth[box], first | second
        widest = deep[contact].max()
        neck = widest / min(deep[first].max(), deep[second].max())
        dimmer = min(np.median(height[box][first]), np.median(height[box][second]))
        # The ends of any contact are dim, since they lie at the edge.
        seam = np.percentile(height[box][contact & (deep >= widest / 3)], 60) / max(dimmer, 1e-30)
        gain = grids.misfit(both) - (grids.misfit(first) + grids.misfit(second)) / 2
        size = min(np.log(smaller / _PART), 0) + np.log(min(_radius(both, unit), 1.6) / _PAIR)
        return float(
            1 + (_NECK[mask.ndim] - neck) + (1 - min(seam, 1)) + _SHAPE * gain + _SIZE * size
        )

    parts = basins.joined(basins.around_peaks(landscape, mask), evidence)
    # Nucleoli can cut a nucleus in three, of which no two make an ellipsoid.
    if len(present := np.unique(parts[mask])) > 2 and _radius(mask, unit) < _LARGEST:
        apart = np.mean([grids.misfit(parts == part) for part in present])
        if grids.misfit(mask) < _BETTER * apart:
            return mask.astype(np.int32)
    return parts
