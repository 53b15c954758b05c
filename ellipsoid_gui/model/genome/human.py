"""The human cell of Uhler and Wright, section 5, and its random variation."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.geometry.placement import ellipsoid_volume, with_volume
from ellipsoid_gui.model.chromosomes import UNKNOWN, copy_names, name_key
from ellipsoid_gui.model.genome.iscn import bands, complement
from ellipsoid_gui.model.problem import Body, Container, Problem, lengths

UM3_PER_MBP = 0.15
# µm³, from the paper's table of territory volumes.
VOLUMES = {
    "1": 37.05, "2": 36.45, "3": 29.85, "4": 28.65, "5": 27.15, "6": 25.65, "7": 23.85, "8": 21.90,
    "9": 21.00, "10": 20.25, "11": 20.10, "12": 19.80, "13": 17.10, "14": 15.90, "15": 15.00,
    "16": 13.35, "17": 11.85, "18": 11.40, "19": 9.45, "20": 9.30, "21": 7.05, "22": 7.50,
    "X": 23.25, "Y": 8.70,
}  # fmt: skip
AXIS_RATIOS = (4.4, 2.9, 1.0)
# "measured" is that of whole chromosomes in the structures of Tan et al. 2018.
TERRITORY_SHAPES = {"paper": AXIS_RATIOS, "measured": (2.2, 1.4, 1.0), "round": (1.0, 1.0, 1.0)}
VOLUME_SPREAD, RATIO_SPREAD = 0.02, 0.10  # standard deviations, as shares of the mean
NUCLEUS_RATIOS = {"sphere": (1.0, 1.0, 1.0), "flat": (4.0, 2.0, 1.0)}
DEFAULT_VOLUME = 1000.0


class Sex(StrEnum):
    XY = "xy"
    XX = "xx"


def territories(sex: Sex) -> tuple[Body, ...]:
    """The 46 mean territories of a human cell. X and Y are no pair."""
    paired = [name for name in VOLUMES if name.isdigit() or (name == "X" and sex is Sex.XX)]
    names = [(name + copy, name) for name in paired for copy in "ab"]
    if sex is Sex.XY:
        names += [("X", "X"), ("Y", "Y")]
    return tuple(
        Body(name, with_volume(AXIS_RATIOS, VOLUMES[group]), group) for name, group in names
    )


def axis_ratios(given: str | Sequence[float]) -> tuple[float, ...]:
    """The ratios of one of the `TERRITORY_SHAPES`, or these numbers checked."""
    if isinstance(given, str) and given.strip().lower() in TERRITORY_SHAPES:
        return TERRITORY_SHAPES[given.strip().lower()]
    try:
        numbers = None if isinstance(given, str) else tuple(map(float, given))
    except (TypeError, ValueError):
        numbers = None
    if numbers is None:
        names = ", ".join(TERRITORY_SHAPES)
        raise InputError(f"the axis ratios must be numbers or one of {names}, not {quoted(given)}")
    return lengths(numbers, "the axis ratios")


def shape_name(ratios: Sequence[float]) -> str | None:
    """Which of the `TERRITORY_SHAPES` has these ratios, if any."""
    return next((name for name, each in TERRITORY_SHAPES.items() if each == tuple(ratios)), None)


def common_ratios(bodies: Sequence[Body]) -> tuple[float, ...] | None:
    """Each mean axis over the shortest, if that is the same for all bodies."""
    means = np.array([body.mean_semi_axes or body.semi_axes for body in bodies])
    ratios = means / means.min(axis=1, keepdims=True)
    if not np.allclose(ratios, ratios[0], rtol=1e-9, atol=0):
        return None
    return tuple(float(f"{ratio:.13g}") for ratio in ratios[0])


def rearranged(bodies: Sequence[Body], iscn: str) -> tuple[Body, ...]:
    """The territories of a karyotype in ISCN, with the sizes and shapes of these human ones.

    Each part of a derivative has its share of the volume of the chromosome that it comes from.
    """
    found, given = complement.read(iscn), {name_key(b.chromosome): b for b in reversed(bodies)}
    normal = {name: given[name_key(name)] for name in VOLUMES if name_key(name) in given}
    volumes = {name: float(ellipsoid_volume(body.semi_axes)) for name, body in normal.items()}
    factors = np.array([volume / VOLUMES[name] for name, volume in volumes.items()] or [1.0])
    scale = float(np.median(factors))
    # Builds of the human genome differ by less than 7%. A mouse has 7 chromosomes as near.
    is_human = (np.abs(factors / scale - 1) < 0.07).sum() >= 19 or any(b.iscn for b in bodies)
    if not is_human or len(bodies[0].semi_axes) != 3:
        raise InputError(
            "a karyotype in ISCN is for a human cell in three dimensions; this is none"
        )
    volumes = {name: scale * volume for name, volume in VOLUMES.items()} | volumes
    per_bp = {name: volume / bands.length(name) for name, volume in volumes.items()}
    per_bp[UNKNOWN] = scale * UM3_PER_MBP / 1e6
    made = []
    for kind in found.kinds:
        like = normal.get([*complement.named_after(kind.name), kind.name][0], bodies[0])
        if kind.name not in normal:
            size = sum(per_bp[part.chromosome] * part.length for part in kind.parts)
            like = Body(kind.name, with_volume(like.semi_axes, size or volumes[kind.name]))
        like = replace(like, group=kind.name, parts=kind.parts, iscn=found.text)
        made += [replace(like, name=name) for name in copy_names(kind.name, kind.copies)]
    return tuple(made)


def nucleus(
    shape: str | Sequence[float] | Container, volume: float | None, like: Container
) -> Container:
    """A nucleus from `sphere`, `flat` or semi-axes.

    A named shape without a volume takes that of `like`.
    """
    if isinstance(shape, Container):
        return shape if volume is None else shape.resized(volume)
    dimension = len(like.semi_axes)
    if isinstance(shape, str):
        if shape not in NUCLEUS_RATIOS:
            raise InputError(f"the nucleus must be sphere, flat or semi-axes, not {quoted(shape)}")
        ratios = (NUCLEUS_RATIOS[shape] + (1.0,) * dimension)[:dimension]
        return Container(ratios).resized(like.volume if volume is None else volume)
    if len(shape) != dimension:
        raise InputError(f"the nucleus needs {dimension} semi-axes, not {len(shape)}")
    container = replace(like.fitted(), semi_axes=tuple(shape))
    return container if volume is None else container.resized(volume)


def flattened(container: Container, flatness: float) -> Container:
    """A nucleus of the same volume, with axes that fall evenly from `flatness` to 1.

    For 4 they are 4:2:1.
    """
    if flatness < 1:
        raise InputError("flatness is the longest axis over the shortest, so it is at least 1")
    ratios = tuple(np.geomspace(flatness, 1.0, len(container.semi_axes)))
    return replace(container, semi_axes=ratios).resized(container.volume)


def drawn(problem: Problem, seed: int) -> Problem:
    """Draw each body's volume, and its axes relative to the shortest, around their means."""
    random = stream(seed, Purpose.TERRITORIES)
    bodies = []
    for body in problem.bodies:
        mean = np.array(body.mean_semi_axes or body.semi_axes)
        volume = float(ellipsoid_volume(mean)) * random.normal(1.0, VOLUME_SPREAD)
        factors = np.maximum(random.normal(1.0, RATIO_SPREAD, len(mean)), RATIO_SPREAD)
        factors[mean == mean.min()] = 1.0  # which also keeps a sphere a sphere
        semi_axes = with_volume(mean * factors, volume)
        varied = replace(body, semi_axes=semi_axes, mean_semi_axes=tuple(mean))
        bodies.append(body if body.pinned else varied)
    return replace(problem, bodies=tuple(bodies))


def undrawn(problem: Problem) -> Problem:
    """The mean territories that these were drawn around. Pinned ones stay as they are."""
    bodies = (
        body
        if body.pinned or body.mean_semi_axes is None
        else replace(body, semi_axes=body.mean_semi_axes, mean_semi_axes=None)
        for body in problem.bodies
    )
    return replace(problem, bodies=tuple(bodies))


class Recipe(NamedTuple):
    """All that makes a built-in human cell's territories, but for the seed."""

    sex: Sex = Sex.XY  # without effect beside `iscn`
    spread: bool = True
    ratios: tuple[float, ...] | None = None  # None for the paper's
    iscn: str | None = None

    def problem(self, container: Container, seed: int) -> Problem:
        problem = Problem(container, _means(self.sex, self.ratios, self.iscn))
        return drawn(problem, seed) if self.spread else problem

    def gives(self, problem: Problem, seed: int, tolerance: float = 0.0) -> bool:
        """Whether the recipe gives this problem's territories; by default to the last digit."""
        means = _means(self.sex, self.ratios, self.iscn)
        mine, theirs = (
            [(b.name, b.group, b.traits) for b in each] for each in (means, problem.bodies)
        )
        return mine == theirs and np.allclose(
            self.problem(_ROOMY, seed).semi_axes, problem.semi_axes, rtol=tolerance, atol=0
        )


_ROOMY = Container((1e3,) * 3)


@lru_cache(maxsize=32)
def _means(sex: Sex, ratios: tuple[float, ...] | None, iscn: str | None) -> tuple[Body, ...]:
    """The mean territories of a recipe.

    They come by the same arithmetic as `Changes`, so that a command repeats a cell to the last
    digit.
    """
    bodies = territories(sex) if iscn is None else rearranged(territories(Sex.XY), iscn)
    if ratios is None:
        return bodies
    if len(ratios) != 3:
        raise InputError("the axis ratios need 3 numbers")
    return tuple(
        replace(body, semi_axes=with_volume(ratios, float(ellipsoid_volume(body.semi_axes))))
        for body in bodies
    )


def iscn_of(bodies: Sequence[Body]) -> complement.Complement | None:
    """The karyotype that these bodies were made from, as long as they still are its chromosomes."""
    if (text := bodies[0].iscn) is None:
        return None
    try:
        found = complement.read(text)
    except InputError:  # a file was edited by hand; its territories hold all the same
        return None
    listed = [(kind.name, kind.parts) for kind in found.kinds for _ in range(kind.copies)]
    return found if listed == [(body.chromosome, body.parts) for body in bodies] else None


def recognise(problem: Problem, seed: int) -> Recipe | None:
    """The recipe with which this seed gives these territories, if there is one."""
    bodies = problem.bodies
    if problem.dimension != 3 or problem.units != "µm":
        return None
    found = iscn_of(bodies)
    if found is None and len(bodies) != 46:
        return None
    sex = Sex.XY if any(body.chromosome == "Y" for body in bodies) else Sex.XX
    ratios = common_ratios(bodies)
    shapes = [None, ratios] if ratios in (None, AXIS_RATIOS) else [ratios]
    recipes = [
        Recipe(sex, spread, shape, found.text if found else None)
        for shape in dict.fromkeys(shapes)
        for spread in (True, False)
    ]
    near = [each for each in recipes if each.gives(problem, seed, 1e-12)]
    return max(near, key=lambda each: each.gives(problem, seed), default=None)
