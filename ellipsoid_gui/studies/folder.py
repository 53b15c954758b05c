"""A study on disk: study.json, and a file for each finished job. A sweep has a folder a value."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.checks import members
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import configuration, json_text, versions
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.studies.chains import Chains
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.trials import Outcome, Trials

FORMAT = "ellipsoid-gui/study"
MIGRATIONS: versions.Migrations = {1: dict}  # version 2 only adds keys
PLAN_FILE = "study.json"
_CELLS = ("scenario", "measured", "others")  # the fields of a plan that are configurations
_OWN_NAMES = (
    "trials",
    "blocks",
    "trials.csv",
    "summary.csv",
    "chromosomes.csv",
    "contacts.csv",
    "homologs.csv",
)


class Study:
    """A plan, its folder, and its `work`: trials to pack, or chains to sample."""

    def __init__(self, plan: Plan, path: files.PathLike) -> None:
        self.plan, self.path = plan, Path(path)
        self.work = Trials(plan, self.path) if plan.sampling is None else Chains(plan, self.path)
        self.notes: dict[Path, str] = {}  # for the user, as on files that could not be written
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
            leaf.work.scan()
        return study

    @classmethod
    def create(cls, plan: Plan, path: files.PathLike, overwrite: bool = False) -> "Study":
        """A new study, or the same one to go on with. Only the number of trials may differ."""
        study = cls(plan, path)
        everything = [study, *study.parts.values()]
        for each in everything:
            each._refuse_another()
        for each in everything:
            with files.writing(each.path):
                (each.path if each.parts else each.path / each.work.folder).mkdir(
                    parents=True, exist_ok=True
                )
            files.write_bytes(each.path / PLAN_FILE, plan_file(each.plan))
        for leaf in study.leaves:
            leaf.work.scan()
        return study

    @property
    def name(self) -> str:
        return self.path.resolve().name

    @property
    def leaves(self) -> list["Study"]:
        """The studies that hold trials: the parts of a sweep, or this one."""
        return list(self.parts.values()) or [self]

    @property
    def rows(self) -> dict[int, Outcome]:
        """Of the finished trials. A sampled study has none."""
        return self.work.rows if isinstance(self.work, Trials) else {}

    def missing(self) -> list[int]:
        return self.work.missing()

    def population(self) -> Population:
        """The cells so far. A sweep has them in its `leaves`."""
        if self.parts:
            names = some([part.name for part in self.leaves])
            raise InputError(f"{self.path}: holds a sweep; name one of its folders: {names}")
        return self.work.population(self.name)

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

    def _refuse_another(self) -> None:
        if not (self.path / PLAN_FILE).exists():
            for name in _OWN_NAMES:
                if (self.path / name).exists() and not (
                    name == self.work.folder and _is_empty(self.path / name)
                ):
                    raise InputError(
                        f"{self.path}: already holds {name}, but no study; choose another folder"
                    )
            return
        old, new = (
            _flat(_document(plan)) for plan in (_read_plan(self.path / PLAN_FILE), self.plan)
        )
        if old["trials"] > new["trials"]:
            self.notes[self.path] = (
                f"{self.path} was set up for {old['trials']:,} {self.work.unit}, and now shows the "
                f"first {new['trials']:,}. The others are kept: ask for more to have them back."
            )
        differing = [key for key in old | new if old.get(key) != new.get(key)]
        if differing := [
            key for key in differing if key not in ("trials", "screen", "made_with", "measured")
        ]:
            raise InputError(
                f"{self.path}: holds a study with other settings ({', '.join(differing)}); "
                "choose another folder, or repeat the original command"
            )


def plan_file(plan: Plan, **changes: Any) -> bytes:
    return json_text.encode(_document(plan) | changes)


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and not any(folder.iterdir())


def _flat(document: dict[str, Any]) -> dict[str, Any]:
    """The keys that a user would name."""
    scenario, sampling = dict(document["scenario"]), dict(document["sampling"] or {})
    inner = {**scenario.pop("settings"), **sampling.pop("strengths", {})}
    inner |= {"chains' start": sampling.pop("start", None), "sampling": bool(sampling)}
    return {**document, "scenario": None, **scenario, **sampling, **inner}


def _document(plan: Plan) -> dict[str, Any]:
    return {
        **versions.header(FORMAT, MIGRATIONS),
        **schema.write(plan, without=_CELLS),
        "scenario": configuration.to_document(plan.scenario),
        "measured": plan.measured and configuration.to_document(plan.measured),
        "others": list(map(configuration.to_document, plan.others)),
    }


def _read_plan(path: Path) -> Plan:
    data = files.read_bytes(path, MAX_TABLE_BYTES)
    with at(path):
        document = versions.upgraded(json_text.decode(data), FORMAT, MIGRATIONS)
        keys = members(document, schema.names(Plan), required=("trials", "spread", "scenario"))

        def cell(key: str, entry: Any) -> Configuration:
            with at(key):
                return configuration.from_document(entry)

        if not isinstance(others := keys.get("others", []), list):
            raise InputError("others must be a list")
        cells = {key: cell(key, keys[key]) for key in ("scenario", "measured") if key in keys}
        return schema.build(Plan, keys, others=tuple(cell("others", e) for e in others), **cells)
