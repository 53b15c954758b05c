"""Who lies next to whom, or next to one chromosome; alone or beside a Hi-C map."""

from collections.abc import Sequence
from itertools import cycle, zip_longest
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.chromosomes import all_names, index_of, place_of
from ellipsoid_gui.populations.hic import Agreement
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.populations.neighbours import Neighbours
from ellipsoid_gui.rendering.figures.style import (
    Inks,
    legend_above,
    literal,
    name_ticks,
    say,
    wrapped,
)
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.report.study_text import caption

_LEAST_REACH = 0.1  # of log enrichment, so that a flat map does not look dramatic
_TICKS_PER_INCH = 8.5
_Known = tuple[Neighbours, Agreement | None]


def neighbour_map(
    figure: Figure,
    populations: Sequence[Neighbourhood],
    chromosome: str = "",
    captions: Sequence[str] = (),
) -> None:
    """Draw the enrichment of each pair in each population, and frame the row of a `chromosome`.

    Each map has its own scale: Hi-C's contrast is lowered by random ligations, and r ignores scale.
    """
    if not (known := _known(figure, populations)):
        return
    maps = [
        (title or _title(found), found.chromosomes, found.enrichment)
        for each, title in zip_longest(populations, captions)
        if (found := each.cells) is not None
    ]
    beside = {each.hic.name: each for _, each in known if each is not None}
    maps += [(f"Hi-C: {name}", a.cells.chromosomes, a.measured) for name, a in beside.items()]
    columns = len(maps) if len(maps) < 4 else (len(maps) + 1) // 2
    grid: Any = figure.subplots(-(-len(maps) // columns), columns, squeeze=False)
    inches, theme = figure.get_figwidth() / columns, Inks.of(figure).theme
    for axes in grid.flat[len(maps) :]:
        axes.set_axis_off()
    for axes, (title, names, values) in zip(grid.flat, maps, strict=False):
        _draw(axes, names, values, inches)
        axes.set_title(wrapped(title, inches), fontsize="small")
        if (own := place_of(names, chromosome)) is not None:
            frame = Rectangle((-0.5, own - 0.5), len(values), 1, fill=False, color=theme.text)
            axes.add_patch(frame).set_clip_on(False)
    for axes, (found, _) in zip(grid.flat, known, strict=False):
        dots, size = np.nonzero(found.found()), min(20 * inches / len(found.chromosomes), 6)
        axes.plot(*dots, ".", color="#1c2430", markersize=size, mec="white", mew=0.08 * size)
    figure.suptitle(wrapped(_heading(known), figure.get_figwidth()), fontsize="small")


def of_subject(figure: Figure, subject: Subject) -> None:
    chosen, captions = next(iter(subject.chromosomes), ""), list(map(caption, subject.series))
    neighbour_map(figure, subject.neighbourhoods, chosen, captions)


def of_experiment(figure: Figure, subject: Subject) -> None:
    assert subject.comparison is not None
    neighbour_map(figure, [Neighbourhood.of(subject.comparison.population)])


def next_to(figure: Figure, subject: Subject) -> None:
    """Draw the first chosen chromosome's enrichment with each other one, and its 95% interval."""
    if not _known(figure, subject.neighbourhoods):
        return
    axes, name = figure.subplots(), next(iter(subject.chromosomes), "")
    having = [
        (series, each.cells, each.agreement, own)
        for series, each in zip(subject.series, subject.neighbourhoods, strict=True)
        if each.cells and (own := place_of(each.cells.chromosomes, name)) is not None
    ]
    if not having:
        say(axes, f"These cells have no chromosome {name}." if name else "Choose a chromosome.")
        return
    names, theme = all_names(found.chromosomes for _, found, *_ in having), Inks.of(figure).theme
    handles, titles, maps = [], [], {}
    for k, (series, found, agreement, own) in enumerate(having):
        places = np.array([index_of(names, each) for each in found.chromosomes])
        x, color = places + 0.6 * ((k + 0.5) / len(having) - 0.5), subject.color(figure, series)
        axes.vlines(x, found.low[own], found.high[own], color=color, linewidth=1)
        handles += axes.plot(x, found.enrichment[own], "o", color=color, markersize=4)
        titles.append(caption(series))
        if agreement is not None:
            maps[f"Hi-C: {agreement.hic.name}"] = places, agreement.measured[own]
    for points, marker in zip(maps.values(), cycle("Ds^v"), strict=False):
        handles += axes.plot(*points, marker, color=theme.text, fillstyle="none", markersize=5)
    axes.axhline(1, color=theme.faint, linewidth=0.8, zorder=0)
    name_ticks(axes.xaxis, names, int(_TICKS_PER_INCH * figure.get_figwidth()), rotation=90)
    axes.set_xlabel(literal(f"Next to {name}, with 95% intervals"))
    axes.set_ylabel("Enrichment over\nwhat sizes give")
    legend_above(figure, handles, [*titles, *maps])


def _known(figure: Figure, populations: Sequence[Neighbourhood]) -> list[_Known]:
    """The populations whose neighbours are known. If there are none, the figure says why."""
    known = [(each.cells, each.agreement) for each in populations if each.cells is not None]
    if not known:
        say(figure.subplots(), " ".join(each.fault or "" for each in populations))
    return known


def _title(found: Neighbours) -> str:
    text = f"{found.name}, {found.cells:,} {'simulated ' if found.model else ''}cells"
    return text + ("" if found.fitted_to in found.name else f", fitted to {found.fitted_to}")


def _heading(known: Sequence[_Known]) -> str:
    text = "Dots: unlike what sizes give, at a false discovery rate of 5% among all pairs."
    if not any(found.found().any() for found, _ in known):
        few = any(found.too_few() for found, _ in known)
        text = "Too few cells to tell." if few else "No pair stands out."
    if not (compared := [each for _, each in known if each is not None and each.r is not None]):
        return text

    def r_of(each: Agreement) -> str:
        remarks = [each.cells.name] if len(known) > 1 else []
        remarks += ["fitted, so no prediction"] if each.cells.fitted_to == each.hic.name else []
        return f"{each.r:.2f}" + (f" ({'; '.join(remarks)})" if remarks else "")

    pairs = " and ".join(dict.fromkeys(f"{each.pairs:,}" for each in compared))
    sizes = dict.fromkeys(
        f"{each.r_of_size:.2f}" for each in compared if each.r_of_size is not None
    )
    text += " Each map has its own scale."
    size = f"; size alone has r = {' and '.join(sizes)}" if sizes else ""
    return f"r = {' and '.join(map(r_of, compared))} over {pairs} pairs of autosomes{size}.\n{text}"


def _draw(axes: Any, names: list[str], enrichment: Floats, inches: float) -> None:
    """Draw one map of enrichments.

    On a log scale, so that twice and half are equally strong. What is not known is grey.
    """
    logs = np.log(np.maximum(enrichment, 1e-9))
    seen = np.abs(logs[enrichment > 0])
    reach = max(float(np.quantile(seen, 0.99)) if seen.size else 0.0, _LEAST_REACH)
    colors = colormaps["RdBu_r"].with_extremes(bad=Inks.of(axes).theme.faint)
    image = axes.imshow(logs, colors, vmin=-reach, vmax=reach, interpolation="none")
    most = max(int(_TICKS_PER_INCH * min(inches, axes.figure.get_figheight() - 1)), 4)
    name_ticks(axes.xaxis, names, most, rotation=90, fontsize="xx-small")
    name_ticks(axes.yaxis, names, most, fontsize="xx-small")
    axes.tick_params(length=0, pad=2)
    bar = axes.figure.colorbar(image, ax=axes, location="bottom", shrink=0.7, aspect=25, pad=0.03)
    bar.set_ticks([-reach, 0, reach], labels=[f"{np.exp(x):.2f}" for x in (-reach, 0, reach)])
    bar.ax.tick_params(labelsize="x-small")
    bar.set_label(wrapped("Enrichment over what sizes give", inches), fontsize="x-small")
