"""The command that compares populations, and tests measured cells."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ellipsoid_gui.analysis.populations.quantities import Quantity
from ellipsoid_gui.base.checks import whole
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.cli import images
from ellipsoid_gui.cli.advice import with_flags
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options import words
from ellipsoid_gui.cli.populations import add_model_options, organisers_from, sampling_from
from ellipsoid_gui.cli.progress import note
from ellipsoid_gui.cli.reading import add_reading_options, changes_from, reading_from
from ellipsoid_gui.formats import files, opening
from ellipsoid_gui.formats.exporters.spreadsheets import NamedRow, write_csv
from ellipsoid_gui.model import genomes, karyotype
from ellipsoid_gui.model.population import Origin, Population
from ellipsoid_gui.sampling.model import Model
from ellipsoid_gui.sampling.terms import STRENGTHS

if TYPE_CHECKING:
    from ellipsoid_gui.studies.testing import Hypothesis

_PLOTS = {"comparison": "difference", "pair": "selected"}  # beside each table
_OF_THE_MODEL = (
    "model", *STRENGTHS, "affinity", "organisers", "genome", "karyotype", "fill", "sex", "ploidy",
    "copies", "ratios",
)  # fmt: skip


def add_to(subparsers: Any) -> None:
    parser = command(subparsers, "compare", _compare)
    add = parser.add_argument
    add("file", metavar="A", help="a population's folder, or measured cells: a table or a folder")
    add("other", nargs="?", metavar="B", help="(for measured cells, by default the null model)")
    add("--out", required=True, metavar="DIR")
    add("--chromosomes", action="append", metavar="NAME,NAME",
        help="two to compare with each other, such as 19,18; may be repeated")  # fmt: skip
    add("--plots", choices=("svg", "pdf", "png"), default="png", help="(default png)")
    add("--quantity", choices=words(Quantity), default="radial", metavar="WHAT",
        help=f"{', '.join(Quantity)} (default radial)")  # fmt: skip
    add = parser.add_argument_group("measured cells").add_argument
    add("--nucleus", metavar="IMAGE|FOLDER", help="the nuclei of A, if it is painted images")
    add("--nucleus-b", metavar="IMAGE|FOLDER", help="those of B")
    add("--volume", type=float, metavar="V", help="scale each cell to a nucleus of V µm³")
    add(
        "--fill", type=float, metavar="F", help="of the model (default: as the cells show, or 0.89)"
    )
    add("--karyotype", metavar="FILE", help="the model's genome, if it is not a built-in one")
    add("--seed", type=int, default=1, metavar="N", help="(default 1)")
    add("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    add_model_options(parser, Model.CROWDING, genomes.NAMES)
    add_reading_options(parser)


def _population(path: str, nuclei: str | None, options: argparse.Namespace) -> Population:
    from ellipsoid_gui.studies import sources

    with images.reading(path) as progress:
        choices = images.choices_from(options)
        return sources.population([path], reading_from(options), progress, nuclei, choices)


def _pairs(options: argparse.Namespace) -> list[tuple[str, str]]:
    pairs = []
    for text in options.chromosomes or ():
        if len(names := text.split(",")) != 2:
            raise InputError(f"--chromosomes needs two names, not {quoted(text)}")
        pairs.append((names[0].strip(), names[1].strip()))
    return pairs


def _compare(options: argparse.Namespace) -> int:
    """Test measured cells against a model or a second group, or compare two populations."""
    pairs, paths = _pairs(options), [path for path in (options.file, options.other) if path]
    if options.cell is not None:
        raise InputError("compare takes all cells; --cell is for one")
    populations = [
        _population(path, nuclei, options)
        for path, nuclei in zip(paths, (options.nucleus, options.nucleus_b), strict=False)
    ]
    given = [
        f"--{key.replace('_', '-')}" for key in _OF_THE_MODEL if vars(options)[key] is not None
    ]
    if given and (options.other or populations[0].origin is not Origin.MEASURED):
        raise InputError(f"{some(given)}: only for measured cells against a model, with no B")
    if any(each.origin is Origin.MEASURED for each in populations):
        _test(populations, pairs, options)
    else:
        _contrast(populations, pairs, options)
    return 0


def _write(tables: Mapping[str, Sequence[NamedRow]], options: argparse.Namespace) -> Path:
    with files.writing(folder := Path(options.out)):
        folder.mkdir(parents=True, exist_ok=True)
    paths = {name: folder / f"{name}.csv" for name in tables}
    inputs = [Path(path).resolve() for path in (options.file, options.other) if path]
    for path in paths.values():
        if path.resolve() in inputs:
            raise InputError(f"{path}: --out would overwrite the input; choose another folder")
    for name, rows in tables.items():
        write_csv(paths[name], rows, dict.fromkeys(key for row in rows for key in row))
    return folder


def _hypothesis(options: argparse.Namespace) -> "Hypothesis":
    from ellipsoid_gui.studies.testing import Hypothesis

    own = options.karyotype and opening.read(options.karyotype).cell.problem.bodies
    without_genome = argparse.Namespace(**vars(options) | {"genome": None})
    return Hypothesis(
        sampling=sampling_from(without_genome, Model.CROWDING),
        genome=options.genome,
        chromosomes=karyotype.karyotype_of(own) if own else None,
        changes=changes_from(options),
        organisers=organisers_from(options.organisers),
        fill=options.fill,
        seed=options.seed,
    )


def _test(
    populations: list[Population], pairs: list[tuple[str, str]], options: argparse.Namespace
) -> None:
    from ellipsoid_gui.analysis.populations import verdicts
    from ellipsoid_gui.analysis.populations.significance import Topic
    from ellipsoid_gui.cli.progress import progress_bar
    from ellipsoid_gui.rendering.figures import catalogue
    from ellipsoid_gui.rendering.figures.subject import Subject
    from ellipsoid_gui.studies import runner, testing

    jobs = (
        options.jobs if options.jobs is None else whole(options.jobs, "--jobs", 1, runner.MAX_JOBS)
    )
    other = populations[1] if options.other else _hypothesis(options)
    lines = [
        f"{each.name}: {with_flags(line)}"
        for each in populations
        for line in (each.notes if each.origin is Origin.MEASURED else ())
    ]
    print(*lines, sep="\n", flush=True)
    _write({}, options)
    with progress_bar() as update:
        quantity = Quantity(options.quantity)
        found = testing.compare(
            populations[0], other, quantity, pairs or None, update, jobs, options.seed
        )
        update(1, "Tested")
    print(*(said := [*found.notes, "", *verdicts.lines(found)]), sep="\n")
    folder = _write(found.tables(), options)
    files.write_bytes(folder / "comparison.txt", "\n".join([*lines, *said, ""]).encode())
    scenario = found.population.scenario
    scenario = replace(scenario, settings=replace(scenario.settings, seed=options.seed))
    for topic in found.topics:
        path = folder / f"{topic}.{options.plots}"
        figure = catalogue.PLOTS[topic.tested].drawn(Subject((), comparison=found))
        catalogue.save(figure, path, scenario)
    if old := [
        f"{t}.csv" for t in Topic if t not in found.topics and (folder / f"{t}.csv").exists()
    ]:
        note(f"Left from before, and not of this test: {some(old)}.")


def _contrast(
    populations: list[Population], pairs: list[tuple[str, str]], options: argparse.Namespace
) -> None:
    from ellipsoid_gui.analysis.populations import sentences
    from ellipsoid_gui.analysis.populations.comparison import Contrast, Pair
    from ellipsoid_gui.analysis.populations.statistics import Statistics
    from ellipsoid_gui.rendering.figures import catalogue
    from ellipsoid_gui.rendering.figures.subject import Subject

    if not (options.other or pairs):
        raise InputError("name a second population, or two chromosomes as in --chromosomes 19,18")
    statistics, titles = list(map(Statistics.of, populations)), sentences.names(populations)
    quantity = Quantity(options.quantity)
    tables: dict[str, list[dict[str, object]]] = {}
    lines = [
        f"{t}: {sentences.convergence(s).text}" for t, s in zip(titles, statistics, strict=True)
    ]
    lines += dict.fromkeys(line for population in populations for line in population.notes)
    if options.other:
        contrast = Contrast.of(statistics[0], statistics[1], quantity)
        tables["comparison"] = [
            row | {"a_is": titles[0], "b_is": titles[1]} for row in contrast.rows()
        ]
        lines.append(sentences.contrast(contrast))
    for names in pairs:
        for title, population in zip(titles, populations, strict=True):
            pair = Pair.of(population, *names, quantity)
            tables.setdefault("pair", []).append({"population": title} | pair.rows()[0])
            lines.append(f"{title}: {sentences.pair(pair)}")
    folder = _write(tables, options)
    subject = Subject.of(statistics, quantity=quantity, chromosomes=pairs[0] if pairs else ())
    for name in tables.keys() & _PLOTS.keys():
        figure = catalogue.PLOTS[_PLOTS[name]].drawn(subject)
        catalogue.save(figure, folder / f"{name}.{options.plots}", populations[0].scenario)
    print(*lines, sep="\n")
