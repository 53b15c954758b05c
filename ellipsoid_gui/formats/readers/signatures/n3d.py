"""NucDynamics' N3D. A block is a line of name, particles and models; then a row a particle,
with its position, and x, y and z in each model."""

from collections.abc import Iterator
from itertools import islice

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Row, is_comment
from ellipsoid_gui.formats.tables.numerals import is_number, readings
from ellipsoid_gui.formats.tables.sheets import Format, Sheet


def _filled(grid: Grid) -> Iterator[Row]:
    for line, cells in grid.rows():
        if any(cells) and not is_comment(cells):
            yield line, list(filter(None, cells))


def _sizes(cells: list[str]) -> tuple[int, int] | None:
    """The numbers of particles and models, if the row opens a block."""
    numbers = [max(readings(cell).values(), default=0.0) for cell in cells[1:]]
    if len(numbers) == 2 and all(0 < n < 1e9 and n.is_integer() for n in numbers):
        return int(numbers[0]), int(numbers[1])
    return None


def _begins(head: list[str], particle: list[str]) -> bool:
    if not (sizes := _sizes(head)):
        return False
    return len(particle) == 1 + 3 * sizes[1] and all(map(is_number, particle))


def read(grid: Grid) -> Sheet | None:
    top = list(islice(_filled(grid), 10))
    first = next((k for k in range(len(top) - 1) if _begins(top[k][1], top[k + 1][1])), None)
    if first is None:
        return None
    titles = ["chromosome", "position", "x", "y", "z", "model"]
    notes = [
        Note("skipped-rows", f"Passed over above the first block: line {line}.")
        for line, _ in top[:first]
    ]
    form = Format("N3D", "points", {1: "position"}, notes=notes)
    return Sheet.of_rows(form, titles, lambda: _particles(islice(_filled(grid), first, None)), grid)


def _particles(rows: Iterator[Row]) -> Iterator[Row]:
    for start, head in rows:
        if not (sizes := _sizes(head)):
            raise InputError(f"line {start}: a block must begin with name, particles and models")
        name, (count, models), found = head[0], sizes, 0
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
