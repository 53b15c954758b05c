"""The experiment of a project, and how the measured populations of version 2 become one."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.native import configuration, populations, stacked_cells
from ellipsoid_gui.formats.native.versions import Document
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.model.population import Origin, Population, held
from ellipsoid_gui.project.arranging import labels_for
from ellipsoid_gui.project.experiment import Batch, SavedExperiment, SavedTest, groups_in
from ellipsoid_gui.project.review import Review, Segmented

IMPLIED = "blocks", "entry"  # keys that only a migrated document has


def to_document(experiment: SavedExperiment) -> Document:
    """An experiment as a document to save, in which arrays stay arrays."""

    def cells(population: Population) -> Document:
        return schema.write(population, ("scenario", "blocks")) | {  # type: ignore[no-any-return]
            "scenario": configuration.to_document(population.scenario),
            # With their codes, by which the methods tell exclusions from remarks.
            "notes": _written(population.notes),
            "stacked": stacked_cells.to_document(population),
        }

    return {
        "design": schema.write(experiment.design),
        "batches": [
            schema.write(batch, ("cells", "review"))
            | {"cells": cells(batch.cells), "review": batch.review and _review_entry(batch.review)}
            for batch in experiment.batches
        ],
        "tests": [
            schema.write(test, ("record",)) | {"record": dict(test.record)}
            for test in experiment.tests
        ],
    }


def _written(notes: Iterable[Note]) -> list[Any]:
    return [[note.code, str(note), [*note.options.items()]] for note in notes]


def _notes(entries: Any) -> tuple[Note, ...]:
    return tuple(Note(str(code), str(text), **dict(options)) for code, text, options in entries)


def _review_entry(review: Review) -> Document:
    images = review.images
    return schema.write(review, ("images", "notes")) | {  # type: ignore[no-any-return]
        "notes": _written(review.notes),
        "folder": images.folder,
        "index": np.frombuffer(images.index, np.uint8),
        "fields": [[name, np.frombuffer(data, np.uint8)] for name, data in images.fields.items()],
    }


def _review(entry: Document) -> Review:
    fields = {str(name): data.tobytes() for name, data in entry["fields"]}
    images = Segmented(str(entry["folder"]), entry["index"].tobytes(), fields)
    return schema.build(Review, entry, images=images, notes=_notes(entry["notes"]))


def from_document(document: Document) -> SavedExperiment:
    batches: list[Batch] = []
    for entry in document.get("batches") or []:
        taken = {label.condition for batch in batches for label in batch.labels}
        batches.append(_batch(entry, taken))
    tests = tuple(
        schema.build(SavedTest, entry, record=dict(entry["record"]))
        for entry in document.get("tests") or []
    )
    return schema.build(SavedExperiment, document, batches=tuple(batches), tests=tests)


def _batch(entry: Document, taken: Collection[str]) -> Batch:
    own = entry["cells"]
    if "stacked" in own:
        scenario = configuration.from_document(own["scenario"])
        blocks = stacked_cells.from_document(own["stacked"])
        populations.check_cells(blocks, scenario)
        notes = _notes(own["notes"])
        given = {"scenario": scenario, "blocks": tuple(map(held, blocks)), "notes": notes}
        cells = schema.build(Population, own, **given)
    else:
        cells = populations.without_flags(populations.population_from(own))
        # Version 0.1 took a column's title for the genome's name. One like hg38_chr does name it.
        if columns.role_of(cells.assembly) and not any(map(str.isdigit, cells.assembly)):
            cells = replace(cells, assembly="")
    _check_observations(cells)
    if entry.get("labels") is None:
        title = entry.get("name") or cells.name
        return schema.build(Batch, entry, cells=cells, labels=labels_for(cells, title, taken))
    review = _review(entry["review"]) if entry.get("review") else None
    if review and not all(
        seen.source in review.images.fields and seen.name.split("/")[-1].isdecimal()
        for seen in cells.observations
    ):
        raise InputError("the images of its experiment do not fit its cells")
    batch = schema.build(Batch, entry, cells=cells, review=review)
    if len(batch.labels) != len(groups_in(cells)):
        raise InputError("the conditions of its experiment do not fit its cells")
    return batch


def _check_observations(cells: Population) -> None:
    count, seen = len(cells.scenario.problem.bodies), cells.observations
    sound = 0 < len(seen) == len(cells) and all(
        each.counts.shape == (count,)
        and each.points.shape == (len(each.owners), 3)
        and (not len(each.owners) or 0 <= each.owners.min() <= each.owners.max() < count)
        for each in seen
    )
    if not sound:
        raise InputError("the cells of its experiment do not fit their territories")


def from_version_2(old: Document) -> Document:
    """Upgrade a project of version 2.

    Measured populations leave the list for the experiment, and remember their numbers.
    """
    survey, kept, batches = dict(old.get("survey") or {}), [], list[Any]()
    row, first_row = survey.get("row") or 0, 0  # a sweep has a row for each of its values
    for number, entry in enumerate(old.get("populations") or []):
        cells = entry.get("population")
        if not cells or cells["origin"] != Origin.MEASURED or not _are_observed(cells):
            kept.append(entry | {"entry": number})
            first_row += max(sum(name.endswith("/study.json") for name in entry["files"]), 1)
            continue
        notes = [*(cells.get("notes") or []), *(entry.get("notes") or [])]
        batches.append(
            {"cells": cells | {"notes": notes}, "name": entry.get("name"), "number": number}
        )
        if row == first_row and survey.get("open"):
            before = sum(len(each["cells"]["blocks"]) for each in batches[:-1])
            survey |= {"open": False, "experiment": True}
            survey["measured_cell"] = before + (survey.get("cell") or 0)
        row -= row > first_row
    design = {"quantity": survey.get("quantity")} if batches else {}
    experiment = {"batches": batches, "design": design}
    return old | {"populations": kept, "survey": survey | {"row": row}, "experiment": experiment}


def _are_observed(cells: Document) -> bool:
    return bool(cells["blocks"]) and all(block.get("observation") for block in cells["blocks"])
