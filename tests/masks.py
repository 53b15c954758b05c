"""Made-up label images, and a check on their voxels that shares no code with the package."""

from pathlib import Path

import numpy as np
import tifffile
from scipy import ndimage

ASSETS = Path(__file__).parents[1] / "assets"
NUCLEI, NUCLEOLI, PAINTED = (ASSETS / f"made-up-{n}.tif" for n in ("nuclei", "nucleoli", "painted"))
VOXEL = (0.2, 0.2, 0.4)


def positions(shape, voxel=VOXEL):
    """(z, y, x, 3): each voxel's x, y and z."""
    return np.moveaxis(np.indices(shape), 0, -1)[..., ::-1] * voxel


def ellipsoid(shape, center, semi_axes, voxel=VOXEL, turn=None):
    offsets = (positions(shape, voxel) - center) @ (np.eye(3) if turn is None else turn)
    return np.linalg.norm(offsets / semi_axes, axis=-1) <= 1


def blob():
    return ellipsoid((14, 32, 44), (4.3, 3.1, 2.7), (3.8, 2.6, 2.0))


def write(path, image, voxel=VOXEL, axes="ZYX", unit="µm", **options):
    sizes = {f"PhysicalSize{k}": side for k, side in zip("XYZ", voxel or (), strict=False)}
    metadata = {"axes": axes, **sizes, **{f"{key}Unit": unit for key in sizes}}
    image = image.astype(np.uint8) if image.dtype == bool else image
    tifffile.imwrite(path, image, ome=True, photometric="minisblack", metadata=metadata, **options)
    return path


def all_within_a_voxel(free, centers, rotations, semi_axes, voxel=VOXEL):
    """Whether random points in and on each body lie in a free voxel, or beside one."""
    random = np.random.default_rng(0)
    unit = random.normal(size=(3000, 3))
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    unit[:1000] *= random.random((1000, 1)) ** (1 / 3)
    points = centers[..., None, :] + unit * semi_axes[..., None, :] @ rotations.mT
    x, y, z = np.rint(points / voxel).astype(int).reshape(-1, 3).T + 2
    return ndimage.binary_dilation(np.pad(free, 2), np.ones((3, 3, 3)))[z, y, x].all()
