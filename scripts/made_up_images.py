"""Make the made-up label images in assets/: nuclei, their nucleoli, and two painted chromosomes.

No microscope saw these. Chromosome 19 is painted nearer to the middle than 18, on purpose. In
nucleus 3 its two copies touch, as real ones often do, and so form one piece.
"""

from pathlib import Path

import numpy as np
import tifffile
from scipy import ndimage
from scipy.spatial.transform import Rotation

ASSETS = Path(__file__).parents[1] / "assets"
SHAPE, VOXEL = (30, 230, 330), (0.4, 0.2, 0.2)  # z, y, x; µm
# Each: the centre (x, y), the turn in degrees, the bend, and lobes as (offset along x, semi-axes).
NUCLEI = [
    ((14, 11), 15, 0.0, [(0, (11.0, 7.5, 3.6))]),
    ((41, 11), -8, 0.055, [(0, (12.5, 6.0, 3.8))]),  # a bean
    ((16, 33), -20, 0.0, [(-5.5, (6.8, 6.0, 3.8)), (6, (6.4, 5.6, 3.8))]),  # two lobes
    ((43, 33), 35, 0.02, [(0, (10.0, 7.6, 3.9))]),
    ((63, 23), 80, 0.0, [(0, (10.0, 7.0, 3.6))]),  # cut by the border
]
FUSED = 3, 2  # the nucleus, and the paint


def within(points, center, semi_axes, turn=None):
    offsets = points - center
    return np.linalg.norm((offsets if turn is None else offsets @ turn) / semi_axes, axis=-1) <= 1


def about_z(degrees):
    return Rotation.from_euler("z", degrees, degrees=True).as_matrix()


def make():
    points = np.moveaxis(np.indices(SHAPE), 0, -1)[..., ::-1] * VOXEL[::-1]
    nuclei, nucleoli, painted = np.zeros((3, *SHAPE), np.uint8)
    random = np.random.default_rng(1)
    for label, ((x, y), degrees, bend, lobes) in enumerate(NUCLEI, 1):
        own = (points - (x, y, 5.8)) @ about_z(degrees)
        own[..., 1] += bend * (own[..., 0] ** 2 - 40)
        inside = np.any([within(own, (offset, 0, 0), axes) for offset, axes in lobes], axis=0)
        nuclei[inside] = label
        nucleolus = within(own, (lobes[0][0] + 1.5, 0.5, 0), (2.0, 1.7, 1.5))
        nucleoli[nucleolus] = 255
        middle = np.linalg.norm(own / (12, 7, 3.8), axis=-1)
        for paint, radial in ((1, 0.7), (1, 0.7), (2, 0.4), (2, 0.4)):
            free = ndimage.distance_transform_edt(inside & ~nucleolus & (painted == 0), VOXEL) > 1.7
            if (painted[inside] == paint).any():
                gaps = ndimage.distance_transform_edt(~inside | (painted != paint), VOXEL)
                if (label, paint) == FUSED:
                    free = inside & ~nucleolus & (gaps > 0.6) & (gaps < 1.2)
                else:
                    free &= gaps > 2.6  # just clear of its homolog
            places = points[free][np.argsort(np.abs(middle[free] - radial))[:2000]]
            if len(places):
                turn = about_z(random.uniform(0, 180))
                held = within(points, random.choice(places), (2.2, 1.5, 0.85), turn)
                painted[held & inside & ~nucleolus & (painted == 0)] = paint
    return {"nuclei": nuclei, "nucleoli": nucleoli, "painted": painted}


if __name__ == "__main__":
    for name, image in make().items():
        tifffile.imwrite(
            ASSETS / f"made-up-{name}.tif", image, imagej=True, compression="zlib",
            resolution=(1 / VOXEL[2], 1 / VOXEL[1]),
            metadata={"axes": "ZYX", "spacing": VOXEL[0], "unit": "micron"},
        )  # fmt: skip
