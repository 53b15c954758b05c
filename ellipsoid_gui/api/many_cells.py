"""The functions of the public API about many cells."""

import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Never

from ellipsoid_gui.api import sources
from ellipsoid_gui.api.one_cell import reading_of
from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import advising, keyword
from ellipsoid_gui.formats import destinations
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.model.population import Block, Population
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.populations.convergence import convergence
from ellipsoid_gui.populations.hic import HiC
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.report import study_tables
from ellipsoid_gui.sampling.model import Affinity, Sampling
from ellipsoid_gui.sampling.terms import STRENGTHS
from ellipsoid_gui.studies import workers
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.plan import Plan
from ellipsoid_gui.studies.runner import MAX_JOBS, run_studies
from ellipsoid_gui.studies.summary import Summary


def strengths_of(arguments: Mapping[str, Any]) -> dict[str, float]:
    """The strengths of terms among a function's `locals()`.

    A term that the function does not list comes in `strengths`.
    """
    listed = {name: arguments[name] for name in STRENGTHS if arguments.get(name) is not None}
    return listed | dict(arguments["strengths"])


def sample(
    configuration: Configuration | Sequence[Configuration],
    cells: int,
    folder: PathLike | None = None,
    *,
    affinity: Mapping[str, float] | None = None,
    organisers: Sequence[str] | None = None,
    hic: PathLike | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    model: str = "full",
    start: str | None = None,
    genome: str | None = None,
    stiffness: float | None = None,
    homolog_push: float | None = None,
    lamina: float | None = None,
    lamina_range: float | None = None,
    nucleoli: int | None = None,
    nucleolus_share: float | None = None,
    nucleolus_pull: float | None = None,
    **strengths: float,
) -> Population:
    """Draw many cells from a model, and return their population.

    `model` is "full" or "crowding"; from `stiffness` on come its terms' strengths.

    A list of configurations is the same territories in several nuclei. In a `folder`, the cells can
    be resumed and extended; without one they are held in memory. Doubts come as warnings.
    With `hic`, the file of a Hi-C map, attractions between chromosomes are first fitted to it.
    """
    strengths = strengths_of(locals())
    scenarios = list(configuration) if isinstance(configuration, Sequence) else [configuration]
    if not scenarios or not all(isinstance(each, Configuration) for each in scenarios):
        raise InputError("sample takes a Configuration, such as load(path) or human_cell() returns")
    if seed is not None:
        scenarios = [each.with_settings(seed=seed) for each in scenarios]
    if organisers is not None:
        names = [organisers] if isinstance(organisers, str) else list(map(str, organisers))
        scenarios = [
            replace(c, problem=traits.with_organisers(c.problem, names)) for c in scenarios
        ]
    choices: dict[str, Any] = {"model": model, "start": start, "genome": genome}
    own = None if affinity is None else Affinity("affinity", affinity)
    choices["hic"] = None if hic is None else read_hic(hic).saved()
    sampling = Sampling(strengths=strengths, affinity=own, **choices)
    plan = Plan(scenarios[0], cells, sampling=sampling, others=tuple(scenarios[1:]))
    if folder is not None:
        destinations.Guard(overwrite=overwrite).check_study(folder)
    with tempfile.TemporaryDirectory() as scratch:
        results = study(plan, folder or scratch, jobs, scheduler, overwrite)[0].results
        population, verdict = results.population, convergence(results)
        if folder is None:
            blocks = tuple(Block(len(each), partial(replace, each)) for each in population)
            population = replace(population, name="sample", blocks=blocks)
    for note in (*population.notes, *([] if verdict.settled else [verdict.text])):
        warnings.warn(advising(note, keyword), stacklevel=2)
    return population


def read_hic(path: PathLike) -> HiC:
    """A Hi-C map, whose file no export may replace from now on."""
    if not isinstance(path, str | os.PathLike):
        raise InputError("hic takes the path of a Hi-C map")
    destinations.opened.add(path)
    return HiC.read(path)


def load_cells(
    paths: PathLike | Sequence[PathLike],
    nuclei: PathLike | None = None,
    *,
    population: int | str | None = None,
    kind: str | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    length_unit: str | None = None,
    axes: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    cell: str | int | None = None,
    chromosome: str | None = None,
    condition: str | None = None,
    replicate: str | None = None,
    layout: PathLike | None = None,
    density: float | None = None,
    keep: str | Sequence[str] | None = None,
    volume: float | None = None,
    nucleus: str | Sequence[float] | Container | None = None,
    names: Mapping[int, str] | None = None,
    time_point: int | None = None,
    voxel_size: float | Sequence[float] | None = None,
    eigenvectors: PathLike | None = None,
    ploidy: int | None = None,
    sex: str | None = None,
    copies: Mapping[str, int] | None = None,
    ratios: str | Sequence[float] | None = None,
    scale: float | None = None,
    iscn: str | None = None,
    anyway: bool = False,
    **unknown: Never,
) -> Population:
    """Load measured cells from a table, a folder or several files; or a population's folder.

    Of a project with several, `population` chooses one by its number, from 1, or by its name.
    Painted images have their `nuclei` in an image or a folder.
    Keywords say how to read them, as for `load`. Notes, as on cells left out, come as warnings.
    """
    reading = reading_of(locals())
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not listed:
        raise InputError("load_cells needs at least one file")
    found = sources.population(listed, reading, nuclei=nuclei, which=population)
    destinations.opened.add(*listed, nuclei, eigenvectors, layout)
    for note in found.notes:
        warnings.warn(f"{found.name}: {advising(note, keyword)}", stacklevel=2)
    return found


def population_of(source: Population | PathLike) -> Population:
    """A population as it is, or else loaded from its files."""
    return source if isinstance(source, Population) else load_cells(source)


def statistics(population: Population | PathLike) -> list[dict[str, object]]:
    """A row for each chromosome, with the columns of chromosomes.csv."""
    return study_tables.chromosome_table(Statistics.of(population_of(population)))


def study(
    plan: Plan,
    folder: PathLike,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
) -> list[Summary]:
    """Run or resume a study, and write its tables. Returns a summary for each value of its sweep.

    `overwrite` replaces another study in the folder, and others' files that have a table's name.
    Workers are started afresh, so a script calls this under `if __name__ == "__main__":`.
    """
    if jobs is not None:
        whole(jobs, "jobs", 1, MAX_JOBS)
    if scheduler:  # before the folder is touched
        with workers.cluster(scheduler):
            pass
    with Study.create(plan, folder, overwrite, plots=()) as created:
        for _ in run_studies([created], jobs, scheduler):
            pass
        summaries = study_tables.write_all(created)
    for note in created.notes.values():
        warnings.warn(note, stacklevel=2)
    return summaries
