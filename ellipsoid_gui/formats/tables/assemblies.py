"""The genome assembly that a table declares: in a comment, a column or a title such as hg38_chr."""

import re

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.reading import Table

_LINE = re.compile(r"[#\s]*([a-z_ ]+?)\s*[=:]\s*(.*)", re.I)
_TITLE = re.compile(r"((?:hg|hs|mm|rn|dm|ce|chm|tair|grc[a-z]|[a-z]{6})\d+)_chr(?:om)?")
_PLACEHOLDERS = {*MISSING, "unknown", "unspecified"}
# Names that mean one organism, though they begin differently.
_SYNONYMS = (
    r"grch|hg\d|chm13|hs1|human|homo.sapiens", r"grcm|mm\d|mouse|mus.musculus",
    r"rn\d|rnor|mratbn|grcr|rat\b", r"dm\d|bdgp|fly|drosophila", r"ce\d|wbcel",
    r"grcz|danrer|zebrafish", r"saccer|r64|s288c|yeast", r"grcg|galgal|chicken",
)  # fmt: skip


def _organism(assembly: str) -> str:
    known = (each for each in _SYNONYMS if re.search(rf"(?<![a-z])(?:{each})", assembly, re.I))
    return next(known, re.sub(r"[\d\W_]+", "", assembly.casefold()))


def agreed(found: dict[str, str]) -> str:
    """The first of the assemblies, which are given by place. They must be of one organism."""
    given = [(place, name) for place, name in found.items() if name.lower() not in _PLACEHOLDERS]
    for place, name in given:
        if _organism(name) != _organism(given[0][1]):
            raise InputError(
                f"{given[0][0]} declares the genome {quoted(given[0][1])}, and {place} declares "
                f"{quoted(name)}; cells of different genomes cannot be pooled, so open them apart"
            )
    return given[0][1] if given else ""


def in_header(table: Table) -> str:
    sheet, found = table.sheet, {"the file": table.sheet.format.assembly}
    for k, comment in enumerate(sheet.comments, 1):
        if (line := _LINE.fullmatch(comment)) and columns.role_of(line[1]) == "assembly":
            found[f"comment {k}"] = line[2].strip(" ,;'\"")[:100]
    return agreed(found) or agreed({"a comment": sheet.declared("genome_assembly")})


def declared(table: Table) -> str:
    """The assembly that a table declares; empty if it declares none."""
    found = {"the header": in_header(table)}
    if "assembly" in table:
        first: dict[str, int] = {}
        for row in table:
            first.setdefault(table.text(row, "assembly"), row[0])
        found |= {f"line {line}": name for name, line in first.items()}
    if title := _TITLE.fullmatch(columns.split(table.title("name"))[0]):
        found[f"the title {quoted(table.title('name'))}"] = title[1]
    return agreed(found)
