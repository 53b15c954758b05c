"""The one rule on what may be replaced, for the window, the command line and the API.

A file that the user names is replaced, unless it is an input, one of a study's own, or a project
with work that the new file lacks. A name that the app makes up replaces only what the app wrote
for the same purpose: see `results.ResultFolder`. `overwrite` overrules all of it.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.formats.folders import files_in
from ellipsoid_gui.formats.native import configuration, losses, project_file
from ellipsoid_gui.project.document import Project

_PLAN, _WORK = "study.json", ("blocks", "trials")
_RECORDS = ".study.lock", ".study-results.json"
_STUDY_RESULT = re.compile(
    r"(trials|summary|chromosomes|contacts|neighbours|homologs|measured-cell|agreement)"
    r"(-new)?\.csv|"
    r"(radial|sweep|agreement|measured-cell|distance-volume|homologs|contacts|objective|"
    r"distortion)(-new)?\.(svg|pdf|png)"
)


class WouldReplace(InputError):
    """A refusal to replace a file, which `overwrite` overrules."""

    def __init__(self, reason: str) -> None:
        self.reason = reason
        advice = "choose another name, or write there anyway"
        super().__init__(Note("would-replace", f"{reason}; {advice}", overwrite=""))


class Inputs:
    """The files that have been read, and the folders in which they were found."""

    def __init__(self, *paths: object) -> None:
        self._paths: set[Path] = set()
        self._exported: dict[Path, object] = {}
        self.add(*paths)

    def add(self, *paths: object) -> None:
        """Record paths as read.

        What names no file or folder, such as None or "flat", is skipped.
        """
        for path in paths:
            if isinstance(path, str | os.PathLike) and os.access(path, os.F_OK):
                self._paths.update(map(_real, _read_from(Path(path))))

    def exported(self, path: PathLike) -> None:
        """Record a file as exported, so that a script may read it back and still write it again."""
        self._exported[_real(path)] = files.stamp(path)

    def __iter__(self) -> Iterator[Path]:
        own = self._exported
        return (p for p in tuple(self._paths) if p not in own or own[p] != files.stamp(p))

    def __contains__(self, path: PathLike) -> bool:
        """Whether a path was read, by any name: a link, or other case where the disk ignores it."""
        return os.path.lexists(path) and any(is_same(path, each) for each in self)


# A script or a window reads at one time and writes at another, and a cell does not know its file.
opened = Inputs()


class Guard:
    """Refuses destinations that must not be replaced. Ask it before the work starts.

    Each check raises an `InputError`, or leaves all as it is.
    """

    def __init__(self, inputs: Inputs = opened, overwrite: bool = False) -> None:
        self.inputs, self.overwrite = inputs, overwrite

    def check(self, path: PathLike) -> None:
        """Check a destination that the user named, for anything but a configuration or project."""
        self._check(path, None, is_update=False)

    def check_configuration(self, path: PathLike) -> None:
        """Check the destination of a configuration.

        It may replace the one that it was made from, if the app wrote that.
        """
        start = files.first_bytes(path)
        self._check(path, None, _has_format(start, configuration.FORMAT) and b"made_with" in start)

    def check_project(self, path: PathLike, new: Project | None, will_run: bool = False) -> None:
        """Check the destination of a project.

        `new` is the project to be written; None if it was read from there, and carries all on.

        With `will_run`, one more run is added to it first.
        """
        is_project = project_file.is_at(path)
        if new is None and is_project:
            files.check_writable(path)
        else:
            self._check(path, new, is_project, will_run)

    def check_unnamed(self, paths: Iterable[Path], reason: str) -> None:
        """Refuse to replace files that the user did not name, and that may not be the app's own."""
        taken = [path for path in paths if os.path.lexists(path)]
        for path in taken:
            self.check(path)
        if taken and not self.overwrite:
            more = f" (so is {some([path.name for path in taken[1:]], 4)})" * (len(taken) > 1)
            raise WouldReplace(f"{taken[0]}: already there{more}, and {reason}")

    def check_folder(self, folder: PathLike) -> None:
        """Check a folder for other results than a study's."""
        if _holds_study(_real(folder)) and not self.overwrite:
            raise WouldReplace(f"{folder}: holds a study, whose tables would be replaced")
        self.check_outside_work(folder)

    def check_study(self, folder: PathLike) -> None:
        """Check the folder of a study, whose tables and plots are written anew."""
        self.check_outside_work(folder)
        for path in () if self.overwrite else self.inputs:
            inside = any(is_same(folder, parent) for parent in path.parents[:2])
            own = is_same(folder, path.parent) or _holds_study(path.parent)
            if inside and own and _STUDY_RESULT.fullmatch(path.name.lower()):
                raise WouldReplace(f"{path}: the study would overwrite the input")

    def check_outside_work(self, folder: PathLike) -> None:
        """Refuse a folder to write in that lies among a study's blocks or trials."""
        real = _real(folder)
        if not self.overwrite and any(map(_is_work, (real, *real.parents))):
            raise WouldReplace(f"{folder}: is where a study keeps its cells")

    def _check(
        self, path: PathLike, new: Project | None, is_update: bool, will_run: bool = False
    ) -> None:
        files.check_writable(path)
        if self.overwrite:
            return
        if _is_of_study(_real(path)):
            raise WouldReplace(f"{path}: is one of a study's own files")
        if not is_update and path in self.inputs:
            raise WouldReplace(f"{path}: this would overwrite the input")
        if project_file.is_at(path) and (lost := _lost(path, new, will_run)):
            raise WouldReplace(f"{path}: is a project {lost}")


def check_distinct(first: PathLike, second: PathLike) -> None:
    """Refuse one path for two results of a command.

    Some disks ignore letter case, so it tells none apart.
    """
    if is_same(first, second) or str(_real(first)).casefold() == str(_real(second)).casefold():
        raise InputError(f"{second}: two results cannot go into one file")


def is_same(first: PathLike, second: PathLike) -> bool:
    try:
        return Path(first).samefile(second)
    except (OSError, ValueError):
        return False


def _real(path: PathLike) -> Path:
    return Path(os.path.realpath(path))


def _read_from(path: Path) -> list[Path]:
    """The files that count as read when this path is opened.

    A study's folder has a rule of its own, which holds whether it is read or not.
    """
    if not path.is_dir():
        return [path]
    found: list[Path] = []
    for only_images in () if _holds_study(path) else (False, True):
        with suppress(InputError):
            found += files_in(path, [], only_images)
    return found


def _has_format(start: bytes, name: str) -> bool:
    return bool(re.search(rb'"format"\s*:\s*"%b"' % name.encode(), start))


def _is_plan(path: Path) -> bool:
    return _has_format(files.first_bytes(path), "ellipsoid-gui/study")


def _holds_study(folder: Path) -> bool:
    """Whether a folder holds a study, even one whose plan is damaged."""
    has_work = any(os.path.lexists(folder / name) for name in _WORK)
    return _is_plan(folder / _PLAN) or (has_work and os.path.lexists(folder / _PLAN))


def _is_work(folder: Path) -> bool:
    return folder.name.lower() in _WORK and _holds_study(folder.parent)


def _is_of_study(path: Path) -> bool:
    name = path.name.lower()
    own = name in (_PLAN, *_RECORDS) or (path.exists() and _STUDY_RESULT.fullmatch(name))
    return bool(own and _holds_study(path.parent)) or _is_work(path.parent) or _is_plan(path)


def _lost(path: PathLike, new: Project | None, will_run: bool) -> str:
    try:
        old = project_file.decode(files.read_bytes(path, MAX_TABLE_BYTES))
    except InputError:
        return "that cannot be read, and may hold work"
    lost = losses.lacking(old, new, will_run)
    return lost and f"with {lost}, which would be lost"
