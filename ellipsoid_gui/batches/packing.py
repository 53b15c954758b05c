"""A field's findings and gallery as the bytes of one .npz file, with no pickle in it."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.batches.gallery import Gallery
from ellipsoid_gui.batches.records import Findings
from ellipsoid_gui.imaging.records import Nucleus, Pair, Territory

MAX_BYTES = 4 * limits.MAX_TABLE_BYTES  # of one field, unpacked
_FAULTS = (
    ValueError, KeyError, TypeError, AttributeError, IndexError, OSError, EOFError, RecursionError,
    NotImplementedError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip


class Receipt(NamedTuple):
    """What a field's file says of its making."""

    key: str  # that of its job
    digests: Mapping[str, str]  # the SHA-256 of each label image, by its file's name


@contextmanager
def checked() -> Iterator[None]:
    """Whatever goes wrong in reading what the program itself wrote is damage."""
    try:
        yield
    except _FAULTS as error:
        if isinstance(error, InputError) and error.note.code == "newer-batch":
            raise
        raise InputError(Note("damaged-batch", "is damaged; run `segment` again")) from None


def written_notes(notes: Iterable[Note]) -> list[list[object]]:
    """With their codes and options, since a new run can still answer them."""
    return [[note.code, str(note), dict(note.options)] for note in notes]


def read_notes(entries: Any) -> tuple[Note, ...]:
    return tuple(Note(str(code), str(text), **options) for code, text, options in entries)


def _text(entry: object) -> np.ndarray:
    return np.frombuffer(json.dumps(entry, allow_nan=False).encode(), np.uint8)


def pack(receipt: Receipt, findings: Findings, gallery: Gallery) -> bytes:
    """The file of one field."""
    entry = schema.write(findings, without=["notes"]) | {"notes": written_notes(findings.notes)}
    out = io.BytesIO()
    np.savez_compressed(out, receipt=_text(receipt), findings=_text(entry), **vars(gallery))
    return out.getvalue()


def _arrays(data: bytes, *names: str) -> list[np.ndarray]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise ValueError
        members = (io.BytesIO(archive.read(f"{name}.npy")) for name in names)
        return [np.load(member, allow_pickle=False) for member in members]


def receipt_in(data: bytes) -> Receipt:
    with checked():
        key, digests = json.loads(_arrays(data, "receipt")[0].tobytes())
        return Receipt(str(key), dict(digests))


def findings_in(data: bytes) -> Findings:
    """The measurements in a field's file."""
    with checked():
        entry = json.loads(_arrays(data, "findings")[0].tobytes())
        kinds = {"nuclei": Nucleus, "territories": Territory, "pairs": Pair}
        parts = {key: tuple(_built(kind, e) for e in entry[key]) for key, kind in kinds.items()}
        findings: Findings = _built(Findings, entry, notes=read_notes(entry["notes"]), **parts)
        shapes = [n.shape for n in findings.nuclei] + [t.shape for t in findings.territories]
        if any(len(each.center) != len(findings.shape) for each in shapes):
            raise ValueError
        _ = findings.copies  # each territory has its nucleus
        return findings


def _built(kind: Any, entry: Mapping[str, Any], **given: Any) -> Any:
    return schema.build(kind, entry, **{k: None for k in entry if entry[k] is None}, **given)


def gallery_in(data: bytes) -> Gallery:
    """The pictures in a field's file."""
    with checked():
        arrays = _arrays(data, *(each.name for each in fields(Gallery)))
        if [each.ndim for each in arrays] != [1, 4, 5, 2, 2] or len(set(map(len, arrays))) > 1:
            raise ValueError
        return Gallery(*arrays)
