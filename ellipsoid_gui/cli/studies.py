"""The commands that run many trials."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.cli.commands import command, interruption
from ellipsoid_gui.cli.exit_codes import INTERRUPTED
from ellipsoid_gui.cli.options.problem import add_problem_options, configuration_from
from ellipsoid_gui.cli.options.sources import open_values
from ellipsoid_gui.cli.options.writing import add_overwrite_option, guard_from
from ellipsoid_gui.cli.progress import note, progress_bar
from ellipsoid_gui.formats import files, opening, unrecorded
from ellipsoid_gui.formats.results import ResultFolder
from ellipsoid_gui.model.measurements import Values

if TYPE_CHECKING:
    from ellipsoid_gui.studies.baselines import Question
    from ellipsoid_gui.studies.folder import Study
    from ellipsoid_gui.studies.plan import Plan, Sweep


def add_to(subparsers: Any) -> None:
    study, reproduce = (
        command(subparsers, "study", _study),
        command(subparsers, "reproduce", _reproduce),
    )
    add_problem_options(study)
    study.add_argument("--trials", type=int, required=True, metavar="N")
    study.add_argument(
        "--screen", action="store_true", help="drop trials far above the best, as the paper does"
    )
    add_study_options(study, "volume, flatness, lambda or c", material=False)
    reproduce.add_argument("--trials", type=int, default=30, metavar="N", help="(default 30)")
    reproduce.add_argument("--seed", type=int, default=1, metavar="N")
    _add_worker_options(reproduce)


def add_study_options(parser: argparse.ArgumentParser, swept: str, material: bool) -> None:
    _add_worker_options(parser)
    add = parser.add_argument
    add("--sweep", metavar="NAME=V1,V2,…", help=f"repeat for each {swept}")
    add("--repeat", action="store_true", help="FILE is a folder: follow its plan anew")
    add("--plots", choices=("svg", "pdf", "png"), help="also write the plots")
    add("--values", metavar="TABLE", help="compare radial positions with these")
    add("--against", metavar="COLUMN", help="of --values (default: the first)")
    add("--projected", action="store_true", help="as a microscope sees them")
    add("--material", action=argparse.BooleanOptionalAction, default=material,
        help=f"over a territory, not at its centre ({'on' if material else 'off'})")  # fmt: skip


def _add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="DIR", help="the same DIR resumes")
    add_overwrite_option(parser)
    parser.add_argument("--jobs", type=int, metavar="N", help="workers (default: all cores)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on dask.distributed")


def _check_workers(options: argparse.Namespace) -> None:
    """Check the scheduler's workers, before any folder is made."""
    from ellipsoid_gui.studies import runner, workers

    if options.jobs is not None:
        whole(options.jobs, "--jobs", 1, runner.MAX_JOBS)
    if options.scheduler:
        with workers.cluster(options.scheduler):
            pass


def _run(studies: Sequence["Study"], options: argparse.Namespace) -> bool:
    """Run the studies, and return whether every trial has been run."""
    from ellipsoid_gui.studies.runner import run_studies

    with progress_bar() as update, interruption() as interrupted:
        for progress in run_studies(studies, options.jobs, options.scheduler, interrupted):
            update(progress.fitted or progress.done / progress.total, str(progress))
    if progress.fitted is not None:
        note("Interrupted during the fit. The same command begins it anew.")
    elif progress.done < progress.total:
        note(f"Interrupted. The finished {progress.unit} are kept, and the same command resumes.")
    return progress.done == progress.total


def _question(options: argparse.Namespace) -> "Question | None":
    from ellipsoid_gui.studies.baselines import Question

    if options.values is None:
        if options.against or options.projected:
            raise InputError("--against and --projected need --values")
        return None
    values = open_values(options.values, options)
    return Question(values, column_of(values, options.against), options.projected, options.material)


def column_of(values: Values, wanted: str | None) -> str:
    column = wanted or next(iter(values.columns))
    if column not in values.columns:
        known = ", ".join(values.columns)
        raise InputError(f"there is no column {quoted(column)}; there are {known}")
    return column


def sweep_from(options: argparse.Namespace) -> "Sweep | None":
    from ellipsoid_gui.studies.plan import Sweep

    return None if options.sweep is None else Sweep.parse(*options.sweep.partition("=")[::2])


def _study(options: argparse.Namespace) -> int:
    """Pack many trials of one scenario, and sum them up."""
    from ellipsoid_gui.studies.plan import Plan, varies_by_default

    if options.repeat:
        return repeat(options, options.trials, sampled=False)
    scenario = configuration_from(options, anew=False)
    spread = varies_by_default(scenario) if options.spread is None else options.spread
    plan = Plan(scenario, options.trials, spread, sweep_from(options), screen=options.screen)
    return carry_out(plan, options)


def repeat(options: argparse.Namespace, count: int, sampled: bool) -> int:
    from ellipsoid_gui.studies.folder import Study

    if options.file is None:
        raise InputError("--repeat needs the folder of a population")
    plan = Study.open(options.file).plan
    if sampled != (plan.sampling is not None):
        raise InputError(f"{options.file}: repeat it with `{'study' if sampled else 'sample'}`")
    note(f"The cell and the model are those of {options.file}; no option changes them.")
    return carry_out(replace(plan, trials=count), options)


def carry_out(plan: "Plan", options: argparse.Namespace) -> int:
    from ellipsoid_gui.report import study_tables, study_text, wording
    from ellipsoid_gui.studies.folder import Study

    if (question := _question(options)) is not None:
        note(opening.unmatched(question.values, plan.scenario.problem))
    _check_workers(options)
    guard_from(options).check_study(options.out)
    plots = [options.plots] if options.plots else []
    with Study.create(plan, options.out, options.overwrite, plots) as study:
        for leaf in study.leaves if plan.sampling is None else ():
            note(wording.unreachable(leaf.plan.scenario.problem, leaf.plan.scenario.settings))
        complete = _run([study], options)
        summaries = study_tables.write_all(study, question)
        if options.plots:
            from ellipsoid_gui.rendering.figures import catalogue

            catalogue.write_all(study, summaries, options.plots, question)
    note(*study.notes.values())
    print(study_text.report(summaries, question))
    if not complete:
        return INTERRUPTED
    return 0 if any(summary.results.cells for summary in summaries) else 1


def _reproduce(options: argparse.Namespace) -> int:
    """Redo the paper's twelve scenarios, and write an HTML report."""
    from ellipsoid_gui.rendering.figures import report
    from ellipsoid_gui.report import paper, study_tables
    from ellipsoid_gui.report.paper import Reproduction

    _check_workers(options)
    folder = Path(options.out)
    guard = guard_from(options)
    results = ResultFolder(folder, "reproduce", ["report.html"], guard, unrecorded.of_reproduce)
    studies = paper.create(folder, options.trials, options.seed, options.overwrite)
    complete = _run(list(studies.values()), options)
    comparisons = [
        Reproduction(name, study_tables.write_all(study)[0]) for (name, _), study in studies.items()
    ]
    note(*(line for study in studies.values() for line in study.notes.values()))
    with results.replacing() as new:
        files.write_bytes(new / "report.html", report.html(comparisons).encode())
    print(folder / "report.html")
    return 0 if complete else INTERRUPTED
