"""Erosion shells: how much of a paint lies in each of five rings of equal area."""

from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Log, Table

STAINS = ("dapi", "dna", "hoechst")  # as the name of a row


def read(table: Table, rows: Sequence[Row], log: Log) -> Floats:
    """Read shares as (rows, shells), over the DNA stain if columns give it.

    NaN is where a row lacks a shell.
    """
    given = [role for role in table.places if role.startswith("shell_")]
    if sorted(given) != list(columns.SHELLS):
        raise InputError(
            "erosion shells must be five of equal area, numbered 1 to 5, but the table has "
            f"{some([table.title(role) for role in given], 12)}",
            column="HEADER=shell_1",
        )
    signal = _amounts(table, rows, columns.SHELLS)
    text = (
        f"{quoted(table.title('shell_1'))} was taken as the outermost of five shells of equal "
        "area. A paint's five numbers are scaled to add up to 1."
    )
    log.notes.append(Note("shell-order", text, column="HEADER=shell_1"))
    if not any(role in table for role in columns.STAIN):
        return signal
    table.need("the DNA stain", *columns.STAIN)
    return over_stain(signal, _amounts(table, rows, columns.STAIN), log.notes)


def over_stain(signal: Floats, stain: Floats, notes: list[Note]) -> Floats:
    notes.append(Note("over-stain", "Each shell's signal was divided by that of the DNA stain."))
    return np.asarray(signal / np.where(stain > 0, stain, np.nan))


def _amounts(table: Table, rows: Sequence[Row], roles: Sequence[str]) -> Floats:
    table.use(*roles)
    found = np.array(
        [[table.share(row, r) if table.has(row, r) else np.nan for r in roles] for row in rows]
    )
    if len(empty := np.flatnonzero(np.isnan(found).all(axis=0))):
        raise InputError(f"{quoted(table.title(roles[empty[0]]))} is empty")
    if len(wrong := np.argwhere((found < 0) | (found > 1e100))):
        row, shell = wrong[0]
        raise InputError(
            f"line {rows[row][0]}, {table.title(roles[shell])}: {found[row, shell]:g} cannot be a "
            "share of the signal, or a ratio to the DNA stain; give no logarithms or differences"
        )
    return found


def radius(shares: Floats) -> float:
    """The radius of the mean shell.

    Shell k of n has the share 1 − (k − ½)/n of the area inside its middle.
    """
    return float(np.sqrt(1 - shares @ (np.arange(len(shares)) + 0.5) / len(shares)))
