"""The file that is filled before it takes its place, and that a kill must not leave behind."""

import ctypes
import os
import platform
import re
import secrets
import shutil
import sys
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_HOST = f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"
# Version 0.1 named neither the machine nor the process.
_NAME = re.compile(r"\.(?:(?P<host>[0-9a-f]{8})(?P<process>[0-7][0-9a-f]{7}))?[0-9a-f]{12}\.part")
_ABANDONED_SECONDS = 24 * 3600  # for a file of another machine, whose process cannot be asked
_TRIES, _PAUSE_SECONDS = 20, 0.1


@contextmanager
def scratch_in(folder: Path) -> Iterator[tuple[Path, Callable[[Path], None]]]:
    """Yield an empty file to fill, and the function that moves it to a destination in `folder`.

    Where the system allows, it has no name until then, so that it vanishes with the process.
    """
    named = folder / f".{_HOST}{os.getpid():08x}{secrets.token_hex(6)}.part"
    nameless = _nameless(folder)
    path = named if nameless is None else _path_of(nameless)
    try:
        with named.open("xb") if nameless is None else os.fdopen(nameless, "wb") as held:

            def move(target: Path) -> None:
                os.fsync(held.fileno())  # the slow part, before the file has a name
                if nameless is not None:
                    try:
                        # Only with a descriptor does Python follow the link in /proc.
                        os.link(path, named, src_dir_fd=nameless)
                    except OSError:
                        shutil.copyfile(path, named)
                        with named.open("r+b") as file:
                            os.fsync(file.fileno())
                held.close()  # Windows moves no open file
                if target.exists():
                    shutil.copymode(target, named)
                _rename(named, target)

            yield path, move
    finally:
        named.unlink(missing_ok=True)


def _rename(source: Path, target: Path) -> None:
    """Windows refuses while either is open, as it briefly is to a virus scanner or a reader."""
    for _ in range(_TRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(_PAUSE_SECONDS)
    source.replace(target)


def _path_of(descriptor: int) -> Path:
    """The path of an open file.

    It goes by the process's number, so that a child such as the video encoder can open it too.
    """
    return Path(f"/proc/{os.getpid()}/fd/{descriptor}")


def _nameless(folder: Path) -> int | None:
    if sys.platform != "linux":
        return None
    try:
        descriptor = os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666)
    except OSError:  # not on this file system
        return None
    with suppress(OSError):
        if os.path.samestat(_path_of(descriptor).stat(), os.fstat(descriptor)):
            return descriptor
    os.close(descriptor)
    return None


def clear_abandoned(folder: Path) -> None:
    """Remove the scratch files of processes that were killed."""
    with suppress(OSError):
        for path in list(folder.glob(".*.part")):
            with suppress(OSError):
                if (name := _NAME.fullmatch(path.name)) and _is_abandoned(path, name):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


def _is_abandoned(path: Path, name: re.Match[str]) -> bool:
    if name["host"] is None:
        return True
    if name["host"] != _HOST:
        return time.time() - path.stat().st_mtime > _ABANDONED_SECONDS
    return _has_ended(int(name["process"], 16))


def _has_ended(process: int) -> bool:
    if sys.platform == "win32":  # where os.kill would not only ask
        system, to_wait_for = ctypes.windll.kernel32, 0x100000
        if not (handle := system.OpenProcess(to_wait_for, False, process)):
            return True  # or it is another user's, whose open file cannot be removed
        ended = system.WaitForSingleObject(handle, 0) == 0
        system.CloseHandle(handle)
        return ended
    try:
        os.kill(process, 0)  # only asks
    except ProcessLookupError:
        return True
    return False
