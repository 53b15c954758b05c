"""One Markov chain. Its cells come in blocks, each of which depends only on the one before."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.randomness import Purpose, stream
from ellipsoid_gui.model import starts
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Body
from ellipsoid_gui.model.settings import Start
from ellipsoid_gui.sampling.kernels.state import ROWS, State, single
from ellipsoid_gui.sampling.model import Sampling, extra_radii, unit_of
from ellipsoid_gui.sampling.sweep import DRAWS, LOCAL_MOVES, Moves, sweep
from ellipsoid_gui.sampling.terms import TERMS

# In a fibroblast, the slowest chromosome forgets its place in about 15 sweeps.
SPACING = 12  # sweeps between two cells
WARM_UP = ((120, 0.2), (120, 0.05), (60, 0.0))  # sweeps, and the rate at which steps are tuned
_AT_A_TIME = 4000  # bodies times sweeps between two checkpoints


class Chain:
    """`checkpoint` raises to end it. `saved` is what another chain left after the last block."""

    def __init__(
        self,
        scenario: Configuration,
        sampling: Sampling,
        number: int = 0,
        saved: Floats | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        self._scenario, self._number, self._checkpoint = scenario, number, checkpoint
        cell = sampling.cell(scenario)
        nucleoli = tuple(Body("nucleolus", (radius,) * 3) for radius in extra_radii(cell))
        self._problem = problem = replace(cell.problem, bodies=cell.problem.bodies + nucleoli)
        count = len(problem.bodies)
        self.state = State(
            np.zeros((count, 3)),
            np.zeros((count, 3, 3)),
            problem.semi_axes.copy(),
            np.zeros((ROWS, count), single),
        )
        self.terms = tuple(term.prepare(cell, problem.semi_axes) for term in TERMS)
        self.moves = self._moves(len(cell.problem.bodies))
        if saved is not None:
            self.state.centers[:], frames, self.moves.steps[:] = np.split(saved, [3, 12], axis=1)
            self.state.frames[:] = frames.reshape(-1, 3, 3)
            return
        random = self._random(0)
        self._begin(
            cell.scenario, sampling.start or (Start.UNIFORM, Start.CENTRAL)[number % 2], random
        )
        for sweeps, tuning in WARM_UP:
            self.advance(sweeps, random, tuning)

    @property
    def saved(self) -> Floats:
        return np.hstack([self.state.centers, self.state.frames.reshape(-1, 9), self.moves.steps])

    def change(self, sampling: Sampling) -> None:
        """Go on from the present cell under another model, which must have the same nucleoli."""
        cell = sampling.cell(self._scenario)
        self.terms = tuple(term.prepare(cell, self._problem.semi_axes) for term in TERMS)

    def block(self, index: int, size: int) -> Cells:
        """The next cells, in the scenario's units. `index` counts the blocks from 0."""
        problem, state, random = self._scenario.problem, self.state, self._random(1 + index)
        centers, frames = (
            np.empty((size, *state.centers.shape)),
            np.empty((size, *state.frames.shape)),
        )
        for k in range(size):
            self.advance(SPACING, random)
            centers[k], frames[k] = state.centers, state.frames
        unit, count = unit_of(problem), len(problem.bodies)
        centers *= unit
        radii = np.broadcast_to(
            unit * state.semi_axes[count:, :1], (size, len(state.centers) - count, 1)
        )
        if (pins := self._scenario.placement) is not None:  # to the last digit
            centers[:, np.flatnonzero(problem.pinned)] = pins.centers[problem.pinned]
        return Cells(
            problem.container,
            centers[:, :count],
            frames[:, :count].mT,
            np.broadcast_to(problem.semi_axes, (size, count, 3)),
            np.concatenate([centers[:, count:], radii], axis=2),
            chain=self._number,
        )

    def advance(self, sweeps: int, random: np.random.Generator, tuning: float = 0.0) -> None:
        free, wall = len(self.moves.free), self._problem.nucleus.wall
        most = max(_AT_A_TIME // max(free, 1), 1)
        for done in range(0, sweeps, most):
            self._checkpoint()
            draws = random.random((min(most, sweeps - done), free, DRAWS))
            sweep(self.state, wall, self.terms, self.moves, draws, tuning)

    def _random(self, index: int) -> np.random.Generator:
        return stream(self._scenario.settings.seed, Purpose.CHAIN, self._number, index)

    def _begin(self, scaled: Configuration, start: Start, random: np.random.Generator) -> None:
        placement = starts.random_start(self._problem, start, random)
        self.state.centers[:], self.state.frames[:] = placement.centers, placement.rotations.mT
        if (pins := scaled.placement) is not None:
            pinned = np.flatnonzero(scaled.problem.pinned)
            self.state.centers[pinned] = pins.centers[pinned]
            self.state.frames[pinned] = pins.rotations[pinned].mT

    def _moves(self, territories: int) -> Moves:
        problem, axes = self._problem, self._problem.nucleus.axes
        by_volume = np.argsort(problem.volumes[:territories], kind="stable")
        swapping = by_volume[~problem.pinned[by_volume]]
        # About how far a body reaches along each axis of the nucleus. It lies flat in a flat one.
        reaches = 0.8 * problem.semi_axes.mean(axis=1)[:, None] * np.sqrt(axes / axes.max())
        return Moves(
            free=np.concatenate([swapping, np.arange(territories, len(problem.bodies))]),
            swapping=len(swapping),
            width=max(len(swapping) // 3, 1),
            turns=(np.ptp(problem.semi_axes, axis=1) > 0).astype(np.int64),
            steps=np.full((len(problem.bodies), LOCAL_MOVES), 0.3),
            longest=np.repeat([2 * axes.max(), 1.0], 3),
            ranges=np.maximum(axes - reaches, 0.1 * axes),
        )
