"""Which format a file is in, and how one of an older version is brought up to date."""

from collections.abc import Callable, Mapping
from typing import Any

from ellipsoid_gui.base.checks import described, text, whole
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats.native.provenance import MADE_WITH

Document = dict[str, Any]
Migrations = Mapping[int, Callable[[Document], Document]]  # from each older version to the next


def header(name: str, migrations: Migrations) -> Document:
    return {"format": name, "version": len(migrations) + 1, "made_with": MADE_WITH}


def upgraded(document: Any, name: str, migrations: Migrations) -> Document:
    """Upgrade a document to the newest version. One that names none is taken for the first."""
    check_format(document, name, len(migrations) + 1)
    for version in range(int(document.get("version") or 1), len(migrations) + 1):
        document = migrations[version](document)
    return dict(document)


def check_format(document: Any, name: str, newest: int) -> None:
    """Refuse another format or a newer version. Do so first: a newer file may differ in any way."""
    if not isinstance(document, dict):
        raise InputError(f"must hold an object in braces, not {described(document)}")
    if text(document.get("format") or name, "format").lower() != name:
        raise InputError(f'the format is {quoted(document["format"])}, not "{name}"')
    version = document.get("version")
    if version is not None and whole(version, "version", 1, 10**9) > newest:
        raise InputError(
            f"format version {version} is newer than this program's {newest}; "
            "update ellipsoid-gui to open it"
        )
