"""In which nuclei the model must run to meet the measured cells, and how full they must be."""

import math
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.measured.null import proportions
from ellipsoid_gui.measured.null.expectation import Match, Progress, observers, stage
from ellipsoid_gui.measured.null.model_cells import BLOCK, ModelCells, Node
from ellipsoid_gui.measured.questions import Questions
from ellipsoid_gui.model.genome.karyotype import USUAL_FILL
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Container

_FILL_STEP, _FILL_STEPS = 1.15, (-8, 5)
FILL_LIMITS = tuple(USUAL_FILL * _FILL_STEP**step for step in _FILL_STEPS)  # 29% and 179%
_ENOUGH_POINTS = 100  # beyond the first of each copy, to tell how large the territories are


def shows_fill(real: Sequence[Cells]) -> bool:
    """Whether the cells tell how wide their territories are."""
    seen = [cell.observation for cell in real if cell.observation]
    if seen[0].detail is Detail.SHAPES:
        return seen[0].fitted
    spare = sum((each.counts - 1).clip(0).sum() for each in seen)
    return bool(spare >= _ENOUGH_POINTS and any(each.scatter.any() for each in seen))


def _shares(scatter: Floats, axes: Floats, projected: bool) -> Floats:
    """How much of the nucleus's second moment lies within copies. The longest axis is first."""
    return np.asarray((5 * scatter / axes**2)[..., : 2 if projected else 3].mean(axis=-1))


def _real_share(real: Sequence[Cells], projected: bool) -> float:
    """The sum of `_shares` over measured cells."""
    axes = np.array([cell.container.semi_axes for cell in real])
    scatter = np.array([cell.observation.scatter for cell in real if cell.observation])
    order = np.argsort(-axes, axis=1, kind="stable")
    scatter, axes = (np.take_along_axis(each, order, axis=1) for each in (scatter, axes))
    return float(_shares(scatter, axes, projected).sum())


def scatter_ratio(real: Sequence[Cells], questions: Questions, match: Match, seed: int) -> float:
    """The ratio of real to modelled scatter of points about their copies' centres."""
    projected, every, modelled = questions.quantity.is_projected, np.arange(BLOCK), 1e-300
    for i, (observer, _) in enumerate(
        observers(real, questions.problem, match.problem, BLOCK, seed)
    ):
        for k in np.flatnonzero(match.weights[i]).tolist():
            model = match.cells[k]
            sight = observer.see(model, every * len(model) // BLOCK, every, match.widening)
            modelled += match.weights[i, k] * _shares(sight.scatter, sight.axes, projected).mean()
    return _real_share(real, projected) / modelled


class Matcher:
    """Finds the nuclei in which to run the model, and how full they are.

    The fill is chosen so that points scatter about their copy's centre as much as in the real
    cells. With a fitted nucleus, any other would move all chromosomes in or out together.
    """

    def __init__(
        self, real: Sequence[Cells], questions: Questions, source: ModelCells, progress: Progress
    ) -> None:
        self._real, self._questions, self._source = real, questions, source
        assert real[0].observation is not None
        self._progress, self._fitted = progress, real[0].observation.fitted
        self._proportions = proportions.of_axes(np.array([c.container.semi_axes for c in real]))
        self._containers: list[Container]
        self._weights: Floats
        self.shown_fill: float | None = None  # that the width of the real territories stands for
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

    def nodes(self, fill: float | None) -> tuple[list[Node], Floats, float]:
        """The nodes to run, each cell's weights on them, and the widening of a territory.

        They have this fill, or else that which the cells show, or else the usual one.
        """
        widening, weights = 1.0, self._weights
        if fill is None and shows_fill(self._real):
            fill, _, _ = self._fill(USUAL_FILL, roughly=True)
            fill, weights, ratio = self._fill(fill, roughly=False)
            self.shown_fill = fill * ratio**1.5
            widening = float(np.clip(math.sqrt(ratio), _FILL_STEP**-0.5, _FILL_STEP**0.5))
        elif self._fitted:
            weights, _ = self._pilot(fill or USUAL_FILL)
        return [Node(each, fill or USUAL_FILL) for each in self._containers], weights, widening

    def _fill(self, fill: float, roughly: bool) -> tuple[float, Floats, float]:
        """The step of fill nearest to what the cells show, and its pilot.

        Scatter goes as fill^(2/3).
        """
        tried: dict[float, tuple[Floats, float]] = {}
        while fill not in tried:
            tried[fill] = _, ratio = self._pilot(fill, roughly)
            if abs(1.5 * math.log(ratio, _FILL_STEP)) > (0.6 if roughly else 1.0):
                step = round(math.log(fill * ratio**1.5 / USUAL_FILL, _FILL_STEP))
                fill = USUAL_FILL * _FILL_STEP ** int(np.clip(step, *_FILL_STEPS))
        return fill, *tried[fill]

    def _pilot(self, fill: float, roughly: bool = False) -> tuple[Floats, float]:
        """Run a few model cells in each nucleus, for the weights and the real scatter over theirs.

        `roughly`, the one nucleus that is most like the median stands for all.
        """
        nodes, weights = [Node(container, fill) for container in self._containers], self._weights
        if roughly:
            own = proportions.of_axes(np.array([node.container.semi_axes for node in nodes]))
            gaps = np.linalg.norm(own - np.median(self._proportions, axis=0), axis=1)
            nodes, weights = [nodes[int(gaps.argmin())]], np.ones((len(self._real), 1))
        source, projected = self._source, self._questions.quantity.is_projected
        told = stage(self._progress, "Trying nuclei", 0, 0.05)
        cells = source.cells(dict.fromkeys(nodes, BLOCK), told)
        means, variances = np.zeros((2, len(self._real), len(nodes), 2))
        shares, every = np.zeros(weights.shape), np.arange(BLOCK)
        problems = self._questions.problem, source.problem(nodes[0])
        seeing = observers(self._real, *problems, BLOCK, source.settings.seed)
        for i, (observer, _) in enumerate(seeing):
            self._progress(0.05 + 0.05 * i / len(self._real), "Matching nuclei")
            for k in np.flatnonzero(weights[i]):
                sight = observer.see(cells[nodes[k]], every, every)
                fits = proportions.of_axes(sight.axes)
                means[i, k], variances[i, k] = fits.mean(axis=0), fits.var(axis=0, ddof=1)
                shares[i, k] = _shares(sight.scatter, sight.axes, projected).mean()
        if self._fitted and not roughly:
            weights = proportions.posterior(
                self._proportions, means, variances.mean(axis=1), self._between
            )
        modelled = max(float((weights * shares).sum()), 1e-300)
        return weights, _real_share(self._real, projected) / modelled
