"""Names for populations, from what tells them apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.measured import saving
from ellipsoid_gui.model.genome.karyotype_titles import (
    copies_of,
    derivatives,
    nucleus_title,
    shape_title,
)
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.units import nucleus_volume
from ellipsoid_gui.populations.statistics import Statistics
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.studies import archive
from ellipsoid_gui.studies.summary import Summary

_COPIES = {0: "no", 1: "monosomy", 3: "trisomy", 4: "tetrasomy"}


def distinct_names(populations: list[Population]) -> list[str]:
    """Name populations by what differs between them, or else by their own names."""
    facets = [_facets(population) for population in populations]
    # Measured cells go by their own name, their first facet.
    models = [f for f, p in zip(facets, populations, strict=True) if not _is_real(p)]
    differing = [k for k, values in enumerate(zip(*models, strict=True)) if len(set(values)) > 1]
    if len(models) < len(facets):
        differing = sorted({0, *differing})
    differing = (
        differing[:-1] if len(differing) > 1 and differing[-1] == len(facets[0]) - 1 else differing
    )
    found = [", ".join(filter(None, (each[k] for k in differing[:3]))) for each in facets]
    for candidates in (found, [each.name for each in populations]):
        if all(candidates) and len(set(candidates)) == len(candidates):
            return candidates
    return [f"{each.name} ({k + 1})" for k, each in enumerate(populations)]


def _facets(population: Population) -> list[str]:
    if _is_real(population):
        return [population.name, *[""] * 8]
    problem = population.scenario.problem
    copies = copies_of(problem.bodies)
    usual = Counter(copies.values()).most_common(1)[0][0]
    odd = [
        f"{_COPIES.get(n, f'{n} ×') if usual == 2 else f'{n} ×'} {name}"
        for name, n in copies.items()
        if n != usual and name not in "XYZW"
    ]
    odd += derivatives(problem.bodies)
    sex = "".join(name * n for name, n in sorted(copies.items()) if name in ("X", "Y", "Z", "W"))
    sex = "" if "IX" in copies else sex  # in yeast, X is the tenth
    sets = "normal" if usual == 2 else f"{usual}n"
    size = f"{nucleus_volume(problem)}"
    pinned = some([body.name for body in problem.bodies if body.pinned], 3)
    marked = [body.chromosome for body in problem.bodies if body.organiser]
    organisers = (
        f"organisers {some(list(dict.fromkeys(marked)), 5)}" if marked else "usual organisers"
    )
    pins = f"{pinned} pinned" if pinned else "none pinned"
    # The fill is last: most other differences change it a little, and it is then left unsaid.
    return [
        nucleus_title(problem),
        some(odd, 3) or sets,
        sex,
        population.model,
        shape_title(problem.bodies),
        size,
        pins,
        organisers,
        f"{problem.fill:.0%} full",
    ]


def _is_real(population: Population) -> bool:
    return population.is_measured or bool(population.scenario.measurement)


def titles(sides: Sequence[Statistics]) -> dict[Statistics, str]:
    """The `distinct_names` of the populations that these statistics are of."""
    return dict(zip(sides, distinct_names([each.population for each in sides]), strict=True))


def origin(population: Population) -> str:
    """The word "measured" or "simulated", so that nobody takes a model for a measurement."""
    return "measured" if population.observations else "simulated"


def listed_names(populations: Sequence[tuple[SavedPopulation, Sequence[Population]]]) -> list[str]:
    """A name for each part of a project's populations: the user's, or else a distinct one."""
    parts = [(saved, len(own), each) for saved, own in populations for each in own]
    names = distinct_names([each for *_, each in parts])
    return [
        name if not saved.name else f"{saved.name}, {name}" if count > 1 else saved.name
        for (saved, count, _), name in zip(parts, names, strict=True)
    ]


def _with_experiment(project: Project) -> list[SavedPopulation]:
    """A project's populations, and then its experiment.

    Scripts choose by number, so what was a population in version 2 keeps its place. If that was
    one, the experiment takes it; if several, each is still there by itself.
    """
    found, experiment = list(project.populations), project.experiment
    old = [batch for batch in experiment.in_use if batch.number is not None]
    pools = [pool.cells for pool in saving.pools_of(experiment)]
    if len(old) == 1:
        name = old[0].name if pools[0].name == old[0].title else ""
        found.insert(old[0].number or 0, SavedPopulation(population=pools.pop(0), name=name))
    elif old:
        for batch in old:
            cells = replace(saving.cells_of(batch), name=batch.cells.name)
            found.insert(batch.number or 0, SavedPopulation(population=cells, name=batch.name))
        pools = [each for each in pools if each.name not in {batch.title for batch in old}]
    return [*found, *(SavedPopulation(population=each) for each in pools)]


def populations_in(project: Project) -> list[Population]:
    """A project's named populations, without the statistics, which are slow for many cells."""

    def parts(saved: SavedPopulation) -> list[Population]:
        if saved.population is not None:
            return [saved.population]
        return [each.population for each in archive.summaries_of(saved)]

    found = [(saved, parts(saved)) for saved in _with_experiment(project)]
    every = (each for _, own in found for each in own)
    return [replace(p, name=name) for p, name in zip(every, listed_names(found), strict=True)]


def summaries_in(project: Project) -> list[Summary]:
    """A project's populations as the window names them, and its experiment.

    A sweep has one for each value.
    """
    found = [(saved, archive.summaries_of(saved)) for saved in _with_experiment(project)]
    names = listed_names([(saved, [each.population for each in own]) for saved, own in found])
    every = (each for _, own in found for each in own)
    return [replace(s, name=name) for s, name in zip(every, names, strict=True)]
