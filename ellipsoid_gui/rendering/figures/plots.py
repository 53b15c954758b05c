"""The plots of a study. Each takes a figure and the summaries to compare in it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ellipsoid_gui.analysis.populations.statistics import MAX_CHROMOSOMES, RADIAL_EDGES
from ellipsoid_gui.analysis.statistics import Estimate, histogram_quantiles
from ellipsoid_gui.analysis.wording import titled, volume_units
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.studies.plan import Sweep
from ellipsoid_gui.studies.sentences import counted
from ellipsoid_gui.studies.summary import Summary

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLORS = ("#0072B2", "#D55E00")
GREY = "#777777"
_MAX_TICKS = 48

Summaries = Sequence[Summary]


def literal(text: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs."""
    return text.replace("$", r"\$")


def _problem(summary: Summary) -> Problem:
    return summary.plan.scenario.problem


def _label(title: str, units: str) -> str:
    return literal(titled(title, units))


def slope_units(problem: Problem) -> str:
    return f"{problem.units} per {volume_units(problem)}" if problem.units else ""


def _side_by_side(
    figure: Figure, summaries: Summaries, share: bool = True
) -> Iterator[tuple[Any, Summary, str]]:
    """Axes for each summary that has trials yet, with its colour."""
    row = figure.subplots(1, len(summaries), sharey=share, squeeze=False)[0]
    for axes, summary, color in zip(row, summaries, COLORS, strict=False):
        axes.set_title(literal(f"{summary.name} ({counted(summary)})"), fontsize="medium")
        if summary.kept:
            yield axes, summary, color
        else:
            say(axes, "No trial has finished yet.")


def say(axes: Any, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set_axis_off()


def _legend(axes: Any) -> None:
    """Below the axes, where it covers no data."""
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        frameon=False,
        fontsize="small",
    )


def name_ticks(axis: Any, names: Sequence[str], **style: Any) -> None:
    every = -(-len(names) // _MAX_TICKS)
    labels = [literal(name[:12]) for name in names[::every]]
    axis.set_ticks(range(0, len(names), every), labels, fontsize="x-small", **style)


def draw_scatter(axes: Any, summary: Summary, color: str) -> None:
    problem, points = _problem(summary), summary.results.points
    few = len(points) < 500
    axes.scatter(
        *points.T, s=14 if few else 6, color=color, alpha=0.7 if few else 0.4, linewidths=0
    )
    ends = np.array([points[:, 0].min(), points[:, 0].max()])
    for cloud, column, name, style in (
        (summary.results, "slope", "packed", {"color": "black"}),
        (summary.starts, "start_slope", "starts", {"color": GREY, "linestyle": "--"}),
    ):
        if slope := summary.estimate(column):
            x, y = cloud.middle
            axes.plot(
                ends,
                y + slope.mean * (ends - x),
                label=f"{name}: slope {slope.text('+.3f')}",
                **style,
            )
    axes.set_xlabel(_label("Volume", volume_units(problem)))
    axes.set_ylabel(_label("Distance from the centre", problem.units))


def distance_and_volume(figure: Figure, summaries: Summaries) -> None:
    for axes, summary, color in _side_by_side(figure, summaries):
        draw_scatter(axes, summary, color)
        if axes.lines:
            _legend(axes)


def objectives(figure: Figure, summaries: Summaries) -> None:
    for axes, summary, color in _side_by_side(figure, summaries):
        numbers = {row.trial for row in summary.kept}
        dropped = [row for row in summary.rows if not row.error and row.trial not in numbers]
        for rows, name, marker, shade in (
            (summary.kept, "counted", "o", color),
            (dropped, "dropped by screening", "x", GREY),
        ):
            x, y = [row.trial for row in rows], [row.objective for row in rows]
            if rows:
                axes.plot(x, y, marker, color=shade, markersize=4, label=f"{name}: {len(rows)}")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Trial", ylabel=_label("Final objective", _problem(summary).units))
        _legend(axes)


def radial_positions(figure: Figure, summaries: Summaries) -> None:
    for axes, summary, color in _side_by_side(figure, summaries):
        if len(summary.chromosomes) > MAX_CHROMOSOMES:
            say(axes, f"There are more than {MAX_CHROMOSOMES} chromosomes.")
            continue
        shares, x = (0.05, 0.25, 0.5, 0.75, 0.95), np.arange(len(summary.chromosomes))
        q = np.array(
            [
                histogram_quantiles(row, RADIAL_EDGES, shares)
                for row in summary.results.radial_counts
            ]
        ).T
        axes.vlines(x, q[0], q[4], color=color, linewidth=1)
        axes.bar(x, q[3] - q[1], 0.6, q[1], color=color, label="packed: middle half, and 5 to 95%")
        axes.hlines(q[2], x - 0.3, x + 0.3, color="white", linewidth=1.5)
        axes.plot(
            x, summary.starts.mean_radial, "D", color="black", markersize=3, label="starts: mean"
        )
        name_ticks(axes.xaxis, summary.chromosomes, rotation=(90 if len(summaries) > 1 else 0))
        axes.set(xlabel="Chromosome", ylabel="Radial position (0 centre, 1 wall)", ylim=(0, 1))
        _legend(axes)


def homolog_distances(figure: Figure, summaries: Summaries) -> None:
    widest = max(summary.results.distance_edges[-1] for summary in summaries)
    for axes, summary, color in _side_by_side(figure, summaries):
        results, edges = summary.results, summary.results.distance_edges
        axes.set_xlim(0, widest)
        if not results.distance_counts.any():
            say(axes, "There are no homologs.")
            continue
        for cloud, homologs, name, style in (
            (results, True, "homologs", {"color": color, "fill": True, "alpha": 0.7}),
            (results, False, "other pairs", {"color": "black"}),
            (summary.starts, True, "homologs in the starts", {"color": GREY, "linestyle": "--"}),
        ):
            if (mean := cloud.mean_distance(homologs)) is not None:
                counts = cloud.distance_counts[1 - homologs]
                axes.stairs(
                    100 * counts / counts.sum(), edges, label=f"{name}: mean {mean:.3g}", **style
                )
        axes.set(
            xlabel=_label("Distance between centres", _problem(summary).units), ylabel="Pairs (%)"
        )
        _legend(axes)


def contacts(figure: Figure, summaries: Summaries) -> None:
    image = None
    for axes, summary, _ in _side_by_side(figure, summaries, share=False):
        if summary.contacts is None:
            say(axes, f"There are more than {MAX_CHROMOSOMES} chromosomes.")
            continue
        image = axes.imshow(100 * summary.contacts, vmin=0, vmax=100, cmap="viridis")
        name_ticks(axes.xaxis, summary.chromosomes, rotation=90)
        name_ticks(axes.yaxis, summary.chromosomes)
    if image is not None:
        figure.colorbar(
            image, ax=figure.axes, shrink=0.8, label="Trials in which any copies touch (%)"
        )


def distortion(figure: Figure, summaries: Summaries) -> None:
    for axes, summary, color in _side_by_side(figure, summaries):
        counts = np.bincount([row.distorted or 0 for row in summary.kept], minlength=5)
        axes.bar(np.arange(len(counts)), counts, color=color)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Shapes changed by over 10%", ylabel="Trials")


def _errorbars(
    axes: Any,
    sweep: Sweep,
    summaries: Summaries,
    of: Callable[[Summary], Estimate | None],
    **style: Any,
) -> None:
    known = [(x, e) for x, e in zip(sweep.values, map(of, summaries), strict=True) if e is not None]
    x, y, margins = (
        [x for x, _ in known],
        [e.mean for _, e in known],
        [np.nan if e.margin is None else e.margin for _, e in known],
    )
    axes.errorbar(x, y, margins, marker="o", markersize=4, capsize=3, **style)
    for at, lone in ((at, e) for at, e in known if e.margin is None):
        axes.annotate(
            "1 trial", (at, lone.mean), (4, 4), textcoords="offset points", fontsize="small"
        )


def sweeps(figure: Figure, studies: Sequence[tuple[str, Sweep, Summaries]]) -> None:
    """Slope and overlap against the parameter, with 95% intervals."""
    slopes, overlaps = figure.subplots(1, 2)
    title, everything = "Means with 95% intervals", [s for *_, each in studies for s in each]
    if dropped := sum(summary.screened_out for summary in everything):
        title += f"; screening dropped {dropped} of {sum(len(s.rows) for s in everything)} trials"
    figure.suptitle(title, fontsize="medium")
    slopes.axhline(0, color=GREY, linewidth=0.6)
    for (name, sweep, summaries), color in zip(studies, COLORS, strict=False):
        name = literal(name)
        _errorbars(
            slopes,
            sweep,
            summaries,
            lambda s: s.estimate("slope"),
            color=color,
            label=f"packed, {name}",
        )
        _errorbars(
            slopes, sweep, summaries, lambda s: s.estimate("start_slope"),
            color=color, alpha=0.5, linestyle="--", mfc="white", label=f"starts, {name}",
        )  # fmt: skip
        _errorbars(overlaps, sweep, summaries, lambda s: s.estimate("max_overlap"), color=color)
    _, sweep, summaries = studies[0]
    problem = _problem(summaries[0])
    slopes.set_ylabel(_label("Slope of distance on volume", slope_units(problem)))
    overlaps.set_ylabel(_label("Max overlap", problem.units))
    for axes in (slopes, overlaps):
        axes.set_xlabel(
            _label(
                sweep.label,
                (volume_units(problem) if sweep.parameter == "volume" else ""),
            )
        )
        if sweep.values[0] > 0 and sweep.values[-1] >= 50 * sweep.values[0]:
            axes.set_xscale("log")
    _legend(slopes)
