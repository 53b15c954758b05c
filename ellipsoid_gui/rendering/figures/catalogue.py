"""The plots of populations by name, and writing any figure to a file."""

import io
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from ellipsoid_gui.base.checks import number
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures import (
    chromosomes,
    comparisons,
    measured,
    neighbours,
    plots,
    strips,
    sweeps,
)
from ellipsoid_gui.rendering.figures.style import finish, new_figure, scale
from ellipsoid_gui.rendering.figures.subject import Subject, Swept
from ellipsoid_gui.report.experiments import verdicts
from ellipsoid_gui.report.experiments.comparison_tables import NUCLEI, REPLICATES, SHELLS, TITLES
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.summary import Summary

SWEEP, AGREEMENT, SELECTED, DIFFERENCE = "sweep", "agreement", "selected", "difference"
NEXT_TO, NEIGHBOURS = "next-to", "neighbours"
WIDTHS = 80.0, 500.0  # mm, of a plot for print
_MM, _PAGE = 25.4, 240.0  # mm: an inch, and the height of a journal's page
_OF_A_TEST = 6.3, 4.2


class Plot(NamedTuple):
    title: str
    function: Callable[[Figure, Subject], None]
    applies: Callable[[Subject], object] = lambda _: True
    by_quantity: bool = False
    size: tuple[float, float] = 7.5, 5.0  # inches, in a file
    height: Callable[[Subject, float], float] | None = None  # that it needs at a width, in inches

    def drawn(
        self,
        subject: Subject,
        size: tuple[float, float] | None = None,
        theme: palette.Theme = palette.LIGHT,
    ) -> Figure:
        figure = new_figure(*size or self.size, theme)
        self.function(figure, subject)
        finish(figure)
        return figure


def _packed(subject: Subject) -> bool:
    return any(each.has_trials for each in subject.series)


def _of_topic(title: str, function: Any, height: Any, topic: Topic) -> Plot:
    drawn, tall = partial(function, topic=topic), partial(height, topic=topic)
    return Plot(title, drawn, size=_OF_A_TEST, height=tall)


def _tested(topic: Topic) -> Plot:
    def applies(subject: Subject) -> bool:
        return subject.comparison is not None and topic in subject.comparison.topics

    plot = _of_topic(TITLES[topic], measured.against_model, measured.against_model_height, topic)
    return plot._replace(applies=applies)


def _of_tables() -> dict[str, Plot]:
    """The plots of an experiment, by the name of their table."""
    found = {str(topic): _tested(topic) for topic in Topic}
    for topic in Topic:
        name = topic.of_conditions
        found[name] = _of_topic(TITLES[name], measured.cells, measured.cells_height, topic)
    for name, function, height in (
        (REPLICATES, measured.replicates, measured.replicates_height),
        (NUCLEI, measured.nuclei, measured.nuclei_height),
        (SHELLS, measured.shells, measured.shells_height),
    ):
        found[name] = Plot(TITLES[name], function, size=_OF_A_TEST, height=height)
    return found


OF_TABLES = _of_tables()
PLOTS = {
    **{topic.tested: OF_TABLES[topic] for topic in Topic},
    SELECTED: Plot(
        "The selected chromosomes", chromosomes.selected, lambda s: s.chromosomes, True, (5.5, 5.0)
    ),
    "radial": Plot("Every chromosome", chromosomes.means, by_quantity=True),
    DIFFERENCE: Plot(
        "One population minus the other", chromosomes.difference, lambda s: len(s.series) == 2, True
    ),
    SWEEP: Plot("Along the sweep", sweeps.along, lambda s: s.sweeps, True, (10.0, 5.0)),
    AGREEMENT: Plot(
        "Against your values",
        comparisons.agreement,
        lambda s: s.question and any(each.study for each in s.series),
        size=(9.0, 5.0),
    ),
    "measured-cell": Plot(
        "Where the measured cell lies",
        comparisons.measured_cell,
        lambda s: any(each.has_trials and each.plan.measured for each in s.series),
    ),
    "distance-volume": Plot("Distance from the centre against volume", plots.distance_and_volume),
    "homologs": Plot("Distances of homologs and of others", plots.homolog_distances),
    "contacts": Plot("How often two chromosomes touch", plots.contacts),
    "objective": Plot("Objective of each trial", plots.objectives, _packed),
    "distortion": Plot("Shapes that changed", plots.distortion, _packed),
}


# With those that a window or a figure offers, and no study writes.
OFFERED = {
    **PLOTS,
    NEXT_TO: Plot(
        "Who lies next to …?", neighbours.next_to, lambda s: s.chromosomes, size=(7.5, 4.0)
    ),
    NEIGHBOURS: Plot("Who lies next to whom?", neighbours.of_subject, size=(8.5, 5.6)),
}
OF_MEASURED_NEIGHBOURS = Plot(OFFERED[NEIGHBOURS].title, neighbours.of_experiment, size=(5.0, 5.6))


def plots_for(subject: Subject) -> dict[str, Plot]:
    return {
        name: plot for name, plot in OFFERED.items() if subject.series and plot.applies(subject)
    }


def plots_of(comparison: Comparison) -> dict[str, Plot]:
    """The plots of a test of measured cells, by the name of their table; the leading one first."""
    if (experiment := comparison.experiment) is None:
        return {}
    names = [each.table for each in verdicts.findings(comparison)]
    names += [REPLICATES] if strips.asked(experiment, Topic.POSITION) else []
    if all(each.observations[0].shells is not None for each in experiment.groups):
        names.insert(1, SHELLS)
    return {str(name): OF_TABLES[name] for name in names if name in OF_TABLES}


def for_print(plot: Plot, subject: Subject, width_mm: float) -> Figure:
    """A plot as wide as a journal's column, and as tall as it needs, up to a page."""
    width = number(width_mm, "the width in mm", *WIDTHS) / _MM
    if plot.height is None:
        return plot.drawn(subject, (width, max(width * plot.size[1] / plot.size[0], 3.0)))
    height = max(scale() * plot.height(subject, width / scale()), 0.6 * width)
    return plot.drawn(subject, (width, min(height, max(_PAGE / _MM, width))))


def of_comparison(found: Comparison, width_mm: float | None = None) -> Iterator[tuple[str, Figure]]:
    """A plot for each table of a comparison, under that table's name."""
    if not found.simulated:
        subject = Subject((), comparison=found)
        plots = plots_of(found) | {str(topic): OF_TABLES[topic] for topic in found.topics}
        for name, plot in plots.items():
            yield name, for_print(plot, subject, width_mm or plot.size[0] * _MM)
        return
    pair = found.pairs[0][1].names[0] if found.pairs else ()
    sides = list(map(Summary.of, found.simulated))
    subject = Subject.of(sides, quantity=found.quantity, chromosomes=pair)
    for name, key, wanted in (("comparison", DIFFERENCE, found.topics), ("pair", SELECTED, pair)):
        if wanted:
            own = PLOTS[key]
            yield name, for_print(own, subject, width_mm) if width_mm else own.drawn(subject)


def of_neighbours(
    found: Sequence[Neighbourhood], chromosome: str = "", width_mm: float | None = None
) -> Figure:
    """The map of each population, and the Hi-C map beside them."""
    maps = sum(each.cells is not None for each in found) + any(each.agreement for each in found)
    width = width_mm / _MM if width_mm else 4.5 * maps
    figure = new_figure(width, width / maps + 1.4)
    neighbours.neighbour_map(figure, found, chromosome)
    finish(figure)
    return figure


def encoded(figure: Figure, kind: str, dpi: float = 300, **options: Any) -> bytes:
    data = io.BytesIO()
    # Journals refuse Type 3 fonts, and letters that were turned into outlines.
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.fonttype": "none"}):
        figure.savefig(data, format=kind, dpi=dpi, **options)
    return data.getvalue()


def save(figure: Figure, path: files.PathLike, of: Configuration, dpi: float = 300) -> None:
    kind = files.suffix_of(path, ".svg", ".pdf", ".png", ".tif", ".tiff")[1:]
    files.write_bytes(path, recorded(figure, kind, of, dpi))


def recorded(figure: Figure, kind: str, of: Configuration, dpi: float) -> bytes:
    """Encode a figure, with a record of how it came about."""
    line = provenance.line(of)
    options: dict[str, Any] = {"pil_kwargs": {"description": line, "compression": "tiff_lzw"}}
    if not kind.startswith("tif"):
        options = {"metadata": {"Subject" if kind == "pdf" else "Description": line}}
    return encoded(figure, kind, dpi, **options)


def write_all(
    study: Study, summaries: Sequence[Summary], kind: str, question: Question | None = None
) -> None:
    def write(into: Study, name: str, subject: Subject) -> None:
        figure = PLOTS[name].drawn(subject)
        study.publish(into.path / f"{name}.{kind}", partial(save, figure, of=into.plan.scenario))

    for leaf, summary in zip(study.leaves, summaries, strict=True):
        subject = Subject.of([summary], question=question)
        for name in plots_for(subject):
            if name in PLOTS:
                write(leaf, name, subject)
    if (sweep := study.plan.sweep) is not None:
        write(study, SWEEP, Subject.of(summaries, sweeps=[Swept(study.name, sweep, summaries)]))
