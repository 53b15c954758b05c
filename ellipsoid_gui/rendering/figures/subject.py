"""What a plot of populations is of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from matplotlib.figure import Figure

from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.model.chromosomes import place_of
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.differences import Difference, of_two_chromosomes
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures.style import Inks, say, wrapped
from ellipsoid_gui.report.naming import distinct_names
from ellipsoid_gui.report.study_text import caption
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.plan import Sweep
from ellipsoid_gui.studies.summary import Summary

_TWO_ROWS = 4.4  # inches, that two rows of axes need with their titles and legends
NO_CELLS = "There are no cells yet."


@dataclass(frozen=True, eq=False)
class Swept:
    """The populations of one sweep, in the order of its values."""

    name: str
    sweep: Sweep
    summaries: Sequence[Summary]


@dataclass(frozen=True, eq=False)
class Subject:
    """The populations in a plot, and what is asked of them."""

    series: Sequence[Summary]
    quantity: Quantity = Quantity.RADIAL
    chromosomes: Sequence[str] = ()  # the selected ones
    question: Question | None = None
    sweeps: Sequence[Swept] = ()
    comparison: Comparison | None = None  # a test of measured cells
    colors: Sequence[str] = ()  # of the selected chromosomes, if not their usual ones
    inks: Sequence[int] = ()  # the number of each population's colour; by default, its place
    hic: HiC | None = None  # to set beside their neighbours

    @classmethod
    def of(cls, summaries: Sequence[Summary], **choices: Any) -> "Subject":
        """A subject of these populations, which are named by what differs between them."""
        names = distinct_names([each.population for each in summaries])
        return cls([replace(s, name=n) for s, n in zip(summaries, names, strict=True)], **choices)

    @cached_property
    def having(self) -> list[Summary]:
        """The populations with cells that have the quantity."""
        return [each for each in self.series if each.results.has(self.quantity)]

    @cached_property
    def pairs(self) -> dict[Summary, Difference]:
        """The first selected chromosome less the second, in each population that has both."""
        if len(self.chromosomes) != 2:
            return {}
        first, second = self.chromosomes
        found = {
            each: of_two_chromosomes(each.population, first, second, self.quantity)
            for each in self.having
            if len({None, *(place_of(each.chromosomes, name) for name in self.chromosomes)}) == 3
        }
        return {each: pair for each, pair in found.items() if pair.difference.count[0]}

    @cached_property
    def neighbourhoods(self) -> list[Neighbourhood]:
        return [each.neighbourhood(self.hic) for each in self.series]

    def paints(self, names: Sequence[str]) -> Sequence[str]:
        """The colours of these chromosomes: those of the selection, or else their usual ones."""
        return self.colors or [paint.color for paint in palette.paints(names)]

    def color(self, figure: Figure, summary: Summary) -> str:
        place = self.series.index(summary)
        return Inks.of(figure).population(palette.apart(self.inks)[place] if self.inks else place)

    def side_by_side(
        self, figure: Figure, series: Sequence[Summary] = (), share: bool = True
    ) -> Iterator[tuple[Any, Summary, str]]:
        """Axes for each population that has cells yet, with its colour."""
        series = series or self.series
        if len(series) > 2 and figure.get_figheight() < _TWO_ROWS:
            text = f"Only the last 2 of {len(series)} populations fit at this size."
            figure.supxlabel(wrapped(text, figure.get_figwidth()), fontsize="small")
            series = series[-2:]
        columns = len(series) if len(series) < 3 else (len(series) + 1) // 2
        grid: Any = figure.subplots(
            -(-len(series) // columns), columns, sharey=share, squeeze=False
        )
        for axes in grid.flat[len(series) :]:
            axes.set_axis_off()
        for axes, each in zip(grid.flat, series, strict=False):
            axes.set_title(
                wrapped(caption(each), figure.get_figwidth() / columns), fontsize="small"
            )
            if each.results.cells:
                yield axes, each, self.color(figure, each)
            else:
                say(axes, NO_CELLS)
