"""Results known by their content: version 0.1 kept no record of them, and one can be lost."""

import re
from collections.abc import Iterator
from pathlib import Path

from ellipsoid_gui.formats import files

_TEST = (
    rb"chromosome,(other,)?a,b,difference,low,high,"
    rb"(p,q,cells,(cells_b,)?|share_lower,nuclei_needed,)quantity,a_is,b_is"
    rb"(,condition,replicates,b_low,b_high,verdict)?"
)
_BETWEEN = (
    rb"a_is,b_is,a,b,difference,low,high,p,q,replicates_a,replicates_b,cells_a,cells_b,unit,paired"
)
_CONDITIONS = rb"chromosome,(other,)?" + _BETWEEN + rb"(,by_nuclei_low,by_nuclei_high)?,quantity"
_HEADERS = {
    **dict.fromkeys(("comparison", "homologs", "pair-distances", "pair-differences"), _TEST),
    "cells": rb"cell,table,chromosome,other,measured(,expected)?(,condition,replicate)?",
    **{
        f"conditions{topic}": _CONDITIONS
        for topic in ("", "-homologs", "-pair-distances", "-pair-differences")
    },
    "nuclear-shape": rb"measure," + _BETWEEN,
    "replicates": rb"condition,replicate,chromosome,cells,'?mean,'?sd,quantity",
    "shells": rb"condition,chromosome,shell,'?mean,low,high,cells,replicates",
    "neighbours": rb"chromosome,other,observed,expected,enrichment,low,high(,\w+)*",
    "copies": rb"condition,replicate,source,cell,chromosome,copy(,\w+)+",
    "pair": rb"population,chromosome,other,a,b,difference,low,high,"
    rb"share_lower,share_low,share_high,nuclei_needed,cells,quantity",
}


def _content(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        return b""
    with files.writing(path), path.open("rb") as file:
        return file.read(2**24).removeprefix(b"\xef\xbb\xbf")


def of_compare(folder: Path) -> Iterator[Path]:
    """The files that `compare` wrote without a record.

    Its tables are known by their headers, and its plots by the note of their making.
    """
    for stem, header in _HEADERS.items():
        if not re.match(header + rb"\r\n", _content(table := folder / f"{stem}.csv")):
            continue
        yield table
        for plot in (table.with_suffix(suffix) for suffix in (".png", ".svg", ".pdf")):
            if re.search(rb"made_with.{1,20}ellipsoid-gui", data := _content(plot)):
                yield from [plot] if b"Matplotlib" in data else []
    if re.search(
        rb"(?m)^.*: Measured( in 2D)?: .* (chromosome copies|paints)",
        _content(folder / "comparison.txt"),
    ):
        yield folder / "comparison.txt"
    methods = _content(folder / "methods.txt")
    if re.fullmatch(rb"(?s)Cells\. The analysis used .*out repeated\n", methods):
        yield folder / "methods.txt"


def of_reproduce(folder: Path) -> Iterator[Path]:
    if b"<code>ellipsoid-gui reproduce --" in _content(folder / "report.html"):
        yield folder / "report.html"
