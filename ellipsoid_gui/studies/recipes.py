"""From a project's cell and recipe to the plan of a population."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.settings import Settings
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.sampling.model import Affinity, Model, Sampling
from ellipsoid_gui.studies import fitting
from ellipsoid_gui.studies.plan import Plan, Sweep, varies_by_default

_MEANS = Note(
    "mean-territories",
    "Sampled with the mean territories, not the randomly varied ones of the single cell.",
)


def scenario(project: Project) -> Configuration:
    """The cell to study: the real one, while the window holds its shapes in its nucleus."""
    cell, measured = project.history.configuration, project.history.measured
    if measured is not None and measured.problem == cell.problem:
        return measured.with_settings(**asdict(cell.settings))
    return cell


def spreads(project: Project) -> bool:
    """Whether each trial of a packing draws its own territories."""
    if project.recipe.spread is not None:
        return project.recipe.spread
    cell = scenario(project)
    built_in = human.recognise(cell.problem, cell.settings.seed)
    return built_in[1] if built_in else varies_by_default(cell)


def sampling(project: Project) -> Sampling:
    recipe, columns = project.recipe, project.values.columns
    model = recipe.sampling
    if recipe.fit and model.model is Model.FULL:
        model = replace(model, hic=recipe.hic)
    if not recipe.affinity:
        return model
    if recipe.affinity not in columns:
        raise InputError(f"The affinity {quoted(recipe.affinity)} is not among your values.")
    own = Affinity(recipe.affinity, columns[recipe.affinity], recipe.inwards)
    return replace(model, affinity=own)


def plan(project: Project) -> tuple[Plan, tuple[Note, ...]]:
    """The plan of a project's recipe, and the notes that its reader must be told."""
    recipe, cell = project.recipe, scenario(project)
    sweep = Sweep.parse(recipe.swept, recipe.sweep_values) if recipe.swept else None
    if recipe.packed:
        return Plan(cell, recipe.trials, spreads(project), sweep, screen=recipe.screen), ()
    return _sampled(project, [cell], sweep)


def plan_in(project: Project, cells: Sequence[Configuration]) -> tuple[Plan, tuple[Note, ...]]:
    """A plan for the same territories in several nuclei, each of which needs two cells."""
    recipe = replace(project.recipe, cells=max(project.recipe.cells, 2 * len(cells)))
    return _sampled(replace(project, recipe=recipe), cells, None)


def _sampled(
    project: Project, cells: Sequence[Configuration], sweep: Sweep | None
) -> tuple[Plan, tuple[Note, ...]]:
    model = sampling(project)
    first, *others = (_with_means(cell, model) for cell in cells)
    made = Plan(first, project.recipe.cells, sweep=sweep, sampling=model, others=tuple(others))
    fitting.target_of(made)  # which refuses a map that is not of this cell
    return made, (_MEANS,) if first.problem != cells[0].problem else ()


def _with_means(cell: Configuration, model: Sampling) -> Configuration:
    """The cell with its mean shapes.

    One draw of the shapes would be an error that no interval holds.
    """
    settings = Settings(  # the others are for packing
        seed=cell.settings.seed,
        homologs=model.strengths["homolog_push"] > 0,
        homolog_lambda=cell.settings.homolog_lambda,
    )
    means = human.undrawn(cell.problem)
    return Configuration(means, settings, cell.placement if means.pinned.any() else None)
