"""Which body a ray meets first. It serves picking, and finding where a name can be seen."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.geometry.surfaces import in_three_dimensions
from ellipsoid_gui.model.look import Inside
from ellipsoid_gui.rendering.scene.frame import Frame

_ANGLES = np.linspace(0, 2 * np.pi, 8, endpoint=False)
_RING = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_PATTERN = np.vstack([[0, 0], 0.4 * _RING[::2], 0.72 * _RING])


@dataclass(frozen=True, eq=False)
class Rays:
    """Parallel ones. The rows of `view` are the screen's right and up, and the line of sight."""

    frame: Frame
    view: Floats

    @cached_property
    def _placement(self) -> Placement:
        return in_three_dimensions(self.frame.drawn)

    def first_hits(self, origins: Floats, among: Mask) -> Ints:
        """For the lines through `origins`, the nearest of those bodies on each, or −1."""
        frame, placement, sight = self.frame, self._placement, self.view[2]
        to_ball = placement.rotations.mT / placement.semi_axes[:, :, None]
        along = to_ball @ sight
        speed = np.linalg.norm(along, axis=1, keepdims=True)
        along /= speed
        offsets = (origins - placement.centers[:, None]) @ to_ball.mT  # (bodies, rays, 3)
        ahead = np.einsum("brk,bk->br", offsets, along)
        inside = 1 - np.einsum("brk,brk->br", offsets, offsets) + ahead**2
        enters, leaves = ((-ahead + side * np.sqrt(inside.clip(0))) / speed for side in (-1, 1))
        if frame.inside is not Inside.WHOLE:
            at_plane = (frame.plane - origins[:, frame.axis]) / (sight[frame.axis] or 1e-12)
            enters = np.maximum(enters, at_plane)
            leaves = np.minimum(leaves, at_plane) if frame.is_flat else leaves
        enters[(inside < 0) | (enters > leaves) | ~among[:, None]] = np.inf
        return np.where(np.isfinite(enters.min(axis=0)), enters.argmin(axis=0), -1)

    def on_outlines(self, bodies: Ints, pattern: Floats) -> Floats:
        """A pattern in the unit disc, stretched onto each body as it appears on the screen."""
        placement, across = self._placement, self.view[:2]
        outlines = np.linalg.cholesky(across @ placement.sigmas[bodies] @ across.T)
        return np.asarray(placement.centers[bodies, None] + pattern @ outlines.mT @ across)

    def visible_spots(self, bodies: Ints) -> tuple[Floats, Floats]:
        """For each of `bodies`, a point in its visible part, and the share that is visible."""
        points = self.on_outlines(bodies, _PATTERN)
        among = self.frame.prominent
        hits = self.first_hits(points.reshape(-1, 3), among).reshape(len(bodies), len(_PATTERN))
        seen = (hits == bodies[:, None]) | ((hits < 0) & ~among[bodies, None])
        # The visible sample that is nearest to the middle of all visible ones.
        middle = seen @ _PATTERN / seen.sum(axis=1, keepdims=True).clip(1)
        away = np.linalg.norm(_PATTERN - middle[:, None], axis=2)
        best = np.where(seen, away, np.inf).argmin(axis=1)
        return points[np.arange(len(bodies)), best], seen.mean(axis=1)


def clear_spots(ellipses: Placement) -> Floats:
    """In each ellipse, a point near its middle that keeps best clear of all the others."""
    count = len(ellipses.centers)
    points = ellipses.centers[:, None] + 0.8 * _PATTERN @ ellipses.stretches.mT
    offsets = (points.reshape(-1, 2) - ellipses.centers[:, None]) @ ellipses.power(-1)
    away = np.linalg.norm(offsets, axis=2).reshape(count, count, len(_PATTERN))
    away[np.arange(count), np.arange(count)] = np.inf
    score = away.min(axis=0, initial=1.3) - 0.3 * np.linalg.norm(_PATTERN, axis=1)
    return np.asarray(points[np.arange(count), score.argmax(axis=1)])
