"""Unit shapes as points and faces, which a body's `stretches` take to its surface."""

from functools import cache
from itertools import combinations, product

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.geometry.placement import Placement

Surface = tuple[Floats, Ints]
_STRIPS = 800


def in_three_dimensions(placement: Placement) -> Placement:
    """Flat bodies become thin discs, each a hair below the last, so that none flickers."""
    count, dimension = placement.centers.shape
    if dimension == 3:
        return placement
    hair = 1e-3 * placement.semi_axes.mean() if count else 0.0
    turns = np.tile(np.eye(3), (count, 1, 1))
    turns[:, :2, :2] = placement.rotations
    return Placement(
        np.column_stack([placement.centers, hair * np.arange(count, 0, -1)]),
        turns,
        np.column_stack([placement.semi_axes, np.full(count, hair / 4)]),
    )


def _outward(points: Floats, faces: Ints) -> Surface:
    return points, np.where(np.linalg.det(points[faces])[:, None] > 0, faces, faces[:, ::-1])


@cache
def unit_ball(detail: int) -> Surface:
    """An icosahedron whose triangles are quartered `detail` times."""
    if detail == 0:
        corners = [(0, a, b * (1 + 5**0.5) / 2) for a, b in product((1, -1), repeat=2)]
        points = np.array([np.roll(corner, k) for corner in corners for k in range(3)])
        near = points @ points.T > 0
        triples = [t for t in combinations(range(12), 3) if near[np.ix_(t, t)].all()]
        points, faces = _outward(points, np.array(triples))
    else:
        points, faces = unit_ball(detail - 1)
        ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1)).reshape(-1, 2)
        edges, edge_of = np.unique(ends @ [len(points), 1], return_inverse=True)
        middles = len(points) + edge_of.reshape(-1, 3)
        tips = np.stack([faces, middles, np.roll(middles, 1, axis=1)], axis=-1)
        points = np.vstack([points, points[edges // len(points)] + points[edges % len(points)]])
        faces = np.vstack([tips.reshape(-1, 3), middles])
    return points / np.linalg.norm(points, axis=1, keepdims=True), faces


def unit_cube() -> Surface:
    points = np.array(list(product((-1.0, 1.0), repeat=3)))
    sides = [np.flatnonzero(points[:, k] == side) for k in range(3) for side in (-1, 1)]
    return _outward(points, np.array([half for side in sides for half in (side[:3], side[1:])]))


def unit_disc(corners: int) -> Surface:
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), np.arange(corners)[None]


CIRCLE = unit_disc(96)[0][:, :2]


def detail_for(count: int) -> int:
    return 3 if count <= 100 else 2 if count <= 1000 else 1


def copied_faces(unit: Surface, count: int) -> Ints:
    """The faces of so many copies, one after the other."""
    points, faces = unit
    return (faces + len(points) * np.arange(count)[:, None, None]).reshape(-1, faces.shape[1])


@cache
def ball_cubature(degree: int) -> tuple[Floats, Floats]:
    """Points and weights that average any polynomial of degree 5, or 7, over the unit ball exactly.

    They are the centre and an icosahedron, and for degree 7 the middles of its faces too.
    """
    corners, faces = unit_ball(0)
    if degree == 5:
        return np.vstack([np.zeros(3), corners * np.sqrt(5 / 7)]), np.repeat([0.16, 0.07], [1, 12])
    middles = corners[faces].sum(axis=1)
    points = [np.zeros(3), corners * np.sqrt(5 / 9), middles / np.linalg.norm(middles[0])]
    return np.vstack(points), np.repeat([16 / 175, 81 / 1400, 3 / 280], [1, 12, 20])


def normals(surface: Surface) -> Floats:
    """At each point, the mean of its triangles' by area."""
    points, faces = surface
    a, b, c = points[faces].swapaxes(0, 1)
    sums = np.zeros(points.shape)
    np.add.at(sums, faces, np.cross(b - a, c - a)[:, None])
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300))


def level_lines(surface: Surface, values: Floats) -> Surface:
    """Segments along which a function is 0 that has these values at the points."""
    points, faces = surface
    above = (values > 0)[faces]
    crossed = above != np.roll(above, 1, axis=1)  # two edges of a triangle, or none
    a, b = faces[crossed], np.roll(faces, 1, axis=1)[crossed]
    shares = values[a] / (values[a] - values[b])
    return points[a] + shares[:, None] * (points[b] - points[a]), np.arange(len(a)).reshape(-1, 2)


def section(surface: Surface, axis: int, plane: float) -> tuple[Surface, Surface]:
    """Of a closed surface, in the other two coordinates: strips that fill it, and its segments."""
    points, segments = level_lines(surface, surface[0][:, axis] - plane)
    points = np.delete(points, axis, axis=1)
    if not len(points):
        return (points, np.empty((0, 4), int)), (points, segments)
    rows, height = np.linspace(points[:, 1].min(), points[:, 1].max(), _STRIPS + 1, retstep=True)
    rows = rows[:-1] + height / 2
    (x0, y0), (x1, y1) = points[::2].T, points[1::2].T
    row, k = np.nonzero((y0 > rows[:, None]) != (y1 > rows[:, None]))
    x = x0[k] + (rows[row] - y0[k]) / (y1[k] - y0[k]) * (x1[k] - x0[k])
    order = np.lexsort((x, row))  # along a row, the crossings lead in and out by turns
    ends = np.column_stack([x, rows[row]])[order].reshape(-1, 2, 2)
    corners = ends[:, [0, 1, 1, 0]] + np.outer([-1, -1, 1, 1], [0, height / 2])
    return (corners.reshape(-1, 2), np.arange(4 * len(corners)).reshape(-1, 4)), (points, segments)
