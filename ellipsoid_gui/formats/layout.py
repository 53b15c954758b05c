"""A layout: the table that says which condition and replicate each file belongs to."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from ellipsoid_gui.base import checks, limits
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.encodings import decoded
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import is_comment
from ellipsoid_gui.formats.tables.numerals import NO_LABEL
from ellipsoid_gui.formats.tables.sheets import label_of
from ellipsoid_gui.formats.tables.workbooks import SIGNATURES, Workbook
from ellipsoid_gui.model.observed import Place

_FILE = re.compile(r"(?:files?|images?|folder|path|datei)(?:_?(?:name|path))?")


class _Entry(NamedTuple):
    line: int
    file: str
    parts: list[str]  # of that path, in lower case
    place: Place

    @property
    def is_pattern(self) -> bool:
        return "*" in self.file or "?" in self.file


def places(
    paths: Sequence[files.PathLike], table: files.PathLike, notes: list[Note] | None = None
) -> list[Place]:
    """The condition and replicate of each path, from the columns file, condition and replicate.

    A row names a file, with or without its folders and its ending; or a folder; or a pattern such
    as control*.tif. A path that no row names is an error. Rows that name no path go into `notes`.
    """
    data = files.read_bytes(table, limits.MAX_FILE_BYTES)
    with at(table):
        entries = _entries(data)
        by_name = defaultdict(list)  # under "", the patterns
        for entry in entries:
            by_name["" if entry.is_pattern else "".join(entry.parts[-1:])].append(entry)
        found = [_entry_for(Path(path), by_name) for path in paths]
        if lacking := [Path(p).name for p, entry in zip(paths, found, strict=True) if not entry]:
            raise InputError(f"has no row for {some(lacking)}; add one for each file")
        _check_blanks(list({entry.line: entry for entry in found if entry}.values()))
    used = {entry.file for entry in found if entry}
    if notes is not None and (idle := [e.file for e in entries if e.file not in used]):
        text = f"These rows of {Path(table).name} name no file that was read: {some(idle)}."
        notes.append(Note("idle-layout-rows", text))
    return [entry.place for entry in found if entry]


def _role(title: str) -> str | None:
    key = columns.split(title)[0]
    if _FILE.fullmatch(key):
        return "file"
    return "condition" if key == "group" else columns.role_of(title)


def _entries(data: bytes) -> list[_Entry]:
    if data.startswith(SIGNATURES):
        book = Workbook(data)
        grid = book.grid(book.names[0])
    else:
        grid = Grid.of_text(decoded(data, None, []))
    rows = (row for row in grid.rows() if any(row[1]) and not is_comment(row[1]))
    for _, header in rows:
        roles = list(map(_role, header))
        if "file" in roles and {"condition", "replicate"} & set(roles):
            break
    else:
        raise InputError("a layout needs the column file, and condition or replicate or both")
    entries = []
    for line, cells in (row for row in rows if row[1] != header):
        with at(f"line {line}"):
            if any(cells[len(roles) :]):
                raise InputError(f"has {len(cells)} cells, but the header has {len(roles)}")
            own = list(zip(roles, cells + [""] * len(roles), strict=False))
            if not (file := own[roles.index("file")][1]):
                raise InputError("names no file")
            entries.append(
                _Entry(line, file, _parts(file), Place(*(_label(own, r) for r in Place._fields)))
            )
    return entries


def _label(cells: list[tuple[str | None, str]], role: str) -> str:
    parts = (label_of(cell) for own, cell in cells if own == role)
    return checks.text(", ".join(p for p in parts if p.lower() not in NO_LABEL), f"the {role}")


def _check_blanks(entries: list[_Entry]) -> None:
    """Raise if only some files of a layout have a condition or a replicate.

    Files with no condition or no replicate would otherwise pass for one of their own.
    """
    conditioned = any(entry.place.condition for entry in entries)
    replicated = {entry.place.condition for entry in entries if entry.place.replicate}
    for what, blank in (
        ("condition", [e for e in entries if conditioned and not e.place.condition]),
        ("replicate", [e for e in entries if e.place.condition in replicated and not e.place[1]]),
    ):
        if lines := [f"line {entry.line} ({entry.file})" for entry in blank]:
            raise InputError(f"the {what} is blank in {some(lines)}; fill it in")


def _parts(name: str) -> list[str]:
    return [part for part in re.split(r"[\\/]", label_of(name).casefold()) if part not in ("", ".")]


def _entry_for(path: Path, by_name: Mapping[str, list[_Entry]]) -> _Entry | None:
    """The row that names the path most closely."""
    *folders, name = _parts(str(path.absolute()))
    dots = [len(name), *(k for k, letter in enumerate(name) if k and letter == ".")]
    ranked: dict[tuple[int, bool, int], list[_Entry]] = {}
    owns = [[*folders, name[:dot]] for dot in dots]
    for own in [*owns, *(folders[:k] for k in range(len(folders), 0, -1))]:
        for entry in [*by_name.get(own[-1], ()), *by_name.get("", ())]:
            count, fits = len(entry.parts), fnmatchcase if entry.is_pattern else str.__eq__
            if 0 < count <= len(own) and all(map(fits, own[-count:], entry.parts)):
                ranked.setdefault((len(own), not entry.is_pattern, count), []).append(entry)
    if not ranked:
        return None
    first, *others = ranked[max(ranked)]
    if other := next((each for each in others if each.place != first.place), None):
        raise InputError(
            f"lines {first.line} and {other.line} both name {quoted(path.name)}, and disagree; "
            "give each file once, with its folder if names repeat"
        )
    return first
