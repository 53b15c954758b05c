"""What is asked of each cell in a test, whether it is real or a model's."""

from collections.abc import Sequence
from enum import StrEnum
from itertools import combinations

import numpy as np

from ellipsoid_gui.base.arrays import Floats, group_means
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.measured import cell_checks
from ellipsoid_gui.model.chromosomes import index_of
from ellipsoid_gui.model.genome.genomes import are_arms_of_one
from ellipsoid_gui.model.population import Cells, Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.measuring import Measurer, of_every_cell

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
        """The topic's name among the plots and tables of simulated cells."""
        return f"tested-{self}"

    @property
    def of_conditions(self) -> str:
        """The name of the topic's table between conditions."""
        return "conditions" if self is Topic.POSITION else f"conditions-{self}"

    @property
    def is_distance(self) -> bool:
        return self in (Topic.HOMOLOGS, Topic.PAIRS)


def usual_pairs(names: Sequence[str]) -> Pairs:
    """The pairs of chromosomes that are tested when the user chooses none."""
    pairs = combinations(names, 2) if len(names) <= _ALL_PAIRS else ()
    return [pair for pair in pairs if not are_arms_of_one(*pair)]


class Questions:
    """What is asked of each cell: a column for each chromosome or pair, topic after topic."""

    def __init__(
        self,
        problem: Problem,
        quantity: Quantity,
        pairs: Pairs,
        topics: Sequence[Topic] = (*Topic,),
    ) -> None:
        self.problem, self.quantity, names = problem, quantity, problem.chromosomes.names
        self._pairs = list(
            dict.fromkeys((index_of(names, a), index_of(names, b)) for a, b in pairs)
        )
        if any(i == j for i, j in self._pairs):
            raise InputError("choose two different chromosomes")
        self.pairs = [(names[i], names[j]) for i, j in self._pairs]
        every: list[tuple[Topic, tuple[str, ...]]] = [
            *((topic, (name,)) for topic in (Topic.POSITION, Topic.HOMOLOGS) for name in names),
            *((topic, pair) for topic in (Topic.PAIRS, Topic.ORDER) for pair in self.pairs),
        ]
        self._asked = [k for k, (topic, _) in enumerate(every) if topic in topics]
        self.columns = [every[k] for k in self._asked]
        in_length = bool(problem.units) and quantity.units(problem) == problem.units
        self.are_lengths = np.array([topic.is_distance or in_length for topic, _ in self.columns])

    @classmethod
    def about(
        cls, measured: Population, quantity: Quantity, pairs: Pairs, notes: list[Note]
    ) -> "Questions":
        """Choose the questions that these measured cells can answer."""
        cell_checks.check_varied(measured)
        cell_checks.check_named(measured)
        placed, spaced = (
            cell_checks.holds_positions(measured, notes),
            measured.observations[0].is_located,
        )
        topics = [topic for topic in Topic if (spaced if topic.is_distance else placed)]
        return cls(measured.scenario.problem, quantity, pairs, topics)

    def places(self, topic: Topic) -> list[int]:
        """The columns of one topic."""
        return [k for k, (each, _) in enumerate(self.columns) if each is topic]

    def units(self, topic: Topic) -> str:
        return self.problem.units if topic.is_distance else self.quantity.units(self.problem)

    def answers(self, cells: Cells, centers: Floats, over_stain: bool = False) -> Floats:
        """The answers of model cells, as (cells, columns). Distances are between the `centers`."""
        return self._answers(Measurer(self.problem, cells, over_stain)[self.quantity], centers)

    def of(self, measured: Population) -> Floats:
        """The answers of every cell of a population."""
        centers = np.vstack([cells.centers for cells in measured])
        return self._answers(of_every_cell(measured, self.quantity), centers)

    def _answers(self, of_copies: Floats, centers: Floats) -> Floats:
        chromosomes, pairs = self.problem.chromosomes, self.problem.homolog_pairs
        own, nearest = chromosomes.means(of_copies), []
        apart = np.full(own.shape, np.nan)
        if len(pairs):
            distances = np.linalg.norm(centers[:, pairs[:, 0]] - centers[:, pairs[:, 1]], axis=2)
            means = group_means(distances, chromosomes.of_body[pairs[:, 0]])
            apart[:, : means.shape[1]] = means
        for pair in self._pairs:
            first, second = (centers[:, chromosomes.of_body == k] for k in pair)
            distances = np.linalg.norm(first[:, :, None] - second[:, None], axis=3)
            nearest.append(np.fmin.reduce(distances, axis=(1, 2)))
        gaps = (own[:, i] - own[:, j] for i, j in self._pairs)
        return np.column_stack([own, apart, *nearest, *gaps])[:, self._asked]
