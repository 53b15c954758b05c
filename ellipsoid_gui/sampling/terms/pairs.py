"""Attractions between chromosomes: −k Aᵢⱼ times the volume that each pair of territories shares.

The volume and k are those of `crowding`, so an attraction of 1 cancels the usual stiffness for that
pair, and −1 doubles it. `studies.fitting` finds the attractions that a Hi-C map asks for.
"""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.model.chromosomes import place_of
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.sampling.cell import Cell
from ellipsoid_gui.sampling.kernels.state import State, decay, single
from ellipsoid_gui.sampling.needs import Found, Need, Sources
from ellipsoid_gui.sampling.terms.crowding import MEAN_VOLUME

STRENGTHS = ()
MODELS = ("full",)

_HIGHEST = 100.0  # as for the stiffness


class Attractions(NamedTuple):
    values: Floats  # a row and a column for each chromosome; empty if there are none
    fitted_to: str


def _find_attractions(sources: Sources) -> Found[Attractions]:
    """From a table that gives each pair once, in either order. Any other pair has none."""
    table, names = sources.tables.get(ATTRACTIONS.name, {}), sources.problem.chromosomes.names
    named = dict.fromkeys([*table, *(other for row in table.values() for other in row)])
    places = {name: place_of(names, name) for name in named}
    if strangers := [name for name, place in places.items() if place is None]:
        raise InputError(f"there are attractions for {some(strangers)}, which the cell lacks")
    values = np.zeros((len(names) if table else 0,) * 2)
    for name, row in table.items():
        for other, value in row.items():
            if abs(value) > _HIGHEST:
                raise InputError(f"an attraction is from {-_HIGHEST:g} to {_HIGHEST:g}: {value:g}")
            values[places[name], places[other]] = values[places[other], places[name]] = value
    return Found(Attractions(values, sources.fitted_to), bool(table or sources.fitted_to))


ATTRACTIONS: Need[Attractions] = Need("attractions", _find_attractions, takes_table=True)
NEEDS = (ATTRACTIONS,)


class Pairs(NamedTuple):
    weights: Floats  # of each two territories


def per_volume(problem: Problem) -> float:
    """k: the energy of a unit of shared volume, in the problem's units."""
    return float(MEAN_VOLUME / problem.volumes.mean())


def describe(cell: Cell) -> str:
    values, source = cell[ATTRACTIONS]
    if not values.any():
        return ""
    return (
        f"an attraction for each of {np.count_nonzero(np.triu(values)):,} pairs of chromosomes "
        f"({values.min():+.2f} to {values.max():+.2f} times the volume that they share), "
        + (f"fitted to the Hi-C map {source}" if source else "as given")
    )


def prepare(cell: Cell, semi_axes: Floats) -> Pairs | None:
    """None without attractions: numba then compiles a sweep that holds nothing of this term."""
    values, problem = cell[ATTRACTIONS].values, cell.problem
    if not values.any():
        return None
    own, volumes = problem.chromosomes.of_body, problem.volumes
    weights = values[np.ix_(own, own)] * np.outer(volumes, volumes)
    np.fill_diagonal(weights, 0.0)
    return Pairs((-per_volume(problem) * (5 / (2 * math.pi)) ** 1.5 * weights).astype(single))


@lean
def energy(data: Pairs | None, state: State, i: int, once: bool) -> float:
    """The sum of `crowding.energy`, with a weight for each pair."""
    if data is None:
        return 0.0
    weights, own = data.weights, state.table
    if i >= len(weights):  # a nucleolus
        return 0.0
    total = single(0.0)
    for j in range(len(weights)):
        x, y, z = own[0, j] - own[0, i], own[1, j] - own[1, i], own[2, j] - own[2, i]
        xx, yy, zz = own[3, j] + own[3, i], own[4, j] + own[4, i], own[5, j] + own[5, i]
        xy, xz, yz = own[6, j] + own[6, i], own[7, j] + own[7, i], own[8, j] + own[8, i]
        a, b, c = yy * zz - yz * yz, xx * zz - xz * xz, xx * yy - xy * xy
        d, e, f = xz * yz - xy * zz, xy * yz - xz * yy, xy * xz - xx * yz
        root = single(1.0) / math.sqrt(xx * a + xy * d + xz * e)
        form = a * x * x + b * y * y + c * z * z + single(2.0) * (d * x * y + e * x * z + f * y * z)
        half_q = single(2.5) * root * root * form
        shared = weights[i, j] * root * decay(half_q)
        total += shared if half_q < single(5.0) else single(0.0)
    return float(total)
