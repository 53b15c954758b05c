"""The whole cell behind some measured chromosomes, since those that were not painted crowd too."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.chromosomes import name_key, short_name
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.genome.iscn.complement import named_after
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.genome.organisms import ORGANISMS, diploid
from ellipsoid_gui.model.problem import Body, Container, Problem

NAMES = ("human", *ORGANISMS)
_ASSEMBLIES = {
    "human": r"grch|hg\d|chm13|hs1|hs37|b37|ncbi3[456]|human|sapiens",
    "mouse": r"grcm|mm\d|ncbim3|mouse|musculus",
    "fly": r"dm\d|bdgp|dmel|melanogaster|fly",
    "yeast": r"saccer|r64|s288c|cerevisiae|budding",
}
_ARM = re.compile(r"(\d)[lr]")  # as the fly's are named
_MOST = 0.8  # of the names must be the genome's
_SNUG = 0.97  # of the nucleus's axes, that a territory's may reach


def chromosomes(genome: str) -> list[Chromosome]:
    """The chromosomes of a built-in genome: diploid, with one X and one Y."""
    if genome == "human":
        return karyotype.karyotype_of(human.territories(human.Sex.XY))
    return diploid(ORGANISMS[genome].base_pairs)


def recognised(names: Collection[str], assembly: str = "") -> str | None:
    """The built-in genome of measured chromosomes, or None. A declared assembly alone decides.

    Without one, names that a mouse has too are taken as human, unless they are all of a mouse's
    autosomes and no more.
    """
    if assembly:
        patterns = ((name, rf"(?<![a-z])(?:{each})") for name, each in _ASSEMBLIES.items())
        return next((name for name, each in patterns if re.search(each, assembly, re.I)), None)
    if any(map(is_arm, names)) and set(counterparts(names, "234XY").values()) <= set("234xy"):
        return "fly"
    inactive = "xa" in map(name_key, names) or "Xi" in map(short_name, names)
    keys = set(counterparts(names, ["X"] if inactive else []).values())
    if {key for key in keys if key.isdecimal()} == {str(k) for k in range(1, 20)}:
        return "mouse"
    keys = {key for key in keys if not named_after(key)}  # ISCN's names say nothing against human
    for genome in ("human", "yeast"):
        if len(keys & {name_key(each.name) for each in chromosomes(genome)}) >= _MOST * len(keys):
            return genome
    return None


def is_arm(name: str) -> bool:
    return bool(_ARM.fullmatch(name_key(name)))


def are_arms_of_one(first: str, second: str) -> bool:
    return is_arm(first) and is_arm(second) and name_key(first)[0] == name_key(second)[0]


def counterparts(names: Iterable[str], model: Iterable[str]) -> dict[str, str]:
    """For each measured chromosome, the `name_key` of the model's that stands for it.

    Xa and Xi, the active and the inactive X, are each an X; and the arm 2L is of chromosome 2.
    A derivative that is written out, as der(22)t(9;22), is the model's der(22).
    """
    known, found = set(map(name_key, model)), {}
    for name in names:
        key = name_key(name)
        is_part = key not in known and (key in ("xa", "xi") or is_arm(name))
        found[name] = key[0] if is_part and key[0] in known else key
        if key not in known and (short := key[: key.find(")") + 1]) in known:
            found[name] = short
    return found


def volumes(names: Collection[str], assembly: str = "") -> dict[str, float]:
    """The volume of each measured chromosome whose size its genome tells."""
    genome = recognised(names, assembly)
    sizes = {name_key(each.name): each.volume for each in chromosomes(genome)} if genome else {}
    keys = counterparts(names, sizes).items()
    return {name: sizes[key] for name, key in keys if key in sizes and not is_arm(name)}


def filling(bodies: Sequence[Body], container: Container, fill: float) -> Problem:
    """Scale the bodies to this fill. One that would not fit is reshaped until it does."""
    problem = Problem(container, tuple(bodies)).filled(fill)
    shapes = {body.semi_axes: body for body in problem.bodies}
    fitting = {axes: _fitting(axes, container) for axes in shapes}
    return replace(
        problem, bodies=tuple(replace(b, semi_axes=fitting[b.semi_axes]) for b in problem.bodies)
    )


def _fitting(semi_axes: tuple[float, ...], container: Container) -> tuple[float, ...]:
    """Reshape semi-axes until they fit the nucleus.

    They go towards its proportions, at the same volume; failing that, they shrink too.
    """
    own, room = np.sort(semi_axes)[::-1], np.sort(container.fitted().semi_axes)[::-1]
    volume, axes = float(np.prod(own)) * 4 * np.pi / 3, semi_axes
    for share in np.linspace(0.02, 1, 50):
        if container.nucleus.growth_to_hold(np.divide(axes, _SNUG).tolist()) <= 1:
            return axes
        axes = with_volume(own ** (1 - share) * room**share, volume)
    growth = container.nucleus.growth_to_hold(axes)
    return tuple(_SNUG * axis / max(growth, 1.0) for axis in axes)
