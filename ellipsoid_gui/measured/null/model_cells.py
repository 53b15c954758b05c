"""Model cells in many nuclei, drawn when they are first wanted and kept in memory."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.geometry.placement import ellipsoid_volume, with_volume
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.sampling import diagnostics
from ellipsoid_gui.sampling.driver import START, Bookmark, draw_blocks
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies import workers

BLOCK = 32  # cells
_DOUBTFUL = 1.1  # R̂, above which chains are drawn to twice their length
_DOUBLINGS = 2


class Node(NamedTuple):
    """What one chain of model cells runs in: a nucleus, and the geometry of its territories."""

    container: Container
    fill: float
    ratios: tuple[float, ...] | None = None  # None for as the karyotype has them
    stiffness: float | None = None  # None for as the model has it
    twin: int | None = None  # 0 or 1, where two chains from unlike starts share all the rest


def joined(blocks: Sequence[Cells]) -> Cells:
    """Join blocks of cells in one nucleus into one block."""

    def stacked(key: str) -> Any:
        arrays = [getattr(block, key) for block in blocks]
        return None if arrays[0] is None else np.concatenate(arrays)

    return Cells(blocks[0].container, *map(stacked, ("centers", "rotations", "semi_axes")))


class ModelCells:
    """A source of model cells. Those of a node do not depend on what was asked before."""

    def __init__(
        self, bodies: Sequence[Body], sampling: Sampling, seed: int, jobs: int | None = None
    ) -> None:
        self.bodies, self.sampling, self.settings = tuple(bodies), sampling, Settings(seed=seed)
        self._jobs = jobs or core_count()
        self._chains: dict[Node, tuple[list[Cells], Bookmark]] = {}
        self._problems: dict[Node, tuple[Problem, list[str]]] = {}

    def problem(self, node: Node) -> Problem:
        return self._fitted(node)[0]

    def reshaped(self, node: Node) -> list[str]:
        """The chromosomes that would not fit this node's nucleus in their own shape."""
        return self._fitted(node)[1]

    def _fitted(self, node: Node) -> tuple[Problem, list[str]]:
        node = node._replace(stiffness=None, twin=None)
        if node not in self._problems:
            bodies = self.bodies
            if (ratios := node.ratios) is not None:
                volumes = ellipsoid_volume([body.semi_axes for body in bodies])
                shapes = (with_volume(ratios, float(volume)) for volume in volumes)
                bodies = tuple(replace(b, semi_axes=s) for b, s in zip(bodies, shapes, strict=True))
            wanted = Problem(node.container, bodies).filled(node.fill)
            problem = genomes.filling(bodies, node.container, node.fill)
            changed = (problem.semi_axes != wanted.semi_axes).any(axis=1)
            self._problems[node] = problem, problem.chromosomes.having(np.flatnonzero(changed))
        return self._problems[node]

    def cells(
        self, wanted: Mapping[Node, float], progress: Callable[[float], None]
    ) -> dict[Node, Cells]:
        """Draw at least the wanted number of cells for each node.

        `progress` may raise, which ends all chains.
        """
        blocks = {node: max(int(np.ceil(count / BLOCK)), 1) for node, count in wanted.items()}
        for node in blocks:
            self._chains.setdefault(node, ([], START))
        longest_first = sorted(blocks, key=lambda node: -blocks[node])
        with workers.threads(self._jobs) as (pool, _):
            futures = [pool.submit(self._extend, node, blocks[node]) for node in longest_first]
            while wait(futures, 0.1).not_done:
                done = sum(min(len(self._chains[node][0]), n) for node, n in blocks.items())
                progress(done / sum(blocks.values()))
            for future in futures:
                future.result()
        return {node: joined(self._chains[node][0][:count]) for node, count in blocks.items()}

    def settled_cells(
        self,
        groups: Sequence[Mapping[Node, float]],
        watched: Sequence[str],
        progress: Callable[[float], None],
    ) -> tuple[dict[Node, Cells], float]:
        """Draw cells, and more for each group of chains that disagree; also give the largest R̂.

        R̂ is that of the radial positions of the `watched` chromosomes.
        """
        wanted, worst = {node: count for group in groups for node, count in group.items()}, []
        for doubling in range(_DOUBLINGS + 1):
            cells = self.cells(wanted, progress if not doubling else lambda _: progress(1.0))
            worst = [self._r_hat({node: cells[node] for node in g}, watched) for g in groups]
            doubtful = [g for g, r_hat in zip(groups, worst, strict=True) if r_hat > _DOUBTFUL]
            if not doubtful:
                break
            wanted |= {node: 2 * len(cells[node]) for group in doubtful for node in group}
        return cells, max(worst)

    def _r_hat(self, chains: Mapping[Node, Cells], watched: Sequence[str]) -> float:
        """Split R̂, over the chains that are long enough to tell. Only twins need to agree."""
        longest = max(map(len, chains.values()))
        chains = {n: c for n, c in chains.items() if len(c) >= min(2 * BLOCK, longest)}
        length, draws = min(map(len, chains.values())), []
        for node, cells in chains.items():
            chromosomes, every = self.problem(node).chromosomes, len(cells) // length
            radial = cells.container.nucleus.radial(cells.centers[::every][:length])
            draws.append([radial[:, chromosomes.copies(name)].mean(axis=1) for name in watched])
        centred, alike = np.array(draws).mT, [node._replace(twin=None) for node in chains]
        groups = [[k for k, n in enumerate(alike) if n == node] for node in dict.fromkeys(alike)]
        for group in groups:
            centred[group] -= centred[group].mean(axis=(0, 1))
        return float(diagnostics.r_hat(centred, groups).max())

    def _extend(self, node: Node, blocks: int) -> None:
        done, after = self._chains[node]
        if len(done) >= blocks:
            return
        scenario, sampling = Configuration(self.problem(node), self.settings), self.sampling
        if node.stiffness is not None:
            sampling = replace(
                sampling, strengths={**sampling.strengths, "stiffness": node.stiffness}
            )
        numbers = [*node.container.semi_axes, node.fill]
        if node.twin is not None:
            numbers += [*(node.ratios or ()), node.stiffness or 0.0]
        number = zlib.crc32(" ".join(f"{x:.5g}" for x in numbers).encode())
        if node.twin is not None:  # even chains start anywhere, odd ones in the middle
            number = number // 2 * 2 + node.twin + 2
        sizes = [BLOCK] * (blocks - len(done))
        for cells, bookmark in draw_blocks(
            scenario, sampling, number, sizes, after, workers.checkpoint
        ):
            done = [*done, cells]
            self._chains[node] = done, bookmark
