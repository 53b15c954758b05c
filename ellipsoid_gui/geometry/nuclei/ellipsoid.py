"""The paper's nucleus, an ellipsoid with the semi-axes A = diag(a).

By the S-lemma a body is inside exactly when Σ/λ + c cᵀ/(1 − λ) ⪯ A² for some λ between 0 and 1.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry import surfaces
from ellipsoid_gui.geometry.nuclei.erosion import Erosion, OfEllipsoids
from ellipsoid_gui.geometry.nuclei.interface import Outline, Symmetric
from ellipsoid_gui.geometry.placement import Placement, ellipsoid_volume
from ellipsoid_gui.geometry.surfaces import Surface
from ellipsoid_gui.geometry.wall import ELLIPSOID, Wall

_ROUNDING = 1e-10  # relative; a body that is outside by less is left alone
_LARGEST_LOGIT = 12.0
_HALVINGS, _NEWTON_STEPS = 9, 2  # the factor is flat at its maximum, so this leaves only rounding
_OUTLINE = 1.001  # drawn a hair outside, clear of the bodies that touch it


class Ellipsoid(Symmetric):
    title, described, order = "Other ellipsoid", "an ellipsoid with semi-axes", 2

    @property
    def wall(self) -> Wall:
        return Wall(ELLIPSOID, self.axes)

    @property
    def volume(self) -> float:
        return float(ellipsoid_volume(self.axes))

    @property
    def diameter(self) -> float:
        return 2 * float(self.axes.max())

    def extent(self, directions: Floats) -> Floats:
        return np.asarray(np.linalg.norm(directions * self.axes, axis=-1))

    def depth(self, points: Floats) -> Floats:
        """The nearest point of the wall is p − τ n, with nₖ = pₖ/(aₖ² + τ) and |a n| = 1."""
        squares, longest = self.axes**2, self.axes.max()
        p = np.maximum(np.abs(np.reshape(points, (-1, len(squares)))), 1e-9 * self.axes).T.copy()
        excess, numerators = (squares - squares.min())[:, None], squares[:, None] * p**2
        # Bisect on the logarithm of s = τ + min a², which is tiny near a plane of symmetry.
        s, factor = longest * np.linalg.norm(p, axis=0), 1e10 * (longest / self.axes.min()) ** 2
        for _ in range(28):
            factor = math.sqrt(factor)
            s = np.where((numerators / (excess + s / factor) ** 2).sum(axis=0) < 1, s / factor, s)
        depths = (squares.min() - s) * np.linalg.norm(p / (excess + s), axis=0)
        return np.asarray(depths.reshape(np.shape(points)[:-1]))

    def _erosion(self, projected: bool) -> Erosion:
        return OfEllipsoids(self.axes[None], projected)

    def random_points(self, random: np.random.Generator, count: int) -> Floats:
        directions = random.normal(size=(count, len(self.axes)))
        radii = random.random((count, 1)) ** (1 / len(self.axes))
        return np.asarray(directions * radii / np.linalg.norm(directions, axis=-1, keepdims=True))

    def center_range(self, thinnest: Floats) -> tuple[Floats, bool]:
        return self.axes * (1 - thinnest / self.axes.max()), not np.ptp(self.axes)

    def growth_to_hold(self, semi_axes: Sequence[float]) -> float:
        return math.sqrt((np.sort(semi_axes) ** 2 / np.sort(self.axes) ** 2).max())

    def farthest(self, semi_axes: Floats) -> Floats:
        """Over all poses, tilted ones too.

        Some rotation has Σ ⪯ λ (A² − v vᵀ), v = c / √(1 − λ), exactly when sₖ² ≤ λ mₖ for the
        sorted semi-axes s and eigenvalues m of A² − v vᵀ. By the choice of v these can be any
        numbers that interlace, aₖ² ≥ mₖ ≥ aₖ₊₁², and |v|² = Σ (aₖ² − mₖ). So

            max |c|² = max over λ of (1 − λ) Σ (aₖ² − max(sₖ²/λ, aₖ₊₁²)),     max sₖ²/aₖ² ≤ λ ≤ 1,

        which is concave in λ.
        """
        squares, room = semi_axes**2, np.sort(self.axes)[::-1] ** 2
        floor = np.append(room[1:], 0.0)
        multiplier = (squares / room).max(axis=-1, keepdims=True).clip(None, 1)
        width = 1 - multiplier
        for _ in range(36):
            width = width / 2
            tried = multiplier + width
            needed = squares / tried
            slope = np.where(needed > floor, (1 - tried) / tried * needed + needed, floor) - room
            multiplier = np.where(slope.sum(axis=-1, keepdims=True) > 0, tried, multiplier)
        squared = ((1 - multiplier) * (room - np.maximum(squares / multiplier, floor))).sum(axis=-1)
        return np.asarray(np.sqrt(squared.clip(0)))

    def largest_scale(self, centers: Floats, sigmas: Floats) -> tuple[Floats, Floats]:
        """The largest factor by which each centre can be multiplied (0 if none), and its λ.

        Scale the nucleus to the unit ball. Let Σ then have eigenvalues bₖ, and the centre
        coordinates uₖ along their axes. The inequality is Σₖ uₖ² λ / (λ − bₖ) ≤ 1 − λ, λ > max b.
        """
        b, frames = np.linalg.eigh(sigmas / np.outer(self.axes, self.axes))
        squares = np.einsum("...k,...kl->...l", centers / self.axes, frames) ** 2 + 1e-300
        top = b[..., -1:]
        fits, ones = top < 1, np.ones((len(self.axes), 1))
        b, top = np.where(fits, b, 0.5), np.where(fits, top, 0.5)

        # Maximise (1 − λ) / Σ u² λ/(λ − b); its slope has the sign of Σ u² (b − λ²)/(λ − b)².
        # Any λ gives a factor that is safe. Bisect on log(λ − max b), which may be tiny, and end
        # with Newton's steps on the slope times (λ − max b)², which is nearly a polynomial.
        below, excess, ratio = top - b, (1 - top) * 1e-14, 1e14
        for _ in range(_HALVINGS):
            ratio = math.sqrt(ratio)
            tried = excess * ratio
            slopes = squares * (b - (top + tried) ** 2) / (below + tried) ** 2
            excess = np.where(slopes @ ones > 0, tried, excess)
        low, high = excess, excess * ratio
        for _ in range(_NEWTON_STEPS):
            multiplier, inverse = top + excess, 1 / (below + excess)
            weights, gaps = squares * (excess * inverse) ** 2, b - multiplier**2
            falls = 2 * (weights * (multiplier - gaps * below * inverse / excess)) @ ones
            step = (weights * gaps) @ ones / np.maximum(falls, 1e-290)
            excess = np.minimum(np.maximum(excess + step, low), high)
        multiplier = top + excess
        used = (squares * multiplier / (below + excess)).sum(-1, keepdims=True)
        factor = np.where(fits, np.sqrt(np.maximum(1 - multiplier, 0) / used), 0.0)
        return factor[..., 0], multiplier[..., 0]

    def holds(self, centers: Floats, sigmas: Floats, slack: float = 0.0) -> Mask:
        return Ellipsoid(self.axes * (1 + slack)).largest_scale(centers, sigmas)[0] >= 1

    def move_inside(self, placement: Placement, prescribed: Floats) -> Placement:
        """Draw bodies towards the centre; first turn those that would not fit there."""
        if not np.ptp(self.axes) and not np.ptp(placement.semi_axes, axis=1).any():
            reach = np.maximum(np.linalg.norm(placement.centers, axis=1), 1e-300)
            factor = np.maximum(self.axes[0] - placement.semi_axes[:, 0], 0) / reach
        else:
            factor, _ = self.largest_scale(placement.centers, placement.sigmas)
            if not factor.all():
                placement = self._turned_to_fit(placement, prescribed)
                factor, _ = self.largest_scale(placement.centers, placement.sigmas)
        factor = np.where(factor < 1 - _ROUNDING, factor, 1.0)
        return replace(placement, centers=placement.centers * factor[:, None])

    def logits(self, placement: Placement) -> Floats:
        """The t = log(λ / (1 − λ)) that leaves each body most room."""
        multiplier = self.largest_scale(placement.centers, placement.sigmas)[1]
        odds = multiplier / np.maximum(1 - multiplier, 1e-300)
        return np.asarray(np.log(odds).clip(-_LARGEST_LOGIT, _LARGEST_LOGIT))

    def linearised(self, placement: Placement) -> tuple[Floats, Floats]:
        """−N, for N = ½ A^(−½) (Σ (1 + e⁻ᵗ) + c cᵀ (1 + eᵗ) − A²) A^(−½) ⪯ 0.

        An eigenvalue of N is about the distance by which the body sticks out. Where it touches at
        several points, several eigenvalues reach 0 together, which no single gradient describes.
        """
        axes, centers, unit = self.axes, placement.centers, np.eye(len(self.axes))
        odds = np.exp(self.logits(placement))[:, None, None, None]
        sigma = placement.sigmas[:, None]
        outer = (centers[:, :, None] * centers[:, None, :])[:, None]
        moved = unit[None, :, :, None] * centers[:, None, None, :]
        terms = [
            sigma * (1 + 1 / odds) + outer * (1 + odds) - np.diag(axes**2),
            (moved + moved.mT) * (1 + odds),
            placement.turn_jacobians * (1 + 1 / odds),
            outer * odds - sigma / odds,
        ]
        matrices = -(np.concatenate(terms, axis=1) / (2 * np.sqrt(np.outer(axes, axes))))
        # The bodies are inside, so standing still is allowed, whatever rounding and t make of it.
        lowest = np.linalg.eigvalsh(matrices[:, 0])[:, :1, None].clip(None, 0)
        return matrices[:, 0] - lowest * unit, matrices[:, 1:]

    def surface(self) -> tuple[Surface, bool]:
        return surfaces.unit_ball(3), True

    def silhouette(self, sight: Floats) -> Outline:
        """In the frame of the unit ball, the great circle across the line of sight."""
        points, polygon = surfaces.unit_disc(240)
        across = np.linalg.svd(sight[None] / self.axes)[2][1:]
        ellipse = _OUTLINE * points[:, :2] @ across * self.axes, polygon
        return Outline(ellipse, ellipse)

    def _unit_section(self, height: float) -> Floats:
        return _OUTLINE * surfaces.CIRCLE * math.sqrt(max(1 - height**2, 0))

    def _squared_reach(self, scaled_sigmas: Floats) -> Floats:
        return np.asarray(np.linalg.eigvalsh(scaled_sigmas)[:, -1])
