"""What is packed, and into what."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cached_property
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.arrays import Floats, Ints, Mask, frozen
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.schema import Name
from ellipsoid_gui.geometry.nuclei import KINDS, Nucleus, Shape
from ellipsoid_gui.geometry.nuclei.image import Image
from ellipsoid_gui.geometry.nuclei.interface import FIT_TOLERANCE
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.geometry.voxels.mask import Voxels
from ellipsoid_gui.model.chromosomes import MAX_PARTS, Chromosomes, Part

_KEEPS_ITS_SIZE = Note(
    "image-keeps-its-size",
    "a nucleus from an image keeps its size and shape; take its fitted ellipsoid, "
    "or scale the territories",
    fill="",
)

_MOST_FILL = 5.0  # a share, so 89 is taken for the slip that it is


class Measure(StrEnum):
    TRACE = "trace"  # the largest sum of semi-axes of an ellipsoid inside both bodies
    DEPTH = "depth"  # rᵢ + rⱼ − |cᵢ − cⱼ|, when all bodies are spheres


def lengths(values: Iterable[float], key: str = "semi_axes") -> tuple[float, ...]:
    result = tuple(map(float, values))
    if not 1 <= len(result) <= limits.MAX_DIMENSION:
        raise InputError(f"{key} needs 1 to {limits.MAX_DIMENSION} numbers, not {len(result)}")
    for value in result:
        if not value > 0 or math.isinf(value):
            raise InputError(f"{key} must be positive and finite, not {value:g}")
        if not limits.MIN_LENGTH <= value <= limits.MAX_LENGTH:
            raise InputError(
                f"{key} must lie between {limits.MIN_LENGTH:g} and {limits.MAX_LENGTH:g}, "
                f"not {value:g}; use other units"
            )
    return result


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.4g}" for value in values)


@dataclass(frozen=True)
class Container:
    """The nucleus: centred and axis-aligned. For a box, `semi_axes` are its half-sides.

    One `of_image` has its centroid at 0, and `semi_axes` are the half-sides of a box around it.
    """

    semi_axes: tuple[float, ...]
    shape: Shape = Shape.ELLIPSOID
    image: Voxels | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "semi_axes", lengths(self.semi_axes))
        object.__setattr__(self, "shape", Shape(self.shape))
        if (self.shape is Shape.IMAGE) != (self.image is not None):
            raise InputError("a nucleus has a mask if its shape is image, and only then")
        if self.image is not None:
            # Only the unit of length may differ, as it does inside a run.
            factors = np.divide(self.semi_axes, self.image.half_sides[: len(self.semi_axes)])
            if len(factors) != 3 or np.ptp(factors) > 1e-9 * factors[0]:
                raise InputError(_KEEPS_ITS_SIZE)

    @classmethod
    def of_image(cls, image: Voxels) -> "Container":
        return cls(image.half_sides, Shape.IMAGE, image)

    def __getstate__(self) -> dict[str, object]:
        """For a worker process: without the geometry, which may be large."""
        return {key: value for key, value in vars(self).items() if key != "nucleus"}

    @cached_property
    def nucleus(self) -> Nucleus:
        """All its geometry."""
        if self.image is not None:
            return Image(self.semi_axes, self.image)
        return KINDS[self.shape](self.semi_axes)

    @property
    def origin(self) -> Floats:
        """Add it to centres to have them as files do: in the frame of the image, if any."""
        return np.zeros(len(self.semi_axes)) if self.image is None else self.image.origin

    def fitted(self) -> "Container":
        """Of an image, the ellipsoid with its proportions and volume. Any other stays as it is."""
        if self.image is None:
            return self
        return Container(self.image.fitted_semi_axes).resized(self.volume)

    @property
    def volume(self) -> float:
        return self.nucleus.volume

    @property
    def diameter(self) -> float:
        return self.nucleus.diameter

    @property
    def is_ball(self) -> bool:
        return self.is_ellipsoid and min(self.semi_axes) == max(self.semi_axes)

    def growth_to_hold(self, semi_axes: Sequence[float]) -> float:
        return self.nucleus.growth_to_hold(semi_axes)

    @property
    def is_ellipsoid(self) -> bool:
        """Whether its semi-axes say all about it, to the paper and to other programs."""
        return self.shape is Shape.ELLIPSOID

    def resized(self, volume: float) -> "Container":
        """The same proportions with another volume."""
        if not isinstance(volume, Real) or not 0 < volume < math.inf:
            raise InputError(f"the volume must be a positive number, not {quoted(volume)}")
        if self.image is not None:
            raise InputError(_KEEPS_ITS_SIZE)
        factor = (volume / self.volume) ** (1 / len(self.semi_axes))
        return replace(self, semi_axes=tuple(axis * factor for axis in self.semi_axes))


@dataclass(frozen=True)
class Body:
    """A territory as prescribed. Bodies of one `group` are homologs; a pinned one does not move.

    `mean_semi_axes` is the shape that `semi_axes` was drawn around, if it was drawn.
    """

    name: Name
    semi_axes: tuple[float, ...]
    group: Name | None = None
    pinned: bool = False
    mean_semi_axes: tuple[float, ...] | None = None
    color: Name | None = None  # as #rrggbb
    organiser: bool | None = None  # of a nucleolus; None for as its genome has it
    parts: tuple[Part, ...] = ()  # of a derivative chromosome, in their order
    iscn: Name | None = (
        None  # the karyotype that it was made from, which edits may have left behind
    )

    def __post_init__(self) -> None:
        axes = lengths(self.semi_axes)
        object.__setattr__(self, "semi_axes", axes)
        if max(axes) > limits.MAX_ASPECT * min(axes):
            raise InputError(
                f"semi-axes {listed(axes)} differ by more than the limit of {limits.MAX_ASPECT:g}:1"
            )
        if self.mean_semi_axes is not None:
            means = lengths(self.mean_semi_axes, "mean_semi_axes")
            object.__setattr__(self, "mean_semi_axes", means)
            if len(means) != len(axes):
                raise InputError(f"mean_semi_axes needs {len(axes)} numbers, not {len(means)}")
        if self.color is not None and not re.fullmatch("#[0-9a-fA-F]{6}", self.color):
            raise InputError(f"a colour must look like #1f6fc0, not {quoted(self.color)}")
        for text in (self.name, self.group or ""):
            if len(text) > limits.MAX_NAME_LENGTH:
                raise InputError(f"a name may have at most {limits.MAX_NAME_LENGTH} characters")
        schema.check(self, self.traits)
        if len(self.parts) > MAX_PARTS:
            raise InputError(f"a chromosome may have at most {MAX_PARTS} parts")

    @property
    def traits(self) -> dict[str, Any]:
        """The fields after `color` that are set. They belong to its chromosome, in any units."""
        return {f.name: value for f in _TRAITS if (value := getattr(self, f.name)) != f.default}

    @property
    def chromosome(self) -> str:
        """The name of the chromosome that it is a copy of."""
        return self.group or self.name

    @property
    def is_sphere(self) -> bool:
        return min(self.semi_axes) == max(self.semi_axes)


_TRAITS = fields(Body)[schema.names(Body).index("color") + 1 :]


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
        """Rounded up to three digits."""
        return float(f"{1.005 * self.container.volume * self.growth_to_fit**self.dimension:.3g}")

    @property
    def fill_to_fit(self) -> float:
        """Rounded down to a percent. In an image a fit is found by search, so with room."""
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
        """With all bodies scaled alike, so that they hold this share of the container."""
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
        """λ (rᵢ + rⱼ) for each pair, with r the prescribed longest semi-axis."""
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
