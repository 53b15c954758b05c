"""Whether a table of positions is 2D, as it is where z is missing or never changes."""

from collections import defaultdict
from collections.abc import Iterable

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.model.observed import Copy, Place

CONSTANT_Z = Note(
    "constant-z", "z is the same in all rows of a cell, so the cells are taken as 2D."
)
_SURELY_FLAT = 10  # cells, each with one z, in a group beside others that have many


def is_flat(table: Table) -> bool:
    """Whether a table has no z, or the same in all rows of each of its cells."""
    if table.axes == "xy":
        return True
    depths: dict[str, float] = {}
    rows = 0
    for cell, row in table.by_cell():
        if table.has(row, "z") and table.text(row, "name").lower() != "nucleus":
            if depths.setdefault(cell, z := table.number(row, "z")) != z:
                return False
            rows += 1
    # Two copies can lie in one plane of a stack by chance, but not those of several cells.
    planes = set(depths.values())
    return rows - len(depths) > 1 or planes == {0} or (rows > 2 and len(planes) == 1)


def check_unmixed(cells: Iterable[tuple[Place, list[Copy]]], log: Log) -> None:
    """Doubt a 3D table in which a condition or a replicate was measured in 2D."""
    flat: dict[Place, int] = defaultdict(int)
    solid = set()
    for place, copies in cells:
        if place not in solid:
            depths = [z for copy in copies for z in copy.points[:, 2].tolist()]
            flat[place] += len(depths) > 1
            solid |= {place} if len(set(depths)) > 1 else set()
    mixed = [place for place, count in flat.items() if place not in solid and count >= _SURELY_FLAT]
    if mixed:
        log.doubt(
            f"z varies in other cells, but in none of {some([' '.join(p).strip() for p in mixed])}"
            ": 2D and 3D positions cannot be compared; leave z out, to see all from above",
            column="z=ignore",
        )
