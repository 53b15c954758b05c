"""What a plot of populations is of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from matplotlib.figure import Figure

from ellipsoid_gui.measured.significance import Comparison
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.population import Origin
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.differences import Pair
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures.style import Inks, say, wrapped
from ellipsoid_gui.report import population_text
from ellipsoid_gui.report.study_text import counted
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.plan import Sweep
from ellipsoid_gui.studies.summary import Summary

NO_CELLS = "There are no cells yet."


@dataclass(frozen=True, eq=False)
class Series:
    """One population. `summary` is there for a study's, and knows its trials and starts."""

    name: str
    statistics: Statistics
    summary: Summary | None = None
    color: int | None = None  # by default, its place in the plot

    @property
    def packed(self) -> Summary | None:
        return self.summary if self.summary and self.summary.plan.sampling is None else None

    @property
    def title(self) -> str:
        """With all that a figure rests on."""
        if self.packed:
            return f"{self.name}: {counted(self.packed)}"
        doubt = "" if population_text.convergence(self.statistics).settled else ", not yet settled"
        return f"{self.name}: {self.statistics.cells:,} {self.origin} cells{doubt}"

    @property
    def origin(self) -> str:
        """So that nobody takes a model for a measurement."""
        return "measured" if self.statistics.population.origin is Origin.MEASURED else "simulated"

    def place_of(self, chromosome: str) -> int | None:
        names = self.statistics.chromosomes
        if chromosome in names:
            return names.index(chromosome)
        keys = list(map(name_key, names))
        return keys.index(name_key(chromosome)) if name_key(chromosome) in keys else None


@dataclass(frozen=True, eq=False)
class Swept:
    name: str
    sweep: Sweep
    summaries: Sequence[Summary]


@dataclass(frozen=True, eq=False)
class Subject:
    series: Sequence[Series]
    quantity: Quantity = Quantity.RADIAL
    chromosomes: Sequence[str] = ()  # the selected ones
    question: Question | None = None
    sweeps: Sequence[Swept] = ()
    comparison: Comparison | None = None  # a test of measured cells
    colors: Sequence[str] = palette.CHOSEN  # of the selected chromosomes

    @classmethod
    def of(cls, results: Sequence[Statistics | Summary], **choices: Any) -> "Subject":
        """Named by what differs between them."""
        both = [(e.results, e) if isinstance(e, Summary) else (e, None) for e in results]
        names = population_text.names([statistics.population for statistics, _ in both])
        series = [Series(name, *each) for name, each in zip(names, both, strict=True)]
        return cls(series, **choices)

    @cached_property
    def having(self) -> list[Series]:
        """Those with cells that have the quantity."""
        return [each for each in self.series if each.statistics.has(self.quantity)]

    @cached_property
    def pairs(self) -> dict[Series, Pair]:
        """Where two chromosomes are selected, in each population that has both."""
        if len(self.chromosomes) != 2:
            return {}
        first, second = self.chromosomes
        found = {
            each: Pair.of(each.statistics.population, first, second, self.quantity)
            for each in self.having
            if len({each.place_of(first), each.place_of(second), None}) == 3
        }
        return {each: pair for each, pair in found.items() if pair.difference.count}

    def color(self, figure: Figure, series: Series) -> str:
        number = self.series.index(series) if series.color is None else series.color
        return Inks.of(figure).population(number)

    def side_by_side(
        self, figure: Figure, series: Sequence[Series] = (), share: bool = True
    ) -> Iterator[tuple[Any, Series, str]]:
        """Axes for each that has cells yet, with its colour."""
        series = series or self.series
        columns = len(series) if len(series) < 3 else (len(series) + 1) // 2
        grid: Any = figure.subplots(
            -(-len(series) // columns), columns, sharey=share, squeeze=False
        )
        for axes in grid.flat[len(series) :]:
            axes.set_axis_off()
        for axes, each in zip(grid.flat, series, strict=False):
            axes.set_title(wrapped(each.title, figure.get_figwidth() / columns), fontsize="small")
            if each.statistics.cells:
                yield axes, each, self.color(figure, each)
            else:
                say(axes, NO_CELLS)
