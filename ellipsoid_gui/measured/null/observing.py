"""A model cell, seen as one real cell was: the same copies, as many points, the same fit."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.measured.null.geometries import FLAWLESS, Flaws
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.genome.signals import copies_by_paint, signals
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Container, Problem

_MANY = 100  # points, beyond which their mean is normal and their covariance exact
_UNIT_BALL = Container((1.0, 1.0, 1.0))


@dataclass(frozen=True, eq=False)
class Sight:
    """Model cells as they were observed, with the territories of the measured population."""

    cells: Cells  # for positions; a fitted nucleus is stretched to the real one's proportions
    centers: Floats  # for distances
    axes: Floats  # (cells, 3): each nucleus as it appears, the longest axis first
    scatter: Floats  # (cells, 3), as in an `Observation`, along those axes


@dataclass(frozen=True, eq=False)
class Merging:
    """How homologs would be seen, if those that touch cannot be told apart.

    A pair that touches gives one signal; one that does not loses a copy with the chance `missed`.
    So a real cell with two signals is set against pairs that do not touch, and one with a single
    signal against those that do, or that lost a copy.
    """

    touching: Mask  # (model cells, territories): whether it touches its homolog
    partners: Ints  # of each territory; itself, unless it has exactly one homolog
    missed: Floats  # of each territory

    @classmethod
    def of(
        cls, model: Cells, problem: Problem, alone: Mapping[str, float], flat: bool
    ) -> "Merging":
        """Find which homologs of the model cells touch, and how often a copy is missed.

        `alone` is, by `name_key`, the share of the real cells that show one copy only.
        """
        assert model.rotations is not None and model.semi_axes is not None
        partners, shares = np.arange(len(problem.bodies)), np.zeros(len(problem.bodies))
        for key, copies in copies_by_paint(problem, alone).items():
            if len(copies) == 2:
                partners[copies], shares[copies] = copies[::-1], alone[key]
        own = np.flatnonzero(partners != np.arange(len(partners)))
        seen = np.argsort(np.negative(model.container.semi_axes), kind="stable")[: 3 - flat]
        stretches = (model.rotations * model.semi_axes[..., None, :])[..., seen, :]
        sigmas, other = stretches @ stretches.mT, partners[own]
        gaps = (model.centers[:, own] - model.centers[:, other])[..., seen, None]
        # Perram and Wertheim's contact function, at λ = ½ as for two bodies of one size.
        form = gaps.mT @ np.linalg.solve(sigmas[:, own] + sigmas[:, other], gaps)
        touching = np.zeros(model.centers.shape[:2], bool)
        touching[:, own] = form[..., 0, 0] < 2
        chance = touching.mean(axis=0)
        return cls(touching, partners, ((shares - chance) / np.maximum(1 - chance, 1e-9)).clip(0))


class Observer:
    """Observes model cells as one real cell was, in `draws` ways that its points might fall.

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
        self._axes = np.sort(real.container.semi_axes)[::-1]
        self._territories = np.flatnonzero(real.present[0])
        copies, shares = model.chromosomes.copies_by_key, model.volumes / model.volumes.sum()
        bodies, laps, counts, known = [], [], [], []
        turn, taken = random.integers(720720, size=draws), Counter[str]()  # 720720 = lcm(1 … 16)
        keys = genomes.counterparts(measured.chromosomes.names, model.chromosomes.names)
        lit = signals(measured, model)
        names = [measured.bodies[k].chromosome for k in self._territories]
        for k, name in zip(self._territories, names, strict=True):
            own = lit[name].bodies or random.choice(len(shares), draws, p=shares)
            key = name if genomes.is_arm(name) else keys[name]  # two arms share their copies
            bodies.append(np.take(own, (turn + taken[key]) % len(own)))
            laps.append(taken[key] // len(own))  # a copy too many comes from another model cell
            counts.append(self._seen.counts[k])
            known.append(bool(lit[name].bodies))
            taken[key] += 1
        for name, count in self._seen.loose.items() if self._seen.fitted else ():
            own = copies.get(name_key(name), list(range(len(shares))))
            parts = random.multinomial(count, shares[own] / shares[own].sum())
            bodies += [np.full(draws, own[k]) for k in np.flatnonzero(parts)]
            counts += list(parts[parts > 0])
        self._bodies, self._known = np.transpose(bodies), np.array(known)
        self._laps = np.pad(laps, (0, len(counts) - len(laps)))
        self._alone = np.array([names.count(name) == 1 for name in names])
        self._counts = np.array(counts, float)
        self._weights = np.tile(self._counts, (draws, 1))
        self._means: Floats = np.zeros((draws, len(counts), 3))
        self._covariances: Floats | None = None
        if self._seen.detail is Detail.POINTS:
            self._means, self._covariances = _ball_moments(np.array(counts), draws, random)
        elif self._seen.detail in (Detail.SHAPES, Detail.SHELLS):
            self._weights = shares[self._bodies]
            self._covariances = np.broadcast_to(np.eye(3) / 5, (*self._means.shape, 3))
            self._shaped = real.present[0]
        self._weights /= self._weights.sum(axis=1, keepdims=True)
        aside = random.spawn(1)[0]  # so that the other numbers are the same with or without flaws
        self._slips, self._lots = aside.normal(size=self._weights.shape), aside.random(draws)

    def see(
        self,
        model: Cells,
        picks: Ints,
        draws: Ints,
        widening: float = 1.0,
        shapes: bool = False,
        flaws: Flaws = FLAWLESS,
        merging: Merging | None = None,
    ) -> Sight:
        """Observe model cell `picks[k]` by draw `draws[k]`, with territories wider by `widening`.

        The lengths of `flaws` are in the model's units. Where `merging` says that a chromosome
        cannot have been seen as the real one was, it is lacking.
        """
        assert model.rotations is not None and model.semi_axes is not None
        where = (
            (picks[:, None] + self._laps * (len(model) // 2 - 1)) % len(model),
            self._bodies[draws],
        )
        order = np.argsort(np.negative(model.container.semi_axes), kind="stable")
        stretches = widening * model.rotations[where] * model.semi_axes[where][..., None, :]
        centers = model.centers[where] + np.einsum("cpij,cpj->cpi", stretches, self._means[draws])
        own, weights = np.zeros_like(stretches), self._weights[draws]
        if self._covariances is not None:
            own = stretches @ self._covariances[draws] @ stretches.mT
        copies = slice(len(self._territories))
        lacking = np.zeros((len(picks), len(self._territories)), bool)
        if flaws.merged and merging is not None:
            lacking = self._merge(centers, own, model, where, merging, self._lots[draws])
        if flaws.z_error:
            z = order[2]
            centers[..., z] += flaws.z_error * self._slips[draws] / np.sqrt(self._counts)
            own[..., z, z] += flaws.z_error**2 * (1 - 1 / self._counts)
        if flaws.outline_error:  # the true nucleus lies that far inside the one that was drawn
            shrink = (1 - flaws.outline_error / np.array(model.container.semi_axes)).clip(0.5, 1.5)
            centers, own = centers * shrink, own * np.outer(shrink, shrink)
        if self._seen.projected:
            centers[..., order[2]] = 0.0
        within = np.einsum("cp,cpij->cij", weights[:, copies], own[:, copies])
        if self._seen.fitted:
            centers = centers - np.einsum("cp,cpi->ci", weights, centers)[:, None]
            between = centers.mT * weights[:, None] @ centers
            variances, frames = np.linalg.eigh(between + np.einsum("cp,cpij->cij", weights, own))
            axes = np.sqrt(5 * variances[:, ::-1].clip(1e-12 * variances[:, 2:]))
            frames = frames[:, :, ::-1]
            # Depths and shells depend on the nucleus's proportions, so it gets the real one's.
            like = self._axes * np.linalg.norm(axes, axis=1).mean() / np.linalg.norm(self._axes)
            container, into = Container(tuple(like)), frames * (like / axes)[:, None]
        else:
            axes = np.tile(np.take(model.container.semi_axes, order), (len(picks), 1))
            container, into, frames = model.container, np.eye(3)[None], np.eye(3)[None, :, order]
        centers = np.where(lacking[..., None], np.nan, centers[:, copies])
        cells = Cells(container, self._padded(centers @ into))
        if shapes:
            variances, turns = np.linalg.eigh(into.mT[:, None] @ own[:, copies] @ into[:, None])
            semi_axes = self._padded(np.sqrt(5 * variances.clip(0)))
            semi_axes[~(self._shaped & cells.present)] = np.nan
            cells = replace(cells, rotations=self._padded(turns), semi_axes=semi_axes)
        scatter = np.diagonal(frames.mT @ within @ frames, axis1=1, axis2=2)
        return Sight(cells, self._padded(centers), axes, scatter)

    def _merge(
        self,
        centers: Floats,
        own: Floats,
        model: Cells,
        where: tuple[Ints, Ints],
        merging: Merging,
        lots: Floats,
    ) -> Mask:
        """Move each single signal that touches its homolog between the two, and widen it.

        Returns the copies that cannot have been seen as the real ones were.
        """
        count = len(self._territories)
        cells, bodies = (each[:, :count] for each in where)
        touching, partners = merging.touching[cells, bodies], merging.partners[bodies]
        half = (model.centers[cells, partners] - model.centers[cells, bodies]) / 2
        half *= (touching & self._alone)[..., None]
        centers[:, :count] += half
        if self._covariances is not None:
            own[:, :count] += half[..., None] * half[..., None, :]
        missed = (lots[:, None] < merging.missed[bodies]) | (partners == bodies)
        return np.where(self._alone, ~(touching | missed), touching)

    def _padded(self, of_copies: Floats) -> Floats:
        """Spread the copies' values over all territories: NaN for what the cell or model lacks."""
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
