"""The commands that sample populations, and compare them."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from ellipsoid_gui.analysis.populations.quantities import Quantity
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options import add_problem_options, configuration_from, note, words
from ellipsoid_gui.cli.studies import add_study_options, carry_out, column_of, sweep_from
from ellipsoid_gui.formats import files, opening
from ellipsoid_gui.formats.exporters.spreadsheets import write_csv
from ellipsoid_gui.model import traits
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.sampling.model import Affinity, Model, Sampling
from ellipsoid_gui.sampling.terms import STRENGTHS
from ellipsoid_gui.sampling.terms.homologs import USUAL_PUSH

_FOR_PACKING = (
    "homolog_penalty", "engine", "norm", "restarts", "time_limit", "max_iterations", "stopping",
)  # fmt: skip
_PLOTS = {"comparison": "difference", "pair": "selected"}  # beside each table


def add_to(subparsers: Any) -> None:
    sample, compare = (
        command(subparsers, "sample", _sample),
        command(subparsers, "compare", _compare),
    )
    add_problem_options(sample, hidden=(*_FOR_PACKING, "shapes"))
    sample.add_argument("--cells", type=int, required=True, metavar="N")
    add_study_options(sample, "volume, flatness, lambda or a strength", material=True)
    add_model_options(sample)

    add = compare.add_argument
    add("file", metavar="A", help="the folder of a population")
    add("other", nargs="?", metavar="B", help="another")
    add("--out", required=True, metavar="DIR")
    add("--chromosomes", metavar="NAME,NAME", help="two to compare with each other, such as 19,18")
    add("--plots", choices=("svg", "pdf", "png"), default="png", help="(default png)")
    add("--quantity", choices=words(Quantity), default="radial", metavar="WHAT",
        help=f"{', '.join(Quantity)} (default radial)")  # fmt: skip


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the population model").add_argument
    add("--model", choices=words(Model), help="full (default), or crowding alone: the null model")
    for name, each in STRENGTHS.items():
        add(f"--{name.replace('_', '-')}", type=float, metavar="N" if each.whole else "X",
            help=f"{each.help} (default {each.default:g})".replace("%", "%%"))  # fmt: skip
    add("--affinity", metavar="TABLE", help="in place of GC: high values are drawn to the lamina")
    add("--affinity-column", metavar="COLUMN", help="(default: the first)")
    add("--affinity-inwards", action="store_true", help="high values lie inside, as for genes")
    add("--organisers", metavar="NAME,…|none", help="the chromosomes that organise nucleoli")
    add("--genome", choices=(*traits.GENOMES, "none"),
        help="whose GC and organisers (default: as recognised by names and sizes)")  # fmt: skip


def sampling_from(options: argparse.Namespace, model: Model = Model.FULL) -> Sampling:
    strengths = {key: x for key in STRENGTHS if (x := getattr(options, key)) is not None}
    if getattr(options, "homologs", None):
        strengths.setdefault("homolog_push", USUAL_PUSH)
    affinity = None
    if options.affinity is not None:
        values = opening.read_values(options.affinity, note)
        column = column_of(values, options.affinity_column)
        affinity = Affinity(column, values.columns[column], options.affinity_inwards)
    elif options.affinity_column or options.affinity_inwards:
        raise InputError("--affinity-column and --affinity-inwards need --affinity")
    return Sampling(
        model=options.model or model,
        strengths=strengths,
        affinity=affinity,
        genome=options.genome,
        start=getattr(options, "start", None),
    )


def with_organisers(scenario: Configuration, names: str | None) -> Configuration:
    if names is None:
        return scenario
    chosen = [] if names.strip().lower() == "none" else names.split(",")
    return replace(scenario, problem=traits.with_organisers(scenario.problem, chosen))


def _sample(options: argparse.Namespace) -> int:
    """Draw many cells from a model, and say where each chromosome tends to lie."""
    from ellipsoid_gui.studies.plan import Plan

    if idle := [key for key in _FOR_PACKING if getattr(options, key) is not None]:
        note(f"Without effect on sampling: {', '.join(key.replace('_', ' ') for key in idle)}.")
    if options.shapes == "relaxed":
        raise InputError("sampled territories keep their shapes; --shapes relaxed is for packing")
    sampling = sampling_from(options)
    if options.file is None and options.spread is None:
        options.spread = False  # one draw of the shapes would be an error that no interval holds
    scenario = with_organisers(configuration_from(options, anew=False), options.organisers)
    return carry_out(
        Plan(scenario, options.cells, sweep=sweep_from(options), sampling=sampling), options
    )


def _compare(options: argparse.Namespace) -> int:
    """Compare two populations, or two chromosomes of one."""
    from ellipsoid_gui.analysis.populations import sentences
    from ellipsoid_gui.analysis.populations.comparison import Contrast, Pair
    from ellipsoid_gui.analysis.populations.statistics import Statistics
    from ellipsoid_gui.rendering.figures import catalogue
    from ellipsoid_gui.rendering.figures.subject import Subject
    from ellipsoid_gui.studies.folder import Study

    quantity, names = Quantity(options.quantity), (options.chromosomes or "").split(",")
    if options.chromosomes and len(names) != 2:
        raise InputError(f"--chromosomes needs two names, not {quoted(options.chromosomes)}")
    if not (options.other or options.chromosomes):
        raise InputError("name a second population, or two chromosomes as in --chromosomes 19,18")
    populations = [Study.open(path).population() for path in (options.file, options.other) if path]
    statistics, titles = list(map(Statistics.of, populations)), sentences.names(populations)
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
    for title, population in zip(titles, populations, strict=True) if options.chromosomes else ():
        pair = Pair.of(population, names[0].strip(), names[1].strip(), quantity)
        tables.setdefault("pair", []).append({"population": title} | pair.rows()[0])
        lines.append(f"{title}: {sentences.pair(pair)}")
    with files.writing(folder := Path(options.out)):
        folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    subject = Subject.of(statistics, quantity=quantity, chromosomes=[n.strip() for n in names if n])
    for name in tables.keys() & _PLOTS.keys():
        figure = catalogue.PLOTS[_PLOTS[name]].drawn(subject)
        catalogue.save(figure, folder / f"{name}.{options.plots}", populations[0].scenario)
    print(*lines, sep="\n")
    return 0
