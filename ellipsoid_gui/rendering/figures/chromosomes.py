"""Plots of one quantity by chromosome, with all populations in the same axes."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.model.chromosomes import all_names, name_key, place_of
from ellipsoid_gui.model.units import titled
from ellipsoid_gui.populations.differences import of_two_populations
from ellipsoid_gui.populations.statistics import MAX_CHROMOSOMES
from ellipsoid_gui.rendering import fonts, palette
from ellipsoid_gui.rendering.figures import style
from ellipsoid_gui.rendering.figures.style import Inks, literal, say, wrapped
from ellipsoid_gui.rendering.figures.subject import NO_CELLS, Subject
from ellipsoid_gui.rendering.names import columns, shortened
from ellipsoid_gui.report.study_text import caption
from ellipsoid_gui.studies.summary import Summary

_MARKERS = "osD^vP"  # so that a print in grey still tells populations apart
_TICKS_PER_INCH = 7


def quantity_label(subject: Subject, inches: float) -> str:
    quantity = subject.quantity
    text = titled(quantity.label, quantity.units(subject.series[0].results.problem))
    scale = "0 middle, 1 envelope"
    if "\n" in wrapped(scale, inches):  # each number stays with its word
        scale = scale.replace(", ", ",\n")
    return wrapped(f"{text}\n{scale}" if quantity.is_radial else text, inches)


def _obstacle(subject: Subject) -> str:
    if not any(each.results.cells for each in subject.series):
        return NO_CELLS
    if not subject.having:
        return f"These cells have no {subject.quantity.label.lower()}."
    units = {subject.quantity.units(each.results.problem) for each in subject.having}
    return "These populations measure length in different units." if len(units) > 1 else ""


def _footnote(figure: Figure, subject: Subject, text: str) -> None:
    simulated = [each for each in subject.series if not each.population.observations]
    models = {each.population.model for each in simulated} - {""}
    if len(models) == 1:  # several are told apart in the names
        text += f" Simulated: {models.pop()}."
    if lacking := [each.name for each in subject.series if each not in subject.having]:
        text += f" Nothing to show for {some(lacking)}."
    color = Inks.of(figure).theme.faint
    figure.supxlabel(wrapped(text, 1.12 * figure.get_figwidth()), fontsize="small", color=color)


def _chromosome_axis(axes: Any, names: list[str], subject: Subject) -> None:
    """Label an axis with the chromosomes, the selected ones on a band of their colour."""
    inches = axes.figure.get_figwidth() - 0.9
    letters = sum(max(columns(name), 2) + 0.4 for name in shortened(names)) / inches
    most = max(int(inches * _TICKS_PER_INCH), 1)
    is_tight = letters * fonts.breadth("".join(names)) > 14.5
    if is_tight and len(names) <= 2 * most and max(map(columns, names)) <= 2:  # two rows hold all
        labels = ["\n" * (k % 2) + literal(name) for k, name in enumerate(names)]
        axes.set_xticks(range(len(names)), labels, fontsize="x-small", linespacing=1)
    else:
        style.name_ticks(
            axes.xaxis, names, most,
            rotation=90 if letters > 17 else 0, fontsize="small" if letters < 13 else "x-small",
        )  # fmt: skip
    axes.set(xlabel="Chromosome", xlim=(-0.7, len(names) - 0.3))
    keys = list(map(name_key, names))
    for name, color in zip(subject.chromosomes, subject.paints(subject.chromosomes), strict=False):
        if name_key(name) in keys:
            place = keys.index(name_key(name))
            axes.axvspan(place - 0.5, place + 0.5, color=color, alpha=0.16, linewidth=0)


def _known(values: Floats) -> Floats:
    return np.asarray(values[~np.isnan(values)])


def means(figure: Figure, subject: Subject) -> None:
    axes, series = figure.subplots(), subject.having
    names = all_names(each.results.chromosomes for each in series)
    many = f"There are more than {MAX_CHROMOSOMES} chromosomes." * (len(names) > MAX_CHROMOSOMES)
    if obstacle := _obstacle(subject) or many:
        say(axes, obstacle)
        return
    width, handles = 0.76 / len(series), []
    note = "Means with 95% intervals. A pale bar holds the middle half of the cells."
    on_starts = ""
    for k, each in enumerate(series):
        pairs = [
            (x, at)
            for x, name in enumerate(names)
            if (at := place_of(each.chromosomes, name)) is not None
        ]
        places, color = [at for _, at in pairs], subject.color(figure, each)
        x = np.array([x for x, _ in pairs]) + (k - (len(series) - 1) / 2) * width
        found = each.results.means(subject.quantity)[places]
        low, high = np.transpose(
            [
                np.quantile(known, (0.25, 0.75)) if len(known := _known(column)) else (np.nan,) * 2
                for column in each.results.examples[subject.quantity].T[places]
            ]
        )
        points = min(0.8 * width * 60 * figure.get_figwidth() / len(names), 12)
        axes.vlines(x, low, high, color=color, alpha=0.28, linewidth=points)
        axes.vlines(x, found.low, found.high, color=color, linewidth=1.3)
        handles += axes.plot(x, found.mean, _MARKERS[k % len(_MARKERS)], color=color, markersize=4)
        if each.has_trials and each.starts.has(subject.quantity):
            starts = each.starts.means(subject.quantity).mean[places]
            axes.plot(x, starts, "x", color=color, markersize=4, markeredgewidth=0.8)
            on_starts = " × is the mean of the random starts."
    _chromosome_axis(axes, names, subject)
    axes.set_ylabel(quantity_label(subject, figure.get_figheight() - 1.2), fontsize="small")
    style.legend_above(figure, handles, [caption(each) for each in series])
    _footnote(figure, subject, note + on_starts)


def difference(figure: Figure, subject: Subject) -> None:
    """Plot the difference between the first two populations, by chromosome."""
    axes, (a, b) = figure.subplots(), subject.series[:2]
    try:
        found = of_two_populations(a.results, b.results, subject.quantity)
    except InputError as error:
        say(axes, f"They cannot be compared: {error.note}.")
        return
    d, theme, x = found.difference, Inks.of(figure).theme, np.arange(len(found.labels))
    axes.axhline(0, color=theme.faint, linewidth=0.8)
    handles, way = [], "further out" if subject.quantity.is_radial else "higher"
    for chosen, color, face in (
        (d.low > 0, subject.color(figure, a), None),
        (d.high < 0, subject.color(figure, b), None),
        (~(d.low > 0) & ~(d.high < 0), theme.faint, theme.background),
    ):
        axes.vlines(x[chosen], d.low[chosen], d.high[chosen], color=color, linewidth=1.3)
        handles += axes.plot(x[chosen], d.mean[chosen], "o", color=color, mfc=face, markersize=4.5)
    _chromosome_axis(axes, found.labels, subject)
    units = subject.quantity.units(a.results.problem)
    text = f"{titled(subject.quantity.label, units)}:\n{a.name} minus {b.name}"
    axes.set_ylabel(wrapped(text, figure.get_figheight() - 1.2))
    style.legend_above(figure, handles, [f"{way} in {a.name}", f"{way} in {b.name}", "cannot tell"])
    note = f"Differences of means, with 95% intervals. {caption(a)}; {caption(b)}."
    _footnote(
        figure, subject, note + f" Only one has {some(found.left_out)}." * any(found.left_out)
    )


def selected(figure: Figure, subject: Subject) -> None:
    """Plot how the selected chromosomes vary from cell to cell.

    For two, also give the share of cells in which the first is the lower.
    """
    names, series = subject.chromosomes[: len(palette.CHOSEN)], subject.having
    if obstacle := _obstacle(subject) or ("" if names else "Select a chromosome or two."):
        say(figure.subplots(), obstacle)
        return
    if subject.pairs:
        grid: Any = figure.subplots(2, sharex=True, height_ratios=(5, 3))
        axes, lowest = grid
        _shares(lowest, subject)
    else:
        axes = lowest = figure.subplots()
    width, handles = min(0.84 / len(names), 0.22 * len(series)), []
    for k, (name, color) in enumerate(zip(names, subject.paints(names), strict=False)):
        handles.append(axes.fill_between([], [], color=color, alpha=0.6, linewidth=0))
        for x, each in enumerate(series):
            at = x + (k - (len(names) - 1) / 2) * width
            _violin(axes, subject, each, name, at, 0.46 * width, color)
    height = figure.get_figheight()
    room = 0.5 * (height - 1) if fonts.chosen().points else 0.66 * height  # larger in print
    axes.set_ylabel(quantity_label(subject, room), fontsize="small")
    axes.set_xlim(-0.55, len(series) - 0.45)
    inches = (figure.get_figwidth() - 0.9) / len(series)
    titles = [wrapped("\n".join(caption(each).rsplit(": ", 1)), inches) for each in series]
    lowest.set_xticks(range(len(series)), titles, fontsize="small")
    style.legend_above(figure, handles, [f"Chromosome {name}" for name in names])
    note = "Width shows how many cells have a value. Dots are means; all intervals are 95%."
    if len(subject.chromosomes) > len(names):
        note += f" Only the first {len(names)} selected chromosomes are drawn."
    _footnote(figure, subject, note)


def _violin(
    axes: Any, subject: Subject, series: Summary, name: str, x: float, half: float, color: str
) -> None:
    if (place := place_of(series.chromosomes, name)) is None:
        return
    values = _known(series.results.examples[subject.quantity][:, place])
    if len(values) >= 20 and np.ptp(values):
        # A Gaussian kernel with Silverman's width, cut off at the values that occur.
        grid = np.linspace(values.min(), values.max(), 60)
        bandwidth = 1.06 * values.std() * len(values) ** -0.2
        density = np.exp(-0.5 * ((grid[:, None] - values) / bandwidth) ** 2).sum(axis=1)
        reach = half * density / density.max()
        axes.fill_betweenx(grid, x - reach, x + reach, color=color, alpha=0.6, linewidth=0)
    else:
        axes.plot(x + half * np.linspace(-0.4, 0.4, len(values)), values, ".", color=color)
    found, ink = series.results.means(subject.quantity)[place], Inks.of(axes).theme.text
    axes.errorbar(x, found.mean, found.margin, fmt="o", color=ink, markersize=3.5, capsize=4)


def _shares(axes: Any, subject: Subject) -> None:
    theme, (first, second) = Inks.of(axes).theme, subject.chromosomes
    for each, pair in subject.pairs.items():
        x, (share, low, high) = subject.having.index(each), 100 * np.array(pair.share_lower())
        width = min(0.2 * len(subject.having), 0.5)
        axes.bar(x, share, width, color=subject.color(axes.figure, each), alpha=0.85)
        axes.plot([x, x], [low, high], "-_", color=theme.text, linewidth=1.2, markersize=7)
        axes.annotate(
            f"{share:.0f}%", (x, np.fmax(share, high)), (0, 3), textcoords="offset points",
            ha="center", fontweight="bold", annotation_clip=False,
        )  # fmt: skip
    axes.axhline(50, color=theme.faint, linestyle="--", linewidth=0.9, zorder=0)
    axes.annotate(
        "chance", (1, 50), (0, 2), axes.get_yaxis_transform(), "offset points", ha="right",
        color=theme.faint, fontsize="small",
    )  # fmt: skip
    relation = "inside" if subject.quantity.is_radial else "below"
    axes.set(ylim=(0, 120), yticks=(0, 50, 100))
    text = f" {relation} ".join(shortened([first, second])) + "\n(% of cells)"
    axes.set_ylabel(literal(text), fontsize="small")
