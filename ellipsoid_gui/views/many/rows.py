"""The lines of the list of populations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.report.naming import listed_names
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.summary import Summary


@dataclass(frozen=True, eq=False)
class Row:
    """A population of the list; a sweep has one a value. Until it is read, it has no `summary`."""

    number: int
    kept: SavedPopulation
    place: int  # among the `parts` of `kept`
    parts: Sequence[Summary]
    name: str

    @property
    def summary(self) -> Summary | None:
        return self.parts[self.place] if self.parts else None

    @property
    def plan(self) -> Plan | None:
        return self.summary.whole.plan if self.summary and self.summary.whole else None

    @property
    def cells(self) -> int:
        return len(self.summary.population) if self.summary else 0

    @property
    def named_population(self) -> Population:
        assert self.summary is not None
        return replace(self.summary.population, name=self.name)

    @property
    def is_ticked(self) -> bool:
        return self.place not in self.kept.unplotted


def rows_of(populations: Sequence[tuple[SavedPopulation, Sequence[Summary]]]) -> list[Row]:
    cells = [(kept, [each.population for each in parts]) for kept, parts in populations]
    names, rows = iter(listed_names(cells)), list[Row]()
    for kept, parts in populations:
        for place in range(len(parts) or 1):
            name = next(names) if parts else kept.name or kept.source or "New population"
            rows.append(Row(len(rows), kept, place, parts, name))
    return rows
