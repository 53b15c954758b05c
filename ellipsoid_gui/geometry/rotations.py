"""Rotations in two and three dimensions, a stack at a time."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ellipsoid_gui.base.arrays import Floats, frozen

_ABOUT_AXES = frozen(np.cross(np.eye(3)[None, :, :], np.eye(3)[:, None, :]))


def generators(dimension: int) -> Floats:
    """The skew matrices Kₖ with which a small turn by ω is I + Σ ωₖ Kₖ."""
    return _ABOUT_AXES if dimension == 3 else _ABOUT_AXES[2:, :2, :2]


def from_turns(turns: Floats) -> Floats:
    """exp(Σ ωₖ Kₖ) by Rodrigues' formula. A row is one angle in 2D, a rotation vector in 3D."""
    dimension = 3 if turns.shape[-1] == 3 else 2
    skew = np.tensordot(turns, generators(dimension), axes=1)
    angle = np.linalg.norm(turns, axis=-1)[..., None, None] / np.pi
    return np.asarray(
        np.eye(dimension) + np.sinc(angle) * skew + 0.5 * np.sinc(angle / 2) ** 2 * (skew @ skew)
    )


def from_quaternions(q: Floats) -> Floats:
    """R = I + 2 (w K + K²) / |q|², for rows (w, x, y, z) of any length, with K = [(x, y, z)]."""
    skew = (q[:, 1:] @ _ABOUT_AXES.reshape(3, 9)).reshape(-1, 3, 3)
    turned = q[:, 0, None, None] * skew + skew @ skew
    return np.asarray(np.eye(3) + 2 * turned / (q * q).sum(axis=1)[:, None, None])


def proper(frames: Floats) -> Floats:
    """Flip a column where the determinant is −1. The ellipsoid stays the same."""
    frames = frames.copy()
    frames[..., -1] *= np.sign(np.linalg.det(frames))[..., None]
    return frames


def nearest(matrices: Floats) -> Floats:
    """The nearest orthogonal matrices."""
    left, _, right = np.linalg.svd(matrices)
    return np.asarray(left @ right)


def random(generator: np.random.Generator, count: int, dimension: int) -> Floats:
    """Uniformly distributed."""
    return proper(nearest(generator.normal(size=(count, dimension, dimension))))


def nearest_equivalent(frames: Floats, targets: Floats) -> Floats:
    """Flip columns of each frame to make the rotation that is nearest to its target."""
    signs = np.array(list(product((1.0, -1.0), repeat=frames.shape[-1])))
    options = frames[:, None] * signs[None, :, None, :]
    closeness = np.einsum("nokl,nkl->no", options, targets)
    best = np.where(np.linalg.det(options) > 0, closeness, -np.inf).argmax(axis=1)
    return np.asarray(options[np.arange(len(frames)), best])


def path(start: Floats, end: Floats) -> Callable[[Floats], Floats]:
    """The shortest way between rotations less than half a turn apart, by share of the way."""
    return lambda share: nearest(start + share[:, None, None] * (end - start))


def narrowing(sigma: Floats, i: int, j: int, amount: float) -> Floats:
    """The turn G in the plane (i, j) with which (G Σ Gᵀ)ᵢᵢ = Σᵢᵢ − amount, or as near as can be."""
    # (G Σ Gᵀ)ᵢᵢ = mean + swing · cos(2θ − phase)
    mean, half = (sigma[i, i] + sigma[j, j]) / 2, (sigma[i, i] - sigma[j, j]) / 2
    swing, phase = np.hypot(half, sigma[i, j]), np.arctan2(sigma[i, j], half)
    cosine = np.clip((sigma[i, i] - amount - mean) / max(swing, 1e-300), -1, 1)
    angle = (phase + np.arccos(cosine)) / 2
    turn = np.eye(len(sigma))
    turn[i, i] = turn[j, j] = np.cos(angle)
    turn[i, j], turn[j, i] = np.sin(angle), -np.sin(angle)
    return turn


def quaternions(frames: Floats) -> Floats:
    """As x, y, z, w, with w ≥ 0."""
    from scipy.spatial.transform import Rotation  # slow to import

    return np.asarray(Rotation.from_matrix(proper(frames)).as_quat(canonical=True))
