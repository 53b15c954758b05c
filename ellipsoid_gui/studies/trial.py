"""One trial: solve it, and measure what the summary needs. This is what a worker runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.native.configuration import to_document
from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.solver.run import Run
from ellipsoid_gui.studies.plan import Plan

FAILED = "failed"


@dataclass(frozen=True, slots=True)
class Outcome:
    """A line of trials.csv. A trial that failed has an `error`, and may lack the numbers."""

    trial: int
    seed: int
    status: str = FAILED
    objective: float | None = None
    max_overlap: float | None = None
    slope: float | None = None
    start_slope: float | None = None
    distorted: int | None = None
    iterations: int | None = None
    seconds: float | None = None
    start_max_overlap: float | None = None
    radial: float | None = None
    start_radial: float | None = None
    homolog_distance: float | None = None
    start_homolog_distance: float | None = None
    error: str = ""


def failure(plan: Plan, number: int, error: str) -> dict[str, Any]:
    return {"trial": {"row": {"trial": number, "seed": plan.seed(number), "error": error}}}


def run_trial(plan: Plan, number: int) -> dict[str, Any]:
    """A configuration file's content, with the trial's measurements under "trial". Never raises."""
    try:
        return _solved(plan, number)
    except InputError as error:
        return failure(plan, number, str(error))
    except Exception as error:  # one bad trial must not end a night's study
        return failure(plan, number, f"{type(error).__name__}: {error}")


def _solved(plan: Plan, number: int) -> dict[str, Any]:
    run = Run(plan.configuration(number))
    start = next(iter(run))
    solved = run.finish()
    problem, result, placement = solved.problem, solved.result, solved.placed()
    assert result is not None and run.last is not None
    at_start = territories.statistics(problem, start.placement) | {"max_overlap": start.max_overlap}
    record = {
        "row": {
            "trial": number,
            "seed": solved.settings.seed,
            "status": result.status,
            "objective": result.objective,
            "max_overlap": result.max_overlap,
            **territories.statistics(problem, placement),
            **{f"start_{key}": value for key, value in at_start.items()},
            "distorted": int(territories.distorted(problem, placement).sum()),
            "iterations": result.iterations,
            "seconds": result.seconds,
            "error": result.message if result.status is Status.NUMERICAL_FAILURE else "",
        },
        "volumes": problem.volumes.tolist(),
        "centers": placement.centers.ravel().tolist(),
        "start_centers": start.placement.centers.ravel().tolist(),
        "touching": np.ravel(run.last.overlaps.pairs).tolist(),
    }
    return to_document(solved) | {"trial": record}
