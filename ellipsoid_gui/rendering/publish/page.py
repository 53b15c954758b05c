"""Where a figure's panels go: in rows, each as high as its content, all scenes at one scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.limits import MAX_PICTURE_SIDE
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.model.look import VIEWS, Camera, Coloring, Inside
from ellipsoid_gui.project.publishing import WITH_LEGEND_MM, Typeface
from ellipsoid_gui.rendering import fonts
from ellipsoid_gui.rendering.figures.style import Lettering
from ellipsoid_gui.rendering.publish import pictures
from ellipsoid_gui.rendering.publish.layout import MM_PER_INCH, SMALLEST_SIDE, Layout
from ellipsoid_gui.rendering.publish.panels import KINDS, USUAL_POINTS, Composition, Panel
from ellipsoid_gui.rendering.scene import crowds, framing, key
from ellipsoid_gui.rendering.scene.camera import usual_camera
from ellipsoid_gui.rendering.scene.frame import Crowd, Frame
from ellipsoid_gui.rendering.scene.overlay import PRINTED

POINTS = 7  # of the letters, for which the inches here and in `panels` hold
_PAGE_INCHES, _NARROWEST_INCHES = 7.2, 3.3  # two columns of a journal, and one
_SCENE_INCHES, _SCENE_HIGHEST_INCHES, _HEADING_INCHES = 2.3, 3.4, 0.17
_SCENE_NARROWEST_INCHES, LINE = 1.6, 0.7  # a further line of a title, in headings
_SCENE_LOWEST_INCHES = 0.85  # beneath its key
_SCENE_TEXT = 13.5  # pixels of a scene's lettering that are as high as the letters
_CROWDING = 1.12, 1.4, 1.6  # the width that a row asks for, over the figure's; tried in turn
_FLATTEST_PLOT, _FLATTEST_SCENE = 0.75, 0.5  # the share of its height that it keeps, to fit a page
_CLOSE_UP, _CLOSE_UP_SHAPE = 0.7, 1.5  # a view that holds less of the nucleus; its width to height


@dataclass(eq=False)
class Slot:
    """A panel's place, in pixels from the upper left, beneath its heading."""

    panel: Panel
    title: str
    frame: Frame | None = None  # of a scene
    camera: Camera | None = None
    left: int = 0
    top: int = 0
    width: int = 0
    height: int = 0
    lines: int = 1  # of the longest title in its row

    @property
    def view(self) -> Floats:
        assert self.camera is not None
        return framing.view_of(self.camera)

    @property
    def units(self) -> str:
        return self.frame.problem.units if self.frame else ""

    @property
    def is_fitted(self) -> bool:
        return self.camera is not None and self.camera.half_height is None

    @property
    def half_sides(self) -> Floats:
        assert self.frame is not None
        return framing.half_sides(framing.reach_of([self.frame], self.view))

    def lowered(self, lettering: float) -> tuple[Floats, Floats]:
        assert self.frame is not None
        size = np.array([self.width, self.height]).clip(1)
        return framing.lowered(self.frame, self.view, size, lettering)


class Page:
    def __init__(self, composition: Composition, layout: Layout, progress: Progress) -> None:
        if layout.typeface.points:  # which alone says how large the text is
            look = replace(composition.project.look, label_size=1.0)
            composition = replace(composition, project=replace(composition.project, look=look))
        self.composition = composition
        self.slots: list[Slot] = []
        for k, (panel, title) in enumerate(
            zip(composition.panels, composition.titles(), strict=True)
        ):
            self.slots += _slots(panel, composition, title)
            progress((k + 1) / len(composition.panels))
        self.is_lettered = len(composition.panels) > 1
        self._width = layout.size[0]
        self.inch = self._inch(layout)  # in pixels; it grows and shrinks with the letters
        text = PRINTED if layout.typeface.points else _SCENE_TEXT
        self.lettering = POINTS / 72 * self.inch / text
        self.inch *= composition.project.look.label_size  # which a scene applies by itself
        titled = self.is_lettered or any(slot.title for slot in self.slots)
        self.heading = round(_HEADING_INCHES * self.inch) if titled else 0
        # A poster's figure has a page to match.
        page = WITH_LEGEND_MM / MM_PER_INCH * max(layout.dpi, self._width / _PAGE_INCHES)
        most = int(page) if layout.cropped else layout.size[1]
        for crowding in _CROWDING:
            self._spread(list(self._in_rows(composition.across, crowding)))
            heights = self._heights()
            room = most - self._headings.sum()
            if heights.sum() <= room:
                break
        if not layout.cropped:
            heights = heights * room / heights.sum()
        elif self.is_lettered:
            heights = self._flattened(heights, room)
        self.size = self._width, self._stack(heights)

    def _flattened(self, heights: Floats, room: float) -> Floats:
        """All rows give way alike, until they fit or can give no more."""
        least = [
            np.clip(max(map(self._lowest, row)) / height, _FLATTEST_SCENE, 1)
            if all(slot.frame for slot in row)
            else _FLATTEST_PLOT
            for row, height in zip(self._rows, heights, strict=True)
        ]
        shares = sorted({*least, 1.0})
        totals = [heights @ np.maximum(share, least) for share in shares]
        return np.asarray(heights * np.maximum(np.interp(room, totals, shares), least))

    def _lowest(self, slot: Slot) -> float:
        assert slot.frame is not None
        depth = key.depth_of(slot.frame, slot.width, self.lettering)
        return depth + _SCENE_LOWEST_INCHES * self.inch

    def scale(self, factor: float) -> None:
        """The same page with other pixels, for a preview."""
        for slot in self.slots:
            left, top = round(factor * slot.left), round(factor * slot.top)
            slot.width = max(round(factor * (slot.left + slot.width)) - left, 1)
            slot.height = max(round(factor * (slot.top + slot.height)) - top, 1)
            slot.left, slot.top = left, top
        last = self.slots[-1]
        self.size = last.left + last.width, last.top + last.height
        self.inch, self.lettering = factor * self.inch, factor * self.lettering
        self.heading = round(factor * self.heading)

    def _inch(self, layout: Layout) -> float:
        """Text grows with a figure that is wider than usual, and shrinks once it cannot fit."""
        if layout.typeface.points:
            return layout.dpi * layout.typeface.points / POINTS
        if not self.is_lettered and self.slots[0].frame is not None:
            return self._width / 6.4  # as on a screen: a scene alone has no size on paper
        inch = min(max(self._width / _PAGE_INCHES, layout.dpi), self._width / _NARROWEST_INCHES)
        return inch if layout.cropped else min(inch, layout.size[1] / 2.6)

    def _inches(self, slot: Slot) -> float:
        return _SCENE_INCHES if slot.frame else KINDS[slot.panel.kind].inches[0]

    def _in_rows(self, across: int | None, crowding: float) -> Iterator[list[Slot]]:
        """Scenes beside scenes and plots beside plots, in as few and as even rows as fit."""
        if across is not None:
            yield from (self.slots[k : k + across] for k in range(0, len(self.slots), across))
            return
        room = crowding * self._width / self.inch
        for _, group in groupby(self.slots, lambda slot: slot.frame is None):
            slots = list(group)
            for count in range(1, len(slots) + 1):
                rows = [
                    [slots[k] for k in part] for part in np.array_split(range(len(slots)), count)
                ]
                if count == len(slots) or all(
                    len(row) == 1 or sum(map(self._inches, row)) <= room for row in rows
                ):
                    yield from rows
                    break

    def _spread(self, rows: list[list[Slot]]) -> None:
        """Gives each slot its part of its row."""
        self._rows = rows
        for row in rows:
            weights = np.cumsum([0, *self._weights(row)])
            edges = (weights / weights[-1] * self._width).round().astype(int).tolist()
            for slot, left, right in zip(row, edges, edges[1:], strict=False):
                slot.left, slot.width = left, right - left
            lines = 1 + max(self.title_of(slot).count("\n") for slot in row)
            for slot in row:
                slot.lines = lines

    def title_of(self, slot: Slot) -> str:
        """In lines that fit beside its letter, of which it has three at most."""
        room = 72 * (slot.width - 1.2 * self.heading) / self.inch * USUAL_POINTS / POINTS
        with fonts.using(Typeface(points=USUAL_POINTS)):
            lines = Lettering(0).wrapped(slot.title, max(room, 40)).split("\n")
        return "\n".join([*lines[:2], " ".join(lines[2:])]).strip()

    @property
    def _headings(self) -> Floats:
        """The height of each row's."""
        return np.round([self.heading * (1 + LINE * (row[0].lines - 1)) for row in self._rows])

    def _weights(self, row: list[Slot]) -> list[float]:
        """Scenes share their part of the row by their true widths, within a limit."""
        weights = np.array([self._inches(slot) for slot in row])
        fitted = np.array([slot.is_fitted for slot in row])
        if fitted.any() and len({slot.units for slot in row if slot.frame}) == 1:
            widths = np.array([slot.half_sides[0] for slot in row if slot.is_fitted])
            least = min(_SCENE_NARROWEST_INCHES * self.inch / self._width, 1 / len(row))  # its key
            widths = widths.clip(max(widths.max() / 2.2, least * widths.sum()))
            weights[fitted] = widths * weights[fitted].sum() / widths.sum()
        return list(weights)

    def _heights(self) -> Floats:
        """What each row's content asks for."""
        highest = _SCENE_HIGHEST_INCHES * self.inch if len(self._rows) > 1 else 1.5 * self._width
        scenes = [slot for slot in self.slots if slot.is_fitted]
        for slot in scenes:
            slot.height = round(min(highest, MAX_PICTURE_SIDE - self.heading))
        lengths = self._lengths(scenes)
        return np.array(
            [max(self._height(slot, lengths.get(slot)) for slot in row) for row in self._rows]
        )

    def _stack(self, heights: Floats) -> int:
        """Gives each slot its height and its zoom, and returns the height of all."""
        edges = np.cumsum([0, *(heights + self._headings)]).round().astype(int).tolist()
        tops = (edges[:-1] + self._headings).astype(int).tolist()
        for row, top, bottom in zip(self._rows, tops, edges[1:], strict=True):
            for slot in row:
                slot.top, slot.height = top, bottom - top
        if min(min(slot.width, slot.height) for slot in self.slots) < SMALLEST_SIDE // 2:
            raise InputError(f"{len(self.slots)} panels do not fit in a figure of this size")
        if edges[-1] > MAX_PICTURE_SIDE:
            raise InputError(
                f"these panels would be {edges[-1]:,} pixels high, more than the limit of "
                f"{MAX_PICTURE_SIDE:,}; lower the resolution, or put more in a row"
            )
        for slot, length in self._lengths([slot for slot in self.slots if slot.is_fitted]).items():
            assert slot.camera is not None
            drops, needed = slot.lowered(self.lettering)
            focus = tuple(drops[np.argmax(needed <= length)] * length * slot.view[1])
            slot.camera = replace(slot.camera, focus=focus, half_height=length * slot.height / 2)
        return int(edges[-1])

    def _lengths(self, scenes: list[Slot]) -> dict[Slot, float]:
        """The length per pixel: one for all scenes that have the same units."""
        needed: dict[str, float] = {}
        for slot in scenes:
            length = float(slot.lowered(self.lettering)[1].min())
            needed[slot.units] = max(needed.get(slot.units, 0), length)
        return {slot: needed[slot.units] for slot in scenes}

    def _height(self, slot: Slot, length: float | None) -> float:
        if slot.frame is None:
            kind, shrunk = KINDS[slot.panel.kind], POINTS / USUAL_POINTS
            inches = kind.inches[1]
            if kind.height is not None:
                subject = self.composition.subject_of(slot.panel)
                with fonts.using(Typeface(points=USUAL_POINTS)):
                    needed = kind.height(subject, max(slot.width / self.inch, 1) / shrunk)
                inches = max(inches, shrunk * needed)
            return inches * self.inch
        if length is None:
            return slot.width / _CLOSE_UP_SHAPE
        return framing.snug_height(
            slot.frame, slot.view, max(slot.width, 1), self.lettering, length, slot.height
        )


def _slots(panel: Panel, composition: Composition, title: str) -> Iterator[Slot]:
    """A measured cell that stands beside its model takes a slot of its own."""
    if not (kind := KINDS[panel.kind]).is_scene:
        yield Slot(panel, title)
        return
    camera, inside = composition.project.camera, composition.project.look.inside
    if kind.inside not in (None, inside) and Inside.SECTION in (kind.inside, inside):
        camera = None
    for frame in frames_of(composition, panel):
        chosen = VIEWS[panel.view] if panel.view else camera
        if chosen is None or (frame.is_flat and (panel.view or not _faces(chosen, frame))):
            chosen = usual_camera(frame)
        slot = Slot(panel, frame.title or title, replace(frame, title=""), chosen)
        if chosen.half_height and chosen.half_height > _CLOSE_UP * slot.half_sides[1]:
            slot.camera = Camera(chosen.sight, chosen.up)  # merely turned: it is framed anew
        yield slot


def frames_of(composition: Composition, panel: Panel) -> list[Frame]:
    project, specimen = composition.project, panel.specimens[0]
    inside = KINDS[panel.kind].inside or project.look.inside
    if specimen.series is None:
        project = composition.project_of(panel)
        frames = pictures.frames_of(replace(project, look=replace(project.look, inside=inside)))
        if specimen.known_axes is None:
            return frames
        seen = Crowd(None, known_axes=specimen.known_axes)  # its caption tells only what was seen
        return [replace(frame, crowd=seen, complete=False) for frame in frames]
    population, paints = specimen.series.population, composition.chosen
    frame, names = (
        crowds.cell_frame(population, composition.cell_of(panel)),
        [p.name for p in paints],
    )
    own = project.history.configuration.problem
    look = replace(crowds.look_for(frame.problem, project.look, own, names), inside=inside)
    if paints and look.coloring is Coloring.PAINT:
        look = replace(look, paints=paints)
    frame = replace(crowds.in_look(frame, look), values=project.values)
    return [crowds.as_cloud(frame, population, names) if composition.is_cloud(panel) else frame]


def _faces(camera: Camera, frame: Frame) -> bool:
    return bool(abs(framing.view_of(camera)[2, frame.axis]) > 0.999)
