"""The options that say how a genome, a table or a measured cell is read."""

import argparse
from dataclasses import replace

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.cli.options.images import add_image_options
from ellipsoid_gui.formats.images.painted import names_from
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.reading import DECIMAL_MARKS, Kind, Opened, Reading
from ellipsoid_gui.formats.tables.roles import IGNORED
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.model.problem import Container

_SEXES = {"xy": human.Sex.XY, "xx": human.Sex.XX, "zw": human.Sex.XY, "zz": human.Sex.XX}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the karyotype").add_argument
    add("--sex", type=str.lower, choices=_SEXES, help="(default: one of each sex chromosome)")
    add("--ploidy", type=int, metavar="N", help="copies of every chromosome (default 2)")
    add("--copies", metavar="NAME=N,…", help="of single chromosomes, such as 21=3")
    add("--ratios", metavar="A,B,C", help="of every territory's axes (default 4.4,2.9,1)")
    add("--density", type=float, metavar="D", help="µm³ per Mbp (default 0.15)")
    add("--keep", metavar="NAME,…|all", help="contigs or traces that would be left out")

    add = parser.add_argument_group("reading a table; see `ellipsoid-gui preview`").add_argument
    add("--kind", choices=[str(kind) for kind in Kind], help="what the table holds")
    add("--column", action="append", metavar="HEADER=ROLE",
        help=f"HEADER can be a number. Roles: {', '.join([*columns.ROLES, IGNORED])}")  # fmt: skip
    add("--unit", metavar="|".join(map(units.in_ascii, units.IN_MICROMETRES)),
        help="of axes and coordinates, and cubed of volumes")  # fmt: skip
    add("--length-unit", metavar="|".join(units.IN_BASE_PAIRS), help="of a sequence's length")
    add("--axes", choices=("semi", "full"), help="whether axes are semi-axes or diameters")
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark")
    add("--encoding", metavar="NAME", help="of the text, such as cp1250")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--cell", metavar="NAME", help="where a file holds many")
    add("--chromosome", metavar="NAME",
        help="of all rows, where no column names it; or by parts of the files' names, as "
             "red=18,green=19")  # fmt: skip
    add("--voxel-size", metavar="X,Y,Z", help="in µm, of an image or a table in voxels")
    add("--eigenvectors", metavar="TABLE", help="MorphoLibJ's, beside its table of ellipsoids")
    add("--anyway", action="store_true", help="open what does not look like a genome or one cell")
    add_image_options(parser)


def _assignments(items: list[str], flag: str, example: str) -> dict[str, str]:
    pairs = [item.rpartition("=") for item in items]
    for item, (key, _, value) in zip(items, pairs, strict=True):
        if not key.strip() or not value.strip():
            raise InputError(f"{flag} must look like {example}, not {quoted(item)}")
    return {key.strip(): value.strip() for key, _, value in pairs}


def changes_from(options: argparse.Namespace) -> Changes:
    copies = _assignments(
        options.copies.split(",") if options.copies else [], "--copies", "21=3,X=1"
    )
    try:
        counts = {name: int(count) for name, count in copies.items()}
    except ValueError:
        raise InputError(f"--copies needs whole numbers, not {quoted(options.copies)}") from None
    try:
        ratios = (
            tuple(map(float, options.ratios.replace(":", ",").split(",")))
            if options.ratios
            else None
        )
    except ValueError:
        raise InputError(f"--ratios must look like 2,1.4,1, not {quoted(options.ratios)}") from None
    return Changes(
        ploidy=options.ploidy, sex=_SEXES.get(options.sex), copies=counts or None, ratios=ratios
    )


def reading_from(
    options: argparse.Namespace, nucleus: str | list[float] | Container | None = None
) -> Reading:
    plain = (
        "kind",
        "unit",
        "length_unit",
        "axes",
        "decimal",
        "encoding",
        "sheet",
        "cell",
        "chromosome",
        "density",
        "eigenvectors",
        "anyway",
    )
    return replace(
        Reading(**{key: getattr(options, key) for key in plain}),
        columns=_assignments(options.column or [], "--column", "Size=volume"),
        keep=tuple(name.strip() for name in options.keep.split(",")) if options.keep else (),
        volume=options.volume,
        voxel_size=units.voxel_size(options.voxel_size or ""),
        changes=changes_from(options),
        nucleus=nucleus,
        names=names_from(options.names or ""),
        time_point=options.time_point,
    )


def describe(opened: Opened) -> list[str]:
    """How each column was read."""
    if (table := opened.table) is None:
        return []
    known = table.sheet.format.name
    lines = [f"Read as: {opened.kind or 'a table'}" + (f" ({known})" if known else "")]
    for k, role in enumerate(table.roles):
        examples = ", ".join(cells[k][:24] for _, cells in table.sheet.sample[:3])
        lines.append(f"  {table.sheet.title(k)[:32]:32} {role or '-':14} {examples}")
    return lines
