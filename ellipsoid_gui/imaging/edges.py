"""Drawing each nucleus's outline on the image's own grid, where its stain falls by half.

An outline that is too wide moves every position inwards. A blur does not move the half level of a
straight edge, so that level is the envelope in any microscope. Lengths are in radii of a typical
nucleus.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.imaging import grids
from ellipsoid_gui.imaging.grids import Image, Slices

_REACH = 0.3  # how far the outline may move out from the rough one
_RING = 0.6  # the background is read between the reach and this
_BAY = 0.3  # the radius of the bays that are closed: a nucleolus may lie at the envelope
_DETAIL = {
    2: 0.06,
    3: 0.09,
}  # finer voxels are binned to this; the outline is interpolated between them
_STIFFNESS = 0.12  # spurs and notches narrower than this are smoothed away
_BLURS = 0.02, 0.04, 0.06, 0.09, 0.13, 0.2  # the least is taken that makes the edge clear
_CLEAR = 12.0  # the height of a clear edge, over the noise
_REAL = 6.0  # the least height of a field's bright nuclei, over the unevenness of the background
_DISTINCT = 3.0  # the same for any nucleus, above its surroundings
_DIM, _SHAPELY, _SMALL = 0.4, 0.2, 0.65  # below this height: the most misfit, the least radius
_BLAZING, _CONDENSED = 3.0, 0.75  # above this height and below this radius, chromatin is condensed
_SPECK = 0.4  # the radius below which a thing is not even debris
_FEWEST = 9  # voxels


@dataclass(frozen=True, eq=False)
class Rough:
    """Nuclei on a coarse grid.

    Attributes:
        labels: Their regions. Numbers may be missing.
        height: The stain above its background.
        steps: The image's voxels in a coarse one, along each axis.
        unit: The sides of a coarse voxel.
    """

    labels: Ints
    height: Floats
    steps: Ints
    unit: Floats


def drawn(stain: Image, rough: Rough, progress: Progress) -> Ints:
    """Return the labels on the stain's grid, numbered from 1, without specks and faint patches."""
    boxes = [(i, box) for i, box in enumerate(ndimage.find_objects(rough.labels), 1) if box]
    labels = np.zeros(stain.shape, np.uint16 if len(boxes) < 2**16 else np.uint32)
    background = rough.height[rough.labels == 0]
    if not boxes or not background.size:
        return labels
    unevenness, count = grids.spread(background[:: background.size // 200_000 + 1]), 0
    typical, bright = np.percentile(rough.height[rough.labels > 0], [50, 90]).tolist()
    if bright <= _REAL * unevenness:  # the crests of a grainy, empty field
        return labels
    for done, (label, box) in enumerate(boxes):
        progress(done / len(boxes))
        box = grids.widened(box, np.ceil(_RING / rough.unit).astype(int), rough.labels.shape)
        found = _outline(stain, rough, label, box, unevenness, typical)
        if found is None:
            continue
        fine, mask = found
        mask = grids.main_parts(mask & (labels[fine] == 0))
        if mask.sum() >= _FEWEST and _width(mask, rough.unit / rough.steps) >= _SPECK:
            count += 1
            labels[fine][mask] = count
    return labels


def _width(mask: Mask, unit: Floats) -> float:
    """The radius of the disc with the area of the mask's shadow."""
    shadow = mask.any(axis=0) if mask.ndim == 3 else mask
    return float(grids.ball_radius(np.count_nonzero(shadow) * unit[-2:].prod(), 2))


def _outline(
    stain: Image, rough: Rough, label: int, box: Slices, unevenness: float, typical: float
) -> tuple[Slices, Mask] | None:
    """One nucleus in a box of the stain, or None if it does not stand out."""
    near, height, unit, steps = rough.labels[box], rough.height[box], rough.unit, rough.steps
    own = near == label
    gap, depth = _distances(own, unit)
    others = (near > 0) & ~own
    gap_to_others = ndimage.distance_transform_edt(~others, unit) if others.any() else gap + 1
    reach = np.maximum(_REACH, 1.01 * unit.max())
    ring = (gap > _REACH) & (gap_to_others > _REACH)
    if np.count_nonzero(ring) < _FEWEST:
        ring = near == 0
    if not ring.any():
        return None
    core = (depth > max(0.25 * depth.max(), unit[-1])) & ~others
    plateau = core & own if (core & own).any() else own
    rise = float(np.median(height[plateau]) - np.median(height[ring]))
    if rise <= _DISTINCT * unevenness:
        return None
    # Haze between nuclei is dim too, but seldom has their size and shape.
    width = _width(own, unit)
    if rise < _DIM * typical and (width < _SMALL or grids.misfit(own) > _SHAPELY):
        return None
    # Condensed chromosomes have no envelope, and at half height they would pass for specks.
    blazing = rise > _BLAZING * typical and width < _CONDENSED
    ceiling = _BLAZING * typical / 2 if blazing else rise

    zone = core | ((gap <= reach) & (gap < gap_to_others))
    tight = grids.widened(ndimage.find_objects(zone.astype(np.uint8))[0], 1, zone.shape)
    fine = grids.finer(box, steps, stain.shape)
    part = grids.finer(tight, steps, stain[fine].shape)
    fine = tuple(
        slice(a.start + b.start, a.start + b.stop) for a, b in zip(fine, part, strict=True)
    )
    regions = (each[tight] for each in (plateau, core, zone))
    return fine, _above_half(stain[fine], rough, rise, ceiling, *regions)


def _distances(own: Mask, unit: Floats) -> tuple[Floats, Floats]:
    """The distance to a region from outside, and the depth within it once its bays are closed."""
    # Without a margin, a gap between the region and the image's border would count as a bay.
    margins = np.ceil(_BAY / unit).astype(int) + 1
    gap = ndimage.distance_transform_edt(~np.pad(own, margins[:, None], "edge"), unit)
    closed = grids.filled(gap <= _BAY)
    depth = 1.0 * closed if closed.all() else ndimage.distance_transform_edt(closed, unit) - _BAY
    box = tuple(slice(margin, -margin) for margin in margins)
    return gap[box], depth[box]


def _above_half(
    raw: Image, rough: Rough, rise: float, ceiling: float, plateau: Mask, core: Mask, zone: Mask
) -> Mask:
    """The core, and what in the zone passes the half level. The three regions are coarse.

    The plateau lies `rise` above the background, and counts for no more than `ceiling`.
    """
    side = rough.unit / rough.steps * np.array([grids.FLATTEST, 1, 1])[-raw.ndim :]
    steps = np.minimum(np.maximum(_DETAIL[raw.ndim] / side, 1).astype(int), rough.steps)
    image, side = grids.binned(raw, steps), side * steps
    centers = np.ix_(
        *(
            np.minimum(np.arange(count) * step + step // 2, length - 1) // coarse
            for count, step, length, coarse in zip(
                image.shape, steps, raw.shape, rough.steps, strict=True
            )
        )
    )
    plateau, core, zone = plateau[centers], core[centers], zone[centers]
    noise = grids.noise(image)
    clear = (blur for blur in _BLURS if rise > _CLEAR * noise * grids.noise_gain(blur, side))
    smooth = grids.blurred(image, next(clear, _BLURS[-1]), side)

    # The coarse grid knows how far the background lies below the plateau.
    smooth -= float(np.median(smooth[plateau if plateau.any() else ...])) - rise
    level = _half_level(smooth[zone], ceiling, raw.ndim)
    # From −1 to 1, so that neither a bright spot nor a dark one pulls at the outline.
    inside = np.where(core, 1, np.where(zone, (smooth / level - 1).clip(-1, 1), -1))
    # A blur G shrinks what is curved; 2G − G² does not.
    inside = grids.blurred(inside, _STIFFNESS, side, "nearest")
    inside += inside - grids.blurred(inside, _STIFFNESS, side, "nearest")
    inside[grids.filled(inside > 0) & (inside <= 0)] = 1
    return grids.interpolated(inside, steps, raw.shape) > 0


def _half_level(heights: Floats, rise: float, dimension: int) -> float:
    """The level t that is half of the stain within it, h > t.

    Half of the plateau lies too far in where a blurred edge is curved. So in a stack, t is half of
    the mean. A plane may show a round nucleus in projection, dimming as √(1 − ρ²) long before its
    edge. There t is half of the lower quartile, which is the stain just within the outline.
    """
    level, heights = rise / 2, np.minimum(heights, rise)  # a bright spot counts as plateau
    for _ in range(6):
        if (inside := heights[heights > level]).size:
            within = np.percentile(inside, 25) if dimension == 2 else inside.mean()
            level = max(float(within), rise / 2) / 2
    return level
