"""How large a frame can be drawn, so that it fills a picture and keeps clear of the key.

What is drawn is known by its reach: how far it goes along each of many directions of the screen.
"""

from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.rendering.scene import key
from ellipsoid_gui.rendering.scene.frame import Frame

_COUNT = 64
_DIRECTIONS = surfaces.unit_disc(_COUNT)[0][:, :2]
_CENTRED = np.zeros(2)
_WORTH_LEANING = 1.1  # times larger
_GRID = 24  # pixels; a text's box ends on it, so that a changing number does not change the zoom


def view_of(camera: Camera) -> Floats:
    """Rows: the screen's right and up, and the direction of sight."""
    right = np.cross(camera.sight, camera.up)
    rows = np.array([right, np.cross(right, camera.sight), camera.sight])
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


def reach_of(frames: Sequence[Frame], view: Floats) -> Floats:
    return np.asarray(np.max([_reach(frame, view) for frame in frames], axis=0))


def _reach(frame: Frame, view: Floats) -> Floats:
    """A measured cell's bodies and points stick out of its nucleus."""
    across = _DIRECTIONS @ view[:2, : frame.problem.dimension]
    reach = frame.problem.nucleus.extent(across)
    measured, spread = frame.configuration.measurement, 1 + frame.explosion
    if frame.explosion or measured is not None:
        placement = frame.real if measured is None else measured.placement
        widths = np.linalg.norm(across @ placement.stretches, axis=2)
        bodies = (spread * placement.centers @ across.T + widths).max(axis=0)
        reach = np.maximum((1 + 0.7 * frame.explosion) * reach, bodies)
    if (found := frame.points) is not None and not frame.explosion:
        some = found.points[:: 1 + len(found.points) // 20_000]
        reach = np.maximum(reach, (some @ across.T).max(axis=0))
    return np.asarray(reach)


def half_sides(reach: Floats) -> Floats:
    """Of the least box about the middle that holds it."""
    return np.asarray(reach[:: _COUNT // 4].reshape(2, 2).max(axis=0))


def _between_edges(reach: Floats, size: Floats, scale: float, shift: Floats = _CENTRED) -> float:
    room = np.concatenate([size / 2 - shift, size / 2 + shift])  # right, up, left, down
    room = np.maximum(room - key.MARGIN * scale, room / 2).clip(1e-9)
    return float((reach[:: _COUNT // 4] / room).max())


def per_pixel(
    frames: Sequence[Frame], view: Floats, size: Floats, scale: float, shifts: Floats = _CENTRED
) -> Floats:
    """The least length per pixel, for each of these places of the middle, in pixels.

    A box is clear once it lies beyond the reach in some direction. A key so large that it would
    leave the frame under half of its room lies over it instead.
    """
    reach, shifts = reach_of(frames, view), np.atleast_2d(shifts)
    least = np.array([_between_edges(reach, size, scale, shift) for shift in shifts])
    boxes = np.array([box for frame in frames for box in key.room_for(frame, size, scale)])
    if not len(boxes):
        return least
    boxes[:, 2] = np.ceil(boxes[:, 2] / (_GRID * scale)) * _GRID * scale
    corners = boxes[:, [[0, 1], [0, 3], [2, 1], [2, 3]]] - size / 2 - shifts[:, None, None]
    beyond = (corners @ _DIRECTIONS.T).min(axis=2) - key.MARGIN * scale / 2
    needed = (reach.clip(1e-6 * least.min()) / beyond.clip(1e-9)).min(axis=2).max(axis=1)
    return np.asarray(np.clip(needed, least, 2 * least))


def lowered(frame: Frame, view: Floats, size: Floats, scale: float) -> tuple[Floats, Floats]:
    """Pixels by which it could be moved down from under its key, and the length per pixel then."""
    drops = np.linspace(0, size[1] / 4, 33)
    return drops, per_pixel([frame], view, size, scale, np.outer(drops, [0, -1]))


def snug_height(
    frame: Frame, view: Floats, width: float, scale: float, length: float, most: int
) -> int:
    """The least height in which a pixel need stand for no more than `length`; at most `most`."""
    low, high = 0, most
    while high - low > 1:
        middle = (low + high) // 2
        needed = lowered(frame, view, np.array([width, middle]), scale)[1].min()
        low, high = (low, middle) if needed <= length * (1 + 1e-9) else (middle, high)
    return high


def leaning(frame: Frame, view: Floats, size: Floats) -> Floats:
    """The view, rolled so that a long nucleus lies along the diagonal if it is much larger so."""
    reach = frame.problem.nucleus.extent(_DIRECTIONS @ view[:2, : frame.problem.dimension])
    needed = np.array([_between_edges(np.roll(reach, k), size, 0) for k in range(_COUNT // 5)])
    if needed[0] < _WORTH_LEANING * needed.min():
        return view
    cos, sin = _DIRECTIONS[needed.argmin()]
    return np.asarray(np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ view)
