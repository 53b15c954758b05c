"""Soft spheres: descent on the sum of squared depths, of pairs and into the wall."""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.jit import helper, kernel
from ellipsoid_gui.geometry.kernels.neighbours import refreshed
from ellipsoid_gui.solver.kernels.lbfgs import advance, new_state

BALL, BOX, ELLIPSOID = range(3)
_SKIN = 0.5  # the neighbour list holds until a sphere has moved this far (mean radii)
_WALL_WEIGHT = 2.0  # as if the sphere met its mirror image
_NO_ENERGY = 1e-17


class SoftSpheres(NamedTuple):
    radii: Floats  # towards the wall
    cores: Floats  # towards each other
    pinned: Mask
    container: int
    axes: Floats
    homologs: Ints
    targets: Floats


@kernel
def descend(
    centers: Floats, spheres: SoftSpheres, order: Ints, evaluations: int, progress: float
) -> tuple[Floats, bool]:
    """Move the centres downhill. Returns each sphere's energy, and whether it has ended."""
    count, dimension = centers.shape
    gradient, energies = np.empty((count, dimension)), np.empty(count)
    x, g, state = centers.reshape(-1), gradient.reshape(-1), new_state(centers.size)
    listed_at, reach = np.empty(centers.size), np.empty(count)
    for i in range(count):
        reach[i] = spheres.cores[i] + _SKIN
    pairs, found, moving = np.empty((8 * count, 2), np.int64), -1, True
    for done in range(evaluations):
        if found < 0 or _has_moved(x, listed_at, _SKIN / math.sqrt(dimension)):
            pairs, found = refreshed(centers, reach, order, pairs)
            for k in range(len(x)):
                listed_at[k] = x[k]
        energy = _energy(centers, spheres, pairs[:found], gradient, energies)
        if energy < _NO_ENERGY or not moving:
            return energies, True
        if done + 1 < evaluations:
            moving = advance(state, x, energy, g, 1.0, progress)
    return energies, False


@helper
def _has_moved(x: Floats, before: Floats, distance: float) -> bool:
    moved = 0
    for k in range(len(x)):
        moved += abs(x[k] - before[k]) > distance
    return moved > 0


@helper
def _energy(c: Floats, spheres: SoftSpheres, pairs: Ints, g: Floats, energies: Floats) -> float:
    count, dimension = c.shape
    cores, pinned = spheres.cores, spheres.pinned
    g.fill(0.0)
    energies.fill(0.0)
    for p in range(len(pairs)):
        i, j = pairs[p, 0], pairs[p, 1]
        _repel(c, i, j, cores[i] + cores[j], g, energies)
    for p in range(len(spheres.homologs)):
        _repel(c, spheres.homologs[p, 0], spheres.homologs[p, 1], spheres.targets[p], g, energies)
    if spheres.container == BALL:
        _ball_wall(c, spheres.radii, spheres.axes[0], g, energies)
    elif spheres.container == BOX:
        _box_wall(c, spheres.radii, spheres.axes, g, energies)
    else:
        _ellipsoid_wall(c, spheres.radii, spheres.axes, g, energies)
    total = 0.0
    for i in range(count):
        total += energies[i]
        if pinned[i]:
            for k in range(dimension):
                g[i, k] = 0.0
    return total


@helper
def _repel(c: Floats, i: int, j: int, target: float, g: Floats, energies: Floats) -> None:
    """(target − |cᵢ − cⱼ|)₊²"""
    squared = 0.0
    for k in range(c.shape[1]):
        squared += (c[i, k] - c[j, k]) ** 2
    if squared < target * target:
        distance = math.sqrt(squared) + 1e-300
        depth = target - distance
        energies[i] += 0.5 * depth * depth
        energies[j] += 0.5 * depth * depth
        force = 2.0 * depth / distance
        for k in range(c.shape[1]):
            push = force * (c[i, k] - c[j, k])
            g[i, k] -= push
            g[j, k] += push


@helper
def _ball_wall(c: Floats, radii: Floats, radius: float, g: Floats, energies: Floats) -> None:
    for i in range(len(c)):
        squared, room = 0.0, radius - radii[i]
        for k in range(c.shape[1]):
            squared += c[i, k] ** 2
        if squared > room * room:
            distance = math.sqrt(squared)
            energies[i] += _WALL_WEIGHT * (distance - room) ** 2
            for k in range(c.shape[1]):
                g[i, k] += 2.0 * _WALL_WEIGHT * (1.0 - room / distance) * c[i, k]


@helper
def _box_wall(c: Floats, radii: Floats, axes: Floats, g: Floats, energies: Floats) -> None:
    for i in range(len(c)):
        for k in range(c.shape[1]):
            depth = abs(c[i, k]) + radii[i] - axes[k]
            if depth > 0.0:
                energies[i] += _WALL_WEIGHT * depth * depth
                g[i, k] += 2.0 * _WALL_WEIGHT * math.copysign(depth, c[i, k])


@helper
def _ellipsoid_wall(c: Floats, radii: Floats, axes: Floats, g: Floats, energies: Floats) -> None:
    """The nearest point of the wall is c − τ n, with nₖ = cₖ/(aₖ² + τ) and |a n| = 1."""
    dimension, shortest, longest = len(axes), np.inf, 0.0
    for k in range(dimension):
        shortest, longest = min(shortest, axes[k]), max(longest, axes[k])
    n = np.empty(dimension)
    for i in range(len(c)):
        gauge = 0.0
        for k in range(dimension):
            gauge += (c[i, k] / axes[k]) ** 2
        if math.sqrt(gauge) + radii[i] / shortest <= 1.0:
            continue
        tau, width, length = -(shortest**2), (1.0 + math.sqrt(gauge)) * longest**2, 0.0
        for _ in range(50):
            width *= 0.5
            size, length = 0.0, 0.0
            for k in range(dimension):
                n[k] = (c[i, k] + 1e-9) / (axes[k] ** 2 + tau + width)  # off the planes of symmetry
                size += (axes[k] * n[k]) ** 2
                length += n[k] ** 2
            if size > 1.0:
                tau += width
        length = math.sqrt(length)
        depth = radii[i] + tau * length
        if depth > 0.0:
            energies[i] += _WALL_WEIGHT * depth * depth
            for k in range(dimension):
                g[i, k] += 2.0 * _WALL_WEIGHT * depth * n[k] / length
