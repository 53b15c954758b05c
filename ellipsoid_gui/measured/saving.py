"""A project's experiment as cells to test, and its finished tests as plain values and back."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from enum import StrEnum
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured import pooling, poses, remarks
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.measured.questions import Pairs
from ellipsoid_gui.model.observed import Pose
from ellipsoid_gui.model.population import Cells, Population, held
from ellipsoid_gui.project.experiment import Batch, Design, SavedExperiment, SavedTest, groups_in

_OF_THE_CELLS = "population", "experiment"  # the fields of a comparison that are made again


class Pool(NamedTuple):
    """Cells that were measured alike, and so can be tested together."""

    cells: Population
    numbers: Ints  # of each, among the used cells of the experiment


def cells_of(batch: Batch, outline: Sequence[float] = ()) -> Population:
    """The used cells of a batch, under the user's conditions and replicates.

    Cells with neither coordinates nor a nucleus get the `outline`, as if read with it.
    """
    pose = poses.given(outline, None) if outline and batch.lacks_nuclei else None
    blocks, scenario, notes = [], batch.cells.scenario, batch.notes
    for place in batch.used.tolist():
        cells, label = batch.cells.blocks[place].read(), batch.labels[batch.label_of[place]]
        assert cells.observation is not None
        seen = replace(cells.observation, condition=label.condition, replicate=label.replicate)
        cells = replace(cells, observation=seen)
        blocks.append(held(_outlined(cells, pose) if pose else cells))
    found = replace(batch.cells, name=batch.title, blocks=tuple(blocks), notes=notes)
    if pose is None:
        return found
    scenario = replace(scenario, problem=replace(scenario.problem, units="µm"))
    notes = tuple(note for note in notes if note.code != "unknown-nuclei")
    notes += (remarks.on_outline(pose, len(blocks), "µm"),)
    return pooling.joined([replace(found, scenario=scenario, notes=notes)], batch.title)


def _outlined(cells: Cells, pose: Pose) -> Cells:
    """Put cells into this nucleus instead of its stand-in, at the same radial positions."""
    assert cells.observation is not None
    flat = cells.observation.projected or pose.known_axes == 2
    nucleus = (poses.from_above(pose) if flat else pose).container
    centers = cells.centers * nucleus.semi_axes[0] / cells.container.semi_axes[0]
    seen = replace(cells.observation, known_axes=pose.known_axes, projected=flat)
    return replace(cells, container=nucleus, centers=centers, observation=seen)


def _notes_on_unused_cells(experiment: SavedExperiment) -> tuple[Note, ...]:
    """A note on the cells that were left out by hand.

    For the methods, which must count every cell that was read and not used.
    """
    counts = Counter[str]()
    for batch in experiment.batches:
        for group, label in zip(groups_in(batch.cells), batch.labels, strict=True):
            if label.removed or not label.used:
                counts[", ".join(filter(None, (label.condition, label.replicate)))] += len(
                    group.members
                )
    each = some([f"{count:,} of {name}" for name, count in counts.items()], 40)
    return (Note("cells-left-out", f"Cells left out by hand: {each}."),) if counts else ()


def pools_of(experiment: SavedExperiment) -> list[Pool]:
    """All used cells: in one pool, or in as few as the ways in which they were measured."""
    parts = [cells_of(batch, experiment.design.outline) for batch in experiment.in_use]
    parts[:1] = [replace(p, notes=p.notes + _notes_on_unused_cells(experiment)) for p in parts[:1]]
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
    """Restore a saved test of these cells. They are measured again, but no model is run."""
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
    """Turn a result into lists, numbers, texts and arrays, for saving.

    Mappings become lists of pairs, because keys lose their letter case when they are read.
    """
    if isinstance(value, Note):
        return [value.code, str(value), _plain(value.options)]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no such numbers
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
    """Rebuild a value that `_plain` saved. Only types that a comparison declares are ever made."""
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
