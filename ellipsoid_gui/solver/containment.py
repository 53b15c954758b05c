"""Keeping bodies inside the container, exactly, whatever a solver's tolerance left.

Scale an ellipsoidal container to the unit ball. Let the body's Σ then have eigenvalues bₖ, and its
centre coordinates uₖ along their axes. By the S-lemma the body is inside exactly when

    Σₖ uₖ² λ / (λ − bₖ) ≤ 1 − λ     for some λ between max b and 1.

This is plain NumPy, so that a start can be shown before any kernel has compiled.
"""

from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.problem import FIT_TOLERANCE, Container, Shape

_HALVINGS = 44
_ROUNDING = 1e-10  # relative; a body that is outside by less is left alone


def room(container: Container, centers: Floats, sigmas: Floats) -> tuple[Floats, Floats]:
    """The largest factor by which each centre can be multiplied in an ellipsoid, and its λ.

    The factor is 0 for a body that does not fit at the centre. `centers` may have leading axes.
    """
    axes = np.array(container.semi_axes)
    b, frames = np.linalg.eigh(sigmas / np.outer(axes, axes))
    squares = np.einsum("...k,...kl->...l", centers / axes, frames) ** 2 + 1e-300
    top = b[..., -1:]
    fits = top < 1
    b, top = np.where(fits, b, 0.5), np.where(fits, top, 0.5)
    # Maximise (1 − λ) / Σ u² λ/(λ − b); its slope has the sign of Σ u² (b − λ²)/(λ − b)².
    # Any λ gives a factor that is safe. Bisect on the logarithm of λ − max b, which may be tiny.
    below, low, width = top - b, np.log((1 - top) * 1e-14), -np.log(1e-14)
    for _ in range(_HALVINGS):
        width /= 2
        excess = np.exp(low + width)
        slope = (squares * (b - (top + excess) ** 2) / (below + excess) ** 2).sum(-1, keepdims=True)
        low = low + width * (slope > 0)
    excess = np.exp(low)
    multiplier = top + excess
    used = (squares * multiplier / (below + excess)).sum(-1, keepdims=True)
    factor = np.sqrt(np.maximum(1 - multiplier, 0) / used) * fits
    return factor[..., 0], multiplier[..., 0]


def half_widths(sigmas: Floats) -> Floats:
    """How far each body reaches from its centre along each coordinate."""
    return np.asarray(np.sqrt(np.diagonal(sigmas, axis1=-2, axis2=-1)))


def inside(container: Container, centers: Floats, sigmas: Floats, slack: float = 0.0) -> Mask:
    """Which bodies lie in the container, enlarged by the share `slack`."""
    axes = np.array(container.semi_axes) * (1 + slack)
    if container.shape is Shape.BOX:
        return np.asarray((np.abs(centers) + half_widths(sigmas) <= axes).all(axis=-1))
    return room(Container(tuple(axes)), centers, sigmas)[0] >= 1


def near_wall(container: Container, placement: Placement, distance: float) -> Mask:
    """False only for bodies that have at least this distance from the wall all round."""
    # (1 + 1/k) Σ + (1 + k) d² I holds every point within d of the body, for any k > 0.
    k = placement.semi_axes.mean(axis=1)[:, None, None] / distance
    padding = (1 + k) * distance**2 * np.eye(len(container.semi_axes))
    return ~inside(container, placement.centers, (1 + 1 / k) * placement.sigmas + padding)


def move_inside(container: Container, placement: Placement, prescribed: Floats) -> Placement:
    """Draw bodies that stick out towards the centre; first turn those that would not fit there."""
    axes = np.array(container.semi_axes)
    if container.is_ball and not np.ptp(placement.semi_axes, axis=1).any():
        reach = np.linalg.norm(placement.centers, axis=1)
        factor = np.maximum(axes[0] - placement.semi_axes[:, 0], 0) / np.maximum(reach, 1e-300)
    else:
        placement = turn_to_fit(container, placement, prescribed)
        if container.shape is Shape.BOX:
            free = np.maximum(axes - half_widths(placement.sigmas), 0)
            return replace(placement, centers=placement.centers.clip(-free, free))
        factor, _ = room(container, placement.centers, placement.sigmas)
    factor = np.where(factor < 1 - _ROUNDING, factor, 1.0)
    return replace(placement, centers=placement.centers * factor[:, None])


def turn_to_fit(container: Container, placement: Placement, prescribed: Floats) -> Placement:
    """Take bodies that fit nowhere as they lie just far enough towards a pose that does fit."""
    stuck = np.flatnonzero(~_fits_at_center(container, placement.sigmas))
    if not len(stuck):
        return placement
    turns, axes = placement.rotations[stuck], placement.semi_axes[stuck]
    homes = np.array([_home(container, prescribed[i]) for i in stuck])
    path = rotations.path(turns, rotations.nearest_equivalent(homes, turns))

    def partway(share: Floats) -> Placement:
        semi_axes = axes + share[:, None] * (prescribed[stuck] - axes)
        return Placement(placement.centers[stuck], path(share), semi_axes)

    share, width = np.ones(len(stuck)), 1.0
    for _ in range(_HALVINGS):
        width /= 2
        share -= width * _fits_at_center(container, partway(share - width).sigmas)
    turned, all_turns, all_axes = (
        partway(share),
        placement.rotations.copy(),
        placement.semi_axes.copy(),
    )
    all_turns[stuck], all_axes[stuck] = turned.rotations, turned.semi_axes
    return Placement(placement.centers, all_turns, all_axes)


def _fits_at_center(container: Container, sigmas: Floats) -> Mask:
    scaled = sigmas / np.outer(container.semi_axes, container.semi_axes)
    if container.shape is Shape.BOX:
        squared_reach = np.diagonal(scaled, axis1=1, axis2=2).max(axis=1)
    else:
        squared_reach = np.linalg.eigvalsh(scaled)[:, -1]
    return np.asarray(squared_reach <= 1 + 2 * FIT_TOLERANCE)


def _home(container: Container, semi_axes: Floats) -> Floats:
    """An orthogonal matrix with which the body fits at the centre, if it fits at all."""
    axes = np.array(container.semi_axes)
    order = np.argsort(axes, kind="stable")
    home = np.zeros((len(axes), len(axes)))
    home[order, np.argsort(semi_axes, kind="stable")] = 1.0  # longest axis along the longest
    if container.shape is Shape.ELLIPSOID:
        return home
    # In a box, turn what is too wide into the directions that have width to spare.
    for position, wide in enumerate(order):
        for spare in order[:position][::-1]:
            sigma = home * semi_axes**2 @ home.T
            excess = np.diag(sigma) - axes**2
            moved = min(excess[wide], -excess[spare])
            if moved > 0:
                home = rotations.narrowing(sigma, wide, spare, moved) @ home
    return home
