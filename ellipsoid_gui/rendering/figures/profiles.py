"""Means without their cells: of many chromosomes at a glance, and of the erosion shells."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.measured.experiment import Experiment
from ellipsoid_gui.populations.differences import Verdict
from ellipsoid_gui.rendering.figures import strip_labels, superplot
from ellipsoid_gui.rendering.figures.strips import MARKERS, Strips
from ellipsoid_gui.rendering.figures.style import Inks, Lettering, literal, scale
from ellipsoid_gui.rendering.names import shortened

_FILLS = {Verdict.BEYOND: "full", Verdict.DEPENDS: "bottom", Verdict.WITHIN: "none", None: "none"}
_MARK = 4.0  # points: the least room for a mean
_MOST_NAMED = 12  # conditions in a legend
_MOST_SHELLED = 24  # chromosomes


def rows_needed(strips: Strips, letters: Lettering) -> int:
    group = max(_MARK * (len(strips.experiment.conditions) + 1), 1.1 * letters.points)
    return int(np.ceil(len(strips.titles) / max(letters.room // group, 1)))


def means(figure: Any, strips: Strips, verdicts: bool) -> None:
    """Plot each condition's mean and interval: with its verdict, or else with its replicates."""
    letters, inks = Lettering(figure.get_figwidth()), Inks.of(figure)
    # These rows are lower than a SuperPlot's, as nothing is written above them.
    most = int(1.6 * strip_labels.rows_in(letters, figure.get_figheight()) + 0.5)
    count, conditions = len(strips.titles), strips.experiment.conditions
    across = -(-count // min(rows_needed(strips, letters), most))
    rows = [range(k, min(k + across, count)) for k in range(0, count, across)]
    grid = figure.subplots(len(rows), squeeze=False, sharey=True)[:, 0]
    for axes, groups in zip(grid, rows, strict=True):
        _row(axes, strips, groups, letters.room / across, verdicts)
        titles = [strips.titles[group] for group in groups]
        upright = letters.fits(titles, letters.room / across)
        every = int(np.ceil(letters.points * across / letters.room))
        axes.set_xticks(groups[::every], map(literal, titles[::every]), rotation=90 * (not upright))
        axes.set_xlim(groups[0] - 0.5, groups[0] + across - 0.5)
        axes.tick_params(labelsize=letters.size, length=2, pad=2)
    grid[-1].set_xlabel(
        "Chromosomes" if strips.noun == "pairs" else "Chromosome", size=letters.size
    )
    title = letters.axis_title(strips.axis, 0.62 * 72 * figure.get_figheight())
    (figure.supylabel if len(rows) > 1 else grid[0].set_ylabel)(title, fontsize=letters.size)

    entries = _conditions(inks, conditions)
    for verdict in Verdict if verdicts else ():
        if strips.ranged or verdict is not Verdict.DEPENDS:
            look = _look(inks, 0, verdict)
            look["color"] = inks.theme.text if len(conditions) > 1 else look["color"]
            handle = Line2D([], [], ls="", ms=5 * scale(), **look)
            entries.append((handle, strip_labels.verdict_word(verdict, strips.ranged)))
    if strips.expected:
        entries.append((superplot.band_handle(inks, strips), strips.model))
    if entries:
        letters.legends(figure, entries)
    dots = "; dots are replicate means" * (strips.is_replicated and not verdicts)
    caption = [f"Means with 95% CI{dots}.", strip_labels.sample(strips, range(count))]
    caption += [strip_labels.verdict_key(strips.ranged)] if verdicts else []
    caption += ["Conditions stand in the table's order."] * (len(conditions) > _MOST_NAMED)
    letters.caption(figure, [*caption, _limit(grid[0], strips)])


def _look(inks: Inks, condition: int, verdict: Verdict | None = Verdict.BEYOND) -> dict[str, Any]:
    marker = MARKERS[condition % len(MARKERS)]
    look = {"marker": marker, "color": inks.population(condition), "mew": 0.7}
    if _FILLS[verdict] == "none":
        return look | {"mfc": inks.theme.background}
    return look | {"fillstyle": _FILLS[verdict], "markerfacecoloralt": inks.theme.background}


def _conditions(inks: Inks, names: Sequence[str]) -> list[tuple[Any, str]]:
    return [
        (Line2D([], [], ls="", ms=5 * scale(), **_look(inks, k)), name)
        for k, name in enumerate(shortened(names, 22) if 1 < len(names) <= _MOST_NAMED else ())
    ]


def _row(axes: Any, strips: Strips, groups: range, room: float, verdicts: bool) -> None:
    inks, count, own = Inks.of(axes), len(strips.means), list(groups)
    step = 0.8 / count
    size = float(np.clip(0.9 * step * room, 2.5, 5.5))
    for group in own[1::2] if count > 1 else ():
        axes.axvspan(group - 0.5, group + 0.5, color=inks.theme.faint, alpha=0.07, lw=0, zorder=0)
    if strips.signed:
        axes.axhline(0, color=inks.theme.faint, linewidth=0.5, zorder=0)
    for k, whole in enumerate(strips.means):
        xs, mean, color = (
            np.array(own) + step * (k - (count - 1) / 2),
            whole[own],
            inks.population(k),
        )
        found = [strips.expected.get((group, k)) for group in own]
        for x, expected in zip(xs, found, strict=True):
            if expected:
                superplot.band(axes, x, step, expected)
        axes.vlines(xs, mean.low, mean.high, color=color, linewidth=0.9, zorder=3)
        kinds = [(each and each.verdict) if verdicts else Verdict.BEYOND for each in found]
        for kind in dict.fromkeys(kinds):
            chosen = np.array([each is kind for each in kinds])
            look = _look(inks, k, kind or None)
            axes.plot(xs[chosen], mean.mean[chosen], ls="", ms=size, zorder=4, **look)
        if strips.is_replicated and not verdicts:
            ys, aside = strips.replicate_means[k][:, own], min(0.36 * step, 1.3 * size / room)
            xs = np.broadcast_to(xs + aside, ys.shape)
            axes.plot(xs.ravel(), ys.ravel(), "o", color=color, ms=0.45 * size, mew=0, alpha=0.7)


def _limit(axes: Any, strips: Strips) -> str:
    """Keep the interval of a chromosome that two cells have from flattening all others."""
    middles, margins = (np.array([getattr(e, k) for e in strips.means]) for k in ("mean", "margin"))
    known = margins[np.isfinite(margins)]
    reach = np.fmin(np.nan_to_num(margins), 3 * np.median(known) if len(known) else 0)
    ends = [middles - reach, middles + reach, *strips.replicate_means]
    ends += [np.array(each[:2]) for each in strips.expected.values()]
    every = np.concatenate([each.ravel() for each in ends])
    low, high = np.nanmin(every), np.nanmax(every)
    margin = 0.06 * (high - low) or 0.05
    axes.set_ylim(low - margin, high + margin)
    cut = (middles - margins < low - margin) | (middles + margins > high + margin)
    return "Intervals that reach the edge go on." * bool(cut.any())


def shells_across(count: int, letters: Lettering) -> int:
    """How many chromosomes' shells stand side by side."""
    return min(max(int(letters.room // (6.5 * letters.points)), 1), count)


def shells(figure: Any, experiment: Experiment, shares: dict[str, Floats]) -> None:
    """Plot each chromosome's share of paint in each shell, from the envelope inwards."""
    letters, inks = Lettering(figure.get_figwidth()), Inks.of(figure)
    across = shells_across(len(shares), letters)
    most = across * 2 * strip_labels.rows_in(letters, figure.get_figheight())
    names = list(shares)[: min(most, _MOST_SHELLED)]
    grid = figure.subplots(-(-len(names) // across), across, squeeze=False, sharey=True)
    count, room = len(experiment.conditions), letters.room / across
    for axes, name, title in zip(grid.flat, names, shortened(names, 16), strict=False):
        values, xs = shares[name], np.arange(1, shares[name].shape[1] + 1)
        axes.axhline(np.nanmean(values), color=inks.theme.faint, linewidth=0.7, linestyle="--")
        for k in range(count):
            mean, at = (
                experiment.estimate(values, k),
                xs + min(0.5 / count, 0.12) * (k - (count - 1) / 2),
            )
            axes.vlines(at, mean.low, mean.high, color=inks.population(k), linewidth=0.8)
            axes.plot(at, mean.mean, lw=0.9, ms=np.clip(room / 25, 2.5, 4.5), **_look(inks, k))
        whole = f"Chromosome {title}"
        title = whole if len(title) <= 3 and letters.fits([whole], room / 1.2) else title
        title = letters.axis_title(title, room / 1.2)
        axes.set_title(title, fontsize=letters.size, fontweight="bold", pad=2)
        axes.set_xticks(xs)
        axes.tick_params(labelsize=letters.size, length=2, pad=2)
    for axes in grid.flat[len(names) :]:
        axes.set_axis_off()
    grid[0, 0].set_ylim(
        0, min(grid[0, 0].get_ylim()[1], 1.05 * max(map(np.nanmax, shares.values())))
    )
    figure.supylabel("Share of the paint's signal", fontsize=letters.size)
    even = Line2D([], [], color=inks.theme.faint, linewidth=0.7, linestyle="--")
    letters.legends(figure, [*_conditions(inks, experiment.conditions), (even, "even spread")])
    counted = Strips(experiment, "", names, np.column_stack([shares[n][:, 0] for n in names]))
    caption = [
        "Shells of equal area, from 1 at the envelope to 5 in the middle. Means with 95% CI."
    ]
    caption.append(strip_labels.sample(counted, range(len(names))))
    caption += [f"Shown: the first {len(names)} of {len(shares)}."] * (len(names) < len(shares))
    letters.caption(figure, caption)
