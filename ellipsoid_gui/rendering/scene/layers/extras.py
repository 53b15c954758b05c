"""What a population adds to the picture of a cell: nucleoli, its image, or a cloud of cells."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPlane

from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.model.look import Inside
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Frame, Planes
from ellipsoid_gui.rendering.scene.layers.meshes import Mesh

_DISC = surfaces.unit_disc(96)
_SLAB = 0.12  # of the nucleus's semi-axis, on each side of a section: the dots that it shows
_LIFT = 1.4e-3  # of the nucleus's diameter: above all else in the plane


class Extras:
    def __init__(self, renderer: Any) -> None:
        self._balls, self._discs, self._dots = Mesh(renderer, True), Mesh(renderer), Mesh(renderer)
        self._dots.style.RenderPointsAsSpheresOn()
        self._plane, self._image = vtkPlane(), Mesh(renderer)
        self._image.sort_for(renderer.GetActiveCamera())
        self._image.actor.ForceTranslucentOn()

    def show(self, frame: Frame, scale: float, front: Floats) -> None:
        """`front` is the plane's normal towards the viewer."""
        for mesh in (self._balls, self._discs, self._dots, self._image):
            mesh.clear()
        if (crowd := frame.crowd) is None:
            return
        lifted = frame.plane + front[frame.axis] * _LIFT * frame.problem.container.diameter
        if crowd.dots is not None:
            self._show_dots(frame, scale, front, lifted)
        elif crowd.nucleoli is not None:
            self._show_nucleoli(frame, crowd.nucleoli, front, lifted)
        elif crowd.planes is not None and frame.inside is Inside.WHOLE and not frame.explosion:
            self._show_image(crowd.planes)

    def _show_image(self, planes: Planes) -> None:
        at = np.arange(planes.points.size // 3).reshape(planes.points.shape[:3])
        corners = at[:, :-1, :-1], at[:, :-1, 1:], at[:, 1:, 1:], at[:, 1:, :-1]
        faces = np.stack(corners, axis=-1).reshape(-1, 4)
        data = pv.PolyData.from_regular_faces(planes.points.reshape(-1, 3), faces)
        self._image.show(data, planes.colors.reshape(-1, 4))

    def _show_nucleoli(self, frame: Frame, nucleoli: Floats, front: Floats, lifted: float) -> None:
        centers, radii = (1 + frame.explosion) * nucleoli[:, None, :3], nucleoli[:, None, 3:]
        color, axis = rgb(palette.NUCLEOLUS), frame.axis
        if not frame.is_flat:
            self._plane.SetNormal(*-front)
            self._plane.SetOrigin(*frame.plane * np.abs(front))
            self._balls.clip(self._plane if frame.inside is Inside.CUT else None)
            ball = surfaces.unit_ball(3)
            normals = np.tile(ball[0], (len(nucleoli), 1, 1))
            self._balls.copies(ball, centers + radii * normals, color, normals)
        if frame.inside is not Inside.WHOLE:
            squares = radii**2 - (centers[..., [axis]] - frame.plane) ** 2
            circles = np.delete(centers, axis, 2) + np.sqrt(squares.clip(0)) * surfaces.CIRCLE
            self._discs.copies(_DISC, np.insert(circles, axis, lifted, axis=2), color)

    def _show_dots(self, frame: Frame, scale: float, front: Floats, lifted: float) -> None:
        assert frame.crowd is not None and frame.crowd.dots is not None
        dots = np.pad(frame.crowd.dots, ((0, 0), (0, 3 - frame.problem.dimension)))
        colors = frame.coloring[0][frame.crowd.owners]
        ahead = front[frame.axis] * (dots[:, frame.axis] - frame.plane)
        shown = ahead <= (0 if frame.inside is Inside.CUT else np.inf)
        if frame.inside is Inside.SECTION:
            shown = np.abs(ahead) < _SLAB * frame.problem.nucleus.axes[frame.axis]
        if frame.is_flat:
            dots[:, frame.axis] = lifted
        if shown.any():
            self._dots.style.SetPointSize(scale * (4 if shown.sum() > 1500 else 6))
            self._dots.show(pv.PolyData(dots[shown]), colors[shown].astype(np.uint8))
