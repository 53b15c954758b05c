"""A population's neighbours together with a Hi-C map, as tables, plots and sentences take them."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.populations import neighbours
from ellipsoid_gui.populations.hic import Agreement, HiC
from ellipsoid_gui.populations.neighbours import Neighbours

# A table, a plot and a sentence each ask, and measuring many cells takes seconds.
_found: WeakKeyDictionary[Population, Neighbours | Note] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """A population's neighbours, and their agreement with a Hi-C map.

    Without `cells`, or without an `agreement` with the map that was given, `fault` says why.
    """

    cells: Neighbours | None
    agreement: Agreement | None = None
    fault: Note | None = None

    @classmethod
    def of(cls, population: Population, hic: HiC | None = None, name: str = "") -> "Neighbourhood":
        """Find a population's neighbours, beside a map. `name` stands for the population's own."""
        if (found := _found.get(population)) is None:
            try:
                found = neighbours.of(population)
            except InputError as error:
                if error.note.code != "no-neighbours":
                    raise
                found = error.note.within("", ".")
            _found[population] = found
        if isinstance(found, Note):
            return cls(None, fault=found)
        found = replace(found, name=name or found.name)
        try:
            return cls(found, Agreement.of(found, hic) if hic else None)
        except InputError as error:
            return cls(found, fault=error.note)
