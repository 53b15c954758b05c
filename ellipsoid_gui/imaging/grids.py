"""Operations on voxel grids, with lengths in µm. A `spacing` runs as the array's axes do."""

from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ellipsoid_gui.base.arrays import Floats, Ints, Mask

Image: TypeAlias = NDArray[Any]  # of any real type
Slices: TypeAlias = tuple[slice, ...]

FLATTEST = 2.5  # blocks and blurs are narrower along z by this, since nuclei on glass are flat
_MAD_TO_SD = 1.4826  # for a normal distribution
_BULK_SD = 0.871  # of a standard normal distribution without its outer 5%


def blurred(image: Image, sigma: float | Floats, spacing: Floats, mode: str = "reflect") -> Floats:
    """Return the image under a Gaussian of this width, in single precision."""
    return np.asarray(
        ndimage.gaussian_filter(image, sigma / spacing, output=np.float32, mode=mode, truncate=3.0)
    )


def blurred_within(image: Image, mask: Mask, sigma: float | Floats, spacing: Floats) -> Floats:
    """Return the blur of what lies in the mask, so that nothing leaks in or out: G(mI) / G(m)."""
    weights = blurred(mask, sigma, spacing)
    return blurred(image * mask, sigma, spacing) / np.maximum(weights, 1e-6)


def steps_for(side: float | Floats, spacing: Floats, shape: tuple[int, ...]) -> Ints:
    """Return how many voxels to join along each axis, for blocks of at most this side."""
    return np.asarray(np.clip(side / spacing + 1e-6, 1, np.maximum(np.array(shape) // 4, 1)), int)


def binned(image: Image, steps: Ints) -> Floats:
    """Return the means over blocks, in single precision. The last blocks may be smaller."""
    for axis, step in enumerate(steps.tolist()):
        if step > 1:
            lines = np.moveaxis(image, axis, 0)
            sums = lines[::step].astype(np.float32)
            counts = np.ones(len(sums), np.float32)
            for offset in range(1, step):
                part = lines[offset::step]
                sums[: len(part)] += part
                counts[: len(part)] += 1
            sums /= counts.reshape(-1, *[1] * (image.ndim - 1))
            image = np.moveaxis(sums, 0, axis)
    return np.ascontiguousarray(image, np.float32)


def enlarged(coarse: Image, steps: Ints, box: Slices) -> Image:
    """Return the value of each voxel's block, for a box of the fine grid."""
    for axis, (side, step) in enumerate(zip(box, steps.tolist(), strict=True)):
        coarse = coarse.take(np.arange(side.start, side.stop) // step, axis)
    return coarse


def interpolated(coarse: Floats, steps: Ints, shape: tuple[int, ...]) -> Floats:
    """Return a binned image on the fine grid again, linear between the centres of its blocks."""
    for axis, (length, step) in enumerate(zip(shape, steps.tolist(), strict=True)):
        if step > 1:
            last = coarse.shape[axis] - 1
            places = np.clip((np.arange(length) - (step - 1) / 2) / step, 0, last)
            below = places.astype(int)
            share = (places - below).astype(np.float32)
            share = share.reshape(-1, *[1] * (coarse.ndim - 1 - axis))
            above = coarse.take(np.minimum(below + 1, last), axis)
            coarse = coarse.take(below, axis) * (1 - share) + above * share
    return coarse


def widened(box: Slices, margins: Ints | int, shape: tuple[int, ...]) -> Slices:
    """Return the box with a margin, as far as the array reaches."""
    return tuple(
        slice(max(side.start - int(margin), 0), min(side.stop + int(margin), length))
        for side, margin, length in zip(box, np.broadcast_to(margins, len(box)), shape, strict=True)
    )


def finer(box: Slices, steps: Ints, shape: tuple[int, ...]) -> Slices:
    """Return the box of the fine grid that a box of blocks covers."""
    return tuple(
        slice(side.start * step, min(side.stop * step, length))
        for side, step, length in zip(box, steps.tolist(), shape, strict=True)
    )


def filled(mask: Mask) -> Mask:
    """Return the mask without holes, plane by plane, as a nucleolus may reach the top."""
    in_plane = ndimage.generate_binary_structure(mask.ndim, 1)
    if mask.ndim == 3:
        in_plane[0] = in_plane[2] = False
    gaps, count = ndimage.label(~mask, in_plane)
    is_open = np.zeros(count + 1, bool)
    for side in (gaps[..., 0], gaps[..., -1], gaps[..., 0, :], gaps[..., -1, :]):
        is_open[side] = True
    return np.asarray(mask | ~is_open[gaps])


def spread(values: Floats) -> float:
    """Return the standard deviation of the bulk, from the median absolute deviation."""
    return _MAD_TO_SD * float(np.median(np.abs(values - np.median(values))))


def ball_radius(size: Floats | float, dimension: int) -> Floats:
    """Return the radius of the disc or ball of this area or volume."""
    return np.asarray((size / (np.pi if dimension == 2 else 4 * np.pi / 3)) ** (1 / dimension))


def noise(image: Floats) -> float:
    """Return the standard deviation of white noise, from second differences within planes."""
    if min(image.shape[-2:]) < 2:
        return 0.0
    stride = max(round((image.size / 200_000) ** 0.5), 1)
    rows = image[..., :-1:stride, :] - image[..., 1::stride, :]
    # Not the median: it is 0 where most pixels count no photon.
    steps = np.abs(rows[..., :-1:stride] - rows[..., 1::stride]).ravel() / 2
    bulk = steps[steps <= np.percentile(steps, 95)]
    return float(np.sqrt(np.mean(bulk.astype(float) ** 2))) / _BULK_SD


def noise_gain(sigma: float | Floats, spacing: Floats) -> float:
    """Return the factor by which a blur lowers white noise: 1 / √(2 √π σ) along each axis."""
    return float(np.prod(np.maximum(2 * np.sqrt(np.pi) * sigma / spacing, 1)) ** -0.5)


def main_parts(mask: Mask, share: float = 1.0) -> Mask:
    """Return the connected parts of a mask that have at least this share of the largest's size."""
    parts, count = ndimage.label(mask)
    if count < 2:
        return mask
    sizes = np.bincount(parts[mask])
    return np.asarray((sizes >= share * sizes.max())[parts])


def moments(mask: Mask) -> tuple[int, Floats, Floats]:
    """Return the count, mean and covariance of a region's voxels, each a box of side 1."""
    axes, count = range(mask.ndim), np.count_nonzero(mask)
    mean, covariance = np.zeros(mask.ndim), np.zeros((mask.ndim, mask.ndim))
    for i, j in combinations(axes, 2):
        # Sums along the third axis leave little to multiply.
        shares = mask.sum(axis=tuple(set(axes) - {i, j}), dtype=np.int32) / count
        rows, columns = shares.sum(axis=1), shares.sum(axis=0)
        u, v = np.arange(len(rows)), np.arange(len(columns))
        mean[i], mean[j] = rows @ u, columns @ v
        u, v = u - mean[i], v - mean[j]
        covariance[i, i], covariance[j, j] = rows @ u**2 + 1 / 12, columns @ v**2 + 1 / 12
        covariance[i, j] = covariance[j, i] = u @ shares @ v
    return int(count), mean, covariance


def misfit(mask: Mask) -> float:
    """Return 1 − IoU of a region and the ellipsoid with its centre, proportions and size."""
    count, mean, covariance = moments(mask)
    points = np.argwhere(mask) - mean
    squares = np.einsum("ij,ij->i", points @ np.linalg.inv(covariance), points)
    # The ellipsoid xᵀC⁻¹x ≤ ρ² has the size of a ball of radius ρ, times √det C.
    radius = ball_radius(count / np.sqrt(np.linalg.det(covariance)), mask.ndim)
    shared = float(np.mean(squares <= radius**2))
    return 1 - shared / (2 - shared)
