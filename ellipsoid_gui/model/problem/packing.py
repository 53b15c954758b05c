"""A packing problem: bodies in a container, and whether they can fit."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats, Ints, Mask, frozen
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.geometry.nuclei import Nucleus
from ellipsoid_gui.geometry.nuclei.interface import FIT_TOLERANCE
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.model.chromosomes import Chromosomes
from ellipsoid_gui.model.problem.body import Body
from ellipsoid_gui.model.problem.container import Container
from ellipsoid_gui.model.problem.sizes import listed

_MOST_FILL = 5.0  # a share, so 89 is taken for the slip that it is


class Measure(StrEnum):
    TRACE = "trace"  # the largest sum of semi-axes of an ellipsoid inside both bodies
    DEPTH = "depth"  # rᵢ + rⱼ − |cᵢ − cⱼ|, when all bodies are spheres


def check_count(count: int) -> None:
    if count == 0:
        raise InputError("there are no bodies to pack")
    if count > limits.MAX_BODIES:
        raise InputError(f"{count:,} bodies are more than the limit of {limits.MAX_BODIES:,}")


@dataclass(frozen=True)
class Problem:
    container: Container
    bodies: tuple[Body, ...]
    units: str = "µm"

    def __post_init__(self) -> None:
        object.__setattr__(self, "bodies", tuple(self.bodies))
        check_count(len(self.bodies))
        for index in self._distinct:
            self._check_body(index)
        if self.measure is Measure.TRACE and self.dimension > 3:
            raise InputError(f"in {self.dimension} dimensions only spheres can be packed")
        pairs = sum(math.comb(len(members), 2) for members in self.groups.values())
        if pairs > limits.MAX_HOMOLOG_PAIRS:
            raise InputError(
                f"the groups make {pairs:,} homolog pairs, more than the limit of "
                f"{limits.MAX_HOMOLOG_PAIRS:,}"
            )

    @cached_property
    def _distinct(self) -> list[int]:
        """The first body of each shape."""
        return sorted({b.semi_axes: i for i, b in reversed(list(enumerate(self.bodies)))}.values())

    @cached_property
    def _growths(self) -> dict[int, float]:
        shapes = [self.bodies[i].semi_axes for i in self._distinct]
        return dict(zip(self._distinct, self.nucleus.growths_to_hold(shapes), strict=True))

    @property
    def growth_to_fit(self) -> float:
        """The least factor on the container's lengths with which it holds each body."""
        return max(self._growths.values())

    @property
    def volume_to_fit(self) -> float:
        """The volume at which the container holds each body, rounded up to three digits."""
        return float(f"{1.005 * self.container.volume * self.growth_to_fit**self.dimension:.3g}")

    @property
    def fill_to_fit(self) -> float:
        """The fill at which each body fits the container, rounded down to a percent.

        In an image a fit is found by search, so this leaves room.
        """
        percent = 99.5 if self.container.image is None else 95
        return math.floor(percent * self.fill / self.growth_to_fit**self.dimension) / 100

    @cached_property
    def misfit(self) -> str:
        """Why the bodies cannot be packed at all; empty if each fits the container in some pose."""
        container, growth = self.container, self._growths
        too_large = [i for i in growth if growth[i] > 1 + FIT_TOLERANCE / 2]
        if not too_large:
            return ""
        index = max(too_large, key=lambda i: max(self.bodies[i].semi_axes))
        if container.image is not None:
            fill = self.fill_to_fit
            return Note(
                "misfit",
                f"{self._place(index)} cannot fit {container.image.title} in any pose that was "
                f"tried: its semi-axes are {listed(self.bodies[index].semi_axes)}, the nucleus's "
                f"about {listed(container.image.fitted_semi_axes)}. Check the voxel size, make "
                "the territories rounder, or make them smaller"
                + (f": all fit at a fill of {fill:g}" if fill else ""),
                ratios="",
                fill=f"{fill:g}" if fill else "",
            )
        return (
            f"territory number {index + 1} ({quoted(self.bodies[index].name)}) cannot fit the "
            "nucleus in any pose: its semi-axes are "
            f"{listed(self.bodies[index].semi_axes)}, the nucleus's "
            f"{listed(container.semi_axes)}; at this shape, "
            f"a volume of {self.volume_to_fit:g} would hold every territory"
        )

    def check_fit(self) -> None:
        if self.misfit:
            raise InputError(self.misfit)

    def _place(self, index: int) -> str:
        return f"body {index + 1} ({quoted(self.bodies[index].name)})"

    def _check_body(self, index: int) -> None:
        body, room, place = self.bodies[index], self.container.semi_axes, self._place(index)
        if len(body.semi_axes) != self.dimension:
            raise InputError(
                f"{place} has {len(body.semi_axes)} semi-axes, but the container has {len(room)}"
            )
        if max(room) > limits.MAX_SCALE_RANGE * min(body.semi_axes):
            raise InputError(
                f"{place} is over {limits.MAX_SCALE_RANGE:g} times smaller than the container; "
                "are both in the same units?"
            )

    @property
    def nucleus(self) -> Nucleus:
        return self.container.nucleus

    @property
    def dimension(self) -> int:
        return len(self.container.semi_axes)

    @cached_property
    def measure(self) -> Measure:
        return Measure.DEPTH if all(body.is_sphere for body in self.bodies) else Measure.TRACE

    @cached_property
    def semi_axes(self) -> Floats:
        return frozen([body.semi_axes for body in self.bodies])

    @cached_property
    def pinned(self) -> Mask:
        return frozen([body.pinned for body in self.bodies], bool)

    @cached_property
    def size(self) -> float:
        """The mean semi-axis: the length to which every tolerance and radius is relative."""
        return float(self.semi_axes.mean())

    @property
    def volumes(self) -> Floats:
        return ellipsoid_volume(self.semi_axes)

    @property
    def fill(self) -> float:
        """The bodies' prescribed volume as a share of the container's. It can exceed 1."""
        return float(self.volumes.sum()) / self.container.volume

    def filled(self, fill: float) -> "Problem":
        """The problem with all bodies scaled alike, to hold this share of the container."""
        factor = (number(fill, "the fill", 1e-6, _MOST_FILL) / self.fill) ** (1 / self.dimension)

        def scaled(axes: Any) -> Any:
            return axes and tuple(factor * axis for axis in axes)

        bodies = (
            replace(
                body, semi_axes=scaled(body.semi_axes), mean_semi_axes=scaled(body.mean_semi_axes)
            )
            for body in self.bodies
        )
        return replace(self, bodies=tuple(bodies))

    @cached_property
    def chromosomes(self) -> Chromosomes:
        return Chromosomes([(body.name, body.group) for body in self.bodies])

    @cached_property
    def groups(self) -> dict[str, list[int]]:
        members = defaultdict(list)
        for index, body in enumerate(self.bodies):
            if body.group is not None:
                members[body.group].append(index)
        return dict(members)

    @cached_property
    def homolog_pairs(self) -> Ints:
        pairs = [pair for members in self.groups.values() for pair in combinations(members, 2)]
        return frozen(pairs, np.int64).reshape(-1, 2)

    def homolog_targets(self, factor: float) -> Floats:
        """Each homolog pair's distance λ (rᵢ + rⱼ), with r the prescribed longest semi-axis."""
        return np.asarray(factor * self.semi_axes.max(axis=1)[self.homolog_pairs].sum(axis=1))

    def movable(self, pairs: Ints) -> Mask:
        """The pairs of which at least one body is not pinned."""
        return np.asarray(~self.pinned[pairs].all(axis=1))

    def pair_name(self, pair: Iterable[int]) -> str:
        return " with ".join(self.bodies[index].name for index in pair)


def check_drawable(problem: Problem) -> None:
    if problem.dimension not in (2, 3):
        raise InputError(
            f"only 2 and 3 dimensions can be drawn, not {problem.dimension}; "
            "`ellipsoid-gui solve` packs spheres in any"
        )
