"""All overlaps of a placement, from the compiled kernel."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.cores import thread_count
from ellipsoid_gui.geometry import rotations
from ellipsoid_gui.geometry.neighbours import candidates
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.solver.engines.subproblems import Checkpoint, Linearisation, NumericalFailure
from ellipsoid_gui.solver.kernels.overlap import Meetings, meet, solve_overlaps

TOLERANCE = 1e-8  # duality gap, as a share of the smaller body's sum of semi-axes
_WORST_GAP = 1e-5  # beyond what was asked for; rounding can end a very thin pair early
_PAIRS_A_THREAD = 600  # fewer do not repay starting one


def in_space(centers: Floats, sigmas: Floats) -> tuple[Floats, Floats]:
    """Writable copies in three dimensions. Ellipses get a third axis, which the kernel ignores."""
    count, dimension = centers.shape
    all_centers, all_sigmas = np.zeros((count, 3)), np.zeros((count, 3, 3))
    all_sigmas[:, 2, 2] = sigmas[:, 0, 0]
    all_centers[:, :dimension], all_sigmas[:, :dimension, :dimension] = centers, sigmas
    return all_centers, all_sigmas


def solve_pairs(
    centers: Floats,
    sigmas: Floats,
    sizes: Floats,
    pairs: Ints,
    dimension: int,
    tolerance: float,
) -> tuple[Ints, Floats, Floats, Floats]:
    """The pairs that overlap, with values and gradients."""
    pairs, inner, center_grad, sigma_grad, gaps = _solve(
        centers, sigmas, sizes, pairs, dimension, tolerance
    )
    if not gaps.max(initial=0.0) <= tolerance + _WORST_GAP:
        raise NumericalFailure(f"an overlap was left with a relative error of {gaps.max():.1g}")
    return pairs, inner[:, 0, 0] + inner[:, 1, 1] + inner[:, 2, 2], center_grad, sigma_grad


def _solve(
    centers: Floats, sigmas: Floats, sizes: Floats, pairs: Ints, dimension: int, tolerance: float
) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    firsts, seconds = both = np.empty((2, len(pairs)), np.int64)
    meetings = Meetings(firsts, seconds, *(np.empty((len(pairs), *s)) for s in ((), (2, 3), ())))
    count = meet(centers, sigmas, sizes, pairs, meetings)
    inner, center_grad, sigma_grad, gaps = found = [
        np.empty((count, *shape)) for shape in ((3, 4), (3,), (2, 3, 3), ())
    ]

    def solve(part: slice) -> None:
        given = Meetings._make(rows[part] for rows in meetings)
        solve_overlaps(sigmas, given, dimension, tolerance, tuple(rows[part] for rows in found))

    threads = count // _PAIRS_A_THREAD
    if threads > 1 and (threads := min(threads, thread_count())) > 1:
        parts = [slice(count * k // threads, count * (k + 1) // threads) for k in range(threads)]
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(solve, parts))
    else:
        solve(slice(count))
    return both.T[:count].copy(), inner, center_grad, sigma_grad, gaps


def overlaps(placement: Placement, checkpoint: Checkpoint = lambda: None) -> Linearisation:
    checkpoint()
    d = placement.centers.shape[1]
    centers, sigmas = in_space(placement.centers, placement.sigmas)
    pairs, values, center_grad, sigma_grad = solve_pairs(
        centers, sigmas, placement.semi_axes.sum(axis=1), candidates(placement), d, TOLERANCE
    )
    return Linearisation(pairs, values, center_grad[:, :d], sigma_grad[..., :d, :d]).only(
        values > 0
    )


def inscribed(placement: Placement, pairs: Ints) -> tuple[Ints, Placement]:
    """Those of the pairs that overlap, and for each the ellipsoid that measures its overlap."""
    d, sizes = placement.centers.shape[1], placement.semi_axes.sum(axis=1)
    centers, sigmas = in_space(placement.centers, placement.sigmas)
    pairs, inner, *_ = _solve(centers, sigmas, sizes, np.array(pairs, np.int64), d, TOLERANCE)
    semi_axes, frames = np.linalg.eigh(inner[:, :d, :d])
    middles = placement.centers[pairs[:, 0]] + inner[:, :d, 3]
    return pairs, Placement(middles, rotations.proper(frames), np.abs(semi_axes))
