"""Measured cells as they were arranged: in conditions, each with its replicates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask, group_means
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured import cell_checks
from ellipsoid_gui.measured.questions import Pairs, Questions, usual_pairs
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import CellRow, Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.estimates import Estimate

_MOST_CONDITIONS, _MOST_COMPARED = 100, 1000


@dataclass(frozen=True, eq=False)
class Experiment:
    """Measured cells by condition and replicate, with their values for each question.

    The cells are those of one population, or of two groups one after the other.
    """

    groups: Sequence[Population]
    table: Sequence[CellRow]  # in which every cell has a condition
    questions: Questions
    values: Floats  # (cells, the questions' columns); NaN where a cell cannot tell
    control: str | None = None  # the condition that each of the others is set against
    paired: bool = False  # replicates of one name belong together, as those of one day do

    @classmethod
    def of(
        cls,
        groups: Sequence[Population],
        quantity: Quantity,
        pairs: Pairs | None,
        control: str | None,
        paired: bool,
        notes: list[Note],
    ) -> "Experiment":
        """Build the experiment, by measuring in each cell all that the cells can tell."""
        quantity = cell_checks.quantity_for(groups, quantity)
        if pairs is None:
            pairs = usual_pairs(_common_chromosomes(groups, notes))
        questions, *others = (Questions.about(each, quantity, pairs, notes) for each in groups)
        values = [questions.of(groups[0])]
        values += [_aligned(questions, theirs, groups[1], notes) for theirs in others]
        table = _table(groups)
        names = list(dict.fromkeys(row.condition for row in table))
        if len(names) > _MOST_CONDITIONS:
            raise InputError(
                f"{len(names):,} conditions are more than the limit of {_MOST_CONDITIONS}; "
                f"{some(names, 3)} are probably something else", column="HEADER=ignore",
            )  # fmt: skip
        found = cls(groups, table, questions, np.vstack(values), _control(names, control), paired)
        if len(found.contrasts) > _MOST_COMPARED:
            raise InputError(
                f"{len(names)} conditions make too many pairs; name the control",
                control="CONDITION",
            )
        notes += found._check_pairing()
        return found

    @cached_property
    def conditions(self) -> list[str]:
        """The conditions' names, in the order of the cells but with the control first."""
        first = [self.control] if self.control else []
        return list(dict.fromkeys([*first, *(row.condition for row in self.table)]))

    @cached_property
    def members(self) -> list[Mask]:
        """For each condition, a mask of its cells."""
        own = np.array([row.condition for row in self.table])
        return [own == name for name in self.conditions]

    @cached_property
    def replicates(self) -> list[list[str]]:
        """The names of each condition's replicates. One that was not named is ""."""
        return [
            list(dict.fromkeys(self.table[k].replicate for k in np.flatnonzero(cells).tolist()))
            for cells in self.members
        ]

    @cached_property
    def replicate_of(self) -> Ints:
        """Each cell's place among the replicates of its condition."""
        places = {
            (condition, name): k
            for condition, names in zip(self.conditions, self.replicates, strict=True)
            for k, name in enumerate(names)
        }
        return np.array([places[row.condition, row.replicate] for row in self.table])

    @property
    def contrasts(self) -> list[tuple[int, int]]:
        """The conditions that are compared: each less the control, or else every pair."""
        every = range(len(self.conditions))
        return [(k, 0) for k in every[1:]] if self.control else list(combinations(every, 2))

    def replicate_means(self, values: Floats, condition: int) -> Floats:
        """Average (cells, columns) by replicate, to (the condition's replicates, columns)."""
        cells = self.members[condition]
        return group_means(values[cells].T, self.replicate_of[cells]).T

    def replicate_counts(self, values: Floats, condition: int) -> Floats:
        """How many cells of each of the condition's replicates have a value."""
        cells, counts = (
            self.members[condition],
            np.zeros_like(self.replicate_means(values, condition)),
        )
        np.add.at(counts, self.replicate_of[cells], ~np.isnan(values[cells]))
        return counts

    def estimate(self, values: Floats, condition: int) -> Estimate:
        """A condition's mean of each column.

        Cells of one coverslip share its accidents. So the replicate is the unit wherever two or
        more have the column, and only otherwise the cell.
        """
        replicates = Estimate.of_columns(self.replicate_means(values, condition))
        cells = Estimate.of_columns(values[self.members[condition]])
        return replicates.where(replicates.count > 1, cells)

    def _check_pairing(self) -> list[Note]:
        if self.paired and not self.contrasts:
            raise InputError("there is one condition only, and so nothing to pair", paired="")
        alone = []
        for pair in self.contrasts if self.paired else ():
            (a, mine), (b, theirs) = ((self.conditions[k], self.replicates[k]) for k in pair)
            if len(set(mine) & set(theirs)) < 2:
                raise InputError(
                    f"a paired test needs two or more replicates with the same name in {quoted(a)} "
                    f"({some(mine) or 'none'}) and {quoted(b)} ({some(theirs) or 'none'}); name "
                    "them alike, or do not pair them", paired="",
                )  # fmt: skip
            alone += [f"{name} of {a}" for name in mine if name not in theirs]
            alone += [f"{name} of {b}" for name in theirs if name not in mine]
        text = (
            f"Left out of a paired test for want of a partner: {some([*dict.fromkeys(alone)], 20)}."
        )
        return [Note("unpaired", text)] if alone else []


def _table(groups: Sequence[Population]) -> list[CellRow]:
    """The groups' rows of cells. One without a condition takes the name of its population."""
    names = [each.name for each in groups]
    if len(set(names)) < len(names):
        names = [f"{name} ({k})" for k, name in enumerate(names, 1)]
    own = [{row.condition for row in each.table} for each in groups]
    shared = len(groups) > 1 and bool(own[0] & own[1])

    def condition(name: str, row: CellRow) -> str:
        return f"{name}: {row.condition}" if shared and row.condition else row.condition or name

    return [
        row._replace(condition=condition(name, row))
        for name, each in zip(names, groups, strict=True)
        for row in each.table
    ]


def _control(conditions: list[str], wanted: str | None) -> str | None:
    if wanted is None or wanted in conditions:
        return wanted
    if len(alike := [n for n in conditions if n.casefold() == str(wanted).strip().casefold()]) == 1:
        return alike[0]
    if len(both := [name for name in conditions if name.endswith(f": {wanted}")]) > 1:
        raise InputError(
            f"two sets of cells that are not pooled have a condition {quoted(wanted)}: "
            f"{some(both)}. Test each set by itself, or give their conditions different names"
        )
    raise InputError(
        f"there is no condition {quoted(wanted)}; there are {some(conditions, 30)}",
        control="CONDITION",
    )


def _common_chromosomes(groups: Sequence[Population], notes: list[Note]) -> list[str]:
    mine, theirs = (groups[k].scenario.problem.chromosomes.names for k in (0, -1))
    keys = set(map(name_key, mine)) & set(map(name_key, theirs))
    if not keys:
        raise InputError(
            f"the two have no chromosome in common: one has {some(mine)}, the other {some(theirs)}"
        )
    if alone := [name for name in (*mine, *theirs) if name_key(name) not in keys]:
        notes.append(Note("one-sided", f"Only one of the two groups has {some(alone, 30)}."))
    return [name for name in mine if name_key(name) in keys]


def _aligned(first: Questions, second: Questions, cells: Population, notes: list[Note]) -> Floats:
    """The answers of a second group, in the columns of the first."""
    places = {(t, *map(name_key, names)): k for k, (t, names) in enumerate(second.columns)}
    order = [places.get((t, *map(name_key, names)), -1) for t, names in first.columns]
    values = np.column_stack([second.of(cells), np.full(len(cells), np.nan)])[:, order]
    if (units := first.problem.units) != second.problem.units:
        mismatch = f"the units differ ({units} and {second.problem.units})"
        if first.quantity.units(first.problem) == units:
            raise InputError(mismatch)
        values[:, first.are_lengths] = np.nan
        notes.append(Note("units-differ", f"Distances are not compared, since {mismatch}."))
    return values
