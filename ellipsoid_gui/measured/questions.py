"""What is asked of each cell in a test, whether it is real or a model's."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import combinations

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.model.chromosomes import index_of
from ellipsoid_gui.model.genome.genomes import are_arms_of_one
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.measuring import Measurer

_ALL_PAIRS = 4  # with no more chromosomes than this, every pair is taken unless some are chosen
Pairs = Sequence[tuple[str, str]]


class Topic(StrEnum):
    """A kind of question. Each is a table, and its value the name of that file."""

    POSITION = "comparison"
    HOMOLOGS = "homologs"
    PAIRS = "pair-distances"
    ORDER = "pair-differences"

    @property
    def tested(self) -> str:
        """Its name among the plots and tables of simulated cells."""
        return f"tested-{self}"

    @property
    def is_distance(self) -> bool:
        return self in (Topic.HOMOLOGS, Topic.PAIRS)


def usual_pairs(names: Sequence[str]) -> Pairs:
    """The pairs of chromosomes that are tested when the user chooses none."""
    pairs = combinations(names, 2) if len(names) <= _ALL_PAIRS else ()
    return [pair for pair in pairs if not are_arms_of_one(*pair)]


class Questions:
    """A column for each chromosome or pair, topic after topic."""

    def __init__(self, problem: Problem, quantity: Quantity, pairs: Pairs | None) -> None:
        self.problem, self.quantity, names = problem, quantity, problem.chromosomes.names
        pairs = usual_pairs(names) if pairs is None else pairs
        self._pairs = list(
            dict.fromkeys((index_of(names, a), index_of(names, b)) for a, b in pairs)
        )
        if any(i == j for i, j in self._pairs):
            raise InputError("choose two different chromosomes")
        self.pairs = [(names[i], names[j]) for i, j in self._pairs]
        self.columns: list[tuple[Topic, tuple[str, ...]]] = [
            *((topic, (name,)) for topic in (Topic.POSITION, Topic.HOMOLOGS) for name in names),
            *((topic, pair) for topic in (Topic.PAIRS, Topic.ORDER) for pair in self.pairs),
        ]
        self.are_distances = np.array([topic.is_distance for topic, _ in self.columns])

    def answers(self, cells: Cells, centers: Floats | None = None) -> Floats:
        """As (cells, columns). Distances are between the `centers`, if those are others."""
        spaced = Cells(cells.container, cells.centers if centers is None else centers)
        chromosomes, nearest = self.problem.chromosomes, []
        own = chromosomes.means(Measurer(self.problem, cells)[self.quantity])
        apart = chromosomes.means(Measurer(self.problem, spaced)[Quantity.HOMOLOG])
        for pair in self._pairs:
            first, second = (spaced.centers[:, chromosomes.of_body == k] for k in pair)
            distances = np.linalg.norm(first[:, :, None] - second[:, None], axis=3)
            nearest.append(np.fmin.reduce(distances, axis=(1, 2)))
        return np.column_stack(
            [own, apart, *nearest, *(own[:, i] - own[:, j] for i, j in self._pairs)]
        )

    def of(self, population: Population) -> Floats:
        return np.vstack([self.answers(cells) for cells in population])

    def units(self, topic: Topic) -> str:
        return self.problem.units if topic.is_distance else self.quantity.units(self.problem)
