"""How far chains agree, and how many independent cells they are worth (Vehtari et al. 2021).

Draws are arrays of (chains, cells, quantities).
"""

import numpy as np

from ellipsoid_gui.base.arrays import Floats

FEWEST = 8  # draws a chain
_FROZEN = 99.0  # R̂ of chains that each stand still, in different places


def _split(draws: Floats) -> Floats:
    """Each half as a chain, so that a drift shows as disagreement."""
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _variances(draws: Floats) -> tuple[Floats, Floats]:
    """W, within the chains, and var⁺, which counts the spread between them too."""
    n, within = draws.shape[1], draws.var(axis=1, ddof=1).mean(axis=0)
    return within, (n - 1) / n * within + draws.mean(axis=1).var(axis=0, ddof=1)


def _normal_scores(draws: Floats) -> Floats:
    from scipy.special import ndtri  # slow to import

    flat = draws.reshape(-1, draws.shape[2])
    ranks = np.empty(flat.shape)
    for k, column in enumerate(flat.T):
        ordered = np.sort(column)
        ranks[:, k] = (ordered.searchsorted(column) + ordered.searchsorted(column, "right") + 1) / 2
    return np.asarray(ndtri((ranks - 3 / 8) / (len(flat) + 1 / 4)).reshape(draws.shape))


def r_hat(draws: Floats, groups: list[list[int]] | None = None) -> Floats:
    """Rank-normalised split R̂, of location and of spread. It is 1 where the chains agree.

    With `groups` of chains, each has a distribution of its own, and is scaled to the same spread.
    """
    draws = draws.copy()
    for group in groups or ():
        draws[group] /= np.maximum(draws[group].std(axis=(0, 1)), 1e-9)
    draws, values = _split(draws), []
    for each in (draws, np.abs(draws - np.median(draws, axis=(0, 1)))):
        within, total = _variances(_normal_scores(each))
        values.append(np.sqrt((total + 1e-12) / (within + 1e-12)))
    return np.asarray(np.maximum(*values).clip(None, _FROZEN))


def effective_share(draws: Floats) -> Floats:
    """The effective sample size of the mean, over the number of draws: 1 / (1 + 2 Σ ρₜ), at most 1.

    The sum is Geyer's: over pairs of lags, for as long as they are positive, and made to fall.
    """
    draws = _split(draws - draws[:1, :1])  # so that a constant is exactly 0
    n, (within, total) = draws.shape[1], _variances(draws)
    spectra = np.fft.rfft(draws - draws.mean(axis=1, keepdims=True), 2 * n, axis=1)
    covariances = np.fft.irfft(np.abs(spectra) ** 2, axis=1)[:, : n - n % 2].mean(axis=0) / n
    rho = 1 - (within - covariances) / np.maximum(total, 1e-300)
    rho[0] = 1.0
    time = 2 * np.minimum.accumulate((rho[::2] + rho[1::2]).clip(0)).sum(axis=0) - 1
    return np.where(total > 0, 1 / time.clip(1), 1.0)
