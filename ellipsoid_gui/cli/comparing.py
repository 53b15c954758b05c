"""The command that compares populations, and tests measured cells."""

import argparse
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli.advice import about, with_flags
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options import sources
from ellipsoid_gui.cli.options.karyotype import changes_from
from ellipsoid_gui.cli.options.problem import words
from ellipsoid_gui.cli.options.reading import add_reading_options
from ellipsoid_gui.cli.options.writing import add_overwrite_option, guard_from
from ellipsoid_gui.cli.populations import add_model_options, organisers_from, sampling_from
from ellipsoid_gui.cli.progress import progress_bar, say
from ellipsoid_gui.formats import files, opening, unrecorded
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.formats.results import ResultFolder
from ellipsoid_gui.model.genome import genomes, karyotype
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.project.assumptions import Assume, Assumptions
from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.sampling.terms import STRENGTHS

if TYPE_CHECKING:
    from ellipsoid_gui.measured.comparing import Comparison
    from ellipsoid_gui.measured.null.hypothesis import Hypothesis

_OF_THE_MODEL = (
    "model", *STRENGTHS, "affinity", "organisers", "genome", "karyotype", "fill", "sex", "ploidy",
    "copies", "ratios", "assume", "thickness", "z_error", "outline_error", "merged",
)  # fmt: skip


def add_to(subparsers: Any) -> None:
    parser = command(subparsers, "compare", _compare)
    add = parser.add_argument
    add("file", metavar="A", help="a population's folder, a project, or measured cells")
    add("other", nargs="?", metavar="B", help="(for measured cells, by default the null model)")
    add("--out", required=True, metavar="DIR")
    add_overwrite_option(parser)
    sources.add_population_option(parser)
    add("--population-b", metavar="N|NAME", help="that of B; without B, a second one of A")
    add("--chromosomes", action="append", metavar="NAME,NAME",
        help="two to compare with each other, such as 19,18; may be repeated")  # fmt: skip
    add("--plots", choices=("svg", "pdf", "png"), default="png", help="(default png)")
    add("--quantity", choices=words(Quantity), default="radial", metavar="WHAT",
        help=f"{', '.join(Quantity)} (default radial)")  # fmt: skip
    add = parser.add_argument_group("measured cells").add_argument
    add("--nucleus", metavar="IMAGE|FOLDER", help="the nuclei of A, if it is painted images")
    add("--nucleus-b", metavar="IMAGE|FOLDER", help="those of B")
    add("--volume", type=float, metavar="V", help="scale each cell to a nucleus of V µm³")
    add("--control", metavar="CONDITION", help="set the others against it (default: all pairs)")
    add("--paired", action="store_true", help="replicates of one name belong together")
    add("--karyotype", metavar="FILE", help="the model's genome, if it is not a built-in one")
    add("--seed", type=int, default=1, metavar="N", help="(default 1)")
    add("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add = parser.add_argument_group("the range of geometries; each option narrows it").add_argument
    add("--assume", choices=words(Assume), help="(default range; paper is one geometry alone)")
    add("--fill", metavar="F[,F]", help="of the nucleus (default: as the cells show, or 0.6,1.2)")
    add("--thickness", metavar="S[,S]", help="of a 2D nucleus, over its width (default 0.3,1)")
    add("--z-error", type=float, metavar="UM", help="at most (default 0.5)")
    add("--outline-error", type=float, metavar="UM", help="at most, either way (default 0.2)")
    add("--merged", action=argparse.BooleanOptionalAction,
        help="whether homologs that touch may have been seen as one (default: yes)")  # fmt: skip
    add_model_options(parser, Model.CROWDING, genomes.NAMES)
    add_reading_options(parser)


def _second(options: argparse.Namespace) -> Population:
    """B, whose faults are answered by flags of its own."""
    try:
        path, nuclei, which = options.other, options.nucleus_b, options.population_b
        return sources.open_population(path, options, nuclei, which)
    except InputError as error:
        own, fault = {"nucleus": "nucleus_b", "population": "population_b"}, error.note
        advice = {own.get(key, key): example for key, example in fault.options.items()}
        raise InputError(Note(fault.code, fault, **advice)) from None


def _results(options: argparse.Namespace) -> ResultFolder:
    from ellipsoid_gui.report.comparison_tables import NAMES

    names = [f"{stem}.{suffix}" for stem in NAMES for suffix in ("csv", options.plots)]
    names += ["comparison.txt"]
    return ResultFolder(options.out, "compare", names, guard_from(options), unrecorded.of_compare)


def _pairs(options: argparse.Namespace) -> list[tuple[str, str]]:
    pairs = []
    for text in options.chromosomes or ():
        if len(names := text.split(",")) != 2:
            raise InputError(f"--chromosomes needs two names, not {quoted(text)}")
        pairs.append((names[0].strip(), names[1].strip()))
    return pairs


def _compare(options: argparse.Namespace) -> int:
    """Test measured cells against a model or a second group, or compare two populations."""
    pairs = _pairs(options)
    if options.cell is not None:
        raise InputError("compare takes all cells; --cell is for one")
    if options.population_b is not None:
        options.other = options.other or options.file
    results = _results(options)
    first = sources.open_population(options.file, options, options.nucleus, options.population)
    populations = [first, _second(options)] if options.other else [first]
    given = [
        f"--{key.replace('_', '-')}" for key in _OF_THE_MODEL if vars(options)[key] is not None
    ]
    if given and (options.other or not first.observations):
        raise InputError(f"{some(given)}: only for measured cells against a model, with no B")

    from ellipsoid_gui.measured.comparing import compare
    from ellipsoid_gui.report import comparison_tables, population_text, verdicts
    from ellipsoid_gui.studies.runner import MAX_JOBS

    jobs = options.jobs if options.jobs is None else whole(options.jobs, "--jobs", 1, MAX_JOBS)
    other = populations[1] if options.other else _hypothesis(options)
    read = [about(each.name, line) for each in populations for line in each.notes]
    if measured := any(each.observations for each in populations):
        say(*read)
    with progress_bar() if measured else nullcontext(lambda *_: None) as update:
        quantity = Quantity(options.quantity)
        found = compare(
            first,
            other,
            quantity,
            pairs or None,
            update,
            jobs,
            options.seed,
            control=options.control,
            paired=options.paired,
        )
        update(1, "Tested")
    if measured:
        said = [*map(with_flags, found.notes), "", *map(with_flags, verdicts.lines(found))]
    else:
        said = population_text.of_simulated(found)
    with results.replacing() as folder:
        for name, rows in comparison_tables.tables(found).items():
            write_csv(folder / f"{name}.csv", rows, dict.fromkeys(k for row in rows for k in row))
        if measured:
            files.write_bytes(folder / "comparison.txt", "\n".join([*read, *said, ""]).encode())
        _plot(found, folder, options)
    say(*said)
    return 0


def _plot(found: "Comparison", folder: Path, options: argparse.Namespace) -> None:
    """Write a plot beside each table."""
    from ellipsoid_gui.rendering.figures import catalogue

    scenario = found.population.scenario
    if not found.simulated:
        scenario = scenario.with_settings(seed=options.seed)
    for name, figure in catalogue.of_comparison(found):
        catalogue.save(figure, folder / f"{name}.{options.plots}", scenario)


def _numbers(options: argparse.Namespace, key: str) -> tuple[float, ...]:
    """One number, or the lowest and the highest."""
    text = vars(options)[key]
    try:
        return () if text is None else tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(f"--{key} must look like 0.8 or 0.7,0.9, not {quoted(text)}") from None


def _hypothesis(options: argparse.Namespace) -> "Hypothesis":
    from ellipsoid_gui.measured.null.hypothesis import Hypothesis

    with sources.side_file():
        own = options.karyotype and opening.read(options.karyotype).cell.problem.bodies
    without_genome = argparse.Namespace(**vars(options) | {"genome": None})
    return Hypothesis(
        sampling=sampling_from(without_genome, Model.CROWDING),
        genome=options.genome,
        chromosomes=karyotype.karyotype_of(own) if own else None,
        changes=changes_from(options),
        organisers=organisers_from(options.organisers),
        assumptions=Assumptions(
            assume=options.assume or Assume.RANGE,
            ratios=changes_from(options).ratios,
            fill=_numbers(options, "fill"),
            stiffness=options.stiffness,
            thickness=_numbers(options, "thickness"),
            z_error=options.z_error,
            outline_error=options.outline_error,
            merged=options.merged,
        ),
        seed=options.seed,
    )
