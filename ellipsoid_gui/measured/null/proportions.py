"""In which nuclei to run the model, so that each measured cell is met in its own.

The model scales with its nucleus, so only proportions matter: log(a/b) and log(b/c) for the
semi-axes a ≥ b ≥ c. It is run at the nodes of a grid of those, and a cell gets a weight on each.

A nucleus fitted to few points is not the true one. Noise makes a sphere look long, and a flat one
looks flatter, since territories keep off the wall. So the proportions are inferred: model cells in
each candidate are seen as the real cell was, which tells how likely its fit is there, and the
population as a whole says how common each candidate is (empirical Bayes).
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.genome.human import DEFAULT_VOLUME
from ellipsoid_gui.model.problem import Container

STEP = 0.25
_FLATTEST = 3.0  # either logarithm; a fit beyond it is noise
_CORNERS = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])
_FINER = 4  # candidates along the side of a square
_COVERED = 0.95  # of the cells' votes for squares
_MOST_SQUARES = 24
_ROUNDS = 200  # of expectation-maximisation


def of_axes(axes: Floats) -> Floats:
    return np.asarray(np.diff(np.log(np.sort(axes)))[..., ::-1])


def nucleus(proportions: Sequence[float] | Floats) -> Container:
    long, flat = proportions
    return Container((np.exp(long + flat), np.exp(flat), 1.0)).resized(DEFAULT_VOLUME)


def interpolated(proportions: Floats) -> tuple[Floats, Floats]:
    """The grid's nodes around these proportions, and each one's bilinear weights on them."""
    places = proportions / STEP
    corners = np.floor(places)[:, None] + _CORNERS
    shares = np.prod(1 - np.abs(places[:, None] - corners), axis=2)
    rows, columns = np.nonzero(shares > 1e-9)
    nodes, which = np.unique(corners[rows, columns], axis=0, return_inverse=True)
    weights = np.zeros((len(places), len(nodes)))
    weights[rows, which.ravel()] = shares[rows, columns]
    return STEP * nodes, weights


def of_measured(proportions: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights for nuclei that are known. A few distinct ones are their own nodes."""
    nodes, weights = interpolated(proportions)
    own, which = np.unique(proportions.round(2), axis=0, return_inverse=True)
    return (own, np.eye(len(own))[which.ravel()]) if len(own) <= len(nodes) else (nodes, weights)


def candidates(fitted: Floats, copies: Floats) -> Floats:
    """The true proportions of nuclei that may lie behind these fitted ones.

    They are as round, or rounder by as much as a fit to
    so many copies may err. A cell with more copies has more of a say."""
    votes: dict[tuple[int, ...], float] = defaultdict(float)
    for own, count in zip(fitted.clip(0, _FLATTEST), copies, strict=True):
        for shift in product((0.0, 1.3 / np.sqrt(count)), repeat=2):
            votes[tuple(((own - shift).clip(0) // STEP).astype(int))] += count
    squares = sorted(votes, key=lambda square: -votes[square])
    covered = np.cumsum([votes[square] for square in squares]) / sum(votes.values())
    chosen = np.array(squares[: min(int(covered.searchsorted(_COVERED)) + 1, _MOST_SQUARES)])
    inner = np.array(list(product(np.linspace(0, 1, _FINER + 1), repeat=2)))
    return np.asarray(STEP * np.unique((chosen[:, None] + inner).reshape(-1, 2), axis=0))


def posterior(fitted: Floats, means: Floats, variances: Floats, between: Floats) -> Floats:
    """Each cell's posterior weights on the nodes.

    `means` (cells, nodes, 2) and `variances` (cells, 2) are those of the fit to model cells, and
    `between` (candidates, nodes) interpolates. A fit is taken to err as Student's t with 8 degrees
    of freedom, so that an odd one does not choose the candidates.
    """
    squares = sum(
        (fitted[:, k, None] - means[..., k] @ between.T) ** 2 / variances[:, k, None]
        for k in (0, 1)
    )
    likelihood = (1 + np.asarray(squares) / 8) ** -5.0
    likelihood /= likelihood.max(axis=1, keepdims=True)
    prior = np.full(len(between), 1 / len(between))
    for _ in range(_ROUNDS):
        prior = prior * (likelihood.T @ (1 / (likelihood @ prior))) / len(fitted)
    return np.asarray(likelihood * prior / (likelihood @ prior)[:, None] @ between)
