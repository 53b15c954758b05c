"""A table with a row a nucleus, under titles such as chr18_1_x, as one with a row a copy."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.sheets import Format, Sheet

_COPY = re.compile(
    r"(?P<prefix>(?:chr(?:om(?:osome)?)?|hsa|ct)_?)?(?P<chromosome>\d{1,2}[lr]?|[xyzw]|[ivx]+)"
    r"(?:_?(?:copy|allele|hom(?:olog)?|spot|signal)_?(?P<named>\d|[ab])|_(?P<numbered>\d)"
    r"|_?(?P<lettered>[ab]))?"
)
_ONLY_COPY = re.compile(r"(?:(?:copy|allele|hom(?:olog)?|spot|signal)_?)?([1-4])")
_MEASURES = ("x", "y", "z", *columns.REDUCED)


class _Title(NamedTuple):
    chromosome: str  # empty if the title only numbers a copy
    copy: str
    measure: str  # as a title of its own, without the unit


def _title(header: str) -> _Title | None:
    """Parse a wide table's title into a chromosome's copy and a measure.

    The measure can stand before the copy, after it, or between chromosome and number.
    """
    if columns.role_of(header):
        return None
    key = re.sub(r"^([xyz])(?=\d)|(?<=\d)(?=[xyz]$)", r"\1_", columns.split(header)[0])
    words = key.split("_")[:8]
    spans = [(i, j) for i in range(len(words)) for j in range(i + 1, len(words) + 1)]
    # The longest, and of equals the last: in chr_x_y, y is the axis.
    for i, j in sorted(spans, key=lambda span: (span[0] - span[1], -span[0])):
        measure, rest = "_".join(words[i:j]), "_".join(words[:i] + words[j:])
        if columns.role_of(measure) not in _MEASURES:
            continue
        if found := _COPY.fullmatch(rest):
            copy = found["named"] or found["numbered"] or found["lettered"] or ""
            if found["prefix"] or copy or not _ONLY_COPY.fullmatch(rest):
                return _Title(found["chromosome"].upper(), copy, measure)
        if found := _ONLY_COPY.fullmatch(rest):
            return _Title("", found[1], measure)
    return None


def lengthened(sheet: Sheet) -> Sheet | None:
    """Turn a wide sheet into one with a row a copy; None unless it is wide."""
    roles = list(map(columns.role_of, sheet.header))
    if set(roles) & set(_MEASURES):
        return None
    titles = {k: title for k, text in enumerate(sheet.header) if (title := _title(text))}
    if any(title.chromosome for title in titles.values()):  # radial_1 beside radial_18
        titles = {
            k: t if t.chromosome else _Title(t.copy, "", t.measure) for k, t in titles.items()
        }
    elif "cell" not in roles and any(columns.role_of(t.measure) != "x" for t in titles.values()):
        return None  # as likely two corners of a box, or two experiments' values
    copies: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for k, title in titles.items():
        own, role = copies[title.chromosome, title.copy], str(columns.role_of(title.measure))
        if own.setdefault(role, k) != k:
            return None
    measures = list(dict.fromkeys(role for own in copies.values() for role in own))
    if not ({"x", "y"} <= set(measures) or set(measures) & set(columns.REDUCED)):
        return None
    _check(sheet, copies, measures)
    return _long(sheet, copies, measures, [k for k in range(len(roles)) if k not in titles])


def _unit(title: str) -> str:
    return columns.split(title)[1] or "%" * columns.is_percentage(title)


def _check(sheet: Sheet, copies: dict[tuple[str, str], dict[str, int]], roles: list[str]) -> None:
    for own in copies.values():
        if lacking := [role for role in roles if role not in own]:
            title = quoted(sheet.title(min(own.values())))
            raise InputError(f"{title} has no column for {some(lacking)}, as other copies have")
    for role in roles:
        titles = {_unit(sheet.header[own[role]]): sheet.title(own[role]) for own in copies.values()}
        if len(titles.keys() - {""}) > 1:
            raise InputError(f"{' and '.join(titles.values())} are in different units; use one")


def _long(
    sheet: Sheet, copies: dict[tuple[str, str], dict[str, int]], roles: list[str], kept: list[int]
) -> Sheet:
    header = [sheet.header[k] for k in kept]
    numbered = "cell" not in map(columns.role_of, header)
    named, marked = (any(key[k] for key in copies) for k in (0, 1))
    header += ["cell"] * numbered + ["chromosome"] * named + ["copy"] * marked
    for role in roles:
        unit = max(_unit(sheet.header[own[role]]) for own in copies.values())
        header.append(f"{role} ({unit})" if unit else role)

    def rows() -> Iterator[Row]:
        for count, (line, cells) in enumerate(sheet.rows(), 1):
            shared = [cells[k] for k in kept] + [str(count)] * numbered
            own = {key: [cells[places[role]] for role in roles] for key, places in copies.items()}
            seen = [key for key in own if any(x.lower() not in MISSING for x in own[key])]
            # A nucleus with no copy at all keeps one row, so that it is named as left out.
            for key in seen or list(own)[:1]:
                yield line, shared + [key[0]] * named + [key[1]] * marked + own[key]

    names = list(dict.fromkeys(chromosome for chromosome, _ in copies))
    what = f"of the chromosomes {some(names, 30)}" if named else "of one chromosome"
    note = Note("row-per-nucleus", f"Each row is a nucleus, with columns for the copies {what}.")
    return sheet.rearranged(
        Format("a row a nucleus", notes=[note], rows_are_copies=True), header, rows
    )
