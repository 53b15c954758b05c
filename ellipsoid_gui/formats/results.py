"""A folder that holds the results of one run, and knows which of its files the app wrote."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.digests import digest, is_as_written, read_record, write_record
from ellipsoid_gui.formats.folders import RECORD


class ResultFolder:
    """A folder for the results of one run, which replaces only what the app wrote there.

    Making one refuses what must not be replaced, so make it before the work.

        results = ResultFolder("out", "segment", ["labels.tif", "nuclei.csv"], guard)
        with results.replacing() as new:
            write_csv(new / "nuclei.csv", rows)

    `names` are all the files that this run may write. `unrecorded` finds those that a version
    without a record wrote for this `purpose`. The `editable` ones are replaced even if they were
    changed, since the caller has read those changes and carries them on.
    """

    def __init__(
        self,
        path: files.PathLike,
        purpose: str,
        names: Iterable[str],
        guard: Guard,
        unrecorded: Callable[[Path], Iterable[Path]] = lambda _: (),
        editable: Collection[str] = (),
    ) -> None:
        self.path, self._purpose, self._guard = Path(path), purpose, guard
        self._unrecorded, self._editable = unrecorded, editable
        guard.check_folder(path)
        with files.writing(path):
            # The folder is made only once there are results, so a refusal leaves nothing.
            nearest = next(p for p in (self.path, *self.path.parents) if os.path.lexists(p))
            if not nearest.is_dir():
                raise InputError(f"{path}: cannot be written: {nearest} is a file, not a folder")
            files.check_writable(nearest / RECORD)
            self._check(names)

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Yield an empty folder to fill. Its files then take the place of all the last run's."""
        with ExitStack() as stack:
            with files.writing(self.path):
                scratch = stack.enter_context(TemporaryDirectory())
            yield Path(scratch)
            stack.enter_context(files.writing(self.path))
            new = {path.name: digest(path) for path in sorted(Path(scratch).iterdir())}
            old = self._check(new)  # again, as the work may have taken hours
            self.path.mkdir(parents=True, exist_ok=True)
            for name in old:  # on Windows, one that a spreadsheet has open stops us here
                if not (self.path / name).is_symlink() and os.access(self.path / name, os.W_OK):
                    (self.path / name).open("ab").close()
            # In this order, a kill leaves the files of one run only, and all of them on record.
            for name in {*old, *new}:
                (self.path / name).unlink(missing_ok=True)
            write_record(self.path / RECORD, self._record() | {self._purpose: new}, indent=1)
            for name in new:
                files.copy(Path(scratch) / name, self.path / name)

    def _check(self, names: Iterable[str]) -> list[str]:
        """Refuse what must not be replaced, and return the names of the last run's files."""
        if not self.path.is_dir():
            return []
        written = self._record().get(self._purpose)
        if written is None:
            written = {path.name: digest(path) for path in self._unrecorded(self.path)}
        # Only what is listed is ever removed, whatever else the record may name.
        present = sorted(self.path.iterdir())
        old = [path for path in present if path.name in written]
        wanted = {name.casefold() for name in names}
        others = [path for path in present if path.name.casefold() in wanted and path not in old]
        for path in old:
            self._guard.check(path)
        self._guard.check_unnamed(others, f"was not written by `{self._purpose}`")
        fixed = [path for path in old if path.name not in self._editable or path.is_symlink()]
        self._guard.check_unnamed(
            (path for path in fixed if not is_as_written(path, written[path.name])),
            f"has been changed since `{self._purpose}` wrote it",
        )
        return [path.name for path in old]

    def _record(self) -> dict[str, dict[str, str]]:
        """The recorded digests of the folder's files, by the purpose that wrote them."""
        record = read_record(self.path / RECORD) or {}
        return {key: each for key, each in record.items() if isinstance(each, dict)}
