"""What is written over the picture: caption, scale bar, legend, lines, rings and names."""

import math

import numpy as np

from ellipsoid_gui.analysis import colors, territories
from ellipsoid_gui.analysis.colors import Legend, rgb
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.model.look import Inside
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.camera import SceneCamera
from ellipsoid_gui.rendering.scene.flats import sections
from ellipsoid_gui.rendering.scene.frame import TRANSLUCENT, Frame
from ellipsoid_gui.rendering.scene.overlay import Overlay
from ellipsoid_gui.rendering.scene.rays import Rays, clear_spots

_NAME_SIZE, _TEXT_SIZE, _MARGIN = 12, 14, 16  # pixels, before scaling
_LONGEST_NAME = 20
_MAX_NAMES = {Measure.TRACE: 120, Measure.DEPTH: 20}  # with more bodies, only chosen ones are named
_CIRCLE = surfaces.unit_disc(96)[0][:, :2]


def round_length(at_most: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is no longer."""
    power = 10.0 ** math.floor(math.log10(at_most))
    return max((step * power for step in (2, 5) if step * power <= at_most), default=power)


def _short(name: str, longest: int = _LONGEST_NAME) -> str:
    return name if len(name) <= longest else name[: longest - 1] + "…"


class Annotations:
    """Of one frame, as one camera sees it."""

    def __init__(
        self, overlay: Overlay, camera: SceneCamera, frame: Frame, theme: palette.Theme
    ) -> None:
        self._overlay, self._camera, self._frame, self._theme = overlay, camera, frame, theme
        self._rays, self._ink = Rays(frame, camera.view), rgb(theme.text)[0]
        self._margin = _MARGIN * overlay.scale

    def draw(self) -> None:
        """The names come last, and take what room is left."""
        look, legend = self._frame.look, self._frame.coloring[1]
        self._overlay.begin()
        self._rings()
        short = self._homolog_lines() if look.homolog_lines else 0
        if look.legend:
            self._caption(short)
        if look.scale_bar:
            self._scale_bar()
        if look.legend and legend is not None:
            (self._scale if legend.is_scale else self._swatches)(legend)
        if look.names:
            self._names()
        self._overlay.end()

    def _caption(self, short: int) -> None:
        frame, (width, height), scale = self._frame, self._camera.size, self._overlay.scale
        y, widest = height - self._margin, width - 2 * self._margin
        if frame.title:
            self._overlay.write(
                frame.title, (self._margin, y), self._ink, _TEXT_SIZE, (0, 1), True, widest=widest
            )
            y -= 20 * scale
        self._overlay.write(
            frame.caption(), (self._margin, y), self._ink, _TEXT_SIZE, (0, 1), widest=widest
        )
        keys = {}
        if len(frame.shared_pairs) and frame.inside is not Inside.SECTION:
            keys = {"shared region": palette.SHARED, "largest ellipsoid in it": palette.INSCRIBED}
        if frame.space is not None:
            keys |= {
                "free, open to the envelope": palette.OPEN_SPACE,
                "free, enclosed": palette.CLOSED_SPACE,
            }
        if short:
            keys[f"homologs too close (×): {short}"] = self._theme.warning
        for k, (text, color) in enumerate(keys.items()):
            self._swatch(self._margin, y - scale * (28 + 16 * k), rgb(color), text)

    def _swatch(self, x: float, y: float, color: np.ndarray, text: str) -> None:
        half = 5 * self._overlay.scale
        self._overlay.patch((x, y - half, x + 2 * half, y + half), color)
        self._overlay.write(text, (x + 3 * half, y), self._ink, _NAME_SIZE, (0, 0.5))

    def _scale_bar(self) -> None:
        margin, per_pixel, thickness = self._margin, self._camera.per_pixel, 4 * self._overlay.scale
        length = round_length(0.22 * self._camera.size[0] * per_pixel)
        right, text = margin + length / per_pixel, f"{length:g} {self._frame.problem.units}".strip()
        self._overlay.patch((margin, margin, right, margin + thickness), self._ink[None])
        self._overlay.write(text, (margin, margin + 2 * thickness), self._ink, _TEXT_SIZE, (0, 0))

    def _scale(self, legend: Legend) -> None:
        overlay, scale, right = (
            self._overlay,
            self._overlay.scale,
            self._camera.size[0] - self._margin,
        )
        left, bottom = right - 170 * scale, self._margin + 10 * scale
        overlay.patch(
            (left, bottom, right, bottom + 9 * scale), colors.on_scale(np.linspace(0, 1, 64))
        )
        overlay.write(
            _short(legend.title, 32), (right, bottom + 13 * scale), self._ink, _NAME_SIZE, (1, 0)
        )
        for share, label in zip((0, 0.5, 1), legend.labels, strict=True):
            x = left + share * (right - left)
            overlay.write(
                label, (x, bottom - 3 * scale), self._ink, _NAME_SIZE, (share, 1), widest=56 * scale
            )
        if legend.has_unknown:
            self._swatch(
                left - 80 * scale, bottom + 4 * scale, np.array([colors.UNKNOWN]), "no value"
            )

    def _swatches(self, legend: Legend) -> None:
        (width, height), scale = self._camera.size, self._overlay.scale
        labels = [_short(label, 8) for label in legend.labels]
        step = min(16 * scale, (height - 3 * self._margin) / len(labels))
        x = width - self._margin - scale * (12 + 8 * max(map(len, labels)))
        for k, label in enumerate(labels):
            self._swatch(
                x,
                (height + step * (len(labels) - 2)) / 2 - step * k,
                legend.colors[k : k + 1],
                label,
            )

    def _rings(self) -> None:
        """Over everything, so that a hidden body's shows where it is."""
        chosen = np.array(self._frame.look.selection, int)
        rings = self._camera.to_pixels(self._rays.on_outlines(chosen, _CIRCLE))
        self._overlay.lines(
            rings.reshape(-1, 2), np.roll(rings, 1, axis=1).reshape(-1, 2), self._ink, 2.2
        )

    def _homolog_lines(self) -> int:
        """Returns how many are too short."""
        frame, problem, overlay = self._frame, self._frame.problem, self._overlay
        pairs = problem.homolog_pairs
        targets = problem.homolog_targets(frame.configuration.settings.homolog_lambda)
        short = ~territories.reached(frame.real.distances(pairs), targets)
        shown = frame.solid[pairs].any(axis=1)
        ends = self._camera.to_pixels(surfaces.in_three_dimensions(frame.drawn).centers[pairs])
        warning = rgb(self._theme.warning)[0]
        overlay.lines(ends[shown & ~short, 0], ends[shown & ~short, 1], self._ink, 1.2)
        overlay.lines(ends[shown & short, 0], ends[shown & short, 1], warning, 2.6)
        middles = ends[shown & short].mean(axis=1)
        for arm in 5 * overlay.scale * np.array([[1, 1], [1, -1]]):
            overlay.lines(middles - arm, middles + arm, warning, 2.6)
        return int(short.sum())

    def _names(self) -> None:
        """On the visible part of each body; selected and pinned ones first."""
        frame, problem = self._frame, self._frame.problem
        special = problem.pinned.copy()
        special[list(frame.look.selection)] = True
        wanted = special | (
            frame.prominent & (frame.prominent.sum() <= _MAX_NAMES[problem.measure])
        )
        bodies = np.flatnonzero(wanted & frame.solid)[: max(_MAX_NAMES.values())]
        spots, shares = self._spots(bodies)
        order = np.argsort(-shares - special[bodies], kind="stable")
        order = order[shares[order] > np.where(special[bodies[order]], 0, 0.2)]
        dark = frame.coloring[0] @ [0.3, 0.59, 0.11] < 115
        for body, (x, y) in zip(bodies[order], self._camera.to_pixels(spots[order]), strict=True):
            ink = rgb("#ffffff" if dark[body] else palette.LIGHT.text)[0]
            ink = ink if frame.opacities[body] >= TRANSLUCENT else self._ink
            text = _short(problem.bodies[body].name)
            if problem.bodies[body].pinned:
                text += " (pinned)"
            self._overlay.write(text, (x, y), ink, _NAME_SIZE, bold=True, if_free=True)

    def _spots(self, bodies: np.ndarray) -> tuple[Floats, Floats]:
        """Where the plane cuts a body, its name goes on the cut face."""
        frame = self._frame
        spots, shares = self._rays.visible_spots(bodies)
        if frame.opacities.max() < TRANSLUCENT:  # nothing hides anything
            spots, shares = surfaces.in_three_dimensions(frame.drawn).centers[bodies], shares + 1
            if frame.inside is not Inside.WHOLE:
                shares = np.zeros_like(shares)
        if frame.space is not None and not frame.is_flat:  # its skin covers them
            shares = np.zeros_like(shares)
        if frame.inside is not Inside.WHOLE and len(bodies):
            cut, faces = sections(frame.drawn.only(bodies), frame.axis, frame.plane)
            spots[cut] = np.insert(clear_spots(faces), frame.axis, frame.plane, axis=1)
            pixels = faces.semi_axes.mean(axis=1) / self._camera.per_pixel / self._overlay.scale
            shares[cut] = (pixels / 55).clip(0, 1)
        return spots, shares
