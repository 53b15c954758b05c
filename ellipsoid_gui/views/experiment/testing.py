"""Running an experiment's test, or bringing a saved one back. Neither touches the window."""

import hashlib
import json
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ellipsoid_gui.base.arrays import Ints
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.measured import saving
from ellipsoid_gui.measured.comparing import Comparison, compare
from ellipsoid_gui.measured.null.expectation import Progress
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.saving import Pool
from ellipsoid_gui.model.genome import karyotype
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.populations.neighbourhood import Neighbourhood
from ellipsoid_gui.project.experiment import OWN_GENOME, SavedExperiment, SavedTest
from ellipsoid_gui.sampling.model import Sampling


class Borrowed(NamedTuple):
    """What a test takes from the other sides. Its `mark` changes whenever that does."""

    mark: str = ""
    chromosomes: list[Chromosome] | None = None
    population: Population | None = None

    @classmethod
    def karyotype_of(cls, problem: Problem) -> "Borrowed":
        means = [
            [b.name, b.chromosome, b.organiser, b.mean_semi_axes or b.semi_axes]
            for b in problem.bodies
        ]
        return cls(digest(json.dumps(means).encode()), karyotype.karyotype_of(problem.bodies))


@dataclass(frozen=True, eq=False)
class Result:
    comparison: Comparison
    numbers: Ints  # for each row of its table of cells, that cell's place among the used ones
    neighbours: Neighbourhood

    @classmethod
    def of(cls, comparison: Comparison, pools: list[Pool]) -> "Result":
        numbers = np.concatenate([pool.numbers for pool in pools])
        return cls(comparison, numbers, Neighbourhood.of(comparison.population))


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def run(
    experiment: SavedExperiment, borrowed: Borrowed, progress: Progress, jobs: int
) -> tuple[SavedTest, Result]:
    """Test the used cells. Two sets that were measured unlike are set against each other."""
    design, pools = experiment.design, saving.pools_of(experiment)
    if len(pools) > 2:
        raise InputError(
            f"These were measured in different ways: {some([p.cells.name for p in pools])}. Untick "
            "all but one of them to test it, or all but two to compare those."
        )
    other: Population | Hypothesis | None = borrowed.population
    if len(pools) == 2:
        other = pools[1].cells
    elif design.population and other is None:
        raise InputError("The population to test against is gone, or has not settled.", model="")
    elif other is None:
        other = Hypothesis(
            sampling=Sampling(model=design.model),
            genome=None if design.genome == OWN_GENOME else design.genome,
            chromosomes=borrowed.chromosomes,
            changes=karyotype.Changes(
                iscn=design.iscn if design.iscn and design.takes_iscn else None
            ),
            assumptions=design.assumptions,
            seed=design.seed,
        )
    found = compare(
        pools[0].cells, other, design.quantity, saving.pairs_of(design), progress, jobs,
        design.seed, control=design.control, paired=design.paired,
    )  # fmt: skip
    return SavedTest(design, borrowed.mark, saving.record_of(found)), Result.of(found, pools)


def restore(experiment: SavedExperiment, test: SavedTest) -> tuple[SavedTest, Result]:
    pools = saving.pools_of(experiment)
    return test, Result.of(saving.comparison_of(test, pools), pools)
