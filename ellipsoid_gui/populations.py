"""The functions of the public API about many cells."""

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ellipsoid_gui.analysis.populations.comparison import Contrast, Pair
from ellipsoid_gui.analysis.populations.quantities import Quantity
from ellipsoid_gui.analysis.populations.sentences import convergence
from ellipsoid_gui.analysis.populations.statistics import Statistics
from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Block, Population
from ellipsoid_gui.sampling.model import Affinity, Sampling
from ellipsoid_gui.studies import tables
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.runner import study


def sample(
    configuration: Configuration | Sequence[Configuration],
    cells: int,
    folder: PathLike | None = None,
    *,
    affinity: Mapping[str, float] | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **model: Any,
) -> Population:
    """Draw cells. Further keywords are `model`, `start`, `genome` and the strengths.

    A list of configurations is the same territories in several nuclei. In a `folder`, the cells can
    be resumed and extended; without one they are held in memory. Doubts come as warnings.
    """
    scenarios = list(configuration) if isinstance(configuration, Sequence) else [configuration]
    if not scenarios or not all(isinstance(each, Configuration) for each in scenarios):
        raise InputError("sample takes a Configuration, such as load(path) or human_cell() returns")
    if seed is not None:
        scenarios = [each.with_settings(seed=seed) for each in scenarios]
    choices = {key: model.pop(key) for key in ("model", "start", "genome") if key in model}
    own = None if affinity is None else Affinity("affinity", affinity)
    sampling = Sampling(strengths=model, affinity=own, **choices)
    plan = Plan(scenarios[0], cells, sampling=sampling, others=tuple(scenarios[1:]))
    with tempfile.TemporaryDirectory() as scratch:
        results = study(plan, folder or scratch, jobs, scheduler)[0].results
        population, verdict = results.population, convergence(results)
        if folder is None:
            blocks = tuple(Block(len(each), partial(replace, each)) for each in population)
            population = replace(population, name="sample", blocks=blocks)
    for note in (*population.notes, *([] if verdict.settled else [verdict.text])):
        warnings.warn(note, stacklevel=2)
    return population


def _population(source: Population | PathLike) -> Population:
    return source if isinstance(source, Population) else Study.open(source).population()


def statistics(population: Population | PathLike) -> list[dict[str, object]]:
    """A row for each chromosome, with the columns of chromosomes.csv."""
    return tables.chromosome_table(Statistics.of(_population(population)))


def compare(
    a: Population | PathLike,
    b: Population | PathLike | None = None,
    *,
    chromosomes: tuple[str, str] | None = None,
    quantity: str = "radial",
) -> list[dict[str, object]]:
    """The rows of comparison.csv; or for two `chromosomes` of `a`, that of pair.csv."""
    wanted = choice(Quantity, quantity, "quantity")
    if b is not None and chromosomes is None:
        first, second = (Statistics.of(_population(each)) for each in (a, b))
        return Contrast.of(first, second, wanted).rows()
    if b is None and chromosomes is not None and len(chromosomes) == 2:
        return Pair.of(_population(a), str(chromosomes[0]), str(chromosomes[1]), wanted).rows()
    raise InputError("compare takes a second population, or two chromosomes")
