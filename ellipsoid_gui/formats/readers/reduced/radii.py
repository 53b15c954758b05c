"""A radial position for each copy: 0 in the middle of the nucleus and 1 at its edge."""

from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables import columns
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Log, Table

_LOWEST, _HIGHEST = -0.05, 1.3  # an outline drawn too tight leaves some signals just outside it
_SURELY_PERCENT = 20  # as a median; a distance in µm is smaller


def read(table: Table, rows: Sequence[Row], log: Log) -> Floats:
    """Read each row's radial position; NaN where a row has none."""
    role = "radial" if "radial" in table else "centrality"
    title = quoted(table.title(role))
    written = np.array([table.share(r, role) if table.has(r, role) else np.nan for r in rows])
    if np.isnan(written).all():
        raise InputError(f"{title} is empty")
    in_percent = _is_in_percent(table, role, written, log)
    shares = written / 100 if in_percent else written
    radial = shares if role == "radial" else 1 - shares
    if len(far := np.flatnonzero((radial < _LOWEST) | (radial > _HIGHEST))):
        others = f", as {len(far) - 1:,} more are" if len(far) > 1 else ""
        raise InputError(
            f"line {rows[far[0]][0]}, {title}: {written[far[0]]:g} is far outside 0 to "
            f"{'100%' if in_percent else 1}{others}. Divide distances by the nucleus's radius"
            + "; for percentages, end the title in (%)"
            * (not in_percent)
        )
    middle, edge = (0, "100%" if in_percent else 1)[:: 1 if role == "radial" else -1]
    other = "centrality" if role == "radial" else "radial"
    text = f"In {title}, {middle} was taken as the middle of the nucleus and {edge} as its edge"
    text += "." if role == "radial" else ". Results give the radial position, 1 less that."
    log.notes.append(Note("radial-direction", text, column=f"HEADER={other}"))
    if below := int((radial < 0).sum()):
        text = f"Positions just past the middle were taken as 0: {below:,} of them."
        log.notes.append(Note("past-the-middle", text))
    return radial.clip(0)


def _is_in_percent(table: Table, role: str, written: Floats, log: Log) -> bool:
    title, cells = table.title(role), table.sheet.examples(table.places[role])
    signs = {cell.endswith("%") for cell in cells}
    if len(signs) > 1 and not columns.is_percentage(title):
        raise InputError(f"only some numbers of {quoted(title)} end in %; write them all alike")
    if True in signs:
        return True
    if columns.is_percentage(title):
        if np.nanmax(written) <= _HIGHEST:
            log.doubt(
                f"{quoted(title)} is in percent, but none is above {np.nanmax(written):g}: they "
                "are probably shares of 1; take the percent out of the title"
            )
        return True
    # Distances in pixels can look the same, so the user must agree.
    if np.nanmedian(written) > _SURELY_PERCENT and np.nanmax(written) <= 100 * _HIGHEST:
        log.doubt(
            f"{quoted(title)} runs up to {np.nanmax(written):g}, which would be read as percent, "
            "and is wrong for a distance; for percentages, end the title in (%)"
        )
        return True
    return False
