"""Many shapes as one mesh, which costs one draw call however many there are."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersHybrid import vtkDepthSortPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.geometry.surfaces import Surface, copied_faces


def on_surfaces(placement: Placement, unit: Surface) -> tuple[Floats, Floats]:
    """(bodies, points, 3): each body's points, and its exact normals, of any length."""
    ball, semi_axes = unit[0].astype(np.float32), placement.semi_axes[:, None]
    squeezed = placement.rotations * (semi_axes.min(axis=2, keepdims=True) / semi_axes)
    points = ball @ placement.stretches.mT.astype(np.float32)
    return points + placement.centers[:, None].astype(np.float32), ball @ squeezed.mT.astype(
        np.float32
    )


def _interpolate_inside(actor: vtkActor) -> None:
    """With several samples a pixel, a triangle seen edge on is shaded for a point far outside it.

    That leaves sparks along silhouettes, and specks on a cut. GLSL's `centroid` prevents it.
    """
    shaders = actor.GetShaderProperty()
    for name in (
        "vec3 normalVCVSOutput",
        "vec4 vertexColorVSOutput",
        "float clipDistancesVSOutput",
    ):
        shaders.AddVertexShaderReplacement(f"out {name}", False, f"centroid out {name}", False)
        shaders.AddFragmentShaderReplacement(f"in {name}", False, f"centroid in {name}", False)


class Mesh:
    """One actor, in the colours of its points. It is hidden until something is drawn."""

    def __init__(self, renderer: Any, lit: bool = False) -> None:
        self.data, self.mapper, self.actor = pv.PolyData(), vtkPolyDataMapper(), vtkActor()
        self._layout: object = None
        self.mapper.SetInputData(self.data)
        self.actor.SetMapper(self.mapper)
        self.style = style = self.actor.GetProperty()
        style.SetLighting(lit)
        if lit:
            _interpolate_inside(self.actor)
            style.BackfaceCullingOn()
            style.SetAmbient(0.54)  # matte: a highlight would suggest a surface that is not there
            style.SetDiffuse(0.56)
        self.clear()
        renderer.AddViewProp(self.actor)

    def sort_for(self, camera: Any) -> None:
        """Draw the triangles back to front, which is right even where bodies intersect."""
        sorter = vtkDepthSortPolyData()
        sorter.SetInputData(self.data)
        sorter.SetCamera(camera)
        sorter.SetDirectionToBackToFront()
        sorter.SetDepthSortModeToBoundsCenter()
        self.mapper.SetInputConnection(sorter.GetOutputPort())

    def clip(self, plane: vtkPlane | None) -> None:
        if bool(self.mapper.GetNumberOfClippingPlanes()) != (plane is not None):
            self.mapper.RemoveAllClippingPlanes()
            if plane is not None:
                self.mapper.AddClippingPlane(plane)

    def clear(self) -> None:
        self.actor.SetVisibility(False)

    def copies(
        self, unit: Surface, points: Floats, colors: Ints, normals: Floats | None = None
    ) -> None:
        """Shapes with the faces of `unit`, as (shapes, points, 3), in RGB or RGBA.

        There is a colour for all, for each shape, or for each point.
        """
        count, each, _ = points.shape
        self.actor.SetVisibility(bool(count))
        if not count:
            return
        if (count, each) != self._layout:
            faces = copied_faces(unit, count)
            self.data.shallow_copy(pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces))
            self._layout = count, each
        self.data.points = points.reshape(-1, 3)
        if normals is not None:
            self.data.point_data.active_normals = normals.reshape(-1, 3)
        if colors.ndim == 2:
            colors = np.repeat(np.broadcast_to(colors, (count, colors.shape[-1])), each, axis=0)
        self._paint(colors.reshape(count * each, -1))

    def surface(self, surface: Surface, color: Ints, normals: Floats | None = None) -> None:
        """In one colour. Faces of two points are segments."""
        points, faces = surface
        if not len(faces):
            self.clear()
            return
        cells = np.column_stack([np.full(len(faces), faces.shape[1]), faces]).ravel()
        data = pv.PolyData(points, **{"lines" if faces.shape[1] == 2 else "faces": cells})
        if normals is not None:
            data.point_data.active_normals = normals
        self.show(data, color)

    def show(self, data: Any, colors: Ints) -> None:
        self.actor.SetVisibility(bool(data.n_points))
        if data.n_points:
            self.data.shallow_copy(data)
            self._layout = None
            self._paint(np.broadcast_to(colors, (data.n_points, colors.shape[-1])))

    def _paint(self, colors: Ints) -> None:
        self.data.point_data.set_scalars(np.array(colors, np.uint8, order="C"), "colors")
