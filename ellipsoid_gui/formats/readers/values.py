"""Numbers for each chromosome: a table of its own, or the spare columns of another."""

from collections import defaultdict
from collections.abc import Iterable

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.limits import MAX_BODIES
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import intervals
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.numerals import MISSING
from ellipsoid_gui.formats.tables.reading import Table
from ellipsoid_gui.formats.tables.roles import IGNORED
from ellipsoid_gui.model.measurements import Values

Found = dict[int, dict[str, float]]  # by column and name


def _titled(table: Table, found: Found) -> Values:
    """Put values under their columns' titles. Of those with one title, later ones get a number."""
    titled = {}
    for k, each in found.items():
        title = " ".join(table.sheet.title(k).split())
        titled[f"{title} (column {k + 1})" if title in titled else title] = each
    return Values(titled)


def summary(values: Values) -> Note:
    titles = some(list(values.columns), 40)
    return Note("values", f"Numbers to colour by, and to compare studies with: {titles}.")


def read(table: Table, notes: list[Note]) -> Values:
    table.need("a table of values", "name")
    others = ["name", IGNORED]
    if intervals.are_given(table):
        others += ["start", "end"]
    wanted = [k for k, r in enumerate(table.roles) if r not in others and table.sheet.is_numeric(k)]
    if not wanted:
        raise InputError("the table has no column of numbers")
    if intervals.are_bins(table):
        notes.append(
            Note(
                "stretches",
                "The rows are stretches of chromosomes. Each value is their mean by length.",
            )
        )
        return _titled(table, _means(table, wanted))
    found: Found = {k: {} for k in wanted}
    for count, row in enumerate(table):
        if count == MAX_BODIES:
            raise InputError(f"a table of values may have at most {MAX_BODIES:,} rows")
        name = table.text(row, "name")
        for k in (k for k in found if row[1][k].lower() not in MISSING):
            if name in found[k]:
                raise InputError(
                    f"line {row[0]}: {quoted(name)} stands twice; values need one row a "
                    "chromosome, or a start and an end in each row"
                )
            found[k][name] = table.number(row, k)
    return _titled(table, found)


def _means(table: Table, wanted: list[int]) -> Found:
    """Each chromosome's Σ value × length / Σ length, over the rows that have a value."""
    sums: Found = {k: defaultdict(float) for k in wanted}
    lengths: Found = {k: defaultdict(float) for k in wanted}
    for row in table:
        name, (start, end) = table.text(row, "name"), intervals.of_row(table, row)
        for k in wanted:
            if end > start and row[1][k].lower() not in MISSING:
                sums[k][name] += (end - start) * table.number(row, k)
                lengths[k][name] += end - start
    if any(len(each) > MAX_BODIES for each in sums.values()):
        raise InputError(f"a table of values may have at most {MAX_BODIES:,} names")
    return {k: {name: sums[k][name] / lengths[k][name] for name in sums[k]} for k in wanted}


def spare(table: Table, named: Iterable[tuple[str, Row]], notes: list[Note]) -> Values:
    """Read the numbers in a table's spare columns as values.

    They are a by-product, so a remark among the numbers must not keep the table from opening.
    """
    unused = (k for k, role in enumerate(table.roles) if role is None and table.sheet.header[k])
    found: Found = {k: {} for k in unused if table.sheet.is_numeric(k)}
    if not found:
        return Values()
    remarks = []
    for name, row in named:
        for k in (k for k in found if row[1][k].lower() not in MISSING):
            try:
                found[k][name] = table.number(row, k)
            except InputError:
                remarks.append(f"{quoted(row[1][k])} (line {row[0]}, {table.sheet.title(k)})")
    values = _titled(table, found)
    notes.append(summary(values))
    if remarks:
        notes.append(
            Note("unclear-values", f"Left out of them, as no clear numbers: {some(remarks, 4)}.")
        )
    return values
