"""The plot, the sentences and the tables that answer a question, made off the main thread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from PyQt6.QtGui import QImage

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow
from ellipsoid_gui.model.chromosomes import place_of
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.model.units import titled, volume_units
from ellipsoid_gui.populations.differences import Difference, of_two_populations
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.project.publishing import Paper, Typeface
from ellipsoid_gui.report import neighbour_text, population_text, study_tables, study_text
from ellipsoid_gui.report.experiments import comparison_tables
from ellipsoid_gui.sampling.contacts import SavedMap
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.summary import Summary
from ellipsoid_gui.views.many.rows import Row
from ellipsoid_gui.views.many.state import Populations
from ellipsoid_gui.views.state.advice import with_controls
from ellipsoid_gui.views.widgets.plot_view import Canvas

if TYPE_CHECKING:
    from ellipsoid_gui.rendering.figures.subject import Subject
    from ellipsoid_gui.rendering.publish.printed import PrintedPlot

TABLES = {
    "chromosomes": "Every chromosome", "pair": "The two selected chromosomes",
    "comparison": "One population minus the other", "summary": "Summary", "trials": "Trials",
    "neighbours": "Neighbours", "contacts": "Contacts", "homologs": "Distances of homologs",
    "agreement": "Against your values", "measured-cell": "The measured cell",
}  # fmt: skip
# The plots, by their names in the catalogue.
QUESTIONS = {
    "Which lies further in?": {
        "selected": "The chosen ones", "radial": "Every chromosome",
        "distance-volume": "By their size",
    },
    "Who lies next to whom?": {
        "next-to": "Next to the chosen one", "neighbours": "Every pair",
        "contacts": "How often they touch", "homologs": "Homologs",
    },
    "How do populations differ?": {"sweep": "Along the sweep", "difference": "One minus the other"},
    "Does it match my data?": {"agreement": "Your values", "measured-cell": "The measured cell"},
    "How well did they pack?": {"objective": "Each trial's result", "distortion": "Changed shapes"},
}  # fmt: skip
# The columns that carry a wide table's answer; the exported table has all.
_OF_A_DIFFERENCE = "chromosome", "other", "difference", "low", "high", "nuclei_needed"
_TITLES = {"chromosome": "chr.", "low": "95% CI\nfrom", "high": "95% CI\nto", "sd": "SD"}


@dataclass(frozen=True)
class Query:
    rows: tuple[Row, ...]
    chromosomes: tuple[str, ...]
    colors: tuple[str, ...]  # theirs
    quantity: Quantity
    plot: str
    values: Values
    column: str
    hic: SavedMap | None = None

    @classmethod
    def of(cls, populations: Populations, values: Values) -> "Query":
        survey = populations.survey
        column = (
            survey.column if survey.column in values.columns else next(iter(values.columns), "")
        )
        rows = tuple(populations.plotted)
        hic = populations.recipe.hic
        asked = survey.chromosomes, populations.colors, survey.quantity, survey.plot
        return cls(rows, *asked, values, column, hic)

    @property
    def question(self) -> Question | None:
        projected = self.quantity in (Quantity.PROJECTED, Quantity.MATERIAL_PROJECTED)
        material = self.quantity in (Quantity.MATERIAL, Quantity.MATERIAL_PROJECTED)
        return Question(self.values, self.column, projected, material) if self.column else None

    def subject(self) -> "Subject":
        from ellipsoid_gui.rendering.figures.subject import Subject, Swept  # Matplotlib

        series = [replace(row.summary, name=row.name) for row in self.rows if row.summary]
        sweeps = {
            row.kept.key: Swept(
                row.kept.name or row.kept.source or _model(row.plan),
                row.plan.sweep,
                row.parts,
            )
            for row in self.rows
            if row.plan and row.plan.sweep
        }
        last = [each.sweep.parameter for each in sweeps.values()][-1:]
        alike = [each for each in sweeps.values() if each.sweep.parameter in last]
        return Subject(
            series,
            self.quantity,
            self.chromosomes,
            self.question,
            alike,
            colors=self.colors,
            inks=[row.number for row in self.rows],
            hic=HiC.of_saved(self.hic) if self.hic else None,
        )


@dataclass(frozen=True, eq=False)
class Picture:
    plots: Sequence[str]  # those that there can be
    plot: str
    image: QImage
    lines: Sequence[tuple[Row | None, str]]
    of_neighbours: bool = False  # such a plot stays when other chromosomes are chosen


def _model(plan: Plan) -> str:
    """Without its strengths, one of which may be the swept one."""
    return replace(plan.sampling, strengths={}).title if plan.sampling else "packed"


def _plot_name(query: Query, subject: "Subject") -> str:
    from ellipsoid_gui.rendering.figures import catalogue

    plots = catalogue.plots_for(subject)
    if query.plot in plots:
        return query.plot
    if query.plot == catalogue.NEXT_TO:  # and no chromosome is chosen any more
        return catalogue.NEIGHBOURS
    return catalogue.SWEEP if subject.sweeps else next(iter(plots))


def printed(query: Query, paper: Paper, typeface: Typeface) -> "PrintedPlot":
    from ellipsoid_gui.rendering.figures import catalogue
    from ellipsoid_gui.rendering.publish.printed import PrintedPlot

    if not (subject := query.subject()).series:
        raise InputError("Tick a population first.")
    plot, of = catalogue.OFFERED[_plot_name(query, subject)], subject.series[0].population.scenario
    return PrintedPlot(plot, subject, of, paper, typeface)


def picture(query: Query, canvas: Canvas) -> Picture | None:
    """With no population it only loads Matplotlib, so that the first plot is quick."""
    from ellipsoid_gui.rendering.figures import catalogue

    if not query.rows:
        return None
    subject = query.subject()
    name = _plot_name(query, subject)
    image = canvas.image_of(catalogue.OFFERED[name].drawn(subject, canvas.inches, canvas.theme))
    plots = list(catalogue.plots_for(subject))
    if name in (catalogue.NEXT_TO, catalogue.NEIGHBOURS):
        return Picture(plots, name, image, _neighbour_lines(query, subject), of_neighbours=True)
    return Picture(plots, name, image, _lines(query, subject, name == catalogue.DIFFERENCE))


def _neighbour_lines(query: Query, subject: "Subject") -> list[tuple[Row | None, str]]:
    lines: list[tuple[Row | None, str]] = []
    for row, found in zip(query.rows, subject.neighbourhoods, strict=True):
        said = neighbour_text.answers(found, query.chromosomes[:2])
        lines.append((row, " ".join(map(with_controls, said))))
    if not query.chromosomes:
        lines.append((None, "For the neighbours of one chromosome, choose it above."))
    return lines


def _lines(query: Query, subject: "Subject", contrast_first: bool) -> list[tuple[Row | None, str]]:
    lines: list[tuple[Row | None, str]] = []
    for row, series in zip(query.rows, subject.series, strict=True):
        if series in subject.pairs:
            lines.append((row, population_text.pair(subject.pairs[series], series.population)))
        elif series.results.cells:
            lines.append((row, population_text.order(series.results)))
    if (contrast := _contrast(subject)) is not None:
        names = {each.results: each.name for each in subject.series}
        common = [name for name in query.chromosomes[:2] if name in contrast.labels]
        texts = [population_text.contrast(contrast, names, each) for each in common]
        between = [(None, text) for text in texts or [population_text.contrast(contrast, names)]]
        lines = [*between, *lines] if contrast_first else [*lines, *between]
    if len(query.chromosomes) == 1:
        for row, series in zip(query.rows, subject.series, strict=True):
            lines.append((row, _partner(series, query)))
    if len(query.chromosomes) != 2:
        lines.append((None, "To compare two chromosomes, choose them above, or Ctrl+click them."))
    return lines


def _partner(series: Summary, query: Query) -> str:
    """A chromosome of like size to paint beside the chosen one, and the nuclei that takes."""
    name, results = query.chromosomes[0], series.results
    if place_of(series.chromosomes, name) is None or not results.has(query.quantity):
        return ""
    return population_text.partner(results, name, query.quantity)


def _contrast(subject: "Subject") -> Difference | None:
    if len(subject.series) != 2:
        return None
    try:
        a, b = subject.series
        return of_two_populations(a.results, b.results, subject.quantity)
    except InputError:  # the plot of the difference says why
        return None


def facts(query: Query) -> list[tuple[Row, dict[str, str]]]:
    found = []
    for row in query.rows:
        assert row.summary is not None
        own = {
            k: with_controls(v) for k, v in study_text.facts(row.summary, query.question).items()
        }
        own |= {"Cells": row.summary.convergence.plain} if "Cells" in own else {}
        found.append((row, own | ({"Note": " ".join(row.kept.notes)} if row.kept.notes else {})))
    return found


def compact(
    name: str, rows: Sequence[NamedRow], quantity: Quantity, plotted: Sequence[Row]
) -> tuple[Sequence[NamedRow], dict[str, str]]:
    """A table for the screen: its rows, and the titles of its columns by key."""
    if name == "summary":  # a few rows of many columns, so turned
        rows = [
            {"population": row["population"], "what": key.replace("_", " "), "value": value}
            for row in rows
            for key, value in list(row.items())[1:]
        ]
    keys = {key: key for row in rows for key in row}
    if name == "chromosomes":
        shown = quantity if f"{quantity}_mean" in keys else Quantity.RADIAL
        keys = {key: key for key in ("population", "chromosome", "volume")}
        problems = [row.summary.results.problem for row in plotted if row.summary]
        units = {(volume_units(each), shown.units(each)) for each in problems}
        cubic, own = units.pop() if len(units) == 1 else ("", "")
        keys["volume"] = titled("volume", cubic).replace(" ", "_")
        keys[f"{shown}_mean"] = titled(f"mean_{shown}", own)
        keys |= {f"{shown}_{part}": part for part in ("sd", "low", "high")}
    elif name in ("pair", "comparison"):
        keys = {key: key for key in ("population", *_OF_A_DIFFERENCE) if key in keys}
    if len({row.get("population") for row in rows}) == 1:
        keys.pop("population", None)
    return rows, {key: _TITLES.get(t, t.replace("_", "\n", 1).replace("_", " "))
                  for key, t in keys.items()}  # fmt: skip


def all_tables(query: Query) -> dict[str, list[NamedRow]]:
    """Those that have rows, over all plotted populations."""
    found: dict[str, list[NamedRow]] = {name: [] for name in TABLES}
    subject = query.subject()
    for row, series in zip(query.rows, subject.series, strict=True):
        own: dict[str, Sequence[NamedRow]] = {}
        if series.study is not None:
            own |= study_tables.all_tables(series.study, [series], query.question)
        else:
            own["chromosomes"] = study_tables.chromosome_table(series.results)
        own["neighbours"] = neighbour_text.table([series.neighbourhood(subject.hic)])
        if series in subject.pairs:
            own["pair"] = comparison_tables.described(subject.pairs[series])
        for name, lines in own.items():
            found[name] += [{"population": row.name, **line} for line in lines]
    if (contrast := _contrast(subject)) is not None:
        names = {"a_is": query.rows[0].name, "b_is": query.rows[1].name}
        found["comparison"] = [line | names for line in comparison_tables.described(contrast)]
    return {name: lines for name, lines in found.items() if lines}
