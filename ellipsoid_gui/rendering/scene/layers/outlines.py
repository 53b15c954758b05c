"""Lines around the bodies: their silhouettes, and the creases where two surfaces meet."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv

from ellipsoid_gui.analysis.colors import rgb
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.layers.meshes import Mesh

_WIDTH = 1.2  # pixels, before scaling
_INK = rgb(palette.LIGHT.text)


class Outlines:
    def __init__(self, renderer: Any) -> None:
        self.meshes = self._rims, self._creases = Mesh(renderer), Mesh(renderer)

    def clear_creases(self) -> None:
        self._creases.clear()

    def show_creases(self, unit: surfaces.Surface, points: Floats, clearance: Floats) -> None:
        """They run where the clearance from other bodies is zero."""
        faces = surfaces.copied_faces(unit, len(points))
        skin = pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces)
        lines = skin.contour([0.0], scalars=clearance.ravel(), compute_scalars=False)
        self._creases.show(lines, _INK)

    def face(self, frame: Frame, view: Floats, per_pixel: float, scale: float) -> None:
        """What depends on the camera."""
        if not frame.look.outlines:
            self._rims.clear()
            return
        width = _WIDTH * scale
        self._creases.style.SetLineWidth(width)
        self._creases.actor.SetPosition(*-2 * width * per_pixel * view[2])  # or it is half buried
        bodies = frame.drawn.only(frame.prominent)
        corners = 12 * 2 ** surfaces.detail_for(len(bodies.centers))
        circle, k = surfaces.unit_disc(corners)[0][:, :2], np.arange(corners)
        # A band, which begins a little inside the body, whose facets fall short of its surface.
        rims = [
            silhouettes(replace(bodies, semi_axes=semi_axes), view, circle)
            for semi_axes in (0.99 * bodies.semi_axes, bodies.semi_axes + 0.8 * width * per_pixel)
        ]
        quads = np.column_stack([k, np.roll(k, -1), corners + np.roll(k, -1), corners + k])
        self._rims.copies((np.vstack([circle, circle]), quads), np.hstack(rims), _INK)


def silhouettes(placement: Placement, view: Floats, circle: Floats) -> Floats:
    """Where the line of sight grazes each body: c + Σ Vᵀ L⁻ᵀ u, with L Lᵀ = V Σ Vᵀ, |u| = 1."""
    spread = view[:2] @ placement.sigmas
    axes = np.linalg.solve(np.linalg.cholesky(spread @ view[:2].T), spread)
    return np.asarray(placement.centers[:, None] + circle @ axes)
