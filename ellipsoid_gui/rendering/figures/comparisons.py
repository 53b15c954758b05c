"""Plots of a study beside measurements: values for each chromosome, and a measured cell."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.model.units import titled, volume_units
from ellipsoid_gui.rendering.figures.style import Inks, literal, say, wrapped
from ellipsoid_gui.rendering.figures.subject import NO_CELLS, Subject
from ellipsoid_gui.studies.baselines import GC, SIZE, Agreement, beyond_size
from ellipsoid_gui.studies.standing import standings


def agreement(figure: Figure, subject: Subject) -> None:
    """A row for each study: the model, and beside it its two baselines."""
    question, grey, inches = subject.question, Inks.of(figure).theme.faint, figure.get_figwidth()
    assert question is not None
    studies = [(each, each.summary) for each in subject.series if each.summary]
    how = "projected" if question.projected else "in 3D"
    rows: Any = figure.subfigures(len(studies), 1, squeeze=False)
    for part, (series, summary) in zip(rows[:, 0], studies, strict=True):
        found, color = Agreement.of(summary, question), subject.color(figure, series)
        row = part.subplots(1, len(found.predictors), sharey=True)
        correlations, units = found.correlations, volume_units(summary.plan.scenario.problem)
        beyond = (
            f" With size held fixed, ρ = {rho}."
            if (rho := correlations[beyond_size(found.model)])
            else ""
        )
        text = f"{series.title}.{beyond} {found.verdict}"
        part.suptitle(wrapped(text, 1.15 * inches), fontsize="small")
        for axes, (name, x), shade in zip(
            row, found.predictors.items(), (color, grey, grey), strict=False
        ):
            axes.plot(x, found.measured, "o", color=shade, markersize=4)
            title = f"{name}\nρ = {correlations[name] or 'none'}"
            axes.set_title(wrapped(title, inches / len(row)), fontsize="small")
            others = {SIZE: titled("Volume", units), GC: "GC content, negated"}
            title = others.get(name, f"Mean radial position, {how}")
            axes.set_xlabel(wrapped(title, inches / len(row)), fontsize="small")
            axes.margins(0.12)
            axes.locator_params("x", nbins=4)
            _name_points(axes, found.names, x, found.measured)
        row[0].set_ylabel(literal(question.column))


def _name_points(axes: Any, names: list[str], x: np.ndarray, y: np.ndarray) -> None:
    """Those whose name would not cover another point."""
    if not 1 < len(names) <= 60:
        return
    points = np.column_stack([x, y])
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-300)
    for k, name in enumerate(names):
        away = np.delete(scaled - scaled[k], k, axis=0)
        if not ((away[:, 0] >= 0) & (away[:, 0] < 0.13) & (np.abs(away[:, 1]) < 0.035)).any():
            axes.annotate(
                literal(name[:8]),
                points[k],
                (4, 0),
                textcoords="offset points",
                fontsize="x-small",
                va="center",
            )


def measured_cell(figure: Figure, subject: Subject) -> None:
    """Of the first study that is of a measured cell."""
    series = next(each for each in subject.series if each.packed and each.packed.plan.measured)
    assert series.packed is not None
    found, inks = standings(series.packed), Inks.of(figure)
    figure.suptitle(wrapped(series.title, figure.get_figwidth()), fontsize="medium")
    if not found:
        say(figure.subplots(), NO_CELLS)
        return
    grid: Any = figure.subplots(2, 2)
    for axes, each in zip(grid.flat, found, strict=False):
        edges = np.histogram_bin_edges([each.measured, *each.starts, *each.packed], 30)
        axes.hist(each.starts, edges, color=inks.theme.faint, alpha=0.7, label="random starts")
        axes.hist(each.packed, edges, color=inks.population(0), alpha=0.7, label="packed")
        axes.axvline(
            each.measured, color=inks.population(1), linewidth=2, label="the measured cell"
        )
        axes.set(xlabel=literal(each.title), ylabel="Trials")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.locator_params("x", nbins=5)
    for axes in grid.flat[len(found) :]:
        axes.set_axis_off()
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
