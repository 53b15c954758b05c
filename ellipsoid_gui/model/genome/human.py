"""The human cell of Uhler and Wright, section 5, and its random variation."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum

import numpy as np

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.geometry.placement import ellipsoid_volume, with_volume
from ellipsoid_gui.model.problem import Body, Container, Problem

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
    """The 46 mean territories. X and Y are no pair."""
    paired = [name for name in VOLUMES if name.isdigit() or (name == "X" and sex is Sex.XX)]
    names = [(name + copy, name) for name in paired for copy in "ab"]
    if sex is Sex.XY:
        names += [("X", "X"), ("Y", "Y")]
    return tuple(
        Body(name, with_volume(AXIS_RATIOS, VOLUMES[group]), group) for name, group in names
    )


def nucleus(
    shape: str | Sequence[float] | Container, volume: float | None, like: Container
) -> Container:
    """`sphere`, `flat` or semi-axes. A named shape without a volume takes that of `like`."""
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
    """The same volume, with axes that fall evenly from `flatness` to 1: for 4, 4:2:1."""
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


def human_problem(container: Container, sex: Sex, seed: int, spread: bool) -> Problem:
    problem = Problem(container, territories(sex))
    return drawn(problem, seed) if spread else problem


def recognise(problem: Problem, seed: int) -> tuple[Sex, bool] | None:
    """The sex and spread with which this seed gives exactly these territories, if any does."""
    for sex in Sex:
        means = territories(sex)
        if [(b.name, b.group) for b in means] != [(b.name, b.group) for b in problem.bodies]:
            continue
        if problem.dimension != 3 or problem.units != "µm" or any(b.traits for b in problem.bodies):
            return None
        for spread in (True, False):
            made = human_problem(Container((1e3,) * 3), sex, seed, spread)
            if np.allclose(made.semi_axes, problem.semi_axes, rtol=1e-12, atol=0):
                return sex, spread
    return None
