"""The condition and replicate of each measured cell: from the user, its columns, or its file."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import folders
from ellipsoid_gui.formats.folders import Filed
from ellipsoid_gui.formats.tables.reading import Log
from ellipsoid_gui.model.observed import Place


class Provenance(NamedTuple):
    """The sources of one cell's condition and replicate, the strongest first."""

    given: Place  # by the user, for its file
    written: Place  # in its rows
    file: Filed


def places(cells: Sequence[Provenance], log: Log) -> list[Place]:
    """Find each cell's condition and replicate. Notes say how, and how many cells each has."""
    of_files, notes = folders.places_of(Counter(cell.file for cell in cells))
    kinds = dict.fromkeys(cells)
    known = {cell: cell.given.over(cell.written) for cell in kinds}
    for k, key in enumerate(Place._fields):
        if key in notes and not all(place[k] for place in known.values()):
            is_advice = notes[key].code == "pooled-files" and any(map(any, known.values()))
            log.notes += [] if is_advice else [notes[key]]
        if any(c.given[k] and c.written[k] not in ("", c.given[k]) for c in kinds):
            text = f"The {key} that was given overrules the column of that in the table."
            log.notes.append(Note("overruled", text))
    idle = sorted({of_files[c.file].condition for c in kinds if _hides_folder(c, of_files)})
    if len(idle) > 1:
        text = f"A column names the conditions, so the folders do not: {some(idle)}."
        log.notes.append(Note("idle-folders", text, layout="TABLE"))
    final = {cell: place.over(of_files[cell.file]) for cell, place in known.items()}
    found = [final[cell] for cell in cells]
    _check_spelling(set(final.values()), log)
    log.notes += _summary(Counter(found))
    return found


def _hides_folder(cell: Provenance, of_files: Mapping[Filed, Place]) -> bool:
    written, folder = cell.written.condition, of_files[cell.file].condition
    return bool(written and folder and not cell.given.condition and written != folder)


def _plain(label: str) -> str:
    return "".join(label.casefold().replace("_", " ").split()).rstrip(".,;:")


def _check_spelling(places: set[Place], log: Log) -> None:
    """Doubt conditions or replicates whose names differ only in spelling.

    Control and control would be two conditions, and rep 1 and Rep1 two replicates.
    """
    spellings: dict[tuple[str | None, str], set[str]] = defaultdict(set)
    for condition, replicate in places:
        spellings[None, _plain(condition)].add(condition)
        spellings[condition, _plain(replicate)].add(replicate)
    if alike := sorted(
        " and ".join(map(repr, sorted(s))) for s in spellings.values() if len(s) > 1
    ):
        log.doubt(f"{some(alike, 3)} would be groups of their own; spell them alike")


def _summary(counts: Mapping[Place, int]) -> list[Note]:
    conditions: dict[str, dict[str, int]] = defaultdict(dict)
    for (condition, replicate), count in counts.items():
        conditions[condition][replicate] = count
    if not any(map(any, counts)):
        return []
    parts = []
    for condition, own in conditions.items():
        total, named = sum(own.values()), list(filter(None, own))
        part = f"{total:,} cell{'s' * (total != 1)}"
        if named:
            part += f" in {len(named):,} replicate{'s' * (len(named) != 1)} ({some(named, 6)})"
        parts.append(f"{condition}, {part}" if condition else part)
    rest = f"; and {len(parts) - 12:,} more" if parts[12:] else ""
    title = "Conditions" if any(conditions) else "One condition"
    return [Note("arrangement", f"{title}: {'; '.join(parts[:12])}{rest}.")]
