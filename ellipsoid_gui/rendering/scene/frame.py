"""All that a picture shows, and what follows from it without a camera."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from ellipsoid_gui.analysis import colors, territories
from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.look import Axis, Coloring, Inside, Isolation, Look, Shared
from ellipsoid_gui.model.measurements import Measurement, Values
from ellipsoid_gui.model.problem import Measure, Problem
from ellipsoid_gui.model.units import length, nucleus_volume
from ellipsoid_gui.rendering.scene.free_space import FreeSpace
from ellipsoid_gui.report import wording

FADED, PALE, OPENED, TRANSLUCENT = 0.06, 0.11, 0.25, 0.55  # opacities
_WORST, _MOST_SHARED = 5, 40  # pairs


@dataclass(frozen=True, eq=False)
class Planes:
    """Planes of the image in which a cell was measured, in the frame of its nucleus."""

    points: Floats  # (planes, rows, columns, 3)
    colors: Ints  # RGBA bytes, one for each point


@dataclass(frozen=True, eq=False)
class Crowd:
    """What a population adds: a cell's nucleoli; or in place of its bodies, a cloud of dots."""

    nucleoli: Floats | None  # centre and radius
    dots: Floats | None = None
    owners: Ints | None = None
    cells: int = 0  # that have dots
    out_of: int = 0
    planes: Planes | None = None
    known_axes: int = 3  # of a measured cell's nucleus
    lacking: int = 0  # its territories that were not seen, and that nobody hid


@dataclass(frozen=True, eq=False)
class Frame:
    """`placement` is where the bodies are drawn, which in a replay lies between two iterates.

    Colours and numbers come from `iterate` alone. It is None until the start has been measured.
    """

    configuration: Configuration
    placement: Placement
    iterate: Iterate | None = None
    look: Look = field(default_factory=Look)
    values: Values = field(default_factory=Values)
    space: FreeSpace | None = None
    title: str = ""
    move: tuple[Placement, Placement] | None = None  # the step that arrows show
    crowd: Crowd | None = None
    complete: bool = True  # all territories are there at their sizes, so that it has a fill

    def is_same_as(self, other: "Frame | None") -> bool:
        return other is not None and all(
            getattr(self, f.name) == getattr(other, f.name) for f in fields(self)
        )

    @property
    def problem(self) -> Problem:
        return self.configuration.problem

    @property
    def real(self) -> Placement:
        return self.placement if self.iterate is None else self.iterate.placement

    @property
    def inside(self) -> Inside:
        return self.look.inside if self.problem.dimension == 3 else Inside.WHOLE

    @property
    def is_flat(self) -> bool:
        return self.problem.dimension == 2 or self.inside is Inside.SECTION

    @property
    def axis(self) -> int:
        return list(Axis).index(self.look.axis) if self.problem.dimension == 3 else 2

    @property
    def plane(self) -> float:
        """Where it crosses its axis."""
        semi_axes = self.problem.container.semi_axes
        return self.look.plane * semi_axes[self.axis] if len(semi_axes) == 3 else 0.0

    @property
    def explosion(self) -> float:
        """None with a plane: a cut through bodies that were moved apart would mean nothing."""
        return self.look.explosion if self.inside is Inside.WHOLE else 0.0

    @cached_property
    def drawn(self) -> Placement:
        placement, factor = self.placement, 1 + self.explosion
        return placement if factor == 1 else replace(placement, centers=factor * placement.centers)

    @cached_property
    def coloring(self) -> tuple[Ints, colors.Legend | None]:
        overlaps = self.iterate.overlaps if self.iterate else None
        found, legend = colors.colored(self.problem, self.real, overlaps, self.look, self.values)
        if legend and self.crowd and self.crowd.dots is not None and self.pale.any():
            legend = replace(legend, colors=legend.colors[:-1], labels=legend.labels[:-1])
        return found, legend  # a cloud has no pale "others"

    @property
    def points(self) -> Measurement | None:
        found = self.configuration.measurement
        shown = found is not None and found.placement is self.placement and len(found.points)
        return found if shown and self.look.points and not self.is_flat else None

    @cached_property
    def shared_pairs(self) -> Ints:
        """Those whose shared region is drawn, the worst first."""
        look, iterate = self.look, self.iterate
        if iterate is None or look.shared is Shared.NONE:
            return np.empty((0, 2), np.int64)
        pairs = iterate.overlaps.pairs[np.argsort(-iterate.overlaps.values, kind="stable")]
        pairs = pairs[~np.isin(pairs, look.hidden).any(axis=1)]
        if look.shared is Shared.WORST:
            return pairs[:_WORST]
        wanted = np.isin(pairs, look.selection).sum(axis=1) >= (2 if len(look.selection) > 1 else 1)
        return pairs[wanted][:_MOST_SHARED]

    @cached_property
    def too_close(self) -> Mask:
        """Which pairs of homologs fall short of their distance."""
        targets = self.problem.homolog_targets(self.configuration.settings.homolog_lambda)
        return ~territories.reached(self.real.distances(self.problem.homolog_pairs), targets)

    def _in_focus(self) -> Mask:
        look, problem = self.look, self.problem
        focus = np.zeros(len(problem.bodies), bool)
        focus[self.shared_pairs] = True
        if not focus.any() and not (look.selection and look.isolation is not Isolation.OFF):
            return ~focus
        for body in look.selection:
            focus[body] = True
            if look.isolation is Isolation.HOMOLOGS:
                focus[territories.homologs_of(problem, body)] = True
            elif look.isolation is Isolation.NEIGHBOURS and self.iterate is not None:
                focus[[other for other, _ in self.iterate.overlaps.of(body)]] = True
        return focus

    @cached_property
    def pale(self) -> Mask:
        """Those without paint, where others have some."""
        if self.look.coloring is not Coloring.PAINT:
            return np.zeros(len(self.problem.bodies), bool)
        return colors.paint_of(self.problem, self.look) < 0

    @cached_property
    def opacities(self) -> Floats:
        """Bodies open up where there is something to see inside them."""
        opened = len(self.shared_pairs) or self.points is not None
        usual = OPENED if opened else TRANSLUCENT if self.look.translucent else 1.0
        opacities = np.where(self._in_focus(), usual, FADED * usual)
        opacities[self.pale] = opacities[self.pale].clip(max=PALE)
        opacities[list(self.look.faded)] = FADED * usual
        opacities[list(self.look.hidden)] = 0.0
        if self.crowd and self.crowd.dots is not None:
            opacities[:] = 0.0
        return opacities

    @property
    def solid(self) -> Mask:
        """The bodies that a click can meet."""
        return self.opacities > FADED

    @property
    def prominent(self) -> Mask:
        """Those of them that are named, and that hide what lies behind."""
        return self.solid & ~self.pale

    def caption(self) -> str:
        problem = self.problem
        size = f"Nucleus {nucleus_volume(problem)}"
        if problem.measure is Measure.DEPTH or not problem.units:
            size = wording.counted(problem)
        if self.crowd and self.crowd.known_axes < 3:  # its volume would be a guess
            across = " × ".join(f"{2 * axis:.3g}" for axis in problem.container.semi_axes[:2])
            size = (
                f"Nucleus {across} {problem.units}" if self.crowd.known_axes else "Nucleus unknown"
            )
        parts = [size, f"{problem.fill:.0%} full"] if self.complete else [size]
        if self.inside is not Inside.WHOLE:
            plane = self.plane + problem.container.origin[self.axis]  # as in the image, if any
            digits = 2 if problem.container.image is None else 4
            parts.append(f"{self.look.axis} = {length(plane, problem.units, digits)}")
        if self.explosion:
            parts.append(f"exploded ×{1 + self.explosion:.2g}")
        if (hidden := len(self.look.hidden) - (self.crowd.lacking if self.crowd else 0)) > 0:
            parts.append(f"{hidden} hidden")
        if self.crowd and self.crowd.dots is not None:
            cells, out_of = self.crowd.cells, self.crowd.out_of
            parts.append(f"centres in {cells:,}{f' of {out_of:,}' * (out_of > cells)} cells")
        elif self.crowd and self.crowd.nucleoli is not None:
            parts.append(f"{'nucleoli' if len(self.crowd.nucleoli) > 1 else 'nucleolus'} dark")
        return " · ".join(parts)


def side_by_side(measured: Configuration, iterate: Iterate | None, model: Frame) -> list[Frame]:
    """The measured cell, with its iterate, and the model in the same look."""
    real = replace(
        model, configuration=measured, placement=measured.placed(), iterate=iterate, move=None
    )
    frames = []
    for name, frame in (("Measured", real), ("Model", model)):
        largest = frame.iterate.max_overlap if frame.iterate else 0
        title = f"{name}: overlap {length(largest, frame.problem.units)}"
        frames.append(replace(frame, title=title))
    return frames


def between(first: Placement, second: Placement, share: float) -> Placement:
    """Part of the way from one iterate to the next, each body turning the shortest way."""
    turns = rotations.path(
        first.rotations, rotations.nearest_equivalent(second.rotations, first.rotations)
    )
    return Placement(
        first.centers + share * (second.centers - first.centers),
        turns(np.full(len(first.centers), share)),
        first.semi_axes + share * (second.semi_axes - first.semi_axes),
    )
