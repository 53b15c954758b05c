"""How a result changes along a sweep."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.model.chromosomes import place_of
from ellipsoid_gui.model.units import titled, volume_units
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.rendering.figures.chromosomes import quantity_label
from ellipsoid_gui.rendering.figures.style import Inks, label, legend_below, literal, wrapped
from ellipsoid_gui.rendering.figures.subject import Subject, Swept
from ellipsoid_gui.rendering.names import shortened


def _errorbars(axes: Any, swept: Swept, found: Sequence[Estimate | None], **look: Any) -> None:
    means, margins = np.array([(e.mean, e.margin) if e else (None, None) for e in found], float).T
    axes.errorbar(swept.sweep.values, means, margins, marker="o", markersize=4, capsize=3, **look)
    for x, y in zip(swept.sweep.values, np.where(np.isnan(margins), means, np.nan), strict=True):
        if not np.isnan(y):
            axes.annotate("too few", (x, y), (4, 4), textcoords="offset points", fontsize="small")


def _chromosomes(axes: Any, subject: Subject, swept: Swept, dashes: str) -> None:
    """Plot the selected chromosomes along a sweep; or else the two furthest apart at its end."""
    series = swept.summaries
    last = series[-1].results
    order = np.argsort(np.nan_to_num(last.means(subject.quantity).mean))
    names = subject.chromosomes or [*dict.fromkeys(last.chromosomes[k] for k in order[[0, -1]])]
    for name, short, color in zip(names, shortened(names), subject.paints(names), strict=False):
        if (place := place_of(series[0].chromosomes, name)) is not None:
            found = [each.results.means(subject.quantity)[place] for each in series]
            text = f"chromosome {short}" + (f", {swept.name}" if len(subject.sweeps) > 1 else "")
            _errorbars(axes, swept, found, color=color, linestyle=dashes, label=literal(text))


def along(figure: Figure, subject: Subject) -> None:
    """Plot the slope along a sweep; beside it the packings' overlap, or where chromosomes lie."""
    slopes, other = figure.subplots(1, 2)
    inks, everything = Inks.of(figure), [s for each in subject.sweeps for s in each.summaries]
    title, packed = "Estimate with 95% intervals", all(s.has_trials for s in everything)
    if dropped := sum(summary.screened_out for summary in everything):
        title += f"; screening dropped {dropped} of {sum(len(s.rows) for s in everything)} trials"
    figure.suptitle(wrapped(title, figure.get_figwidth()), fontsize="medium")
    slopes.axhline(0, color=inks.theme.faint, linewidth=0.6)
    for k, swept in enumerate(subject.sweeps):
        color, summaries, name = inks.population(k), swept.summaries, wrapped(swept.name, 2)
        _errorbars(slopes, swept, [s.results.slope for s in summaries], color=color, label=name)
        if summaries[0].has_trials:
            _errorbars(
                slopes, swept, [s.starts.slope for s in summaries], color=color, alpha=0.5,
                linestyle="--", mfc=inks.theme.background, label="its starts",
            )  # fmt: skip
        if packed:
            _errorbars(other, swept, [s.estimate("max_overlap") for s in summaries], color=color)
        else:
            _chromosomes(other, subject, swept, ("-", "--", ":")[k % 3])
    sweep, problem = subject.sweeps[0].sweep, everything[0].plan.scenario.problem
    units, height = volume_units(problem), figure.get_figheight() - 1.5
    per_volume = f"{problem.units} per {units}" if problem.units else ""
    slopes.set_ylabel(wrapped(titled("Slope of distance on volume", per_volume), height))
    other.set_ylabel(
        label("Largest overlap", problem.units) if packed else quantity_label(subject, height)
    )
    for axes in (slopes, other):
        text = titled(sweep.label, units if sweep.parameter == "volume" else "")
        axes.set_xlabel(wrapped(text, 0.4 * figure.get_figwidth()))
        if sweep.values[0] > 0 and sweep.values[-1] >= 50 * sweep.values[0]:
            axes.set_xscale("log")
        if axes.get_legend_handles_labels()[0]:
            legend_below(axes)
