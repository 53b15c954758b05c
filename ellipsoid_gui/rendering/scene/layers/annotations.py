"""What is written over the picture: its key, and lines, rings and names on the bodies."""

import numpy as np

from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.model.look import Inside
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.names import shortened
from ellipsoid_gui.rendering.scene import arrows
from ellipsoid_gui.rendering.scene.camera import SceneCamera
from ellipsoid_gui.rendering.scene.frame import TRANSLUCENT, Frame
from ellipsoid_gui.rendering.scene.key import LONGEST_NAME, Key
from ellipsoid_gui.rendering.scene.layers.flats import sections
from ellipsoid_gui.rendering.scene.overlay import Overlay
from ellipsoid_gui.rendering.scene.rays import Rays, clear_spots

_NAME_SIZE = 12  # pixels, before scaling
_DARK, _LIGHT = rgb(palette.LIGHT.text, palette.LIGHT.background)
_MAX_NAMES = {Measure.TRACE: 120, Measure.DEPTH: 20}  # with more bodies, only chosen ones are named


class Annotations:
    """Of one frame, as one camera sees it."""

    def __init__(
        self, overlay: Overlay, camera: SceneCamera, frame: Frame, theme: palette.Theme
    ) -> None:
        self._overlay, self._camera, self._frame, self._theme = overlay, camera, frame, theme
        self._rays, self._ink = Rays(frame, camera.view), rgb(theme.text)[0]

    def draw(self) -> None:
        """The names come last, and take what room is left."""
        look = self._frame.look
        self._overlay.begin()
        self._overlay.on_bodies = self._camera.is_close_up(self._frame)
        self._rings()
        if look.homolog_lines:
            self._homolog_lines()
        self._run()
        key = Key(self._overlay, self._frame, self._camera.size, self._theme)
        key.draw()
        if look.scale_bar:
            key.scale_bar(self._camera.per_pixel)
        if look.names:
            self._names()
        key.explain_boxes()
        self._overlay.end()

    def _run(self) -> None:
        frame = self._frame
        picture = self._overlay, self._camera.to_pixels, frame, self._theme
        if frame.look.ties:
            arrows.draw_ties(*picture)
        if frame.look.arrows and len(bodies := arrows.movers(frame)):
            spots, shares = self._spots(bodies)
            arrows.draw_moves(*picture, bodies[shares > 0], spots[shares > 0])

    def _rings(self) -> None:
        """Over everything, so that a hidden body's shows where it is."""
        chosen = np.array(self._frame.look.selection, int)
        rings = self._camera.to_pixels(self._rays.on_outlines(chosen, surfaces.CIRCLE))
        self._overlay.lines(
            rings.reshape(-1, 2), np.roll(rings, 1, axis=1).reshape(-1, 2), self._ink, 2.2
        )

    def _homolog_lines(self) -> None:
        frame, overlay = self._frame, self._overlay
        pairs, close = frame.problem.homolog_pairs, frame.too_close
        shown = frame.prominent[pairs].any(axis=1)
        ends = self._camera.to_pixels(surfaces.in_three_dimensions(frame.drawn).centers[pairs])
        warning = rgb(self._theme.warning)[0]
        overlay.lines(ends[shown & ~close, 0], ends[shown & ~close, 1], self._ink, 1.2)
        overlay.lines(ends[shown & close, 0], ends[shown & close, 1], warning, 2.6)
        middles = ends[shown & close].mean(axis=1)
        for arm in 5 * overlay.scale * np.array([[1, 1], [1, -1]]):
            overlay.lines(middles - arm, middles + arm, warning, 2.6)

    def _names(self) -> None:
        """On the visible part of each body; selected, pinned and painted ones first."""
        frame, problem = self._frame, self._frame.problem
        special = problem.pinned.copy()
        special[list(frame.look.selection)] = True
        wanted = special | (
            frame.prominent & (frame.prominent.sum() <= _MAX_NAMES[problem.measure])
        )
        if frame.pale.any():
            special |= wanted
        bodies = np.flatnonzero(wanted & frame.solid)[: max(_MAX_NAMES.values())]
        spots, shares = self._spots(bodies)
        order = np.argsort(-shares - special[bodies], kind="stable")
        order = order[shares[order] > np.where(special[bodies[order]], 0, 0.2)]
        shown = dict(zip(bodies, shares, strict=True))
        size, room = _NAME_SIZE * frame.look.label_size, self._camera.size
        line = 1.4 * size * self._overlay.scale
        names = shortened((body.name for body in problem.bodies), LONGEST_NAME)
        for body, (x, y) in zip(bodies[order], self._camera.to_pixels(spots[order]), strict=True):
            text = names[body]
            if problem.bodies[body].pinned:
                text += " (pinned)"
            ink, halo = self._inks(body, shown[body])
            for shift in (0, line, -line) if special[body] else (0,):
                if self._overlay.write(
                    text, (x, y + shift), ink, size, bold=True, within=room, halo=halo
                ):
                    break

    def _inks(self, body: int, share: float) -> tuple[Ints, Ints]:
        """For letters and halo. The halo parts them from shade, and from other bodies."""
        color = self._frame.coloring[0][body].astype(float)
        if self._frame.opacities[body] < TRANSLUCENT:
            color = (color + 2.0 * rgb(self._theme.nucleus)[0]) / 3
        elif not self._frame.is_flat and self._frame.inside is Inside.WHOLE:
            color *= 0.5 + 0.3 * min(share, 1)  # the less of it shows, the deeper its shade
        ink, ground = (_LIGHT, _DARK) if color @ [0.3, 0.59, 0.11] < 150 else (_DARK, _LIGHT)
        return ink, 0.4 * color + 0.6 * ground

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
