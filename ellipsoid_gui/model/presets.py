"""The paper's twelve scenarios, other organisms, and the examples of its section 3, by name."""

import difflib
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, Never

import numpy as np

from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.keywords import UNCHANGED, given
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.geometry.nuclei import Shape
from ellipsoid_gui.geometry.placement import Placement, with_volume
from ellipsoid_gui.model.configuration import Configuration, settings_for
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.model.genome.organisms import ORGANISMS
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.settings import Settings

DEFAULT = "flat-1000-apart"
PHILADELPHIA = "46,XX,t(9;22)(q34;q11.2)"
_SEARCH: dict[str, Any] = {"restarts": 10_000, "time_limit": 60.0}


def human_cell(
    nucleus: str | Sequence[float] | Container = "flat",
    volume: float | None = None,
    *,
    sex: str | None = None,
    spread: bool = True,
    ratios: str | Sequence[float] | None = None,
    iscn: str | None = None,
    seed: int = UNCHANGED,
    engine: str = UNCHANGED,
    shapes: str = UNCHANGED,
    norm: str = UNCHANGED,
    start: str = UNCHANGED,
    homologs: bool = UNCHANGED,
    homolog_penalty: float = UNCHANGED,
    homolog_lambda: float = UNCHANGED,
    restarts: int = UNCHANGED,
    time_limit: float | None = UNCHANGED,
    max_iterations: int | None = UNCHANGED,
    stopping: str = UNCHANGED,
    **unknown: Never,
) -> Configuration:
    """A human cell with the paper's 46 territories, drawn from the seed.

    Further keywords are `Settings`.

    `nucleus` is "sphere", "flat" (4:2:1), three semi-axes in µm, or a `Container`. `volume` is in
    µm³; a named shape has 1000 by default. `sex` is "xy" (the default) or "xx". `ratios` are those
    of every territory's axes: three numbers, "paper", "measured" or "round". `iscn` is a karyotype
    in place of the normal one; what is assumed in reading it comes as warnings.
    """
    settings = given(locals(), Settings, unset=UNCHANGED)
    for key in unknown:
        known = ", ".join(each.name for each in fields(Settings))
        raise InputError(f"there is no setting {quoted(key)}; there are {known}")
    usual = Container((1.0, 1.0, 1.0)).resized(human.DEFAULT_VOLUME)
    container = human.nucleus(nucleus, volume, usual)
    chosen = replace(settings_for(container, Settings()), **settings)
    sexed = None if sex is None else choice(human.Sex, sex, "sex")
    for note in Changes(sex=sexed, iscn=iscn).notes:
        warnings.warn(note, stacklevel=2)
    shape = None if ratios is None else human.axis_ratios(ratios)
    recipe = human.Recipe(sexed or human.Sex.XY, spread, shape, iscn)
    return Configuration(recipe.problem(container, chosen.seed), chosen)


def equal_spheres(
    count: int, radius: float, container: Container, **settings: Any
) -> Configuration:
    semi_axes = (radius,) * len(container.semi_axes)
    bodies = tuple(Body(str(number + 1), semi_axes) for number in range(count))
    return Configuration(Problem(container, bodies, units=""), Settings(**settings))


def _square(perturbation: float, seed: int) -> Configuration:
    """100 circles on a 10×10 lattice, each moved by up to `perturbation` lattice steps.

    The paper gives no radius. With this one the lattice's depth is a tenth of the diameter.
    """
    radius = 1 / 9.1
    square = equal_spheres(100, radius, Container((1.0, 1.0), Shape.BOX), seed=seed)
    line, step = np.linspace(radius - 1, 1 - radius, 10, retstep=True)
    centers = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    centers += perturbation * step * stream(seed, Purpose.START).uniform(-1, 1, centers.shape)
    placement = Placement.unturned(centers.clip(line[0], line[-1]), square.problem.semi_axes)
    return replace(square, placement=placement)


def _curved_hexagonal(rings: int, seed: int, oversize: float = 1.0, **search: Any) -> Configuration:
    """3k(k + 1) + 1 unit discs in the circle of Lubachevsky and Graham, 1 + 1/sin(π/6k)."""
    container = Container((1 + 1 / math.sin(math.pi / (6 * rings)),) * 2)
    count = 3 * rings * (rings + 1) + 1
    return equal_spheres(count, oversize, container, seed=seed, **(_SEARCH | search))


def _at_lattice_density(count: int, dimension: int, room: float, seed: int) -> Configuration:
    """Bodies of volume π, each with as much room as the densest lattice gives it."""
    ones = (1.0,) * dimension
    ball = Container(with_volume(ones, count * room))
    return equal_spheres(count, with_volume(ones, math.pi)[0], ball, seed=seed)


@dataclass(frozen=True)
class Preset:
    title: str
    look_for: str
    build: Callable[..., Configuration]  # takes seed=


def _scenario(shape: str, volume: int, apart: bool) -> Preset:
    homologs = "apart" if apart else "free"
    crowding = {
        500: "The territories need far more room than there is, so all of them overlap deeply.",
        1000: "The territories nearly fill the nucleus: watch the overlaps even out.",
        1600: "There is room enough: watch the overlap all but vanish.",
    }
    return Preset(
        f"{'Round' if shape == 'sphere' else 'Flat'} nucleus, {volume} µm³, homologs {homologs}",
        crowding[volume],
        partial(human_cell, shape, volume, homologs=apart),
    )


SCENARIOS = {
    f"{shape}-{volume}{'-apart' if apart else ''}": _scenario(shape, volume, apart)
    for apart in (False, True)
    for volume in (500, 1000, 1600)
    for shape in ("sphere", "flat")
}

EXAMPLES = {
    "five-circles": Preset(
        "Five circles",
        "Try new starts: some end in a ring (depth 0.4122), others with a circle trapped (0.5).",
        partial(equal_spheres, 5, 0.5, Container((1.0, 1.0))),
    ),
    "circles-150": Preset(
        "150 circles in a disc",
        "Honeycomb patches form, with six neighbours to a circle. Restarts make them larger.",
        partial(_at_lattice_density, 150, 2, math.sqrt(12)),
    ),
    "square-lattice": Preset(
        "100 circles in a square, from the lattice",
        "Nothing moves: no small step improves the square lattice, though better packings exist.",
        partial(_square, 0.0),
    ),
    "square-perturbed": Preset(
        "100 circles in a square, perturbed",
        "Honeycomb patches form. Compare the depth with the lattice's 0.02198, over a few starts.",
        partial(_square, 1.0),
    ),
    "spheres-200": Preset(
        "200 spheres in a ball",
        "Compare the neighbour counts of the interior spheres with the densest lattice's 12.",
        partial(_at_lattice_density, 200, 3, math.sqrt(18)),
    ),
    **{
        f"hexagonal-{count}": Preset(
            f"{count} discs, curved hexagonal",
            "The discs fit only just. The search ends in rings, with six arms that curve outwards.",
            partial(_curved_hexagonal, rings),
        )
        for rings, count in ((3, 37), (4, 61), (5, 91))
    },
    "oversized-37": Preset(
        "37 oversized discs",
        "Curved arms form, with equal overlaps. After shrinking the radii, the discs just touch.",
        partial(_curved_hexagonal, 3, oversize=1.1, restarts=5),
    ),
}

CELL_TYPES = {
    "fibroblast": Preset(
        "Human fibroblast",
        "A flat nucleus, with the proportions that the Integrated Genome Modeller uses for HFF "
        "cells (Alber lab), at the paper's 1000 µm³.",
        partial(human_cell, (7.84, 6.47, 2.45), 1000, spread=False, homologs=False),
    ),
    "lymphocyte": Preset(
        "Human lymphocyte",
        "A round nucleus, at the paper's 1000 µm³. Real ones are smaller; sampled radial positions "
        "depend on the shape and the fill alone.",
        partial(human_cell, "sphere", 1000, spread=False, homologs=False),
    ),
    "philadelphia": Preset(
        "Human, Philadelphia chromosome",
        f"{PHILADELPHIA} in a round nucleus. Where does der(22) lie, beside the normal 22? Sample "
        "many cells, and compare the two.",
        partial(human_cell, "sphere", 1000, spread=False, homologs=False, iscn=PHILADELPHIA),
    ),
}
CELLS = CELL_TYPES | {name: Preset(o.title, o.source, o.cell) for name, o in ORGANISMS.items()}
PRESETS = SCENARIOS | CELLS | EXAMPLES


def preset(name: str, seed: int = 1) -> Configuration:
    """Build one of the `PRESETS` by name. The seed draws the territories and the start."""
    if name not in PRESETS:
        near = difflib.get_close_matches(name, PRESETS, n=3)
        hint = f"did you mean {' or '.join(near)}?" if near else f"there are {', '.join(PRESETS)}"
        raise InputError(f"there is no preset {quoted(name)}; {hint}")
    return PRESETS[name].build(seed=Settings(seed=seed).seed)
