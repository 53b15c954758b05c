"""Functions of position that are kept on a grid: depth, and radial position."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import cg

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.geometry.surfaces import Surface

_SHELLS = np.linspace(0.3, 0.9, 7)  # the radial positions at which volume is counted


@dataclass(frozen=True, eq=False)
class Field:
    """Linear between its nodes, and constant beyond them."""

    values: Floats
    first: Floats  # where the first node lies
    spacing: Floats  # along each axis

    def __call__(self, points: Floats) -> Floats:
        indices = ((points - self.first) / self.spacing).reshape(-1, self.values.ndim).T
        found = ndimage.map_coordinates(self.values, indices, float, order=1, mode="nearest")
        return np.asarray(found.reshape(np.shape(points)[:-1]))

    @property
    def nodes(self) -> Floats:
        return np.asarray(
            self.first + np.moveaxis(np.indices(self.values.shape), 0, -1) * self.spacing
        )

    def beyond(self, points: Floats) -> Floats:
        """How far points lie outside the grid."""
        last = self.first + (np.array(self.values.shape) - 1) * self.spacing
        return np.asarray(np.linalg.norm(points - np.clip(points, self.first, last), axis=-1))

    def inside(self, tried: int) -> Floats:
        """Points that are spread evenly where it is positive, of so many in the grid's box."""
        # Roberts's sequence: the powers of 1/g, where g^(d + 1) = g + 1.
        steps = {2: 1.324717957245, 3: 1.220744084606}[self.values.ndim] ** -np.arange(1.0, 4)
        shares = (0.5 + np.arange(tried)[:, None] * steps[: self.values.ndim]) % 1
        points = self.first + shares * (np.array(self.values.shape) - 1) * self.spacing
        return np.asarray(points[self(points) > 0])

    def surface(self) -> Surface:
        """Where it is 0, in triangles that face the negative side."""
        from skimage.measure import marching_cubes

        if self.values.max() <= 0:
            return np.empty((0, 3)), np.empty((0, 3), int)
        points, faces, _, _ = marching_cubes(self.values, 0.0, gradient_direction="ascent")
        return self.first + points * self.spacing, faces


def squared_radial(depth: Field) -> Field:
    """ρ², where ρᵈ is the share of the nucleus that lies deeper than a point.

    Deeper by the time u that a diffusing molecule takes to reach the envelope: −Δu = 1, and u = 0
    there. In an ellipsoid u is proportional to 1 − |A⁻¹x|², so ρ is |A⁻¹x|. Distance to the
    envelope would not give that. In any shape, uniform points have the same spread of ρ.
    """
    inside, dimension = depth.values > 0, depth.values.ndim
    time = _exit_time(depth)
    levels = [0.0, *np.quantile(time, 1 - _SHELLS[::-1] ** dimension), time.max()]
    # Outside, go on as in a ball whose wall is as far from the origin.
    gap = -depth.values.clip(None, 0)
    radius = np.maximum(np.linalg.norm(depth.nodes, axis=-1) - gap, depth.values.max())
    squares = (1 + gap / radius) ** 2
    squares[inside] = np.interp(time, levels, [1.0, *_SHELLS[::-1] ** 2, 0.0])
    # Between nodes, linear interpolation adds h²/12 of the Laplacian to a parabola, on average.
    return replace(depth, values=(squares - ndimage.laplace(squares) / 12).clip(0))


def _exit_time(depth: Field) -> Floats:
    """At the nodes inside. The wall cuts each link where depth is 0 (Gibou et al. 2002)."""
    values = depth.values
    inside = values > 0
    count, index = int(inside.sum()), np.cumsum(inside).reshape(values.shape) - 1
    own, diagonal, rows, columns = values[inside], np.zeros(count), [], []
    for axis in range(values.ndim):
        for side in (-1, 1):
            other = np.roll(values, side, axis)[inside]
            share = own / (own - other.clip(None, 0))  # of the link that lies inside
            diagonal += 1 / np.maximum(share, 1e-3)
            rows.append(np.flatnonzero(other > 0))
            columns.append(np.roll(index, side, axis)[inside][other > 0])
    i, j = np.concatenate(rows), np.concatenate(columns)
    links = sparse.csr_array((np.ones(len(i)), (i, j)), shape=(count, count))
    laplacian = sparse.diags_array(diagonal) - links
    return np.asarray(
        cg(laplacian, np.ones(count), rtol=1e-6, M=sparse.diags_array(1 / diagonal))[0]
    )
