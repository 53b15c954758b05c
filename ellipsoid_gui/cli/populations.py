"""The command that samples a population, and the options of its model."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.cli.commands import command
from ellipsoid_gui.cli.options.problem import add_problem_options, configurations_from, words
from ellipsoid_gui.cli.options.sources import open_values, read_hic
from ellipsoid_gui.cli.progress import note
from ellipsoid_gui.cli.studies import add_study_options, carry_out, column_of, repeat, sweep_from
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import traits
from ellipsoid_gui.sampling.model import Affinity, Model, Sampling
from ellipsoid_gui.sampling.terms import STRENGTHS
from ellipsoid_gui.sampling.terms.homologs import USUAL_PUSH

_FOR_PACKING = (
    "homolog_penalty", "engine", "norm", "restarts", "time_limit", "max_iterations", "stopping",
)  # fmt: skip


def add_to(subparsers: Any) -> None:
    sample = command(subparsers, "sample", _sample)
    add_problem_options(sample, hidden=(*_FOR_PACKING, "shapes"))
    sample.add_argument("--cells", type=int, required=True, metavar="N")
    sample.add_argument("--hic", metavar="FILE", help="fit attractions to this Hi-C map")
    add_study_options(sample, "volume, flatness, lambda or a strength", material=True)
    add_model_options(sample, Model.FULL, (*traits.GENOMES, "none"))


def add_model_options(
    parser: argparse.ArgumentParser, usual: Model, genomes: Sequence[str]
) -> None:
    add = parser.add_argument_group("the population model").add_argument
    add("--model", choices=words(Model), help=f"crowding alone is the null model (default {usual})")
    for name, each in STRENGTHS.items():
        add(f"--{name.replace('_', '-')}", type=float, metavar="N" if each.whole else "X",
            help=f"{each.help} (default {each.default:g})".replace("%", "%%"))  # fmt: skip
    add("--affinity", metavar="TABLE", help="in place of GC: high values are drawn to the lamina")
    add("--affinity-column", metavar="COLUMN", help="(default: the first)")
    add("--affinity-inwards", action="store_true", help="high values lie inside, as for genes")
    add("--organisers", metavar="NAME,…|none", help="the chromosomes that organise nucleoli")
    add("--genome", choices=genomes, help="whose GC and organisers (default: as recognised)")


def sampling_from(options: argparse.Namespace, model: Model = Model.FULL) -> Sampling:
    strengths = {key: x for key in STRENGTHS if (x := getattr(options, key)) is not None}
    if getattr(options, "homologs", None):
        strengths.setdefault("homolog_push", USUAL_PUSH)
    affinity = None
    if options.affinity is not None:
        values = open_values(options.affinity, options)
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


def organisers_from(names: str | None) -> list[str] | None:
    if names is None:
        return None
    return [] if names.strip().lower() == "none" else names.split(",")


def with_organisers(scenario: Configuration, names: str | None) -> Configuration:
    if (chosen := organisers_from(names)) is None:
        return scenario
    return replace(scenario, problem=traits.with_organisers(scenario.problem, chosen))


def _sample(options: argparse.Namespace) -> int:
    """Draw many cells from a model, and say where each chromosome tends to lie."""
    from ellipsoid_gui.studies.plan import Plan

    if options.repeat:
        return repeat(options, options.cells, sampled=True)
    if idle := [key for key in _FOR_PACKING if getattr(options, key) is not None]:
        note(f"Without effect on sampling: {', '.join(key.replace('_', ' ') for key in idle)}.")
    if options.shapes == "relaxed":
        raise InputError("sampled territories keep their shapes; --shapes relaxed is for packing")
    sampling = sampling_from(options)
    if options.hic is not None:
        hic = read_hic(options.hic)
        note(*(line.at(hic.name) for line in hic.notes))  # before the minute that a fit takes
        sampling = replace(sampling, hic=hic.saved())
    apart = options.homolog_lambda is not None or (options.preset or "").endswith("-apart")
    if apart and options.homologs is None and not sampling.strengths["homolog_push"]:
        note("Sampling keeps homologs apart only with --homologs, so here they are free.")
    if options.file is None and options.spread is None:
        options.spread = False  # one draw of the shapes would be an error that no interval holds
    cells = configurations_from(options, anew=False, every=True)
    scenario, *others = (with_organisers(cell, options.organisers) for cell in cells)
    sweep = sweep_from(options)
    return carry_out(
        Plan(scenario, options.cells, sweep=sweep, sampling=sampling, others=tuple(others)), options
    )
