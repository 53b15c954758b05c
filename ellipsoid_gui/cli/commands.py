"""The commands about one arrangement. What is slow to import waits until it is needed."""

import argparse
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ellipsoid_gui.analysis import space, spheres
from ellipsoid_gui.base.errors import InputError, at, some
from ellipsoid_gui.cli.exit_codes import INTERRUPTED
from ellipsoid_gui.cli.options import images, karyotype, raw, sources
from ellipsoid_gui.cli.options.problem import add_problem_options, built_in_cell, project_from
from ellipsoid_gui.cli.options.writing import add_overwrite_option, guard_from
from ellipsoid_gui.cli.progress import note, progress_bar, say
from ellipsoid_gui.formats import destinations, exports, opening
from ellipsoid_gui.formats.exporters import spreadsheets
from ellipsoid_gui.formats.images import stacks
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.native.configuration import save
from ellipsoid_gui.formats.opened import OpenedCell
from ellipsoid_gui.formats.raw.opening import is_to_segment
from ellipsoid_gui.model import presets
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Iterate, Status
from ellipsoid_gui.model.problem import Measure
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.report import run_methods, wording
from ellipsoid_gui.solver.run import history_of


def command(subparsers: Any, name: str, run: Callable[[argparse.Namespace], int]) -> Any:
    """Add a subcommand, described by its function's docstring."""
    parser = subparsers.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run, command=parser)
    return parser


def add_to(subparsers: Any) -> None:
    add_problem_options(command(subparsers, "window", _window))

    parser = command(subparsers, "solve", _solve)
    add_problem_options(parser)
    parser.add_argument(
        "--out", required=True, metavar="RESULT.json", help="or X.ellipsoid, with every iteration"
    )
    add_overwrite_option(parser)
    parser.add_argument("--history", metavar="STEPS.csv", help="also write a row for each step")
    parser.add_argument(
        "--repeat", action="store_true", help="a project: begin where its run began"
    )
    parser.add_argument(
        "--shrink", action="store_true", help="spheres: then shrink the radii until none overlap"
    )

    fit, preview = command(subparsers, "fit", _fit), command(subparsers, "preview", _preview)
    for parser in (fit, preview):
        name, count = ("STRUCTURE", None) if parser is fit else ("FILE", "?")
        parser.add_argument("file", metavar=name, nargs=count)
        sources.add_cell_options(parser)
    fit.add_argument("--out", required=True, metavar="MEASURED.json")
    add_overwrite_option(fit)

    for name, run in (("verify", _verify), ("describe", _describe)):
        parser = command(subparsers, name, run)
        parser.add_argument("file", metavar="RESULT.json")
        sources.add_cell_options(parser)
        if run is _describe:
            sources.add_population_option(parser)
    command(subparsers, "presets", _presets)


def _is_project(path: str) -> bool:
    """Whether a result's destination is a project.

    It must not be named like another kind of file.
    """
    if path.lower().endswith((*exports.SUFFIXES, ".tsv", ".xlsx", ".png", ".tif", ".pdf", ".svg")):
        raise InputError(
            f"{path}: a result is .json or {project_file.SUFFIX}; "
            "`export` and `render` make other files of it"
        )
    return path.lower().endswith(project_file.SUFFIX)


def _check_solve_destinations(document: Project, options: argparse.Namespace) -> None:
    guard = guard_from(options)
    if not _is_project(options.out):
        guard.check_configuration(options.out)
    elif options.file and options.cell is None and destinations.is_same(options.file, options.out):
        guard.check_project(options.out, None)
    else:
        guard.check_project(options.out, document, will_run=True)
    if options.history:
        destinations.check_distinct(options.out, options.history)
        guard.check(options.history)


def _window(options: argparse.Namespace) -> int:
    """Open the window (the default)."""
    from ellipsoid_gui.views.launch import launch

    given = {key for key, value in vars(options).items() if value is not None}
    plain = given == {"run", "command", "file", "anyway"} and not options.anyway
    if plain and not Path(options.file).is_dir():  # the window opens it, with its preview or notes
        source = opening.Source.of_file(options.file)
        if source.project is not None and not source.notes:
            return launch(source.project, Path(options.file) if source.is_project else None)
        return launch(Project(History(presets.human_cell(shapes="exact"))), to_open=source)
    if options.file is None and options.preset is None and options.shapes is None:
        options.shapes = "exact"
    return launch(project_from(options))


@contextmanager
def interruption() -> Iterator[Callable[[], bool]]:
    """Catch Ctrl+C, and yield a function that tells whether it came.

    The first Ctrl+C asks to stop, so that the work so far is kept. The second insists.
    """
    asked = threading.Event()

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def _solve(options: argparse.Namespace) -> int:
    """Pack, and write the result."""
    document = project_from(options)
    if not document.history.is_at_end:  # the iterations after the shown one are kept too
        old = document.history
        document = document.showing(History(old.to_edit(), old.source, old.measured))
    history = document.history
    configuration = history.to_go_on_from()
    problem, settings = configuration.problem, configuration.settings
    if options.shrink and problem.measure is not Measure.DEPTH:
        raise InputError("--shrink is for spheres and circles")
    whole_run = _is_project(options.out)
    _check_solve_destinations(document, options)

    from ellipsoid_gui.solver import warmup
    from ellipsoid_gui.solver.run import Run, measure

    note(wording.unreachable(problem, settings))
    rows: list[spreadsheets.NamedRow] = []

    def followed(run: Run, update: Callable[[float, str], object]) -> Iterator[Iterate]:
        for step in run:
            update(run.progress, f"iteration {step.number} · {wording.overlap(problem, step, 5)}")
            if options.history:
                rows.extend(spreadsheets.history_rows(problem, [step]))
            yield step

    with progress_bar() as update:
        update(0, "preparing (the first time, this compiles for up to a minute)")
        warmup.load(configuration)
        with interruption() as interrupted:
            run = Run(configuration, interrupted)
            for step in history.continuation(followed(run, update)):
                if whole_run:
                    history.add(step)
        solved, iterate = run.finish(), run.last
        assert iterate is not None
        update(1, f"iteration {iterate.number} · {wording.overlap(problem, iterate, 5)}")
    history.status, history.runs = run.status, history.runs + 1
    try:
        if options.shrink:
            with at(f"{options.out} holds the packing, not shrunk"):
                smaller = spheres.shrunk(solved)
            iterate = replace(measure(smaller), number=iterate.number, seconds=iterate.seconds)
            # The run's status was that of the larger spheres.
            solved = smaller.at(
                iterate, Status.UNFINISHED if iterate.objective else Status.NO_OVERLAP
            )
            document = document.showing(
                replace(history_of(solved, history.source), measured=history.measured)
            )
    finally:
        note(
            *(project_file.save(document, options.out) if whole_run else save(solved, options.out))
        )
        if options.history:
            spreadsheets.write_csv(options.history, rows, made_with=configuration)
    assert solved.result is not None
    print(f"{solved.result.message} ({iterate.number} steps tried, {solved.result.seconds:.2f} s)")
    _report(solved, iterate)
    return INTERRUPTED if run.status is Status.CANCELLED else 0


def _report(configuration: Configuration, iterate: Iterate) -> None:
    problem, placement = configuration.problem, iterate.placement
    print(wording.overlap(problem, iterate, 7), f"(measure: {problem.measure})")
    if configuration.settings.homologs and len(problem.homolog_pairs):
        print(wording.homologs(problem, configuration.settings, placement))
    if configuration.measurement is not None:
        print(wording.sticking_out(problem, placement) or "All territories are inside.")
    elif problem.measure is Measure.TRACE:
        print(wording.shapes(problem, placement))


def _fit(options: argparse.Namespace) -> int:
    """Fit ellipsoids to a measured cell: .3dg, FOF-CT, a table, or a painted label image."""
    as_project = _is_project(options.out)
    guard = guard_from(options)
    if not (as_project and project_file.is_at(options.out)):
        guard.check(options.out)
    opened = opening.read(options.file, sources.cell_reading(options))
    sources.refuse_changes(opened, options)
    if opened.cell.measurement is None or not (opened.table or stacks.is_tiff(options.file)):
        raise InputError(
            f"{options.file}: holds no measured points or centres to fit; `solve` packs it"
        )
    opened = sources.filled(opened, options)
    history = history_of(opened.cell)
    assert history.shown is not None
    if as_project:
        fitted = Project(history, values=opened.values)
        guard.check_project(options.out, fitted)  # only now is it known what that holds
        note(*project_file.save(fitted, options.out))
    else:
        note(*save(history.to_save(), options.out))
    say(*opened.notes, wording.cell(opened.cell.problem))
    _report(opened.cell, history.shown)
    return 0


def _preview(options: argparse.Namespace) -> int:
    """Show how a file is read: its columns and units, nuclei, channels, or Hi-C contacts."""
    if options.file is None:
        say(*karyotype.preview(built_in_cell(options).problem, options))
        return 0
    if options.kind is None and sources.is_contact_map(options.file):
        sources.preview_map(options.file)
        return 0
    of_labels = options.nucleus, options.channel, options.time_point, options.label
    if not any(of_labels) and is_to_segment(options.file):
        raw.preview(options)
        return 0
    if options.nucleus is None and stacks.is_tiff(options.file):
        images.preview(options)
        return 0
    if (opened := sources.preview(options)) is None:
        return 0
    if isinstance(opened, OpenedCell):
        say(*karyotype.preview(opened.cell.problem, options))
    for title, column in opened.values.columns.items():
        print(f"Values, {title}: {some([f'{name} {value:g}' for name, value in column.items()])}")
    return 0


def _verify(options: argparse.Namespace) -> int:
    """Recompute a result with CVXPY and SCS; exit 1 if its claims fail."""
    configuration = sources.open_result(options, measured=False).shown
    from ellipsoid_gui.solver.verify import verify

    verification = verify(configuration)
    print(verification)
    return 0 if verification else 1


def _describe(options: argparse.Namespace) -> int:
    """Print a result's overlap and interchromatin space; also populations, and methods."""
    from ellipsoid_gui.cli import describing

    if Path(options.file).is_dir():
        describing.folder(options)
        return 0
    try:
        found = sources.open_project(options)
    except InputError as error:
        many = error.note.code == opening.ONLY_AS_POPULATION or "cell" in error.note.options
        if not many or options.cell is not None:
            raise
        describing.folder(options)
        return 0
    only_many = found.has_populations and found.shown.placement is None
    if options.population is None and not only_many:
        _describe_cell(sources.placed(found, options.file).history, options.file)
    if found.has_populations or options.population is not None:
        with at(options.file):
            describing.populations(found, options.population)
    return 0


def _describe_cell(history: History, path: str) -> None:
    assert history.shown is not None
    problem, placement = history.configuration.problem, history.placement
    print(wording.cell(problem))
    _report(history.to_save(), history.shown)
    if problem.dimension in (2, 3):
        print(wording.space(problem, space.interchromatin(problem.container, placement)))
    if history.runs:
        print(f"\n{run_methods.text(history, path)}")


def _presets(_: argparse.Namespace) -> int:
    """List the paper's scenarios and examples."""
    for name, preset in presets.PRESETS.items():
        print(f"{name:18} {preset.title}. {preset.look_for}")
    return 0
