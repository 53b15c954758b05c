"""Vectors and symmetric matrices of size three, as tuples, so that they stay in registers."""

import math
from typing import TypeAlias

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.jit import helper

Vector: TypeAlias = tuple[float, float, float]
Matrix: TypeAlias = tuple[Vector, Vector, Vector]


@helper
def vector_at(vectors: Floats, i: int) -> Vector:
    return vectors[i, 0], vectors[i, 1], vectors[i, 2]


@helper
def matrix_at(m: Floats, i: int) -> Matrix:
    return (
        (m[i, 0, 0], m[i, 0, 1], m[i, 0, 2]),
        (m[i, 1, 0], m[i, 1, 1], m[i, 1, 2]),
        (m[i, 2, 0], m[i, 2, 1], m[i, 2, 2]),
    )


@helper
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def mix(s: float, a: Vector, t: float, b: Vector) -> Vector:
    """s a + t b"""
    return s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]


@helper
def push_apart(rows: Floats, i: int, j: int, weight: float, direction: Vector) -> None:
    for k in range(3):
        rows[i, k] += weight * direction[k]
        rows[j, k] -= weight * direction[k]


@helper
def times(m: Matrix, v: Vector) -> Vector:
    return dot(m[0], v), dot(m[1], v), dot(m[2], v)


@helper
def solve(m: Matrix, v: Vector) -> Vector:
    """m⁻¹ v for positive definite m, by elimination."""
    p, q = m[0][1] / m[0][0], m[0][2] / m[0][0]
    a, b, c = m[1][1] - p * m[0][1], m[1][2] - p * m[0][2], m[2][2] - q * m[0][2]
    u, w = v[1] - p * v[0], v[2] - q * v[0]
    z = (w - b / a * u) / (c - b / a * b)
    y = (u - b * z) / a
    return v[0] / m[0][0] - p * y - q * z, y, z


@helper
def inverse(m: Matrix) -> Matrix:
    """Of a symmetric matrix, by its adjugate: less exact than `solve`, but with one division."""
    (a, b, c), (_, d, e), (_, _, f) = m
    xx, xy, xz = d * f - e * e, c * e - b * f, b * e - c * d
    scale = 1.0 / (a * xx + b * xy + c * xz)
    xy, xz, yz = scale * xy, scale * xz, scale * (b * c - a * e)
    return (
        (scale * xx, xy, xz),
        (xy, scale * (a * f - c * c), yz),
        (xz, yz, scale * (a * d - b * b)),
    )


@helper
def extent(sigma: Matrix) -> float:
    """√tr Σ: between the longest semi-axis and the sum of all three."""
    return math.sqrt(sigma[0][0] + sigma[1][1] + sigma[2][2])


@helper
def positive_part(m: Matrix) -> Matrix:
    """The matrix with its negative eigenvalues set to zero."""
    minor = m[0][0] * m[1][1] - m[0][1] * m[0][1]
    if m[0][0] < 0.0 < minor and dot(m[0], cross(m[1], m[2])) < 0.0:  # negative, by Sylvester
        return blend(0.0, m, 0.0, m)
    # The eigenvalues of a symmetric 3×3 matrix in closed form (Smith 1961).
    mean = (m[0][0] + m[1][1] + m[2][2]) / 3.0
    b = _shifted(m, mean)
    spread = math.sqrt((dot(b[0], b[0]) + dot(b[1], b[1]) + dot(b[2], b[2])) / 6.0) + 1e-100
    cosine = dot(b[0], cross(b[1], b[2])) / (2.0 * spread**3)
    angle = math.acos(min(max(cosine, -1.0), 1.0)) / 3.0
    high = mean + 2.0 * spread * math.cos(angle)
    if high <= 0.0:
        return blend(0.0, m, 0.0, m)
    low = mean + 2.0 * spread * math.cos(angle + 2.0 * math.pi / 3.0)
    middle = 3.0 * mean - high - low
    if low >= 0.0:
        return m
    # The projector on one eigenvector is the product of m − λ over the other two, scaled.
    keep, lone, other = (0.0, high, low) if middle <= 0.0 else (1.0, low, high)
    p, q = _shifted(m, middle), _shifted(m, other)
    projector = times(q, p[0]), times(q, p[1]), times(q, p[2])
    return blend(keep, m, abs(lone) / ((lone - middle) * (lone - other)), projector)


@helper
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def blend(s: float, a: Matrix, t: float, b: Matrix) -> Matrix:
    """s A + t B"""
    return mix(s, a[0], t, b[0]), mix(s, a[1], t, b[1]), mix(s, a[2], t, b[2])


@helper
def _shifted(m: Matrix, value: float) -> Matrix:
    return blend(1.0, m, -value, ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)))
