"""A model cell, seen as one real cell was: the same copies, as many points, the same fit."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Container, Problem

_MANY = 100  # points, beyond which their mean is normal and their covariance exact
_UNIT_BALL = Container((1.0, 1.0, 1.0))


@dataclass(frozen=True, eq=False)
class Sight:
    """Some model cells as they were seen. Territories are those of the measured population."""

    cells: Cells  # for radial positions; a fitted nucleus is stretched to the unit ball
    centers: Floats  # for distances
    axes: Floats  # (cells, 3): each nucleus as it appears, the longest axis first
    scatter: Floats  # (cells, 3), as in an `Observation`, along those axes


class Observer:
    """Holds `draws` ways in which the real cell's points might have fallen.

    Each part of the real cell (a copy, or some loose points) gets a body of the model, and the mean
    and covariance of as many points in the unit ball, which that body's shape then stretches.
    """

    def __init__(
        self,
        real: Cells,
        measured: Problem,
        model: Problem,
        draws: int,
        random: np.random.Generator,
    ) -> None:
        assert real.observation is not None
        self._seen, self._shaped = real.observation, real.shaped[0]
        self._territories = np.flatnonzero(real.present[0])
        copies, shares = model.chromosomes.copies_by_key, model.volumes / model.volumes.sum()
        bodies, laps, counts, known = [], [], [], []
        turn, taken = random.integers(720720, size=draws), Counter[str]()  # 720720 = lcm(1 … 16)

        keys = genomes.counterparts(measured.chromosomes.names, model.chromosomes.names)

        def add(name: str, count: int) -> None:
            own = copies.get(keys[name]) or random.choice(len(shares), draws, p=shares)
            key = name if genomes.is_arm(name) else keys[name]  # two arms share their copies
            bodies.append(np.take(own, (turn + taken[key]) % len(own)))
            laps.append(taken[key] // len(own))  # a copy too many comes from another model cell
            counts.append(count)
            taken[key] += 1

        for k in self._territories:
            add(name := measured.bodies[k].chromosome, self._seen.counts[k])
            known.append(keys[name] in copies)
        for name, count in self._seen.loose.items() if self._seen.fitted else ():
            own = copies.get(name_key(name), list(range(len(shares))))
            parts = random.multinomial(count, shares[own] / shares[own].sum())
            bodies += [np.full(draws, own[k]) for k in np.flatnonzero(parts)]
            counts += list(parts[parts > 0])
        self._bodies, self._known = np.transpose(bodies), np.array(known)
        self._laps = np.pad(laps, (0, len(counts) - len(laps)))
        self._weights = np.tile(np.array(counts, float), (draws, 1))
        self._means: Floats = np.zeros((draws, len(counts), 3))
        self._covariances: Floats | None = None
        if self._seen.detail is Detail.POINTS:
            self._means, self._covariances = _ball_moments(np.array(counts), draws, random)
        elif self._seen.detail is Detail.SHAPES:
            self._weights = shares[self._bodies]
            self._covariances = np.broadcast_to(np.eye(3) / 5, (*self._means.shape, 3))
        self._weights /= self._weights.sum(axis=1, keepdims=True)

    def see(
        self, model: Cells, picks: Ints, draws: Ints, widening: float = 1.0, shapes: bool = False
    ) -> Sight:
        """The cell `picks[k]` in the way `draws[k]`, with territories that look so much wider."""
        assert model.rotations is not None and model.semi_axes is not None
        where = (
            (picks[:, None] + self._laps * (len(model) // 2 - 1)) % len(model),
            self._bodies[draws],
        )
        stretches = widening * model.rotations[where] * model.semi_axes[where][..., None, :]
        centers = model.centers[where] + np.einsum("cpij,cpj->cpi", stretches, self._means[draws])
        own, weights = np.zeros_like(stretches), self._weights[draws]
        if self._covariances is not None:
            own = stretches @ self._covariances[draws] @ stretches.mT
        copies = slice(len(self._territories))
        within = np.einsum("cp,cpij->cij", weights[:, copies], own[:, copies])
        if self._seen.fitted:
            centers = centers - np.einsum("cp,cpi->ci", weights, centers)[:, None]
            between = centers.mT * weights[:, None] @ centers
            variances, frames = np.linalg.eigh(between + np.einsum("cp,cpij->cij", weights, own))
            axes = np.sqrt(5 * variances[:, ::-1].clip(1e-12 * variances[:, 2:]))
            frames = frames[:, :, ::-1]
            container, into = _UNIT_BALL, frames / axes[:, None]
        else:
            order = np.argsort(np.negative(model.container.semi_axes), kind="stable")
            axes = np.tile(np.take(model.container.semi_axes, order), (len(picks), 1))
            container, into, frames = model.container, np.eye(3)[None], np.eye(3)[None, :, order]
        cells = Cells(container, self._padded(centers[:, copies] @ into))
        if shapes:
            variances, turns = np.linalg.eigh(into.mT[:, None] @ own[:, copies] @ into[:, None])
            semi_axes = self._padded(np.sqrt(5 * variances.clip(0)))
            semi_axes[:, ~self._shaped] = np.nan
            cells = Cells(container, cells.centers, self._padded(turns), semi_axes)
        scatter = np.diagonal(frames.mT @ within @ frames, axis1=1, axis2=2)
        return Sight(cells, self._padded(centers[:, copies]), axes, scatter)

    def _padded(self, of_copies: Floats) -> Floats:
        """NaN for what the real cell lacks, or the model."""
        padded = np.full((len(of_copies), len(self._shaped), *of_copies.shape[2:]), np.nan)
        padded[:, self._territories[self._known]] = of_copies[:, self._known]
        return padded


def _ball_moments(counts: Ints, draws: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The mean and the covariance (over n) of each count of uniform points in the unit ball."""
    means = random.normal(size=(draws, len(counts), 3)) / np.sqrt(5 * counts)[:, None]
    covariances = np.tile(np.eye(3) / 5, (draws, len(counts), 1, 1))
    if (few := counts <= _MANY).any():
        sizes = counts[few]
        points = _UNIT_BALL.nucleus.random_points(random, draws * sizes.sum()).reshape(draws, -1, 3)
        firsts = np.cumsum(sizes) - sizes
        means[:, few] = mean = np.add.reduceat(points, firsts, axis=1) / sizes[:, None]
        offsets = points - np.repeat(mean, sizes, axis=1)
        squares = np.add.reduceat(offsets[..., None] * offsets[..., None, :], firsts, axis=1)
        covariances[:, few] = squares / sizes[:, None, None]
    return means, covariances
