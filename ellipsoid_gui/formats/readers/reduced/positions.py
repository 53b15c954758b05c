"""Every cell of a table of radial positions or of erosion shells."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import cells, merging, nuclei, points
from ellipsoid_gui.formats.readers.cells import Cell, Contents
from ellipsoid_gui.formats.readers.reduced import radii, shells
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.model.chromosomes import name_key
from ellipsoid_gui.model.observed import Copy, Detail

Named = Sequence[tuple[str, Row]]  # each row with the name of its cell


def read(table: Table, log: Log) -> Contents:
    """Read cells from radial positions or shells.

    Each copy's one point is (r, 0, 0), for its radial position r.
    """
    has_shells = any(role.startswith("shell_") for role in table.places)
    is_radial = "radial" in table or "centrality" in table
    is_radial &= not table.was_chosen("shell_1")
    if not has_shells and not is_radial:
        table.need("a table of radial positions", "radial")
    table.need("a table of radial positions", "name")
    cells.check_names(table)
    named = _named(table, log)
    rows, found = [row for _, row in named], {name: Cell() for name, _ in named}
    cells.check_count(len(found))
    values = (radii if is_radial else shells).read(table, rows, log)
    _check_repeats(named, log)
    if not is_radial:
        named, values = _without_stain_rows(table, named, values, log.notes)
        with np.errstate(invalid="ignore"):
            values = values / values.sum(axis=1, keepdims=True)
    copy_name, skipped = cells.copy_namer(table, [row for _, row in named]), Counter[str]()
    for (cell, row), value in zip(named, values, strict=True):
        name, chromosome = copy_name(row)
        if chromosome.lower() in MISSING:
            skipped["a chromosome"] += 1
        elif np.isnan(value).any():
            skipped["a position" if is_radial else "a shell, or any signal"] += 1
        else:
            found[cell].copies.append(
                Copy(name, chromosome, np.array([[value, 0, 0]]))
                if is_radial
                else _of_shells(chromosome, value)
            )
    log.notes += [points.passed_over(count, what) for what, count in skipped.items()]
    if not is_radial:
        _merge_homologs(found, log.notes)
    factors, unit = nuclei.unit_without_coordinates(table, log.notes)
    given = nuclei.Nuclei(table, factors, log.notes, flat=True, located=False)
    for cell, row in named:
        given.add(cell, row)
    cells.give_nuclei(found, given)
    detail = Detail.RADII if is_radial else Detail.SHELLS
    return Contents(detail, unit, found, table.labels, not is_radial or given.are_outlines)


def _named(table: Table, log: Log) -> Named:
    named = table.named_rows
    if "cell" not in table:
        text = (
            "No column names the cells, so each row was taken as a cell of its own. Copies from "
            "one nucleus then count as independent, which overstates the evidence."
        )
        log.notes.append(Note("row-per-cell", text, column="HEADER=cell"))
        own = [(f"{name}/line {row[0]}".removeprefix("/"), row) for name, row in named]
        for (name, _), (cell, _) in zip(named, own, strict=True):
            if name in table.labels:
                table.labels[cell] = table.labels[name]
        return own
    rows: dict[str, list[Row]] = defaultdict(list)
    for name, row in named:
        rows[name].append(row)
    merging.check_rows(table, rows, named, log)
    return named


def _check_repeats(named: Named, log: Log) -> None:
    repeated = len(named) - len({(cell, *row[1]) for cell, row in named})
    if 4 * repeated > len(named):  # rounded values of two homologs agree only now and then
        log.doubt(
            f"{repeated:,} of {len(named):,} rows repeat another of their cell, and would count "
            "twice; delete the repeats"
        )


def _of_shells(chromosome: str, shares: Floats) -> Copy:
    return Copy(chromosome, chromosome, np.array([[shells.radius(shares), 0, 0]]), shells=shares)


def _without_stain_rows(
    table: Table, named: Named, values: Floats, notes: list[Note]
) -> tuple[Named, Floats]:
    """Take out the rows named DAPI, which are no chromosomes, and divide their cells by them."""
    is_stain = np.array([table.text(row, "name").lower() in shells.STAINS for _, row in named])
    if not is_stain.any():
        return named, values
    stains = {named[k][0]: values[k] for k in np.flatnonzero(is_stain).tolist()}
    rest = [each for each, own in zip(named, is_stain, strict=True) if not own]
    if not rest:
        raise InputError("the table has only the DNA stain, and no chromosome")
    if lacking := list(dict.fromkeys(cell for cell, _ in rest if cell not in stains)):
        raise InputError(f"the DNA stain has a row in some cells, but not in {some(lacking)}")
    stain = np.array([stains[cell] for cell, _ in rest])
    return rest, shells.over_stain(values[~is_stain], stain, notes)


def _merge_homologs(found: dict[str, Cell], notes: list[Note]) -> None:
    merged = 0
    for cell in found.values():
        own = defaultdict(list)
        for copy in cell.copies:
            own[name_key(copy.chromosome)].append(copy)
        if len(own) < len(cell.copies):
            merged += 1
            cell.copies = [
                _of_shells(each[0].chromosome, np.array([c.shells for c in each]).mean(axis=0))
                for each in own.values()
            ]
    if merged:
        text = f"In {merged:,} of the cells, the shells of a chromosome's copies were averaged."
        notes.append(Note("averaged-shells", text))
