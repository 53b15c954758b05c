"""Reading within limits, and writing whole or not at all."""

import gzip
import os
import re
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_FILE_BYTES
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.scratch import clear_abandoned, scratch_in

PathLike = str | os.PathLike[str]
_NOT_ON_WINDOWS = re.compile(
    r'[<>:"|?*\x00-\x1f]|^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)', re.I
)


def _reason(error: OSError) -> str:
    reason = (error.strerror or str(error)).lower()
    if sys.platform == "win32" and isinstance(error, PermissionError):
        return f"{reason} (is it open in another program, such as Excel?)"
    return reason


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """Read a file, and unpack it if it is gzipped. The limit holds for both sizes."""
    try:
        with Path(path).open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            too_large = (size := os.fstat(file.fileno()).st_size) > limit
            stream = gzip.GzipFile(fileobj=file) if packed else file
            # `read` allocates all that it is asked for. A pipe's size is 0, and says nothing.
            most = limit if packed or not size else size
            data = b"" if too_large else stream.read(most + 1)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{path}: the gzip file is damaged or cut short") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {_reason(error)}") from None
    if too_large or len(data) > limit:
        how = "" if too_large or not packed else " when unpacked"
        raise InputError(f"{path}: larger than the limit of {limit // 2**20} MB{how}")
    return data


def first_bytes(path: PathLike) -> bytes:
    """Enough of a file to know it by. Empty for what cannot be read, and for a pipe."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                return file.read(4096)
    return b""


def stamp(path: PathLike) -> tuple[int, int] | None:
    """A mark that differs once the file has changed; None if there is no file."""
    with suppress(OSError):
        return (found := Path(path).stat()).st_size, found.st_mtime_ns
    return None


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn a failure to write into a plain message."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {_reason(error)}") from None


def _target(path: PathLike) -> Path:
    """The real destination, if a file can be there."""
    if sys.platform == "win32" and _NOT_ON_WINDOWS.search(Path(path).name):
        raise InputError(f"{path}: cannot be written: Windows allows no such name")
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: cannot be written: it is a folder or a device, not a file")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written: there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is read-only")
    return target


def check_writable(path: PathLike) -> None:
    """Raise now, and not after a long run, if a file cannot be written.

    What a killed writer left there is removed.
    """
    with writing(path), scratch_in((target := _target(path)).parent):
        clear_abandoned(target.parent)
        if sys.platform == "win32" and target.exists():
            target.open("r+b").close()  # fails while a program such as Excel holds it


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch file to fill. The old file stays whole until the new one is."""
    with writing(path), scratch_in((target := _target(path)).parent) as (scratch, move):
        yield scratch
        move(target)


def copy(source: Path, path: PathLike) -> None:
    with replacing(path) as scratch:
        shutil.copyfile(source, scratch)


def write_bytes(path: PathLike, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def too_large_to_open(path: PathLike, size: int, limit: int) -> list[Note]:
    """A note on a file that was written all the same, since its result must not be lost."""
    if size <= limit:
        return []
    text = (
        f"{path} holds the result, but is larger than the {limit // 2**20} MB that this program "
        "opens. Other programs can read it."
    )
    return [Note("too-large-to-open", text)]


def suffix_of(path: PathLike, *allowed: str) -> str:
    for suffix in allowed:
        if Path(path).name.lower().endswith(suffix):
            return suffix
    raise InputError(f"{path}: the name must end in {' or '.join(allowed)}")
