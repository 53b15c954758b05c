"""What is drawn in a plane: ellipses, the faces of a cut, and a section like a confocal slice."""

from typing import Any

import numpy as np

from ellipsoid_gui.analysis import intersections
from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry import neighbours, rotations, surfaces
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.geometry.surfaces import CIRCLE
from ellipsoid_gui.model.look import Inside
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.layers.meshes import Mesh
from ellipsoid_gui.rendering.scene.layers.solids import with_opacity

_DISC = surfaces.unit_disc(96)
_LAYER = 2e-4  # of the nucleus's diameter: how far one layer lies above the last


def sections(placement: Placement, axis: int, plane: float) -> tuple[Ints, Placement]:
    """The bodies that a plane across `axis` meets, and the ellipses that it cuts from them.

    With s the axis's column of Σ and h = plane − c, the ellipse has the centre c + s h / Σₖₖ and
    the matrix (1 − h²/Σₖₖ)(Σ − s sᵀ/Σₖₖ).
    """
    height = plane - placement.centers[:, axis]
    met = np.flatnonzero(height**2 < (1 - 1e-6) * placement.sigmas[:, axis, axis])
    sigmas, height, across = placement.sigmas[met], height[met, None], np.arange(3) != axis
    column, thickness = sigmas[:, across, axis], sigmas[:, axis, axis, None]
    flat = sigmas[:, across][:, :, across] - column[:, :, None] * (column / thickness)[:, None]
    squares, frames = np.linalg.eigh(flat)
    return met, Placement(
        placement.centers[met][:, across] + column * height / thickness,
        rotations.proper(frames),
        np.sqrt(np.abs(squares) * (1 - height**2 / thickness)),
    )


def _around(ellipses: Placement) -> Floats:
    return np.asarray(ellipses.centers[:, None] + CIRCLE @ ellipses.stretches.mT)


class Flats:
    def __init__(self, renderer: Any) -> None:
        self._meshes = [Mesh(renderer) for _ in range(10)]
        self._wall, self._edge, self._pockets, self._taken = self._meshes[:4]
        self._faces, self._faded, self._shared, self._inner, self._rims = self._meshes[4:9]
        self._obstacles = self._meshes[9]
        for mesh in (self._edge, self._rims):
            mesh.style.SetRepresentationToWireframe()

    def clear(self) -> None:
        for mesh in self._meshes:
            mesh.clear()

    def show(self, frame: Frame, theme: palette.Theme, scale: float, front: Floats) -> None:
        """`front` is the plane's normal towards the viewer."""
        self._frame, self._front = frame, front[frame.axis]
        self._edge.style.SetLineWidth(1.5 * scale)
        self._rims.style.SetLineWidth(scale)
        self._show_nucleus(frame, theme)
        owners: Ints = np.arange(len(frame.opacities))
        ellipses = frame.drawn
        if frame.problem.dimension == 3:
            owners, ellipses = sections(frame.drawn, frame.axis, frame.plane)
        colors, opacities, solid = (
            frame.coloring[0][owners],
            frame.opacities[owners],
            frame.prominent[owners],
        )
        # The first lies on top, as it is the one that a click finds.
        layers = 2 - owners / len(frame.opacities) + solid  # and all lie over the pale ones
        points = self._lifted(_around(ellipses), layers[:, None])
        see_through = (opacities > 0) & (opacities < 1)
        self._faces.copies(_DISC, points[opacities == 1], colors[opacities == 1])
        faded = with_opacity(colors, np.sqrt(opacities) if frame.is_flat else opacities**0.7)
        self._faded.copies(_DISC, points[see_through][::-1], faded[see_through][::-1])
        rims = rgb(palette.LIGHT.text) if frame.look.outlines else colors[solid] // 2
        self._rims.copies(_DISC, self._lifted(_around(ellipses)[solid], 6), rims)
        self._show_space(frame, ellipses, theme)
        if frame.problem.dimension == 2:
            self._show_measured_overlaps(frame)
        else:
            self._show_overlaps(ellipses.only(solid), colors[solid])

    def _lifted(self, points: Floats, layer: Floats | float) -> Floats:
        frame = self._frame
        height = frame.plane + self._front * _LAYER * frame.problem.container.diameter * layer
        return np.insert(points, frame.axis, np.broadcast_to(height, points.shape[:2]), axis=2)

    def _show_nucleus(self, frame: Frame, theme: palette.Theme) -> None:
        nucleus, color = (
            frame.problem.nucleus,
            theme.nucleus if frame.space is None else palette.OPEN_SPACE,
        )
        faces, edge = nucleus.section(frame.axis, frame.plane)
        self._show_flat(self._edge, edge, 0.5, theme.faint)
        self._show_flat(self._wall, faces, 0, color)
        if frame.inside is Inside.CUT and frame.space is None:
            self._wall.clear()
        if (obstacles := nucleus.obstacles()) is None:
            self._obstacles.clear()
        else:
            faces = surfaces.section(obstacles, frame.axis, frame.plane)[0]
            self._show_flat(self._obstacles, faces, 0.9, palette.OBSTACLE)

    def _show_flat(self, mesh: Mesh, flat: surfaces.Surface, layer: float, color: str) -> None:
        mesh.surface((self._lifted(flat[0][None], layer)[0], flat[1]), rgb(color))

    def _show_space(self, frame: Frame, ellipses: Placement, theme: palette.Theme) -> None:
        """The wall stands for open space. On it go the enclosed cells, and what any body takes."""
        if (space := frame.space) is None:
            self._pockets.clear()
            self._taken.clear()
            return
        grid, enclosed = space.grid, space.free & ~space.connected
        if frame.problem.dimension == 3:
            layer = round((frame.plane - grid.origin[frame.axis]) / grid.spacing)
            enclosed = enclosed.take(layer, frame.axis)
        middles = np.delete(np.append(grid.origin, 0)[:3], frame.axis) + grid.spacing * np.argwhere(
            enclosed
        )
        square = surfaces.unit_disc(4)
        cells = middles[:, None] + 1.5 * grid.spacing * square[0][:, :2]
        self._pockets.copies(square, self._lifted(cells, 0.3), rgb(palette.CLOSED_SPACE))
        self._taken.copies(_DISC, self._lifted(_around(ellipses), 0.7), rgb(theme.nucleus))

    def _show_overlaps(self, ellipses: Placement, colors: Ints) -> None:
        """As two filters laid over each other: the product of their colours, and darker still."""
        self._inner.clear()
        if len(colors) < 2:
            self._shared.clear()
            return
        pairs, inner = intersections.regions(ellipses, neighbours.candidates(ellipses))
        layers = 4 + np.linspace(0, 1, len(pairs))[:, None]
        outlines = self._lifted(intersections.outlines(ellipses, pairs, inner, CIRCLE), layers)
        mixed = 0.78 * 255 * (colors[pairs] / 255).prod(axis=1)
        self._shared.copies(_DISC, outlines, mixed.astype(np.uint8))

    def _show_measured_overlaps(self, frame: Frame) -> None:
        if not len(frame.shared_pairs):
            self._shared.clear()
            self._inner.clear()
            return
        pairs, inner = intersections.inscribed(frame.placement, frame.shared_pairs)
        shifts = frame.explosion * frame.placement.centers[:, None]
        ellipses = _around(inner) + shifts[pairs[:, 0]]
        self._inner.copies(_DISC, self._lifted(ellipses, 5), rgb(palette.INSCRIBED))
        pairs, regions = intersections.regions(frame.placement, pairs)
        outlines = (
            intersections.outlines(frame.placement, pairs, regions, CIRCLE) + shifts[pairs[:, 0]]
        )
        self._shared.copies(_DISC, self._lifted(outlines, 4), rgb(palette.SHARED))
