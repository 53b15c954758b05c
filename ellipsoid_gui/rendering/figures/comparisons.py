"""Plots of a study beside measurements: values for each chromosome, and a measured cell."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.analysis.wording import titled, volume_units
from ellipsoid_gui.rendering.figures.plots import COLORS, GREY, Summaries, literal, say
from ellipsoid_gui.studies.agreement import SIZE, Agreement, Question, beyond_size
from ellipsoid_gui.studies.sentences import counted
from ellipsoid_gui.studies.standing import standings


def agreement(figure: Figure, summaries: Summaries, question: Question) -> None:
    """A row for each study: the model, and beside it its two baselines."""
    how = "projected" if question.projected else "in 3D"
    rows: Any = figure.subfigures(len(summaries), 1, squeeze=False)
    for part, summary, color in zip(rows[:, 0], summaries, COLORS, strict=False):
        found, row = Agreement.of(summary, question), part.subplots(1, 3, sharey=True)
        correlations, units = found.correlations, volume_units(summary.plan.scenario.problem)
        beyond = (
            f" With size held fixed, ρ = {rho}."
            if (rho := correlations[beyond_size(found.model)])
            else ""
        )
        lines = [
            f"{summary.name} ({counted(summary)}).{beyond}",
            found.verdict.replace(". ", ".\n"),
        ]
        part.suptitle(literal("\n".join(lines)), fontsize="medium")
        for axes, (name, x), shade in zip(
            row, found.predictors.items(), (color, GREY, GREY), strict=True
        ):
            axes.plot(x, found.measured, "o", color=shade, markersize=4)
            axes.set_title(f"{name}\nρ = {correlations[name] or 'none'}", fontsize="medium")
            axes.set_xlabel(
                literal(titled("Volume", units)) if name == SIZE else f"Mean radial position, {how}"
            )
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


def measured_cell(figure: Figure, summaries: Summaries) -> None:
    """Of the first study that is of a measured cell."""
    summary = next(filter(standings, summaries), summaries[0])
    found = standings(summary)
    figure.suptitle(literal(f"{summary.name} ({counted(summary)})"), fontsize="medium")
    if not found:
        say(figure.subplots(), "No trial has finished yet.")
        return
    grid: Any = figure.subplots(2, 2)
    for axes, each in zip(grid.flat, found, strict=False):
        edges = np.histogram_bin_edges([each.measured, *each.starts, *each.packed], 30)
        axes.hist(each.starts, edges, color=GREY, alpha=0.7, label="random starts")
        axes.hist(each.packed, edges, color=COLORS[0], alpha=0.7, label="packed")
        axes.axvline(each.measured, color=COLORS[1], linewidth=2, label="the measured cell")
        axes.set(xlabel=literal(each.title), ylabel="Trials")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.locator_params("x", nbins=5)
    for axes in grid.flat[len(found) :]:
        axes.set_axis_off()
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
