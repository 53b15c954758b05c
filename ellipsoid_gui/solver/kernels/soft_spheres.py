"""Soft spheres: descent on the sum of squared depths, of pairs and into the wall."""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.jit import helper, kernel
from ellipsoid_gui.geometry.kernels import walls
from ellipsoid_gui.geometry.kernels.neighbours import refreshed
from ellipsoid_gui.geometry.wall import Wall
from ellipsoid_gui.model.homologs import Homologs
from ellipsoid_gui.solver.kernels.lbfgs import advance, new_state

_SKIN = 0.5  # the neighbour list holds until a sphere has moved this far (mean radii)
_NO_ENERGY = 1e-17


class SoftSpheres(NamedTuple):
    radii: Floats  # towards the wall
    cores: Floats  # towards each other
    pinned: Mask
    wall: Wall
    homologs: Homologs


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
    homologs, targets, _ = spheres.homologs
    for p in range(len(homologs)):  # as if they were larger spheres
        _repel(c, homologs[p, 0], homologs[p, 1], targets[p], g, energies)
    walls.push_spheres(spheres.wall, c, spheres.radii, g, energies)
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
