"""Nucleoli: spheres that are crowded like the rest, and T times each organiser's distance to the
nearest of them.
"""

import math
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.jit import lean
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.sampling.cell import REFERENCE_VOLUME, Cell, Strength
from ellipsoid_gui.sampling.kernels.state import State, distance
from ellipsoid_gui.sampling.needs import Found, Need, Sources

_SHARE = Strength(
    "nucleolus_share", "Their share", 0.03, 1.0, "the share of the nucleus that all nucleoli take"
)
STRENGTHS = (
    Strength(
        "nucleoli", "Nucleoli", 1, 20, "how many, if any chromosome has an organiser", whole=True
    ),
    _SHARE,
    Strength(
        "nucleolus_pull", "Pull of nucleoli", 0.5, 100.0,
        "how strongly they draw the chromosomes that organise them",
    ),
)  # fmt: skip
MODELS = ("full",)

_LARGEST_SHARE = 0.5
_ROOM_TO_MOVE = 0.8


def _find_organisers(sources: Sources) -> Found[Mask]:
    if (marked := traits.organisers(sources.problem, sources.genome)).any():
        return Found(marked)
    text = "No chromosome is marked as a nucleolar organiser: there is no nucleolus."
    return Found(marked, False, (Note("no-organisers", text),))


ORGANISERS = Need("nucleolar organisers", _find_organisers)
NEEDS = (ORGANISERS,)


class Nucleoli(NamedTuple):
    pull: float
    first: int  # the bodies from here on are nucleoli
    organisers: Ints
    is_organiser: Ints


def bodies(cell: Cell) -> list[float]:
    count, share = int(cell.strengths["nucleoli"]), cell.strengths[_SHARE.name]
    if share > _LARGEST_SHARE:
        raise InputError(
            f"nucleoli that take {share:.0%} of the nucleus leave no room for the chromosomes; "
            f"the most is {_LARGEST_SHARE:.0%}"
        )
    if not (count and share and cell[ORGANISERS].any()):
        return []
    radius = with_volume((1, 1, 1), share * REFERENCE_VOLUME / count)[0]
    widest = _ROOM_TO_MOVE / cell.problem.nucleus.growth_to_hold((1.0, 1.0, 1.0))
    if radius > widest and share != _SHARE.default:
        raise InputError(
            f"a nucleolus of {share / count:.1%} of the nucleus has no room to move in it; "
            f"at most {share / count * (widest / radius) ** 3:.1%} has"
        )
    return [min(radius, widest)] * count  # the usual share gives way in a very flat nucleus


def describe(cell: Cell) -> str:
    if not (radii := bodies(cell)):
        return ""
    share = len(radii) * 4 / 3 * math.pi * radii[0] ** 3 / REFERENCE_VOLUME
    marked = (body for body, on in zip(cell.problem.bodies, cell[ORGANISERS], strict=True) if on)
    names = ", ".join(dict.fromkeys(body.group or body.name for body in marked))
    count = "a nucleolus" if len(radii) == 1 else f"{len(radii)} nucleoli"
    pull = cell.strengths["nucleolus_pull"]
    return f"{count} ({share:.1%} of the nucleus) drawing {names} (strength {pull:g})"


def prepare(cell: Cell, semi_axes: Floats) -> Nucleoli:
    first = len(organisers := cell[ORGANISERS])
    pull = cell.strengths["nucleolus_pull"] if len(semi_axes) > first else 0.0
    return Nucleoli(pull, first, np.flatnonzero(organisers), organisers.astype(np.int64))


@lean
def energy(data: Nucleoli, state: State, i: int, once: bool) -> float:
    if data.pull == 0.0:
        return 0.0
    if i < data.first:
        return data.pull * _to_nearest(data, state, i) if data.is_organiser[i] else 0.0
    total = 0.0
    for k in range(len(data.organisers)):
        total += _to_nearest(data, state, data.organisers[k])
    return data.pull * total


@lean
def _to_nearest(data: Nucleoli, state: State, i: int) -> float:
    least = math.inf
    for j in range(data.first, len(state.centers)):
        least = min(least, distance(state, i, j))
    return least
