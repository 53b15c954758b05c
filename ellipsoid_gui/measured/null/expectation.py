"""What a model expects of each measured cell: in its own nucleus, and seen as it was seen."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Ints, Mask
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.measured.null.geometries import FLAWLESS, Flaws
from ellipsoid_gui.measured.null.model_cells import joined
from ellipsoid_gui.measured.null.observing import Merging, Observer, Sight
from ellipsoid_gui.measured.questions import Questions
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.populations.estimates import Estimate

Progress = Callable[[float, str], None]  # the share that is done, and of what. It may raise

DRAWS = 64  # model cells that are seen for each real one
_BATCHES = 8  # stretches of each chain, whose means tell the error of the model's own mean
_EXAMPLES = 4000
_MOST_WAITING = 40  # sights; any more would only take memory
_COVERED = 5  # chosen cells that answer each question, if so many do


@dataclass(frozen=True, eq=False)
class Match:
    """Model cells in some nuclei, and how much each nucleus stands for each measured cell."""

    problem: Problem  # the model's territories
    cells: Sequence[Cells]
    weights: Floats  # (measured cells, nuclei)
    widening: float = 1.0  # of a territory as it is seen


@dataclass(frozen=True, eq=False)
class Expectation:
    """What a model expects of some measured cells. The last axis is that of the `Questions`."""

    means: Floats  # for each measured cell
    variances: Floats  # of one model cell seen like it
    batches: Floats  # (cells, batches, columns): its mean over each stretch of the chains
    examples: Floats  # (cells, some, columns): model cells, as they were seen

    def error(self, cells: Mask | slice = slice(None)) -> Floats:
        """The standard error of the mean over these cells, for having only so many model cells."""
        count = np.maximum((~np.isnan(self.means[cells])).sum(axis=0), 1)
        batches = np.nan_to_num(self.batches[cells]).sum(axis=0) / count
        return np.asarray(batches.std(axis=0, ddof=1) / math.sqrt(_BATCHES))


def stage(progress: Progress, text: str, first: float, span: float) -> Callable[[float], None]:
    """A progress callback for one stage, which takes this `span` of the whole."""
    return lambda share: progress(first + span * share, text)


def observers(
    real: Sequence[Cells], measured: Problem, model: Problem, draws: int, seed: int
) -> Iterator[tuple[Observer, np.random.Generator]]:
    for k, cell in enumerate(real):
        random = stream(seed, Purpose.OBSERVATION, draws, k)
        yield Observer(cell, measured, model, draws, random), random


def expect(
    real: Sequence[Cells],
    questions: Questions,
    match: Match,
    seed: int,
    progress: Callable[[float], None] = lambda _: None,
    flaws: Sequence[Flaws] = (FLAWLESS,),
    draws: int = DRAWS,
    alone: Mapping[str, float] | None = None,
) -> list[Expectation]:
    """What the model expects of real cells under each of the `flaws`, from one set of its cells.

    `alone` is needed for merged homologs: see `Merging`.
    """
    answers = [_Answers(questions, len(real), draws, each.over_stain) for each in flaws]
    batch, shapes = np.arange(draws) % _BATCHES, questions.quantity.needs_shape
    flat, kept, examples = _is_projected(real[0]), -(-_EXAMPLES // len(real)), []
    mergings = [
        Merging.of(each, match.problem, alone, flat) if alone else None for each in match.cells
    ]
    model_sizes = [_nuclear_length(real[0], each.container) for each in match.cells]
    seeing = observers(real, questions.problem, match.problem, draws, seed)
    scales = np.empty((len(flaws), len(real)))
    for i, (cell, (observer, random)) in enumerate(zip(real, seeing, strict=True)):
        progress(i / len(real))
        evenly = (np.arange(draws) + random.random()) / draws * match.weights[i].sum()
        nuclei = np.cumsum(match.weights[i])[:-1].searchsorted(evenly, "right")
        own, sizes = _nuclear_length(cell, cell.container), np.empty((len(flaws), draws))
        for k in np.unique(nuclei):
            model, chosen = match.cells[k], np.flatnonzero(nuclei == k)
            picks = (batch[chosen] + random.random(len(chosen))) * len(model) / _BATCHES
            # Without a unit, the nucleus is taken to be as large as the model's.
            scale = model_sizes[k] / own if questions.problem.units == "µm" else 1.0
            for f, flaw in enumerate(flaws):
                how = match.widening, shapes, flaw.scaled(scale), mergings[k]
                sight = observer.see(model, picks.astype(int), chosen, *how)
                answers[f].add(i * draws + chosen, sight)
                fits = np.linalg.norm(sight.axes, axis=-1) if _is_fitted(cell) else model_sizes[k]
                sizes[f, chosen] = fits
        # By the mean size: one fit's errs with its distances, and the real one's does too.
        scales[:, i] = own / sizes.mean(axis=1)
        examples.append(random.permutation(draws)[:kept])
    factors = np.where(questions.are_lengths, scales[..., None, None], 1.0)
    return [
        _expectation_of(f * a.all(), np.array(examples))
        for f, a in zip(factors, answers, strict=True)
    ]


class _Answers:
    """Collects the values of observed model cells. Those in one nucleus are measured together."""

    def __init__(self, questions: Questions, cells: int, draws: int, over_stain: bool) -> None:
        self._questions, self._over_stain = questions, over_stain
        self._values = np.empty((cells, draws, len(questions.columns)))
        self._waiting: dict[Container, list[tuple[Ints, Sight]]] = defaultdict(list)

    def add(self, places: Ints, sight: Sight) -> None:
        """Add observed model cells.

        `places` count through the draws of one real cell after another.
        """
        self._waiting[sight.cells.container].append((places, sight))
        if sum(map(len, self._waiting.values())) >= _MOST_WAITING:
            self.all()

    def all(self) -> Floats:
        """The answers so far, as (real cells, draws, columns)."""
        while self._waiting:
            places, sights = zip(*self._waiting.popitem()[1], strict=True)
            cells, centers = (
                joined([s.cells for s in sights]),
                np.vstack([s.centers for s in sights]),
            )
            found = self._questions.answers(cells, centers, self._over_stain)
            self._values.reshape(-1, found.shape[1])[np.concatenate(places)] = found
        return self._values


def _expectation_of(answers: Floats, examples: Ints) -> Expectation:
    """Sum up (cells, draws, columns) as an expectation.

    A draw that cannot have been seen is NaN.
    """
    cells, _, columns = answers.shape
    each = Estimate.of_columns(answers.transpose(1, 0, 2))
    batches = Estimate.of_columns(answers.reshape(cells, -1, _BATCHES, columns).swapaxes(0, 1))
    chosen = np.take_along_axis(answers, examples[..., None], axis=1)
    return Expectation(each.mean, each.sd**2, batches.mean, chosen)


def _is_projected(real: Cells) -> bool:
    return real.observation is not None and real.observation.projected


def _is_fitted(real: Cells) -> bool:
    return real.observation is not None and real.observation.fitted


def _nuclear_length(real: Cells, container: Container) -> float:
    """A length of a nucleus, found as that of the real cell was."""
    if _is_fitted(real):
        return float(np.linalg.norm(container.semi_axes))
    if _is_projected(real):
        return math.sqrt(math.prod(sorted(container.fitted().semi_axes)[1:]))
    return math.cbrt(container.volume)


def representatives(real: Sequence[Cells], known: Mask, count: int) -> Ints:
    """The places of about `count` cells that stand for all, and that answer every question.

    `known` says which questions each cell answers. Cells are sorted by the copies that they have,
    and taken at even steps, so that each kind is there in proportion.
    """
    if len(real) <= count:
        return np.arange(len(real))
    present = np.vstack([cells.present for cells in real])
    order = np.lexsort([[cells.container.volume for cells in real], *present.T])
    chosen = np.zeros(len(real), bool)
    chosen[order[((np.arange(count) + 0.5) * len(real) / count).astype(int)]] = True
    for column in known.T:
        lacking = max(_COVERED - int((column & chosen).sum()), 0)
        chosen[np.flatnonzero(column & ~chosen)[:lacking]] = True
    return np.flatnonzero(chosen)


def extended(means: Floats, chosen: Ints, real: Sequence[Cells], questions: Questions) -> Floats:
    """Extend the expected `means` of the chosen cells to all cells.

    It changes smoothly with a cell's nucleus and with the copies and points that it has. So a
    regression on those serves where the cells are too many to be seen one by one.
    """
    if len(chosen) == len(real):
        return means
    chromosomes = questions.problem.chromosomes
    counts = np.array([cells.observation.counts for cells in real if cells.observation], float)
    copies = chromosomes.means((counts > 0) * 1.0)
    noise = np.nan_to_num(chromosomes.means(1 / np.where(counts > 0, counts, np.nan)))
    logs = np.log([np.sort(cells.container.fitted().semi_axes) for cells in real])
    found = np.full((len(real), len(questions.columns)), np.nan)
    for k, (_, names) in enumerate(questions.columns):
        own = [chromosomes.names.index(name) for name in names]
        x = np.column_stack([np.ones(len(real)), logs, copies[:, own], noise[:, own]])
        size = np.exp(logs.mean(axis=1)) if questions.are_lengths[k] else np.ones(len(real))
        if (known := ~np.isnan(means[:, k])).any():
            rows = chosen[known]
            found[:, k] = size * (x @ np.linalg.lstsq(x[rows], means[known, k] / size[rows])[0])
    return found
