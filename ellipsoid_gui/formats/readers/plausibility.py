"""The last check of a reading: can this be a genome, one cell, or many?

The bounds lie well outside what cells have, so they catch misreadings and not rare biology.
"""

from collections import Counter
from collections.abc import Mapping

from ellipsoid_gui.base.errors import quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import homologs
from ellipsoid_gui.formats.tables.reading import Log
from ellipsoid_gui.model.problem import Problem

MOST_CHROMOSOMES = 150
MOST_COPIES = 12
_GENOME_SIZES = 1e5, 2e11  # bp
LONGEST_NUCLEUS, SHORTEST_NUCLEUS = 60, 0.1  # µm from end to end
_IMPOSSIBLE_FILL, _ODD_FILL = (0.02, 4), (0.05, 2.5)
UNITS = "nm|um|mm"
WHICH_CELL = "say which column tells the cells apart"


def check_genome(lengths: Mapping[str, float], count: int, listed: float, log: Log) -> None:
    """Doubt a genome whose sizes or names are implausible.

    `count` is of chromosomes; `listed` is the length of all that the file lists, kept or not.
    """
    if count > MOST_CHROMOSOMES:
        log.doubt(
            f"{count:,} chromosomes are too many for a genome: these are probably contigs, bins "
            f"or genes ({some(list(lengths), 3)}); open a list of the assembled chromosomes"
        )
    if not _GENOME_SIZES[0] <= (total := sum(lengths.values())) <= _GENOME_SIZES[1]:
        log.doubt(
            f"no nucleus holds a genome of {total:,.0f} bp; check the unit of the lengths",
            length_unit="bp|kb|Mb",
        )
    if total < listed / 4:
        log.doubt(
            f"the chromosomes hold only {total / listed:.0%} of the bases: the assembly is "
            "probably a draft, or its names were misread; say which others are chromosomes",
            keep="NAME,…",
        )
    numbered = [found[1] for name in lengths if (found := homologs.NUMBERED.fullmatch(name))]
    if 2 * len(numbered) > len(lengths) and len(set(numbered)) < len(numbered):
        log.doubt(
            f"{some(list(lengths), 4)} could be parts of chromosomes or their homologs; end the "
            "names in _part1 and _part2, or in _hap1 and _hap2"
        )


def check_cell(
    problem: Problem, log: Log, sparse: bool = False, in_micrometres: bool = False
) -> None:
    """Doubt a cell whose sizes or copies are implausible.

    `sparse` if its copies have so few points that their ellipsoids come out too small.
    """
    copies = Counter(body.chromosome for body in problem.bodies)
    name, most = copies.most_common(1)[0]
    length, full = 2 * max(problem.container.semi_axes), f"{problem.fill:.1%} full"
    if len(copies) > MOST_CHROMOSOMES:
        log.doubt(
            f"{len(copies):,} chromosomes are too many for one cell: {some(list(copies), 3)} are "
            "probably loci, or objects of many cells; say which columns hold the chromosome and "
            "the cell",
            column="HEADER=ROLE",
        )
    elif most > MOST_COPIES:
        log.doubt(
            f"{most:,} copies of {quoted(name)} are too many for one cell: the rows are probably "
            f"of many cells, or are points; {WHICH_CELL}",
            kind="points",
            column="HEADER=cell",
        )
    elif in_micrometres and length > LONGEST_NUCLEUS:
        log.doubt(
            f"the nucleus would be {length:,.0f} µm long: the points are probably not of one "
            f"cell, or the unit is wrong; {WHICH_CELL}",
            unit=UNITS,
            column="HEADER=cell",
        )
    elif in_micrometres and length < SHORTEST_NUCLEUS:
        log.doubt(
            f"the nucleus would be {length:.2g} µm long: the unit or the decimal mark is "
            "probably wrong",
            unit=UNITS,
            decimal="point or comma",
        )
    elif problem.fill < _IMPOSSIBLE_FILL[0] and not sparse:
        log.doubt(
            f"the nucleus would be {full}: the territories are probably of several cells, or "
            f"their centres are in voxels; {WHICH_CELL}",
            voxel_size="X,Y,Z",
            column="HEADER=cell",
        )
    elif problem.fill > _IMPOSSIBLE_FILL[1]:
        log.doubt(
            f"the nucleus would be {full}: homologs or cells are probably merged, or sizes and "
            "centres are in different units; say what the columns hold",
            column="HEADER=ROLE",
        )
    elif problem.fill < _ODD_FILL[0]:
        log.notes.append(
            Note(
                "nearly-empty",
                f"The nucleus is only {full}. Check that this is one cell, with one unit for "
                "centres and sizes; few points also make territories too small.",
            )
        )
    elif problem.fill > _ODD_FILL[1]:
        log.notes.append(
            Note("overfull", f"The nucleus is {full}. Check that no homologs or cells are merged.")
        )
    if 2 < most <= MOST_COPIES:
        log.notes.append(
            Note("many-copies", f"{quoted(name)} has {most} copies. Check that this is one cell.")
        )
