"""The plots of studies by name, and writing any figure to a file."""

import io
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.rendering.figures import comparisons, plots
from ellipsoid_gui.studies.agreement import Question
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.summary import Summary

SWEEP, AGREEMENT = "sweep", "agreement"


class Plot(NamedTuple):
    title: str
    draw: Callable[[Figure, Sequence[Summary]], None]


PLOTS = {
    "distance-volume": Plot("Distance from the centre against volume", plots.distance_and_volume),
    "objective": Plot("Objective of each trial", plots.objectives),
    "radial": Plot("Radial position of each chromosome", plots.radial_positions),
    "homologs": Plot("Homolog against other distances", plots.homolog_distances),
    "contacts": Plot("How often two chromosomes touch", plots.contacts),
    "distortion": Plot("Shape distortion", plots.distortion),
}


def plots_for(summaries: Sequence[Summary], question: Question | None) -> dict[str, Plot]:
    """Those that set a study beside measurements come first, where there are any."""
    found = {}
    if question is not None:
        draw = partial(comparisons.agreement, question=question)
        found[AGREEMENT] = Plot("Radial positions against your values", draw)
    if any(summary.plan.measured for summary in summaries):
        found["measured-cell"] = Plot("Where the measured cell lies", comparisons.measured_cell)
    return found | PLOTS


def new_figure(width: float = 7.5, height: float = 5.0) -> Figure:
    return Figure((width, height), layout="constrained")


def encoded(figure: Figure, kind: str, dpi: float = 300, **options: Any) -> bytes:
    data = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
        figure.savefig(data, format=kind, dpi=dpi, **options)
    return data.getvalue()


def save(figure: Figure, path: files.PathLike, of: Configuration, dpi: float = 300) -> None:
    kind, line = (
        files.suffix_of(path, ".svg", ".pdf", ".png", ".tif", ".tiff")[1:],
        provenance.line(of),
    )
    options: dict[str, Any] = {"pil_kwargs": {"description": line, "compression": "tiff_lzw"}}
    if not kind.startswith("tif"):
        options = {"metadata": {"Subject" if kind == "pdf" else "Description": line}}
    files.write_bytes(path, encoded(figure, kind, dpi, **options))


def write_all(
    study: Study, summaries: Sequence[Summary], kind: str, question: Question | None = None
) -> None:
    for leaf, summary in zip(study.leaves, summaries, strict=True):
        for name, plot in plots_for([summary], question).items():
            plot.draw(figure := new_figure(9 if name == AGREEMENT else 7.5), [summary])
            study.publish(
                leaf.path / f"{name}.{kind}", partial(save, figure, of=leaf.plan.scenario)
            )
    if study.plan.sweep is not None:
        plots.sweeps(figure := new_figure(10), [(study.name, study.plan.sweep, summaries)])
        study.publish(study.path / f"{SWEEP}.{kind}", partial(save, figure, of=study.plan.scenario))
