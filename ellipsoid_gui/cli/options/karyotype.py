"""The options that say which chromosomes a cell has, and the shape of their territories."""

import argparse

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.karyotype import Changes

_SEXES = {"xy": human.Sex.XY, "xx": human.Sex.XX, "zw": human.Sex.XY, "zz": human.Sex.XX}


def add_karyotype_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("the karyotype")
    add = group.add_argument
    add("--sex", type=str.lower, choices=_SEXES, help="(default: one of each sex chromosome)")
    add("--ploidy", type=int, metavar="N", help="copies of every chromosome (default 2)")
    add("--copies", metavar="NAME=N,…", help="of single chromosomes, such as 21=3")
    add("--ratios", metavar="A,B,C", help="of every territory's axes (default 4.4,2.9,1)")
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
    try:
        ratios = (
            tuple(map(float, options.ratios.replace(":", ",").split(",")))
            if options.ratios
            else None
        )
    except ValueError:
        raise InputError(f"--ratios must look like 2,1.4,1, not {quoted(options.ratios)}") from None
    return Changes(
        ploidy=options.ploidy, sex=_SEXES.get(options.sex), copies=counts or None, ratios=ratios
    )
