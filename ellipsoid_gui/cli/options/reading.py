"""The options that say how a genome, a table or a measured cell is read."""

import argparse
from dataclasses import replace

from ellipsoid_gui.cli.options.images import add_image_options
from ellipsoid_gui.cli.options.karyotype import add_karyotype_options, assignments, changes_from
from ellipsoid_gui.formats.images.painted import names_from
from ellipsoid_gui.formats.tables import columns, units
from ellipsoid_gui.formats.tables.reading import DECIMAL_MARKS, Kind, Log, Reading
from ellipsoid_gui.formats.tables.roles import IGNORED
from ellipsoid_gui.model.problem import Container


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = add_karyotype_options(parser).add_argument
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
    add("--layout", metavar="TABLE", help="with the columns file, condition and replicate")
    add("--voxel-size", metavar="X,Y,Z", help="in µm, of an image or a table in voxels")
    add("--eigenvectors", metavar="TABLE", help="MorphoLibJ's, beside its table of ellipsoids")
    add("--anyway", action="store_true", help="open what does not look like a genome or one cell")
    add_image_options(parser)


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
        "layout",
        "anyway",
    )
    return replace(
        Reading(**{key: getattr(options, key) for key in plain}),
        columns=assignments(options.column or [], "--column", "Size=volume"),
        keep=tuple(name.strip() for name in options.keep.split(",")) if options.keep else (),
        volume=options.volume,
        voxel_size=units.voxel_size(options.voxel_size or ""),
        changes=changes_from(options),
        nucleus=nucleus,
        names=names_from(options.names or ""),
        time_point=options.time_point,
    )


def describe(log: Log) -> list[str]:
    """Lines that say how each column was read."""
    if (table := log.table) is None:
        return []
    known = table.sheet.format.name
    kind = "radial positions or shells" if log.kind is Kind.RADII else log.kind
    lines = [f"Read as: {kind or 'a table'}" + (f" ({known})" if known else "")]
    for k, role in enumerate(table.roles):
        examples = ", ".join(cells[k][:24] for _, cells in table.sheet.sample[:3])
        lines.append(f"  {table.sheet.title(k)[:32]:32} {role or '-':14} {examples}")
    return lines
