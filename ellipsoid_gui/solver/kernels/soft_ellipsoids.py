"""The descent of rigid ellipsoids on an energy of `pair_energies`, with their wall and homologs."""

from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import lean, lean_kernel
from ellipsoid_gui.geometry.wall import Wall
from ellipsoid_gui.solver.kernels.lbfgs import State, advance
from ellipsoid_gui.solver.kernels.pair_energies import Neighbours, add_pairs
from ellipsoid_gui.solver.kernels.region import Region, project, pull_back
from ellipsoid_gui.solver.kernels.rigid import COLUMNS, Bodies, finish, place


class Descent(NamedTuple):
    power: float  # the p of the overlaps' norm, or 0 for the contact energy
    scale: float  # of the bodies towards each other; the wall meets them at full size
    stiffness: float  # of wall and homologs
    evaluations: int
    reach: float  # the most that a coordinate changes in a step
    progress: float  # it ends when ten steps gain less than this share
    enough: float  # or at this energy


@lean_kernel
def descend(
    x: Floats,
    scratch: Floats,
    region: Region,
    bodies: Bodies,
    image: Wall | None,
    near: Neighbours,
    state: State,
    how: Descent,
) -> tuple[float, float, int, bool]:
    """Move x to the lowest point that is found within `region`, and leave `bodies` there.

    Returns the energy before and after, the evaluations made, and whether it has settled. It also
    ends where `near` has gone out of date. `scratch` has three rows of x's size, and ends with the
    gradient in its first.
    """
    g, u, lowest = scratch[0], scratch[1], scratch[2]
    _copy(u, x)
    first = least = 0.0
    done, settled, is_last = 0, False, False
    while True:
        place(x, bodies)
        energy = add_pairs(bodies, near, how.power, how.scale)
        energy += finish(x, bodies, image, how.stiffness, g)
        if done == 0:
            first = energy
        done += 1
        is_lowest = done == 1 or energy < least
        if is_last or (is_lowest and done >= how.evaluations):
            return first, energy, done, settled
        if is_lowest:
            least = energy
            _copy(lowest, x)
        pull_back(region, u, g)
        settled = energy <= how.enough or not advance(state, u, energy, g, how.reach, how.progress)
        project(region, u, x)
        is_last = settled or done >= how.evaluations or _has_left_list(x, near)
        if is_last:
            _copy(x, lowest)


@lean
def _has_left_list(x: Floats, near: Neighbours) -> bool:
    farthest = 0.0
    for i in range(len(near.listed_at)):
        squared = 0.0
        for k in range(3):
            squared += (x[COLUMNS * i + k] - near.listed_at[i, k]) ** 2
        farthest = max(farthest, squared)
    return farthest > near.skin * near.skin


@lean
def _copy(out: Floats, source: Floats) -> None:
    for k in range(len(out)):
        out[k] = source[k]
