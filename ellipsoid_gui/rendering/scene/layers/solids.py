"""What is drawn in space: the nucleus, the bodies, shared regions, points and free space."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkPlane

from ellipsoid_gui.analysis import intersections
from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.analysis.space import Grid
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.geometry.placement import half_widths
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.free_space import LEVEL, FreeSpace
from ellipsoid_gui.rendering.scene.layers import occlusion
from ellipsoid_gui.rendering.scene.layers.meshes import Mesh, on_surfaces
from ellipsoid_gui.rendering.scene.layers.outlines import Outlines

_SHARED_OPACITY = 0.3
_DARKEST = 0.46  # of its colour, where no light arrives
_BEHIND_CUT = 0.8  # of its colour, so that the cut faces stand out
Shapes = tuple[Floats, Floats, Ints]  # points, normals, and a colour for each shape


def with_opacity(colors: Ints, opacities: Floats | float) -> Ints:
    return np.column_stack([colors, np.broadcast_to(255 * opacities, len(colors))]).astype(np.uint8)


class Solids:
    def __init__(self, renderer: Any, finer: int) -> None:
        self._finer = finer
        self._wall, self._edge, self._points = Mesh(renderer), Mesh(renderer), Mesh(renderer)
        self._opaque, self._clear = Mesh(renderer, lit=True), Mesh(renderer, lit=True)
        self._spaces = Mesh(renderer, lit=True), Mesh(renderer, lit=True)
        self._obstacles = Mesh(renderer, lit=True)
        self.outlines = Outlines(renderer)
        self._meshes = (
            self._wall,
            self._edge,
            self._points,
            self._opaque,
            self._clear,
            self._obstacles,
            *self._spaces,
            *self.outlines.meshes,
        )
        self._edge.style.SetRepresentationToWireframe()
        self._clear.sort_for(renderer.GetActiveCamera())
        for mesh in self._spaces:
            mesh.style.BackfaceCullingOff()
        self._plane = vtkPlane()
        self._space: FreeSpace | None = None
        self._container: Container | None = None

    def clear(self) -> None:
        for mesh in self._meshes:
            mesh.clear()
        self._space = self._container = None

    def show(self, frame: Frame, scale: float, front: Floats | None, shaded: bool) -> None:
        """With `front`, the plane's normal, all on that side of it is cut away."""
        if front is not None:
            self._plane.SetNormal(*-front)
            self._plane.SetOrigin(*frame.plane * np.abs(front))
        for mesh in self._meshes[2:]:
            mesh.clip(None if front is None else self._plane)
        self._show_bodies(frame, front, shaded)
        self._show_points(frame, scale)
        self._show_space(frame.space)
        self._show_obstacles(frame.problem.container)

    def show_nucleus(
        self, container: Container, theme: palette.Theme, scale: float, sight: Floats
    ) -> None:
        """Its outline, and a pale wall so far behind that it hides nothing that sticks out."""
        (points, faces), edge = container.nucleus.silhouette(sight)
        self._edge.style.SetLineWidth(1.5 * scale)
        self._edge.surface(edge, rgb(theme.faint))
        self._wall.surface((points + 2.5 * container.diameter * sight, faces), rgb(theme.nucleus))

    def _show_obstacles(self, container: Container) -> None:
        if container is not self._container:
            self._container, obstacles = container, container.nucleus.obstacles()
            if obstacles is None:
                self._obstacles.clear()
            else:
                self._obstacles.surface(
                    obstacles, rgb(palette.OBSTACLE), surfaces.normals(obstacles)
                )

    def _show_bodies(self, frame: Frame, front: Floats | None, shaded: bool) -> None:
        """All that is translucent goes into one mesh, so that it is sorted together."""
        unit = surfaces.unit_ball(self._finer + surfaces.detail_for(len(frame.opacities)))
        shapes = [
            (*on_surfaces(frame.drawn, unit), with_opacity(frame.coloring[0], frame.opacities))
        ]
        shapes += _shared_regions(frame, unit) if len(frame.shared_pairs) else []
        points, normals, colors = map(np.concatenate, zip(*shapes, strict=True))
        opaque = colors[:, 3] == 255
        clear, paint = ~opaque & (colors[:, 3] > 0), colors[opaque, :3]
        self._clear.copies(unit, points[clear], colors[clear], normals[clear])
        self.outlines.clear_creases()
        bodies = np.flatnonzero(frame.opacities == 1)
        if shaded and len(bodies) == opaque.sum() > 1:  # not the ellipsoids in shared regions
            sky, clearance = occlusion.surroundings(
                frame.drawn.only(bodies),
                points[bodies],
                normals[bodies],
                _kept(frame, front)[bodies],
            )
            paint = _in_shade(paint, sky)
            if frame.look.outlines:
                self.outlines.show_creases(unit, points[bodies], clearance)
        if front is not None:
            paint = (_BEHIND_CUT * paint).astype(np.uint8)
        self._opaque.copies(unit, points[opaque], paint, normals[opaque])

    def _show_points(self, frame: Frame, scale: float) -> None:
        if (found := frame.points) is None:
            self._points.clear()
            return
        shown = frame.solid[found.owners]
        owners = found.owners[shown]
        points = found.points[shown] + frame.explosion * frame.placement.centers[owners]
        self._points.style.SetPointSize(scale * (2.5 if len(points) > 2000 else 6))
        self._points.show(pv.PolyData(points), (0.75 * frame.coloring[0][owners]).astype(np.uint8))

    def _show_space(self, space: FreeSpace | None) -> None:
        if space is self._space:
            return
        self._space = space
        colors = palette.OPEN_SPACE, palette.CLOSED_SPACE
        for k, (mesh, color) in enumerate(zip(self._spaces, colors, strict=True)):
            if space is None or not space.fields[k].any():
                mesh.clear()
            else:
                mesh.show(_skin(space.grid, space.fields[k]), rgb(color))


def _skin(grid: Grid, field: Ints) -> Any:
    image = pv.ImageData(dimensions=field.shape, spacing=[grid.spacing] * 3, origin=grid.origin)
    image["free"] = field.ravel("F")
    return image.contour([LEVEL], compute_normals=True, method="flying_edges")


def _kept(frame: Frame, front: Floats | None) -> Floats:
    """About how much of each body a cut leaves."""
    if front is None:
        return np.ones(len(frame.opacities))
    ahead = front[frame.axis] * (frame.drawn.centers[:, frame.axis] - frame.plane)
    return np.asarray(0.5 - 0.5 * ahead / half_widths(frame.drawn.sigmas)[:, frame.axis]).clip(0, 1)


def _in_shade(colors: Ints, sky: Floats) -> Ints:
    """Shade deepens a colour as well, as light that has bounced about does."""
    light = (_DARKEST + (1 - _DARKEST) * sky**0.55)[..., None]
    shares = (colors[:, None] / 255).astype(np.float32)
    return np.asarray(255 * light * (light * shares + (1 - light) * shares**1.7)).astype(np.uint8)


def _shared_regions(frame: Frame, unit: surfaces.Surface) -> list[Shapes]:
    """Each with its inscribed ellipsoid. In an exploded view both of its bodies take a copy."""
    placement, shapes = frame.placement, []
    inner_pairs, inner = intersections.inscribed(placement, frame.shared_pairs)
    region_pairs, regions = intersections.regions(placement, frame.shared_pairs)
    outlines = intersections.outlines(placement, region_pairs, regions, unit[0])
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
