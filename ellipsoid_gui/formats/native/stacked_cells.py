"""Measured cells in a project: one array for each of their fields, however many they are."""

import math
from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.observed import Observation
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Container

# Cells never change, and autosave writes them again and again.
_written: WeakKeyDictionary[Population, dict[str, Any]] = WeakKeyDictionary()


def to_document(population: Population) -> dict[str, Any]:
    """The cells of a measured population as a document, in which arrays stay arrays."""
    if population not in _written:
        cells, seen = list(population), population.observations
        plain = [c.container.is_ellipsoid and len(c.container.semi_axes) == 3 for c in cells]
        pairs = list(zip(cells, plain, strict=True))
        _written[population] = {
            "names": [each.name for each in seen],
            "nuclei": np.array([c.container.semi_axes for c, ok in pairs if ok]).reshape(-1, 3),
            "other_nuclei": [
                [k, schema.write(c.container)] for k, (c, ok) in enumerate(pairs) if not ok
            ],
            "cells": _columns(cells, ("container", "observation", "touching")),
            "observations": _columns(seen, ("name",)),
        }
    return _written[population]


def from_document(document: dict[str, Any]) -> list[Cells]:
    names = document["names"]
    if not 0 < len(names) <= limits.MAX_MEASURED_CELLS or not all(type(n) is str for n in names):
        raise InputError("its measured cells have no names, or are too many")
    others = {k: schema.read(Container, each) for k, each in document["other_nuclei"]}
    axes = document["nuclei"].reshape(len(names) - len(others), 3).tolist()[::-1]
    nuclei = [others.get(k) or Container(tuple(axes.pop())) for k in range(len(names))]
    seen = _records(Observation, document["observations"], name=names)
    return _records(Cells, document["cells"], container=nuclei, observation=seen)


def _columns(records: Sequence[Any], without: Sequence[str]) -> dict[str, Any]:
    """Each field with arrays, end to end; and the few distinct combinations of the others."""
    keys = [key for key in schema.names(type(records[0])) if key not in without]
    columns = {key: [getattr(each, key) for each in records] for key in keys}
    arrays = {
        key: _stacked(columns.pop(key))
        for key in keys
        if any(isinstance(value, np.ndarray) for value in columns[key])
    }
    kinds, places, kind_of = list[Any](), dict[str, int](), []
    for values in zip(*columns.values(), strict=True):
        if (mark := repr(values)) not in places:
            places[mark] = len(kinds)
            kinds.append(schema.write(dict(zip(columns, values, strict=True))))
        kind_of.append(places[mark])
    return {"arrays": arrays, "kinds": kinds, "kind_of": np.array(kind_of, np.int32)}


def _stacked(arrays: Sequence[Any]) -> dict[str, Any]:
    """Lay arrays end to end, with their shapes. The shape of one that is missing is all −1."""
    present = [each for each in arrays if each is not None]
    missing = (-1,) * present[0].ndim
    return {
        "values": np.concatenate([each.ravel() for each in present]),
        "shapes": np.array([missing if a is None else a.shape for a in arrays], np.int32),
    }


def _unstacked(entry: dict[str, Any]) -> list[Any]:
    values, start, arrays = entry["values"], 0, list[Any]()
    if np.isinf(values).any():
        raise InputError("its measured cells hold impossible numbers")
    for shape in entry["shapes"].tolist():
        size = 0 if min(shape) < 0 else math.prod(shape)
        arrays.append(None if min(shape) < 0 else values[start : start + size].reshape(shape))
        start += size
    return arrays


def _records(kind: Any, entry: dict[str, Any], **given: Sequence[Any]) -> list[Any]:
    known = schema.names(kind)
    columns = {k: _unstacked(each) for k, each in entry["arrays"].items() if k in known} | given
    first = {key: column[0] for key, column in columns.items()}
    kinds = [vars(schema.build(kind, each, **first)) for each in entry["kinds"]]
    kinds = [{key: each[key] for key in known} for each in kinds]
    return [
        kind(**kinds[place] | dict(zip(columns, values, strict=True)))
        for place, *values in zip(entry["kind_of"].tolist(), *columns.values(), strict=True)
    ]
