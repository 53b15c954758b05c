"""What the user has measured: where a cell's chromosomes lie, and numbers for each chromosome."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, frozen
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.chromosomes import name_key, shares_of
from ellipsoid_gui.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Measurement:
    """Marks a placement as measured. It may have the points that its bodies were fitted to."""

    placement: Placement
    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    owners: Ints = field(default_factory=lambda: np.empty(0, int))  # each point's body
    scaled: bool = False  # to a chosen volume, so that its lengths are not as measured

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", frozen(self.points))
        object.__setattr__(self, "owners", frozen(self.owners, np.int64))


@dataclass(frozen=True, eq=False)
class Values:
    """Columns of numbers, each by the name of a chromosome or a territory."""

    columns: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def of_names(self, column: str, *names: list[str | None]) -> Floats:
        """A column's value for each name; NaN where it has none.

        Of several lists of names, the first that fits counts.
        """
        known = {name_key(name): value for name, value in self.columns[column].items()}
        known |= self.columns[column]
        found = np.full(len(names[0]), np.nan)
        for some in names:
            values = [known.get(name or "", known.get(name_key(name or ""))) for name in some]
            found = np.where(np.isnan(found), np.array(values, float), found)
        return found

    def of_bodies(self, column: str, problem: Problem) -> Floats:
        """A column's value for each body.

        A derivative without a row has the mean of its parts that have one, by their lengths.
        """
        bodies = problem.bodies
        found = self.of_names(column, [b.name for b in bodies], [b.group for b in bodies])
        for k in np.flatnonzero(np.isnan(found)):
            if shares := shares_of(bodies[k].parts):
                values, weights = self.of_names(column, [*shares]), np.array([*shares.values()])
                if (known := ~np.isnan(values)).any():
                    found[k] = np.average(values[known], weights=weights[known])
        return found

    def unmatched(self, problem: Problem) -> list[str]:
        """The rows that name none of these bodies."""
        known = {name_key(name) for b in problem.bodies for name in (b.name, b.chromosome)}
        known |= {name_key(part.chromosome) for b in problem.bodies for part in b.parts}
        names = dict.fromkeys(name for column in self.columns.values() for name in column)
        return [name for name in names if name_key(name) not in known]
