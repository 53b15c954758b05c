"""The command that compares populations, and tests measured cells."""

import argparse
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ellipsoid_gui.base.checks import number, whole
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.cli.advice import about, with_flags
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options import neighbours, sources
from ellipsoid_gui.cli.options.karyotype import changes_from
from ellipsoid_gui.cli.options.problem import words
from ellipsoid_gui.cli.options.reading import add_reading_options
from ellipsoid_gui.cli.options.writing import (
    add_font_options,
    add_overwrite_option,
    guard_from,
    typeface_from,
)
from ellipsoid_gui.cli.populations import add_model_options, organisers_from, sampling_from
from ellipsoid_gui.cli.progress import note, progress_bar, say
from ellipsoid_gui.formats import files, opening, unrecorded
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.formats.results import ResultFolder
from ellipsoid_gui.model.chromosomes import index_of
from ellipsoid_gui.model.genome import genomes, karyotype
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations.planning import like_sized
from ellipsoid_gui.project.assumptions import Assume, Assumptions
from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.sampling.terms import STRENGTHS

if TYPE_CHECKING:
    from ellipsoid_gui.measured.comparing import Comparison
    from ellipsoid_gui.measured.null.hypothesis import Hypothesis

_OF_THE_MODEL = (
    "model", *STRENGTHS, "affinity", "organisers", "genome", "karyotype", "fill", "sex", "ploidy",
    "copies", "iscn", "ratios", "assume", "thickness", "z_error", "outline_error", "merged",
)  # fmt: skip
_NOT_REPEATED = "help", "out", "overwrite", "jobs", "chromosomes"  # the last is in the result
_REPORT, _METHODS, _COPIES = "comparison.txt", "methods.txt", "copies.csv"


def add_to(subparsers: Any) -> None:
    parser = command(subparsers, "compare", _compare)
    parser.usage = (
        "%(prog)s A [B] --out DIR [--control CONDITION] [--paired] [--hic FILE] [OPTIONS]"
    )
    add = parser.add_argument
    add("file", metavar="A", help="a population's folder, a project, or measured cells")
    add(
        "other",
        nargs="?",
        metavar="B",
        help="a second one (by default, measured cells are tested against geometry)",
    )
    add("--out", required=True, metavar="DIR", help="for the tables, plots and methods")
    add_overwrite_option(parser)
    sources.add_population_option(parser)
    add("--population-b", metavar="N|NAME", help="that of B; without B, a second one of A")
    add("--chromosomes", action="append", metavar="NAME[,NAME]",
        help="two to compare with each other, such as 19,18; may be repeated. For one alone, "
             "a partner of its size is named")  # fmt: skip
    add("--hic", metavar="FILE", help="a Hi-C map, to set beside the cells' neighbours")
    add("--plots", choices=("svg", "pdf", "png"), default="png", help="(default png)")
    add("--size", metavar="WIDTHmm", help="of the plots, such as 89mm for a journal's column")
    add_font_options(add)
    add("--quantity", choices=words(Quantity), default="radial", metavar="WHAT",
        help=f"{', '.join(Quantity)} (default radial)")  # fmt: skip
    add = parser.add_argument_group("measured cells").add_argument
    add("--nucleus", metavar="A,B[,C]|IMAGE|FOLDER",
        help="semi-axes for cells without their own; or the nuclei of painted images")  # fmt: skip
    add("--nucleus-b", metavar="A,B[,C]|IMAGE|FOLDER", help="those of B")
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
    """Open the second population, whose faults are answered by flags of its own."""
    try:
        path, nuclei, which = options.other, options.nucleus_b, options.population_b
        return sources.open_population(path, options, nuclei, which)
    except InputError as error:
        own, fault = {"nucleus": "nucleus_b", "population": "population_b"}, error.note
        advice = {own.get(key, key): example for key, example in fault.options.items()}
        raise InputError(Note(fault.code, fault, **advice)) from None


def _results(options: argparse.Namespace) -> ResultFolder:
    from ellipsoid_gui.report.experiments.comparison_tables import NAMES

    names = [
        f"{stem}.{suffix}"
        for stem in (*NAMES, neighbours.NAME)
        for suffix in ("csv", options.plots)
    ]
    names += [_REPORT, _METHODS, _COPIES]
    return ResultFolder(options.out, "compare", names, guard_from(options), unrecorded.of_compare)


def _pairs(options: argparse.Namespace) -> list[tuple[str, str]]:
    """The pairs of chromosomes that were asked for. One named alone has "" for its partner."""
    pairs = []
    for text in options.chromosomes or ():
        names = [name.strip() for name in text.split(",")]
        if len(names) > 2 or not all(names):
            raise InputError(f"--chromosomes needs two names, or one, not {quoted(text)}")
        pairs.append((names[0], "".join(names[1:])))
    return pairs


def _width(options: argparse.Namespace) -> float | None:
    """The width of the plots, in millimetres."""
    if options.size is None:
        return None
    if not (size := re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?mm", options.size.strip())):
        raise InputError(f"--size must be a width, such as 89mm, not {quoted(options.size)}")
    from ellipsoid_gui.rendering.figures.catalogue import WIDTHS

    return number(float(size[1]), "--size, in mm,", *WIDTHS)


def _compare(options: argparse.Namespace) -> int:
    """Test measured cells by condition and against geometry, or compare two populations."""
    pairs, width, typeface = _pairs(options), _width(options), typeface_from(options)
    if options.cell is not None:
        raise InputError("compare takes all cells; --cell is for one")
    if options.population_b is not None:
        options.other = options.other or options.file
    results = _results(options)
    hic = None if options.hic is None else sources.read_hic(options.hic)
    first = sources.open_population(options.file, options, options.nucleus, options.population)
    populations = [first, _second(options)] if options.other else [first]
    given = [
        f"--{key.replace('_', '-')}" for key in _OF_THE_MODEL if vars(options)[key] is not None
    ]
    if given and (options.other or not first.observations):
        raise InputError(f"{some(given)}: only for measured cells against a model, with no B")

    from ellipsoid_gui.report import population_text
    from ellipsoid_gui.report.experiments import comparison_tables

    advice, chosen = [], [name for pair in pairs for name in pair if name]
    near = neighbours.of(populations, hic)
    if (measured := next((each for each in populations if each.observations), None)) is not None:
        advice = [population_text.partner_for(measured, a) for a, b in pairs if not b]
        pairs = [pair for a, b in pairs for pair in ([(a, b)] if b else _partners(measured, a))]
    found = _tested(populations, pairs, options)
    from ellipsoid_gui.rendering.figures.style import lettered  # Matplotlib

    with _replacing(results) as folder, lettered(typeface):
        for name, rows in comparison_tables.tables(found).items():
            write_csv(folder / f"{name}.csv", rows, dict.fromkeys(k for row in rows for k in row))
        lines = neighbours.write(near, chosen, folder, options.plots, width)
        if measured is not None:
            advice += lines
            said = _report(found, populations, advice, folder, options)
        else:
            said = [*population_text.of_simulated(found), *lines]
        _plot(found, folder, options, width)
    say(*said)
    return 0


def _partners(measured: Population, name: str) -> list[tuple[str, str]]:
    """Pair a chromosome with the one nearest to its size, if a like one was measured too."""
    names = measured.scenario.problem.chromosomes.names
    name, volumes = names[index_of(names, name)], genomes.volumes(names, measured.assembly)
    return [(name, other) for other in (like_sized(volumes, name) if name in volumes else ())][:1]


def _read(populations: list[Population]) -> list[str]:
    return [about(each.name, line) for each in populations for line in each.notes]


def _tested(
    populations: list[Population], pairs: list[tuple[str, str]], options: argparse.Namespace
) -> "Comparison":
    from ellipsoid_gui.measured.comparing import compare
    from ellipsoid_gui.studies.runner import MAX_JOBS

    jobs = options.jobs if options.jobs is None else whole(options.jobs, "--jobs", 1, MAX_JOBS)
    other = populations[1] if options.other else _hypothesis(options)
    measured = any(each.observations for each in populations)
    # A map is question enough for one simulated population.
    asked = pairs if pairs or (options.hic and not measured) else None
    try:
        with progress_bar() if measured else nullcontext(lambda *_: None) as update:
            found = compare(
                populations[0], other, Quantity(options.quantity), asked, update, jobs,
                options.seed, control=options.control, paired=options.paired,
            )  # fmt: skip
            update(1, "Tested")
    except InputError:
        note(*_read(populations) if measured else ())  # which may explain it
        raise
    return found


@contextmanager
def _replacing(results: ResultFolder) -> Iterator[Path]:
    """Yield a folder for new results, and ignore Ctrl+C while they replace the old ones.

    So Ctrl+C keeps the last run's files, or is too late.
    """
    with ExitStack() as stack, results.replacing() as folder:
        yield folder
        if threading.current_thread() is threading.main_thread():
            stack.callback(
                signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN)
            )


def _report(
    found: "Comparison",
    populations: list[Population],
    advice: list[str],
    folder: Path,
    options: argparse.Namespace,
) -> list[str]:
    """Write the copies, all findings and the methods. Returns what is to be printed."""
    from ellipsoid_gui.report.experiments import copy_table, experiment_methods, verdicts

    assert found.experiment is not None
    write_csv(folder / _COPIES, copy_table.rows(found.experiment))
    paths = [path for path in (options.file, options.other) if path]
    repeat = experiment_methods.command(found, paths, _given(options))
    notes = ["", "Notes", *_read(populations), *found.notes]
    report = map(with_flags, [*verdicts.lines(found), *advice, *notes])
    for name, lines in ((_REPORT, report), (_METHODS, [experiment_methods.text(found, repeat)])):
        files.write_bytes(folder / name, "\n".join([*lines, ""]).encode(errors="replace"))
    first = verdicts.foremost(found)
    more = len(verdicts.findings(found)) - len(first)
    rest = [f"{more:,} more in {Path(options.out) / _REPORT}."] if more else []
    texts = [f"- {with_flags(text)}" for text in [*(first or [verdicts.NOTHING]), *advice]]
    where = f"Tables, plots and {_METHODS} are in {options.out}."
    return [verdicts.heading(found), *texts, *rest, "", *verdicts.caveats(found), *notes, "", where]


def _given(options: argparse.Namespace) -> list[str]:
    """The flags that were given and bear on the results, as the words of a command."""
    from ellipsoid_gui.report.experiments.experiment_methods import words

    found = []
    for action in options.command._actions:
        if action.option_strings and action.dest not in _NOT_REPEATED:
            name, value = action.option_strings[0].removeprefix("--"), vars(options)[action.dest]
            values = value if isinstance(value, list) else [value]
            found += [word for x in values if x != action.default for word in words(name, x)]
    return found


def _plot(
    found: "Comparison", folder: Path, options: argparse.Namespace, width: float | None
) -> None:
    """Write a plot beside each table."""
    from ellipsoid_gui.rendering.figures import catalogue

    scenario = found.population.scenario
    if not found.simulated:
        scenario = scenario.with_settings(seed=options.seed)
    for name, figure in catalogue.of_comparison(found, width):
        catalogue.save(figure, folder / f"{name}.{options.plots}", scenario)


def _numbers(options: argparse.Namespace, key: str) -> tuple[float, ...]:
    """Parse a flag's one number, or its lowest and highest."""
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
