"""The functions of the public API about neighbours and Hi-C maps."""

import warnings
from dataclasses import dataclass

from ellipsoid_gui.api.many_cells import population_of, read_hic
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import advising, keyword
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.populations.hic import Agreement
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.populations.neighbours import Neighbours
from ellipsoid_gui.project.publishing import Typeface
from ellipsoid_gui.report import neighbour_text


@dataclass(frozen=True, eq=False, repr=False)
class FoundNeighbours:
    """The result of `neighbours`, as rows, sentences and a plot."""

    _cells: Neighbours
    _agreement: Agreement | None
    _scenario: Configuration

    @property
    def r(self) -> float | None:
        """Pearson's r of log enrichment with the Hi-C map, over pairs of autosomes."""
        return self._agreement.r if self._agreement else None

    @property
    def r_of_size(self) -> float | None:
        """The r that size alone reaches, which is the baseline for `r`."""
        return self._agreement.r_of_size if self._agreement else None

    def rows(self) -> list[dict[str, object]]:
        """The rows of neighbours.csv."""
        return neighbour_text.rows(self._cells, self._agreement)

    def sentences(self, chromosome: str | int = "") -> list[str]:
        """Who lies next to a chromosome, or which pairs stand out; and how the map agrees."""
        lines = neighbour_text.lines(self._cells, str(chromosome), self._agreement)
        return [advising(line, keyword) for line in lines]

    def plot(
        self,
        path: PathLike,
        *,
        font: str = "",
        font_size: float | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write the map of all pairs, beside the Hi-C map if there is one."""
        from ellipsoid_gui.rendering.figures import catalogue  # Matplotlib is slow to import
        from ellipsoid_gui.rendering.figures.style import lettered

        Guard(overwrite=overwrite).check(path)
        with lettered(Typeface(font, font_size)):
            figure = catalogue.of_neighbours([Neighbourhood(self._cells, self._agreement)])
            catalogue.save(figure, path, self._scenario)


def neighbours(population: Population | PathLike, hic: PathLike | None = None) -> FoundNeighbours:
    """Who lies next to whom in simulated or measured cells, and how a Hi-C file agrees with them.

    Notes, as on a map with too few contacts, come as warnings.
    """
    population = population_of(population)
    found = Neighbourhood.of(population, None if hic is None else read_hic(hic))
    if found.fault is not None:
        raise InputError(found.fault)
    assert found.cells is not None
    for note in (*found.cells.notes, *(found.agreement.notes if found.agreement else ())):
        warnings.warn(advising(note, keyword), stacklevel=2)
    return FoundNeighbours(found.cells, found.agreement, population.scenario)
