"""Model cells in many nuclei, drawn when they are first wanted and kept in memory."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import wait
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.cores import core_count
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.sampling.driver import START, Bookmark, draw_blocks
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies import workers

BLOCK = 32  # cells


class Node(NamedTuple):
    container: Container
    fill: float


def joined(blocks: Sequence[Cells]) -> Cells:
    arrays = (
        np.concatenate([getattr(block, key) for block in blocks])
        for key in ("centers", "rotations", "semi_axes")
    )
    centers, rotations, semi_axes = arrays
    return Cells(blocks[0].container, centers, rotations, semi_axes)


class ModelCells:
    """Each node has one chain, whose cells do not depend on what was asked before."""

    def __init__(
        self, bodies: Sequence[Body], sampling: Sampling, seed: int, jobs: int | None = None
    ) -> None:
        self.bodies, self.sampling, self.settings = tuple(bodies), sampling, Settings(seed=seed)
        self._jobs = jobs or core_count()
        self._chains: dict[Node, tuple[list[Cells], Bookmark]] = {}

    def problem(self, node: Node) -> Problem:
        return genomes.filling(self.bodies, *node)

    def cells(
        self, wanted: Mapping[Node, float], progress: Callable[[float], None]
    ) -> dict[Node, Cells]:
        """At least so many in each. `progress` may raise, which ends all chains."""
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

    def _extend(self, node: Node, blocks: int) -> None:
        done, after = self._chains[node]
        if len(done) >= blocks:
            return
        scenario = Configuration(self.problem(node), self.settings)
        number = zlib.crc32(
            " ".join(f"{x:.5g}" for x in (*node.container.semi_axes, node.fill)).encode()
        )
        sizes = [BLOCK] * (blocks - len(done))
        for cells, bookmark in draw_blocks(
            scenario, self.sampling, number, sizes, after, workers.checkpoint
        ):
            done = [*done, cells]
            self._chains[node] = done, bookmark
