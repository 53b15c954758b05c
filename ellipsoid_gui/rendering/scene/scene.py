"""A frame in a plotter."""

from typing import Any

import numpy as np
import pyvista as pv

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.look import Camera, Inside
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.camera import SceneCamera, usual_camera
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.layers.annotations import Annotations
from ellipsoid_gui.rendering.scene.layers.extras import Extras
from ellipsoid_gui.rendering.scene.layers.flats import Flats
from ellipsoid_gui.rendering.scene.layers.solids import Solids
from ellipsoid_gui.rendering.scene.overlay import Overlay
from ellipsoid_gui.rendering.scene.rays import Rays


class Scene:
    """`finer` adds levels of detail. `beside` is a frame that the camera must have room for too.

    `shaded` adds ambient occlusion, which takes about as long as a frame.
    """

    def __init__(self, plotter: Any, theme: palette.Theme = palette.LIGHT, finer: int = 0) -> None:
        self.plotter, self.renderer = plotter, plotter.renderer
        self.frame: Frame | None = None
        self.beside: tuple[Frame, ...] = ()
        self.shaded = False
        _light(self.renderer)
        self.renderer.SetUseOIT(False)  # it blends in no order; our triangles are sorted
        self.overlay = Overlay(self.renderer)
        self.camera = SceneCamera(self.renderer, self.overlay)
        self._extras = Extras(self.renderer)  # first, or an image's planes would veil the bodies
        self._solids, self._flats = Solids(self.renderer, finer), Flats(self.renderer)
        self._drawn: object = None
        self._observer = self.renderer.AddObserver("StartEvent", self._before_render)
        self.set_theme(theme)

    def close(self) -> None:
        self.renderer.RemoveObserver(self._observer)

    def set_theme(self, theme: palette.Theme) -> None:
        self.theme = theme
        self.plotter.set_background(theme.background)

    def show(self, frame: Frame) -> None:
        """It is drawn when the caller renders."""
        before, self.frame = self.frame, frame
        if before is None or _kind(before) != _kind(frame):
            self.camera.aim(usual_camera(frame), frame)
        elif before.problem.container != frame.problem.container:
            self.camera.aim(Camera(self.camera.upright.sight, self.camera.upright.up), frame)

    def body_at(self, x: float, y: float, frame: Frame | None = None) -> int | None:
        """In its own frame, or another. A painted body is met through the pale ones before it."""
        if (frame := frame or self.frame) is None:
            return None
        rays, origin = Rays(frame, self.camera.view), self.camera.from_pixel(x, y)[None]
        for among in (frame.prominent, frame.solid):
            if (hit := rays.first_hits(origin, among)[0]) >= 0:
                return int(hit)
        return None

    def _before_render(self, *_: object) -> None:
        if (frame := self.frame) is None:
            return
        self.camera.fit(frame, *self.beside)
        front = np.eye(3)[frame.axis] * (-1 if self.camera.view[2, frame.axis] > 0 else 1)
        facing = frame.inside is not Inside.WHOLE and front[frame.axis]
        if (state := (frame, self.theme, self.overlay.scale, facing, self.shaded)) != self._drawn:
            self._drawn = state
            self._draw(frame, front)
        if not frame.is_flat:
            container, scale = frame.problem.container, self.overlay.scale
            self._solids.show_nucleus(container, self.theme, scale, self.camera.view[2])
            self._solids.outlines.face(frame, self.camera.view, self.camera.per_pixel, scale)
        self.renderer.ResetCameraClippingRange()
        Annotations(self.overlay, self.camera, frame, self.theme).draw()

    def _draw(self, frame: Frame, front: Floats) -> None:
        cut, scale = frame.inside is Inside.CUT, self.overlay.scale
        if frame.is_flat:
            self._solids.clear()
        else:
            self._solids.show(frame, scale, front if cut else None, self.shaded)
        if frame.is_flat or cut:
            self._flats.show(frame, self.theme, scale, front)
        else:
            self._flats.clear()
        self._extras.show(frame, scale, front)


def _light(renderer: Any) -> None:
    """A soft lamp at the upper left, and one from the viewer. They go with the camera."""
    renderer.remove_all_lights()
    for position, intensity in (((-0.4, 0.6, 0.7), 0.55), ((0.1, -0.05, 1.0), 0.5)):
        renderer.add_light(
            pv.Light(position=position, light_type="camera light", intensity=intensity)
        )


def _kind(frame: Frame) -> object:
    """When this changes, the camera starts afresh."""
    return frame.is_flat, usual_camera(frame)
