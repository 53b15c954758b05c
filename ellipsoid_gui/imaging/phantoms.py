"""Made-up images with a known truth: cells of the model as a microscope would show them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.geometry.placement import Placement, half_widths
from ellipsoid_gui.imaging import grids
from ellipsoid_gui.imaging.records import Point
from ellipsoid_gui.model.problem import Container

_MARGIN = 2.0  # µm around a nucleus
_OFFSET, _READ_NOISE = 100, 2.0  # of the camera, in counts
_HAZE = 0.08  # of a nucleus's brightness, everywhere
_UNSPECIFIC = 0.12  # of a territory's brightness, all over its nucleus
_NUCLEOLUS = 0.35  # of the stain around it
_CHROMATIN, _SPECKLES = 0.35, 0.2  # µm: the grain of the stain and of a paint


@dataclass(frozen=True)
class Optics:
    """The microscope and the preparation.

    Attributes:
        voxel_size: (x, y, z) in µm. With (x, y), the picture is the mean along z.
        blur: The standard deviations of the point spread function along x, y and z, in µm.
        photons: In a voxel of a typical nucleus or territory.
        shading: The share of the light that is lost in the darkest corner.
        speckle: How much a paint varies within a territory, as a share of its mean.
    """

    voxel_size: Point = (0.15, 0.15, 0.3)
    blur: Point = (0.12, 0.12, 0.35)
    photons: float = 60.0
    shading: float = 0.5
    speckle: float = 0.35


@dataclass(frozen=True, eq=False)
class Phantom:
    """An image, and what it shows.

    Attributes:
        stain: Counts, as (z, y, x) or (y, x).
        paints: The same for each chromosome.
        voxel_size: (x, y[, z]) in µm.
        labels: The true nuclei, numbered from 1 in the order of the cells.
        origins: Where each nucleus's centre lies in the image's frame, a row each.
    """

    stain: Ints
    paints: Mapping[str, Ints]
    voxel_size: Point
    labels: Ints
    origins: Floats


def draw(
    cells: Sequence[tuple[Placement, Container]],
    painted: Mapping[str, Sequence[int]],
    random: np.random.Generator,
    optics: Optics | None = None,
) -> Phantom:
    """Return one field with these cells side by side, blurred, unevenly lit and noisy.

    Args:
        cells: Each with its territories and its nucleus, in µm and in three dimensions.
        painted: For each paint, the indices of the territories that it shows.
        random: Gives the texture, the brightness of each nucleus, and the noise.
        optics: None gives the defaults.
    """
    optics = optics or Optics()
    spacing = np.array((*optics.voxel_size, optics.blur[2])[:3][::-1])
    reach = np.max([container.semi_axes for _, container in cells], axis=0)[::-1] + _MARGIN
    tile = np.ceil(2 * reach / spacing).astype(int)
    columns = math.ceil(math.sqrt(len(cells)))
    shape = tuple(tile * [1, math.ceil(len(cells) / columns), columns])
    densities = np.zeros((1 + len(painted), *shape), np.float32)
    labels, origins = np.zeros(shape, np.uint16), []
    for i, (placement, container) in enumerate(cells):
        corner = tile * [0, *divmod(i, columns)]
        box = tuple(slice(start, start + side) for start, side in zip(corner, tile, strict=True))
        middle = ((tile - 1) / 2 + random.uniform(-0.5, 0.5, 3)) * spacing
        points = (np.moveaxis(np.indices(tuple(tile)), 0, -1) * spacing - middle)[..., ::-1]
        nucleus = container.nucleus
        room = nucleus.contains(points)
        inside = room | nucleus.obstructs(points)
        labels[box][inside] = i + 1
        origins.append((corner * spacing + middle)[::-1])
        chromatin = _texture(inside.shape, _CHROMATIN, 0.15, spacing, random)
        chromatin *= np.where(room, 1, _NUCLEOLUS * inside)
        densities[0][box] = random.uniform(0.6, 1.4) * chromatin
        for density, bodies in zip(densities[1:], painted.values(), strict=True):
            paint = sum((_body(placement, body, points) for body in bodies), np.zeros(inside.shape))
            paint *= _texture(inside.shape, _SPECKLES, optics.speckle, spacing, random)
            density[box] = random.uniform(0.6, 1.4) * (paint * inside + _UNSPECIFIC * chromatin)

    images = [grids.blurred(each, np.array(optics.blur[::-1]), spacing) for each in densities]
    if len(optics.voxel_size) == 2:
        images = [each.sum(axis=0) / (labels > 0).sum(axis=0).max() for each in images]
        labels = labels.max(axis=0)
    stain, *paints = (exposed(each, optics, random) for each in images)
    return Phantom(
        stain, dict(zip(painted, paints, strict=True)), optics.voxel_size, labels, np.array(origins)
    )


def crowd(
    shape: tuple[int, ...],
    count: int,
    radius: float,
    random: np.random.Generator,
    optics: Optics | None = None,
) -> Phantom:
    """Return a field of up to so many unpainted nuclei: bright, dim, touching, with nucleoli.

    `radius` is a typical one in µm. A `shape` of three lengths gives a stack of flat nuclei.
    """
    optics, dimension = optics or Optics(), len(shape)
    spacing = np.array(optics.voxel_size[:dimension][::-1])
    labels, density = np.zeros(shape, np.uint16), np.zeros(shape, np.float32)
    origins: list[Floats] = []
    for _ in range(20 * count):
        if len(origins) == count:
            break
        center = random.uniform(0, np.array(shape) * spacing)
        center[:-2] = (shape[0] * spacing[0] + random.normal(0, 0.2 * radius)) / 2
        size, long = radius * random.lognormal(0, 0.13), random.uniform(1, 1.35)
        middle = tuple(slice(int(at), int(at) + 1) for at in center / spacing)
        box = grids.widened(middle, np.ceil(size * long / spacing).astype(int), shape)
        offsets = np.moveaxis(np.mgrid[box], 0, -1) * spacing - center
        turned = (offsets[..., -1] + 1j * offsets[..., -2]) * np.exp(1j * random.uniform(0, np.pi))
        square = (turned.real / long) ** 2 + (turned.imag * long) ** 2
        inside = square + ((offsets[..., :-2] / 0.5) ** 2).sum(axis=-1) < size**2
        if not inside.any() or np.mean(labels[box][inside] > 0) > 0.03:
            continue
        inside &= labels[box] == 0
        chromatin = _texture(inside.shape, 0.07 * radius, 0.15, spacing, random)
        for place in random.uniform(-0.45, 0.45, (random.integers(4), dimension)) * size:
            chromatin[np.linalg.norm(offsets - place, axis=-1) < 0.22 * size] *= _NUCLEOLUS
        origins.append(center[::-1])
        labels[box][inside] = len(origins)
        density[box][inside] = random.lognormal(0, 0.4) * chromatin[inside]
    image = grids.blurred(density, np.array(optics.blur[:dimension][::-1]), spacing)
    size_of_voxel = optics.voxel_size[:dimension]
    return Phantom(exposed(image, optics, random), {}, size_of_voxel, labels, np.array(origins))


def exposed(density: Floats, optics: Optics, random: np.random.Generator) -> Ints:
    """Return a camera's counts for a blurred density: haze, uneven light, shot and read noise."""
    y, x = (np.linspace(-0.4, 0.6, length) for length in density.shape[-2:])
    light = 1 - optics.shading * (y[:, None] ** 2 + x**2) / 0.72
    photons = random.poisson(optics.photons * light * (density + _HAZE))
    counts = photons + random.normal(_OFFSET, _READ_NOISE, density.shape)
    return np.asarray(counts.round().clip(0, 2**16 - 1), np.uint16)


def _body(placement: Placement, body: int, points: Floats) -> Mask:
    offsets = points - placement.centers[body]
    near = np.asarray((np.abs(offsets) <= half_widths(placement.sigmas[body])).all(axis=-1))
    local = offsets[near] @ placement.rotations[body] / placement.semi_axes[body]
    near[near] = (local**2).sum(axis=1) <= 1
    return near


def _texture(
    shape: tuple[int, ...],
    grain: float,
    variation: float,
    spacing: Floats,
    random: np.random.Generator,
) -> Floats:
    """A log-normal factor with a mean of 1."""
    field = grids.blurred(random.standard_normal(shape, np.float32), grain, spacing)
    sigma = math.sqrt(math.log1p(variation**2))
    return np.asarray(np.exp(sigma * field / max(field.std(), 1e-9) - sigma**2 / 2))
