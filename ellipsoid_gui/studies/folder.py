"""A study on disk: study.json, and a file for each finished job. A sweep has a folder a value."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.scratch import clear_abandoned
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.studies import fitting
from ellipsoid_gui.studies.chains import Chains
from ellipsoid_gui.studies.ownership import (
    LOCK_FILE,
    PLOT_KINDS,
    RECORD_FILE,
    Lock,
    Results,
    beside,
    result_names,
)
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.plan_file import PLAN_FILE, plan_file, read_plan
from ellipsoid_gui.studies.trials import Outcome, Trials

_JOB_FILE = re.compile(r"[0-9]{6}\.(npz|json)")


class Study:
    """A plan, its folder, and its `work`: trials to pack, or chains to sample.

    Once it writes, no other process can, until it is closed or nothing refers to it any more.
    """

    def __init__(self, plan: Plan, path: files.PathLike) -> None:
        self.plan, self.path = plan, Path(path)
        self.work = Trials(plan, self.path) if plan.sampling is None else Chains(plan, self.path)
        self.notes: dict[Path, Note] = {}  # for the user, as on files that could not be written
        self.parts = {
            value: Study(part, self.path / f"{plan.sweep.parameter}-{value:.15g}")
            for value, part in plan.parts().items()
            if plan.sweep
        }
        for part in self.parts.values():
            part.notes = self.notes
        self._lock: Lock | None = None
        self._results: Results | None = None
        self._overruled: set[str] = set()  # others' files that the user has given up
        self._growing = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @classmethod
    def open(cls, path: files.PathLike) -> "Study":
        """Open a folder that holds a study, or its study.json."""
        folder = Path(path).parent if Path(path).name == PLAN_FILE else Path(path)
        if not (folder / PLAN_FILE).is_file():
            raise InputError(f"{folder}: holds no study (there is no {PLAN_FILE})")
        study = cls(read_plan(folder / PLAN_FILE), folder)
        for leaf in study.leaves:
            leaf.work.scan()
        return study

    @classmethod
    def create(
        cls,
        plan: Plan,
        path: files.PathLike,
        overwrite: bool = False,
        plots: Sequence[str] = PLOT_KINDS,
    ) -> "Study":
        """Create a study, or go on with the same one. Only the number of trials may differ.

        Without `overwrite`, it refuses a folder with another study, or with others' files where
        its tables or its kinds of `plots` would go.
        """
        fitting.target_of(plan)  # which refuses a map that is not of this cell
        study = cls(fitting.resumed(plan, Path(path) / PLAN_FILE), path)
        try:
            study._set_up(overwrite, plots)
        except BaseException:
            study.close()
            raise
        return study

    def close(self) -> None:
        """Let other runs use the folder."""
        for each in self._family:
            each._lock = each._results = None

    @property
    def name(self) -> str:
        return self.path.resolve().name

    @property
    def leaves(self) -> list["Study"]:
        """The studies that hold trials: the parts of a sweep, or this one."""
        return list(self.parts.values()) or [self]

    @property
    def rows(self) -> dict[int, Outcome]:
        """The outcomes of the finished trials. A sampled study has none."""
        return self.work.rows if isinstance(self.work, Trials) else {}

    def missing(self) -> list[int]:
        return self.work.missing()

    def population(self) -> Population:
        """The cells so far. A sweep has them in its `leaves`."""
        if self.parts:
            names = some([part.name for part in self.leaves])
            raise InputError(f"{self.path}: holds a sweep; name one of its folders: {names}")
        return self.work.population(self.name, self._growing)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Hold the folder while jobs are added.

        Earlier tables and plots go first, as they will no longer hold.
        """
        self._claim()
        lock = Lock.on(self.path)
        if any(leaf.missing() for leaf in self.leaves):
            self.remove_results()
        self._set_growing(lock, True)
        try:
            yield
        finally:
            self._set_growing(lock, False)

    def adopt(self, fitted: Plan) -> None:
        """Take and save the plan that a fit has completed. There are no cells before that."""
        for each, plan in zip(self._family, [fitted, *fitted.parts().values()], strict=True):
            each.plan, each.work = plan, Chains(plan, each.path)
            files.write_bytes(each.path / PLAN_FILE, plan_file(plan))

    def publish(self, path: Path, write: Callable[[Path], object]) -> None:
        """Write a table or a plot. If another's file is there, or is held open, it goes beside."""
        self._claim()
        self.notes.pop(path, None)
        try:
            self._write(path, write)
        except InputError as error:
            try:
                self._write(beside(path), write)
                remedy = f"The new one is {beside(path).name}."
            except InputError:
                remedy = "All trials are kept, and resuming the study writes it."
            doubt = "" if error.note.code == "foreign-file" else " Is it open in another program?"
            self.notes[path] = error.note.within("", f".{doubt} {remedy}")

    def draft(self, path: Path, write: Callable[[Path], object]) -> None:
        """Write a table that is still growing, if it can be. `publish` says if it cannot."""
        with suppress(InputError):
            self._write(path, write, final=False)

    def remove_results(self, but: Collection[Path] = ()) -> None:
        """Delete the tables and plots that this study wrote, and that nobody has changed since."""
        for each in self._family:
            results = each._claim()
            for name in results.names():
                if (path := each.path / name) in but:
                    continue
                try:
                    results.remove(name)
                    self.notes.pop(path, None)
                except OSError:
                    text = f"{path} is of an earlier run, and could not be removed. Is it open?"
                    self.notes[path] = Note("stale-result", text)

    @property
    def _family(self) -> list["Study"]:
        return [self, *self.parts.values()]

    def _set_growing(self, lock: Lock, growing: bool) -> None:
        lock.running = growing
        for each in self._family:
            each._growing = growing

    def _claim(self) -> Results:
        """Take the folder for writing."""
        if self._results is None:
            with files.writing(self.path):
                self.path.mkdir(parents=True, exist_ok=True)
            self._lock = Lock.on(self.path)
            self._results = Results(self.path, (self.path / PLAN_FILE).exists())
            for folder in (self.path, self.path / self.work.folder):
                clear_abandoned(folder)
        return self._results

    def _write(self, path: Path, write: Callable[[Path], object], final: bool = True) -> None:
        owner = next(each for each in self._family if each.path == path.parent)
        results = owner._claim()
        if results.is_foreign(path.name) and path.name not in owner._overruled:
            text = f"{path} was not written by this study, or has been changed, and is kept"
            raise InputError(Note("foreign-file", text))
        results.write(path.name, write, final)

    def _set_up(self, overwrite: bool, plots: Sequence[str]) -> None:
        # A folder that never held a study is looked at first, so that a refusal leaves no trace.
        for each in self._family:
            if (each.path / LOCK_FILE).exists():
                each._claim()
            if not overwrite:
                each._refuse_others(plots)
        for each in self._family:
            each._claim()
        for each in self._family:
            if overwrite:
                each._make_room(plots)
            else:  # again: another run may have come and gone before the lock was taken
                each._refuse_another_study()
        self._note_fewer()
        for each in self._family:
            if not each.parts:
                with files.writing(each.path):
                    (each.path / each.work.folder).mkdir(exist_ok=True)
            each._claim().save()
            files.write_bytes(each.path / PLAN_FILE, plan_file(each.plan))
        for leaf in self.leaves:
            leaf.work.scan()

    def _refuse_others(self, plots: Sequence[str]) -> None:
        self._refuse_another_study()
        holds_study = (self.path / PLAN_FILE).exists()
        results = self._results or Results(self.path, holds_study)
        if foreign := list(filter(results.is_foreign, result_names(plots))):
            why = "which the study did not write, or which changed since"
            raise _refusal(
                f"{self.path}: already holds {some(foreign)}, "
                f"{why if holds_study else 'but no study'}; choose another folder"
            )

    def _refuse_another_study(self) -> None:
        if not (self.path / PLAN_FILE).exists():
            for name in (Trials.folder, Chains.folder):
                if (self.path / name).exists() and not _is_empty(self.path / name):
                    raise _refusal(
                        f"{self.path}: already holds {name}, but no study; choose another folder"
                    )
            return
        try:
            old = read_plan(self.path / PLAN_FILE)
        except InputError as error:
            raise _refusal(f"{error.note.rstrip('.')}; choose another folder") from None
        if differing := fitting.differences(old, self.plan):
            raise _refusal(
                f"{self.path}: holds a study with other settings ({', '.join(differing)}); "
                "choose another folder, or repeat the original command"
            )

    def _make_room(self, plots: Sequence[str]) -> None:
        """Remove another study, whose jobs would pass for this one's. The same one is resumed."""
        self._overruled = set(filter(self._claim().is_foreign, result_names(plots)))
        try:
            self._refuse_another_study()
        except InputError:
            parts: list[Study] = []
            with suppress(InputError):
                parts += Study(read_plan(self.path / PLAN_FILE), self.path).parts.values()
            parts = [part for part in parts if part.path.is_dir()]
            for part in parts:  # all of them, before anything is deleted
                part._claim()
            for each in (*parts, self):
                each._erase()
            for part in parts:
                part.close()
                if part.path not in (each.path for each in self._family):
                    with suppress(OSError):  # it stays if it holds anything else
                        (part.path / LOCK_FILE).unlink(missing_ok=True)
                        part.path.rmdir()

    def _erase(self) -> None:
        """Delete the files of whichever study is in this folder, and no others."""
        results = self._claim()
        with files.writing(self.path):
            for name in results.names():
                results.remove(name)
            for folder in (self.path / Trials.folder, self.path / Chains.folder):
                for path in folder.glob("*"):
                    if _JOB_FILE.fullmatch(path.name):
                        path.unlink()
                if _is_empty(folder):
                    folder.rmdir()
            for name in (RECORD_FILE, PLAN_FILE):
                (self.path / name).unlink(missing_ok=True)

    def _note_fewer(self) -> None:
        if not (self.path / PLAN_FILE).exists():
            return
        if (before := read_plan(self.path / PLAN_FILE).trials) > self.plan.trials:
            self.notes[self.path] = Note(
                "fewer-than-before",
                f"{self.path} was set up for {before:,} {self.work.unit}, and now shows the first "
                f"{self.plan.trials:,}. The others are kept: ask for more to have them back.",
            )


def _refusal(text: str) -> InputError:
    return InputError(Note("folder-taken", f"{text}, or replace what is there", overwrite=""))


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and not any(folder.iterdir())


def is_study(path: PathLike) -> bool:
    return Path(path).name == PLAN_FILE or (Path(path) / PLAN_FILE).is_file()
