"""A figure of any panels, as a picture or as a drawing. Only the scenes in it are pixels."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from string import ascii_lowercase
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure, SubFigure
from matplotlib.patheffects import Stroke
from PIL import Image

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats import files
from ellipsoid_gui.project.publishing import POINT_RANGE
from ellipsoid_gui.rendering import fonts
from ellipsoid_gui.rendering.figures import catalogue
from ellipsoid_gui.rendering.figures.style import finish, lettered, literal, new_figure, scale_marks
from ellipsoid_gui.rendering.publish import pictures
from ellipsoid_gui.rendering.publish.layout import DRAWINGS, PICTURES, Layout
from ellipsoid_gui.rendering.publish.page import LINE, POINTS, Page, Slot, frames_of
from ellipsoid_gui.rendering.publish.panels import KINDS, SCENE, USUAL_POINTS, Composition
from ellipsoid_gui.rendering.scene.offscreen import OffscreenScene
from ellipsoid_gui.rendering.scene.overlay import Lifted

_LAID_OUT, _SCENES_DRAWN = 0.15, 0.8  # shares of the work


class _Scene(NamedTuple):
    picture: Image.Image
    texts: list[Lifted]  # which a drawing writes over it


def _unheard(_: float) -> None:
    pass


def save(composition: Composition, layout: Layout, path: files.PathLike) -> None:
    files.write_bytes(
        path, encoded(composition, layout, files.suffix_of(path, *PICTURES, *DRAWINGS))
    )


def encoded(
    composition: Composition, layout: Layout, suffix: str, progress: Progress = _unheard
) -> bytes:
    """The contents of a file with that ending."""
    shown = composition.project.shown
    if suffix in PICTURES:
        return pictures.encoded(image(composition, layout, progress), suffix, shown, layout.dpi)
    page = _page(composition, layout, progress)
    scenes = _scenes(page, layout, progress, lifts_text=True)
    with _figure(page, layout) as figure:
        for slot, scene in scenes.items():
            axes = figure.add_axes(_place(page, slot), in_layout=False)
            axes.imshow(np.asarray(scene.picture), interpolation="none", aspect="auto")
            axes.set_axis_off()
            for text in scene.texts:
                _write(figure, page, slot, text)
        return catalogue.recorded(figure, suffix[1:], shown, layout.dpi)


def image(composition: Composition, layout: Layout, progress: Progress = _unheard) -> Image.Image:
    if _is_plain_picture(composition, layout):
        return _plain_picture(composition, layout, quick=False)
    page = _page(composition, layout, progress)
    return _pixels(page, layout, _scenes(page, layout, progress))


def preview(
    composition: Composition, layout: Layout, room: tuple[int, int], progress: Progress = _unheard
) -> tuple[Image.Image, tuple[int, int]]:
    """The same, as large as `room` allows; and the size that the figure itself has."""
    plain = _is_plain_picture(composition, layout)
    page = None if plain else _page(composition, layout, progress)
    size = layout.size if page is None else page.size
    factor = min(np.divide(room, size))
    small = layout.scaled(factor)
    if page is None:
        return _plain_picture(composition, small, quick=True), size
    page.scale(small.size[0] / size[0])
    return _pixels(page, small, _scenes(page, small, progress, quick=True)), size


class Composed(NamedTuple):
    """A figure with its layout, as one thing to hand to another process."""

    composition: Composition
    layout: Layout

    def encoded(self, suffix: str, progress: Progress) -> bytes:
        return encoded(*self, suffix, progress)

    def image(self, progress: Progress) -> Image.Image:
        return image(*self, progress)

    def preview(
        self, room: tuple[int, int], progress: Progress
    ) -> tuple[Image.Image, tuple[int, int]]:
        return preview(*self, room, progress)


def _page(composition: Composition, layout: Layout, progress: Progress) -> Page:
    with fonts.using(layout.typeface):
        return Page(composition, layout, lambda share: progress(_LAID_OUT * share))


def _is_plain_picture(composition: Composition, layout: Layout) -> bool:
    """One scene at a given size is as in the window, with the user's own framing."""
    first, *others = composition.panels
    on_paper = layout.cropped or layout.typeface.points
    return first.kind == SCENE and not (others or on_paper or first.title or first.view)


def _plain_picture(composition: Composition, layout: Layout, quick: bool) -> Image.Image:
    frames, (title,) = frames_of(composition, composition.panels[0]), composition.titles()
    frames = [replace(frame, title=frame.title or title) for frame in frames]
    return pictures.image_of(frames, composition.project.camera, layout, quick)


def _scenes(
    page: Page, layout: Layout, progress: Progress, quick: bool = False, lifts_text: bool = False
) -> dict[Slot, _Scene]:
    slots, scenes = [slot for slot in page.slots if slot.frame is not None], {}
    for done, slot in enumerate(slots, 1):
        assert slot.frame is not None
        with (
            fonts.using(layout.typeface),
            OffscreenScene((slot.width, slot.height), layout.theme, quick, page.lettering) as each,
        ):
            each.scene.overlay.lifts_text = lifts_text
            each.match_scale_bar(min(other.width for other in slots))
            picture = each.image(slot.frame, slot.camera, layout.transparent)
            scenes[slot] = _Scene(picture, each.lifted())
        progress(_LAID_OUT + (_SCENES_DRAWN - _LAID_OUT) * done / len(slots))
    return scenes


def _pixels(page: Page, layout: Layout, scenes: dict[Slot, _Scene]) -> Image.Image:
    """The scenes are pasted in, as Matplotlib would resample them."""
    if len(scenes) == len(page.slots) == 1 and not page.heading:
        return scenes[page.slots[0]].picture
    with _figure(page, layout) as figure:
        data = catalogue.encoded(figure, "raw", layout.dpi)
    whole = Image.frombytes("RGBA", page.size, data)
    for slot, scene in scenes.items():
        whole.paste(scene.picture, (slot.left, slot.top))
    return whole if layout.transparent else whole.convert("RGB")


def _place(page: Page, slot: Slot) -> tuple[float, float, float, float]:
    """Left, bottom, width and height, as shares of the figure."""
    width, height = page.size
    bottom = height - slot.top - slot.height
    return slot.left / width, bottom / height, slot.width / width, slot.height / height


@contextmanager
def _figure(page: Page, layout: Layout) -> Iterator[Figure]:
    """With the headings and the plots."""
    theme, points = layout.theme, POINTS * page.inch / layout.dpi
    style = {
        "font.size": points, "figure.constrained_layout.w_pad": points / 100,
        "savefig.transparent": layout.transparent, "legend.frameon": False,
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), theme.background),
        **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), theme.text),
        **dict.fromkeys(("xtick.color", "ytick.color"), theme.text),
    }  # fmt: skip
    typeface = replace(layout.typeface, points=float(np.clip(points, *POINT_RANGE)))
    with lettered(typeface), matplotlib.rc_context(style):  # type: ignore[arg-type]
        # A hundredth of a pixel more, or rounding loses one.
        width, height = np.add(page.size, 0.01) / layout.dpi
        figure = new_figure(width, height, theme)
        figure.set_dpi(layout.dpi)
        for slot, part in _parts(figure, page):
            kind = KINDS[slot.panel.kind]
            assert kind.draw is not None
            kind.draw(part, slot.panel, page.composition, theme)
            scale_marks(part, USUAL_POINTS / kind.points)
        if not figure.subfigs:  # scenes have their places
            figure.set_layout_engine("none")
        finish(figure)
        for k, slot in enumerate(page.slots if page.heading else ()):
            _head(figure, page, slot, ascii_lowercase[k % 26] if page.is_lettered else "")
        yield figure


class _Part(SubFigure):
    """A plot wraps its text for a figure of its own, in which the letters have their usual size."""

    inches: Floats

    def get_figwidth(self) -> float:
        return float(self.inches[0])

    def get_figheight(self) -> float:
        return float(self.inches[1])


def _parts(figure: Figure, page: Page) -> Iterator[tuple[Slot, Any]]:
    """A subfigure for each plot, on a grid that has a line at every edge of a slot."""
    plots = [slot for slot in page.slots if slot.frame is None]
    xs = sorted({0, page.size[0], *(x for s in plots for x in (s.left, s.left + s.width))})
    ys = sorted({0, page.size[1], *(y for s in plots for y in (s.top, s.top + s.height))})
    grid = figure.add_gridspec(
        len(ys) - 1, len(xs) - 1, width_ratios=np.diff(xs), height_ratios=np.diff(ys),
        wspace=0, hspace=0,
    )  # fmt: skip
    for slot in plots:
        rows = slice(ys.index(slot.top), ys.index(slot.top + slot.height))
        columns = slice(xs.index(slot.left), xs.index(slot.left + slot.width))
        part = _Part(figure, grid[rows, columns])
        part.inches = np.array([slot.width, slot.height]) / page.inch * USUAL_POINTS / POINTS
        figure.subfigs.append(part)
        yield slot, part


def _write(figure: Figure, page: Page, slot: Slot, text: Lifted) -> None:
    """A scene's text, as text. Its halo is a shape of its own, beneath it."""
    x = (slot.left + text.x) / page.size[0]
    y = 1 - (slot.top + slot.height - text.baseline) / page.size[1]
    points = 72 * text.size / figure.dpi
    style: dict[str, Any] = {
        "fontsize": points, "fontweight": "bold" if text.bold else "normal", "in_layout": False,
        "ha": ("left", "center", "right")[round(2 * text.align)],
    }  # fmt: skip
    if text.halo is not None:
        color = (*np.divide(text.halo[:3], 255), 0.85)
        halo = Stroke(linewidth=points / 4.5, foreground=color, joinstyle="round")
        figure.text(x, y, literal(text.words), color=color, path_effects=[halo], **style)
    figure.text(x, y, literal(text.words), color=tuple(np.divide(text.color[:3], 255)), **style)


def _head(figure: Figure, page: Page, slot: Slot, letter: str) -> None:
    rise = 0.15 + LINE * (slot.lines - 1)
    x, y = slot.left + 8 * page.lettering, 1 - (slot.top - rise * page.heading) / page.size[1]
    if letter:
        figure.text(x / page.size[0], y, letter, fontweight="bold", fontsize="large")
        x += 0.9 * page.heading
    for line in filter(None, page.title_of(slot).split("\n")):
        text = figure.text(x / page.size[0], y, literal(line))
        room, width = slot.left + slot.width - x, text.get_window_extent().width
        text.set_fontsize(float(text.get_fontsize()) * np.clip(room / width, 0.4, 1))
        y -= LINE * page.heading / page.size[1]
