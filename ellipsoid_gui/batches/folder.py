"""A batch's folder: reading it, and writing the tables that follow from its fields.

batch.json lists the fields, and holds the review. fields/NAME.npz holds what was found in one. The
tables are made from those, and only the column `kept` of nuclei.csv is read back.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ellipsoid_gui.base import checks, limits, schema
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import counts, edits, naming, packing, tables
from ellipsoid_gui.batches.finding import INDEX
from ellipsoid_gui.batches.gallery import Gallery
from ellipsoid_gui.batches.records import Batch, FieldRecord, decided
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.destinations import Guard, Inputs
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.formats.results import ResultFolder
from ellipsoid_gui.imaging.records import Settings
from ellipsoid_gui.model.observed import Place
from ellipsoid_gui.report.experiments import segment_text
from ellipsoid_gui.studies.ownership import Lock

FORMAT, VERSION = "ellipsoid-gui/batch", 1
FIELDS = "fields"
_LEFT_OUT, _METHODS = "left-out.csv", "methods.txt"

# A field's decisions, under its name and its outlines. They outlast a change of settings, and hold
# again whenever the same nuclei are found.
Reviews = Mapping[str, Mapping[int, bool]]


class Saved(NamedTuple):
    """What a folder holds."""

    batch: Batch
    reviews: Reviews
    has_own_columns: bool  # whether nuclei.csv has no others than those that were written


def is_batch(path: files.PathLike) -> bool:
    """Whether a folder holds the results of `segment`."""
    return FORMAT.encode() in files.first_bytes(Path(path) / INDEX)


def field_path(folder: files.PathLike, name: str) -> Path:
    return Path(folder) / FIELDS / f"{name}.npz"


def field_bytes(folder: files.PathLike, name: str) -> bytes:
    """The file of one field, which `packing` reads: its findings and its gallery."""
    return files.read_bytes(field_path(folder, name), limits.MAX_TABLE_BYTES)


def read_gallery(folder: files.PathLike, name: str) -> Gallery:
    """The pictures of the nuclei in the field of this name."""
    data = field_bytes(folder, name)
    with at(field_path(folder, name)):
        return packing.gallery_in(data)


def read(folder: files.PathLike, progress: Progress = lambda _: None) -> Batch:
    """The batch in a folder, with `kept` as nuclei.csv has it now. No raw file is needed."""
    return saved(Path(folder), progress).batch


def review_key(field: FieldRecord) -> str:
    return f"{field.name}/{field.findings.outlines}"


def reviewed(field: FieldRecord, reviews: Reviews) -> FieldRecord:
    return replace(field, decisions=reviews.get(review_key(field), {}))


def saved(folder: Path, progress: Progress = lambda _: None, mending: bool = False) -> Saved:
    """With `mending`, a field whose file is missing or damaged is passed over."""
    data = files.read_bytes(folder / INDEX, limits.MAX_TABLE_BYTES)
    with at(folder / INDEX), packing.checked():
        batch, listed, reviews, columns = _decoded(json.loads(data))
    fields, lost = [], set()
    for k, (name, source, title, place, outlines) in enumerate(listed):
        progress(k / len(listed))
        try:
            data = field_bytes(folder, name)
            with at(field_path(folder, name)):
                findings = packing.findings_in(data)
                if findings.outlines != outlines:
                    raise InputError("is from another run; run `segment` again")
            fields.append(reviewed(FieldRecord(name, source, title, place, findings), reviews))
        except InputError:
            if not mending:
                raise
            lost.add(name)
    batch = replace(batch, fields=tuple(fields))
    if not (folder / tables.NUCLEI).exists():
        return Saved(batch, reviews, True)
    typed = edits.read(folder / tables.NUCLEI, batch, frozenset(lost))
    batch = replace(decided(batch, typed.kept), notes=(*batch.notes, *typed.notes))
    return Saved(batch, _with_own(reviews, batch), set(typed.columns) <= columns)


def _decoded(entry: Any) -> tuple[Batch, list[tuple[str, str, str, Place, str]], Reviews, set[str]]:
    if entry["version"] > VERSION:
        raise InputError(Note("newer-batch", "is from a newer version; update this program"))
    listed = []
    for each in entry["fields"]:
        if naming.safe(each["name"], 255) != each["name"]:  # it becomes a path
            raise ValueError
        place = Place(*(checks.text(each[key], key) for key in Place._fields))
        listed.append(
            (each["name"], str(each["file"]), str(each["series"]), place, each["outlines"])
        )
    batch = Batch(
        (),
        schema.read(Settings, entry["settings"]),
        bool(entry["own_nuclei"]),
        tuple(map(str, entry["command"])),
        str(entry["made_with"]),
        packing.read_notes(entry["failures"]),
        int(entry["waiting"]),
        packing.read_notes(entry["notes"]),
    )
    reviews = {
        key: {int(label): bool(kept) for label, kept in own.items()}
        for key, own in entry["reviews"].items()
    }
    return batch, listed, reviews, set(entry["columns"])


def _encoded(batch: Batch, reviews: Reviews, columns: list[str]) -> bytes:
    entry = {
        "format": FORMAT,
        "version": VERSION,
        "made_with": batch.version,
        "command": batch.command,
        "settings": schema.write(batch.settings),
        "own_nuclei": batch.own_nuclei,
        "waiting": batch.waiting,
        "failures": packing.written_notes(batch.failures),
        "notes": packing.written_notes(n for n in batch.notes if n.code != "deleted-rows"),
        "columns": [each.lower() for each in columns],
        "fields": [
            {"name": f.name, "file": f.source, "series": f.title, "outlines": f.findings.outlines}
            | f.place._asdict()
            for f in batch.fields
        ],
        "reviews": _with_own(reviews, batch),
    }
    return json.dumps(entry, indent=1).encode()


def packed(batch: Batch) -> bytes:
    """The list of a batch's fields with its settings, for a project to keep beside their files."""
    return _encoded(batch, {}, [])


def unpacked(index: bytes, fields: Mapping[str, bytes]) -> Batch:
    """The batch of `packed`, from the files of its fields by name, without any decision."""
    with packing.checked():
        batch, listed, *_ = _decoded(json.loads(index))
        found = (FieldRecord(*each[:4], packing.findings_in(fields[each[0]])) for each in listed)
        return replace(batch, fields=tuple(found))


def asked_in(folder: Path) -> tuple[tuple[str, ...], dict[Path, Place]]:
    """The command that last wrote a folder, and its files' places. Empty if it has no batch."""
    with suppress(InputError), packing.checked():
        data = files.read_bytes(folder / INDEX, limits.MAX_TABLE_BYTES)
        batch, listed, *_ = _decoded(json.loads(data))
        return batch.command, {Path(source): place for _, source, _, place, _ in listed}
    return (), {}


def _with_own(reviews: Reviews, batch: Batch) -> Reviews:
    every = {**reviews, **{review_key(field): field.decisions for field in batch.fields}}
    return {key: own for key, own in every.items() if own}


def idle_reviews(batch: Batch, reviews: Reviews) -> list[Note]:
    """A note on the decisions about nuclei that have since been found otherwise."""
    keys, names = set(map(review_key, batch.fields)), {field.name for field in batch.fields}
    idle = dict.fromkeys(key.partition("/")[0] for key in reviews if key not in keys)
    if not (changed := [name for name in idle if name in names]):
        return []
    text = (
        f"The nuclei of {some(changed)} have changed since you kept or dropped some, so review "
        "them again. With the earlier settings, your decisions return."
    )
    return [Note("idle-review", text)]


def results(folder: Path, guard: Guard, editable: bool) -> ResultFolder:
    """Refuses, before any work, to replace a table of other origin or with other changes."""
    names = [INDEX, *tables.NAMES, _LEFT_OUT, _METHODS]
    return ResultFolder(folder, "segment", names, guard, editable=[tables.NUCLEI] * editable)


def write(batch: Batch, reviews: Reviews, into: ResultFolder) -> None:
    """Write the list of fields, the tables and the methods, all or none."""
    account, columns = counts.account(batch), {}
    with into.replacing() as new:
        for name, columns[name], rows in tables.tables(batch):
            write_csv(new / name, [printable(row) for row in rows], columns[name])
        write_csv(new / _LEFT_OUT, *segment_text.left_out_table(account))
        files.write_bytes(new / _METHODS, segment_text.methods(account).encode(errors="replace"))
        files.write_bytes(new / INDEX, _encoded(batch, reviews, columns[tables.NUCLEI]))


def printable(row: tables.Row) -> tables.Row:
    """A file's name may hold bytes that are no text."""
    if "file" in row:
        row["file"] = str(row["file"]).encode(errors="replace").decode()
    return row


def save(batch: Batch, folder: files.PathLike, overwrite: bool = False) -> None:
    """Write a batch's decisions and places into the folder that it was read from."""
    folder = Path(folder)
    if not is_batch(folder):
        raise InputError(f"{folder}: holds no results of `segment`")
    with Lock.on(folder).held():
        old = saved(folder)
        if list(map(review_key, old.batch.fields)) != list(map(review_key, batch.fields)):
            raise InputError(f"{folder}: has been segmented again since it was read")
        write(batch, old.reviews, results(folder, Guard(Inputs(), overwrite), old.has_own_columns))
