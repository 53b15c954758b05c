"""A problem, its settings, and, once there are any, a placement and a result."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.schema import Amount, Count
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.iterate import Iterate, Status
from ellipsoid_gui.model.measurements import Measurement
from ellipsoid_gui.model.problem import Container, Measure, Problem
from ellipsoid_gui.model.settings import Norm, Settings, Shapes


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a configuration claims of its placement. `verify` checks it."""

    measure: Measure
    max_overlap: Amount
    objective: Amount
    status: Status
    iterations: Count
    seconds: Amount

    @property
    def message(self) -> str:
        return self.status.sentence(self.max_overlap)


def settings_for(container: Container, settings: Settings) -> Settings:
    """The settings that a container allows: in a nucleus from an image, shapes are exact."""
    return settings if container.image is None else replace(settings, shapes=Shapes.EXACT)


@dataclass(frozen=True, eq=False)
class Configuration:
    """A problem with its settings; with a placement, also a start or a result.

    With a `measurement` the placement is a real cell's, whose bodies need not be inside, or even
    fit. A copy with another placement is no longer measured.
    """

    problem: Problem
    settings: Settings = field(default_factory=Settings)
    placement: Placement | None = None
    result: Result | None = None
    measurement: Measurement | None = None

    def __post_init__(self) -> None:
        problem, placement = self.problem, self.placement
        if self.measurement is None or self.measurement.placement is not placement:
            object.__setattr__(self, "measurement", None)
            problem.check_fit()
        if self.settings.norm is not Norm.MAX and problem.measure is not Measure.DEPTH:
            raise InputError(f"the norm {self.settings.norm} is for spheres; ellipsoids use max")
        if placement is None:
            if problem.pinned.any():
                name = problem.bodies[int(problem.pinned.argmax())].name
                raise InputError(f"body {quoted(name)} is pinned, but has no center")
            return
        shape = problem.semi_axes.shape
        arrays = placement.centers, placement.semi_axes, placement.rotations
        if [array.shape for array in arrays] != [shape, shape, (*shape, shape[1])]:
            raise InputError(f"the placement is not one of {shape[0]} bodies in {shape[1]}D")
        if not all(np.isfinite(array).all() for array in arrays):
            raise InputError("the placement holds a number that is not finite")

    def placed(self) -> Placement:
        if self.placement is None:
            raise InputError("the bodies have no center yet: solve this problem first")
        return self.placement

    def placed_in_image(self) -> Placement:
        """The placement as files have it: in the frame of the nucleus's image, if it has one."""
        return self.placed().shifted(self.problem.container.origin)

    def check_method(self) -> None:
        problem = self.problem
        relaxed = self.settings.shapes is Shapes.RELAXED and problem.measure is Measure.TRACE
        if relaxed and problem.container.image is not None:
            axes = ",".join(f"{axis:.4g}" for axis in problem.container.fitted().semi_axes)
            raise InputError(
                "the paper's relaxation needs an ellipsoid. Keep the shapes, or "
                "take the ellipsoid that is fitted to this nucleus",
                shapes="exact",
                nucleus=axes,
            )

    def with_settings(self, **changes: Any) -> "Configuration":
        """A copy with other settings. A result that was reached with the old ones is dropped."""
        for key in changes.keys() - (known := [each.name for each in fields(Settings)]):
            raise InputError(f"there is no setting {quoted(key)}; there are {', '.join(known)}")
        return replace(self, settings=replace(self.settings, **changes), result=None)

    def with_container(self, container: Container, fill: float | None = None) -> "Configuration":
        """A copy in another nucleus. The centres stretch with it, so a run goes on from them.

        With `fill`, the territories are scaled to hold that share of it.
        """
        problem, placement = replace(self.problem, container=container), self.placement
        if container.image is not None and problem.units != "µm":
            if problem.units and fill is None:
                raise InputError(
                    f"an image is in µm, but the territories are in {problem.units}; "
                    "scale them to it",
                    fill="",
                )
            problem = replace(problem, units="µm")
        if fill is not None:
            problem = problem.filled(fill)
            if placement is not None:
                factor = problem.size / self.problem.size
                placement = replace(placement, semi_axes=factor * placement.semi_axes)
        if placement is not None:
            stretch = np.divide(container.semi_axes, self.problem.container.semi_axes)
            stretched = replace(placement, centers=placement.centers * stretch)
            placement = stretched.taking(problem.pinned, placement)
        return Configuration(problem, settings_for(container, self.settings), placement)

    def at(self, iterate: Iterate, status: Status = Status.UNFINISHED) -> "Configuration":
        """This problem as a run left it."""
        as_measured = self.measurement is not None and iterate.placement is self.placement
        result = Result(
            measure=self.problem.measure,
            max_overlap=iterate.max_overlap,
            objective=iterate.objective,
            status=Status.MEASURED if as_measured else status,
            iterations=iterate.number,
            seconds=iterate.seconds,
        )
        return replace(self, placement=iterate.placement, result=result)
