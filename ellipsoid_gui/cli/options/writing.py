"""What a command may replace: its inputs, as the rule on destinations needs them."""

import argparse

from ellipsoid_gui.formats.destinations import Guard, Inputs

_INPUTS = (
    "file", "other", "values", "nucleus", "nucleus_b", "obstacles", "eigenvectors", "karyotype",
    "affinity", "layout", "hic",
)  # fmt: skip


def add_overwrite_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--overwrite", action="store_true", help="replace even inputs, and files of other origin"
    )


def guard_from(options: argparse.Namespace) -> Guard:
    given = vars(options)
    in_panels = [name for _, *names in given.get("panels") or () for name in names]
    return Guard(Inputs(*map(given.get, _INPUTS), *in_panels), options.overwrite)
