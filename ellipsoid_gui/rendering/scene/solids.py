"""What is drawn in space: the nucleus, the bodies, shared regions, points and free space."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPlane

from ellipsoid_gui.analysis import shared
from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.analysis.space import Space
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.meshes import Mesh, on_surfaces

_SHARED_OPACITY = 0.3
Shapes = tuple[Floats, Floats, Ints]  # points, normals, and a colour for each shape


def with_opacity(colors: Ints, opacities: Floats | float) -> Ints:
    return np.column_stack([colors, np.broadcast_to(255 * opacities, len(colors))]).astype(np.uint8)


class Solids:
    def __init__(self, renderer: Any, finer: int) -> None:
        self._finer = finer
        self._wall, self._edge, self._points = Mesh(renderer), Mesh(renderer), Mesh(renderer)
        self._opaque, self._clear = Mesh(renderer, lit=True), Mesh(renderer, lit=True)
        self._spaces = Mesh(renderer, lit=True), Mesh(renderer, lit=True)
        self._meshes = (
            self._wall,
            self._edge,
            self._points,
            self._opaque,
            self._clear,
            *self._spaces,
        )
        self._edge.style.SetRepresentationToWireframe()
        self._clear.sort_for(renderer.GetActiveCamera())
        for mesh in self._spaces:
            mesh.style.BackfaceCullingOff()
        self._plane = vtkPlane()
        self._space: Space | None = None

    def clear(self) -> None:
        for mesh in self._meshes:
            mesh.clear()
        self._space = None

    def show(self, frame: Frame, scale: float, front: Floats | None) -> None:
        """With `front`, the plane's normal, all on that side of it is cut away."""
        if front is not None:
            self._plane.SetNormal(*-front)
            self._plane.SetOrigin(*frame.plane * np.abs(front))
        for mesh in self._meshes[2:]:
            mesh.clip(None if front is None else self._plane)
        self._show_bodies(frame)
        self._show_points(frame, scale)
        self._show_space(frame.space)

    def show_nucleus(
        self, container: Container, theme: palette.Theme, scale: float, sight: Floats
    ) -> None:
        """Its outline, and a pale wall so far behind that it hides nothing that sticks out."""
        unit = container.nucleus.silhouette(sight)
        outline = unit[0]
        self._edge.style.SetLineWidth(1.5 * scale)
        self._edge.copies(unit, outline[None], rgb(theme.faint))
        self._wall.copies(
            unit, (outline + 2.5 * container.diameter * sight)[None], rgb(theme.nucleus)
        )

    def _show_bodies(self, frame: Frame) -> None:
        """All that is translucent goes into one mesh, so that it is sorted together."""
        unit = surfaces.unit_ball(self._finer + surfaces.detail_for(len(frame.opacities)))
        shapes = [
            (*on_surfaces(frame.drawn, unit), with_opacity(frame.coloring[0], frame.opacities))
        ]
        shapes += _shared_regions(frame, unit) if len(frame.shared_pairs) else []
        points, normals, colors = map(np.concatenate, zip(*shapes, strict=True))
        opaque = colors[:, 3] == 255
        for mesh, chosen, channels in (
            (self._opaque, opaque, 3),
            (self._clear, ~opaque & (colors[:, 3] > 0), 4),
        ):
            mesh.copies(unit, points[chosen], colors[chosen, :channels], normals[chosen])

    def _show_points(self, frame: Frame, scale: float) -> None:
        if (found := frame.points) is None:
            self._points.clear()
            return
        shown = frame.solid[found.owners]
        owners = found.owners[shown]
        points = found.points[shown] + frame.explosion * frame.placement.centers[owners]
        self._points.style.SetPointSize(scale * (2.5 if len(points) > 2000 else 6))
        self._points.show(pv.PolyData(points), (0.75 * frame.coloring[0][owners]).astype(np.uint8))

    def _show_space(self, space: Space | None) -> None:
        if space is self._space:
            return
        self._space = space
        parts = (space.connected, space.free & ~space.connected) if space else (None, None)
        for mesh, cells, color in zip(
            self._spaces, parts, (palette.OPEN_SPACE, palette.CLOSED_SPACE), strict=True
        ):
            if space is None or cells is None or not cells.any():
                mesh.clear()
                continue
            grid = pv.ImageData(
                dimensions=cells.shape, spacing=[space.grid.spacing] * 3, origin=space.grid.origin
            )
            grid["free"] = _blurred(cells.astype(np.float32)).ravel("F")
            mesh.show(grid.contour([0.45], compute_normals=True, method="flying_edges"), rgb(color))


def _blurred(cells: Floats) -> Floats:
    """A little, or the grid's steps would show."""
    from scipy.ndimage import gaussian_filter

    return np.asarray(gaussian_filter(cells, 0.8))


def _shared_regions(frame: Frame, unit: surfaces.Surface) -> list[Shapes]:
    """Each with its inscribed ellipsoid. In an exploded view both of its bodies take a copy."""
    placement, shapes = frame.placement, []
    inner_pairs, inner = shared.inscribed(placement, frame.shared_pairs)
    region_pairs, regions = shared.regions(placement, frame.shared_pairs)
    outlines = shared.outlines(placement, region_pairs, regions, unit[0])
    outlines += 0.01 * (outlines - regions.centers[:, None])  # or it flickers with the ellipsoid
    for pairs, points, normals, color, opacity in (
        (inner_pairs, *on_surfaces(inner, unit), palette.INSCRIBED, 1.0),
        (region_pairs, outlines, on_surfaces(regions, unit)[1], palette.SHARED, _SHARED_OPACITY),
    ):
        colors = with_opacity(np.repeat(rgb(color), len(pairs), axis=0), opacity)
        for side in range(2 if frame.explosion else 1):
            shift = frame.explosion * placement.centers[pairs[:, side], None]
            shapes.append(((points + shift).astype(np.float32), normals, colors))
    return shapes
