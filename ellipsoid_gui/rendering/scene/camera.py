"""The camera. Its projection is parallel, so that the scale is true everywhere."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.look import FACING, VIEWS, Axis, Camera, Inside, View
from ellipsoid_gui.rendering.scene import framing
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.overlay import Overlay

_USUAL = framing.view_of(VIEWS[View.OBLIQUE])


def usual_camera(frame: Frame) -> Camera:
    if frame.problem.dimension == 2:
        return VIEWS[View.TOP]
    if frame.crowd and frame.crowd.planes and frame.inside is Inside.WHOLE:  # as in its image
        grid = frame.crowd.planes.points[0]
        right, down = (way / np.linalg.norm(way) for way in grid[[0, 1], [1, 0]] - grid[0, 0])
        return Camera(tuple(np.cross(right, down).tolist()), tuple((-down).tolist()))
    facing = frame.is_flat or (frame.inside is Inside.CUT and frame.look.axis is not Axis.Z)
    return VIEWS[FACING[frame.look.axis] if facing else View.OBLIQUE]


class SceneCamera:
    def __init__(self, renderer: Any, overlay: Overlay) -> None:
        self._overlay = overlay
        self._renderer, self._camera = renderer, renderer.GetActiveCamera()
        self._camera.ParallelProjectionOn()
        self.room: Callable[[], float] = lambda: np.inf  # pixels across, at most, to fit it into
        self.fitted = True  # it zooms to hold the nucleus, until the user takes over
        self.may_lean = False  # in the usual view, to fill the picture
        self._usual = False
        self._held: float | None = None  # the picture's height, while the user's scale holds

    @property
    def size(self) -> Floats:
        return np.maximum(self._renderer.GetSize(), 1.0)

    @property
    def view(self) -> Floats:
        """Rows: the screen's right and up, and the direction of sight."""
        matrix = self._camera.GetViewTransformMatrix()
        return np.asarray(pv.array_from_vtkmatrix(matrix)[:3, :3] * [[1], [1], [-1]])

    @property
    def per_pixel(self) -> float:
        return float(2 * self.half_height / self.size[1])

    @property
    def half_height(self) -> float:
        return float(self._camera.GetParallelScale())

    @property
    def pose(self) -> Camera:
        """Exactly what is seen."""
        _, up, sight = map(tuple, self.view.tolist())
        height = None if self.fitted else self.half_height
        return Camera(sight, up, self._camera.GetFocalPoint(), height)

    @property
    def upright(self) -> Camera:
        """The same without a lean, which suits only a picture of this shape."""
        return replace(self.pose, up=tuple(_USUAL[1].tolist())) if self._is_free else self.pose

    @property
    def _is_free(self) -> bool:
        return self.may_lean and self.fitted and self._usual

    def take_over(self) -> None:
        """The user turns or zooms. The scale then stays as it is when the picture is resized."""
        self.fitted, self._held = False, self._height

    @property
    def _height(self) -> float:
        return float(self.size[1] / self._overlay.scale)

    def aim(self, camera: Camera, frame: Frame) -> None:
        view, distance = framing.view_of(camera), 8 * frame.problem.container.diameter
        self._camera.SetFocalPoint(camera.focus)
        self._camera.SetPosition(camera.focus - distance * view[2])
        self._camera.SetViewUp(view[1])
        self.fitted, self._usual = camera.half_height is None, np.allclose(view, _USUAL)
        self._held = None
        if camera.half_height is not None:
            self._camera.SetParallelScale(camera.half_height)
        self.fit(frame)

    def fit(self, frame: Frame, *others: Frame) -> None:
        size = np.minimum(self.size, [self.room(), np.inf])
        if self._is_free:
            self._camera.SetViewUp(framing.leaning(frame, _USUAL, size)[1])
        if self.fitted:
            length = framing.per_pixel((frame, *others), self.view, size, self._overlay.scale)
            self._camera.SetParallelScale(length[0] * size[1] / 2)
        elif self._held:
            self._camera.SetParallelScale(self.half_height * (self._height / self._held))
            self._held = self._height

    def is_close_up(self, frame: Frame) -> bool:
        """Whether bodies may lie behind the key."""
        if self.fitted:
            return False
        shift = self.to_pixels(np.zeros(3)) - self.size / 2
        needed = framing.per_pixel([frame], self.view, self.size, self._overlay.scale, shift)
        return bool(needed[0] > 1.01 * self.per_pixel)

    def to_pixels(self, points: Floats) -> Floats:
        """From the lower left corner."""
        offsets = points - self._camera.GetFocalPoint()
        return np.asarray(offsets @ self.view[:2].T / self.per_pixel + self.size / 2)

    def from_pixel(self, x: float, y: float) -> Floats:
        """A point on that pixel's line of sight."""
        offset = (np.array([x, y]) - self.size / 2) * self.per_pixel
        return np.asarray(self._camera.GetFocalPoint() + offset @ self.view[:2])
