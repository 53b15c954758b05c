"""Which bodies of one cell overlap, without measuring by how much."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import kernel
from ellipsoid_gui.geometry.kernels.contact import contact
from ellipsoid_gui.geometry.kernels.neighbours import refreshed
from ellipsoid_gui.geometry.kernels.small import matrix_at, mix, vector_at


@kernel
def touching(centers: Floats, sigmas: Floats, radii: Floats, order: Ints) -> Ints:
    """`order` is as for `neighbours.sweep`."""
    pairs, found = refreshed(centers, radii, order, np.empty((24 * len(radii), 2), np.int64))
    count = 0
    for p in range(found):
        i, j = pairs[p, 0], pairs[p, 1]
        r = mix(1.0, vector_at(centers, j), -1.0, vector_at(centers, i))
        if contact(r, matrix_at(sigmas, i), matrix_at(sigmas, j))[0] < 1.0:
            pairs[count, 0], pairs[count, 1] = i, j
            count += 1
    return pairs[:count]
