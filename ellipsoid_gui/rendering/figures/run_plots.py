"""The window's three panels, as they go into a paper."""

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ellipsoid_gui.analysis import colors, spheres, steps, territories
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Look
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.rendering.figures.style import literal, name_ticks
from ellipsoid_gui.rendering.palette import Theme


def _label(title: str, history: History) -> str:
    return literal(titled(title, history.configuration.problem.units))


def _along_steps(axes: Any, history: History, theme: Theme, title: str) -> None:
    last = max(steps.places(history)[-1], 1)
    axes.set(xlabel="Step", ylabel=_label(title, history), xlim=(-0.03 * last, 1.03 * last))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if not history.is_at_end:
        axes.axvline(history.position, color=theme.faint, linestyle="--", linewidth=0.7)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, borderpad=0.1, ncols=2,
            handlelength=1.4, handletextpad=0.4, columnspacing=1,
        )  # fmt: skip


def overlap(axes: Any, history: History, theme: Theme) -> None:
    largest, median = steps.overlap_curves(history)
    axes.plot(
        largest, "o-", color=theme.line, markersize=2, linewidth=0.8, clip_on=False, label="largest"
    )
    axes.plot(median, ":", color=theme.text, linewidth=0.8, label="median")
    if parting := len(steps.parting(history)):
        axes.axvspan(0, parting, color=theme.nucleus, linewidth=0, zorder=0)
        axes.annotate(
            "homologs move apart", (0, 0), (2, 1), textcoords="offset points", va="bottom",
            color=theme.text, fontsize="small",
        )  # fmt: skip
    axes.set_ylim(0, 1.08 * largest.max() or 1)
    depth = history.configuration.problem.measure is Measure.DEPTH
    _along_steps(axes, history, theme, "Depth" if depth else "Overlap")


def radius(axes: Any, history: History, theme: Theme) -> None:
    x, y, accepted, is_radius = sizes = steps.sizes(history)
    axes.plot(x[is_radius], y[is_radius], color=theme.line, linewidth=0.8)
    for rows, marker, color, size, label in (
        (accepted & is_radius, "o", theme.line, 2, None),
        (~accepted, "x", theme.warning, 4, "rejected"),
        (~is_radius, "s", theme.text, 2, "length, no radius" if is_radius.any() else None),
    ):
        if rows.any():
            axes.plot(x[rows], y[rows], marker, color=color, markersize=size, label=label)
    if len(y):
        axes.set_yscale("log")
        axes.set_ylim(
            10 ** np.floor(np.log10(y.min()) - 0.05), 10 ** np.ceil(np.log10(y.max()) + 0.05)
        )
        axes.minorticks_off()
    else:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "No steps", ha="center", transform=axes.transAxes)
    _along_steps(axes, history, theme, sizes.title)


def homologs(axes: Any, history: History, theme: Theme, look: Look) -> None:
    problem, settings = history.configuration.problem, history.configuration.settings
    pairs = problem.homolog_pairs
    x, distances = np.arange(len(pairs)), history.placement.distances(pairs)
    targets = problem.homolog_targets(settings.homolog_lambda)
    axes.bar(x, distances, color=colors.of_chromosomes(problem, look)[pairs[:, 0]] / 255)
    if not settings.homologs:
        axes.set_title("not kept apart", loc="right", fontsize="medium")
    if settings.homologs:
        axes.hlines(targets, x - 0.42, x + 0.42, theme.text, linewidth=1, label="target")
    if (short := ~territories.reached(distances, targets) & settings.homologs).any():
        axes.plot(
            x[short],
            1.08 * targets[short],
            "v",
            color=theme.warning,
            markersize=3,
            label="too close",
        )
    name_ticks(
        axes.xaxis,
        [problem.bodies[i].group or "" for i in pairs[:, 0]],
        rotation=(90 if len(x) > 12 else 0),
    )
    axes.set(xlabel="Chromosome", ylabel=_label("Homolog distance", history))
    if settings.homologs:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.95), borderaxespad=0, ncols=2)


def neighbours(axes: Any, history: History, theme: Theme) -> None:
    problem, placement = history.configuration.problem, history.placement
    counts, inner = (
        spheres.neighbour_counts(problem, placement),
        spheres.interior(problem, placement),
    )
    x = np.arange(counts.max() + 1)
    axes.bar(x, np.bincount(counts), color=theme.line, label="all")
    axes.bar(
        x, np.bincount(counts[inner], minlength=len(x)), 0.25, color=theme.text, label="interior"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Neighbours", ylabel="Territories")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.95), borderaxespad=0, ncols=2)


def spread(axes: Any, history: History, theme: Theme) -> None:
    assert history.shown is not None
    overlaps = history.shown.overlaps
    axes.hist(overlaps.values, 20, range=(0, overlaps.largest or 1), color=theme.line)
    axes.set(xlabel=_label("Overlap", history), ylabel="Pairs")
