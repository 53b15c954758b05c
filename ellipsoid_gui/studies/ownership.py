"""Who may write in a study's folder, and which of its tables and plots the study wrote itself."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ClassVar
from weakref import WeakValueDictionary, finalize

from filelock import FileLock, Timeout

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.digests import digest, is_as_written, read_record, write_record

LOCK_FILE, RECORD_FILE = ".study.lock", ".study-results.json"
PLOT_KINDS = ("svg", "pdf", "png")
PLOTS = (
    "radial", "sweep", "agreement", "measured-cell", "distance-volume", "homologs", "contacts",
    "objective", "distortion",
)  # fmt: skip
# Each table, with what its first line holds. Folders of version 0.1.0 have no record to go by.
TABLES = {
    "trials.csv": b"trial,seed,status,objective,",
    "summary.csv": b"slope_low,slope_high,",
    "chromosomes.csv": b"radial_q05,radial_q25,radial_median,",
    "contacts.csv": b"chromosome,other,share_of_",
    "neighbours.csv": b"chromosome,other,observed,expected,enrichment,",
    "homologs.csv": b"distance_from,distance_to,homologs,heterologs",
    "agreement.csv": b"chromosomes,predictor,rho,low,high",
    "measured-cell.csv": b"statistic,measured,random_mean,",
}
_PLOT_MARK = b'"made_with": "ellipsoid-gui '
_BEING_WRITTEN = ""  # in place of a digest, so that a kill leaves no file that looks foreign


def in_use(folder: Path) -> InputError:
    return InputError(
        f"{folder}: another run is using this folder; wait until it ends, or choose another folder"
    )


class Lock:
    """Keeps other processes out of a folder until nothing refers to it, or this process dies."""

    _held: ClassVar["WeakValueDictionary[Path, Lock]"] = WeakValueDictionary()

    def __init__(self, folder: Path) -> None:
        self.running = False  # keeps out this process's other threads
        lock = FileLock(folder / LOCK_FILE, blocking=False, thread_local=False)
        with files.writing(folder):
            try:
                lock.acquire()
            except Timeout:
                raise in_use(folder) from None
        finalize(self, lock.release)

    @classmethod
    def on(cls, folder: Path) -> "Lock":
        folder_itself = folder.resolve()
        lock = cls._held.get(folder_itself)
        if lock is None or not (folder / LOCK_FILE).exists():  # the folder may have been made anew
            lock = cls._held[folder_itself] = cls(folder)
        if lock.running:
            raise in_use(folder)
        return lock

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep this process's other threads out of the folder too, while inside."""
        self.running = True
        try:
            yield
        finally:
            self.running = False


def result_names(plots: Iterable[str] = PLOT_KINDS) -> list[str]:
    """The files that a study may write, with plots of these kinds."""
    return [*TABLES, *(f"{name}.{kind}" for name in PLOTS for kind in plots)]


def beside(path: Path) -> Path:
    """Where a result goes if its own name is taken."""
    return path.with_stem(f"{path.stem}-new")


class Results:
    """The tables and plots that a study wrote in one folder. One that was edited is the user's."""

    def __init__(self, folder: Path, holds_study: bool = True) -> None:
        self._folder = folder
        self._digests = self._recorded() if holds_study else {}

    def names(self) -> list[str]:
        return [name for name in self._digests if self._is_own(name)]

    def is_foreign(self, name: str) -> bool:
        path = self._folder / name
        return (path.exists() or path.is_symlink()) and not self._is_own(name)

    def write(self, name: str, write: Callable[[Path], object], final: bool = True) -> None:
        """Write a file and record it. One that is not `final` will soon be written again."""
        before = self._digests.get(name)
        if before != _BEING_WRITTEN:
            self._record(name, _BEING_WRITTEN)
        try:
            write(self._folder / name)
        except BaseException:
            self._record(name, before)
            raise
        if final:
            self._record(name, _digest_if_readable(self._folder / name))

    def remove(self, name: str) -> None:
        (self._folder / name).unlink(missing_ok=True)
        self._digests.pop(name, None)

    def save(self) -> None:
        write_record(self._folder / RECORD_FILE, self._digests)

    def _record(self, name: str, recorded: str | None) -> None:
        if recorded is None:
            self._digests.pop(name, None)
        else:
            self._digests[name] = recorded
        self.save()

    def _is_own(self, name: str) -> bool:
        path = self._folder / name
        if name not in self._digests or path.is_symlink() or not path.is_file():
            return False
        with suppress(OSError):
            return self._digests[name] == _BEING_WRITTEN or is_as_written(path, self._digests[name])
        return False

    def _recorded(self) -> dict[str, str]:
        if (record := read_record(self._folder / RECORD_FILE)) is None:
            return self._recognised()
        # Only names in this very folder, since they may be deleted.
        return {name: each for name, each in record.items() if Path(name).name == name}

    def _recognised(self) -> dict[str, str]:
        found = {}
        for name in result_names():
            for path in (self._folder / name, beside(self._folder / name)):
                with suppress(InputError):
                    data = files.read_bytes(path) if path.is_file() else b""
                    text = data.partition(b"\n")[0] if name in TABLES else data
                    if TABLES.get(name, _PLOT_MARK) in text and (own := _digest_if_readable(path)):
                        found[path.name] = own
        return found


def _digest_if_readable(path: Path) -> str | None:
    with suppress(OSError):
        return digest(path) or None
    return None
