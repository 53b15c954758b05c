"""The populations of a project: each whole, with how they are shown and how the next is made."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.native import configuration
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Cells, Population, held
from ellipsoid_gui.project.populations import STUDY_FILE, Key, SavedPopulation

_Noted = TypeVar("_Noted", Population, SavedPopulation)


def to_documents(
    populations: Sequence[SavedPopulation], stored: dict[str, bytes]
) -> list[dict[str, Any]]:
    """Populations as documents to save. Their files are added to `stored`; arrays stay arrays."""
    documents = []
    for k, kept in enumerate(populations):
        stored |= {_entry(k, name): data for name, data in kept.files.items()}
        population = None if kept.population is None else _document(kept.population)
        documents.append(
            schema.write(kept, ("files", "population", "key"))
            | {"files": list(kept.files), "population": population}
        )
    return documents


def from_documents(
    documents: Sequence[Any], entry: Callable[[str], bytes]
) -> tuple[SavedPopulation, ...]:
    populations = []
    for k, document in enumerate(documents):
        for name in document["files"]:
            if not STUDY_FILE.fullmatch(name):
                raise InputError(f"{quoted(name)} is no file of a population")
        place = document.get("entry", k)  # another, if measured cells have left the list
        files = {name: entry(_entry(place, name)) for name in document["files"]}
        population = None if files else without_flags(population_from(document["population"]))
        kept = schema.build(
            SavedPopulation, document, files=files, population=population, key=Key()
        )
        populations.append(without_flags(kept))
    return tuple(populations)


def _entry(number: int, name: str) -> str:
    return f"populations/{number}/{name}"


def _document(population: Population) -> dict[str, Any]:
    return schema.write(population, ("scenario", "blocks")) | {  # type: ignore[no-any-return]
        "scenario": configuration.to_document(population.scenario),
        "blocks": [schema.write(cells) for cells in population],
    }


def population_from(document: dict[str, Any]) -> Population:
    scenario = configuration.from_document(document["scenario"])
    blocks = [schema.read(Cells, each) for each in document["blocks"]]
    check_cells(blocks, scenario)
    return schema.build(Population, document, scenario=scenario, blocks=tuple(map(held, blocks)))


def check_cells(blocks: Sequence[Cells], scenario: Configuration) -> None:
    count, d = scenario.problem.semi_axes.shape
    for cells in blocks:
        for array, shape in (
            (cells.centers, (count, d)), (cells.rotations, (count, d, d)),
            (cells.semi_axes, (count, d)),
        ):  # fmt: skip
            if array is not None and (array.shape != (len(cells), *shape) or np.isinf(array).any()):
                raise InputError("the cells of a population do not fit its territories")


def without_flags(noted: _Noted) -> _Noted:
    """Strip the hints for the command line with which version 0.1 saved its notes."""
    notes = (Note.from_text(re.sub(r" \(--[^)]*\)", "", note)) for note in noted.notes)
    return replace(noted, notes=tuple(notes))
