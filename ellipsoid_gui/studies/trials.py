"""The work of a packing study: trials, each solved by a worker and kept as a file."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ellipsoid_gui.analysis import territories
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import json_text
from ellipsoid_gui.formats.native.configuration import to_document
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.iterate import Status
from ellipsoid_gui.model.population import Block, Cells, Origin, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.solver.run import Run
from ellipsoid_gui.studies.gaps import gap_notes
from ellipsoid_gui.studies.plan import Plan

FAILED = "failed"
_HUMAN_SIZE = float(np.mean([body.semi_axes for body in human.territories(human.Sex.XY)]))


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
    """Pack one trial, and never raise.

    Returns a configuration file's content, with the trial's measurements under "trial".
    """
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
    origin = problem.container.origin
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
        "centers": (placement.centers + origin).ravel().tolist(),
        "start_centers": (start.placement.centers + origin).ravel().tolist(),
        "touching": np.ravel(run.last.overlaps.pairs).tolist(),
    }
    return to_document(solved) | {"trial": record}


@dataclass(frozen=True, eq=False)
class Record:
    """What a summary needs of a finished trial."""

    volumes: Floats  # as prescribed
    result: Cells
    start: Cells


class Trials:
    folder, unit, in_threads = "trials", "trials", False

    def __init__(self, plan: Plan, path: Path) -> None:
        self._plan, self._path = plan, path / self.folder
        self.rows: dict[int, Outcome] = {}
        self._damaged: set[int] = set()

    def scan(self) -> None:
        present = set(self._path.glob("*.json"))
        for trial in range(1, self._plan.trials + 1):
            if self.file(trial) in present:
                try:
                    self.rows[trial] = self._read(trial)[0]
                except InputError as error:
                    self.rows[trial] = Outcome(trial, self._plan.seed(trial), error=str(error))
                    self._damaged.add(trial)

    def size(self, trial: int) -> int:
        return 1

    def missing(self) -> list[int]:
        """The trials still to run.

        Failed ones are among them: the cause may have been the machine.
        """
        numbers = range(1, self._plan.trials + 1)
        return [n for n in numbers if n not in self.rows or self.rows[n].error]

    def is_ready(self, trial: int) -> bool:
        return True

    def task(self, trial: int) -> Callable[[], dict[str, Any]]:
        return partial(run_trial, self._plan, trial)

    def lost(self, trial: int, error: BaseException) -> dict[str, Any]:
        return failure(self._plan, trial, f"its worker was lost ({type(error).__name__})")

    def store(self, trial: int, document: dict[str, Any]) -> bool:
        """Save a trial, and return whether it succeeded."""
        files.write_bytes(self.file(trial), json_text.encode(document))
        self.rows[trial] = Outcome(**document["trial"]["row"])
        self._damaged.discard(trial)
        return not self.rows[trial].error

    def file(self, trial: int) -> Path:
        return self._path / f"{trial:06d}.json"

    def screened(self) -> tuple[list[Outcome], list[Outcome]]:
        """All finished trials in order, and those that count."""
        rows = sorted(self.rows.copy().values(), key=lambda row: row.trial)
        good = [(row.objective, row) for row in rows if not row.error and row.objective is not None]
        best, plan = min((objective for objective, _ in good), default=0.0), self._plan
        limit = screening_limit(best, plan.scenario.problem) if plan.screen else np.inf
        return rows, [row for objective, row in good if objective <= limit]

    def population(self, name: str, growing: bool = False) -> Population:
        """The trials that count, with notes on the others. One that is `growing` lacks none."""
        scenario, (rows, kept) = self._plan.scenario, self.screened()
        blocks = tuple(Block(1, partial(self._cells, row.trial)) for row in kept)
        model = f"packed from a {scenario.settings.start} start"
        left_out = f"{len(rows) - len(kept)} of {len(rows)} trials failed or were screened out."
        notes = () if growing else self._gap_notes()
        if len(kept) < len(rows) - len(self._damaged):
            notes += (Note("trials-left-out", left_out),)
        return Population(name, Origin.PACKED, scenario, blocks, model, notes)

    def record(self, trial: int) -> Record:
        return self._read(trial)[1] or _damaged(self.file(trial))

    def _gap_notes(self) -> tuple[Note, ...]:
        damaged = list(map(self.file, sorted(self._damaged)))
        missing = [self.file(n) for n in self.missing() if n not in self.rows]
        remaining = len(self.rows) - len(damaged)
        return gap_notes(remaining, self._plan.trials, self.unit, damaged, missing)

    def _cells(self, trial: int) -> Cells:
        return self.record(trial).result

    def _read(self, trial: int) -> tuple[Outcome, Record | None]:
        path, problem = self.file(trial), self._plan.scenario.problem
        data, (count, d) = files.read_bytes(path), problem.semi_axes.shape
        try:
            document = json_text.decode(data)
            entry = document["trial"]
            row = Outcome(**entry["row"])
            for field in fields(Outcome)[3:-1]:
                if (value := getattr(row, field.name)) is not None:
                    number(value, field.name, -1e300, 1e300)
            if (row.trial, row.seed) != (trial, self._plan.seed(trial)):
                _damaged(path)
            if row.error:
                return row, None
            touching = np.array(entry["touching"], np.int64).reshape(-1, 2)
            arrays = [
                np.array(entry[key], float) for key in ("volumes", "centers", "start_centers")
            ]
            for key in ("rotation", "semi_axes"):
                arrays.append(np.array([body[key] for body in document["bodies"]], float).ravel())
            in_range = np.all((touching >= 0) & (touching < count))
            if (
                row.objective is None
                or not in_range
                or not np.isfinite(np.concatenate(arrays)).all()
            ):
                _damaged(path)
            volumes, centers, start_centers, rotations, semi_axes = arrays
            shape = 1, count, d
            result = Cells(
                problem.container,
                centers.reshape(shape) - problem.container.origin,
                rotations.reshape(*shape, d),
                semi_axes.reshape(shape),
                touching=[touching],
                chain=trial - 1,
            )
            start = Cells(
                problem.container, start_centers.reshape(shape) - problem.container.origin
            )
            return row, Record(volumes.reshape(count), result, start)
        except (ValueError, TypeError, KeyError, OverflowError):
            _damaged(path)


def _damaged(path: Path) -> NoReturn:
    raise InputError(f"{path.name} is damaged; resume the study to run this trial again") from None


def screening_limit(best: float, problem: Problem) -> float:
    """The paper's f* + max(0.5, min(0.2 f*, 2)), its two lengths scaled from the human cell."""
    micrometre = problem.size / _HUMAN_SIZE
    return best + max(0.5 * micrometre, min(0.2 * best, 2.0 * micrometre))
