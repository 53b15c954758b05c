"""The command that writes a cell or a population for other programs."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import Any

from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options import sources
from ellipsoid_gui.cli.options.problem import words
from ellipsoid_gui.cli.options.writing import guard_from
from ellipsoid_gui.cli.outputs import add_output_options, colored
from ellipsoid_gui.cli.progress import note, say
from ellipsoid_gui.formats import exports, files
from ellipsoid_gui.formats.images import stacks
from ellipsoid_gui.formats.native import configuration, project_file
from ellipsoid_gui.model.observed import Detail
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.solver.run import history_of


def add_to(subparsers: Any) -> None:
    parser = command(subparsers, "export", _export)
    add_output_options(parser, "csv,xyz,cxc,glb,vtp,ome.tif,npz")
    parser.add_argument("--content", choices=words(exports.Content), default="territories",
        help="pairs: CSV. history: CSV or XYZ, of a project's whole run. "
        "labels: OME-TIFF with one channel, for Fiji")  # fmt: skip
    parser.add_argument("--voxel", type=float, metavar="SIZE", help="of an OME-TIFF")
    sources.add_population_option(parser)
    sources.add_cell_options(parser)


def _export(options: argparse.Namespace) -> int:
    """Write a result for a spreadsheet, OVITO, ChimeraX, Blender, ParaView or Fiji."""
    content, chosen = exports.Content(options.content), options.cell is not None
    many = Path(options.file).is_dir() or options.population is not None
    if not chosen and (many or options.out.lower().endswith(".npz")):
        _export_population(options)
        return 0
    suffix = files.suffix_of(options.out, *[".json"] * chosen, *exports.suffixes(content))
    guard_from(options).check(options.out)
    # A table names its cells. In all else they are those of a population.
    if many or (chosen and (project_file.is_at(options.file) or stacks.is_tiff(options.file))):
        found = _one_of_many(options)
    else:
        found = _of_table(options) if chosen else _only_cell(options)
    found = colored(found, options)
    if content is exports.Content.HISTORY and len(found.history.steps) < 2:
        raise InputError(
            f"{options.file}: holds no run. `solve --out RUN.ellipsoid` keeps every iteration"
        )
    if suffix == ".json":
        note(*configuration.save(found.shown, options.out))
    else:
        exports.export(found, options.out, content, options.voxel)
    return 0


def _only_cell(options: argparse.Namespace) -> Project:
    found = sources.open_project(options)
    if found.has_populations:
        text = "The project also holds populations. Export one as .npz, or one of its cells."
        note(Note("has-populations", text, cell="N"))
    return sources.placed(found, options.file)


def _of_table(options: argparse.Namespace) -> Project:
    """Open one cell of a table.

    A cell of centres alone gives no ellipsoids, so it is read as one of a population.
    """
    try:
        return _only_cell(options)
    except InputError:
        with suppress(InputError):
            population = _population(options, quiet=True)
            for number, cells in enumerate(population):  # a measured cell is a block of its own
                bare = cells.observation and cells.observation.detail is Detail.CENTERS
                if bare and population.name_of(number) == options.cell:
                    note(*population.notes)
                    return Project(history_of(population.cell(number)))
        raise


def _population(options: argparse.Namespace, quiet: bool = False) -> Population:
    if options.fill is not None:
        raise InputError("--fill is for one cell, with territories")
    population = sources.open_population(options.file, options, options.nucleus, options.population)
    note(*() if quiet else population.notes)
    return population


def _one_of_many(options: argparse.Namespace) -> Project:
    return Project(history_of(sources.cell_of(_population(options), options.cell, options.file)))


def _export_population(options: argparse.Namespace) -> None:
    from ellipsoid_gui.formats.exporters import npz

    with at("all cells go into NumPy arrays, and --cell N into other formats"):
        files.suffix_of(options.out, ".npz")
    guard_from(options).check(options.out)
    npz.write(population := _population(options), options.out)
    say(f"Wrote {len(population):,} cell{'s' * (len(population) != 1)} to {options.out}.")
