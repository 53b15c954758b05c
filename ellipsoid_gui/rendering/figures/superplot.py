"""SuperPlots (Lord et al. 2020): cells small and pale, and their replicates' means large on top."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.rendering.figures.strip_labels import Labels
from ellipsoid_gui.rendering.figures.strips import MARKERS, Expected, Strips
from ellipsoid_gui.rendering.figures.style import Inks, scale
from ellipsoid_gui.rendering.names import shortened

_GOLDEN = 0.6180339887
_CLOUD, _SPREAD, _MEAN = -0.08, 0.28, 0.33  # places within a strip that is 1 wide
_MOST_NAMED = 8  # replicates in a legend


def draw(figure: Any, strips: Strips, labels: Labels) -> None:
    """Draw a whole SuperPlot: the rows that the `labels` were fitted for, legend and caption."""
    grid = figure.subplots(len(labels.rows), squeeze=False, sharey=True)[:, 0]
    remarks = [each for axes, row in zip(grid, labels.rows, strict=True)
               for each in one_row(axes, strips, labels, row)]  # fmt: skip
    letters, height = labels.letters, 72 * figure.get_figheight()
    if len(grid) == 1:
        grid[0].set_ylabel(letters.axis_title(strips.axis, 0.56 * height), fontsize=letters.size)
    else:
        figure.supylabel(letters.axis_title(strips.axis, 0.7 * height), fontsize=letters.size)
    explain(figure, strips, labels, remarks)


def explain(figure: Any, strips: Strips, labels: Labels, remarks: Sequence[str]) -> None:
    """Add the legend above the figure, and the caption below."""
    inks, names = Inks.of(figure), strips.styles[0]
    theme, size = inks.theme, 5 * scale()
    entries: list[tuple[Any, str]] = []
    if strips.is_replicated and len(names) <= _MOST_NAMED:
        entries += [
            (Line2D([], [], ls="", ms=size, **_look(inks, k)), name)
            for k, name in enumerate(shortened(names, 18))
        ]
    entries.append((Line2D([], [], color=theme.text, marker="|", ms=1.4 * size), "mean, 95% CI"))
    if strips.expected:
        entries.append((band_handle(inks, strips), strips.model))
    has_model_cells = labels.verdicts and any(len(e.cells) for e in strips.expected.values())
    if has_model_cells:
        spread = "model cells, one geometry" if strips.ranged else "model cells"
        entries.append((Line2D([], [], color=theme.faint, lw=2.5), spread))
    labels.letters.legends(figure, entries)
    marks = "Each dot is a cell."
    if strips.is_replicated:
        marks = "Small marks are cells; large ones, replicate means"
        marks += (
            ", joined where paired." if strips.experiment.paired and not labels.verdicts else "."
        )
    marks += " Compare the band with means." * bool(strips.expected and strips.ranged)
    marks += " Grey bars hold 50% and 90% of model cells." * has_model_cells
    labels.letters.caption(figure, [marks, *labels.caption(), *dict.fromkeys(remarks)])


def one_row(axes: Any, strips: Strips, labels: Labels, groups: Sequence[int]) -> list[str]:
    """Draw some groups side by side. Returns what the caption must add."""
    inks, remarks = Inks.of(axes), []
    most = int(np.clip(8 * labels.slot, 100, 500))
    if strips.signed:
        axes.axhline(0, color=inks.theme.faint, linewidth=0.5, zorder=0)
    for place, group in enumerate(groups):
        xs = labels.xs(place)
        for condition, x in enumerate(xs):
            if expected := strips.expected.get((group, condition)):
                band(axes, x, 0.92, expected)
                if labels.verdicts and len(expected.cells):
                    _model_cells(axes, x - 0.42, expected.cells)
        _means(axes, strips, labels, group, xs)
    _cells(axes, strips, labels, groups, most)
    if strips.counts[:, 0, groups].max() > most:
        remarks.append(f"At most {most} cells of each are drawn; all are counted.")
    if _limit(axes, strips, [group for row in labels.rows for group in row]):
        remarks.append("Intervals that reach the edge go on.")
    labels.write(axes, groups)
    return remarks


def band(axes: Any, x: float, width: float, expected: Expected) -> None:
    """Draw the model's band, with an edge, so that the band of one geometry is still a line."""
    color, ends = Inks.of(axes).theme.faint, [x - width / 2, x + width / 2]
    if expected.high > expected.low:
        axes.fill_between(ends, expected.low, expected.high, color=color, alpha=0.3, lw=0.5)
    else:
        axes.hlines(expected.low, *ends, color=color, linewidth=1.6, zorder=2.5)


def band_handle(inks: Inks, strips: Strips) -> Any:
    color = inks.theme.faint
    return Patch(color=color, alpha=0.3) if strips.ranged else Line2D([], [], color=color, lw=1.6)


def _model_cells(axes: Any, x: float, cells: Floats) -> None:
    low, high = np.quantile(cells, [(0.05, 0.25), (0.95, 0.75)])
    axes.vlines([x, x], low, high, color=Inks.of(axes).theme.faint, linewidth=[0.7, 2.5])


def _look(inks: Inks, style: int) -> dict[str, Any]:
    marker, color = MARKERS[style % len(MARKERS)], inks.population(style)
    return {"marker": marker, "mfc": color, "mec": inks.theme.text, "mew": 0.5}


def _cells(axes: Any, strips: Strips, labels: Labels, groups: Sequence[int], most: int) -> None:
    """Draw the cells, as one scatter for each style of replicate.

    A scatter's `rows` are those of the experiment's table.
    """
    experiment, inks = strips.experiment, Inks.of(axes)
    parts: list[tuple[Ints, Floats, Floats, Ints]] = []
    for place, group in enumerate(groups):
        known = ~np.isnan(strips.values[:, group])
        for condition, x in enumerate(labels.xs(place)):
            rows = np.flatnonzero(experiment.members[condition] & known)
            # At even steps through each replicate, so that all keep their share.
            rows = rows[np.argsort(experiment.replicate_of[rows], kind="stable")]
            rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]
            y, own = strips.values[rows, group], np.array(strips.styles[1][condition])
            parts.append(
                (rows, x + _CLOUD + _sideways_offsets(y), y, own[experiment.replicate_of[rows]])
            )
    rows, xs, ys, styles = map(np.concatenate, zip(*parts, strict=True))
    crowd = max(len(part[0]) for part in parts)
    size = np.clip(16 * labels.slot / max(crowd, 40), 3.0, 9.0) * scale() ** 2
    for style in np.unique(styles).tolist():
        own = styles == style
        points = axes.scatter(
            xs[own], ys[own], size, inks.population(style), marker=MARKERS[style % len(MARKERS)],
            alpha=0.4, linewidths=0, zorder=2,
        )  # fmt: skip
        points.rows = rows[own]


def _sideways_offsets(values: Floats) -> Floats:
    """Sideways offsets, which are wider where the values are dense."""
    if len(values) < 3 or not np.ptp(values):
        density = np.ones(len(values))
    else:
        apart = (values[:, None] - values) / (0.4 * values.std())
        density = np.exp(-0.5 * apart**2).sum(axis=1)
    turns = (0.5 + _GOLDEN * np.argsort(np.argsort(values))) % 1 - 0.5
    return np.asarray(2 * _SPREAD * turns * density / density.max(initial=1))


def _means(axes: Any, strips: Strips, labels: Labels, group: int, xs: Floats) -> None:
    inks, experiment = Inks.of(axes), strips.experiment
    ink, size = inks.theme.text, float(np.clip(labels.slot / 7, 3.2, 7.0))
    spots: list[dict[int, tuple[float, float]]] = []
    for condition, x in enumerate(xs):
        mean, styles = strips.means[condition][group], strips.styles[1][condition]
        axes.plot([x + _MEAN] * 2, [mean.low, mean.high], color=ink, lw=0.9, zorder=5)
        axes.plot(x + _MEAN, mean.mean, "_", color=ink, ms=1.1 * size, mew=1.4, zorder=5)
        step = min(1.1 * size / labels.slot, 1.6 * _SPREAD / max(len(styles) - 1, 1))
        aside = step * (np.argsort(np.argsort(styles)) - (len(styles) - 1) / 2)
        ys = strips.replicate_means[condition][:, group]
        spots.append(dict(zip(styles, zip(x + _CLOUD + aside, ys, strict=True), strict=True)))
    for style in {style for each in spots for style in each} if strips.is_replicated else ():
        x, y = np.array([each[style] for each in spots if style in each]).T
        axes.plot(x, y, ls="", ms=size, zorder=4, **_look(inks, style))
    for left, right in pairwise(spots) if experiment.paired and not labels.verdicts else ():
        for style in left.keys() & right.keys():
            x, y = np.array([left[style], right[style]]).T
            axes.plot(x, y, color=inks.population(style), lw=0.8, zorder=3)


def _limit(axes: Any, strips: Strips, groups: list[int]) -> bool:
    """Fit the axis to the cells and the band. Says whether that cuts an interval.

    The interval of two replicates can be many times as long as the cells are spread.
    """
    bands = [x for (g, _), each in strips.expected.items() if g in groups for x in each[:2]]
    ends: list[Any] = [
        np.nanmin(strips.values[:, groups]),
        np.nanmax(strips.values[:, groups]),
        *bands,
    ]
    low, high = np.nanmin(ends), np.nanmax(ends)
    margin = 0.04 * (high - low) or 0.05 * abs(high) or 0.05
    axes.set_ylim(low - margin, high + margin)
    return any(
        ((each.low[groups] < low - margin) | (each.high[groups] > high + margin)).any()
        for each in strips.means
    )
