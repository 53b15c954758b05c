"""Tables with a row a territory: the user's own, MorphoLibJ's, and those that we wrote."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ellipsoid_gui.analysis import fits
from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError, at, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.native import json_text
from ellipsoid_gui.formats.readers import merging, plausibility, repeats, values
from ellipsoid_gui.formats.readers.genomes import Listed
from ellipsoid_gui.formats.readers.signatures import segmentations
from ellipsoid_gui.formats.readers.territory_rows import YES, Rows
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.reading import Log, Table
from ellipsoid_gui.geometry.nuclei import Shape
from ellipsoid_gui.geometry.placement import Placement
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.measurements import Measurement, Values
from ellipsoid_gui.model.problem import Body, Container, Problem
from ellipsoid_gui.model.settings import Settings


def _rows_of_one_cell(table: Table, log: Log) -> list[Row]:
    counts: Counter[str] = Counter()
    rows, wanted = [], table.reading.cell
    for cell, row in table.by_cell():
        counts[cell] += 1
        if wanted is None or not cell or cell.endswith(wanted):
            rows.append((cell, row))
        if counts[cell] > limits.MAX_BODIES:
            raise InputError(f"the table has more than the limit of {limits.MAX_BODIES:,} rows")
    chosen = log.choose_cell(counts, wanted, "rows")
    return [row for cell, row in rows if cell == chosen]


def _names(table: Table, rows: list[Row], notes: list[Note]) -> list[str]:
    names = [table.text(row, "name") for row in rows]
    if names[0] and not all(names):
        notes.append(
            Note("unnamed-rows", "Rows with no name were taken as further copies of the one above.")
        )
        for k in range(1, len(names)):
            names[k] = names[k] or names[k - 1]
    return [name or f"row {line}" for name, (line, _) in zip(names, rows, strict=True)]


def _nucleus(row: Chromosome, has_axes: bool) -> Container:
    flat = Container(human.NUCLEUS_RATIOS["flat"])
    is_shaped = has_axes or len(set(row.semi_axes)) == 1
    return Container(row.semi_axes) if is_shaped else flat.resized(row.volume)


def _paired(chromosomes: list[Chromosome], homologs: list[str]) -> list[Chromosome]:
    """Make rows with one name copies of one chromosome, and give them names of their own."""
    counts, seen, paired = Counter(each.name for each in chromosomes), Counter[str](), []
    for each, homolog in zip(chromosomes, homologs, strict=True):
        seen[each.name] += 1
        name = f"{each.name}({homolog or seen[each.name]})"
        paired.append(
            each if counts[each.name] == 1 else replace(each, name=name, group=each.chromosome)
        )
    return paired


def read(table: Table, log: Log, frames: dict[str, Floats] | None = None) -> Listed:
    """Read a table's chromosomes; and where it has centres or a nucleus, the whole cell.

    `frames` are the rotations from a table of eigenvectors, by name.
    """
    reader, rows = Rows(table, log.notes), _rows_of_one_cell(table, log)
    names = _names(table, rows, log.notes)
    chromosomes = list(map(reader.chromosome, rows, names))
    if "copies" in table and (
        lines := [str(row[0]) for row in rows if not table.has(row, "copies")]
    ):
        log.notes.append(
            Note(
                "one-copy-taken",
                f"One copy was taken where no number is given: line {some(lines)}.",
            )
        )
    if "volume" in table and "length" in table and "semi_axis_1" not in table:
        unsized = [
            name for name, row in zip(names, rows, strict=True) if not table.has(row, "volume")
        ]
        if unsized:
            log.notes.append(
                Note(
                    "volume-from-length",
                    f"Only {some(unsized)}, with no volume, took it from the length.",
                )
            )
    if absent := [each.name for each in chromosomes if not each.copies]:
        log.notes.append(Note("no-copies", f"Left out, with 0 copies: {some(absent)}."))
    nucleus, cell, spare = None, None, Values()
    if not reader.room:  # in our own tables, the other columns are results
        merging.check_territories(table, rows, names, log)
        if reader.place:
            repeats.check_rows(table, {"": rows}, log)
        if (keys := [name.lower() for name in names]).count("nucleus") == 1 < len(rows):
            k = keys.index("nucleus")
            nucleus = _nucleus(chromosomes.pop(k), table.has(rows.pop(k), "semi_axis_1"))
            used = "left out" if reader.place else "taken as the nucleus"
            log.notes.append(Note("nucleus-row", f"The row {quoted(names[k])} was {used}."))
        chromosomes = _paired(chromosomes, [table.text(row, "homolog") for row in rows])
        named = zip((each.name for each in chromosomes), rows, strict=True)
        spare = values.spare(table, named, log.notes)
    bodies, placement = karyotype.bodies_of(chromosomes), None
    if reader.place:
        bodies = tuple(map(reader.body, rows, chromosomes))
        poses = list(map(reader.center, rows)), [reader.rotation(row, frames) for row in rows]
        placement = Placement(*map(np.array, (*poses, [c.semi_axes for c in chromosomes])))
    if reader.room:
        cell = _with_own_nucleus(table, reader, rows[0], bodies, placement)
    elif placement is not None:
        cell = fits.measured_cell(
            bodies,
            Measurement(placement),
            fits.joint_moments(placement),
            "µm",
            table.reading.volume,
        )
        log.notes.append(
            Note(
                "fitted-nucleus",
                "The table gives no nucleus, so one was fitted to all the territories.",
            )
        )
        guessed = segmentations.UNIT_TAKEN in log.notes and table.reading.volume is None
        plausibility.check_cell(cell.problem, log, in_micrometres=guessed)
    return Listed(chromosomes, spare, nucleus, cell)


def _image_nucleus(table: Table) -> Container:
    given = table.reading.nucleus
    if not isinstance(given, Container):
        raise InputError(
            "this cell lies in a nucleus from an image, which a table cannot hold. Open the result "
            "or the project, or give the image "
            "too",
            nucleus="IMAGE",
        )
    return given


def _with_own_nucleus(
    table: Table, reader: Rows, row: Row, bodies: tuple[Body, ...], placement: Placement | None
) -> Configuration:
    with table.at(row):
        shape = choice(Shape, table.text(row, "nucleus_shape") or Shape.ELLIPSOID, "nucleus_shape")
        if shape is Shape.IMAGE:
            container = _image_nucleus(table)
            placement = placement and placement.shifted(-container.origin)
        else:
            container = Container(reader.sizes(row, reader.room), shape)
        with at("settings"):
            entry = json_text.decode((table.text(row, "settings") or "{}").encode())
            settings = schema.read(Settings, entry)
    measured = table.text(row, "measured").lower() in YES
    measurement = Measurement(placement) if measured and placement else None
    problem = Problem(container, bodies, reader.units)
    return Configuration(problem, settings, placement, measurement=measurement)
