"""The work on one field: read it, segment it, and pack what was found. It writes no file."""

import hashlib
import io
from typing import Any, NamedTuple

import numpy as np

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.batches import packing
from ellipsoid_gui.batches.gallery import gallery_of
from ellipsoid_gui.batches.planning import Job
from ellipsoid_gui.batches.records import Findings
from ellipsoid_gui.batches.request import unassigned
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images.labels import looks_raw
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Point
from ellipsoid_gui.studies.workers import checkpoint


class Result(NamedTuple):
    """The files of one field, as bytes."""

    record: bytes
    images: dict[str, bytes]  # by name


def channels_of(job: Job) -> tuple[Image, dict[str, Image]]:
    """The stain and the paints of a field, as `imaging` takes them."""
    with opening.opened(job.path) as image:
        if files.stamp(job.path) != job.stamps[0] and job.header not in image.headers:
            raise InputError("was changed while the batch ran")

        def read(channel: int) -> Image:
            checkpoint()
            return image.channel(job.header.number, channel)

        if job.stain is not None:
            return read(job.stain), {name: read(place) for name, place in job.paints}
        lit = [colour for colour in map(read, range(3)) if colour.any()] or [read(0)]
        if not all(np.array_equal(lit[0], other) for other in lit[1:]):
            raise unassigned(job.header)
        return lit[0], {}


def given_nuclei(path: str, field: int, notes: list[Note]) -> Image:
    """Another program's labels. Each separate piece of a mask is a nucleus."""
    from scipy import ndimage

    with at(f"its labels, {path}"), opening.opened(path) as image:
        parts = [image.channel(field, k) for k in range(len(image.headers[field].channels))]
        labels = parts[0] if len(parts) == 1 else np.stack(parts)
        if looks_raw(labels[len(labels) // 2] if labels.ndim == 3 else labels):
            raise InputError("look like a raw image or like probabilities, not like labels")
    low, high = labels.min(), labels.max()
    if (
        low == high
        or np.count_nonzero(labels == low) + np.count_nonzero(labels == high) < labels.size
    ):
        if low > 0:
            raise InputError(f"its labels, {path}, have no 0 for the background")
        return labels
    rim = np.concatenate([labels[..., (0, -1), :].ravel(), labels[..., (0, -1)].ravel()])
    background = high if np.mean(rim == high) > 0.5 else low  # as in ilastik's, or an inverted one
    pieces, count = ndimage.label(labels != background)
    if count > 1 or background:
        text = f"Its labels are a mask on a background of {background:g}: each piece is a nucleus."
        notes.append(Note("mask-pieces", text))
        return np.asarray(pieces)
    return labels


def _tiff(labels: Image, voxel_size: Point | None) -> bytes:
    """Calibrated as Fiji reads it without a plugin. ImageJ has no whole numbers above 16 bits."""
    import tifffile

    is_small = labels.max() < 2**16
    metadata: dict[str, Any] = {"axes": "ZYX"[-labels.ndim :]}
    options: dict[str, Any] = {}
    if voxel_size is not None:
        options["resolution"] = 1 / voxel_size[0], 1 / voxel_size[1]
        metadata |= {"unit": "um"} | ({"spacing": voxel_size[2]} if labels.ndim == 3 else {})
    out = io.BytesIO()
    tifffile.imwrite(
        out, labels.astype(np.uint16 if is_small else np.uint32, copy=False), imagej=bool(is_small),
        photometric="minisblack", metadata=metadata, compression="zlib",
        compressionargs={"level": 1}, maxworkers=1, **options,
    )  # fmt: skip
    return out.getvalue()


def _doubts(job: Job, stain: Image) -> list[Note]:
    notes = list(job.header.notes)
    if job.voxel_size is None:
        why = f" ({job.header.doubt})" if job.header.doubt else ""
        text = f"It gives no pixel size{why}, so all lengths, and any diameter, are in pixels."
        notes.append(Note("in-pixels", text, voxel_size="X,Y"))
    if stain.ndim == 3 and 0 < sum(not plane.any() for plane in stain) < len(stain):
        text = "Some of its planes are blank. If it was stopped early, nuclei may be cut unnoticed."
        notes.append(Note("blank-planes", text))
    return notes


def do(job: Job) -> Result:
    """Segment one field."""
    from ellipsoid_gui.imaging.fields import segment

    stain, paints = channels_of(job)
    notes = _doubts(job, stain)
    given = None if job.labels is None else given_nuclei(*job.labels, notes)
    field = segment(stain, paints, job.voxel_size, job.settings, given, lambda _: checkpoint())
    gallery = gallery_of(stain, paints, field)
    del stain, paints, given
    stacks = zip(job.label_files, (field.labels, *field.paints.values()), strict=True)
    images = {name: _tiff(labels, field.voxel_size) for name, labels in stacks}
    findings = Findings(
        job.header.shape,
        field.voxel_size,
        field.diameter,
        tuple(field.paints),
        field.nuclei,
        field.territories,
        field.pairs,
        (*notes, *field.notes),
    )
    digests = {name: hashlib.sha256(data).hexdigest() for name, data in images.items()}
    return Result(packing.pack(packing.Receipt(job.key, digests), findings, gallery), images)
