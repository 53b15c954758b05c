"""Measured cells as points, over what a model expects of them or what a second group shows."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.populations.differences import LEVEL, Difference
from ellipsoid_gui.rendering.figures import style
from ellipsoid_gui.rendering.figures.style import Inks, literal, wrapped
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.rendering.names import shortened
from ellipsoid_gui.report.comparison_tables import measure

_FEW = 8  # columns, which have room for their q
_MOST_POINTS = 600  # of a column
_GOLDEN = 0.6180339887


def cell_positions(figure: Figure) -> tuple[Ints, Floats]:
    """Each drawn cell's row in the experiment's table, and its place in pixels from lower left."""
    rows, places = [np.zeros(0, int)], [np.zeros((0, 2))]
    for axes in figure.axes:
        for points in axes.collections:
            if (own := getattr(points, "rows", None)) is not None:
                rows.append(own)
                places.append(axes.transData.transform(points.get_offsets()))
    return np.concatenate(rows), np.vstack(places)


def cells_over_band(figure: Figure, subject: Subject, topic: Topic) -> None:
    """The cells over what is expected of them, and beneath, each difference with its interval."""
    comparison = subject.comparison
    assert comparison is not None
    found, inks = comparison.topics[topic], Inks.of(figure)
    grid: Any = figure.subplots(2, sharex=True, height_ratios=(5, 2))
    handles, height = _cells(grid[0], found, inks), figure.get_figheight()
    _differences(grid[1], found, inks)
    text = measure(topic, found.quantity, found.units)
    if topic is Topic.POSITION and comparison.quantity.is_radial:
        text += "\n0 middle, 1 envelope"
    grid[0].set_ylabel(wrapped(text, 0.66 * height), fontsize="small")
    reference = "expected" if comparison.is_to_model else "second"
    grid[1].set_ylabel(f"Measured −\n{reference}", fontsize="small")
    count, width = len(found.names), figure.get_figwidth()
    crowded = sum(len(label) + 1 for label in found.labels) > 16 * (width - 0.9)
    if count <= _FEW and not crowded:
        qs = [f"\nq = {q:.2g}" if np.isfinite(q) else "" for q in found.q]
        labels = [literal(label) + q for label, q in zip(shortened(found.labels), qs, strict=True)]
        grid[1].set_xticks(range(count), labels, fontsize="small" if count < 6 else "x-small")
    else:
        style.name_ticks(grid[1].xaxis, found.labels, rotation=90 if crowded else 0)
    grid[1].set(xlabel="Chromosome", xlim=(-0.6, count - 0.4))
    population = comparison.population
    own = f"{population.name}: {len(population):,} measured cells, and their mean"
    style.legend_above(figure, handles, [own, f"{comparison.against}: 90%, 50% and mean"])
    note = f"Differences have 95% intervals, and are filled where q < {LEVEL}."
    if (found.a.count > _MOST_POINTS).any():
        note += f" The first {_MOST_POINTS} cells are drawn."
    figure.supxlabel(wrapped(note, 1.12 * width), fontsize="small", color=inks.theme.faint)


def _cells(axes: Any, found: Difference, inks: Inks) -> list[Any]:
    assert found.values is not None and found.others is not None
    color, grey, size = inks.population(0), inks.theme.faint, 12 if len(found.names) <= _FEW else 4
    for k, (values, others) in enumerate(zip(found.values.T, found.others.T, strict=True)):
        for low, high in np.nanquantile(others, [(0.05, 0.95), (0.25, 0.75)]):
            band = axes.bar(k, high - low, 0.84, low, color=grey, alpha=0.22, linewidth=0)
        values = values[~np.isnan(values)][:_MOST_POINTS]
        aside = 0.6 * ((0.5 + _GOLDEN * np.arange(len(values))) % 1 - 0.5)
        points = axes.scatter(k + aside, values, size, color, alpha=0.55, linewidths=0, zorder=2)
    x = np.arange(len(found.names))
    axes.hlines(found.b.mean, x - 0.42, x + 0.42, inks.theme.text, linewidth=1.2, zorder=3)
    axes.plot(x, found.a.mean, "D", color=color, mec=inks.theme.text, ms=size**0.5 + 3, zorder=4)
    axes.use_sticky_edges = False
    return [points, band]


def _differences(axes: Any, found: Difference, inks: Inks) -> None:
    d, theme, x = found.difference, inks.theme, np.arange(len(found.names))
    axes.axhline(0, color=theme.faint, linewidth=0.8)
    for chosen, color, face in (
        (found.found, inks.population(1), None),
        (~found.found, theme.faint, theme.background),
    ):
        axes.vlines(x[chosen], found.low[chosen], found.high[chosen], color=color, linewidth=1.3)
        axes.plot(x[chosen], d.mean[chosen], "o", color=color, mfc=face, markersize=4.5)
    # The interval of a chromosome that two cells have would flatten all others.
    reach = np.abs(d.mean) + np.fmin(
        np.nan_to_num(d.margin), 3 * np.median(np.nan_to_num(d.margin))
    )
    if reach.max() > 0:
        axes.set_ylim(-1.15 * reach.max(), 1.15 * reach.max())
