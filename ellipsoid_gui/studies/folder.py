"""A study on disk: study.json, and a file for each finished trial. A sweep has a folder a value."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.checks import flag, number
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import configuration, json_text
from ellipsoid_gui.studies.plan import Plan, Sweep
from ellipsoid_gui.studies.trial import Outcome

FORMAT, VERSION = "ellipsoid-gui/study", 1
PLAN_FILE = "study.json"
_OWN_NAMES = (
    "trials",
    "trials.csv",
    "summary.csv",
    "chromosomes.csv",
    "contacts.csv",
    "homologs.csv",
)


@dataclass(frozen=True, eq=False)
class Record:
    """What a summary needs of a finished trial."""

    volumes: Floats
    centers: Floats
    start_centers: Floats
    touching: Ints


class Study:
    """A plan, its folder, and the rows of the trials that are finished."""

    def __init__(self, plan: Plan, path: files.PathLike) -> None:
        self.plan, self.path = plan, Path(path)
        self.rows: dict[int, Outcome] = {}
        self.notes: dict[Path, str] = {}  # on files that could not be written
        self.parts = {
            value: Study(part, self.path / f"{plan.sweep.parameter}-{value:.15g}")
            for value, part in plan.parts().items()
            if plan.sweep
        }

    @classmethod
    def open(cls, path: files.PathLike) -> "Study":
        """A folder that holds a study, or its study.json."""
        folder = Path(path).parent if Path(path).name == PLAN_FILE else Path(path)
        if not (folder / PLAN_FILE).is_file():
            raise InputError(f"{folder}: holds no study (there is no {PLAN_FILE})")
        study = cls(_read_plan(folder / PLAN_FILE), folder)
        for leaf in study.leaves:
            leaf._read_rows()
        return study

    @classmethod
    def create(cls, plan: Plan, path: files.PathLike) -> "Study":
        """A new study, or the same one to go on with. Only the number of trials may differ."""
        study = cls(plan, path)
        everything = [study, *study.parts.values()]
        for each in everything:
            each._refuse_another()
        for each in everything:
            with files.writing(each.path):
                (each.path if each.parts else each.path / "trials").mkdir(
                    parents=True, exist_ok=True
                )
            files.write_bytes(each.path / PLAN_FILE, json_text.encode(_document(each.plan)))
        for leaf in study.leaves:
            leaf._read_rows()
        return study

    @property
    def name(self) -> str:
        return self.path.resolve().name

    @property
    def leaves(self) -> list["Study"]:
        """The studies that hold trials: the parts of a sweep, or this one."""
        return list(self.parts.values()) or [self]

    def missing(self) -> list[int]:
        """Trials still to run. Failed ones are tried again: the cause may have been the machine."""
        numbers = range(1, self.plan.trials + 1)
        return [n for n in numbers if n not in self.rows or self.rows[n].error]

    def trial_path(self, trial: int) -> Path:
        return self.path / "trials" / f"{trial:06d}.json"

    def store(self, trial: int, document: dict[str, Any]) -> None:
        files.write_bytes(self.trial_path(trial), json_text.encode(document))
        self.rows[trial] = Outcome(**document["trial"]["row"])

    def publish(self, path: Path, write: Callable[[Path], object]) -> None:
        """Write a table or a plot. One that another program holds open goes beside the old one."""
        self.notes.pop(path, None)
        try:
            write(path)
        except InputError as error:
            beside = path.with_stem(f"{path.stem}-new")
            try:
                write(beside)
                remedy = f"The new one is {beside.name}."
            except InputError:
                remedy = "All trials are kept, and resuming the study writes it."
            self.notes[path] = f"{error}. Is it open in another program? {remedy}"

    def record(self, trial: int) -> Record:
        return self._read(trial)[1] or _damaged(self.trial_path(trial))

    def _read(self, trial: int) -> tuple[Outcome, Record | None]:
        path, shape = self.trial_path(trial), self.plan.scenario.problem.semi_axes.shape
        data = files.read_bytes(path)
        try:
            entry = json_text.decode(data)["trial"]
            row = Outcome(**entry["row"])
            for field in fields(Outcome)[3:-1]:
                if (value := getattr(row, field.name)) is not None:
                    number(value, field.name, -1e300, 1e300)
            if (row.trial, row.seed) != (trial, self.plan.seed(trial)):
                _damaged(path)
            if row.error:
                return row, None
            touching = np.array(entry["touching"], np.int64).reshape(-1, 2)
            arrays = [
                np.array(entry[key], float) for key in ("volumes", "centers", "start_centers")
            ]
            in_range = np.all((touching >= 0) & (touching < shape[0]))
            if (
                row.objective is None
                or not in_range
                or not np.isfinite(np.concatenate(arrays)).all()
            ):
                _damaged(path)
            volumes, centers, start_centers = arrays
            return row, Record(
                volumes.reshape(shape[0]),
                centers.reshape(shape),
                start_centers.reshape(shape),
                touching,
            )
        except (ValueError, TypeError, KeyError, OverflowError):
            _damaged(path)

    def _read_rows(self) -> None:
        present = set((self.path / "trials").glob("*.json"))
        for trial in range(1, self.plan.trials + 1):
            if self.trial_path(trial) in present:
                try:
                    self.rows[trial] = self._read(trial)[0]
                except InputError as error:
                    self.rows[trial] = Outcome(trial, self.plan.seed(trial), error=str(error))

    def _refuse_another(self) -> None:
        if not (self.path / PLAN_FILE).exists():
            for name in _OWN_NAMES:
                if (self.path / name).exists() and not (
                    name == "trials" and _is_empty(self.path / name)
                ):
                    raise InputError(
                        f"{self.path}: already holds {name}, but no study; choose another folder"
                    )
            return
        old, new = (
            _flat(_document(plan)) for plan in (_read_plan(self.path / PLAN_FILE), self.plan)
        )
        differing = [key for key in old | new if old.get(key) != new.get(key)]
        if differing := [
            key for key in differing if key not in ("trials", "screen", "made_with", "measured")
        ]:
            raise InputError(
                f"{self.path}: holds a study with other settings ({', '.join(differing)}); "
                "choose another folder, or repeat the original command"
            )


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and not any(folder.iterdir())


def _damaged(path: Path) -> NoReturn:
    raise InputError(f"{path.name} is damaged; resume the study to run this trial again") from None


def _flat(document: dict[str, Any]) -> dict[str, Any]:
    """The keys that a user would name."""
    scenario = dict(document["scenario"])
    settings = scenario.pop("settings")
    return {**document, "scenario": None, **scenario, **settings}


def _document(plan: Plan) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "trials": plan.trials,
        "spread": plan.spread,
        "screen": plan.screen,
        "sweep": plan.sweep and {"parameter": plan.sweep.parameter, "values": plan.sweep.values},
        "scenario": configuration.to_document(plan.scenario),
        "measured": plan.measured and configuration.to_document(plan.measured),
    }


def _read_plan(path: Path) -> Plan:
    data = files.read_bytes(path)
    with at(path):
        document = json_text.decode(data)
        configuration.check_format(document, FORMAT, VERSION)
        needed = ("trials", "spread", "scenario")
        keys = json_text.members(
            document, (*needed, "sweep", "measured", "screen"), required=needed
        )
        sweep = None
        if "sweep" in keys:
            entry = json_text.members(
                keys["sweep"], ("parameter", "values"), ("parameter", "values")
            )
            sweep = Sweep(entry["parameter"], tuple(json_text.numbers(entry["values"], "values")))
        with at("scenario"):
            scenario = configuration.from_document(keys["scenario"])
        with at("measured"):
            measured = configuration.from_document(keys["measured"]) if "measured" in keys else None
        spread, screen = (flag(keys.get(key, False), key) for key in ("spread", "screen"))
        return Plan(scenario, keys["trials"], spread, sweep, measured, screen)
