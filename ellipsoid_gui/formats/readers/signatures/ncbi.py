"""NCBI's assembly report, and the sequence report of NCBI Datasets as a table or as JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

# Each role's titles, in letters only. Of several, the first counts.
_TITLES = {
    "name": ("sequencename", "genbankseqaccession", "genbankaccession", "refseqseqaccession",
             "refseqaccession"),
    "length": ("sequencelength", "seqlength", "length"),
    "sequence_role": ("sequencerole", "role"),
    "assigned_molecule": ("assignedmolecule", "chromosomename", "chrname"),
    "molecule_type": ("assignedmoleculelocationtype", "moleculetype"),
}  # fmt: skip
_NAME = "NCBI report"


def _letters(title: str) -> str:
    return re.sub("[^a-z]", "", title.lower())


def describe(sheet: Sheet) -> Format | None:
    titles = list(map(_letters, sheet.header))
    places = {
        role: titles.index(title)
        for role, known in _TITLES.items()
        for title in reversed(known)
        if title in titles
    }
    if not {"length", "sequence_role", "assigned_molecule"} <= places.keys():
        return None
    places.setdefault("name", places["assigned_molecule"])
    roles = dict.fromkeys(range(len(titles))) | {k: role for role, k in places.items()}
    return Format(_NAME, "genome", roles, {places["length"]: "bp"})


def is_json_report(start: str) -> bool:
    keys = set(map(_letters, re.findall(r'"(\w+)"\s*:', start)))
    return start.lstrip()[:1] in "{[" and {"assemblyaccession", "role", "length"} <= keys


def read_json(grid: Grid) -> Sheet | None:
    if not is_json_report(grid.start):
        return None
    rows: list[Row] = []
    for line, record in _records(grid.text):
        given = {_letters(key): str(value) for key, value in record.items()}
        cells = [next((given[t] for t in known if t in given), "") for known in _TITLES.values()]
        rows.append((line, cells))
    form = Format(_NAME, "genome", dict(enumerate(_TITLES)), {1: "bp"})
    titles = [role.replace("_", " ") for role in _TITLES]
    return Sheet.of_rows(form, titles, lambda: iter(rows), grid)


def _records(text: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield the records of a JSON report, each with its line.

    It has an object a line, a list of them, or one object with a list of "reports".
    """
    decoder, word, line, begin, end = json.JSONDecoder(), re.compile(r"\S"), 1, 0, 0
    while found := word.search(text, end):
        line, begin = line + text.count("\n", begin, found.start()), found.start()
        try:
            value, end = decoder.raw_decode(text, begin)
        except (ValueError, RecursionError):
            raise InputError(f"line {line}: the sequence report is not valid JSON") from None
        records = value.get("reports", [value]) if isinstance(value, dict) else value
        if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
            raise InputError(f"line {line}: this is no record of a sequence")
        yield from ((line, record) for record in records)
