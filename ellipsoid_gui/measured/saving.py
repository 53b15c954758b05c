"""A project's experiment as cells to test, and its finished tests as plain values and back."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from enum import StrEnum
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured import pooling
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.questions import Pairs
from ellipsoid_gui.model.observed import USUAL_THICKNESS
from ellipsoid_gui.model.population import Cells, Population, held
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.project.experiment import Batch, Design, SavedExperiment, SavedTest

_OF_THE_CELLS = "population", "experiment"  # the fields of a comparison that are made again


class Pool(NamedTuple):
    """Cells that were measured alike, and so can be tested together."""

    cells: Population
    numbers: Ints  # of each, among the used cells of the experiment


def cells_of(batch: Batch, outline: Sequence[float] = ()) -> Population:
    """The used cells of a batch, under the user's conditions and replicates."""
    blocks, every = [], batch.cells.blocks
    for place in batch.used.tolist():
        cells, label = every[place].read(), batch.labels[batch.label_of[place]]
        assert cells.observation is not None
        seen = replace(cells.observation, condition=label.condition, replicate=label.replicate)
        cells = replace(cells, observation=seen)
        blocks.append(held(_outlined(cells, outline) if outline and not seen.known_axes else cells))
    found = replace(batch.cells, name=batch.title, blocks=tuple(blocks))
    if outline and not batch.cells.observations[0].known_axes:
        problem = replace(found.scenario.problem, container=_nucleus(outline), units="µm")
        found = replace(found, scenario=replace(found.scenario, problem=problem))
    return found


def _nucleus(outline: Sequence[float]) -> Container:
    a, b = sorted(outline[:2], reverse=True)
    return Container((a, b, outline[2] if len(outline) > 2 else USUAL_THICKNESS * b))


def _outlined(cells: Cells, outline: Sequence[float]) -> Cells:
    """In this nucleus instead of its stand-in, at the same radial positions."""
    assert cells.observation is not None
    nucleus, flat = _nucleus(outline), len(outline) == 2 or cells.observation.shells is not None
    centers = cells.centers * np.divide(nucleus.semi_axes, cells.container.semi_axes)
    seen = replace(cells.observation, known_axes=len(outline), projected=flat)
    return replace(cells, container=nucleus, centers=centers, observation=seen)


def pools_of(experiment: SavedExperiment) -> list[Pool]:
    """All used cells: in one pool, or in as few as the ways in which they were measured."""
    parts = [cells_of(batch, experiment.design.outline) for batch in experiment.in_use]
    starts = np.cumsum([0, *map(len, parts)])

    def pool(places: Sequence[int]) -> Pool:
        own = [parts[k] for k in places]
        numbers = np.concatenate([np.arange(starts[k], starts[k + 1]) for k in places])
        return Pool(pooling.joined(own, "experiment") if own[1:] else own[0], numbers)

    with suppress(InputError):
        return [pool(range(len(parts)))] if parts else []
    alike: list[list[int]] = []
    for k in range(len(parts)):
        for places in alike:
            with suppress(InputError):
                pool([*places, k])
                places.append(k)
                break
        else:
            alike.append([k])
    return list(map(pool, alike))


def pairs_of(design: Design) -> Pairs | None:
    return [(design.pair[0], design.pair[1])] if len(design.pair) == 2 else None


def record_of(comparison: Comparison) -> dict[str, Any]:
    """All that a test found, as lists, numbers, texts and arrays."""
    keys = (each.name for each in fields(comparison) if each.name not in _OF_THE_CELLS)
    return {key: _plain(getattr(comparison, key)) for key in keys}


def comparison_of(test: SavedTest, pools: Sequence[Pool]) -> Comparison:
    """A saved test of these cells. They are measured again, but no model is run."""
    design, groups = test.design, [pool.cells for pool in pools]
    asked = design.quantity, pairs_of(design), design.control, design.paired
    experiment = Experiment.of(groups, *asked, [])
    try:
        own = {key: value for key, value in test.record.items() if key not in _OF_THE_CELLS}
        found: Comparison = _record(Comparison, own, population=groups[0], experiment=experiment)
        for each in (*found.topics.values(), *found.between.values()):
            if each.values is None or each.values.shape != (len(experiment.table), len(each.q)):
                raise ValueError
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        raise InputError("The saved test is damaged. Run it again.") from None
    return found


def _plain(value: Any) -> Any:
    """Mappings become lists of pairs, because keys lose their letter case when they are read."""
    if isinstance(value, Note):
        return [value.code, str(value), _plain(value.options)]
    if isinstance(value, np.generic):
        return value.item()
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value) if each.init}
    if hasattr(value, "_asdict"):
        return {key: _plain(each) for key, each in value._asdict().items()}
    if isinstance(value, Mapping):
        return [[_plain(key), _plain(each)] for key, each in value.items()]
    return list(map(_plain, value)) if isinstance(value, tuple | list) else value


def _record(kind: Any, entry: Mapping[str, Any], **given: Any) -> Any:
    hints = get_type_hints(kind)
    return kind(**{k: _typed(hints[k], each) for k, each in entry.items() if k in hints}, **given)


def _typed(kind: Any, value: Any) -> Any:
    """The reverse of `_plain`. Only the types that a comparison declares are ever made."""
    kind = getattr(kind, "__value__", kind)  # newer NumPy has NDArray as an alias
    origin, parts = get_origin(kind) or kind, get_args(kind)
    if origin is Annotated:
        return _typed(parts[0], value)
    if origin in (Union, UnionType):
        present = next(part for part in parts if part is not NoneType)
        return None if value is None and NoneType in parts else _typed(present, value)
    if origin in (Mapping, dict):
        return {_typed(parts[0], key): _typed(parts[1], each) for key, each in value}
    if origin is tuple and parts[-1] is not ...:
        return tuple(_typed(*pair) for pair in zip(parts, value, strict=True))
    if origin in (tuple, list, Sequence):
        return (list if origin is list else tuple)(_typed(parts[0], each) for each in value)
    if origin is Note:
        return (
            Note("saved", value) if isinstance(value, str) else Note(*value[:2], **dict(value[2]))
        )
    if is_dataclass(origin) or hasattr(origin, "_asdict"):
        return _record(origin, value)
    if origin is float or issubclass(origin, StrEnum):
        return origin(value)
    if not isinstance(value, origin):
        raise TypeError(origin)
    return value
