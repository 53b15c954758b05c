"""The whole cell behind some measured chromosomes, since those that were not painted crowd too."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.genome.organisms import ORGANISMS, diploid
from ellipsoid_gui.model.problem import Body, Container, Problem

NAMES = ("human", *ORGANISMS)
_ASSEMBLIES = {"human": r"grch|hg\d|chm13|hs1|human", "mouse": r"grcm|mm\d|mouse"}
_MOST = 0.8  # of the names must be the genome's
_SNUG = 0.97  # of the nucleus's axes, that a territory's may reach


def chromosomes(genome: str) -> list[Chromosome]:
    """Diploid, with one X and one Y."""
    if genome == "human":
        return karyotype.karyotype_of(human.territories(human.Sex.XY))
    return diploid(ORGANISMS[genome].base_pairs)


def recognised(names: Collection[str], assembly: str = "") -> str | None:
    """By the assembly, or else by the names. Those that a mouse has too are taken as human,
    unless they are all of a mouse's autosomes and no more."""
    for genome, pattern in _ASSEMBLIES.items():
        if re.search(rf"(?<![a-z])(?:{pattern})", assembly, re.I):
            return genome
    keys = set(map(name_key, names))
    if {key for key in keys if key.isdecimal()} == {str(k) for k in range(1, 20)}:
        return "mouse"
    for genome in ("human", "yeast"):
        if len(keys & {name_key(each.name) for each in chromosomes(genome)}) >= _MOST * len(keys):
            return genome
    return None


def filling(bodies: Sequence[Body], container: Container, fill: float) -> Problem:
    """The bodies, scaled to hold this share. One that would not fit is reshaped until it does."""
    problem = Problem(container, tuple(bodies)).filled(fill)
    shapes = {body.semi_axes: body for body in problem.bodies}
    fitting = {axes: _fitting(axes, container) for axes in shapes}
    return replace(
        problem, bodies=tuple(replace(b, semi_axes=fitting[b.semi_axes]) for b in problem.bodies)
    )


def _fitting(semi_axes: tuple[float, ...], container: Container) -> tuple[float, ...]:
    """Towards the proportions of the nucleus, at the same volume; failing that, smaller too."""
    own, room = np.sort(semi_axes)[::-1], np.sort(container.fitted().semi_axes)[::-1]
    volume, axes = float(np.prod(own)) * 4 * np.pi / 3, semi_axes
    for share in np.linspace(0.02, 1, 50):
        if container.nucleus.growth_to_hold(np.divide(axes, _SNUG).tolist()) <= 1:
            return axes
        axes = with_volume(own ** (1 - share) * room**share, volume)
    growth = container.nucleus.growth_to_hold(axes)
    return tuple(_SNUG * axis / max(growth, 1.0) for axis in axes)
