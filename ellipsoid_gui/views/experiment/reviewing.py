"""Segmented images in an experiment: adding them, and keeping or dropping their nuclei.

A batch's cells are its kept nuclei, just as `compare` reads them from the folder. They and their
notes are made again with each decision. Nothing here touches the window.
"""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import cells, counts, folder, records
from ellipsoid_gui.batches.records import FieldRecord
from ellipsoid_gui.imaging.records import Nucleus
from ellipsoid_gui.model.observed import Place
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project import arranging
from ellipsoid_gui.project.experiment import Batch, SavedExperiment, groups_in
from ellipsoid_gui.project.review import Label, Review, Segmented
from ellipsoid_gui.report.experiments import segment_text

_LAST = "This is the last nucleus with a signal. To do without these images, remove them."


class Key(NamedTuple):
    """One nucleus, whatever is decided about it."""

    images: Segmented
    field: str
    label: int


class Unpacked(NamedTuple):
    """Segmented images as they were added, before any decision."""

    batch: records.Batch
    fields: Mapping[str, FieldRecord]
    made: cells.Made


_unpacked: WeakKeyDictionary[Segmented, Unpacked] = WeakKeyDictionary()


def _remember(images: Segmented, batch: records.Batch) -> Unpacked:
    _unpacked[images] = Unpacked(batch, {f.name: f for f in batch.fields}, cells.Made())
    return _unpacked[images]


def unpacked(images: Segmented) -> Unpacked:
    """Slow the first time, and so first asked for off the main thread."""
    return _unpacked.get(images) or _remember(images, folder.unpacked(images.index, images.fields))


def prepare(experiment: SavedExperiment) -> None:
    """Do what the gallery and a first decision would wait for. Raises if images are damaged."""
    for batch in experiment.batches:
        if batch.review is not None:
            own = unpacked(batch.review.images)
            cells.population(_decided(batch.review), batch.title, made=own.made)


def nucleus_of(key: Key) -> tuple[FieldRecord, Nucleus]:
    field = unpacked(key.images).fields[key.field]
    return field, next(each for each in field.findings.nuclei if each.label == key.label)


def batch_of(experiment: SavedExperiment, images: Segmented) -> Batch | None:
    return next((b for b in experiment.batches if b.review and b.review.images is images), None)


def key_of(batch: Batch, place: int) -> Key | None:
    """The nucleus that is one of a batch's cells, if that came from raw images."""
    if batch.review is None:
        return None
    seen = batch.cells.observations[place]
    return Key(batch.review.images, seen.source, int(seen.name.split("/")[-1]))


def number_of(experiment: SavedExperiment, key: Key) -> int | None:
    """A nucleus's place among the used cells, if a test sees it."""
    before = 0
    for batch in experiment.batches:
        if batch.review and batch.review.images is key.images:
            own = [g.members for g in groups_in(batch.cells) if g.source == key.field]
            for place in own[0].tolist() if own else ():
                if key_of(batch, place) == key and place in batch.used:
                    return before + int(batch.used.searchsorted(place))
        before += len(batch.used)
    return None


def labels_of(batch: Batch) -> dict[str, Label]:
    """Where each field stands. One without a cell, and so not in the tree, follows its like."""
    assert batch.review is not None
    groups = list(zip(groups_in(batch.cells), batch.labels, strict=True))
    by_place = {(group.condition, group.replicate): label for group, label in groups}
    by_condition = {group.condition: label.condition for group, label in groups}
    own = dict(batch.review.emptied) | {group.source: label for group, label in groups}
    found = {}
    for name, field in unpacked(batch.review.images).fields.items():
        condition, replicate = field.place
        usual = Label(by_condition.get(condition, condition or batch.title), replicate)
        found[name] = own.get(name) or by_place.get(field.place, usual)
    return found


def _decided(review: Review) -> records.Batch:
    decisions = {(field, label): kept for field, label, kept in review.decisions}
    return records.decided(unpacked(review.images).batch, decisions)


def present(batch: Batch) -> records.Batch:
    """A batch's fields with the user's decisions, conditions and replicates."""
    assert batch.review is not None
    places = {name: Place(x.condition, x.replicate) for name, x in labels_of(batch).items()}
    return records.placed(_decided(batch.review), places)


def together(experiment: SavedExperiment) -> records.Batch | None:
    """The fields of all segmented images, for tables and counts."""
    parts = [present(batch) for batch in experiment.batches if batch.review]
    fields = tuple(field for part in parts for field in part.fields)
    return replace(parts[0], fields=fields) if parts else None


def provenance(experiment: SavedExperiment) -> list[str]:
    """For the methods: where the label images are, and the commands that made them."""
    return [
        f"The label images are in {images.folder}. To find the nuclei again, before any "
        f"review:\n{shlex.join(['ellipsoid-gui', *unpacked(images).batch.command])}"
        for images in (batch.review.images for batch in experiment.batches if batch.review)
    ]


def noted(experiment: SavedExperiment) -> SavedExperiment:
    """With the counts of each condition as they are now, and the warnings that follow from them."""
    batches = list(experiment.batches)
    reviewed = [(k, batch, batch.review) for k, batch in enumerate(batches) if batch.review]
    for k, batch, review in reviewed:
        notes = cells.notes_on(present(batch), unpacked(review.images).made)
        # Conditions that were segmented apart are compared all the same.
        if len(reviewed) > 1 and (every := together(experiment)):
            notes = [note for note in notes if note.code != "uneven-losses"]
            if k == reviewed[0][0]:
                notes += map(segment_text.imbalance_note, counts.imbalances(every))
        if tuple(notes) != review.notes:
            batches[k] = replace(batch, review=replace(review, notes=tuple(notes)))
    return replace(experiment, batches=tuple(batches))


def read(path: Path, place: Place, progress: Progress) -> tuple[Population, Review]:
    """The results of a segmentation, with all that a project keeps of them."""
    batch = folder.read(path, progress)
    batch = records.placed(batch, {f.name: f.place.over(place) for f in batch.fields})
    if not any(f.findings.copies[n.label] for f in batch.fields for n in f.kept):
        said = segment_text.summary(counts.account(batch))
        lead = "There is nothing to test, since no nucleus that is kept shows a chromosome paint."
        raise InputError("\n\n".join([lead, *said[:12], f"Outlines and tables are in {path}."]))
    # How the conditions were first found is no part of the methods: the user may change them.
    notes = tuple(note for note in batch.notes if "layout" not in note.options)
    plain = replace(records.decided(batch, dict.fromkeys(batch.decisions)), notes=notes)
    if plain.waiting:
        text = f"Fields not segmented yet: {plain.waiting:,}. Add the raw images again to go on."
        plain = replace(plain, waiting=0, notes=(*notes, Note("unfinished-batch", text)))
    fields = {field.name: folder.field_bytes(path, field.name) for field in batch.fields}
    images = Segmented(str(path.resolve()), folder.packed(plain), fields)
    review = Review(images, tuple((*key, kept) for key, kept in batch.decisions.items()))
    name = "/".join(filter(None, place)) or path.resolve().name.removesuffix("-segmented")
    made = _remember(images, plain).made
    return cells.population(_decided(review), name, made=made), review


def added(experiment: SavedExperiment, found: Population, review: Review) -> SavedExperiment:
    """With these images, in place of an earlier run into the same folder.

    Decisions on that run hold wherever the same nuclei have been found again.
    """
    path, decisions = review.images.folder, dict[tuple[str, int], bool | None]()
    same = set(map(folder.review_key, unpacked(review.images).batch.fields))
    others = []
    for batch in experiment.batches:
        if batch.review is None or batch.review.images.folder != path:
            others.append(batch)
            continue
        for field in _decided(batch.review).fields:
            if folder.review_key(field) in same:
                decisions |= {(field.name, k): kept for k, kept in field.decisions.items()}
    without = replace(experiment, batches=tuple(others))
    experiment = arranging.added(without, found, review)
    return noted(decided(experiment, review.images, decisions) if decisions else experiment)


def decided(
    experiment: SavedExperiment, images: Segmented, decisions: records.Decisions
) -> SavedExperiment:
    """With these nuclei kept or dropped, and so without the old tests. It has yet to be `noted`."""
    batch = batch_of(experiment, images)
    if batch is None or batch.review is None:
        return experiment
    now, labels = records.decided(_decided(batch.review), decisions), labels_of(batch)
    seen = {f.name for f in now.fields if any(f.findings.copies[n.label] for n in f.kept)}
    if all(labels[name].removed for name in seen):
        raise InputError(_LAST)
    found = cells.population(now, batch.cells.name, made=unpacked(images).made)
    review = Review(images, tuple((*key, kept) for key, kept in now.decisions.items()))
    own = tuple(labels[group.source] for group in groups_in(found))
    new = replace(batch, cells=found, labels=own, review=review)
    emptied = tuple((name, labels[name]) for name, x in labels_of(new).items() if x != labels[name])
    new = replace(new, review=replace(review, emptied=emptied))
    batches = [new if each is batch else each for each in experiment.batches]
    return arranging.with_batches(experiment, batches)
