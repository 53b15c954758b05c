"""Check what a configuration claims, with CVXPY and SCS and none of the fast engine's code."""

from collections.abc import Callable
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import cdist

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.model.problem import Container, Measure, listed
from ellipsoid_gui.model.settings import Shapes
from ellipsoid_gui.solver.engines import reference
from ellipsoid_gui.solver.engines.reference.lmi import contains, solve
from ellipsoid_gui.solver.engines.subproblems import NumericalFailure
from ellipsoid_gui.solver.objective import Objective
from ellipsoid_gui.solver.run import paper_tolerance

WALL_TOLERANCE = 1e-6  # of the container's size
VOXEL_TOLERANCE = 1.0  # in a nucleus from an image
SHAPE_TOLERANCE = 1e-6  # of the body's longest semi-axis
OVERLAP_TOLERANCE = {Measure.TRACE: 1e-4, Measure.DEPTH: 1e-6}  # of the problem's size


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    detail: str

    def __str__(self) -> str:
        return f"{'ok  ' if self.passed else 'FAIL'}  {self.name}: {self.detail}"


@dataclass(frozen=True)
class Verification:
    """True if every check passed."""

    checks: tuple[Check, ...]

    def __bool__(self) -> bool:
        return all(check.passed for check in self.checks)

    def __str__(self) -> str:
        return "\n".join(map(str, self.checks))


def verify(configuration: Configuration) -> Verification:
    """Recompute containment, shapes and overlaps, and compare them with the result's claims."""
    configuration.placed()
    checks: list[Check] = []
    parts: dict[str, Callable[[Configuration], list[Check]]] = {
        "containment": _containment, "shapes": _shapes, "overlap": _claims,
    }  # fmt: skip
    for name, part in parts.items():
        try:
            checks += part(configuration)
        except NumericalFailure as failure:
            checks.append(Check(name, False, f"could not be recomputed: {failure}"))
    return Verification(tuple(checks))


def reaches(container: Container, placement: Placement) -> Floats:
    """For each body, the least factor by which the container must be scaled to hold it."""
    if (direct := container.nucleus.reaches(placement)) is not None:
        return direct
    axes = np.array(container.semi_axes)
    centers, shapes = placement.centers / axes, placement.power(1) / axes[:, None]
    bounds = np.linalg.norm(centers, axis=1) + np.linalg.norm(shapes, 2, axis=(1, 2))
    n = len(axes)
    center, shape, squared = cp.Parameter(n), cp.Parameter((n, n)), cp.Variable()
    least = cp.Problem(
        cp.Minimize(squared), [contains(squared * np.eye(n), center, shape, cp.Variable())]
    )
    # The triangle inequality settles most bodies, and is exact for a sphere in a ball.
    exact = (np.ptp(axes) == 0) & (np.ptp(placement.semi_axes, axis=1) == 0)
    for i in np.flatnonzero((bounds > 1) & ~exact):
        center.value, shape.value = centers[i] / bounds[i], shapes[i] / bounds[i]
        value, accurate = solve(least, 1e-9, max_iters=2000)
        if not accurate:
            value = _least_over_multipliers(center.value, shape.value)
        bounds[i] *= min(np.sqrt(value), 1.0)
    return np.asarray(bounds)


def _least_over_multipliers(center: Floats, shape: Floats) -> float:
    """The same inequality by its Schur complement, which is convex in λ.

    SCS does not converge for a body that touches the wall almost along a whole ring.
    """

    def squared_reach(multiplier: float) -> float:
        matrix = shape @ shape.T / multiplier + np.outer(center, center) / (1 - multiplier)
        return float(np.linalg.eigvalsh(matrix)[-1])

    return float(minimize_scalar(squared_reach, bounds=(0, 1), options={"xatol": 1e-12}).fun)


def _containment(configuration: Configuration) -> list[Check]:
    problem = configuration.problem
    if (voxels := problem.container.image) is not None:
        return [_on_voxels(configuration, voxels.trespass(configuration.placed()))]
    excess = reaches(problem.container, configuration.placed()) - 1
    outside, worst = int((excess > WALL_TOLERANCE).sum()), int(excess.argmax())
    detail = f"all {len(excess)} bodies are inside"
    if outside:
        detail = (
            f"{outside} outside; {problem.bodies[worst].name} sticks out by "
            f"{excess[worst]:.2g} of the container's size"
        )
    return [_inside(configuration, not outside, detail)]


def _on_voxels(configuration: Configuration, beyond: Floats) -> Check:
    outside, worst = int((beyond > VOXEL_TOLERANCE).sum()), int(beyond.argmax())
    count = (
        f"{outside} outside or in an obstacle"
        if outside
        else f"all {len(beyond)} bodies are inside"
    )
    detail = (
        f"{count}; {configuration.problem.bodies[worst].name} reaches farthest beyond the free "
        f"voxels, by {beyond[worst]:.2f} of a voxel (allowed: {VOXEL_TOLERANCE:g})"
    )
    return _inside(configuration, not outside, detail)


def _inside(configuration: Configuration, passed: bool, detail: str) -> Check:
    if configuration.measurement is not None:
        return Check("containment", True, f"not claimed of a measured cell ({detail})")
    return Check("containment", passed, detail)


def _shapes(configuration: Configuration) -> list[Check]:
    problem = configuration.problem
    actual, wanted = np.sort(configuration.placed().semi_axes), np.sort(problem.semi_axes)
    if configuration.settings.shapes is Shapes.EXACT or problem.measure is Measure.DEPTH:
        rule, errors = "keep their prescribed semi-axes", np.abs(actual - wanted).max(axis=1)
    else:
        rule = "obey the relaxation"
        beyond = np.maximum(actual[:, -1] - wanted[:, -1], wanted[:, 0] - actual[:, 0])
        errors = np.maximum(beyond, np.abs((actual - wanted).sum(axis=1)))
    errors = errors / wanted[:, -1]
    wrong, worst = int((errors > SHAPE_TOLERANCE).sum()), int(errors.argmax())
    detail = f"all {rule}"
    if wrong:
        detail = (
            f"{wrong} do not {rule}; {problem.bodies[worst].name} has "
            f"{listed(actual[worst, ::-1])} for {listed(wanted[worst, ::-1])}"
        )
    return [Check("shapes", not wrong, detail)]


def _depths(placement: Placement) -> Overlaps:
    """Over all pairs, with no neighbour list to trust."""
    centers, radii = placement.centers, placement.semi_axes[:, 0]
    pairs, values = [], []
    for i in range(len(radii)):
        depths = radii[i] + radii[i + 1 :] - cdist(centers[i : i + 1], centers[i + 1 :])[0]
        others = np.flatnonzero(depths > 0)
        pairs.append(np.column_stack([np.full(len(others), i), i + 1 + others]))
        values.append(depths[others])
    return Overlaps(np.concatenate(pairs), np.concatenate(values))


def _claims(configuration: Configuration) -> list[Check]:
    problem, settings, result = configuration.problem, configuration.settings, configuration.result
    placement, measure = configuration.placed(), problem.measure
    overlaps = _depths(placement) if measure is Measure.DEPTH else reference.overlaps(placement)
    found = f"{overlaps.largest:.7g} {problem.units}".strip() + f" ({measure})"
    if result is None:
        return [Check("max overlap", True, f"{found}; the file claims none")]
    objective = Objective(problem, settings)(placement, overlaps)
    tolerance = OVERLAP_TOLERANCE[measure] * problem.size + 1e-6 * overlaps.largest
    checks = [
        Check(
            "max overlap",
            result.measure is measure and abs(result.max_overlap - overlaps.largest) <= tolerance,
            f"recomputed {found}, claimed {result.max_overlap:.7g} ({result.measure})",
        ),
        Check(
            "objective",
            abs(result.objective - objective) <= tolerance + 1e-6 * objective,
            f"recomputed {objective:.7g}, claimed {result.objective:.7g}",
        ),
    ]
    if result.status is Status.NO_OVERLAP:
        allowed = 2 * tolerance + paper_tolerance(configuration)
        checks.append(Check("status", objective <= allowed, f"claimed no overlap, found {found}"))
    return checks
