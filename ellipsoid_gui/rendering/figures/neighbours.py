"""The map of who lies next to whom, alone or beside a Hi-C map."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.chromosomes import place_of
from ellipsoid_gui.populations.hic import Agreement
from ellipsoid_gui.populations.neighbours import Neighbours
from ellipsoid_gui.rendering.figures.style import Inks, name_ticks, wrapped

_LEAST_REACH = 0.1  # of log enrichment, so that a flat map does not look dramatic
_TICKS_PER_INCH = 8.5


def neighbour_map(
    figure: Figure, found: Neighbours, agreement: Agreement | None = None, chromosome: str = ""
) -> None:
    """Draw the enrichment of each pair, and frame the row of a `chromosome`.

    Each map has its own scale: Hi-C's contrast is lowered by random ligations, and r ignores scale.
    """
    cells = f"{found.name}, {found.cells:,} cells"
    maps = [(cells, found.enrichment)]
    if agreement is not None:
        maps.append((f"Hi-C: {agreement.hic.name}", agreement.measured))
    inches, theme = figure.get_figwidth() / len(maps), Inks.of(figure).theme
    row: Any = figure.subplots(1, len(maps), squeeze=False)[0]
    for axes, (title, values) in zip(row, maps, strict=True):
        _draw(axes, found.chromosomes, values, inches)
        axes.set_title(wrapped(title, inches), fontsize="small")
        if (own := place_of(found.chromosomes, chromosome)) is not None:
            frame = Rectangle((-0.5, own - 0.5), len(values), 1, fill=False, color=theme.text)
            axes.add_patch(frame).set_clip_on(False)
    dots, size = np.nonzero(found.found()), 20 * inches / len(found.chromosomes)
    row[0].plot(*dots, ".", color="#1c2430", markersize=min(0.7 * size, 4), markeredgewidth=0)
    figure.suptitle(wrapped(_heading(found, agreement), figure.get_figwidth()), fontsize="small")


def _heading(found: Neighbours, agreement: Agreement | None) -> str:
    text = "Dots: unlike what sizes give, at a false discovery rate of 5%."
    if not found.found().any():
        text = "Too few cells to tell." if found.too_few() else "No pair stands out."
    if agreement is None or agreement.r is None:
        return text
    size = "" if agreement.r_of_size is None else f"; size alone has r = {agreement.r_of_size:.2f}"
    return f"r = {agreement.r:.2f} over {agreement.pairs:,} pairs of autosomes{size}.\n{text}"


def _draw(axes: Any, names: list[str], enrichment: Floats, inches: float) -> None:
    """On a log scale, so that twice and half are equally strong. What is not known is grey."""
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
