"""The neighbours of the populations that `compare` is given, and their Hi-C map."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.model.population import Population

if TYPE_CHECKING:
    from ellipsoid_gui.populations.hic import HiC
    from ellipsoid_gui.populations.neighbourhood import Neighbourhood

NAME = "neighbours"  # of the table and its plot
Found = dict[Population, "Neighbourhood"]


def of(populations: list[Population], hic: "HiC | None") -> Found:
    """Raises an InputError if the map can be set beside none of them."""
    from ellipsoid_gui.populations.enrichment import FEWEST
    from ellipsoid_gui.populations.neighbourhood import Neighbourhood
    from ellipsoid_gui.report.naming import distinct_names

    found = {
        each: Neighbourhood.of(each, hic, name)
        for each, name in zip(populations, distinct_names(populations), strict=True)
        # Nobody expects neighbours of two paints, unless a map asks for them.
        if hic or len(each.scenario.problem.chromosomes.names) >= FEWEST
    }
    faults = [each.fault for each in found.values() if each.fault]
    if hic and len(faults) == len(found):
        raise InputError(faults[0])
    return found


def write(
    found: Found, chromosomes: Sequence[str], folder: Path, plots: str, width: float | None
) -> list[str]:
    """Write the table and its map, if any population can tell. Returns what is to be said."""
    from ellipsoid_gui.rendering.figures import catalogue
    from ellipsoid_gui.report import neighbour_text

    every, lines = list(found.values()), list[str]()
    if rows := neighbour_text.table(every):
        write_csv(folder / f"{NAME}.csv", rows, dict.fromkeys(key for row in rows for key in row))
        figure = catalogue.of_neighbours(every, next(iter(chromosomes), ""), width)
        catalogue.save(figure, folder / f"{NAME}.{plots}", next(iter(found)).scenario)
    for each in every:
        lead = f"{each.cells.name}: " if each.cells and len(every) > 1 else ""
        for line in neighbour_text.answers(each, chromosomes):
            lines.append(line.within(lead) if isinstance(line, Note) else lead + line)
    return lines
