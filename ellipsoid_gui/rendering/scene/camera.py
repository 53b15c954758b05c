"""The camera. Its projection is parallel, so that the scale is true everywhere."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyvista as pv

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.look import FACING, VIEWS, Axis, Camera, Inside, View
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.overlay import Overlay


def usual_camera(frame: Frame) -> Camera:
    if frame.problem.dimension == 2:
        return VIEWS[View.TOP]
    facing = frame.is_flat or (frame.inside is Inside.CUT and frame.look.axis is not Axis.Z)
    return VIEWS[FACING[frame.look.axis] if facing else View.OBLIQUE]


class SceneCamera:
    def __init__(self, renderer: Any, overlay: Overlay) -> None:
        self._overlay = overlay
        self._renderer, self._camera = renderer, renderer.GetActiveCamera()
        self._camera.ParallelProjectionOn()
        self.room: Callable[[], float] = lambda: np.inf  # pixels across, at most, to fit it into
        self.fitted = True  # it zooms to hold the nucleus, until the user takes over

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
        _, up, sight = map(tuple, self.view.tolist())
        height = None if self.fitted else self.half_height
        return Camera(sight, up, self._camera.GetFocalPoint(), height)

    def aim(self, camera: Camera, frame: Frame) -> None:
        sight, distance = np.array(camera.sight), 8 * frame.problem.container.diameter
        self._camera.SetFocalPoint(camera.focus)
        self._camera.SetPosition(camera.focus - distance * sight / np.linalg.norm(sight))
        self._camera.SetViewUp(camera.up)
        self._camera.OrthogonalizeViewUp()
        self.fitted = camera.half_height is None
        if camera.half_height is not None:
            self._camera.SetParallelScale(camera.half_height)
        self.fit(frame)

    def fit(self, frame: Frame, *others: Frame) -> None:
        """With room above and below for the caption, the scale bar and the legend."""
        if self.fitted:
            half_width, half_height = np.max(
                [self._reach(each) for each in (frame, *others)], axis=0
            )
            width, height = min(self.size[0], self.room()), self.size[1]
            text = 44 + (20 if frame.title else 0) + (30 if frame.look.space else 0)  # pixels
            share = 1 - 2 * text * self._overlay.scale / height
            legend = frame.coloring[1] if frame.look.legend else None
            margin = 1.2 if legend is not None and not legend.is_scale else 1.06
            self._camera.SetParallelScale(
                max(half_height / max(share, 0.4), margin * half_width * height / width)
            )

    def _reach(self, frame: Frame) -> Floats:
        """To the right and upwards. A measured cell's bodies stick out of its nucleus."""
        container = frame.problem.container
        across = self.view[:2, : len(container.semi_axes)]
        reach = container.nucleus.extent(across)
        if frame.explosion or frame.configuration.measurement is not None:
            measured = frame.configuration.measurement
            placement = frame.real if measured is None else measured.placement
            centers = (1 + frame.explosion) * np.abs(placement.centers @ across.T)
            widths = np.linalg.norm(across @ placement.stretches, axis=2)
            reach = np.maximum((1 + 0.7 * frame.explosion) * reach, (centers + widths).max(axis=0))
        return np.asarray(reach)

    def to_pixels(self, points: Floats) -> Floats:
        """From the lower left corner."""
        offsets = points - self._camera.GetFocalPoint()
        return np.asarray(offsets @ self.view[:2].T / self.per_pixel + self.size / 2)

    def from_pixel(self, x: float, y: float) -> Floats:
        """A point on that pixel's line of sight."""
        offset = (np.array([x, y]) - self.size / 2) * self.per_pixel
        return np.asarray(self._camera.GetFocalPoint() + offset @ self.view[:2])
