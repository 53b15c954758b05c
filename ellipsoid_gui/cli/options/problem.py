"""The options that say what to pack. An option overrides the file, and the file the default."""

import argparse
from collections.abc import Collection
from contextlib import suppress
from dataclasses import fields, replace
from enum import StrEnum
from pathlib import Path

from ellipsoid_gui.base.checks import number
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.cli.options.images import nuclei_from
from ellipsoid_gui.cli.options.karyotype import changes_from
from ellipsoid_gui.cli.options.reading import add_reading_options, reading_from
from ellipsoid_gui.cli.options.sources import cell_of, open_population
from ellipsoid_gui.cli.progress import note
from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.images import stacks
from ellipsoid_gui.formats.opened import OpenedKaryotype
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.configuration import Configuration, settings_for
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.genome.organisms import ORGANISMS
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.model.settings import Engine, Norm, Settings, Shapes, Start, Stopping
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.sampling.starts import new_start

_LIMITS = "restarts", "time_limit", "max_iterations"  # they say how far a run goes, not where


def words(kind: type[StrEnum]) -> list[str]:
    return [str(member) for member in kind]


def add_problem_options(parser: argparse.ArgumentParser, hidden: Collection[str] = ()) -> None:
    """Add the flags that make a problem. The `hidden` settings are taken, but not in the help."""
    switch = argparse.BooleanOptionalAction
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a configuration, project, genome, table or structure",
    )
    add = parser.add_argument_group("what to pack").add_argument
    add("--preset", metavar="NAME", help=f"see `ellipsoid-gui presets` (default {presets.DEFAULT})")
    add(
        "--nucleus",
        metavar="sphere|flat|A,B,C|IMAGE",
        help="its shape, semi-axes, or a label image",
    )
    add("--volume", type=float, metavar="V", help="the nucleus's volume (µm³)")
    add("--fill", type=float, metavar="F", help="scale the territories to hold this share of it")
    add("--spread", action=switch, help="draw volumes and axis ratios from the seed")
    add("--homologs", action=switch, help="keep homologs apart")
    add("--lambda", dest="homolog_lambda", type=float, metavar="L",
        help="their distance, over the sum of their longest semi-axes (default 1.25)")  # fmt: skip
    add("--penalty", dest="homolog_penalty", type=float, metavar="C",
        help="the weight of a shortfall against an overlap (default 100)")  # fmt: skip

    add = parser.add_argument_group("how").add_argument
    add("--shapes", choices=words(Shapes), help="relaxed, as in the paper (default), or exact")
    add("--engine", choices=words(Engine), help="fast (default), or CVXPY and SCS")
    add("--norm", choices=words(Norm), help="the objective for spheres (default max)")
    add("--start", choices=words(Start), help="a new random start, even if FILE has centres")
    add("--seed", type=int, metavar="N", help="decides all that is random (default 1)")
    add("--restarts", type=int, metavar="N", help="further attempts; the best is kept")
    add("--time-limit", type=float, metavar="SECONDS", help="for all attempts together")
    add("--max-iterations", type=int, metavar="N", help="for each attempt")
    add("--stopping", choices=words(Stopping), help="paper: its own rule for a small overlap")
    for action in parser._actions:
        if action.dest in hidden:
            action.help = argparse.SUPPRESS
    add_reading_options(parser)


def _given_settings(options: argparse.Namespace) -> dict[str, object]:
    given = {f.name: getattr(options, f.name, None) for f in fields(Settings)}
    return {key: value for key, value in given.items() if value is not None}


def configuration_from(options: argparse.Namespace, anew: bool = True) -> Configuration:
    """The configuration that the flags ask for.

    Without `anew`, --start is only a setting, and a file's centres stay.
    """
    return configurations_from(options, anew, every=False)[0]


def configurations_from(
    options: argparse.Namespace, anew: bool, every: bool
) -> list[Configuration]:
    """The configurations that the flags ask for.

    With `every`, the same cell in each whole nucleus of the image, unless it was painted.
    """
    painted = options.file is not None and stacks.is_tiff(options.file)
    first, *others = nuclei_from(options, every and not painted)
    options = argparse.Namespace(**vars(options) | {"nucleus": first})
    cell = _with_options(_opened(options)[1], options, anew)
    containers = (other for other in others if isinstance(other, Container))
    return [cell, *(cell.with_container(container, options.fill) for container in containers)]


def built_in_cell(options: argparse.Namespace) -> Configuration:
    """The mean territories of --iscn, for a command that has no options of a run."""
    if options.iscn is None:
        raise InputError("give a file, or a karyotype with --iscn")
    given = vars(options) | {"nucleus": nuclei_from(options)[0]}
    run = {"preset": None, "spread": False, "shapes": None}
    options = argparse.Namespace(**given | run)
    return _with_options(_built_in(options, Settings().seed), options, anew=False)


def project_from(options: argparse.Namespace) -> Project:
    """The file's whole project, with the history to go on with.

    That is the file's own, if the options change no more than its limits. Otherwise another
    begins, and the file's is kept as an earlier run.
    """
    options = argparse.Namespace(**vars(options) | {"nucleus": nuclei_from(options)[0]})
    found, start = _opened(options)
    wanted, name = _with_options(start, options, anew=True), options.file or options.preset or ""
    if found is None:
        return Project(History(wanted, name))
    old = found.history
    if _goes_on(old, wanted) and not getattr(options, "repeat", False):
        if wanted.settings != old.configuration.settings:
            old.configuration = replace(old.configuration, settings=wanted.settings, result=None)
        return found
    new = History(wanted, old.source)
    if new.has_bodies_of(old):
        new.measured = new.measured or old.measured
    # A file without iterations is only a start, and a measured cell is not kept twice.
    carried = not old.frames or (old.tried == 0 and new.measured is not None)
    return found.showing(new, keep=not carried)


def _goes_on(history: History, wanted: Configuration) -> bool:
    had = history.configuration
    limits = {key: getattr(wanted.settings, key) for key in _LIMITS}
    return (
        bool(history.frames)
        and wanted.placement is history.placement
        and wanted.problem == had.problem
        and wanted.settings == replace(had.settings, **limits)
    )


def _opened(options: argparse.Namespace) -> tuple[Project | None, Configuration]:
    """The file's project, if there is one, and the cell to begin with."""
    if options.file is None:
        seed = Settings(**_given_settings(options)).seed  # type: ignore[arg-type]
        return None, _built_in(options, seed)
    if options.preset is not None:
        raise InputError("give a file or --preset, not both")
    return _from_file(options)


def _with_options(
    configuration: Configuration, options: argparse.Namespace, anew: bool
) -> Configuration:
    given = _given_settings(options)
    if given:
        configuration = configuration.with_settings(**given)
    problem, settings = configuration.problem, configuration.settings
    if options.spread is not None:
        problem = human.drawn(problem, settings.seed) if options.spread else human.undrawn(problem)
        if problem != configuration.problem:
            configuration = Configuration(problem, settings, configuration.placement)
    container = _nucleus(options, problem.container)
    if container != problem.container or options.fill is not None:
        configuration = configuration.with_container(container, options.fill)
    if options.shapes is not None:
        configuration.with_settings(shapes=options.shapes).check_method()
    return new_start(configuration) if anew and options.start else configuration


def _built_in(options: argparse.Namespace, seed: int) -> Configuration:
    name, changes = options.preset or presets.DEFAULT, changes_from(options)
    configuration = presets.preset(name, seed)
    problem = configuration.problem
    if name in presets.SCENARIOS and changes.sex is not None:
        problem = human.Recipe(changes.sex).problem(problem.container, seed)
        configuration, changes = replace(configuration, problem=problem), replace(changes, sex=None)
    if options.density is not None:
        if name not in presets.SCENARIOS and name not in ORGANISMS:
            raise InputError("--density is for genomes, and the built-in cells")
        changes = replace(
            changes, scale=number(options.density, "--density", 1e-9, 1e9) / human.UM3_PER_MBP
        )
    return _changed(configuration, changes, options)


def _from_file(options: argparse.Namespace) -> tuple[Project, Configuration]:
    if (Path(options.file) / "study.json").is_file():
        population = open_population(options.file, options)
        note(*population.notes)
        cell = cell_of(population, options.cell, options.file)
        return Project(History(cell, options.file)), _changed(cell, changes_from(options), options)
    source = opening.Source.of_file(options.file)
    if getattr(options, "repeat", False):
        if source.project is None:
            raise InputError("--repeat is for a project file")
        note(*source.notes)
        return source.project, source.project.history.configuration
    reading = reading_from(options, options.nucleus)
    if options.fill is not None:  # the territories need not fit the nucleus until they are scaled
        plain = replace(reading, nucleus=None, volume=None)
        with suppress(InputError):  # the file itself may need the nucleus
            if source.read_cell(plain).cell.measurement is None:
                reading = plain
    opened = source.read_cell(reading)
    note(*opened.notes)
    found = source.project or Project(History(opened.cell, options.file), values=opened.values)
    if opened.cell.placement is None and isinstance(opened, OpenedKaryotype):
        return found, opened.cell
    if options.density is not None and opened.table is None:
        raise InputError("--density is for genomes, and the built-in cells")
    return found, _changed(opened.cell, reading.changes, options)


def _changed(
    configuration: Configuration, changes: karyotype.Changes, options: argparse.Namespace
) -> Configuration:
    """The cell with its karyotype changed, in the nucleus that is asked for.

    Larger territories may not fit the old one.
    """
    if changes == karyotype.Changes():
        return configuration
    note(*changes.notes)
    problem, settings = configuration.problem, configuration.settings
    chromosomes = changes.applied(karyotype.karyotype_of(problem.bodies))
    problem = karyotype.with_karyotype(problem, chromosomes, settings.seed)
    problem = replace(problem, container=_nucleus(options, problem.container))
    return Configuration(
        problem if options.fill is None else problem.filled(options.fill),
        settings_for(problem.container, settings),
    )


def _nucleus(options: argparse.Namespace, container: Container) -> Container:
    if options.nucleus is None and options.volume in (None, float(f"{container.volume:.12g}")):
        return container
    with at("--volume" if options.nucleus is None else "--nucleus"):
        return human.nucleus(options.nucleus or container, options.volume, container)
