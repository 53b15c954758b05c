"""Crowding: k times the volume that each pair shares.

A body is taken as the Gaussian with its volume and second moments. With C = (Σᵢ + Σⱼ)/5 and
r = cᵢ − cⱼ, two then share Vᵢ Vⱼ exp(−q/2) / √det(2π C), where q = rᵀ C⁻¹ r. Beyond q = 10 the
ellipsoids themselves cannot touch, so there they share nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.sampling.cell import Cell, Strength
from ellipsoid_gui.sampling.kernels.state import ROWS, State, decay, single

STRENGTHS = (
    Strength("stiffness", "Crowding", 1.0, 100.0, "how strongly territories resist overlap"),
)
MODELS = ("full", "crowding")

MEAN_VOLUME = 19.4  # µm³, of a human territory. With it, stiffness 1 is k = 1 per µm³.
_SKIN = 0.4  # of the longest semi-axis: the neighbours hold until a body has moved this far
_PADDING = 8  # a whole number of vectors is quicker than a remainder


class Crowding(NamedTuple):
    weight: float
    volumes: Floats
    reaches: Floats  # 2 a²: q < 10 needs |r|² below the sum of two
    skins: Floats
    close: Ints  # scratch, as are the rest
    indices: Ints
    near: Floats  # the neighbours' columns of `State.table`, and a row of their volumes
    anchor: Floats  # where they were found, how many, and for which body


def describe(cell: Cell) -> str:
    stiffness = cell.strengths["stiffness"]
    return f"the volume that territories share (strength {stiffness:g})" if stiffness else ""


def prepare(cell: Cell, semi_axes: Floats) -> Crowding:
    count, longest = len(semi_axes), semi_axes.max(axis=1)
    k = cell.strengths["stiffness"] * MEAN_VOLUME / cell.problem.volumes.mean()
    return Crowding(
        float(k * (5 / (2 * math.pi)) ** 1.5),
        ellipsoid_volume(semi_axes).astype(single),
        (2 * longest**2).astype(single),
        (_SKIN * longest).astype(single),
        np.zeros(count, np.uint8),
        np.zeros(count + 1, np.uint32),
        np.zeros((ROWS + 1, count + _PADDING), single),
        np.full(5, -1.0),
    )


@lean
def energy(data: Crowding, state: State, i: int, once: bool) -> float:
    if data.weight == 0.0:
        return 0.0
    own, near, anchor = state.table, data.near, data.anchor
    moved = (own[0, i] - anchor[0]) ** 2 + (own[1, i] - anchor[1]) ** 2
    if once or anchor[4] != i or moved + (own[2, i] - anchor[2]) ** 2 > data.skins[i] ** 2:
        _find_neighbours(data, own, i, single(0.0) if once else data.skins[i])
        anchor[4] = -1 if once else i
    total = single(0.0)
    for j in range(int(anchor[3])):
        x, y, z = near[0, j] - own[0, i], near[1, j] - own[1, i], near[2, j] - own[2, i]
        xx, yy, zz = near[3, j] + own[3, i], near[4, j] + own[4, i], near[5, j] + own[5, i]
        xy, xz, yz = near[6, j] + own[6, i], near[7, j] + own[7, i], near[8, j] + own[8, i]
        # The inverse of Σᵢ + Σⱼ is its cofactors over its determinant.
        a, b, c = yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy
        d, e, f = xz * yz - xy * zz, xy * yz - xz * yy, xy * xz - xx * yz
        root = single(1.0) / math.sqrt(xx * a + xy * d + xz * e)
        form = a * x * x + b * y * y + c * z * z + single(2.0) * (d * x * y + e * x * z + f * y * z)
        half_q = single(2.5) * root * root * form
        shared = near[ROWS, j] * root * decay(half_q)
        total += shared if half_q < single(5.0) else single(0.0)
    return data.weight * data.volumes[i] * total


@lean
def _find_neighbours(data: Crowding, table: Floats, i: int, skin: float) -> None:
    close, indices, near, reaches = data.close, data.indices, data.near, data.reaches
    x, y, z = table[0, i], table[1, i], table[2, i]
    # (√s + skin)² ≤ (1 + t) s + (1 + 1/t) skin² for any t > 0, which needs no root for each pair.
    typical = math.sqrt(single(2.0) * reaches[i])
    factor = single(1.0) + skin / typical
    offset = factor * reaches[i] + skin * (skin + typical)
    for j in range(len(reaches)):
        dx, dy, dz = table[0, j] - x, table[1, j] - y, table[2, j] - z
        close[j] = dx * dx + dy * dy + dz * dz < factor * reaches[j] + offset
    close[i], count = 0, np.uint64(0)
    for j in range(len(close)):  # with no branch, which could not be predicted
        indices[count] = j
        count += np.uint64(close[j])
    found = np.int64(count)
    for a in range(found):
        other = indices[a]
        for k in range(ROWS):
            near[k, a] = table[k, other]
        near[ROWS, a] = data.volumes[other]
    padded = -(-found // _PADDING) * _PADDING
    for a in range(found, padded):
        near[ROWS, a] = 0.0
    data.anchor[0], data.anchor[1], data.anchor[2], data.anchor[3] = x, y, z, padded
