"""Guessing the size of a typical nucleus from the stain.

At each halving of the image, every patch that stands out from its surroundings votes for its own
radius. A vote counts for more if the patch is elliptical and has a sharp, high edge. So haze,
clumps, grain and bright spots within nuclei, which each lack one of these, are outvoted.
"""

import numpy as np
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.imaging import grids
from ellipsoid_gui.imaging.grids import Image

_RADII = 3.0, 8.5  # pixels: the patches that vote at one halving
_WINDOW = 15  # pixels: a patch's surroundings
_LEVELS = 0.45, 0.7  # between the darkest and the brightest around; the higher parts neighbours
_RAGGED = 0.03  # so much more spread out than an ellipse, a vote is worth 1/e
_CUT = 0.2  # the worth of a patch that the border cuts
_PLAUSIBLE = 2.0, 12.0  # µm: the radii of most nuclei; an octave beyond, a vote is worth 1/e²
_SMALLEST = 0.5  # µm: the radius of a yeast's nucleus is twice this
_AGREEMENT = 0.2  # votes whose logarithms differ by about so much support each other
_WIDEST = 768  # pixels
_PLANES = 4


def typical_radius(stain: Image, spacing: Floats, calibrated: bool) -> float | None:
    """Return the radius of a typical nucleus seen from above, or None if nothing looks like one."""
    side = float(spacing[-2:].max())
    square = np.round(side / spacing[-2:]).astype(int)
    side = float(np.sqrt(np.prod(square * spacing[-2:])))
    radii: list[Floats] = [np.empty(0)]
    weights: list[Floats] = [np.empty(0)]
    for plane in _planes(stain, spacing):
        plane, pixel = grids.binned(plane, square), side
        while min(plane.shape) >= 2 * _RADII[0] + 2:
            if not calibrated or pixel * _RADII[1] >= 2 * _SMALLEST:
                # The middle stands for a large plane: so many small nuclei need no full count.
                starts = [max(length - _WIDEST, 0) // 2 for length in plane.shape]
                middle = plane[tuple(slice(start, start + _WIDEST) for start in starts)]
                radius, weight = _votes(middle)
                radii.append(radius * pixel)
                # Between the perimeter, which favours spots, and the area, which favours colonies.
                weights.append(weight * (radius * pixel) ** 1.5 * plane.size / middle.size)
            plane, pixel = grids.binned(plane, np.array([2, 2])), 2 * pixel
    radius, weight = np.concatenate(radii), np.concatenate(weights)
    if calibrated:
        weight *= np.exp(-2 * np.log2(radius / radius.clip(*_PLAUSIBLE)) ** 2)
    if not weight.any():
        return None
    logs = np.log(radius)
    tried = np.arange(logs.min(), logs.max() + 0.02, 0.02)
    support = [weight @ np.exp(-0.5 * ((logs - each) / _AGREEMENT) ** 2) for each in tried]
    return float(np.exp(tried[np.argmax(support)]))


def _planes(stain: Image, spacing: Floats) -> list[Floats]:
    """Thin slabs, spread over the depths at which the stain varies."""
    if stain.ndim == 2:
        return [stain]
    stride = max(max(stain.shape[1:]) // 512, 1)
    few = grids.binned(stain[:, ::stride, ::stride], np.array([1, 4, 4]))
    contrast = few.var(axis=(1, 2), dtype=float)
    shares = np.cumsum(contrast - 0.99 * contrast.min())
    middles = np.searchsorted(shares, shares[-1] * (np.arange(_PLANES) + 0.5) / _PLANES)
    reach = int(spacing[0] < 4 * spacing[1] and len(stain) >= 12)
    return [
        stain[max(z - reach, 0) : z + reach + 1].mean(axis=0, dtype=np.float32)
        for z in np.unique(middles)
    ]


def _votes(plane: Floats) -> tuple[Floats, Floats]:
    """The radii of the patches in pixels, and what their votes are worth."""
    smooth = ndimage.gaussian_filter(plane, 1.0)
    low, high = ndimage.minimum_filter(smooth, _WINDOW), ndimage.maximum_filter(smooth, _WINDOW)
    slope = np.hypot(*np.gradient(smooth))
    # Noise gives slopes of a Rayleigh distribution, whose lower quartile is 0.76 σ.
    clear = (slope - 3 * np.percentile(slope[::2, ::2], 25)).clip(0)
    # sharpness × the root of the height: a few very bright things must not decide.
    worth = (clear / np.maximum(high - low, 1e-30)) ** 2 * np.sqrt(high - low)
    votes = [_patches(smooth > low + level * (high - low), worth) for level in _LEVELS]
    radii, weights = np.concatenate(votes, axis=1)
    return radii, weights


def _patches(mask: Mask, worth: Floats) -> tuple[Floats, Floats]:
    mask = grids.filled(mask)
    labels, count = ndimage.label(mask)
    rim = mask & ~ndimage.binary_erosion(mask, border_value=1)
    y, x = np.nonzero(mask)
    which = labels[mask] - 1
    area = np.bincount(which, minlength=count)

    def mean(values: Image) -> Floats:
        return np.asarray(np.bincount(which, values, count) / area)

    y, x = y - mean(y)[which], x - mean(x)[which]
    yy, xx, xy = mean(y * y) + 1 / 12, mean(x * x) + 1 / 12, mean(x * y)
    # Of all shapes with this covariance C, the ellipse has the largest area, 4π √det C.
    root = np.sqrt(yy * xx - xy**2)
    ragged = (4 * np.pi * root / area - 1).clip(0)
    stout = (yy + xx) / root < 3 + 1 / 3  # axes within 3 : 1
    weight = mean(worth[mask] * rim[mask]) / np.maximum(mean(rim[mask]), 1e-9)
    weight *= np.exp(-ragged / _RAGGED) * stout
    cut = np.unique(np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]))
    weight[cut[cut > 0] - 1] *= _CUT
    radius = np.sqrt(area / np.pi)
    voting = (radius >= _RADII[0]) & (radius <= _RADII[1]) & (weight > 0)
    return radius[voting], weight[voting]
