"""Which balls meet, without looking at every pair."""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.jit import helper, kernel


@helper
def sweep(centers: Floats, radii: Floats, order: Ints, out: Ints) -> int:
    """Write the pairs with |cᵢ − cⱼ| < rᵢ + rⱼ into `out`, as far as they fit, and count them.

    `order` is kept sorted by each ball's least first coordinate; a ball is compared only with
    those that begin before it ends. Insertion sort suits an order that is nearly right already.
    """
    count, dimension = centers.shape
    for a in range(1, count):
        i, b = order[a], a
        while b > 0 and centers[order[b - 1], 0] - radii[order[b - 1]] > centers[i, 0] - radii[i]:
            order[b] = order[b - 1]
            b -= 1
        order[b] = i
    # Sorted copies, a row a coordinate, so that the distances from one ball vectorise.
    rows, reach, gaps = np.empty((dimension, count)), np.empty(count), np.empty(count)
    for a in range(count):
        reach[a] = radii[order[a]]
        for k in range(dimension):
            rows[k, a] = centers[order[a], k]
    found = 0
    for a in range(count):
        end, last = a + 1, count
        while end < last:  # bisect for the first ball that begins after this one ends
            middle = (end + last) // 2
            if rows[0, middle] - reach[middle] < rows[0, a] + reach[a]:
                end = middle + 1
            else:
                last = middle
        others = reach[a + 1 : end]
        for b in range(len(others)):
            gaps[b] = -((reach[a] + others[b]) ** 2)
        for k in range(dimension):
            others, own = rows[k, a + 1 : end], rows[k, a]
            for b in range(len(others)):
                gaps[b] += (others[b] - own) ** 2
        for b in range(len(others)):
            if gaps[b] < 0.0:
                if found < len(out):
                    i, j = order[a], order[a + 1 + b]
                    out[found, 0], out[found, 1] = min(i, j), max(i, j)
                found += 1
    return found


@kernel
def refreshed(centers: Floats, radii: Floats, order: Ints, buffer: Ints) -> tuple[Ints, int]:
    """`sweep` into the buffer, or into a larger one if need be. Returns it and the count."""
    while True:
        count = sweep(centers, radii, order, buffer)
        if count <= len(buffer):
            return buffer, count
        buffer = np.empty((count + count // 2, 2), np.int64)
