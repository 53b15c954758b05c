"""Options for what a command writes: what it may replace, and the font of its figures."""

import argparse
from typing import Any

from ellipsoid_gui.formats.destinations import Guard, Inputs
from ellipsoid_gui.project.publishing import Typeface

_INPUTS = (
    "file", "other", "values", "nucleus", "nucleus_b", "obstacles", "eigenvectors", "karyotype",
    "affinity", "layout", "hic",
)  # fmt: skip


def add_overwrite_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--overwrite", action="store_true", help="replace even inputs, and files of other origin"
    )


def add_font_options(add: Any) -> None:
    add("--font", default="", metavar="NAME", help="such as Arial (default DejaVu Sans)")
    add("--font-size", type=float, metavar="PT", help="in points, at the printed width")


def typeface_from(options: argparse.Namespace) -> Typeface:
    """A font that is missing is refused now, before any work."""
    from ellipsoid_gui.rendering import fonts

    return Typeface(fonts.family_named(options.font), options.font_size)


def guard_from(options: argparse.Namespace) -> Guard:
    given = vars(options)
    in_panels = [name for _, *names in given.get("panels") or () for name in names]
    return Guard(Inputs(*map(given.get, _INPUTS), *in_panels), options.overwrite)
