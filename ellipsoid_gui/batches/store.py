"""The files of each field in a batch's folder, and which of them may be replaced.

A field's record vouches for its label images. It is written before them and removed after them,
so that a kill leaves no file that looks like a stranger's.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.batches import packing
from ellipsoid_gui.batches.folder import FIELDS, field_bytes, field_path, is_batch
from ellipsoid_gui.batches.planning import Job
from ellipsoid_gui.batches.work import Result
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.destinations import Guard, WouldReplace
from ellipsoid_gui.formats.digests import digest


class Store:
    """Making one refuses what must not be replaced, and changes nothing.

    `done` has the names of the fields that an earlier run finished in just the same way, and
    `stale` those of all others that it left.
    """

    def __init__(self, folder: Path, jobs: Sequence[Job], guard: Guard) -> None:
        self._folder, self._guard = folder, guard
        self._receipts: dict[str, packing.Receipt] = {}
        for path in sorted((folder / FIELDS).glob("*.npz")):
            with suppress(InputError):
                self._receipts[path.stem] = packing.receipt_in(field_bytes(folder, path.stem))
        self.done = {job.name for job in jobs if self._is_done(job)}
        self.stale = [name for name in self._receipts if name not in self.done]
        self._check([job for job in jobs if job.name not in self.done])

    def _images(self, name: str) -> dict[Path, str]:
        """Only files of this field in this very folder, since they may be deleted."""
        return {
            self._folder / file: known
            for file, known in self._receipts[name].digests.items()
            if Path(file).name == file and file.startswith(f"{name}.") and file.endswith(".tif")
        }

    def _is_done(self, job: Job) -> bool:
        if job.name not in self._receipts or self._receipts[job.name].key != job.key:
            return False
        try:
            packing.findings_in(field_bytes(self._folder, job.name))
        except InputError:
            return False
        return all(digest(path) == known for path, known in self._images(job.name).items())

    def _check(self, jobs: Sequence[Job]) -> None:
        own = {path: known for name in self.stale for path, known in self._images(name).items()}
        wanted = [self._folder / file for job in jobs for file in job.label_files]
        inputs = set(map(os.path.realpath, self._guard.inputs))
        for path in (*own, *wanted):
            if os.path.realpath(path) in inputs:  # not even with `overwrite`
                raise InputError(
                    f"{path}: is an input, and would be replaced; choose another folder"
                )
        changed = (p for p, known in own.items() if p.is_symlink() or digest(p) != known)
        self._guard.check_unnamed(changed, "has been changed since `segment` wrote it")
        strangers = [path for path in wanted if path not in own]
        if not is_batch(self._folder):  # where it is, a record that cannot be read is a damaged one
            strangers += [field_path(self._folder, job.name) for job in jobs]
        self._guard.check_unnamed(strangers, "is not known to have been written by `segment`")

    def clear(self) -> None:
        """Remove all that is stale."""
        with files.writing(self._folder):
            for name in self.stale:
                for path in (*self._images(name), field_path(self._folder, name)):
                    path.unlink(missing_ok=True)

    def put(self, job: Job, result: Result) -> None:
        paths = {self._folder / file: data for file, data in result.images.items()}
        for path in () if self._guard.overwrite else filter(os.path.lexists, paths):
            raise WouldReplace(f"{path}: has appeared since the run began")
        with files.writing(self._folder):
            (self._folder / FIELDS).mkdir(exist_ok=True)
            for path in paths:
                path.unlink(missing_ok=True)  # or a link would be followed
        files.write_bytes(field_path(self._folder, job.name), result.record)
        for path, data in paths.items():
            files.write_bytes(path, data)
