"""The options that say which chromosomes a cell has, and the shape of their territories."""

import argparse

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.iscn import complement
from ellipsoid_gui.model.genome.iscn.syntax import EXAMPLE
from ellipsoid_gui.model.genome.karyotype import Changes, karyotype_of
from ellipsoid_gui.model.problem import Problem, listed
from ellipsoid_gui.report import wording

_SEXES = {"xy": human.Sex.XY, "xx": human.Sex.XX, "zw": human.Sex.XY, "zz": human.Sex.XX}


def add_karyotype_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("the karyotype")
    add = group.add_argument
    add("--sex", type=str.lower, choices=_SEXES, help="(default: one of each sex chromosome)")
    add("--ploidy", type=int, metavar="N", help="copies of every chromosome (default 2)")
    add("--copies", metavar="NAME=N,…", help="of single chromosomes, such as 21=3")
    add("--iscn", metavar="KARYOTYPE", help=f'a human one, in quotes, such as "{EXAMPLE}"')
    add("--ratios", metavar="|".join(["A,B,C", *human.TERRITORY_SHAPES]),
        help="of every territory's axes: the paper's are 4.4,2.9,1 (default), and the measured "
             "2.2,1.4,1")  # fmt: skip
    return group


def assignments(items: list[str], flag: str, example: str) -> dict[str, str]:
    pairs = [item.rpartition("=") for item in items]
    for item, (key, _, value) in zip(items, pairs, strict=True):
        if not key.strip() or not value.strip():
            raise InputError(f"{flag} must look like {example}, not {quoted(item)}")
    return {key.strip(): value.strip() for key, _, value in pairs}


def changes_from(options: argparse.Namespace) -> Changes:
    copies = assignments(
        options.copies.split(",") if options.copies else [], "--copies", "21=3,X=1"
    )
    try:
        counts = {name: int(count) for name, count in copies.items()}
    except ValueError:
        raise InputError(f"--copies needs whole numbers, not {quoted(options.copies)}") from None
    return Changes(
        ploidy=options.ploidy,
        sex=_SEXES.get(options.sex),
        copies=counts or None,
        ratios=ratios_from(options),
        iscn=options.iscn,
    )


def preview(problem: Problem, options: argparse.Namespace) -> list[str]:
    """A cell's chromosomes, a line each, after what was assumed in reading its karyotype."""
    written = human.iscn_of(problem.bodies)
    if options.iscn is not None and written != complement.read(options.iscn):
        raise InputError("--iscn is for a genome or a built-in cell; give it without this file")
    lines = [*(written.notes if written and not options.iscn else ()), wording.cell(problem)]
    for each in karyotype_of(problem.bodies):
        group = f", group {each.group}" if each.group not in (None, each.name) else ""
        parts = wording.made_of(each.traits.get("parts", ()))
        lines.append(
            f"  {each.copies} × {each.name}: volume {each.volume:.6g}, "
            f"semi-axes {listed(each.semi_axes)}{group}{parts and f'; {parts}'}"
        )
    return lines


def ratios_from(options: argparse.Namespace) -> tuple[float, ...] | None:
    if not (text := options.ratios):
        return None
    try:
        named = human.TERRITORY_SHAPES.get(text.strip().lower())
        return named or tuple(map(float, text.replace(":", ",").split(",")))
    except ValueError:
        names = ", ".join(human.TERRITORY_SHAPES)
        raise InputError(
            f"--ratios must look like 2,1.4,1, not {quoted(text)}; or be one of {names}"
        ) from None
