"""The three panels as a drawing, alone or beside the scene."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native.project import Project
from ellipsoid_gui.rendering.figures import catalogue, run_plots
from ellipsoid_gui.rendering.figures.style import new_figure
from ellipsoid_gui.rendering.publish.layout import SMALLEST_SIDE, Layout

USUAL = Layout((2161, 1299))  # 183 × 110 mm: two columns of a journal
_WIDTH = 7.2  # inches, for which the text has its size


def save(project: Project, layout: Layout, path: files.PathLike, with_scene: bool) -> None:
    with _figure(project, layout, with_scene) as figure:
        catalogue.save(figure, path, project.shown, layout.dpi)


def image(project: Project, layout: Layout, with_scene: bool) -> Image.Image:
    with _figure(project, layout, with_scene) as figure:
        return Image.open(io.BytesIO(catalogue.encoded(figure, "png", layout.dpi)))


@contextmanager
def _figure(project: Project, layout: Layout, with_scene: bool) -> Iterator[Figure]:
    """Text grows with a figure that is wider than usual, and shrinks only once it cannot fit."""
    width, theme = layout.size[0], layout.theme
    inches = np.divide(layout.size, layout.dpi)
    points = 7 * min(max(inches[0] / _WIDTH, 1), inches[0] / 3.3, inches[1] / 2.6)
    style = {
        "font.size": points, "axes.spines.top": False, "axes.spines.right": False,
        "savefig.transparent": layout.transparent, "legend.frameon": False,
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), theme.background),
        **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), theme.text),
        **dict.fromkeys(("xtick.color", "ytick.color"), theme.text),
    }  # fmt: skip
    with matplotlib.rc_context(style):  # type: ignore[arg-type]
        figure = new_figure(*inches + 0.01 / layout.dpi)  # or rounding loses a pixel
        if with_scene:
            from ellipsoid_gui.rendering.publish import (
                pictures,  # VTK, which the panels alone do not need
            )

            places = figure.subplot_mosaic("ab;ac;ad", width_ratios=[1.5, 1])
            side = round(0.6 * width)
            size = max(side, SMALLEST_SIDE), max(round(0.95 * layout.size[1]), SMALLEST_SIDE)
            places["a"].imshow(
                np.asarray(pictures.image(project, replace(layout, size=size, lettering=1.55))),
                interpolation="lanczos",
            )
            places["a"].set_axis_off()
            places["a"].set_anchor("N")
        else:
            places = figure.subplot_mosaic("a;b;c")
        run_plots.draw(list(places.values())[-3:], project.history, theme)
        for letter, axes in places.items():
            axes.set_title(letter, loc="left", fontweight="bold", fontsize="large")
        yield figure
