"""The role of each column of a sheet: from the header, else from its place, else from the user."""

import re
from collections.abc import Mapping

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.numerals import NO_LABEL, readings
from ellipsoid_gui.formats.tables.sheets import Sheet

IGNORED = "ignore"
NAMING_CELLS = ("cell", "field", *columns.GROUPING)  # any number of columns can have these roles
Roles = list[str | None]
LOCUS = re.compile(r"([^:\s]+):(\d{1,15})(?:-(\d{1,15}))?")  # chr1:100-200

_HAPLOTYPES = {"p", "m", "s", "paternal", "maternal", "shared", "pat", "mat"}  # as in g3d


def of_sheet(sheet: Sheet, corrections: Mapping[str, str]) -> Roles:
    roles = [columns.role_of(title) for title in sheet.header]
    in_bp = any(re.fullmatch(r"\d{6,}", "".join(cells[1:2])) for _, cells in sheet.sample)
    if not any(sheet.header) or (in_bp and not any(roles)):  # what stands above may be a title
        roles = _by_place(sheet)
    else:
        roles = _checked_against_cells(sheet, roles, set(corrections.values()))
    roles = [sheet.format.roles.get(k, role) for k, role in enumerate(roles)]
    roles = _without_duplicates(_resolve_name_columns(roles), sheet.header)
    untitled = [k for k, title in enumerate(sheet.header) if not title and sheet.examples(k)]
    free = [k for k in (0, *untitled) if roles[k] is None]
    if {"x", *columns.REDUCED} & set(roles) or columns.coordinate_titles(sheet.header):
        free = [k for k in free if not sheet.has_fractions(k)]
    if "name" not in roles and free:
        roles[free[0]] = "name"
    for key, role in corrections.items():
        if role not in (known := (*columns.ROLES, IGNORED)):
            raise InputError(f"a column cannot be {quoted(role)}; it can be {', '.join(known)}")
        if role not in (*NAMING_CELLS, IGNORED):
            roles = [None if each == role else each for each in roles]
        roles[column_of(sheet, key)] = role
    return roles


def holds_loci(sheet: Sheet, column: int) -> bool:
    cells = sheet.examples(column)
    return 2 * sum(bool(LOCUS.fullmatch(cell.replace(",", ""))) for cell in cells) > len(cells)


def holds_base_pairs(sheet: Sheet, column: int) -> bool:
    return any(x >= 10_000 for cell in sheet.examples(column) for x in readings(cell).values())


def _checked_against_cells(sheet: Sheet, roles: Roles, named: set[str]) -> Roles:
    """Settle the roles of titles that mean several things, by their cells or the roles `named`."""
    roles = list(roles)
    for k, role in enumerate(roles):
        if role == "position" and not ("x" in roles and holds_base_pairs(sheet, k)):
            roles[k] = None  # of the microscope's stage, or in the nucleus
        elif role == "assembly" and ("x" not in roles or sheet.is_numeric(k)):
            roles[k] = None
        elif role == "unit" and "length" in roles:
            roles[k] = role if any(map(columns.is_unit, sheet.examples(k))) else None
        elif role in columns.GROUPING and all(r[k].lower() in NO_LABEL for _, r in sheet.sample):
            roles[k] = role if any(r[k].lower() not in NO_LABEL for _, r in sheet.rows()) else None
    if not _is_reduced(roles):
        roles = [None if role and is_reduced_role(role) else role for role in roles]
    if not {"x", *columns.REDUCED} & {*roles, *named}:  # a table of one cell
        roles = [None if role == "condition" else role for role in roles]
    thirds = [k for k, role in enumerate(roles) if role == "nucleus_axis_3"]
    if len(thirds) == 2 and "nucleus_axis_2" not in roles:  # major, minor and height
        minor = [k for k in thirds if re.search("minor|short", sheet.header[k].lower())]
        if len(minor) == 1:
            roles[minor[0]] = "nucleus_axis_2"
    if "x" in roles and "chromosome" not in roles:
        free = (k for k, role in enumerate(roles) if role is None)
        if (loci := next((k for k in free if holds_loci(sheet, k)), None)) is not None:
            roles[loci] = "chromosome"
    return roles


def is_reduced_role(role: str) -> bool:
    return role in columns.REDUCED or role.startswith(("shell_", "stain_"))


def _is_reduced(roles: Roles) -> bool:
    """Whether a radial position would be all that is known. Beside more, it is only a result."""
    given = set(filter(None, roles))
    if "x" in given:
        sizes = ("nucleus_axis", "nucleus_semi", "nucleus_radius", "nucleus_area")
        return "cell" in given and "z" not in given and not any(r.startswith(sizes) for r in given)
    return "cell" in given or not given & {"semi_axis_1", "radius", "volume", "length", "start"}


def _by_place(sheet: Sheet) -> Roles:
    """Guess the roles of a table with no header, by the places of its columns.

    A .3dg is chromosome, position, x, y, z; BED is chromosome, start, end; a
    genome is name and length."""
    rows, width = [cells for _, cells in sheet.sample], len(sheet.header)
    repeats = len({cells[0] for cells in rows}) < len(rows) or holds_loci(sheet, 0)
    numeric = [k < width and sheet.is_numeric(k) for k in range(6)]
    fractions = [k < width and sheet.has_fractions(k) for k in range(6)]
    roles: Roles = ["name", "length"]
    if width >= 3 and _are_stretches(sheet, repeats) and (repeats or not _is_fasta_index(sheet)):
        roles = ["name", "start", "end"]
        if all(numeric[3:]) and repeats:
            roles += ["x", "y", "z"]
    elif repeats and all(numeric[1:4]) and (fractions[1] or not numeric[4]):
        roles = ["name", "x", "y", "z"]
    elif width >= 5 and (repeats or any(fractions[2:5])) and any(numeric[1:5]):
        roles = ["name", "position", "x", "y", "z"]
        if width > 5 and (marks := set(sheet.examples(5))) and marks <= _HAPLOTYPES:
            roles.append("homolog")
    return (roles + [None] * width)[:width]


def _are_stretches(sheet: Sheet, repeats: bool) -> bool:
    """Whether columns 2 and 3 are whole numbers of which the second is the larger, as in BED."""
    pairs = [(readings(cells[1]), readings(cells[2])) for _, cells in sheet.sample]
    rising = sum(max(a.values()) < max(b.values()) for a, b in pairs if a and b)
    whole = not sheet.has_fractions(1) and not sheet.has_fractions(2)
    from_zero = all(cells[1] in ("0", "1") for _, cells in sheet.sample)
    return (from_zero and not repeats and sheet.is_numeric(2)) or (whole and rising == len(pairs))


def _is_fasta_index(sheet: Sheet) -> bool:
    """Whether a sheet is a FASTA index.

    Its fifth column is its fourth, the bases in a line, and the line's ending.
    """
    lines = [cells[3:5] for _, cells in sheet.sample]
    return all(
        len(pair) == 2
        and all(n.isdecimal() and len(n) < 16 for n in pair)
        and 0 <= int(pair[1]) - int(pair[0]) <= 2
        for pair in lines
    )


def _resolve_name_columns(roles: Roles) -> Roles:
    """Decide what a column of chromosomes is.

    Beside a territory's name, its chromosome is its group; beside a point's, it is the name.
    """
    if "name" not in roles or "chromosome" not in roles:
        return roles
    if not {"semi_axis_1", "radius", "volume", "length"} & set(roles):
        return [None if role == "name" else role for role in roles]
    group = None if "group" in roles else "group"
    return [group if role == "chromosome" else role for role in roles]


def _without_duplicates(roles: Roles, header: list[str]) -> Roles:
    """Keep one column of each role: the first, or the first with a known unit, as x_um beside x.

    But of hg19_chr and hg38_chr, the newer.
    """
    backwards = list(enumerate(roles))[::-1]
    places = {role: k for k, role in backwards}
    places |= {role: k for k, role in backwards if columns.is_unit(columns.split(header[k])[1])}
    places |= {role: k for k, role in enumerate(roles) if role == "chromosome"}
    kept = (r if r in NAMING_CELLS or places[r] == k else None for k, r in enumerate(roles))
    return ["name" if role == "chromosome" else role for role in kept]


def column_of(sheet: Sheet, key: str) -> int:
    titles = [units.folded(title) for title in sheet.header]
    if key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(titles):
        return int(key) - 1
    for known in (titles, [columns.split(title)[0] for title in titles]):
        if units.folded(key) in known:
            return known.index(units.folded(key))
    raise InputError(f"there is no column {quoted(key)}; there are {some(sheet.header)}")
