"""Records of the files that the app wrote, by which it tells its own from the user's.

A record is a JSON object in the folder that it describes. It holds each file's SHA-256.
"""

import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ellipsoid_gui.formats import files


def digest(path: Path) -> str:
    """A file's SHA-256; empty for what is no file."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_as_written(path: Path, recorded: str) -> bool:
    """Whether a file still has its recorded digest. A link never does, as the app writes none."""
    return not path.is_symlink() and digest(path) == recorded


def read_record(path: Path) -> dict[str, Any] | None:
    """Read a record; None if it is missing or damaged, since it then vouches for nothing."""
    with suppress(ValueError, RecursionError):
        if isinstance(record := json.loads(files.read_bytes(path)), dict):
            return record
    return None


def write_record(path: Path, record: Mapping[str, Any], indent: int | None = None) -> None:
    """Write a record, whole or not at all."""
    files.write_bytes(path, json.dumps(record, indent=indent).encode())
