"""Plots of a study beside measurements: values for each chromosome, and a measured cell."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.model.units import titled, volume_units
from ellipsoid_gui.rendering.figures.style import Inks, literal, say, wrapped
from ellipsoid_gui.rendering.figures.subject import NO_CELLS, Subject
from ellipsoid_gui.rendering.names import shortened
from ellipsoid_gui.report import baseline_text
from ellipsoid_gui.report.study_text import caption
from ellipsoid_gui.studies import baselines
from ellipsoid_gui.studies.baselines import GC, SIZE, beyond_size


def agreement(figure: Figure, subject: Subject) -> None:
    """Plot the user's values against the model and its two baselines, a row for each study."""
    question, grey, inches = subject.question, Inks.of(figure).theme.faint, figure.get_figwidth()
    assert question is not None
    studies = [each for each in subject.series if each.study]
    how = "projected" if question.projected else "in 3D"
    rows: Any = figure.subfigures(len(studies), 1, squeeze=False)
    for part, series in zip(rows[:, 0], studies, strict=True):
        names, measured, predicted = baselines.predictors(series, question)
        color = subject.color(figure, series)
        row = part.subplots(1, len(predicted), sharey=True)
        correlations, units = (
            baselines.correlations(measured, predicted),
            volume_units(series.results.problem),
        )
        beyond = (
            f" With size held fixed, ρ = {rho}."
            if (rho := correlations[beyond_size(next(iter(predicted)))])
            else ""
        )
        text = f"{caption(series)}.{beyond} {baseline_text.verdict(correlations, len(names))}"
        part.suptitle(wrapped(text, 1.15 * inches), fontsize="small")
        for axes, (name, x), shade in zip(
            row, predicted.items(), (color, grey, grey), strict=False
        ):
            axes.plot(x, measured, "o", color=shade, markersize=4)
            title = f"{name}\nρ = {correlations[name] or 'none'}"
            axes.set_title(wrapped(title, inches / len(row)), fontsize="small")
            others = {SIZE: titled("Volume", units), GC: "GC content, negated"}
            title = others.get(name, f"Mean radial position, {how}")
            axes.set_xlabel(wrapped(title, inches / len(row)), fontsize="small")
            axes.margins(0.12)
            axes.locator_params("x", nbins=4)
            _name_points(axes, names, x, measured)
        row[0].set_ylabel(literal(question.column))


def _name_points(axes: Any, names: list[str], x: np.ndarray, y: np.ndarray) -> None:
    """Write the name beside each point where it would not cover another point."""
    if not 1 < len(names) <= 60:
        return
    points = np.column_stack([x, y])
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-300)
    for k, name in enumerate(shortened(names, 8)):
        away = np.delete(scaled - scaled[k], k, axis=0)
        if not ((away[:, 0] >= 0) & (away[:, 0] < 0.13) & (np.abs(away[:, 1]) < 0.035)).any():
            axes.annotate(
                literal(name),
                points[k],
                (4, 0),
                textcoords="offset points",
                fontsize="x-small",
                va="center",
            )


def measured_cell(figure: Figure, subject: Subject) -> None:
    """Plot a measured cell's statistics among its trials', for the first study of such a cell."""
    series = next(each for each in subject.series if each.has_trials and each.plan.measured)
    found, inks = baseline_text.measured_cell(series), Inks.of(figure)
    figure.suptitle(wrapped(caption(series), figure.get_figwidth()), fontsize="medium")
    if not found:
        say(figure.subplots(), NO_CELLS)
        return
    grid: Any = figure.subplots(2, 2)
    for axes, (title, each) in zip(grid.flat, found.items(), strict=False):
        edges = np.histogram_bin_edges([each.measured, *each.random, *each.packed], 30)
        axes.hist(each.random, edges, color=inks.theme.faint, alpha=0.7, label="random starts")
        axes.hist(each.packed, edges, color=inks.population(0), alpha=0.7, label="packed")
        axes.axvline(
            each.measured, color=inks.population(1), linewidth=2, label="the measured cell"
        )
        axes.set(xlabel=literal(title), ylabel="Trials")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.locator_params("x", nbins=5)
    for axes in grid.flat[len(found) :]:
        axes.set_axis_off()
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
