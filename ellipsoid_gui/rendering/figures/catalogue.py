"""The plots of populations by name, and writing any figure to a file."""

import io
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures import chromosomes, comparisons, measured, plots, sweeps
from ellipsoid_gui.rendering.figures.style import finish, new_figure
from ellipsoid_gui.rendering.figures.subject import Subject, Swept
from ellipsoid_gui.report.comparison_tables import TITLES
from ellipsoid_gui.studies.baselines import Question
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.summary import Summary

SWEEP, AGREEMENT, SELECTED, DIFFERENCE = "sweep", "agreement", "selected", "difference"


class Plot(NamedTuple):
    title: str
    function: Callable[[Figure, Subject], None]
    applies: Callable[[Subject], object] = lambda _: True
    by_quantity: bool = False
    size: tuple[float, float] = 7.5, 5.0  # inches, in a file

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


def _tested(topic: Topic) -> Plot:
    def applies(subject: Subject) -> bool:
        return subject.comparison is not None and topic in subject.comparison.topics

    return Plot(
        TITLES[topic], partial(measured.cells_over_band, topic=topic), applies, size=(7.5, 5.5)
    )


PLOTS = {
    **{topic.tested: _tested(topic) for topic in Topic},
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


def plots_for(subject: Subject) -> dict[str, Plot]:
    return {name: plot for name, plot in PLOTS.items() if subject.series and plot.applies(subject)}


def plots_of(comparison: Comparison) -> dict[str, Plot]:
    """The plots of a test of measured cells, by the name of their table; the leading one first."""
    return {str(topic): PLOTS[topic.tested] for topic in comparison.topics}


def for_print(plot: Plot, subject: Subject, width_mm: float) -> Figure:
    """A plot as wide as a journal's column."""
    width = width_mm / 25.4
    return plot.drawn(subject, (width, width * plot.size[1] / plot.size[0]))


def of_comparison(found: Comparison) -> Iterator[tuple[str, Figure]]:
    """A plot for each table of a comparison, under that table's name."""
    if not found.simulated:
        subject = Subject((), comparison=found)
        yield from ((topic, PLOTS[topic.tested].drawn(subject)) for topic in found.topics)
        return
    pair = found.pairs[0][1].names[0] if found.pairs else ()
    sides = list(map(Summary.of, found.simulated))
    subject = Subject.of(sides, quantity=found.quantity, chromosomes=pair)
    for name, plot, wanted in (("comparison", DIFFERENCE, found.topics), ("pair", SELECTED, pair)):
        if wanted:
            yield name, PLOTS[plot].drawn(subject)


def encoded(figure: Figure, kind: str, dpi: float = 300, **options: Any) -> bytes:
    data = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
        figure.savefig(data, format=kind, dpi=dpi, **options)
    return data.getvalue()


def save(figure: Figure, path: files.PathLike, of: Configuration, dpi: float = 300) -> None:
    kind = files.suffix_of(path, ".svg", ".pdf", ".png", ".tif", ".tiff")[1:]
    files.write_bytes(path, recorded(figure, kind, of, dpi))


def recorded(figure: Figure, kind: str, of: Configuration, dpi: float) -> bytes:
    """Encoded, with a record of how it came about."""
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
            write(leaf, name, subject)
    if (sweep := study.plan.sweep) is not None:
        write(study, SWEEP, Subject.of(summaries, sweeps=[Swept(study.name, sweep, summaries)]))
