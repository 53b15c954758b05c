"""The edits of an experiment. Each gives a new one, without the tests that no longer hold."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project.experiment import (
    Batch,
    Place,
    SavedExperiment,
    SavedTest,
    groups_in,
)
from ellipsoid_gui.project.review import Label, Review

MOST_TESTS = 6


def labels_for(cells: Population, title: str, taken: Collection[str]) -> tuple[Label, ...]:
    """The labels that a file gives its cells. Those without a condition get `title` as one."""
    names = (f"{title} ({k})" if k > 1 else title for k in count(1))
    name = next(each for each in names if each not in taken)
    return tuple(Label(group.condition or name, group.replicate) for group in groups_in(cells))


def are_same(first: Population, second: Population) -> bool:
    """Whether two populations hold the same measurements."""
    if len(first.blocks) != len(second.blocks):
        return False
    return all(
        np.array_equal(a.centers, b.centers, equal_nan=True)
        and _same_shells(*(each.observation and each.observation.shells for each in (a, b)))
        for a, b in zip(first, second, strict=True)
    )


def _same_shells(a: Any, b: Any) -> bool:
    return a is b if a is None or b is None else np.array_equal(a, b, equal_nan=True)


def added(
    experiment: SavedExperiment, cells: Population, review: Review | None = None
) -> SavedExperiment:
    """The experiment with further cells.

    A new condition that is called "control" becomes that, if none is.

    The same cells twice are refused, as they would pass for twice the evidence.
    """
    for batch in experiment.batches:
        if not any(label.removed for label in batch.labels) and are_same(batch.cells, cells):
            raise InputError(
                f"These cells are in the experiment already, as {quoted(batch.title)}."
            )
    total = len(cells) + sum(len(group.members) for _, group, _ in experiment.groups())
    if total > limits.MAX_MEASURED_CELLS:
        raise InputError(
            f"The experiment would have {total:,} cells, and the limit is "
            f"{limits.MAX_MEASURED_CELLS:,}."
        )
    taken = {label.condition for *_, label in experiment.groups()}
    batch = Batch(cells, labels_for(cells, cells.name, taken), review=review)
    found = with_batches(experiment, (*experiment.batches, batch))
    named = [n for n in found.conditions if n.casefold() == "control" and n not in taken]
    return designed(found, control=found.design.control or next(iter(named), None))


def labelled(
    experiment: SavedExperiment, places: Collection[Place], **changes: Any
) -> SavedExperiment:
    """The experiment with these fields of some labels changed. A renamed control stays one."""
    for key in changes.keys() & {"condition", "replicate"}:
        changes[key] = " ".join(changes[key].split())[: limits.MAX_NAME_LENGTH]
    if changes.get("condition") == "":
        raise InputError("A condition needs a name.")
    found = _with_labels(experiment, dict.fromkeys(places, changes))
    control = experiment.design.control
    if control and found.design.control is None and changes.get("condition") in found.conditions:
        return designed(found, control=changes["condition"])
    return found


def replicates_by_file(experiment: SavedExperiment, places: Collection[Place]) -> SavedExperiment:
    """The experiment with each file of these groups as a replicate of its own."""
    chosen, batches = set(places), experiment.batches
    names = {at: group.source or batches[at[0]].title for at, group, _ in experiment.groups()}
    return _with_labels(experiment, {at: {"replicate": names[at]} for at in chosen & names.keys()})


def designed(experiment: SavedExperiment, **changes: Any) -> SavedExperiment:
    """The experiment with another design.

    The tests stay, and each shows again when its design comes back.
    """
    return replace(experiment, design=replace(experiment.design, **changes))


def assuming(experiment: SavedExperiment, **changes: Any) -> SavedExperiment:
    return designed(experiment, assumptions=replace(experiment.design.assumptions, **changes))


def tested(experiment: SavedExperiment, test: SavedTest) -> SavedExperiment:
    """The experiment with this test in place of any of the same design."""
    others = [each for each in experiment.tests if each.design != test.design]
    return replace(experiment, tests=(*others, test)[-MOST_TESTS:])


def _with_labels(
    experiment: SavedExperiment, changes: Mapping[Place, Mapping[str, Any]]
) -> SavedExperiment:
    batches = []
    for b, batch in enumerate(experiment.batches):
        labels = (replace(old, **changes.get((b, g), {})) for g, old in enumerate(batch.labels))
        batches.append(replace(batch, labels=tuple(labels)))
    return with_batches(experiment, batches)


def with_batches(experiment: SavedExperiment, batches: Sequence[Batch]) -> SavedExperiment:
    """With these batches. The design loses what names a condition or a chromosome that is gone."""
    kept = tuple(each for each in batches if not all(label.removed for label in each.labels))
    if kept == experiment.batches:
        return experiment
    found, design = SavedExperiment(kept, experiment.design), experiment.design
    known = set(map(name_key, found.chromosomes))
    return designed(
        found,
        control=design.control if design.control in found.conditions else None,
        paired=design.paired and len(found.conditions) > 1,
        pair=design.pair if known.issuperset(map(name_key, design.pair)) else (),
    )
