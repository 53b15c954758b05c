"""The decisions that a user typed into the column `kept` of nuclei.csv."""

import re
from pathlib import Path
from typing import NamedTuple

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, at, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.batches.records import Batch
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.tables.encodings import decoded
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import is_comment
from ellipsoid_gui.formats.tables.sheets import label_of, text_of

_NEEDED = "image", "cell", "kept"
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "keep"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0", "drop"), False)


class Edits(NamedTuple):
    """What nuclei.csv says now."""

    kept: dict[tuple[str, int], bool]  # for every nucleus
    columns: list[str]
    notes: list[Note]


def _as_number(name: str) -> str:
    """What a spreadsheet leaves of a name such as 007."""
    return re.sub(r"^0+(?=\d+$)", "", name)


def read(path: Path, batch: Batch, skipped: frozenset[str] = frozenset()) -> Edits:
    """Rows may be in any order, and a nucleus whose row was deleted is dropped.

    The rows of the `skipped` images are passed over.
    """
    labels = {each.name: each.findings.copies for each in batch.fields}
    shortened = {_as_number(name): name for name in labels}
    kept: dict[tuple[str, int], bool] = {}
    data = files.read_bytes(path, limits.MAX_TABLE_BYTES)
    with at(path):
        rows = (row for row in Grid.of_text(decoded(data)).rows() if any(row[1]))
        for _, header in rows:
            if set(_NEEDED) <= set(titles := [label_of(cell).lower() for cell in header]):
                break
        else:
            raise InputError(f"needs the columns {', '.join(_NEEDED)}")
        for line, cells in (row for row in rows if row[1] != header):
            image, cell, answer = ((cells + [""] * len(titles))[titles.index(k)] for k in _NEEDED)
            name, cell = text_of(image), label_of(cell).removesuffix(",0")
            name = name if name in labels else shortened.get(_as_number(name), name)
            if name in skipped or (name not in labels and is_comment(cells)):
                continue
            with at(f"line {line}"):
                label = int(cell) if cell.isdecimal() and len(cell) < 12 else -1
                if label not in labels.get(name, ()):
                    raise InputError(
                        f"there is no cell {quoted(cell)} in an image called {quoted(name)}. "
                        "Change only the column kept; or delete this file, and run `segment` again"
                    )
                if (said := _ANSWERS.get(label_of(answer).lower())) is None:
                    raise InputError(f"kept must be yes or no, not {quoted(answer)}")
                if kept.setdefault((name, label), said) != said:
                    raise InputError("an earlier line says the opposite of the same nucleus")
    gone = [(f, n) for f, n in batch.nuclei() if (f.name, n.label) not in kept]
    kept |= {(field.name, nucleus.label): False for field, nucleus in gone}
    count = sum(field.is_kept(nucleus) for field, nucleus in gone)
    text = f"Nuclei that have no row in {path.name} any more count as dropped by hand: {count:,}."
    return Edits(kept, list(filter(None, titles)), [Note("deleted-rows", text)] * (count > 0))
