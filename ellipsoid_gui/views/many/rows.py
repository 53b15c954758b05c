"""The lines of the list of populations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import starmap

from ellipsoid_gui.model.population import Origin, Population
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.report import population_text
from ellipsoid_gui.studies.archive import Findings, Part
from ellipsoid_gui.studies.plan import Plan


@dataclass(frozen=True, eq=False)
class Row:
    """A population of the list; a sweep has one a value. Until it is read, it has no `part`."""

    number: int
    kept: SavedPopulation
    place: int  # among the parts of `kept`
    findings: Findings | None
    name: str

    @property
    def part(self) -> Part | None:
        return self.findings.parts[self.place] if self.findings else None

    @property
    def plan(self) -> Plan | None:
        return self.findings.study.plan if self.findings and self.findings.study else None

    @property
    def cells(self) -> int:
        return len(self.part.population) if self.part else 0

    @property
    def is_measured(self) -> bool:
        return self.part is not None and self.part.population.origin is Origin.MEASURED

    @property
    def named_population(self) -> Population:
        assert self.part is not None
        return replace(self.part.population, name=self.name)

    @property
    def is_ticked(self) -> bool:
        return self.place not in self.kept.unplotted


def rows_of(populations: Sequence[tuple[SavedPopulation, Findings | None]]) -> list[Row]:
    places = [(kept, k, f) for kept, f in populations for k in range(len(f.parts) if f else 1)]
    names = iter(population_text.names([f.parts[k].population for _, k, f in places if f]))

    def row(number: int, entry: tuple[SavedPopulation, int, Findings | None]) -> Row:
        kept, place, found = entry
        name = next(names) if found else kept.source or "New population"
        if kept.name:
            name = f"{kept.name}, {name}" if found and len(found.parts) > 1 else kept.name
        return Row(number, kept, place, found, name)

    return list(starmap(row, enumerate(places)))
