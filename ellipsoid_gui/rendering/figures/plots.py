"""Plots with axes for each population: sizes, distances, contacts, and the trials of a packing."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ellipsoid_gui.model.units import volume_units
from ellipsoid_gui.populations.statistics import MAX_CHROMOSOMES
from ellipsoid_gui.rendering.figures.style import Inks, label, legend_below, name_ticks, say
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.studies.summary import Summary


def draw_scatter(axes: Any, series: Summary, color: str) -> None:
    results, theme = series.results, Inks.of(axes).theme
    problem, points = results.problem, results.points
    few = len(points) < 500
    axes.scatter(
        *points.T, s=14 if few else 6, color=color, alpha=0.7 if few else 0.4, linewidths=0
    )
    ends = np.array([points[:, 0].min(), points[:, 0].max()])
    lines = [(results, "packed: slope" if series.has_trials else "slope", theme.text, "-")]
    if series.has_trials:
        lines.append((series.starts, "starts: slope", theme.faint, "--"))
    for cloud, name, ink, dashes in lines:
        if (slope := cloud.slope).count:
            (x, y), margin = cloud.middle, f" ± {slope.margin:.3f}" if slope.margin >= 0 else ""
            text = f"{name} {slope.mean:+.3f}{margin}"
            axes.plot(ends, y + slope.mean * (ends - x), dashes, color=ink, label=text)
    axes.set_xlabel(label("Volume", volume_units(problem)))
    axes.set_ylabel(label("Distance from the centre", problem.units))


def distance_and_volume(figure: Figure, subject: Subject) -> None:
    for axes, series, color in subject.side_by_side(figure):
        draw_scatter(axes, series, color)
        if axes.lines:
            legend_below(axes)


def homolog_distances(figure: Figure, subject: Subject) -> None:
    widest = max(each.results.distance_edges[-1] for each in subject.series)
    theme = Inks.of(figure).theme
    for axes, series, color in subject.side_by_side(figure):
        results = series.results
        axes.set_xlim(0, widest)
        if not results.distance_counts.any():
            say(axes, "There are no homologs.")
            continue
        curves: list[tuple[Any, bool, str, dict[str, Any]]] = [
            (results, True, "homologs", {"color": color, "fill": True, "alpha": 0.7}),
            (results, False, "other pairs", {"color": theme.text}),
        ]
        if series.has_trials:
            dashed = {"color": theme.faint, "linestyle": "--"}
            curves.append((series.starts, True, "homologs at the start", dashed))
        for cloud, homologs, name, look in curves:
            if (mean := cloud.mean_distance(homologs)) is not None:
                counts, text = cloud.distance_counts[1 - homologs], f"{name}: mean {mean:.3g}"
                axes.stairs(100 * counts / counts.sum(), cloud.distance_edges, label=text, **look)
        axes.set(xlabel=label("Distance of centres", results.problem.units), ylabel="Pairs (%)")
        legend_below(axes)


def contacts(figure: Figure, subject: Subject) -> None:
    image, most = None, int(8 * figure.get_figwidth() / min(len(subject.series), 3) - 4)
    for axes, series, _ in subject.side_by_side(figure, share=False):
        names, shares = series.results.chromosomes, series.results.contacts
        if len(names) > MAX_CHROMOSOMES:
            say(axes, f"There are more than {MAX_CHROMOSOMES} chromosomes.")
        elif shares is None:
            say(axes, "These cells do not say which territories touch.")
        else:
            image = axes.imshow(100 * shares, vmin=0, vmax=100, cmap="viridis")
            name_ticks(axes.xaxis, names, max(most, 4), rotation=90)
            name_ticks(axes.yaxis, names, max(most, 4))
    if image is not None:
        text = "Cells in which any copies touch (%)"
        figure.colorbar(image, ax=figure.axes, location="bottom", shrink=0.6, label=text)


def objectives(figure: Figure, subject: Subject) -> None:
    for axes, series, color in subject.side_by_side(figure, _packed(subject)):
        numbers = {row.trial for row in series.kept}
        dropped = [row for row in series.rows if not row.error and row.trial not in numbers]
        for rows, name, marker, shade in (
            (series.kept, "counted", "o", color),
            (dropped, "dropped by screening", "x", Inks.of(figure).theme.faint),
        ):
            x, y = [row.trial for row in rows], [row.objective for row in rows]
            if rows:
                axes.plot(x, y, marker, color=shade, markersize=4, label=f"{name}: {len(rows)}")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Trial", ylabel=label("Final objective", series.results.problem.units))
        legend_below(axes)


def distortion(figure: Figure, subject: Subject) -> None:
    for axes, series, color in subject.side_by_side(figure, _packed(subject)):
        counts = np.bincount([row.distorted or 0 for row in series.kept], minlength=5)
        axes.bar(np.arange(len(counts)), counts, color=color)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
        axes.set(xlabel="Shapes changed by over 10%", ylabel="Trials")


def _packed(subject: Subject) -> list[Summary]:
    return [each for each in subject.series if each.has_trials]
