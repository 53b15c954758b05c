"""A batch's kept nuclei as a measured population, ready to be tested.

Each nucleus becomes its fitted ellipsoid, so that the model runs in a few shapes and not in each
nucleus. A real outline is no ellipsoid, so each centre is moved along its ray until its radial
position in the ellipsoid is the one that was measured on the voxels.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import counts, folder
from ellipsoid_gui.batches.records import Batch, FieldRecord, placed
from ellipsoid_gui.formats import files, layout
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.imaging.records import Nucleus, Shape, Territory
from ellipsoid_gui.measured import pooling
from ellipsoid_gui.model.chromosomes import natural_order
from ellipsoid_gui.model.genome.karyotype import copy_names
from ellipsoid_gui.model.observed import USUAL_THICKNESS, Copy, Detail, Place, Pose
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.report.experiments import segment_text

Painted = tuple[FieldRecord, Nucleus]
_Key = tuple[str, int]  # a field's name, and a nucleus's label


class Made:
    """What was worked out for each nucleus of one batch, at one volume and in the same places.

    With it a review's next decision is quick, and shares its cells with the steps of Undo.
    """

    def __init__(self) -> None:
        self.found: dict[_Key, pooling.Found] = {}
        self.changes: dict[_Key, Floats] = {}
        self.blocks: dict[tuple[str, ...], dict[_Key, Any]] = {}  # by the population's territories


def cell_name(field: FieldRecord, nucleus: Nucleus) -> str:
    """The name of a nucleus's cell in the population."""
    return f"{field.name}/{nucleus.label}"[-limits.MAX_NAME_LENGTH :]


def pose_of(nucleus: Nucleus) -> Pose:
    """A nucleus's ellipsoid, and where it lies in the image's frame."""
    shape = nucleus.shape
    axes = (*shape.semi_axes, USUAL_THICKNESS * shape.semi_axes[1])[:3]
    return Pose(Container(axes), _center(shape), _rotation(shape), len(shape.center))


def _center(shape: Shape) -> Floats:
    return np.array((*shape.center, 0.0)[:3])


def _rotation(shape: Shape) -> Floats:
    rotation, dimension = np.eye(3), len(shape.center)
    rotation[:dimension, :dimension] = shape.rotation
    return rotation


def _moved(copy: Territory, pose: Pose) -> Floats:
    """Its centre, at its measured radial position in the ellipsoid."""
    axes = np.array(pose.container.semi_axes)
    scaled = (_center(copy.shape) - pose.center) @ pose.frame / axes
    length = float(np.linalg.norm(scaled))
    ray = scaled / length if length > 1e-9 else np.eye(3)[0]
    return np.asarray(pose.center + pose.frame @ (copy.radial * ray * axes))


def _found(field: FieldRecord, nucleus: Nucleus, volume: float | None) -> pooling.Found:
    pose, own = pose_of(nucleus), field.findings.copies[nucleus.label]
    totals, copies = Counter(each.chromosome for each in own), []
    for each in own:
        name = copy_names(each.chromosome, max(totals[each.chromosome], 2))[each.copy - 1]
        # Seen from above, its depth is unknown and changes no measure. This one draws well.
        depth = min(each.shape.semi_axes[1], pose.container.semi_axes[2] / 2)
        stretch = _rotation(each.shape) * (*each.shape.semi_axes, depth)[:3]
        copies.append(Copy(name, each.chromosome, _moved(each, pose)[None], stretch))
    found = pooling.framed(cell_name(field, nucleus), Detail.SHAPES, copies, pose, volume=volume)
    seen = replace(
        found.observation,
        projected=pose.known_axes == 2,
        known_axes=pose.known_axes,
        condition=field.place.condition,
        replicate=field.place.replicate,
        source=field.name,
    )
    return replace(found, observation=seen)


def _distortions(field: FieldRecord, nucleus: Nucleus) -> Floats:
    """How much the moves change each distance between two copies, in diameters of the nucleus."""
    pose, own = pose_of(nucleus), field.findings.copies[nucleus.label]
    first, second = np.triu_indices(len(own), 1)
    both = np.array([(_center(each.shape), _moved(each, pose)) for each in own])
    before, after = np.linalg.norm(both[first] - both[second], axis=-1).T
    return np.asarray(np.abs(after - before) / (2 * np.mean(nucleus.shape.semi_axes)))


def _alike(painted: list[Painted], notes: list[Note]) -> list[Painted]:
    """Those of the commonest kind, since 2D and 3D, or pixels and µm, cannot be pooled."""

    def kind(field: FieldRecord) -> str:
        return f"{len(field.findings.shape)}D in {field.findings.units}"

    usual = Counter(kind(field) for field, _ in painted).most_common(1)[0][0]
    chosen = [each for each in painted if kind(each[0]) == usual]
    if others := list(
        dict.fromkeys(f"{f.name} ({kind(f)})" for f, _ in painted if kind(f) != usual)
    ):
        text = f"most nuclei are {usual}, and cannot be pooled with those of {some(others)}"
        if {field.place for field, _ in chosen} != {field.place for field, _ in painted}:
            raise InputError(f"{text}; segment them apart, or with one voxel size")
        notes.append(Note("unlike-fields", f"Left out: {text}."))
    return chosen


def _painted(batch: Batch) -> list[Painted]:
    return [(f, n) for f in batch.fields for n in f.kept if f.findings.copies[n.label]]


def notes_on(batch: Batch, made: Made) -> list[Note]:
    """The counts, doubts and methods that go with a batch's cells. Raises if it has none."""
    account, notes = counts.account(batch), list[Note]()
    if not (painted := _painted(batch)):
        raise InputError(segment_text.nothing_to_test(account))
    painted = _alike(painted, notes)
    for field, nucleus in painted:
        if (key := (field.name, nucleus.label)) not in made.changes:
            made.changes[key] = _distortions(field, nucleus)
    copies = sum(len(field.findings.copies[nucleus.label]) for field, nucleus in painted)
    return [
        segment_text.measured(len(painted), copies),
        # Without their options, which only `segment` can answer.
        *(Note(each.code, each) for each in (*segment_text.summary(account), *batch.notes)),
        *notes,
        *segment_text.homologs(account),
        *segment_text.moved(np.concatenate([made.changes[f.name, n.label] for f, n in painted])),
        Note("segmentation", segment_text.paragraph(account)),
    ]


def population(
    batch: Batch, name: str, volume: float | None = None, made: Made | None = None
) -> Population:
    """The kept nuclei that show a territory. With `volume`, each is scaled to that many µm³."""
    made = made or Made()
    notes, painted = notes_on(batch, made), _alike(_painted(batch), [])
    pooling.check_count(len(painted))
    if volume is not None and len(painted[0][0].findings.shape) == 2:
        raise InputError("nuclei in 2D have no volume to be scaled to; leave it out", volume="")
    keys = [(field.name, nucleus.label) for field, nucleus in painted]
    for key, (field, nucleus) in zip(keys, painted, strict=True):
        if key not in made.found:
            made.found[key] = _found(field, nucleus, volume)
    found = [made.found[key] for key in keys]
    pooling.check_placed([each.observation for each in found])
    cells = pooling.pooled(name, found, painted[0][0].findings.units, notes)
    known = made.blocks.setdefault(tuple(b.name for b in cells.scenario.problem.bodies), {})
    return replace(cells, blocks=tuple(map(known.setdefault, keys, cells.blocks)))


def alone(field: FieldRecord, nucleus: Nucleus) -> Population:
    """One nucleus to look at, kept or not. If it shows no territory, a speck stands in."""
    if field.findings.copies[nucleus.label]:
        found = _found(field, nucleus, None)
    else:
        pose = pose_of(nucleus)
        speck = Copy("none", "none", pose.center[None], np.diag(pose.container.semi_axes) / 100)
        found = pooling.framed(cell_name(field, nucleus), Detail.SHAPES, [speck], pose)
        found = replace(found, observation=replace(found.observation, known_axes=pose.known_axes))
    return pooling.pooled(field.name, [found], field.findings.units, [])


def batches_in(paths: Sequence[files.PathLike]) -> list[tuple[Path, Place]]:
    """The batches that these paths are or hold, each with the place that its folders give it.

    Empty if there is none. Batches cannot be mixed with other files.
    """
    found, others = list[tuple[Path, Place]](), []
    for given in map(Path, paths):
        inside = [p.parent for level in ("*", "*/*") for p in given.glob(f"{level}/{folder.INDEX}")]
        own = [given] if folder.is_batch(given) else list(filter(folder.is_batch, inside))
        # A folder of tables or images with a batch below it is still a folder of those.
        if own != [given] and any(p.is_file() and p.name[0] != "." for p in given.glob("*")):
            own = []
        own.sort(key=lambda path: natural_order(path.as_posix()))
        found += [(path, Place(*path.relative_to(given).parts)) for path in own]
        others += [str(given)] * (not own)
    if found and others:
        raise InputError(f"{some(others)}: cannot be pooled with the results of `segment`")
    return found


def read(
    batches: Sequence[tuple[Path, Place]],
    reading: Reading | None = None,
    progress: Progress = lambda _: None,
) -> Population:
    """One population of what `batches_in` found. A condition, replicate or layout overrules."""
    reading, parts = reading or Reading(), []
    if reading.voxel_size or reading.names or reading.chromosome:
        raise InputError("segmented images have their voxel size and names; `segment` changes them")
    given = Place(reading.condition or "", reading.replicate or "")
    for k, (path, place) in enumerate(batches):
        batch = folder.read(path, lambda share, k=k: progress((k + share) / len(batches)))  # type: ignore[misc]
        places = [field.place.over(place) for field in batch.fields]
        if reading.layout is not None:
            places = layout.places([field.source for field in batch.fields], reading.layout)
        pairs = zip(batch.fields, places, strict=True)
        if any(given) or reading.layout is not None:  # how they were found no longer holds
            batch = replace(batch, notes=tuple(n for n in batch.notes if "layout" not in n.options))
        batch = placed(batch, {field.name: given.over(own) for field, own in pairs})
        with at(path):
            name = "/".join(filter(None, place)) or path.resolve().name
            parts.append(population(batch, name, reading.volume))
    return (
        parts[0] if len(parts) == 1 else pooling.joined(parts, batches[0][0].resolve().parent.name)
    )
