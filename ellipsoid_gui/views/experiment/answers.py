"""A test's plots, tables and files. All but the words are made off the main thread."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtGui import QImage

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.batches import counts
from ellipsoid_gui.batches import tables as batch_tables
from ellipsoid_gui.batches.folder import printable
from ellipsoid_gui.batches.records import Batch
from ellipsoid_gui.formats import files, unrecorded
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow, write_csv
from ellipsoid_gui.formats.results import ResultFolder
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.project.publishing import Paper, Typeface
from ellipsoid_gui.report import neighbour_text
from ellipsoid_gui.report.experiments import comparison_tables, copy_table, segment_text, verdicts
from ellipsoid_gui.views.experiment.testing import Result
from ellipsoid_gui.views.widgets.plot_view import Canvas

if TYPE_CHECKING:
    from ellipsoid_gui.rendering.publish.printed import PrintedPlot

_SUBJECTS = {
    Topic.POSITION: "Positions",
    Topic.HOMOLOGS: "Distances between homologs",
    Topic.PAIRS: "Distances between two chromosomes",
    Topic.ORDER: "Gaps between two chromosomes",
}
_COPIES, NEIGHBOURS = "copies", "neighbours"
_OF_IMAGES, _LEFT_OUT = "segmented-", "left-out.csv"
# The question that a table answers, by the name of its file.
_TITLES = {
    Topic.POSITION.of_conditions: "Does a chromosome move between conditions?",
    Topic.POSITION: "Does a chromosome lie where it is expected?",
    Topic.ORDER: "Does one chromosome lie further in than another?",
    Topic.ORDER.of_conditions: "Does the gap between two chromosomes change between conditions?",
    Topic.HOMOLOGS: "Are homologs as far apart as expected?",
    Topic.HOMOLOGS.of_conditions: "Does the distance of homologs change between conditions?",
    Topic.PAIRS: "Are two chromosomes as far apart as expected?",
    Topic.PAIRS.of_conditions: "Does the distance of two chromosomes change between conditions?",
    comparison_tables.NUCLEI: "Do the nuclei differ in size or shape?",
    comparison_tables.REPLICATES: "Do the replicates agree?",
    comparison_tables.SHELLS: "How is each paint spread over the shells?",
    NEIGHBOURS: "Who lies next to whom?",
    "cells": "Every cell",
    _COPIES: "Every chromosome copy",
}
_BETWEEN, _EXPECTED = "Between conditions", "Against the model"
QUESTIONS = {
    "Where does each one lie?": {
        Topic.POSITION.of_conditions: _BETWEEN, Topic.POSITION: _EXPECTED,
        comparison_tables.SHELLS: "Shell by shell",
    },
    "Which lies further in?": {Topic.ORDER: _EXPECTED, Topic.ORDER.of_conditions: _BETWEEN},
    "How far apart are they?": {
        Topic.HOMOLOGS.of_conditions: "Homologs, by condition",
        Topic.HOMOLOGS: "Homologs and the model",
        Topic.PAIRS.of_conditions: "Pairs, by condition", Topic.PAIRS: "Pairs and the model",
    },
    "Who lies next to whom?": {NEIGHBOURS: "Every pair"},
    "Are the samples alike?": {
        comparison_tables.REPLICATES: "The replicates", comparison_tables.NUCLEI: "Their nuclei",
    },
}  # fmt: skip
_MOST_COLUMNS = 7  # which fit side by side; the saved table has all


@dataclass(frozen=True, eq=False)
class Picture:
    plots: Sequence[str]  # those that there are
    plot: str
    image: QImage
    cells: Ints  # among the used ones, for each point
    points: Floats


def _all_plots(comparison: Comparison) -> dict[str, Any]:
    from ellipsoid_gui.rendering.figures import catalogue  # Matplotlib

    near = {NEIGHBOURS: catalogue.OF_MEASURED_NEIGHBOURS}
    return catalogue.plots_of(comparison) | (
        near if Neighbourhood.of(comparison.population).cells else {}
    )


def _plots(comparison: Comparison, wanted: str) -> tuple[dict[str, Any], str]:
    if not (plots := _all_plots(comparison)):
        raise InputError("There is nothing to plot. The tables have the means.")
    return plots, wanted if wanted in plots else next(iter(plots))


def picture(result: Result, wanted: str, canvas: Canvas) -> Picture:
    from ellipsoid_gui.rendering.figures import measured
    from ellipsoid_gui.rendering.figures.subject import Subject

    plots, name = _plots(result.comparison, wanted)
    subject = Subject((), comparison=result.comparison)
    drawn = plots[name].drawn(subject, canvas.inches, canvas.theme)
    image = canvas.image_of(drawn)
    rows, points = measured.cell_positions(drawn)
    return Picture(list(plots), name, image, result.numbers[rows], points)


def _origin(comparison: Comparison) -> Configuration:
    scenario, hypothesis = comparison.population.scenario, comparison.hypothesis
    return scenario.with_settings(seed=hypothesis.seed) if hypothesis else scenario


def printed(comparison: Comparison, wanted: str, paper: Paper, typeface: Typeface) -> "PrintedPlot":
    from ellipsoid_gui.rendering.figures.subject import Subject
    from ellipsoid_gui.rendering.publish.printed import PrintedPlot

    plots, name = _plots(comparison, wanted)
    subject = Subject((), comparison=comparison)
    return PrintedPlot(plots[name], subject, _origin(comparison), paper, typeface)


def tables(comparison: Comparison) -> dict[str, Sequence[NamedRow]]:
    """All tables by the name of their file; first those between conditions."""
    found: dict[str, Sequence[NamedRow]] = dict(comparison_tables.tables(comparison))
    if _COPIES not in found and comparison.experiment is not None:
        found[_COPIES] = copy_table.rows(comparison.experiment)
    found[NEIGHBOURS] = neighbour_text.table([Neighbourhood.of(comparison.population)])
    return {name: found[name] for name in (*_TITLES, *found) if found.get(name)}


def title_of(table: str) -> str:
    return _TITLES.get(table, table.replace("-", " ").capitalize())


def save_table(rows: Sequence[NamedRow], path: Path) -> None:
    write_csv(path, rows, dict.fromkeys(key for row in rows for key in row))


def folder_for(path: Path, guard: Guard) -> ResultFolder:
    """The folder of all results, as `compare` keeps it. Refuses what must not be replaced."""
    names = [
        f"{stem}.{end}"
        for stem in (*comparison_tables.NAMES, _COPIES, NEIGHBOURS)
        for end in ("csv", "pdf")
    ]
    names += ["comparison.txt", "methods.txt"]
    names += [_OF_IMAGES + name for name in (*batch_tables.NAMES, _LEFT_OUT)]
    return ResultFolder(path, "compare", names, guard, unrecorded.of_compare)


def _save_segmented(images: Batch, folder: Path) -> None:
    """The tables of the segmentation, with the decisions and conditions that were tested."""
    for name, columns, rows in batch_tables.tables(images):
        write_csv(folder / (_OF_IMAGES + name), list(map(printable, rows)), columns)
    left_out = segment_text.left_out_table(counts.account(images))
    write_csv(folder / (_OF_IMAGES + _LEFT_OUT), *left_out)


def save_all(
    comparison: Comparison,
    save_plot: Callable[[str, Path], None],
    methods: str,
    results: ResultFolder,
    images: Batch | None = None,
) -> None:
    said = [*verdicts.lines(comparison), "", *comparison.population.notes, *comparison.notes, ""]
    with results.replacing() as folder:
        if images is not None:
            _save_segmented(images, folder)
        for name, rows in tables(comparison).items():
            save_table(rows, folder / f"{name}.csv")
        for name in _all_plots(comparison):
            save_plot(name, folder / f"{name}.pdf")
        files.write_bytes(folder / "comparison.txt", "\n".join(said).encode(errors="replace"))
        files.write_bytes(folder / "methods.txt", f"{methods}\n".encode(errors="replace"))


# Tables on the screen

_Row = Mapping[str, Any]


def _span(low: str, high: str) -> Callable[[_Row], object]:
    def text(row: _Row) -> str:
        ends = (f"{row[key]:.3g}" for key in (low, high) if row.get(key) is not None)
        return " to ".join(dict.fromkeys(ends))

    return text


def _chromosomes(row: _Row) -> str:
    return ", ".join(filter(None, (row["chromosome"], row.get("other"))))


_Columns = dict[str, str | Callable[[_Row], object]]  # by title: a key, or what to make of a row


def _columns(first: _Row) -> _Columns:
    what: _Columns = {"measure": "measure"} if "measure" in first else {"chr.": _chromosomes}
    if "verdict" in first:
        expected: _Columns = {"measured": "a", "expected": _span("b_low", "b_high")}
        return {"condition": "condition"} | what | expected | {"q": "q", "verdict": "verdict"}
    if "a_is" in first:
        sides: _Columns = {"condition": "a_is", "minus": "b_is", "difference": "difference"}
        return what | sides | {"95% interval": _span("low", "high"), "q": "q"}
    if "table" in first:
        return {"cell": "cell", "condition": "condition"} | what | {
            "of": lambda row: _SUBJECTS[Topic(row["table"])],
            "measured": "measured",
            "expected": "expected",
        }  # fmt: skip
    if "copy" in first:
        own = {key: key for key in ("condition", "replicate", "cell")} | what | {"copy": "copy"}
        position = next((key for key in first if key in set(Quantity)), None)
        return own | ({"position": position} if position else {})
    keys = [key for key in first if key != "quantity"][:_MOST_COLUMNS]
    return {"chr." if key == "chromosome" else key.replace("_", " "): key for key in keys}


def compact(rows: Sequence[NamedRow]) -> list[dict[str, object]]:
    """The columns that carry a table's answer, under their titles."""
    columns = _columns(rows[0])
    return [
        {title: row.get(of) if isinstance(of, str) else of(row) for title, of in columns.items()}
        for row in rows
    ]
