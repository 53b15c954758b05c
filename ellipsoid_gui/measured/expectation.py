"""What a model expects of each measured cell: in its own nucleus, and seen as it was seen."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.measured import proportions
from ellipsoid_gui.measured.model_cells import BLOCK, ModelCells, Node
from ellipsoid_gui.measured.observing import Observer
from ellipsoid_gui.measured.questions import Questions
from ellipsoid_gui.model.genome.karyotype import USUAL_FILL
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Container, Problem

Progress = Callable[[float, str], None]  # the share that is done, and of what. It may raise

_DRAWS = 64  # model cells that are seen for each real one
_BATCHES = 8  # stretches of each chain, whose means tell the error of the model's own mean
_PER_CELL, _FEWEST, _MOST = 10, 400, 8000  # model cells: for each real one, and in all
_EXAMPLES = 4000
_FILL_STEP, _FILL_STEPS = 1.15, (-8, 5)  # the model is run from 29% to 179% full
_ENOUGH_POINTS = 100  # beyond the first of each copy, to tell how large the territories are


@dataclass(frozen=True, eq=False)
class Expectation:
    """What a model expects of measured cells. All arrays have the columns of the `Questions`."""

    means: Floats  # for each measured cell
    variances: Floats  # of one model cell seen like it
    error: Floats  # of the mean over all, for having only so many model cells
    examples: Floats  # some model cells, as they were seen


@dataclass(frozen=True, eq=False)
class Match:
    """Model cells in some nuclei, and how much each nucleus stands for each measured cell."""

    problem: Problem  # the model's territories
    cells: Sequence[Cells]
    weights: Floats  # (measured cells, nuclei)
    widening: float = 1.0  # of a territory as it is seen
    fill: float | None = None  # that the size of the measured territories stands for


def _observers(
    real: Sequence[Cells], measured: Problem, model: Problem, draws: int, seed: int
) -> Iterator[tuple[Observer, np.random.Generator]]:
    for k, cell in enumerate(real):
        random = stream(seed, Purpose.OBSERVATION, draws, k)
        yield Observer(cell, measured, model, draws, random), random


def _shares(scatter: Floats, axes: Floats, projected: bool) -> Floats:
    """How much of the nucleus's second moment lies within copies. The longest axis is first."""
    return np.asarray((5 * scatter / axes**2)[..., : 2 if projected else 3].mean(axis=-1))


class Matcher:
    """Finds the nuclei in which to run the model, and how full they are.

    The fill is chosen so that points scatter about their copy's centre as much as in the real
    cells. With a fitted nucleus, any other would move all chromosomes in or out together.
    """

    def __init__(
        self, real: Sequence[Cells], questions: Questions, source: ModelCells, progress: Progress
    ) -> None:
        self._real, self._questions, self._source = real, questions, source
        self._seen = [cell.observation for cell in real if cell.observation]
        self._progress, self._fitted = progress, self._seen[0].fitted
        self._axes = np.array([cell.container.semi_axes for cell in real])
        self._proportions = proportions.of_axes(self._axes)
        self._containers: list[Container]
        self._weights: Floats
        if self._fitted:
            copies = np.array([cell.present.sum() for cell in real], float)
            candidates = proportions.candidates(self._proportions, copies)
            nodes, self._between = proportions.interpolated(candidates)
            self._weights = np.ones((len(real), len(nodes)))
        elif all(cell.container.is_ellipsoid for cell in real):
            nodes, self._weights = proportions.of_measured(self._proportions)
        else:
            self._containers, self._weights = [cell.container for cell in real], np.eye(len(real))
            return
        self._containers = list(map(proportions.nucleus, nodes))

    def match(self, fill: float | None) -> Match:
        """At this fill, or else at that which the cells show, or else at the usual one."""
        shown, widening, weights = None, 1.0, self._weights
        if fill is None and self._tells_sizes():
            fill, _, _ = self._fill(USUAL_FILL, roughly=True)
            fill, weights, ratio = self._fill(fill, roughly=False)
            shown = fill * ratio**1.5
            widening = float(np.clip(math.sqrt(ratio), _FILL_STEP**-0.5, _FILL_STEP**0.5))
        elif self._fitted:
            weights, _ = self._pilot(fill or USUAL_FILL)
        total = np.clip(_PER_CELL * len(self._real), _FEWEST, _MOST)
        nodes = [Node(container, fill or USUAL_FILL) for container in self._containers]
        wanted_cells = dict(zip(nodes, total * weights.mean(axis=0), strict=True))
        cells = self._source.cells(wanted_cells, self._told("Drawing model cells", 0.4, 0.45))
        problem = self._source.problem(nodes[int(weights.sum(axis=0).argmax())])
        return Match(problem, [cells[node] for node in nodes], weights, widening, shown)

    def _fill(self, fill: float, roughly: bool) -> tuple[float, Floats, float]:
        """The nearest step to what the cells show, and its pilot. Scatter goes as fill^(2/3)."""
        tried: dict[float, tuple[Floats, float]] = {}
        while fill not in tried:
            tried[fill] = _, ratio = self._pilot(fill, roughly)
            if abs(1.5 * math.log(ratio, _FILL_STEP)) > (0.6 if roughly else 1.0):
                step = round(math.log(fill * ratio**1.5 / USUAL_FILL, _FILL_STEP))
                fill = USUAL_FILL * _FILL_STEP ** int(np.clip(step, *_FILL_STEPS))
        return fill, *tried[fill]

    def _tells_sizes(self) -> bool:
        if self._seen[0].detail is Detail.SHAPES:
            return self._fitted
        spare = sum((seen.counts - 1).clip(0).sum() for seen in self._seen)
        return bool(spare >= _ENOUGH_POINTS and any(seen.scatter.any() for seen in self._seen))

    def _told(self, text: str, first: float, span: float) -> Callable[[float], None]:
        return lambda share: self._progress(first + span * share, text)

    def _pilot(self, fill: float, roughly: bool = False) -> tuple[Floats, float]:
        """From a few model cells in each nucleus: the weights, and the real scatter over theirs.

        `roughly`, the one nucleus that is most like the median stands for all.
        """
        nodes, weights = [Node(container, fill) for container in self._containers], self._weights
        if roughly:
            own = proportions.of_axes(np.array([node.container.semi_axes for node in nodes]))
            gaps = np.linalg.norm(own - np.median(self._proportions, axis=0), axis=1)
            nodes, weights = [nodes[int(gaps.argmin())]], np.ones((len(self._real), 1))
        source, projected = self._source, self._questions.quantity.is_projected
        cells = source.cells(dict.fromkeys(nodes, BLOCK), self._told("Trying nuclei", 0, 0.25))
        means, variances = np.zeros((2, len(self._real), len(nodes), 2))
        shares, every = np.zeros(weights.shape), np.arange(BLOCK)
        problems = self._questions.problem, source.problem(nodes[0])
        observers = _observers(self._real, *problems, BLOCK, source.settings.seed)
        for i, (observer, _) in enumerate(observers):
            self._told("Matching nuclei", 0.25, 0.15)(i / len(self._real))
            for k in np.flatnonzero(weights[i]):
                sight = observer.see(cells[nodes[k]], every, every)
                fits = proportions.of_axes(sight.axes)
                means[i, k], variances[i, k] = fits.mean(axis=0), fits.var(axis=0, ddof=1)
                shares[i, k] = _shares(sight.scatter, sight.axes, projected).mean()
        if self._fitted and not roughly:
            weights = proportions.posterior(
                self._proportions, means, variances.mean(axis=1), self._between
            )
        order = np.argsort(-self._axes, axis=1, kind="stable")
        scatter, axes = (
            np.take_along_axis(each, order, axis=1)
            for each in (np.array([seen.scatter for seen in self._seen]), self._axes)
        )
        modelled = max(float((weights * shares).sum()), 1e-300)
        return weights, float(_shares(scatter, axes, projected).sum()) / modelled


def expect(
    real: Sequence[Cells], questions: Questions, match: Match, seed: int, progress: Progress
) -> Expectation:
    columns, shapes = len(questions.columns), questions.quantity.needs_shape
    means, variances = np.empty((2, len(real), columns))
    batches, examples = np.zeros((_BATCHES, columns)), []
    batch, kept = np.arange(_DRAWS) % _BATCHES, -(-_EXAMPLES // len(real))
    observers = _observers(real, questions.problem, match.problem, _DRAWS, seed)
    for i, (cell, (observer, random)) in enumerate(zip(real, observers, strict=True)):
        progress(0.85 + 0.15 * i / len(real), "Observing model cells")
        evenly = (np.arange(_DRAWS) + random.random()) / _DRAWS * match.weights[i].sum()
        nuclei = np.cumsum(match.weights[i])[:-1].searchsorted(evenly, "right")
        answers, sizes = np.empty((_DRAWS, columns)), np.empty(_DRAWS)
        for k in np.unique(nuclei):
            model, draws = match.cells[k], np.flatnonzero(nuclei == k)
            picks = (batch[draws] + random.random(len(draws))) * len(model) / _BATCHES
            sight = observer.see(model, picks.astype(int), draws, match.widening, shapes)
            answers[draws] = questions.answers(sight.cells, sight.centers)
            sizes[draws] = _size(cell, model.container, sight.axes)
        # By the mean size: one fit's errs with its distances, and the real one's does too.
        own = _size(cell, cell.container, np.array(cell.container.semi_axes))
        answers[:, questions.are_distances] *= own / sizes.mean()
        means[i], variances[i] = answers.mean(axis=0), answers.var(axis=0, ddof=1)
        batches += np.nan_to_num(answers).reshape(-1, _BATCHES, columns).mean(axis=0)
        examples.append(random.permutation(answers)[:kept])
    batches /= np.maximum((~np.isnan(means)).sum(axis=0), 1)
    error = batches.std(axis=0, ddof=1) / math.sqrt(_BATCHES)
    return Expectation(means, variances, error, np.vstack(examples))


def _size(real: Cells, container: Container, axes: Floats) -> Floats:
    """A length of a nucleus, found as that of the real cell was."""
    if real.observation is not None and real.observation.fitted:
        return np.asarray(np.linalg.norm(axes, axis=-1))
    return np.cbrt(np.asarray(container.volume))
