"""NucDynamics' N3D. A block is a line of name, particles and models; then a row a particle,
with its position, and x, y and z in each model."""

from collections.abc import Iterator
from itertools import islice

from ellipsoid_gui.formats.grids import Grid
from ellipsoid_gui.formats.headers import Row, is_comment
from ellipsoid_gui.formats.numerals import is_number
from ellipsoid_gui.formats.sheets import Format, Sheet
from ellipsoid_gui.model.errors import InputError, quoted


def _filled(grid: Grid) -> Iterator[Row]:
    for line, cells in grid.rows():
        if any(cells) and not is_comment(cells):
            yield line, list(filter(None, cells))


def _opens_block(cells: list[str]) -> bool:
    return len(cells) == 3 and all(cell.isdecimal() and len(cell) < 10 for cell in cells[1:])


def read(grid: Grid) -> Sheet | None:
    top = [cells for _, cells in islice(_filled(grid), 2)]
    if len(top) < 2 or not _opens_block(top[0]) or not is_number(top[1][0]):
        return None
    if len(top[1]) != 1 + 3 * int(top[0][2]):
        return None
    titles = ["chromosome", "position", "x", "y", "z", "model"]
    form = Format("N3D", "points", {1: "position"})
    return Sheet.of_rows(form, titles, lambda: _particles(grid), grid)


def _particles(grid: Grid) -> Iterator[Row]:
    rows = _filled(grid)
    for start, head in rows:
        if not _opens_block(head):
            raise InputError(f"line {start}: a block must begin with name, particles and models")
        name, count, models, found = head[0], int(head[1]), int(head[2]), 0
        for line, cells in islice(rows, count):
            if len(cells) != 1 + 3 * models:
                raise InputError(
                    f"line {line}: a particle of {quoted(name)} needs {1 + 3 * models} numbers, "
                    f"not {len(cells)}; line {start} announces {count:,} particles"
                )
            found += 1
            for k in range(models):
                yield line, [name, cells[0], *cells[1 + 3 * k : 4 + 3 * k], str(k + 1)]
        if found < count:
            raise InputError(
                f"the file is cut short: line {start} announces {count:,} particles, "
                f"and {found:,} follow"
            )
